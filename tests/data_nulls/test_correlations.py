"""Groups of series, beyond one common factor."""

from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars
import pytest
from scipy import signal, special
from scipy.stats import binom
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score

import canonz_nx as cz
from canonz_nx._groups.series import factor, rotations
from canonz_nx._groups.series.rows import independent_runs
from canonz_nx._intake.correlations import read_correlations
from canonz_nx._intake.series import pairwise_correlations

TRUTH = np.arange(45) // 15


def returns(seed, strength=0.8, days=400):
    rng = np.random.default_rng(seed)
    market = np.outer(rng.normal(size=days), rng.uniform(0.6, 1, 45))
    table = market + strength * rng.normal(size=(days, 3))[:, TRUTH]
    names = [f"s{i}" for i in range(45)]
    return pd.DataFrame(table + rng.normal(size=(days, 45)), columns=names)


TABLE = returns(0)
MATRIX = TABLE.corr().to_numpy()


def groups(matrix, null="correlations", **options):
    return cz.community_tree(matrix, null, seed=1, **options)


def test_the_loadings_of_an_exact_factor():
    loadings = np.linspace(0, 0.9, 12)
    matrix = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    assert np.allclose(factor.fit_loadings(matrix), loadings, atol=2e-3)
    assert np.allclose(factor.residual(matrix, loadings), np.eye(12))


def test_blockiness_is_that_of_the_best_of_all_splits():
    left = MATRIX[10:20, 10:20]
    centring = np.eye(10) - 0.1
    sides = (
        np.isin(range(10), c) for n in range(1, 6) for c in combinations(range(10), n)
    )
    best = max(u @ left @ u / (u @ u) for u in (centring @ side for side in sides))
    top = np.linalg.eigvalsh(centring @ left @ centring)[-1]
    assert factor.blockiness(left, np.random.default_rng(0)) == pytest.approx(
        best / top
    )


def test_a_rotation_keeps_the_eigenvalues_and_the_factor(monkeypatch):
    monkeypatch.setattr(rotations, "unit_diagonal", lambda matrix: matrix)
    turned = rotations.Rotations(MATRIX, 0).array(np.random.default_rng(0))
    loadings = factor.fit_loadings(MATRIX)
    before, after = (factor.residual(m, loadings) for m in (MATRIX, turned))
    axis = loadings / np.sqrt(1 - loadings**2)
    assert np.allclose(np.linalg.eigvalsh(before), np.linalg.eigvalsh(after))
    assert axis @ before @ axis == pytest.approx(axis @ after @ axis)
    assert abs(np.corrcoef(np.triu(before, 1).flat, np.triu(after, 1).flat)[0, 1]) < 0.2


def with_gaps(table, share=0.3):
    return table.mask(np.random.default_rng(0).random(table.shape) < share)


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX.astype(np.float32),
        MATRIX.round(2),
        np.tril(MATRIX),
        MATRIX - np.eye(45),
        np.where(np.eye(45), np.nan, MATRIX),
        (TABLE * np.logspace(-4, 4, 45)).cov(),
        TABLE.corr().iloc[::-1],
        polars.DataFrame(MATRIX),
        with_gaps(TABLE).corr(),
        nx.from_numpy_array(MATRIX),
        igraph.Graph.Weighted_Adjacency(MATRIX, "undirected", loops=False),
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_a_matrix_in_any_form(matrix):
    assert adjusted_rand_score(TRUTH, groups(matrix).labels) == 1


def test_the_labels_are_the_nodes_and_the_matrix_is_unchanged():
    matrix = TABLE.cov()
    found = cz.significant_communities(matrix, "correlations", seed=1)
    assert set(TABLE.columns[:15]) in found and matrix.equals(TABLE.cov())


def test_an_indefinite_matrix_works():
    matrix = with_gaps(returns(1, 1.5, days=60), 0.2).corr()
    assert np.linalg.eigvalsh(matrix)[0] < -0.1
    assert adjusted_rand_score(TRUTH, groups(matrix).labels) == 1


def test_series_are_correlated_as_pandas_does():
    table = with_gaps(TABLE)
    assert np.allclose(pairwise_correlations(table.to_numpy()), table.corr())
    rounded = TABLE.round() + 1000
    assert np.allclose(
        read_correlations(rounded, None).matrix, rounded.corr("spearman")
    )


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.to_numpy(np.float32),
        polars.DataFrame(TABLE.to_numpy()),
        np.exp(3 * TABLE),
        TABLE > 0,
        with_gaps(TABLE),
        with_gaps(TABLE).fillna(np.inf),
        TABLE.sort_values("s0"),
        returns(1, 1.5, days=45),
        returns(1, 1.5, days=30),
    ],
    ids=lambda table: type(table).__name__,
)
def test_series_in_any_form(table):
    tree = groups(table)
    assert adjusted_rand_score(TRUTH, tree.labels) == 1
    assert f"rank correlations of 45 series of {len(table)} rows" in tree.methods


