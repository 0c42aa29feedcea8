"""Elaborated proofs are accepted, with the optimum that enumeration or a library gives."""

import itertools
import os
import random
import re
import shlex
from fractions import Fraction

import pytest
from conftest import CHECKER, MCBB, ROOT

SEEDS = range(int(os.environ.get("MCBB_SEEDS", "6")))


def pairs(count):
    return itertools.combinations(range(count), 2)


def optimum(desk, name, *options):
    desk.elaborate(name, *options)
    said = desk.accepted(name)
    assert said["status"] == "optimal"
    return Fraction(said["value"])


def solvers_optimum(desk, name):
    return Fraction(re.search(r"value +(\S+)", desk.mcbb("verify", name, "certificate").stdout)[1])


def test_the_published_optima_of_a_catalogue_family(desk):
    rows = (ROOT / "instances/rudy.tsv").read_text().splitlines()
    published = {row.split("\t")[0]: row for row in rows if row.startswith("g05_60")}
    assert len(published) == 10
    for name, row in published.items():
        desk.mcbb("generate", name, "-o", "graph.mc")
        assert str(optimum(desk, "graph.mc")) in row.split("\t")


def sparse(rng):
    count = rng.randrange(20, 90)
    density = rng.uniform(1.5, 5) / count
    weights = rng.choice([[1], [-1, 1], range(-9, 10)])
    return count, [(*it, rng.choice(weights)) for it in pairs(count) if rng.random() < density]


def dense(rng):
    count = rng.randrange(28, 56)
    weights = rng.choice([[0, 1], [-1, 1], range(-(10**12), 10**12)])
    return count, [(*it, rng.choice(weights)) for it in pairs(count)]


def lattice(rng):
    side, weights = rng.randrange(5, 13), rng.choice([[-1, 1], range(-999, 1000)])
    sites = list(itertools.product(range(side), repeat=2))
    bonds = [
        (site, ((site[0] + d) % side, (site[1] + 1 - d) % side)) for site in sites for d in (0, 1)
    ]
    return side**2, [(sites.index(a), sites.index(b), rng.choice(weights)) for a, b in bonds]


def twins(rng):
    kinds = [(rng.randrange(9), rng.choice([1, 2, -3])) for _ in range(30)]
    between = {pair: rng.randrange(-4, 5) for pair in pairs(9)}
    ends = ((u, v, tuple(sorted((kinds[u][0], kinds[v][0])))) for u, v in pairs(30))
    return 30, [(u, v, kinds[u][1] * kinds[v][1] * between.get(pair, 0)) for u, v, pair in ends]


def blocks(rng):
    count, edges = 1, []
    for size in (rng.randrange(2, 16) for _ in range(8)):
        members = [rng.randrange(count), *range(count, count + size)]
        edges += [(u, v, rng.randrange(-3, 6)) for u, v in itertools.combinations(members, 2)]
        count += size
    return count, edges


def ferromagnet(rng):
    """With fields, so that a flow decides many vertices."""
    edges = [(*it, rng.choice([-3, -2, -1, -1, 1])) for it in pairs(40) if rng.random() < 0.1]
    return 41, edges + [(u, 40, rng.randrange(-9, 10)) for u in range(40)]


