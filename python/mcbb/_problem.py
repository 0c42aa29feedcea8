"""A problem together with the user's labels."""

from __future__ import annotations

import copy
import json
import os
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal

from . import _arrays, _constraints, _domains, _models, _native, _rows, _tables, _terms
from ._messages import warn
from ._results import Sense, label_states, loads, unpack_states
from ._to_arrays import Arrays, to_arrays
from ._to_dimod import to_dimod
from ._variables import Order, Variables, order_of, state

Path = str | os.PathLike[str]
Assignment = Mapping[Any, Any] | Iterable[Any]
_Terms = _arrays.Packed | Iterable[tuple[int, int, _terms.Coefficient]]
#: The memory for one state in a list, and in the native copies that a call makes of it.
_BYTES_PER_CONVERTED_STATE = 64


def _names(labels: list[Hashable]) -> list[str] | None:
    """The labels as text, if they stay apart."""
    names = [str(label) for label in labels]
    return names if len(set(names)) == len(names) else None


def _positions(labels: Iterable[Hashable]) -> dict[Hashable, int]:
    """The index of each label, by first appearance."""
    return {label: position for position, label in enumerate(dict.fromkeys(labels))}


def _labels(known: list[Hashable], products: list[_terms.Product]) -> list[Hashable]:
    """The `known` labels and then those of the products, each once."""
    return list(dict.fromkeys([*known, *(label for key, _ in products for label in key)]))


def _linear_products(linear: Any, labels: list[Hashable], order: Order) -> list[_terms.Product]:
    """A dict may name further variables, and a vector or a Series is matched as a row is."""
    if isinstance(linear, Mapping):
        pairs = list(linear.items())
    elif len(sums := _rows.sums(linear, Variables(labels, order, {}))) == 1:
        pairs = [(labels[index], value) for index, value in zip(*sums[0], strict=True)]
    else:
        raise ValueError("linear: expected a dict or a vector")
    return [((label,), _terms.coefficient(value, label)) for label, value in pairs]


def _refuse_model(value: Any) -> None:
    if _models.is_model(value):
        raise TypeError("a dimod model goes to mcbb.solve, or to mcbb.dimod.Sampler")


def _doubt_table(value: Any) -> None:
    """Speaks up if what is to be read as a model's matrix looks like a table of terms."""
    if not _tables.names_ends(value):
        return
    advice = "pass a Series, as in frame.set_index([first, second])[coefficient]"
    if value.shape[0] != value.shape[1]:
        raise ValueError(f"this DataFrame is no square matrix; for a term in each row, {advice}")
    warn(f"read this DataFrame as a matrix; if it has a term in each row, {advice}")


