"""Read Cytoscape's simple interaction format: a node, a type, and its targets."""

from .._contents import Contents, Data
from .._options import Options
from .._source import Source, shown
from .._tables.cells import tidy
from .._tables.names import report_case
from .records import Edge, from_records


def read_sif(source: Source, options: Options) -> Contents:
    text = source.text()
    delimiter = "\t" if "\t" in text else None  # with tabs, names may have spaces
    nodes: dict[str, Data] = {}
    edges: list[Edge] = []
    for line, row in enumerate(text.split("\n"), 1):
        cells = [tidy(cell.strip()) for cell in row.strip("\x1a").split(delimiter)]
        if not any(cells):
            continue
        tail, kind, heads = cells[0], cells[1:2], [*filter(None, cells[2:])]
        is_alone = not heads and not any(kind)
        unsplit = is_alone and not delimiter and tail.count(",") + tail.count(";") > 1
        if not tail or not (heads or is_alone) or unsplit:
            raise source.error(
                "expected a node, a type and the targets, parted by tabs or spaces, "
                f"in {shown(row)}. If this is a table, set format (--format).",
                line,
            )
        for name in (tail, *heads):
            nodes.setdefault(name, {})
        source.check_size(n_items=len(edges) + len(heads))
        edges += [Edge(tail, h, {"interaction": kind[0]}, None, line) for h in heads]
    if not edges:
        raise source.error("no line has a node, a type and a target.")
    _check_first_row(source, edges)
    report_case(source, list(nodes))
    return from_records(source, options, nodes, edges)


def _check_first_row(source: Source, edges: list[Edge]) -> None:
    """The format has no header, but some writers add one."""
    first, *rest = edges
    types = {edge.data["interaction"] for edge in rest}
    names = {name for edge in rest for name in (edge.tail, edge.head)}
    kind = first.data["interaction"]
    is_role = any(word in kind.lower() for word in ("interaction", "type", "relation"))
    if is_role and kind not in types and names.isdisjoint(first[:2]):
        fault = "this line looks like a header, and SIF has none. Remove it."
        raise source.error(fault, first.line)
