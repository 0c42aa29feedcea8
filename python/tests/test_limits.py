"""Reading ends at a time limit, at Ctrl-C, and where memory does."""

import os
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
