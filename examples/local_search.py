"""A heuristic for `mcbb gaps --program`: it reads a rudy file, and prints each vertex's side."""

import argparse
import pathlib
import random


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", type=pathlib.Path)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    header, *edges = (line.split() for line in arguments.graph.read_text().splitlines())
    neighbours: list[list[tuple[int, float]]] = [[] for _ in range(int(header[0]))]
    for first, second, weight in edges:
        neighbours[int(first) - 1].append((int(second) - 1, float(weight)))
        neighbours[int(second) - 1].append((int(first) - 1, float(weight)))

    sides = random.Random(arguments.seed).choices([0, 1], k=len(neighbours))

    def gain(u: int) -> float:
        return sum(weight if sides[u] == sides[v] else -weight for v, weight in neighbours[u])

    while gain(best := max(range(len(sides)), key=gain)) > 0:
        sides[best] ^= 1
    print(*sides)


if __name__ == "__main__":
    main()
