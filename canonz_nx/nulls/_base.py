"""What fitting a null gives: an expectation, draws, and the null on a group."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Literal, TypedDict

import numpy as np

from .._ext.bernoulli import draw_edges
from .._ext.options import PairOdds
from .._ext.stop import Stop
from .._intake.network import NO_PAIRS, Network, WeightedEdges
from .._intake.to_graph import build_graph
from .._support.arrays import Floats, Ints
from .._support.checks import one_of, warn
from .._support.global_random import igraph_generator_kept
from .._support.memory import require_memory
from .._support.seeds import Seed, Stream, resolve_seed, stream_seed
from . import _words
from ._departures import Departures
from ._draws.base import Draws, Invariants
from ._draws.direct import BernoulliDraws, EdgeCountDraws, SameEdgeDraws
from ._draws.sampled import SampledDraws
from ._draws.swaps import ConditionalDraws
from ._expectation import Expectation
from ._fit.classes import fit_classes
from ._fit.table import ClassTable, Kinds
from ._groups.base import GroupNull
from ._groups.kept import KeptOnGroups
from ._matrices import checked_table
from ._signed_weighting import AnyWeighting
from ._weighting import Weighting

Sampler = Literal["bernoulli", "conditional", "edge_count", "held", "simulated"]


class Traits(TypedDict):
    """What a result needs to know of its null, to give advice that holds."""

    degrees_only: bool  # graphs are scored against their degrees, and nothing else
    uniform: bool  # all pairs are alike
    takes_groups: bool


class FittedNull:
    """A null for one graph. Tests ask it for three things.

    - `expectation`: what a graph is scored against.
    - `draws`: the random graphs, which `describe` puts in words.
    - `on_groups`: the same null on each group of a tree, or a refusal.

    The defaults work from a table. Nodes that the model treats alike share a class, so
    the pair ``i, j`` has the probability ``table[classes[i], head_classes[j]]``.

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

    # For a null that an earlier release pickled.
    _vertex_names: Mapping[str, Sequence[Any]] = {}
    _head_classes: Ints | None = None
    directed = False
    # What a model may set on its fit.
    reciprocity = True
    weighting: AnyWeighting | None = None
    kept_edges: Ints | None = None
    knows_places = False
    places: Floats | None = None  # an x and a y for each node, for pictures
    fit_cautions: Sequence[str] = ()  # how the fit may mislead

    def __init__(
        self,
        network: Network,
        classes: np.ndarray | None = None,
        table: Floats | None = None,
        *,
        name: str,
        explanation: str,
        residual: float = 0.0,
        default_sampler: Sampler = "bernoulli",
        honest_samplers: tuple[Sampler, ...] = (),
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
        self.classes: Any = None
        self.table: Any = None
        if table is not None or classes is not None:
            pairs = checked_table(network, classes, head_classes, table)
            self.classes, self.table = pairs.classes, pairs.table
            self._head_classes = None if head_classes is None else pairs.head_classes
        self.residual = float(residual)
        self.default_sampler = default_sampler
        self.honest_samplers = honest_samplers
        self.strata = None if strata is None else np.ascontiguousarray(strata, np.int32)
        self.uniform_given_degrees = uniform_given_degrees
        self._library = network.library
        self._vertex_names = network.identity.names
        self._edge_digest = network.edge_digest if fitted_to_edges else None
        # What the model read from the nodes, so that it can be fitted to a sample too.
        self._node_attributes = dict(node_attributes or {})

    def __repr__(self) -> str:
        residual = "" if self.table is None else f", residual {self.residual:.1e}"
        return f"<{self.name} null fitted to {len(self.nodes):,} nodes{residual}>"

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
        return Expectation(pairs, network, self._weighting_of(network))

    def observed(self, network: Network) -> WeightedEdges:
        """The user's graph as it is scored."""
        weighting = self._weighting_of(network)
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
    def _deals_weights(self) -> bool:
        return self.weighting is not None

    def _weighting_of(self, network: Network) -> AnyWeighting | None:
        if self.weighting is None:
            return None
        if self._edge_digest == network.edge_digest and not self.weighting.outdated:
            return self.weighting
        return self.weighting.of(network)

    # The draws

    def for_sampler(self, sampler: str) -> "FittedNull":
        """The form of this null that scores graphs for that sampler."""
        return self

    def choose_sampler(self, sampler: str) -> str:
        """The sampler that `sampler` means for this null, if the null has it."""
        if sampler == "auto":
            sampler = "simulated" if self._overrides("sample") else self.default_sampler
        elif self.table is None and sampler != "simulated":
            raise ValueError(
                f"sampler {sampler!r} is not for the {self.name} null, which makes its "
                "own graphs. Use 'auto'."
            )
        else:
            self._require_sampler(sampler)
        return sampler

    def draws(
        self, network: Network, sampler: str, seed: int, searched: bool = True
    ) -> Draws:
        """The random graphs of a test, for a sampler from `choose_sampler`.

        `searched` says whether the groups are found in the edges.
        """
        if sampler == "simulated":
            return SampledDraws(self._sampling_function(), network, seed)
        if sampler == "bernoulli":
            return BernoulliDraws(
                self._kept(network, searched), network, seed, self.independent_edges
            )
        if sampler == "edge_count":
            return EdgeCountDraws(self._kept(network, searched), network, seed)
        if self.kept_edges is not None:
            return SameEdgeDraws(self._kept(network, searched), network, seed)
        return ConditionalDraws(self._kept(network, searched), network, seed)

    def describe(self, sampler: str, searched: bool = True) -> _words.DrawsInWords:
        """What those draws keep, how they are made, and whether they are exact."""
        explanation = _words.listed(self._kept_in_words(sampler))
        sentences = [
            _words.origin_of_draws(self.name, explanation),
            _words.drawn_by(sampler) if self.kept_edges is None else _words.SAME_EDGES,
        ]
        if searched and sampler in ("conditional", "held") and self.kept_edges is None:
            sentences.append(_words.CORE_ONLY)
        weighted = self._deals_weights
        if self.weighting and weighted and sampler != "simulated":
            sentences.append(_words.dealt_weights(self.weighting.balanced))
            sentences += [_words.DEALT_IN_CELLS] * (self.weighting.strata is not None)
        if self.table is None:
            scales = ", with each node's scale divided out of its weights" * weighted
            sentences.append(f"Each graph was scored against its own degrees{scales}.")
        exact = sampler in self.honest_samplers and not weighted
        caveat = "" if exact else _words.caveat(self.name, sampler, weighted)
        return _words.DrawsInWords(sampler, explanation, " ".join(sentences), caveat)

    def cautions(self, network: Network) -> list[str]:
        """How this null may mislead a search in this graph, whatever it finds."""
        return list(self.fit_cautions)

    def cautions_on_yes(
        self, network: Network, make_draws: Callable[[], Draws], n_groups: int | None
    ) -> list[str]:
        """What else the graph has and its draws lack, that a yes may show.

        `n_groups` is None for a tree, which looks past triangles itself.
        """
        # The user's own model may well account for it, and kept edges do.
        if self._overrides("sample") or self.kept_edges is not None:
            return []
        return list(
            self._departures(network, Departures(network, make_draws), n_groups)
        )

    def _departures(
        self, network: Network, measured: Departures, n_groups: int | None
    ) -> Iterator[str]:
        yield from measured.distances()
        if n_groups is not None:
            # So many equal groups could multiply the triangles by half as much.
            yield from measured.triangles(2 * n_groups)
        if self.default_sampler == "edge_count":
            yield from measured.isolated_nodes()

    def cautions_on(self, network: Network, labels: Ints) -> list[str]:
        """Why the draws may seldom match a partition that was found in this graph."""
        if self.weighting is None or self._overrides("sample"):
            return []
        caution = self.weighting.heavy_edge_caution(network, labels)
        return [caution] if caution else []

    def drawing(self) -> AbstractContextManager[None]:
        """To be held while draws are made, since users' functions get seeded."""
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
        edges = self.kept_edges
        if edges is None:
            edges = self.independent_edges(stream_seed(seed, Stream.SAMPLE))
        if not isinstance(self.weighting, Weighting):
            return WeightedEdges(edges)
        weights = self.weighting.draw(
            edges, NO_PAIRS, stream_seed(seed, Stream.WEIGHTS)
        )
        return WeightedEdges(edges, self.weighting.in_users_units(edges, weights))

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
                {**self._vertex_names, **self._node_attributes},
            )
        if weights is not None:
            # Algorithms look for "weight" unless they are told of another name.
            name = self.weighting and self.weighting.name
            names = ["weight", name] if isinstance(name, str) else ["weight"]
            on_edges = dict.fromkeys(names, weights.tolist())
        return build_graph(
            nodes, edges, self._library, on_nodes, self.directed, on_edges
        )

    def _require_sampler(self, sampler: str) -> None:
        if reason := self._refusal(sampler):
            raise ValueError(f"sampler {sampler!r} {reason} Use 'auto'.")

    def _refusal(self, sampler: str) -> str | None:
        """Why the null lacks this sampler, if it does."""
        if sampler == "edge_count" and sampler not in self.honest_samplers:
            return (
                f"is for the Erdős–Rényi null, and the {self.name} null keeps more "
                "than the edge count."
            )
        if sampler == "held":
            return (
                f"is for the RDPG and gravity nulls, and this {self.name} null has no "
                "sums to hold."
            )
        if sampler == "bernoulli" and self.kept_edges is not None:
            return f"draws edges, and the {self.name} null keeps them."
        if sampler == "simulated" and not self._overrides("sample"):
            return "is for nulls.Simulated, or a null with a sample() of its own."
        return None

    def _kept(self, network: Network, searched: bool) -> Invariants:
        uniform = self.uniform_given_degrees
        odds = None if uniform else PairOdds(self.classes, self._pairs.table)
        weighting = self._weighting_of(network)
        return Invariants(self.reciprocity, weighting, self.strata, odds, searched)

    def _kept_in_words(self, sampler: str) -> list[str]:
        kept, degrees = [self.explanation], _words.degrees_in_words(self.directed)
        if sampler == "simulated":
            return kept
        fitted_to_degrees = self.default_sampler == "conditional" or degrees in kept[0]
        if sampler in ("conditional", "held") and not fitted_to_degrees:
            kept.append(degrees)
        keeps_mutual = self.reciprocity and sampler != "bernoulli"
        if self.directed and keeps_mutual and self.kept_edges is None:
            kept.append("the mutual ties")
        if self.weighting and self._deals_weights:
            balanced = self.weighting.balanced
            kept.append(
                "each node's scale of weights" if balanced else "the set of weights"
            )
        return kept

    def _sampling_function(self) -> Callable[[int], Any]:
        return self.sample

    def _overrides(self, method: str) -> bool:
        ours = getattr(FittedNull, method)
        return method in vars(self) or getattr(type(self), method) is not ours

    # The null on a group

    def on_groups(self, network: Network) -> GroupNull:
        """The null for the tree of communities. Raises if it has no such form."""
        if not self._holds_on_groups():
            raise no_tree(self.name)
        return self._kept_on_groups(network)

    def for_second_test(self, network: Network, sampler: str) -> GroupNull | None:
        """The null for a test within bands of size, if these draws keep the degrees."""
        by_degrees = self.default_sampler == sampler == "conditional"
        if by_degrees and self.uniform_given_degrees:
            return self._kept_on_groups(network)
        return None

    def _kept_on_groups(self, network: Network) -> GroupNull:
        two_mode = self.strata is not None and self._is_two_mode()
        return KeptOnGroups(
            self.observed(network),
            self.describe(self.default_sampler),
            n_nodes=network.n_nodes,
            uniform=self.default_sampler == "edge_count",
            reciprocity=self.reciprocity,
            sides=self.strata if two_mode else None,
            strata=None if two_mode else self.strata,
        )

    def _holds_on_groups(self) -> bool:
        """Whether the draws are uniform, given only what a group has of its own."""
        return (
            self.choose_sampler("auto") in ("conditional", "edge_count")
            and self.uniform_given_degrees
            and self.kept_edges is None
        )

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
        uniform = self.default_sampler == "edge_count"
        by_degrees = not (uniform or self.knows_places)
        return Traits(
            degrees_only=takes_groups and by_degrees and self.strata is None,
            uniform=uniform,
            takes_groups=takes_groups,
        )

    def warn_of_unused_methods(self, sampler: str) -> None:
        """A method that the user overrode must not be passed over in silence."""
        if sampler != "simulated" and self._overrides("sample"):
            warn(
                f"sampler={sampler!r} draws from the table of the {self.name} null, "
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
        if (self.weighting is None) != (network.weights is None):
            how = "without weights" if self.weighting is None else "with weights"
            raise ValueError(
                f"This {self.name} null was fitted {how}. Give fit() and this call the "
                "same weight=, or pass the model itself."
            )
        ours, theirs = self._vertex_names, network.identity.names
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


def no_tree(name: str, cure: str = "") -> ValueError:
    """The error for a null that cannot be put on a group."""
    cure = cure or (
        "For any other null, name a number of groups, as in significance(G, 3, null) "
        "or --pattern 3."
    )
    return ValueError(
        "The tree of communities takes the null 'auto', 'configuration', 'two_mode', "
        "'erdos_renyi', 'signed', 'points' or 'correlations', "
        "nulls.Constraints.from_attribute, nulls.Gravity or nulls.Simulated, not "
        f"{name!r}. {cure}"
    )
