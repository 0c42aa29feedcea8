"""The Tightening record: a flow, forcings and cliques."""

import dataclasses
import itertools

from .encoding import Collapse, Literal, Payload, require
from .graph import Graph, Subproblem, read_forcings
from .rows import Row, normalised


def read_flow(payload: Payload, graph: Graph) -> list[Collapse]:
    apex = payload.below(graph.size)
    literals = payload.literals(graph.size)
    x = {vertex: 1 - 2 * flag for vertex, flag in literals}
    require(len(x) == len(literals) and apex not in x, "a flow repeats a vertex")
    amounts = payload.many(payload.integer)[::-1]
    fields = [-2 * graph.weight(apex, vertex) for vertex in range(graph.size)]
    for u, v, weight in graph.edges():
        if apex in (u, v):
            continue
        sigma, capacity = (-1 if weight > 0 else 1), 2 * abs(weight)
        if u in x and v in x:
            require(amounts, "a flow has too few amounts")
            amount = amounts.pop()
            require(abs(amount) <= capacity, "a flow exceeds a capacity")
            require(x[u] * x[v] == sigma or amount == capacity * x[u], "an edge is not saturated")
        elif u in x:
            amount = capacity * x[u]
        else:
            amount = -capacity * sigma * x.get(v, 0)
        fields[u] -= amount
        fields[v] += sigma * amount
    require(not amounts, "a flow has too many amounts")
    require(all(x[vertex] * fields[vertex] >= 0 for vertex in x), "a field opposes its vertex")
    return [(apex, vertex, flag) for vertex, flag in literals]


def only_conflict(row: Row) -> tuple[Literal, Literal] | None:
    """The one pair of states that breaks a row on two vertices."""
    if len(row.terms) != 2 or row.products:
        return None
    u, v = row.terms
    pairs = [((u, p), (v, q)) for p in (0, 1) for q in (0, 1) if row.excludes((u, p), (v, q))]
    return pairs[0] if len(pairs) == 1 else None


def with_cliques(part: Subproblem, cliques: list[list[Literal]]) -> Subproblem:
    conflicts = {number: only_conflict(row) for number, row in part.rows.items()}
    covered = {pair for clique in cliques for pair in itertools.combinations(clique, 2)}
    require(covered <= set(conflicts.values()), "two states of a clique are not in conflict")
    rows = {number: row for number, row in part.rows.items() if conflicts[number] not in covered}
    for number, clique in enumerate(cliques, len(part.rows)):
        require(len(clique) >= 2, "a clique is too small")
        with_zero = sum(1 - flag for _, flag in clique)
        terms = [(vertex, 2 * flag - 1) for vertex, flag in clique]
        rows[number] = normalised(terms, -with_zero, 1 - with_zero)
    return dataclasses.replace(part, rows=rows)


def read_tightening(payload: Payload, part: Subproblem, seen: set[str]) -> Subproblem:
    if payload.flag():
        seen.add("flow")
        require(not part.rows, "a flow needs a problem without rows")
        part = part.collapsed(read_flow(payload, part.graph))
    if forced := read_forcings(payload, part):
        seen.add("forcings")
        part = part.collapsed(forced)
    if cliques := payload.many(lambda: payload.literals(part.graph.size)):
        seen.add("cliques")
        part = with_cliques(part, cliques)
    return part
