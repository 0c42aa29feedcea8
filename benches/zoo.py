"""Writes one model of each kind that people bring to a QUBO solver, for the benchmark suite.

    python benches/zoo.py FOLDER [--seed N]

Graphs become rudy files. Other models become LP files, and their constraints NAME.penalty.lp.
"""

import argparse
import itertools
import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

Pair = tuple[int, int]
Graph = dict[Pair, int]
Made = TypeVar("Made")


@dataclass
class Row:
    terms: dict[int, int]
    is_equation: bool
    side: int


@dataclass
class Model:
    """A QUBO to minimise, its constraints, and a penalty that enforces them."""

    size: int
    penalty: int = 0
    costs: Counter[Pair] = field(default_factory=Counter)
    constant: int = 0
    rows: list[Row] = field(default_factory=list)

    def charge(self, i: int, j: int, cost: int) -> None:
        self.costs[min(i, j), max(i, j)] += cost

    def charge_square(self, terms: dict[int, int], side: int, weight: int) -> None:
        self.constant += weight * side**2
        for (i, a), (j, b) in itertools.product(terms.items(), repeat=2):
            self.charge(i, j, weight * a * b)
        for i, a in terms.items():
            self.charge(i, i, -2 * weight * a * side)

    def choose(self, variables: Iterable[int], count: int) -> "Model":
        self.rows.append(Row(dict.fromkeys(variables, 1), True, count))
        return self

    def with_penalties(self) -> "Model":
        model = Model(self.size, costs=self.costs.copy(), constant=self.constant)
        for row in self.rows:
            if not row.is_equation and len(row.terms) == 2:
                first, second = row.terms
                model.charge(first, second, self.penalty)
                continue
            bits = 0 if row.is_equation else row.side.bit_length()
            slack = {model.size + bit: 2**bit for bit in range(bits)}
            model.size += bits
            model.charge_square(row.terms | slack, row.side, self.penalty)
        return model

    def as_lp(self) -> str:
        lines = ["Minimize", f" obj: {self.constant}"]
        lines += [f" {self.costs[i, i]:+} x{i}" for i in range(self.size)]
        products = [f" {2 * q:+} x{i} * x{j}" for (i, j), q in self.costs.items() if i != j and q]
        if products:
            lines += [" + [", *products, " ] / 2"]
        lines.append("Subject To")
        for row in self.rows:
            terms = " ".join(f"{a:+} x{i}" for i, a in row.terms.items())
            lines.append(f" {terms} {'=' if row.is_equation else '<='} {row.side}")
        return "\n".join([*lines, "Binaries", *(f" x{i}" for i in range(self.size)), "End", ""])


def all_pairs(size: int) -> list[Pair]:
    return list(itertools.combinations(range(size), 2))


def some_pairs(size: int, density: float) -> list[Pair]:
    return [pair for pair in all_pairs(size) if random.random() < density]


def regular_pairs(size: int, degree: int) -> list[Pair]:
    """A union of perfect matchings that share no edge."""
    pairs: set[Pair] = set()
    while 2 * len(pairs) < size * degree:
        order = random.sample(range(size), size)
        matching = {(min(pair), max(pair)) for pair in zip(order[::2], order[1::2], strict=True)}
        if pairs.isdisjoint(matching):
            pairs |= matching
    return sorted(pairs)


def lattice_pairs(side: int, dimensions: int, is_periodic: bool) -> list[Pair]:
    pairs = []
    for site, axis in itertools.product(range(side**dimensions), range(dimensions)):
        stride = side**axis
        if site // stride % side < side - 1:
            pairs.append((site, site + stride))
        elif is_periodic:
            pairs.append((site - (side - 1) * stride, site))
    return pairs


def chimera_pairs(side: int) -> list[Pair]:
    pairs = []
    for cell, k in itertools.product(range(side * side), range(4)):
        vertical, horizontal = 8 * cell + k, 8 * cell + 4 + k
        pairs += [(vertical, 8 * cell + other) for other in range(4, 8)]
        if cell + side < side * side:
            pairs.append((vertical, vertical + 8 * side))
        if cell % side < side - 1:
            pairs.append((horizontal, horizontal + 8))
    return pairs


def sign() -> int:
    return random.choice([-1, 1])


def gaussian(deviation: float = 1e5) -> int:
    return round(random.gauss(0, deviation))


