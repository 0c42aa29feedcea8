"""A problem's objective and rows as sums of products, for handing them to other code."""

from collections.abc import Sequence
from typing import NamedTuple

from . import _native
from ._domains import Domain, Factor

#: The factors of a product, and its coefficient.
Monomial = tuple[list[Factor], float]


class Row(NamedTuple):
    monomials: list[Monomial]
    lower: float
    upper: float
    name: str | None
    is_conditional: bool
    #: A soft row's weight and penalty.
    softness: tuple[str, str] | None


def _monomials(products: list[tuple[list[Factor], str]]) -> list[Monomial]:
    return [(factors, float(value)) for factors, value in products]


def stated_parts(native: _native.Problem) -> tuple[list[Monomial], list[Row]]:
    """The objective with its constant, and the constraints. In a graph a pair is an edge."""
    terms, products, offset, stated = native.coefficients()
    pairs: list[tuple[list[Factor], str]] = [([i] if i == j else [i, j], it) for i, j, it in terms]
    rows = []
    for linear, lower, upper, name, _, others, condition, softness in stated:
        monomials = _monomials([*(([index], value) for index, value in linear), *others])
        limits = float(lower or "-inf"), float(upper or "inf")
        rows.append(Row(monomials, *limits, name, condition is not None, softness))
    return _monomials([([], offset), *pairs, *products]), rows


def degree(monomials: list[Monomial]) -> int:
    return max((len(factors) for factors, _ in monomials), default=0)


def bounds(domain: Domain) -> tuple[float, float]:
    if isinstance(domain, tuple):
        lower, upper = domain
        return -float("inf") if lower is None else lower, float("inf") if upper is None else upper
    return (-1, 1) if domain == "spin" else (0, 1)


def _without_cases(monomials: list[Monomial], domains: Sequence[Domain]) -> list[Monomial]:
    """The same sum, with the state of a bit or a spin as a linear function of it."""
    expanded: list[Monomial] = []
    for factors, value in monomials:
        partial: list[Monomial] = [([it for it in factors if isinstance(it, int)], value)]
        for index, state in (it for it in factors if isinstance(it, tuple)):
            if domains[index] == "spin":
                constant, slope = 0.5, 0.5 * state
            else:
                constant, slope = 1 - state, 2 * state - 1
            partial = [
                *((rest, constant * it) for rest, it in partial if constant),
                *(([*rest, index], slope * it) for rest, it in partial),
            ]
        expanded += partial
    return expanded


def numeric_parts(
    native: _native.Problem, domains: Sequence[Domain]
) -> tuple[list[Monomial], list[Row]]:
    objective, rows = stated_parts(native)
    rows = [row._replace(monomials=_without_cases(row.monomials, domains)) for row in rows]
    return _without_cases(objective, domains), rows
