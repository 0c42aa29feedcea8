"""Many small problems at once, each on a core of its own."""

import contextlib
import os
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from . import _native
from ._bar import Bar
from ._problem import Problem
from ._results import Result
from ._solve import make_result, prepare

#: Seconds between two chances for Ctrl-C, which cannot end a longer wait on Windows.
_POLL = 0.1


def solve_many(
    problems: Iterable[Any],
    *,
    threads: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> list[Result | None]:
    """Solves each of `problems` as `solve` does, and returns the results in the same order.

    `threads` problems are solved at a time, by default one for each core. The other options, limits
    included, hold for each problem by itself. The progress bar shows in a terminal and in a
    notebook, unless `progress` says otherwise.

    Ctrl-C ends the running searches with their best results, and gives `None` for the problems that
    had not begun. An error ends the batch, and says which problem it is about.
    """
    if isinstance(problems, str | os.PathLike):
        raise TypeError("expected several problems; one goes to mcbb.solve")
    for name in ("certificate", "checkpoint"):
        if options.get(name) is not None:
            raise TypeError(f"{name}: one file cannot serve several problems")
    sources, cancelled = list(problems), threading.Event()
    jobs: list[tuple[Problem, float, Future[Any]]] = []

    def work(problem: Problem, own: dict[str, Any]) -> Any:
        if cancelled.is_set():
            return None
        return _native.solve(problem._native, own, None, is_cancelled=cancelled.is_set)

    with Bar(len(sources), progress) as bar, ThreadPoolExecutor(threads or _cores()) as pool:
        try:
            for place, source in enumerate(sources):
                own = {**options, "threads": 1}
                with _blaming(place):
                    problem, spent = prepare(source, own)
                jobs.append((problem, spent, pool.submit(work, problem, own)))
                jobs[-1][2].add_done_callback(lambda job: _note(job, bar))
            for place, (_, _, job) in enumerate(jobs):
                while not job.done():
                    wait([job], _POLL)
                with _blaming(place):
                    job.result()
        except KeyboardInterrupt:
            pass
        finally:
            cancelled.set()
    results = [
        make_result(problem, spent, *reply) if (reply := job.result()) else None
        for problem, spent, job in jobs
    ]
    return results + [None] * (len(sources) - len(jobs))


@contextlib.contextmanager
def _blaming(place: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, MemoryError) as error:
        error.args = (f"problem {place}: {error}",)
        raise


def _note(job: Future[Any], bar: Bar) -> None:
    if job.exception() is None and job.result() is not None:
        bar.advance()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