def graph(
    pairs: list[Pair], bond: Callable[[], int], local_field: Callable[[], int] | None = None
) -> Graph:
    edges = {pair: bond() for pair in pairs}
    if local_field is not None:
        apex = 1 + max(v for _, v in pairs)
        edges |= {(v, apex): local_field() for v in range(apex)}
    return edges


def modularity(size: int) -> Graph:
    links = {(u, v) for u, v in all_pairs(size) if random.random() * size < (2, 24)[u % 4 == v % 4]}
    degrees = Counter(end for link in links for end in link)
    total = 2 * len(links)
    return {(u, v): degrees[u] * degrees[v] - total * ((u, v) in links) for u, v in all_pairs(size)}


def hopfield(size: int, count: int) -> Graph:
    patterns = [[sign() for _ in range(size)] for _ in range(count)]
    return {(u, v): -sum(p[u] * p[v] for p in patterns) for u, v in all_pairs(size)}


def distances(size: int) -> dict[Pair, int]:
    points = [(100 * random.random(), 100 * random.random()) for _ in range(size)]
    ends = itertools.permutations(range(size), 2)
    return {(u, v): round(math.dist(points[u], points[v])) for u, v in ends}


def two_sat(size: int, clauses: int) -> Model:
    """A clause fails where (p + s·x)(q + t·y) is 1."""
    model = Model(size)
    for _ in range(clauses):
        i, j = random.sample(range(size), 2)
        (p, s), (q, t) = random.choices([(0, 1), (1, -1)], k=2)
        model.constant += p * q
        for u, v, cost in [(i, i, s * q), (j, j, p * t), (i, j, s * t)]:
            model.charge(u, v, cost)
    return model


def least_squares(size: int) -> Model:
    model, hidden = Model(size), [i for i in range(size) if sign() > 0]
    for _ in range(size):
        terms = {i: gaussian(30) for i in range(size)}
        model.charge_square(terms, sum(terms[i] for i in hidden) + gaussian(120), 1)
    return model


