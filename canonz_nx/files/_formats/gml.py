"""Read GML with networkx's parser, after mending what it refuses or misreads."""

import re
from typing import Any

import networkx as nx

from .._contents import Contents
from .._options import Options
from .._source import Source
from .records import Edge, from_records, lift_position, node_names

_TOKEN = re.compile(
    r'(?P<text>"[^"]*")|(?P<comment>#.*)|(?P<graph>\bgraph(?:\s|#.*\n)*\[)'
    r"|(?P<edge>\bedge\s*\[)|(?<![\w.])(?P<digits>\d+)(?=[eE][+-]?\d)"
    r"|\b(?P<key>[A-Za-z]\w*\s+)(?P<special>[+-]?(?i:inf|infinity|nan)\b)"
)
_LINE = "canonz_line"  # passes through networkx as an attribute of each edge
_SPECIAL = {"in": "+INF", "+i": "+INF", "-i": "-INF"}
_PLACE = re.compile(r" at \((\d+), \d+\)")
_ITEM = re.compile(r"(node|edge) #(\d+)")


def read_gml(source: Source, options: Options) -> Contents:
    text = _mended(source.text())
    try:
        parsed = nx.parse_gml(text.split("\n"), label=None)
    except nx.NetworkXError as error:
        raise _located(source, text, str(error)) from None
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise source.error("not valid GML: a node or an edge is malformed.") from None
    nodes = {key: _as_written(data) for key, data in parsed.nodes.items()}
    names = node_names(source, {key: data.get("label") for key, data in nodes.items()})
    for key, data in nodes.items():
        if "label" in data and str(data["label"]) == names[key]:
            del data["label"]
        lift_position(data, data.get("graphics"))
    edges, directed = [], parsed.is_directed()
    for u, v, data in parsed.edges(data=True):
        line = data.pop(_LINE, None)
        edges.append(Edge(names[u], names[v], _weighted(data), directed, line))
    named = {names[key]: data for key, data in nodes.items()}
    return from_records(source, options, named, edges, _as_written(parsed.graph))


def _mended(text: str) -> str:
    """The `text` as networkx can parse it, with each edge's line as an attribute."""
    line, seen = 1, 0

    def mend(token: re.Match[str]) -> str:
        nonlocal line, seen
        found = token[0]
        match token.lastgroup:
            case "text":  # on one line, with the lines below keeping their numbers
                return found.replace("\n", "&#10;") + "\n" * found.count("\n")
            case "graph":  # or else a repeated edge is an error
                return "graph [ multigraph 1 " + "\n" * found.count("\n")
            case "edge":
                line, seen = line + text.count("\n", seen, token.start()), token.start()
                return f"{found} {_LINE} {line} "
            case "digits":  # or else 1e-05 is read as 1, and an attribute e of -5
                return found + "."
            case "special":
                return token["key"] + _SPECIAL.get(token["special"].lower()[:2], "NAN")
        return ""

    return _TOKEN.sub(mend, text)


def _as_written(data: dict[str, Any]) -> dict[str, Any]:
    """Undo networkx's reading of the texts "()" and "[]" as empty containers."""
    return {k: repr(v) if v in ((), []) else v for k, v in data.items()}


def _weighted(data: dict[str, Any]) -> dict[str, Any]:
    """Mark Newman's files, and Gephi's, call an edge's weight its value."""
    if "weight" not in data and isinstance(data.get("value"), int | float):
        data["weight"] = data["value"]
    return _as_written(data)


def _located(source: Source, text: str, message: str) -> ValueError:
    """Turn networkx's ``at (3, 1)`` or ``edge #7`` into a line number."""
    line = None
    if place := _PLACE.search(message):
        line, message = int(place[1]), message.replace(place[0], "")
    elif item := _ITEM.match(message):
        starts = [m.start() for m in re.finditer(rf"\b{item[1]}\s*\[", text)]
        if int(item[2]) < len(starts):
            line = text.count("\n", 0, starts[int(item[2])]) + 1
            message = message.replace(item[0], f"the {item[1]}")
    return source.error(f"not valid GML: {message[:100]}.", line)
