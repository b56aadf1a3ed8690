import json
import os
import shlex
import subprocess
import sys

import networkx as nx
import pytest

import canonz_nx as cz
from canonz_nx.cli import main


@pytest.fixture
def canonz(capsys, tmp_path, monkeypatch, karate):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(karate, "club.txt", data=False)
    rows = [f"{v},{club},{v % 6},{v // 6}" for v, club in karate.nodes(data="club")]
    (tmp_path / "people.csv").write_text("\n".join(["id,club,x,y", *rows]))

    def run(line):
        return main(shlex.split(line)), *capsys.readouterr()

    return run


@pytest.mark.slow
def test_with_no_file_it_tests_the_karate_club():
    run = subprocess.run(
        [sys.executable, "-m", "canonz_nx", "--seed=2"], capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert all(
        text in run.stdout for text in ("karate", "Yes", "Z = 12.1419", "p = 0.001")
    )


def test_the_json_repeats_the_run(canonz):
    _, out, _ = canonz(
        "club.txt --nodes people.csv --null gravity --bins 3 -n 9 --json"
    )
    record = json.loads(out)
    assert record["format_version"] == 1
    assert [len(source["sha256"]) for source in record["inputs"]] == [64, 64]
    assert json.loads(canonz(shlex.join(record["command"][1:]))[1]) == record


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ("-p 3 --unassigned", {"pattern": cz.patterns.assortative(3, True)}),
        (
            "-p core-periphery --null erdos-renyi",
            {"pattern": "core_periphery", "null": "erdos_renyi"},
        ),
        ("-p '[[1, 0.5], [0.5, -1]]'", {"pattern": [[1, 0.5], [0.5, -1]]}),
        (
            "--pattern='-1,1;1,-1' --stop-after 2",
            {"pattern": "bipartite", "stop_after": 2},
        ),
        ("--null rdpg --rank 2 -j 1", {"null": cz.nulls.RDPG(2)}),
        (
            "--null attribute --by club",
            {"null": cz.nulls.Constraints.from_attribute("club")},
        ),
        (
            "--null gravity --bins 0,2,inf",
            {"null": cz.nulls.Gravity(("x", "y"), [0, 2, float("inf")])},
        ),
        (
            "--sampler bernoulli --alternative less",
            {"sampler": "bernoulli", "alternative": "less"},
        ),
        (
            "--fix 0=1 --fix 33=1 --agreement 2",
            {"fixed": {"0": 1, "33": 1}, "agreement": 2},
        ),
        (
            "--partition club --origin detected",
            {"partition": "club", "origin": "detected"},
        ),
        (
            "--origin louvain",
            {"partition": None, "origin": nx.community.louvain_communities},
        ),
    ],
)
def test_options_ask_what_the_library_would(canonz, options, arguments):
    _, out, _ = canonz(f"club.txt --nodes people.csv -n 5 --seed 1 --json {options}")
    function = cz.partition_significance if "origin" in arguments else cz.significance
    graph = cz.read_graph("club.txt", nodes="people.csv")
    expected = function(graph, n_samples=5, seed=1, **arguments)
    record = json.loads(out)
    assert record["null_distribution"] == expected.null_distribution.tolist()
    assert record["pvalue"] == expected.pvalue
    assert [n["group"] for n in record["partition"]["nodes"]] == list(
        expected.partition.values()
    )


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ("--directed -p cycle(3)", {"pattern": cz.patterns.cycle(3)}),
        (
            "--directed -p directed_core_periphery",
            {"pattern": "directed_core_periphery"},
        ),
        ("--directed --no-reciprocity", {"null": cz.nulls.Configuration(False)}),
        ("--weight km", {"weight": "weight"}),
        (
            "--weight 2 --directed -p flow(3)",
            {"weight": "weight", "pattern": "flow(3)"},
        ),
        ("--weight km --null same_edges", {"weight": "weight", "null": "same_edges"}),
        (
            "--weight km --origin louvain",
            {
                "weight": "weight",
                "partition": None,
                "origin": nx.community.louvain_communities,
            },
        ),
    ],
)
def test_directions_and_weights_reach_the_library(canonz, tmp_path, options, arguments):
    arcs = nx.gnp_random_graph(30, 0.2, seed=1, directed=True).edges
    rows = [(f"n{u}", f"n{v}", 1 + u * v % 7) for u, v in arcs]
    lines = ["from,to,km", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "roads.csv").write_text("\n".join(lines))
    graph = nx.MultiDiGraph() if "--directed" in options else nx.MultiGraph()
    graph.add_weighted_edges_from(rows)
    function = cz.partition_significance if "origin" in arguments else cz.significance
    expected = function(graph, n_samples=5, seed=1, **arguments)
    _, out, _ = canonz(f"roads.csv -n 5 --seed 1 --json -o out.gexf {options}")
    record = json.loads(out)
    assert record["null_distribution"] == expected.null_distribution.tolist()
    assert record["statistic"] == expected.statistic
    assert nx.read_gexf("out.gexf").is_directed() == graph.is_directed()


def test_the_karate_club_has_weights(canonz, karate):
    _, out, _ = canonz("--weight weight --no-test --seed 1 --json")
    expected = cz.zmod_partition(karate, weight="weight", seed=1)
    assert json.loads(out)["partition"]["score"] == expected.score


