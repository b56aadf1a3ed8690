"""Results come back whole from a file, and records say what they cannot do."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import canonz_nx as cz

RELEASES = sorted((Path(__file__).parents[1] / "releases").glob("[0-9]*"))
QUICK = {"n_samples": 19, "restarts": 2, "seed": 1}
CLUB, NOVEL = nx.karate_club_graph(), nx.les_miserables_graph()
ARCS = nx.gnm_random_graph(30, 120, seed=1, directed=True)
NAMED = igraph.Graph.from_networkx(NOVEL, vertex_attr_hashable="name")
SCATTERED = nx.disjoint_union_all([nx.ring_of_cliques(5, 6), *[nx.path_graph(2)] * 3])
CASES = {
    "partition": (CLUB, lambda G: cz.zmod_partition(G, 3, fixed={0: 1}, agreement=3)),
    "weighted": (NOVEL, lambda G: cz.significance(G, 3, weight="weight", **QUICK)),
    "directed": (ARCS, lambda G: cz.significance(G, "cycle(3)", stop_after=2, **QUICK)),
    "igraph": (NAMED, lambda G: cz.significance(G, "single_community", **QUICK)),
    "tuples": (
        nx.grid_2d_graph(5, 5),
        lambda G: cz.zmod_partition(G, fixed={(0, 0): 0}),
    ),
    "function": (
        CLUB,
        lambda G: cz.partition_significance(
            G, None, origin=nx.community.louvain_communities, **QUICK
        ),
    ),
    "scan": (
        CLUB,
        lambda G: cz.scan(G, [2, 3], ["erdos_renyi", cz.nulls.RDPG(1)], **QUICK),
    ),
    "tree": (NOVEL, lambda G: cz.community_tree(G, weight="weight", seed=1)),
    "tree of pieces": (SCATTERED, lambda G: cz.community_tree(G, seed=1)),
    "whole tree": (ARCS, lambda G: cz.community_tree(G, seed=1)),
}


@pytest.fixture(params=CASES, scope="module")
def case(request):
    graph, run = CASES[request.param]
    return graph, run(graph)


def flat(result):
    return " ".join(str(result).split())


def attributes(result, graph):
    graph = graph.copy()
    (result[0] if isinstance(result, cz.ScanResult) else result).annotate(graph)
    if isinstance(graph, nx.Graph):
        return dict(graph.nodes), graph.graph
    return [v.attributes() for v in graph.vs], graph["zmod_seed"]


def assert_cuts_alike(tree, other):
    assert tree.levels == other.levels
    assert all(tree.cut(k) == other.cut(k) for k in range(1, len(tree.sizes) + 2))


def test_a_saved_result_comes_back_whole(case, tmp_path):
    graph, result = case
    result.save(tmp_path / "first.json")
    loaded = cz.load_result(tmp_path / "first.json")
    assert type(loaded) is type(result) and str(loaded) == str(result)
    assert loaded.to_dict() == result.to_dict()
    assert loaded.to_pandas().equals(result.to_pandas())
    assert attributes(loaded, graph) == attributes(result, graph)
    pickle.loads(pickle.dumps(loaded)).save(tmp_path / "second.json")
    first, second = (path.read_text() for path in sorted(tmp_path.iterdir()))
    assert first == second and len(json.loads(first)["graphs"]) == 1
    if isinstance(result, cz.CommunityTree):
        assert_cuts_alike(loaded, result)
    if not isinstance(result, cz.ScanResult):
        assert cz.plots.overview(loaded).axes


def test_a_record_without_edges_does_all_but_draw_them(case, tmp_path):
    graph, result = case
    (tmp_path / "r.json").write_text(json.dumps(result.to_dict()), encoding="utf-16")
    loaded = cz.load_result(tmp_path / "r.json")
    assert "cannot draw the network" in flat(loaded)
    assert attributes(loaded, graph) == attributes(result, graph)
    assert np.array_equal(loaded.to_pandas().to_numpy(), result.to_pandas().to_numpy())
    loaded.save(tmp_path / "again.json")
    assert str(cz.load_result(tmp_path / "again.json")) == str(loaded)
    if isinstance(result, cz.CommunityTree):
        assert_cuts_alike(loaded, result)
    if not isinstance(result, cz.ScanResult):
        with pytest.raises(ValueError, match="without the edges"):
            cz.plots.overview(loaded)


ATOMS = st.integers() | st.text() | st.binary() | st.floats(-1e9, 1e9)
NODES = st.recursive(ATOMS, lambda s: st.tuples(s, s) | st.frozensets(s), max_leaves=3)


@given(st.lists(NODES, min_size=4, max_size=4, unique=True))
def test_nodes_keep_their_types(tmp_path_factory, nodes):
    path = tmp_path_factory.getbasetemp() / "nodes.json"
    found = cz.zmod_partition(nx.path_graph(nodes), seed=1)
    found.save(path)
    loaded = cz.load_result(path)
    assert dict(loaded) == dict(found)
    assert list(map(type, loaded)) == list(map(type, nodes))


def test_other_nodes_are_saved_as_text_or_refused(tmp_path):
    graph = nx.relabel_nodes(CLUB, lambda node: Fraction(node, 100))
    found = cz.zmod_partition(graph, seed=1)
    with pytest.warns(UserWarning, match="saved as their text"):
        found.save(tmp_path / "r.json")
    before = (tmp_path / "r.json").read_bytes()
    assert attributes(cz.load_result(tmp_path / "r.json"), graph) == attributes(
        found, graph
    )
    graph.add_edge("1/100", Fraction(0))
    with pytest.raises(ValueError, match="the same text"):
        cz.zmod_partition(graph, seed=1).save(tmp_path / "r.json")
    assert (tmp_path / "r.json").read_bytes() == before


def test_a_record_without_edges_follows_names_and_refuses_to_guess():
    result = cz.zmod_partition(NAMED, seed=1)
    loaded, turned = (
        cz.load_result(result.to_dict()),
        NAMED.permute_vertices(list(range(77))[::-1]),
    )
    assert attributes(loaded, turned) == attributes(result, turned)
    turned.vs["name"] = [f"x{i}" for i in range(77)]
    with pytest.raises(ValueError, match="that the graph lacks"):
        loaded.annotate(turned)
    backward = cz.zmod_partition(nx.path_graph(range(9, -1, -1)), seed=1)
    with pytest.raises(ValueError, match="no telling"):
        cz.load_result(backward.to_dict()).annotate(igraph.Graph.Ring(10))


@pytest.mark.parametrize(
    ("release", "name"),
    [
        (r, name)
        for r in RELEASES
        for name in json.loads((r / "objects.json").read_bytes())
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_the_records_of_each_release_open_as_its_pickles_do(release, name, tmp_path):
    record = json.loads((release / "objects.json").read_bytes())[name]
    objects = pickle.loads((release / "objects.pickle").read_bytes())
    pickled, loaded = objects[name], cz.load_result(record)
    loaded.save(tmp_path / "r.json")
    assert cz.load_result(tmp_path / "r.json").to_dict() == loaded.to_dict()
    assert loaded.to_pandas().equals(pickled.to_pandas())
    graph = nx.empty_graph(pickled.to_pandas().index if name != "scan" else CLUB)
    graph = NOVEL if name == "weighted_tree" else graph
    assert attributes(loaded, graph) == attributes(pickled, graph)
    assert ("did not store the notes" in flat(loaded)) == (release.name < "0.3.0")
    assert "cannot draw" in flat(loaded)
    for sentence in ("question", "answer", "methods"):
        assert getattr(loaded, sentence, None) == getattr(pickled, sentence, None)
    pickled.save(tmp_path / "r.json")
    assert str(cz.load_result(tmp_path / "r.json")) == str(pickled)


@pytest.mark.parametrize(
    "path",
    [p for r in RELEASES for p in sorted(r.glob("saved/*"))],
    ids=lambda p: p.stem,
)
def test_the_saved_files_of_each_release_open_as_its_pickles_do(path):
    pickled = pickle.loads((path.parents[1] / "objects.pickle").read_bytes())[path.stem]
    loaded = cz.load_result(path)
    assert loaded.to_dict() == pickled.to_dict() and str(loaded) == str(pickled)


def test_a_pickle_keeps_the_cautions_in_the_methods_of_its_release():
    found = pickle.loads((RELEASES[2] / "objects.pickle").read_bytes())["result"]
    as_pickled = vars(found) | {"cautions": ("Mind it.",)}
    del as_pickled["written_methods"]
    result = object.__new__(cz.SignificanceResult)
    result.__setstate__(as_pickled)
    assert result.methods.endswith("Caution: Mind it.")


def test_an_old_tree_cuts_as_far_as_its_record_tells():
    records = json.loads((RELEASES[1] / "objects.json").read_bytes())
    objects = pickle.loads((RELEASES[1] / "objects.pickle").read_bytes())
    assert_cuts_alike(cz.load_result(records["tree"]), objects["tree"])
    tree, pickled = cz.load_result(records["weighted_tree"]), objects["weighted_tree"]
    splits = records["weighted_tree"]["splits"]
    added = {"effect_size": None, "evidence": 2.0}
    assert tree.to_dict()["splits"] == [split | added for split in splits]
    assert tree.cut(8) == pickled.communities
    with pytest.warns(UserWarning, match="did not store the order.*has 4 groups"):
        assert tree.cut(3) == pickled.levels[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a JSON file"),
        (pickle.dumps(1), "This is a pickle"),
        (b"<graphml>", "read_graph"),
        (b'{"format_version": 1, "pva', "cut short"),
        (b"[" * 100_000, "not a JSON file"),
        (b'{"nodes": []}', "holds no result"),
        (b"[1]", "holds no result"),
        (b'{"format_version": 2}', "Upgrade"),
        (b'{"format_version": 1}', "damaged"),
    ],
)
def test_other_files_are_refused(tmp_path, content, message):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        cz.load_result(tmp_path / "file")


@pytest.mark.parametrize(
    ("name", "keys", "value"),
    [
        ("weighted", ("pvalue",), 7),
        ("weighted", ("partition", "nodes", 0, "group"), -1),
        ("weighted", ("partition", "nodes"), []),
        ("weighted", ("partition", "blocks", "variance"), [[1]]),
        ("weighted", ("graphs", 0, "edges", 0), [0, 77]),
        ("weighted", ("null_distribution",), "none"),
        ("tree", ("halvings", 0, "middle"), 1),
        ("tree", ("order", 0), 76),
        ("tree", ("graphs", 0, "nodes", 0), "Valjean"),
    ],
)
def test_a_record_that_contradicts_itself_is_refused(tmp_path, name, keys, value):
    graph, run = CASES[name]
    run(graph).save(tmp_path / "r.json")
    part = record = json.loads((tmp_path / "r.json").read_text())
    for key in keys[:-1]:
        part = part[key]
    part[keys[-1]] = value
    with pytest.raises(ValueError, match="damaged or was edited"):
        cz.load_result(record)
