"""What networkx learns about the canonz backend on every ``import networkx``.

It is installed as ``_canonz_nx_info`` and imports nothing, so that it costs nothing.
"""

_OURS = (
    "block_modularity",
    "community_tree",
    "partition_significance",
    "significance",
    "significant_communities",
    "zmod_communities",
    "zmod_partition",
    "zmodularity",
)


def get_info() -> dict[str, object]:
    names = ["modularity", *(f"canonz_{name}" for name in _OURS)]
    return {
        "backend_name": "canonz",
        "project": "canonz_nx",
        "package": "canonz_nx",
        "short_summary": "Community detection as a hypothesis test.",
        "functions": {name: {} for name in names},
    }
