"""An exact solver for Max-Cut, QUBO and Ising problems.

>>> import mcbb
>>> result = mcbb.maxcut([("a", "b"), ("b", "c"), ("c", "a")], prove=True)
>>> result.status, result.value
('optimal', 2)

`mcbb.dimod` has a dimod sampler, and `mcbb.distributed` spreads a proof over a Dask cluster.
`mcbb.cvxpy`, `mcbb.pyomo` and `mcbb.qiskit` are plug-ins for those modelling tools.
"""

import importlib
from types import ModuleType

from ._batch import solve_many
from ._constraints import Constraint
from ._gaps import GapStudy, gaps
from ._native import VerificationError, __version__
from ._problem import Problem
from ._results import (
    BoundResult,
    Explanation,
    HeuristicResult,
    Progress,
    Result,
    Solution,
    Verification,
)
from ._solve import bound, count, explain, heuristic, ising, maxcut, qubo, sample, solve, verify
from ._to_arrays import Arrays

__all__ = [
    "Arrays",
    "BoundResult",
    "Constraint",
    "Explanation",
    "GapStudy",
    "HeuristicResult",
    "Problem",
    "Progress",
    "Result",
    "Solution",
    "Verification",
    "VerificationError",
    "__version__",
    "bound",
    "count",
    "explain",
    "gaps",
    "heuristic",
    "ising",
    "maxcut",
    "qubo",
    "sample",
    "solve",
    "solve_many",
    "verify",
]


def __getattr__(name: str) -> ModuleType:
    """Imports the modules that need an optional dependency on first use."""
    if name in ("cvxpy", "dimod", "distributed", "pyomo", "qiskit"):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
