"""Points and series, without groups and with them, made by NumPy and SciPy alone."""

from collections.abc import Callable

import numpy as np
from scipy import signal, special

Generator = np.random.Generator
Recipe = Callable[[Generator, int, int], np.ndarray]


def gaussian(rng: Generator, n: int, d: int) -> np.ndarray:
    return rng.standard_normal((n, d)) / np.sqrt(np.arange(1, d + 1))


def line(rng: Generator, n: int, d: int) -> np.ndarray:
    points = 0.01 * rng.standard_normal((n, d))
    points[:, 0] += rng.random(n)
    return points


def arc(rng: Generator, n: int, d: int, turns: float = 0.5) -> np.ndarray:
    angles, points = 2 * np.pi * turns * rng.random(n), 0.03 * gaussian(rng, n, d)
    points[:, :2] += np.column_stack((np.cos(angles), np.sin(angles)))
    return points


def counts(rng: Generator, n: int, d: int) -> np.ndarray:
    """One type of cell, as scanpy prepares it: scaled, logged and reduced."""
    means = np.outer(rng.lognormal(0, 0.4, n), rng.lognormal(-0.5, 1.2, 500))
    table = rng.poisson(means * rng.gamma(3, 1 / 3, means.shape))
    table = np.log1p(1000 * table / table.sum(axis=1, keepdims=True))
    table -= table.mean(axis=0)
    return table @ np.linalg.eigh(table.T @ table)[1][:, -d:]


CLOUDS: dict[str, Recipe] = {
    "Gaussian": gaussian,
    "Uniform": lambda rng, n, d: rng.random((n, d)),
    "Skewed": lambda rng, n, d: rng.exponential(size=(n, d)),
    "Heavy-tailed": lambda rng, n, d: (
        gaussian(rng, n, d) / np.sqrt(rng.chisquare(3, (n, 1)))
    ),
    "A line": line,
    "An arc": arc,
    "A ring": lambda rng, n, d: arc(rng, n, d, 1),
    "Components of counts": counts,
    "Rounded to whole numbers": lambda rng, n, d: np.rint(3 * gaussian(rng, n, d)),
}


def one_factor(rng: Generator, t: int, n: int) -> np.ndarray:
    market = np.outer(rng.standard_normal(t), rng.uniform(0.3, 1.2, n))
    return market + rng.standard_normal((t, n))


def slow(series: np.ndarray, memory: float) -> np.ndarray:
    return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], series, axis=0)


def shared_volatility(rng: Generator, t: int, n: int) -> np.ndarray:
    volatility = np.exp(0.7 * slow(rng.standard_normal((t, 1)), 0.95))
    return volatility * one_factor(rng, t, n)


def mixed_memory(rng: Generator, t: int, n: int) -> np.ndarray:
    """Each series' own part has its own memory."""
    own = [slow(rng.standard_normal(t), memory) for memory in rng.uniform(0, 0.9, n)]
    market = slow(rng.standard_normal(t), 0.5)
    return np.outer(market, rng.uniform(0.3, 1.2, n)) + np.column_stack(own)


def band_passed(rng: Generator, t: int, n: int) -> np.ndarray:
    band = signal.butter(2, (0.04, 0.3), "bandpass", output="sos")
    return signal.sosfiltfilt(band, one_factor(rng, t, n), axis=0)


def two_factors(rng: Generator, t: int, n: int) -> np.ndarray:
    """The second factor's loadings vary smoothly, so they make no groups."""
    return one_factor(rng, t, n) + np.outer(rng.standard_normal(t), rng.random(n))


def with_index(rng: Generator, t: int, n: int) -> np.ndarray:
    series = one_factor(rng, t, n - 1)
    return np.column_stack((series, series.mean(axis=1)))


def twins(rng: Generator, t: int, n: int) -> np.ndarray:
    """As when a firm is listed twice."""
    series = one_factor(rng, t, n)
    series[:, 0] = series[:, 1] + 0.2 * rng.standard_normal(t)
    return series


def own_volatility(rng: Generator, t: int, n: int) -> np.ndarray:
    volatility = np.exp(0.8 * slow(rng.standard_normal((t + 100, n)), 0.97)[100:])
    return volatility * one_factor(rng, t, n)


