"""Heuristics against the optimum."""

import functools
import os
import pathlib
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Set, ValuesView
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._bar import Bar
from ._messages import warn
from ._problem import Path, Problem
from ._results import loads
from ._solve import prepare

#: A seed, the seconds, the cuts generated, and the states or else why there are none.
_Run = tuple[int, float, int, list[int] | str]

#: The method of a dimod sampler for each class of model.
_SAMPLING = {
    "BinaryQuadraticModel": "sample",
    "BinaryPolynomial": "sample_poly",
    "ConstrainedQuadraticModel": "sample_cqm",
    "DiscreteQuadraticModel": "sample_dqm",
}
_TIMES = ("tts", "tts_low", "tts_high")


@dataclass(frozen=True, repr=False)
class GapStudy:
    """The result of `gaps`. Each row is a dict with the keys of the command's JSON.

    `instances` has a row for each instance and method, `families` one for each family and method,
    and `runs` one for each run. `errors` says what kept instances out of the study.
    """

    instances: list[dict[str, Any]]
    families: list[dict[str, Any]]
    runs: list[dict[str, Any]]
    errors: list[str]
    _svg: str = field(compare=False)

    def to_dataframe(self, rows: str = "instances") -> Any:
        """The `instances`, the `families` or the `runs` as a pandas DataFrame."""
        import pandas

        if rows not in ("instances", "families", "runs"):
            raise ValueError(f"the rows are instances, families or runs, not {rows!r}")
        return pandas.DataFrame(getattr(self, rows))

    def plot(self, file: Path) -> None:
        """Writes an SVG of the spread of the gaps, and of the gaps against time."""
        if pathlib.Path(file).suffix.lower() not in ("", ".svg"):
            raise ValueError(f"{file}: the plot is an SVG; name it .svg")
        pathlib.Path(file).write_text(self._svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self._svg

    def __repr__(self) -> str:
        failures = sum(row["failures"] for row in self.instances)
        return (
            f"<mcbb.GapStudy: {len(self.instances)} rows, {len(self.runs)} runs, {failures} failed>"
        )


def gaps(
    problems: Any,
    methods: Mapping[str, Any] | Iterable[str],
    *,
    seeds: int | Iterable[int] = 3,
    values: Path | None = None,
    prove_limit: float = 60,
    progress: bool | None = None,
    **options: Any,
) -> GapStudy:
    """Runs each of `methods` on each of `problems`, and compares the answers with the optimum.

    `problems` is a list of what `solve` takes, or a dict from names to those. A catalogue family
    such as `"g05_60"`, or a folder, stands for its members.

    `methods` maps names to heuristics. One is a function `f(problem, seed)` that returns an
    assignment, a result or a dimod sample set; a dimod sampler; or the name of one of ours. Each
    answer is evaluated here. A run that raises, or whose answer does not fit, is marked as failed.

    `seeds` is their number, or the seeds themselves. Each optimum gets `prove_limit` seconds, and
    is kept in the file `values` for later studies. The options change every problem, as in `solve`,
    or are for our heuristics, as `time_limit` is. Ctrl-C returns the instances that were finished.
    """
    methods = dict(methods) if isinstance(methods, Mapping) else _own_methods(methods)
    for name, method in methods.items():
        if not (isinstance(method, str) or callable(method) or _is_sampler(method)):
            raise TypeError(f"methods: {name!r} is no function, dimod sampler or name of ours")
        if isinstance(method, str):
            # A run on nothing refuses a misspelt name before any proof.
            _native.heuristic(Problem.qubo({})._native, method, {})
    seeds = list(seeds) if isinstance(seeds, Iterable) else list(range(seeds))
    if not seeds or not all(0 <= seed < 2**64 for seed in seeds):
        raise ValueError("seeds: expected at least one, and none that is negative")
    study = _native.Study(values, prove_limit, bool(options.get("bisection")))
    named, errors = _named(problems), []
    with Bar(len(named), progress) as bar:
        for name, source in named:
            try:
                errors += _measure(study, name, source, methods, seeds, dict(options))
            except KeyboardInterrupt:
                warn("interrupted: the study holds the instances that were finished")
                break
            bar.advance()
    return _conclude(study, errors)


def _own_methods(names: Iterable[str]) -> dict[str, Any]:
    return {name: name for name in ([names] if isinstance(names, str) else names)}


def _is_sampler(method: Any) -> bool:
    return any(hasattr(method, name) for name in _SAMPLING.values())


def _named(problems: Any) -> list[tuple[str, Any]]:
    """Each problem, after its path or its name."""
    if isinstance(problems, Mapping):
        return [(str(name), source) for name, source in problems.items()]
    named: list[tuple[str, Any]] = []
    for place, source in enumerate(problems if _is_several(problems) else [problems]):
        if isinstance(source, str | os.PathLike):
            named += [(os.fspath(member), member) for member in _native.Study.expand(source)]
        else:
            named.append((f"problem.{place}", source))
    return named


def _is_several(problems: Any) -> bool:
    """A graph can be iterated too."""
    return isinstance(problems, list | tuple | Set | ValuesView | Iterator)


def _measure(
    study: _native.Study,
    name: str,
    source: Any,
    methods: dict[str, Any],
    seeds: list[int],
    options: dict[str, Any],
) -> list[str]:
    """Adds an instance's rows, or returns what keeps it out of the study."""
    time_limit = options.pop("time_limit", None)
    try:
        problem, _ = prepare(source, options)
        reference = study.reference(name, problem._native, options)
    except (ValueError, OSError, MemoryError) as error:
        return [str(error) if name in str(error) else f"{name}: {error}"]
    measured = {}
    for label, method in methods.items():
        run = _runner(method, problem, options | {"time_limit": time_limit})
        measured[str(label)] = [run(seed) for seed in seeds]
    instance = _native.Study.name(name) if isinstance(source, str | os.PathLike) else name
    for label, runs in measured.items():
        for message in study.add(instance, problem._native, reference, label, runs):
            warn(message)
    return []


def _runner(method: Any, problem: Problem, options: dict[str, Any]) -> Callable[[int], _Run]:
    if isinstance(method, str):
        return functools.partial(_run_ours, method, problem, options)
    if not _is_sampler(method):
        return functools.partial(_run_theirs, method, problem)
    try:
        model = problem.to_dimod()
        sample = getattr(method, _SAMPLING[type(model).__name__])
    except (ValueError, AttributeError) as error:
        cause = f"the sampler cannot take this problem: {error}"
        return lambda seed: (seed, 0.0, 0, cause)
    takes_seed = "seed" in getattr(method, "parameters", ())

    def call(_: Problem, seed: int) -> Any:
        return sample(model, seed=seed) if takes_seed else sample(model)

    return functools.partial(_run_theirs, call, problem)


def _run_ours(method: str, problem: Problem, options: dict[str, Any], seed: int) -> _Run:
    text, states = _native.heuristic(problem._native, method, options | {"seed": seed})
    found, assignment = loads(text), problem._labelled(text, states)
    if found["stopped_by"] == "interrupt":
        raise KeyboardInterrupt
    none = "found no assignment that obeys the constraints"
    answer = none if assignment is None else problem._states(assignment)
    return seed, found["seconds"], found["cuts_generated"], answer


def _run_theirs(function: Callable[[Problem, int], Any], problem: Problem, seed: int) -> _Run:
    started, seconds = time.perf_counter(), None
    try:
        answer = function(problem, seed)
        # A sample set may be a promise, whose work is part of the run.
        getattr(answer, "resolve", lambda: None)()
        seconds = time.perf_counter() - started
        return seed, seconds, 0, _states(problem, answer)
    except (Exception, SystemExit) as error:
        return seed, seconds or time.perf_counter() - started, 0, f"{type(error).__name__}: {error}"


def _states(problem: Problem, answer: Any) -> list[int]:
    if getattr(answer, "stopped_by", None) == "interrupt":
        raise KeyboardInterrupt
    if hasattr(answer, "record"):
        if "is_feasible" in answer.record.dtype.names:
            answer = answer.filter(lambda sample: sample.is_feasible)
        # dimod gives a case by its number, as the solver does.
        best = answer.first.sample
        return [int(best[label]) for label in problem.labels]
    answer = getattr(answer, "assignment", answer)
    if answer is None or isinstance(answer, str | os.PathLike):
        raise TypeError(f"expected an assignment, not {answer!r}")
    return problem._states(answer)


def _conclude(study: _native.Study, errors: list[str]) -> GapStudy:
    report = loads(study.json())
    errors += report["errors"]
    for error in errors:
        warn(error)
    runs = [
        {"instance": row["instance"], "method": row["method"], **run}
        for row in report["instances"]
        for run in row.pop("runs")
    ]
    for row in (*report["instances"], *report["families"]):
        row.update({key: float("inf") for key in _TIMES if row[key] is None})
    return GapStudy(report["instances"], report["families"], runs, errors, study.svg())
