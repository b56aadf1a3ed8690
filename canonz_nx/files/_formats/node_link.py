"""Read node-link JSON, as networkx and D3 write it, Gephi's, Cytoscape's, or rows.

networkx's readers merge nodes that share an id, and invent those that are absent, as
when D3's links give positions.
"""

import json
from dataclasses import replace
from typing import Any

from .._contents import Contents, Data
from .._options import FOR_TABLES, Options
from .._source import Source, shown
from .._tables.cells import as_cell, whole
from .._tables.shape import read_table
from .._tables.table import Table, from_rows
from .records import Edge, from_records, lift_position

_IDS = ("id", "key", "name")
_ENDS = (("source", "target"), ("from", "to"))


def read_json(source: Source, options: Options) -> Contents:
    top = _parsed(source)
    if isinstance(top, list) and top and not _are_elements(top):
        return read_table(_records(source, top), options)
    source.refuse_options(options.given(FOR_TABLES), "node-link JSON")
    top = top if isinstance(top, dict) else {"elements": top}
    if "elements" in top:
        nodes, links, about = *_cytoscape(source, top["elements"]), top.get("data")
    else:
        nodes = _objects(source, top.get("nodes"))
        links = _objects(source, top.get("links", top.get("edges")))
        about = top.get("graph", top.get("attributes"))
    key = next((k for k in _IDS if all(k in node for node in nodes)), None)
    ends = next((e for e in _ENDS if all(k in d for d in links for k in e)), None)
    if ends is None:
        raise source.error("an edge lacks its source or its target.")
    written = [link[end] for link in links for end in ends]
    by_position = bool(links) and all(type(end) is int for end in written)
    if key is None and not by_position:
        raise source.error("a node lacks its id.")
    names = [_name(source, node[key] if key else i) for i, node in enumerate(nodes)]
    distinct = set(names)
    if key == "id" or (key and any(type(node[key]) is not str for node in nodes)):
        # Ids that could be these numbers are meant, or else the file is broken.
        numbered = any(whole(name).isdecimal() for name in names)
        if by_position and numbered and key == "name" and _skips_names(written, names):
            source.notice("took the ends of each link as positions in the nodes' list.")
        else:
            by_position &= not numbered
    if len(distinct) < len(names):
        if key == "id" or not by_position:
            raise source.error(f"each node needs its own {key}, and two share one.")
        key, names = None, [str(i) for i in range(len(nodes))]
    spellings = {whole(name): name for name in names} | {name: name for name in names}
    known: dict[Any, str] = dict(enumerate(names)) if by_position else spellings

    def node_at(end: Any) -> str:
        name = end if by_position else _name(source, end)
        if (found := known.get(name, known.get(as_cell(end)))) is None:
            raise source.error(f"the end {shown(str(end))} of an edge is not a node.")
        return found

    directed = top["directed"] if isinstance(top.get("directed"), bool) else None
    if key == "key":  # Gephi's and graphology's layout
        settings = top.get("options")
        kind = settings.get("type") if isinstance(settings, dict) else None
        directed = directed if kind is None else kind != "undirected"
        for data in (*nodes, *links):
            if isinstance(data.get("attributes"), dict):
                data.update(data.pop("attributes") | data)
        if any("undirected" in link for link in links) and directed is None:
            directed = True
    edges = []
    for link in links:
        tail, head = (node_at(link.pop(end)) for end in ends)
        both_ways = key == "key" and link.pop("undirected", None) is True
        edges.append(Edge(tail, head, _filled(link), False if both_ways else directed))
    named = {n: _filled(data, key) for n, data in zip(names, nodes, strict=True)}
    return from_records(source, options, named, edges, _graph_attributes(about))


def json_rows(source: Source) -> Table:
    if not isinstance(top := _parsed(source), list):
        raise source.error("expected a list of rows. Save the table as CSV.")
    return _records(source, top)


def _parsed(source: Source) -> Any:
    try:
        return json.loads(source.text())
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON: {error.msg}.", error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("the JSON is nested too deeply, or too large.") from None


def _are_elements(items: list[Any]) -> bool:
    return isinstance(items[0], dict) and isinstance(items[0].get("data"), dict)


def _records(source: Source, items: list[Any]) -> Table:
    """A list of objects with the same keys, or of lists, as a table."""
    if has_header := not all(isinstance(item, list) for item in items):
        header = list(dict.fromkeys(k for row in _objects(source, items) for k in row))
        source.check_size(n_items=len(header) * len(items))
        items = [header, *([row.get(name) for name in header] for row in items)]
    return from_rows(replace(source, unit="row"), [*enumerate(items, not has_header)])


def _skips_names(ends: list[int], names: list[str]) -> bool:
    """Whether ends count from 0 to no further than the nodes do, and no name is 0."""
    return min(ends) == 0 and max(ends) < len(names) and "0" not in names


def _cytoscape(source: Source, elements: Any) -> tuple[list[Data], list[Data]]:
    """The data of the nodes and of the edges among Cytoscape's `elements`."""
    if isinstance(elements, dict):
        lists = [_objects(source, elements.get(k, [])) for k in ("nodes", "edges")]
    else:
        lists = [[], []]
        for element in _objects(source, elements):
            (data,) = _objects(source, [element.get("data")])
            lists["source" in data and "target" in data].append(element)
    nodes, links = (_objects(source, [e.get("data") for e in part]) for part in lists)
    for element, data in zip(lists[0], nodes, strict=True):
        lift_position(data, element.get("position"))
        if data.get("name") not in (None, data.get("id")):  # the id is only a serial
            data.setdefault("label", str(data["name"]))
    return nodes, links


def _objects(source: Source, items: Any) -> list[Data]:
    if not isinstance(items, list) or not all(isinstance(i, dict) for i in items):
        raise source.error(
            "expected node-link JSON, with lists of nodes and of links or edges, or "
            "Cytoscape's, with elements. Convert it, or set format (--format)."
        )
    return items


def _name(source: Source, value: Any) -> str:
    """A node's id as text. networkx writes a tuple as a list."""
    if value is None or isinstance(value, dict):
        raise source.error(f"{shown(json.dumps(value))} cannot be the id of a node.")
    return str(tuple(value) if isinstance(value, list) else value)


def _filled(data: Data, without: str | None = None) -> Data:
    return {k: value for k, value in data.items() if value is not None and k != without}


def _graph_attributes(about: Any) -> Data:
    """networkx writes those of a .cyjs as a list of pairs."""
    if isinstance(about, list):
        pairs = (pair for pair in about if isinstance(pair, list) and len(pair) == 2)
        return {str(key): value for key, value in pairs}
    return about if isinstance(about, dict) else {}
