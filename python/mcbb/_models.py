"""dimod's models as products and constraints, without importing dimod."""

import decimal
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _terms
from ._constraints import Constraint


@dataclass(frozen=True)
class Model:
    kind: Literal["qubo", "ising"]
    labels: list[Hashable]
    products: list[_terms.Product]
    constraints: list[Constraint] = field(default_factory=list)
    #: The spins of a model that also has bits. Each is stated here as 2x - 1 for a bit x.
    spins: frozenset[Hashable] = frozenset()


def is_model(value: Any) -> bool:
    classes = type(value).__mro__
    names = {it.__name__ for it in classes if it.__module__.partition(".")[0] == "dimod"}
    kinds = "BinaryQuadraticModel QuadraticModel ConstrainedQuadraticModel BinaryPolynomial"
    return not names.isdisjoint(kinds.split())


def take_apart(model: Any) -> Model:
    if not hasattr(model, "objective") and not hasattr(model, "linear"):
        products = _terms.products(model)
        labels = list(dict.fromkeys(label for labels, _ in products for label in labels))
        return Model("ising" if model.vartype.name == "SPIN" else "qubo", labels, products)
    labels = list(model.variables)
    all_spins = _spins(model)
    is_ising = bool(labels) and len(all_spins) == len(labels)
    spins = frozenset() if is_ising else all_spins
    constraints = []
    for name, comparison in getattr(model, "constraints", {}).items():
        constraints += _rows(name, comparison, all_spins, spins)
    products = _on_bits(_products(getattr(model, "objective", model)), spins)
    return Model("ising" if is_ising else "qubo", labels, products, constraints, spins)


def _spins(model: Any) -> frozenset[Hashable]:
    spins = set()
    for label in model.variables:
        # A BQM has one vartype, and the others a method.
        vartype = (model.vartype if hasattr(model.vartype, "name") else model.vartype(label)).name
        if vartype not in ("BINARY", "SPIN"):
            raise ValueError(f"the variable {label!r} is {vartype}, but must be BINARY or SPIN")
        if vartype == "SPIN":
            spins.add(label)
    return frozenset(spins)


def _products(expression: Any) -> list[_terms.Product]:
    fields = [((label,), bias) for label, bias in expression.linear.items()]
    terms = [((), expression.offset), *fields, *expression.quadratic.items()]
    return [(key, _terms.coefficient(bias, key)) for key, bias in terms if bias != 0]


def _on_bits(products: list[_terms.Product], spins: frozenset[Hashable]) -> list[_terms.Product]:
    """Puts 2x - 1 in the place of each of `spins`."""
    expanded = []
    for labels, value in products:
        parts: list[tuple[tuple[Hashable, ...], int]] = [((), 1)]
        for label in labels:
            without = [(key, -factor) for key, factor in parts] if label in spins else []
            parts = [((*key, label), factor * (1 + (label in spins))) for key, factor in parts]
            parts += without
        expanded += [(key, _terms.multiple(value, factor)) for key, factor in parts]
    return expanded


def _rows(
    name: Hashable, comparison: Any, all_spins: frozenset[Hashable], as_bits: frozenset[Hashable]
) -> list[Constraint]:
    if comparison.lhs.is_soft():
        raise ValueError(
            f"the constraint {name!r} is soft; make it hard, or add its penalty to the objective"
        )
    relation, products = comparison.sense.value, _products(comparison.lhs)
    is_linear = all(len(key) < 2 for key, _ in products)
    if is_linear:
        products = _on_bits(products, as_bits)
    moved = [_terms.multiple(value, -1) for key, value in products if not key]
    limit: Any = decimal.Decimal(_terms.total([_terms.coefficient(comparison.rhs, name), *moved]))
    products = [product for product in products if product[0]]
    if is_linear:
        terms: dict[Any, Any] = {key[0]: _terms.exact(value) for key, value in products}
        lower, upper = (None if relation == "<=" else limit), (None if relation == ">=" else limit)
        return [Constraint(terms, lower, upper, str(name))]
    if limit != 0 or not _are_conflicts(products, relation, all_spins):
        raise ValueError(
            f"the constraint {name!r} is quadratic; of those, only conflicts between binary "
            "variables, such as x * y == 0, can be solved"
        )
    return [Constraint(dict.fromkeys(pair, 1), None, 1, str(name)) for pair, _ in products]


def _are_conflicts(
    products: Iterable[_terms.Product], relation: str, spins: frozenset[Hashable]
) -> bool:
    """Whether the sum can stand in `relation` to 0 only if each product of two bits is 0."""
    signs = set()
    for labels, value in products:
        if len(labels) != 2 or not spins.isdisjoint(labels):
            return False
        signs.add("<=" if float(value) > 0 else ">=")
    return len(signs) == 1 and relation in ("==", *signs)
