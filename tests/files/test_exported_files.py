"""Small files in the shapes that users bring, and real networks."""

import csv
import json
from pathlib import Path

import networkx as nx
import pytest
from offers import attempt, offers

from canonz_nx.cli import main
from canonz_nx.files import read_graph

pytestmark = pytest.mark.filterwarnings("ignore::canonz_nx.files.FileNotice")

FILES = Path(__file__).parent / "samples"
with open(FILES / "EXPECTED.tsv", encoding="utf-8") as table:
    EXPECTED = list(csv.DictReader(table, delimiter="\t"))
# What a refusal that offers no option must call the file.
CALLED = {
    "adj_lower.txt": "triangle of a matrix",
    "cytoscape_edge_table.csv": "Cytoscape's edge table",
    "g.tgf": "TGF",
    "nx_tuples.edgelist": "tuples",
    "targets_in_cell.csv": "list several nodes",
}
# The only files that may be read without asking, and what their notice must say.
SETTLED_BY_THEIR_SHAPE = {
    "adjlist_gephi.csv": "each row as a node",
    "biogrid.tab3.txt": "took 'Entrez Gene Interactor A'",
    "count_line.txt": "as a count of",
    "e.tar.gz": "",
    "knn_lists.csv": "each row as a node",
    "nominations.csv": "each row as a node",
    "pandas_noindex_default.csv": "took '0,1' as",
}


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_sample(case, capsys):
    path, counts = FILES / case["file"], (int(case["nodes"]), int(case["edges"]))
    outcome, _, word = case["outcome"].partition(":")
    graph, message = attempt(path)
    if outcome == "read" or path.name in SETTLED_BY_THEIR_SHAPE:
        assert graph is not None, message
        assert (len(graph), graph.size()) == counts
        assert SETTLED_BY_THEIR_SHAPE.get(path.name, "") in message
        return
    assert outcome == "doubt" or (outcome == "ask" and graph is None), message
    if path.name in CALLED:
        assert CALLED[path.name] in message and not offers(message)
        return
    offered = offers(message)
    if graph is not None:
        offered = [offer for offer in offered if word in str(offer[0])]
    assert offered
    for options, flags in offered:
        graph = read_graph(path, **options)
        assert (len(graph), graph.size()) == counts
        assert main([str(path), *flags, "--no-test", "--json"]) == 0
        found = json.loads(capsys.readouterr().out)["partition"]
        assert (found["n_nodes"], found["n_edges"]) == counts


@pytest.mark.parametrize(
    ("name", "options", "counts"),
    [
        ("primaryschool_contacts.tsv", {"columns": (1, 2)}, (242, 8317)),
        ("mouse_dti_54776.edgelist", {}, (332, 36390)),
        ("lausanne219_edges.csv", {}, (219, 2634)),
        ("celegansneural.gml", {"directed": True}, (297, 2345)),
        ("ukfaculty_edges.csv", {"directed": True}, (81, 817)),
        ("cs_hiring_edges.dat", {"directed": True}, (205, 2881 - 124)),
        ("drosophila_left_adjacency.csv", {"directed": True}, (209, 7425)),
        ("memmott1999.csv", {}, (25 + 79, 299)),
        ("tribes_edges.csv", {}, (16, 58)),
        ("galFiltered.sif", {}, (330, 358)),
    ],
)
def test_real_counts(data, name, options, counts):
    graph = read_graph(data / name, **options)
    assert (len(graph), graph.size()) == counts


def test_real_contacts_with_the_time_first(data):
    path, people = (
        data / "primaryschool_contacts.tsv",
        data / "primaryschool_metadata.tsv",
    )
    refused, message = attempt(path)
    ((options, _),) = offers(message)
    graph = read_graph(path, **options, weight="count", nodes=people)
    assert refused is None
    assert graph.size("weight") == len(path.read_bytes().splitlines())
    assert len({group for _, group in graph.nodes(data="column_1")}) == 10 + 1


@pytest.mark.slow
def test_real_weights_and_sides(data):
    worm = read_graph(data / "celegansneural.gml", directed=True, weight="value")
    theirs = nx.read_gml(data / "celegansneural.gml", label="id")
    assert worm.size("weight") == theirs.size("value")
    tribes = read_graph(data / "tribes_edges.csv", weight="weight")
    assert sorted(w for *_, w in tribes.edges(data="weight")) == [-1] * 29 + [1] * 29
    plants = read_graph(data / "memmott1999.csv")
    assert sum(side for _, side in plants.nodes(data="bipartite")) == 79
    faculty = read_graph(
        data / "ukfaculty_edges.csv", directed=True, nodes=data / "ukfaculty_nodes.csv"
    )
    assert round(nx.reciprocity(faculty), 2) == 0.59
    assert all("group" in about for about in faculty.nodes.values())
