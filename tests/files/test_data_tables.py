"""Points and series are read as edges are, and what is unlike them is not taken."""

import re
import warnings

import anndata
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from offers import attempt, edge_set
from scipy import sparse

import canonz_nx as cz
from canonz_nx.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::canonz_nx.files.FileNotice")

RNG, N = np.random.default_rng(0), 80
DAYS = pd.date_range("2020-01-01", periods=N).strftime("%Y-%m-%d").rename("Date")
TABLE = pd.DataFrame(RNG.normal(size=(N, 5)).round(3), DAYS, [*"abcde"])
CSV = TABLE.to_csv()
TWO = RNG.normal(size=(N, 3)) + 9 * (np.arange(N)[:, None] >= 50)
both = pytest.mark.parametrize("read", [cz.read_points, cz.read_series])


@pytest.fixture
def save(tmp_path):
    def save(content, name="table.csv"):
        (tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return tmp_path / name

    return save


def cured(read, given, cause):
    """The table after the refusal's first cure, which is run as it is printed."""
    with pytest.raises(ValueError, match=cause) as refusal:
        read(given)
    call = re.search(r"pass (cz\.read_\w+\(.*?\))(?: \(--|\. |\.$)", str(refusal.value))
    return eval(call[1], {"cz": cz, "path": given, "frame": given})


def assert_is(table, frame):
    assert list(table.columns) == list(frame.columns)
    np.testing.assert_allclose(table.values, frame.to_numpy(float))


@both
@pytest.mark.parametrize(
    "text",
    [
        "Returns, by day\nMade by us.\n\n" + CSV,
        "Report,2020,,,,\n" + CSV + ",,,,,\nSource: our own,,,,,\n",
        '# a 5" remark\n' + CSV.replace("\n2020-02-01", "\n# February\n2020-02-01"),
        "#" + CSV,
        "sep=;\n" + TABLE.to_csv(sep=";", decimal=","),
        "A title of six plain words\n" + TABLE.to_csv(sep=" "),
        CSV.replace("\n", "\n,cm,cm,kg,kg,s\n", 1),
        CSV.replace("\n2020-02-01", "\nDate,a,b,c,d,e\n2020-02-01"),
        CSV + "\n  Annual figures\n" + (2 * TABLE[:3]).to_csv() + "\nCopyright 2020\n",
        CSV + TABLE.sum().to_frame("Gesamt").T.round(2).to_csv(header=False),
        CSV + TABLE.mean().to_frame("Mean").T.to_csv(header=False),
        TABLE.assign(Total=TABLE.sum(axis=1)).to_csv(),
        CSV.replace(",-", ",−").encode("utf-16"),
    ],
)
def test_the_same_as_the_clean_table(save, read, text):
    table = read(save(text))
    assert_is(table, TABLE)
    assert list(table.rows) == list(DAYS)


@both
def test_every_container_gives_the_same(tmp_path, read):
    TABLE.to_excel(tmp_path / "t.xlsx", startrow=2, startcol=1)
    TABLE.to_parquet(tmp_path / "t.parquet")
    TABLE.to_csv(tmp_path / "t.csv.zip")
    TABLE.reset_index().to_json(tmp_path / "t.json", orient="records")
    arrow, plain = pa.Table.from_pandas(TABLE), TABLE.reset_index()
    frames = [TABLE, plain, pl.from_pandas(plain), arrow, arrow.to_batches()[0]]
    for given in (*tmp_path.iterdir(), *frames):
        assert_is(table := read(given), TABLE)
        assert list(table.rows) == list(DAYS)


def test_edges_and_nodes_in_parquet(tmp_path, karate):
    nx.to_pandas_edgelist(karate).to_parquet(tmp_path / "edges")
    clubs = pd.Series(dict(karate.nodes(data="club")), name="club").rename_axis("id")
    clubs[::-1].to_frame().to_parquet(tmp_path / "nodes")
    graph, _ = attempt(tmp_path / "edges", weight="weight", nodes=tmp_path / "nodes")
    karate.graph.clear()
    assert nx.utils.graphs_equal(graph, nx.relabel_nodes(karate, str))


ODD = {
    "a running number": RNG.permutation(N) + 7,
    "a code": RNG.integers(4, size=N) * 1.0,
    "nearly all the variance": RNG.normal(5000, 300, N),
}


@both
@pytest.mark.parametrize("cause", ODD)
@pytest.mark.parametrize("place", [0, 2, 5])
def test_an_odd_column_is_refused_with_the_others(save, read, cause, place):
    frame = TABLE.copy()
    frame.insert(place, "odd, one", ODD[cause])
    for given in (save(frame.to_csv()), frame, pl.from_pandas(frame)):
        assert_is(cured(read, given, f"'odd, one' .{cause}"), TABLE)
        assert_is(read(given, as_is=True), frame)


@pytest.mark.parametrize(
    "frame", [pd.DataFrame(TWO).reset_index(), pl.DataFrame(TWO).with_row_index()]
)
def test_row_numbers_in_a_frame_hide_no_clusters(frame):
    points = cured(cz.neighbor_graph, frame, "'index' .a running number")
    assert cz.community_tree(cz.neighbor_graph(points), seed=1).sizes == [50, 30]


def test_a_column_may_owe_its_variance_to_its_clusters():
    frame = TABLE.assign(a=TABLE.a + 100 * (np.arange(N) % 3))
    assert_is(cz.read_points(frame), frame)


def test_scale_gives_like_units():
    table = cz.read_points(
        TABLE.assign(a=1e4 * TABLE.a, e=3), columns=["a:e"], scale=True
    )
    assert table.values.std(axis=0) == pytest.approx([1, 1, 1, 1, 0])


@pytest.mark.parametrize("mark", [-99.99, -999, 9999])
def test_a_fill_value_is_a_gap(save, mark):
    gaps = TABLE.mask(RNG.random(TABLE.shape) < 0.05)
    for given in (save(gaps.fillna(mark).to_csv()), gaps.fillna(mark).astype("f4")):
        table = cured(cz.read_series, given, f"{mark} repeats")
        np.testing.assert_allclose(table.values, gaps, atol=1e-6)
        with pytest.warns(UserWarning, match=f"{gaps.isna().any(axis=1).sum()} rows"):
            table = cured(cz.read_points, given, f"{mark} repeats")
        assert table.rows == list(gaps.dropna().index)
    with pytest.warns(UserWarning, match=f"{mark} repeats"):
        cz.neighbor_graph(gaps.fillna(mark).to_numpy())


def test_codes_among_ratings(save):
    answers = pd.DataFrame(RNG.integers(1, 6, (N, 8))).add_prefix("q")
    coded = answers.copy()
    coded.iloc[:4, 0], coded.iloc[4:9, 5] = 98, 99
    table = cured(cz.read_series, save(coded.to_csv(index=False)), "98 and 99 repeat")
    assert_is(table, answers.where(coded < 9))


@pytest.mark.parametrize("seed", range(10))
def test_plain_measurements_raise_no_question(seed):
    rng = np.random.default_rng(seed)
    shape, names = (200, 6), [*"abcdef"]
    for values in (
        rng.standard_t(3, shape).round(2),
        rng.poisson(rng.lognormal(0, 1.5, shape)),
        rng.integers(1, 6, shape),
        rng.random(shape) < 0.2,
        np.log1p(rng.poisson(0.5, shape) * rng.uniform(5, 9, (200, 1))),
        rng.normal(size=shape).clip(-1.5, 1.5),
    ):
        for read in (cz.read_points, cz.read_series):
            assert_is(read(frame := pd.DataFrame(values, columns=names)), frame)


def test_prices_become_returns(save):
    prices = 50 * np.exp(TABLE.cumsum() / 50)
    for given in (save(prices.to_csv()), prices):
        table = cured(lambda t: cz.community_tree(t, "correlations"), given, "levels")
        assert_is(table, prices.pct_change()[1:])
    with pytest.warns(UserWarning, match="levels"):
        cz.community_tree(prices.to_numpy(), "correlations", seed=1)


def test_a_price_is_chosen_among_several_measures(save):
    frame = pd.concat({"Close": TABLE, "Volume": TABLE**2}, axis=1)
    for given in (save(frame.to_csv()), frame):
        assert_is(cured(cz.read_series, given, "has several measures"), TABLE)


def test_a_long_table_is_widened_in_the_order_of_time(save):
    wide = TABLE.copy()
    wide.iloc[:9, 0] = np.nan
    long = wide.reset_index().melt("Date", var_name="stock").dropna()
    for given in (save(long.to_csv()), long):
        table = cured(lambda t: cz.community_tree(t, "correlations"), given, "long")
        assert_is(table, wide)
    with pytest.raises(ValueError, match="'a' has several rows for '2020-01-10'"):
        cz.read_series(pd.concat([long, long[:1]]), long=["Date", "stock", "value"])


def test_words_for_numbers(save):
    marks = TABLE > 0
    for words in ({True: "yes", False: "no"}, {True: "TRUE", False: "FALSE"}):
        assert_is(cz.read_series(save(marks.map(words.get).to_csv())), marks)
    path = save(marks.map({True: "agree", False: "not"}.get).to_csv())
    assert_is(cz.read_series(path, recode={"agree": 1, "not": 0}), marks)


@both
@pytest.mark.parametrize("form", ["{:.1%}", "${:.2f}"])
def test_dressed_numbers_are_no_labels(save, read, form):
    with pytest.raises(ValueError, match="line 2: the column 'c' holds"):
        read(save(TABLE.assign(c=TABLE.c.abs().map(form.format)).to_csv()))


def test_one_mark_is_a_gap_in_every_kind_of_table(save):
    nodes = save("id,age\nA,?\nB,4\nC,5\n", "nodes.csv")
    edges = save("from,to,w\nA,B,1\nB,?,2\nA,C,?\nB,C,3\n")
    graph, message = attempt(edges, weight="w", missing="?", nodes=nodes)
    assert (graph.size("weight"), "left out 2 rows" in message) == (4, True)
    assert dict(graph.nodes(data="age")) == {"A": None, "B": 4, "C": 5}
    matrix = save(",A,B,C\nA,0,1,?\nB,1,0,3\nC,?,3,0\n")
    assert edge_set(attempt(matrix, missing="?")[0]) == edge_set(graph)
    series = cured(
        cz.read_series, save(CSV.replace(f",{TABLE.c.iloc[5]},", ",?,", 1)), "'c'"
    )
    assert np.isnan(series.values).sum() == 1


@pytest.mark.parametrize("name", ["edges.csv", "nodes.csv"])
def test_an_encoding_is_for_the_file_that_needs_it(save, name):
    texts = {"edges.csv": "from,to\nZoë,Bo\n", "nodes.csv": "id,age\nZoë,4\nBo,5\n"}
    edges, nodes = (
        save(t.encode("cp1252" if n == name else "utf-8"), n) for n, t in texts.items()
    )
    assert f"{name}, line 2: the text is not UTF-8" in attempt(edges, nodes=nodes)[1]
    assert attempt(edges, nodes=nodes, encoding="cp1252")[0].nodes["Zoë"] == {"age": 4}


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
@pytest.mark.parametrize("extension", ["graphml", "gml", "gexf"])
def test_a_saved_graph_of_neighbours_keeps_its_null(tmp_path, capsys, kind, extension):
    graph = cz.neighbor_graph(kind(TWO))
    cz.write_graph(graph, path := tmp_path / f"graph.{extension}")
    for null in ("points", "auto"):
        tree = cz.community_tree(cz.read_graph(path), null, seed=1)
        assert tree.sizes == [50, 30] and "beyond one cloud" in str(tree)
        assert main([str(path), "--null", null, "--seed", "1"]) == 0
        assert "beyond one cloud" in capsys.readouterr().out


def test_the_command_saves_the_points_with_their_graph(tmp_path, capsys):
    np.savetxt(table := tmp_path / "points.txt", TWO)
    assert main([str(table), "--null", "points", "-o", f"{table}.graphml"]) == 0
    capsys.readouterr()
    assert main([f"{table}.graphml", "--pattern", "auto"]) == 0
    assert "beyond one cloud" in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore:Transforming to str index")
def test_cells_in_an_h5ad_file(tmp_path, capsys):
    obs = pd.DataFrame({"mine": np.repeat([*"abc"], [25, 25, 30])}, list(DAYS))
    adata = anndata.AnnData(obs=obs, obsm={"X_pca": TWO, "flat": TABLE.to_numpy()})
    with warnings.catch_warnings(action="ignore"):
        adata.write_h5ad(path := tmp_path / "cells.h5ad")
    assert np.array_equal(cz.read_points(path, part="flat").values, TABLE)
    assert main([str(path), "--initial", "mine", "--seed", "1"]) == 0
    assert "2 communities" in capsys.readouterr().out
    assert "significant_clusters" in attempt(path)[1]


@pytest.mark.parametrize(
    ("given", "cure"),
    [
        (pl.DataFrame(TWO).lazy(), "collect"),
        (TABLE.reset_index(), r"cz.read_points\(frame\)"),
    ],
)
def test_other_frames_are_told_what_to_pass(given, cure):
    with pytest.raises(TypeError, match=cure):
        cz.neighbor_graph(given)


@pytest.mark.parametrize("form", ["%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%Y-%m-%d"])
def test_prices_are_put_in_the_order_of_their_dates(save, form):
    prices = 50 * np.exp(TABLE.cumsum() / 50).set_axis(
        pd.to_datetime(DAYS).strftime(form)
    )
    long = (
        prices.reset_index()
        .melt("Date", var_name="stock")
        .sample(frac=1, random_state=1)
    )
    for frame in (prices.sample(frac=1, random_state=1), prices[::-1]):
        assert_is(
            cured(cz.read_series, save(frame.to_csv()), "levels"),
            prices.pct_change()[1:],
        )
    table = cured(cz.read_series, long, "long")
    assert_is(table, prices.pct_change()[1:][list(table.columns)])


@pytest.mark.parametrize("code", [-1, 7])
def test_a_code_just_off_a_scale(code):
    answers = pd.DataFrame(RNG.integers(1, 6, (N, 8))).add_prefix("q")
    coded = answers.copy()
    coded.iloc[:9, 4:] = code
    assert_is(
        cured(cz.read_series, coded, f"{code} repeats"), answers.where(coded != code)
    )


def test_words_at_the_ends_of_a_scale_are_not_offered_as_gaps(save):
    answers = pd.DataFrame(RNG.integers(1, 6, (N, 8))).add_prefix("q")
    answers.iloc[:3] = 1
    path = save(answers.replace({1: "Never", 5: "Always"}).to_csv(index=False))
    with pytest.raises(ValueError, match=r"line 2: .*columns \(--columns\)\.$"):
        cz.read_series(path)
    assert_is(cz.read_series(path, recode={"Never": 1, "Always": 5}), answers)


def test_a_series_that_is_mostly_one_mark_is_kept(save):
    late = TABLE.assign(c=TABLE.c[-9:])
    assert_is(cured(cz.read_series, save(late.to_csv(na_rep="ND")), "'ND'"), late)


def test_closing_statistics_and_a_header_of_wavelengths(save):
    assert_is(
        cz.read_points(save(pd.concat([TABLE, TABLE.describe()]).to_csv())), TABLE
    )
    spectra = pd.DataFrame(
        RNG.normal(size=(N, 9)), columns=map(str, 400 + 2.5 * np.arange(9))
    )
    assert_is(cz.read_points(save(spectra.to_csv(index=False))), spectra)


def test_a_column_of_vectors_gives_the_points(tmp_path):
    frame = pd.DataFrame({"text": list(DAYS), "vector": list(TWO)})
    frame.to_parquet(tmp_path / "t")
    for given in (frame, tmp_path / "t", pl.from_pandas(frame)):
        assert np.array_equal(cz.read_points(given).values, TWO)


def test_correlations_are_known_with_their_labels_in_a_column():
    series = RNG.normal(size=(300, 18)) + RNG.normal(size=(300, 3)).repeat(6, 1)
    matrix = pd.DataFrame(series + RNG.normal(size=(300, 1))).add_prefix("s").corr()
    labelled, expected = matrix.reset_index(), cz.community_tree(matrix, seed=1)
    assert len(expected.sizes) > 1
    for frame in (labelled, pl.from_pandas(labelled), pa.Table.from_pandas(matrix)):
        assert cz.community_tree(frame, seed=1).communities == expected.communities


def test_marks_trips_and_a_frame_of_nodes(save):
    marks = save(",A,B,C,D\nA,,x,,\nB,x,,x,\nC,,x,,\nD,,,,\n")
    assert "recode={'x': 1}" in attempt(marks)[1]
    assert attempt(marks, recode={"x": 1})[0].size() == 2
    trips = save("duration,start station id,end station id\n7,1,2\n2,2,3\n")
    nodes = pd.DataFrame({"id": [1, 2, 3], "docks": [9, 8, 7]})
    graph, _ = attempt(trips, nodes=nodes)
    assert dict(graph.nodes(data="docks")) == {"1": 9, "2": 8, "3": 7}
