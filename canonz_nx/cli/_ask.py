"""Turn the options into a call of the library."""

import re
from argparse import Namespace
from collections.abc import Hashable
from typing import Any

import networkx as nx

from .. import community, nulls, patterns
from .._intake.network import Network
from .._results import Result
from ._arguments import DEFAULT_POS, TEST_OPTIONS, TREE_OPTIONS, UsageError

ON_THE_GLOBE = ["lat", "lon"]
_LIBRARY_NAMES = {"draws": "n_samples", "jobs": "n_jobs"}
_SEARCH_OPTIONS = ("seed", "jobs", "min_group_size", "sweeps", "restarts", "progress")


def given(arguments: Namespace, *names: str) -> dict[str, Any]:
    """Those of the named options that the user gave, under the library's names."""
    values = {
        _LIBRARY_NAMES.get(name, name): getattr(arguments, name) for name in names
    }
    return {name: value for name, value in values.items() if value is not None}


def ask(
    graph: Network, pattern: patterns.Pattern | None, null: Any, arguments: Namespace
) -> Result:
    options = given(arguments, *_SEARCH_OPTIONS, *TEST_OPTIONS, "agreement", "initial")
    if arguments.auto:
        return community.community_tree(
            graph, null, **options, **given(arguments, *TREE_OPTIONS)
        )
    if arguments.origin:
        louvain = nx.community.louvain_communities
        origin = louvain if arguments.origin == "louvain" else arguments.origin
        return community.partition_significance(
            graph, arguments.partition, pattern, null, origin=origin, **options
        )
    function = community.zmod_partition if arguments.no_test else community.significance
    fixed = _pins(graph, arguments.fix or [])
    return function(graph, pattern or 2, null, fixed=fixed, **options)


def read_pattern(arguments: Namespace) -> patterns.Pattern | None:
    if arguments.auto or (arguments.pattern is None and not arguments.unassigned):
        return None
    text = (arguments.pattern or "2").strip()
    if re.fullmatch(r"[+-]?\d+", text):
        pattern = patterns.assortative(int(text))
    else:
        pattern = patterns.as_pattern(text if text[:1].isalpha() else _matrix(text))
    return pattern.with_unassigned() if arguments.unassigned else pattern


def _matrix(text: str) -> list[list[float]]:
    """The pattern in a `text` such as '[[1,1],[1,-1]]' or '1,1;1,-1'."""
    rows = re.split(r";|\]\s*,?\s*\[", text.strip("[] "))
    try:
        return [[float(cell) for cell in row.replace(",", " ").split()] for row in rows]
    except ValueError:
        raise UsageError(
            f"--pattern {text!r} is not a number, a name or a matrix such as '1,1;1,-1'"
        ) from None


def read_null(graph: Network, arguments: Namespace) -> Any:
    match arguments.null:
        case "configuration" if arguments.no_reciprocity:
            return nulls.Configuration(reciprocity=False)
        case "two_mode":
            return nulls.TwoMode(**given(arguments, "sides"))
        case "signed":
            return nulls.Signed(**given(arguments, "sides"))
        case "attribute":
            by = arguments.by
            if "," in by and by not in graph.attribute_names():
                by = [name.strip() for name in by.split(",")]
            return nulls.Constraints.from_attribute(by)
        case "rdpg":
            return nulls.RDPG(**given(arguments, "rank", "regularized"))
        case "gravity":
            pos = coordinates(graph, arguments)
            if not arguments.pos and (absent := {*pos} - {*graph.attribute_names()}):
                raise ValueError(
                    f"{graph.no_such_attribute(min(absent))} Name the coordinates "
                    "with --pos, which is x,y by default."
                )
            options = given(arguments, "metric", "bins", "importance", "table")
            return nulls.Gravity(pos[0] if len(pos) == 1 else tuple(pos), **options)
        case "points":
            cloud = arguments.cloud or "unimodal"
            return nulls.Points(shape=cloud, metric=arguments.metric)
    return arguments.null


def coordinates(graph: Network, arguments: Namespace) -> list[str]:
    """The attributes that the user named, or else a usual pair that the nodes have."""
    present = set(graph.attribute_names())
    is_on_globe = present >= set(ON_THE_GLOBE) and not present >= set(DEFAULT_POS)
    return arguments.pos or (ON_THE_GLOBE if is_on_globe else DEFAULT_POS)


def _pins(graph: Network, entries: list[str]) -> dict[Hashable, int | str]:
    """The pinned nodes and their groups, from `entries` of the form NODE=GROUP."""
    by_name = {str(node): node for node in graph.nodes} if entries else {}
    pins: dict[Hashable, int | str] = {}
    for entry in entries:
        name, equals, text = entry.rpartition("=")
        if not equals:
            raise UsageError(f"--fix {entry!r} is not of the form NODE=GROUP")
        group = int(text) if text.isdecimal() else text
        if pins.setdefault(by_name.get(name, name), group) != group:
            raise UsageError(f"--fix puts node {name!r} in two groups")
    return pins
