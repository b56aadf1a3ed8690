"""The nulls on data with all that the tree offers: files, the command and Dask."""

import json
import pickle

import joblib
import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest

import canonz_nx as cz
from canonz_nx.cli import main

RNG, TRUTH = np.random.default_rng(0), np.arange(90) // 45
POINTS = pd.DataFrame(RNG.normal(size=(90, 3)) + 8 * TRUTH[:, None], columns=[*"xyz"])
SERIES = pd.DataFrame(
    RNG.normal(size=(300, 30)) + RNG.normal(size=(300, 3)).repeat(10, 1)
)
SERIES = SERIES.add_prefix("s")
INPUTS = {"points": cz.neighbor_graph(POINTS), "correlations": SERIES.corr()}
both = pytest.mark.parametrize("null", INPUTS)


@both
def test_the_tree_is_whole_and_is_kept(null, tmp_path):
    tree = cz.community_tree(INPUTS[null], null, agreement=2, seed=1)
    assert tree.splits[0].effect_size > 4 and (tree.agreement == 1).all()
    assert "subgraph" not in tree.methods and "random graph" not in tree.methods
    tree.save(tmp_path / "tree.json")
    for copy in (
        cz.load_result(tmp_path / "tree.json"),
        pickle.loads(pickle.dumps(tree)),
    ):
        assert str(copy) == str(tree) and copy.methods == tree.methods
        assert len(copy.plot().axes) == (2 if null == "points" else 1)


@both
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_workers_change_nothing(null):
    from distributed import Client

    def run(n_jobs):
        return cz.community_tree(INPUTS[null], null, seed=1, n_jobs=n_jobs).to_dict()

    assert run(1) == run(2)
    local = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        Client(processes=False, n_workers=1, threads_per_worker=2, **local),
        joblib.parallel_config(backend="dask"),
    ):
        on_cluster = run(-1)
    assert on_cluster == run(1)


@both
def test_named_patterns_are_refused_by_name(null):
    given, labels = INPUTS[null], np.arange(len(INPUTS[null])) % 2
    for call in (
        lambda: cz.significance(given, 2, null),
        lambda: cz.zmod_partition(given, "bipartite", null),
        lambda: cz.zmodularity(given, labels, None, null),
        lambda: cz.partition_significance(given, labels, None, null, origin="detected"),
        lambda: cz.scan(given, [2], ["configuration", null]),
    ):
        with pytest.raises(ValueError, match=f"The {null} null is for the tree"):
            call()


NAMED = POINTS.rename(index="cell {}".format)


@pytest.mark.parametrize(
    ("write", "rows"),
    [
        (lambda path: POINTS.to_csv(path, index=False), None),
        (lambda path: POINTS.to_csv(path, index=False, header=False), None),
        (lambda path: pd.DataFrame(POINTS.to_numpy()).to_csv(path, index=False), None),
        (lambda path: pd.DataFrame(POINTS.to_numpy()).to_csv(path), "0"),
        (lambda path: NAMED.to_csv(path, sep=";", decimal=","), "cell 0"),
        (lambda path: NAMED.to_csv(path, sep="\t", index_label=False), "cell 0"),
        (lambda path: NAMED.to_csv(path, header=False), "cell 0"),
        (lambda path: NAMED.assign(kind="a").to_csv(path), "cell 0"),
        (lambda path: NAMED.assign(cell_id=range(900, 990)).to_csv(path), "cell 0"),
        (lambda path: np.savetxt(path, POINTS), None),
    ],
)
@pytest.mark.filterwarnings("ignore:.*set aside")
def test_tables_as_people_save_them(write, rows, tmp_path):
    write(tmp_path / "table")
    table = cz.read_points(tmp_path / "table")
    assert np.allclose(table.values, POINTS) and table.rows[0] == (rows or 0)


def test_binary_tables_and_chosen_columns(tmp_path):
    np.save(tmp_path / "a.npy", POINTS)
    NAMED.to_excel(tmp_path / "a.xlsx")
    for name, columns in (
        ("a.npy", ["1:2"]),
        ("a.xlsx", ["y", "z"]),
        ("a.xlsx", ["y:z"]),
    ):
        table = cz.read_points(tmp_path / name, columns=columns)
        assert np.allclose(table.values, POINTS[["y", "z"]])


