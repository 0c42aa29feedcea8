"""The Penalties record, which replaces the problem by a QUBO with constraints."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from .encoding import Literal, Payload, require
from .problem import TEN, Constraint, Mapping, Number, Problem, common_exponent
from .tree import ACTIONS, Block

Affine = tuple[int, Sequence[tuple[int, int]]]  # a constant, and pairs (variable, coefficient)


class Quadratic:
    """A function of 0/1 variables. The key (i, i) is linear."""

    def __init__(self) -> None:
        self.constant = Fraction(0)
        self.terms: defaultdict[tuple[int, int], Fraction] = defaultdict(Fraction)

    def copy(self) -> "Quadratic":
        other = Quadratic()
        other.constant, other.terms = self.constant, self.terms.copy()
        return other

    def add_product(self, weight: Number, first: Affine, second: Affine) -> None:
        self.constant += weight * first[0] * second[0]
        for (constant, _), (_, terms) in ((first, second), (second, first)):
            for i, a in terms:
                self.terms[i, i] += weight * constant * a
        for (i, a), (j, b) in itertools.product(first[1], second[1]):
            self.terms[min(i, j), max(i, j)] += weight * a * b

    def drop(self, variables: set[int]) -> Fraction:
        """Drop every term with one of these variables, and return the sum of their sizes."""
        pairs = [pair for pair in self.terms if variables.intersection(pair)]
        return sum((abs(self.terms.pop(pair)) for pair in pairs), Fraction(0))

    def qubo(self, variables: int, constraints: Sequence[Constraint] = ()) -> Problem:
        terms = [(i, j, c) for (i, j), c in sorted(self.terms.items()) if c]
        return Problem("qubo", "min", variables, terms, self.constant, constraints)


@dataclass(frozen=True)
class Square:
    weight: Fraction
    lower: int
    is_range: int
    terms: list[tuple[int, int]]

    @property
    def upper(self) -> int:
        return self.lower + self.is_range

    def subtract_from(self, function: Quadratic, weight: Fraction) -> None:
        function.add_product(-weight, (-self.lower, self.terms), (-self.upper, self.terms))

    def constraint(self, slacks: set[int]) -> Constraint:
        spare = [a for variable, a in self.terms if variable in slacks]
        return Constraint(
            [(variable, a) for variable, a in self.terms if variable not in slacks],
            self.lower - sum(a for a in spare if a > 0),
            self.upper - sum(a for a in spare if a < 0),
        )

    def fill_slacks(self, slacks: Sequence[int], bits: list[int]) -> None:
        spare = sorted((term for term in self.terms if term[0] in slacks), key=lambda t: -abs(t[1]))
        for variable, a in spare:
            bits[variable] = int(a < 0)
        for variable, a in spare:
            if sum(b * bits[other] for other, b in self.terms) + abs(a) <= self.upper:
                bits[variable] ^= 1


@dataclass(frozen=True)
class Penalties:
    """The new problem, E, and L + P: a bound on f wherever a square's row is broken."""

    problem: Problem
    anchor: int | None
    squares: list[Square]
    slacks: Sequence[int]
    error: Fraction
    when_broken: Fraction | None

    def original_states(self, kind: str, states: Sequence[int]) -> list[int]:
        bits = list(states)
        for square in self.squares:
            square.fill_slacks(self.slacks, bits)
        if self.anchor is not None:
            bits[self.anchor] = 0
        return [2 * x - 1 for x in bits] if kind == "ising" else bits


def minimised_objective(problem: Problem) -> Quadratic:
    function = Quadratic()
    function.constant = Fraction(-problem.sign * problem.offset)
    for i, j, coefficient in problem.terms:
        first: Affine = (0, [(i, 1)])
        second: Affine = (0, [(j, 1)])
        if problem.kind == "maxcut":
            first = second = (0, [(i, 1), (j, -1)])
        elif problem.kind == "ising":
            first, second = (-1, [(i, 2)]), (1, []) if i == j else (-1, [(j, 2)])
        function.add_product(-problem.sign * coefficient, first, second)
    return function


def ascending(items: Sequence[int]) -> bool:
    return all(a < b for a, b in itertools.pairwise(items))


def read_square(payload: Payload, variables: int, unit: Fraction) -> Square:
    weight, lower, is_range = payload.wide() * unit, payload.integer(), payload.flag()
    terms = payload.many(lambda: (payload.below(variables), payload.integer()))
    require(weight > 0 and ascending([v for v, _ in terms]), "a square is malformed")
    return Square(weight, lower, is_range, terms)


