"""The state of a pickled model or fitted null, whichever release pickled it."""

import sys
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._intake.network import NO_PAIRS, Network
from .._weights.dealing import Dealer
from .._weights.weighting import Weighting
from .modules import Dropped

State = dict[str, Any]

# The arguments that each model has gained since it was first released.
_GAINED: dict[str, State] = {
    "Configuration": {"reciprocity": True},
    "Constraints": {"_labels": {}},
    "Correlations": {"independent_rows": False},
    "Fixed": {"_labels": None},
    "Gravity": {"table": None, "_labels": None},
    "RDPG": {"regularized": False},
}
# A local gravity null of release 0.3.0 held all these, which are now made anew.
_OF_THE_LOCAL_FIT = (
    "_space",
    "_bins",
    "_chain",
    "_pilots",
    "_n_pilots",
    "_by_degrees",
    "_degrees",
    "_chooses_bins",
    "weighting",
    "_with_table",
    "table",
    "classes",
    "pair_bins",
)


def restore_vanished_names() -> None:
    """Put back the classes that pickles name, but that their modules no longer have."""
    for module, name, stand_in in (
        ("correlations", "_Factor", Dropped),
        ("points", "_Cloud", Dropped),
        ("simulated", "_GraphsLike", Dropped),
        ("gravity", "FittedGravity", sys.modules["canonz_nx.nulls"].FittedTableGravity),
    ):
        setattr(sys.modules[f"canonz_nx.nulls.{module}"], name, stand_in)


def model_state(model: object, state: State) -> State:
    names = {kind.__name__ for kind in type(model).__mro__}
    if "Gravity" in names and "_labels" not in state and state.get("table"):
        # A local null of 0.3.0 held this method of its model. Now it gives the state.
        state = state | {"_fit_table_later": partial(dict, state)}
    for name in names & _GAINED.keys():
        state = _GAINED[name] | state
    return state


def fitted_state(state: State) -> State:
    """Up to 0.3.0 a fitted null did not hold its graph, but all that it made of it."""
    if "_graph" in state:
        return state
    state = {"directed": False, "_head_classes": None} | state
    weighting = state.setdefault("weighting", None)
    state["_graph"] = Network(
        state["nodes"],
        NO_PAIRS,
        state.pop("_library"),
        directed=state["directed"],
        weights=weighting and np.empty(0),
        weight=weighting and weighting.name,
        vertex_names=state.pop("_vertex_names", {}),
    )
    if "_fit_table" in state:
        return _local_gravity(state)
    if isinstance(weighting, Weighting):
        _complete(weighting)
        state["balances_weights"] = weighting.balanced
        state["weights_in_strata"] = weighting.strata is not None
    if "bin_edges" in state and "pair_bins" not in state:
        state["pair_bins"] = None
        state["_refusals"] = {"held": "needs bins that release 0.1.0 did not store"}
    if state.pop("_bars_edges", False):
        state["_refusals"] = {"held": "keeps the degrees, and an importance is 0"}
    if graphs := state.pop("_graphs", None):
        state |= {"_generate": graphs.generate, "_users_graph": graphs.graph}
    if "_groups" in state:
        state["_groups"] = None
    return state


def _complete(weighting: Weighting) -> None:
    """Mend an old `weighting`, which `sample` still needs. Tests weigh anew."""
    old = vars(weighting)
    old.setdefault("strata", None)
    if "_deal" not in old:  # release 0.2.0
        old["_deal"] = Dealer(old["observed"], old["_free"], old["_mutual"])


def _local_gravity(state: State) -> State:
    """Keep only the graph and the positions, from which the fit is made again."""
    later = state.pop("_fit_table")
    model, (network, _, cautions) = later.func(), later.args
    graph = replace(network, vertex_names=state["_graph"].vertex_names)
    return {k: v for k, v in state.items() if k not in _OF_THE_LOCAL_FIT} | {
        "_graph": graph,
        "_positions": model["pos"],
        "_metric": model["metric"],
        "_given_bins": model["bins"],
        "_position_cautions": cautions,
    }
