"""How hot a switched reluctance machine gets, and why.

The public API is `gapheat.__all__` alone. Under MPI, call each function on every rank.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gapheat.shadowing import check_packages

__version__ = "0.1.0"

check_packages()

if TYPE_CHECKING:
    from coupling import correlations
    from gapheat.cases import load_case
    from gapheat.importers import import_machine
    from gapheat.realtime import ReducedModel
    from gapheat.results import Result, load_result
    from gapheat.studies.balance import balance
    from gapheat.studies.calibrate import calibrate
    from gapheat.studies.compare import compare
    from gapheat.studies.identify import identify
    from gapheat.studies.rate import rate
    from gapheat.studies.reduce import reduce
    from gapheat.studies.sweep import sweep
    from gapheat.workflow import flow, run
    from machine.errors import CaseError, GapheatError, SolveError
    from machine.schema import Case

__all__ = [
    "Case",
    "CaseError",
    "GapheatError",
    "ReducedModel",
    "Result",
    "SolveError",
    "balance",
    "calibrate",
    "compare",
    "correlations",
    "flow",
    "identify",
    "import_machine",
    "load_case",
    "load_result",
    "rate",
    "reduce",
    "run",
    "sweep",
]

# Loaded on first use, so that `gapheat --help` and input errors do not wait for the solvers.
_HOMES = {
    "coupling.correlations": ["correlations"],
    "gapheat.cases": ["load_case"],
    "gapheat.importers": ["import_machine"],
    "gapheat.realtime": ["ReducedModel"],
    "gapheat.results": ["Result", "load_result"],
    "gapheat.workflow": ["flow", "run"],
    "machine.errors": ["CaseError", "GapheatError", "SolveError"],
    "machine.schema": ["Case"],
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'gapheat' has no attribute {name!r}")
    home = next(
        (home for home, names in _HOMES.items() if name in names), f"gapheat.studies.{name}"
    )
    module = import_module(home)
    return module if name == "correlations" else getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