def partition(size: int, largest: int) -> Model:
    model, doubled = Model(size), {i: 2 * random.randint(1, largest) for i in range(size)}
    model.charge_square(doubled, sum(doubled.values()) // 2, 1)
    return model


def independent_set(size: int, pairs: list[Pair]) -> Model:
    rows = [Row(dict.fromkeys(pair, 1), False, 1) for pair in pairs]
    return Model(size, 2, Counter({(v, v): -1 for v in range(size)}), rows=rows)


def kings(side: int) -> Model:
    sites = [divmod(k, side) for k in range(side * side) if random.random() < 0.8]
    near = [(u, v) for u, v in all_pairs(len(sites)) if math.dist(sites[u], sites[v]) < 1.5]
    return independent_set(len(sites), near)


def densest(size: int, density: float, count: int) -> Model:
    costs = Counter(dict.fromkeys(some_pairs(size, density), -1))
    return Model(size, size, costs).choose(range(size), count)


def diversity(size: int, count: int) -> Model:
    costs = Counter({(u, v): -length for (u, v), length in distances(size).items() if u < v})
    return Model(size, 142 * size, costs).choose(range(size), count)


def portfolio(size: int, count: int) -> Model:
    model = Model(size, 10**6)
    market = [random.gauss(1, 0.4) for _ in range(size)]
    factors = [market] + [[random.gauss(0, 0.5) for _ in range(size)] for _ in range(7)]
    for i, j in itertools.product(range(size), repeat=2):
        model.charge(i, j, round(1000 * sum(factor[i] * factor[j] for factor in factors)))
    for i in range(size):
        gain = round(1500 * count * market[i]) + gaussian(2000)
        model.charge(i, i, random.randint(500, 1500) - gain)
    return model.choose(range(size), count)


def equipartition(size: int, density: float) -> Model:
    model = Model(size, size)
    for u, v in some_pairs(size, density):
        model.charge_square({u: 1, v: -1}, 0, 1)
    return model.choose(range(size), size // 2)


def knapsack(size: int) -> Model:
    pairs = some_pairs(size, 0.5) + [(i, i) for i in range(size)]
    costs = Counter({pair: -random.randint(1, 100) for pair in pairs})
    sizes = {i: random.randint(1, 50) for i in range(size)}
    return Model(size, 100 * size, costs, rows=[Row(sizes, False, int(0.4 * sum(sizes.values())))])


def colouring(size: int, density: float, colours: int) -> Model:
    model = Model(size * colours, size)
    for u, v in some_pairs(size, density):
        for shift in range(0, model.size, size):
            model.charge(u + shift, v + shift, 1)
    for v in range(size):
        model.choose(range(v, model.size, size), 1)
    return model


def placement(flows: dict[Pair, int], size: int, penalty: int) -> Model:
    """Puts each of `size` things in a place of its own, and charges flow times distance."""
    model = Model(size * size, penalty)
    for ((a, b), flow), ((p, q), length) in itertools.product(
        flows.items(), distances(size).items()
    ):
        model.charge(a * size + p, b * size + q, flow * length)
    for k in range(size):
        model.choose(range(k * size, (k + 1) * size), 1).choose(range(k, model.size, size), 1)
    return model


def tour(size: int) -> Model:
    return placement({(k, (k + 1) % size): 1 for k in range(size)}, size, 250)


def assignment(size: int) -> Model:
    flows = graph(some_pairs(size, 0.6), lambda: random.randint(1, 9))
    return placement(flows, size, 1300 * size)


KINDS: dict[str, Callable[[], Graph | Model]] = {
    "sk_100": lambda: graph(all_pairs(100), gaussian),
    "complete_41": lambda: graph(all_pairs(41), lambda: 1),
    "regular3_400": lambda: graph(regular_pairs(400, 3), lambda: 1),
    "regular5_200": lambda: graph(regular_pairs(200, 5), lambda: 1),
    "chimera_4": lambda: graph(chimera_pairs(4), sign, sign),
    "chimera_8": lambda: graph(chimera_pairs(8), sign),
    "chimera_16": lambda: graph(chimera_pairs(16), sign, sign),
    "glass2d_field_60": lambda: graph(lattice_pairs(60, 2, True), gaussian, lambda: 50_000),
    "glass2d_200": lambda: graph(lattice_pairs(200, 2, False), gaussian),
    "glass3d_pm_7": lambda: graph(lattice_pairs(7, 3, True), sign),
    "glass3d_9": lambda: graph(lattice_pairs(9, 3, True), gaussian),
    "random_field_32": lambda: graph(lattice_pairs(32, 3, True), lambda: -44_000, gaussian),
    "segmentation_300": lambda: graph(
        lattice_pairs(300, 2, False), lambda: -random.randint(10, 60), lambda: gaussian(40)
    ),
    "modularity_150": lambda: modularity(150),
    "hopfield_120": lambda: hopfield(120, 20),
    "two_sat_180": lambda: two_sat(180, 1400),
    "least_squares_80": lambda: least_squares(80),
    "partition_30": lambda: partition(30, 1000),
    "partition_hard_26": lambda: partition(26, 10**7),
    "independent_150": lambda: independent_set(150, some_pairs(150, 0.1)),
    "independent_dense_150": lambda: independent_set(150, some_pairs(150, 0.5)),
    "independent_king_30": lambda: kings(30),
    "densest_80": lambda: densest(80, 0.5, 20),
    "densest_120": lambda: densest(120, 0.25, 60),
    "diversity_100": lambda: diversity(100, 10),
    "portfolio_100": lambda: portfolio(100, 20),
    "equipartition_100": lambda: equipartition(100, 0.1),
    "knapsack_40": lambda: knapsack(40),
    "knapsack_100": lambda: knapsack(100),
    "colouring_40": lambda: colouring(40, 0.3, 3),
    "tour_8": lambda: tour(8),
    "tour_12": lambda: tour(12),
    "tour_30": lambda: tour(30),
    "assignment_8": lambda: assignment(8),
    "assignment_12": lambda: assignment(12),
}


def write(name: str, made: Graph | Model, folder: Path) -> None:
    if isinstance(made, dict):
        header = f"{1 + max(v for _, v in made)} {len(made)}\n"
        edges = "".join(f"{u + 1} {v + 1} {weight}\n" for (u, v), weight in made.items())
        (folder / f"{name}.mc").write_text(header + edges)
        return
    (folder / f"{name}.lp").write_text(made.as_lp())
    if made.rows:
        (folder / f"{name}.penalty.lp").write_text(made.with_penalties().as_lp())


def write_kinds(
    description: str,
    kinds: Mapping[str, Callable[[], Made]],
    write_one: Callable[[str, Made, Path], None],
) -> None:
    """The command: makes one of each kind from the seed, and writes it into the folder."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name, make in kinds.items():
        random.seed(f"{arguments.seed}/{name}")
        write_one(name, make(), arguments.folder)


if __name__ == "__main__":
    write_kinds(__doc__, KINDS, write)
