"""The fields of a pickled result, whichever release pickled it.

Up to 0.3.0, a pickle held an object's private attributes. Each release added some.
"""

from dataclasses import fields
from functools import partial
from typing import Any

from .._records import PartitionRecord, SignificanceRecord, TreeRecord
from .._text import named_test, tree
from . import require_known_format
from .sentences import named_test_words, null_traits, tree_words

State = dict[str, Any]

# All other attributes became fields by losing their underscore.
_RENAMED = {
    "_written": "nodes_as_text",
    "_traits": "null_traits",
    "_methods": "written_methods",
    "margins": "margin_source",
}


def pickled_fields(state: State) -> State:
    """The arguments that build the result whose pickle has this `state`."""
    require_known_format("The pickle", state)
    if "format_version" in state:
        return {name: state[name] for name in state.keys() - {"format_version"}}
    if "_results" in state:
        return {"results": state["_results"]}
    if "partition" in state:
        return _test(_renamed(state))
    if "_halvings" in state:
        return _tree(_on_nodes(state))
    return _partition(_on_nodes(state), state.get("_margins"))


def _renamed(state: State) -> State:
    return {
        _RENAMED.get(name, name.removeprefix("_")): value
        for name, value in state.items()
    }


def _fields_of(kind: Any, values: State) -> State:
    """Those of the `values` that are fields of this `kind` of record."""
    return {
        each.name: values[each.name] for each in fields(kind) if each.name in values
    }


def _on_nodes(state: State) -> State:
    """Release 0.1.0 had no directions or weights, and kept igraph's names once."""
    named = isinstance(state["nodes"], range) and isinstance(state["names"], list)
    values: State = {
        "vertex_names": {"name": state["names"]} if named else {},
        "directed": False,
        "weight": None,
        "weights": None,
        "signed": False,
    } | _renamed(state)
    if state["edges"] is not None:
        values["n_edges"] = len(state["edges"])
    return values | {"notes": tuple(values["notes"])}


def _partition(values: State, margins: Any) -> State:
    values = {"null_traits": null_traits(values["null"])} | values
    if "margin_source" not in values:
        lacking = {"directed": False, "weights": None, "pilots": None}
        vars(margins).update(lacking | vars(margins))
        graph = values["edges"], values["labels"], values["pattern"]
        values["margin_source"] = partial(margins.compute, *graph)
    return _fields_of(PartitionRecord, values)


def _test(values: State) -> State:
    values = {"version": "0.1.0"} | values
    if not values.get("draws_method"):
        found = values["partition"]
        values |= named_test_words(
            found.null,
            values["sampler"],
            values["explanation"],
            found.weight is not None,
            values["approximate"],
        )
    if not values.get("written_methods"):
        record = SignificanceRecord(**_fields_of(SignificanceRecord, values))
        values["written_methods"] = _ended(named_test.methods(record), record.cautions)
    return _fields_of(SignificanceRecord, values)


def _tree(values: State) -> State:
    words = tree_words(
        values["null"], values["explanation"], values["weight"] is not None
    )
    values = {"main_is_summary": False, "cautions": (), "words": words} | values
    if not values.get("written_methods"):
        record = TreeRecord(**_fields_of(TreeRecord, values))
        methods = tree.methods(record, advice=True)
        values["written_methods"] = _ended(methods, record.cautions)
    return _fields_of(TreeRecord, values)


def _ended(methods: str, cautions: tuple[str, ...]) -> str:
    """The `methods` and then the `cautions`, as a paper may have quoted them."""
    return " ".join([methods, *(f"Caution: {each}" for each in cautions)])
