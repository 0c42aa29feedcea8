"""Proofs on a real Dask cluster of two worker processes, on loopback."""

import os
import signal

import distributed
import networkx
import pytest

import mcbb
import mcbb.distributed

INSTANCE, OPTIMUM = "pm1d_100.1", 324


@pytest.fixture
def cluster():
    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **addresses) as cluster:
        yield cluster


def test_a_proof_survives_a_killed_worker_a_new_client_and_a_move(cluster, tmp_path):
    files = {"checkpoint": tmp_path / "state", "certificate": tmp_path / "proof"}
    assert mcbb.solve(INSTANCE, node_limit=5, **files).status == "feasible"

    with distributed.Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one_then_stop(state):
            if state.nodes > 10 and victims:
                os.kill(victims.pop(), signal.SIGKILL)
            return state.nodes > 40

        first = mcbb.distributed.solve(
            INSTANCE, client, time_slice=0.02, progress=kill_one_then_stop, **files
        )
    assert first.stopped_by == "interrupt" and not victims
    assert mcbb.verify(INSTANCE, files["certificate"]).bound == first.bound > OPTIMUM

    with distributed.Client(cluster) as client:
        second = mcbb.distributed.solve(INSTANCE, client, time_slice=0.05, **files)
    verified = mcbb.verify(INSTANCE, files["certificate"])
    assert (second.value, verified.value, verified.status) == (OPTIMUM, OPTIMUM, "optimal")
    assert second.nodes > first.nodes


def test_without_a_client_it_starts_a_cluster_and_honours_limits():
    result = mcbb.distributed.solve("g05_80.3", heuristics=[])
    assert (result.status, result.value) == ("optimal", 923)
    limited = mcbb.distributed.solve(INSTANCE, node_limit=3, time_slice=0.001)
    assert limited.stopped_by == "nodes" and limited.value <= OPTIMUM < limited.bound


def test_a_stop_frees_the_workers(cluster):
    # The integer program at the root would take hours.
    problem = mcbb.Problem.maxcut(networkx.gnp_random_graph(64, 0.5, seed=1))
    with distributed.Client(cluster) as client:

        def busy():
            return any(client.run(lambda dask_worker: dask_worker.state.executing_count).values())

        result = mcbb.distributed.solve(
            problem, client, bound="ilp", progress=lambda state: state.seconds > 1 and busy()
        )
        assert result.stopped_by == "interrupt"
        for worker in client.nthreads():
            assert client.submit(abs, -1, workers=[worker], pure=False).result(timeout=120) == 1


def test_constraints_reach_the_workers(cluster, tmp_path):
    rows = {"cardinality": 12, "constraints": ({v: v for v in range(1, 61)}, "<=", 250)}
    with distributed.Client(cluster) as client:
        result = mcbb.distributed.solve("g05_60.0", client, certificate=tmp_path / "proof", **rows)
        impossible = mcbb.distributed.solve("g05_60.0", client, cardinality=61)
    assert result.status == "optimal" and sum(result.assignment.values()) == 12
    assert sum(v * side for v, side in result.assignment.items()) <= 250
    assert mcbb.verify("g05_60.0", tmp_path / "proof", **rows).bound == result.value
    assert (impossible.status, impossible.assignment) == ("infeasible", None)


def test_products_reach_the_workers(cluster, tmp_path):
    terms = {(k, (k + 1) % 20, (3 * k + 5) % 20): (-1) ** (k // 3) for k in range(20)}
    problem, proof = mcbb.Problem.ising([0.5] * 20, terms), tmp_path / "proof"
    with distributed.Client(cluster) as client:
        result = mcbb.distributed.solve(problem, client, certificate=proof)
    assert result.value == problem.evaluate(result.assignment)
    verified = mcbb.verify(problem, proof)
    assert (verified.status, verified.value) == ("optimal", result.value)
