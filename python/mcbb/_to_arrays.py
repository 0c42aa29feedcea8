"""A problem as NumPy arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from . import _native
from ._coefficients import bounds, degree, numeric_parts
from ._domains import Domain


@dataclass(frozen=True, eq=False)
class Arrays:
    """A problem as NumPy arrays of floats, with its variables in the order of its `labels`.

    The objective is `offset + linear @ x + weights @ (x[rows] * x[columns])`. In a graph it is
    `offset + weights @ (x[rows] != x[columns])`. Each pair comes once, with `rows <= columns`.

    The constraints are `lower <= A @ x <= upper`. Variable i lies from `least[i]` to `most[i]`, and
    in an Ising model it is one of those two. A side that is open is infinite.
    """

    offset: float
    linear: Any
    rows: Any
    columns: Any
    weights: Any
    A: Any
    lower: Any
    upper: Any
    least: Any
    most: Any

    def matrix(self) -> Any:
        """The weights as a dense upper triangular matrix."""
        import numpy

        matrix = numpy.zeros((len(self.linear), len(self.linear)))
        matrix[self.rows, self.columns] = self.weights
        return matrix


def to_arrays(native: _native.Problem, domains: Sequence[Domain]) -> Arrays:
    import numpy

    if any(isinstance(it, int) for it in domains) or ("spin" in domains and len(set(domains)) > 1):
        raise ValueError("arrays cannot hold categories, parts, or spins beside other variables")
    objective, rows = numeric_parts(native, domains)
    if degree(objective) > 2:
        raise ValueError("arrays cannot hold products of three variables; use to_dimod()")
    if any(degree(row.monomials) > 1 or row.is_conditional or row.softness for row in rows):
        raise ValueError("arrays can hold only linear constraints that always hold")

    offset, linear = 0.0, numpy.zeros(len(domains))
    weights: dict[tuple[Any, ...], float] = {}
    for factors, value in objective:
        if len(factors) == 2:
            pair = tuple(sorted(factors))
            weights[pair] = weights.get(pair, 0.0) + value
        elif factors:
            linear[factors[0]] += value
        else:
            offset += value
    matrix = numpy.zeros((len(rows), len(domains)))
    limits = numpy.array([(row.lower, row.upper) for row in rows]).reshape(-1, 2)
    for number, row in enumerate(rows):
        for factors, value in row.monomials:
            if factors:
                matrix[number, factors[0]] += value
            else:
                limits[number] -= value
    ends = numpy.array(list(weights), dtype=numpy.int64).reshape(-1, 2).T
    ranges = numpy.array([bounds(domain) for domain in domains], dtype=float).reshape(-1, 2).T
    values = numpy.array(list(weights.values()))
    return Arrays(offset, linear, ends[0], ends[1], values, matrix, *limits.T, *ranges)
