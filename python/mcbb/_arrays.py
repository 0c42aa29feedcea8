"""NumPy, SciPy and pandas matrices as bytes, whose numbers Rust converts."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from . import _terms

#: For each dtype that Rust can take, the one that holds it without change.
_CARRIERS = {"float64": "float64", "float32": "float32"} | dict.fromkeys(
    ("bool", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32"), "int64"
)


@dataclass(frozen=True)
class Packed:
    """`rows` and `columns` give the variable of each row and column, or if sparse of each value."""

    dtype: str
    values: bytes
    rows: list[int]
    columns: list[int]
    is_sparse: bool
    has_diagonal: bool


@dataclass(frozen=True)
class Matrix:
    labels: list[Hashable]
    packed: Packed
    #: The diagonal, if it was left out of `packed`.
    diagonal: list[_terms.Coefficient]


def triangle(matrix: Any) -> Any:
    """Each edge of an array once, if it is exactly symmetric or triangular; else `None`.

    That spares the readers' rules sorting millions of entries to pair them up.
    """
    if type(matrix).__name__ != "ndarray" or str(matrix.dtype) not in _CARRIERS:
        return None
    import numpy

    _terms.require_square(matrix.shape)
    if numpy.array_equal(matrix, matrix.T):
        return numpy.triu(matrix)
    is_two_sided = numpy.tril(matrix, -1).any() and numpy.triu(matrix, 1).any()
    return None if is_two_sided else matrix


def pack(matrix: Any, *, has_diagonal: bool = True) -> Matrix | None:
    """`None` for all that must be taken apart in Python, such as objects and mixed columns."""
    is_frame = _terms.is_frame(matrix) and hasattr(matrix, "iloc")
    is_sparse = not is_frame and hasattr(matrix, "tocoo")
    if not (is_frame or is_sparse or type(matrix).__name__ in ("ndarray", "matrix", "memmap")):
        return None
    dtypes = {str(dtype) for dtype in (matrix.dtypes if is_frame else [matrix.dtype])}
    carrier = _CARRIERS.get(dtypes.pop()) if len(dtypes) == 1 else None
    if carrier is None:
        return None
    import numpy

    labels: list[Hashable]
    if is_frame:
        row_labels = _terms.row_labels(matrix)
        labels = list(dict.fromkeys([*matrix.columns, *row_labels]))
        if not matrix.columns.is_unique:
            raise ValueError("two columns of the matrix have the same label")
        index = {label: position for position, label in enumerate(labels)}
        rows, columns = [index[label] for label in row_labels], list(range(matrix.shape[1]))
    else:
        _terms.require_square(matrix.shape)
        rows = columns = list(range(matrix.shape[0]))
        labels = list(rows)
    if is_sparse:
        sparse = matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        values, rows, columns = sparse.data, sparse.row.tolist(), sparse.col.tolist()
    else:
        values = numpy.asarray(matrix)
    diagonal = []
    if not has_diagonal and is_sparse:
        diagonal = [(i, values[k]) for k, i in enumerate(rows) if i == columns[k]]
    elif not has_diagonal:
        diagonal = [(i, values[k, i]) for k, i in enumerate(rows) if i < len(columns)]
    content = values.astype(carrier, copy=False).tobytes()
    packed = Packed(carrier, content, rows, columns, is_sparse, has_diagonal)
    return Matrix(labels, packed, [_terms.coefficient(value, (i, i)) for i, value in diagonal])
