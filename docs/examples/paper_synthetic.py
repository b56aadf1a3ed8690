"""The paper's five experiments on synthetic networks.

    python docs/examples/paper_synthetic.py --figures docs/figures

Each point is 100 graphs with 100 Bernoulli draws each, as in the paper.
"""

from typing import Any

import networkx as nx
import numpy as np
from common import arguments_for, new_figure, save
from joblib import Parallel, delayed
from scipy.optimize import brentq

import canonz_nx as cz
from canonz_nx import generators, nulls

POINTS = {
    "planted partition": ("p_out", [0.3, 0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.8]),
    "planted clique": ("clique size", [2, 3, 4, 5, 6, 7]),
    "degree-corrected": ("ω_out", [10, 30, 40, 50, 60, 70, 90]),
    "RDPG": ("rank", [1, 2, 3, 4, 5]),
    "gravity": ("σ", [0.05, 0.1, 0.2, 0.25, 0.3, 0.5, 1.0]),
}


def question(experiment: str, x: Any, seed: int) -> tuple[nx.Graph, Any, Any]:
    """A graph, a pattern and a null."""
    match experiment:
        case "planted partition":
            return (
                generators.planted_partition(3, 20, 0.8, x, seed=seed),
                3,
                "erdos_renyi",
            )
        case "planted clique":
            graph = generators.planted_clique(30, 0.1, x, seed=seed)
            return graph, "single_community", "erdos_renyi"
        case "degree-corrected":
            graph = generators.degree_corrected_partition(3, 20, 150, x, seed=seed)
            return graph, 3, "configuration"
        case "RDPG":
            graph = generators.degree_corrected_partition(5, 20, 500, 5, seed=seed)
            return graph, 5, nulls.RDPG(x)
    graph = generators.spatial_partition(2, 30, 0.5, 0.025, x, seed=seed)
    return graph, 2, nulls.Gravity(bins=10, table=True)


def pvalue(experiment: str, x: Any, seed: int, n_draws: int) -> float:
    # One restart is enough on graphs this small, and there are 330,000 searches.
    return cz.significance(
        *question(experiment, x, seed),
        n_samples=n_draws,
        sampler="bernoulli",
        restarts=1,
        seed=seed,
        n_jobs=1,
    ).pvalue


def kesten_stigum(p_in: float, k: int, n: int) -> float:
    """The p_out past which the planted groups cannot be found in sparse graphs."""
    return brentq(lambda p: (p_in - p) ** 2 - k * (p_in + (k - 1) * p) / n, 0, p_in)


def main() -> None:
    arguments = arguments_for(__doc__)
    n_graphs, n_draws = (1, 3) if arguments.quick else (100, 100)
    # A pair's rate is ω / 20², since each group's weights sum to 1.
    bounds = {
        "planted partition": kesten_stigum(0.8, 3, 60),
        "degree-corrected": 400 * kesten_stigum(150 / 400, 3, 60),
    }
    figure = new_figure(11, 6.5)
    *panels, last = figure.subplots(2, 3).flat
    for ax, (experiment, (name, xs)) in zip(panels, POINTS.items(), strict=True):
        jobs = ((experiment, x, seed, n_draws) for x in xs for seed in range(n_graphs))
        pvalues = Parallel(n_jobs=-1)(delayed(pvalue)(*job) for job in jobs)
        p = np.reshape(pvalues, (len(xs), n_graphs))
        means, shares = p.mean(axis=1), (p <= 0.05).mean(axis=1)
        print(f"{experiment}: {name}, mean p, share with p <= 0.05")
        for x, mean, share in zip(xs, means, shares, strict=True):
            print(f"  {x:<5} {mean:.2f} {share:.0%}", flush=True)
        ax.plot(xs, means, "o-", color="#0072B2", label="mean p-value")
        ax.plot(xs, shares, "s--", color="#E69F00", label="share with p ≤ 0.05")
        if experiment in bounds:
            print(f"  Kesten-Stigum bound: {bounds[experiment]:.3g}")
            ax.axvline(bounds[experiment], color="grey", ls=":", label="Kesten–Stigum")
        ax.set(title=experiment, xlabel=name, ylim=(-0.03, 1.03))
        ax.locator_params(axis="x", integer=isinstance(xs[0], int))
    panels[0].legend(frameon=False, fontsize=8)
    cz.plots.network(
        cz.zmod_partition(*question("planted clique", 6, 0), seed=0), ax=last
    )
    last.set_title("a planted clique of 6, as found")
    save(figure, arguments.figures / "synthetic.png")


if __name__ == "__main__":
    main()
