"""The Sphinx extension that _config.yml names."""

import os

import joblib
from sphinx.application import Sphinx

from . import buttons, choices, equations, execution, folds, markup, numbering

# These keep nothing while pages are read, but do not say so.
_STATELESS = ("sphinx-mathjax-offline", "sphinx_multitoc_numbering")


def read_in_parallel(app: Sphinx) -> None:
    """Run a page on each core. Jupyter Book has no flag for it."""
    app.parallel = int(os.environ.get("BOOK_JOBS", joblib.cpu_count()))
    for name in app.extensions.keys() & _STATELESS:
        app.extensions[name].parallel_read_safe = True


def setup(app: Sphinx) -> dict[str, bool]:
    for part in (markup, folds, choices, numbering, execution, equations, buttons):
        part.setup(app)
    app.connect("builder-inited", read_in_parallel)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
