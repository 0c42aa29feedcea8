"""Constraints as users give them, turned into rows by index."""

import decimal
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import _precision, _rows, _terms
from ._variables import Variables

Limit = _terms.Coefficient | None
IndexedRow = tuple[list[tuple[int, _terms.Coefficient]], Limit, Limit, str | None, str]
Cardinality = float | Sequence[float | None]

_RELATIONS = ("<=", ">=", "==", "=")
_FORMS = 'an mcbb.Constraint, a tuple such as ({"a": 1, "b": 2}, "<=", 3), or a LinearConstraint'


@dataclass(frozen=True)
class Constraint:
    """lower ≤ Σ terms[label] · state of label ≤ upper. A limit that is `None` is open.

    `terms` is a dict, a Series or a vector. It may also be a matrix or a DataFrame with a
    constraint in each row, and then each limit is one number for all rows, or a vector.

    A state is 0 or 1, for a spin -1 or 1, and for a vertex its side. `name` appears in messages.
    """

    terms: Any
    lower: Any = None
    upper: Any = None
    name: str | None = None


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


def cardinality_row(cardinality: Any, count: int, *, on_spins: bool) -> IndexedRow:
    """The row which says how many of `count` variables are 1."""
    least, most = _least_and_most(cardinality)

    def total(ones: int) -> int:
        return 2 * ones - count if on_spins else ones

    lower = total(least) if least > 0 or least == most else None
    upper = None if most is None else total(most)
    return [(variable, 1) for variable in range(count)], lower, upper, "cardinality", "structural"


def fixed_states(fixed: Any, variables: Variables) -> list[tuple[int, int]]:
    """The index and the state of each label in a dict or a Series."""
    if fixed is None:
        return []
    if not (isinstance(fixed, Mapping) or _terms.is_series(fixed)):
        raise TypeError("fixed: expected a dict from labels to states")
    pairs = _terms.items(fixed)
    if any(state not in (-1, 0, 1) for _, state in pairs):
        raise ValueError("fixed: a state is 0 or 1, or for a spin -1 or 1")
    return [(variables.index(label), int(state)) for label, state in pairs]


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


def _indexed_rows(
    constraint: Constraint, variables: Variables, *, from_scipy: bool = False
) -> Iterator[IndexedRow]:
    sums = _rows.sums(constraint.terms, variables, from_scipy=from_scipy)
    lowers = _rows.limits(constraint.lower, constraint.terms, len(sums))
    uppers = _rows.limits(constraint.upper, constraint.terms, len(sums))
    for k, (indices, values) in enumerate(sums):
        terms = [
            (index, _terms.coefficient(value, variables.labels[index]))
            for index, value in zip(indices, values, strict=True)
        ]
        name = constraint.name
        if name is not None and len(sums) > 1:
            name = f"{name}[{k}]"
        origin = _precision.origin([*values, lowers[k], uppers[k]])
        yield terms, _limit(lowers[k], -math.inf), _limit(uppers[k], math.inf), name, origin
