"""Signed graphs, made by NumPy alone. In all, nodes differ in how negative they are."""

import numpy as np
from null_graphs import MEAN_DEGREE, random_arcs, traits, truth

SHAPES = ("sparse", "directed", "complete", "complete directed", "two-mode", "votes")


def three_states(shape: str, n: int, seed: int) -> np.ndarray:
    """Signs from the signed null itself: the odds are 1 : x x : y y.

    In a directed graph, arcs are more often returned, and then with the same sign.
    """
    rng = np.random.default_rng([n, seed, *shape.encode()])
    hostility = rng.normal(-0.3, 0.7, (2, n))
    directed = "directed" in shape
    tilt = np.add.outer(hostility[0], hostility[int(directed)])
    odds = np.stack([np.ones((n, n)), np.exp(-tilt / 2), np.exp(tilt / 2)])
    if shape.startswith("complete"):
        odds[0] = 0
    elif shape == "votes":  # about one in ten is missed
        odds[0] = np.outer(*[rng.lognormal(-0.9, 0.5, n)] * 2)
    else:
        odds[1:] *= np.outer(*[traits(n)["weight"]] * 2)
        odds[1:] *= MEAN_DEGREE * n / odds[1:].sum() / (1 + directed)
    if directed:  # nine states for a pair
        liking = np.ones((3, 3))
        liking[1, 1] = liking[2, 2] = 3 if "complete" in shape else n / MEAN_DEGREE
        odds = np.einsum("aij,bji,ab->abij", odds, odds, liking).reshape(9, n, n)
    state = (rng.random((n, n)) * odds.sum(axis=0) > odds.cumsum(axis=0)).sum(axis=0)
    forth, back = divmod(state, 3) if directed else (state, state)
    signs = np.array([0.0, 1, -1])
    return (np.triu(signs[forth], 1) + np.triu(signs[back], 1).T) * _allowed(shape, n)


def with_sizes(signs: np.ndarray, seed: int) -> np.ndarray:
    """Lognormal sizes. Each node has one scale for praise, and one for blame."""
    rng, n = np.random.default_rng([len(signs), seed]), len(signs)
    praise, blame = (np.outer(x, x) for x in rng.lognormal(0, 0.7, (2, n)))
    noise = np.triu(rng.lognormal(0, 0.7, (n, n)), 1)
    return signs * (noise + noise.T) * np.where(signs > 0, praise, 3 * blame)


def ratings(shape: str, n: int, seed: int, mean: float = 1) -> np.ndarray:
    """Not from the null. Who meets is settled first, and then each pair is rated.

    A rating from -5 to 5 is the rater's leniency, plus the other's merit, plus noise.
    """
    rng = np.random.default_rng([n, seed, *shape.encode(), 1])
    directed = "directed" in shape
    chances = {"sparse": "degrees", "two-mode": "two sides"}
    if shape == "directed":
        meet = random_arcs("degrees", n, 0.3, seed)
    elif shape in chances:
        meet = rng.random((n, n)) < truth(chances[shape], n)
    else:
        meet = rng.random((n, n)) < {"dense": 0.3, "votes": 0.9}.get(shape, 1)
    nodes, noise = rng.normal(size=(2, n)), rng.normal(0, 1.5, (n, n))
    if directed:  # the two ratings of a pair are alike
        noise = (2 * noise + noise.T) / np.sqrt(5)
    scores = mean + np.add.outer(nodes[0], nodes[int(directed)]) + noise
    matrix = meet * _allowed(shape, n) * np.rint(scores).clip(-5, 5)
    return matrix if directed else np.triu(matrix) + np.triu(matrix).T


def stars(shape: str, n: int, seed: int) -> np.ndarray:
    """Five stars less 3, so that a neutral rating is no tie. Nor are 30% given."""
    rng = np.random.default_rng([n, seed, *shape.encode(), 2])
    directed = "directed" in shape
    nodes = rng.normal(size=(2, n)) * [[0.8], [1]]
    scores = 0.4 + np.add.outer(nodes[0], nodes[int(directed)])
    scores += rng.normal(0, 0.7, (n, n))
    matrix = (
        np.rint(scores).clip(-2, 2) * (rng.random((n, n)) < 0.7) * _allowed(shape, n)
    )
    return matrix if directed else np.triu(matrix) + np.triu(matrix).T


def sides(shape: str, n: int) -> np.ndarray | None:
    return traits(n)["side"] if shape in ("two-mode", "votes") else None


def _allowed(shape: str, n: int) -> np.ndarray:
    side = sides(shape, n)
    return 1 - np.eye(n) if side is None else side[:, None] != side