def circulant(rng):
    count = rng.randrange(41, 58)
    steps = {step: rng.choice([-1, 1, 1]) for step in rng.sample(range(1, count // 2), 12)}
    return count, [(u, (u + step) % count, w) for u in range(count) for step, w in steps.items()]


def partition(rng):
    """No bound is of any use on it."""
    numbers = [rng.randrange(10**7) for _ in range(rng.randrange(16, 21))]
    return len(numbers), [(u, v, numbers[u] * numbers[v]) for u, v in pairs(len(numbers))]


def band(rng):
    return 150, [(u, v, rng.choice([-1, 1])) for u, v in pairs(150) if v - u < 9]


FAMILIES = [sparse, dense, lattice, twins, blocks, ferromagnet, circulant, partition, band]
OPTIONS = [[], [], ["--heuristics", "none"], ["--no-presolve"], ["--threads", "2"]]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_kind_of_step_in_a_certificate(desk, family, seed):
    name = desk.graph(*family(random.Random(seed)))
    options = OPTIONS[seed % len(OPTIONS)] if family is not band else []
    assert optimum(desk, name, *options) == solvers_optimum(desk, name)


def test_a_block_that_the_solver_has_eliminated(desk):
    name = desk.graph(*lattice(random.Random(22)))
    assert optimum(desk, name, "--heuristics", "none") == solvers_optimum(desk, name)
    assert re.search(r"^eliminate( \d+){30}", desk.read("proof"), re.MULTILINE)


@pytest.mark.parametrize("bound", ["cycle", "simplex", "messages", "convex", "clarabel"])
def test_every_bound(desk, bound):
    rng = random.Random(1)
    name = desk.graph(36, [(*it, rng.randrange(-9, 10)) for it in pairs(36) if rng.random() < 0.2])
    assert optimum(desk, name, "--bound", bound) == solvers_optimum(desk, name)


def test_a_symmetric_graph_uses_its_symmetries(desk):
    squares = {k * k % 61 for k in range(1, 61)}
    paley = desk.graph(61, [(u, v, 1) for u, v in pairs(61) if v - u in squares])
    assert optimum(desk, paley) == solvers_optimum(desk, paley)
    assert re.search(r"^use \d+ 1 1 .*\ndual 1 1 1\nbranch", desk.read("proof"), re.MULTILINE)


def listed(terms):
    return "".join(f"{u + 1} {v + 1} {c}\n" for u, v, c in terms)


def models(terms):
    """Each format's file name, its text, and its optimum by enumeration."""

    def bits(x):
        return sum(Fraction(c) * x[u] * x[v] for u, v, c in terms)

    def diagonal(x):
        return sum(Fraction(c) * x[u] for u, v, c in terms if u == v)

    def spins(x):
        s = [1 - 2 * bit for bit in x]
        return sum(Fraction(c) * s[u] * (s[v] if u != v else 1) for u, v, c in terms)

    def best(choose, value):
        return choose(map(value, itertools.product([0, 1], repeat=7)))

    triplets = f"7 {len(terms)}\n{listed(terms)}"
    qplib = f"name\nQBB\nmaximize\n7\n{len(terms)}\n{listed(terms)}0.5 # default\n1\n3 -2\n1.25\n"
    return [
        ("a.sparse", triplets, best(min, lambda x: 2 * bits(x) - diagonal(x))),
        ("a.sg", triplets, best(min, lambda x: -spins(x))),
        (
            "a.qplib",
            qplib + "1e30\n0\n0\n0\n0\n0\n0\n",
            best(max, lambda x: bits(x) / 2 + Fraction(2 * sum(x) - 10 * x[2] + 5, 4)),
        ),
        ("a.coo", "# vartype=SPIN\n" + listed(terms), best(min, spins)),
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_checker_makes_the_graph_of_a_model_itself(desk, seed):
    rng = random.Random(seed)
    both = itertools.combinations_with_replacement(range(7), 2)
    terms = [(v, u, f"{rng.randrange(-999, 1000) / 100}") for u, v in both]
    for name, text, best in models(terms):
        desk.write(name, text)
        desk.elaborate(name)
        for stated in {"problem.plain", name} - {"a.coo"}:
            said = desk.accepted(stated)
            assert (said["status"], Fraction(said["bound"])) == ("optimal", best), stated


def test_the_other_sense_must_be_given_to_the_checker(desk):
    name = desk.graph(3, [(0, 1, 3), (1, 2, -4)])
    desk.elaborate(name, reading=["--minimize"])
    assert desk.accepted(name, "--minimize")["value"] == "-4"
    assert desk.check(name).returncode == 1


def test_penalties_and_a_bound_without_a_tree_are_proved_again(desk):
    rng = random.Random(0)
    choose_ten = [(u, v, 1000 + rng.randrange(9)) for u, v in pairs(40)]
    choose_ten += [(u, u, -19000) for u in range(40)]
    desk.write("a.sparse", f"40 {len(choose_ten)}\n{listed(choose_ten)}")
    assert "solving again" in desk.elaborate("a.sparse").stderr
    assert Fraction(desk.accepted("a.sparse")["bound"]) == solvers_optimum(desk, "a.sparse")
    desk.write("b.sparse", f"40 780\n{listed((u, v, 1 + u % 3) for u, v in pairs(40))}")
    assert optimum(desk, "b.sparse", "--no-presolve") == 0


def test_rounded_coefficients_and_a_stopped_run_give_a_bound(desk):
    rng = random.Random(0)
    name = desk.graph(30, [(*it, rng.gauss(0, 1)) for it in pairs(30)])
    desk.elaborate(name)
    said = desk.accepted(name)
    assert (
        said["status"] == "bounded" and 0 < Fraction(said["bound"]) - Fraction(said["value"]) < 1e-9
    )
    desk.mcbb("generate", "g05_100.0", "-o", name)
    desk.elaborate(name, "--node-limit", "3")
    said = desk.accepted(name)
    assert said["status"] == "bounded" and int(said["value"]) <= 1430 < int(said["bound"]) < 1500


@pytest.mark.parametrize("count", [1, 2])
def test_graphs_without_an_edge(desk, count):
    desk.write("graph.mc", f"{count} 0\n")
    assert optimum(desk, "graph.mc") == 0


def test_the_manual_takes_a_reader_to_the_checked_result(desk):
    page = (ROOT / "docs/verified-proofs.md").read_text(encoding="utf-8")
    programs = {"mcbb": MCBB, "lean/.lake/build/bin/mcbb-check": CHECKER}
    example = page.split("```sh")[2].split("```")[0].strip().splitlines()
    for program, *arguments in (shlex.split(line, comments=True) for line in example):
        ran = desk.run(programs[program], *arguments)
    assert ran.stdout == page.split("```text\n")[1].split("```")[0]
