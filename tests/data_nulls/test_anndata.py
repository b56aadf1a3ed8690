"""Clusters of cells, in scanpy's conventions."""

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score
from sklearn.neighbors import kneighbors_graph

import canonz_nx as cz

RNG, TRUTH = np.random.default_rng(0), np.arange(90) // 45
POINTS = pd.DataFrame(RNG.normal(size=(90, 3)) + 8 * TRUTH[:, None])
NAMED, NOISE = POINTS.rename(index="cell {}".format), RNG.normal(size=(90, 3))


def cells():
    obs = pd.DataFrame({"mine": 2 * TRUTH + np.arange(90) % 2}, index=NAMED.index)
    return anndata.AnnData(obs=obs, obsm={"X_pca": POINTS.to_numpy()})


def test_a_second_run_leaves_nothing_of_the_first():
    adata = cells()
    cz.anndata.significant_clusters(adata, initial="mine", agreement=2)
    assert (adata.obs["zmod_agreement"] == 1).all()
    adata.uns["zmod_colors"] = ["red"]
    tree = cz.anndata.significant_clusters(adata, seed=5)
    assert list(adata.obs) == ["mine", "zmod"] and list(adata.uns) == ["zmod"]
    assert adata.uns["zmod"]["params"]["random_state"] == 5
    assert tree.nodes == list(NAMED.index) and "initial_groups" not in adata.uns["zmod"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"use_rep": "X_scvi"}, "It has 'X_pca'"),
        ({"initial": "leiden"}, "It has 'mine'"),
        ({"n_pcs": 9}, "at most 3"),
        ({"layer": "counts"}, "layers has no 'counts'"),
        ({"restrict_to": ("mine", [9])}, "No cell has 9"),
        ({"alpha": 2}, "alpha"),
    ],
)
def test_a_refusal_leaves_the_cells_as_they_were(options, message):
    adata = cells()
    with pytest.raises(ValueError, match=message):
        cz.anndata.significant_clusters(adata, **options)
    assert list(adata.obs) == ["mine"] and not adata.uns


def with_graph(adata, points, **params):
    """As sc.pp.neighbors leaves it."""
    metric = params.setdefault("metric", "euclidean")
    adata.obsp["connectivities"] = kneighbors_graph(points, 14, metric=metric)
    adata.uns["neighbors"] = {"params": params}
    return adata


def found(adata, **options):
    cz.anndata.significant_clusters(adata, **options)
    return adjusted_rand_score(TRUTH, adata.obs["zmod"])


def with_batches():
    """Its components hold only a batch effect, and X only the two types."""
    adata = anndata.AnnData(POINTS.to_numpy(), obs=cells().obs)
    adata.obsm["X_pca"] = NOISE + 9 * (np.arange(90) % 2)[:, None]
    return adata


@pytest.mark.parametrize(
    "params", [{}, {"n_pcs": 0}, {"n_pcs": 2}, {"use_rep": "X"}, {"use_rep": "X_scvi"}]
)
def test_what_the_graph_was_built_from_is_tested(params):
    adata = with_graph(with_batches(), POINTS, **params)
    adata.obsm["X_scvi"] = adata.X
    assert found(adata) == 1
    assert adata.uns["zmod"]["params"]["use_rep"] == params.get("use_rep", "X")
    assert abs(found(adata, use_rep="X_pca")) < 0.1 and adata.obs["zmod"].nunique() == 2


def test_variables_that_were_dropped_after_the_graph_change_nothing():
    adata = anndata.AnnData(NOISE, obsm={"X_pca": POINTS.to_numpy()})
    assert found(with_graph(adata, POINTS)) == 1


def test_a_layer_or_x_on_request():
    adata = with_batches()
    assert found(adata, n_pcs=0) == 1
    adata.layers["mine"], adata.X = adata.X.copy(), NOISE
    assert found(adata, layer="mine") == 1


