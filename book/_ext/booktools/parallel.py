"""Run a page on each core. Jupyter Book has no flag for it, and some extensions are not ready."""

import os

import joblib
from sphinx.application import Sphinx
from sphinx_proof.domain import ProofDomain

# These keep nothing while pages are read, but do not say so.
_STATELESS = ("sphinx-mathjax-offline", "sphinx_multitoc_numbering")


class _Proofs(ProofDomain):
    def merge_domaindata(self, docnames: list[str], otherdata: dict) -> None:
        """Sphinx demands this. The proofs are kept in the environment, and merged there."""


def use_every_core(app: Sphinx) -> None:
    app.parallel = int(os.environ.get("BOOK_JOBS", joblib.cpu_count()))
    for name in app.extensions.keys() & _STATELESS:
        app.extensions[name].parallel_read_safe = True


def setup(app: Sphinx) -> None:
    app.setup_extension("sphinx_proof")
    app.add_domain(_Proofs, override=True)
    app.connect("builder-inited", use_every_core)
