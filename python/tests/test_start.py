"""A run starts from an earlier result, and repairs a start that breaks a constraint."""

import networkx
import numpy as np
import pytest

import mcbb

pytestmark = pytest.mark.filterwarnings("error")

GAINS = {("a", "a"): -1, ("b", "b"): -2, ("c", "c"): -4}
#: With these, the result is little more than the start.
IDLE = {"heuristics": "none", "node_limit": 0, "presolve": False}


def test_each_kind_of_result_is_a_start():
    best = mcbb.solve("g05_60.0", solutions=2)
    for initial in (best, best.solutions[0], mcbb.heuristic("g05_60.0", "tabu")):
        assert mcbb.solve("g05_60.0", initial=initial, **IDLE).value == initial.value


def test_a_result_fits_another_problem_with_the_same_labels():
    bits = mcbb.qubo({("a",): -1, ("b",): 1}, prove=True)
    spins = mcbb.ising({"b": 1, "a": -1}, None, initial=bits, **IDLE)
    assert spins.assignment == {"a": 1, "b": -1}
    assert mcbb.qubo({("b",): 1, ("a",): -1}, initial=spins, **IDLE).value == -1
    with pytest.raises(ValueError, match="no value for 'c'"):
        mcbb.qubo(GAINS, initial=bits)


def test_a_result_without_an_assignment_is_no_start():
    infeasible = mcbb.qubo(GAINS, cardinality=4)
    with pytest.warns(UserWarning, match="no assignment"):
        assert mcbb.qubo(GAINS, initial=infeasible).value == -7


@pytest.mark.parametrize(
    "problem",
    [
        mcbb.Problem.qubo(-np.eye(30)),
        mcbb.Problem.ising([-1] * 30, {(0, 1, 2): 1}),
        mcbb.Problem.qubo({(k,): -1 for k in range(30)} | {(0, 1, 2, 3): 1}),
        mcbb.Problem.maxcut(networkx.cycle_graph(30)),
    ],
)
def test_a_start_that_breaks_a_row_is_repaired(problem):
    earlier = mcbb.solve(problem, prove=True)
    with pytest.warns(UserWarning, match="breaks constraint `cardinality`.*from a repair"):
        result = mcbb.solve(problem, cardinality=12, initial=earlier, **IDLE)
    assert list(result.assignment.values()).count(1) == 12
    with pytest.warns(UserWarning, match="from a repair"):
        assert mcbb.heuristic(problem, "greedy", cardinality=12, initial=earlier).assignment


def test_a_bisection_repairs_only_an_unbalanced_start():
    path = mcbb.Problem.maxcut(networkx.path_graph(5))
    assert mcbb.solve(path, bisection=True, initial=[1, 0, 1, 0, 1], **IDLE).value == 4
    with pytest.warns(UserWarning, match="bisection.*from a repair"):
        assert mcbb.solve(path, bisection=True, initial=[1] * 5, prove=True).value == 4


def test_without_a_repair_the_run_goes_on():
    rows = [({"a": 1, "b": 1}, "==", 1), ({"b": 1, "c": 1}, "==", 1), ({"a": 1, "c": 1}, "==", 1)]
    with pytest.warns(UserWarning, match="no repair was found"):
        assert mcbb.qubo(GAINS, constraints=rows, initial=[1, 1, 1]).status == "infeasible"
    with pytest.warns(UserWarning, match="no repair was found"):
        result = mcbb.qubo(GAINS, cardinality=1, initial=[1, 1, 1], time_limit=0)
    assert result.bound <= -4


def test_a_start_that_is_no_assignment_is_still_refused():
    for initial in ([1, 1], [1, -1, 1]):
        with pytest.raises(ValueError, match="initial"):
            mcbb.qubo(GAINS, cardinality=1, initial=initial)
