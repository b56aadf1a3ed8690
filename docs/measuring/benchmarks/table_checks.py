"""How often the reader of points and series asks without need, and fails to ask."""

import warnings

import numpy as np
import pandas as pd
import scipy.signal
from timing import report

import canonz_nx as cz

N_TABLES = 200
SHAPES = [(40, 4), (300, 12), (2000, 30)]


def clusters(rng, shape):
    centres = rng.normal(scale=rng.choice([2, 20]), size=(4, shape[1]))
    return centres[rng.integers(4, size=shape[0])] + rng.normal(size=shape)


def slow(rng, shape):
    return scipy.signal.lfilter([1], [1, -0.9], rng.normal(size=shape), axis=0)


def ratings(rng, shape):
    traits = rng.normal(size=(shape[0], 1)) + rng.normal(size=shape)
    return np.rint(traits + rng.uniform(2, 4, shape[1])).clip(1, 5)


PLAIN = {
    "clusters": clusters,
    "components": lambda rng, shape: (
        rng.normal(size=shape) / np.arange(1, shape[1] + 1)
    ),
    "returns": lambda rng, shape: rng.standard_t(3, shape).round(2),
    "slow series": slow,
    "positive slow series": lambda rng, shape: 100 + slow(rng, shape),
    "counts": lambda rng, shape: rng.poisson(rng.lognormal(1, 1.5, shape)),
    "ratings": ratings,
}


def with_column(column):
    def add(rng, shape):
        values = clusters(rng, shape)
        values[:, rng.integers(shape[1])] = column(rng, shape[0])
        return values

    return add


def with_mark(make, mark):
    return lambda rng, shape: np.where(rng.random(shape) < 0.05, mark, make(rng, shape))


def prices(rng, shape):
    steps = rng.normal(size=(shape[0], 1)) + rng.standard_t(4, shape)
    return 50 * np.exp(steps.cumsum(axis=0) / 100)


ODD = {
    "a code": with_column(lambda rng, n: rng.integers(6, size=n)),
    "a running number": with_column(lambda rng, n: rng.permutation(n)),
    "a far larger unit": with_column(lambda rng, n: rng.lognormal(8, 0.5, n)),
    "-99.99 among returns": with_mark(
        lambda r, shape: 5 * r.standard_t(4, shape), -99.99
    ),
    "8 among ratings": with_mark(ratings, 8),
    "prices": prices,
}


def is_refused(values):
    """With names that say nothing, so that only the values can tell."""
    names = [f"{chr(97 + i % 26)}{chr(97 + i // 26)}" for i in range(values.shape[1])]
    try:
        with warnings.catch_warnings(action="ignore"):
            cz.read_series(pd.DataFrame(values, columns=names))
    except ValueError:
        return True
    return False


def table_checks(_):
    """The share of tables that are refused, at three sizes."""
    for name, make in (PLAIN | ODD).items():
        rng = np.random.default_rng(2027)
        shares = [
            np.mean([is_refused(make(rng, shape)) for _ in range(N_TABLES)])
            for shape in SHAPES
        ]
        report(name, ", ".join(f"{share:.1%}" for share in shares))