def test_series_that_never_overlap_are_placed_through_the_others():
    table = returns(0, days=1000)
    table.iloc[:500, ::3] = table.iloc[500:, 1::3] = np.nan
    assert adjusted_rand_score(TRUTH, groups(table).labels) == 1


def one_trait(rng):
    odds = 1.7 * (rng.normal(size=(1000, 1)) - rng.normal(0, 1.2, 40))
    return rng.random(odds.shape) < special.expit(odds)


def own_volatility(rng):
    swings = signal.lfilter([0.2], [1, -0.97], rng.normal(size=(400, 45)), axis=0)
    return returns(rng, 0) * np.exp(swings)


def late_starts(rng):
    table = returns(rng, 0, days=600)
    table.iloc[:150] += 2 * rng.normal(size=(150, 1))
    table.iloc[:300, :22] = np.nan
    return table


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize(
    "make",
    [
        lambda rng: rng.lognormal(size=(200, 60)),
        lambda rng: rng.lognormal(size=(40, 90)),
        lambda rng: rng.random((1000, 15)) < 0.1,
        lambda rng: rng.poisson(rng.uniform(0.05, 0.5, 80), (300, 80)),
        one_trait,
        own_volatility,
        late_starts,
    ],
)
def test_skewed_series_and_gaps_make_no_groups(make, bare):
    tables = (pd.DataFrame(make(np.random.default_rng(s))) for s in range(8))
    trees = (groups(table.corr() if bare else table, n_jobs=1) for table in tables)
    assert sum(len(tree.sizes) > 1 for tree in trees) <= 1


@pytest.mark.parametrize("n_rows", [40, 400])
def test_independent_series_of_any_law_have_the_spectrums_known_skewness(n_rows):
    tables = np.random.default_rng(0).lognormal(size=(30, 80, n_rows))
    ratios, deviations = np.transpose(
        [factor.spectrum_skewness(np.linalg.eigvalsh(np.corrcoef(t))) for t in tables]
    )
    assert ratios.mean() == pytest.approx(1, abs=0.04)
    assert 0.5 < ratios.std() / deviations.mean() < 2


def test_rows_are_judged_by_what_they_show():
    def n_runs(table, by_row=False):
        scores = read_correlations(table, None).scores
        runs = independent_runs(scores, by_row)
        return runs and (runs.run_of_row[-1] + 1, runs.scores.shape[1])

    assert n_runs(TABLE) == (400, 45)
    assert n_runs(TABLE.sort_values("s0")) == (24, 44)
    assert n_runs(signal.lfilter([1], [1, -0.4], TABLE, axis=0)) == (24, 45)
    assert n_runs(TABLE.cumsum()) is None
    assert n_runs(TABLE.cumsum(), by_row=True) == (400, 45)


def test_opposed_series_are_two_groups():
    signs = np.where(np.arange(45) < 20, 1, -1)
    assert groups((returns(2, 0) * signs).corr()).sizes == [25, 20]


@pytest.mark.parametrize("n", [2, 5, 8])
def test_a_few_series_are_one_group(n):
    assert groups(np.full((n, n), -0.1) + 1.1 * np.eye(n)).sizes == [n]
    assert groups(np.ones((n, n))).sizes == [n]


def test_given_clusters_are_pruned():
    tree = groups(MATRIX, initial=2 * TRUTH + np.arange(45) % 2)
    assert sorted(tree.merged) == [[0, 1], [2, 3], [4, 5]]
    assert groups(MATRIX, initial=np.arange(45) % 3).sizes == [45]


