"""What the solver returns. The fields are those of the command's JSON."""

import dataclasses
import decimal
import itertools
import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar

from . import _native
from ._domains import Cases, Domain
from ._messages import warn

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Sense = Literal["max", "min"]
StopReason = Literal["time", "nodes", "gap", "target", "interrupt", "memory"]

#: A repr shows this many variables of an assignment, and this many digits of a count.
_SHOWN_STATES = 8
_SHOWN_DIGITS = 30
#: A list with more states than this in all makes each entry's dict when it is first asked for.
_EAGER_STATES = 1_000_000
#: Python's memory for a state in a dict while that grows, and for an entry without its dict.
_BYTES_PER_STATE = 80
_BYTES_PER_SOLUTION = 300


def _shown(name: str, value: Any) -> str:
    if name in ("assignment", "marginals", "backbone"):
        states = itertools.islice(value.items(), _SHOWN_STATES)
        parts = [f"{label!r}: {_shown('state', state)}" for label, state in states]
        if len(value) > _SHOWN_STATES:
            parts.append(f"... {len(value) - _SHOWN_STATES} more")
        return "{" + ", ".join(parts) + "}"
    if name in ("solutions", "samples"):
        return f"[... {len(value)} listed]"
    if name in ("seconds", "gap", "closed", "seconds_left"):
        return f"{value:.3g}"
    if name in ("count", "state") and isinstance(value, int) and value >= 10**_SHOWN_DIGITS:
        # Python refuses to print an integer with thousands of digits.
        return f"{decimal.Decimal(value):.6e}"
    return repr(value)


class _Brief:
    """A repr that leaves out the fields that say nothing, and shortens the long ones."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __repr__(self) -> str:
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        parts = [
            f"{name}={_shown(name, value)}"
            for name, value in fields.items()
            if value not in (None, []) and not (name in ("gap", "tolerance") and value == 0)
        ]
        return f"{type(self).__name__}({', '.join(parts)})"


def unpack_states(packed: bytes, count: int) -> Sequence[int]:
    """The solver hands over one byte for each of `count` states, or eight."""
    return memoryview(packed).cast("b") if len(packed) == count else memoryview(packed).cast("q")


def label_states(labels: list[Hashable], cases: Cases, packed: bytes) -> dict[Hashable, Any]:
    _native.require_memory(len(labels) * _BYTES_PER_STATE, "labelling an assignment")
    states = unpack_states(packed, len(labels))
    assignment: dict[Hashable, Any] = dict(zip(labels, states, strict=True))
    for index, its_cases in cases.items():
        assignment[labels[index]] = its_cases[states[index]]
    return assignment


def label_list(
    labels: list[Hashable], cases: Cases, values: bytes, packed: bytes
) -> list["Solution"]:
    """A list, from its values as JSON and its assignments one after another."""
    numbers = json.loads(values)
    _native.require_memory(len(packed) + len(numbers) * _BYTES_PER_SOLUTION, "the list")
    solutions, width = [], len(packed) // max(len(numbers), 1)
    for k, value in enumerate(numbers):
        states = packed[k * width : (k + 1) * width]
        if len(numbers) * len(labels) <= _EAGER_STATES:
            solutions.append(Solution(value, label_states(labels, cases, states)))
        else:
            solutions.append(Solution._unlabelled(value, labels, cases, states))
    return solutions


def label_marginals(
    labels: list[Hashable], cases: Cases, domains: Sequence[Domain], found: list[dict[str, int]]
) -> dict[str, Any]:
    """The fields `marginals` and `backbone`, from each variable's counts by state."""
    marginals: dict[Hashable, Any] = {}
    backbone: dict[Hashable, Any] = {}
    for index, (label, domain, by_state) in enumerate(zip(labels, domains, found, strict=True)):
        counts = {
            cases[index][int(state)] if index in cases else int(state): count
            for state, count in by_state.items()
        }
        marginals[label] = counts.get(1, 0) if domain in ("bit", "spin") else counts
        if len(counts) == 1:
            [backbone[label]] = counts
    return {"marginals": marginals, "backbone": backbone}


@dataclass(frozen=True, repr=False)
class Solution(_Brief):
    """An entry of a list, or a sample."""

    value: float
    assignment: dict[Hashable, Any]

    @classmethod
    def _unlabelled(
        cls, value: float, labels: list[Hashable], cases: Cases, states: bytes
    ) -> "Solution":
        """A dict takes some forty times the memory of the states, and far longer to make."""
        solution = object.__new__(cls)
        vars(solution).update(value=value, _labels=labels, _cases=cases, _states=states)
        return solution

    # Type checkers would take any name for an attribute.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> dict[Hashable, Any]:
            if name != "assignment":
                raise AttributeError(f"'Solution' object has no attribute {name!r}")
            # The pickles of earlier releases have no cases.
            cases = vars(self).get("_cases", {})
            return vars(self).setdefault(name, label_states(self._labels, cases, self._states))


