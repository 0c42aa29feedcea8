"""Graphs, matrices and dicts as labels and terms, without importing their libraries."""

import decimal
import math
import numbers
import warnings
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

Coefficient = int | float | str
Entry = tuple[Hashable, Hashable, Coefficient]

#: Enough digits to add any floats exactly.
_EXACT = decimal.Context(prec=1000)


def coefficient(value: Any, where: object) -> Coefficient:
    """`value` in a form that the solver reads exactly."""
    if type(value).__module__ == "numpy":
        value = value.item()
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Rational):
        return str(_EXACT.divide(int(value.numerator), int(value.denominator)))
    if not isinstance(value, numbers.Real | decimal.Decimal):
        raise TypeError(f"the coefficient of {where!r} is {value!r}, which is not a real number")
    if not math.isfinite(value):
        raise ValueError(f"the coefficient of {where!r} is {value}, which is not finite")
    return str(value) if isinstance(value, decimal.Decimal) else float(value)


def total(values: Iterable[Coefficient]) -> str:
    """The exact sum."""
    with decimal.localcontext(_EXACT):
        return str(sum(decimal.Decimal(str(value)) for value in values))


def is_matrix(value: Any) -> bool:
    return hasattr(value, "shape")


def matrix_entries(matrix: Any) -> tuple[list[Hashable], list[Entry]]:
    """The labels and nonzero entries of a NumPy, SciPy or pandas matrix, or a list of rows."""
    shape = matrix.shape if is_matrix(matrix) else (len(matrix), len(matrix))
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the matrix must be square, but has the shape {shape}")
    labels: list[Hashable] = list(range(shape[0]))
    if hasattr(matrix, "columns"):
        labels = list(matrix.columns)
        matrix = (
            matrix.loc[labels].to_numpy() if set(matrix.index) == set(labels) else matrix.to_numpy()
        )
    cells: Iterable[tuple[int, int, Any]]
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        cells = zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data.tolist(), strict=True)
    else:
        rows = matrix.tolist() if is_matrix(matrix) else matrix
        if not all(hasattr(row, "__len__") and len(row) == len(rows) for row in rows):
            raise ValueError("the matrix must be square")
        cells = ((i, j, value) for i, row in enumerate(rows) for j, value in enumerate(row))
    return labels, [
        (labels[i], labels[j], coefficient(value, (i, j))) for i, j, value in cells if value != 0
    ]


def pair_entries(pairs: Any) -> tuple[list[Hashable], list[Entry]]:
    """The entries of a matrix, or of a dict from pairs of labels."""
    if not isinstance(pairs, Mapping) or is_matrix(pairs):
        return matrix_entries(pairs)
    return [], [(*_ends(key), coefficient(value, key)) for key, value in pairs.items()]


def _ends(key: Any, keyed: bool = False) -> tuple[Hashable, Hashable]:
    if not isinstance(key, tuple) or not 2 <= len(key) <= 2 + keyed:
        raise TypeError(f"each key must be a pair of labels, but one is {key!r}")
    return key[0], key[1]


def _could_be_matrix(rows: Any) -> bool:
    """Whether `rows` are square lists with a zero diagonal."""
    return (
        isinstance(rows, list)
        and len(rows) > 1
        and all(isinstance(row, list) and len(row) == len(rows) for row in rows)
        and all(row[k] == 0 for k, row in enumerate(rows))
    )


def graph_entries(graph: Any, weight: str | None) -> tuple[list[Hashable], list[Entry]]:
    """The vertices that `graph` names apart from its edges, and its edges."""
    if isinstance(graph, str | bytes) or hasattr(graph, "__fspath__"):
        raise TypeError("a file or catalogue name goes to mcbb.solve, not to mcbb.maxcut")
    if hasattr(graph, "is_directed"):
        if graph.is_directed():
            raise ValueError(
                "a cut needs an undirected graph; choose how with graph.to_undirected()"
            )
        labels = list(graph.nodes)
        named = weight not in (None, "weight") and graph.number_of_edges() > 0
        if named and not any(weight in data for *_, data in graph.edges(data=True)):
            warnings.warn(f"no edge has the attribute {weight!r}, so all weigh 1", stacklevel=4)
        edges = [
            (u, v, coefficient(data.get(weight, 1), (u, v)))
            for u, v, data in graph.edges(data=True)
        ]
    elif is_matrix(graph):
        labels, listed = matrix_entries(graph)
        edges = _one_direction(listed)
        position = {label: index for index, label in enumerate(labels)}
        if len({position[u] < position[v] for u, v, _ in edges if u != v}) > 1:
            raise ValueError("an adjacency matrix must be symmetric or triangular")
    else:
        if isinstance(graph, Mapping):
            # networkx's edge views are mappings too, from (u, v) or (u, v, key) to attributes.
            graph = [
                (*_ends(key, isinstance(value, Mapping)), value) for key, value in graph.items()
            ]
        elif _could_be_matrix(graph):
            raise ValueError(
                "this could be a matrix or edges; pass a NumPy array, or edges as tuples"
            )
        listed = [_edge(item, weight) for item in graph]
        labels, edges = [], _one_direction(listed)
    if loops := sum(u == v for u, v, _ in edges):
        warnings.warn(f"dropped {loops} self-loop(s); a loop crosses no cut", stacklevel=4)
    return labels, edges


def _edge(item: Any, weight: str | None) -> Entry:
    if isinstance(item, str) or not hasattr(item, "__len__") or len(item) not in (2, 3):
        raise TypeError(
            f"an edge is (u, v) or (u, v, weight), not {item!r}; a matrix must be an array"
        )
    u, v, value = item if len(item) == 3 else (*item, 1)
    return u, v, coefficient(value.get(weight, 1) if isinstance(value, Mapping) else value, (u, v))


def _one_direction(edges: list[Entry]) -> list[Entry]:
    """The first direction of each edge if all are listed in both with equal weight, else all."""
    weights = {(u, v): value for u, v, value in edges}
    if len(weights) < len(edges) or any(weights.get((v, u)) != value for u, v, value in edges):
        return edges
    first: dict[frozenset[Hashable], Entry] = {}
    for edge in edges:
        first.setdefault(frozenset(edge[:2]), edge)
    return list(first.values())
