"""Reduction records. Each function changes the graph, and returns what it adds to C."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

from .encoding import Payload, require
from .graph import Graph
from .rows import Row


def subsets(items: Sequence[int]) -> Iterator[set[int]]:
    for size in range(len(items) + 1):
        yield from map(set, itertools.combinations(items, size))


def require_free(vertices: Sequence[int], tied: set[int]) -> None:
    require(len(set(vertices)) == len(vertices), "a reduction repeats a vertex")
    require(tied.isdisjoint(vertices), "a reduction names a tied vertex")


def merge(graph: Graph, u: int, v: int, opposite: int) -> int:
    edges = graph.isolate(v)
    for other, weight in edges.items():
        graph.add(u, other, -weight if opposite else weight)
    return sum(edges.values()) if opposite else 0


def eliminate(payload: Payload, graph: Graph, tied: set[int]) -> int:
    inside = payload.indices(graph.size)
    require_free(inside, tied)
    edges = [(u, v, weight) for u in inside for v, weight in graph.isolate(u).items()]
    outside = sorted({v for _, v, _ in edges} - set(inside))
    require(len(inside) <= 12 and len(outside) <= 3, "an eliminated part is too large")

    def best(on_side_one: set[int]) -> int:
        sides = (on_side_one | chosen for chosen in subsets(inside))
        return max(sum(w for u, v, w in edges if (u in side) != (v in side)) for side in sides)

    constant = best(set())
    gains = {vertex: best({vertex}) - constant for vertex in outside}
    for a, b in itertools.combinations(outside, 2):
        doubled = gains[a] + gains[b] - sum(gains[c] for c in outside if c not in (a, b))
        require(doubled % 2 == 0, "an elimination leaves half a weight")
        graph.add(a, b, doubled // 2)
    return constant


def dominate(payload: Payload, graph: Graph, tied: set[int]) -> int:
    u, v, opposite = payload.collapse(graph.size)
    group = [u, v, *payload.indices(graph.size)]
    require(len(group) <= 3, "there is more than one witness")
    require_free(group, tied)

    def own_weight(side: set[int]) -> int:
        return sum(graph.weight(a, b) for a in side for b in group if b not in side)

    def at_risk(moved: set[int]) -> int:
        return sum(abs(w) for a in moved for x, w in graph.neighbours[a].items() if x not in group)

    moves = [moved for moved in subsets(group) if (u in moved) != (v in moved)]
    for side in subsets(group):
        if ((u in side) != (v in side)) != bool(opposite):
            safe = (own_weight(side ^ m) - own_weight(side) >= at_risk(m) for m in moves)
            require(any(safe), "a collapse does not dominate")
    return merge(graph, u, v, opposite)


def twins(payload: Payload, graph: Graph, tied: set[int]) -> int:
    u, v, opposite = payload.collapse(graph.size)
    require_free([u, v], tied)
    sigma = -1 if opposite else 1
    require(sigma * graph.weight(u, v) <= 0, "the edge between twins opposes their collapse")
    others = graph.neighbours[u].keys() - {v}
    require(others == graph.neighbours[v].keys() - {u}, "twins have different neighbours")
    ratios = {Fraction(graph.weight(u, x), graph.weight(v, x)) for x in others}
    require(len(ratios) <= 1 and all(sigma * r > 0 for r in ratios), "twins are not proportional")
    return merge(graph, u, v, opposite)


def detach(payload: Payload, graph: Graph, tied: set[int]) -> int:
    vertex, members = payload.below(graph.size), payload.indices(graph.size)
    graph.neighbours.append({})
    for member in members:
        weight = graph.weight(vertex, member)
        graph.add(vertex, member, -weight)
        graph.add(graph.size - 1, member, weight)
    return 0


def reweigh(payload: Payload, graph: Graph, rows: dict[int, Row]) -> int:
    row = rows.get(payload.integer())
    require(row and not row.products and row.lower == row.upper, "a row is no linear equation")
    for v, m in payload.many(lambda: (payload.below(graph.size), payload.integer())):
        require(v != 0, "vertex 0 is reweighed")
        graph.add(0, v, -2 * m * row.lower)
        for u, a in row.terms.items():
            graph.add(0, u, m * a)
            graph.add(0, v, m * a)
            graph.add(u, v, -m * a)
    return 0


REDUCTIONS = {1: eliminate, 2: dominate, 3: twins, 4: detach, 5: reweigh}
