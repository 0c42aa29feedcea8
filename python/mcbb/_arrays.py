"""NumPy, SciPy and pandas matrices as bytes, whose numbers Rust converts."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from . import _native, _terms

#: For each dtype that Rust can take, the one that holds it without change.
_CARRIERS = {"float64": "float64", "float32": "float32"} | dict.fromkeys(
    ("bool", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32"), "int64"
)
#: What the copies take that are made on the way to bytes, and what a label takes with its name.
_BYTES_PER_DENSE_ENTRY, _BYTES_PER_SPARSE_ENTRY, _BYTES_PER_LABEL = 16, 64, 200


@dataclass(frozen=True)
class Packed:
    """`rows` and `columns` give the variable of each row and column, or if sparse of each value.

    Both hold 64-bit integers.
    """

    dtype: str
    values: bytes
    rows: bytes
    columns: bytes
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
    _native.require_memory(matrix.nbytes + 2 * matrix.size, "converting the matrix")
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
        _native.require_memory(_BYTES_PER_LABEL * matrix.shape[0], "labelling the matrix")
        rows = columns = list(range(matrix.shape[0]))
        labels = list(rows)
    if is_sparse:
        _native.require_memory(_BYTES_PER_SPARSE_ENTRY * matrix.nnz, "converting the matrix")
        sparse = matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        values, rows, columns = sparse.data, sparse.row, sparse.col
    else:
        _native.require_memory(_BYTES_PER_DENSE_ENTRY * int(matrix.size), "converting the matrix")
        values = numpy.asarray(matrix)
    diagonal = []
    if not has_diagonal and is_sparse:
        diagonal = [(int(rows[k]), values[k]) for k in numpy.flatnonzero(rows == columns)]
    elif not has_diagonal:
        diagonal = [(i, values[k, i]) for k, i in enumerate(rows) if i < len(columns)]
    content = values.astype(carrier, copy=False).tobytes()
    row_bytes, column_bytes = (numpy.asarray(it, "int64").tobytes() for it in (rows, columns))
    packed = Packed(carrier, content, row_bytes, column_bytes, is_sparse, has_diagonal)
    return Matrix(labels, packed, [_terms.coefficient(value, (i, i)) for i, value in diagonal])
