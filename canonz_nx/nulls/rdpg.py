"""The null that keeps a low-rank approximation of the graph."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._ext.options import PairOdds
from .._fits.eigenvectors import leading_eigenvectors
from .._fits.forced import clear_idle_nodes, settle_forced
from .._fits.low_rank import RIDGE, fit_low_rank
from .._fits.pairs import require_pair_memory
from .._fits.solver import report_miss
from .._intake.network import Network
from .._intake.node_values import attributes_read, describe, node_numbers, node_source
from .._samplers.held import HeldVectorSampler
from .._support.arrays import ROUNDING, Floats
from .._support.checks import counted, flag, whole_number
from ._base import FittedNull, Offered
from ._model import NullModel
from .configuration import Configuration

_TOLERANCE = 1e-3
# A unit vector sits on the hubs if this share of nodes hold this much of its square.
_HUB_SHARE, _MOST_ON_HUBS = 0.01, 0.25
_ON_HUBS = (
    "The null's eigenvectors sit on a few hubs, so they may miss groups that this rank "
    "could hold, and a yes may show only those. Use RDPG(rank, regularized=True) "
    "(--regularized)."
)
# A singular value below the first is 0, and a vector within the second is in a span.
_DEPENDENT, _IN_SPAN = 1e-10, 1e-8


class FittedRDPG(FittedNull):
    """A fitted `RDPG` null.

    Attributes
    ----------
    eigenvectors : ndarray
        N × rank, with columns of unit length: the leading eigenvectors, or the user's
        own vectors.
    eigenvalues : ndarray
        ``v @ A @ v`` for each column ``v``, which for an eigenvector is its eigenvalue.
    ridge : float
        The weight of the penalty that keeps the multipliers finite.
    """

    eigenvectors: Floats
    eigenvalues: Floats
    ridge: float = RIDGE

    def _samplers(self) -> Offered:
        held = self.eigenvectors, PairOdds(self.classes, self.table)
        return super()._samplers() | {HeldVectorSampler: held}


class RDPG(NullModel):
    """The random dot product null: keep ``A @ v`` for some vectors, and the edge count.

    It asks: is there structure beyond the graph's leading eigenvectors?

    Parameters
    ----------
    rank : int, optional
        How many eigenvectors of the adjacency matrix to keep, from the algebraically
        largest eigenvalue down. It must be less than the number of nodes.
    regularized : bool, default False
        Take the eigenvectors of D^-½ A D^-½, times D^-½, where D is each degree plus
        the mean degree. Unlike the paper's, hubs do not capture them.
    vectors : array_like, mapping or str, optional
        Your own vectors in their place: an N × rank array in node order (or one vector
        of length N), or each node's row from a mapping or a node attribute. One vector
        of ones gives the configuration model.

    Notes
    -----
    On real networks the exact multipliers are infinite, so the fit carries a ridge of
    1e-9. The fitted null's `residual` is the largest of ``|(P - A) @ v|`` for unit
    vectors and the miss in the edge count. Above 1e-3 there is a warning.

    Examples
    --------
    >>> import networkx as nx
    >>> from canonz_nx import nulls
    >>> fitted = nulls.RDPG(2).fit(nx.karate_club_graph())
    >>> fitted.eigenvalues.round(3)
    array([6.726, 4.977])
    >>> fitted.residual < 1e-4
    True
    """

    takes_groups = False

    def __init__(
        self, rank: int | None = None, *, vectors: Any = None, regularized: bool = False
    ) -> None:
        if (rank is None) == (vectors is None):
            raise TypeError(
                "Give either a rank, as in RDPG(2), or your own vectors, as in "
                "RDPG(vectors=V)."
            )
        if isinstance(rank, np.ndarray | list):
            raise TypeError("rank must be a whole number. Pass an array as vectors=.")
        if flag("regularized", regularized) and vectors is not None:
            raise TypeError(
                "regularized chooses eigenvectors, so it takes no vectors=."
            )
        self.regularized = bool(regularized)
        self.rank = None if rank is None else whole_number("rank", rank, 1)
        self.vectors = None if vectors is None else node_source("vectors", vectors)

    def __repr__(self) -> str:
        if self.rank is None:
            return f"RDPG(vectors={describe(self.vectors)})"
        return f"RDPG(rank={self.rank}{', regularized=True' * self.regularized})"

    def fit_network(self, network: Network) -> FittedRDPG:
        n = network.n_nodes
        if self.rank is None:
            vectors = _unit_columns(node_numbers("vectors", self.vectors, network))
            rank = vectors.shape[1]
            name = f"rdpg(vectors={rank})"
            explanation = f"the edge count and {counted(rank, 'given vector')}"
        else:
            rank = self.rank
            name = f"rdpg(rank={rank}{', regularized' * self.regularized})"
            kind = "regularised" if self.regularized else "leading"
            explanation = f"the edge count and {counted(rank, f'{kind} eigenvector')}"
        if rank >= n:
            raise ValueError(
                f"A rank of {rank:,} is too high for {n:,} nodes: the null would be "
                f"the graph itself. Choose a rank well below {n:,}."
            )
        require_pair_memory(name, n, 8 * n**2 + 40 * n * rank**2)
        adjacency = network.adjacency()
        if self.regularized:
            scale = (network.degrees + network.degrees.mean()) ** -0.5
            scaled = sparse.csr_array(adjacency * scale * scale[:, None])
            vectors = _unit_columns(scale[:, None] * leading_eigenvectors(scaled, rank))
        elif self.rank is not None:
            vectors = leading_eigenvectors(adjacency, rank)
        table, keeps_degrees = _probabilities(network, vectors)
        observed = adjacency @ vectors
        residual = max(
            np.abs(table @ vectors - observed).max(),
            abs(table.sum() / 2 - network.n_edges),
        )
        report_miss(name, residual, _TOLERANCE, "Try a lower rank.")
        fitted = FittedRDPG(
            network,
            np.arange(n),
            table,
            name=name,
            explanation=explanation,
            residual=residual,
            default_sampler="conditional" if keeps_degrees and rank == 1 else "held",
            honest_samplers=(),
            node_attributes=attributes_read(network, self.vectors),
        )
        fitted.eigenvectors = vectors
        if (
            self.rank is not None
            and not self.regularized
            and _on_hubs(vectors, network)
        ):
            fitted.fit_cautions = [_ON_HUBS]
        fitted.eigenvalues = np.einsum("im,im->m", vectors, observed)
        return fitted


def _probabilities(network: Network, vectors: Floats) -> tuple[Floats, bool]:
    """The fitted table, and whether the vectors' constraints imply the degrees."""
    basis = vectors
    if not np.allclose(vectors.T @ vectors, np.eye(vectors.shape[1]), 0, ROUNDING):
        basis, weights, _ = np.linalg.svd(vectors, full_matrices=False)
        basis = basis[:, weights > _DEPENDENT]
    keeps_degrees = bool(np.abs(basis @ basis.sum(axis=0) - 1).max() < _IN_SPAN)
    if keeps_degrees and basis.shape[1] == 1:
        # The same model, and its own fit needs no ridge.
        return Configuration().fit(network).probabilities(), True
    table = fit_low_rank(network, basis)
    if keeps_degrees:
        settle_forced(table, network)
    else:
        clear_idle_nodes(table, network)
    return table, keeps_degrees


def _on_hubs(vectors: Floats, network: Network) -> bool:
    n_hubs = math.ceil(_HUB_SHARE * network.n_nodes)
    hubs = np.argsort(-network.degrees, kind="stable")[:n_hubs]
    return bool(np.square(vectors[hubs]).sum(axis=0).max() > _MOST_ON_HUBS)


def _unit_columns(vectors: Floats) -> Floats:
    largest = np.abs(vectors).max(axis=0)
    if not largest.all():
        raise ValueError(
            f"Column {largest.argmin()} of vectors is all zeros, so it constrains "
            "nothing. Leave it out."
        )
    scaled = vectors / largest
    return scaled / np.linalg.norm(scaled, axis=0)
