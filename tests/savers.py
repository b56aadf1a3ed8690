"""The ways in which NumPy, pandas, SciPy, networkx and igraph save a graph.

Each saver takes a graph with weights and a path. Those that have no place for names
save the nodes' positions.
"""

import json
from dataclasses import dataclass

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
from scipy import sparse


@dataclass(frozen=True)
class Saver:
    extension: str
    save: object
    first: int | str | None = None  # for unsaved names: the first number, or a form
    isolates: bool = False  # whether nodes without an edge are saved


def dense(graph, weight="weight"):
    return nx.to_numpy_array(graph, weight=weight)


def labelled(graph, weight="weight"):
    return nx.to_pandas_adjacency(graph, weight=weight)


def edges(graph, *names):
    """A frame with the named columns. The ends are always the two starred ones."""
    rows = np.arange(graph.size())
    tails, heads, weights = zip(*graph.edges(data="weight"), strict=True)
    ends = iter((tails, heads))
    others = {
        "time": 1_600_000_000 + 20 * (rows // 2),
        "date": [f"2020-01-{1 + row % 28:02}" for row in rows],
        "layer": [f"layer{row % 2}" for row in rows],
        "interaction": "pp",
        "weight": weights,
    }
    return pd.DataFrame(
        {n.strip("*"): next(ends) if "*" in n else others[n] for n in names}
    )


def positions(graph):
    return np.array(nx.convert_node_labels_to_integers(graph).edges)


def melted(graph):
    long = labelled(graph).rename_axis(index="Var1", columns="Var2").stack()
    return long.rename("value").reset_index()


def with_real_heads(graph):
    return pd.DataFrame(positions(graph), columns=["source", "target"]).astype(
        {"target": float}
    )


def with_counts(graph, path):
    np.savetxt(
        path, positions(graph), "%d", header=f"{len(graph)} {graph.size()}", comments=""
    )


def node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))


def cytoscape(graph, path):
    path.write_text(json.dumps(nx.cytoscape_data(graph)))


def csv(make, first=None, isolates=False, **options):
    return Saver("csv", lambda g, p: make(g).to_csv(p, **options), first, isolates)


def table(*names, **options):
    return csv(lambda graph: edges(graph, *names), **options)


def savetxt(make, isolates=True, **options):
    return Saver("txt", lambda g, p: np.savetxt(p, make(g), **options), 0, isolates)


def by_igraph(format, first=None, isolates=True):
    def save(graph, path):
        other = igraph.Graph(len(graph), positions(graph).tolist())
        other.es["weight"] = [weight for *_, weight in graph.edges(data="weight")]
        if first is None:
            other.vs["name"] = list(map(str, graph))
        other.write(str(path), format)

    return Saver("dat", save, first, isolates)


def by_scipy(format):
    def save(graph, path):
        sparse.save_npz(path, nx.to_scipy_sparse_array(graph, format=format))

    return Saver("npz", save, 0, True)


def binary(graph):
    return dense(graph, None).astype(int)


def headed(form):
    def save(graph, path):
        names = [form.format(i + 1) for i in range(len(graph))]
        pd.DataFrame(dense(graph), columns=names).to_csv(path, index=False)

    return save


def grouped(graph):
    return labelled(graph).map(lambda weight: f"{1234.5 * weight:,.1f}")


