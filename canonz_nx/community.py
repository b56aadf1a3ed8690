"""Find, score and test a structure in a graph.

Every function takes a networkx graph, an igraph graph, a DataFrame, or a NumPy or SciPy
adjacency matrix, directed or not. Weights count only if ``weight`` names them. Loops
never do.
"""

from collections.abc import Callable, Hashable, Mapping
from contextlib import nullcontext
from typing import Any, TypeAlias

from ._inference import SamplingOptions, assess_partition, assess_search
from ._inference.checkpoint import open_checkpoint
from ._inference.question import SearchOptions, find_partition
from ._inference.scan import run_scan
from ._intake.edges import NoEdgesError
from ._intake.labels import read_labels
from ._results import CommunityTree, Partition, ScanResult, SignificanceResult
from ._search.blocks import BlockScores
from ._search.scoring import score_blocks
from ._support.atomic import FilePath
from ._support.dispatch import dispatchable
from ._support.global_random import igraph_generator_kept
from ._support.seeds import Seed, resolve_seed
from ._text.tree import warn_of_what_leaves_hide
from ._tree import TreeOptions, grow_tree, second_test
from .nulls import FittedNull, NullModel, resolve_null
from .nulls._resolve import read_for_pattern, read_for_tree
from .patterns import Pattern, PatternLike

__all__ = [
    "block_modularity",
    "community_tree",
    "partition_significance",
    "significance",
    "significant_communities",
    "zmod_communities",
    "zmod_partition",
    "zmodularity",
]

NullLike: TypeAlias = str | NullModel | FittedNull


@dispatchable
def community_tree(
    G: Any,
    null: NullLike = "auto",
    *,
    alpha: float = 0.01,
    weight: Hashable = None,
    min_group_size: int | None = None,
    max_depth: int | None = None,
    seed: Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
    initial: Any = None,
    agreement: bool | int = False,
    patches: bool = False,
) -> CommunityTree:
    """Find nested communities without naming their number, and test every split.

    A group is split only if a test says that it is more than one: its own subgraph is
    set against random graphs from the null. A group that is truly one is split with
    probability about `alpha` at most, and a graph without structure stays one group.

    Parameters
    ----------
    G : graph or adjacency matrix
    null : str, NullModel or FittedNull
        ``"auto"`` takes the one that the data calls for: ``"points"`` for a graph from
        `neighbor_graph`, ``"two_mode"`` where the sides are marked, ``"signed"`` for
        negative weights, ``"correlations"`` for such a matrix, and else
        ``"configuration"``, which keeps the degrees. The result names it.

        You can name one of those, or ``"erdos_renyi"``. Or pass a model from
        `canonz_nx.nulls`: ``Constraints.from_attribute``, for communities beyond known
        groups; ``Gravity``, for those beyond distance; or ``Simulated``.
    alpha : float
        The level of each test. A test takes 99 draws, or 1 / `alpha` if that is more.
    weight : str, optional
        The edge attribute that holds the weights. By default they play no part, unless
        some are negative and the null is ``"auto"``.
    min_group_size : int, optional
        The least size of a group; by default 3. All components smaller than that,
        isolated nodes among them, share one group of any size.
    max_depth : int, optional
        Keep only this many levels. They are the first levels of the full tree.
    seed : int, random.Random, RandomState or Generator, optional
        The same seed gives the same tree for any `n_jobs`.
    n_jobs : int
        The number of cores, or -1 for all.
    progress : bool, optional
        By default, long work shows a bar. Its total grows as groups are found.
    initial : partition, optional
        Your own clusters, as a list of sets, a mapping, an attribute's name or a
        clustering. The leaves are then unions of those, and ``merged`` lists the
        clusters that no test told apart.
    agreement : int or bool
        The number of further runs, in which to count how often each leaf and node
        comes back. True means 20.
    patches : bool
        Whether to give the groups that local clustering alone makes, as for cutting up
        a mesh. By default, where edges come in triangles or squares, a split stands
        only on evidence that those cannot give.

    Returns
    -------
    CommunityTree

    Examples
    --------
    >>> import networkx as nx
    >>> tree = community_tree(nx.ring_of_cliques(30, 5), seed=1)
    >>> len(tree.communities), len(tree.cut(4))
    (30, 4)
    >>> community_tree(nx.gnm_random_graph(200, 800, seed=1), seed=1).sizes
    [200]
    """
    options = TreeOptions(
        alpha,
        min_group_size,
        max_depth,
        resolve_seed(seed),
        n_jobs,
        progress,
        initial,
        agreement,
        patches,
    )
    return grow_tree(read_for_tree(G, weight, null), options)


