"""The bounds that need no proof: term by term, and by counting."""

import math
from fractions import Fraction

from .graph import Graph
from .problem import Problem
from .rows import Row


def by_terms(problem: Problem) -> Fraction:
    gains = [problem.sign * c for _, _, c in problem.terms]
    best = sum(abs(gain) if problem.kind == "ising" else max(gain, 0) for gain in gains)
    return Fraction(problem.offset + problem.sign * best)


def best_sum(gains: list[int], lower: int, upper: int) -> int:
    ordered = sorted(gains, reverse=True)
    return max(sum(ordered[:count]) for count in range(max(lower, 0), max(upper, 0) + 1))


def family_bound(graph: Graph, family: list[Row]) -> int:
    free = set(range(1, graph.size)).difference(*(row.terms for row in family))
    groups = [(set(row.terms), row.lower, row.upper) for row in family] + [(free, 0, len(free))]

    def gain(v: int) -> int:
        weights = graph.neighbours[v]
        total = sum(weights.values())
        for members, lower, upper in groups:
            own = v in members
            total += best_sum([-weights.get(u, 0) for u in members - {v}], lower - own, upper - own)
        return total

    return sum(best_sum([gain(v) for v in members], *limits) for members, *limits in groups)


def by_counting(graph: Graph, rows: dict[int, Row]) -> int | None:
    linear = [row for row in rows.values() if not row.products]
    waiting = [r for r in linear if r.lower <= r.upper and set(r.terms.values()) == {1}]
    waiting.sort(key=lambda row: (row.lower != row.upper, -len(row.terms)))
    bounds = []
    while waiting and len(bounds) < 4:
        family: list[Row] = []
        for row in waiting:
            if all(row.terms.keys().isdisjoint(other.terms) for other in family):
                family.append(row)
        waiting = [row for row in waiting if row not in family]
        bounds.append(family_bound(graph, family))
    degrees = [sum(weights.values()) for weights in graph.neighbours]
    step = math.gcd(*degrees, *(2 * weight for _, _, weight in graph.edges())) or 1
    return min(bounds) // step * step if bounds else None
