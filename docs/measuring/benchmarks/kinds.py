"""Directed and weighted graphs, beside plain ones with as many edges, and the peers."""

import tempfile

import igraph
import networkx as nx
import numpy as np
from networks import main_part
from peak import peak_bytes
from peers import compare
from scale import GROUPS, planted_graph, share_recovered
from scipy import sparse
from speed import igraph_recipe
from timing import in_own_process, report, seconds, seconds_per_draw, side_by_side

import canonz_nx as cz

MUTUAL_SHARE = 0.2


def with_directions(matrix, rng):
    """As many arcs as edges: some go both ways, as many are gone, the rest one way."""
    upper = sparse.triu(matrix, 1, "coo")
    lot = rng.random(upper.nnz)
    both, kept = lot < MUTUAL_SHARE, lot < 1 - MUTUAL_SHARE
    tails, heads = rng.permuted(np.stack((upper.row, upper.col)), axis=0)
    ends = np.append(tails[kept], heads[both]), np.append(heads[kept], tails[both])
    return sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=matrix.shape)


def with_weights(matrix, rng):
    """Lognormal weights, times a lognormal scale for each node."""
    upper = sparse.triu(matrix, 1, "coo").astype(float)
    scales = rng.lognormal(0, 1, matrix.shape[0])
    upper.data = rng.lognormal(0, 1, upper.nnz) * scales[upper.row] * scales[upper.col]
    return sparse.csr_array(upper + upper.T)


def with_signs(matrix, rng, ratings=False, n_groups=1):
    """Nodes differ in how liked they are, and like their own group more.

    Ratings go up to 10 either way.
    """
    symmetric = not (matrix != matrix.T).nnz
    ties = (sparse.triu(matrix, 1) if symmetric else matrix).tocoo().astype(float)
    liked = rng.normal(0.3, 0.7, matrix.shape[0])
    values = liked[ties.row] + liked[ties.col] + rng.normal(size=ties.nnz)
    if n_groups > 1:
        values += np.where(ties.row % n_groups == ties.col % n_groups, 1, -2)
    sizes = np.ceil(2 * np.abs(values)).clip(1, 10) if ratings else 1
    ties.data = np.copysign(sizes, values)
    return sparse.csr_array(ties + ties.T if symmetric else ties)


def _strength_annealing(matrix, send):
    from netneurotools.networks import strength_preserving_rand_sa

    small = nx.to_numpy_array(nx.karate_club_graph())
    strength_preserving_rand_sa(small, nstage=1, niter=10, seed=1)  # it compiles
    send(seconds(strength_preserving_rand_sa, matrix.toarray(), seed=1))


def kinds(data):
    """A draw and its search on one core, with directions and with weights."""
    for name, n_samples in (("blogs", 99), ("enron", 29)):
        plain = nx.to_scipy_sparse_array(main_part(data, name), weight=None)
        rng = np.random.default_rng(0)
        directed, weighted = with_directions(plain, rng), with_weights(plain, rng)
        peer = igraph.Graph(np.column_stack(directed.nonzero()).tolist(), directed=True)
        base, of_arcs, of_weights, theirs = side_by_side(
            lambda seed, g=plain, n=n_samples: seconds_per_draw(g, n, seed),
            lambda seed, g=directed, n=n_samples: seconds_per_draw(g, n, seed),
            lambda seed, g=weighted, n=n_samples: seconds_per_draw(
                g, n, seed, weight="w"
            ),
            lambda _, g=peer: seconds(igraph_recipe, g),
            rounds=3,
        )
        for kind, ours, most in (("directed", of_arcs, 2), ("weighted", of_weights, 3)):
            figure = f"{ours * 1e3:.0f} ms against a plain {base * 1e3:.0f} ms, "
            figure += f"{ours / base:.2f} times"
            report(f"{name}, {kind}", figure, f"at most {most}", ours <= most * base)
        figure = f"{theirs * 1e3:.0f} ms; we are {theirs / of_arcs:.1f} times faster"
        report(f"{name}, igraph's directed rewire and Leiden", figure)
        if name == "blogs":  # it needs a dense matrix
            ours = {"our draw and search, against its draw alone": of_weights}
            compare("netneurotools", _strength_annealing, weighted, ours)


def _save(kind, path):
    rng = np.random.default_rng(0)
    graph = planted_graph(10**6, rng)
    if "directed" in kind:
        graph = with_directions(graph, rng)
    if kind == "weighted":
        graph = with_weights(graph, rng)
    elif "signed" in kind:
        graph = with_signs(graph, rng, "ratings" in kind, GROUPS)
    sparse.save_npz(path, graph, compressed=False)


def _test(kind, path):
    graph, found = sparse.load_npz(path), []
    options = {"n_samples": 2, "seed": 0, "weight": None if kind == "directed" else "w"}
    options["null"] = "signed" if "signed" in kind else "configuration"
    spent = seconds(lambda: found.append(cz.significance(graph, GROUPS, **options)))
    peak = peak_bytes()
    return spent, peak, share_recovered(found[0]), found[0].n_reached


def large_kinds(_data):
    """A million nodes and five million edges, with a draw on each of two cores."""
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("directed", "weighted", "signed", "signed directed ratings"):
            in_own_process(_save, kind, f"{folder}/graph.npz")
            spent, peak, share, reached = in_own_process(
                _test, kind, f"{folder}/graph.npz"
            )
            figure = (
                f"{spent:.0f} s, {peak / 1e9:.2f} GB in all, {share:.1%} of the nodes "
                f"in their planted group, {reached} draws as high"
            )
            report(kind, figure, "under 3 GB", peak < 3e9)
