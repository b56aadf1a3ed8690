"""What GraphML and GEXF share: a safe parser, and errors with line numbers."""

from collections.abc import Callable, Iterable
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import networkx as nx

from .._contents import Contents, Data
from .._options import Options
from .._source import Source, shown
from .records import Edge, from_records

_MISREADS = (AttributeError, LookupError, RuntimeError, TypeError, ValueError)


class Tracked:
    """Lets one of networkx's XML readers tell which element it was at.

    It keeps the edges' attributes aside, since a graph would lose their order.
    """

    at: Element | None = None

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.edge_data: dict[Element, Data] = {}
        self._alone = nx.MultiGraph()

    def add_node(
        self, graph: nx.Graph, element: Element, *args: Any, **kw: Any
    ) -> None:
        self.at = element
        super().add_node(graph, element, *args, **kw)  # type: ignore[misc]

    def add_edge(self, graph: nx.Graph, element: Element, *args: Any) -> None:
        self.at = element
        self._alone.clear()
        super().add_edge(self._alone, element, *args)  # type: ignore[misc]
        *_, self.edge_data[element] = next(iter(self._alone.edges(data=True)))

    def run(self, source: Source, read: Callable[[], Any]) -> Any:
        try:
            return read()
        except (nx.NetworkXError, *_MISREADS) as error:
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


def finish(
    source: Source,
    options: Options,
    parsed: nx.Graph,
    edges: Iterable[tuple[Element, Data, bool | None]],
    weight_is_optional: bool = False,
) -> Contents:
    """Fill in the declared defaults. Each edge comes with whether it is directed."""
    for_nodes = parsed.graph.pop("node_default", {})
    for_edges = parsed.graph.pop("edge_default", {})
    n_defaults = len(parsed) * len(for_nodes)
    records = []
    for edge, data, directed in edges:
        n_defaults += len(for_edges)
        ends = edge.attrib["source"], edge.attrib["target"]
        records.append(Edge(*ends, data, directed, line_of(edge)))
    source.check_size(n_items=n_defaults)
    nodes = {node: for_nodes | data for node, data in parsed.nodes.items()}
    records = [edge._replace(data=for_edges | edge.data) for edge in records]
    about = parsed.graph
    return from_records(source, options, nodes, records, about, weight_is_optional)
