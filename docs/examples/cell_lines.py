"""The clusters of two cell lines, beside Louvain's.

python docs/examples/cell_lines.py cell_lines_pcs.csv --figures docs/figures
"""

import networkx as nx
import pandas as pd
from common import arguments_for, new_figure, save

import canonz_nx as cz

if __name__ == "__main__":
    arguments = arguments_for(__doc__, "cells")
    cells = pd.read_csv(arguments.cells, nrows=400 if arguments.quick else None)
    graph = cz.neighbor_graph(cells.filter(like="pc"))
    tree = cz.community_tree(graph, "points", seed=1)
    print(tree)
    print(pd.crosstab([cells["cell_type"], cells["sample"]], tree.labels))
    clusters = nx.community.louvain_communities(graph, seed=1)
    print(cz.community_tree(graph, "points", initial=clusters, seed=1).answer)
    save(tree.plot(new_figure(11, 5.5)), arguments.figures / "cell_lines.png")
