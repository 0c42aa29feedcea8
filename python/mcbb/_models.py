"""dimod's models as products and constraints, without importing dimod."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _terms
from ._constraints import Limit

#: Each product's variables and coefficient, the lower limit, the upper limit and the name.
Row = tuple[list[tuple[list[int], _terms.Coefficient]], Limit, Limit, str]


@dataclass(frozen=True)
class Model:
    kind: Literal["qubo", "ising"]
    labels: list[Hashable]
    products: list[_terms.Product]
    rows: list[Row] = field(default_factory=list)
    #: The indices of the spins of a model that also has bits.
    spins: list[int] = field(default_factory=list)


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
    index = {label: position for position, label in enumerate(labels)}
    spins = [index[label] for label in _spins(model)]
    constraints = getattr(model, "constraints", {})
    rows = [_row(name, comparison, index) for name, comparison in constraints.items()]
    products = _products(getattr(model, "objective", model))
    if labels and len(spins) == len(labels):
        return Model("ising", labels, products, rows)
    return Model("qubo", labels, products, rows, spins)


def _spins(model: Any) -> list[Hashable]:
    spins = []
    for label in model.variables:
        # A BQM has one vartype, and the others a method.
        vartype = (model.vartype if hasattr(model.vartype, "name") else model.vartype(label)).name
        if vartype not in ("BINARY", "SPIN"):
            raise ValueError(f"the variable {label!r} is {vartype}, but must be BINARY or SPIN")
        if vartype == "SPIN":
            spins.append(label)
    return spins


def _products(expression: Any) -> list[_terms.Product]:
    fields = [((label,), bias) for label, bias in expression.linear.items()]
    terms = [((), expression.offset), *fields, *expression.quadratic.items()]
    return [(key, _terms.coefficient(bias, key)) for key, bias in terms if bias != 0]


def _row(name: Hashable, comparison: Any, index: Mapping[Hashable, int]) -> Row:
    if comparison.lhs.is_soft():
        raise ValueError(
            f"the constraint {name!r} is soft; make it hard, or add its penalty to the objective"
        )
    terms = [([index[label] for label in key], value) for key, value in _products(comparison.lhs)]
    relation, limit = comparison.sense.value, _terms.coefficient(comparison.rhs, name)
    lower = None if relation == "<=" else limit
    upper = None if relation == ">=" else limit
    return terms, lower, upper, str(name)
