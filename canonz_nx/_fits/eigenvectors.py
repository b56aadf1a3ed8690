"""Leading eigenvectors that are the same on every run, also when eigenvalues tie."""

import inspect
from functools import partial

import numpy as np
from scipy import linalg, sparse

from .._support.arrays import Floats
from .._support.memory import require_memory

# A dense solver is used up to this many nodes, or this many for each eigenvector.
_DENSE_UP_TO, _NODES_PER_RANK = 300, 5
_TIE, _NOISE = 1e-10, 1e-14
_LEAST_BASIS = 40  # of Lanczos vectors
_PROJECTION_AIM, _STEPS_PER_NODE = 1e-12, 50


def leading_eigenvectors(adjacency: sparse.csr_array, rank: int) -> Floats:
    """Orthonormal eigenvectors of the `rank` algebraically largest eigenvalues.

    A solver may return any basis of an eigenspace. This takes the one that fixed probe
    vectors project to, which depends on the space alone. It settles the signs too.
    """
    n_nodes = adjacency.shape[0]
    few = n_nodes <= max(_DENSE_UP_TO, _NODES_PER_RANK * rank)
    found = None if few else _repeatable_eigenpairs(adjacency, rank + 1)
    if found is None:
        task = f"The eigenvectors of {n_nodes:,} nodes"
        require_memory(24 * n_nodes**2, task, "Lower the rank, or upgrade SciPy.")
        values, vectors = linalg.eigh(adjacency.toarray(), overwrite_a=True)
        found = values[::-1], vectors[:, ::-1]
    values, vectors = found
    probes = np.random.default_rng(0).random((rank, n_nodes)).T
    breaks = np.flatnonzero(-np.diff(values) > _TIE * values[0]) + 1
    chosen = np.empty((n_nodes, rank))
    for tied in np.split(np.arange(len(values)), breaks):
        wanted = tied[tied < rank]
        if not len(wanted):
            break
        if tied[-1] == len(values) - 1 and len(values) < n_nodes:
            # The space may go on past the vectors at hand.
            images = [_project(adjacency, values[tied[0]], p) for p in probes.T[wanted]]
            projected = np.column_stack(images)
        else:
            projected = vectors[:, tied] @ (vectors[:, tied].T @ probes[:, wanted])
        basis, triangle = np.linalg.qr(projected)
        chosen[:, wanted] = basis * np.copysign(1.0, triangle.diagonal())
    # Components that a vector does not reach hold rounding noise, which varies.
    chosen[np.abs(chosen) < _NOISE] = 0.0
    return chosen


def _repeatable_eigenpairs(
    adjacency: sparse.csr_array, k: int
) -> tuple[Floats, Floats] | None:
    """ARPACK's eigenpairs, unless they would differ from run to run.

    It starts afresh at random where its vectors close, as on a graph with few distinct
    eigenvalues. Before SciPy 1.17 there is no seed for that.
    """
    if "rng" in inspect.signature(sparse.linalg.eigsh).parameters:
        return _sparse_eigenpairs(adjacency, k, rng=2)
    first, second = (_sparse_eigenpairs(adjacency, k) for _ in range(2))
    return first if np.array_equal(first[1], second[1]) else None


def _sparse_eigenpairs(
    adjacency: sparse.csr_array, k: int, **seeded: int
) -> tuple[Floats, Floats]:
    """The `k` largest eigenpairs in falling order, with every repeat among them."""
    n_nodes = adjacency.shape[0]
    rng = np.random.default_rng(1)
    # The shift keeps all eigenvalues from zero, where ARPACK's relative test fails.
    shift = adjacency.sum(axis=1).max() + 1.0
    shifted = adjacency + shift * sparse.eye_array(n_nodes, format="csr")
    largest = partial(sparse.linalg.eigsh, which="LA", **seeded)
    values, vectors = largest(
        shifted, k, v0=rng.random(n_nodes), ncv=max(2 * k + 1, _LEAST_BASIS)
    )

    def deflated(x: Floats) -> Floats:
        return shifted @ x - vectors @ (values * (vectors.T @ x))

    # Lanczos can miss copies of an eigenvalue, so look at what it left.
    rest = sparse.linalg.LinearOperator(shifted.shape, deflated, dtype=float)
    while True:
        value, vector = largest(rest, 1, v0=rng.random(n_nodes), ncv=_LEAST_BASIS)
        least = values.argmin()
        if value[0] <= values[least] + _TIE * (values.max() - shift):
            order = np.argsort(-values)
            return values[order] - shift, vectors[:, order]
        values[least], vectors[:, least] = value[0], vector[:, 0]


def _project(adjacency: sparse.csr_array, value: float, probe: Floats) -> Floats:
    """The part of `probe` in an eigenspace: what least squares cannot reach."""
    n_nodes = len(probe)
    singular = adjacency - value * sparse.eye_array(n_nodes, format="csr")
    options = {
        "atol": _PROJECTION_AIM,
        "btol": 0,
        "conlim": 0,
        "maxiter": _STEPS_PER_NODE * n_nodes,
    }
    return probe - singular @ sparse.linalg.lsmr(singular, probe, **options)[0]
