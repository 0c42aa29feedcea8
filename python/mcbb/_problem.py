"""A problem together with the user's labels."""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal

from . import _native, _terms
from ._results import Sense

Path = str | os.PathLike[str]
Assignment = Mapping[Any, int] | Iterable[int]


class Problem:
    """A Max-Cut, QUBO or Ising problem. Make one with `maxcut`, `qubo`, `ising` or `read`.

    Coefficients are exact: a float stands for the shortest decimal that reads back as it.
    """

    def __init__(self, native: _native.Problem, labels: list[Hashable]) -> None:
        self._native = native
        #: The variables, in order.
        self.labels = labels

    @classmethod
    def maxcut(cls, graph: Any, *, weight: str | None = "weight") -> Problem:
        """A maximum cut problem.

        `graph` is a networkx graph, a symmetric or triangular NumPy or SciPy matrix, a list of
        `(u, v)` or `(u, v, weight)`, or a dict from `(u, v)` to weights. `weight` names the edge
        attribute; edges without it weigh 1. Parallel edges add up, but a list that has every edge
        in both directions with equal weight counts each once. A directed graph is refused.
        """
        return cls._build("maxcut", *_terms.graph_entries(graph, weight), 0)

    @classmethod
    def qubo(cls, Q: Any, *, offset: float = 0) -> Problem:
        """Minimise xᵀQx + offset over 0 and 1. `Q` is a matrix, or a dict from `(u, v)`.

        Every entry counts once, so `Q[u, v]` and `Q[v, u]` add up.
        """
        return cls._build("qubo", *_terms.pair_entries(Q), _terms.coefficient(offset, "the offset"))

    @classmethod
    def ising(cls, h: Any, J: Any, *, offset: float = 0) -> Problem:
        """Minimise hᵀs + sᵀJs + offset over -1 and 1, with dimod's signs.

        `h` is a dict, a sequence or `None`. `J` is a matrix, a dict from `(u, v)` or `None`.
        Every entry counts once, and the diagonal of `J` is a constant.
        """
        fields = h.items() if hasattr(h, "items") else enumerate(() if h is None else h)
        entries: list[_terms.Entry] = [(v, v, _terms.coefficient(value, v)) for v, value in fields]
        labels, couplings = _terms.pair_entries({} if J is None else J)
        entries += [entry for entry in couplings if entry[0] != entry[1]]
        constants = [
            _terms.coefficient(offset, "the offset"),
            *(c for u, v, c in couplings if u == v),
        ]
        labels += [label for entry in entries + couplings for label in entry[:2]]
        return cls._build("ising", labels, entries, _terms.total(constants))

    @classmethod
    def read(cls, source: Path, **options: Any) -> Problem:
        """Reads a file or a catalogue name such as `"g05_60.0"`, as the command does.

        The options are `format`, `kind`, `index`, `header`, `decimal`, `encoding` and
        `missing_weight`. If every label is a whole number, they come back as `int`.
        """
        native, notes = _native.Problem.read(source, options)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        names = native.labels()
        numbered = all(re.fullmatch("0|-?[1-9][0-9]{0,30}", name) for name in names)
        return cls(native, [int(name) if numbered else name for name in names])

    @classmethod
    def _build(
        cls,
        kind: str,
        known: list[Hashable],
        entries: list[_terms.Entry],
        offset: _terms.Coefficient,
    ) -> Problem:
        labels = list(dict.fromkeys([*known, *(label for entry in entries for label in entry[:2])]))
        index = {label: position for position, label in enumerate(labels)}
        terms = ((index[u], index[v], value) for u, v, value in entries)
        names = [str(label) for label in labels]
        distinct = len(set(names)) == len(names)
        return cls(
            _native.Problem(kind, len(labels), terms, offset, names if distinct else None), labels
        )

    @property
    def kind(self) -> Literal["maxcut", "qubo", "ising"]:
        """What the terms mean."""
        return self._native.kind()

    @property
    def sense(self) -> Sense:
        """The direction of the objective."""
        return self._native.sense()

    def with_sense(self, sense: Sense) -> Problem:
        """The same objective, optimised in the given direction."""
        return Problem(self._native.with_sense(sense), self.labels)

    def evaluate(self, assignment: Assignment) -> float:
        """The objective at a dict from labels to states, or at states in the order of `labels`."""
        value: float = json.loads(self._native.evaluate(self._states(assignment)))
        return value

    def _states(self, assignment: Assignment | Path) -> list[int]:
        if isinstance(assignment, str | os.PathLike):
            return self._native.read_solution(assignment)
        if isinstance(assignment, Mapping):
            if missing := [label for label in self.labels if label not in assignment]:
                raise ValueError(f"the assignment has no value for {missing[0]!r}")
            assignment = [assignment[label] for label in self.labels]
        states = list(assignment)
        if any(state not in (-1, 0, 1) for state in states):
            raise ValueError("an assignment holds 0 and 1, or -1 and 1")
        return [int(state) for state in states]

    def _labelled(self, states: list[int]) -> dict[Hashable, int]:
        return dict(zip(self.labels, states, strict=True))

    def __repr__(self) -> str:
        return f"<mcbb.Problem: {self.sense} {self.kind}, {len(self.labels)} variables>"