@dataclass(frozen=True, repr=False)
class Result(_Brief):
    """The best assignment found, and a bound that is valid however the run ended.

    `value` and `bound` are in the problem's own objective, and are `int` when they are whole.
    `assignment` maps each label to 0 or 1, a spin to -1 or 1, an integer to its value, and a
    category to its case. `tolerance` is how far an optimal value can be from the optimum; it is 0
    unless coefficients had to be rounded. `write_errors` names the files that could not be written.

    With constraints the status can be `infeasible` or `unknown`. Then `value`, `gap` and
    `assignment` are `None`, and for `infeasible` so is `bound`; `mcbb.explain` then says why. If
    the answer relies on a row tolerance, `violation` is the most by which it misses a row.

    `solutions` holds a list that was asked for, best first, and `count` comes from `mcbb.count`.
    For either, `complete` says whether it is proved to be whole; otherwise it is `None`.

    `marginals` gives, for a bit or a spin, the number of optima in which it is 1, and for any other
    variable a dict from its states to their numbers. `backbone` has the states that all optima
    share, and `samples` comes from `mcbb.sample`. Each is `None` unless it was asked for. The first
    two also need a count that came to its end.
    """

    status: Status
    sense: Sense
    value: float | None
    bound: float | None
    gap: float | None
    tolerance: float
    nodes: int
    seconds: float
    stopped_by: StopReason | None
    assignment: dict[Hashable, Any] | None
    write_errors: list[str] = field(default_factory=list)
    solutions: list[Solution] = field(default_factory=list)
    count: int | None = None
    complete: bool | None = None
    violation: float | None = None
    marginals: dict[Hashable, Any] | None = None
    backbone: dict[Hashable, Any] | None = None
    samples: list[Solution] | None = None


@dataclass(frozen=True, repr=False)
class HeuristicResult(_Brief):
    """The best assignment of one heuristic, and how many cuts it generated."""

    status: Status
    sense: Sense
    value: float | None
    cuts_generated: int
    seconds: float
    stopped_by: StopReason | None
    assignment: dict[Hashable, Any] | None
    violation: float | None = None


@dataclass(frozen=True, repr=False)
class BoundResult(_Brief):
    """A value that no assignment beats."""

    sense: Sense
    bound: float
    seconds: float
    stopped_by: StopReason | None


@dataclass(frozen=True, repr=False)
class Explanation(_Brief):
    """Constraints that cannot hold together, by their names and their indices in the problem.

    Both lists are empty unless `status` is `infeasible`. `minimal` says whether it is proved that
    none of them can be left out.
    """

    status: Status
    conflict: list[str]
    indices: list[int]
    minimal: bool
    seconds: float
    stopped_by: StopReason | None


@dataclass(frozen=True, repr=False)
class Verification(_Brief):
    """What a file established. `bound` is `None` for a solution, which proves none.

    `listed` is the length of a list, and `complete` whether a certificate proves it to be the
    whole answer to `question`. No assignment outside the list is better than `others`.
    `row_tolerance` is the widest that a row was allowed, and `violation` is as in `Result`.
    """

    status: Status
    sense: Sense
    value: float | None
    bound: float | None
    tolerance: float
    listed: int | None = None
    complete: bool | None = None
    others: float | None = None
    question: str | None = None
    row_tolerance: float | None = None
    violation: float | None = None


@dataclass(frozen=True, repr=False)
class Progress(_Brief):
    """A running search. `closed` is the share of the tree that is done.

    `value` and `gap` are `None` until an assignment obeys the constraints. `seconds_left` is a
    rough estimate, and `None` while there is none.
    """

    value: float | None
    bound: float
    gap: float | None
    nodes: int
    closed: float
    seconds: float
    seconds_left: float | None = None


_Record = TypeVar(
    "_Record", Result, HeuristicResult, BoundResult, Explanation, Verification, Progress
)


def loads(text: str) -> Any:
    """`json.loads`, without Python's limit on the digits of an integer."""
    return json.loads(text, parse_int=lambda digits: int(decimal.Decimal(digits)))


def from_json(record: type[_Record], text: str, *, earlier: float = 0, **extra: Any) -> _Record:
    """Makes a record from the fields of the solver's JSON that it has, and issues its warnings.

    `earlier` is the time that the call spent before the solver started.
    """
    names = {entry.name for entry in dataclasses.fields(record)}
    fields = loads(text)
    if "seconds" in fields:
        fields["seconds"] += earlier
    for warning in fields.get("warnings", []):
        warn(warning)
    return record(**{key: value for key, value in fields.items() if key in names}, **extra)
