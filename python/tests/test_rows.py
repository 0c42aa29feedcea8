"""Rows in each form go with the right variables, and keep their precision."""

import itertools
import pickle
import warnings
from fractions import Fraction

import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.optimize import LinearConstraint

import mcbb

pytestmark = pytest.mark.filterwarnings("error")

Q = np.diag([-3.0, -2, -4, -1])
ROW = [2, 1, 3, 1]
ROWS = [ROW, [0, 0, 1, 0]]
CODES = [9040, 1020, 5030]
PRICES = [10, 1, 2]


def gains(labels, dtype=int):
    return pd.DataFrame(np.diag([9, 2, 3]).astype(dtype), labels, labels)


def best(gain, constraints):
    return mcbb.qubo(gain, maximize=True, constraints=constraints, prove=True).value


@pytest.mark.parametrize(
    ("constraints", "value"),
    [
        ((ROW, "<=", 4), -6),
        ((tuple(ROW), "<=", np.int64(4)), -6),
        ((np.array(ROW), "<=", np.array(4.0)), -6),
        (([Fraction(it, 4) for it in ROW], "<=", 1), -6),
        ((pd.Series(ROW), "<=", 4), -6),
        ((pd.Series(ROW).iloc[::-1], "<=", 4), -6),
        ((scipy.sparse.dok_array(np.array([ROW])), "<=", 4), -6),
        ((np.array(ROW) > 1, "==", 0), -3),
        ((ROWS, "<=", [6, 0]), -6),
        ((np.array(ROWS), ">=", 1), -10),
        ((scipy.sparse.coo_array(np.array(ROWS)), "==", np.array([[4], [1]])), -6),
        ((pd.DataFrame(ROWS), "==", pd.Series([3, 1])), -4),
        (mcbb.Constraint(np.array(ROWS), [None, 1], [3, np.inf]), -4),
        ([(ROW, "<=", 5), (np.array([1, 0, 0, 0]), "==", 0), ({3: 1}, "<=", 0)], -6),
    ],
)
def test_vectors_and_matrices_are_rows(constraints, value):
    assert mcbb.qubo(Q, constraints=constraints, prove=True).value == value


@pytest.mark.parametrize(
    ("constraints", "error", "words"),
    [
        (([1, 2], "<=", 1), ValueError, "2 columns for 4"),
        ((np.ones((4, 1)), "<=", 1), ValueError, "1 columns for 4"),
        ((ROWS, "<=", [1, 2, 3]), ValueError, "2 row.*3 limits"),
        (([1, None, 1, 1], "<=", 1), TypeError, "not a real number"),
        ((np.array([1, np.nan, 1, 1]), "<=", 1), ValueError, "not finite"),
        (({1, 2, 3, 4}, "<=", 1), TypeError, "not set"),
        (
            (pd.DataFrame(ROWS, ["a", "b"]), "<=", pd.Series([1, 1], ["a", "c"])),
            ValueError,
            "labels",
        ),
    ],
)
def test_rows_of_the_wrong_shape_are_refused(constraints, error, words):
    with pytest.raises(error, match=words):
        mcbb.qubo(Q, constraints=constraints)


@pytest.mark.parametrize("labels", [CODES, ["c", "a", "b"], [2.5, 0.5, 1.5]])
@pytest.mark.parametrize("dtype", [int, object])
def test_columns_go_with_the_frame_and_labels_with_labels(labels, dtype):
    prices = pd.Series(PRICES, labels)
    table = pd.DataFrame([prices, prices * 0 + 1], ["budget", "count"]).sort_index(axis=1)
    for constraints in [
        (PRICES, "<=", 3),
        (np.array([PRICES]), "<=", [3]),
        (pd.Series(PRICES), "<=", 3),
        (prices.sort_index(), "<=", 3),
        ([prices.sort_index(), prices], "<=", 3),
        (table, "<=", pd.Series({"count": 2, "budget": 3})),
    ]:
        assert best(gains(labels, dtype), constraints) == 5


def test_a_linear_constraint_goes_with_a_frame_of_codes():
    row = LinearConstraint(pd.Series(PRICES, CODES), ub=3)
    with pytest.warns(UserWarning, match="taken as 9040, 1020, 5030"):
        assert best(gains(CODES), row) == 5


def test_the_order_outlasts_copies_and_holds_for_each_kind():
    problem = mcbb.Problem.qubo(gains(CODES)).with_sense("max").with_constraints(cardinality=(0, 3))
    problem = pickle.loads(pickle.dumps(problem))
    assert mcbb.solve(problem, constraints=(PRICES, "<=", 3), prove=True).value == 5
    ring = pd.DataFrame(1 - np.eye(3), CODES, CODES)
    fields = pd.Series([1, 1, 1], CODES)
    for problem in (
        mcbb.Problem.maxcut(ring),
        mcbb.Problem.ising([1, 1, 1], ring),
        mcbb.Problem.ising(fields, {(1020, 5030): 1}),
    ):
        assert mcbb.solve(problem, constraints=([1, 0, 0], "==", 1)).assignment[9040] == 1


