"""Hydrothermal electricity markets: load a case, solve it, read the audited result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hydromkt.errors import CaseError, SolveError

if TYPE_CHECKING:
    from hydromkt.case.case import Case
    from hydromkt.formats.dispatcher import load, save
    from hydromkt.results.result import Result, load_result
    from hydromkt.studies.dispatcher import solve
    from hydromkt.studies.exporting import export
    from hydromkt.studies.sweeping import sweep

__all__ = [
    "Case",
    "CaseError",
    "Result",
    "SolveError",
    "export",
    "load",
    "load_result",
    "save",
    "solve",
    "sweep",
]
__version__ = "0.1.0"

# Imported on first use, so that `hydromkt --help` does not wait for pandas and Pyomo.
_HOMES = {
    "Case": "case.case",
    "load": "formats.dispatcher",
    "save": "formats.dispatcher",
    "Result": "results.result",
    "load_result": "results.result",
    "solve": "studies.dispatcher",
    "export": "studies.exporting",
    "sweep": "studies.sweeping",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hydromkt' has no attribute {name!r}")
    return getattr(import_module(f"hydromkt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
