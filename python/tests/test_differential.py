"""Every way in gives the enumerated optimum, with each reformulation and strategy in play.

The ways are the command, the library's own `read` and `solve`, Python's objects, a cluster,
and the checker.
"""

import itertools
import json
import math
import random
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, field

import dimod
import pytest

import mcbb
import mcbb.distributed

SIZE = 12
PAIRS = list(itertools.combinations(range(SIZE), 2))
FIELDS = [(i,) for i in range(SIZE)]


@dataclass
class Model:
    kind: str
    terms: dict
    #: Keywords that are flags too.
    options: dict = field(default_factory=dict)
    variables: int = SIZE

    def value(self, states):
        if self.kind == "maxcut":
            return sum(w for (i, j), w in self.terms.items() if states[i] != states[j])
        return sum(c * math.prod(states[i] for i in key) for key, c in self.terms.items())

    def optimum(self):
        ones = SIZE // 2 if self.options.get("bisection") else self.options.get("cardinality")
        all_states = itertools.product((-1, 1) if self.kind == "ising" else (0, 1), repeat=SIZE)
        values = [self.value(it) for it in all_states if ones in (None, it.count(1))]
        return (max if self.kind == "maxcut" else min)(values, default=None)

    def problem(self):
        if self.kind == "maxcut":
            loose = [(v, v + 1, 0) for v in range(SIZE, self.variables - 1, 2)]
            return mcbb.Problem.maxcut([*((i, j, w) for (i, j), w in self.terms.items()), *loose])
        if self.kind == "qubo":
            return mcbb.Problem.qubo(self.terms)
        return mcbb.Problem.ising(None, self.terms)

    def write(self, path):
        """Returns the format."""
        if self.kind == "maxcut":
            name, lines = "rudy", [f"{self.variables} {len(self.terms)}"]
            lines += [f"{i + 1} {j + 1} {w}" for (i, j), w in self.terms.items()]
        elif self.kind == "qubo":
            name, lines = "coo", ["# vartype=BINARY"]
            lines += [f"{key[0]} {key[-1]} {c}" for key, c in self.terms.items()]
        else:
            name = "isinglist"
            lines = [" ".join(map(str, [*key, c])) for key, c in self.terms.items()]
        path.write_text("\n".join(lines) + "\n")
        return name


def costs(rng, keys):
    return Counter({key: rng.choice((-1, 1)) * rng.randint(1, 9) for key in keys})


def triples(rng):
    return rng.sample(list(itertools.combinations(range(SIZE), 3)), 6)


def bisection(rng):
    return Model("maxcut", costs(rng, PAIRS), {"bisection": True})


def unused_variables(rng):
    return Model("maxcut", costs(rng, PAIRS), variables=12_000)


def products_with_a_row(rng):
    return Model("ising", costs(rng, FIELDS + PAIRS + triples(rng)), {"cardinality": 5})


def one_hot_penalties(rng):
    terms = costs(rng, FIELDS + PAIRS)
    for group in (range(4), range(4, 8), range(8, SIZE)):
        terms.update({(i,): -1000 for i in group})
        terms.update(dict.fromkeys(itertools.combinations(group, 2), 2000))
    return Model("qubo", terms)


def products_with_a_penalty(rng):
    terms = costs(rng, FIELDS + PAIRS + triples(rng))
    terms.update(dict.fromkeys(PAIRS, 5000))
    return Model("ising", terms)


def huge_layers(rng):
    terms = costs(rng, FIELDS + rng.sample(PAIRS, 25))
    terms.update({key: rng.choice((-1, 1, 0, 0)) * 10**19 for key in terms})
    return Model("qubo", terms)


def rounded_near_ties(rng):
    terms = costs(rng, FIELDS + rng.sample(PAIRS, 25))
    terms.update({key: rng.randint(-(10**19), 10**19) for key in FIELDS[:2]})
    terms[0, 1] = -terms[(0,)] - terms[(1,)]
    terms[(0,)], terms[(1,)] = abs(terms[(0,)]), abs(terms[(1,)])
    return Model("qubo", terms)


def by_command(path, options):
    flags = [f"--{name}" + ("" if on is True else f"={on}") for name, on in options.items()]
    command = [sys.executable, "-m", "mcbb", "solve", str(path), "--prove", "--json", *flags]
    report = json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    return report["status"], report["value"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "make",
    [
        bisection,
        unused_variables,
        products_with_a_row,
        one_hot_penalties,
        products_with_a_penalty,
        huge_layers,
        rounded_near_ties,
    ],
)
def test_every_way_in_agrees_with_enumeration(make, seed, client, tmp_path):
    model, path = make(random.Random(seed)), tmp_path / "model"
    from_file = {**model.options, "format": model.write(path)}
    results = {
        "library": mcbb.solve(path, prove=True, **from_file),
        "objects": mcbb.solve(model.problem(), prove=True, heuristics=[], **model.options),
        "cluster": mcbb.distributed.solve(path, client, heuristics=[], **from_file),
    }
    answers = {way: (result.status, result.value) for way, result in results.items()}
    answers["command"] = by_command(path, from_file)
    mcbb.solve(path, prove=True, certificate=tmp_path / "proof", **from_file)
    verified = mcbb.verify(path, tmp_path / "proof", **from_file)
    answers["certificate"] = (verified.status, verified.value)
    assert answers == dict.fromkeys(answers, ("optimal", model.optimum()))


@pytest.mark.parametrize("seed", range(3))
def test_spins_among_bits_reach_the_cluster(seed, client):
    rng = random.Random(seed)
    x = [(dimod.Spin if i % 2 else dimod.Binary)(i) for i in range(SIZE)]
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(sum(c * x[i] * x[j] for (i, j), c in costs(rng, PAIRS).items()))
    model.add_constraint(sum(x) <= 1)
    exact = dimod.ExactCQMSolver().sample_cqm(model).filter(lambda row: row.is_feasible)
    for result in (mcbb.solve(model, prove=True), mcbb.distributed.solve(model, client)):
        assert (result.status, result.value) == ("optimal", exact.first.energy)
        assert model.check_feasible(result.assignment)


def test_the_cluster_resolves_a_rounded_problem_that_needs_a_tree(client):
    rng, huge = random.Random(1), 10**19
    terms = {
        (i, j): rng.choice([-huge, huge, 0, 0, 0, 0]) + rng.randint(-9, 9)
        for i in range(28)
        for j in range(i, 28)
        if rng.random() < 0.15 or i == j
    }
    problem = mcbb.Problem.qubo(terms)
    for result in (mcbb.solve(problem, prove=True), mcbb.distributed.solve(problem, client)):
        assert (result.status, result.value) == ("optimal", -12 * huge - 10)


def test_the_checker_agrees_that_a_rounded_list_with_products_is_complete(tmp_path):
    for seed in range(20):
        rng = random.Random(seed)
        terms = costs(rng, rng.sample(PAIRS[:30], 12) + triples(rng))
        terms.update({key: rng.choice((-1, 1, 0)) * 10**18 for key in terms})
        problem, proof = mcbb.Problem.ising(None, terms), tmp_path / f"proof{seed}"
        listed = mcbb.solve(problem, all_optima=True, certificate=proof)
        assert listed.complete and mcbb.verify(problem, proof).complete