@pytest.mark.parametrize(
    ("problem", "first"),
    [
        (mcbb.Problem.qubo(gains(CODES).sort_index()), 9040),
        (mcbb.Problem.qubo(gains([2, 0, 1])), 2),
        (mcbb.Problem.ising(pd.Series(1, ["a", "b", "c"]), gains(["c", "a", "b"])), "c"),
        (mcbb.Problem.qubo({("b", "a"): 1, ("c", "c"): 1}), "b"),
        (mcbb.Problem.maxcut(networkx.Graph([(7, 3), (3, 5)])), 3),
    ],
)
def test_an_order_in_doubt_gets_one_warning_that_shows_it(problem, first):
    rows = [([1, 0, 0], "==", 1), ([1, 1, 1], ">=", -3)]
    with pytest.warns(UserWarning, match=f"taken as {first!r},") as caught:
        assert mcbb.solve(problem, constraints=rows, prove=True).assignment[first] == 1
    assert len(caught) == 1


def test_names_that_count_up_leave_no_doubt():
    assert best({(f"x{k}",): k for k in range(12)}, ([0] * 11 + [1], "==", 0)) == 55


def test_a_list_of_fields_goes_with_a_frame_of_shuffled_numbers():
    result = mcbb.ising([5, -1, -1], gains([2, 0, 1]), prove=True)
    assert result.assignment == {2: -1, 0: 1, 1: 1}


@pytest.mark.parametrize(
    ("cardinality", "ones"),
    [
        (4 / 2, [2]),
        (np.int8(1), [1]),
        (np.float32(3), [3]),
        ((0, 2), [0, 1, 2]),
        ([None, 1.0], [0, 1]),
        ((3, None), [3, 4]),
        ((1, np.inf), [1, 2, 3, 4]),
        (np.array([2, 9]), [2, 3, 4]),
        (range(1, 3), [1, 2]),
    ],
)
def test_a_cardinality_is_a_number_or_a_range(cardinality, ones):
    expected = sorted(sum(it) for it in itertools.product((0, 1), repeat=4) if sum(it) in ones)
    for problem in (mcbb.Problem.qubo(Q), mcbb.Problem.ising(ROW, None)):
        listed = mcbb.solve(problem, cardinality=cardinality, solutions=16).solutions
        assert sorted(list(it.assignment.values()).count(1) for it in listed) == expected


@pytest.mark.parametrize(
    "cardinality", [2.5, np.nan, (3, 2), (1, 2, 3), (-1, 2), range(0, 4, 2), range(2, 2)]
)
def test_other_cardinalities_are_refused(cardinality):
    with pytest.raises(ValueError, match="cardinality"):
        mcbb.qubo(Q, cardinality=cardinality)


@pytest.mark.parametrize("short", [np.float32, np.float16])
def test_short_floats_that_look_typed_are_those_decimals(short):
    row = np.array([0.1, 0.2], short)
    equations = [(row, "==", limit) for limit in (short(0.3), 0.3, float(short(0.3)))]
    equations += [(pd.Series(row), "==", 0.3), ({0: 0.1, 1: 0.2}, "==", short(0.3))]
    if short is np.float32:
        equations.append(LinearConstraint(scipy.sparse.csr_array([row]), short(0.3), short(0.3)))
    for equation in equations:
        assert mcbb.qubo(np.eye(2), constraints=equation, prove=True).value == 2


def test_other_float32_numbers_equal_themselves_widened():
    for weight in np.random.default_rng(0).random(20, dtype=np.float32):
        row = np.array([[weight, weight]])
        for equation in [
            LinearConstraint(scipy.sparse.csr_array(row), weight, weight),
            LinearConstraint(row, weight, weight),
            (row, "==", float(weight)),
            (row.astype(float), "==", weight),
        ]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                assert mcbb.qubo(np.eye(2), constraints=equation, prove=True).value == 1


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.float16])
def test_a_computed_limit_admits_the_sum_that_it_came_from(kind):
    for seed in range(20):
        returns = np.random.default_rng(seed).random(8).astype(kind)
        for row in (returns, "==", returns.sum()), LinearConstraint(returns, lb=returns.sum()):
            if kind is np.float16 and not isinstance(row, tuple):
                continue  # SciPy has widened it, and no digits show a float16.
            result = mcbb.qubo(np.eye(8), constraints=row, cardinality=8, prove=True)
            assert result.value == 8 and (result.violation or 0) < 40 * np.finfo(kind).eps


def test_float32_sums_too_large_for_fractions_are_tolerated_too():
    for seed in range(20):
        costs = (np.random.default_rng(seed).uniform(1, 9, 8) * 1e7).astype(np.float32)
        assert mcbb.qubo(np.eye(8), constraints=(costs, "==", costs.sum()), prove=True).value == 8


def test_a_row_tolerance_is_reported_and_pickled(tmp_path):
    thirds = ([0.333333] * 3, "==", 1)
    with pytest.warns(UserWarning, match="row_tolerance"):
        assert mcbb.qubo(np.eye(3), constraints=thirds).status == "infeasible"
    problem = mcbb.Problem.qubo(np.eye(3)).with_constraints(thirds, row_tolerance=1e-5)
    result = mcbb.solve(pickle.loads(pickle.dumps(problem)), certificate=tmp_path / "proof")
    assert (result.value, result.violation) == (3, 1e-6)
    assert mcbb.verify(problem, tmp_path / "proof").row_tolerance == 1e-5
    assert mcbb.qubo(-np.eye(10), cardinality=(0, 4), row_tolerance=0.5).value == -4
