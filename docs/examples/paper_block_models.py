"""Block-model inference with graph-tool, on graphs that canonz_nx exports.

    python docs/examples/paper_block_models.py export polblogs.gml FOLDER
    /usr/bin/python3 docs/examples/paper_block_models.py infer FOLDER

The two steps can run in different Pythons: the second needs only graph-tool, such as
Debian's python3-graph-tool.
"""

import sys
from pathlib import Path

NAMES = ("karate", "blogs", "rank_2_draw")
N_RUNS = 10


def export(blogs: str, folder: str) -> None:
    import networkx as nx

    import canonz_nx as cz

    graph = cz.read_graph(blogs, largest_component=True)
    draw = cz.nulls.RDPG(2).fit(graph).sample(seed=1)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, each in zip(NAMES, (nx.karate_club_graph(), graph, draw), strict=True):
        cz.write_graph(each, Path(folder, f"{name}.graphml"))


def infer(folder: str) -> None:
    import graph_tool
    import numpy as np
    from graph_tool.inference import minimize_blockmodel_dl

    graph_tool.seed_rng(1)
    np.random.seed(1)  # noqa: NPY002 (graph-tool draws on the global generator)
    graph_tool.openmp_set_num_threads(1)
    for name in NAMES:
        graph = graph_tool.load_graph(str(Path(folder, f"{name}.graphml")))
        states = [minimize_blockmodel_dl(graph) for _ in range(N_RUNS)]
        best = min(states, key=lambda state: state.entropy())
        counts = [state.get_nonempty_B() for state in states]
        print(
            f"{name}: {best.get_nonempty_B()} groups at {best.entropy():.1f} nats; "
            f"{min(counts)} to {max(counts)} groups over {N_RUNS} runs"
        )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["export", blogs, folder]:
            export(blogs, folder)
        case ["infer", folder]:
            infer(folder)
        case _:
            sys.exit(__doc__)
