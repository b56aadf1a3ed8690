"""Which clusters of cells are real? For AnnData objects, in scanpy's conventions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ._intake.from_anndata import Cells, Source, read_cells, require_key
from ._results import CommunityTree
from ._support.arrays import Bools
from ._support.checks import flag, optional_module, some
from ._support.seeds import Seed
from .community import community_tree
from .nulls import Points

__all__ = ["significant_clusters"]


def significant_clusters(
    adata: Any,
    *,
    use_rep: str | None = None,
    initial: Any = None,
    key_added: str = "zmod",
    n_pcs: int | None = None,
    layer: str | None = None,
    neighbors_key: str | None = None,
    restrict_to: tuple[str, Sequence[Any]] | None = None,
    shape: str = "unimodal",
    random_state: Seed = 0,
    copy: bool = False,
    **options: Any,
) -> Any:
    """Cluster the cells where ``sc.tl.leiden`` would, and test every split.

    It tests the coordinates from which ``sc.pp.neighbors`` built its graph, in that
    graph's metric. A graph without such coordinates, as from BBKNN, is refused.

    Parameters
    ----------
    adata : AnnData
        It may be backed by a file.
    use_rep : str, optional
        Other coordinates: their key in ``obsm``, or ``"X"``. Not ``"X_umap"`` or
        ``"X_tsne"``, which invent gaps. Without a graph, the default is ``"X_pca"``.
    initial : str or partition, optional
        A column of ``obs`` with your own clusters, such as ``"leiden"``. Those that no
        test tells apart are merged.
    key_added : str
        The clusters go to ``obs[key_added]``, as categories, and a record of the test
        to ``uns[key_added]``. With `agreement`, ``obs`` also gets ``…_agreement``.
    n_pcs : int, optional
        How many coordinates to use. By default as many as ``sc.pp.neighbors`` did. As
        there, 0 means ``X``.
    layer : str, optional
        A key of ``layers``, whose values are the coordinates.
    neighbors_key : str, optional
        Where ``sc.pp.neighbors`` put its graph. If it has not run, one is built.
    restrict_to : (str, sequence), optional
        A column of ``obs``, and the categories whose cells are to be clustered. As in
        scanpy, the others keep their category, and the default key gets ``_R``.
    shape : {"unimodal", "gaussian"}
        As in `canonz_nx.nulls.Points`.
    random_state : int, optional
        The seed. It may also be given as ``seed``.
    copy : bool
        Whether to leave `adata` as it is, and return a copy with the clusters.
    **options
        Of `community_tree`, such as `alpha`, `min_group_size` and `agreement`.

    Returns
    -------
    CommunityTree
        Its nodes are the ``obs_names``, if those are distinct. With `copy`, the AnnData
        comes in its place.
    """
    if not all(hasattr(adata, name) for name in ("obs", "obsm", "obsp", "uns")):
        raise TypeError(
            f"Expected an AnnData object, not {type(adata).__name__}. For a table, use "
            "community_tree(neighbor_graph(X), 'points')."
        )
    if not isinstance(key_added, str) or not key_added or "/" in key_added:
        raise ValueError(f"key_added must be a word such as 'zmod', not {key_added!r}.")
    if adata.isbacked and adata.is_view:
        raise ValueError(
            "A view of backed cells cannot hold clusters. Pass them all with "
            "restrict_to=, or the view's to_memory()."
        )
    flag("copy", copy)
    cells = read_cells(adata, Source(use_rep, n_pcs, layer), neighbors_key)
    chosen = _chosen(adata, restrict_to)
    clusters = initial
    if isinstance(initial, str):
        require_key(initial, adata.obs, "obs")
        clusters = adata.obs[initial][chosen].tolist()
    if restrict_to is not None:
        cells = _only(cells, chosen)
        key_added += "_R" * (key_added == "zmod")
    options = {"seed": random_state, **options, "initial": clusters}
    tree = _tree(cells, shape, options)

    if copy:
        adata = adata.to_memory(copy=True) if adata.isbacked else adata.copy()
    _annotate(adata, key_added, tree, chosen, restrict_to)
    params = cells.source._asdict() | {"n_pcs": len(cells.points.columns)}
    params |= {"metric": cells.metric, "shape": shape}
    params["initial"] = initial if isinstance(initial, str) else None
    adata.uns[key_added] = _record(tree, params)
    return adata if copy else tree


def _chosen(adata: Any, restrict_to: Any) -> Bools:
    """Which cells are to be clustered."""
    if restrict_to is None:
        return np.ones(adata.n_obs, bool)
    is_pair = isinstance(restrict_to, tuple | list) and len(restrict_to) == 2
    if not is_pair or np.ndim(restrict_to[1]) != 1 or not len(restrict_to[1]):
        raise TypeError(
            "restrict_to must be a column and a list of its categories, such as "
            f"('leiden', ['0', '1']), not {restrict_to!r}."
        )
    key, categories = restrict_to
    require_key(key, adata.obs, "obs")
    known = adata.obs[key].unique().tolist()
    if absent := [category for category in categories if category not in known]:
        raise ValueError(
            f"No cell has {some(absent)} in {key!r}. They have {some(known, 12)}."
        )
    return adata.obs[key].isin(categories).to_numpy()


def _only(cells: Cells, chosen: Bools) -> Cells:
    """These cells, which will get a graph of their own."""
    rows = np.flatnonzero(chosen)
    names = [cells.points.rows[row] for row in rows.tolist()]
    points = replace(cells.points, values=cells.points.values[rows], rows=names)
    return cells._replace(points=points, edges=None)


def _tree(cells: Cells, shape: str, options: dict[str, Any]) -> CommunityTree:
    null = Points(cells.points, shape, metric=cells.tested_metric)
    return community_tree(cells.network(), null, **options)


def _annotate(
    adata: Any, key: str, tree: CommunityTree, chosen: Bools, restrict_to: Any
) -> None:
    """Put the clusters in ``obs``, and remove what belongs to earlier ones."""
    pandas = optional_module("pandas", "anndata")
    names, labels = list(map(str, range(len(tree.sizes)))), np.zeros(adata.n_obs, int)
    labels[chosen] = tree.labels
    if restrict_to is not None:
        column, categories = restrict_to
        names = [f"{'-'.join(map(str, categories))},{name}" for name in names]
        others = pandas.Categorical(
            adata.obs[column][~chosen]
        ).remove_unused_categories()
        labels[~chosen] = np.where(
            others.codes < 0, -1, others.codes.astype(int) + len(names)
        )
        names += map(str, others.categories)
    adata.obs[key] = pandas.Categorical.from_codes(labels, names)
    if tree.agreement is not None:
        shares = np.full(adata.n_obs, np.nan)
        shares[chosen] = tree.agreement
        adata.obs[f"{key}_agreement"] = shares
    elif f"{key}_agreement" in adata.obs:
        del adata.obs[f"{key}_agreement"]
    adata.uns.pop(f"{key}_colors", None)


def _record(tree: CommunityTree, params: dict[str, Any]) -> dict[str, Any]:
    """The run's settings, in types that any h5ad file holds. None is not one."""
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
