"""What GraphML and GEXF share: a safe parser, and errors with line numbers."""

from collections.abc import Callable, Iterable
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import networkx as nx

from .._simple import report_changes, simple_graph
from .._source import Source, shown


class Tracked:
    """Lets one of networkx's XML readers tell which element it was at."""

    at: Element | None = None

    def add_node(
        self, graph: nx.Graph, element: Element, *args: Any, **kw: Any
    ) -> None:
        self.at = element
        super().add_node(graph, element, *args, **kw)  # type: ignore[misc]

    def add_edge(self, graph: nx.Graph, element: Element, *args: Any) -> None:
        self.at = element
        super().add_edge(graph, element, *args)  # type: ignore[misc]

    def run(self, source: Source, read: Callable[[], nx.Graph]) -> nx.Graph:
        try:
            return read()
        except (
            nx.NetworkXError,
            AttributeError,
            LookupError,
            RuntimeError,
            TypeError,
            ValueError,
        ) as error:
            what = "an attribute's declaration" if self.at is None else "this element"
            line = None if self.at is None else line_of(self.at)
            cause = str(error)[:100].rstrip(".")
            raise source.error(f"cannot read {what}: {cause}.", line) from None


def parse(source: Source, kind: str, qualify: Callable[[str, str], str]) -> Element:
    """The tree, with each tag as `qualify(prefix, name)` has it.

    Writers disagree on namespaces, and networkx knows only the official ones.
    """
    text = source.text()
    body = text.lstrip()
    offset = text.count("\n", 0, len(text) - len(body))
    builder, parser = TreeBuilder(), expat.ParserCreate()

    def tag(name: str) -> str:
        prefix, _, local = name.rpartition(":")
        return qualify(prefix, local)

    def start(name: str, attributes: dict[str, str]) -> None:
        attributes[" line"] = str(parser.CurrentLineNumber + offset)
        builder.start(tag(name), attributes)

    def doctype(name: str, system: Any, public: Any, has_definitions: int) -> None:
        if has_definitions:
            raise source.error(
                "the DOCTYPE defines entities or defaults, which could expand past "
                "the size limit. Remove it.",
                parser.CurrentLineNumber + offset,
            )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: builder.end(tag(name))
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise source.error(f"not valid XML: {cause}.", error.lineno + offset) from None
    root = builder.close()
    if root.tag != tag(kind) or len(root.findall(tag("graph"))) != 1:
        raise source.error(
            f"expected <{kind}> with one <graph> in it. Check the file, or set "
            "format (--format).",
            line_of(root),
        )
    return root


def line_of(element: Element) -> int:
    return int(element.attrib[" line"])


def check_ids(
    source: Source, nodes: Iterable[Element], edges: Iterable[Element]
) -> None:
    """networkx would merge nodes that share an id, and invent those that are absent."""
    ids = set()
    for node in nodes:
        if (name := node.get("id")) is None or name in ids:
            raise source.error("the node needs an id of its own.", line_of(node))
        ids.add(name)
    for edge in edges:
        edge.attrib.pop("id", None)
        for end in ("source", "target"):
            if edge.get(end) not in ids:
                name = shown(edge.get(end, ""))
                raise source.error(f"the {end} {name} is not a node.", line_of(edge))


def finish(source: Source, parsed: nx.Graph, directed: bool) -> nx.Graph:
    """The simple graph, with declared defaults filled in."""
    for_nodes = parsed.graph.pop("node_default", {})
    for_edges = parsed.graph.pop("edge_default", {})
    graph, n_loops, n_repeats = simple_graph(
        ((node, for_nodes | data) for node, data in parsed.nodes.items()),
        ((u, v, for_edges | data) for u, v, data in parsed.edges(data=True)),
    )
    graph.graph.update(parsed.graph)
    report_changes(source, directed, n_loops, n_repeats)
    return graph
