"""What a release offered keeps working, and what it stored opens whole."""

import io
import json
import pickle
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from manual import run_example
from oracles import adjacency, dense_score

import canonz_nx as cz
from canonz_nx.cli import main

RELEASES = sorted((Path(__file__).parent / "releases").glob("[0-9]*"))
# These also listed their flags, and pickled fitted nulls among their results.
FIRST_RELEASES = RELEASES[:2]
with_first_releases = pytest.mark.parametrize(
    "release", FIRST_RELEASES, ids=lambda folder: folder.name
)
# These say who wrote a record and in what words, not what was found.
WORDING = {"canonz_nx_version", "question", "answer"}


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def stored(release):
    return pickle.loads((release / "objects.pickle").read_bytes())


def assert_holds(now, then):
    """Every value of the older record is in the newer one."""
    if isinstance(then, dict):
        for key in then.keys() - WORDING:
            assert_holds(now[key], then[key])
        assert then.keys() <= now.keys()
    elif isinstance(then, list):
        for new, old in zip(now, then, strict=True):
            assert_holds(new, old)
    else:
        assert now == (pytest.approx(then, abs=1e-12) if type(then) is float else then)


def n_rows(record):
    """A row for each test of a scan, and otherwise for each node."""
    return len(record.get("results") or record.get("partition", record)["nodes"])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "examples",
    [
        pytest.param(examples, id=f"{folder.name}-{Path(page).stem}")
        for folder in RELEASES
        for page, examples in read_json(folder / "examples.json").items()
    ],
)
def test_the_examples_of_its_manual_still_run(examples, tmp_path, monkeypatch, capsys):
    """With their own assertions. What they print may have been corrected since."""
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, code in examples:
        run_example(language, code, namespace, capsys)


