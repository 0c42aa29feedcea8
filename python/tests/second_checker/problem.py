"""A problem as plain data, and the graph that a certificate speaks of."""

import hashlib
import itertools
import math
import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from .graph import Graph
from .rows import Row, normalised

Number = int | Fraction
Change = Callable[[Number], Number]
TEN = Fraction(10)


@dataclass(frozen=True)
class Constraint:
    """lower ≤ Σ a·state ≤ upper, over pairs (variable, a). A missing limit is None.

    In a QUBO the sum may also have `products` (i, j, q) of two variables.
    """

    terms: Sequence[tuple[int, Number]]
    lower: Number | None = None
    upper: Number | None = None
    scale: int = 0
    products: Sequence[tuple[int, int, Number]] = ()

    @property
    def coefficients(self) -> list[Number]:
        return [entry[-1] for entry in (*self.terms, *self.products)]

    def widened(self, tolerance: Fraction, scale: int) -> "Constraint":
        room = tolerance * sum(map(abs, self.coefficients))
        widened = self.with_limits(lambda lower: lower - room, lambda upper: upper + room)
        return replace(widened, scale=scale)

    def on_bits(self) -> "Constraint":
        """The same for x, where the states are the spins 2x − 1."""

        def moved(limit: Number) -> Number:
            return Fraction(limit + sum(self.coefficients), 2)

        return self.with_limits(moved, moved)

    def with_limits(self, of_lower: Change, of_upper: Change) -> "Constraint":
        lower = None if self.lower is None else of_lower(self.lower)
        return replace(
            self, lower=lower, upper=None if self.upper is None else of_upper(self.upper)
        )

    def holds(self, states: Sequence[int]) -> bool:
        total = sum(a * states[variable] for variable, a in self.terms)
        total += sum(q * states[i] * states[j] for i, j, q in self.products)
        return (self.lower is None or self.lower <= total) and (
            self.upper is None or total <= self.upper
        )


@dataclass(frozen=True)
class Problem:
    """`kind` is maxcut, qubo or ising, and `sense` is max or min.

    A term (i, i, c) is linear. Every number is a decimal of fewer than 26 digits.
    """

    kind: str
    sense: str
    variables: int
    terms: Sequence[tuple[int, int, Number]]
    offset: Number = 0
    constraints: Sequence[Constraint] = ()

    @property
    def sign(self) -> int:
        return 1 if self.sense == "max" else -1

    def objective(self, states: Sequence[int]) -> Fraction:
        total = Fraction(self.offset)
        for i, j, coefficient in self.terms:
            if self.kind == "maxcut":
                total += coefficient * (states[i] != states[j])
            else:
                total += coefficient * states[i] * (1 if i == j else states[j])
        return total


def common_exponent(numbers: Iterable[Number]) -> int:
    """The largest g such that every number is a multiple of 10^g, or 0 if all are zero."""
    exponents = []
    for number in filter(None, numbers):
        exponent = -number.denominator.bit_length()
        if (number / TEN**exponent).denominator != 1:
            raise ValueError(f"{number} is no decimal")
        while (number / TEN ** (exponent + 1)).denominator == 1:
            exponent += 1
        exponents.append(exponent)
    return min(exponents, default=0)


def plain_decimal(number: Number) -> str:
    places = max(0, -common_exponent([number]))
    digits = str(int(abs(number) * 10**places)).rjust(places + 1, "0")
    text = f"{digits[:-places]}.{digits[-places:]}" if places else digits
    return f"-{text}" if number < 0 else text


def in_whole_numbers(
    terms: list[tuple[int, int]], lower: int, upper: int, scale: int
) -> Row | None:
    """The row with rounded coefficients, if it allows the same cuts."""
    sizes = [abs(a) for _, a in terms if a]
    if not scale or not sizes or scale * sum(sizes) > 10**36:
        return None
    largest = max(sizes)
    whole = [(v, math.floor(Fraction(scale * a, largest) + Fraction(1, 2))) for v, a in terms]
    errors = [scale * a - largest * k for (_, a), (_, k) in zip(terms, whole, strict=True)]
    below, above = sum(e for e in errors if e < 0), sum(e for e in errors if e > 0)
    new_upper = sum(abs(k) for _, k in whole)
    new_lower = -new_upper
    if lower > sum(a for _, a in terms if a < 0):
        new_lower = math.ceil(Fraction(scale * lower - above, largest))
        if largest * new_lower + below < scale * lower:
            return None
    if upper < sum(a for _, a in terms if a > 0):
        new_upper = (scale * upper - below) // largest
        if largest * new_upper + above > scale * upper:
            return None
    return normalised(whole, new_lower, new_upper)


