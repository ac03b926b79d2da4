"""Modules that a release documented under another address keep importing from there."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_EXPERIMENTS = ("coursework", "finite_samples", "paper", "planning", "stress", "verification")
MOVED = {
    "tsymperturb.data.inspection": "tsymperturb.reading.inspection",
    "tsymperturb.report.analysis": "tsymperturb.analysis.run",
    "tsymperturb.uncertainty.agreement": "tsymperturb.compare.transitions",
    **{f"tsymperturb.simulate.{m}": f"tsymperturb.simulate.experiments.{m}" for m in _EXPERIMENTS},
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # The import system returns whatever stands in sys.modules once this has run.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def forward_moved_modules() -> None:
    """Make the old addresses importable. Nothing is loaded until one is used."""
    sys.meta_path.append(_Forwarder())
