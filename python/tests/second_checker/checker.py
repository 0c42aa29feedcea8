"""The order of the records, and what they prove in the end."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from .encoding import Payload, records, require
from .graph import Graph, Subproblem
from .implied import implied_constraints
from .penalties import Penalties, ascending, read_penalties
from .problem import TEN, Mapping, Problem
from .reductions import REDUCTIONS, reweigh
from .rows import tied_vertices
from .termwise import by_counting, by_terms
from .tightening import read_tightening
from .tree import Block
from .whole import BLOCK_RECORDS

HEADER, REDUCTION, BLOCK, NODE, END, TIGHTENING, PENALTIES, LIST = range(1, 9)
DISCARDS_CUTS = {"penalties", "flow", "forcings", "cliques", "reduction", "follow", "orbital"}


@dataclass(frozen=True)
class Finding:
    """What a certificate proves. `seen` names the parts of the format that it used."""

    status: str
    value: Fraction | None
    bound: Fraction | None
    tolerance: Fraction
    listed: int | None
    complete: bool | None
    seen: frozenset[str]


@dataclass(frozen=True)
class CutList:
    limit: int | None
    distance: int | None
    cuts: list[tuple[int, ...]]


class Checker:
    def __init__(self, problem: Problem, certificate: bytes) -> None:
        self.problem = problem
        self.records = deque((payload.integer(), payload) for payload in records(certificate))
        self.seen: set[str] = set()
        self.mapping = Mapping(problem)
        self.penalties: Penalties | None = None
        self.blocks: list[Block] = []
        self.cut_list: CutList | None = None

    def take(self, *kinds: int) -> Iterator[tuple[int, Payload]]:
        """The next records, for as long as they are of these kinds."""
        while self.records and self.records[0][0] in kinds:
            kind, payload = self.records.popleft()
            yield kind, payload
            payload.finish()

    def take_one(self, kind: int) -> Payload:
        require(self.records and self.records[0][0] == kind, f"record {kind} is missing")
        return self.records.popleft()[1]

    def run(self) -> Finding:
        self.read_header()
        payload = self.take_one(TIGHTENING)
        whole = Subproblem.whole(self.mapping.graph, self.mapping.rows)
        tightened = read_tightening(payload, whole, self.seen)
        payload.finish()

        graph, constant = self.read_reductions(tightened)
        for kind, payload in self.take(BLOCK, NODE, LIST, *BLOCK_RECORDS):
            if kind == BLOCK:
                self.read_block(payload, graph, tightened)
            elif kind == NODE:
                self.blocks[payload.below(len(self.blocks))].read_node(payload)
            elif kind in BLOCK_RECORDS:
                block = self.blocks[payload.below(len(self.blocks))]
                self.seen.add(BLOCK_RECORDS[kind].__name__)
                block.cap_at(BLOCK_RECORDS[kind](payload, block.root))
            else:
                self.read_list(payload)
        require(not any(graph.neighbours), "an edge is in no block")
        require(self.blocks or not tied_vertices(tightened.rows.values()), "a row is in no block")
        return self.read_end(constant)

    def read_header(self) -> None:
        """Read the header, and any penalties after it."""
        payload = self.take_one(HEADER)
        require(payload.integer() == 3, "the version is not 3")
        fingerprint = bytes(payload.indices(256))
        self.read_choices(payload)
        payload.finish()
        require(fingerprint == self.mapping.fingerprint(), "another instance")
        for _, payload in self.take(PENALTIES):
            require(self.penalties is None, "there are two Penalties records")
            self.seen.add("penalties")
            self.penalties = read_penalties(payload, self.problem, self.seen)
            self.mapping = Mapping(self.penalties.problem)

    def read_choices(self, payload: Payload) -> None:
        require((payload.integer(), payload.integer()) == (0, 0), "the choices are unknown")
        payload.below(3)  # What is kept makes no difference to a binary quadratic program.
        constraints, widened = list(self.problem.constraints), []
        for _ in range(payload.count()):
            index, mantissa = payload.below(len(constraints)), payload.integer()
            exponent, scale = payload.integer(), payload.below(2**31)
            require(mantissa > 0 and abs(exponent) < 400, "a tolerance is out of range")
            constraints[index] = constraints[index].widened(mantissa * TEN**exponent, scale)
            widened.append(index)
            self.seen.add("scaled row" if scale else "row tolerance")
        require(ascending(widened), "the tolerances do not ascend")
        constraints += list(implied_constraints(constraints))
        self.problem = replace(self.problem, constraints=constraints)
        self.mapping = Mapping(self.problem)

    def read_reductions(self, tightened: Subproblem) -> tuple[Graph, int]:
        graph, constant = Graph(tightened.graph.size), 2 * tightened.constant
        for u, v, weight in tightened.graph.edges():
            graph.add(u, v, 2 * weight)
        tied = tied_vertices(tightened.rows.values())
        for _, payload in self.take(REDUCTION):
            kind = payload.integer()
            require(kind in REDUCTIONS, f"there is no reduction {kind}")
            self.seen.update(("reduction", REDUCTIONS[kind].__name__))
            needs = tightened.rows if REDUCTIONS[kind] is reweigh else tied
            constant += REDUCTIONS[kind](payload, graph, needs)
        return graph, constant

    def read_block(self, payload: Payload, graph: Graph, tightened: Subproblem) -> None:
        step, vertices = payload.integer(), payload.indices(graph.size)
        require(ascending(vertices), "a block's vertices do not ascend")
        positions = {vertex: position for position, vertex in enumerate(vertices)}
        inner = Graph(len(vertices))
        for u in vertices:
            for v, weight in graph.isolate(u).items():
                require(v in positions, "an edge leaves its block")
                inner.add(positions[u], positions[v], weight)
        rows = {}
        if not self.blocks:
            tied = tied_vertices(tightened.rows.values())
            require(tied <= positions.keys(), "the first block lacks a tied vertex")
            places = [(positions.get(vertex, 0), 0) for vertex in range(graph.size)]
            rows = {number: row.moved(places) for number, row in tightened.rows.items()}
        if len(vertices) < graph.size:
            self.seen.add("partial block")
        self.blocks.append(Block(inner, rows, step, self.seen))

    def read_list(self, payload: Payload) -> None:
        require(self.cut_list is None, "there are two lists")
        self.seen.add("list")
        limit, distance = payload.optional(payload.integer), payload.optional(payload.integer)
        require((limit or 0) >= 0 and (distance or 0) >= 0, "a list asks for less than nothing")
        listed = payload.many(lambda: payload.bits(self.mapping.graph.size))
        cuts = [tuple(side ^ cut[0] for side in cut) for cut in listed]
        require(len(set(cuts)) == len(cuts), "a list repeats a cut")
        self.cut_list = CutList(limit, distance, cuts)

    def value(self, sides: Sequence[int]) -> Fraction:
        """The problem's own objective at a cut, which must be allowed."""
        require(len(sides) == self.mapping.graph.size, "a cut has the wrong length")
        require(all(row.holds(sides) for row in self.mapping.rows.values()), "a cut breaks a row")
        states = self.mapping.states(sides)
        if self.penalties:
            states = self.penalties.original_states(self.problem.kind, states)
        require(all(c.holds(states) for c in self.problem.constraints), "a constraint is broken")
        return self.problem.objective(states)

    def objective_bound(self, weight: int | None) -> Fraction | None:
        """The bound on the objective, from that on the allowed cuts; None if there are none."""
        if self.penalties is None:
            return None if weight is None else self.mapping.bound(weight)
        bounds = [] if weight is None else [self.mapping.bound(weight) - self.penalties.error]
        if self.penalties.when_broken is not None:
            bounds.append(self.penalties.when_broken)
        return -self.problem.sign * min(bounds) if bounds else None

    def judge_list(self, cut_list: CutList) -> tuple[bool, bool, int]:
        """Whether the list is complete, whether it is exact, and R."""
        require(self.seen.isdisjoint(DISCARDS_CUTS), "a list's proof discards cuts")
        require(len(self.blocks) == 1, "a list needs one block")
        require("partial block" not in self.seen, "a list's block lacks a vertex")
        block, graph, listed = self.blocks[0], self.mapping.graph, set(cut_list.cuts)
        unlisted = [weight for cut, weight in block.found.items() if cut not in listed]
        rest = max([block.ceiling, *unlisted]) // 2
        weights = [graph.cut_weight(cut) for cut in listed]
        limit, distance = cut_list.limit, cut_list.distance
        is_full = limit is not None and len(weights) >= limit and all(w >= rest for w in weights)
        if is_full and distance is not None:
            doubt = 4 * self.mapping.widening
            margin = doubt // abs(self.mapping.factor) + 1 if doubt else 0
            is_full = bool(weights) and max(weights) - min(weights) <= distance - margin
        is_far = (
            distance is not None
            and (distance + 1) * abs(self.mapping.factor) > 2 * self.mapping.widening
            and any(rest < w - distance for w in weights)
        )
        is_whole = is_far or rest < graph.negative_sum()
        is_exact = is_whole and distance is not None and (limit is None or len(weights) < limit)
        return is_full or is_whole, is_exact, rest

    def read_end(self, constant: int) -> Finding:
        payload = self.take_one(END)
        sides, weight, claimed = payload.many(payload.flag), payload.integer(), payload.integer()
        payload.finish()
        require(not self.records, "a record follows the end")
        for block in self.blocks:
            for node in block.open.values():
                self.seen.add("open node")
                block.account_for(node.bound)

        if any(block.has_rows and block.top() == block.bottom for block in self.blocks):
            require(not sides, "a cut is given where none is allowed")
            bound = self.objective_bound(None)
        else:
            proved = (constant + sum(block.top() for block in self.blocks)) // 2
            require(proved <= claimed, "the tree does not prove the bound")
            counted = by_counting(self.mapping.graph, self.mapping.rows)
            searched = self.objective_bound(claimed if counted is None else min(claimed, counted))
            bound = min(searched, by_terms(self.problem), key=lambda b: self.problem.sign * b)
        value = None
        if sides or not self.mapping.rows:
            value = self.value(sides)
            require(self.mapping.graph.cut_weight(sides) == weight, "the cut has another weight")

        tolerance = 2 * (self.mapping.widening + (self.penalties.error if self.penalties else 0))
        listed = complete = None
        if self.cut_list:
            listed, sign = len(self.cut_list.cuts), self.problem.sign
            complete, is_exact, rest = self.judge_list(self.cut_list)
            best = max((sign * self.value(cut) for cut in self.cut_list.cuts), default=None)
            if is_exact and best is not None and sign * self.mapping.bound(rest) <= best:
                value = bound = sign * best
                tolerance = Fraction(0)
        status = status_of(value, bound, tolerance)
        if complete and status == "feasible" and tolerance:
            complete = False
        return Finding(status, value, bound, tolerance, listed, complete, frozenset(self.seen))


def status_of(value: Fraction | None, bound: Fraction | None, tolerance: Fraction) -> str:
    if bound is None:
        return "infeasible"
    if value is None:
        return "unknown"
    negligible = tolerance <= max(abs(value) / 10**6, Fraction(1, 10**9))
    return "optimal" if abs(bound - value) <= tolerance and negligible else "feasible"


def check(problem: Problem, certificate: bytes) -> Finding:
    """Return what the certificate proves about the problem, or raise `Rejected`."""
    return Checker(problem, certificate).run()
