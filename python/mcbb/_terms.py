"""Graphs, matrices and dicts as labels and terms, without importing their libraries.

This module only takes objects apart. What their entries mean is for the readers' rules in Rust.
"""

import decimal
import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal

from . import _native
from ._messages import warn

Coefficient = int | float | str
Entry = tuple[Hashable, Hashable, Coefficient]
Product = tuple[tuple[Hashable, ...], Coefficient]
Listing = Literal["list", "matrix", "parallel"]

#: Enough digits to add any floats exactly.
_EXACT = decimal.Context(prec=1000)


def _is_short_float(value: Any) -> bool:
    return getattr(getattr(value, "dtype", None), "name", None) in ("float16", "float32")


def elements(array: Any) -> list[Any]:
    """The elements of a vector, as Python's own numbers unless that would widen a float."""
    return list(array) if _is_short_float(array) else list(array.tolist())


def coefficient(value: Any, where: object) -> Coefficient:
    """`value` in a form that the solver reads exactly."""
    if type(value).__module__ == "numpy":
        # A short float stands for its own shortest decimal, not for that of the double it equals.
        is_short = _is_short_float(value) and not float(value).is_integer()
        value = float(str(value)) if is_short else value.item()
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Rational):
        return str(_EXACT.divide(int(value.numerator), int(value.denominator)))
    if not isinstance(value, numbers.Real | decimal.Decimal):
        raise TypeError(f"the coefficient of {where!r} is {value!r}, which is not a real number")
    if not math.isfinite(value):
        raise ValueError(f"the coefficient of {where!r} is {value}, which is not finite")
    return str(value) if isinstance(value, decimal.Decimal) else float(value)


def exact(value: Coefficient) -> decimal.Decimal:
    """The number that the solver reads. Where two decimals are as near, `str` may differ."""
    shortest = _native.shortest(value) if isinstance(value, float) else None
    return decimal.Decimal(shortest or str(value))


def total(values: Iterable[Coefficient]) -> str:
    """The exact sum."""
    with decimal.localcontext(_EXACT):
        return str(sum(exact(value) for value in values))


def is_matrix(value: Any) -> bool:
    return hasattr(value, "shape")


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns")


def is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and not is_frame(value)


def has_default_index(table: Any) -> bool:
    """Whether pandas numbered the rows itself, so that the numbers are no labels."""
    index = getattr(table, "index", None)
    return index is None or only_counts(index)


def only_counts(index: Any) -> bool:
    """Whether an axis of a DataFrame or a Series has the numbers that pandas gives by default."""
    is_range = type(index).__name__ == "RangeIndex" and index.name is None
    return is_range and list(index) == list(range(len(index)))


def items(mapping: Any) -> list[tuple[Hashable, Any]]:
    """The keys and values of a dict or a pandas Series."""
    if is_series(mapping):
        return list(zip(mapping.index, elements(mapping.to_numpy()), strict=True))
    return list(mapping.items())


def row_labels(frame: Any) -> list[Hashable]:
    """The variable that each row of a DataFrame stands for."""
    columns: list[Hashable] = list(frame.columns)
    if has_default_index(frame) and set(columns) != set(range(len(columns))):
        require_square(frame.shape)
        return columns
    rows: list[Hashable] = list(frame.index)
    # Labels that Python takes for equal, such as 1 and 1.0, get one spelling.
    spelling = {label: str(label) for label in columns}
    places, warning = _native.Problem.align(
        [spelling.get(label, str(label)) for label in rows], [str(label) for label in columns]
    )
    if warning is not None:
        warn(warning)
    pairs = zip(rows, places, strict=True)
    return [columns[place] if place < len(columns) else label for label, place in pairs]


def require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the matrix must be square, but has the shape {shape}")


def _frame_entries(frame: Any) -> tuple[list[Hashable], list[Entry]]:
    rows, columns = row_labels(frame), list(frame.columns)
    # Column by column, since one array for all would give them one type.
    values = [elements(frame[label].to_numpy()) for label in columns]
    entries = [
        (u, v, coefficient(column[i], (u, v)))
        for i, u in enumerate(rows)
        for v, column in zip(columns, values, strict=True)
        if column[i] != 0
    ]
    return list(dict.fromkeys(columns + rows)), entries


