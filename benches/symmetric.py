"""Writes highly symmetric graphs as rudy files, for the benchmark suite.

    python benches/symmetric.py FOLDER [--seed N]

Each graph is also written as NAME.disguised.mc, with its vertices shuffled and switched.
"""

import argparse
import itertools
import random
from pathlib import Path

Edge = tuple[int, int]
Graph = tuple[int, list[Edge]]


def pairs(count: int) -> list[Edge]:
    return list(itertools.combinations(range(count), 2))


def paley(order: int) -> Graph:
    squares = {root * root % order for root in range(order)}
    return order, [(u, v) for u, v in pairs(order) if v - u in squares]


def subsets(points: int, size: int, shared: int) -> Graph:
    """The subsets of one size, adjacent if they share that many points."""
    sets = [set(members) for members in itertools.combinations(range(points), size)]
    return len(sets), [(u, v) for u, v in pairs(len(sets)) if len(sets[u] & sets[v]) == shared]


def queen(side: int) -> Graph:
    def attacks(u: int, v: int) -> bool:
        rise, run = abs(u // side - v // side), abs(u % side - v % side)
        return rise == 0 or run in (0, rise)

    return side * side, [(u, v) for u, v in pairs(side * side) if attacks(u, v)]


GRAPHS = {
    "paley53": paley(53),
    "paley61": paley(61),
    "kneser12_2": subsets(12, 2, 0),
    "johnson8_3": subsets(8, 3, 2),
    "johnson9_3": subsets(9, 3, 2),
    "queen9": queen(9),
}


def write(path: Path, edges: list[Edge], names: list[int], signs: list[int]) -> None:
    lines = [f"{names[u] + 1} {names[v] + 1} {signs[u] * signs[v]}\n" for u, v in edges]
    path.write_text(f"{len(names)} {len(edges)}\n" + "".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    rng = random.Random(arguments.seed)
    for name, (count, edges) in GRAPHS.items():
        write(arguments.folder / f"{name}.mc", edges, list(range(count)), [1] * count)
        names, signs = rng.sample(range(count), count), rng.choices((-1, 1), k=count)
        write(arguments.folder / f"{name}.disguised.mc", edges, names, signs)


if __name__ == "__main__":
    main()
