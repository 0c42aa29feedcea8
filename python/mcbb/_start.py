"""The assignment that a run starts from."""

from collections.abc import Mapping
from typing import Any

from . import _native
from ._messages import warn
from ._problem import Problem
from ._results import HeuristicResult, Result, Solution, unpack_states


def states(problem: Problem, initial: Any, options: Mapping[str, Any]) -> list[int] | None:
    """`initial` as states that obey the constraints, or after a warning `None`."""
    if isinstance(initial, Result | HeuristicResult | Solution):
        if initial.assignment is None:
            warn("initial: that result has no assignment, so the run starts without one")
            return None
        initial = _in_own_states(problem, initial.assignment)
    start = problem._states(initial)
    if not problem._native.constraint_count() and not options.get("bisection"):
        return start
    relevant = {name: options.get(name) for name in ("time_limit", "seed", "bisection")}
    attempt = _native.repair(problem._native, start, relevant)
    if attempt is None:
        return start
    breach, packed = attempt
    if packed is None:
        warn(f"initial: {breach}; no repair was found, so the run starts without it")
        return None
    repaired = list(unpack_states(packed, len(start)))
    warn(f"initial: {breach}; the run starts from a repair of it")
    return repaired


def _in_own_states(problem: Problem, assignment: Mapping[Any, Any]) -> dict[Any, Any]:
    """A result may be that of another kind of problem, with 0 for -1 or the other way round."""
    restated = dict(assignment)
    for label, domain in zip(problem.labels, problem._list_domains(), strict=True):
        if domain in ("bit", "spin") and restated.get(label) in (0, -1):
            restated[label] = -1 if domain == "spin" else 0
    return restated
