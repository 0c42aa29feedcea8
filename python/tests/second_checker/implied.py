"""The linear constraints that quadratic ones imply."""

from collections.abc import Iterator, Sequence

from .problem import Constraint, constraint_row
from .rows import Row


def of_upper_side(row: Row) -> Iterator[Constraint]:
    members = sorted(row.vertices())

    def total(ones: set[int]) -> int:
        linear = sum(a for v, a in row.terms.items() if v in ones)
        return linear + sum(q for pair, q in row.products.items() if ones.issuperset(pair))

    def product(u: int, v: int) -> int:
        return row.products.get((min(u, v), max(u, v)), 0)

    slopes = {v: 2 * row.terms.get(v, 0) + sum(product(u, v) for u in members) for v in members}
    flipped = {v for v in members if slopes[v] < 0}
    turn = {v: -1 if v in flipped else 1 for v in members}
    room = row.upper - total(flipped)
    a = {v: total(flipped ^ {v}) - total(flipped) for v in members}
    q = {v: sorted(turn[u] * turn[v] * product(u, v) for u in members if u != v) for v in members}

    def fits(m: int) -> bool:
        return sum(sorted(2 * a[v] + sum(q[v][: m - 1]) for v in members)[:m]) <= 2 * room

    k = max(filter(fits, range(1, len(members) + 1)), default=0)
    plane = {v: 2 * a[v] + sum(min(it, 0) for it in q[v][: max(k - 1, 0)]) for v in members}
    for weights, upper in ((dict.fromkeys(members, 1), k), (plane, 2 * room)):
        terms = [(v - 1, turn[v] * weights[v]) for v in members]
        yield Constraint(terms, upper=upper - sum(weights[v] for v in flipped))


def implied_constraints(constraints: Sequence[Constraint]) -> Iterator[Constraint]:
    for constraint in constraints:
        row = constraint_row(constraint, on_spins=False).coarse()
        if row.products and row.lower <= row.upper and len(row.vertices()) <= 300:
            sides = (side for side in (row, row.negated()) if side.upper < side.most)
            for side in sides:
                yield from of_upper_side(side)