@with_first_releases
def test_flags_are_still_offered(release, capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    assert set(read_json(release / "interface.json")["flags"]) <= flags


def test_pickled_results_give_their_stored_records(release, stored):
    for name, record in read_json(release / "objects.json").items():
        for result in (stored[name], pickle.loads(pickle.dumps(stored[name]))):
            assert_holds(result.to_dict(), record)
            assert "<table>" in result._repr_html_()
            assert len(result.to_pandas()) == n_rows(record)


def test_a_pickled_result_can_be_put_to_use(stored, karate):
    result, P = stored["result"], cz.nulls.Configuration().fit(karate).probabilities()
    for found in (result.partition, stored["partition"], stored["scan"][1].partition):
        exact = dense_score(adjacency(karate), P, found.pattern, found.labels)
        assert cz.zmodularity(karate, found, found.pattern) == pytest.approx(exact)
        assert found.score == pytest.approx(exact)
    result.annotate(karate)
    assert karate.graph["zmod_pvalue"] == 0.025
    assert result.pvalue_interval.high == pytest.approx(0.0902511)
    assert len(result.plot().axes) == 4
    assert stored["scan"].plot().has_data()


@with_first_releases
@pytest.mark.parametrize("name", ["configuration", "rdpg", "gravity", "known_groups"])
def test_a_pickled_null_still_tests_and_samples(stored, karate, name):
    null = stored[name]
    result = cz.significance(karate, stored["pattern"], null, n_samples=5, seed=1)
    found, P = result.partition, null.probabilities()
    exact = dense_score(adjacency(karate), P, found.pattern, found.labels)
    assert result.statistic == pytest.approx(exact)
    assert null.expected_degrees() == pytest.approx(P.sum(axis=1))
    assert list(null.sample(seed=1)) == list(karate)


@with_first_releases
def test_a_pickled_model_and_pattern_are_what_they_were(stored, karate):
    refitted = stored["model"].fit(karate).probabilities()
    assert np.allclose(refitted, stored["rdpg"].probabilities(), atol=1e-4)
    assert stored["pattern"] == cz.patterns.core_periphery(2)
    assert stored["pattern"].roles == cz.patterns.core_periphery(2).roles


def test_a_stored_record_holds_what_repeats_its_question(release, karate):
    record = read_json(release / "objects.json")["result"]
    found = record["partition"]
    options = {k: record[k] for k in ("n_samples", "sampler", "alternative", "seed")}
    again = cz.significance(
        karate, found["pattern"]["name"], found["null"], **found["settings"], **options
    )
    assert again.statistic == pytest.approx(record["statistic"])
    assert again.to_dict().keys() >= record.keys()


@pytest.mark.parametrize(
    "path",
    [
        p
        for r in RELEASES
        for p in sorted(r.iterdir())
        if p.stem in ("annotated", "tree")
    ],
    ids=lambda path: f"{path.parent.name}-{path.name}",
)
def test_annotated_files_open_whole(path, karate, tmp_path):
    stored = pickle.loads(path.with_name("objects.pickle").read_bytes())
    stored["tree" if path.stem == "tree" else "result"].annotate(karate)
    expected = nx.relabel_nodes(karate, str)
    if path.suffix == ".csv":
        nx.write_edgelist(karate, tmp_path / "edges.txt", data=False)
        graph = cz.read_graph(tmp_path / "edges.txt", nodes=path)
    else:
        graph = cz.read_graph(path)
        assert graph.graph == expected.graph
        assert nx.utils.edges_equal(graph.edges(data=True), expected.edges(data=True))
    assert dict(graph.nodes) == dict(expected.nodes)
    if path.stem == "annotated":
        record = read_json(path.with_name("objects.json"))["result"]
        assert cz.zmodularity(graph, "zmod_role") == pytest.approx(record["statistic"])


@pytest.mark.parametrize(
    ("name", "result", "pattern"),
    [
        ("configuration", "result", 2),
        ("weighted_configuration", "weighted", 2),
        ("directed_configuration", "directed", "cycle(3)"),
        ("same_edges", None, 2),
    ],
)
def test_a_pickled_null_acts_as_a_new_fit_does(karate, name, result, pattern):
    stored = pickle.loads((RELEASES[1] / "objects.pickle").read_bytes())
    null, graph = stored[name], stored["digraph"] if "directed" in name else karate
    options = {"weight": null.weighting and "weight", "seed": 1}
    old, new = (
        cz.significance(graph, pattern, given, n_samples=39, **options)
        for given in (null, null.name)
    )
    assert_holds(old.to_dict(), new.to_dict())
    if result:
        if not null.weighting:  # weighted scores were corrected since
            assert old.statistic == pytest.approx(stored[result].statistic)
        old, new = (cz.community_tree(graph, n, **options) for n in (null, null.name))
        assert_holds(old.to_dict(), new.to_dict())


NULLS = RELEASES[2] / "nulls.pickle"


@pytest.mark.parametrize("name", pickle.loads(NULLS.read_bytes())["nulls"])
def test_every_kind_of_pickled_null_acts_as_a_new_fit_does(name):
    stored = pickle.loads(NULLS.read_bytes())
    case = stored["nulls"][name]
    graph, weight = stored["graphs"][case["graph"]], case["weight"]
    fresh = case["model"].fit(graph, weight=weight)
    if name == "gravity":  # that release took the table for so small a graph
        fresh = cz.nulls.Gravity(table=True).fit(graph)
    options = {"weight": weight, "seed": 1}

    def answer(null):
        if name in ("points", "correlations"):
            return cz.community_tree(graph, null, **options).pvalue
        sample = null.sample(seed=1)
        assert list(sample) == list(graph)
        assert nx.is_weighted(sample) == (weight is not None)
        return cz.significance(graph, 2, null, n_samples=3, **options).statistic

    for null in case["fitted"], pickle.loads(pickle.dumps(case["fitted"])):
        assert answer(null) == pytest.approx(answer(fresh))


def classes_named_by(thing):
    """The package's own classes and functions that a pickle of it names."""
    names = set()

    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            names.add(f"{module}.{name}")
            return super().find_class(module, name)

    Reader(io.BytesIO(pickle.dumps(thing))).load()
    return {name for name in names if name.startswith("canonz_nx")}


def test_new_pickles_name_no_private_class(stored):
    old = pickle.loads(NULLS.read_bytes())
    fits = [
        case["model"].fit(old["graphs"][case["graph"]], weight=case["weight"])
        for name, case in old["nulls"].items()
        if name != "correlations"  # that model holds the user's table
    ]
    for null in fits:
        assert null.weighting is None or null.weighting.observed.any()  # now cached
    results = [each for each in stored.values() if hasattr(each, "to_dict")]
    names = classes_named_by([results, fits])
    assert {"canonz_nx.Partition", "canonz_nx.nulls.FittedSigned"} <= names
    public = r"canonz_nx(\.nulls|\.patterns)?\.[A-Z]\w+"
    assert [name for name in names if not re.fullmatch(public, name)] == []


def test_a_pickle_of_a_later_format_is_refused(stored):
    found = stored["partition"]
    with pytest.raises(ValueError, match=r"format version 2.*Upgrade"):
        found.__setstate__(found.__getstate__() | {"format_version": 2})


def test_a_stored_checkpoint_goes_on_to_the_same_numbers(karate, tmp_path):
    path = tmp_path / "run.checkpoint"
    path.write_bytes(before := (RELEASES[2] / path.name).read_bytes())
    resumed, fresh = (
        cz.significance(karate, 3, n_samples=29, seed=1, checkpoint=checkpoint)
        for checkpoint in (path, None)
    )
    assert resumed.null_distribution == pytest.approx(fresh.null_distribution)
    assert path.read_bytes().startswith(before)
    assert len(path.read_bytes().splitlines()) == len(before.splitlines()) + 10
