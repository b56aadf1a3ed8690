"""Tables as users bring them, through the command: right, or by the cure as printed."""

import json
import re
import shlex
from pathlib import Path

import anndata
import pandas as pd
import pytest

import canonz_nx as cz
from canonz_nx.cli import main

FILES = Path(__file__).parent / "tables"
SERIES, POINTS = "--null correlations", "--null points"
TICKERS = [f"T{i}" for i in range(1, 37)]
ITEMS = [f"q{i}" for i in range(1, 13)]


@pytest.fixture
def run(capsys, monkeypatch):
    """Gives the record and the notices, after the first cure for what is `asked`."""
    monkeypatch.chdir(FILES)

    def run(words, asked=None):
        words = [*shlex.split(words), "--seed", "1", "--json"]
        if asked is not None:
            assert main(words) == 1
            message = capsys.readouterr().err
            assert asked in message
            words += shlex.split(re.search(r"For .*? \((--[^)]*)\)", message)[1])
        assert main(words) == 0
        printed = capsys.readouterr()
        return json.loads(printed.out), printed.err

    return run


def nodes(record):
    return [entry["node"] for entry in record["nodes"]]


@pytest.mark.parametrize(
    ("name", "asked", "n_rows"),
    [
        ("preamble.csv", None, 200),
        ("three_headers.csv", None, 200),
        ("long_returns.csv", "a long table", 200),
        ("prices.csv", "levels, such as prices", 599),
        ("prices_late_listing.csv", "levels, such as prices", 599),
    ],
)
def test_three_sectors(run, name, asked, n_rows):
    record, notices = run(f"{name} {SERIES}", asked)
    assert (nodes(record), record["sizes"]) == (TICKERS, [12] * 3)
    assert f"of {n_rows} rows" in notices


@pytest.mark.parametrize(
    ("words", "asked", "sizes", "notice"),
    [
        (f"sentinel.csv {SERIES}", "-99.99 repeats", [30], ""),
        (f"total_row.csv {SERIES}", None, [12, 12], "of 120 rows"),
        (f"counts_with_annotation.txt {SERIES}", "'Length'", [6, 6], "'sample1' to"),
        (f"sorted_by_covariate.csv {SERIES} --independent-rows", "q1:q12", [4] * 3, ""),
        (f"sorted_by_site.csv {SERIES} --independent-rows", None, [4] * 3, ""),
        (f"cluster_column.csv {POINTS}", "'Cluster' (a code)", [300], ""),
        (f"numbered.eigenvec {POINTS}", "a running number", [60, 60], ""),
        (f"hashtag_rows.csv {POINTS}", None, [25] * 3, "5 of the lines"),
    ],
)
def test_groups(run, words, asked, sizes, notice):
    record, notices = run(words, asked)
    assert record["sizes"] == sizes and notice in notices


@pytest.mark.filterwarnings("ignore::canonz_nx.files.FileNotice")
def test_spss_gives_its_matrix(run):
    assert nodes(run(f"spss_table.csv {SERIES}")[0]) == ITEMS
    expected = pd.read_csv("sorted_by_site.csv").corr().to_numpy()
    assert cz.read_series("spss_table.csv").values == pytest.approx(expected, abs=6e-4)


@pytest.mark.filterwarnings("ignore:Transforming to str index")
def test_batches_that_only_the_graph_bridges_are_refused(run, capsys):
    with pytest.raises(ValueError, match="BBKNN"):
        cz.anndata.significant_clusters(anndata.read_h5ad("batch_balanced.h5ad"))
    assert main(["batch_balanced.h5ad"]) == 1
    assert "BBKNN" in capsys.readouterr().err


def test_places_in_the_rows_of_the_edges(run, tmp_path):
    output = tmp_path / "out.csv"
    record, _ = run(f"od_inline.csv --weight trips --null gravity -n 9 -o {output}")
    assert record["partition"]["n_edges"] == 90
    rows, places = pd.read_csv("od_inline.csv"), pd.read_csv(output, index_col=0)
    for port, side in (("port1", "o"), ("port2", "d")):
        expected = rows[[f"{side}_lat", f"{side}_lon"]].to_numpy()
        assert (places.loc[rows[port], ["lat", "lon"]].to_numpy() == expected).all()


def test_votes_in_words(run, tmp_path):
    output = tmp_path / "out.graphml"
    run(f"votes_words.csv --null signed --two-mode -n 9 -o {output}", "table of votes")
    graph, votes = cz.read_graph(output), pd.read_csv("votes_words.csv")
    signs = votes.drop(columns="party").stack().map({"y": 1, "n": -1}).dropna()
    assert graph.size() == len(signs)
    assert all(graph[str(i)][bill]["weight"] == s for (i, bill), s in signs.items())
    assert [graph.nodes[str(i)]["party"] for i in votes.index] == votes.party.tolist()


def test_pooled_times_are_named(run):
    assert "pooled the values of the column 'time'" in run("two_slices.csv -n 9")[1]


def test_a_code_page_is_not_guessed():
    shown = r"line 2: .*Excel's usual one.*cp1252.*--encoding cp1250\), gives 'Dvořák"
    with pytest.raises(ValueError, match=shown):
        cz.read_graph(FILES / "code_page.csv")
    assert "Dvořák" in cz.read_graph(FILES / "code_page.csv", encoding="cp1250")


def test_gephis_labels_are_printed_and_written(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(FILES)
    words = ["gephi_edges.csv", "--nodes", "gephi_nodes.csv", "-n", "9", "--seed", "1"]
    assert main([*words, "-o", str(tmp_path / "out.gexf")]) == 0
    names, printed = ["Ann", "Bo", "Cy", "Di"], capsys.readouterr().out
    assert all(name in printed for name in names)
    written = (tmp_path / "out.gexf").read_text()
    assert re.findall(r'<node id="\d" label="(\w+)"', written) == names
