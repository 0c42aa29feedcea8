"""Domains, rows and objectives in combination, at sizes that need bounds, against enumeration.

`MCBB_SEEDS=200` runs that many models, and `MCBB_SEEDS=200..400` the next ones.
"""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from mixed_models import Model

import mcbb
import mcbb.distributed

BOUNDS = ["lowrank", "cycle", "simplex", "messages", "convex"]
SEEDS = range(*map(int, os.environ.get("MCBB_SEEDS", "7").split("..")))

#: Resumes a run with a slow bound, and sends itself SIGKILL after some milliseconds.
KILLED_RUN = """
import os, pickle, sys, threading, mcbb
problem, files, seconds = pickle.load(sys.stdin.buffer)
threading.Timer(seconds, os.kill, [os.getpid(), 9]).start()
mcbb.solve(problem, prove=True, bound="cycle", threads=2, heuristics=[], **files)
"""


@pytest.fixture(scope="module", params=SEEDS)
def model(request):
    return Model(request.param)


def close_to(value):
    return pytest.approx(value, rel=0, abs=1e-8)


def check_optimal(model, result):
    if best := model.best_values(1):
        assert (result.status, result.value) == ("optimal", close_to(best[0]))
    else:
        assert result.status == "infeasible"


def check_stopped(model, result):
    for optimum in model.best_values(1):
        assert model.sign * result.bound <= model.sign * optimum + 1e-8


def check_proof(model, result, certificate):
    check_optimal(model, result)
    check_optimal(model, mcbb.verify(model.problem, certificate))
    if result.assignment:
        assert model.value_of(result.assignment) == close_to(result.value)


@pytest.fixture
def files(tmp_path):
    return {"checkpoint": tmp_path / "state", "certificate": tmp_path / "proof"}


@pytest.mark.parametrize("options", [{}, {"heuristics": []}, {"heuristics": [], "presolve": False}])
def test_a_proof_on_two_threads_verifies(model, options, tmp_path):
    if model.penalties and "presolve" in options:
        pytest.skip("only presolve takes penalties for rows, and without that a proof is long")
    check_optimal(model, mcbb.solve(model.problem, prove=True, threads=1, **options))
    proof = tmp_path / "proof"
    result = mcbb.solve(model.problem, prove=True, threads=2, certificate=proof, **options)
    check_proof(model, result, proof)


def test_each_bound_goes_on_where_another_stopped(model, files):
    for bound in model.random.sample(BOUNDS, len(BOUNDS)):
        options = {"bound": bound, "node_limit": 8, "threads": 1, "heuristics": []}
        check_stopped(model, mcbb.solve(model.problem, prove=True, **options, **files))
        check_stopped(model, mcbb.verify(model.problem, files["certificate"]))
    result = mcbb.solve(model.problem, prove=True, heuristics=[], **files)
    check_proof(model, result, files["certificate"])


def test_a_killed_run_resumes_on_a_cluster(model, files, client):
    mcbb.solve(model.problem, bound="cycle", node_limit=3, heuristics=[], **files)
    run = pickle.dumps((model.problem, files, model.random.uniform(0.002, 0.03)))
    killed = subprocess.run([sys.executable, "-c", KILLED_RUN], input=run, capture_output=True)
    assert killed.returncode in (-9, 9) and b"Traceback" not in killed.stderr, killed.stderr
    result = mcbb.distributed.solve(model.problem, client, heuristics=[], time_slice=0.01, **files)
    check_proof(model, result, files["certificate"])


def test_a_list_that_was_stopped_and_resumed_is_the_best(model, files):
    if model.penalties:
        # With a certificate, a list would be searched without presolve.
        del files["certificate"]
    options = {"solutions": 6, "heuristics": [], **files}
    mcbb.solve(model.problem, node_limit=3, **options)
    result = mcbb.solve(model.problem, threads=2, **options)
    assert result.complete
    if "certificate" in files:
        assert mcbb.verify(model.problem, files["certificate"]).complete
    assert [it.value for it in result.solutions] == close_to(model.best_values(6))
    for solution in result.solutions:
        assert model.value_of(solution.assignment) == close_to(solution.value)


def test_the_count_the_marginals_and_the_samples_are_those_of_the_optima(model):
    result = mcbb.count(model.problem, marginals=True, threads=2)
    if model.penalties and result.tolerance:
        pytest.skip("a count rounds floats that stand beside a penalty, and says so")
    check_optimal(model, result)
    if result.status == "infeasible":
        return
    optima = model.optima()
    assert result.count == optima.sum()
    for label, counts in result.marginals.items():
        for state, count in counts.items() if isinstance(counts, dict) else [(1, counts)]:
            assert count == np.sum(optima & model.states((label, state))), label
    for sample in mcbb.sample(model.problem, 5, heuristics=[]).samples:
        assert model.value_of(sample.assignment) == close_to(result.value)
