"""The dual point of the Linear action."""

import math
from collections import Counter
from fractions import Fraction

from .duals import DualPoint
from .encoding import Payload, require
from .graph import Subproblem

# A polynomial in y: a coefficient for each set of vertices other than 0.
Polynomial = Counter[frozenset[int]]
ONE: frozenset[int] = frozenset()


def y_of(vertex: int) -> Polynomial:
    return Counter({frozenset([vertex]): 1} if vertex else {})


def add_product(total: Polynomial, factor: Fraction, left: Polynomial, right: Polynomial) -> None:
    for first, a in left.items():
        for second, b in right.items():
            total[first | second] += factor * a * b


def form(part: Subproblem, code: int) -> Polynomial:
    if code % 2 == 0:
        vertex, flag = divmod(code // 2, 2)
        require(0 <= vertex < part.graph.size, "a form names no vertex")
        complement = Counter({ONE: 1})
        complement.subtract(y_of(vertex))
        return y_of(vertex) if flag else complement
    row = part.row(code // 4).coarse()
    require(not row.products, "a quadratic row has no form")
    sign, limit = (1, row.lower) if code % 4 == 1 else (-1, row.upper)
    return Counter({ONE: -sign * limit} | {frozenset([v]): sign * a for v, a in row.terms.items()})


def read_linear(payload: Payload, part: Subproblem, action: str, seen: set[str]) -> DualPoint:
    bound, exponent = payload.integer(), payload.integer()
    require(abs(exponent) <= 60, "an exponent is out of range")
    total: Polynomial = Counter({ONE: part.constant})
    for u, v, weight in part.graph.edges():
        add_product(total, weight, y_of(u), form(part, 4 * v))
        add_product(total, weight, y_of(v), form(part, 4 * u))
    for _ in range(payload.count()):
        state = payload.integer()
        require(state % 2 == 0, "a product does not start with a state")
        for _ in range(payload.count()):
            code, multiplier = payload.integer(), payload.integer()
            require(multiplier >= 0, "a multiplier is negative")
            if state and code % 2:
                seen.add("state times row")
            factor = multiplier * Fraction(2) ** exponent
            add_product(total, factor, form(part, state), form(part, code))
    exact = total[ONE] + sum(max(0, a) for vertices, a in total.items() if vertices)
    require(math.floor(exact) <= bound, f"a {action} dual point does not prove its bound")

    collapses = payload.collapses(part.graph.size)
    require(all(u == 0 and v != 0 for u, v, _ in collapses), "a collapse is not into vertex 0")
    if collapses:
        seen.add("linear fixing")
    losses = [max(0, total[frozenset([v])] * (1 if one else -1)) for _, v, one in collapses]
    return DualPoint(bound, collapses, [math.floor(exact - loss) for loss in losses])
