"""What fitting a null gives: an expectation, a sampler, and the null on a group."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property, partial
from typing import Any, Literal, TypedDict

import numpy as np

from .._expectation import Expectation
from .._ext.bernoulli import draw_edges
from .._ext.options import PairOdds
from .._ext.stop import Stop
from .._fits.classes import fit_classes
from .._fits.table import ClassTable, Kinds
from .._groups.base import GroupNull
from .._groups.kept import KeptOnGroups
from .._groups.own import OwnOnGroups, Sample
from .._intake.network import NO_PAIRS, Network, WeightedEdges
from .._intake.to_graph import build_graph
from .._monte_carlo.parts import Statistic
from .._samplers.base import GraphSampler, Invariants
from .._samplers.direct import BernoulliSampler, EdgeCountSampler, SameEdgeSampler
from .._samplers.own import OwnSampler
from .._samplers.swaps import SwapSampler
from .._samplers.words import (
    DrawsInWords,
    caveat,
    dealt_weights,
    degrees_in_words,
    listed,
    on_the_core,
    origin_of_draws,
)
from .._stored.nulls import fitted_state
from .._support.arrays import Bools, Floats, Ints
from .._support.checks import one_of, warn
from .._support.global_random import igraph_generator_kept
from .._support.memory import require_memory
from .._support.seeds import Seed, Stream, resolve_seed, stream_seed
from .._weights.signed import AnyWeighting
from .._weights.weighting import Weighting
from ._matrices import checked_table

SamplerName = Literal["bernoulli", "conditional", "edge_count", "held", "simulated"]
#: Samplers that a null has, each with the arguments that it takes after its seed.
Offered = dict[type[GraphSampler], tuple[Any, ...]]

_MEANT_FOR = {
    "bernoulli": "nulls with a table, and not for one that makes its own graphs",
    "conditional": "nulls with a table, and not for one that makes its own graphs",
    "edge_count": "the Erdős–Rényi null",
    "held": "the RDPG and gravity nulls",
    "simulated": "nulls.Simulated, or a null with a sample() of its own",
}


class Traits(TypedDict):
    """What a result needs to know of its null, to give advice that holds."""

    degrees_only: bool  # graphs are scored against their degrees, and nothing else
    uniform: bool  # all pairs are alike
    takes_groups: bool


class FittedNull:
    """A null, fitted to one graph.

    Nodes that the model treats alike share a class, so the pair ``i, j`` has the
    probability ``table[classes[i], head_classes[j]]``.

    To draw graphs in your own way, override `sample`. The table is then optional:
    without one, each graph is scored against its own degrees.

    Attributes
    ----------
    name : str
        The model and its settings, such as ``"configuration"`` or ``"rdpg(rank=2)"``.
    explanation : str
        What the model accounts for, to follow "beyond": ``"the node degrees"``.
    nodes : sequence
        The graph's nodes, in its own order.
    classes : ndarray of int32, or None
        Each node's class.
    head_classes : ndarray of int32
        Each node's class as the head of an arc. Only in a large directed graph is it
        not the same as `classes`.
    table : ndarray or None
        The probabilities between classes, symmetric unless `directed`. The entry of a
        class of one node with itself stands for no pair.
    directed : bool
    reciprocity : bool
        Whether conditioned draws of a directed graph keep its mutual ties.
    weighting : object or None
        The weights as they are scored, if the null was fitted with any.
    residual : float
        The most by which the fit misses any of its constraints.
    default_sampler : {"bernoulli", "conditional", "edge_count", "held"}
        What ``sampler="auto"`` means for this null.
    honest_samplers : tuple of str
        The samplers whose p-values hold their level. Others are reported as
        approximate.
    strata : ndarray of int32 or None
        A label for each node. Conditioned draws keep the edge count between each
        two labels, as well as the degrees.
    uniform_given_degrees : bool
        Whether all graphs with the same degrees and counts between strata are equally
        likely. If not, conditioned draws weigh each swap by the odds in `table`.
    """

    classes: Any = None
    table: Any = None
    # What a model may set on its fit.
    reciprocity = True
    kept_edges: Ints | None = None
    places: Floats | None = None  # an x and a y for each node, for pictures
    fit_cautions: Sequence[str] = ()  # how the fit may mislead
    balances_weights = True  # whether each node's scale is divided out of them
    weights_in_strata = False  # whether each two `strata` keep their own weights
    knows_places = signed = False
    _refusals: Mapping[str, str] = {}  # why a sampler of some name is not for this fit
    # The model, where it must be fitted again to make graphs like a group of a tree.
    _model: Any = None

    def __init__(
        self,
        network: Network,
        classes: np.ndarray | None = None,
        table: Floats | None = None,
        *,
        name: str,
        explanation: str,
        residual: float = 0.0,
        default_sampler: SamplerName = "bernoulli",
        honest_samplers: tuple[SamplerName, ...] = (),
        strata: np.ndarray | None = None,
        uniform_given_degrees: bool = False,
        fitted_to_edges: bool = True,
        node_attributes: Mapping[str, Sequence[Any]] | None = None,
        head_classes: np.ndarray | None = None,
    ) -> None:
        self.name = name
        self.explanation = explanation
        self.nodes = network.nodes
        self.directed = network.directed
        self._head_classes: Ints | None = None
        if table is not None or classes is not None:
            pairs = checked_table(network, classes, head_classes, table)
            self.classes, self.table = pairs.classes, pairs.table
            self._head_classes = None if head_classes is None else pairs.head_classes
        self.residual = float(residual)
        self.default_sampler = default_sampler
        self.honest_samplers = honest_samplers
        self.strata = None if strata is None else np.ascontiguousarray(strata, np.int32)
        self.uniform_given_degrees = uniform_given_degrees
        self._graph = network.detached()
        self._edge_digest = network.edge_digest if fitted_to_edges else None
        # What the model read from the nodes, so that it can be fitted to a sample too.
        self._node_attributes = dict(node_attributes or {})

    def __repr__(self) -> str:
        residual = f", residual {self.residual:.1e}" if self._has_table else ""
        return f"<{self.name} null fitted to {len(self.nodes):,} nodes{residual}>"

    def __getstate__(self) -> dict[str, Any]:
        """The attributes, but for those that can be worked out from the graph again."""
        return {
            name: value
            for name, value in vars(self).items()
            if not (self._graph.n_edges and _is_cache(type(self), name))
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(fitted_state(state))

    # The expectation

    def expectation(self, network: Network) -> Expectation:
        """What the observed graph, or one that `sample` gave, is scored against."""
        if self.table is None:
            pairs = fit_classes(network, None, "configuration")[0]
        elif network.nodes is self.nodes or list(network.nodes) == list(self.nodes):
            pairs = self._pairs
        else:
            raise ValueError(
                f"sample() of the {self.name} null gave a graph on other nodes than "
                "its table's. Keep the nodes, or leave out the table."
            )
        return Expectation([pairs], network, self.weighting_of(network))

    def observed(self, network: Network) -> WeightedEdges:
        """The user's graph as it is scored."""
        weighting = self.weighting_of(network)
        return WeightedEdges(network.edges, weighting.observed if weighting else None)

    @property
    def head_classes(self) -> Ints:
        return self.classes if self._head_classes is None else self._head_classes

    @property
    def kinds(self) -> Kinds:
        return self._pairs.kinds

    def probabilities(self) -> Floats:
        """The N × N matrix of edge probabilities, in the graph's node order."""
        return self._matrix(self._pairs.table)

    def _matrix(self, table: Floats) -> Floats:
        """A `table` between classes, as an N × N matrix with a zero diagonal."""
        require_memory(
            8 * len(self.nodes) ** 2,
            f"The matrix of probabilities for {len(self.nodes):,} nodes",
            "Look up single pairs as table[classes[i], head_classes[j]].",
        )
        matrix = table[np.ix_(self.classes, self.head_classes)]
        np.fill_diagonal(matrix, 0.0)
        return matrix

    def expected_degrees(self, direction: str = "all") -> Floats:
        """Each node's expected degree, in the graph's node order.

        In a directed graph, `direction` is "out", "in", or "all" for their sum.
        """
        one_of("direction", direction, ("all", "out", "in"))
        return self._pairs.expected_degrees(direction)

    @property
    def _pairs(self) -> ClassTable:
        if self.table is None:
            raise ValueError(
                f"The {self.name} null has no table of probabilities. It only draws "
                "graphs, by its method sample()."
            )
        return ClassTable(self.classes, self.head_classes, self.table, self.directed)

    @property
    def _has_table(self) -> bool:
        return self.table is not None

    # The weights

    @cached_property
    def weighting(self) -> AnyWeighting | None:
        return None if self._graph.weights is None else self._weigh(self._graph)

    def weighting_of(self, network: Network) -> AnyWeighting | None:
        if network.weights is None or network.edge_digest == self._graph.edge_digest:
            return self.weighting
        return self._weigh(network)

    def _weigh(self, network: Network) -> AnyWeighting:
        strata = self.strata if self.weights_in_strata else None
        keeps_edges = self.kept_edges is not None
        return Weighting(network, self.balances_weights, keeps_edges, strata)

    # The sampler

    def for_sampler(self, name: str) -> "FittedNull":
        """The form of this null that has the sampler of this name."""
        return self

    def sampler_kind(self, name: str = "auto") -> type[GraphSampler]:
        """The class of the sampler that the user's ``sampler=`` names, or an error."""
        if name == "auto":
            name = (
                OwnSampler.name if self._overrides("sample") else self.default_sampler
            )
        offered = {kind.name: kind for kind in self._samplers()}
        if name in offered and name not in self._refusals:
            return offered[name]
        reason = self._refusals.get(name, f"is for {_MEANT_FOR[name]}")
        raise ValueError(
            f"sampler {name!r} {reason}. Use 'auto' for the {self.name} null."
        )

    def sampler(
        self, network: Network, name: str, seed: int, searched: bool = True
    ) -> GraphSampler:
        """The draws of a test, whose groups are `searched` for, or else given."""
        kind, odds = self.sampler_kind(name), None
        if kind.keeps_degrees and not self.uniform_given_degrees:
            odds = PairOdds(self.classes, self._pairs.table)
        weighting = self.weighting_of(network)
        rules = Invariants(self.reciprocity, weighting, self.strata, odds, searched)
        return kind(rules, network, seed, *self._samplers()[kind])

    def describe(self, kind: type[GraphSampler], searched: bool = True) -> DrawsInWords:
        """What that sampler's draws keep, how they are made, and if they are exact."""
        explanation = listed(self._kept_in_words(kind))
        sentences = origin_of_draws(self.name, explanation, kind)
        sentences += self._steps_in_words(kind, searched)
        weighted = self._dealt is not None
        if kind.name in self.honest_samplers and not weighted:
            return DrawsInWords(explanation, " ".join(sentences), "")
        return DrawsInWords(
            explanation, " ".join(sentences), caveat(self.name, kind, weighted)
        )

    def drawing(self) -> AbstractContextManager[None]:
        """A context for making draws, after which igraph has its generator back."""
        return igraph_generator_kept() if self._overrides("sample") else nullcontext()

    def sample(self, seed: Seed = None) -> Any:
        """Draw a graph on the same nodes.

        A table gives each edge or arc independently, and a null without one makes a
        held draw. It is an igraph graph if the null was fitted to one, else a networkx
        graph. A weighted null deals it weights, in about the unit and the scales of
        your own.
        """
        return self.graph_with(*self._sampled(resolve_seed(seed)))

    def _sampled(self, seed: int) -> WeightedEdges:
        """The edges and the weights of one `sample`."""
        edges = self.kept_edges
        if edges is None:
            edges = self.independent_edges(stream_seed(seed, Stream.SAMPLE))
        if self.weighting is None:
            return WeightedEdges(edges)
        negative, seed = (
            self._drawn_signs(edges, seed),
            stream_seed(seed, Stream.WEIGHTS),
        )
        (weights,) = self.weighting.several(edges[None], NO_PAIRS, seed, None, negative)
        return WeightedEdges(edges, self.weighting.in_users_units(edges, weights))

    def _drawn_signs(self, edges: Ints, seed: int) -> Bools | None:
        """Which of these drawn edges are negative."""
        return None

    def independent_edges(self, seed: int, stop: Stop | None = None) -> Ints:
        """Bernoulli edges, as pairs of positions in `nodes`, from a 64-bit seed."""
        heads = self.head_classes if self.directed else None
        return draw_edges(self.classes, self._pairs.table, seed, stop, heads)

    def graph_with(
        self,
        edges: Ints,
        weights: Floats | None = None,
        nodes: Sequence[Hashable] | None = None,
    ) -> Any:
        """A graph like those of `sample`, from pairs of positions in `nodes`."""
        on_nodes, on_edges = {}, {}
        if nodes is None or list(nodes) == list(self.nodes):
            nodes, on_nodes = (
                self.nodes,
                {**self._graph.identity.names, **self._node_attributes},
            )
        if weights is not None:
            # Algorithms look for "weight" unless they are told of another name.
            name = self._graph.weight
            names = ["weight", name] if isinstance(name, str) else ["weight"]
            on_edges = dict.fromkeys(names, weights.tolist())
        return build_graph(
            nodes, edges, self._graph.library, on_nodes, self.directed, on_edges
        )

    def _samplers(self) -> Offered:
        """The samplers that this null has. A subclass may add to them."""
        offered: Offered = {}
        if self.kept_edges is not None:
            offered[SameEdgeSampler] = ()
        elif self.table is not None:
            offered = {BernoulliSampler: (self.independent_edges,), SwapSampler: ()}
        if EdgeCountSampler.name in (self.default_sampler, *self.honest_samplers):
            offered[EdgeCountSampler] = ()
        if self._overrides("sample"):
            offered[OwnSampler] = (self._own_sample(),)
        return offered

    @property
    def _dealt(self) -> AnyWeighting | None:
        """The weighting, if draws get weights that differ in size."""
        return self.weighting

    def _kept_in_words(self, kind: type[GraphSampler]) -> list[str]:
        """What the draws of that sampler keep, as the items of a list."""
        kept, degrees = [self.explanation], degrees_in_words(self.directed)
        if kind.is_own:
            return kept
        fitted_to_degrees = (
            self.default_sampler == SwapSampler.name or degrees in kept[0]
        )
        if kind.keeps_degrees and not fitted_to_degrees:
            kept.append(degrees)
        if (
            self.directed
            and self.reciprocity
            and kind.keeps_mutual
            and not kind.keeps_edges
        ):
            kept.append("the mutual ties")
        if self._dealt is not None:
            balanced = self._dealt.balanced
            kept.append(
                "each node's scale of weights" if balanced else "the set of weights"
            )
        return kept

    def _steps_in_words(self, kind: type[GraphSampler], searched: bool) -> list[str]:
        """The sentences that follow the one which names the sampler."""
        sentences = on_the_core(kind, searched)
        if self._dealt is not None and not kind.is_own:
            sentences += dealt_weights(self._dealt)
        if self.table is None:
            scales = ", with each node's scale divided out of its weights"
            scales = "" if self._dealt is None else scales
            sentences.append(f"Each graph was scored against its own degrees{scales}.")
        return sentences

    def _own_sample(self) -> Sample:
        return self.sample

    def _overrides(self, method: str) -> bool:
        ours = getattr(FittedNull, method)
        return method in vars(self) or getattr(type(self), method) is not ours

    # The null on a group

    #: Set it to test the tree's groups by a statistic of your own.
    tree_statistic: Statistic | None = None

    def on_groups(self, network: Network) -> GroupNull:
        """The null for the tree of communities. Raises if it has no such form."""
        if not self._holds_on_groups():
            raise no_tree(self.name)
        if (kind := self.sampler_kind()).is_own:
            observed, words = self.observed(network), self.describe(kind)
            return OwnOnGroups(network, observed, words, self._sample_like())
        return self._kept_on_groups(network)

    def for_second_test(
        self, network: Network, kind: type[GraphSampler]
    ) -> GroupNull | None:
        """The null for a test within bands of size, if these draws keep the degrees."""
        by_degrees = self.default_sampler == kind.name == SwapSampler.name
        if by_degrees and self.uniform_given_degrees:
            return self._kept_on_groups(network)
        return None

    def _kept_on_groups(self, network: Network) -> GroupNull:
        two_mode = self.strata is not None and self._is_two_mode()
        return KeptOnGroups(
            self.observed(network),
            self.describe(self.sampler_kind(self.default_sampler)),
            n_nodes=network.n_nodes,
            uniform=self._is_uniform,
            reciprocity=self.reciprocity,
            sides=self.strata if two_mode else None,
            strata=None if two_mode else self.strata,
        )

    def _holds_on_groups(self) -> bool:
        """Whether a group can be drawn, given only what it has of its own."""
        if self._overrides("sample"):
            return self._model is not None or self._overrides("_sample_like")
        return self.uniform_given_degrees and self.sampler_kind() in (
            SwapSampler,
            EdgeCountSampler,
        )

    def _sample_like(self) -> Callable[[Any], Sample]:
        return partial(_refitted_sample, self._model, self._graph.weight)

    @property
    def _is_uniform(self) -> bool:
        return self.default_sampler == EdgeCountSampler.name

    def _is_two_mode(self) -> bool:
        """Whether there are two strata, with no edge within either."""
        assert self.strata is not None
        if self.directed or set(np.unique(self.strata)) != {0, 1}:
            return False
        return not self._pairs.block_moments(self.strata, 2)[0].trace()

    # For all uses

    @property
    def traits(self) -> Traits:
        takes_groups = self._holds_on_groups()
        by_degrees = not (self._is_uniform or self.knows_places or self.signed)
        return Traits(
            degrees_only=takes_groups and by_degrees and self.strata is None,
            uniform=self._is_uniform,
            takes_groups=takes_groups,
        )

    def warn_of_unused_methods(self, kind: type[GraphSampler]) -> None:
        """A method that the user overrode must not be passed over in silence."""
        if not kind.is_own and self._overrides("sample"):
            warn(
                f"sampler={kind.name!r} draws from the table of the {self.name} null, "
                "and not from its own sample(). To use that, leave out sampler."
            )
        if self._overrides("probabilities"):
            warn(
                f"The {self.name} null has its own probabilities(), which tests do not "
                "call. Give FittedNull that matrix as its table, or use nulls.Fixed."
            )

    def check_fitted_to(self, network: Network) -> None:
        """Raise unless this null belongs to `network`."""
        if self.directed != network.directed:
            kinds = ("an undirected", "a directed")
            raise ValueError(
                f"This {self.name} null was fitted to {kinds[self.directed]} graph, "
                f"and this is {kinds[network.directed]} one. Pass the model itself."
            )
        if (self._graph.weights is None) != (network.weights is None):
            how = "without weights" if self._graph.weights is None else "with weights"
            raise ValueError(
                f"This {self.name} null was fitted {how}. Give fit() and this call the "
                "same weight=, or pass the model itself."
            )
        ours, theirs = self._graph.identity.names, network.identity.names
        # Equal edges would settle it, but a null need not depend on the edges.
        renamed = self._edge_digest is None and any(
            ours[name] != theirs[name] for name in ours.keys() & theirs.keys()
        )
        if renamed or list(self.nodes) != list(network.nodes):
            raise ValueError(
                "This null was fitted to another graph, with other nodes or another "
                "node order. Fit it to this graph, or pass the model itself."
            )
        if self._edge_digest not in (None, network.edge_digest):
            raise ValueError(
                "This null was fitted to another graph, with other edges or weights. "
                "Fit it to this graph. Without weights, you can also keep its "
                "probabilities with nulls.Fixed(fitted.probabilities())."
            )


def _is_cache(kind: type, name: str) -> bool:
    return isinstance(getattr(kind, name, None), cached_property)


def _refitted_sample(model: Any, weight: Hashable, graph: Any) -> Sample:
    return model.fit(graph, weight=weight).sample


def no_tree(name: str, cure: str = "") -> ValueError:
    """The error for a null that cannot be put on a group."""
    cure = cure or (
        "For any other null, name a number of groups, as in significance(G, 3, null) "
        "or --pattern 3."
    )
    return ValueError(
        "The tree of communities takes the null 'auto', 'configuration', 'two_mode', "
        "'erdos_renyi', 'signed', 'points' or 'correlations', "
        "nulls.Constraints.from_attribute, nulls.Gravity, nulls.Simulated or a model "
        f"whose fit has a sample() of its own, not {name!r}. {cure}"
    )
