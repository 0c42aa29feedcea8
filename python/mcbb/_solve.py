"""The solver's entry points."""

import os
import time
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, SupportsFloat

from . import _models, _native, _start, _tables, _terms
from ._messages import warn
from ._problem import Path, Problem
from ._results import (
    BoundResult,
    Explanation,
    HeuristicResult,
    Progress,
    Result,
    Verification,
    from_json,
    label_list,
    label_marginals,
    loads,
)

_READING = _native.keywords("reading")
_AMENDING = [*_native.keywords("problem"), *_native.keywords("partition")]
#: The command has no flags for those that hold Python's objects.
_CONSTRAINING = [*_native.keywords("constraint"), "constraints", "fixed", "conflicts"]

Callback = Callable[[Progress], object]


@dataclass(frozen=True)
class _Deferred:
    """A problem that is yet to be made, so that making it counts towards the run's time."""

    make: Callable[[], Problem]


def prepare(source: Any, options: dict[str, Any]) -> tuple[Problem, float]:
    """The problem that `source` and `options` describe, and the seconds that it took to make.

    It leaves only the solver's own options, with those seconds taken off their time limit.
    """
    started = time.monotonic()
    problem = _as_problem(source, options)
    _settle_sense(problem, options)
    if amending := _take(options, _AMENDING):
        problem = problem._amended(amending)
    if constraining := _take(options, _CONSTRAINING):
        problem = problem.with_constraints(**constraining)
    limit = options.get("time_limit")
    if options.get("initial") is not None:
        options["time_limit"] = _time_left(limit, time.monotonic() - started)
        options["initial"] = _start.states(problem, options["initial"], options)
    spent = time.monotonic() - started
    if limit is not None:
        options["time_limit"] = _time_left(limit, spent)
    return problem, spent


