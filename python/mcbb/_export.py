"""A problem's coefficients, for other code."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from . import _native
from ._domains import Domain, Factor

#: The factors of a product, and its coefficient.
_Monomial = tuple[list[Factor], float]
#: dimod's integers end here.
_WIDEST = 2**53 - 1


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


class _Row(NamedTuple):
    monomials: list[_Monomial]
    lower: float
    upper: float
    name: str | None
    is_conditional: bool
    #: A soft row's weight and penalty.
    softness: tuple[str, str] | None


def _monomials(products: list[tuple[list[Factor], str]]) -> list[_Monomial]:
    return [(factors, float(value)) for factors, value in products]


def _parts(native: _native.Problem) -> tuple[list[_Monomial], list[_Row]]:
    """The objective with its constant, and the constraints. In a graph a pair is an edge."""
    terms, products, offset, stated = native.coefficients()
    pairs: list[tuple[list[Factor], str]] = [([i] if i == j else [i, j], it) for i, j, it in terms]
    rows = []
    for linear, lower, upper, name, _, others, condition, softness in stated:
        monomials = _monomials([*(([index], value) for index, value in linear), *others])
        limits = float(lower or "-inf"), float(upper or "inf")
        rows.append(_Row(monomials, *limits, name, condition is not None, softness))
    return _monomials([([], offset), *pairs, *products]), rows


def _degree(monomials: list[_Monomial]) -> int:
    return max((len(factors) for factors, _ in monomials), default=0)


def _bounds(domain: Domain) -> tuple[float, float]:
    if isinstance(domain, tuple):
        lower, upper = domain
        return -float("inf") if lower is None else lower, float("inf") if upper is None else upper
    return (-1, 1) if domain == "spin" else (0, 1)


def _without_cases(monomials: list[_Monomial], domains: Sequence[Domain]) -> list[_Monomial]:
    """The same sum, with the state of a bit or a spin as a linear function of it."""
    expanded: list[_Monomial] = []
    for factors, value in monomials:
        partial: list[_Monomial] = [([it for it in factors if isinstance(it, int)], value)]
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


def _numeric_parts(
    native: _native.Problem, domains: Sequence[Domain]
) -> tuple[list[_Monomial], list[_Row]]:
    objective, rows = _parts(native)
    rows = [row._replace(monomials=_without_cases(row.monomials, domains)) for row in rows]
    return _without_cases(objective, domains), rows


def to_arrays(native: _native.Problem, domains: Sequence[Domain]) -> Arrays:
    import numpy

    if any(isinstance(it, int) for it in domains) or ("spin" in domains and len(set(domains)) > 1):
        raise ValueError("arrays cannot hold categories, parts, or spins beside other variables")
    objective, rows = _numeric_parts(native, domains)
    if _degree(objective) > 2:
        raise ValueError("arrays cannot hold products of three variables; use to_dimod()")
    if any(_degree(row.monomials) > 1 or row.is_conditional or row.softness for row in rows):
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
    bounds = numpy.array([_bounds(domain) for domain in domains], dtype=float).reshape(-1, 2).T
    values = numpy.array(list(weights.values()))
    return Arrays(offset, linear, ends[0], ends[1], values, matrix, *limits.T, *bounds)


def to_dimod(native: _native.Problem, labels: list[Hashable], domains: Sequence[Domain]) -> Any:
    sign = -1 if native.sense() == "max" else 1
    if any(isinstance(domain, int) for domain in domains):
        return _discrete_model(native, labels, domains, sign)
    import dimod

    objective, rows = _numeric_parts(native, domains)
    if native.kind() == "maxcut":
        objective = [term for edge in objective for term in _as_bits(edge)]
    objective = [(factors, sign * value) for factors, value in objective]
    if not rows and (set(domains) <= {"bit"} or set(domains) == {"spin"}):
        vartype = "SPIN" if native.kind() == "ising" or "spin" in domains else "BINARY"
        if _degree(objective) > 2:
            return _polynomial(objective, labels, vartype)
        model = dimod.BinaryQuadraticModel(dict.fromkeys(labels, 0), {}, 0, vartype)
        return _add_terms(model, objective, labels)
    if any(_degree(it) > 2 for it in (objective, *(row.monomials for row in rows))):
        raise ValueError(
            "dimod has products of three variables only in bits or spins, without rows"
        )
    if any(row.is_conditional for row in rows):
        raise ValueError("dimod has no indicator constraints")

    def expression(monomials: list[_Monomial], indices: Any) -> Any:
        model = dimod.QuadraticModel()
        for index in indices:
            _add_variable(model, labels[index], domains[index])
        return _add_terms(model, monomials, labels)

    constrained = dimod.ConstrainedQuadraticModel()
    constrained.set_objective(expression(objective, range(len(labels))))
    for row in rows:
        left = expression(row.monomials, sorted({it for term in row.monomials for it in term[0]}))
        _add_constraint(constrained, left, row)
    return constrained


def _as_bits(edge: _Monomial) -> list[_Monomial]:
    ends, weight = edge
    return [(ends[:1], weight), (ends[1:], weight), (ends, -2 * weight)] if ends else [edge]


def _add_variable(model: Any, label: Hashable, domain: Domain) -> None:
    if not isinstance(domain, tuple):
        model.add_variable("SPIN" if domain == "spin" else "BINARY", label)
        return
    lower, upper = (min(max(it, -_WIDEST), _WIDEST) for it in _bounds(domain))
    model.add_variable("INTEGER", label, lower_bound=lower, upper_bound=upper)


def _add_terms(model: Any, monomials: list[Any], labels: list[Hashable]) -> Any:
    for factors, value in monomials:
        if len(factors) == 2:
            model.add_quadratic(labels[factors[0]], labels[factors[1]], value)
        elif factors:
            model.add_linear(labels[factors[0]], value)
        else:
            model.offset += value
    return model


def _add_constraint(model: Any, left: Any, row: _Row) -> None:
    """A range becomes two constraints."""
    sides = (
        [("==", row.lower)] if row.lower == row.upper else [(">=", row.lower), ("<=", row.upper)]
    )
    soft = {"weight": float(row.softness[0]), "penalty": row.softness[1]} if row.softness else {}
    for relation, limit in sides:
        if abs(limit) != float("inf"):
            label = row.name or "constraint"
            while label in model.constraints:
                label = f"{label} {len(model.constraints)}"
            model.add_constraint_from_model(left, relation, limit, label=label, **soft)


def _polynomial(monomials: list[Any], labels: list[Hashable], vartype: str) -> Any:
    import dimod

    terms = {frozenset([label]): 0.0 for label in labels}
    for factors, value in monomials:
        key = frozenset(labels[index] for index in factors)
        terms[key] = terms.get(key, 0.0) + value
    return dimod.BinaryPolynomial(terms, vartype)


def _discrete_model(
    native: _native.Problem, labels: list[Hashable], domains: Sequence[Domain], sign: int
) -> Any:
    import dimod

    objective, rows = _parts(native)
    sizes = [domain for domain in domains if isinstance(domain, int)]
    if rows or len(sizes) < len(domains) or _degree(objective) > 2:
        raise ValueError("dimod has categories only in pairs, without rows or other variables")
    model = dimod.DiscreteQuadraticModel()
    for label, size in zip(labels, sizes, strict=True):
        model.add_variable(size, label)

    def add(cases: list[Any], value: float) -> None:
        key = [item for index, case in cases for item in (labels[index], case)]
        if len(cases) == 2:
            model.set_quadratic_case(*key, model.get_quadratic_case(*key) + value)
        elif cases:
            model.set_linear_case(*key, model.get_linear_case(*key) + value)
        else:
            model.offset += value

    for factors, value in objective:
        if native.kind() == "maxcut" and factors:
            # An edge counts unless its ends are in the same part.
            add([], sign * value)
            for part in range(sizes[0]):
                add([(end, part) for end in factors], -sign * value)
        else:
            add(factors, sign * value)
    return model
