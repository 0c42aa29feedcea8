"""All allowed cuts of a small subproblem, a table at a time."""

from collections.abc import Iterator, Sequence

import numpy as np

from .graph import Subproblem

TABLE_VERTICES = 16


def subset_sums(numbers: Sequence[int], dtype: type) -> np.ndarray:
    sums: np.ndarray = np.zeros(1, dtype=dtype)
    for number in numbers:
        sums = np.concatenate([sums, sums + number])
    return sums


def allowed_cuts(part: Subproblem, above: int) -> Iterator[tuple[int, int]]:
    """Each allowed cut heavier than `above`, as its weight and a mask of those opposite vertex 0.

    Moving a set of vertices off side 0 gains their degrees, less twice the edges among them.
    """
    graph = part.graph
    rows = [row for row in part.rows.values() if not row.redundant and not row.products]
    quadratic = [row for row in part.rows.values() if row.products]
    sizes = [graph.positive_sum() - graph.negative_sum(), *(r.most - r.least for r in rows)]
    dtype = np.int64 if max(sizes) < 2**60 else object
    low = range(1, min(graph.size, TABLE_VERTICES))
    high = range(len(low) + 1, graph.size)
    degrees = [sum(around.values()) for around in graph.neighbours]

    table = subset_sums([], dtype)
    for v in low:
        among = subset_sums([2 * graph.weight(u, v) for u in range(1, v)], dtype)
        table = np.concatenate([table, table + degrees[v] - among])
    row_tables = [subset_sums([row.terms.get(v, 0) for v in low], dtype) for row in rows]

    for choice in range(2 ** len(high)):
        moved = [v for place, v in enumerate(high) if choice >> place & 1]
        constant = part.constant + sum(
            degrees[v] - sum(graph.weight(u, v) for u in moved) for v in moved
        )
        across = [2 * sum(graph.weight(u, v) for u in moved) for v in low]
        weights = table - subset_sums(across, dtype)
        kept = np.flatnonzero(weights > above - constant)
        for row, row_table in zip(rows, row_tables, strict=True):
            sums = row_table[kept] + sum(row.terms.get(v, 0) for v in moved)
            kept = kept[(sums >= row.lower) & (sums <= row.upper)]
        for index in kept.tolist():
            mask = (choice << len(low) | index) << 1
            sides = [mask >> v & 1 for v in range(graph.size)] if quadratic else []
            if all(row.holds(sides) for row in quadratic):
                yield constant + int(weights[index]), mask
