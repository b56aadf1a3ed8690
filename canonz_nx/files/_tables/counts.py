"""Find a first line that counts the nodes and the edges."""

import numpy as np

from .cells import is_number
from .table import Table, width


def count_lines(table: Table) -> int:
    """How many rows at the top are counts: ``n m``, ``n n m``, or one on each line."""
    top = [cells[: width(cells)] for _, cells in table.sample[:2]]
    n_lines = 2 if [len(cells) for cells in top] == [1, 1] else 1
    cells = [cell for row in top[:n_lines] for cell in row]
    body = table.below(n_lines)
    counts = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 16]
    if len(body) < 2 or body.widths.min() < 2 or not len(cells) == len(counts) <= 3:
        return 0
    if len(counts) == 3 and counts[0] != counts[1]:
        return 0
    ids = body.distinct(np.concatenate([body.column(0), body.column(1)]))
    numbers = body.numbers[ids]
    largest = 0 if np.isnan(numbers).any() else numbers.max()
    n_nodes, n_edges = counts[0], counts[-1]
    if n_nodes == len(body) != n_edges and len(counts) == 2:
        n_nodes, n_edges = n_edges, n_nodes
    exact = n_nodes == len(ids) or (largest > 0 and n_nodes in (largest, largest + 1))
    all_there, alone = len(body) in (n_edges, 2 * n_edges), len(top[0]) == 1
    enough = exact or n_nodes > max(largest, len(ids))
    fits = (all_there or exact) if alone else (all_there and enough)
    source, line = table.source, int(table.lines[0])
    # A count of edges that is past every id cannot be a node's.
    unlike_an_edge = alone or len(counts) != body.widths[0] or not is_number(top[1][0])
    if fits and (unlike_an_edge or n_edges > max(largest + 1, 5)):
        lacks = n_nodes > len(ids) and len(counts) > 1
        lack = " Nodes without an edge are left out." * lacks
        source.notice(
            f"took {table.quote(0)} as a count of the nodes or edges.{lack} If it is "
            f"an edge, pass {source.offer(header=False)}.",
            line,
        )
        return n_lines
    if fits and len(body) > 3:
        raise source.doubt(
            f"{table.quote(0)} could be an edge, or a count of the nodes and edges.",
            {"an edge": {"header": False}, "a count": {"header": True}},
            line,
        )
    if not alone and exact and n_edges > max(2 * largest, len(body)):
        source.notice(
            f"took {table.quote(0)} as an edge. If it counts the nodes and edges, the "
            f"file is cut short: {len(body):,} edges follow.",
            line,
        )
    return 0
