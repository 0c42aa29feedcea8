"""A call ends at a time limit, at Ctrl-C, and where memory does, and never forks."""

import contextlib
import dataclasses
import os
import pathlib
import pickle
import signal
import subprocess
import sys
import threading

import pytest

import mcbb

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs FIFOs and RLIMIT_AS")

CONFINED = """
import resource, sys, mcbb
resource.setrlimit(resource.RLIMIT_AS, (500 << 20, 500 << 20))
try:
    mcbb.solve(sys.argv[1], threads=1)
except MemoryError as error:
    print(error)
"""

#: Makes one call after another with ever more address space to spare, until it succeeds.
SQUEEZED = """
import pickle, resource, sys, warnings, numpy, scipy.sparse
from mcbb import Problem, heuristic, solve
warnings.simplefilter("ignore")
ones, identity = numpy.ones((400, 400)), scipy.sparse.eye(30_000)
path = {(f"v{k}", f"v{k + 1}"): 1.5 for k in range(30_000)}
dense, sparse = Problem.qubo(ones), Problem.qubo(identity).with_constraints(cardinality=5)
with open("/proc/self/statm") as sizes:
    used = int(sizes.read().split()[0]) * resource.getpagesize()
call = compile(sys.argv[1], "call", "eval")
for megabytes in range(0, 1000, 3):
    resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20), resource.RLIM_INFINITY))
    try:
        eval(call)
    except MemoryError:
        continue
    print(megabytes)
    break
"""


def test_a_silent_pipe_does_not_outlast_the_time_limit_or_ctrl_c(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    with pytest.raises(TimeoutError, match="time limit"):
        mcbb.solve(fifo, time_limit=0)

    def interrupt_the_reader():
        with open(fifo, "w"):
            os.kill(os.getpid(), signal.SIGINT)
            done.wait()

    done, writer = threading.Event(), threading.Thread(target=interrupt_the_reader)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    writer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            mcbb.solve(fifo)
    finally:
        done.set()
        writer.join()
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize(("vertices", "edges"), [(100_000_000, 1), (2, 10_000_000)])
def test_input_too_large_for_memory_raises(tmp_path, vertices, edges):
    path = tmp_path / "large.mc"
    path.write_text(f"{vertices} {edges}\n" + "1 2 1\n" * edges)
    ran = subprocess.run([sys.executable, "-c", CONFINED, path], capture_output=True, text=True)
    assert ran.returncode == 0 and "not enough memory" in ran.stdout, ran.stderr


@pytest.mark.parametrize(
    "call",
    [
        "Problem.qubo(ones)",
        "Problem.maxcut(ones)",
        "Problem.ising(None, identity)",
        "Problem.qubo(path)",
        "Problem.qubo({(k, k + 1, k + 2): 1 for k in range(30_000)})",
        "dense.with_constraints((ones, '<=', 5), conflicts=[(0, 1)] * 30_000)",
        "pickle.loads(pickle.dumps(dense))",
        "heuristic(sparse, 'greedy', initial=[1] * 30_000, threads=1, time_limit=1)",
        "solve('g05_60.0', threads=8, prove=True)",
    ],
)
def test_a_call_raises_until_it_has_the_memory(call):
    ran = subprocess.run([sys.executable, "-c", SQUEEZED, call], capture_output=True, text=True)
    assert ran.returncode == 0 and int(ran.stdout) > 0, ran.stderr


def test_a_long_list_labels_an_entry_when_it_is_used():
    result = mcbb.qubo({(k,): k + 1 for k in range(600)}, solutions=2000, threads=1)
    second = result.solutions[1]
    assert "assignment" not in vars(second)
    copy = pickle.loads(pickle.dumps(second))
    assert second == copy == mcbb.Solution(1, {k: int(k == 0) for k in range(600)})
    assert list(dataclasses.asdict(result.solutions[2])) == ["value", "assignment"]
    assert repr(result.solutions[3]).startswith("Solution(value=3, assignment={0: ")


def test_clarabel_runs_and_stops_without_a_child_process():
    children = []

    def look(_):
        for listed in pathlib.Path("/proc/self/task").glob("*/children"):
            with contextlib.suppress(OSError):
                children.extend(listed.read_text().split())

    look(None)
    earlier = set(children)
    result = mcbb.solve("g05_80.0", bound="clarabel", time_limit=1, threads=1, progress=look)
    assert result.stopped_by == "time" and set(children) == earlier
