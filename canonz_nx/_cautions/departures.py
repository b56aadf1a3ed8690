"""What a graph that got a yes has besides groups, measured against a few of its draws.

Each of these can give a yes by itself, and so the result says how much of it there is.
"""

import numpy as np

from .._ext.cycles import ShortCycles
from .._intake.network import Network
from .._support.arrays import Floats, Ints, edge_keys, pairs_of_keys
from ..nulls.gravity.table import FittedTableGravity
from .case import Case

# The draws of a smaller graph vary too much for so few to tell.
_LEAST_NODES = 40
# No draws are made for a lower clustering coefficient. It does not move a score.
_LEAST_CLUSTERING = 0.05
_PLACES = (("pos",), ("x", "y"), ("lat", "lon"), ("latitude", "longitude"))
# Edges are short at this share of their length in the draws.
_SHORT = 0.8
_MANY_ISOLATED = 3
# A mesh's draws have this many times its edges that lie in no triangle.
_MESH = 3


def short_edges(case: Case) -> str | None:
    """The nodes have positions, by which the edges are shorter than the draws'."""
    network = case.network
    if not _may_depart(case) or network.n_nodes < _LEAST_NODES:
        return None
    for names in _PLACES:
        if (places := _places(network, names)) is None:
            continue
        observed, *drawn = (
            np.linalg.norm(np.subtract(*places[edges.T]), axis=1).mean()
            for edges in (network.edges, *case.drawn_edges)
        )
        if observed < _SHORT * min(drawn):
            return _short_edges(network, names, observed / np.mean(drawn))
    return None


def triangles(case: Case) -> str | None:
    """The graph is more clustered than its groups explain. A tree looks past that."""
    network = case.network
    if not _may_depart(case) or case.n_groups is None or network.n_nodes < _LEAST_NODES:
        return None
    if (observed := _clustering(network.edges, network)) < _LEAST_CLUSTERING:
        return None
    drawn = [_clustering(edges, network) for edges in case.drawn_edges]
    # So many equal groups could multiply the triangles by half as much.
    if observed <= 2 * case.n_groups * max(drawn):
        return None
    return (
        f"The mean clustering coefficient is {observed:.2f}, and {np.mean(drawn):.2f} "
        "in the draws. Triangles alone can give a yes. community_tree (--pattern auto) "
        "tells whether there are distinct communities."
    )


def no_isolated_nodes(case: Case) -> str | None:
    """The draws have many isolated nodes, and the graph has none."""
    network = case.network
    if not (
        _may_depart(case) and case.null.traits["uniform"] and network.degrees.all()
    ):
        return None
    drawn = np.mean([network.n_nodes - len(np.unique(e)) for e in case.drawn_edges])
    if drawn <= _MANY_ISOLATED:
        return None
    return (
        f"Every node has an edge, and about {drawn:,.0f} in each draw have none. If "
        "isolated nodes or small components were left out, that alone can give a yes. "
        "Put them back, or use the configuration null."
    )


def mesh(case: Case) -> str | None:
    """Where regions touch, edges never cross. Those of the gravity table's draws do."""
    if not (
        case.is_yes and case.searched and isinstance(case.null, FittedTableGravity)
    ):
        return None
    observed = _count_bare(case.network.edges, case.network)
    drawn = np.mean([_count_bare(edges, case.network) for edges in case.drawn_edges])
    if _MESH * (observed + 1) >= drawn:
        return None
    return (
        f"Edges in no triangle number {observed:,}, and {drawn:,.0f} in the draws. A "
        "mesh, such as regions that touch, can get a yes for that alone. Give "
        "positions alone, without table=True (--table)."
    )


def _may_depart(case: Case) -> bool:
    """Whether a search got a yes from draws that ignore places and triangles."""
    found = case.is_yes and case.searched
    return found and case.moves_edges and not case.null.knows_places


def _pairs(edges: Ints, network: Network) -> Ints:
    """Each linked pair once, whatever the directions."""
    return pairs_of_keys(np.unique(edge_keys(*edges.T))) if network.directed else edges


def _count_bare(edges: Ints, network: Network) -> int:
    """The edges that lie in no triangle, and so are alone in their circles."""
    circles = ShortCycles(_pairs(edges, network), network.n_nodes).circles(False)
    return int(np.count_nonzero(np.bincount(circles.ravel()) == 1)) // 2


def _clustering(edges: Ints, network: Network) -> float:
    """The mean clustering coefficient."""
    edges, n = _pairs(edges, network), network.n_nodes
    degrees = np.bincount(edges.ravel(), minlength=n)
    shares = 2 / np.maximum(degrees * (degrees - 1.0), 1)
    return ShortCycles(edges, n).count(shares, squares=False)[1] / n


def _places(network: Network, names: tuple[str, ...]) -> Floats | None:
    """The nodes' positions from the attributes with these `names`, if all have them."""
    columns = [network.on_every_node(name) for name in names]
    if None in columns:
        return None
    try:
        places = np.column_stack([np.array(column, float) for column in columns])
    except (TypeError, ValueError):
        return None
    largest = np.abs(places).max(initial=0)
    return places / largest if 0 < largest < np.inf else None


def _short_edges(network: Network, names: tuple[str, ...], share: float) -> str:
    pos = names[0] if len(names) == 1 else names
    call, flags = repr(pos), f"--null gravity --pos {','.join(names)}"
    cure = f"use nulls.Gravity({call}) ({flags})"
    if network.negative is not None:
        cure = "test each sign alone under nulls.Gravity"
    return (
        f"By {pos!r}, the edges are {share:.0%} as long as in the draws. If those are "
        "real places and no layout, a yes may show only that distance matters. For "
        f"more, {cure}."
    )