def test_groups_within_groups_are_levels():
    rng, fine = np.random.default_rng(0), np.arange(120) // 20
    table = 1.2 * rng.normal(size=(2, 1000))[fine // 3] + rng.normal(size=(120, 1000))
    table += 0.6 * rng.normal(size=(6, 1000))[fine] + rng.normal(size=1000)
    assert [len(level) for level in groups(np.corrcoef(table)).levels] == [2, 6]


NOISE = returns(3, 0).sub(returns(3, 0).mean(axis=1), axis=0).corr().to_numpy()


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.where(MATRIX > 0.35, MATRIX, 0), "thresholded"),
        (np.where(np.abs(NOISE) > 0.05, NOISE, 0), "thresholded"),
        (NOISE.clip(0).round(2), "cut off at 0"),
        (1 - MATRIX, "holds no correlations"),
        (np.where(np.eye(45), 0, 3 * MATRIX), "np.tanh"),
        (TABLE[:2], "only 2 rows"),
        (TABLE[["s0"]], "only one column"),
        (TABLE.assign(s3=1), "'s3' .a series that never changes"),
        (np.where(np.eye(45), 1, np.abs(TABLE[:45]) / 9), "not symmetric"),
        (TABLE.assign(s3=1).corr(), "'s3'. A series that never changes"),
        (
            np.where(MATRIX[1, 2] == MATRIX, np.nan, MATRIX),
            "NaN or infinity for 1 and 2",
        ),
        (nx.path_graph(4), "each edge's correlation"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_whole_matrix_of_correlations_is_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        groups(matrix)


def test_rows_must_be_the_matrixs_own():
    shuffled = with_gaps(TABLE, 0.05).iloc[:, ::-1]
    tree = groups(TABLE.corr(), cz.nulls.Correlations(shuffled), max_depth=1)
    assert adjusted_rand_score(TRUTH, tree.labels) == 1
    for table, matrix, message in (
        (TABLE.T, MATRIX, "does not give this matrix"),
        (returns(1, 0), MATRIX, "does not give this matrix"),
    ):
        with pytest.raises(ValueError, match=message):
            groups(matrix, cz.nulls.Correlations(table))
    with pytest.raises(ValueError, match="needs the rows"):
        groups(MATRIX, cz.nulls.Correlations(independent_rows=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("memory", "rows"), [(0, False), (0.9, False), (0, True), (0.4, True), (0.9, True)]
)
def test_one_factor_is_seldom_split(memory, rows):
    n_split = 0
    for seed in range(150):
        table = signal.lfilter([1], [1, -memory], returns(seed, 0), axis=0)
        n_split += (
            len(groups(table if rows else np.corrcoef(table.T), n_jobs=1).sizes) > 1
        )
    assert n_split <= binom.isf(1e-3, 150, 0.01)


def test_the_five_traits(data):
    table = pd.read_csv(data / "bfi_answers.csv")
    table[["A1", "C4", "C5", "E1", "E2", "O2", "O5"]] *= -1
    for ordered in (table, table.sort_values(list(table))):
        labels = groups(ordered).labels
        assert adjusted_mutual_info_score([item[0] for item in table], labels) == 1


@pytest.mark.parametrize("rows", [False, True])
def test_a_total_among_the_series_splits_nothing(rows):
    tables = [returns(seed, 0).iloc[:, :20] for seed in range(6)]
    tables = [table.assign(total=table.sum(axis=1)) for table in tables]
    trees = (
        groups(t.corr(), cz.nulls.Correlations(t if rows else None)) for t in tables
    )
    assert sum(len(tree.sizes) > 1 for tree in trees) <= 1


def test_items_that_differ_in_their_means_or_gaps_are_one_trait():
    rng = np.random.default_rng(0)
    trait = 0.8 * rng.normal(size=(1000, 1)) + 0.6 * rng.normal(size=(1000, 20))
    scale = np.rint(3 + 1.3 * (trait + np.linspace(-1, 1, 20))).clip(1, 5)
    trait[:500, :10] = np.nan
    for table in map(pd.DataFrame, (scale, trait)):
        assert groups(table.corr(), cz.nulls.Correlations(table)).sizes == [20]


def test_a_part_whose_series_all_fit_another_better_is_no_group():
    rng = np.random.default_rng(0)
    table = rng.normal(size=(2000, 1)) + rng.normal(size=(2000, 40))
    table[:, :3] += 0.25 * rng.normal(size=(2000, 1))  # a faint bond between three
    null = cz.nulls.Correlations().fit(np.corrcoef(table.T))
    labels, family = (np.arange(40) < 3).astype(np.int32), np.zeros(2, np.int32)
    assert not null.on_groups(None).settled(labels, family, 3).any()


@pytest.mark.parametrize("k", [2, 3, 4, 6])
def test_a_few_equal_groups_are_found_in_a_bare_matrix(k):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        own = 0.6 * rng.normal(size=(500, k)).repeat(15, axis=1)
        table = rng.normal(size=(500, 1)) + own + rng.normal(size=own.shape)
        assert groups(np.corrcoef(table.T)).sizes == [15] * k


@pytest.mark.parametrize("bare", [False, True])
def test_three_groups_of_shares_that_move_against_each_other(bare):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        logs = rng.normal(0, 0.8, (400, 3))[:, TRUTH] + rng.normal(0, 0.6, (400, 45))
        counts = rng.poisson(np.exp(logs + rng.normal(1, 1, 45)))
        shares = pd.DataFrame(np.log1p(1e4 * counts / counts.sum(axis=1)[:, None]))
        labels = groups(shares.corr() if bare else shares).labels
        assert adjusted_rand_score(TRUTH, labels) > 0.85


@pytest.mark.parametrize("k", [2, 3])
def test_the_bunches_are_the_best_of_all_divisions(k):
    values = np.sort(np.random.default_rng(k).normal(size=12))
    values -= values.mean()

    def gain(parts):
        within = sum(np.sum((part - part.mean()) ** 2) for part in parts)
        labels = sum(len(part) * np.log(len(part) / 12) for part in parts) / 12
        return labels - np.log(within / (values @ values)) / 2

    divisions = (np.split(values, cuts) for cuts in combinations(range(12), k - 1))
    best = max(gain(parts) for parts in divisions if min(map(len, parts)) > 1)
    assert factor.bunches(values[::-1], k)[0] == pytest.approx(best)


def test_padding_in_place_of_gaps_gets_a_caution():
    table = returns(0, 0)
    table.iloc[:100, :2] = 0
    assert "The series 's0', 's1' begin or end" in groups(table).cautions[0]
    assert not groups(TABLE.round().sort_values("s0")).cautions
