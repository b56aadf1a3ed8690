"""Points and series with known groups, each with its labels."""

import numpy as np
import pandas as pd
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA

REVERSED = ["A1", "C4", "C5", "E1", "E2", "O2", "O5"]


def cell_lines(data, sample=None):
    """The labels are by line and sample."""
    table = pd.read_csv(data / "cell_lines_pcs.csv")
    table = table if sample is None else table[table["sample"] == sample]
    return table.filter(like="pc").to_numpy(), table["sample"] + table["cell_type"]


def mixtures(data):
    table = pd.read_csv(data / "rna_mixtures_pcs.csv")
    return table.filter(like="pc").to_numpy(), table["mixture"]


def digits():
    found = load_digits()
    return PCA(30, random_state=0).fit_transform(found.data), found.target


def pbmc():
    import scanpy

    cells = scanpy.datasets.pbmc68k_reduced()
    return cells.obsm["X_pca"], cells.obs["bulk_labels"]


def touching(seed):
    """Thirty round clusters of 100, each 5 deviations from its neighbours."""
    rng, truth = np.random.default_rng(seed), np.arange(3000) // 100
    row, column = np.divmod(truth, 6)
    centres = 5 * np.column_stack((column + row % 2 / 2, row * np.sqrt(3) / 2))
    return centres + rng.standard_normal((3000, 2)), truth


def rings(seed):
    rng, truth = np.random.default_rng(seed), np.arange(1500) % 2
    angles = 2 * np.pi * rng.random(1500)
    points = (1 + truth[:, None]) * np.column_stack((np.cos(angles), np.sin(angles)))
    return points + 0.1 * rng.standard_normal((1500, 2)), truth


def rare_type(seed):
    """One point in a hundred lies 7 deviations off, in 20 dimensions."""
    points = np.random.default_rng(seed).standard_normal((50_000, 20))
    points[:500, 0] += 7
    return points, np.arange(50_000) < 500


def many_types(seed, n=100_000):
    rng = np.random.default_rng(seed)
    truth = rng.choice(20, n, p=rng.dirichlet(np.full(20, 3)))
    points = 1.3 * rng.standard_normal((20, 30))[truth] + rng.standard_normal((n, 30))
    return points.astype(np.float32), truth


def many_clusters(seed):
    """A hundred clusters of 50 points, in ten dimensions."""
    rng, truth = np.random.default_rng(seed), np.arange(5000) % 100
    centres = 5 * rng.standard_normal((100, 10))
    return centres[truth] + rng.standard_normal((5000, 10)), truth


def many_sectors(seed, days=1000):
    """A hundred sectors of six series, under one market."""
    rng, truth = np.random.default_rng(seed), np.arange(600) % 100
    market = 0.6 * rng.standard_normal((days, 1))
    own = 0.8 * rng.standard_normal((days, 100))[:, truth]
    return pd.DataFrame(market + own + rng.standard_normal((days, 600))), truth


def sectors(k, seed, n=120, days=2000):
    """Sectors of unequal size, under a market that is stronger than they are."""
    rng = np.random.default_rng(seed)
    shares = rng.uniform(1, 2, k)
    truth = np.searchsorted(np.cumsum(shares / shares.sum()), (np.arange(n) + 0.5) / n)
    market = np.outer(rng.standard_normal(days), rng.uniform(0.4, 1, n))
    own = rng.standard_normal((days, k))[:, truth] * rng.uniform(0.3, 0.6, n)
    return pd.DataFrame(market + own + rng.standard_normal((days, n))).corr(), truth


def stocks(data):
    table = pd.read_csv(data / "stocks_returns.csv.gz")
    return table, pd.read_csv(data / "stocks_sectors.csv")["sector"]


def brain(data):
    matrix = pd.read_csv(data / "schaefer400_correlations.csv", header=None)
    return matrix, pd.read_csv(data / "schaefer400_regions.csv")["network"]


def answers(data):
    table = pd.read_csv(data / "bfi_answers.csv")
    table[REVERSED] = 7 - table[REVERSED]
    return table, [item[0] for item in table]