def command(capsys, *words):
    assert main([*map(str, words), "--seed", "1", "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_command_on_points(tmp_path, capsys):
    path, output = tmp_path / "cells.csv", tmp_path / "out.csv"
    NAMED.assign(leiden=2 * TRUTH + np.arange(90) % 2).to_csv(path)
    record = command(
        capsys, path, "--null", "points", "--initial", "leiden", "-o", output
    )
    assert sorted(record["initial_groups"]) == [["0", "1"], ["2", "3"]]
    assert "3 dimensions" in record["methods"]
    assert pd.read_csv(output).groupby("zmod_group")["leiden"].nunique().tolist() == [
        2,
        2,
    ]


@pytest.mark.parametrize("table", [SERIES, SERIES.corr(), SERIES.cov()], ids=len)
def test_the_command_on_series_or_their_matrix(table, tmp_path, capsys):
    table.to_csv(path := tmp_path / "table.csv")
    record = command(capsys, path, "--null", "correlations")
    assert record["sizes"] == [10] * 3 and record["nodes"][4]["node"] == "s4"
    assert cz.community_tree(path, "correlations", seed=1).sizes == [10] * 3


def test_a_matrix_in_a_file_may_have_its_rows_in_another_order(tmp_path, capsys):
    matrix, path = SERIES.corr(), tmp_path / "matrix.csv"
    matrix.assign(mine=[*"a" * 10, *"b" * 20]).iloc[::-1].to_csv(path)
    expected = cz.community_tree(matrix, "correlations", seed=1).weights
    assert np.allclose(
        cz.community_tree(path, "correlations", seed=1).weights, expected
    )
    record = command(capsys, path, "--null", "correlations", "--initial", "mine")
    assert (record["sizes"], record["initial_groups"]) == ([20, 10], [["b"], ["a"]])


def test_the_row_names_that_r_writes_are_no_coordinate(tmp_path):
    (path := tmp_path / "points.csv").write_text("...1,x,y\n4,0.5,1\n9,2,3\n7,1,1\n")
    table = cz.read_points(path)
    assert (table.rows, table.columns) == (["4", "9", "7"], ["x", "y"])


def test_a_matrix_in_a_file_loses_no_column(tmp_path):
    SERIES.rename(columns={"s4": "ID"}).corr().to_csv(path := tmp_path / "matrix.csv")
    assert cz.community_tree(path, "correlations", seed=1).nodes[4] == "ID"
    SERIES.assign(s4=1).corr().to_csv(path)
    with pytest.raises(ValueError, match=r"'s4'\. A series that never changes"):
        cz.community_tree(path, "correlations")


def test_the_command_on_answers_with_their_scales(tmp_path, capsys):
    SERIES.to_csv(path := tmp_path / "table.csv", index=False)
    scales = pd.Series(
        np.arange(30) // 5, pd.Index(SERIES.columns, name="id"), name="scale"
    )
    scales.to_csv(nodes := tmp_path / "scales.csv")
    words = "--independent-rows", "--nodes", nodes, "--initial", "scale"
    record = command(capsys, path, "--null", "correlations", *words)
    assert sorted(record["initial_groups"]) == [[0, 1], [2, 3], [4, 5]]
    assert "flips of the residuals' signs" in record["methods"]


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("x,y\n1,2\n3,4\n", "--pattern 3", "no pattern but auto"),
        ("x,y\n1,2\n3,4\n", "--directed", "is not for --null points"),
        ("x,y\n1,2\n3,4\n", "--columns q", "no column 'q'"),
        ("id,y\na,2\nb,NA\nc,1\n", "", "1 row: 'b'"),
        ("x,y\n5,2\n3,oops\n1,1\n", "", "line 3"),
        ("x,y\n5,2\n3\n1,1\n", "", "line 3"),
        ("a,b\nc,d\n", "", "no column holds numbers"),
    ],
)
def test_the_command_refuses(text, words, message, tmp_path, capsys):
    (path := tmp_path / "table.csv").write_text(text)
    assert main([str(path), "--null", "points", *words.split()])
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("name", [None, "cell"])
@pytest.mark.filterwarnings("ignore:.*set aside")
def test_an_index_that_went_through_arrow_or_a_file_is_no_coordinate(name, tmp_path):
    index = pd.Index([*range(45), *range(1000, 1045)], name=name)
    frame = POINTS.set_axis(index)
    table = pyarrow.Table.from_pandas(frame)
    forms = [table]
    if name is None:
        frame.to_csv(path := tmp_path / "points.csv")
        forms += [polars.from_arrow(table), pd.read_csv(path), polars.read_csv(path)]
        polars.from_arrow(table).write_csv(path)
        assert cz.read_points(path).columns == [*"xyz"]
    for form in forms:
        graph = cz.neighbor_graph(form)
        assert list(graph) == list(index)
        assert np.allclose(graph.nodes[1000]["pos"], frame.loc[1000])