def _take(options: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Takes these options out of `options`, and returns those that are not `None`."""
    taken = {name: options.pop(name, None) for name in names}
    return {name: value for name, value in taken.items() if value is not None}


def _time_left(limit: Any, spent: float) -> Any:
    """What is no time limit is left for the solver to refuse."""
    if isinstance(limit, SupportsFloat) and float(limit) > 0:
        return max(0.0, float(limit) - spent)
    return limit


def _as_problem(source: Any, options: dict[str, Any]) -> Problem:
    """Takes the options that say how to read `source` out of `options`."""
    if isinstance(source, Problem):
        return source
    if isinstance(source, _Deferred):
        return source.make()
    if isinstance(source, str | os.PathLike):
        proof = options.get("certificate")
        if proof is not None and os.path.realpath(proof) == os.path.realpath(source):
            raise ValueError(f"{source} is both the input and the certificate")
        reading = _take(options, _READING)
        return Problem.read(source, time_limit=options.get("time_limit"), **reading)
    if _models.is_model(source):
        return Problem.from_dimod(source)
    is_table = _tables.lists_edges(source) or (_terms.is_frame(source) and "columns" in options)
    if is_table or _terms.is_graph(source):
        weight = options.pop("weight", "weight")
        return Problem.maxcut(source, weight=weight, columns=options.pop("columns", None))
    raise TypeError(
        "expected a path, a catalogue name, an mcbb.Problem, a networkx, rustworkx or igraph "
        f"graph, a dimod model, or a pandas DataFrame of edges, not {_terms.type_name(source)}"
        "; for a matrix, a dict or a list, say what it is with mcbb.Problem.maxcut, .qubo or .ising"
    )


def _settle_sense(problem: Problem, options: dict[str, Any]) -> None:
    """Leaves at most one of `minimize` and `maximize` in `options`, as `True`.

    `False` alone rules a sense out, and `False` for both leaves the problem's own.
    """
    minimize, maximize = options.pop("minimize", None), options.pop("maximize", None)
    if minimize and maximize:
        raise ValueError("give minimize or maximize, not both")
    if minimize or maximize:
        options["minimize" if minimize else "maximize"] = True
    elif problem.sense == "max" and maximize is not None and minimize is None:
        warn("maximize=False, so the objective is minimised; minimize=True says so plainly")
        options["minimize"] = True
    elif problem.sense == "min" and minimize is not None and maximize is None:
        warn("minimize=False, so the objective is maximised; maximize=True says so plainly")
        options["maximize"] = True


def asks_to_stop(progress: Callback, state: str, earlier: float = 0) -> bool:
    """Only `True`, Python's or NumPy's, stops a run: other results may be there by chance."""
    answer = progress(from_json(Progress, state, earlier=earlier))
    return type(answer).__name__ in ("bool", "bool_") and bool(answer)


def _prepare_alone(source: Any, options: dict[str, Any]) -> tuple[Problem, float]:
    for name in ("certificate", "checkpoint"):
        if name in options:
            raise TypeError(f"{name}: only solve writes one")
    return prepare(source, options)


def make_result(
    problem: Problem,
    earlier: float,
    text: str,
    states: bytes,
    listed_values: bytes = b"[]",
    listed_states: bytes = b"",
    marginals: str = "null",
    *,
    is_sampling: bool = False,
) -> Result:
    entries = label_list(problem.labels, problem._cases, listed_values, listed_states)
    fields: dict[str, Any] = {"samples" if is_sampling else "solutions": entries}
    fields["assignment"] = problem._labelled(text, states)
    if found := loads(marginals):
        fields |= label_marginals(problem.labels, problem._cases, problem._list_domains(), found)
    result = from_json(Result, text, earlier=earlier, **fields)
    for error in result.write_errors:
        warn(error, RuntimeWarning)
    return result


def solve(
    problem: Any,
    *,
    prove: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    solutions: int | None = None,
    all_optima: bool = False,
    within: float | None = None,
    target: float | None = None,
    certificate: Path | None = None,
    checkpoint: Path | None = None,
    progress: Callback | None = None,
    **options: Any,
) -> Result:
    """Solves a `Problem`, a file, a catalogue instance such as `"g05_60.0"`, or an object.

    An object is a dimod model, or for its maximum cut a networkx, rustworkx or igraph graph or a
    DataFrame of edges. Reading or converting it counts towards `time_limit` and `seconds`.

    With `prove` it searches until the optimum is proved; with neither that nor a limit it takes a
    few seconds. Ctrl-C ends the run and returns its best result, with `stopped_by="interrupt"`.

    `solutions=k` lists the k best assignments, `all_optima` every optimal one, and `within` those
    at most that far from the optimum; each implies `prove`. `target` stops at a value that good.

    `progress` is called with a `Progress` about twenty times a second, and stops the run if it
    returns `True`. The other options are the command's: `node_limit`, `gap`, `initial`, `minimize`,
    `maximize`, `bisection`, `bound`, `cuts`, `branch`, `heuristics`, `classic`, `presolve`, the
    parameters of `heuristic`, and those of `Problem.read`. `constraints`, `cardinality`, `fixed`,
    `conflicts` and `row_tolerance` are as in `Problem.with_constraints`, and `parts` and `balanced`
    as in `Problem.with_parts`.

    `initial` is an assignment, a solution file, an earlier result or an entry of a list. If it
    breaks a constraint, the run starts from a repair of it, or else without it, and warns.

    Raises `ValueError` for bad input, `OSError` for a file that cannot be opened, `MemoryError` for
    a problem that does not fit, and `TimeoutError` if the time limit passes during reading.
    """
    options.update(prove=prove, time_limit=time_limit, threads=threads, seed=seed)
    options.update(solutions=solutions, all_optima=all_optima, within=within, target=target)
    options.update(certificate=certificate, checkpoint=checkpoint)
    problem, spent = prepare(problem, options)
    options["_reading_time"] = spent
    report = None if progress is None else lambda state: asks_to_stop(progress, state, spent)
    return make_result(problem, spent, *_native.solve(problem._native, options, report))


def count(
    problem: Any, *, marginals: bool = False, progress: Callback | None = None, **options: Any
) -> Result:
    """Proves the optimum, and counts the assignments that attain it without listing them.

    The result's `count` is an exact `int`, and a lower bound unless `complete` is true. With
    `marginals` it also has `marginals` and `backbone`. The options are those of `solve`, other than
    a list, `gap`, `target` and `certificate`.
    """
    problem, spent = prepare(problem, options)
    report = None if progress is None else lambda state: asks_to_stop(progress, state, spent)
    reply = _native.solve(problem._native, options | {"marginals": marginals}, report, counts=True)
    return make_result(problem, spent, *reply, is_sampling=options.get("samples") is not None)


def sample(problem: Any, n: int = 1, **options: Any) -> Result:
    """Proves the optimum, and draws `n` assignments that attain it, as the result's `samples`.

    They are independent, and every optimum has exactly the same chance. The options are those of
    `count`, other than `checkpoint`.
    """
    return count(problem, samples=n, **options)


def maxcut(
    graph: Any,
    *,
    weight: str | None = "weight",
    columns: Sequence[Hashable] | str | None = None,
    **options: Any,
) -> Result:
    """Finds a maximum cut. See `Problem.maxcut` for `graph`, and `solve` for the options."""
    return solve(
        _Deferred(lambda: Problem.maxcut(graph, weight=weight, columns=columns)), **options
    )


def qubo(
    Q: Any,
    offset: float = 0,
    *,
    linear: Any = None,
    integers: Any = None,
    categories: Mapping[Any, Any] | None = None,
    **options: Any,
) -> Result:
    """Minimises xᵀQx + linearᵀx + offset. See `Problem.qubo`, and `solve` for the options."""
    model = {"linear": linear, "integers": integers, "categories": categories}
    return solve(_Deferred(lambda: Problem.qubo(Q, offset, **model)), **options)


def ising(h: Any, J: Any, offset: float = 0, **options: Any) -> Result:
    """Minimises hᵀs + sᵀJs + offset. See `Problem.ising`, and `solve` for the options."""
    return solve(_Deferred(lambda: Problem.ising(h, J, offset)), **options)


def heuristic(problem: Any, method: str = "anneal", **options: Any) -> HeuristicResult:
    """Runs one of `anneal`, `tabu`, `circut`, `gw`, `rank1`, `rank2`, `qp` and `greedy`.

    The parameters are `steps`, `starts` (M), `perturbations` (N), `hyperplanes`, `rho`, `rank`,
    `alpha`, `beta`, `threshold` and `local_search`. It also takes `time_limit`, `threads`, `seed`,
    `initial` and `bisection`.
    """
    problem, spent = _prepare_alone(problem, options)
    text, states = _native.heuristic(problem._native, method, options)
    return from_json(
        HeuristicResult, text, earlier=spent, assignment=problem._labelled(text, states)
    )


def bound(problem: Any, **options: Any) -> BoundResult:
    """The root bound alone. The options `bound` and `cuts` choose the relaxation."""
    problem, spent = _prepare_alone(problem, options)
    return from_json(BoundResult, _native.bound(problem._native, options), earlier=spent)


def explain(problem: Any, **options: Any) -> Explanation:
    """Finds constraints that cannot hold together, none of which can be left out.

    It takes the constraints of `solve`, and `time_limit`, `threads`, `seed` and `bisection`. A run
    that stops early gives the smallest conflict that it has proved.
    """
    problem, spent = _prepare_alone(problem, options)
    return from_json(Explanation, _native.explain(problem._native, options), earlier=spent)


def verify(problem: Any, file: Path, **options: Any) -> Verification:
    """Checks a certificate, or evaluates a solution. A false one raises `VerificationError`.

    Repeat the run's constraints, its sense, and `bisection=True`.
    """
    bisection = bool(options.pop("bisection", False))
    problem, _ = prepare(problem, options)
    if options:
        raise TypeError(f"{next(iter(options))}: there is no such option")
    return from_json(Verification, _native.verify(problem._native, file, bisection))
