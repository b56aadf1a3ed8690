"""Which clusters of cells are real? For AnnData objects, in scanpy's conventions."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ._intake.edges import make_network
from ._intake.measurements import Measurements, read_measurements, warn_of_embedding
from ._intake.points import neighbor_network
from ._results import CommunityTree
from ._support.checks import optional_module, some, warn, whole_number
from ._support.seeds import Seed
from .community import community_tree
from .nulls import Points

__all__ = ["significant_clusters"]


def significant_clusters(
    adata: Any,
    *,
    use_rep: str = "X_pca",
    initial: Any = None,
    key_added: str = "zmod",
    n_pcs: int | None = None,
    neighbors_key: str | None = None,
    shape: str = "unimodal",
    random_state: Seed = 0,
    **options: Any,
) -> CommunityTree:
    """Cluster the cells where ``sc.tl.leiden`` would, and test every split.

    Parameters
    ----------
    adata : AnnData
    use_rep : str
        The key in ``obsm`` of the cells' coordinates, or ``"X"``. Not ``"X_umap"`` or
        ``"X_tsne"``, which invent gaps.
    initial : str or partition, optional
        A column of ``obs`` with your own clusters, such as ``"leiden"``. Those that no
        test tells apart are merged.
    key_added : str
        The clusters go to ``obs[key_added]``, as categories, and a record of the test
        to ``uns[key_added]``. With `agreement`, ``obs`` also gets ``…_agreement``.
    n_pcs : int, optional
        How many coordinates to use. By default as many as ``sc.pp.neighbors`` did.
    neighbors_key : str, optional
        Where ``sc.pp.neighbors`` put its graph. If it has not run, one is built.
    shape : {"unimodal", "gaussian"}
        As in `canonz_nx.nulls.Points`.
    random_state : int, optional
        The seed. It may also be given as ``seed``.
    **options
        Of `community_tree`, such as `alpha`, `min_group_size` and `agreement`.

    Returns
    -------
    CommunityTree
        Its nodes are the ``obs_names``, if those are distinct.
    """
    pandas = optional_module("pandas", "anndata")
    if not all(hasattr(adata, name) for name in ("obs", "obsm", "obsp", "uns")):
        raise TypeError(
            f"Expected an AnnData object, not {type(adata).__name__}. For a table, use "
            "community_tree(neighbor_graph(X), 'points')."
        )
    if not isinstance(key_added, str) or not key_added or "/" in key_added:
        raise ValueError(f"key_added must be a word such as 'zmod', not {key_added!r}.")
    if neighbors_key is not None:
        _require_key(neighbors_key, adata.uns, "uns")
    neighbors = adata.uns.get(neighbors_key or "neighbors", {})
    used = dict(neighbors.get("params", {}))
    if used and (theirs := used.get("use_rep", "X_pca")) != use_rep:
        if "use_rep" in used and use_rep == "X_pca":
            warn(
                f"sc.pp.neighbors used {theirs!r}, and this test uses 'X_pca', which "
                "may still hold batch effects. To test the same, pass "
                f"use_rep={theirs!r}."
            )
        used = {}
    metric = "cosine" if used.get("metric") == "cosine" else "euclidean"
    points = _points(adata, use_rep, n_pcs or used.get("n_pcs") or None)
    null = Points(points, shape, metric=metric)
    graph = adata.obsp.get(neighbors.get("connectivities_key", "connectivities"))
    if graph is None or not used:
        network = neighbor_network(points, metric=metric)
    else:
        tails, heads = sparse.triu(abs(graph) + abs(graph.T), 1).nonzero()
        network = make_network(points.rows, tails, heads, "table")
    clusters = initial
    if isinstance(initial, str):
        _require_key(initial, adata.obs, "obs")
        clusters = adata.obs[initial].tolist()
    options = {"seed": random_state, **options, "initial": clusters}
    tree = community_tree(network, null, **options)

    names = list(map(str, range(len(tree.sizes))))
    adata.obs[key_added] = pandas.Categorical.from_codes(tree.labels, names)
    if tree.agreement is not None:
        adata.obs[f"{key_added}_agreement"] = tree.agreement
    elif f"{key_added}_agreement" in adata.obs:
        del adata.obs[f"{key_added}_agreement"]
    adata.uns.pop(f"{key_added}_colors", None)  # they are for other clusters
    params = {"use_rep": use_rep, "n_pcs": len(points.columns), "metric": metric}
    params |= {"shape": shape, "initial": initial if isinstance(initial, str) else None}
    adata.uns[key_added] = _record(tree, params)
    return tree


def _require_key(key: str, holder: Any, name: str, cure: str = "") -> None:
    if key not in holder:
        known = (
            f"It has {some(list(holder), 12)}."
            if len(holder.keys())
            else "It is empty."
        )
        raise ValueError(f"adata.{name} has no {key!r}. {known}{cure}")


def _points(adata: Any, use_rep: str, n_pcs: int | None) -> Measurements:
    if use_rep != "X":
        cure = " Run sc.pp.pca(adata) first, or name other coordinates with use_rep."
        _require_key(use_rep, adata.obsm, "obsm", cure)
    warn_of_embedding([use_rep])
    values = adata.X if use_rep == "X" else adata.obsm[use_rep]
    values = read_measurements(values, use_rep).values
    if n_pcs is not None and use_rep != "X":
        values = values[:, : whole_number("n_pcs", n_pcs, 1, values.shape[1])]
    points = read_measurements(values, use_rep)
    if adata.obs_names.is_unique:
        points = replace(points, rows=adata.obs_names.tolist())
    points.require_finite(use_rep)
    return points


def _record(tree: CommunityTree, params: dict[str, Any]) -> dict[str, Any]:
    """In types that an h5ad file holds, which None is not in every release."""
    seed = tree.seed if abs(tree.seed) < 2**63 else str(tree.seed)
    params = {**params, **tree.settings, "random_state": seed}
    record = {
        "params": {name: value for name, value in params.items() if value is not None},
        "pvalue": tree.pvalue,
        "effect_size": tree.splits[0].effect_size if tree.splits else np.nan,
        "answer": tree.answer,
        "methods": tree.methods,
        "version": tree.version,
    }
    if tree.initial_groups:
        record["initial_groups"] = {
            str(leaf): np.array(list(map(str, given)), object)
            for leaf, given in enumerate(tree.initial_groups)
        }
    if tree.group_agreement is not None:
        record["group_agreement"] = tree.group_agreement
    return record
