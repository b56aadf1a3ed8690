"""Read GML with networkx's parser, after mending what it refuses or misreads."""

import re
from typing import Any

import networkx as nx

from .._simple import lift_position, node_names, report_changes, simple_graph
from .._source import Source

_TOKEN = re.compile(
    r'(?P<text>"[^"]*")|(?P<comment>#.*)|(?P<graph>\bgraph(?:\s|#.*\n)*\[)'
    r"|(?<![\w.])(?P<digits>\d+)(?=[eE][+-]?\d)|(?P<word>[+-]?\b(?:Inf|inf|NaN|nan)\b(?=\s*[]\n]))"
)
_PLACE = re.compile(r" at \((\d+), \d+\)")
_ITEM = re.compile(r"(node|edge) #(\d+)")


def read_gml(source: Source) -> nx.Graph:
    text = _TOKEN.sub(_mend, source.text())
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
    graph, n_loops, n_repeats = simple_graph(
        ((names[key], data) for key, data in nodes.items()),
        ((names[u], names[v], _weighted(d)) for u, v, d in parsed.edges(data=True)),
    )
    graph.graph.update(_as_written(parsed.graph))
    report_changes(source, parsed.is_directed(), n_loops, n_repeats)
    return graph


def _mend(token: re.Match[str]) -> str:
    text = token[0]
    match token.lastgroup:
        case "text":  # on one line, with the lines below keeping their numbers
            return text.replace("\n", "&#10;") + "\n" * text.count("\n")
        case "graph":  # or else a repeated edge is an error
            return "graph [ multigraph 1 " + "\n" * text.count("\n")
        case "digits":  # or else 1e-05 is read as 1, and an attribute e of -5
            return text + "."
        case "word":
            return text.upper()
    return ""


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
