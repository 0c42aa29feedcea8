"""Checks that every kind of input keeps its time limit, at its usual size and at ten times that.

    python benches/limits.py MCBB [--only KIND] [--cap MEGABYTES]

A run may take its limit plus 20% and half a second, under a cap on its address space. Its peak
memory may grow no faster than its input, beyond what the bounds take on any problem. Linux only.
"""

import argparse
import itertools
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

# Dense matrices are used up to 2,000 vertices, so this much does not depend on the input's length.
WORKSPACE_MB = 300
DEFAULT_SECONDS = 3


def graph(vertices: int, edges: list[tuple[int, int]], weight: Callable[[], int]) -> Iterator[str]:
    yield f"{vertices} {len(edges)}"
    yield from (f"{u + 1} {v + 1} {weight()}" for u, v in edges)


def model(
    size: int, costs: Iterable[str], products: Iterable[str], rows: Iterable[str]
) -> Iterator[str]:
    """An LP file to maximise."""
    yield from ("Maximize", *costs)
    if quadratic := list(products):
        yield from ("+ [", *quadratic, "] / 2")
    yield from ("Subject To", *rows, "Binaries", *(f" x{i}" for i in range(size)), "End")


def total(variables: Iterable[int]) -> str:
    return " + ".join(f"x{i}" for i in variables)


def sparse_graph(scale: int) -> Iterator[str]:
    size = 20_000 * scale
    edges = {(random.randrange(v), v) for v in range(1, size) for _ in range(5)}
    return graph(size, sorted(edges), lambda: random.choice((-1, 1)))


def dense_graph(scale: int) -> Iterator[str]:
    size = round(630 * math.sqrt(scale))
    edges = list(itertools.combinations(range(size), 2))
    return graph(size, edges, lambda: random.randint(-99, 99))


def torus(scale: int) -> Iterator[str]:
    side = round(100 * math.sqrt(scale))
    edges = [(v, v - v % side + (v + 1) % side) for v in range(side**2)]
    edges += [(v, (v + side) % side**2) for v in range(side**2)]
    return graph(side**2, edges, lambda: random.choice((-1, 1)))


def path(scale: int) -> Iterator[str]:
    size = 60 * scale
    return graph(size, [(v - 1, v) for v in range(1, size)], lambda: random.randint(1, 99))


def spin_glass(scale: int) -> Iterator[str]:
    size = round(60 * math.sqrt(scale))
    edges = list(itertools.combinations(range(size), 2))
    return graph(size, edges, lambda: random.randint(-99, 99))


def dispersion(scale: int, penalty: float = 0) -> Iterator[str]:
    """Twenty points that lie far apart, by a row or by a penalty."""
    size = round(600 * math.sqrt(scale))
    points = [(random.random(), random.random()) for _ in range(size)]
    products = (
        f"{2 * (math.dist(points[i], points[j]) - 2 * penalty):+} x{i} * x{j}"
        for i, j in itertools.combinations(range(size), 2)
    )
    costs = (f"{39 * penalty:+} x{i}" for i in range(size))
    return model(size, costs, products, [] if penalty else [f"{total(range(size))} = 20"])


def chain(scale: int) -> Iterator[str]:
    size = 20_000 * scale
    links = [f"x{i - 1} - x{i} <= 0" for i in range(1, size)]
    return model(size, ["- x0"], [], ["x0 = 1", *links, f"{total(range(size))} >= 5"])


def clustering(scale: int) -> Iterator[str]:
    """Correlation clustering, with three rows for each triangle."""
    points = round(40 * scale ** (1 / 3))
    index = {pair: k for k, pair in enumerate(itertools.combinations(range(points), 2))}
    rows = []
    for i, j, k in itertools.combinations(range(points), 3):
        a, b, c = index[i, j], index[i, k], index[j, k]
        rows += [f"x{p} + x{q} - x{r} <= 1" for p, q, r in ((a, b, c), (a, c, b), (b, c, a))]
    return model(len(index), (f"{random.choice('+-')} x{k}" for k in index.values()), [], rows)


def assignment(scale: int) -> Iterator[str]:
    """A tour, as an assignment of cities to positions."""
    n = round(25 * scale ** (1 / 3))
    distances = {pair: random.randint(1, 99) for pair in itertools.permutations(range(n), 2)}
    products = (
        f"- {2 * distance} x{a * n + k} * x{b * n + (k + 1) % n}"
        for (a, b), distance in distances.items()
        for k in range(n)
    )
    rows = [f"{total(range(a * n, a * n + n))} = 1" for a in range(n)]
    rows += [f"{total(range(k, n * n, n))} = 1" for k in range(n)]
    return model(n * n, [], products, rows)


def colouring(scale: int) -> Iterator[str]:
    size = 500 * scale
    edges = {(random.randrange(v), v) for v in range(1, size) for _ in range(4)}
    products = (f"- 2 x{3 * u + c} * x{3 * v + c}" for u, v in edges for c in range(3))
    rows = [f"{total(range(3 * v, 3 * v + 3))} = 1" for v in range(size)]
    return model(3 * size, [], products, rows)


