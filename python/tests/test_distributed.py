"""Proofs on a real Dask cluster of two worker processes, on loopback."""

import os
import signal

import distributed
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
