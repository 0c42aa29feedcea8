"""A solver for CVXPY. It needs the `cvxpy` extra."""

import math
from typing import Any

import numpy
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

from ._flat import FlatModel, linear_terms, quadratic_terms
from ._results import Result

_STATUSES = {
    "optimal": settings.OPTIMAL,
    "feasible": settings.USER_LIMIT,
    "infeasible": settings.INFEASIBLE,
}
_OFFSET = "mcbb_offset"


class Solver(QpSolver):  # type: ignore[misc]
    """For `problem.solve(solver=mcbb.cvxpy.Solver(), time_limit=10)`.

    It takes a quadratic objective and linear constraints in boolean and bounded integer variables.
    The keywords, here or in `solve`, are those of `mcbb.solve`. `problem.solver_stats.extra_stats`
    is mcbb's own `Result`. CVXPY hands over a maximisation with its sign changed, and that result's
    `value` and `bound` have the changed sign.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        self._options = options

    def name(self) -> str:
        """What CVXPY calls this solver."""
        return "MCBB"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: Any) -> str:
        """There is no paper to cite."""
        return ""

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """CVXPY's matrices, with the objective's constant, which the bound and the gap need."""
        data, inverse = super().apply(problem)
        data[_OFFSET] = inverse[settings.OFFSET]
        return data, inverse

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> tuple[Result, list[float] | None]:
        """Raises `SolverError` for a model that mcbb cannot solve, or a run that finds nothing."""
        options = self._options | solver_opts
        options.pop("use_quad_obj", None)
        try:
            result, values = _model(data).build().solve(options)
        except (ValueError, MemoryError) as error:
            raise SolverError(f"mcbb cannot solve this problem: {error}") from error
        if verbose:
            print(result)
        if result.status not in _STATUSES:
            raise SolverError(f"mcbb stopped before it found a solution, by {result.stopped_by}")
        return result, values

    def invert(self, solution: tuple[Result, list[float] | None], inverse_data: Any) -> Any:
        """The answer in CVXPY's terms."""
        result, values = solution
        status = _STATUSES[result.status]
        figures = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.nodes,
            settings.EXTRA_STATS: result,
        }
        if values is None:
            return failure_solution(status, figures)
        primal = {inverse_data[self.VAR_ID]: numpy.array(values)}
        return Solution(status, result.value, primal, {}, figures)


def _model(data: dict[str, Any]) -> FlatModel:
    """Minimise ½xᵀPx + qᵀx, with Ax = b and Fx ≤ g."""
    count = data["n_var"]
    objective = [*quadratic_terms(data[settings.P] / 2), ([], float(data[_OFFSET]))]
    model = FlatModel("min", [*objective, *linear_terms(range(count), data[settings.Q])])

    lower, upper = numpy.full(count, -math.inf), numpy.full(count, math.inf)
    if data.get(settings.LOWER_BOUNDS) is not None:
        lower[:] = data[settings.LOWER_BOUNDS]
    if data.get(settings.UPPER_BOUNDS) is not None:
        upper[:] = data[settings.UPPER_BOUNDS]
    bits = data[settings.BOOL_IDX]
    lower[bits], upper[bits] = numpy.maximum(lower[bits], 0), numpy.minimum(upper[bits], 1)
    integers = {*bits, *data[settings.INT_IDX]}
    for index, name in enumerate(_names(data[settings.PARAM_PROB], count)):
        model.add_variable(name, index in integers, lower[index], upper[index])

    for kind, matrix, sides in (
        ("equation", data[settings.A].tocsr(), data[settings.B]),
        ("inequality", data[settings.F].tocsr(), data[settings.G]),
    ):
        for number, side in enumerate(sides):
            span = slice(matrix.indptr[number], matrix.indptr[number + 1])
            terms = linear_terms(matrix.indices[span], matrix.data[span])
            model.add_row(f"{kind} {number}", terms, side if kind == "equation" else None, side)
    return model


def _names(program: Any, count: int) -> list[str]:
    names = [f"v{index}" for index in range(count)]
    for variable in program.variables:
        first = program.var_id_to_col[variable.id]
        for place in range(variable.size):
            names[first + place] = variable.name() + (f"[{place}]" if variable.size > 1 else "")
    return names
