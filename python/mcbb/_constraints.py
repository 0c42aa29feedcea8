"""Constraints as users give them, turned into rows by index."""

import decimal
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

from . import _domains, _precision, _rows, _terms
from ._variables import Variables

Limit = _terms.Coefficient | None
Monomial = tuple[list[_domains.Factor], _terms.Coefficient]
Cardinality = float | Sequence[float | None]

_RELATIONS = ("<=", ">=", "==", "=")
_FORMS = 'an mcbb.Constraint, a tuple such as ({"a": 1, "b": 2}, "<=", 3), or a LinearConstraint'


class IndexedRow(NamedTuple):
    terms: list[tuple[int, _terms.Coefficient]]
    lower: Limit
    upper: Limit
    name: str | None
    origin: str
    monomials: Sequence[Monomial] = ()
    condition: tuple[int, int] | None = None
    softness: tuple[_terms.Coefficient, str] | None = None


@dataclass(frozen=True)
class Constraint:
    """lower ≤ Σ terms[label] · state of label ≤ upper. A limit that is `None` is open.

    `terms` is a dict, a Series or a vector. It may also be a matrix or a DataFrame with a
    constraint in each row, and then each limit is one number for all rows, or a vector.

    A state is 0 or 1, for a spin -1 or 1, for a vertex its side, and for an integer its value. In a
    dict, the key `(category, case)` is 1 if the category has that case, and a tuple of such keys or
    of labels is their product. `quadratic` adds xᵀQx to a single row, with Q as in `Problem.qubo`.

    With `only_if=(label, state)` the row need only hold where a bit, a spin or a category has that
    state. With a `weight` it is soft: breaking it costs the weight times the distance to its
    limits, or with `penalty="quadratic"` times the square of that. `name` appears in messages.
    """

    terms: Any = None
    lower: Any = None
    upper: Any = None
    name: str | None = None
    _: KW_ONLY
    quadratic: Any = None
    only_if: tuple[Any, Any] | None = None
    weight: float | None = None
    penalty: Literal["linear", "quadratic"] = "linear"


def rows(constraints: Any, variables: Variables) -> Iterator[IndexedRow]:
    """The rows of one constraint, or of several."""
    if constraints is None:
        return
    if _is_single(constraints):
        constraints = [constraints]
    elif not isinstance(constraints, Iterable) or isinstance(constraints, Mapping | str):
        raise TypeError(f"constraints: expected {_FORMS}, or a list of them")
    for constraint in constraints:
        if _is_scipy_form(constraint):
            stated = Constraint(constraint.A, constraint.lb, constraint.ub)
            yield from _indexed_rows(stated, variables, from_scipy=True)
        elif isinstance(constraint, Constraint):
            yield from _indexed_rows(constraint, variables)
        elif _is_tuple_form(constraint):
            yield from _indexed_rows(_from_tuple(*constraint), variables)
        else:
            raise TypeError(f"constraints: expected {_FORMS}, but found {constraint!r}")


def cardinality_row(
    cardinality: Any, domains: Sequence[_domains.Domain], *, on_spins: bool
) -> IndexedRow:
    """The row which says how many of the bits and spins are 1. `on_spins` is for an Ising model."""
    least, most = _least_and_most(cardinality)
    usual = "spin" if on_spins else "bit"
    terms: list[tuple[int, _terms.Coefficient]]
    terms = [(index, 1) for index, domain in enumerate(domains) if domain == usual]
    spins: list[Monomial] = [
        ([(index, 1)], 1)
        for index, domain in enumerate(domains)
        if not on_spins and domain == "spin"
    ]
    if domains and not terms and not spins:
        raise ValueError("a cardinality counts bits or spins, and the problem has none")

    def total(ones: int) -> int:
        return 2 * ones - len(terms) if on_spins else ones

    lower = total(least) if least > 0 or least == most else None
    upper = None if most is None else total(most)
    return IndexedRow(terms, lower, upper, "cardinality", "structural", spins)


def fixed_states(fixed: Any, variables: Variables) -> list[tuple[int, int]]:
    """The index and the state of each label in a dict or a Series."""
    if fixed is None:
        return []
    if not (isinstance(fixed, Mapping) or _terms.is_series(fixed)):
        raise TypeError("fixed: expected a dict from labels to states")
    return [_index_and_state(label, value, variables) for label, value in _terms.items(fixed)]


def _index_and_state(label: Any, value: Any, variables: Variables) -> tuple[int, int]:
    index = variables.index(label)
    return index, variables.state(index, value)


def _least_and_most(cardinality: Any) -> tuple[int, int | None]:
    if type(cardinality).__name__ == "ndarray":
        cardinality = cardinality.tolist()
    if isinstance(cardinality, range):
        if cardinality.step != 1:
            raise ValueError("cardinality: a range must have the step 1")
        cardinality = (cardinality.start, cardinality.stop - 1)
    if not isinstance(cardinality, tuple | list):
        return _whole(cardinality), _whole(cardinality)
    if len(cardinality) != 2:
        raise ValueError("cardinality: expected a pair (least, most)")
    least = 0 if cardinality[0] in (None, -math.inf) else _whole(cardinality[0])
    most = None if cardinality[1] in (None, math.inf) else _whole(cardinality[1])
    if most is not None and least > most:
        raise ValueError(f"cardinality: no number is at least {least} and at most {most}")
    return least, most


