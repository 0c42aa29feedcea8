"""Graphs, tables and arrays as users hold them, and what is said about them."""

import time

import dimod
import igraph
import networkx
import numpy as np
import pandas as pd
import pytest
import rustworkx
import scipy.sparse

import mcbb

EXACT = {"prove": True, "threads": 1}
EDGES = [("a", "b", 3), ("b", "c", 2), ("c", "a", 0.5), ("c", "d", -1)]


def as_rustworkx(payload):
    graph = rustworkx.PyGraph()
    index = dict(zip("abcd", graph.add_nodes_from("abcd"), strict=True))
    graph.add_edges_from([(index[u], index[v], payload(w)) for u, v, w in EDGES])
    return graph


@pytest.mark.parametrize(
    "graph",
    [
        networkx.Graph([(u, v, {"weight": w}) for u, v, w in EDGES]),
        igraph.Graph.TupleList(EDGES, weights=True),
        as_rustworkx(float),
        as_rustworkx(lambda w: {"weight": w}),
        pd.DataFrame(EDGES, columns=["source", "target", "weight"]),
        pd.DataFrame([(w, v, u) for u, v, w in EDGES], columns=["cost", "x", "y"]),
    ],
)
def test_every_function_takes_a_graph(graph):
    result = mcbb.solve(graph, **EXACT)
    assert result.value == 5 == mcbb.maxcut(graph, **EXACT).value
    assert set(result.assignment) in (set("abcd"), set(range(4)))
    assert mcbb.heuristic(graph, "tabu", threads=1).value == 5 <= mcbb.bound(graph).bound
    assert mcbb.count(graph, threads=1).count == 1
    assert mcbb.solve(graph, weight=None, **EXACT).value == 3


def test_graphs_without_weights_and_with_directions():
    assert mcbb.maxcut(rustworkx.generators.path_graph(3), **EXACT).value == 2
    assert mcbb.solve(igraph.Graph.Famous("Petersen"), **EXACT).value == 12
    for graph in (rustworkx.generators.directed_path_graph(3), igraph.Graph(2, directed=True)):
        with pytest.raises(ValueError, match="undirected"):
            mcbb.solve(graph)


def test_a_table_of_edges_follows_the_readers_rules():
    square = pd.DataFrame({"source": [0, 1, 2], "target": [1, 2, 0], "weight": [4, 5, 6]})
    assert mcbb.maxcut(square, **EXACT).value == 11
    mirrored = pd.concat([square, square.rename(columns={"source": "target", "target": "source"})])
    assert mcbb.solve(mirrored, **EXACT).value == 11
    labels = mcbb.Problem.maxcut(square.assign(source=[(0,), "1", 1])).labels
    assert labels == [(0,), 1, "1", 2, 0]
    with pytest.warns(UserWarning, match="took `2` for the weight"):
        assert mcbb.solve(pd.DataFrame(EDGES), **EXACT).value == 5

    wide = pd.DataFrame({"p": list("ab"), "r": list("bc"), "fee": [1, 2], "size": [5, 6]})
    with pytest.raises(ValueError, match="columns="):
        mcbb.solve(wide)
    with pytest.raises(ValueError, match="weight='fee'"):
        mcbb.solve(wide, columns=["p", "r"])
    assert mcbb.solve(wide, columns=["p", "r"], weight="fee", **EXACT).value == 3
    assert mcbb.maxcut(wide, columns=["p", "r", "size"], **EXACT).value == 11

    for column, values in [("weight", [1, None, 2]), ("source", [0, None, 2])]:
        with pytest.raises(ValueError, match="not finite|lacks"):
            mcbb.solve(square.assign(**{column: values}))
    with pytest.raises(TypeError, match="not a real number"):
        mcbb.solve(square.assign(weight=["4", "5", "6"]))
    with pytest.raises(ValueError, match="set_index"):
        mcbb.qubo(mirrored)


def test_a_matrix_on_variables_called_u_and_v_stays_a_matrix():
    rows = [[0, 1, 2], [1, 0, 4], [2, 4, 0]]
    assert mcbb.maxcut(pd.DataFrame(rows, list("uvw"), list("uvw")), **EXACT).value == 6
    for make in (mcbb.Problem.maxcut, mcbb.Problem.qubo):
        with pytest.warns(UserWarning, match="as a matrix"):
            assert make(pd.DataFrame(rows, columns=list("uvw"))).labels == list("uvw")
    with pytest.raises(ValueError, match="label"):
        mcbb.maxcut(pd.DataFrame([[1, 2]] * 3, index=[1, 2, 3], columns=[10, 11]))


def test_the_offset_can_come_by_position():
    assert mcbb.qubo(*({("a", "a"): -1}, 2.0), **EXACT).value == 1
    model = dimod.BQM({"a": -1}, {("a", "b"): 2}, 3, "SPIN")
    assert mcbb.qubo(*model.to_qubo(), **EXACT).value == 0
    assert mcbb.ising(*model.to_ising(), **EXACT).value == 0 == mcbb.solve(model, **EXACT).value


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: mcbb.solve(np.eye(2)), "not numpy.ndarray.*Problem.maxcut, .qubo or .ising"),
        (lambda: mcbb.bound(pd.DataFrame(np.eye(3))), "Problem.maxcut, .qubo or .ising"),
        (lambda: mcbb.maxcut(7), "rustworkx or igraph graph.*not int"),
        (lambda: mcbb.qubo(None), "square matrix or a dict"),
        (lambda: mcbb.qubo(networkx.path_graph(2)), "mcbb.maxcut"),
        (lambda: mcbb.qubo(dimod.BQM({"a": -1}, {}, 0, "BINARY")), "mcbb.dimod.Sampler"),
    ],
)
def test_anything_else_is_told_what_to_pass(call, advice):
    with pytest.raises(TypeError, match=advice):
        call()


