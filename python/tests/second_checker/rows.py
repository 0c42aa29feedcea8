"""Linear rows on the sides of the vertices."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .encoding import Collapse, Literal


@dataclass(frozen=True)
class Row:
    """lower ≤ Σ a·y ≤ upper, where y is 1 at the vertices opposite vertex 0."""

    terms: dict[int, int]
    lower: int
    upper: int

    @property
    def least(self) -> int:
        return sum(a for a in self.terms.values() if a < 0)

    @property
    def most(self) -> int:
        return sum(a for a in self.terms.values() if a > 0)

    @property
    def redundant(self) -> bool:
        return (self.lower, self.upper) == (self.least, self.most)

    def clamped(self) -> "Row":
        return Row(self.terms, max(self.lower, self.least), min(self.upper, self.most))

    def negated(self) -> "Row":
        return Row({v: -a for v, a in self.terms.items()}, -self.upper, -self.lower)

    def holds(self, sides: Sequence[int]) -> bool:
        total = sum(a for v, a in self.terms.items() if sides[v] != sides[0])
        return self.lower <= total <= self.upper

    def moved(self, places: Sequence[Literal]) -> "Row":
        """The row after each vertex has gone to its place: a class, and whether it is opposite."""
        shift = sum(a for v, a in self.terms.items() if places[v][1])
        terms = [(places[v][0], -a if places[v][1] else a) for v, a in self.terms.items()]
        return normalised(terms, self.lower - shift, self.upper - shift)

    def excludes(self, first: Literal, second: Literal) -> bool:
        if first[0] == second[0]:
            return False
        if (0, 1) in (first, second):
            return True
        least, most = self.least, self.most
        for vertex, flag in (first, second):
            a = self.terms.get(vertex, 0)
            least += a * flag - min(a, 0)
            most += a * flag - max(a, 0)
        return most < self.lower or least > self.upper

    def forces(self, collapse: Collapse) -> bool:
        u, v, opposite = collapse
        return all(self.excludes((u, side), (v, side ^ opposite ^ 1)) for side in (0, 1))

    def coarse(self) -> "Row":
        largest = max(map(abs, self.terms.values()), default=0)
        unit = 2 ** max(0, largest.bit_length() - 20)
        remainders = sum(a % unit for a in self.terms.values())
        terms = {v: a // unit for v, a in self.terms.items() if a // unit}
        return Row(terms, -((remainders - self.lower) // unit), self.upper // unit).clamped()


def normalised(terms: Iterable[tuple[int, int]], lower: int, upper: int) -> Row:
    sums: Counter[int] = Counter()
    for vertex, a in terms:
        sums[vertex] += a
    divisor = math.gcd(*(a for v, a in sums.items() if v != 0)) or 1
    kept = {v: a // divisor for v, a in sorted(sums.items()) if v != 0 and a != 0}
    return Row(kept, -(-lower // divisor), upper // divisor).clamped()


def tied_vertices(rows: Iterable[Row]) -> set[int]:
    return {vertex for row in rows if not row.redundant for vertex in (0, *row.terms)}
