"""Find the coordinates of an AnnData's cells from which scanpy built its graph."""

from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._support.arrays import Ints
from .._support.checks import optional_module, some, whole_number
from .edges import make_network
from .measurements import (
    Measurements,
    is_embedding,
    warn_of_embedding,
)
from .network import Network
from .points import in_metric, joins_near_points, neighbor_network
from .read_data import read_measurements

# With no more variables than this, sc.pp.neighbors takes X and no components.
_FEW_VARIABLES = 50
_EUCLIDEAN = ("euclidean", "l2", "sqeuclidean")
_OF_DIRECTIONS = ("cosine", "correlation")
_NAME_THEM = (
    "To test coordinates by their Euclidean distances, name them, as with "
    "use_rep='X_pca'."
)


class Source(NamedTuple):
    """Where the coordinates lie, in the terms of ``sc.pp.neighbors``."""

    use_rep: str | None = None
    n_pcs: int | None = None
    layer: str | None = None


class Cells(NamedTuple):
    """The points to test, and scanpy's edges if those were built from them."""

    points: Measurements
    source: Source
    metric: str = "euclidean"  # in scanpy's words
    edges: Ints | None = None

    @property
    def tested_metric(self) -> str:
        """The correlation is the cosine of points that have lost their own means."""
        return "cosine" if self.metric in _OF_DIRECTIONS else "euclidean"

    def network(self) -> Network:
        """scanpy's graph, or else one of our own."""
        if self.edges is None:
            return neighbor_network(self.points, metric=self.tested_metric)
        tails, heads = self.edges.T
        return make_network(self.points.rows, tails, heads, "table", self.points.texts)


def is_h5ad(path: Any) -> bool:
    return isinstance(path, str | PathLike) and Path(path).suffix.lower() == ".h5ad"


def read_h5ad(path: Any, options: Any) -> Cells:
    """A file's cells, with ``obs`` as their texts. `options.part` is a key of obsm."""
    for name in options.given(("columns", "long", "scale", "missing", "recode")):
        raise ValueError(f"{path}: {name} (--{name}) does not apply to h5ad files.")
    read = optional_module("anndata", "anndata").read_h5ad
    try:
        adata = read(Path(path).expanduser(), backed="r")
    except FileNotFoundError:
        raise FileNotFoundError(f"Cannot read {path}: No such file.") from None
    except Exception:  # anndata has no error of its own for a damaged file
        raise ValueError(f"{path}: not a valid h5ad file. Save it anew.") from None
    try:
        cells = read_cells(adata, Source(options.part), None)
    finally:
        adata.file.close()
    texts = {name: column.tolist() for name, column in adata.obs.items()}
    return cells._replace(points=replace(cells.points, texts=texts))


def read_cells(adata: Any, asked: Source, neighbors_key: str | None) -> Cells:
    """The cells' coordinates: those `asked` for, or those behind the stored graph.

    The graph's record can be out of date, so its edges must fit the points too.
    """
    if neighbors_key is not None:
        require_key(neighbors_key, adata.uns, "uns")
    record = adata.uns.get(neighbors_key or "neighbors", {})
    params = dict(record.get("params", {}))
    edges = _stored_edges(adata, record) if params else None
    metric = str(params.get("metric", "euclidean"))
    is_known = metric in _EUCLIDEAN + _OF_DIRECTIONS and "bbknn" not in params
    used = Source(params.get("use_rep"), params.get("n_pcs"))
    if asked.use_rep is not None or asked.layer is not None or asked.n_pcs == 0:
        source = next(_sources(adata, asked))
        if source.layer or source.use_rep != next(_sources(adata, used)).use_rep:
            return _cells(adata, source)
        if source.n_pcs is None and source.use_rep != "X":
            n_stored = _in_memory(adata, source).shape[1]
            source = source._replace(n_pcs=min(used.n_pcs or n_stored, n_stored))
        if not is_known:
            return _cells(adata, source)
        return _cells(adata, source, metric, edges)
    if not params:
        return _cells(adata, _without_graph(adata, asked))
    _require_testable(params, metric, is_known)
    cells = _behind_graph(adata, used, metric, edges)
    if asked.n_pcs is None or cells.source.use_rep == "X":
        return cells
    fewer = cells.source._replace(n_pcs=asked.n_pcs)
    return _cells(adata, fewer, metric, edges)


def require_key(key: str, holder: Any, name: str, cure: str = "") -> None:
    if key not in holder:
        keys = list(holder.keys())
        known = f"It has {some(keys, 12)}." if keys else "It is empty."
        raise ValueError(f"adata.{name} has no {key!r}. {known}{cure}")


