"""Random models through CVXPY, Qiskit Optimization and Pyomo, against enumeration."""

import itertools
import math
import os
import signal
import sys
import threading
import warnings
from dataclasses import dataclass

import cvxpy
import numpy
import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from qiskit_optimization import QiskitOptimizationError, QuadraticProgram

import mcbb.cvxpy
import mcbb.pyomo
import mcbb.qiskit


@dataclass
class Model:
    """xᵀQx + cᵀx + 2.5, with Ax ≤ b of which the first row may be an equation."""

    Q: numpy.ndarray
    c: numpy.ndarray
    A: numpy.ndarray
    b: numpy.ndarray
    bounds: list
    has_equation: bool = False
    maximise: bool = False

    def value(self, x):
        return x @ self.Q @ x + self.c @ x + 2.5

    def allows(self, x):
        within = all(low <= it <= high for it, (low, high) in zip(x, self.bounds, strict=True))
        excess = self.A @ x - self.b
        return within and (excess <= 0).all() and not (self.has_equation and excess[0] != 0)

    def optimum(self):
        points = itertools.product(*(range(low, high + 1) for low, high in self.bounds))
        values = [self.value(x) for x in map(numpy.array, points) if self.allows(x)]
        return (max if self.maximise else min)(values, default=None)


def small_model(seed):
    rng = numpy.random.default_rng(seed)
    bounds = [[(0, 1), (0, 1), (-1, 2), (0, 2), (1, 1)][k] for k in rng.integers(0, 5, 6)]
    Q = rng.integers(-9, 10, (6, 6)) * (rng.random((6, 6)) < 0.4) / 10
    A, b = rng.integers(-3, 4, (3, 6)), rng.integers(-3, 7, 3)
    return Model(Q + Q.T, rng.normal(size=6), A, b, bounds, seed % 3 == 0, seed % 2 == 0)


def hard_model(maximise, count=90):
    couplings = numpy.triu(numpy.random.default_rng(0).integers(-5, 6, (count, count)), 1)
    Q = couplings + couplings.T
    ones = numpy.ones((1, count))
    return Model(4 * Q, -4 * Q.sum(axis=0), ones, [count], [(0, 1)] * count, maximise=maximise)


def through_cvxpy(model, **options):
    lower, upper = numpy.array(model.bounds).T
    x = cvxpy.Variable(len(model.c), integer=True)
    rows = [model.A @ x <= model.b, x >= lower, x <= upper]
    rows += [model.A[0] @ x == model.b[0]] * model.has_equation
    sign = -1 if model.maximise else 1
    square = sign * cvxpy.quad_form(x, sign * model.Q, assume_PSD=True)
    sense = cvxpy.Maximize if model.maximise else cvxpy.Minimize
    problem = cvxpy.Problem(sense(square + model.c @ x + 2.5), rows)
    problem.solve(solver=mcbb.cvxpy.Solver(), **options)
    bound = problem.solver_stats.extra_stats.bound
    return problem.status, x.value, problem.value, bound and sign * bound


def through_qiskit(model, **options):
    program = QuadraticProgram()
    for lower, upper in model.bounds:
        program.binary_var() if (lower, upper) == (0, 1) else program.integer_var(lower, upper)
    (program.maximize if model.maximise else program.minimize)(2.5, model.c, model.Q)
    for number, (row, side) in enumerate(zip(model.A, model.b, strict=True)):
        program.linear_constraint(row, "==" if number == 0 and model.has_equation else "<=", side)
    result = mcbb.qiskit.Optimizer(**options).solve(program)
    return result.status.name, result.x, result.fval, result.raw_results.bound


def pyomo_model(model):
    stated, indices = pyo.ConcreteModel(), range(len(model.c))
    stated.x = x = pyo.Var(indices, domain=pyo.Integers, bounds=dict(enumerate(model.bounds)))
    square = sum(float(model.Q[i, j]) * x[i] * x[j] for i, j in numpy.argwhere(model.Q).tolist())
    stated.square = pyo.Expression(expr=square)
    objective = stated.square + sum(float(model.c[i]) * x[i] for i in indices) + 2.5
    stated.goal = pyo.Objective(expr=objective, sense=-1 if model.maximise else 1)
    stated.rows = pyo.ConstraintList()
    for number, (row, side) in enumerate(zip(model.A, model.b, strict=True)):
        left = sum(int(row[i]) * x[i] for i in indices)
        stated.rows.add(left == int(side) if number == 0 and model.has_equation else left <= side)
    return stated


def through_pyomo(model, time_limit=None, **options):
    stated = pyomo_model(model)
    results = pyo.SolverFactory("mcbb").solve(stated, timelimit=time_limit, options=options)
    x = numpy.array([variable.value for variable in stated.x.values()])
    ends = [results.problem.lower_bound, results.problem.upper_bound]
    value, bound = ends if model.maximise else reversed(ends)
    return str(results.solver.termination_condition), x, value, bound


