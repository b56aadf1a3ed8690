"""A graph saved by another library comes back the same, or is refused."""

import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from offers import attempt, edge_set, offers
from savers import SAVERS, as_read, random_graph

# These may be refused. All others must be read without help.
MAY_ASK = {
    "savetxt edges, counted",
    "matrix, gaps",  # if only its diagonal is empty
    "crosstab",
    "edges, index first",
    "edges, named index",
    "edges, time first, bare",
    "edges, date first, bare",
    "edges, layer first, bare",
    "edges, type between",
    "edges, type between, bare",
    "edges, weight first",
}
NOT_READ = {
    "savetxt edge_index": "Transpose the table",
    "adjlist, multiline": "networkx's adjacency list",
    "graph6": "lacks one",
    "igraph lgl": "LGL",
    "igraph dot": "lacks one",
    "igraph leda": "seems to start a section",
    "igraph pickle": "none of the formats",
}


def check(folder, name, seed):
    graph, saver = random_graph(seed), SAVERS[name]
    path = folder / f"graph.{saver.extension}"
    with warnings.catch_warnings(action="ignore"):
        saver.save(graph, path)
    back, message = attempt(path)
    if name in NOT_READ:
        assert back is None
        return
    if back is None:
        assert name in MAY_ASK, message
        readings = [attempt(path, **options)[0] for options, _ in offers(message)]
        right = as_read(graph, saver)
        assert any(b and (set(b), edge_set(b)) == right for b in readings), message
    else:
        assert (set(back), edge_set(back)) == as_read(graph, saver), message


@pytest.mark.parametrize("name", SAVERS)
def test_a_few_graphs(tmp_path, name):
    for seed in range(2):
        check(tmp_path, name, seed)


@pytest.mark.parametrize(
    ("name", "seed"), [("matrix, index only", 221), ("edges, layer first, bare", 214)]
)
def test_graphs_that_look_like_another_shape(tmp_path, name, seed):
    check(tmp_path, name, seed)


@pytest.mark.slow
@pytest.mark.parametrize("name", SAVERS)
@settings(max_examples=15)
@given(st.integers(0, 2**31))
def test_any_graph(tmp_path_factory, name, seed):
    check(tmp_path_factory.getbasetemp(), name, seed)


@pytest.mark.parametrize("name", NOT_READ)
def test_what_is_not_read_is_named(tmp_path, name):
    path = tmp_path / "graph"
    with warnings.catch_warnings(action="ignore"):
        SAVERS[name].save(nx.karate_club_graph(), path)
    assert NOT_READ[name] in attempt(path)[1]


@pytest.mark.parametrize(
    "name",
    [
        *(
            "savetxt",
            "npy",
            "npz csc",
            "mtx",
            "mtx dense",
            "matrix",
            "matrix, shuffled",
        ),
        *("matrix, German", "matrix, gaps", "edges", "edges, sheet", "edgelist", "gml"),
        *("graphml", "gexf", "pajek", "node-link", "cyjs"),
    ],
)
def test_directions_and_weights_come_back(tmp_path, name):
    graph, saver = nx.gnp_random_graph(9, 0.4, seed=1, directed=True), SAVERS[name]
    for u, v, data in graph.edges(data=True):
        data["weight"] = u - v / 4 + 0.125
    path = tmp_path / f"graph.{saver.extension}"
    with warnings.catch_warnings(action="ignore"):
        saver.save(graph, path)
    graph = nx.relabel_nodes(graph, lambda node: str(node + (saver.first or 0)))
    arcs, _ = attempt(path, directed=True, weight="weight")
    assert type(arcs) is nx.DiGraph
    assert set(arcs.edges(data="weight")) == set(graph.edges(data="weight"))
    edges, _ = attempt(path, weight="weight")
    matrix = nx.to_numpy_array(graph)
    assert np.array_equal(nx.to_numpy_array(edges, list(graph)), matrix + matrix.T)


@pytest.mark.parametrize("labels", ["both", "numbers", "header", "none"])
@settings(max_examples=15)
@given(st.integers(0, 2**31))
@example(409704)  # in each row, the first two columns differ
def test_two_mode_matrices(tmp_path_factory, labels, seed):
    rng, path = np.random.default_rng(seed), tmp_path_factory.getbasetemp() / "two.csv"
    n_rows, n_columns = rng.choice([6, 9, 14, 30], 2, replace=False)
    entries = rng.random((n_rows, n_columns)) < rng.uniform(0.2, 0.6)
    frame = pd.DataFrame(entries * rng.integers(1, rng.choice([2, 9]), entries.shape))
    if labels != "numbers":
        frame = frame.rename(index="p{}".format, columns="e{}".format)
    frame.to_csv(path, index=labels in ("both", "numbers"), header=labels != "none")
    graph, message = attempt(path)
    if graph is None:
        assert labels != "both"
        graph, _ = attempt(path, shape="matrix", two_mode=True)
    nodes = list(graph)
    assert [graph.nodes[v].get("bipartite") for v in nodes] == [0] * n_rows + [
        1
    ] * n_columns, message
    found = nx.to_numpy_array(graph)[:n_rows, n_rows:]
    assert np.array_equal(found, frame)


NUMBER_FORMATS = {
    "plain": (",", "{}".format),
    "grouped": (",", "{:,}".format),
    "exponent": ("\t", "{:.9e}".format),
    "decimal comma": (";", lambda x: f"{x:.2f}".replace(".", ",")),
    "grouped by points": (";", lambda x: f"{x:,}".translate({44: 46, 46: 44})),
}


@settings(max_examples=60)
@given(
    st.integers(0, 2**31),
    st.sampled_from(list(NUMBER_FORMATS)),
    st.sampled_from(["n{}x", "id{}", "node{}", "V{}", "{}", "10{}"]),
    st.sampled_from([None, "", "id", "who", "source"]),
    st.sampled_from(["square", "two-mode", "edges"]),
    st.sampled_from([1, 0.25]),
)
def test_any_header_index_and_number_format(
    tmp_path_factory, seed, numbers, form, corner, shape, unit
):
    """The weights come back exactly, at once or by one of the cures."""
    rng, path = np.random.default_rng(seed), tmp_path_factory.getbasetemp() / "any.csv"
    n = int(rng.choice([6, 9, 12, 25]))
    columns = [form.format(i + 1) for i in range(n)]
    rows = list(range(501, 502 + n)) if shape == "two-mode" else columns
    values = unit * rng.integers(1, rng.choice([9, 5000, 10**7]), (len(rows), n))
    values *= (rng.random(values.shape) < 0.6) & ~np.eye(*values.shape, dtype=bool)
    frame = pd.DataFrame(values, rows, columns)
    expected = {(str(u), v): w for (u, v), w in frame.stack().items() if w}
    delimiter, spell = NUMBER_FORMATS[numbers]
    frame = frame.map(spell)
    if shape == "edges":
        cells = [(u, v, spell(w)) for (u, v), w in expected.items()]
        frame, corner = (
            pd.DataFrame(cells, columns=["from", "to", "w"]),
            corner and "id",
        )
    index = corner is not None or shape == "two-mode"
    frame.to_csv(path, sep=delimiter, index=index, index_label=corner)
    options = {"directed": True, "weight": "w"}
    graph, message = attempt(path, **options)
    cured = (attempt(path, **options | cure)[0] for cure, _ in offers(message))
    found = [
        {(u, v): w for u, v, w in g.edges(data="weight") if u in map(str, rows)}
        for g in (cured if graph is None else [graph])
    ]
    assert expected in found, message
