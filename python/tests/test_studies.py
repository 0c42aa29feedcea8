"""Gap studies, batches, and a problem's coefficients."""

import _thread
import itertools
import json
import math
import pathlib
import shlex
import subprocess
import sys
import time

import dimod
import networkx
import numpy
import pytest

import mcbb
from mcbb import Constraint, Problem

PATH = Problem.maxcut([("a", "b", 3), ("b", "c", 4)])


def test_each_answer_is_evaluated_and_a_failure_is_marked(tmp_path):
    methods = {
        "moody": lambda problem, seed: [0, 1, 0] if seed < 2 else {"a": 0, "b": 0, "c": 1},
        "liar": lambda problem, seed: mcbb.Solution(7, {"a": 0, "b": 0, "c": 0}),
        "exact": dimod.ExactSolver(),
        "ours": "tabu",
        "crash": lambda problem, seed: 1 / 0,
        "short": lambda problem, seed: [0, 1],
        "wild": lambda problem, seed: [0, 2, 0],
        "silent": lambda problem, seed: None,
    }
    with pytest.warns(UserWarning) as caught:
        study = mcbb.gaps({"path": PATH, "absent": "absent.mc"}, methods=methods, seeds=4)
    table = study.to_dataframe().set_index("method")
    assert table.hit_rate.tolist() == [0.5, 0, 1, 1, 0, 0, 0, 0]
    assert table.failures.tolist() == [0, 0, 0, 0, 4, 4, 4, 4]
    assert table.gap["moody"] == pytest.approx(3 / 14) and table.best["liar"] == 0
    assert table.tts["liar"] == math.inf and "ZeroDivisionError" in table.error["crash"]
    assert len(study.to_dataframe("runs")) == 32 and len(caught) == 5
    assert "absent.mc" in study.errors[0]
    study.plot(tmp_path / "plot.svg")
    assert "4 of 4 failed" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_a_second_study_has_the_optima_of_the_first(tmp_path):
    sampler, values = {"cqm": dimod.ExactCQMSolver()}, tmp_path / "optima.tsv"
    for reference in ("proved", "file"):
        [row] = mcbb.gaps([PATH], sampler, values=values, fixed={"a": 1, "b": 1}).instances
        assert (row["reference"], row["optimum"], row["hit_rate"]) == (reference, 4, 1)


def test_ctrl_c_keeps_the_finished_instances():
    def method(problem, seed):
        if len(problem.labels) > 3:
            raise KeyboardInterrupt
        return [0, 1, 0]

    with pytest.warns(UserWarning, match="interrupted"):
        study = mcbb.gaps([PATH, networkx.cycle_graph(5), PATH], {"own": method})
    assert [row["instance"] for row in study.instances] == ["problem.0"]


def test_a_batch_has_the_results_of_single_calls_in_order(capsys):
    rng = numpy.random.default_rng(0)
    problems = [Problem.ising(None, rng.normal(size=(n, n))) for n in rng.integers(2, 14, 40)]
    results = mcbb.solve_many(iter(problems), prove=True, progress=True)
    assert [it.value for it in results] == [mcbb.solve(it, prove=True).value for it in problems]
    assert "40/40" in capsys.readouterr().err
    with pytest.raises(TypeError, match="problem 1: expected a path"):
        mcbb.solve_many([PATH, 5])


def test_ctrl_c_ends_a_batch_with_what_it_has(monkeypatch):
    solve = mcbb._native.solve

    def interrupting(problem, *arguments, **keywords):
        if len(problem.labels()) > 3:
            _thread.interrupt_main()
        return solve(problem, *arguments, **keywords)

    monkeypatch.setattr(mcbb._native, "solve", interrupting)
    # The pause lets the main thread hand out all three first.
    monkeypatch.setattr(mcbb._batch.Bar, "advance", lambda bar: time.sleep(0.2))
    hard = Problem.read("g05_100.1")
    first, second, third = mcbb.solve_many([PATH, hard, PATH], threads=1, prove=True, cuts="none")
    assert (first.value, second.stopped_by, third) == (7, "interrupt", None)


