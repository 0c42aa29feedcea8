"""The second checker and `mcbb verify` must agree on every part of the certificate format."""

import dataclasses
import itertools
import json
import os
import random
import subprocess
import sys
import zlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path

import pytest
from second_checker import Constraint, Finding, Problem, Rejected, check
from second_checker.encoding import MAGIC, records
from second_checker.penalties import Quadratic
from second_checker.problem import Mapping, Number, plain_decimal
from second_checker.reductions import REDUCTIONS
from second_checker.tree import ACTIONS
from second_checker.whole import BLOCK_RECORDS

Terms = list[tuple[int, int, Number]]


def run_mcbb(arguments: Sequence[object]) -> subprocess.CompletedProcess[str]:
    command = [os.environ["MCBB"]] if "MCBB" in os.environ else [sys.executable, "-m", "mcbb"]
    return subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True)


def signed(number: Number) -> str:
    return f"{'-' if number < 0 else '+'} {plain_decimal(abs(number))}"


def lp_lines(problem: Problem) -> list[str]:
    linear: list[Number] = [0] * problem.variables
    for i, j, coefficient in problem.terms:
        linear[i] += coefficient if i == j else 0
    lines = ["Minimize", "obj:", *(f"{signed(c)} x{i}" for i, c in enumerate(linear)), "+ ["]
    lines += [f"{signed(2 * c)} x{i} * x{j}" for i, j, c in problem.terms if i != j]
    lines += [f"] / 2 {signed(problem.offset)}", "Subject To"]
    for constraint in problem.constraints:
        total = " ".join(f"{signed(a)} x{variable}" for variable, a in constraint.terms)
        if constraint.products:
            products = (f"{signed(q)} x{i} * x{j}" for i, j, q in constraint.products)
            total += f" + [ {' '.join(products)} ]"
        sides = [(">=", constraint.lower), ("<=", constraint.upper)]
        is_equation = constraint.lower == constraint.upper
        for relation, limit in [("=", constraint.lower)] if is_equation else sides:
            if limit is not None:
                lines.append(f"{total} {relation} {plain_decimal(limit)}")
    return [*lines, "Binary", *(f"x{i}" for i in range(problem.variables)), "End"]


def write_problem(problem: Problem, path: Path) -> list[object]:
    """Write a problem, and return the arguments that read it.

    The one constraint that a graph or an Ising problem can have here is a cardinality.
    """
    arguments: list[object] = [path, f"--{problem.sense}imize", "--quiet", "--json", "--format"]
    if problem.kind == "qubo":
        lines = lp_lines(problem)
        arguments.append("lp")
    elif problem.kind == "maxcut":
        lines = [f"{problem.variables} {len(problem.terms)}"]
        lines += [f"{i + 1} {j + 1} {plain_decimal(c)}" for i, j, c in problem.terms]
        arguments.append("rudy")
    else:
        lines = ["# vartype=SPIN", *(f"{i} {j} {plain_decimal(c)}" for i, j, c in problem.terms)]
        arguments.append("coo")
    if problem.kind != "qubo" and problem.constraints:
        total = problem.constraints[0].lower or 0
        ones = total if problem.kind == "maxcut" else (total + problem.variables) // 2
        arguments += ["--cardinality", ones]
    path.write_text("\n".join(lines) + "\n")
    return arguments


def random_problem(rng: random.Random, kind: str, size: int, density: float) -> Problem:
    pairs = [pair for pair in itertools.combinations(range(size), 2) if rng.random() < density]
    if kind != "maxcut":
        pairs += [(i, i) for i in range(size)]
    terms = [(i, j, rng.choice((-1, 1)) * rng.randint(1, 9)) for i, j in pairs]
    return Problem(kind, "max" if kind == "maxcut" else "min", size, terms)


def constrained(problem: Problem, *constraints: Constraint) -> Problem:
    return dataclasses.replace(problem, constraints=constraints)


def total_of(variables: Sequence[int], total: int) -> Constraint:
    return Constraint([(variable, 1) for variable in variables], total, total)


def penalised(problem: Problem, weight: int, equations: Sequence[Constraint]) -> Problem:
    """Add the square of each equation to a QUBO."""
    sums = {(i, j): c for i, j, c in problem.terms}
    for equation in equations:
        for (i, a), (j, b) in itertools.combinations_with_replacement(sorted(equation.terms), 2):
            product = a * (a - 2 * (equation.lower or 0)) if i == j else 2 * a * b
            sums[i, j] = sums.get((i, j), 0) + weight * product
    terms = [(i, j, c) for (i, j), c in sums.items() if c]
    return Problem("qubo", "min", max(j for _, j in sums) + 1, terms, offset=7)


