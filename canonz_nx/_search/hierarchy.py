"""Ever coarser copies of a graph, whose nodes are clusters of the one below."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from .._ext.coarsen import find_clusters, merge_graph, merge_tables
from .._ext.level import Level
from .._ext.random_stream import RandomStream
from .._ext.stop import Stop
from .._support.arrays import Ints, label_of_parts

_PASSES = 2
_REACH_GROWTH = 4
# A level that keeps more of the nodes than this is not worth its cost.
_MOST_KEPT = 0.8
# Under a null without factors, a level of n clusters needs an n × n table.
MAX_CLUSTERS_WITH_ROWS = 3000


@dataclass(frozen=True)
class Coarser:
    """A level, and the node in it of each node of the level below."""

    level: Level
    cluster_of: Ints


def coarsen(
    finest: Level,
    labels: Ints,
    *,
    reach: float,
    until: int,
    least: int,
    rng: RandomStream,
    stop: Stop,
    of_excess: bool = False,
) -> tuple[list[Coarser], Ints]:
    """Merge nodes of equal label down to `until` nodes, but never below `least`.

    At `reach` 1, the first step just joins two neighbours of mean degree. Returns the
    coarser levels, finest first, and the labels on the last of them. `of_excess` says
    that the null's expectation is already taken off the edges.
    """
    volume = len(finest.links.neighbour)
    reach *= (volume / len(finest)) ** 2
    levels: list[Coarser] = []
    graph = tabled = finest
    steps: list[Ints] = []  # from `tabled` up to `graph`
    # Pinned nodes merge only with nodes of the same pin.
    sides = np.where(finest.nodes.pin < 0, labels, -1 - finest.nodes.pin)
    apart = sides.any()  # if not, all labels are 0
    # With the whole volume as its reach, clustering is modularity's own. That would
    # take the expectation off an excess again, and leave too many clusters to anneal.
    limit, at_limit = volume**2 if of_excess else volume, False
    while len(graph) > until:
        step, n = find_clusters(
            graph,
            sides if apart else None,
            min(reach, limit),
            _PASSES,
            rng.seed(),
            stop,
        )
        at_limit, reach = reach >= limit, reach * _REACH_GROWTH
        if n < least or (n > _MOST_KEPT * len(graph) and at_limit):
            break
        if n > _MOST_KEPT * len(graph):
            continue
        graph = Level(*merge_graph(graph, step, n, stop), None)
        sides = label_of_parts(step, sides) if apart else sides
        steps.append(step)
        if finest.tables.rows is None or n <= MAX_CLUSTERS_WITH_ROWS:
            cluster_of = reduce(lambda lower, upper: upper[lower], steps)
            tables = merge_tables(tabled, cluster_of, graph, stop)
            tabled = Level(graph.links, graph.nodes, tables, merged=True)
            levels.append(Coarser(tabled, cluster_of))
            labels = label_of_parts(cluster_of, labels) if apart else labels[:n]
            steps.clear()
    return levels, labels