def models():
    rng = numpy.random.default_rng(0)
    matrix = rng.integers(-9, 10, (4, 4)) / 4
    graph = Problem.maxcut(numpy.triu(matrix, 1))
    spins = Problem.ising(matrix[0], matrix, offset=1.5)
    integers = Problem.qubo(matrix, 2, integers={0: (-1, 2), 3: (0, 2)})
    row = Constraint({0: 1, 1: -2, 3: 1}, -1, 1)
    plain = [graph, spins, integers, Problem.qubo(matrix).with_sense("max")]
    return [*plain, *(it.with_constraints(row, fixed={2: 1}) for it in plain)]


@pytest.mark.parametrize("problem", models())
def test_the_arrays_state_the_problem(problem):
    it, values = problem.to_arrays(), []
    step = 2 if problem.kind == "ising" else 1
    ranges = (range(int(a), int(b) + 1, step) for a, b in zip(it.least, it.most, strict=True))
    for x in map(numpy.array, itertools.product(*ranges)):
        cut = it.weights @ (x[it.rows] != x[it.columns])
        value = (
            it.offset + it.linear @ x + (cut if problem.kind == "maxcut" else x @ it.matrix() @ x)
        )
        assert value == problem.evaluate(x)
        if (it.lower <= it.A @ x).all() and (it.A @ x <= it.upper).all():
            values.append(value)
    assert sorted(values) == sorted(s.value for s in listed_once_per_side(problem))


def listed_once_per_side(problem):
    solutions = mcbb.solve(problem, solutions=1000).solutions
    is_plain_graph = problem.kind == "maxcut" and "constraint" not in repr(problem)
    return solutions * (2 if is_plain_graph else 1)


@pytest.mark.parametrize(
    "problem",
    [
        *models(),
        Problem.ising({"d": 0}, {("a", "b", "c"): 2, ("a", "b"): -1}, offset=3),
        Problem.qubo({(("a", 1), ("b", 0)): -2, (("b", 2),): -1}, categories={"a": 2, "b": 3}),
        Problem.maxcut(networkx.complete_graph(4)).with_parts(3),
        PATH.with_constraints(Constraint({"b": 1}, upper=0, quadratic={("a", "c"): 1}, weight=0.5)),
    ],
)
def test_the_dimod_model_states_the_problem(problem):
    model, sign = problem.to_dimod(), -1 if problem.sense == "max" else 1
    assert mcbb.solve(model, prove=True).value == sign * mcbb.solve(problem, prove=True).value
    back = Problem.from_dimod(model)
    for solution in mcbb.solve(problem, solutions=20).solutions:
        assert back.evaluate(solution.assignment) == sign * solution.value


def test_what_cannot_be_handed_over_is_refused():
    conditional = PATH.with_constraints(Constraint({"a": 1}, upper=0, only_if=("b", 1)))
    for convert in (conditional.to_arrays, conditional.to_dimod, PATH.with_parts(3).to_arrays):
        with pytest.raises(ValueError):
            convert()


def test_the_manuals_program_runs():
    root = pathlib.Path(__file__).parents[2]
    example = (root / "docs/gaps.md").read_text(encoding="utf-8").split("```sh")[1].split("```")[0]
    words = shlex.split(example.replace("\\\n", "").replace("python3", f'"{sys.executable}"'))
    # The example takes minutes at its full size.
    smaller = {"g05_60": "g05_60.0", "20": "2", "1": "0.1"}
    command = [sys.executable, "-m", *(smaller.get(word, word) for word in words)]
    command += ["--json", "--program-limit", "60"]
    report = json.loads(subprocess.run(command, cwd=root, capture_output=True, check=True).stdout)
    mine = report["instances"][1]
    assert (mine["method"], mine["failures"]) == ("mine", 0) and 0 <= mine["gap"] < 0.1
