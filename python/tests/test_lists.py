"""Lists, counts and targets."""

import random

import dimod
import networkx
import pytest

import mcbb
import mcbb.dimod
import mcbb.distributed


def tied_model(seed):
    rng = random.Random(seed)
    labels = [("spin", k) for k in range(rng.randint(1, 9))]
    linear = {v: rng.choice([0, 0, 1, -0.5]) for v in labels}
    pairs = [(u, v) for u in labels for v in labels if u < v and rng.random() < 0.5]
    quadratic = {pair: rng.choice([-1, 1]) for pair in pairs}
    return dimod.BQM(linear, quadratic, 0.25, rng.choice(["SPIN", "BINARY"]))


def states(samples):
    rows = samples.data(["sample", "energy"])
    return sorted((energy, sorted(sample.items())) for sample, energy in rows)


@pytest.mark.parametrize("seed", range(20))
def test_the_sampler_agrees_with_the_exact_solver(seed):
    model, sampler = tied_model(seed), mcbb.dimod.Sampler()
    everything = dimod.ExactSolver().sample(model)
    ground = sampler.sample(model, all_optima=True)
    assert states(ground) == states(everything.lowest()) and ground.info["complete"]
    near = everything.lowest(rtol=0, atol=1.6)
    assert states(sampler.sample(model, within=1.5)) == states(near)
    lowest = states(sampler.sample(model, solutions=7))
    assert [state[0] for state in lowest] == [state[0] for state in states(everything)[:7]]
    assert len(set(map(repr, lowest))) == len(lowest)


def test_a_list_has_the_users_labels_and_a_certificate(tmp_path):
    problem = mcbb.Problem.maxcut(networkx.grid_2d_graph(2, 3))
    result = mcbb.solve(problem, within=2, certificate=tmp_path / "proof")
    values = [solution.value for solution in result.solutions]
    assert values == [7, *[5] * 6] and result.complete and result.count is None
    assert [problem.evaluate(solution.assignment) for solution in result.solutions] == values
    verified = mcbb.verify(problem, tmp_path / "proof")
    assert (verified.listed, verified.complete) == (7, True)
    plain = mcbb.solve(problem)
    assert (plain.solutions, plain.complete) == ([], None)


def test_a_count_can_have_thousands_of_digits():
    edges = [((k, i), (k, (i + 1) % 5)) for k in range(4500) for i in range(5)]
    result = mcbb.count(mcbb.Problem.maxcut(edges))
    assert result.count - 10**4500 // 2 == 0
    assert result.complete and "18000" in repr(result)


def test_what_cannot_be_done_is_refused(tmp_path):
    with pytest.raises(ValueError, match="no certificate"):
        mcbb.count("g05_60.0", certificate=tmp_path / "proof")
    with pytest.raises(ValueError, match="solutions"):
        mcbb.solve("g05_60.0", solutions=-1)
    with pytest.raises(ValueError, match="within"):
        mcbb.solve("g05_60.0", within=float("nan"))
    with pytest.raises(ValueError, match="no lists"):
        mcbb.distributed.solve("g05_60.0", all_optima=True)
    with pytest.warns(UserWarning, match="`solutions` is ignored"):
        mcbb.heuristic("g05_60.0", "greedy", solutions=3)


@pytest.mark.parametrize("solve", [mcbb.solve, mcbb.distributed.solve])
def test_a_target_ends_the_run(solve):
    result = solve("g05_100.1", target=1420, heuristics="none", threads=1)
    assert result.stopped_by == "target" and result.value >= 1420


def test_marginals_and_samples_have_the_users_labels_and_cases():
    terms = {(("colour", "red"), "bit"): 1, ("n", "n"): 1, ("n",): -3, (("colour", "blue"),): 1}
    cases = {"colour": ["red", "green", "blue"]}
    problem = mcbb.Problem.qubo(terms, integers={"n": (0, 5)}, categories=cases)
    result = mcbb.count(problem, marginals=True)
    assert result.marginals == {"colour": {"red": 2, "green": 4}, "bit": 2, "n": {1: 3, 2: 3}}
    assert (result.count, result.backbone, result.samples) == (6, {}, None)
    assert mcbb.count(problem, marginals=True, fixed={"bit": 1}).backbone == {
        "colour": "green",
        "bit": 1,
    }
    samples = mcbb.sample(problem, 200).samples
    assert len({tuple(it.assignment.values()) for it in samples}) == 6
    assert {it.value for it in samples} == {-2} and len(samples) == 200
