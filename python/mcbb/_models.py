"""dimod's models as products and constraints, without importing dimod."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _domains, _terms
from ._constraints import Limit

#: Each product's variables and coefficient, the two limits, the name, and a weight and a penalty.
Row = tuple[
    list[tuple[list[int], _terms.Coefficient]],
    Limit,
    Limit,
    str,
    tuple[_terms.Coefficient, str] | None,
]

_KINDS = (
    "BinaryQuadraticModel",
    "QuadraticModel",
    "ConstrainedQuadraticModel",
    "DiscreteQuadraticModel",
    "BinaryPolynomial",
)


@dataclass(frozen=True)
class Model:
    kind: Literal["qubo", "ising"]
    labels: list[Hashable]
    products: list[_terms.Product]
    rows: list[Row] = field(default_factory=list)
    #: Those of the labels, unless all are bits or all are spins.
    domains: list[_domains.Domain] | None = None
    categories: dict[Hashable, Sequence[Hashable]] = field(default_factory=dict)


def _classes(value: Any) -> dict[str, Any]:
    """dimod's classes that `value` is of, by their names."""
    classes = type(value).__mro__
    return {it.__name__: it for it in classes if it.__module__.partition(".")[0] == "dimod"}


def is_model(value: Any) -> bool:
    return not _classes(value).keys().isdisjoint(_KINDS)


def take_apart(model: Any) -> Model:
    if discrete := _classes(model).get("DiscreteQuadraticModel"):
        return _discrete(model, discrete)
    if not hasattr(model, "objective") and not hasattr(model, "linear"):
        products = _terms.products(model)
        labels = list(dict.fromkeys(label for labels, _ in products for label in labels))
        return Model("ising" if model.vartype.name == "SPIN" else "qubo", labels, products)
    labels = list(model.variables)
    index = {label: position for position, label in enumerate(labels)}
    domains = [_domain(model, label) for label in labels]
    constraints = getattr(model, "constraints", {})
    rows = [_row(name, comparison, index) for name, comparison in constraints.items()]
    products = _products(getattr(model, "objective", model))
    if set(domains) == {"spin"}:
        return Model("ising", labels, products, rows)
    return Model("qubo", labels, products, rows, None if set(domains) <= {"bit"} else domains)


def _discrete(model: Any, base: Any) -> Model:
    """Cases go by their numbers, as in dimod's samples and in the methods of `base`."""
    labels = list(model.variables)
    _, linear, (rows, columns, biases), *_ = base.to_numpy_vectors(model, return_offset=True)
    categories: dict[Hashable, Sequence[Hashable]]
    categories = {label: range(model.num_cases(label)) for label in labels}
    cases = [(label, case) for label in labels for case in categories[label]]
    terms: list[tuple[tuple[Hashable, ...], Any]] = [((), model.offset)]
    terms += [((case,), bias) for case, bias in zip(cases, linear, strict=True)]
    for row, column, bias in zip(rows, columns, biases, strict=True):
        terms.append(((cases[row], cases[column]), bias))
    products = [(key, _terms.coefficient(bias, key)) for key, bias in terms if bias != 0]
    domains: list[_domains.Domain] = [len(categories[label]) for label in labels]
    return Model("qubo", labels, products, domains=domains, categories=categories)


def _domain(model: Any, label: Hashable) -> _domains.Domain:
    # A BQM has one vartype, and the others a method.
    vartype = (model.vartype if hasattr(model.vartype, "name") else model.vartype(label)).name
    if vartype == "INTEGER":
        return _domains.bounds((model.lower_bound(label), model.upper_bound(label)), label)
    if vartype not in ("BINARY", "SPIN"):
        raise ValueError(
            f"the variable {label!r} is {vartype}, but must be BINARY, SPIN or INTEGER; if the "
            "others determine it, solve the file that the model's to_file() writes"
        )
    return "spin" if vartype == "SPIN" else "bit"


def _products(expression: Any) -> list[_terms.Product]:
    fields = [((label,), bias) for label, bias in expression.linear.items()]
    terms = [((), expression.offset), *fields, *expression.quadratic.items()]
    return [(key, _terms.coefficient(bias, key)) for key, bias in terms if bias != 0]


def _row(name: Hashable, comparison: Any, index: Mapping[Hashable, int]) -> Row:
    left = comparison.lhs
    terms = [([index[label] for label in key], value) for key, value in _products(left)]
    relation, limit = comparison.sense.value, _terms.coefficient(comparison.rhs, name)
    lower = None if relation == "<=" else limit
    upper = None if relation == ">=" else limit
    softness = (_terms.coefficient(left.weight(), name), left.penalty()) if left.is_soft() else None
    return terms, lower, upper, str(name), softness
