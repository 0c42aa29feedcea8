"""Times proofs with full-precision weights against the same weights to three decimals.

    python benches/floats.py MCBB [--instances N] [--only KIND]

Each figure is a geometric mean of CPU time on one thread. Linux and macOS only.
"""

import argparse
import json
import math
import random
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import zoo
from timing import cpu_seconds_of_children
from zoo import Pair


@dataclass(frozen=True)
class Instance:
    """A graph to cut, with this many vertices on one side if `cardinality` is given."""

    weights: dict[Pair, float]
    cardinality: int | None = None


def gaussian(pairs: list[Pair]) -> dict[Pair, float]:
    return {pair: random.gauss(0, 1) for pair in pairs}


def distances(size: int) -> dict[Pair, float]:
    points = [(random.random(), random.random()) for _ in range(size)]
    return {(u, v): math.dist(points[u], points[v]) for u, v in zoo.all_pairs(size)}


def planted(size: int, signal: float) -> dict[Pair, float]:
    spins = [zoo.sign() for _ in range(size)]
    noise = gaussian(zoo.all_pairs(size))
    return {(u, v): w - signal * spins[u] * spins[v] for (u, v), w in noise.items()}


def least_squares(size: int, noise: float) -> dict[Pair, float]:
    """Minimises ‖As − b‖² over spins. The last vertex stands for b."""
    rows = [[random.gauss(0, 1) for _ in range(size)] for _ in range(size)]
    spins = [zoo.sign() for _ in range(size)]
    for row in rows:
        row.append(random.gauss(-sum(a * s for a, s in zip(row, spins, strict=True)), noise))
    return {(u, v): sum(row[u] * row[v] for row in rows) for u, v in zoo.all_pairs(size + 1)}


KINDS: dict[str, Callable[[], Instance]] = {
    "gaussian_100": lambda: Instance(gaussian(zoo.all_pairs(100))),
    "euclidean_300": lambda: Instance(distances(300)),
    "planted_200": lambda: Instance(planted(200, 0.15)),
    "regular8_200": lambda: Instance(gaussian(zoo.regular_pairs(200, 8))),
    "regular4_400": lambda: Instance(gaussian(zoo.regular_pairs(400, 4))),
    "torus_60": lambda: Instance(gaussian(zoo.lattice_pairs(60, 2, True))),
    "torus3d_7": lambda: Instance(gaussian(zoo.lattice_pairs(7, 3, True))),
    "least_squares_120": lambda: Instance(least_squares(120, 3.0)),
    "gaussian_80_with_a_row": lambda: Instance(gaussian(zoo.all_pairs(80)), 30),
    "euclidean_120_with_a_row": lambda: Instance(distances(120), 20),
}


def seconds_to_prove(command: str, instance: Instance, places: int | None, path: Path) -> float:
    vertices = 1 + max(max(pair) for pair in instance.weights)
    lines = [f"{vertices} {len(instance.weights)}"]
    for (u, v), weight in instance.weights.items():
        lines.append(f"{u + 1} {v + 1} {weight if places is None else round(weight, places)}")
    path.write_text("\n".join(lines) + "\n")
    arguments = [command, "solve", str(path), "--prove", "--threads", "1", "--json"]
    if instance.cardinality is not None:
        arguments += ["--cardinality", str(instance.cardinality)]
    before = cpu_seconds_of_children()
    ran = subprocess.run(arguments, capture_output=True, text=True, check=True)
    if json.loads(ran.stdout)["status"] != "optimal":
        raise SystemExit(f"no proof:\n{ran.stderr}")
    return cpu_seconds_of_children() - before


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("mcbb")
    parser.add_argument("--instances", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=KINDS, default=list(KINDS), metavar="KIND")
    arguments = parser.parse_args()
    print(f"{'':<26} {'3 places':>9} {'floats':>9} {'ratio':>6}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.mc"
        for kind in arguments.only:
            times = []
            for number in range(arguments.instances):
                random.seed(f"{kind}/{number}")
                instance = KINDS[kind]()
                times.append(
                    [seconds_to_prove(arguments.mcbb, instance, p, path) for p in (3, None)]
                )
            short, full = (statistics.geometric_mean(column) for column in zip(*times, strict=True))
            print(f"{kind:<26} {short:9.3f} {full:9.3f} {full / short:6.2f}", flush=True)


if __name__ == "__main__":
    main()
