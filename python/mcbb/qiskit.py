"""An optimizer for Qiskit Optimization. It needs the `qiskit` extra."""

import math
from typing import Any

from qiskit_optimization.algorithms import (
    OptimizationAlgorithm,
    OptimizationResult,
    OptimizationResultStatus,
)
from qiskit_optimization.exceptions import QiskitOptimizationError

from ._flat import FlatModel, Term, linear_terms, quadratic_terms
from ._messages import warn

_STATUSES = {
    "optimal": OptimizationResultStatus.SUCCESS,
    "feasible": OptimizationResultStatus.SUCCESS,
    "infeasible": OptimizationResultStatus.INFEASIBLE,
    "unknown": OptimizationResultStatus.FAILURE,
}


class Optimizer(OptimizationAlgorithm):  # type: ignore[misc]
    """Solves a `QuadraticProgram` in binary and bounded integer variables, with any constraints.

    The keywords are those of `mcbb.solve`. Qiskit's `SUCCESS` only means that a solution is
    feasible, so a run that stops before its proof also warns. The result's `raw_results` is mcbb's
    own `Result`, with the status and the bound. Without a solution, `x` and `fval` are NaN.
    """

    def __init__(self, **options: Any) -> None:
        self._options = options

    def get_compatibility_msg(self, problem: Any) -> str:
        """Why mcbb cannot solve `problem`, or nothing if it can."""
        try:
            _model(problem).build()
        except ValueError as error:
            return str(error)
        return ""

    def solve(self, problem: Any) -> Any:
        """Raises `QiskitOptimizationError` for a problem that mcbb cannot solve."""
        try:
            result, values = _model(problem).build().solve(self._options)
        except (ValueError, MemoryError) as error:
            raise QiskitOptimizationError(f"Incompatible problem: {error}") from error
        if result.status == "feasible":
            warn(f"mcbb has not proved its solution optimal; the bound is {result.bound}")
        return OptimizationResult(
            x=[math.nan] * problem.get_num_vars() if values is None else values,
            fval=math.nan if result.value is None else float(result.value),
            variables=problem.variables,
            status=_STATUSES[result.status],
            raw_results=result,
        )


def _terms(expression: Any) -> list[Term]:
    """Those of an objective or of a constraint."""
    linear = expression.linear.coefficients.tocoo()
    terms = list(linear_terms(linear.col, linear.data))
    if hasattr(expression, "quadratic"):
        terms += quadratic_terms(expression.quadratic.coefficients)
    return terms


def _model(problem: Any) -> FlatModel:
    objective = problem.objective
    terms = [*_terms(objective), ([], float(objective.constant))]
    model = FlatModel("max" if objective.sense.name == "MAXIMIZE" else "min", terms)
    for variable in problem.variables:
        is_integer = variable.vartype.name != "CONTINUOUS"
        model.add_variable(variable.name, is_integer, variable.lowerbound, variable.upperbound)
    for row in (*problem.linear_constraints, *problem.quadratic_constraints):
        lower = None if row.sense.name == "LE" else row.rhs
        upper = None if row.sense.name == "GE" else row.rhs
        model.add_row(row.name, _terms(row), lower, upper)
    return model
