"""The records that bound a whole block. Each returns its bound, or None if no cut is allowed."""

import itertools
from collections.abc import Iterable

import numpy as np

from .encoding import Literal, Payload, require
from .graph import Subproblem
from .rows import Row

# A vertex's variable, and its y in each state of that.
Seat = tuple[int, list[int]]
Table = tuple[set[int], np.ndarray]


def one_hot_states(row: Row) -> list[Literal]:
    is_unit = not row.products and {abs(a) for a in row.terms.values()} == {1}
    rises = row.lower == row.upper == row.least + 1
    require(is_unit and (rises or row.lower == row.upper == row.most - 1), "a row is not one-hot")
    return [(vertex, int((a > 0) == rises)) for vertex, a in sorted(row.terms.items())]


def read_seats(payload: Payload, part: Subproblem) -> tuple[dict[int, Seat], set[int], list[int]]:
    """The seats, the rows that are groups, and the order of the variables."""
    held, groups = payload.below(part.graph.size), payload.many(payload.integer)
    require(held == 0 or all(row.redundant for row in part.rows.values()), "vertex 0 is not held")
    seats: dict[int, Seat] = {held: (held, [0])}
    for states in (one_hot_states(part.row(number)) for number in groups):
        for own, (vertex, y) in enumerate(states):
            require(vertex not in seats, "two groups share a vertex")
            seats[vertex] = states[0][0], [y ^ (state != own) for state in range(len(states))]
    seats = {v: seats.get(v, (v, [0, 1])) for v in range(part.graph.size)}
    order = payload.indices(part.graph.size)
    variables = {variable for variable, _ in seats.values()} - {held}
    require(sorted(order) == sorted(variables), "the order is not one of the variables")
    return seats, set(groups), [*order, held]


def elimination(payload: Payload, part: Subproblem) -> int | None:
    """Tables have an axis for each variable of their scope, in ascending order."""
    seats, groups, order = read_seats(payload, part)
    broken = -(2**200)

    def widened(table: Table, scope: set[int]) -> np.ndarray:
        shape = [len(seats[v][1]) if v in table[0] else 1 for v in sorted(scope)]
        return table[1].reshape(shape)

    def ys(vertices: Iterable[int]) -> tuple[set[int], dict[int, np.ndarray]]:
        own = {v: ({seats[v][0]}, np.array(seats[v][1], dtype=object)) for v in vertices}
        scope = {seats[v][0] for v in own}
        return scope, {v: widened(table, scope) for v, table in own.items()}

    tables = [({v}, np.zeros(len(seats[v][1]), dtype=object)) for v in order]
    for u, v, weight in part.graph.edges():
        scope, y = ys((u, v))
        tables.append((scope, weight * (y[u] ^ y[v])))
    for row in (row for number, row in part.rows.items() if number not in groups):
        scope, y = ys({0, *row.vertices()})
        total = y[0] + sum(a * y[v] for v, a in row.terms.items())
        total = total + sum(q * y[u] * y[v] for (u, v), q in row.products.items())
        tables.append((scope, broken * ((total < row.lower) | (total > row.upper)).astype(object)))
    for variable in order:
        own = [table for table in tables if variable in table[0]]
        scope = set().union(*(table[0] for table in own))
        total = sum(widened(table, scope) for table in own)
        best = np.array(total.max(axis=sorted(scope).index(variable)), dtype=object)
        tables = [table for table in tables if variable not in table[0]]
        tables.append((scope - {variable}, best))
    weight = sum(table[1].item() for table in tables)
    return weight if weight > broken // 2 else None


def linear_weights(part: Subproblem) -> dict[int, int] | None:
    return part.graph.neighbours[0] if all(u == 0 for u, _, _ in part.graph.edges()) else None


def ends_in_conflict(rows: list[Row], ys: dict[int, int]) -> bool:
    """Propagate from `ys`, until a row cannot hold or none forces any more."""
    while True:
        known = len(ys)
        for row in rows:
            free = {v: a for v, a in row.terms.items() if v not in ys}
            fixed = sum(a * ys[v] for v, a in row.terms.items() if v in ys)
            rise = row.upper - fixed - sum(a for a in free.values() if a < 0)
            fall = fixed + sum(a for a in free.values() if a > 0) - row.lower
            if min(rise, fall) < 0:
                return True
            ys |= {v: int(a > 0) for v, a in free.items() if abs(a) > fall}
            ys |= {v: int(a < 0) for v, a in free.items() if abs(a) > rise}
        if len(ys) == known:
            return False


def clauses(payload: Payload, part: Subproblem) -> int:
    bound, weights = payload.integer(), linear_weights(part)
    rows = [row for row in part.rows.values() if not row.products]
    if weights is not None:
        rows.append(Row(weights, bound + 1, part.graph.positive_sum()))
    for clause in [*payload.many(lambda: set(payload.literals(part.graph.size))), set()]:
        if len({vertex for vertex, _ in clause}) == len(clause):
            denied = {vertex: 1 - flag for vertex, flag in clause}
            require(ends_in_conflict(rows, denied), "a clause does not follow")
            terms = {vertex: 2 * flag - 1 for vertex, flag in clause}
            rows.append(Row(terms, 1 - sum(1 - flag for _, flag in clause), len(clause)))
    return bound


def packing(payload: Payload, part: Subproblem) -> int:
    bound, weights = payload.integer(), linear_weights(part)
    require(weights is not None, "a packing's objective has products")
    rivals: dict[int, set[int]] = {v: set() for v in range(part.graph.size)}
    for row in part.rows.values():
        for u, v in itertools.permutations(row.terms, 2):
            if row.excludes((u, 1), (v, 1)):
                rivals[u].add(v)

    def heaviest(candidates: list[int]) -> int:
        sets = (
            weights[v] + heaviest([u for u in candidates[:place] if u not in rivals[v]])
            for place, v in enumerate(candidates)
        )
        return max(sets, default=0)

    require(heaviest([v for v, w in weights.items() if w > 0]) <= bound, "a packing is heavier")
    return bound


BLOCK_RECORDS = {9: elimination, 10: clauses, 11: packing}
