"""Estimates a proof's efficiency on many workers, by replaying its certificate's tree.

The model follows `mcbb.distributed`: the shallowest open nodes go out first, a task works depth
first for its slice, and the client handles one report at a time. The costs are arguments.
"""

import argparse
import heapq
import struct
from collections.abc import Iterator
from pathlib import Path

from mcbb.distributed import SHORTEST_SLICE, SLICE_SHARE

MAGIC = b"mcbb-certificate\n"
NODE = 4
MAX_JOB = 16

Name = tuple[int, ...]


def integers(payload: bytes) -> Iterator[int]:
    value = shift = 0
    for byte in payload:
        value, shift = value | (byte & 0x7F) << shift, shift + 7
        if byte < 0x80:
            yield value >> 1 ^ -(value & 1)
            value = shift = 0


def read_tree(path: Path) -> set[Name]:
    """The names of the nodes: the block, and then the turns."""
    names = set()
    with path.open("rb") as file:
        if file.read(len(MAGIC)) != MAGIC:
            raise SystemExit(f"{path} is not a certificate")
        while header := file.read(4):
            numbers = integers(file.read(struct.unpack("<I", header)[0] + 4))
            if next(numbers) == NODE:
                names.add((next(numbers), *(next(numbers) for _ in range(next(numbers)))))
    return names


def replay(tree: set[Name], workers: int, costs: argparse.Namespace) -> float:
    """The seconds that the proof takes."""
    waiting: list[Name] = [name for name in tree if len(name) == 1]
    running: list[tuple[float, list[Name]]] = []
    now = 0.0
    while waiting or running:
        waiting.sort(key=len)
        while waiting and len(running) < workers:
            job = waiting[:: 2 * workers][:MAX_JOB]
            waiting = [name for name in waiting if name not in job]
            hungry = len(running) + 1 + len(waiting) < workers
            limit = SHORTEST_SLICE if hungry else max(SHORTEST_SLICE, SLICE_SHARE * now)
            spent, stack = 0.0, job[::-1]
            while stack and spent < min(limit, costs.time_slice):
                name = stack.pop()
                spent += costs.node + costs.cold * (name in job)
                stack += [child for child in ((*name, 0), (*name, 1)) if child in tree]
            heapq.heappush(running, (now + costs.round_trip + spent, stack))
        done, left = heapq.heappop(running)
        now = max(now, done) + costs.client
        waiting += left
    return now


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("certificate", type=Path)
    parser.add_argument("--node", type=float, required=True, help="seconds for a node")
    parser.add_argument("--cold", type=float, required=True, help="more seconds for a cold start")
    parser.add_argument("--client", type=float, required=True, help="the client's seconds a task")
    parser.add_argument("--round-trip", type=float, required=True, help="a task's delay in seconds")
    parser.add_argument("--time-slice", type=float, default=30.0)
    parser.add_argument("--workers", type=int, nargs="+", default=[2, 100, 1000])
    costs = parser.parse_args()
    tree = read_tree(costs.certificate)
    print(f"{len(tree)} nodes, {len(tree) * costs.node:.0f} s on one thread")
    for workers in costs.workers:
        seconds = replay(tree, workers, costs)
        efficiency = len(tree) * costs.node / workers / seconds
        print(f"{workers} workers: {seconds:.1f} s, efficiency {efficiency:.0%}")


if __name__ == "__main__":
    main()