def matrix_entries(matrix: Any) -> tuple[list[Hashable], list[Entry]]:
    """The labels and nonzero entries of a NumPy, SciPy or pandas matrix, or a list of rows."""
    if is_frame(matrix):
        return _frame_entries(matrix)
    shape = matrix.shape if is_matrix(matrix) else (len(matrix), len(matrix))
    require_square(shape)
    cells: Iterable[tuple[int, int, Any]]
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        cells = zip(sparse.row.tolist(), sparse.col.tolist(), elements(sparse.data), strict=True)
    else:
        if _is_short_float(matrix):
            rows = [list(row.flat) for row in matrix]
        else:
            rows = matrix.tolist() if is_matrix(matrix) else matrix
        if not all(hasattr(row, "__len__") and len(row) == len(rows) for row in rows):
            raise ValueError("the matrix must be square")
        cells = ((i, j, value) for i, row in enumerate(rows) for j, value in enumerate(row))
    entries: list[Entry] = [
        (i, j, coefficient(value, (i, j))) for i, j, value in cells if value != 0
    ]
    return list(range(shape[0])), entries


def _is_by_pairs(value: Any) -> bool:
    return is_series(value) or (isinstance(value, Mapping) and not is_matrix(value))


def labelled_products(terms: Any) -> tuple[list[Hashable], list[Product]]:
    """The labels and the entries of a matrix, or the products in a dict or a Series."""
    if _is_by_pairs(terms):
        return [], products(terms)
    if not (is_matrix(terms) or hasattr(terms, "__len__")) or isinstance(terms, str | bytes):
        raise TypeError(f"expected a square matrix or a dict of terms, not {type_name(terms)}")
    if is_graph(terms):
        raise TypeError("a graph goes to mcbb.maxcut or mcbb.solve; a model is a matrix or a dict")
    labels, entries = matrix_entries(terms)
    return labels, [((u, v), value) for u, v, value in entries]


def products(terms: Any) -> list[Product]:
    """The terms of a dict or a Series whose keys are tuples or frozensets of labels."""
    return [(_factors(key), coefficient(value, key)) for key, value in items(terms)]


def _factors(key: Any) -> tuple[Hashable, ...]:
    if isinstance(key, frozenset):
        # A set's order changes between processes, and stored files rely on the variables' order.
        return tuple(sorted(key, key=repr))
    if not isinstance(key, tuple):
        raise TypeError(f"each key must be a pair or another tuple of labels, but one is {key!r}")
    return key


def type_name(value: Any) -> str:
    package = type(value).__module__.partition(".")[0]
    return type(value).__name__ if package == "builtins" else f"{package}.{type(value).__name__}"


def _ends(key: Any, keyed: bool = False) -> tuple[Hashable, Hashable]:
    if not isinstance(key, tuple) or not 2 <= len(key) <= 2 + keyed:
        raise TypeError(f"each key must be a pair of labels, but one is {key!r}")
    return key[0], key[1]


def field_entries(h: Any, J: Any, spins: list[Hashable]) -> list[Entry]:
    """The fields `h`, on the `spins` that the couplings `J` have."""
    if h is None:
        return []
    if hasattr(h, "items") and not (is_series(h) and has_default_index(h)):
        fields = items(h)
    else:
        values = [value for _, value in items(h)] if is_series(h) else list(h)
        fields = list(zip(_places_of_fields(h, len(values), J, spins), values, strict=True))
    if fields and spins and _are_labelled_apart([label for label, _ in fields], spins):
        message = "h and J have no spin in common: one has labels and the other only positions"
        if not _is_by_pairs(J):
            raise ValueError(f"{message}; give both the same labels, or neither any")
        warn(f"{message}, so the fields act on spins of their own; give h and J the same labels")
    return [(label, label, coefficient(value, label)) for label, value in fields]


def _places_of_fields(h: Any, count: int, J: Any, spins: list[Hashable]) -> list[Hashable]:
    """A sequence of fields goes with the rows of a labelled matrix, and else with 0, 1, …."""
    if not is_frame(J) or count == 0:
        return list(range(count))
    if set(spins) == set(range(len(spins))):
        follows_frame = not is_series(h) and count == len(spins) and row_labels(J) == spins
        return spins if follows_frame else list(range(count))
    if count != len(spins) or row_labels(J) != spins:
        raise ValueError("h has no labels, and does not match the order of J's; give h as a dict")
    return spins


def _are_labelled_apart(first: list[Hashable], second: list[Hashable]) -> bool:
    """Whether one list is all positions, and the other all names."""
    kinds = [{isinstance(it, numbers.Real) for it in labels} for labels in (first, second)]
    return kinds in ([{True}, {False}], [{False}, {True}])


def _is_square(rows: Any) -> bool:
    is_row = [isinstance(row, list | tuple) or is_matrix(row) for row in rows]
    return all(is_row) and all(len(row) == len(rows) for row in rows)


