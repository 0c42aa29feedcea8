"""Polynomials and constrained models, against dimod's exact solvers."""

import pickle

import dimod
import numpy as np
import pytest

import mcbb
import mcbb.dimod

LABELS = ["a", ("x", 1), 7, "aux1", 3, "f"]


def states(sample_set):
    return {frozenset(sample.items()) for sample in sample_set.samples()}


def random_polynomial(seed):
    rng = np.random.default_rng(seed)
    keys = [tuple(LABELS[k] for k in rng.permutation(6)[: rng.integers(7)]) for _ in range(8)]
    terms = {key: int(rng.integers(-4, 5)) / 2 for key in [*keys, tuple(LABELS[:3])]}
    return dimod.BinaryPolynomial(terms, ["BINARY", "SPIN"][seed % 2])


@pytest.mark.parametrize("seed", range(30))
def test_polynomials_agree_with_enumeration(seed):
    polynomial, sampler = random_polynomial(seed), mcbb.dimod.Sampler()
    exact = dimod.ExactPolySolver().sample_poly(polynomial)
    optima = sampler.sample_poly(polynomial, all_optima=True, threads=1)
    assert states(optima) == states(exact.lowest()) and optima.info["bound"] == exact.first.energy
    best = sampler.sample_poly(polynomial, solutions=7, threads=1)
    assert best.record.energy.tolist() == sorted(exact.record.energy)[:7]
    assert len(states(best)) == 7

    terms = {tuple(key): value for key, value in polynomial.items()}
    problem = mcbb.Problem.ising(None, terms) if seed % 2 else mcbb.Problem.qubo(terms)
    problem = pickle.loads(pickle.dumps(problem))
    counted = mcbb.count(problem, threads=1)
    assert (counted.value, counted.count) == (exact.first.energy, len(exact.lowest()))
    assert problem.evaluate(counted.assignment) == counted.value


def test_repeated_factors_obey_their_algebra():
    terms = {("a", "a", "b"): -2, ("c", "c", "c", "c"): 5, ("a",): 1, (): 0.5}
    assert mcbb.Problem.qubo(terms).evaluate({"a": 0, "b": 1, "c": 1}) == 5.5
    assert mcbb.Problem.ising(None, terms).evaluate({"a": -1, "b": 1, "c": -1}) == 2.5


def test_a_rounded_count_of_bits_and_spins_keeps_the_ties():
    s, t, u = dimod.Spins("stu")
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(0.9417154046806644 * s * t - 1.3965781047011498 * t * u + dimod.Binary("x"))
    counted = mcbb.count(model)
    assert (counted.count, counted.complete) == (2, True)
    listed = mcbb.solve(model, all_optima=True)
    assert (len(listed.solutions), listed.complete) == (2, True)


def test_a_float_between_two_shortest_decimals_is_one_number_everywhere():
    halfway = 100 + 2**-15
    assert mcbb.qubo({(0, 0): -halfway}, halfway, prove=True).value == 0
    x, s = dimod.Binary("x"), dimod.Spin("s")
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(halfway * x - halfway * x * s)
    assert len(mcbb.solve(model, all_optima=True).solutions) == 3


def random_constrained(seed):
    rng = np.random.default_rng(seed)
    is_spin = [[False] * 6, [True] * 6, [False] * 3 + [True] * 3][seed % 3]
    makers = [dimod.Spin if spin else dimod.Binary for spin in is_spin]
    x = [make(label) for make, label in zip(makers, LABELS, strict=True)]

    def number():
        return int(rng.integers(-4, 5)) / 2

    def linear():
        return sum(number() * it for it in x) + number()

    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(linear() + sum(number() * x[i] * x[j] for i in range(6) for j in range(i)))
    for _ in range(rng.integers(1, 4)):
        model.add_constraint(linear(), ["<=", ">=", "=="][rng.integers(3)], number())
    if not is_spin[0]:
        model.add_constraint(x[0] * x[1] + 2 * x[1] * x[2] == 0)
    return model