class Problem:
    """A Max-Cut, QUBO or Ising problem, or a polynomial in integers and categories.

    Make one with `maxcut`, `qubo`, `ising`, `from_dimod` or `read`.
    Coefficients are exact: a float stands for the shortest decimal that reads back as it.
    """

    #: What the order of the labels means for a row that has none.
    _order: Order = Order.INCIDENTAL
    #: The cases of each category, by its index. It is replaced, and never changed.
    _cases: _domains.Cases = {}

    def __init__(self, native: _native.Problem, labels: list[Hashable]) -> None:
        self._native = native
        #: The variables, in order.
        self.labels = labels

    @classmethod
    def maxcut(
        cls,
        graph: Any,
        *,
        weight: str | None = "weight",
        columns: Sequence[Hashable] | str | None = None,
    ) -> Problem:
        """A maximum cut problem.

        `graph` is a networkx, rustworkx or igraph graph, a symmetric or triangular matrix, a list
        of `(u, v)` or `(u, v, weight)`, a dict from `(u, v)` to weights, or a DataFrame of edges,
        whose `columns` for the two ends can be named. `weight` names the edge attribute or column;
        edges without it weigh 1. Parallel edges add up, but a list that has every edge in both
        directions with equal weight counts each once. A directed graph is refused.
        """
        _refuse_model(graph)
        if columns is not None or _tables.lists_edges(graph):
            return cls._from_edges([], _tables.entries(graph, weight, columns), "list")
        if _tables.names_ends(graph):
            warn("read this DataFrame as a matrix; if each row is an edge, name its columns=")
        if (triangle := _arrays.triangle(graph)) is not None and (matrix := _arrays.pack(triangle)):
            problem = cls._graph(matrix.labels, matrix.packed, "parallel")
        elif matrix := _arrays.pack(graph):
            problem = cls._graph(matrix.labels, matrix.packed, "matrix")
        else:
            problem = cls._from_edges(*_terms.graph_entries(graph, weight))
        problem._order = order_of(graph)
        return problem

    @classmethod
    def qubo(
        cls,
        Q: Any,
        offset: float = 0,
        *,
        linear: Any = None,
        integers: Any = None,
        categories: Mapping[Any, Any] | None = None,
    ) -> Problem:
        """Minimise xᵀQx + linearᵀx + offset. `Q` is a matrix, or a dict from `(u, v)`.

        Every entry counts once, so `Q[u, v]` and `Q[v, u]` add up. A key of any other length, such
        as `(u, v, w)`, stands for the product of its variables. `linear` is a dict or a vector.

        A variable is 0 or 1, unless it is declared otherwise. `integers` maps labels to bounds
        `(lower, upper)` or to a `range`, or is one of those for all variables. A bound that is
        `None` must follow from the constraints. The diagonal of `Q` multiplies an integer's square.
        `categories` maps labels to lists of cases, or to their number. In a key, `(label, case)`
        stands for 1 if the category has that case, and else for 0.
        """
        _refuse_model(Q)
        _doubt_table(Q)
        constant, order = _terms.coefficient(offset, "the offset"), order_of(Q)
        cases = _domains.cases(categories)
        is_binary = integers is None and not cases
        matrix = _arrays.pack(Q) if is_binary else None
        known, products = (matrix.labels, []) if matrix else _terms.labelled_products(Q)
        if linear is not None:
            products += _linear_products(linear, _labels(known, products), order)
        domains = None
        if not is_binary:
            used = [_domains.variable_of(it, cases) for it in _labels(known, products)]
            declared = [*(_domains.by_label(integers) or ()), *cases]
            _domains.doubt_unused(declared, used, is_matrix=bool(known))
            known = list(dict.fromkeys([*used, *declared]))
            domains = _domains.domains(known, integers, cases)
        model = _models.Model("qubo", known, products, domains=domains, categories=cases)
        problem = cls._build(model, constant, matrix.packed if matrix else None)
        problem._order = order
        return problem

    @classmethod
    def ising(cls, h: Any, J: Any, offset: float = 0) -> Problem:
        """Minimise hᵀs + sᵀJs + offset over -1 and 1, with dimod's signs.

        `h` is a dict, a sequence or `None`. `J` is a matrix, a dict from `(u, v)` or `None`.
        Every entry counts once, and the diagonal of `J` is a constant. A sequence `h` goes with
        the rows of a DataFrame `J`. A key of any other length stands for the product of its spins.
        """
        _refuse_model(h)
        _refuse_model(J)
        _doubt_table(J)
        constants = [_terms.coefficient(offset, "the offset")]
        couplings: list[_terms.Product] = []
        if matrix := _arrays.pack(J, has_diagonal=False):
            labels = matrix.labels
            constants += matrix.diagonal
        else:
            labels, couplings = _terms.labelled_products({} if J is None else J)
        spins = labels or [label for key, _ in couplings for label in key]
        products: list[_terms.Product] = [
            ((label,), value) for label, _, value in _terms.field_entries(h, J, spins)
        ]
        squared = []
        for key, value in couplings:
            if len(key) == 2 and key[0] == key[1]:
                constants.append(value)
                squared.append(key[0])
            else:
                products.append((key, value))
        labels = [*labels, *(label for key, _ in products for label in key), *squared]
        packed = matrix.packed if matrix else None
        problem = cls._build(
            _models.Model("ising", labels, products), _terms.total(constants), packed
        )
        problem._order = order_of(J, h)
        return problem

    @classmethod
    def from_dimod(cls, model: Any) -> Problem:
        """A dimod BQM, QM, CQM, DQM or `BinaryPolynomial`, without real variables."""
        if not _models.is_model(model):
            raise TypeError(f"expected a dimod model, not {_terms.type_name(model)}")
        parts = _models.take_apart(model)
        problem = cls._build(parts, 0)
        if parts.rows:
            return problem._with_native(problem._native.with_stated(parts.rows))
        return problem

    @classmethod
    def read(cls, source: Path, **options: Any) -> Problem:
        """Reads a file or a catalogue name such as `"g05_60.0"`, as the command does.

        The options are `format`, `kind`, `index`, `header`, `columns`, `weight`, `decimal`,
        `encoding`, `missing_weight` and `time_limit`. If every label is a whole number, they come
        back as `int`.
        """
        native, notes = _native.Problem.read(source, options)
        for note in notes:
            warn(note)
        names = native.labels()
        numbered = all(re.fullmatch("0|-?[1-9][0-9]{0,30}", name) for name in names)
        return cls(native, [int(name) if numbered else name for name in names])

    @classmethod
    def _from_edges(
        cls, known: list[Hashable], entries: list[_terms.Entry], listing: _terms.Listing
    ) -> Problem:
        index = _positions([*known, *(label for entry in entries for label in entry[:2])])
        edges = ((index[u], index[v], value) for u, v, value in entries)
        return cls._graph(list(index), edges, listing)

    @classmethod
    def _graph(cls, labels: list[Hashable], edges: _Terms, listing: _terms.Listing) -> Problem:
        native, notes = _native.Problem.graph(len(labels), edges, _names(labels), listing)
        for note in notes:
            warn(note)
        if lookalikes := native.lookalike_labels(are_identifiers=False):
            warn(lookalikes)
        return cls(native, labels)

    @classmethod
    def _build(
        cls,
        model: _models.Model,
        offset: _terms.Coefficient,
        matrix: _arrays.Packed | None = None,
    ) -> Problem:
        """The sum of the model's products, and of a `matrix` on the first of its labels."""
        labels = _labels(model.labels, model.products) if model.domains is None else model.labels
        index = _positions(labels)
        cases = {index[label]: its_cases for label, its_cases in model.categories.items()}
        factor = Variables(labels, Order.INCIDENTAL, cases).factor if cases else index.__getitem__
        pairs, others, constants = [], [], [offset]
        for key, value in model.products:
            if not key:
                constants.append(value)
            elif len(key) == 2 and matrix is None and model.domains is None:
                pairs.append((index[key[0]], index[key[1]], value))
            else:
                others.append(([factor(label) for label in key], value))
        native = _native.Problem(
            model.kind,
            len(labels),
            matrix or pairs,
            _terms.total(constants),
            _names(labels),
            products=others,
            domains=model.domains,
        )
        # A table's labels are data, but a model may well have both `x` and `X`.
        if lookalikes := native.lookalike_labels(are_identifiers=matrix is None):
            warn(lookalikes)
        problem = cls(native, labels)
        problem._cases = cases
        return problem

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
        return self._with_native(self._native.with_sense(sense))

    def with_parts(self, parts: int, *, balanced: bool = False) -> Problem:
        """The same graph, with its vertices in at most this many parts, numbered from 0.

        An edge counts if its ends lie in different parts. If they are `balanced`, their sizes
        differ by at most one. In a constraint, `(vertex, part)` is 1 if the vertex is in that part.
        """
        return self._amended({"parts": parts, "balanced": balanced})

    def _amended(self, options: dict[str, Any]) -> Problem:
        problem = self._with_native(self._native.amended(options))
        if parts := problem._native.parts():
            problem._cases = dict.fromkeys(range(len(self.labels)), range(parts))
        return problem

    def _list_domains(self) -> list[_domains.Domain]:
        usual: _domains.Domain = "spin" if self.kind == "ising" else "bit"
        return self._native.domains() or [self._native.parts() or usual] * len(self.labels)

    def _with_native(self, native: _native.Problem) -> Problem:
        problem = copy.copy(self)
        problem._native = native
        return problem

    def with_constraints(
        self,
        constraints: Any = None,
        *,
        cardinality: _constraints.Cardinality | None = None,
        fixed: Mapping[Any, Any] | None = None,
        conflicts: Iterable[tuple[Any, Any]] | None = None,
        row_tolerance: float | None = None,
    ) -> Problem:
        """The same problem with these constraints as well.

        `constraints` is one, or a list, of `Constraint`, tuples such as `({"a": 1}, "<=", 3)`, and
        SciPy's `LinearConstraint`. A row is a dict, a Series or a vector, and a matrix or DataFrame
        holds several. Columns without labels go with those of the problem's DataFrame, and else
        with `labels`, in ascending order if they are all whole numbers.

        `cardinality` is how many bits or spins are 1: a number, a pair `(least, most)` with `None`
        for an open side, or a `range`. `fixed` maps labels to their states, and `conflicts` lists
        pairs of labels that are not both 1.

        `row_tolerance` is how far any row may be off, as a share of the sum of its coefficients'
        sizes. By default that is 0, unless the row was computed in floating point.
        """
        variables = Variables(self.labels, self._order, self._cases)
        rows = list(_constraints.rows(constraints, variables))
        if cardinality is not None:
            domains, on_spins = self._list_domains(), self.kind == "ising"
            rows.append(_constraints.cardinality_row(cardinality, domains, on_spins=on_spins))
        pairs = () if conflicts is None else conflicts
        native = self._native.with_constraints(
            rows,
            _constraints.fixed_states(fixed, variables),
            [(variables.index(u), variables.index(v)) for u, v in pairs],
            None if row_tolerance is None else _terms.coefficient(row_tolerance, "row_tolerance"),
        )
        return self._with_native(native)

    def to_arrays(self) -> Arrays:
        """The coefficients and the linear constraints as NumPy arrays, in the problem's own sense.

        Raises `ValueError` for what they cannot hold, such as categories or quadratic constraints.
        """
        return to_arrays(self._native, self._list_domains())

    def to_dimod(self) -> Any:
        """A dimod model with the same labels and states, whose lowest energies are the optima.

        dimod minimises, so the energy is minus the value of a problem that is maximised, such as a
        cut. The model is a BQM if that can hold the problem, and else a `BinaryPolynomial`, a CQM
        or a DQM, where a case goes by its number. Raises `ValueError` if none of them can.
        """
        return to_dimod(self._native, self.labels, self._list_domains())

    def evaluate(self, assignment: Assignment) -> float:
        """The objective at a dict or Series of states, or at states in the order of `labels`."""
        value: float = json.loads(self._native.evaluate(self._states(assignment)))
        return value

    def _states(self, assignment: Assignment | Path) -> list[int]:
        _native.require_memory(
            _BYTES_PER_CONVERTED_STATE * len(self.labels), "converting an assignment"
        )
        if isinstance(assignment, str | os.PathLike):
            packed, notes = self._native.read_solution(assignment)
            for note in notes:
                warn(note)
            return list(unpack_states(packed, len(self.labels)))
        if _terms.is_series(assignment):
            by_label = dict(_terms.items(assignment))
            if not _terms.has_default_index(assignment) or set(by_label) == set(self.labels):
                assignment = by_label
        if isinstance(assignment, Mapping):
            if missing := [label for label in self.labels if label not in assignment]:
                raise ValueError(f"the assignment has no value for {missing[0]!r}")
            assignment = [assignment[label] for label in self.labels]
        return [state(self.labels, self._cases, *entry) for entry in enumerate(assignment)]

    def _labelled(self, result: str, states: bytes) -> dict[Hashable, Any] | None:
        """The assignment that goes with a result's JSON."""
        if loads(result)["value"] is None:
            return None
        return label_states(self.labels, self._cases, states)

    def __repr__(self) -> str:
        count = self._native.constraint_count()
        rows = f", {count} constraint{'s' * (count > 1)}" if count else ""
        return f"<mcbb.Problem: {self.sense} {self.kind}, {len(self.labels)} variables{rows}>"