def _is_nested_matrix(graph: Any) -> bool:
    """Whether `graph` is rows of a matrix, and not edges, which have two or three items."""
    if not isinstance(graph, list | tuple) or len(graph) < 2 or not _is_square(graph):
        return False
    if len(graph) > 3:
        return True
    are_lists = isinstance(graph, list) and all(isinstance(row, list) for row in graph)
    if are_lists and all(row[k] == 0 for k, row in enumerate(graph)):
        raise ValueError("this could be a matrix or edges; pass a NumPy array, or edges as tuples")
    return False


def graph_entries(graph: Any, weight: str | None) -> tuple[list[Hashable], list[Entry], Listing]:
    """The vertices that `graph` names apart from its edges, its edges, and how it lists them."""
    if isinstance(graph, str | bytes) or hasattr(graph, "__fspath__"):
        raise TypeError("a file or catalogue name goes to mcbb.solve, not to mcbb.maxcut")
    if is_graph(graph):
        vertices, own_edges = _vertices_and_edges(graph, weight)
        return vertices, _weighed(own_edges, weight), "parallel"
    if _is_by_pairs(graph):
        # networkx's edge views are mappings too, from (u, v) or (u, v, key) to attributes.
        edges = [(*_ends(key, isinstance(data, Mapping)), data) for key, data in items(graph)]
        return [], _weighed(edges, weight), "list"
    if is_matrix(graph) or _is_nested_matrix(graph):
        return *matrix_entries(graph), "matrix"
    try:
        listed = iter(graph)
    except TypeError:
        raise TypeError(
            "expected a networkx, rustworkx or igraph graph, a matrix, or a list, dict or "
            f"DataFrame of edges, not {type_name(graph)}"
        ) from None
    return [], _weighed([_edge(item) for item in listed], weight), "list"


def is_graph(value: Any) -> bool:
    """Whether `value` is a graph of networkx, igraph or rustworkx."""
    return any(hasattr(type(value), name) for name in ("is_directed", "weighted_edge_list"))


def _vertices_and_edges(
    graph: Any, weight: str | None
) -> tuple[list[Hashable], list[tuple[Hashable, Hashable, Any]]]:
    is_rustworkx = hasattr(graph, "weighted_edge_list")
    if hasattr(graph, "in_degree") if is_rustworkx else graph.is_directed():
        method = "as_undirected" if hasattr(graph, "get_edgelist") else "to_undirected"
        raise ValueError(f"a cut needs an undirected graph; choose how with graph.{method}()")
    if is_rustworkx:
        edges = [
            (u, v, {} if data is None or weight in (None, "none") else data)
            for u, v, data in graph.weighted_edge_list()
        ]
        return list(graph.node_indices()), edges
    if hasattr(graph, "get_edgelist"):
        names = graph.vs["name"] if "name" in graph.vs.attributes() else []
        if len(set(names)) != graph.vcount() or None in names:
            names = list(range(graph.vcount()))
        return names, [(names[it.source], names[it.target], it.attributes()) for it in graph.es]
    return list(graph.nodes), list(graph.edges(data=True))


def _edge(item: Any) -> tuple[Hashable, Hashable, Any]:
    if isinstance(item, str) or not hasattr(item, "__len__") or len(item) not in (2, 3):
        raise TypeError(
            f"an edge is (u, v) or (u, v, weight), not {item!r}; a matrix must be an array"
        )
    u, v, data = item if len(item) == 3 else (*item, 1)
    return u, v, data


def _weighed(edges: list[tuple[Hashable, Hashable, Any]], weight: str | None) -> list[Entry]:
    """Edges that come with a weight or with attributes, each with its weight."""
    key = _weight_key([data for *_, data in edges if isinstance(data, Mapping)], weight)
    return [
        (u, v, coefficient(data.get(key, 1) if isinstance(data, Mapping) else data, (u, v)))
        for u, v, data in edges
    ]


def _weight_key(attributes: list[Mapping[Any, Any]], weight: str | None) -> Hashable:
    if weight in (None, "none") or not attributes:
        return weight
    if weight != "weight":
        if not any(weight in data for data in attributes):
            warn(f"no edge has the attribute {weight!r}, so all weigh 1")
        return weight
    numeric: dict[Hashable, None] = {}
    for data in attributes:
        for key, value in data.items():
            if key == weight or (isinstance(value, numbers.Number) and not isinstance(value, bool)):
                numeric[key] = None
    keys = list(numeric)
    chosen, warnings = _native.Problem.weight_attribute([str(key) for key in keys])
    for warning in warnings:
        warn(warning)
    return weight if chosen is None else keys[chosen]
