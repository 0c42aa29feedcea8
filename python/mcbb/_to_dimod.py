"""A problem as whichever of dimod's models can hold it."""

from collections.abc import Hashable, Sequence
from typing import Any

from . import _native
from ._coefficients import Monomial, Row, bounds, degree, numeric_parts, stated_parts
from ._domains import Domain

#: dimod's integers end here.
_WIDEST = 2**53 - 1


def to_dimod(native: _native.Problem, labels: list[Hashable], domains: Sequence[Domain]) -> Any:
    sign = -1 if native.sense() == "max" else 1
    if any(isinstance(domain, int) for domain in domains):
        return _discrete_model(native, labels, domains, sign)
    import dimod

    objective, rows = numeric_parts(native, domains)
    if native.kind() == "maxcut":
        objective = [term for edge in objective for term in _as_bits(edge)]
    objective = [(factors, sign * value) for factors, value in objective]
    if not rows and (set(domains) <= {"bit"} or set(domains) == {"spin"}):
        vartype = "SPIN" if native.kind() == "ising" or "spin" in domains else "BINARY"
        if degree(objective) > 2:
            return _polynomial(objective, labels, vartype)
        model = dimod.BinaryQuadraticModel(dict.fromkeys(labels, 0), {}, 0, vartype)
        return _add_terms(model, objective, labels)
    if any(degree(it) > 2 for it in (objective, *(row.monomials for row in rows))):
        raise ValueError(
            "dimod has products of three variables only in bits or spins, without rows"
        )
    if any(row.is_conditional for row in rows):
        raise ValueError("dimod has no indicator constraints")

    def expression(monomials: list[Monomial], indices: Any) -> Any:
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


def _as_bits(edge: Monomial) -> list[Monomial]:
    ends, weight = edge
    return [(ends[:1], weight), (ends[1:], weight), (ends, -2 * weight)] if ends else [edge]


def _add_variable(model: Any, label: Hashable, domain: Domain) -> None:
    if not isinstance(domain, tuple):
        model.add_variable("SPIN" if domain == "spin" else "BINARY", label)
        return
    lower, upper = (min(max(it, -_WIDEST), _WIDEST) for it in bounds(domain))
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


def _add_constraint(model: Any, left: Any, row: Row) -> None:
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

    objective, rows = stated_parts(native)
    sizes = [domain for domain in domains if isinstance(domain, int)]
    if rows or len(sizes) < len(domains) or degree(objective) > 2:
        raise ValueError("dimod has categories only in pairs, without rows or other variables")
    model = dimod.DiscreteQuadraticModel()
    for label, size in zip(labels, sizes, strict=True):
        model.add_variable(size, label)

    def add(cases: list[Any], value: float) -> None:
        key = [item for index, case in cases for item in (labels[index], case)]
        if len(cases) == 2 and cases[0][0] == cases[1][0]:
            # Two cases of one category exclude each other.
            return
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
