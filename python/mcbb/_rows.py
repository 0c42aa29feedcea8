"""The two sides of a constraint, taken apart: dicts, vectors, matrices and pandas objects.

What has labels is matched by label, and only the rest by position. Numbers keep their types.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from . import _terms
from ._variables import Variables

#: The variables of a row, and their coefficients.
Sum = tuple[Sequence[int], Sequence[Any]]


def sums(terms: Any, variables: Variables, *, from_scipy: bool = False) -> list[Sum]:
    """The left side of each row."""
    # One of SciPy's sparse formats is also a dict.
    if hasattr(terms, "tocsr"):
        return _sparse_sums(terms, variables, from_scipy)
    if isinstance(terms, Mapping):
        return [([variables.index(label) for label in terms], list(terms.values()))]
    if _terms.is_series(terms):
        return [(variables.along(terms.index), _terms.elements(terms.to_numpy()))]
    if hasattr(terms, "iloc"):
        return _frame_sums(terms, variables)
    if _is_sequence(terms):
        if all(_is_number(item) for item in terms):
            return [_nonzero(variables.columns(len(terms), from_scipy=from_scipy), terms)]
        return [row for item in terms for row in sums(item, variables, from_scipy=from_scipy)]
    if _is_array(terms):
        return _array_sums(terms, variables, from_scipy)
    raise TypeError(
        "a constraint's terms are a dict or a Series from labels to coefficients, a vector, or a "
        f"matrix or DataFrame of rows, not {_terms.type_name(terms)}"
    )


def limits(limit: Any, terms: Any, count: int) -> Sequence[Any]:
    """The limit of each of the `count` rows of `terms`."""
    has_labels = _terms.is_series(limit) and not _terms.has_default_index(limit)
    if isinstance(limit, Mapping) or (_terms.is_series(limit) and _terms.is_frame(terms)):
        by_row = dict(_terms.items(limit))
        names = list(terms.index) if _terms.is_frame(terms) else []
        if len(limit) == count == len(set(names)) and set(names) == set(by_row):
            return [by_row[name] for name in names]
        if isinstance(limit, Mapping) or (has_labels and not _terms.has_default_index(terms)):
            raise ValueError("a constraint's limits must have the labels of its DataFrame's rows")
    if _terms.is_series(limit):
        limit = limit.to_numpy()
    if _is_array(limit):
        import numpy

        limit = _terms.elements(numpy.ravel(limit))
    if not _is_sequence(limit):
        limit = [limit]
    if len(limit) not in (1, count):
        raise ValueError(f"a constraint has {count} row(s), but {len(limit)} limits")
    return list(limit) * count if len(limit) == 1 else list(limit)


def _is_sequence(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _is_array(value: Any) -> bool:
    """Other libraries' arrays are left out, as they may have labels that would be overlooked."""
    return any(it.__module__ == "numpy" and it.__name__ == "ndarray" for it in type(value).__mro__)


def _is_number(item: Any) -> bool:
    """Whether `item` is in a number's place, and so is no row of a matrix."""
    return not hasattr(item, "__len__") or isinstance(item, str)


def _nonzero(columns: Sequence[int], values: Sequence[Any]) -> Sum:
    kept = [k for k, value in enumerate(values) if value != 0]
    return [columns[k] for k in kept], [values[k] for k in kept]


def _array_sums(array: Any, variables: Variables, from_scipy: bool) -> list[Sum]:
    import numpy

    if array.ndim not in (1, 2):
        raise ValueError(f"a constraint is a vector or a matrix, but has the shape {array.shape}")
    if numpy.ma.is_masked(array):
        raise ValueError("a constraint has masked coefficients; fill them in first")
    columns = variables.columns(array.shape[-1], from_scipy=from_scipy)
    found: list[Sum] = []
    for row in numpy.atleast_2d(numpy.asarray(array)):
        kept = numpy.flatnonzero(row != 0)
        found.append(([columns[k] for k in kept.tolist()], _terms.elements(row[kept])))
    return found


def _sparse_sums(sparse: Any, variables: Variables, from_scipy: bool) -> list[Sum]:
    matrix = (sparse.reshape(1, -1) if len(sparse.shape) == 1 else sparse).tocsr()
    columns = variables.columns(matrix.shape[1], from_scipy=from_scipy)
    found: list[Sum] = []
    for row in range(matrix.shape[0]):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        indices = [columns[k] for k in matrix.indices[span].tolist()]
        found.append((indices, _terms.elements(matrix.data[span])))
    return found


def _frame_sums(frame: Any, variables: Variables) -> list[Sum]:
    columns = variables.along(frame.columns)
    # Column by column, since one array for all would give them one type.
    by_column = [_terms.elements(column.to_numpy()) for _, column in frame.items()]
    return [_nonzero(columns, [values[k] for values in by_column]) for k in range(len(frame))]
