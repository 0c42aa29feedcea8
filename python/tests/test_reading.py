"""Files as Python's libraries write them, and objects that could be taken in two ways."""

import json
import shutil
import warnings

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import mcbb

# Any warning that a test does not ask for is a fault.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def optimum(problem, **options):
    return mcbb.solve(problem, prove=True, threads=1, **options).value


def cut(graph, **options):
    return mcbb.maxcut(graph, prove=True, threads=1, **options).value


@pytest.fixture(params=[0, 1, "v"])
def graph(request):
    """A weighted graph whose labels count from 0 or from 1, or are names."""
    graph = nx.gnp_random_graph(8, 0.6, seed=1)
    for k, (u, v) in enumerate(graph.edges):
        graph[u][v]["weight"] = (k * 7 % 9 + 1) / 2
    first = request.param
    return nx.relabel_nodes(graph, lambda v: f"v{v}" if first == "v" else v + first)


def edges(graph):
    return nx.to_pandas_edgelist(graph)


def adjacency(graph):
    return nx.to_pandas_adjacency(graph)


def upper(frame):
    return frame.where(np.triu(np.ones(frame.shape, bool), 1))


WRITERS = {
    "indexed.csv": lambda g, path: edges(g).to_csv(path),
    "indexed.txt": lambda g, path: edges(g).to_csv(path, sep=" "),
    "id.tsv": lambda g, path: edges(g).to_csv(path, sep="\t", index_label="id"),
    "unnamed.csv": lambda g, path: pd.DataFrame(g.edges(data="weight")).to_csv(path),
    "default.csv": lambda g, path: pd.DataFrame(g.edges(data="weight")).to_csv(path, index=False),
    "bare.csv": lambda g, path: edges(g).to_csv(path, header=False),
    "timed.csv": lambda g, path: edges(g).assign(at=1_700_000_000).to_csv(path, index=False),
    "stacked.csv": lambda g, path: adjacency(g).stack().to_csv(path),
    "melted.csv": lambda g, path: adjacency(g).stack().reset_index().to_csv(path),
    "shuffled.csv": lambda g, path: adjacency(g).sample(frac=1, random_state=0).to_csv(path),
    "upper.csv": lambda g, path: upper(adjacency(g)).to_csv(path),
    "lower.tsv": lambda g, path: upper(adjacency(g)).T.to_csv(path, sep="\t"),
    "pivot.csv": lambda g, path: edges(g).pivot_table("weight", "source", "target").to_csv(path),
    "printed.txt": lambda g, path: path.write_text(adjacency(g).to_string()),
    "a.npy": lambda g, path: np.save(path, nx.to_numpy_array(g)),
    "a.gml": nx.write_gml,
    "a.graphml": nx.write_graphml,
    "packed.graphml.gz": nx.write_graphml,
    "directed.gml": lambda g, path: nx.write_gml(g.to_directed(), path),
    "multi.graphml": lambda g, path: nx.write_graphml(nx.MultiGraph(g), path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_graph_is_the_same_however_it_was_written(graph, name, tmp_path):
    WRITERS[name](graph, tmp_path / name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        problem = mcbb.Problem.read(tmp_path / name)
    assert (optimum(problem), len(problem.labels)) == (cut(graph), len(graph))


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "f4", "i1", ">i2", "i4", "u1", "u8", "?"])
@pytest.mark.parametrize("order", "CF")
def test_numpy_files_agree_with_their_arrays(dtype, order, tmp_path):
    Q = np.array([[1.1, 0, 3], [2.3, 0, 0], [0, 1, 1]]).astype(dtype, order=order)
    np.save(tmp_path / "a.npy", Q)
    from_file, direct = mcbb.Problem.read(tmp_path / "a.npy", kind="qubo"), mcbb.Problem.qubo(Q)
    for x in ([1, 1, 0], [1, 0, 1], [0, 1, 1]):
        assert from_file.evaluate(x) == direct.evaluate(x) > 0


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("labels", [[0, 1, 2], ["it's", ("a", 1), (0,)]])
def test_dimods_files_keep_values_and_labels(version, dtype, labels, tmp_path):
    a, b, c = labels
    model = dimod.BQM({a: 0.1, b: -1, c: 0}, {(a, c): 2, (b, c): -0.5}, 3, "SPIN", dtype=dtype)
    with model.to_file(version=version) as stored, open(tmp_path / "a.bqm", "wb") as file:
        shutil.copyfileobj(stored, file)
    (tmp_path / "a.json").write_text(json.dumps(model.to_serializable()))
    assert optimum(tmp_path / "a.bqm") == -0.6 == pytest.approx(optimum(tmp_path / "a.json"))
    for name in ("a.bqm", "a.json"):
        found = mcbb.Problem.read(tmp_path / name).labels
        assert sorted(map(str, found)) == sorted(map(str, model.variables))


def test_advice_comes_as_keywords_that_work(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("u,v,time,size\na,b,3,4\nb,c,5,6\n")
    with pytest.raises(ValueError, match="as in weight='time', or give weight='none'"):
        mcbb.solve(path)
    assert (optimum(path, weight="time"), optimum(path, weight="none")) == (8, 2)
    assert optimum(path, columns=["u", 2, "size"]) == 10 == optimum(path, columns="1,2,4")

    path.write_text("0,1\n1,2\n2,3\n0,3\n")
    with pytest.warns(UserWarning, match="header=True skips it, and header=False") as caught:
        assert optimum(path) == 4
    assert caught[0].filename == __file__
    assert (optimum(path, header=True), optimum(path, header=False)) == (3, 4)


def test_a_last_digit_does_not_double_a_symmetric_matrix():
    A = np.array([[0, 0.3, 1], [0.1 + 0.2, 0, 0], [1, 0, 0]])
    pairs = {(i, j): A[i, j] for i in range(3) for j in range(3) if A[i, j]}
    for form in (A, pairs, scipy.sparse.csr_array(A), pd.DataFrame(A), pd.Series(pairs)):
        with pytest.warns(UserWarning, match="only by rounding"):
            assert cut(form) == 1.3
    assert cut([(0, 1, 4), (1, 0, 4), (0, 2, 0)]) == 4


def test_files_and_objects_share_their_rules(tmp_path):
    for listed in ([(1, 2, 2), (2, 1, 3)], [(1, 2, 2), (2, 1, 2), (5, 5, 1)]):
        (tmp_path / "a.wel").write_text("".join(f"{u} {v} {w}\n" for u, v, w in listed))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert cut(listed) == optimum(tmp_path / "a.wel")
        from_object, from_file = (str(warning.message) for warning in caught)
        assert from_object in from_file


def test_attributes_are_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="took `Weight`"):
        assert cut(nx.Graph([(0, 1, {"Weight": 5}), (1, 2, {"Weight": 7})])) == 12
    costs = nx.Graph([(0, 1, {"cost": 5, "colour": "red"}), (1, 2, {"cost": 7})])
    with pytest.warns(UserWarning, match="ignored `cost`.*weight='cost'"):
        assert cut(costs) == 2
    assert [cut(costs, weight=name) for name in ("cost", "none", None)] == [12, 2, 2]


def test_false_rules_a_sense_out():
    path = [(0, 1, 3), (1, 2, -1)]
    with pytest.warns(UserWarning, match="minimised"):
        assert cut(path, maximize=False) == -1
    with pytest.warns(UserWarning, match="maximised"):
        assert mcbb.qubo({(0, 0): 2}, minimize=False).value == 2
    assert cut(path, minimize=False) == 3 == cut(path, minimize=False, maximize=False)


def test_rows_and_columns_are_matched_by_label():
    terms = {("a", "b"): -5, ("a", "c"): 4, ("b", "c"): 3, ("c", "d"): -1}
    assert mcbb.qubo(pd.Series(terms), prove=True).value == -5
    by_number = {(ord(u) - 97, ord(v) - 97): q for (u, v), q in terms.items()}
    for pairs in (terms, by_number):
        with pytest.warns(UserWarning, match="4 variables"):
            result = mcbb.qubo(pd.Series(pairs).unstack(fill_value=0), prove=True)
        assert (result.value, len(result.assignment)) == (-5, 4)
    Q = [[-1, 5], [0, 2]]
    for labels, index in ((["a", "b"], None), ([1, 2], None), (["7", "8"], [7, 8])):
        result = mcbb.qubo(pd.DataFrame(Q, index=index, columns=labels))
        assert result.assignment == {labels[0]: 1, labels[1]: 0}
    assert mcbb.qubo(pd.DataFrame(Q, columns=[1, 0])).value == 0
    with pytest.raises(ValueError, match="no row of the matrix has a column's label"):
        mcbb.qubo(pd.DataFrame(Q, index=["a", "b"], columns=["c", "d"]))


def test_fields_without_labels_go_with_the_rows_of_a_frame():
    J = pd.DataFrame([[0, 2], [0, 0]], index=["a", "b"], columns=["a", "b"])
    for h in ([1, 1], np.array([1, 1]), pd.Series([1, 1]), {"a": 1, "b": 1}):
        result = mcbb.ising(h, J, prove=True)
        assert (result.value, list(result.assignment)) == (-2, ["a", "b"])
    assert mcbb.ising(np.array([1, 1]), J * 1.5, prove=True).value == -3
    for h, couplings in (([1], J), ([1, 2], J[["b", "a"]]), ({"a": 1, "b": 1}, J.to_numpy())):
        with pytest.raises(ValueError, match="labels"):
            mcbb.ising(h, couplings)
    with pytest.warns(UserWarning, match="no spin in common"):
        assert mcbb.ising([1, 1], {("a", "b"): 2}).value == -4


def test_a_series_of_states_goes_by_its_index():
    problem = mcbb.Problem.qubo({("a", "a"): 1, ("b", "b"): -5})
    assert problem.evaluate(pd.Series({"b": 1, "a": 0})) == -5
    assert problem.evaluate(pd.Series([0, 1])) == -5
    with pytest.raises(ValueError, match="no value for 'a'"):
        problem.evaluate(pd.Series({"b": 1, "c": 0}))


def test_a_bare_list_in_a_file_warns_of_a_second_order(tmp_path):
    model, states = tmp_path / "a.lp", tmp_path / "a.sol"
    model.write_text("min\n - 3 c + [ 4 a * c + 8 b * c ] / 2\nbin\n a b c\nend\n")
    states.write_text("0 0 1\n")
    with pytest.warns(UserWarning, match="the declared order"):
        assert mcbb.verify(model, states).value == -3
    with pytest.warns(UserWarning, match="the declared order"):
        assert mcbb.solve(model, initial=states, heuristics="none", node_limit=0).value == -3


def test_a_short_float_is_its_own_shortest_decimal():
    Q = np.array([[-0.1]], dtype="float32")
    for form in (Q, pd.DataFrame(Q), scipy.sparse.csr_array(Q), {(0, 0): Q[0, 0]}):
        assert mcbb.qubo(form).value == -0.1
    assert mcbb.ising(Q[0], None).value == -0.1 == mcbb.ising(pd.Series(Q[0]), None).value
    assert mcbb.qubo(np.array([[-(2**30)]], dtype="float32")).value == -(2**30)


def test_rows_of_four_are_no_edges():
    assert cut([[0, 1, 0, 1], [1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 1, 0]]) == 4
    assert cut([[0, 1, 4], [1, 2, 5], [2, 3, 1]]) == 10


@pytest.mark.parametrize(
    ("first", "second", "difference"),
    [("Riga", "RIGA", "by case"), ("\u00e9", "e\u0301", "accent"), ("A", "\uff21", "width")],
)
def test_labels_that_look_alike_get_a_warning(first, second, difference):
    edges = [(first, "hub"), (second, "hub")]
    for graph in (edges, nx.Graph(edges), pd.DataFrame(edges, columns=["source", "target"])):
        with pytest.warns(UserWarning, match=f"differ only .*{difference}"):
            assert len(mcbb.Problem.maxcut(graph).labels) == 3
    table = pd.DataFrame([[1, 2], [0, 1]], index=[first, second], columns=[first, second])
    with pytest.warns(UserWarning, match=f"differ only .*{difference}"):
        mcbb.Problem.qubo(table)


def test_the_variables_of_a_model_may_differ_by_case():
    assert mcbb.Problem.qubo({("x", "X"): 1}).labels == ["x", "X"]
    with pytest.warns(UserWarning, match="accent"):
        mcbb.Problem.qubo({("\u00e9", "e\u0301"): 1})