def gives_way(function: Quadratic, literal: Literal, holding: Literal) -> bool:
    variable, state = literal
    direction = -1 if state else 1
    worst = Fraction(0)
    for (i, j), coefficient in function.terms.items():
        if i == j == variable:
            worst += direction * coefficient
        elif {i, j} == {variable, holding[0]}:
            worst += direction * coefficient * holding[1]
        elif variable in (i, j):
            worst += max(0, direction * coefficient)
    return worst <= 0 if state else worst < 0


def least_penalty(squares: Sequence[Square], kept: Sequence[Fraction]) -> Fraction:
    penalty = min((s.weight - k) * (1 + s.is_range) for s, k in zip(squares, kept, strict=True))
    columns: defaultdict[int, int] = defaultdict(int)
    for square in squares:
        for variable, a in square.terms:
            columns[variable] += a
    sums = [sum(square.lower for square in squares), *columns.values()]
    in_pairs = not any(s.is_range for s in squares) and all(total % 2 == 0 for total in sums)
    return 2 * penalty if in_pairs else penalty


def read_softened_bound(payload: Payload, softened: Problem, seen: set[str]) -> Fraction:
    if payload.used_up():
        seen.add("penalties without a dual point")
        return Fraction(softened.offset + sum(c for _, _, c in softened.terms if c < 0))
    seen.add("penalties with a dual point")
    action = ACTIONS.get(payload.integer(), "")
    require(action in ("sdp", "sdp with rows"), "the softened bound is no SDP action")
    mapping = Mapping(softened)
    block = Block(mapping.graph, {}, 1, set())
    root, bound = block.root, block.open[()].bound
    point = block.read_dual_point(action, payload, root)
    return mapping.bound(max(min(bound, point.bound), block.ceiling))


def read_penalties(payload: Payload, problem: Problem, seen: set[str]) -> Penalties:
    size = problem.variables
    unit = TEN ** (common_exponent(c for _, _, c in problem.terms) - 1)
    anchor = payload.optional(lambda: payload.below(size))
    squares = payload.many(lambda: read_square(payload, size, unit))
    slacks = payload.indices(size)
    conflicts = payload.many(lambda: (payload.literal(size), payload.literal(size)))
    kept = [payload.wide() * unit for _ in squares]

    require(anchor is None or problem.kind == "maxcut", "only a graph has an anchor")
    require(not (squares and conflicts), "there are both squares and conflicts")
    require(ascending(slacks), "the slacks do not ascend")
    for constraint in problem.constraints:
        require(anchor is None and not conflicts, "these penalties allow no constraints")
        used = {v for *variables, _ in (*constraint.terms, *constraint.products) for v in variables}
        require(used.isdisjoint(slacks), "a slack is in a constraint")
    parts = {"anchor": anchor is not None, "slacks": slacks, "conflicts": conflicts}
    seen.update(name for name, present in parts.items() if present)

    function = minimised_objective(problem)
    if anchor is not None:
        function.drop({anchor})
    rest, softened = function.copy(), function.copy()
    constraints = [it.on_bits() if problem.kind == "ising" else it for it in problem.constraints]
    for square, weight in zip(squares, kept, strict=True):
        require(0 <= weight <= square.weight, "a kept weight is out of range")
        square.subtract_from(rest, square.weight)
        square.subtract_from(softened, square.weight - weight)
        constraints.append(square.constraint(set(slacks)))
    for first, second in conflicts:
        (i, p), (j, r) = first, second
        require(i < j, "a conflict's variables do not ascend")
        yields = gives_way(function, first, second) or gives_way(function, second, first)
        require(yields, "neither literal of a conflict gives way")
        rest.add_product(-function.terms[i, j], (p - 1, [(i, 1)]), (r - 1, [(j, 1)]))
        constraints.append(Constraint([(i, 2 * p - 1), (j, 2 * r - 1)], upper=p + r - 1))
    error = rest.drop(set(slacks))

    when_broken = None
    if squares:
        when_broken = read_softened_bound(payload, softened.qubo(size), seen)
        when_broken += least_penalty(squares, kept)
    return Penalties(rest.qubo(size, constraints), anchor, squares, slacks, error, when_broken)
