"""The dual points of the SDP and Cycles actions. Floating point only proposes."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .encoding import Collapse, Payload, Rejected, require
from .graph import Subproblem
from .inequalities import read_inequalities
from .rows import Pair

Vector = dict[int, int]


@dataclass(frozen=True)
class DualPoint:
    """A proved bound, and collapses with a bound each on the cuts that break them."""

    bound: int
    collapses: list[Collapse]
    discarded: list[int]


def whole_numbers(array: np.ndarray) -> np.ndarray:
    """Round to Python's integers, on which numpy computes exactly."""
    require(np.isfinite(array).all(), "floating point has no proposal")
    return np.frompyfunc(round, 1, 1)(array)


def require_semidefinite(matrix: np.ndarray, unit: int) -> None:
    try:
        proposal = np.linalg.cholesky(matrix.astype(float) - np.eye(len(matrix)) * unit / 2)
    except np.linalg.LinAlgError:
        raise Rejected("a slack matrix has no Cholesky factor") from None
    factor = whole_numbers(proposal * 2.0**60)
    rest = matrix * 4**60 - factor @ factor.T
    dominant = 2 * rest.diagonal() >= np.abs(rest).sum(axis=1)
    require(dominant.all(), "a slack matrix is not proved semidefinite")


def least_when_broken(matrix: np.ndarray, collapse: Collapse) -> Fraction:
    """Bound xᵀSx over the x that break a collapse, by xᵀSx ≥ (zᵀSx)² / zᵀSz with z near S⁻¹d."""
    u, v, opposite = collapse
    require(u != v, "a collapse repeats its vertex")
    sign = 1 if opposite else -1
    direction = np.zeros(len(matrix))
    direction[u], direction[v] = 1, sign
    proposal = np.linalg.solve(matrix.astype(float), direction)
    z = whole_numbers(proposal / np.abs(proposal).max() * 2.0**60)
    image = matrix @ z
    stray = sum(abs(entry) for vertex, entry in enumerate(image) if vertex not in (u, v))
    product = abs(image[u] + sign * image[v]) - stray
    return Fraction(product**2, z @ image) if product > 0 else Fraction(0)


