"""Communities beyond departments and the like."""

import networkx as nx
import numpy as np
import pytest
import scipy
from scipy.stats import binom
from sklearn.metrics import adjusted_rand_score

import canonz_nx as cz
from canonz_nx._groups.spectrum import Spectrum
from canonz_nx._intake.network import WeightedEdges
from canonz_nx._intake.read import read_network
from canonz_nx.cli import main

BEYOND = cz.nulls.Constraints.from_attribute(["department", "gender"])
NODES = np.arange(240)
DEPARTMENT, GENDER, ACROSS = NODES // 80, NODES % 2, NODES // 2 % 2


def firm(seed, hidden=NODES, ratio=1, directed=False, mean=None):
    """Departments and genders draw edges and weights, and so may `hidden` groups."""
    rng = np.random.default_rng(seed)
    department, gender, team = (x[:, None] == x for x in (DEPARTMENT, GENDER, hidden))
    rates = 6.0**department * 2**gender * ratio**team
    chances = rates * 20 / rates.sum(axis=1).mean() if mean is None else mean
    weights = rng.lognormal(0, 0.4 + 0.5 * department) * rates
    matrix = weights * (rng.random(rates.shape) < chances) * (1 - np.eye(240))
    kind = nx.DiGraph if directed else nx.Graph
    graph = nx.from_numpy_array(
        matrix if directed else np.triu(matrix), create_using=kind
    )
    for name, values in (("department", DEPARTMENT), ("gender", GENDER)):
        nx.set_node_attributes(graph, dict(enumerate(values.tolist())), name)
    return graph


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weight", [None, "weight"])
def test_groups_across_the_known_ones(directed, weight):
    tree = cz.community_tree(
        firm(1, ACROSS, 5, directed), BEYOND, weight=weight, seed=1
    )
    assert adjusted_rand_score(ACROSS, tree.labels) > 0.9
    assert "combinations of 'department' and 'gender'" in tree.question


def test_groups_in_the_weights_alone():
    graph = firm(1, ACROSS, 3, mean=0.3)
    tree = cz.community_tree(graph, BEYOND, weight="weight", seed=1)
    assert adjusted_rand_score(ACROSS, tree.labels) > 0.9


def test_teams_within_one_department():
    teams = np.where(DEPARTMENT == 0, NODES // 40, NODES + 2)
    tree = cz.community_tree(firm(1, teams, 8), BEYOND, seed=1)
    assert adjusted_rand_score(np.minimum(teams, 2), tree.labels) > 0.9


def test_the_known_groups_as_clusters_are_not_told_apart():
    graph = firm(1, ACROSS, 5)
    assert cz.community_tree(graph, BEYOND, initial="department", seed=1).sizes == [240]
    assert len(cz.community_tree(graph, initial="department", seed=1).sizes) == 3


@pytest.mark.slow
@pytest.mark.parametrize("weight", [None, "weight"])
def test_known_groups_alone_hold_the_level(weight):
    options = {"weight": weight, "alpha": 0.2, "min_group_size": 200, "n_jobs": 1}
    trees = [cz.community_tree(firm(s), BEYOND, seed=s, **options) for s in range(40)]
    assert 0 < sum(tree.pvalue <= 0.2 for tree in trees) <= binom.ppf(0.999, 40, 0.2)


def test_each_attribute_counts():
    graph, one = firm(1), cz.nulls.Constraints.from_attribute("department")
    assert cz.community_tree(graph, BEYOND, weight="weight", seed=1).sizes == [240]
    left = cz.community_tree(graph, one, weight="weight", seed=1)
    assert adjusted_rand_score(GENDER, left.labels) > 0.5


def test_weights_that_the_groups_explain_leave_nothing():
    scales = np.random.default_rng(1).lognormal(0, 1, 60)
    group = np.arange(60) % 3
    weights = (
        np.outer(scales, scales) * 5.0 ** (group[:, None] == group) * (1 - np.eye(60))
    )
    null = cz.nulls.Constraints.from_attribute(group)
    tree = cz.community_tree(weights, null, weight="w", seed=1)
    assert tree.sizes == [60] and (tree.weights == 1).all()


def test_all_ways_to_give_several_attributes():
    graph, make = firm(1), cz.nulls.Constraints.from_attribute
    expected = make(2 * DEPARTMENT + GENDER).fit(graph).probabilities()
    for given in (
        ("department", "gender"),
        [DEPARTMENT, "gender"],
        [dict(enumerate(DEPARTMENT)), GENDER],
    ):
        assert make(given).fit(graph).probabilities() == pytest.approx(expected)
    with pytest.raises(ValueError, match="No node has the attribute 'age'"):
        make(["department", "age"]).fit(graph)
    assert make(["a", "b", "a"]).fit(nx.path_graph(3)).strata.tolist() == [0, 1, 0]


def test_the_command_line(tmp_path, capsys):
    nx.write_graphml(firm(1, ACROSS, 5), path := tmp_path / "firm.graphml")
    words = "-p auto --null attribute --by department,gender --weight weight --seed 1"
    assert main([str(path), *words.split()]) == 0
    assert "2 communities" in capsys.readouterr().out


def test_the_statistic_is_that_of_a_dense_formula(karate):
    network, strata = read_network(karate), np.arange(34, dtype=np.int32) % 3
    spectrum = Spectrum(network, False, False, None, strata)
    scale = 1 / np.sqrt(network.degrees + spectrum.padding)
    basis = scipy.linalg.null_space(np.eye(3)[strata].T * network.degrees * scale)
    matrix = network.adjacency().toarray() * np.outer(scale, scale)
    found = spectrum.eigenvalue(WeightedEdges(network.edges), 1, None)
    assert found == pytest.approx(np.linalg.eigvalsh(basis.T @ matrix @ basis)[-1])


def test_a_group_for_each_node_gets_a_caution(karate):
    tree = cz.community_tree(
        karate, cz.nulls.Constraints.from_attribute(range(34)), seed=1
    )
    assert tree.sizes == [34] and "little is left to test" in tree.cautions[0]


def test_an_empty_list_of_attributes_is_refused():
    with pytest.raises(ValueError, match="Name at least one"):
        cz.nulls.Constraints.from_attribute([])
