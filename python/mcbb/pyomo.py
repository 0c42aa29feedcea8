"""Registers mcbb with Pyomo's `SolverFactory`. It needs the `pyomo` extra.

`SolverFactory("mcbb")` works without this module too, as the command speaks AMPL's protocol. That
protocol has no place for the rest: `timelimit=`, Ctrl-C, the bounds, and why a run stopped.
"""

import math
import os
import re
import shutil
import signal
import subprocess
import sysconfig
import time
from typing import Any

import pyomo.environ  # noqa: F401
from pyomo.common.errors import ApplicationError
from pyomo.opt import SolverFactory, SolverStatus, TerminationCondition
from pyomo.solvers.plugins.solvers.ASL import ASL

_CONDITIONS = {
    "time": TerminationCondition.maxTimeLimit,
    "nodes": TerminationCondition.maxIterations,
    "interrupt": TerminationCondition.userInterrupt,
    "memory": TerminationCondition.resourceInterrupt,
}
#: Seconds between two chances for Ctrl-C, which cannot end a longer wait on Windows.
_POLL = 0.1


@SolverFactory.register("mcbb", doc="An exact solver for polynomials in bits and integers")
class Solver(ASL):  # type: ignore[misc]
    """What `SolverFactory("mcbb")` gives. Its `options` are those of `mcbb.solve`, as text."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.options.solver = "mcbb"

    def _default_executable(self) -> str | None:
        """The command of this package, even if its environment is not active."""
        return shutil.which("mcbb", path=sysconfig.get_path("scripts")) or shutil.which("mcbb")

    def _presolve(self, *arguments: Any, **keywords: Any) -> None:
        # Messages then have the model's own names.
        super()._presolve(*arguments, **{"symbolic_solver_labels": True, **keywords})

    def _execute_command(self, command: Any) -> list[Any]:
        """Pyomo would kill the command at a time limit or at Ctrl-C, and lose its best solution."""
        limit = [] if self._timelimit is None else [f"time_limit={self._timelimit}"]
        started, log = time.monotonic(), None
        with subprocess.Popen(
            [*command.cmd, *limit],
            env=command.env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        ) as process:
            while log is None:
                try:
                    log, _ = process.communicate(timeout=_POLL)
                except subprocess.TimeoutExpired:
                    continue
                except KeyboardInterrupt:
                    # On Windows the console has already told the command.
                    if os.name != "nt":
                        process.send_signal(signal.SIGINT)
        self._last_solve_time = time.monotonic() - started
        if self._tee:
            print(log, end="")
        if process.returncode == -signal.SIGINT:
            raise KeyboardInterrupt
        if process.returncode != 0:
            raise ApplicationError(f"mcbb cannot solve this model: {log.strip()}")
        return [process.returncode, log]

    def _postsolve(self) -> Any:
        results = super()._postsolve()
        said = dict(
            re.findall(r", (objective|\w+ bound|stopped by) ([^,]+)", results.solver.message)
        )
        if results.solver.termination_condition == TerminationCondition.maxIterations:
            condition = _CONDITIONS.get(said.get("stopped by", ""), TerminationCondition.feasible)
            results.solver.termination_condition = condition
            results.solver.status = SolverStatus.aborted
        value = said.get("objective")
        if "lower bound" in said:
            results.problem.lower_bound = float(said["lower bound"])
            results.problem.upper_bound = float(value or math.inf)
        elif "upper bound" in said:
            results.problem.lower_bound = float(value or -math.inf)
            results.problem.upper_bound = float(said["upper bound"])
        return results