def knapsacks(scale: int) -> Iterator[str]:
    size = 3000 * scale
    rows = [
        " + ".join(f"{random.random()} x{i}" for i in range(size)) + f" <= {size / 8}"
        for _ in range(10)
    ]
    return model(size, (f"+ {random.random()} x{i}" for i in range(size)), [], rows)


def products(spins: int, count: int, length: int) -> Iterator[str]:
    yield from (f"{i} {random.randint(-3, 3)}" for i in range(spins))
    for _ in range(count):
        factors = " ".join(map(str, random.sample(range(spins), length)))
        yield f"{factors} {random.choice((-5, 5))}"


@dataclass(frozen=True)
class Kind:
    make: Callable[[int], Iterator[str]]
    command: str
    seconds: float | None = 2


KINDS = {
    "sparse graph": Kind(sparse_graph, "solve --format rudy"),
    "dense graph": Kind(dense_graph, "solve --format rudy", None),
    "dense proof": Kind(dense_graph, "solve --format rudy --prove"),
    "dense bound": Kind(dense_graph, "bound --format rudy"),
    "penalty proof": Kind(lambda scale: dispersion(scale, 50), "solve --format lp --prove", 8),
    "dispersion": Kind(dispersion, "solve --format lp", None),
    "penalty": Kind(lambda scale: dispersion(scale, 50), "solve --format lp", None),
    "chain": Kind(chain, "solve --format lp"),
    "clustering": Kind(clustering, "solve --format lp --prove"),
    "assignment": Kind(assignment, "solve --format lp --prove"),
    "colouring": Kind(colouring, "solve --format lp"),
    "knapsacks": Kind(knapsacks, "solve --format lp --prove"),
    "long product": Kind(lambda s: products(2000 * s, 2, 1500 * s), "solve --format isinglist"),
    "triples": Kind(lambda s: products(2000 * s, 10_000 * s, 3), "solve --format isinglist"),
    "wide products": Kind(lambda s: products(200, 500 * s, 50), "solve --format isinglist"),
    "expanded list": Kind(path, "solve --format rudy --solutions 100000000 --json"),
    "searched list": Kind(spin_glass, "solve --format rudy --solutions 100000000 -o list.csv"),
    "all optima": Kind(torus, "solve --format rudy --all-optima"),
    "count": Kind(torus, "count --format rudy"),
    "count with rows": Kind(colouring, "count --format lp"),
}


@dataclass(frozen=True)
class Measurement:
    input_mb: float
    seconds: float
    peak_mb: float
    exit_code: int


def measure(mcbb: Path, kind: Kind, scale: int, cap_mb: int, folder: Path) -> Measurement:
    # A child writes the file, since the next child's peak memory would start from this process's.
    problem = folder / "problem"
    if (writer := os.fork()) == 0:
        random.seed(scale)
        problem.write_text("\n".join(kind.make(scale)) + "\n")
        os._exit(0)
    os.waitpid(writer, 0)
    limit = [] if kind.seconds is None else ["-t", str(kind.seconds)]
    started = time.perf_counter()
    run = subprocess.Popen(
        [mcbb, *kind.command.split(), *limit, problem],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap_mb * 10**6,) * 2),
    )
    _, status, usage = os.wait4(run.pid, 0)
    seconds, code = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
    return Measurement(problem.stat().st_size / 1e6, seconds, usage.ru_maxrss / 1e3, code)


def faults(kind: Kind, usual: Measurement, large: Measurement) -> Iterator[str]:
    allowed = 1.2 * (kind.seconds or DEFAULT_SECONDS) + 0.5
    if max(usual.seconds, large.seconds) > allowed:
        yield "late"
    if large.peak_mb > WORKSPACE_MB + usual.peak_mb * large.input_mb / usual.input_mb:
        yield "memory grows too fast"
    if not {usual.exit_code, large.exit_code} <= {0, 3}:
        yield f"exit codes {usual.exit_code} and {large.exit_code}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mcbb", type=Path, help="the executable")
    parser.add_argument("--only", choices=KINDS, action="append")
    parser.add_argument("--cap", type=int, default=4000, metavar="MEGABYTES")
    arguments = parser.parse_args()
    print(f"{'kind':<16} {'limit':>5}" + f" {'input MB':>10} {'seconds':>7} {'peak MB':>7}" * 2)
    has_failed = False
    for name in arguments.only or KINDS:
        kind = KINDS[name]
        with tempfile.TemporaryDirectory() as folder:
            runs = [
                measure(arguments.mcbb.resolve(), kind, scale, arguments.cap, Path(folder))
                for scale in (1, 10)
            ]
        cells = "".join(f" {r.input_mb:10.2f} {r.seconds:7.2f} {r.peak_mb:7.0f}" for r in runs)
        found = ", ".join(faults(kind, *runs))
        print(f"{name:<16} {kind.seconds or DEFAULT_SECONDS:>5}{cells}  {found}", flush=True)
        has_failed |= bool(found)
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
