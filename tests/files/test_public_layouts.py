"""Files in the shapes of public data: read right, or refused with cures that work."""

import csv
from pathlib import Path

import pytest
from offers import attempt, offers

FILES = Path(__file__).parent / "public"
with open(FILES / "EXPECTED.tsv", encoding="utf-8") as table:
    EXPECTED = list(csv.DictReader(table, delimiter="\t"))
# What a refusal that offers no option must say.
CALLED = {
    "matrix_one_label_differs.csv": "row 'Yew Town' stands where the column 'Yew'",
    "multinet.mpx": "as in multinet",
}


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_public_shape(case, monkeypatch):
    monkeypatch.chdir(FILES)
    name, options = case["file"], eval(f"dict({case['options']})")
    graph, message = attempt(name, **options)
    graphs = [graph]
    if graph is None:
        assert case["outcome"] == "ask", message
        graphs = [attempt(name, **options, **cure)[0] for cure, _ in offers(message)]
        assert CALLED[name] in message if name in CALLED else graphs, message
    for graph in graphs:
        assert (len(graph), graph.size()) == (int(case["nodes"]), int(case["edges"]))
        if case["total weight"]:
            assert graph.size("weight") == float(case["total weight"])


@pytest.mark.parametrize("nodes", ["nz_nodes.csv", "netzschleuder.csv.zip"])
def test_a_commented_header_names_the_attributes(nodes):
    graph, _ = attempt(FILES / "nz_edges.csv", nodes=FILES / nodes)
    assert graph.nodes["6"] == {"name": "Larch", "team": 1}


def test_the_cures_in_words_work(tmp_path):
    rows = (FILES / "multinet.mpx").read_text().partition("#EDGES")[2]
    (tmp_path / "rows").write_text(rows)
    assert attempt(tmp_path / "rows")[0].size() == 39
    spelled = (FILES / "matrix_one_label_differs.csv").read_text().replace(" Town", "")
    (tmp_path / "rows").write_text(spelled)
    assert attempt(tmp_path / "rows")[0].size("weight") == 296522


def test_no_cure_is_offered_that_would_fail(tmp_path):
    (tmp_path / "t").write_text("from,to,w\nA,B,1\nB,,2\nC,D,high\n")
    assert offers(attempt(tmp_path / "t")[1])
    message = attempt(tmp_path / "t", weight="w")[1]
    assert not offers(message) and "line 4: the weight is missing" in message
