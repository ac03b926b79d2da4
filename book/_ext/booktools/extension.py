"""The Sphinx extension that _config.yml names."""

from sphinx.application import Sphinx

from . import buttons, equations, execution, markup


def setup(app: Sphinx) -> dict[str, bool]:
    for part in (markup, execution, equations, buttons):
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
