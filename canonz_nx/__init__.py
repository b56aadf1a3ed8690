"""Community detection as a hypothesis test.

>>> import networkx as nx
>>> import canonz_nx as cz
>>> cz.significance(nx.karate_club_graph(), 2, n_samples=99, seed=1).pvalue
0.01
"""

import importlib.util
import pkgutil
from typing import TYPE_CHECKING, Any

from ._stored.modules import find_moved_modules
from ._support.startup import quiet_if_command
from ._version import __version__

# Python started in a checkout finds this folder first, and it holds no compiled
# kernels. Those are then taken from the installed copy.
if importlib.util.find_spec(f"{__name__}._ext") is None:
    __path__ = pkgutil.extend_path(__path__, __name__)
    if importlib.util.find_spec(f"{__name__}._ext") is None:
        raise ImportError(
            "The compiled kernels of canonz_nx are missing. Build them by running "
            "'pip install .' in the project's folder."
        )

if TYPE_CHECKING:
    from . import anndata, community, generators, igraph, nulls, patterns, plots
    from ._results import (
        BlockScores,
        CommunityTree,
        Partition,
        ScanResult,
        SignedBlockScores,
        SignificanceResult,
        Split,
    )
    from ._results.loading import load_result
    from .community import (
        block_modularity,
        community_tree,
        partition_significance,
        scan,
        significance,
        significant_communities,
        zmod_communities,
        zmod_partition,
        zmodularity,
    )
    from .files import read_graph, write_graph
    from .neighbors import neighbor_graph
    from .tables import read_points, read_series

__all__ = [
    "BlockScores",
    "CommunityTree",
    "Partition",
    "ScanResult",
    "SignedBlockScores",
    "SignificanceResult",
    "Split",
    "__version__",
    "anndata",
    "block_modularity",
    "community",
    "community_tree",
    "generators",
    "igraph",
    "load_result",
    "neighbor_graph",
    "nulls",
    "partition_significance",
    "patterns",
    "plots",
    "read_graph",
    "read_points",
    "read_series",
    "scan",
    "significance",
    "significant_communities",
    "write_graph",
    "zmod_communities",
    "zmod_partition",
    "zmodularity",
]

_IN_NETWORKX = (
    "block_modularity",
    "community_tree",
    "partition_significance",
    "significance",
    "significant_communities",
    "zmod_communities",
    "zmod_partition",
    "zmodularity",
)
_RESULTS = ("CommunityTree", "Partition", "ScanResult", "SignificanceResult", "Split")
_MODULES = (
    "anndata",
    "community",
    "files",
    "generators",
    "igraph",
    "nulls",
    "patterns",
    "plots",
)
# Each name is loaded when it is first used, since SciPy alone takes half a second.
_HOMES = {
    **dict.fromkeys((*_IN_NETWORKX, "scan"), "community"),
    **dict.fromkeys((*_RESULTS, "BlockScores", "SignedBlockScores"), "_results"),
    **dict.fromkeys(("read_graph", "write_graph"), "files"),
    **dict.fromkeys(("read_points", "read_series"), "tables"),
    "load_result": "_results.loading",
    "neighbor_graph": "neighbors",
}


def _load(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = importlib.import_module(f"{__name__}.{_HOMES[name]}")
    return globals().setdefault(name, getattr(home, name))


if not TYPE_CHECKING:  # or type checkers would accept any name
    __getattr__ = _load


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


with quiet_if_command():
    from ._support.namespace import offer_in_networkx

offer_in_networkx(_IN_NETWORKX, _load)
find_moved_modules()