def constraint_row(constraint: Constraint, on_spins: bool) -> Row:
    unit = TEN ** common_exponent(constraint.coefficients)
    terms = [(variable + 1, int(a / unit)) for variable, a in constraint.terms]
    products = [((i + 1, j + 1), int(q / unit)) for i, j, q in constraint.products]
    total = sum(abs(a) for _, a in (*terms, *products))
    lower = -total if constraint.lower is None else math.ceil(constraint.lower / unit)
    upper = total if constraint.upper is None else math.floor(constraint.upper / unit)
    lower, upper = (max(-total - 1, min(limit, total + 1)) for limit in (lower, upper))
    if on_spins:
        shift = sum(a for _, a in terms)
        terms, lower, upper = [(v, -2 * a) for v, a in terms], lower - shift, upper - shift
    whole = None if products else in_whole_numbers(terms, lower, upper, constraint.scale)
    return whole or normalised(terms, lower, upper, products)


def problem_rows(problem: Problem) -> dict[int, Row]:
    by_terms: dict[tuple[object, ...], Row] = {}
    for constraint in problem.constraints:
        row = constraint_row(constraint, problem.kind == "ising")
        if next(iter(row.coefficients), 0) < 0:
            row = row.negated()
        if not row.redundant:
            key = (*row.terms.items(), *row.products.items())
            earlier = by_terms.get(key, row)
            lower, upper = max(row.lower, earlier.lower), min(row.upper, earlier.upper)
            by_terms[key] = replace(row, lower=lower, upper=upper)
    return dict(enumerate(by_terms.values()))


class Mapping:
    """A problem's graph and rows, with objective = base + factor · cut weight."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.shift = 0 if problem.kind == "maxcut" and not problem.constraints else 1
        self.rows = problem_rows(problem)
        self.graph = Graph(problem.variables + self.shift)

        unit = TEN ** common_exponent(c for _, _, c in problem.terms)
        total = sum(abs(c) for _, _, c in problem.terms) * (3 if problem.kind == "qubo" else 1)
        while total > 28 * 10**16 * unit:
            unit *= 10
        rounded = 0
        for i, j, coefficient in problem.terms:
            exact = problem.sign * coefficient / unit
            size = math.floor(abs(exact) + Fraction(1, 2))
            rounded += size != abs(exact)
            self.add_term(i + self.shift, j + self.shift, size if exact > 0 else -size)

        self.base = Fraction(problem.offset)
        self.factor = problem.sign * unit
        self.widening = rounded * unit / 2
        if problem.kind == "qubo":
            self.factor /= 2
        elif problem.kind == "ising":
            self.base = problem.objective([1] * problem.variables)
            self.factor *= 2
            self.widening *= 2

    def add_term(self, u: int, v: int, weight: int) -> None:
        if self.problem.kind == "maxcut":
            self.graph.add(u, v, weight)
        elif self.problem.kind == "qubo":
            self.graph.add(0, u, weight)
            self.graph.add(0, v, weight)
            self.graph.add(u, v, -weight)
        else:
            self.graph.add(0 if u == v else u, v, -weight)

    def bound(self, weight: int) -> Fraction:
        """What a bound on the cut weight means for the objective."""
        return self.base + self.factor * weight + self.problem.sign * self.widening

    def states(self, sides: Sequence[int]) -> list[int]:
        opposite = [side ^ sides[0] for side in sides[self.shift :]]
        return [1 - 2 * y for y in opposite] if self.problem.kind == "ising" else opposite

    def fingerprint(self) -> bytes:
        base, factor = plain_decimal(self.base), plain_decimal(self.factor)
        digest = hashlib.sha256(f"{self.problem.kind} {base} {factor} {self.graph.size}\n".encode())
        for edge in self.graph.edges():
            digest.update(struct.pack("<IIq", *edge))
        for row in sorted(self.rows.values(), key=lambda row: bool(row.products)):
            products = (f"{u}*{v} {q}" for (u, v), q in row.products.items())
            numbers = [row.lower, row.upper, *itertools.chain(*row.terms.items()), *products]
            digest.update(" ".join(map(str, numbers)).encode() + b"\n")
        return digest.digest()
