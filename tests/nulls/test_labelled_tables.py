"""A DataFrame that is given to a null goes by its labels."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from canonz_nx import nulls

GRAPH = nx.relabel_nodes(nx.karate_club_graph(), "n{}".format)
POINTS = np.random.default_rng(1).random((34, 2))
DISTANCES = squareform(pdist(POINTS))


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (nulls.Gravity, POINTS),
        (lambda table: nulls.RDPG(vectors=table), POINTS),
        (lambda table: nulls.Gravity(distances=table), DISTANCES),
        (nulls.Fixed, DISTANCES / 2),
        (lambda table: nulls.Constraints([np.ones((34, 34)), table]), DISTANCES),
    ],
)
def test_rows_in_any_order_give_the_same_fit(model, values):
    columns = list(GRAPH) if values.shape[1] == 34 else None
    frame = pd.DataFrame(values, list(GRAPH), columns)
    expected = model(values).fit(GRAPH).probabilities()
    for table in frame.sort_index(), pd.DataFrame(values):
        assert model(table).fit(GRAPH).probabilities() == pytest.approx(expected)
    with pytest.raises(ValueError, match="lack 'n3'"):
        model(frame.rename(index={"n3": "x"}, columns={"n3": "x"})).fit(GRAPH)


def test_what_is_left_of_a_count_of_rows_is_no_label():
    graph, frame = nx.karate_club_graph(), pd.DataFrame(POINTS, 2 * np.arange(34))
    ours, expected = (nulls.Gravity(p).fit(graph).table for p in (frame, POINTS))
    assert np.array_equal(ours, expected)


@pytest.mark.parametrize("first", [0, 1])
def test_a_range_is_a_label_unless_it_only_counts_the_rows(first):
    graph = nx.convert_node_labels_to_integers(GRAPH, first, "decreasing degree")
    expected = nulls.Gravity(POINTS[np.array(graph) - first]).fit(graph).table
    frame = pd.DataFrame(POINTS, range(first, first + 34))
    for table in frame.iloc[::-1], frame.rename_axis("node"), *[frame] * first:
        assert np.array_equal(nulls.Gravity(table).fit(graph).table, expected)


def test_a_count_of_rows_that_could_be_the_nodes_gets_a_warning():
    graph = nx.convert_node_labels_to_integers(GRAPH, 0, "decreasing degree")
    with pytest.warns(UserWarning, match="in the graph's order"):
        fitted = nulls.Gravity(pd.DataFrame(POINTS)).fit(graph)
    assert np.array_equal(fitted.table, nulls.Gravity(POINTS).fit(graph).table)


def test_a_node_with_two_rows_is_refused():
    frame = pd.DataFrame(POINTS, list(GRAPH))
    with pytest.raises(ValueError, match="Several rows of pos are labelled 'n0'"):
        nulls.Gravity(pd.concat([frame, frame[:1] + 1])).fit(GRAPH)