#: Each tool's statuses: optimal, infeasible, and stopped by nodes, by time and by Ctrl-C.
TOOLS = {
    through_cvxpy: ["optimal", "infeasible", "user_limit", "user_limit", "user_limit"],
    through_qiskit: ["SUCCESS", "INFEASIBLE", "SUCCESS", "SUCCESS", "SUCCESS"],
    through_pyomo: ["optimal", "infeasible", "maxIterations", "maxTimeLimit", "userInterrupt"],
}


@pytest.mark.parametrize("tool", TOOLS)
def test_random_models_agree_with_enumeration(tool):
    infeasible = 0
    for seed in range(20):
        model = small_model(seed)
        (status, x, value, bound), optimum = tool(model), model.optimum()
        assert status == TOOLS[tool][optimum is None], seed
        infeasible += optimum is None
        if optimum is not None:
            assert model.allows(x), seed
            assert [model.value(x), value, bound] == pytest.approx([optimum] * 3), seed
    assert 2 <= infeasible <= 14


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize(("limit", "place"), [({"node_limit": 0}, 2), ({"time_limit": 1e-9}, 3)])
def test_a_stopped_run_brackets_the_optimum(tool, limit, place):
    model = hard_model(maximise=place == 2, count=12)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        status, x, value, bound = tool(model, presolve=False, heuristics="none", **limit)
    assert (status, model.value(x)) == (TOOLS[tool][place], value)
    assert min(value, bound) <= model.optimum() <= max(value, bound) and value != bound


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize("tool", TOOLS)
def test_ctrl_c_gives_the_best_solution_so_far(tool, tmp_path):
    # The checkpoint shows that the search has begun.
    checkpoint, model, over = tmp_path / "state", hard_model(maximise=True), threading.Event()

    def interrupt():
        while not over.wait(0.02):
            if checkpoint.exists():
                return os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            status, x, value, bound = tool(model, checkpoint=str(checkpoint), cuts="none")
    finally:
        over.set()
    assert (status, model.value(x)) == (TOOLS[tool][4], value) and value < bound


def test_cvxpy_takes_least_squares_and_names_what_it_cannot():
    rng = numpy.random.default_rng(1)
    A, b, x = rng.normal(size=(7, 5)), rng.normal(size=7), cvxpy.Variable(5, boolean=True)
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum_squares(A @ x - b)))
    best = min(((A @ it - b) ** 2).sum() for it in itertools.product([0, 1], repeat=5))
    assert problem.solve(solver=mcbb.cvxpy.Solver()) == pytest.approx(best)

    y = cvxpy.Variable(name="level")
    problem = cvxpy.Problem(cvxpy.Minimize(y**2 - y), [y <= cvxpy.sum(x), y >= 0])
    with pytest.raises(cvxpy.SolverError, match="`level` is continuous"):
        problem.solve(solver=mcbb.cvxpy.Solver())
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum(x)), [numpy.arange(3, 8) @ x == 13])
    with pytest.raises(cvxpy.SolverError, match="before it found a solution"):
        problem.solve(solver=mcbb.cvxpy.Solver(presolve=False, heuristics="none"), node_limit=0)


def test_qiskit_takes_quadratic_rows_and_names_what_it_cannot():
    program = QuadraticProgram()
    program.integer_var_list(2, 0, 9, "x")
    program.maximize(linear=[2, 3])
    program.quadratic_constraint(quadratic=numpy.eye(2), sense="<=", rhs=30)
    assert mcbb.qiskit.Optimizer().solve(program).variables_dict == {"x0": 2, "x1": 5}
    program.linear_constraint([1, 1], ">=", 9)
    assert math.isnan(mcbb.qiskit.Optimizer().solve(program).fval)
    program.continuous_var(0, 1, "level")
    program.minimize(linear={"level": -1}, quadratic={("level", "level"): 1})
    assert not mcbb.qiskit.Optimizer().is_compatible(program)
    with pytest.raises(QiskitOptimizationError, match="`level` is continuous"):
        mcbb.qiskit.Optimizer().solve(program)


def test_pyomo_gets_the_continuous_variables_back_and_names_what_it_cannot():
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), domain=pyo.Binary)
    model.both, model.total = pyo.Var(bounds=(0, 1)), pyo.Var()
    model.fixed = pyo.Var(bounds=(0.5, 0.5))
    model.rows = pyo.ConstraintList()
    model.rows.add(model.both <= x[0])
    model.rows.add(model.both <= x[1])
    model.rows.add(model.total == x[0] + x[1] / 4 + x[2] + model.fixed)
    objective = 5 * model.both - (model.total - 2) ** 2 + x[0] * x[1] * x[2] / 3
    model.goal = pyo.Objective(expr=objective, sense=pyo.maximize)
    # This is what `SolverFactory("mcbb")` gives where `mcbb.pyomo` is not imported.
    plain = pyo.SolverFactory("asl:mcbb", executable=pyo.SolverFactory("mcbb").executable())
    assert plain.available()
    pyo.assert_optimal_termination(plain.solve(model))
    found = [it.value for it in (*x.values(), model.both, model.total, model.fixed)]
    assert found == [1, 1, 0, 1, 1.75, 0.5]

    model.rows.add(pyo.exp(x[0]) <= 2)
    with pytest.raises(ApplicationError, match="`exp` cannot be solved"):
        pyo.SolverFactory("mcbb").solve(model)
