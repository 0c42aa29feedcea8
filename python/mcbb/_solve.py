"""The solver's entry points."""

import os
import warnings
from collections.abc import Callable
from typing import Any

from . import _native
from ._problem import Path, Problem
from ._results import BoundResult, HeuristicResult, Progress, Result, Verification, from_json

_READING = ("format", "kind", "index", "header", "decimal", "encoding", "missing_weight")

Callback = Callable[[Progress], object]


def prepare(source: Problem | Path, options: dict[str, Any]) -> Problem:
    """The problem that `source` and `options` describe. Leaves only the solver's own options."""
    if isinstance(source, str | os.PathLike):
        proof = options.get("certificate")
        if proof is not None and os.path.realpath(proof) == os.path.realpath(source):
            raise ValueError(f"{source} is both the input and the certificate")
        source = Problem.read(
            source, **{name: options.pop(name) for name in _READING if name in options}
        )
    elif not isinstance(source, Problem):
        raise TypeError(
            "expected a path, a catalogue name or an mcbb.Problem, such as Problem.maxcut(graph)"
        )
    minimize, maximize = options.pop("minimize", False), options.pop("maximize", False)
    if minimize and maximize:
        raise ValueError("give minimize or maximize, not both")
    if minimize or maximize:
        source = source.with_sense("min" if minimize else "max")
    if options.get("initial") is not None:
        options["initial"] = source._states(options["initial"])
    if isinstance(names := options.get("heuristics"), str):
        options["heuristics"] = [] if names == "none" else names.split(",")
    return source


def asks_to_stop(progress: Callback, state: str) -> bool:
    """Only `True`, Python's or NumPy's, stops a run: other results may be there by chance."""
    answer = progress(from_json(Progress, state))
    return type(answer).__name__ in ("bool", "bool_") and bool(answer)


def _prepare_alone(source: Problem | Path, options: dict[str, Any]) -> Problem:
    for name in ("certificate", "checkpoint"):
        if name in options:
            raise TypeError(f"{name}: only solve writes one")
    return prepare(source, options)


def make_result(problem: Problem, text: str, states: list[int]) -> Result:
    result = from_json(Result, text, assignment=problem._labelled(states))
    for error in result.write_errors:
        warnings.warn(error, RuntimeWarning, stacklevel=3)
    return result


def solve(
    problem: Problem | Path,
    *,
    prove: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    certificate: Path | None = None,
    checkpoint: Path | None = None,
    progress: Callback | None = None,
    **options: Any,
) -> Result:
    """Solves a `Problem`, a file, or a catalogue instance such as `"g05_60.0"`.

    With `prove` it searches until the optimum is proved; with neither that nor a limit it takes a
    few seconds. Ctrl-C ends the run and returns its best result, with `stopped_by="interrupt"`.

    `progress` is called with a `Progress` about twenty times a second, and stops the run if it
    returns `True`. The other options are the command's: `node_limit`, `gap`, `initial`, `minimize`,
    `maximize`, `bisection`, `bound`, `cuts`, `branch`, `heuristics`, `classic`, `presolve`, the
    parameters of `heuristic`, and those of `Problem.read`.

    Raises `ValueError` for bad input, and `OSError` for a file that cannot be opened.
    """
    options.update(prove=prove, time_limit=time_limit, threads=threads, seed=seed)
    options.update(certificate=certificate, checkpoint=checkpoint)
    problem = prepare(problem, options)
    report = None if progress is None else lambda state: asks_to_stop(progress, state)
    return make_result(problem, *_native.solve(problem._native, options, report))


def maxcut(graph: Any, *, weight: str | None = "weight", **options: Any) -> Result:
    """Finds a maximum cut. See `Problem.maxcut` for `graph`, and `solve` for the options."""
    return solve(Problem.maxcut(graph, weight=weight), **options)


def qubo(Q: Any, *, offset: float = 0, **options: Any) -> Result:
    """Minimises xᵀQx + offset. See `Problem.qubo` for `Q`, and `solve` for the options."""
    return solve(Problem.qubo(Q, offset=offset), **options)


def ising(h: Any, J: Any, *, offset: float = 0, **options: Any) -> Result:
    """Minimises hᵀs + sᵀJs + offset. See `Problem.ising`, and `solve` for the options."""
    return solve(Problem.ising(h, J, offset=offset), **options)


def heuristic(problem: Problem | Path, method: str = "anneal", **options: Any) -> HeuristicResult:
    """Runs one of `anneal`, `tabu`, `circut`, `gw`, `rank1`, `rank2`, `qp` and `greedy`.

    The parameters are `steps`, `starts` (M), `perturbations` (N), `hyperplanes`, `rho`, `rank`,
    `alpha`, `beta`, `threshold` and `local_search`. It also takes `time_limit`, `threads`, `seed`,
    `initial` and `bisection`.
    """
    problem = _prepare_alone(problem, options)
    text, states = _native.heuristic(problem._native, method, options)
    return from_json(HeuristicResult, text, assignment=problem._labelled(states))


def bound(problem: Problem | Path, **options: Any) -> BoundResult:
    """The root bound alone. The options `bound` and `cuts` choose the relaxation."""
    return from_json(BoundResult, _native.bound(_prepare_alone(problem, options)._native, options))


def verify(problem: Problem | Path, file: Path, **options: Any) -> Verification:
    """Checks a certificate, or evaluates a solution. A false one raises `VerificationError`."""
    problem = prepare(problem, options)
    if options:
        raise TypeError(f"{next(iter(options))}: there is no such option")
    return from_json(Verification, _native.verify(problem._native, file))
