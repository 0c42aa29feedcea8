"""One proof across a Dask cluster. It needs the `dask` extra.

A task takes open subproblems, the incumbent and a time slice, and returns a better cut, what is
left open, and its part of the certificate. The client holds the frontier and writes every file.
"""

import contextlib
import functools
import os
import queue
import time
import uuid
from concurrent.futures import CancelledError
from typing import Any, SupportsFloat

import distributed

from . import _native
from ._results import Result
from ._solve import Callback, asks_to_stop, make_result, prepare

#: Options that concern the whole run, and so stay with the client.
_CLIENT_ONLY = _native.keywords("client_only")
#: The slice while workers would otherwise go idle, in seconds.
SHORTEST_SLICE = 0.5
#: Slices stay below this share of the time so far, which bounds the idle time at the end.
SLICE_SHARE = 0.3
#: Busy workers get slices of this many times their last subproblem, as each task starts cold.
_SUBPROBLEMS_PER_SLICE = 10
#: Tasks stop this share of a time limit early, but at most these seconds, so their reports arrive.
_REPORT_SHARE, _REPORT_SECONDS = 0.1, 2.0
#: Tasks in flight for each worker thread; the spare one hides the round trip.
_TASKS_PER_THREAD = 2
_POLL = 0.1
#: Tasks in a row that may be lost before the cluster is given up.
_MAX_LOSSES = 100


def solve(
    problem: Any,
    client: distributed.Client | None = None,
    *,
    time_slice: float = 30.0,
    progress: Callback | None = None,
    **options: Any,
) -> Result:
    """Proves the optimum on `client`'s cluster, or without one on a local cluster on loopback.

    The options are those of `mcbb.solve`, without lists. `threads` counts for one task and is 1 by
    default. A task starts no subproblem after `time_slice` seconds, and then reports. A
    `checkpoint` is an ordinary one: the command can resume it, and the other way round. Only the
    client's machine needs the files, and every worker needs the same version of this package.
    """
    if not time_slice > 0:
        raise ValueError("time_slice must be positive")
    if not isinstance(client, distributed.Client | None):
        raise TypeError("client must be a distributed.Client, such as Client(cluster)")
    problem, spent = prepare(problem, options)
    deadline = _deadline(options.get("time_limit"))
    campaign = _native.Campaign(problem._native, options)
    try:
        with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
            if campaign.waiting() is not None:
                client = client or stack.enter_context(
                    _local_client(stack, options.get("threads") or 1)
                )
                dispatcher = _Dispatcher(campaign, client, options, time_slice, deadline)
                stack.callback(dispatcher.cancel)
                dispatcher.run(progress)
    finally:
        # Also after an error, so that the checkpoint and the certificate are complete.
        text, states = campaign.finish()
    return make_result(problem, spent, text, states)


def _deadline(limit: Any) -> float | None:
    """When the tasks must stop, by the clock that all machines share."""
    if not isinstance(limit, SupportsFloat):
        return None
    return time.time() + float(limit) - min(_REPORT_SHARE * float(limit), _REPORT_SECONDS)


def _local_client(stack: contextlib.ExitStack, threads: int) -> distributed.Client:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=max(1, cores // threads),
        # The solver releases the GIL, so threads serve, and scripts need no `__main__` guard.
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    )
    return distributed.Client(stack.enter_context(cluster), set_as_default=False)


def _is_abandoned(worker: distributed.Worker, key: str) -> bool:
    """Whether the task's client has let go of it or has gone away, or its worker is closing."""
    task = worker.state.tasks.get(key)
    return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")


def _work(
    key: str,
    version: str,
    briefing: bytes,
    job: bytes,
    options: dict[str, Any],
    seconds: float,
    deadline: float | None,
) -> tuple[bytes, float]:
    """The report, and how far its last subproblem ran past the slice."""
    if version != _native.__version__:
        raise RuntimeError(f"the client has mcbb {version}, but a worker has {_native.__version__}")
    started = time.monotonic()
    time_limit = None if deadline is None else max(0, deadline - time.time())
    abandoned = functools.partial(_is_abandoned, distributed.get_worker(), key)
    report = _native.work(briefing, job, options | {"time_limit": time_limit}, seconds, abandoned)
    return report, max(0, time.monotonic() - started - seconds)


def _keep(value: bytes) -> bytes:
    return value


class _Dispatcher:
    """Keeps every worker thread supplied with jobs, and feeds their reports to the campaign."""

    def __init__(
        self,
        campaign: _native.Campaign,
        client: distributed.Client,
        options: dict[str, Any],
        time_slice: float,
        deadline: float | None,
    ) -> None:
        self.campaign = campaign
        self.client = client
        self.options = {name: value for name, value in options.items() if name not in _CLIENT_ONLY}
        self.deadline = deadline
        self.overrun = 0.0
        self.time_slice = time_slice
        self.started = time.monotonic()
        self.name = f"mcbb-{uuid.uuid4().hex}"
        self.jobs: dict[distributed.Future, int] = {}
        self.finished: queue.SimpleQueue[distributed.Future] = queue.SimpleQueue()
        self.losses = 0
        #: The blocks of each search so far. A run may need several searches.
        self.briefings: list[distributed.Future] = []

    def run(self, progress: Callback | None) -> None:
        threads, counted = 1, -float("inf")
        while self.campaign.waiting() is not None:
            if time.monotonic() - counted > 1:
                threads, counted = max(1, sum(self.client.nthreads().values())), time.monotonic()
            self.submit(threads)
            with contextlib.suppress(queue.Empty):
                self.collect(self.finished.get(timeout=_POLL))
            if progress and (state := self.campaign.progress()) and asks_to_stop(progress, state):
                break

    def submit(self, threads: int) -> None:
        slots = _TASKS_PER_THREAD * threads
        if self.deadline is not None and time.time() >= self.deadline:
            return
        while len(self.jobs) < slots and (assigned := self.campaign.assign(slots)):
            number, job, briefing = assigned
            if briefing is not None:
                # Unlike scattered data, a task's result can be made again when a worker dies.
                key = f"{self.name}-briefing-{number}"
                self.briefings.append(self.client.submit(_keep, briefing, key=key))
            seconds = SHORTEST_SLICE
            if len(self.jobs) + 1 + (self.campaign.waiting() or 0) >= threads:
                elapsed = time.monotonic() - self.started
                seconds = max(seconds, SLICE_SHARE * elapsed, _SUBPROBLEMS_PER_SLICE * self.overrun)
            options = self.options | {
                "threads": self.options.get("threads") or 1,
                "seed": ((self.options.get("seed") or 0) + number) % 2**64,
            }
            key = f"{self.name}-{number}"
            arguments = (
                key,
                _native.__version__,
                self.briefings[-1],
                job,
                options,
                min(seconds, self.time_slice),
                self.deadline,
            )
            future = self.client.submit(_work, *arguments, key=key)
            self.jobs[future] = number
            future.add_done_callback(self.finished.put)

    def collect(self, future: distributed.Future) -> None:
        try:
            # A result that died with its worker must not block the rest while it is made again.
            report, self.overrun = future.result(timeout=10)
        except (distributed.KilledWorker, distributed.TimeoutError, CancelledError):
            self.losses += 1
            if self.losses > _MAX_LOSSES:
                raise
            self.campaign.abandon(self.jobs.pop(future))
        else:
            self.losses = 0
            self.campaign.complete(self.jobs.pop(future), report)

    def cancel(self) -> None:
        """Lets go of the unfinished tasks, which drops the waiting ones and stops the rest."""
        for future in [*self.jobs, *self.briefings]:
            future.release()
