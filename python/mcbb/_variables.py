"""Which variable a label, or a position in a row, stands for, and which state a case."""

import enum
import functools
import numbers
import re
from collections.abc import Hashable, Sequence
from typing import Any

from . import _terms
from ._domains import Cases, Factor
from ._messages import warn


class Order(enum.Enum):
    """Where the order of a problem's labels comes from."""

    #: Mostly their first appearance, which the user may not have in mind.
    INCIDENTAL = enum.auto()
    #: The columns of a DataFrame, or the index of a Series.
    STATED = enum.auto()
    #: The columns of a DataFrame, whose rows or whose Series of fields have another order.
    DISPUTED = enum.auto()


def order_of(matrix: Any, fields: Any = None) -> Order:
    """The order of a problem that is made of this matrix or dict, and of these fields."""
    axes = [it.index for it in (matrix, fields) if _has_index_of_variables(it, matrix)]
    if not _terms.is_frame(matrix):
        return Order.STATED if axes else Order.INCIDENTAL
    columns = [str(label) for label in matrix.columns]
    agree = all(_are_in_one_order([str(label) for label in axis], columns) for axis in axes)
    return Order.STATED if agree else Order.DISPUTED


def _has_index_of_variables(table: Any, matrix: Any) -> bool:
    if not hasattr(table, "iloc") or (table is matrix and _terms.is_series(table)):
        return False
    if not _terms.has_default_index(table):
        return True
    return _terms.is_frame(matrix) and set(matrix.columns) == set(table.index)


def _are_in_one_order(first: list[str], second: list[str]) -> bool:
    shared = set(first) & set(second)
    return [it for it in first if it in shared] == [it for it in second if it in shared]


def _natural_key(text: str) -> list[Any]:
    """Puts x2 before x10."""
    parts = re.split("([0-9]+)", text)
    return [(len(part), part) if k % 2 else part for k, part in enumerate(parts)]


def _looks_sorted(labels: list[Any]) -> bool:
    if all(isinstance(label, numbers.Real) for label in labels):
        return labels == sorted(labels)
    names = [str(label) for label in labels]
    return names == sorted(names) or names == sorted(names, key=_natural_key)


def state(labels: list[Hashable], cases: Cases, index: int, value: Any) -> int:
    """The solver's number for a variable's `value`."""
    if index in cases:
        if value not in cases[index]:
            raise ValueError(f"{value!r} is no case of {labels[index]!r}")
        return cases[index].index(value)
    is_number = isinstance(value, numbers.Number) or type(value).__module__ == "numpy"
    if not (is_number and abs(value) < 2**63 and value == int(value)):
        raise ValueError(f"a state is a whole number, such as 0 or 1, not {value!r}")
    return int(value)


class Variables:
    """A problem's variables, by label and by position."""

    def __init__(self, labels: list[Hashable], order: Order, cases: Cases) -> None:
        self.labels: list[Any] = labels
        self._cases = cases
        self._order = order
        self._indices = {label: index for index, label in enumerate(labels)}
        self._doubts: set[str] = set()

    def index(self, label: Hashable) -> int:
        if label not in self._indices:
            raise ValueError(f"a constraint names {label!r}, which is no variable of the problem")
        return self._indices[label]

    def __contains__(self, label: Hashable) -> bool:
        return label in self._indices

    def state(self, index: int, value: Any) -> int:
        return state(self.labels, self._cases, index, value)

    def is_case(self, factor: Any) -> bool:
        """Whether `factor` is `(category, case)`."""
        is_pair = isinstance(factor, tuple) and len(factor) == 2 and factor not in self
        return is_pair and self._indices.get(factor[0]) in self._cases

    def factor(self, factor: Any) -> Factor:
        """A label or `(category, case)`, by index."""
        if not self.is_case(factor):
            return self.numeric(self.index(factor))
        index = self.index(factor[0])
        return index, self.state(index, factor[1])

    def numeric(self, index: int) -> int:
        """`index`, unless its variable is a category, which cannot be multiplied."""
        if index in self._cases:
            label = self.labels[index]
            raise ValueError(
                f"{label!r} is a category; name one of its cases, as ({label!r}, case)"
            )
        return index

    def along(self, axis: Any) -> Sequence[int]:
        """The variable of each label of a pandas index, or of each position if it only counts."""
        is_positional = _terms.only_counts(axis) and len(axis) == len(self.labels)
        if is_positional and not all(label in self._indices for label in axis):
            return self.columns(len(axis))
        return [self.index(label) for label in axis]

    def columns(self, count: int, *, from_scipy: bool = False) -> Sequence[int]:
        """The variable of each position in a row without labels. It warns if that is in doubt."""
        if count != len(self.labels):
            raise ValueError(f"a constraint has {count} columns for {len(self.labels)} variables")
        columns, doubt = self._columns_and_doubt
        if from_scipy and doubt is None and self._are_stated_unsorted_numbers:
            doubt = (
                "the labels in the order that pandas has them, and not in ascending order; a "
                "LinearConstraint keeps no labels of its own"
            )
        if doubt is not None and doubt not in self._doubts:
            self._doubts.add(doubt)
            shown = ", ".join(repr(self.labels[index]) for index in columns[:4])
            warn(
                f"a constraint's columns are taken as {shown}{', ...' if count > 4 else ''}: "
                f'{doubt}; rows by label, such as (series, "<=", 3), leave no doubt'
            )
        return columns

    @functools.cached_property
    def _are_whole_numbers(self) -> bool:
        return all(isinstance(label, numbers.Integral) for label in self.labels)

    @functools.cached_property
    def _are_stated_unsorted_numbers(self) -> bool:
        is_stated = self._order is not Order.INCIDENTAL
        return is_stated and self._are_whole_numbers and not _looks_sorted(self.labels)

    @functools.cached_property
    def _columns_and_doubt(self) -> tuple[Sequence[int], str | None]:
        labels, in_order = self.labels, range(len(self.labels))
        if self._order is Order.DISPUTED:
            return in_order, "the DataFrame's columns, though its rows or h have another order"
        if _looks_sorted(labels):
            return in_order, None
        if self._order is Order.STATED:
            if set(labels) == set(in_order):
                return in_order, "the labels in the order that pandas has them, not ascending"
            return in_order, None
        if self._are_whole_numbers:
            ascending = sorted(in_order, key=labels.__getitem__)
            return ascending, "the labels in ascending order, which is not that of Problem.labels"
        return in_order, "the order of Problem.labels, which is not sorted"
