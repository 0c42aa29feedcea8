"""A DataFrame with an edge in each row. The readers' rules in Rust choose its columns."""

import numbers
import re
from collections.abc import Hashable, Sequence
from typing import Any

from . import _native, _terms
from ._messages import warn

_NUMERAL = re.compile(r"\s*[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?\s*")


def names_ends(frame: Any) -> bool:
    """Whether `frame` has columns such as `source` and `target`, but no such rows."""
    if not _is_pandas_frame(frame):
        return False
    names = [str(column) for column in frame.columns]
    has_such_rows = not set(names).isdisjoint(map(str, frame.index))
    return not has_such_rows and _native.Problem.ends_by_name(names) is not None


def lists_edges(frame: Any) -> bool:
    """Whether `frame` is a DataFrame of edges, and not a matrix."""
    if not _is_pandas_frame(frame):
        return False
    if any(isinstance(value, str) for value in frame.iloc[:1].to_numpy().flat):
        return True
    is_square = frame.shape[0] == frame.shape[1]
    if names_ends(frame):
        return not (is_square and _is_adjacency(frame.to_numpy().tolist()))
    return not is_square and _terms.has_default_index(frame)


def _is_pandas_frame(value: Any) -> bool:
    return _terms.is_frame(value) and hasattr(value, "iloc")


def _is_adjacency(rows: list[list[Any]]) -> bool:
    """Whether a square has an empty diagonal, and is symmetric or triangular."""
    if not all(isinstance(value, numbers.Number) for row in rows for value in row):
        return False
    below = [rows[i][j] for i in range(len(rows)) for j in range(i)]
    above = [rows[j][i] for i in range(len(rows)) for j in range(i)]
    has_loops = any(row[k] for k, row in enumerate(rows))
    return not has_loops and (below == above or not any(below) or not any(above))


def _column(frame: Any, place: int) -> list[Any]:
    return _terms.elements(frame.iloc[:, place].to_numpy())


def _has_numbers(values: list[Any]) -> bool:
    """Numerals in text count too, so that they are refused rather than overlooked."""
    return any(
        _NUMERAL.fullmatch(value)
        if isinstance(value, str)
        else isinstance(value, numbers.Number) and not isinstance(value, bool) and value == value
        for value in values
    )


def _given_places(frame: Any, columns: Sequence[Hashable] | str) -> list[int]:
    labels = list(frame.columns)
    wanted = list(columns.split(",") if isinstance(columns, str) else columns)
    if len(wanted) not in (2, 3) or len(set(wanted)) < len(wanted):
        raise ValueError("columns: give the two ends, and perhaps the weight")
    for label in wanted:
        if label not in labels:
            raise ValueError(f"columns: the DataFrame has no column {label!r}, only {labels}")
    return [labels.index(label) for label in wanted]


def _weight_place(frame: Any, ends: list[int], weight: str | None) -> int | None:
    if weight is None:
        return None
    others = [place for place in range(frame.shape[1]) if place not in ends]
    described = [(str(frame.columns[k]), _has_numbers(_column(frame, k))) for k in others]
    wanted = None if weight == "weight" else str(weight)
    chosen, warnings = _native.Problem.frame_weight(described, wanted)
    for warning in warnings:
        warn(warning)
    return None if chosen is None else others[chosen]


def entries(
    frame: Any, weight: str | None, columns: Sequence[Hashable] | str | None
) -> list[_terms.Entry]:
    """The edges, from the given `columns` or else from those that their names point to."""
    if not _is_pandas_frame(frame):
        raise TypeError("columns: only a pandas DataFrame or a file has columns to choose from")
    if columns is None:
        places, warning = _native.Problem.frame_ends([str(name) for name in frame.columns])
        if warning is not None:
            warn(warning)
    else:
        places = _given_places(frame, columns)
    if len(places) == 3 and weight != "weight":
        raise ValueError("columns and weight both choose the weight; give only one of them")
    if frame.iloc[:, places[:2]].isna().to_numpy().any():
        raise ValueError("an edge of the DataFrame lacks one of its ends")
    place = places[2] if len(places) == 3 else _weight_place(frame, places, weight)
    weights = [1] * len(frame) if place is None else _column(frame, place)
    first, second = (frame.iloc[:, end].tolist() for end in places[:2])
    edges = zip(first, second, weights, strict=True)
    return [(u, v, _terms.coefficient(value, (u, v))) for u, v, value in edges]