def _stored_edges(adata: Any, record: Any) -> Ints | None:
    """The edges of the graph of neighbours that scanpy's `record` names, if any."""
    graph = adata.obsp.get(record.get("connectivities_key", "connectivities"))
    if graph is None:
        return None
    graph = abs(sparse.csr_array(graph))
    edges = np.column_stack(sparse.triu(graph + graph.T, 1).nonzero())
    return edges.astype(np.int32) if len(edges) else None


def _require_testable(params: dict[str, Any], metric: str, is_known: bool) -> None:
    """Refuse a graph that scanpy built with `params` which the test cannot follow."""
    if "bbknn" in params:
        raise ValueError(
            "BBKNN corrects the graph and not the coordinates, and the test needs "
            "coordinates. Name corrected ones with use_rep, as from Harmony or scVI. "
            "With use_rep='X_pca', batches would count as clusters."
        )
    if not is_known:
        raise ValueError(
            f"sc.pp.neighbors used the metric {metric!r}, and the test knows only "
            f"'euclidean', 'cosine' and 'correlation'. {_NAME_THEM}"
        )
    if is_embedding(name := params.get("use_rep")):
        raise ValueError(
            f"sc.pp.neighbors used {name!r}, but UMAP and t-SNE invent gaps. Test the "
            "components that went into it, as with use_rep='X_pca'."
        )


def _sources(adata: Any, given: Source) -> Iterator[Source]:
    """What scanpy makes of these arguments; then what it would with other variables."""
    if given.layer is not None:
        if given.use_rep not in (None, "X"):
            raise ValueError("Pass layer or use_rep, and not both.")
        yield Source("X", None, given.layer)
    elif given.use_rep == "X" or (given.use_rep is None and given.n_pcs == 0):
        yield Source("X")
    elif given.use_rep is not None:
        yield given
    else:
        both = [Source("X"), given._replace(use_rep="X_pca")]
        yield from both if 0 < adata.n_vars <= _FEW_VARIABLES else both[::-1]


def _without_graph(adata: Any, asked: Source) -> Source:
    if "X_pca" in adata.obsm or adata.X is None:
        return asked._replace(use_rep="X_pca")
    return next(_sources(adata, asked))


def _behind_graph(adata: Any, used: Source, metric: str, edges: Ints | None) -> Cells:
    """The first source whose near points the `edges` join."""
    sources = list(_sources(adata, used))
    present = [
        source
        for source in sources
        if source.use_rep in adata.obsm
        or (source.use_rep == "X" and adata.X is not None)
    ]
    for source in present or sources:
        stored = adata.obsm.get(source.use_rep)
        if stored is not None and stored.shape[1] < (source.n_pcs or 0):
            continue  # it has lost components since
        cells = _cells(adata, source, metric, edges)
        if edges is None or cells.edges is not None:
            return cells
    raise ValueError(
        f"The graph of sc.pp.neighbors does not join the nearest cells in "
        f"{present[0].use_rep!r}. Either that has changed since, or the graph was "
        f"corrected. Run sc.pp.neighbors again. {_NAME_THEM}"
    )


def _cells(
    adata: Any, source: Source, metric: str = "euclidean", edges: Ints | None = None
) -> Cells:
    """The points at `source`, with the `edges` if those join the nearest of them."""
    name = source.layer or str(source.use_rep)
    warn_of_embedding([name])
    values = read_measurements(_in_memory(adata, source), name).values
    if source.n_pcs is not None:
        values = values[:, : whole_number("n_pcs", source.n_pcs, 1, values.shape[1])]
    points = read_measurements(values, name)
    if adata.obs_names.is_unique:
        points = replace(points, rows=adata.obs_names.tolist())
    points.require_finite(name)
    if metric == "correlation":
        values = values.toarray() if sparse.issparse(values) else values
        points = replace(points, values=values - values.mean(axis=1, keepdims=True))
    cells = Cells(points, source, metric)
    if edges is not None and joins_near_points(
        edges, in_metric(points, cells.tested_metric)
    ):
        return cells._replace(edges=edges)
    return cells


def _in_memory(adata: Any, source: Source) -> Any:
    """The coordinates that `source` names, read from the file if need be."""
    if source.layer is not None:
        require_key(source.layer, adata.layers, "layers")
        return adata.layers[source.layer]
    if source.use_rep == "X":
        return adata.X[:] if adata.isbacked else adata.X
    cure = " Run sc.pp.pca(adata) first, or name other coordinates with use_rep."
    require_key(str(source.use_rep), adata.obsm, "obsm", cure)
    return adata.obsm[source.use_rep]
