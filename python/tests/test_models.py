"""Models from Python's libraries, against dimod's enumeration."""

import decimal
import fractions
import json
import pickle
import unittest

import dimod
import dimod.serialization.coo
import dimod.testing
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import mcbb
import mcbb.dimod


def random_model(seed):
    rng = np.random.default_rng(seed)
    labels = ["a", ("x", 1), 7, frozenset([1]), *range(100, 110)][: rng.integers(1, 15)]
    model = dimod.BinaryQuadraticModel(["BINARY", "SPIN"][seed % 2])
    model.add_linear_from((label, rng.normal()) for label in labels)
    pairs = [(u, v) for k, u in enumerate(labels) for v in labels[:k] if rng.random() < 0.7]
    model.add_quadratic_from((u, v, rng.normal()) for u, v in pairs)
    model.offset = rng.normal()
    return model


def ground_energy(model):
    return dimod.ExactSolver().sample(model).first.energy


@pytest.mark.parametrize("seed", range(40))
def test_random_models_agree_with_the_exact_solver(seed):
    model = random_model(seed)
    expected = pytest.approx(ground_energy(model))
    samples = mcbb.dimod.Sampler().sample(model)
    assert samples.first.energy == expected and samples.info["bound"] == expected
    assert samples.info["status"] == "optimal"
    Q, offset = model.to_qubo()
    assert mcbb.qubo(Q, offset=offset, prove=True).value == expected
    h, J, offset = model.to_ising()
    result = mcbb.ising(h, J, offset=offset, prove=True)
    assert result.value == expected == model.change_vartype("SPIN", False).energy(result.assignment)


