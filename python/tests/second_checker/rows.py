"""Linear and quadratic rows on the sides of the vertices."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from .encoding import Collapse, Literal

Pair = tuple[int, int]


def sums_by_sign(numbers: Iterable[int]) -> tuple[int, int]:
    listed = list(numbers)
    return sum(a for a in listed if a < 0), sum(a for a in listed if a > 0)


@dataclass(frozen=True)
class Row:
    """lower ≤ Σ a·y + Σ q·y·y ≤ upper, where y is 1 at the vertices opposite vertex 0."""

    terms: dict[int, int]
    lower: int
    upper: int
    products: dict[Pair, int] = field(default_factory=dict)

    @property
    def coefficients(self) -> list[int]:
        return [*self.terms.values(), *self.products.values()]

    def on_pairs(self) -> tuple[dict[Pair, int], int]:
        """The coefficient of each cut pair, and the factor by which the sum was multiplied."""
        factor = 2 if self.products else 1
        pairs = Counter({(0, v): factor * a for v, a in self.terms.items()})
        for (u, v), q in self.products.items():
            pairs.update({(0, u): q, (0, v): q, (u, v): -q})
        return dict(pairs), factor

    def range(self) -> tuple[int, int]:
        if not self.products:
            return sums_by_sign(self.terms.values())
        least, most = sums_by_sign(self.on_pairs()[0].values())
        return -(-least // 2), most // 2

    @property
    def least(self) -> int:
        return self.range()[0]

    @property
    def most(self) -> int:
        return self.range()[1]

    @property
    def redundant(self) -> bool:
        return (self.lower, self.upper) == self.range()

    @property
    def contradictory(self) -> bool:
        least, most = sums_by_sign(self.coefficients)
        return max(self.lower, least) > min(self.upper, most)

    def clamped(self) -> "Row":
        least, most = self.range()
        return Row(self.terms, max(self.lower, least), min(self.upper, most), self.products)

    def negated(self) -> "Row":
        products = {pair: -q for pair, q in self.products.items()}
        return Row({v: -a for v, a in self.terms.items()}, -self.upper, -self.lower, products)

    def holds(self, sides: Sequence[int]) -> bool:
        y = [side ^ sides[0] for side in sides]
        total = sum(a * y[v] for v, a in self.terms.items())
        total += sum(q * y[u] * y[v] for (u, v), q in self.products.items())
        return self.lower <= total <= self.upper

    def moved(self, places: Sequence[Literal]) -> "Row":
        """The row after each vertex has gone to its place: a class, and whether it is opposite."""
        linear = [(places[v], a) for v, a in self.terms.items()]
        products = []
        for (u, v), q in self.products.items():
            # With its flag f, a vertex has f + (1 − 2f)·y.
            (a, a_flag), (b, b_flag) = places[u], places[v]
            linear += [(places[v], q * a_flag), ((a, 0), q * (1 - 2 * a_flag) * b_flag)]
            products.append(((a, b), q * (1 - 2 * a_flag) * (1 - 2 * b_flag)))
        shift = sum(a for (_, flag), a in linear if flag)
        terms = [(vertex, -a if flag else a) for (vertex, flag), a in linear]
        return normalised(terms, self.lower - shift, self.upper - shift, products)

    def excludes(self, first: Literal, second: Literal) -> bool:
        if first[0] == second[0] or self.products:
            return False
        if (0, 1) in (first, second):
            return True
        least, most = self.range()
        for vertex, flag in (first, second):
            a = self.terms.get(vertex, 0)
            least += a * flag - min(a, 0)
            most += a * flag - max(a, 0)
        return most < self.lower or least > self.upper

    def forces(self, collapse: Collapse) -> bool:
        u, v, opposite = collapse
        if not self.products:
            return all(self.excludes((u, side), (v, side ^ opposite ^ 1)) for side in (0, 1))
        places = [(vertex, 0) for vertex in range(max(u, v, *self.vertices()) + 1)]
        places[max(u, v)] = (min(u, v), 1 - opposite)
        return u != v and self.moved(places).contradictory

    def vertices(self) -> set[int]:
        return {*self.terms, *(vertex for pair in self.products for vertex in pair)}

    def coarse(self) -> "Row":
        largest = max(map(abs, self.coefficients), default=0)
        unit = 2 ** max(0, largest.bit_length() - 20)
        remainders = sum(a % unit for a in self.coefficients)
        terms = {v: a // unit for v, a in self.terms.items()}
        products = {pair: q // unit for pair, q in self.products.items()}
        lower, upper = -((remainders - self.lower) // unit), self.upper // unit
        return Row(terms, lower, upper, products).clamped()


def normalised(
    terms: Iterable[tuple[int, int]],
    lower: int,
    upper: int,
    products: Iterable[tuple[Pair, int]] = (),
) -> Row:
    sums: Counter[Pair] = Counter()
    for (u, v), a in (*(((v, v), a) for v, a in terms), *products):
        sums[min(u, v), max(u, v)] += a
    kept = {pair: a for pair, a in sorted(sums.items()) if pair[0] != 0 and a != 0}
    divisor = math.gcd(*kept.values()) or 1
    linear = {u: a // divisor for (u, v), a in kept.items() if u == v}
    quadratic = {(u, v): q // divisor for (u, v), q in kept.items() if u != v}
    return Row(linear, -(-lower // divisor), upper // divisor, quadratic).clamped()


def tied_vertices(rows: Iterable[Row]) -> set[int]:
    return {vertex for row in rows if not row.redundant for vertex in (0, *row.vertices())}
