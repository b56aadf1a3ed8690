"""A run that is cut off goes on to the same numbers, and no other run may."""

import json
import subprocess
import sys
import time

import networkx as nx
import pytest

import canonz_nx as cz

QUICK = {"n_samples": 12, "restarts": 1, "seed": 1}


class Model:
    """Counts its graphs, and is interrupted after `most`."""

    def __init__(self, most=None, n_edges=78):
        self.most, self.n_edges, self.calls = most, n_edges, 0

    def __call__(self, G, seed):
        if self.calls == self.most:
            raise KeyboardInterrupt
        self.calls += 1
        return nx.gnm_random_graph(34, self.n_edges, seed)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("call", ["significance", "given", "scan"])
def test_an_interrupted_run_goes_on_with_its_drawn_seed(karate, path, call, n_jobs):
    def run(model, **options):
        null, options = cz.nulls.Simulated(model), QUICK | {"seed": None} | options
        if call == "given":
            return cz.partition_significance(
                karate, "club", None, null, origin="independent", **options
            )
        if call == "scan":
            return cz.scan(karate, 2, ["configuration", null], **options)
        return cz.significance(karate, 2, null, **options)

    with pytest.raises(KeyboardInterrupt):
        run(Model(most=8), checkpoint=path, n_jobs=1)
    resumed = run(model := Model(), checkpoint=path, n_jobs=n_jobs)
    assert model.calls == 12 - 8 + 2  # the first and the last are made again
    seed = (resumed[0] if call == "scan" else resumed).seed
    assert resumed.to_dict() == run(Model(), seed=seed).to_dict()
    whole = path.read_bytes()
    assert run(model := Model(), checkpoint=path).to_dict() == resumed.to_dict()
    assert (model.calls, path.read_bytes()) == (2, whole)


def test_a_file_cut_anywhere_costs_only_what_was_cut(karate, path):
    def run():
        null = cz.nulls.Simulated(model := Model())
        result = cz.significance(karate, 2, null, n_jobs=1, checkpoint=path, **QUICK)
        return result.to_dict(), model.calls

    expected, whole = run()[0], path.read_bytes()
    for length in (*range(0, len(whole), 53), 31, len(whole) - 1):
        path.write_bytes(whole[:length] + b"\0" * (length % 2 * 9 * (length > 31)))
        n_kept = max(0, whole[:length].count(b"\n") - 2)
        assert run() == (expected, 12 - n_kept + min(n_kept, 2))
        assert path.read_bytes() == whole


def test_a_changed_digit_is_not_believed(karate, path):
    expected = cz.significance(karate, checkpoint=path, **QUICK)
    score = repr(float(expected.null_distribution[5])).encode()
    assert score in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(score, b"9" + score))
    assert (
        cz.significance(karate, checkpoint=path, **QUICK).to_dict()
        == expected.to_dict()
    )


@pytest.mark.parametrize(
    "change", [{"n_samples": 30}, {"n_samples": 5}, {"stop_after": 2}]
)
def test_the_number_of_draws_may_change(karate, path, change):
    cz.significance(karate, "bipartite", checkpoint=path, **QUICK)
    resumed = cz.significance(karate, "bipartite", checkpoint=path, **QUICK | change)
    fresh = cz.significance(karate, "bipartite", **QUICK | change)
    assert resumed.to_dict() == fresh.to_dict()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"G": nx.gnm_random_graph(34, 78, seed=1)}, "another graph"),
        ({"weight": "weight"}, "another graph"),
        ({"seed": 2}, r"another seed \(1, and now 2\)"),
        ({"pattern": 3}, "another pattern"),
        ({"null": "erdos_renyi"}, "another null"),
        ({"sampler": "bernoulli"}, "another sampler"),
        ({"alternative": "less"}, "another alternative"),
        ({"restarts": 2}, "another search"),
        ({"fixed": {0: 0}}, "another partition"),
    ],
)
def test_another_question_is_refused(karate, path, change, cause):
    options = {"G": karate, "checkpoint": path, **QUICK}
    cz.significance(**options)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=cause):
        cz.significance(**options | change)
    assert path.read_bytes() == before


def test_another_function_or_call_is_refused(karate, path):
    one, other = (cz.nulls.Simulated(Model(n_edges=m)) for m in (78, 79))
    cz.significance(karate, 2, one, checkpoint=path, **QUICK)
    with pytest.raises(ValueError, match="holds other draws"):
        cz.significance(karate, 2, other, checkpoint=path, **QUICK)
    with pytest.raises(ValueError, match="another number of tests"):
        cz.scan(karate, [2, 3], one, checkpoint=path, **QUICK)


def test_no_other_file_is_touched(karate, path):
    path.write_text("my data\n")
    with pytest.raises(ValueError, match="is not a checkpoint"):
        cz.significance(karate, checkpoint=path)
    assert path.read_text() == "my data\n"
    with pytest.raises(FileNotFoundError, match="folder does not exist"):
        cz.significance(karate, checkpoint=path.parent / "absent" / "file")
    with pytest.raises(TypeError, match="path of a file"):
        cz.significance(karate, checkpoint=True)


@pytest.mark.slow
def test_a_killed_command_has_told_its_seed_and_goes_on(path, karate, tmp_path):
    command = [sys.executable, "-m", "canonz_nx", "-n", "3000", "--checkpoint", path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as first:
        seed = int(first.stderr.readline().split()[-1].rstrip("."))
        while first.poll() is None and not (
            path.exists() and path.stat().st_size > 2000
        ):
            time.sleep(0.005)
        first.kill()
    assert 2 < path.read_bytes().count(b"\n") < 3000
    saved = tmp_path / "saved.json"
    printed = subprocess.check_output([*command, "--json", "--save", saved])
    expected = cz.significance(karate, n_samples=3000, seed=seed).null_distribution
    for result in (cz.load_result(json.loads(printed)), cz.load_result(saved)):
        assert result.null_distribution.tolist() == expected.tolist()


def test_a_second_run_is_refused_while_the_first_has_the_file(karate, path):
    second = [sys.executable, "-m", "canonz_nx", "-n", "5", "--checkpoint", path]
    refusals = []

    def model(G, seed):
        if not refusals:
            refusals.append(subprocess.run(second, capture_output=True, text=True))
            with pytest.raises(ValueError, match="in use by another run"):
                cz.scan(karate, checkpoint=path)
        return Model()(G, seed)

    def run(function, **options):
        null = cz.nulls.Simulated(function)
        return cz.significance(karate, 2, null, n_jobs=1, **QUICK, **options)

    first = run(model, checkpoint=path).null_distribution.tolist()
    assert refusals[0].returncode and "in use by another run" in refusals[0].stderr
    assert run(model, checkpoint=path).null_distribution.tolist() == first
    assert run(model).null_distribution.tolist() == first


def test_a_file_that_two_runs_wrote_at_once_is_refused(karate, path, tmp_path):
    other = tmp_path / "other"
    cz.significance(karate, checkpoint=path, **QUICK)
    cz.significance(karate, checkpoint=other, **QUICK | {"seed": 2})
    mine, theirs = (file.read_bytes().splitlines(True) for file in (path, other))
    path.write_bytes(b"".join([*mine[:6], theirs[6], *mine[6:]]))
    with pytest.raises(ValueError, match="mixes the draws of two runs"):
        cz.significance(karate, checkpoint=path, **QUICK)
