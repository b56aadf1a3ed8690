"""Make one simple graph of what any format holds, and say what that took."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .._support.arrays import edge_keys, net_weights, pair_keys
from .._support.checks import counted
from ._contents import Contents, Data
from ._options import Options
from ._source import Source


def simplify(source: Source, listed: Contents, options: Options) -> Contents:
    """Leave out loops and merge repeats. The edges keep the order of the file."""
    summed = options.weight is not None
    has_arcs = listed.directed is not None and bool(np.any(listed.directed))
    directed = has_arcs if options.directed is None else bool(options.directed)
    changes = []
    if has_arcs and not directed:
        cure = source.offer(directed=True)
        changes.append(f"made the directed graph undirected, which {cure} prevents")
    if n_loops := int(np.sum(listed.tails == listed.heads)):
        listed = listed.edges_at(listed.tails != listed.heads)
        changes.append(f"left out {counted(n_loops, 'self-loop')}")
    if summed:
        listed = _without_zeros(listed, changes, "of weight 0")
    doubled = summed and not (directed and listed.directed is not False)
    doubled = doubled and _is_mirrored(listed)
    if directed and listed.directed is not None and not np.all(listed.directed):
        listed = _both_ways(listed)
        changes.append("took each undirected edge as an arc each way")
    merged, n_mixed = _merged(replace(listed, directed=directed), summed)
    if n_repeats := len(listed.tails) - len(merged.tails):
        noun = "repeated arc" if directed else "repeated or reversed edge"
        how = ", adding up the weights" if summed else ""
        if n_mixed:
            how += f", for {counted(n_mixed, 'pair')} of both signs"
        if listed.pooled:
            how += f", and so pooled the values of the column {listed.pooled!r}"
        changes.append(f"merged {counted(n_repeats, noun)}{how}")
    if doubled:
        twice = "so it now weighs twice that"
        changes.append(f"each edge is listed both ways with the same weight, {twice}")
    if summed:
        if not np.isfinite(np.asarray(merged.weights)).all():
            raise source.error("the weights are too large to add up. Scale them down.")
        merged = _without_zeros(merged, changes, "whose weights add up to 0")
    if changes:
        source.notice("; ".join(changes) + ".")
    return merged


def largest_component(source: Source, graph: Contents) -> Contents:
    """The largest connected part, whatever the directions."""
    if not (n_nodes := len(graph.nodes)):
        return graph
    entries = (np.ones(len(graph.tails), bool), (graph.tails, graph.heads))
    matrix = sparse.csr_array(entries, shape=(n_nodes, n_nodes))
    _, labels = sparse.csgraph.connected_components(matrix, directed=False)
    sizes = np.bincount(labels)[labels]
    if not (n_others := n_nodes - int(sizes.max())):
        return graph
    others = counted(n_others, "node")
    source.notice(f"left out {others} outside the largest component.")
    return graph.among(labels == labels[sizes.argmax()])


def _without_zeros(graph: Contents, changes: list[str], which: str) -> Contents:
    if not (n_zeros := int(np.sum(graph.weights == 0))):
        return graph
    changes.append(f"left out {counted(n_zeros, 'edge')} {which}")
    return graph.edges_at(np.asarray(graph.weights) != 0)


def _is_mirrored(graph: Contents) -> bool:
    """Whether each arc is also listed the other way, with the same weight."""
    there = pair_keys(graph.tails, graph.heads)
    back = pair_keys(graph.heads, graph.tails)
    if not len(there) or not np.array_equal(np.sort(there), np.sort(back)):
        return False
    weights = np.asarray(graph.weights)
    out, home = (weights[np.lexsort((weights, keys))] for keys in (there, back))
    return np.array_equal(out, home)


def _both_ways(graph: Contents) -> Contents:
    """The `graph` with an arc back for each of its undirected edges."""
    n_edges = len(graph.tails)
    back = np.flatnonzero(~np.broadcast_to(np.asarray(graph.directed), n_edges))
    arcs = graph.edges_at(np.concatenate([np.arange(n_edges), back]))
    arcs.tails[n_edges:], arcs.heads[n_edges:] = graph.heads[back], graph.tails[back]
    return arcs


def _merged(graph: Contents, summed: bool) -> tuple[Contents, int]:
    """Each edge where it first stands, with the last value of each attribute.

    Also returns how many of the sums are of weights of both signs.
    """
    keys = (pair_keys if graph.directed else edge_keys)(graph.tails, graph.heads)
    ordered = np.sort(keys)
    is_new = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    if is_new.all():
        return graph, 0
    del ordered
    order, starts = np.argsort(keys), np.flatnonzero(is_new)
    firsts = np.minimum.reduceat(order, starts)
    by_place = np.argsort(firsts)
    merged, n_mixed = graph.edges_at(firsts[by_place]), 0
    if graph.weights is None and graph.edge_data is None:
        return merged, 0
    target = np.empty(len(keys), np.int32)
    target[order] = np.argsort(by_place)[np.cumsum(is_new) - 1]
    if graph.weights is not None and summed:
        totals, n_mixed = net_weights(target, graph.weights)
        merged = replace(merged, weights=totals)
    elif graph.weights is not None:
        last, known = firsts[by_place], np.flatnonzero(~np.isnan(graph.weights))
        np.maximum.at(last, target[known], known)
        merged = replace(merged, weights=graph.weights[last])
    if graph.edge_data is not None:
        rows: list[Data] = [{} for _ in starts]
        for place, data in zip(target.tolist(), graph.edge_data, strict=True):
            rows[place].update(data)
        merged = replace(merged, edge_data=rows)
    return merged, n_mixed