@pytest.mark.parametrize("dtype", ["float64", "float32", ">f8", "int8", "uint32", "int64", "bool"])
@pytest.mark.parametrize(
    "holder",
    [np.asarray, np.asfortranarray, scipy.sparse.csr_array, lambda a: pd.DataFrame(a).iloc[::-1]],
)
def test_an_array_has_the_coefficients_of_its_dict(dtype, holder):
    rng = np.random.default_rng(0)
    array = rng.uniform(0, 100, (30, 30)) * (rng.random((30, 30)) < 0.8)
    array[0] = 2**21 + np.arange(30) / 4 if "f" in dtype else 0
    array = array.astype(dtype)
    if dtype == ">f8" and holder not in (np.asarray, np.asfortranarray):
        array = array.astype("float64")
    upper = np.triu(array, 1)
    for make, matrix in [
        (mcbb.Problem.qubo, array),
        (lambda J: mcbb.Problem.ising([0.5] * 30, J), array),
        (mcbb.Problem.maxcut, upper),
        (mcbb.Problem.maxcut, upper + upper.T),
    ]:
        packed, plain = make(holder(matrix)), make(dict(np.ndenumerate(matrix)))
        assert packed.labels == plain.labels
        for bits in rng.integers(0, 2, (5, 30)):
            states = (2 * bits - 1 if packed.kind == "ising" else bits).tolist()
            assert packed._native.evaluate(states) == plain._native.evaluate(states)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_an_array_must_be_finite(dtype, value):
    for make in (mcbb.Problem.qubo, mcbb.Problem.maxcut):
        with pytest.raises(ValueError, match=r"\(0, 1\).*not finite"):
            make(np.array([[0, value], [0, 0]], dtype=dtype))


def test_converting_counts_towards_the_limit_and_the_seconds(monkeypatch):
    clock = [0.0]

    def edges_that_take_an_hour():
        clock[0] += 3600
        yield from networkx.gnp_random_graph(150, 0.5, seed=0).edges

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    result = mcbb.maxcut(edges_that_take_an_hour(), time_limit=3000, **EXACT)
    assert result.stopped_by == "time" and result.seconds >= 3600


def test_messages_name_keywords(tmp_path):
    mcbb.solve(networkx.path_graph(3), certificate=tmp_path / "proof", **EXACT)
    with pytest.raises(mcbb.VerificationError, match="minimize=True") as caught:
        mcbb.verify(networkx.path_graph(4), tmp_path / "proof")
    assert "--" not in str(caught.value).replace(str(tmp_path), "")

    (tmp_path / "list.txt").write_text("0 1\n1 1\n2 1\n0 1 2 -2\n")
    with pytest.raises(ValueError, match="format='isinglist'"):
        mcbb.solve(tmp_path / "list.txt")
    assert mcbb.solve(tmp_path / "list.txt", format="isinglist", **EXACT).value == -3


def test_a_users_text_is_not_taken_for_a_flag(tmp_path):
    frame = pd.DataFrame({"source": ["a"], "target": ["b"], "weight": [1], "it's --kind qubo": [2]})
    with pytest.warns(UserWarning) as caught:
        mcbb.Problem.maxcut(frame)
    assert str(caught[0].message) == (
        "ignored `it's --kind qubo`, so the weight is `weight` "
        "(weight='it\\'s --kind qubo' changes that)"
    )

    (tmp_path / "a --minimize b.mc").write_text("3 2\n1 2 5\n2 3\n")
    with pytest.raises(ValueError, match="a --minimize b.mc, line 3: .* give missing_weight=1"):
        mcbb.solve(tmp_path / "a --minimize b.mc")


def test_the_command_names_flags_and_leaves_the_keywords_to_python(tmp_path, capfd):
    file = tmp_path / "graph.mc"
    file.write_text("3 2\n1 2 5\n2 3\n")
    assert mcbb._native.main(["mcbb", "solve", str(file)]) == 2
    assert "give --missing-weight 1" in capfd.readouterr().err
    with pytest.raises(ValueError, match="give missing_weight=1"):
        mcbb.solve(file)


def test_a_repr_is_short_and_says_what_matters():
    text = repr(mcbb.qubo(-np.eye(100), **EXACT))
    assert text.startswith("Result(status='optimal', sense='min', value=-100, bound=-100, nodes=")
    assert text.endswith("6: 1, 7: 1, ... 92 more})") and "None" not in text
    free = mcbb.Problem.qubo(scipy.sparse.csr_array((20000, 20000)))
    assert "count=3.980277e+6020, complete=True" in repr(mcbb.count(free, threads=1))