def form(part: Subproblem, code: int) -> Vector:
    if code % 2 == 0:
        vertex, flag = divmod(code // 2, 2)
        require(0 <= vertex < part.graph.size, "a form names no vertex")
        return {0: 1, vertex: 1 - 2 * flag} if vertex else {0: 2 - 2 * flag}
    row = part.row(code // 4).coarse()
    require(not row.products, "a quadratic row has no form")
    total = sum(row.terms.values())
    if code % 4 == 1:
        return {0: total - 2 * row.lower} | {v: -a for v, a in row.terms.items()}
    return {0: 2 * row.upper - total} | row.terms


def always_zero(part: Subproblem, first: int, second: int) -> bool:
    if first % 2 == 0 and second % 2 == 0:
        one, other = divmod(first // 2, 2), divmod(second // 2, 2)
        rows = (row for row in part.rows.values() if one[0] in row.terms and other[0] in row.terms)
        return any(
            one[0] in row.terms and other[0] in row.terms and row.excludes(one, other)
            for row in (row.coarse() for row in rows)
        )
    if first % 4 == 1 and second == first + 2:
        row = part.row(first // 4).coarse()
        return row.upper - row.lower <= 1
    return False


def read_products(payload: Payload, part: Subproblem, seen: set[str]) -> np.ndarray:
    """The sum of all fhᵀ + hfᵀ, in units of the multipliers."""
    size = part.graph.size
    products = np.zeros((size, size), dtype=object)
    for _ in range(payload.count()):
        first, partner = payload.integer(), np.zeros(size, dtype=object)
        for _ in range(payload.count()):
            second, multiplier = payload.integer(), payload.integer()
            seen.add("product" if multiplier >= 0 else "free product")
            require(multiplier >= 0 or always_zero(part, first, second), "a product is not zero")
            for vertex, entry in form(part, second).items():
                partner[vertex] += multiplier * entry
        for vertex, entry in form(part, first).items():
            products[vertex] += entry * partner
    for _ in range(payload.count()):
        seen.add("equation")
        number, multipliers = payload.integer(), payload.many(payload.integer)
        row = part.row(number).coarse()
        require(row.lower == row.upper and len(multipliers) == size, "an equation is malformed")
        for vertex, entry in form(part, 4 * number + 1).items():
            products[vertex] += entry * np.array(multipliers, dtype=object)
    return products + products.T


def read_row_multipliers(
    payload: Payload, part: Subproblem
) -> Iterator[tuple[int, dict[Pair, int], int]]:
    """Each multiplier, with its coarse row on pairs and the limit that it presses on."""
    for _ in range(payload.count()):
        row, multiplier = part.row(payload.integer()).coarse(), payload.integer()
        pairs, factor = row.on_pairs()
        yield multiplier, pairs, factor * (row.lower if multiplier > 0 else row.upper)


def read_sdp(payload: Payload, part: Subproblem, action: str, seen: set[str]) -> DualPoint:
    size, with_rows = part.graph.size, action != "sdp"
    bound, exponent = payload.integer(), payload.integer()
    require(abs(exponent) <= 62 and size <= 2048, "an SDP is out of range")
    diagonal = payload.many(payload.integer)
    require(len(diagonal) == size, "a diagonal has the wrong length")

    duals = np.diag(np.array(diagonal, dtype=object))
    total = sum(diagonal)
    for multiplier, literals in read_inequalities(payload, size):
        require(multiplier >= 0, "a multiplier is negative")
        require(len(literals) % 2 == 1 and len(literals) <= 63, "an inequality has a wrong length")
        b: Counter[int] = Counter()
        for vertex, flag in literals:
            b[vertex] += 1 - 2 * flag
        total += multiplier * (sum(entry**2 for entry in b.values()) - 1)
        for u in b:
            for v in b.keys() - {u}:
                duals[u, v] -= multiplier * b[u] * b[v]
    if with_rows:
        duals -= read_products(payload, part, seen)
    if action == "sdp with quadratic rows":
        for multiplier, pairs, limit in read_row_multipliers(payload, part):
            duals[0, 0] += 2 * multiplier * (2 * limit - sum(pairs.values()))
            for (u, v), e in pairs.items():
                duals[u, v] += multiplier * e
                duals[v, u] += multiplier * e

    # The matrix is S times `scale`, in which 2^exponent is `unit`.
    unit, scale = 2 ** max(exponent, 0), 2 ** max(-exponent, 0)
    matrix = duals * unit
    for u, v, weight in part.graph.edges():
        matrix[u, v] += weight * scale
        matrix[v, u] += weight * scale
    require_semidefinite(matrix, unit)
    weights = part.graph.positive_sum() + part.graph.negative_sum()
    exact = part.constant + (2 * weights + Fraction(total * unit, scale)) / 4
    require(math.floor(exact) <= bound, "an SDP does not prove its bound")

    collapses = payload.collapses(size) if with_rows else []
    if collapses:
        seen.add("sdp fixing")
    losses = [least_when_broken(matrix, collapse) / (4 * scale) for collapse in collapses]
    return DualPoint(bound, collapses, [math.floor(exact - loss) for loss in losses])


def read_cycles(payload: Payload, part: Subproblem, action: str, seen: set[str]) -> DualPoint:
    size = part.graph.size
    bound, exponent = payload.integer(), payload.integer()
    require(-60 <= exponent <= 0, "an exponent is out of range")
    scale = 2**-exponent
    reduced = Counter({frozenset((u, v)): weight * scale for u, v, weight in part.graph.edges()})
    total = part.constant * scale
    for _ in range(payload.count()):
        multiplier, walk = payload.integer(), payload.literals(size)
        marked = sum(flag for _, flag in walk)
        require(multiplier >= 0 and marked % 2 == 1, "a cycle is no valid inequality")
        total += multiplier * (marked - 1)
        for (u, flag), (v, _) in zip(walk, walk[1:] + walk[:1], strict=True):
            require(u != v, "a step stands still")
            reduced[frozenset((u, v))] += -multiplier if flag else multiplier
    if action == "cycles with rows":
        for multiplier, pairs, limit in read_row_multipliers(payload, part):
            total -= multiplier * limit
            for pair, e in pairs.items():
                reduced[frozenset(pair)] += multiplier * e
    total += sum(max(0, r) for r in reduced.values())
    require(total // scale <= bound, "cycles do not prove their bound")

    collapses = payload.collapses(size)
    if collapses:
        seen.add("cycle fixing")
    losses = [max(0, reduced[frozenset((u, v))] * (1 if o else -1)) for u, v, o in collapses]
    return DualPoint(bound, collapses, [(total - loss) // scale for loss in losses])