def _whole(number: Any) -> int:
    if not (isinstance(number, numbers.Real | decimal.Decimal) or hasattr(number, "__index__")):
        raise TypeError(
            f"cardinality: expected a number, a pair (least, most) or a range, not {number!r}"
        )
    if not math.isfinite(number) or number != (whole := math.floor(number)):
        raise ValueError(f"cardinality must be a whole number, not {number}")
    if whole < 0:
        raise ValueError("cardinality must not be negative")
    return int(whole)


def _is_single(value: Any) -> bool:
    return isinstance(value, Constraint) or _is_scipy_form(value) or _is_tuple_form(value)


def _is_scipy_form(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("A", "lb", "ub"))


def _is_tuple_form(value: Any) -> bool:
    return isinstance(value, tuple | list) and len(value) in (3, 4) and isinstance(value[1], str)


def _from_tuple(terms: Any, relation: str, limit: Any, name: str | None = None) -> Constraint:
    if relation not in _RELATIONS:
        raise ValueError(f"a constraint's relation is <=, >= or ==, not {relation!r}")
    if limit is None:
        raise TypeError("a constraint's right side is None, which is not a number")
    lower = None if relation == "<=" else limit
    upper = None if relation == ">=" else limit
    return Constraint(terms, lower, upper, name)


def _limit(value: Any, infinity: float) -> Limit:
    if value is None or value == infinity:
        return None
    return _terms.coefficient(value, "a constraint's limit")


def _split(constraint: Constraint, variables: Variables) -> tuple[Any, list[Any]]:
    """The linear terms, and the rest of the sum as (factors, coefficient) by label."""
    terms, quadratic = constraint.terms, constraint.quadratic
    products: list[_terms.Product] = []
    if terms is None and quadratic is not None:
        terms = {}
    if isinstance(terms, Mapping) and not _terms.is_matrix(terms):
        linear = {}
        for key, value in terms.items():
            if variables.is_case(key):
                products.append(((key,), value))
            elif isinstance(key, tuple) and key not in variables:
                products.append((key, value))
            else:
                linear[key] = value
        terms = linear
    if quadratic is not None:
        labels, entries = _terms.labelled_products(quadratic)
        has_labels = _terms.is_frame(quadratic) and (
            not _terms.only_counts(quadratic.columns) or all(it in variables for it in labels)
        )
        if labels and not has_labels:
            named = [variables.labels[index] for index in variables.columns(len(labels))]
            by_position = dict(zip(labels, named, strict=True))
            entries = [(tuple(by_position[it] for it in key), value) for key, value in entries]
        products += entries
    return terms, products


def _condition(only_if: Any, variables: Variables) -> tuple[int, int] | None:
    if only_if is None:
        return None
    if not isinstance(only_if, tuple | list) or len(only_if) != 2:
        raise TypeError("only_if: expected a pair (label, state)")
    return _index_and_state(only_if[0], only_if[1], variables)


def _softness(constraint: Constraint) -> tuple[_terms.Coefficient, str] | None:
    if constraint.weight is None and constraint.penalty != "linear":
        raise ValueError("penalty: a constraint is soft only if it has a weight")
    if constraint.weight is None:
        return None
    return _terms.coefficient(constraint.weight, "a constraint's weight"), constraint.penalty


def _indexed_rows(
    constraint: Constraint, variables: Variables, *, from_scipy: bool = False
) -> Iterator[IndexedRow]:
    linear, products = _split(constraint, variables)
    sums = _rows.sums(linear, variables, from_scipy=from_scipy)
    if products and len(sums) != 1:
        raise ValueError(f"quadratic: it goes with one row, but the constraint has {len(sums)}")
    monomials = [
        ([variables.factor(factor) for factor in key], _terms.coefficient(value, key))
        for key, value in products
    ]
    condition, softness = _condition(constraint.only_if, variables), _softness(constraint)
    lowers = _rows.limits(constraint.lower, linear, len(sums))
    uppers = _rows.limits(constraint.upper, linear, len(sums))
    for k, (indices, values) in enumerate(sums):
        terms = [
            (variables.numeric(index), _terms.coefficient(value, variables.labels[index]))
            for index, value in zip(indices, values, strict=True)
        ]
        name = constraint.name
        if name is not None and len(sums) > 1:
            name = f"{name}[{k}]"
        stated = [*values, *(value for _, value in products), lowers[k], uppers[k]]
        origin = _precision.origin(stated, constraint.quadratic)
        lower, upper = _limit(lowers[k], -math.inf), _limit(uppers[k], math.inf)
        yield IndexedRow(terms, lower, upper, name, origin, monomials, condition, softness)