@dimod.testing.load_sampler_bqm_tests(mcbb.dimod.Sampler)
class TestSamplerKit(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(mcbb.dimod.Sampler())


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_triangular_and_symmetric_matrices_agree(form):
    upper = np.triu(np.random.default_rng(0).integers(-9, 10, (10, 10)))
    shapes = [upper, upper.T, (upper + upper.T) / 2]
    binary = np.array([[bits >> k & 1 for k in range(10)] for bits in range(1024)])
    for states, solve in [(binary, mcbb.qubo), (2 * binary - 1, lambda J: mcbb.ising(None, J))]:
        expected = min(x @ upper @ x for x in states)
        assert [solve(form(shape)).value for shape in shapes] == [expected] * 3
    edges = np.triu(upper, 1)
    expected = max(x @ (edges + edges.T) @ (1 - x) for x in binary)
    assert [mcbb.maxcut(form(shape)).value for shape in (edges, edges.T, edges + edges.T)] == [
        expected
    ] * 3


@pytest.mark.filterwarnings("ignore:ignored `cost`")
def test_graphs_keep_their_labels_and_isolated_vertices():
    graph = nx.grid_2d_graph(3, 3)
    graph.add_node("alone")
    graph.add_edge((0, 0), (1, 1), weight=0.5, cost=-4)
    result = mcbb.maxcut(graph, prove=True)
    side = [node for node, state in result.assignment.items() if state]
    assert result.value == 12 == nx.cut_size(graph, side, weight="weight")
    assert list(result.assignment) == list(graph)
    assert mcbb.maxcut(graph, weight="cost", minimize=True).value == -2
    assert mcbb.maxcut(graph.edges(data=True)).value == 12 == mcbb.maxcut(graph.edges).value
    with pytest.warns(UserWarning, match="wieght"):
        mcbb.maxcut(graph, weight="wieght")


def test_a_problem_survives_pickling():
    problem = mcbb.Problem.ising({("a", 1): 0.1}, {(("a", 1), 2): -3}, offset=7).with_sense("max")
    result = mcbb.solve(pickle.loads(pickle.dumps(problem)))
    assert (result.value, result.assignment) == (10.1, {("a", 1): 1, 2: -1})


def test_parallel_edges_add_up_but_mirrored_lists_do_not():
    assert mcbb.maxcut(nx.MultiGraph([(0, 1), (0, 1), (1, 0)])).value == 3
    with pytest.warns(UserWarning, match="added up 1 repeated"):
        assert mcbb.maxcut([(0, 1, 2), (1, 0, 3)]).value == 5
    assert mcbb.maxcut([(0, 1, 2), (1, 0, 2)]).value == 2
    with pytest.warns(UserWarning, match="self-loop"):
        assert mcbb.maxcut([(0, 0, 5), (0, 1, 1)]).value == 1


def test_numbers_are_exact():
    assert mcbb.maxcut([(0, 1, 0.1), (1, 2, decimal.Decimal("0.2"))]).value == 0.3
    assert mcbb.maxcut([(0, 1, 2**56 + 1), (1, 2, np.int8(2))]).value == 2**56 + 3
    assert mcbb.maxcut([(0, 1, fractions.Fraction(1, 3))]).tolerance > 0


def test_degenerate_models():
    assert mcbb.qubo({}, offset=2).value == 2
    assert mcbb.qubo({(0, 1): -1}).assignment == {0: 1, 1: 1}
    assert mcbb.ising([1, -2], None).value == -3
    assert mcbb.qubo([[1, 0], [0, 2]], maximize=True).value == 3
    assert mcbb.maxcut(nx.Graph()).assignment == {}


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: mcbb.maxcut(nx.DiGraph([(0, 1)])), ValueError, "to_undirected"),
        (lambda: mcbb.maxcut(np.array([[0, 1], [2, 0]])), ValueError, "symmetric"),
        (lambda: mcbb.maxcut([(0, 1, "7")]), TypeError, "not a real number"),
        (lambda: mcbb.qubo(np.array([[np.nan]])), ValueError, "not finite"),
        (lambda: mcbb.qubo(np.zeros((2, 3))), ValueError, "square"),
        (lambda: mcbb.maxcut([[0, 5, 1], [5, 0, 4], [1, 4, 0]]), ValueError, "matrix or edges"),
        (lambda: mcbb.qubo({0: 1}), TypeError, "pair"),
        (lambda: mcbb.ising({0: float("inf")}, {}), ValueError, "not finite"),
    ],
)
def test_bad_models_are_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("seed", range(6))
def test_files_that_dimod_writes(seed, tmp_path):
    model = random_model(seed)
    model.relabel_variables_as_integers(inplace=True)
    expected = pytest.approx(ground_energy(model))
    (tmp_path / "a.json").write_text(json.dumps(model.to_serializable()))
    assert mcbb.solve(tmp_path / "a.json").value == expected

    binary = model.change_vartype("BINARY", False)
    binary.relabel_variables({v: f"x{v}" for v in model.variables})
    (tmp_path / "a.lp").write_text(dimod.lp.dumps(dimod.ConstrainedQuadraticModel.from_bqm(binary)))
    assert mcbb.solve(tmp_path / "a.lp").value == expected

    text = dimod.serialization.coo.dumps(model, vartype_header=True)
    (tmp_path / "a.coo").write_text(text)
    stored = dimod.serialization.coo.loads(text)
    assert mcbb.solve(tmp_path / "a.coo").value == pytest.approx(ground_energy(stored))


def test_files_that_networkx_and_scipy_write(tmp_path):
    graph = nx.les_miserables_graph()
    expected = mcbb.maxcut(graph, prove=True).value
    nx.write_edgelist(graph, tmp_path / "a.edgelist")
    nx.write_edgelist(graph, tmp_path / "b.csv", delimiter=",")
    nx.write_weighted_edgelist(graph, tmp_path / "c.wel.gz")
    scipy.io.mmwrite(tmp_path / "d.mtx", nx.to_scipy_sparse_array(graph))
    np.savetxt(tmp_path / "e.mat", nx.to_numpy_array(graph))
    assert [mcbb.solve(path, prove=True).value for path in tmp_path.iterdir()] == [expected] * 5
    nx.write_edgelist(graph, tmp_path / "plain", data=False)
    assert mcbb.solve(tmp_path / "plain").value == mcbb.maxcut(graph, weight=None).value
