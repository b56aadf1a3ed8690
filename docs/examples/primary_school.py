"""Does the time that pupils spend together show their classes?

    python docs/examples/primary_school.py contacts.tsv people.tsv

The files are SocioPatterns' primary school contacts, and the list of its people.
"""

from collections import Counter

from common import arguments_for, new_figure, save
from sklearn.metrics import adjusted_mutual_info_score

import canonz_nx as cz


def main() -> None:
    arguments = arguments_for(__doc__, "contacts", "people")
    graph = cz.read_graph(
        arguments.contacts,
        columns=(1, 2),
        weight="count",
        nodes=arguments.people,
        node_columns={"id": 0, "class": 1},
    )
    classes = [name for _, name in graph.nodes(data="class")]
    effort = {"n_samples": 1, "restarts": 1} if arguments.quick else {"n_samples": 99}
    for null, weight in (
        ("configuration", None),
        ("same_edges", "weight"),
        ("configuration", "weight"),
    ):
        result = cz.significance(graph, 10, null, weight=weight, seed=1, **effort)
        agreement = adjusted_mutual_info_score(classes, result.partition.labels)
        print(result, f"Agreement with the classes: {agreement:.2f}", sep="\n")
    for group in result.partition.communities:
        print(Counter(graph.nodes[node]["class"] for node in group).most_common())
    save(result.plot(new_figure(11, 9)), arguments.figures / "primary_school.png")


if __name__ == "__main__":
    main()