def dense_graph(rng: random.Random) -> Problem:
    return random_problem(rng, "maxcut", 32, 0.6)


def sparse_graph(rng: random.Random) -> Problem:
    return random_problem(rng, "maxcut", 70, 0.075)


def graph_with_parts(rng: random.Random) -> Problem:
    """Two cliques that share a vertex, a pair of twins, a heavy edge and a path."""
    terms: Terms = [
        (i + start, j + start, rng.randint(4, 6))
        for start in (0, 13)
        for i, j in itertools.combinations(range(14), 2)
    ]
    terms += [(i, twin, weight) for i in range(6) for twin, weight in ((27, 2), (28, 4))]
    terms += [(14, 29, 50), *((i, 29, 1) for i in range(15, 21)), (1, 30, 3), (2, 30, -2)]
    return Problem("maxcut", "max", 31, terms)


def ferromagnet(rng: random.Random) -> Problem:
    problem = random_problem(rng, "ising", 40, 0.15)
    terms = [(i, j, 3 * c if i == j else -abs(c)) for i, j, c in problem.terms]
    return dataclasses.replace(problem, terms=terms)


def rounded_spins(rng: random.Random) -> Problem:
    problem = random_problem(rng, "ising", 28, 0.5)
    terms = [(i, j, c + Fraction(rng.randrange(10**20), 10**20)) for i, j, c in problem.terms]
    return dataclasses.replace(problem, terms=terms)


def graph_with_cardinality(rng: random.Random) -> Problem:
    return constrained(random_problem(rng, "maxcut", 30, 0.5), total_of(range(30), 11))


def spins_with_cardinality(rng: random.Random) -> Problem:
    return constrained(random_problem(rng, "ising", 30, 0.15), total_of(range(30), -6))


def knapsacks(rng: random.Random) -> Problem:
    """Two inequalities, of which one is too fine for a dual point, and a fixed variable."""
    rows = [
        Constraint([(i, rng.randint(1, largest)) for i in range(32)], upper=4 * largest)
        for largest in (30, 10**9)
    ]
    return constrained(random_problem(rng, "qubo", 32, 0.6), *rows, total_of([5], 1))


def float_rows(rng: random.Random) -> Problem:
    """An equation in sevenths, and an inequality that is no multiple of a whole one."""
    sevenths = [(i, Fraction(repr(rng.randint(1, 3) / 7))) for i in range(30)]
    returns = [(i, Fraction(repr(rng.random()))) for i in range(30)]
    rows = Constraint(sevenths, 3, 3), Constraint(returns, lower=6)
    return constrained(random_problem(rng, "qubo", 30, 0.6), *rows)


def quadratic_rows(rng: random.Random) -> Problem:
    """A cap on a dense quadratic form, and some short rows whose products force collapses."""
    pairs = list(itertools.combinations(range(32), 2))
    risk = [(i, j, rng.randint(0, 9)) for i, j in pairs if rng.random() < 0.5]
    rows = [Constraint([(0, 1)], upper=150, products=risk)]
    for i, j, k in (sorted(rng.sample(range(32), 3)) for _ in range(6)):
        rows.append(Constraint([(k, -2)], upper=1, products=[(i, j, 3), (j, k, -1)]))
    return constrained(random_problem(rng, "qubo", 32, 0.6), *rows)