def answered(rng: Generator, traits: np.ndarray) -> np.ndarray:
    """Yes or no, to items that range from easy to hard."""
    difficulties = rng.normal(0, 1.2, traits.shape[1])
    return 1.0 * (
        rng.random(traits.shape) < special.expit(1.7 * (traits - difficulties))
    )


def after_crisis(rng: Generator, series: np.ndarray) -> np.ndarray:
    """All swing together at first, and some begin only after that."""
    t, n = series.shape
    series[: t // 4] += 2 * rng.standard_normal((t // 4, 1))
    series[: t // 2, rng.random(n) < rng.uniform(0.1, 0.6)] = np.nan
    return series


SERIES: dict[str, Recipe] = {
    "White noise": lambda rng, t, n: rng.standard_normal((t, n)),
    "One factor": one_factor,
    "Shared volatility": shared_volatility,
    "Slow": lambda rng, t, n: slow(one_factor(rng, t, n), 0.9),
    "Mixed memories": mixed_memory,
    "Band-passed": band_passed,
    "Four-point scales": lambda rng, t, n: np.digitize(
        one_factor(rng, t, n) + rng.normal(0, 0.4, n), (-1, 0, 1)
    ),
    "One series twice": twins,
    "An index among them": with_index,
    "A second factor": two_factors,
    "Lognormal": lambda rng, t, n: rng.lognormal(size=(t, n)),
    "Lognormal, one factor": lambda rng, t, n: np.exp(0.7 * one_factor(rng, t, n)),
    "Rare ones": lambda rng, t, n: 1.0 * (rng.random((t, n)) < 0.1),
    "Sparse counts": lambda rng, t, n: rng.poisson(rng.uniform(0.05, 0.5, n), (t, n)),
    "Sparse counts, uneven depth": lambda rng, t, n: rng.poisson(
        rng.lognormal(0, rng.uniform(0.2, 0.8), (t, 1)) * rng.lognormal(-1, 1, n)
    ),
    "Each its own volatility": own_volatility,
    "Yes or no, one trait": lambda rng, t, n: answered(
        rng, rng.standard_normal((t, 1)).repeat(n, axis=1)
    ),
    "Some start late": lambda rng, t, n: after_crisis(rng, one_factor(rng, t, n)),
}


def in_sectors(rng: Generator, t: int, sectors: np.ndarray) -> np.ndarray:
    own = rng.standard_normal((t, sectors.max() + 1))[:, sectors]
    return one_factor(rng, t, len(sectors)) + own * rng.uniform(0.5, 0.8, len(sectors))


#: Each takes the number of rows, and each series' group.
GROUPED_SERIES: dict[str, Callable[[Generator, int, np.ndarray], np.ndarray]] = {
    "Sectors": in_sectors,
    "Slow sectors": lambda rng, t, groups: slow(in_sectors(rng, t, groups), 0.6),
    "Lognormal sectors": lambda rng, t, groups: np.exp(
        0.6 * in_sectors(rng, t, groups)
    ),
    "Sectors that start late": lambda rng, t, groups: after_crisis(
        rng, in_sectors(rng, t, groups)
    ),
    "Yes or no, several traits": lambda rng, t, groups: answered(
        rng, rng.standard_normal((t, groups.max() + 1))[:, groups]
    ),
}


def far_apart(rng: Generator, clusters: np.ndarray, d: int) -> np.ndarray:
    """Round clusters, each two 20 deviations apart."""
    corners = np.eye(d)[clusters] * 20 / np.sqrt(2)
    return corners + rng.standard_normal(corners.shape)


def with_fill_value(rng: Generator, clusters: np.ndarray, d: int) -> np.ndarray:
    points = far_apart(rng, clusters, d)
    points[rng.integers(len(points)), rng.random(d) < 0.7] = 999_999_999
    return points


#: Each takes every point's cluster, and the number of dimensions.
GROUPED_POINTS: dict[str, Callable[[Generator, np.ndarray, int], np.ndarray]] = {
    "Far apart": far_apart,
    "With a fill value": with_fill_value,
}