BARE = {"header": False, "index": False}
SAVERS = {
    "savetxt": savetxt(dense),
    "savetxt 0/1": savetxt(binary, fmt="%d", delimiter=","),
    "savetxt upper": savetxt(lambda g: np.triu(dense(g)), fmt="%.17g"),
    "savetxt unit diagonal": savetxt(lambda g: dense(g) + np.eye(len(g)), fmt="%g"),
    "savetxt edges": savetxt(positions, False),
    "savetxt edges, counted": Saver("txt", with_counts, 0),
    "savetxt edge_index": savetxt(lambda g: positions(g).T, False, fmt="%d"),
    "npy": Saver("npy", lambda g, p: np.save(p, dense(g)), 0, True),
    "npy boolean": Saver("npy", lambda g, p: np.save(p, dense(g) != 0), 0, True),
    "npy edges": Saver("npy", lambda g, p: np.save(p, positions(g)), 0),
    "npz": Saver("npz", lambda g, p: np.savez_compressed(p, A=dense(g)), 0, True),
    **{f"npz {format}": by_scipy(format) for format in ("csr", "csc", "coo", "bsr")},
    "mtx": Saver(
        "mtx", lambda g, p: scipy.io.mmwrite(p, sparse.coo_array(dense(g))), 1, True
    ),
    "mtx dense": Saver("mtx", lambda g, p: scipy.io.mmwrite(p, dense(g)), 1, True),
    "matrix": csv(labelled, isolates=True),
    "matrix, boolean": csv(lambda g: labelled(g) != 0, isolates=True),
    "matrix, gaps": csv(lambda g: labelled(g).replace(0, np.nan), isolates=True),
    "matrix, shuffled": csv(lambda g: labelled(g).iloc[:, ::-1], isolates=True),
    "matrix, header only": csv(labelled, isolates=True, index=False),
    "matrix, index only": csv(labelled, isolates=True, header=False),
    "matrix, named corner": csv(labelled, isolates=True, index_label="id"),
    **{
        f"matrix, headed {form}": Saver("csv", headed(form), form, True)
        for form in ("id{}", "node{}", "V{}", "vertex_{}", "Name {}")
    },
    "matrix, upper-case header": csv(
        lambda g: labelled(g).rename(columns=lambda c: str(c).upper()), isolates=True
    ),
    "matrix, thousands": csv(grouped, isolates=True),
    "matrix, no corner": csv(labelled, isolates=True, index_label=False, sep=" "),
    "matrix, German": csv(labelled, isolates=True, sep=";", decimal=","),
    "matrix, unlabelled": csv(lambda g: pd.DataFrame(binary(g)), 0, True),
    "matrix, sheet": Saver("xlsx", lambda g, p: labelled(g).to_excel(p), None, True),
    "crosstab": csv(lambda g: pd.crosstab(*edges(g, "*a", "*b").T.to_numpy())),
    "long form": csv(melted, isolates=True, index=False),
    "long form, bare": csv(melted, isolates=True, **BARE),
    "edges": table("*source", "*target", "weight"),
    "edges, real heads": csv(with_real_heads, 0, index=False),
    "edges, own names": table("*gene_a", "*gene_b", "weight"),
    "edges, unnamed": csv(lambda g: pd.DataFrame(list(g.edges))),
    "edges, bare": table("*a", "*b", "weight", **BARE),
    "edges, index first": table("*a", "*b", header=False),
    "edges, named index": table("*ego", "*friend", index_label="id"),
    "edges, time first": table("time", "*i", "*j", index=False),
    "edges, time first, bare": table("time", "*i", "*j", sep="\t", **BARE),
    "edges, date first, bare": table("date", "*i", "*j", **BARE),
    "edges, layer first, bare": table("layer", "*i", "*j", "weight", **BARE),
    "edges, type between": table("*p", "interaction", "*q", index=False),
    "edges, type between, bare": table("*p", "interaction", "*q", sep="\t", **BARE),
    "edges, weight first": table("weight", "*a", "*b", index=False),
    "edges, sheet": Saver(
        "xlsx", lambda g, p: edges(g, "*from", "*to", "weight").to_excel(p)
    ),
    "edges, records": Saver(
        "json",
        lambda g, p: edges(g, "*from", "*to", "weight").to_json(p, orient="records"),
    ),
    "edgelist": Saver("txt", nx.write_edgelist),
    "edgelist, weighted": Saver("txt.bz2", nx.write_weighted_edgelist),
    "adjlist": Saver("txt", nx.write_adjlist, None, True),
    "adjlist, bare": Saver(
        "txt", lambda g, p: p.write_text("\n".join(nx.generate_adjlist(g))), None, True
    ),
    "adjlist, commas": Saver(
        "csv", lambda g, p: nx.write_adjlist(g, p, delimiter=","), None, True
    ),
    "adjlist, multiline": Saver("txt", nx.write_multiline_adjlist, None, True),
    "gml": Saver("gml", nx.write_gml, None, True),
    "graphml": Saver("xml", nx.write_graphml, None, True),
    "gexf": Saver("gexf.gz", nx.write_gexf, None, True),
    "pajek": Saver("net", nx.write_pajek, None, True),
    "graph6": Saver("txt", nx.write_graph6, 0, True),
    "node-link": Saver("json", node_link, None, True),
    "cyjs": Saver("cyjs", cytoscape, None, True),
    "igraph adjacency": by_igraph("adjacency", 0),
    "igraph edgelist": by_igraph("edgelist", 0, False),
    "igraph ncol": by_igraph("ncol", None, False),
    "igraph lgl": by_igraph("lgl"),
    "igraph gml": by_igraph("gml", 0),
    "igraph pajek": by_igraph("pajek", 1),
    "igraph dot": by_igraph("dot", 0),
    "igraph leda": by_igraph("leda", 1),
    "igraph pickle": by_igraph("pickle", 0),
}


def random_graph(seed):
    """Of several families and sizes, with names or numbers, and with weights."""
    rng = np.random.default_rng(seed)
    n = int(rng.choice([7, 8, 12, 20, 40]))
    graph = [
        lambda: nx.gnm_random_graph(n, n, seed),
        lambda: nx.gnm_random_graph(n, min(3 * n, n * (n - 1) // 2), seed),
        lambda: nx.gnm_random_graph(n, n * (n - 1) // 3, seed),
        lambda: nx.barabasi_albert_graph(n, int(rng.integers(1, 4)), seed),
        lambda: nx.watts_strogatz_graph(n, 4, 0.2, seed),
    ][rng.integers(5)]()
    draw = [
        lambda: 1,
        lambda: int(rng.integers(1, 9)),
        lambda: round(rng.random() + 0.01, 3),
    ]
    draw = draw[rng.integers(3)]
    for *_, data in graph.edges(data=True):
        data["weight"] = draw()
    name = [int, lambda i: i + 1, lambda i: 100 + 7 * i, "g{}x".format][rng.integers(4)]
    return nx.relabel_nodes(graph, name)


def as_read(graph, saver):
    """The nodes and the edges that a right reading has."""
    if isinstance(saver.first, str):
        names = {node: saver.first.format(i + 1) for i, node in enumerate(graph)}
        graph = nx.relabel_nodes(graph, names)
    elif saver.first is not None:
        graph = nx.convert_node_labels_to_integers(graph, saver.first)
    nodes = {str(node) for node in graph if saver.isolates or graph[node]}
    return nodes, {frozenset(map(str, edge)) for edge in graph.edges}
