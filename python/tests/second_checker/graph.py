"""Graphs with rows, and what collapses do to them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from .encoding import Collapse, Literal, Payload, require
from .rows import Row


class Graph:
    """Integer weights on pairs of vertices. An edge of weight zero is no edge."""

    def __init__(self, size: int) -> None:
        self.neighbours: list[dict[int, int]] = [{} for _ in range(size)]

    @property
    def size(self) -> int:
        return len(self.neighbours)

    def weight(self, u: int, v: int) -> int:
        return self.neighbours[u].get(v, 0)

    def add(self, u: int, v: int, weight: int) -> None:
        if u == v:
            return
        self.neighbours[u][v] = self.neighbours[v][u] = self.weight(u, v) + weight
        if self.neighbours[u][v] == 0:
            del self.neighbours[u][v], self.neighbours[v][u]

    def isolate(self, vertex: int) -> dict[int, int]:
        """Remove the edges at a vertex, and return them."""
        edges = dict(self.neighbours[vertex])
        for other, weight in edges.items():
            self.add(vertex, other, -weight)
        return edges

    def edges(self) -> Iterator[tuple[int, int, int]]:
        for u, around in enumerate(self.neighbours):
            yield from ((u, v, weight) for v, weight in sorted(around.items()) if u < v)

    def positive_sum(self) -> int:
        return sum(weight for _, _, weight in self.edges() if weight > 0)

    def negative_sum(self) -> int:
        return sum(weight for _, _, weight in self.edges() if weight < 0)

    def cut_weight(self, sides: Sequence[int]) -> int:
        return sum(weight for u, v, weight in self.edges() if sides[u] != sides[v])


def classes(size: int, collapses: Iterable[Collapse]) -> list[Literal]:
    """For each vertex, the smallest member of its class, and whether it lies opposite that."""
    places = [(vertex, 0) for vertex in range(size)]
    for u, v, opposite in collapses:
        kept, joined = sorted((places[u][0], places[v][0]))
        flip = places[u][1] ^ places[v][1] ^ opposite
        if kept != joined:
            places = [(kept, f ^ flip) if c == joined else (c, f) for c, f in places]
    return places


@dataclass(frozen=True)
class Subproblem:
    """The cuts that obey some collapses. `places` has the class of each original vertex."""

    graph: Graph
    rows: dict[int, Row]
    constant: int
    places: list[Literal]

    @staticmethod
    def whole(graph: Graph, rows: dict[int, Row]) -> "Subproblem":
        return Subproblem(graph, rows, 0, [(vertex, 0) for vertex in range(graph.size)])

    def row(self, number: int) -> Row:
        require(number in self.rows, f"there is no row {number}")
        return self.rows[number]

    def collapsed(self, collapses: Sequence[Collapse]) -> "Subproblem":
        if not collapses:
            return self
        named = classes(self.graph.size, collapses)
        numbers = {name: n for n, name in enumerate(sorted({name for name, _ in named}))}
        moves = [(numbers[name], flip) for name, flip in named]
        graph, constant = Graph(len(numbers)), self.constant
        for u, v, weight in self.graph.edges():
            if moves[u][1] != moves[v][1]:
                constant += weight
                weight = -weight
            graph.add(moves[u][0], moves[v][0], weight)
        rows = {number: row.moved(moves) for number, row in self.rows.items()}
        places = [(moves[vertex][0], moves[vertex][1] ^ flip) for vertex, flip in self.places]
        return Subproblem(graph, rows, constant, places)


def read_forcings(payload: Payload, part: Subproblem) -> list[Collapse]:
    """Check a list of forcings, and return all their collapses."""
    forced: list[Collapse] = []
    for _ in range(payload.count()):
        places = classes(part.graph.size, forced)
        row = part.row(payload.integer()).moved(places)
        for u, v, opposite in payload.collapses(part.graph.size):
            on_classes = places[u][0], places[v][0], opposite ^ places[u][1] ^ places[v][1]
            require(row.forces(on_classes), "a row does not force its collapse")
            forced.append((u, v, opposite))
    return forced
