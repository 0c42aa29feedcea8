"""Constraints, in each form that the package takes."""

import pickle

import numpy
import pandas
import pytest
import scipy.sparse
from scipy.optimize import LinearConstraint

import mcbb

GAINS = {("a", "a"): -1, ("b", "b"): -2, ("c", "c"): -4}
ROW = {"a": 0.1, "b": 0.2, "c": 0.3}


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({"constraints": (ROW, "<=", 0.3)}, -4),
        ({"constraints": [(ROW, "==", 0.3), ({"a": 1}, ">=", 1, "needed")]}, -3),
        ({"constraints": (pandas.Series(ROW).iloc[::-1], "<=", 0.4)}, -5),
        ({"constraints": mcbb.Constraint(ROW, 0.1, 0.2)}, -2),
        ({"constraints": LinearConstraint([1, 2, 3], ub=4)}, -5),
        ({"constraints": [LinearConstraint(scipy.sparse.eye(3), 0, [1, 0, numpy.inf])]}, -5),
        ({"cardinality": 2}, -6),
        ({"fixed": {"c": 0}}, -3),
        ({"conflicts": [("b", "c")]}, -5),
    ],
)
def test_each_form_constrains_and_survives_pickling(options, value):
    assert mcbb.qubo(GAINS, prove=True, **options).value == value
    problem = pickle.loads(pickle.dumps(mcbb.Problem.qubo(GAINS).with_constraints(**options)))
    assert mcbb.solve(problem, prove=True).value == value
    assert mcbb.bound(problem).bound <= value <= mcbb.heuristic(problem, "tabu").value


def test_rows_on_spins_are_over_spins():
    result = mcbb.ising([1, 2, 4], None, constraints=({0: 1, 1: 1, 2: 1}, "==", 1), prove=True)
    assert result.assignment == {0: 1, 1: 1, 2: -1}


def test_columns_go_with_numbered_labels():
    with pytest.warns(UserWarning, match="ascending"):
        result = mcbb.qubo({(1, 1): -1, (0, 0): -1}, constraints=LinearConstraint([1, 0], 0, 0))
    assert result.assignment == {0: 0, 1: 1}


def test_a_result_without_an_assignment_has_none(tmp_path):
    problem = mcbb.Problem.qubo(GAINS).with_constraints(({"a": 2, "b": 2}, "==", 1))
    result = mcbb.solve(problem, prove=True, certificate=tmp_path / "proof")
    assert result.status == mcbb.verify(problem, tmp_path / "proof").status == "infeasible"
    assert (result.value, result.gap, result.bound, result.assignment) == (None,) * 4
    tried = mcbb.heuristic(problem, "greedy")
    assert (tried.status, tried.value, tried.assignment) == ("unknown", None, None)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"constraints": ({"z": 1}, "<=", 1)}, ValueError, "'z'"),
        ({"conflicts": [("a", "z")]}, ValueError, "'z'"),
        ({"fixed": {"a": -1}}, ValueError, "0 or 1"),
        ({"constraints": (ROW, "<", 1)}, ValueError, "relation"),
        ({"constraints": (ROW, "<=", numpy.nan)}, ValueError, "not finite"),
        ({"constraints": LinearConstraint([1, 1], 0, 1)}, ValueError, "2 columns for 3"),
        ({"constraints": ROW}, TypeError, "expected"),
        ({"cardinality": -1}, ValueError, "negative"),
    ],
)
def test_bad_constraints_are_refused(options, error, words):
    with pytest.raises(error, match=words):
        mcbb.qubo(GAINS, **options)


def test_a_bisection_has_a_certificate(tmp_path):
    star = mcbb.Problem.maxcut([(0, leaf) for leaf in range(1, 6)])
    assert mcbb.solve(star, bisection=True, prove=True, certificate=tmp_path / "proof").value == 3
    assert mcbb.verify(star, tmp_path / "proof", bisection=True).status == "optimal"
    with pytest.raises(mcbb.VerificationError):
        mcbb.verify(star, tmp_path / "proof")


def test_explain_names_the_constraints_that_conflict():
    problem = mcbb.Problem.qubo({("a", "b"): 1, ("b", "c"): 1})
    rows = [({"c": 1}, "<=", 1), ({"a": 1, "b": 1}, ">=", 2)]
    explanation = mcbb.explain(problem, constraints=rows, conflicts=[("a", "b")])
    assert (explanation.status, explanation.minimal) == ("infeasible", True)
    assert explanation.conflict == ["constraint 2", "not both a and b"]
    assert explanation.indices == [1, 2]
    assert mcbb.explain(problem, constraints=rows).status == "feasible"
