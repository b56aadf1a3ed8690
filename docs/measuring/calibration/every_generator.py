"""Run the default tree on each generator of networkx and igraph that plants no groups.

    python docs/measuring/calibration/every_generator.py [NAME ...] [--graphs 10]

It prints the table of generators on the calibration page. Each graph has about 500
nodes. Left out are the small named graphs, other names for the same generator, and the
functions that only change a graph of yours. It needs networkx 3.6 and igraph 1.0.
"""

import argparse
import random
import warnings
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from cores import on_all_cores
from igraph import Graph
from networkx import bipartite

import canonz_nx as cz

N = 500


def degrees(most: int = 40) -> list[int]:
    """Heavy-tailed, and all even."""
    return [min(2 * int(1.5 * random.paretovariate(2)), most) for _ in range(N)]


def lots(count: int = N) -> list[float]:
    return [random.random() for _ in range(count)]


def joint_degrees() -> dict[int, dict[int, int]]:
    return nx.degree_mixing_dict(nx.barabasi_albert_graph(N, 3))


def directed_joint_degrees() -> tuple[list[int], list[int], Any]:
    graph = nx.gnm_random_graph(N, 4 * N, directed=True)
    sent, received = (
        [d for _, d in each] for each in (graph.out_degree, graph.in_degree)
    )
    return received, sent, nx.degree_mixing_dict(graph)


