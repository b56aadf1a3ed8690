"""Community detection as a hypothesis test.

>>> import networkx as nx
>>> import canonz_nx as cz
>>> cz.significance(nx.karate_club_graph(), 2, n_samples=99, seed=1).pvalue
0.01
"""

import importlib.util
import pkgutil

from ._support.startup import quiet_if_command

# Python started in a checkout finds this folder first, and it holds no compiled
# kernels. Those are then taken from the installed copy.
if importlib.util.find_spec(f"{__name__}._ext") is None:
    __path__ = pkgutil.extend_path(__path__, __name__)
    if importlib.util.find_spec(f"{__name__}._ext") is None:
        raise ImportError(
            "The compiled kernels of canonz_nx are missing. Build them by running "
            "'pip install .' in the project's folder."
        )

with quiet_if_command():
    from . import community, generators, igraph, nulls, patterns, plots
    from ._results import (
        CommunityTree,
        Partition,
        ScanResult,
        SignificanceResult,
        Split,
    )
    from ._results.loading import load_result
    from ._search.scoring import BlockScores
    from ._support.dispatch import offer_in_networkx
    from ._support.moved import answer_to_old_names
    from ._version import __version__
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

__all__ = [
    "BlockScores",
    "CommunityTree",
    "Partition",
    "ScanResult",
    "SignificanceResult",
    "Split",
    "__version__",
    "block_modularity",
    "community",
    "community_tree",
    "generators",
    "igraph",
    "load_result",
    "nulls",
    "partition_significance",
    "patterns",
    "plots",
    "read_graph",
    "scan",
    "significance",
    "significant_communities",
    "write_graph",
    "zmod_communities",
    "zmod_partition",
    "zmodularity",
]

for _name in community.__all__:
    offer_in_networkx(getattr(community, _name))

# Pickles name a class by its module, so they name the one that will not move.
for _class in (
    BlockScores,
    CommunityTree,
    Partition,
    ScanResult,
    SignificanceResult,
    Split,
):
    _class.__module__ = __name__
answer_to_old_names(__name__)
