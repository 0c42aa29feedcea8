"""Integers, categories, parts and general rows, against dimod, SciPy and enumeration."""

import itertools
import pickle
import random

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import mcbb
import mcbb.dimod
import mcbb.distributed


def random_cqm(seed):
    rng = random.Random(seed)
    variables = [dimod.Binary("x"), dimod.Spin("s"), dimod.Binary(("y", 1))]
    for name in "mn":
        least = rng.randint(-3, 1)
        variables.append(dimod.Integer(name, lower_bound=least, upper_bound=rng.randint(2, 4)))

    def expression(terms, products):
        linear = sum(rng.randint(-4, 4) * it for it in rng.sample(variables, terms))
        pairs = (rng.choices(variables, k=2) for _ in range(products))
        return linear + sum(rng.randint(-3, 3) * u * v for u, v in pairs) + 0 * variables[3]

    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(expression(5, 5) + 0.5)
    model.add_constraint(expression(3, 0) <= rng.randint(-2, 3), label="a/b")
    model.add_constraint(expression(2, 2) >= rng.randint(-4, 2), label=("pair", 2))
    model.add_constraint(expression(3, 1) == 1, weight=1.5)
    soft = variables[0] + 2 * variables[2] - variables[1] <= 1
    model.add_constraint(soft, weight=2, penalty="quadratic")
    return model


@pytest.mark.parametrize("seed", range(25))
def test_a_cqm_and_its_file_agree_with_dimod(seed, tmp_path):
    model = random_cqm(seed)
    feasible = dimod.ExactCQMSolver().sample_cqm(model).filter(lambda it: it.is_feasible)
    energies = sorted(feasible.record.energy)
    found = mcbb.dimod.Sampler().sample_cqm(model, solutions=5)
    assert sorted(found.record.energy) == energies[:5] and found.record.is_feasible.all()
    with model.to_file(compress=seed % 2 == 0) as stored:
        (tmp_path / "model").write_bytes(stored.read())
    copy = pickle.loads(pickle.dumps(mcbb.Problem.from_dimod(model)))
    for source in (tmp_path / "model", copy):
        assert mcbb.solve(source, prove=True).value == min(energies, default=None)


@pytest.mark.parametrize("seed", range(5))
def test_a_dqm_agrees_with_dimod(seed):
    rng, model = np.random.default_rng(seed), dimod.DiscreteQuadraticModel()
    for label in "abcde":
        model.add_variable(int(rng.integers(1, 5)), label)
        model.set_linear(label, rng.integers(-2, 3, model.num_cases(label)))
    for u, v in itertools.combinations("abcde", 2):
        model.set_quadratic(u, v, rng.integers(-2, 3, (model.num_cases(u), model.num_cases(v))))
    model.offset = 0.5
    energies = sorted(dimod.ExactDQMSolver().sample_dqm(model).record.energy)
    found = mcbb.dimod.Sampler().sample_dqm(model, solutions=4)
    assert sorted(found.record.energy) == energies[:4]
    counted = mcbb.count(model)
    assert (counted.value, counted.count) == (energies[0], energies.count(energies[0]))


@pytest.mark.parametrize("seed", range(8))
def test_integers_with_a_quadratic_row_match_enumeration(seed):
    rng = np.random.default_rng(seed)
    Q, risk, costs = rng.integers(-5, 6, (4, 4)), rng.integers(0, 4, (4, 4)), rng.integers(-9, 9, 4)
    row = mcbb.Constraint([1, 0, 2, 0], upper=25, quadratic=risk)
    result = mcbb.qubo(Q, linear=costs, integers=range(-2, 4), constraints=row, prove=True)
    points = map(np.array, itertools.product(range(-2, 4), repeat=4))
    values = [x @ Q @ x + costs @ x for x in points if x[0] + 2 * x[2] + x @ risk @ x <= 25]
    assert result.value == min(values)


def shop():
    """The best is blue, and 300 pieces; red would allow only 100."""
    profit = {(("colour", "red"), "n"): 2, (("colour", "blue"), "n"): 1, ("gift",): 5}
    colours = {"colour": ["red", "green", "blue"]}
    problem = mcbb.Problem.qubo(profit, integers={"n": (0, None)}, categories=colours)
    rows = [
        ({"n": 1, "gift": 10}, "<=", 300),
        mcbb.Constraint({"n": 1}, upper=100, only_if=("colour", "red")),
        mcbb.Constraint({("colour", "blue"): 1, ("gift", "gift"): 1}, lower=2, weight=3),
    ]
    return problem.with_sense("max").with_constraints(rows)


def test_answers_speak_of_cases_and_wide_integers(tmp_path):
    problem, best = pickle.loads(pickle.dumps(shop())), {"colour": "blue", "n": 300, "gift": 0}
    result = mcbb.solve(problem, prove=True, certificate=tmp_path / "proof")
    assert (result.value, result.assignment, problem.evaluate(best)) == (297, best, 297)
    assert mcbb.verify(problem, tmp_path / "proof").status == "optimal"
    assert mcbb.solve(problem, initial=result, node_limit=0).value == 297
    assert [it.assignment["n"] for it in mcbb.solve(problem, solutions=2).solutions] == [300, 299]
    assert mcbb.solve(problem, prove=True, fixed={"colour": "red"}).value == 202
    assert mcbb.solve(problem, prove=True, cardinality=1).assignment["n"] == 290
    assert mcbb.distributed.solve(problem).assignment == best


