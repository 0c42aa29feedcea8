"""A block, and the actions on its nodes."""

from dataclasses import dataclass

from .duals import DualPoint, read_cycles, read_sdp
from .encoding import Collapse, Payload, require
from .enumeration import allowed_cuts
from .graph import Graph, Subproblem, read_forcings
from .linear import read_linear
from .rows import Row, tied_vertices
from .symmetry import History, can_hold, orbit, read_image, read_symmetry

ACTIONS = {
    1: "follow",
    2: "sdp",
    3: "cycles",
    4: "enumerate",
    5: "close",
    6: "branch",
    7: "sdp with rows",
    8: "cycles with rows",
    9: "force",
    10: "refute",
    11: "exhaust",
    12: "orbital",
    13: "image",
    14: "sdp with quadratic rows",
    15: "linear",
}
Name = tuple[int, ...]


@dataclass(frozen=True)
class Node:
    part: Subproblem
    bound: int
    history: History

    def collapsed(self, collapses: list[Collapse]) -> "Node":
        return Node(self.part.collapsed(collapses), self.bound, self.history)

    def assuming(self, collapses: list[Collapse]) -> "Node":
        history = self.history.with_premises(self.part, collapses)
        return Node(self.part.collapsed(collapses), self.bound, history)


def read_follow(payload: Payload, part: Subproblem) -> list[Collapse]:
    collapses = payload.collapses(part.graph.size)
    followers = {u for u, _, _ in collapses}
    require(len(followers) == len(collapses), "a vertex follows twice")
    require(followers.isdisjoint(tied_vertices(part.rows.values())), "a tied vertex follows")
    for u, v, opposite in collapses:
        pull = part.graph.weight(u, v) * (2 if opposite else -2)
        require(pull >= sum(map(abs, part.graph.neighbours[u].values())), "an edge is too light")
    joined = part.graph.size - part.collapsed(collapses).graph.size
    require(joined == len(collapses), "the followers form no forest")
    return collapses


class Block:
    def __init__(self, graph: Graph, rows: dict[int, Row], step: int, seen: set[str]) -> None:
        require(step > 0, "a step is not positive")
        for around in graph.neighbours:
            multiples = [sum(around.values()), *(2 * weight for weight in around.values())]
            require(all(m % step == 0 for m in multiples), "a step does not divide every cut")
        self.step = step
        self.seen = seen
        self.has_rows = bool(tied_vertices(rows.values()))
        self.bottom = (graph.negative_sum() - step) // step * step
        self.ceiling = self.bottom
        self.caps: list[int] = []
        self.found: dict[tuple[int, ...], int] = {}
        self.root = Subproblem.whole(graph, rows)
        self.open: dict[Name, Node] = {(): Node(self.root, graph.positive_sum(), History())}

    def account_for(self, bound: int) -> None:
        self.ceiling = max(self.ceiling, bound // self.step * self.step)

    def cap_at(self, bound: int | None) -> None:
        rounded = self.bottom if bound is None else bound // self.step * self.step
        self.caps.append(max(rounded, self.bottom))

    def top(self) -> int:
        top = min([max([self.ceiling, *self.found.values()]), *self.caps])
        return top if self.has_rows else max(top, 0)

    def read_dual_point(self, action: str, payload: Payload, part: Subproblem) -> DualPoint:
        read = {"sdp": read_sdp, "cycles": read_cycles, "linear": read_linear}[action.split()[0]]
        point = read(payload, part, action, self.seen)
        for bound in point.discarded:
            self.account_for(bound)
        return point

    def read_node(self, payload: Payload) -> None:
        name = tuple(payload.many(payload.flag))
        require(name in self.open, "a node is not open")
        node = self.open.pop(name)
        while not payload.used_up():
            code = payload.integer()
            require(code in ACTIONS, f"there is no action {code}")
            action = ACTIONS[code]
            self.seen.add(action)
            if action == "follow":
                node = node.assuming(read_follow(payload, node.part))
            elif action == "force":
                node = node.collapsed(read_forcings(payload, node.part))
            elif action.startswith(("sdp", "cycles", "linear")):
                point = self.read_dual_point(action, payload, node.part)
                node = Node(node.part, min(node.bound, point.bound), node.history)
                node = node.collapsed(point.collapses)
            elif action == "image":
                escape = read_image(payload, self.root, node.part, node.history)
                if escape is None:
                    return
                node = node.collapsed([escape])
            else:
                self.end_node(action, payload, name, node)
                return
        self.open[name] = node

    def end_node(self, action: str, payload: Payload, name: Name, node: Node) -> None:
        part, size = node.part, node.part.graph.size
        if action == "enumerate":
            require(size <= 16, "a node is too large to enumerate")
            for weight, _ in allowed_cuts(part, self.ceiling):
                self.account_for(weight)
        elif action == "exhaust":
            require(size <= 34, "a node is too large to exhaust")
            limit = payload.integer()
            for weight, mask in allowed_cuts(part, limit):
                self.found[tuple(mask >> v & 1 ^ flip for v, flip in part.places)] = weight
            self.account_for(limit)
        elif action == "refute":
            row = part.row(payload.integer())
            require(row.contradictory, "a refuted row can hold")
        elif action == "close":
            self.account_for(node.bound)
        elif action == "orbital":
            self.branch_on_orbit(payload, name, node)
        else:
            u, v = payload.below(size), payload.below(size)
            require(u != v, "a branch repeats its vertex")
            for opposite in (0, 1):
                self.open[(*name, opposite)] = node.assuming([(u, v, opposite)])

    def branch_on_orbit(self, payload: Payload, name: Name, node: Node) -> None:
        size = node.part.graph.size
        u, v, opposite = payload.collapse(size)
        require(u != v, "a branch repeats its vertex")
        generators = payload.many(lambda: read_symmetry(payload, node.part))
        first = self.open[(*name, opposite)] = node.assuming([(u, v, opposite)])
        others = orbit((u, v, 1 - opposite), generators)
        if can_hold(size, others):
            second = Node(node.part, node.bound, node.history.with_nogood(first.history))
            self.open[(*name, 1 - opposite)] = second.collapsed(list(others))
