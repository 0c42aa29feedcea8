"""What the solver returns. The fields are those of the command's JSON."""

import dataclasses
import json
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

Status = Literal["optimal", "feasible"]
Sense = Literal["max", "min"]
StopReason = Literal["time", "nodes", "gap", "interrupt"]


@dataclass(frozen=True)
class Result:
    """The best assignment found, and a bound that is valid however the run ended.

    `value` and `bound` are in the problem's own objective, and are `int` when they are whole.
    `assignment` maps each label to 0 or 1, or for spins to -1 or 1. `tolerance` is how far an
    optimal value can be from the optimum; it is 0 unless coefficients had to be rounded.
    `write_errors` names the files that could not be written.
    """

    status: Status
    sense: Sense
    value: float
    bound: float
    gap: float
    tolerance: float
    nodes: int
    seconds: float
    stopped_by: StopReason | None
    assignment: dict[Hashable, int] = field(repr=False)
    write_errors: list[str] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class HeuristicResult:
    """The best assignment of one heuristic, and how many cuts it generated."""

    status: Status
    sense: Sense
    value: float
    cuts_generated: int
    seconds: float
    stopped_by: StopReason | None
    assignment: dict[Hashable, int] = field(repr=False)


@dataclass(frozen=True)
class BoundResult:
    """A value that no assignment beats."""

    sense: Sense
    bound: float
    seconds: float
    stopped_by: StopReason | None


@dataclass(frozen=True)
class Verification:
    """What a file established. `bound` is `None` for a solution, which proves none."""

    status: Status
    sense: Sense
    value: float
    bound: float | None
    tolerance: float


@dataclass(frozen=True)
class Progress:
    """A running search. `closed` is the share of the tree that is done."""

    value: float
    bound: float
    gap: float
    nodes: int
    closed: float
    seconds: float


_Record = TypeVar("_Record", Result, HeuristicResult, BoundResult, Verification, Progress)


def from_json(record: type[_Record], text: str, **extra: Any) -> _Record:
    """Makes a record from the fields of the solver's JSON that it has."""
    names = {entry.name for entry in dataclasses.fields(record)}
    return record(
        **{key: value for key, value in json.loads(text).items() if key in names}, **extra
    )
