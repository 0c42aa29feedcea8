"""What the plug-ins for CVXPY and Qiskit share: a model in numbered variables, and its answer."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from . import _models, _native
from ._messages import warn
from ._problem import Problem
from ._results import Result, Sense
from ._solve import solve
from ._terms import Coefficient

Term = tuple[list[int], Coefficient]

#: Qiskit writes an open side as this.
_INFINITE = 1e20


def _limits(lower: float | None, upper: float | None) -> tuple[float | None, float | None]:
    return (
        None if lower is None or lower <= -_INFINITE else float(lower),
        None if upper is None or upper >= _INFINITE else float(upper),
    )


def linear_terms(indices: Iterable[int], values: Iterable[float]) -> Iterator[Term]:
    return (([int(i)], float(value)) for i, value in zip(indices, values, strict=True) if value)


def quadratic_terms(matrix: Any) -> Iterator[Term]:
    """The terms of xᵀMx, for a sparse matrix M of SciPy."""
    entries = matrix.tocoo()
    for i, j, value in zip(entries.row, entries.col, entries.data, strict=True):
        yield [int(i), int(j)], float(value)


@dataclass
class FlatModel:
    sense: Sense
    objective: list[Term]
    _variables: list[tuple[str, bool, Any, Any]] = field(default_factory=list)
    _rows: list[_models.Row] = field(default_factory=list)

    def add_variable(self, name: str, is_integer: bool, lower: float, upper: float) -> None:
        self._variables.append((name, is_integer, *_limits(lower, upper)))

    def add_row(
        self, name: str, terms: Iterable[Term], lower: float | None, upper: float | None
    ) -> None:
        self._rows.append((list(terms), *_limits(lower, upper), name, None))

    def build(self) -> "BuiltModel":
        """Raises `ValueError`, with the reason, for a model that mcbb cannot solve."""
        model = _native.FlatModel(self._variables, self.sense, self.objective, self._rows)
        problem, notes = model.problem()
        return BuiltModel(model, Problem(problem, list(problem.labels())), notes)


@dataclass(frozen=True)
class BuiltModel:
    model: _native.FlatModel
    problem: Problem
    notes: list[str]

    def solve(self, options: dict[str, Any]) -> tuple[Result, list[float] | None]:
        """The result, proved unless a limit stops it, and the value of each of the variables."""
        for note in self.notes:
            warn(note)
        result = solve(self.problem, **{"prove": True, **options})
        if result.assignment is None:
            return result, None
        return result, self.model.values(self.problem._native, list(result.assignment.values()))
