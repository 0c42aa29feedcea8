"""Constraints as users give them, turned into rows by index."""

import math
import numbers
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from . import _terms
from ._messages import warn

Limit = _terms.Coefficient | None
IndexedRow = tuple[list[tuple[int, _terms.Coefficient]], Limit, Limit, str | None]

_RELATIONS = ("<=", ">=", "==", "=")
_FORMS = 'an mcbb.Constraint, a tuple such as ({"a": 1, "b": 2}, "<=", 3), or a LinearConstraint'


@dataclass(frozen=True)
class Constraint:
    """lower ≤ Σ terms[label] · state of label ≤ upper. A limit that is `None` is open.

    A state is 0 or 1, for a spin -1 or 1, and for a vertex its side. `name` appears in messages.
    """

    terms: Mapping[Any, float]
    lower: float | None = None
    upper: float | None = None
    name: str | None = None


class Variables:
    """A problem's variables, by label."""

    def __init__(self, labels: list[Hashable]) -> None:
        self._labels = labels
        self._indices = {label: index for index, label in enumerate(labels)}

    def index(self, label: Hashable) -> int:
        if label not in self._indices:
            raise ValueError(f"a constraint names {label!r}, which is no variable of the problem")
        return self._indices[label]

    def columns(self, count: int) -> list[int]:
        """The variable of each of a matrix's columns."""
        if count != len(self._labels):
            raise ValueError(
                f"a LinearConstraint has {count} columns for {len(self._labels)} variables"
            )
        order = list(range(count))
        labels: list[Any] = self._labels
        if not all(isinstance(label, numbers.Integral) for label in labels):
            return order
        ascending = sorted(order, key=labels.__getitem__)
        if ascending != order:
            warn(
                "a LinearConstraint's columns are matched to the labels in ascending order, which "
                "is not that of Problem.labels; rows by label leave no doubt"
            )
        return ascending


def rows(constraints: Any, variables: Variables) -> Iterator[IndexedRow]:
    """The rows of one constraint, or of several."""
    if constraints is None:
        return
    if _is_single(constraints):
        constraints = [constraints]
    elif not isinstance(constraints, Iterable) or isinstance(constraints, Mapping | str):
        raise TypeError(f"constraints: expected {_FORMS}, or a list of them")
    for constraint in constraints:
        if _is_matrix_form(constraint):
            yield from _matrix_rows(constraint, variables)
        elif isinstance(constraint, Constraint):
            yield _labelled_row(constraint, variables)
        elif _is_tuple_form(constraint):
            yield _labelled_row(_from_tuple(*constraint), variables)
        else:
            raise TypeError(f"constraints: expected {_FORMS}, but found {constraint!r}")


def fixed_states(fixed: Any, variables: Variables) -> list[tuple[int, int]]:
    """The index and the state of each label in a dict or a Series."""
    if fixed is None:
        return []
    if not _is_by_label(fixed):
        raise TypeError("fixed: expected a dict from labels to states")
    pairs = _terms.items(fixed)
    if any(state not in (-1, 0, 1) for _, state in pairs):
        raise ValueError("fixed: a state is 0 or 1, or for a spin -1 or 1")
    return [(variables.index(label), int(state)) for label, state in pairs]


def _is_single(value: Any) -> bool:
    return isinstance(value, Constraint) or _is_matrix_form(value) or _is_tuple_form(value)


def _is_by_label(value: Any) -> bool:
    return isinstance(value, Mapping) or _terms.is_series(value)


def _is_matrix_form(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("A", "lb", "ub"))


def _is_tuple_form(value: Any) -> bool:
    return isinstance(value, tuple | list) and len(value) in (3, 4) and isinstance(value[1], str)


def _from_tuple(terms: Any, relation: str, limit: float, name: str | None = None) -> Constraint:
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


def _labelled_row(constraint: Constraint, variables: Variables) -> IndexedRow:
    if not _is_by_label(constraint.terms):
        raise TypeError("a constraint's terms are a dict or a Series from labels to coefficients")
    terms = [
        (variables.index(label), _terms.coefficient(value, label))
        for label, value in _terms.items(constraint.terms)
    ]
    lower, upper = _limit(constraint.lower, -math.inf), _limit(constraint.upper, math.inf)
    return terms, lower, upper, constraint.name


def _matrix_rows(constraint: Any, variables: Variables) -> Iterator[IndexedRow]:
    # Whoever has a LinearConstraint has these two.
    import numpy
    import scipy.sparse

    dense_or_sparse = constraint.A
    if not scipy.sparse.issparse(dense_or_sparse):
        dense_or_sparse = numpy.atleast_2d(dense_or_sparse)
    matrix = scipy.sparse.csr_matrix(dense_or_sparse)
    count, columns = matrix.shape[0], variables.columns(matrix.shape[1])
    lower = numpy.broadcast_to(constraint.lb, count)
    upper = numpy.broadcast_to(constraint.ub, count)
    for row in range(count):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = [
            (columns[column], _terms.coefficient(value, (row, int(column))))
            for column, value in zip(matrix.indices[span], matrix.data[span], strict=True)
        ]
        yield terms, _limit(lower[row], -math.inf), _limit(upper[row], math.inf), None