@dispatchable
def significant_communities(
    G: Any,
    null: NullLike = "auto",
    *,
    alpha: float = 0.01,
    weight: Hashable = None,
    min_group_size: int | None = None,
    max_depth: int | None = None,
    seed: Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
    initial: Any = None,
    patches: bool = False,
) -> list[set[Hashable]]:
    """The leaves of `community_tree`, as a list of sets.

    It stands where ``louvain_communities`` stood, but uses weights only if `weight`
    names them. It warns of the tree's ``cautions``, of isolated nodes, and if the test
    rejects a single group but no split is found. A graph without edges is one group,
    and one without nodes has none. The arguments are those of `community_tree`.

    Examples
    --------
    >>> import networkx as nx
    >>> groups = significant_communities(nx.barbell_graph(5, 0), seed=1)
    >>> sorted(map(sorted, groups))
    [[0, 1, 2, 3, 4], [5, 6, 7, 8, 9]]
    """
    options = TreeOptions(
        alpha,
        min_group_size,
        max_depth,
        resolve_seed(seed),
        n_jobs,
        progress,
        initial,
        patches=patches,
    )
    try:
        choice = read_for_tree(G, weight, null)
    except NoEdgesError as error:
        return [set(error.nodes)] if len(error.nodes) else []
    tree = grow_tree(choice, options)
    warn_of_what_leaves_hide(tree)
    return tree.communities


@dispatchable
def zmod_partition(
    G: Any,
    pattern: PatternLike = 2,
    null: NullLike = "configuration",
    *,
    weight: Hashable = None,
    min_group_size: int | None = None,
    sweeps: int | None = None,
    restarts: int | None = None,
    seed: Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
    fixed: Mapping[Any, int | str] | None = None,
    initial: Any = None,
    agreement: bool | int = False,
) -> Partition:
    """Find the partition that best fits a pattern, beyond a null model.

    It maximises `zmodularity`. Even a random graph has a best partition: use
    `significance` to learn whether this one means anything.

    Parameters
    ----------
    G : graph or adjacency matrix
    pattern : int, str, array_like or Pattern
        A number of communities, a name such as ``"bipartite"``, or a block matrix.
    null : str, NullModel or FittedNull
        ``"configuration"``, ``"erdos_renyi"``, ``"signed"`` for negative weights, or a
        model from `canonz_nx.nulls`.
    weight : str, optional
        The edge attribute that holds the weights; for a matrix, any name. Parallel
        edges add up, and 0 is no edge. By default weights play no part.
    min_group_size : int, optional
        The least size of a scored group. The default is ⌈√N / 3⌉, at most N // 2K and
        at least 1, since a tiny group can score highly on one unlikely edge. A heavy
        weight raises it.
    sweeps : int, optional
        The length of an annealing run, in passes over the nodes. The default is 20 to
        90, by the size of the graph and the pattern.
    restarts : int, optional
        The number of independent starts: 2 to 12 by default, by the size of the graph
        and the pattern. More sweeps or restarts buy a better score.
    seed : int, random.Random, RandomState or Generator, optional
        The same seed gives the same result for any `n_jobs`. Without one, a seed is
        drawn and kept as the result's ``seed``.
    n_jobs : int
        The number of cores, or -1 for all.
    progress : bool, optional
        By default, long work shows a bar in a terminal or a notebook.
    fixed : mapping, optional
        Nodes that must lie in a given group, named by number or by role.
    initial : partition, optional
        Where to start. If it meets the size floor, the result scores no less.
    agreement : bool or int
        Run this many more searches (True means 20), and record for each node the share
        of them that put it in the same group.

    Returns
    -------
    Partition
        A mapping from node to group number. Groups that the pattern treats alike are
        numbered by falling size.

    Examples
    --------
    >>> import networkx as nx
    >>> partition = zmod_partition(nx.karate_club_graph(), 2, seed=1)
    >>> round(partition.score, 4), partition.sizes
    (12.1419, [17, 17])
    >>> partition[0] == partition[33]
    False
    """
    options = SearchOptions(
        min_group_size,
        sweeps,
        restarts,
        resolve_seed(seed),
        n_jobs,
        progress,
        agreement,
    )
    return find_partition(
        read_for_pattern(G, weight, null), pattern, null, options, fixed, initial
    )[0]