@pytest.mark.parametrize("shift", [np.ones(12), np.eye(12)[0]])
def test_the_correlation_sees_all_but_a_common_shift(shift):
    points = np.random.default_rng(2).normal(size=(90, 12)) + 20 * np.outer(
        TRUTH - 0.5, shift
    )
    adata = anndata.AnnData(obs=cells().obs, obsm={"X_pca": points})
    agreement = found(with_graph(adata, points, metric="correlation"))
    assert adata.obs["zmod"].nunique() == 1 if shift.all() else agreement == 1


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"metric": "manhattan"}, "the metric 'manhattan'"),
        ({"bbknn": {"trim": 60}}, "BBKNN corrects the graph"),
        ({"use_rep": "X_umap"}, "invent gaps"),
        ({}, "does not join the nearest cells in 'X_pca'"),
        ({"n_pcs": 20}, "Run sc.pp.neighbors again"),
    ],
)
def test_a_graph_without_coordinates_is_refused_with_a_cure(params, message):
    adata = with_graph(cells(), NOISE, **params)
    with pytest.raises(ValueError, match=message):
        cz.anndata.significant_clusters(adata)
    assert found(adata, use_rep="X_pca") == 1


@pytest.mark.filterwarnings("ignore:Transforming to str index")  # of old anndata
def test_a_copy_and_a_restriction():
    adata = cells()
    adata.obs["kind"] = ["rare", None, *["common"] * 88]
    options = {"restrict_to": ("kind", ["common"]), "initial": "mine", "agreement": 1}
    copy = cz.anndata.significant_clusters(adata, copy=True, **options)
    assert list(adata.obs) == ["mine", "kind"] and not adata.uns
    counts = copy.obs["zmod_R"].value_counts().to_dict()
    assert counts == {"common,0": 45, "common,1": 43, "rare": 1}
    assert copy.obs["zmod_R_agreement"].isna().sum() == 2


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_cells_that_are_backed_by_a_file(form, tmp_path):
    adata = anndata.AnnData(form(POINTS.to_numpy()), obs=cells().obs)
    with_graph(adata, POINTS).write_h5ad(tmp_path / "cells.h5ad")
    backed = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    assert found(backed) == 1
    assert not cz.anndata.significant_clusters(backed, copy=True).isbacked
    with pytest.raises(ValueError, match="restrict_to="):
        cz.anndata.significant_clusters(backed[:50])
    backed.file.close()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("n_variables", "options", "rep"),
    [
        (50, {}, "X"),
        (51, {}, "X_pca"),
        (51, {"n_pcs": 0}, "X"),
        (51, {"n_pcs": 4, "metric": "correlation"}, "X_pca"),
    ],
)
def test_the_coordinates_are_those_that_scanpy_takes(n_variables, options, rep):
    import scanpy

    noise = np.random.default_rng(0).normal(size=(90, n_variables))
    adata = anndata.AnnData(noise + 3 * TRUTH[:, None])
    adata.layers["other"] = noise + 3 * (np.arange(90) % 2)[:, None]
    scanpy.pp.pca(adata, 10, layer="other")
    scanpy.pp.neighbors(adata, **options)
    assert (found(adata) == 1) == (rep == "X")
    assert adata.uns["zmod"]["params"]["use_rep"] == rep


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")  # scanpy and its own libraries have many
def test_with_scanpy(tmp_path):
    import scanpy

    adata = scanpy.datasets.pbmc68k_reduced()
    scanpy.tl.leiden(adata, resolution=2, flavor="igraph", n_iterations=2)
    cz.anndata.significant_clusters(adata, initial="leiden")
    obs = adata.obs
    assert (obs.groupby("leiden")["zmod"].nunique() == 1).all()
    assert 4 <= obs["zmod"].nunique() < obs["leiden"].nunique() - 3
    assert adjusted_mutual_info_score(obs["bulk_labels"], obs["zmod"]) > 0.5
    ax = scanpy.pl.umap(adata, color="zmod", show=False)
    assert len(ax.get_legend().get_texts()) == obs["zmod"].nunique()
    adata.write_h5ad(tmp_path / "cells.h5ad")
    back = scanpy.read_h5ad(tmp_path / "cells.h5ad")
    assert back.obs["zmod"].equals(adata.obs["zmod"])
    assert back.uns["zmod"]["methods"] == adata.uns["zmod"]["methods"]
    merged = back.uns["zmod"]["initial_groups"]["0"]
    assert set(merged) == set(obs["leiden"][obs["zmod"] == "0"])
    with pytest.warns(UserWarning, match="invent gaps"):
        cz.anndata.significant_clusters(adata[:100].copy(), use_rep="X_umap")
