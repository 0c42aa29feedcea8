"""The actions that rest on signed permutations which keep the weights and the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

from .encoding import Collapse, Literal, Payload, require
from .graph import Subproblem, classes
from .rows import Row, tied_vertices

Permutation = Sequence[Literal]


@dataclass(frozen=True)
class History:
    """A node's premises and nogoods, on the block's own vertices."""

    premises: tuple[Collapse, ...] = ()
    nogoods: tuple[tuple[Collapse, ...], ...] = ()

    def with_premises(self, part: Subproblem, collapses: Sequence[Collapse]) -> "History":
        names = [part.places.index((vertex, 0)) for vertex in range(part.graph.size)]
        named = ((names[u], names[v], opposite) for u, v, opposite in collapses)
        return History((*self.premises, *named), self.nogoods)

    def with_nogood(self, sibling: "History") -> "History":
        return History(self.premises, (*self.nogoods, sibling.premises))


def moved(collapse: Collapse, places: Sequence[Literal]) -> Collapse:
    u, v, opposite = collapse
    (a, a_flag), (b, b_flag) = places[u], places[v]
    return min(a, b), max(a, b), opposite ^ a_flag ^ b_flag


def upper_limits(rows: Sequence[Row]) -> set[tuple[frozenset[object], int]]:
    sides = (side for row in rows for side in (row, row.negated()))
    binding = (side for side in sides if side.upper < side.most)
    return {(frozenset([*it.terms.items(), *it.products.items()]), it.upper) for it in binding}


def read_symmetry(payload: Payload, part: Subproblem) -> Permutation:
    graph, rows = part.graph, list(part.rows.values())
    places = payload.literals(graph.size)
    require(sorted(v for v, _ in places) == list(range(graph.size)), "a symmetry is no permutation")
    for u, v, weight in graph.edges():
        a, b, is_switched = moved((u, v, 0), places)
        require(graph.weight(a, b) == (-weight if is_switched else weight), "a weight is not kept")
    if tied_vertices(rows):
        require(places[0] == (0, 0), "a symmetry of rows moves vertex 0")
        images = [row.moved(places) for row in rows]
        require(upper_limits(images) == upper_limits(rows), "a row is not kept")
    return places


def orbit(collapse: Collapse, generators: Sequence[Permutation]) -> set[Collapse]:
    found, fresh = set[Collapse](), {collapse}
    while fresh:
        found |= fresh
        fresh = {moved(old, generator) for old in fresh for generator in generators} - found
    return found


def can_hold(size: int, collapses: set[Collapse]) -> bool:
    places = classes(size, collapses)
    return all(moved(collapse, places)[2] == 0 for collapse in collapses)


def read_image(
    payload: Payload, root: Subproblem, part: Subproblem, history: History
) -> Collapse | None:
    """The collapse that keeps the node clear of a nogood's image, unless it lies inside."""
    nogood = history.nogoods[payload.below(len(history.nogoods))]
    symmetry = read_symmetry(payload, root)
    image = {moved(moved(collapse, symmetry), part.places) for collapse in nogood}
    lacking = [(u, v, opposite) for u, v, opposite in image if u != v or opposite]
    if not lacking:
        return None
    u, v, opposite = lacking[0]
    require(len(lacking) == 1 and u != v, "the image of a nogood does not bear on its node")
    return u, v, 1 - opposite
