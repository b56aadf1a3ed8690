"""Graphs with known groups, each with its labels in node order."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
from inference.test_real_weights import school
from networks import main_part


def lfr_generator(n, mixing, seed, sizes):
    """NetworKit's LFR graph: mean degree 20, at most 50, exponents −2 and −1."""
    import networkit

    networkit.setNumberOfThreads(1)
    networkit.setSeed(seed, False)
    generator = networkit.generators.LFRGenerator(n)
    generator.generatePowerlawDegreeSequence(20, 50, -2)
    generator.generatePowerlawCommunitySizeSequence(*sizes, -1)
    generator.setMu(mixing)
    return generator


def lfr(n, mixing, seed, sizes=(20, 100)):
    generator, graph = lfr_generator(n, mixing, seed, sizes), nx.empty_graph(n)
    graph.add_edges_from(generator.generate().iterEdges())
    return graph, generator.getPartition().getVector()


def planted(k, seed, size=50):
    """Clear groups: a node has 10 edges inside its own, and 4 to the others."""
    inside, outside = 10 / (size - 1), 4 / (size * (k - 1))
    graph = nx.planted_partition_graph(k, size, inside, outside, seed=seed)
    return graph, [node // size for node in graph]


def ring():
    graph = nx.ring_of_cliques(60, 5)
    return graph, [node // 5 for node in graph]


def near_clique(seed):
    """Nodes 0 to 14 have 80% of their pairs linked, among 1,000 of mean degree 6."""
    graph = nx.fast_gnp_random_graph(1000, 6 / 999, seed=seed)
    graph.add_edges_from(nx.gnp_random_graph(15, 0.8, seed=seed).edges)
    return graph, [node < 15 for node in graph]


def real(data, name):
    if name == "school":
        graph, labels = school(data)
        return graph, [labels[node] for node in graph]
    graph = main_part(data, name)
    # Each has one attribute with its groups, and it comes last in the e-mails' table.
    key = "value" if name != "email" else list(graph.nodes[next(iter(graph))])[-1]
    return graph, [label for _, label in graph.nodes(data=key)]


def coauthors(n_authors, seed):
    """Papers as cliques, weighted by how often a pair met.

    A paper's authors are newcomers, its first author's coauthors, or anyone in the
    field. Nine in ten stay within one of 20 fields.
    """
    rng, graph, fields = random.Random(seed), nx.Graph(), [[] for _ in range(20)]
    while len(graph) < n_authors:
        field, team = rng.choice(fields), []
        for _ in range(2 + min(int(rng.expovariate(0.6)), 15)):
            lot = rng.random()
            if lot < 0.3 or not field:
                team.append(len(graph))
                graph.add_node(team[-1])
            elif lot < 0.8 and team and graph[team[0]]:
                team.append(rng.choice(list(graph[team[0]])))
            else:
                others = rng.choice(fields) if rng.random() < 0.1 else field
                team.append(rng.choice(others or field))
        field += team
        for u, v in combinations(set(team), 2):
            graph.add_edge(
                u, v, weight=graph.get_edge_data(u, v, {"weight": 0})["weight"] + 1
            )
    return graph.subgraph(max(nx.connected_components(graph), key=len)).copy()


def nested(seed, n_main=3, n_each=4, size=40):
    """A node has 10 edges in its group, 4 more in its main group, and 2 beyond."""
    main = np.arange(n_main * n_each) // n_each
    chances = np.where(
        main[:, None] == main,
        4 / (size * (n_each - 1)),
        2 / (size * n_each * (n_main - 1)),
    )
    np.fill_diagonal(chances, 10 / (size - 1))
    graph = nx.stochastic_block_model([size] * len(main), chances, seed=seed)
    return graph, [node // size for node in graph]