@dispatchable
def zmod_communities(
    G: Any,
    pattern: PatternLike = 2,
    null: NullLike = "configuration",
    *,
    weight: Hashable = None,
    min_group_size: int | None = None,
    sweeps: int | None = None,
    restarts: int | None = None,
    seed: Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
    fixed: Mapping[Any, int | str] | None = None,
    initial: Any = None,
) -> list[set[Hashable]]:
    """`zmod_partition`, with the same arguments, as a list of non-empty sets.

    Examples
    --------
    >>> import networkx as nx
    >>> zmod_communities(nx.barbell_graph(4, 0), 2, seed=1)
    [{0, 1, 2, 3}, {4, 5, 6, 7}]
    """
    options = SearchOptions(
        min_group_size, sweeps, restarts, resolve_seed(seed), n_jobs, progress
    )
    network = read_for_pattern(G, weight, null)
    partition, *_ = find_partition(network, pattern, null, options, fixed, initial)
    return [group for group in partition.communities if group]


@dispatchable
def zmodularity(
    G: Any,
    partition: Any,
    pattern: PatternLike | None = None,
    null: NullLike = "configuration",
    *,
    weight: Hashable = None,
) -> float:
    """Score a partition: the pattern-weighted sum of its blocks' z-scores.

        Z = Σ B[a, b] (S[a, b] − T[a, b]) / √V[a, b] / K

    S, T and V sum A, P and P(1 − P) over the ordered pairs of distinct nodes between
    groups a and b. A block without variance scores 0. With weights, S sums them once
    balanced, and V sums m P − P², where m is their mean square.

    `null` and `weight` are as for `zmod_partition`.

    Parameters
    ----------
    G : graph or adjacency matrix
    partition : mapping, list of sets, str or sequence
        Every node's group, the name of the node attribute that holds it, or a label for
        each node in order. With a pattern, labels are its row numbers or roles.
    pattern : int, str, array_like or Pattern, optional
        By default, each group is a community.

    Examples
    --------
    >>> import networkx as nx
    >>> round(zmodularity(nx.karate_club_graph(), "club"), 3)
    11.711
    """
    blocks, resolved = _score(G, partition, pattern, null, weight)
    return blocks.score(resolved)


@dispatchable
def block_modularity(
    G: Any,
    partition: Any,
    pattern: PatternLike | None = None,
    null: NullLike = "configuration",
    *,
    weight: Hashable = None,
) -> float:
    """Score a partition by its excess of edges, with the arguments of `zmodularity`.

        Q = Σ B[a, b] (S[a, b] − T[a, b]) / 2E

    The default pattern has −1 between groups. The identity matrix gives Newman's
    modularity under the exact null.

    Examples
    --------
    >>> import networkx as nx
    >>> round(block_modularity(nx.karate_club_graph(), "club", [[1, 0], [0, 1]]), 3)
    0.376
    """
    blocks, resolved = _score(G, partition, pattern, null, weight)
    return blocks.modularity(resolved)


@dispatchable
def significance(
    G: Any,
    pattern: PatternLike = 2,
    null: NullLike = "configuration",
    *,
    weight: Hashable = None,
    n_samples: int = 999,
    sampler: str = "auto",
    alternative: str = "greater",
    stop_after: int | None = None,
    min_group_size: int | None = None,
    sweeps: int | None = None,
    restarts: int | None = None,
    seed: Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
    fixed: Mapping[Any, int | str] | None = None,
    agreement: bool | int = False,
    checkpoint: FilePath | None = None,
) -> SignificanceResult:
    """Test whether a graph has a structure, beyond what a null model explains.

    The best partition of `G` is set against the best partitions of random graphs from
    the null, all found by the same search. If a yes for communities may come only from
    how large and small nodes link, a second test allows for that, and the larger
    p-value is the answer. The arguments that are not listed here are as for
    `zmod_partition`.

    Parameters
    ----------
    n_samples : int
        The number of random graphs. The least p-value is 1 / (1 + n_samples).
    sampler : {"auto", "bernoulli", "conditional", "edge_count", "held"}
        How graphs are drawn: each edge independently, as in the paper; with the
        observed degrees; with the observed number of edges (Erdős–Rényi only); or with
        the degrees and nearly the null's other sums (RDPG and gravity only). "auto"
        takes the one that holds the false-positive rate best.
    alternative : {"greater", "less", "two-sided"}
        Whether to look for a score above the null's, below it, or either.
    stop_after : int, optional
        End the draws once this many have reached the observed score, and give the
        sequential p-value [2]. It saves time where nothing is significant.
    fixed : mapping, optional
        Nodes pinned to a group, in `G` and in every draw. Choose them by outside
        knowledge, not by looking at the edges.
    checkpoint : str or path, optional
        A file to which each draw is added. The same call again goes on from those
        draws, to the same numbers, and takes the file's seed if you give none. It may
        ask for more draws. The file of another graph or question is refused, and so is
        one that another run is using.

    Returns
    -------
    SignificanceResult

    Examples
    --------
    >>> import networkx as nx
    >>> result = significance(nx.karate_club_graph(), 2, n_samples=99, seed=1)
    >>> round(result.statistic, 4), result.pvalue
    (12.1419, 0.01)

    References
    ----------
    1. R. Arthur, "Community Detection with the Canonical Ensemble".
    2. J. Besag and P. Clifford, "Sequential Monte Carlo p-values",
       Biometrika, 1991.
    """
    with open_checkpoint(checkpoint, seed) as (stored, seed):
        sampling = SamplingOptions(
            n_samples, sampler, alternative, stop_after, stored, second_test
        )
        options = SearchOptions(
            min_group_size,
            sweeps,
            restarts,
            seed,
            n_jobs,
            progress,
            agreement,
        )
        return assess_search(
            read_for_pattern(G, weight, null), pattern, null, options, sampling, fixed
        )


