"""Integers and categories, as users declare them."""

import difflib
import math
import numbers
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

from . import _terms
from ._messages import warn

#: A bit or a spin, the bounds of an integer, or the number of a category's cases.
Domain = Literal["bit", "spin"] | tuple[int | None, int | None] | int
#: The index of a variable, alone or with the state that is asked for.
Factor = int | tuple[int, int]
#: The cases of each category, by its index.
Cases = Mapping[int, Sequence[Hashable]]

#: This many labels are compared with all others.
_DOUBTED = 5
_LARGEST = 2**63 - 1
_FORMS = "a pair (lower, upper) with None for an open side, or a range"


def by_label(value: Any) -> dict[Hashable, Any] | None:
    """A dict or a Series as a dict, and `None` for anything else."""
    is_labelled = isinstance(value, Mapping) or _terms.is_series(value)
    return dict(_terms.items(value)) if is_labelled else None


def bounds(given: Any, label: Hashable) -> tuple[int | None, int | None]:
    """The least and the greatest whole number within a pair or a range."""
    if isinstance(given, range) and given.step == 1:
        given = (given.start, given.stop - 1)
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise TypeError(f"integers: {label!r} needs {_FORMS} with the step 1, not {given!r}")
    lower, upper = given
    if not all(it is None or (isinstance(it, numbers.Real) and it == it) for it in given):
        raise TypeError(f"integers: the bounds of {label!r} are {given!r}, which are no numbers")
    lower = None if lower is None or lower < -_LARGEST else lower
    upper = None if upper is None or upper > _LARGEST else upper
    if (lower is not None and lower > _LARGEST) or (upper is not None and upper < -_LARGEST):
        raise ValueError(f"integers: the states of {label!r} must lie within ±1e15")
    return None if lower is None else math.ceil(lower), None if upper is None else math.floor(upper)


def cases(categories: Any) -> dict[Hashable, Sequence[Hashable]]:
    """The cases of each label in `categories`, where a number n stands for `range(n)`."""
    declared = {} if categories is None else by_label(categories)
    if declared is None:
        raise TypeError("categories: expected a dict from labels to their cases, or their number")
    found: dict[Hashable, Sequence[Hashable]] = {}
    for label, given in declared.items():
        if isinstance(given, numbers.Integral):
            found[label] = range(int(given))
        elif isinstance(given, range):
            found[label] = given
        elif isinstance(given, str | set | frozenset) or not hasattr(given, "__iter__"):
            raise TypeError(f"categories: {label!r} needs a list of cases or their number")
        else:
            found[label] = list(given)
            if len(set(found[label])) < len(found[label]):
                raise ValueError(f"categories: {label!r} has a case twice")
    return found


def variable_of(factor: Hashable, categories: Mapping[Hashable, Any]) -> Hashable:
    """The label of a factor's variable, as the factor may be `(category, case)`."""
    if isinstance(factor, tuple) and len(factor) == 2 and factor[0] in categories:
        category: Hashable = factor[0]
        return category
    return factor


def doubt_unused(declared: list[Hashable], used: list[Hashable], *, is_matrix: bool) -> None:
    """A declared label may be only in constraints, but a misspelt one would leave a bit behind."""
    in_terms, is_declared = set(used), set(declared)
    unused = [label for label in declared if label not in in_terms]
    if unused and is_matrix:
        raise ValueError(f"{unused[0]!r} is declared, but is no variable of the matrix")
    bits = [str(label) for label in used if label not in is_declared]
    for label in unused[:_DOUBTED]:
        if similar := difflib.get_close_matches(str(label), bits, n=1, cutoff=0.8):
            warn(f"{label!r} is declared and in no term, while `{similar[0]}` is taken for a bit")
            return


def domains(
    labels: list[Hashable], integers: Any, categories: Mapping[Hashable, Sequence[Hashable]]
) -> list[Domain]:
    """The domain of each label. `integers` gives bounds by label, or one pair for all others."""
    declared = {} if integers is None else by_label(integers)
    if declared is None:
        declared = {label: integers for label in labels if label not in categories}
    found: list[Domain] = []
    for label in labels:
        if label in declared and label in categories:
            raise ValueError(f"{label!r} is both among the integers and among the categories")
        if label in categories:
            found.append(len(categories[label]))
        else:
            found.append(bounds(declared[label], label) if label in declared else "bit")
    return found