def test_parts_are_keywords_and_survive_pickling():
    wheel = nx.wheel_graph(6)
    assert mcbb.maxcut(wheel, parts=3, prove=True).value == 9
    problem = mcbb.Problem.maxcut(wheel).with_parts(3, balanced=True)
    assert mcbb.count(pickle.loads(pickle.dumps(problem))).count == mcbb.count(problem).count == 5
    pinned = problem.with_constraints(({(1, 2): 1, (2, 2): 1}, "==", 2), fixed={0: 1})
    result = mcbb.solve(pickle.loads(pickle.dumps(pinned)), prove=True)
    assert [result.assignment[vertex] for vertex in range(3)] == [1, 2, 2] and result.value == 8


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"integers": {"a": (0, None)}}, ValueError, "`a` has no upper bound"),
        ({"integers": {"a": (3, 2)}}, ValueError, "no state"),
        ({"integers": {"a": 5}}, TypeError, "a pair"),
        ({"categories": {"a": 3}}, ValueError, "name one of its cases"),
        ({"categories": {"c": 10**12}}, ValueError, "cases in all"),
        ({"categories": {"c": ["x", "x"]}}, ValueError, "twice"),
        ({"categories": {"c": 2}, "fixed": {"c": 2}}, ValueError, "no case"),
        ({"constraints": ({("a", "z"): 1}, "<=", 1)}, ValueError, "'z'"),
        ({"parts": 3}, ValueError, "graphs"),
    ],
)
def test_bad_declarations_are_refused(options, error, words):
    with pytest.raises(error, match=words):
        mcbb.qubo({("a", "b"): 1}, **options)


def test_a_misspelt_declaration_does_not_pass_in_silence():
    with pytest.warns(UserWarning, match="`count` is taken for a bit"):
        mcbb.qubo({("count",): -1}, integers={"cuont": (0, 5)})
    with pytest.raises(ValueError, match="no variable of the matrix"):
        mcbb.qubo(-np.eye(2), integers={"0": (0, 5)})


def test_a_frame_of_floats_as_a_quadratic_row_goes_by_position_and_keeps_its_precision():
    thirds = mcbb.Constraint(
        quadratic=pd.DataFrame(np.eye(3, dtype="float32") / 3), lower=1, upper=1
    )
    assert mcbb.qubo({(label,): 1 for label in "abc"}, constraints=thirds, prove=True).value == 3


def test_a_pickle_keeps_the_sense_that_a_variable_was_taken_out_for(tmp_path):
    (tmp_path / "a.lp").write_text(
        "min\n t - x\nst\n t - 2 x >= 0\nbounds\n t <= 9\nbin\n x\nend\n"
    )
    problem = pickle.loads(pickle.dumps(mcbb.Problem.read(tmp_path / "a.lp")))
    with pytest.raises(ValueError, match="`t` was taken out"):
        mcbb.solve(problem, maximize=True)


def write_milp(path, costs, rows, bounds, integers):
    def total(coefficients):
        return " ".join(f"{a:+} v{k}" for k, a in enumerate(coefficients))

    lines = ["Minimize", total(costs), "Subject To"]
    for k, (row, lower, upper) in enumerate(zip(rows.A, rows.lb, rows.ub, strict=True)):
        limits = (
            f"{total(row)} = {lower}" if lower == upper else f"{lower} <= {total(row)} <= {upper}"
        )
        lines.append(f"c{k}: {limits}")
    lines += ["Bounds", *(f"{bounds.lb[k]} <= v{k} <= {bounds.ub[k]}" for k in range(len(costs)))]
    path.write_text("\n".join([*lines, "Generals", *(f"v{k}" for k in range(integers)), "End"]))


@pytest.mark.filterwarnings("ignore:.*in no term")
def test_continuous_variables_are_taken_out_exactly_or_refused(tmp_path):
    solved = 0
    for seed in range(400):
        rng, integers = np.random.default_rng(seed), 3
        size, count = integers + 1 + seed % 3, 1 + seed % 4
        costs = rng.integers(-3, 4, size)
        matrix = rng.choice([0, 0, 0, 1, -1, 2], (count, size))
        limits = rng.integers(-2, 3, count)
        sides = [limits + rng.choice([0, 0, step, step * np.inf], count) for step in (-1, 1)]
        rows = LinearConstraint(matrix, *sides)
        lower = [0, 0, -(seed % 2), *rng.choice([0, -2, -np.inf], size - integers)]
        upper = [1, 1, 1 + seed % 2, *rng.choice([1, 3, np.inf], size - integers)]
        write_milp(tmp_path / "a.lp", costs, rows, Bounds(lower, upper), integers)
        try:
            result = mcbb.solve(tmp_path / "a.lp", prove=True, threads=1)
        except ValueError as error:
            assert "is continuous" in str(error), seed
            continue
        kinds = np.arange(size) < integers
        truth = milp(costs, integrality=kinds, bounds=Bounds(lower, upper), constraints=rows)
        assert result.value == (pytest.approx(truth.fun, abs=1e-5) if truth.success else None), seed
        assert truth.status != 3, seed
        solved += 1
    assert solved > 150