@dispatchable
def partition_significance(
    G: Any,
    partition: Any,
    pattern: PatternLike | None = None,
    null: NullLike = "configuration",
    *,
    origin: str | Callable[..., Any],
    weight: Hashable = None,
    n_samples: int = 999,
    sampler: str = "auto",
    alternative: str = "greater",
    stop_after: int | None = None,
    min_group_size: int | None = None,
    sweeps: int | None = None,
    restarts: int | None = None,
    seed: Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> SignificanceResult:
    """Test a partition of your own.

    `partition` and `pattern` are as for `zmodularity`, but nodes may lack a label: they
    count as unassigned. The other arguments are as for `significance`.

    Parameters
    ----------
    origin : {"independent", "detected"} or callable
        Where the labels came from. The wrong choice gives a false answer.

        - ``"independent"``: not from the edges, like party or department. The same
          labels are scored on each draw.
        - ``"detected"``: from this graph's edges, by any algorithm. They are set
          against the best that our search finds in each draw, with as many groups.
          `alternative` must be "greater".
        - A function from a graph to a partition: it is run on each draw. With
          ``partition=None`` it is run on `G` too. It sees no weights, or with
          `weight` the balanced ones. It gets ``seed=`` if it has that argument, which
          it needs if it makes a random generator of its own.

        With the last two, groups below `min_group_size` count as unassigned.

    Returns
    -------
    SignificanceResult

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.karate_club_graph()
    >>> partition_significance(G, "club", origin="independent", seed=1).pvalue
    0.001
    """
    with open_checkpoint(checkpoint, seed) as (stored, seed):
        sampling = SamplingOptions(
            n_samples, sampler, alternative, stop_after, stored, second_test
        )
        options = SearchOptions(
            min_group_size, sweeps, restarts, seed, n_jobs, progress
        )
        network = read_for_pattern(G, weight, null)
        with igraph_generator_kept() if callable(origin) else nullcontext():
            return assess_partition(
                network, partition, pattern, null, origin, options, sampling
            )


def scan(
    G: Any,
    patterns: Any = 2,
    nulls: Any = "configuration",
    *,
    weight: Hashable = None,
    seed: Seed = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
    **options: Any,
) -> ScanResult:
    """Test each of several patterns against each of several nulls.

    `patterns` and `nulls` are one of each, or several. The other arguments are as for
    `significance`. Every test gets the same seed, so each can be repeated alone.
    One `checkpoint` holds all of them.

    Returns
    -------
    ScanResult
        The results of the first pattern under each null, then of the second, and so
        on, with ``adjusted_pvalues``.

    Examples
    --------
    >>> import networkx as nx
    >>> table = scan(nx.karate_club_graph(), [2, "bipartite"], n_samples=99, seed=1)
    >>> (table.adjusted_pvalues <= 0.05).tolist()
    [True, False]
    """
    options["checkpoint"] = checkpoint
    several = nulls if isinstance(nulls, list | tuple) else [nulls]
    return run_scan(
        read_for_pattern(G, weight, *several),
        patterns,
        nulls,
        significance,
        seed,
        progress,
        options,
    )


def _score(
    G: Any,
    partition: Any,
    pattern: PatternLike | None,
    null: NullLike,
    weight: Hashable,
) -> tuple[BlockScores, Pattern]:
    """The blocks of a given partition, and the pattern that they are scored by."""
    network = read_for_pattern(G, weight, null)
    labels, resolved = read_labels(network, partition, pattern)
    expectation = resolve_null(null, network).expectation(network)
    blocks = score_blocks(expectation.observed, expectation, labels, len(resolved))
    return blocks, resolved