def test_a_search_alone_from_a_given_start(canonz, tmp_path):
    _, out, _ = canonz(
        "club.txt --nodes people.csv --no-test --initial club --json --plot a.svg"
    )
    assert json.loads(out)["partition"]["score"] == pytest.approx(12.141948)
    assert "<svg" in (tmp_path / "a.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["graphml", "gml", "gexf"])
def test_the_annotated_graph_and_the_picture_are_written(canonz, extension, tmp_path):
    assert canonz(f"club.txt -n 19 --seed 2 -o out.{extension} --plot out.png")[0] == 0
    graph = cz.read_graph(f"out.{extension}")
    assert cz.zmodularity(graph, "zmod_group") == pytest.approx(
        graph.graph["zmod_score"]
    )
    assert graph.graph["zmod_pvalue"] == 0.05
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_notices_go_to_standard_error(canonz, karate):
    nx.write_gml(
        nx.disjoint_union(nx.DiGraph(karate), nx.DiGraph([(0, 1)])), "arcs.gml"
    )
    status, out, err = canonz("arcs.gml --largest-component -n 5 --json")
    assert (status, json.loads(out)["partition"]["n_nodes"]) == (0, 34)
    assert "undirected, which directed=True (--directed)" in err
    assert all(line.startswith("canonz: notice: ") for line in err.splitlines())


def test_the_input_is_overwritten_only_when_asked(canonz, karate, tmp_path):
    nx.write_gml(karate, "in.gml")
    os.link("in.gml", "alias.gml")
    before = (tmp_path / "in.gml").read_bytes()
    for line in (
        "in.gml -o ./in.gml",
        "in.gml -o alias.gml",
        "club.txt --nodes people.csv -o people.csv",
    ):
        assert "--overwrite-input" in canonz(line)[2]
    assert (tmp_path / "in.gml").read_bytes() == before
    assert canonz("in.gml -o in.gml --overwrite-input -n 5")[0] == 0
    assert "zmod_group" in nx.read_gml("in.gml").nodes["0"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("absent.csv", "absent.csv"),
        (".", "directory"),
        ("--draws many", "whole number"),
        ("--frobnicate", "unrecognized"),
        ("-p 99", "more groups"),
        ("-p cliques", "no pattern named"),
        ("-p 1,2;3", "square"),
        ("-p [[1,x]]", "not a number"),
        ("--null same_edges", "needs --weight"),
        ("--no-reciprocity", "needs --directed"),
        ("--directed", "needs a FILE"),
        ("--weight km", "No edge has the attribute 'km'"),
        ("club.txt --weight km", "no column 'km'"),
        ("-p cycle(3)", "--directed"),
        ("--null rdpg", "needs --rank"),
        ("--rank 2", "needs --null rdpg"),
        ("--null gravity", "attribute 'x'"),
        ("--null gravity", "--pos"),
        ("--null two_mode", "bipartite"),
        ("--partition club", "needs --origin"),
        ("--initial club", "needs --no-test"),
        ("--fix 0", "NODE=GROUP"),
        ("--fix 99=0", "graph lacks"),
        ("--nodes people.csv", "needs a FILE"),
        ("-o out.xlsx", "must end in"),
        ("--plot no/such/folder.png", "folder does not exist"),
    ],
)
def test_a_mistake_gets_one_line(canonz, line, cause):
    status, out, err = canonz(line)
    assert (status > 0, out, err.count("\n")) == (True, "", 1)
    assert cause in err


def test_no_networkx_graph_is_built_unless_one_is_written(canonz, monkeypatch):
    monkeypatch.setattr(nx.Graph, "__init__", None)
    assert canonz("club.txt --nodes people.csv --null attribute --by club -n 5")[0] == 0


def test_labels_are_printed(canonz, karate):
    nx.set_node_attributes(karate, {v: f"member{v}" for v in karate}, "label")
    nx.write_gexf(karate, "club.gexf")
    assert "member0, member1" in canonz("club.gexf --no-test")[1]


def test_real_two_mode_data(canonz, data):
    path = data / "out.moreno_crime_crime"
    assert "two-mode" in canonz(f"{path} --no-test")[2]
    status, out, err = canonz(f"{path} --null two_mode -n 5")
    assert (status, "allows edges" in err) == (0, False)
    assert "two_mode null, conditional draws" in out


def test_a_table_with_a_column_for_each_side(canonz, tmp_path):
    women = nx.davis_southern_women_graph()
    rows = ["Person,Event", *map(",".join, women.edges)]
    (tmp_path / "events.csv").write_text("\n".join(rows))
    _, out, _ = canonz(
        "events.csv --header --two-mode --null two_mode --no-test --json"
    )
    expected = cz.zmod_partition(women, null="two_mode").score
    assert json.loads(out)["partition"]["score"] == pytest.approx(expected)
    assert "in both columns" in canonz("club.txt --two-mode")[2]


@pytest.mark.parametrize(
    ("name", "sign"), [("a.net", -1), ("a.paj", -1), ("a.net.graphml", 1)]
)
def test_only_a_pajek_file_is_drawn_with_y_down(canonz, monkeypatch, name, sign):
    graph, drawn = nx.path_graph(6), []
    for node in graph:
        graph.nodes[node].update(x=node / 8, y=0.5)
    (nx.write_pajek if sign < 0 else nx.write_graphml)(graph, name)
    monkeypatch.setattr(cz.plots, "overview", lambda *_, pos, **__: drawn.extend(pos))
    assert canonz(f"{name} -n 3 --plot a.png")[0] == 0
    assert drawn == [[node / 8, sign / 2] for node in graph]


def test_gravity_can_do_without_its_table(canonz):
    line = "club.txt --nodes people.csv -n 2 --json --null gravity"
    for flag in "--table", "--no-table":
        methods = json.loads(canonz(f"{line} {flag}")[1])["methods"]
        assert ("table=False" in methods) == (flag == "--no-table")
