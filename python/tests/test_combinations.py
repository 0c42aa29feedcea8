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
LISTED = 6
SEEDS = range(*map(int, os.environ.get("MCBB_SEEDS", "7").split("..")))

#: Resumes a run with a slow bound, and sends itself SIGKILL once the certificate has grown.
KILLED_RUN = """
import os, pickle, sys, threading, time, mcbb
problem, files = pickle.load(sys.stdin.buffer)
saved = files["certificate"].stat().st_size
def kill():
    while files["certificate"].stat().st_size <= saved:
        time.sleep(0.0005)
    os.kill(os.getpid(), 9)
threading.Thread(target=kill, daemon=True).start()
mcbb.solve(problem, prove=True, bound="cycle", threads=2, heuristics=[], **files)
"""


@pytest.fixture(scope="module", params=SEEDS)
def model(request):
    model = Model(request.param)
    if model.penalties and len(model.best_values(LISTED)) < LISTED:
        pytest.skip("the best assignments pay a penalty, and those are not enumerated")
    return model


def close_to(value):
    return pytest.approx(value, rel=0, abs=1e-8)


def check_optimal(model, result):
    if best := model.best_values(1):
        assert (result.status, result.value) == ("optimal", close_to(best[0]))
    else:
        assert result.status == "infeasible"


def check_bound(model, result):
    if best := model.best_values(1):
        assert model.sign * result.bound <= model.sign * best[0] + 1e-8


def check_assignment(model, result):
    if result.value is not None:
        assert model.value_of(result.assignment) == close_to(result.value)


def check_proof(model, result, certificate):
    check_optimal(model, result)
    check_assignment(model, result)
    check_optimal(model, mcbb.verify(model.problem, certificate))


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
    nodes = 0
    for bound in model.random.sample(BOUNDS, len(BOUNDS)):
        options = {"bound": bound, "node_limit": 3, "threads": 1, "heuristics": []}
        stopped = mcbb.solve(model.problem, prove=True, **options, **files)
        check_bound(model, stopped)
        check_assignment(model, stopped)
        check_bound(model, mcbb.verify(model.problem, files["certificate"]))
        assert stopped.nodes > nodes or stopped.stopped_by is None
        nodes = stopped.nodes
    result = mcbb.solve(model.problem, prove=True, heuristics=[], **files)
    check_proof(model, result, files["certificate"])


def test_a_killed_run_resumes_on_a_cluster(model, files, client):
    mcbb.solve(model.problem, bound="cycle", node_limit=1, heuristics=[], **files)
    run = pickle.dumps((model.problem, files))
    killed = subprocess.run([sys.executable, "-c", KILLED_RUN], input=run, capture_output=True)
    assert b"Traceback" not in killed.stderr, killed.stderr
    if killed.returncode == 0:
        pytest.skip("the run ended before it could be killed")
    result = mcbb.distributed.solve(model.problem, client, heuristics=[], time_slice=0.01, **files)
    check_proof(model, result, files["certificate"])


def test_a_list_that_was_stopped_and_resumed_is_the_best(model, files):
    if model.penalties:
        # With a certificate, a list would be searched without presolve.
        del files["certificate"]
    options = {"solutions": LISTED, "heuristics": [], **files}
    mcbb.solve(model.problem, node_limit=3, **options)
    result = mcbb.solve(model.problem, threads=2, **options)
    assert result.complete
    if "certificate" in files:
        assert mcbb.verify(model.problem, files["certificate"]).complete
    assert [it.value for it in result.solutions] == close_to(model.best_values(LISTED))
    for solution in result.solutions:
        check_assignment(model, solution)


def test_the_count_the_marginals_and_the_samples_are_those_of_the_optima(model):
    result = mcbb.count(model.problem, marginals=True, threads=2)
    if model.penalties and result.tolerance:
        pytest.skip("a count rounds floats that stand beside a penalty, and says so")
    check_optimal(model, result)
    if result.status == "infeasible":
        return
    optima = model.optima()
    assert result.count == optima.sum()
    for label in model.problem.labels:
        counts = result.marginals[label]
        for state, count in counts.items() if isinstance(counts, dict) else [(1, counts)]:
            assert count == np.sum(optima & model.states((label, state))), label
    samples = mcbb.sample(model.problem, 5, heuristics=[]).samples
    assert [model.value_of(it.assignment) for it in samples] == close_to([result.value] * 5)
