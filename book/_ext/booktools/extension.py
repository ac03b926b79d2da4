"""The Sphinx extension that _config.yml names."""

from sphinx.application import Sphinx

from . import buttons, choices, equations, execution, folds, markup, numbering


def setup(app: Sphinx) -> dict[str, bool]:
    for part in (markup, folds, choices, numbering, execution, equations, buttons):
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