@pytest.mark.parametrize("seed", range(45))
def test_constrained_models_agree_with_enumeration(seed):
    model = random_constrained(seed)
    feasible = dimod.ExactCQMSolver().sample_cqm(model).filter(lambda row: row.is_feasible)
    found = mcbb.dimod.Sampler().sample_cqm(model, all_optima=True, threads=1)
    assert found.record.is_feasible.all()
    if not feasible:
        assert (len(found), found.info["status"]) == (0, "infeasible")
        return
    assert states(found) == states(feasible.lowest())
    result = mcbb.solve(model, prove=True, threads=1, initial=dict(feasible.first.sample))
    assert result.value == feasible.first.energy
    assert mcbb.Problem.from_dimod(model).evaluate(result.assignment) == result.value


@pytest.mark.parametrize(
    ("row", "written", "best"),
    [
        (lambda x, y: 2 * x * y <= 1, "[ 2 x * y ] <= 1", -2),
        (lambda x, y: -x * y >= -0.5, "[ - x * y ] >= -0.5", -2),
        (lambda x, y: x * y + 1 == 1, "[ x * y ] = 0", -2),
    ],
)
def test_a_model_and_its_file_take_the_same_rows(row, written, best, tmp_path):
    x, y = dimod.Binaries("xy")
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(-x - 2 * y)
    model.add_constraint(row(x, y))
    path = tmp_path / "model.lp"
    path.write_text(f"Minimize\n - x - 2 y\nSubject To\n c: {written}\nBinaries\n x y\nEnd\n")
    assert mcbb.solve(model, prove=True).value == mcbb.solve(path, prove=True).value == best


def test_stored_files_see_a_spin_among_bits_as_a_bit(tmp_path):
    x, s = dimod.Binary("x"), dimod.Spin("s")
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(3 * x * s - x + 0.5 * s)
    on_bits = mcbb.Problem.qubo({("s", "s"): 1, ("x", "x"): -4, ("x", "s"): 6}, -0.5)
    mcbb.solve(on_bits, certificate=tmp_path / "proof")
    assert mcbb.verify(model, tmp_path / "proof").value == -4.5
    for low in (0, -1):
        (tmp_path / "solution").write_text(f"x 1\ns {low}\n")
        assert mcbb.verify(model, tmp_path / "solution").value == -4.5
    copy = pickle.loads(pickle.dumps(mcbb.Problem.from_dimod(model)))
    assert mcbb.solve(copy, prove=True).assignment == {"x": 1, "s": -1}


def test_a_real_variable_is_refused_by_name():
    model = dimod.ConstrainedQuadraticModel()
    model.add_constraint(dimod.Binary("x") + dimod.Real("r") <= 1)
    with pytest.raises(ValueError, match="'r' is REAL"):
        mcbb.solve(model)


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_a_stopped_run_on_floats_is_truthful_and_resumes(vartype, tmp_path):
    rng = np.random.default_rng(1)
    terms = {tuple(rng.permutation(12)[: 3 + k % 2].tolist()): rng.normal() for k in range(16)}
    polynomial = dimod.BinaryPolynomial(terms, vartype)
    optimum = dimod.ExactPolySolver().sample_poly(polynomial).first.energy
    problem, files = mcbb.Problem.from_dimod(polynomial), {"checkpoint": tmp_path / "state"}

    early = mcbb.solve(problem, all_optima=True, time_limit=0, threads=1)
    assert early.bound <= optimum + 1e-9
    for entry in [early, *early.solutions]:
        assert entry.value == early.value == problem.evaluate(entry.assignment)

    mcbb.solve(problem, prove=True, time_limit=0, threads=1, **files)
    result = mcbb.solve(problem, prove=True, threads=1, **files)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum))


def test_rows_on_spins_among_bits_keep_their_meaning(recwarn):
    x, s = dimod.Binary("x"), dimod.Spin("s")
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(-x - s)
    model.add_constraint(s + x <= 1e30)
    assert mcbb.solve(model, prove=True).value == -2
    model.add_constraint(100000 * s + 70001 * x == 1)
    assert mcbb.solve(model, prove=True).status == "infeasible"
    assert not [it for it in recwarn if "narrowly" in str(it.message)]
