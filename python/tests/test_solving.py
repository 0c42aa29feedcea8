"""Options, errors, interruption, the command, and the examples in the manual."""

import doctest
import json
import pathlib
import re
import signal
import subprocess
import sys
import threading

import networkx as nx
import pytest

import mcbb

ROOT = pathlib.Path(__file__).parents[2]
HARD = nx.gnp_random_graph(250, 0.5, seed=1)


def test_a_proof_verifies_and_a_foreign_one_does_not(tmp_path):
    result = mcbb.solve("g05_60.0", prove=True, certificate=tmp_path / "proof")
    assert (result.status, result.value, result.bound, result.stopped_by) == (
        "optimal",
        536,
        536,
        None,
    )
    assert mcbb.Problem.read("g05_60.0").evaluate(result.assignment) == 536
    assert mcbb.verify("g05_60.0", tmp_path / "proof").status == "optimal"
    with pytest.raises(mcbb.VerificationError, match="another instance"):
        mcbb.verify("g05_60.1", tmp_path / "proof")
    resumed = mcbb.solve("g05_60.0", initial=result.assignment, heuristics="none", node_limit=0)
    assert (resumed.value, resumed.stopped_by) == (536, "nodes")


def test_heuristics_and_bounds_stand_alone():
    assert mcbb.heuristic("g05_60.0", "circut", starts=20, perturbations=10).value == 536
    assert mcbb.bound("g05_60.0", cuts="none").bound == pytest.approx(550.05, abs=0.02)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"colour": 1}, TypeError),
        ({"seed": "1"}, TypeError),
        ({"threads": -1}, ValueError),
        ({"bound": "best"}, ValueError),
        ({"time_limit": -1}, ValueError),
    ],
)
def test_bad_options_are_named(options, error):
    with pytest.raises(error, match=next(iter(options))):
        mcbb.solve("g05_60.0", **options)


def test_a_certificate_never_replaces_the_input(tmp_path):
    path = tmp_path / "a.mc"
    path.write_text("2 1\n1 2 1\n")
    with pytest.raises(ValueError, match="both"):
        mcbb.solve(path, certificate=path)
    assert mcbb.solve(path).value == 1


def test_a_missing_file_is_an_os_error():
    with pytest.raises(FileNotFoundError, match="did you mean"):
        mcbb.solve("g05_60.O")


def test_the_callback_can_stop_or_raise():
    result = mcbb.maxcut(HARD, prove=True, progress=lambda state: state.nodes > 1)
    assert result.stopped_by == "interrupt" and 0 < result.value < result.bound
    with pytest.raises(ZeroDivisionError):
        mcbb.maxcut(HARD, prove=True, progress=lambda state: 1 / 0)


def test_ctrl_c_from_a_python_thread_keeps_the_result():
    # The thread can only run if the solver has released the GIL.
    running = threading.Event()
    thread = threading.Thread(target=lambda: running.wait() and signal.raise_signal(signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread.start()
    result = mcbb.maxcut(HARD, prove=True, progress=lambda state: running.set())
    thread.join()
    signal.signal(signal.SIGINT, previous)
    assert result.stopped_by == "interrupt"
    assert result.value == nx.cut_size(HARD, [v for v in HARD if result.assignment[v]])


def test_the_command_is_installed():
    command = [pathlib.Path(sys.executable).with_name("mcbb"), "solve", "--prove", "--json"]
    done = subprocess.run([*command, "g05_60.0"], capture_output=True, check=True)
    assert json.loads(done.stdout)["value"] == 536
    assert subprocess.run([*command, "missing"], capture_output=True).returncode == 2


PAGES = [ROOT / "README.md", ROOT / "python/mcbb/__init__.py", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page", [str(page.relative_to(ROOT)) for page in PAGES if b">>> " in page.read_bytes()]
)
def test_the_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = re.sub("^```.*", "", (ROOT / page).read_text(encoding="utf-8"), flags=re.MULTILINE)
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    )
    assert outcome.attempted > 0 and outcome.failed == 0
