"""Do computer science departments hire down a ladder?

    python docs/examples/faculty_hiring.py edges.dat nodes.tsv --figures docs/figures

The files are Clauset, Arbesman and Larremore's. An arc leads from the department that
gave a doctorate to the one that hired, and the ids are in order of prestige.
"""

import numpy as np
from common import arguments_for, new_figure, save

import canonz_nx as cz


def main() -> None:
    arguments = arguments_for(__doc__, "edges", "nodes")
    graph = cz.read_graph(
        arguments.edges,
        directed=True,
        nodes=arguments.nodes,
        node_columns={"id": "u", "label": "institution", "region": "Region"},
    )
    effort = {"n_samples": 1, "restarts": 1} if arguments.quick else {"n_samples": 99}
    patterns = [cz.patterns.flow(3), 3]
    table = cz.scan(graph, patterns, ["erdos_renyi", "configuration"], seed=1, **effort)
    print(table)
    for result in table:
        found = result.partition
        print(found.pattern.name, found.null)
        for role, group in zip(found.pattern.roles, found.communities, strict=True):
            rank = np.median([int(node) for node in group])
            regions = [graph.nodes[node]["region"] for node in group]
            commonest = max(sorted(set(regions)), key=regions.count)
            share = f"{regions.count(commonest)} in the region {commonest}"
            print(
                f"  {role}: {len(group)} departments, median rank {rank:.0f}, {share}"
            )
    save(table[0].plot(new_figure(11, 9)), arguments.figures / "faculty_hiring.png")


if __name__ == "__main__":
    main()
