"""Real weighted and directed networks, read without the package, and their labels."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_mutual_info_score

import canonz_nx as cz


def school(data):
    contacts = pd.read_csv(data / "primaryschool_contacts.tsv", sep="\t", header=None)
    graph = nx.Graph()
    counts = contacts.groupby([1, 2]).size()
    graph.add_weighted_edges_from((u, v, w) for (u, v), w in counts.items())
    people = pd.read_csv(data / "primaryschool_metadata.tsv", sep="\t", header=None)
    return graph, dict(zip(people[0], people[1], strict=True))


def brain(data):
    graph = nx.read_weighted_edgelist(data / "mouse_dti_54776.edgelist", nodetype=int)
    regions = pd.read_csv(data / "mouse_dti_blocks.csv")
    return graph, {v: r.Index for r in regions.itertuples() for v in range(r.i, r.j)}


def faculty(data):
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(pd.read_csv(data / "ukfaculty_edges.csv").to_numpy())
    return graph, dict(pd.read_csv(data / "ukfaculty_nodes.csv").to_numpy())


def karate(_):
    graph = nx.karate_club_graph()
    return graph, dict(graph.nodes(data="club"))


@pytest.mark.slow
# The reference is the adjusted mutual information that a dense prototype reached.
@pytest.mark.parametrize(
    ("network", "k", "reference"),
    [(school, 10, 0.94), (brain, 14, 0.36), (faculty, 3, 0.87), (karate, 2, 0.83)],
)
def test_balanced_weights_agree_with_known_labels(data, network, k, reference):
    graph, known = network(data)
    truth = [known[node] for node in graph]
    found = (cz.zmod_partition(graph, k, weight="weight", seed=s) for s in range(5))
    scores = [adjusted_mutual_info_score(truth, each.labels) for each in found]
    assert np.median(scores) >= reference - 0.02