def conflicts(rng: random.Random) -> Problem:
    rows = []
    for i, j in itertools.combinations(range(36), 2):
        if i // 3 == j // 3 or rng.random() < 0.02:
            a, b = (-1 if variable % 5 == 0 else 1 for variable in (i, j))
            rows.append(Constraint([(i, a), (j, b)], upper=(a + b) // 2))
    return constrained(random_problem(rng, "qubo", 36, 0.6), *rows)


def odd_cycle_of_equations(rng: random.Random) -> Problem:
    rows = [total_of(sorted((i, (i + 1) % 5)), 1) for i in range(5)]
    return constrained(random_problem(rng, "qubo", 30, 0.5), *rows)


def overbooked_groups(rng: random.Random) -> Problem:
    rows = [total_of(range(start, start + 5), 1) for start in range(0, 30, 5)]
    return constrained(random_problem(rng, "qubo", 30, 0.5), *rows, total_of(range(30), 7))


def penalised_groups(weight: int) -> Callable[[random.Random], Problem]:
    rows = [total_of(range(start, start + 6), 2) for start in range(0, 36, 6)]
    return lambda rng: penalised(random_problem(rng, "qubo", 36, 0.5), weight, rows)


def penalised_knapsack(rng: random.Random) -> Problem:
    terms = [(i, rng.randint(1, 9)) for i in range(28)] + [(28 + k, 2**k) for k in range(5)]
    return penalised(random_problem(rng, "qubo", 28, 0.5), 10**4, [Constraint(terms, 31, 31)])


def penalised_graph(rng: random.Random) -> Problem:
    """The graph of a QUBO with penalties."""
    qubo = penalised_groups(10**4)(rng)
    weights = {(i + 1, j + 1): c for i, j, c in qubo.terms if i != j}
    for i, j, coefficient in qubo.terms:
        for end in (i, j):
            weights[0, end + 1] = weights.get((0, end + 1), 0) - coefficient
    return Problem("maxcut", "max", qubo.variables + 1, [(*e, w) for e, w in weights.items()])


def penalised_spins(rng: random.Random) -> Problem:
    """Four times a QUBO with penalties, in spins, and a cardinality."""
    sums: dict[tuple[int, int], Number] = {}
    for i, j, c in penalised_groups(10**4)(rng).terms:
        for pair in [(i, j), (i, i), (j, j)] if i != j else [(i, i), (i, i)]:
            sums[pair] = sums.get(pair, 0) + c
    spins = Problem("ising", "min", 36, [(i, j, c) for (i, j), c in sums.items() if c])
    return constrained(spins, total_of(range(36), -12))


def independent_set(rng: random.Random) -> Problem:
    problem = random_problem(rng, "qubo", 40, 0.3)
    terms = [(i, j, -abs(c) if i == j else 20) for i, j, c in problem.terms]
    return dataclasses.replace(problem, terms=terms)


def paley_graph(rng: random.Random) -> Problem:
    """The Paley graph of order 41, with some vertices switched."""
    squares, signs = {root * root % 41 for root in range(41)}, rng.choices((-1, 1), k=41)
    pairs = [(i, j) for i, j in itertools.combinations(range(41), 2) if j - i in squares]
    return Problem("maxcut", "max", 41, [(i, j, signs[i] * signs[j]) for i, j in pairs])


def colouring(rng: random.Random) -> Problem:
    """Twelve items take one of four colours, and each two pay for sharing theirs."""
    costs = {pair: rng.randint(5, 9) for pair in itertools.combinations(range(12), 2)}
    terms: Terms = [(4 * i + k, 4 * j + k, c) for (i, j), c in costs.items() for k in range(4)]
    rows = [total_of(range(start, start + 4), 1) for start in range(0, 48, 4)]
    return constrained(Problem("qubo", "min", 48, terms), *rows)


def graphical_model(rng: random.Random) -> Problem:
    """Ten one-hot groups and some free variables, with costs on most pairs."""
    rows = [total_of(range(start, start + 4), 1) for start in range(0, 40, 4)]
    return constrained(random_problem(rng, "qubo", 43, 0.8), *rows)


def narrow_band(rng: random.Random) -> Problem:
    """Forty one-hot groups, each of which pays for sharing its state with the next six."""
    pairs = [(i, j) for i, j in itertools.combinations(range(120), 2) if j - i in range(3, 19, 3)]
    rows = [total_of(range(start, start + 3), 1) for start in range(0, 120, 3)]
    terms: Terms = [(i, j, rng.randint(8, 9)) for i, j in pairs]
    return constrained(Problem("qubo", "min", 120, terms), *rows)


def dense_conflicts(rng: random.Random) -> Problem:
    pairs = [pair for pair in itertools.combinations(range(70), 2) if rng.random() < 0.5]
    rows = [Constraint([(i, 1), (j, 1)], upper=1) for i, j in pairs]
    terms: Terms = [(i, i, -rng.randint(5, 6)) for i in range(70)]
    return constrained(Problem("qubo", "min", 70, terms), *rows)


def convexified(rng: random.Random) -> Problem:
    """The objective has a cardinality's equation times a linear form, which is no square."""
    problem, form = random_problem(rng, "qubo", 30, 1), [rng.randint(-900, 900) for _ in range(30)]
    added = {(i, j): -9 * form[i] if i == j else form[i] + form[j] for i, j, _ in problem.terms}
    terms = [(i, j, c + added[i, j]) for i, j, c in problem.terms if c + added[i, j]]
    return constrained(Problem("qubo", "min", 30, terms), total_of(range(30), 10))


def three_sat(rng: random.Random) -> Problem:
    """Too many clauses, and one variable with a cost."""
    rows = []
    for _ in range(280):
        terms = [(i, rng.choice((-1, 1))) for i in sorted(rng.sample(range(50), 3))]
        rows.append(Constraint(terms, lower=1 - sum(a < 0 for _, a in terms)))
    return constrained(Problem("qubo", "min", 50, [(0, 0, 1)]), *rows)


CASES: dict[str, tuple[Callable[[random.Random], Problem], str]] = {
    "sdp": (dense_graph, "--bound lowrank"),
    "stopped": (dense_graph, "--bound lowrank --cuts none --node-limit 2"),
    "cycles": (sparse_graph, "--bound cycle"),
    "reductions": (graph_with_parts, ""),
    "flow": (ferromagnet, ""),
    "rounded": (rounded_spins, ""),
    "rounded list": (rounded_spins, "--all-optima"),
    "best five": (dense_graph, "--solutions 5"),
    "stopped list": (dense_graph, "--within 30 --cuts none --node-limit 1"),
    "equation": (graph_with_cardinality, "--bound lowrank"),
    "counted": (graph_with_cardinality, "--node-limit 0"),
    "counted in groups": (conflicts, "--node-limit 0"),
    "list with a row": (graph_with_cardinality, "--within 4"),
    "cycles with a row": (spins_with_cardinality, "--bound cycle"),
    "inequalities": (knapsacks, "--bound lowrank"),
    "simplex": (knapsacks, "--bound simplex --node-limit 20"),
    "simplex on groups": (graphical_model, "--bound simplex --node-limit 5"),
    "messages": (graphical_model, "--bound messages --node-limit 10"),
    "convex": (knapsacks, "--bound convex --node-limit 5"),
    "elimination": (narrow_band, "--cuts none"),
    "packing": (dense_conflicts, "--cuts none"),
    "reweighed": (convexified, ""),
    "clauses": (three_sat, ""),
    "float rows": (float_rows, ""),
    "quadratic rows": (quadratic_rows, "--bound lowrank"),
    "cycles with quadratic rows": (quadratic_rows, "--bound cycle --node-limit 6"),
    "cliques": (conflicts, "--bound lowrank"),
    "cycles with cliques": (conflicts, "--bound cycle --node-limit 6"),
    "symmetry": (paley_graph, "--cuts none --node-limit 200"),
    "symmetric rows": (colouring, "--cuts none --node-limit 20"),
    "refuted": (odd_cycle_of_equations, ""),
    "infeasible": (overbooked_groups, "--bound lowrank"),
    "large penalties": (penalised_groups(10**4), ""),
    "small penalties": (penalised_groups(60), ""),
    "slack bits": (penalised_knapsack, ""),
    "penalties with a row": (penalised_spins, ""),
    "anchor": (penalised_graph, ""),
    "penalised conflicts": (independent_set, ""),
}


@dataclasses.dataclass(frozen=True)
class Run:
    problem: Problem
    arguments: list[object]
    certificate: Path
    finding: Finding


def certify(problem: Problem, options: str, folder: Path) -> Run:
    arguments, proof = write_problem(problem, folder / "problem"), folder / "proof"
    solved = run_mcbb(
        ["solve", *arguments, "--prove", "--threads", 1, "--certificate", proof, *options.split()]
    )
    assert solved.returncode in (0, 3), solved.stderr
    return Run(problem, arguments, proof, check(problem, proof.read_bytes()))


@pytest.fixture(scope="module")
def runs(tmp_path_factory: pytest.TempPathFactory) -> dict[str, Run]:
    return {
        name: certify(make(random.Random(1)), options, tmp_path_factory.mktemp("case"))
        for name, (make, options) in CASES.items()
    }


def assert_agreement(run: Run) -> None:
    verified = run_mcbb(["verify", *run.arguments, run.certificate])
    assert verified.returncode == 0, verified.stderr
    report = json.loads(verified.stdout, parse_float=Fraction)
    for key in ("status", "listed", "complete", "value", "bound", "tolerance"):
        assert getattr(run.finding, key) == report.get(key), key


@pytest.mark.parametrize("name", CASES)
def test_the_checkers_agree(runs: dict[str, Run], name: str) -> None:
    assert_agreement(runs[name])


def test_every_part_of_the_format_occurs(runs: dict[str, Run]) -> None:
    expected = {*ACTIONS.values(), *(reduction.__name__ for reduction in REDUCTIONS.values())}
    expected -= {"enumerate"}  # The solver writes Exhaust in its place.
    expected |= {"flow", "forcings", "cliques", "list", "open node"}
    expected |= {"product", "free product", "equation", "sdp fixing", "cycle fixing"}
    expected |= {"state times row", "linear fixing", *(r.__name__ for r in BLOCK_RECORDS.values())}
    expected |= {"penalties with a dual point", "penalties without a dual point"}
    expected |= {"anchor", "slacks", "conflicts", "row tolerance", "scaled row"}
    findings = [run.finding for run in runs.values()]
    assert expected - {part for finding in findings for part in finding.seen} == set()
    assert {finding.status for finding in findings} >= {"optimal", "feasible", "infeasible"}
    assert {finding.complete for finding in findings} == {None, False, True}


def test_integers_are_put_in_bits_as_specified(tmp_path: Path) -> None:
    rng, size = random.Random(1), 9
    ranges = [(least, least + rng.randint(2, 12)) for least in range(-4, size - 4)]
    stated = random_problem(rng, "qubo", size, 0.7)
    stated = constrained(stated, Constraint([(i, 1 + i % 2) for i in range(size)], upper=25))
    lines = lp_lines(stated)[: -size - 2]
    lines += ["Bounds", *(f"{least} <= x{i} <= {most}" for i, (least, most) in enumerate(ranges))]
    model, proof = tmp_path / "model.lp", tmp_path / "proof"
    model.write_text("\n".join([*lines, "General", *(f"x{i}" for i in range(size)), "End"]))
    solved = run_mcbb(["solve", model, "--prove", "--json", "--certificate", proof])

    codes, bits = [], 0
    for least, most in ranges:
        powers = [2**place for place in range((most - least).bit_length() - 1)]
        weights = [*powers, most - least - sum(powers)]
        codes.append((least, list(enumerate(weights, bits))))
        bits += len(weights)
    objective = Quadratic()
    for i, j, coefficient in stated.terms:
        objective.add_product(coefficient, codes[i], (1, []) if i == j else codes[j])
    terms = [(bit, (1 + i % 2) * weight) for i in range(size) for bit, weight in codes[i][1]]
    room = 25 - sum((1 + i % 2) * codes[i][0] for i in range(size))
    finding = check(objective.qubo(bits, [Constraint(terms, upper=room)]), proof.read_bytes())
    assert (finding.status, finding.value) == ("optimal", json.loads(solved.stdout)["value"])


def encode(payloads: Sequence[Sequence[int]]) -> bytes:
    certificate = bytearray(MAGIC)
    for integers in payloads:
        data = bytearray()
        for integer in integers:
            stored = 2 * integer if integer >= 0 else -2 * integer - 1
            while stored >= 0x80:
                data.append(stored & 0x7F | 0x80)
                stored >>= 7
            data.append(stored)
        certificate += len(data).to_bytes(4, "little") + data
        certificate += zlib.crc32(data).to_bytes(4, "little")
    return bytes(certificate)


@pytest.mark.parametrize(
    "name", ["sdp", "cycles", "flow", "inequalities", "slack bits", "elimination"]
)
def test_both_reject_a_bound_below_the_optimum(
    runs: dict[str, Run], name: str, tmp_path: Path
) -> None:
    run = runs[name]
    payloads = [payload.integers for payload in records(run.certificate.read_bytes())]
    payloads[-1][-1] -= 1
    altered = tmp_path / "altered"
    altered.write_bytes(encode(payloads))
    with pytest.raises(Rejected, match="does not prove"):
        check(run.problem, altered.read_bytes())
    assert run_mcbb(["verify", *run.arguments, altered]).returncode == 1


def test_both_accept_an_enumeration(tmp_path: Path) -> None:
    triangle = Problem("maxcut", "max", 3, [(0, 1, 1), (0, 2, 1), (1, 2, 1)])
    header = [1, 3, 32, *Mapping(triangle).fingerprint(), 0, 0, 0, 0]
    tightening, block, node = [6, 0, 0, 0], [3, 4, 3, 0, 1, 2], [4, 0, 0, 4]
    proof = tmp_path / "proof"
    proof.write_bytes(encode([header, tightening, block, node, [5, 3, 0, 0, 1, 2, 2]]))
    finding = check(triangle, proof.read_bytes())
    assert (finding.status, finding.value) == ("optimal", 2)
    assert_agreement(Run(triangle, write_problem(triangle, tmp_path / "problem"), proof, finding))