def two_sides() -> list[list[int]]:
    return [degrees()[: N // 2]] * 2


def points() -> np.ndarray:
    return np.reshape(lots(2 * N), (N, 2))


# Each generator's name, and a function that gives its arguments.
Arguments = Callable[[], tuple]
NETWORKX: dict[str, Arguments] = {
    "balanced_tree": lambda: (2, 8),
    "barabasi_albert_graph": lambda: (N, 3),
    "binomial_tree": lambda: (9,),
    "chordal_cycle_graph": lambda: (499,),
    "circulant_graph": lambda: (N, [1, 2, 7]),
    "circular_ladder_graph": lambda: (N // 2,),
    "complete_graph": lambda: (100,),
    "complete_multipartite_graph": lambda: (30, 40, 50),
    "configuration_model": lambda: (degrees(),),
    "connected_watts_strogatz_graph": lambda: (N, 6, 0.1),
    "cycle_graph": lambda: (N,),
    "degree_sequence_tree": lambda: ([d for _, d in nx.random_labeled_tree(N).degree],),
    "dense_gnm_random_graph": lambda: (N, 20 * N),
    "directed_configuration_model": lambda: (d := degrees(), d[::-1]),
    "directed_havel_hakimi_graph": lambda: (d := degrees(), d[::-1]),
    "directed_joint_degree_graph": directed_joint_degrees,
    "dorogovtsev_goltsev_mendes_graph": lambda: (6,),
    "dual_barabasi_albert_graph": lambda: (N, 1, 4, 0.5),
    "expected_degree_graph": lambda: (degrees(),),
    "extended_barabasi_albert_graph": lambda: (N, 2, 0.2, 0.2),
    "fast_gnp_random_graph": lambda: (N, 0.015),
    "full_rary_tree": lambda: (3, N),
    "general_random_intersection_graph": lambda: (N, N, [0.006] * N),
    "generalized_petersen_graph": lambda: (N // 2, 7),
    "geographical_threshold_graph": lambda: (N, 250),
    "geometric_soft_configuration_graph": lambda: (),
    "gn_graph": lambda: (N,),
    "gnc_graph": lambda: (N,),
    "gnm_random_graph": lambda: (N, 4 * N),
    "gnp_random_graph": lambda: (N, 0.015),
    "gnr_graph": lambda: (N, 0.3),
    "grid_2d_graph": lambda: (20, 25),
    "grid_graph": lambda: ([8, 8, 8],),
    "havel_hakimi_graph": lambda: (degrees(),),
    "hexagonal_lattice_graph": lambda: (15, 15),
    "hkn_harary_graph": lambda: (6, N),
    "hnm_harary_graph": lambda: (N, 4 * N),
    "hypercube_graph": lambda: (9,),
    "interval_graph": lambda: ([(x, x + 0.02) for x in lots()],),
    "joint_degree_graph": lambda: (joint_degrees(),),
    "k_random_intersection_graph": lambda: (N, N, 3),
    "kneser_graph": lambda: (11, 4),
    "ladder_graph": lambda: (N // 2,),
    "LCF_graph": lambda: (N, [5, -5], N // 2),
    "margulis_gabber_galil_graph": lambda: (22,),
    "maybe_regular_expander_graph": lambda: (N, 4),
    "mycielski_graph": lambda: (9,),
    "navigable_small_world_graph": lambda: (22,),
    "newman_watts_strogatz_graph": lambda: (N, 6, 0.1),
    "paley_graph": lambda: (101,),
    "partial_duplication_graph": lambda: (N, 5, 0.4, 0.8),
    "duplication_divergence_graph": lambda: (N, 0.4),
    "path_graph": lambda: (N,),
    "powerlaw_cluster_graph": lambda: (N, 3, 0.6),
    "random_clustered_graph": lambda: ([(2, 2)] * 498,),
    "random_cograph": lambda: (7,),
    "random_degree_sequence_graph": lambda: (degrees(12),),
    "random_geometric_graph": lambda: (N, 0.1),
    "random_internet_as_graph": lambda: (1000,),
    "random_k_out_graph": lambda: (N, 3, 1),
    "random_kernel_graph": lambda: (N, lambda u, w, z: 6 * (z - w)),
    "random_labeled_rooted_forest": lambda: (N,),
    "random_labeled_tree": lambda: (N,),
    "random_lobster_graph": lambda: (N // 2, 0.6, 0.6),
    "random_powerlaw_tree": lambda: (100, 3, None, 100_000),
    "random_regular_expander_graph": lambda: (N, 4),
    "random_regular_graph": lambda: (4, N),
    "random_unlabeled_rooted_forest": lambda: (100,),
    "random_unlabeled_tree": lambda: (100,),
    "scale_free_graph": lambda: (N,),
    "soft_random_geometric_graph": lambda: (N, 0.1),
    "star_graph": lambda: (N,),
    "sudoku_graph": lambda: (4,),
    "tadpole_graph": lambda: (N // 2, N // 2),
    "thresholded_random_geometric_graph": lambda: (N, 0.12, 1.5),
    "triangular_lattice_graph": lambda: (22, 40),
    "turan_graph": lambda: (120, 4),
    "uniform_random_intersection_graph": lambda: (N, N, 0.006),
    "visibility_graph": lambda: (lots(),),
    "watts_strogatz_graph": lambda: (N, 10, 0.1),
    "waxman_graph": lambda: (N, 0.4, 0.06),
    "wheel_graph": lambda: (N,),
}
TWO_MODE: dict[str, Arguments] = {
    "alternating_havel_hakimi_graph": lambda: (*two_sides(),),
    "complete_bipartite_graph": lambda: (40, 60),
    "configuration_model": lambda: (*two_sides(),),
    "gnmk_random_graph": lambda: (200, 300, 4 * N),
    "havel_hakimi_graph": lambda: (*two_sides(),),
    "preferential_attachment_graph": lambda: (degrees(), 0.2),
    "random_graph": lambda: (200, 300, 0.03),
    "reverse_havel_hakimi_graph": lambda: (*two_sides(),),
}
IGRAPH: dict[str, Arguments] = {
    "Barabasi": lambda: (N, 3),
    "Chung_Lu": lambda: (degrees(),),
    "De_Bruijn": lambda: (2, 9),
    "Degree_Sequence": lambda: (degrees(),),
    "Erdos_Renyi": lambda: (N, 0.015),
    "Establishment": lambda: (N, 4, [1], [[1]]),
    "Forest_Fire": lambda: (N, 0.35, 0.3),
    "Full": lambda: (100,),
    "Full_Bipartite": lambda: (40, 60),
    "Full_Citation": lambda: (100, True),
    "GRG": lambda: (N, 0.1),
    "Growing_Random": lambda: (N, 3, True, True),
    "Hexagonal_Lattice": lambda: ([15, 15],),
    "Hypercube": lambda: (9,),
    "K_Regular": lambda: (N, 4),
    "Kautz": lambda: (2, 7),
    "Lattice": lambda: ([20, 25],),
    "LCF": lambda: (N, [5, -5], N // 2),
    "Nearest_Neighbor_Graph": lambda: (points(), 10),
    "Random_Bipartite": lambda: (200, 300, 0.03),
    "Realize_Bipartite_Degree_Sequence": lambda: (*two_sides(),),
    "Realize_Degree_Sequence": lambda: (degrees(),),
    "Recent_Degree": lambda: (N, 3, 50),
    "Ring": lambda: (N,),
    "Star": lambda: (N,),
    "Static_Fitness": lambda: (4 * N, degrees()),
    "Static_Power_Law": lambda: (N, 4 * N, 2.5),
    "Tree": lambda: (N, 3),
    "Tree_Game": lambda: (N,),
    "Triangular_Lattice": lambda: ([22, 22],),
    "Watts_Strogatz": lambda: (1, N, 4, 0.1),
}
KEYWORDS = {
    "geometric_soft_configuration_graph": {
        "beta": 2.5,
        "n": N,
        "gamma": 2.7,
        "mean_degree": 8,
    }
}
GENERATORS = {
    prefix + name: (library, name, arguments)
    for prefix, library, table in (
        ("", nx, NETWORKX),
        ("bipartite.", bipartite, TWO_MODE),
        ("Graph.", Graph, IGRAPH),
    )
    for name, arguments in sorted(table.items(), key=lambda item: item[0].lower())
}


def count_groups(row: str, seed: int) -> int:
    library, name, arguments = GENERATORS[row]
    # Both libraries draw from the global generators by default.
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    graph = getattr(library, name)(*arguments(), **KEYWORDS.get(name, {}))
    with warnings.catch_warnings(action="ignore"):  # of loops and repeated edges
        return len(cz.community_tree(graph, seed=seed, n_jobs=1).sizes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--graphs", type=int, default=10)
    arguments = parser.parse_args()
    by_outcome: dict[int, list[str]] = {}
    for row in arguments.names or GENERATORS:
        counts = np.array(
            on_all_cores(count_groups, ((row, s) for s in range(arguments.graphs)))
        )
        split = counts[counts > 1]
        entry = f"`{row}`" + (f" ({np.median(split):.0f})" if len(split) else "")
        by_outcome.setdefault(len(split), []).append(entry)
    for n_split, entries in sorted(by_outcome.items()):
        print(f"| {n_split} of {arguments.graphs} | {', '.join(entries)} |")


if __name__ == "__main__":
    main()
