"""Runs the built `mcbb` and `mcbb-check`. `scripts/test-lean` builds both."""

import os
import pathlib
import subprocess

import pytest

ROOT = pathlib.Path(__file__).parents[2]
MCBB = os.environ.get("MCBB", ROOT / "target/debug/mcbb")
CHECKER = ROOT / "lean/.lake/build/bin/mcbb-check"


class Desk:
    """A scratch folder."""

    def __init__(self, folder):
        self.folder = folder

    def run(self, *command):
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True)

    def mcbb(self, *arguments):
        ran = self.run(MCBB, *arguments)
        assert ran.returncode in (0, 3), ran.stderr
        return ran

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def read(self, name):
        return (self.folder / name).read_text()

    def graph(self, count, edges, name="graph.mc"):
        lines = "".join(f"{u + 1} {v + 1} {weight}\n" for u, v, weight in edges)
        self.write(name, f"{count} {len(edges)}\n{lines}")
        return name

    def elaborate(self, name, *options, reading=()):
        """Solves, and leaves the file `proof`."""
        solving = ["--prove", "--certificate", "certificate", *options]
        solving += [] if "--threads" in options else ["--threads", "1"]
        self.mcbb("solve", name, *solving, *reading)
        arguments = ["certificate", "-o", "proof", "--problem", "problem.plain", *reading]
        return self.mcbb("elaborate", name, *arguments)

    def check(self, name, *options, proof="proof"):
        return self.run(CHECKER, name, proof, *options)

    def accepted(self, name, *options):
        """What the checker prints, by the first word of each line."""
        ran = self.check(name, *options)
        assert ran.returncode == 0, ran.stderr
        return dict(line.split(None, 1) for line in ran.stdout.splitlines())


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
