"""The options of the kernels that have many. N counts nodes, and E edges.

Arrays are C-contiguous. Integers are int32 and reals float64, unless it says otherwise.
"""

from typing import NamedTuple

from numpy import ndarray


class PairOdds(NamedTuple):
    """Weigh a graph by the product of its edges' odds, P / (1 − P)."""

    classes: ndarray  # (N,): each node's row and column of the table
    table: ndarray  # (classes, classes): P


class HeldVectors(NamedTuple):
    """Weigh a graph by √odds × exp(−½ |A @ vectors − targets|²). Undirected only."""

    odds: PairOdds
    vectors: ndarray  # (N, rank)
    targets: ndarray  # (N, rank)


class HeldBins(NamedTuple):
    """Weigh a graph by Π odds ** count × exp(−½ |count − targets|²), over the bins.

    It is for undirected graphs without strata.
    """

    bins: ndarray  # (N, N), uint16: each pair's bin
    odds: ndarray  # (bins,), from 0 to infinity
    targets: ndarray  # (bins,)


class LengthBins(NamedTuple):
    """A pair lies in the last bin whose bound its length reaches."""

    points: ndarray  # (N, 3)
    bounds: ndarray  # (bins,), rising from minus infinity
    scales: ndarray | None = None  # (N,): a pair's length is multiplied by its two


class HeldLengths(NamedTuple):
    """`HeldBins` without a table, with counts for each kind of pair."""

    bins: LengthBins
    order: ndarray  # (N,): the nodes, in a row that follows space
    place: ndarray  # (N,): each node's place in that row
    odds: ndarray  # (kinds, bins)
    targets: ndarray  # (kinds, bins)
    # Two ends are about 2 ** scale apart in the row: the least, the usual and the most.
    scales: tuple[int, int, int]


Bias = PairOdds | HeldVectors | HeldBins | HeldLengths | None


class PairKinds(NamedTuple):
    """The edges come in runs, one for each kind of linked pair: mutual, say, or single.

    Each kind is swapped among itself, and never onto a pair that is linked in any way.
    A bias takes the graph as directed, and a kind that is not oriented as mutual.
    """

    counts: tuple[int, ...]
    oriented: tuple[bool, ...]  # whether a kind's tails and heads differ
    # Whether u-v and v-u are two pairs, so that arcs may become mutual. No strata then.
    ordered: bool = False


class PairTable(NamedTuple):
    """Each pair u < v that can be linked has the place ``row[u] + column[v]``."""

    row: ndarray  # (N,), int64
    column: ndarray  # (N,), int64
    size: int


class SwapRules(NamedTuple):
    """What a chain keeps besides the degrees, and which graphs it prefers."""

    strata: ndarray | None = None  # (N,): only nodes of one label are exchanged
    bias: Bias = None  # None: all equally likely
    kinds: PairKinds | None = None  # None: all edges are alike, and undirected
    apart: ndarray | None = None  # (N,): no edge is made within a label; takes no bias
    trades: PairTable | None = None  # with it, kinds also trade places; takes no bias


class ExcessMatrix(NamedTuple):
    """(A − expected) / √((strength[i] + padding[i]) (strength[j] + padding[j]))."""

    padding: ndarray  # (N,)
    # A pair is expected to hold the product of its nodes' strengths over the total: as
    # tail and as head if `oriented`. If `uniform`, all pairs expect the same.
    oriented: bool
    uniform: bool
    n_steps: int  # the most that Lanczos's iteration takes
    # (N,): only vectors count whose sum in each stratum, weighted by strength, is 0.
    strata: ndarray | None = None
    # Whether weights may be negative. Each sign then expects by its own strengths.
    signed: bool = False


class RateGraph(NamedTuple):
    """A graph in which u and v expect ``sent[u] received[v] + received[u] sent[v]``."""

    start: ndarray  # (N + 1,): where each node's neighbours begin
    neighbour: ndarray  # (2E,)
    weights: ndarray | None  # (2E,); None where all are 1
    sent: ndarray  # (N,)
    received: ndarray  # (N,)
    # For `reassign_nodes` only: a factor on sent[u] received[v], by the nodes' strata.
    strata: ndarray | None = None  # (N,)
    affinity: ndarray | None = None  # (strata, strata)


class EdgesInOrder(NamedTuple):
    """Linked pairs, on nodes that are numbered so that each group is a run."""

    edges: ndarray  # (E, 2), sorted by their lower ends
    kinds: ndarray  # (E, 2), uint8: the kind of each end, below 16
    first: ndarray  # (N + 1,): where the edges of each lower end begin
    strata: ndarray  # (N,)
    layers: ndarray  # (kinds,): 0 for positive ties, 1 for negative, 2 for neither


class HeldOutCircles(NamedTuple):
    """The circles of some nodes, each with its ties. All have two circles or more."""

    first_circle: ndarray  # (nodes + 1,): where each node's circles begin
    first_tie: ndarray  # (circles + 1,): where each circle's ties begin
    neighbour: ndarray  # (ties,)
    weight: ndarray  # (ties,): each over the number of ties in its circle


class GroupTree(NamedTuple):
    """Nested groups, each after its parent."""

    parent: ndarray  # (groups,), with -1 for the root
    even: ndarray  # (groups,), uint8: whether it has the same prior as each sibling
    dispersion: ndarray  # (groups,): the variance of a pair inside, over its mean
    least_rate: float  # no group's rate is lower
    floor: int  # smaller leaves are given up


class Foes(NamedTuple):
    """A graph's negative ties, whose rates do not rise toward a tree's leaves."""

    graph: RateGraph
    dispersion: ndarray  # (groups,)


class Sweeps(NamedTuple):
    """Passes over the nodes."""

    order: ndarray  # (N,)
    most: int  # after this many, only leaves below the floor lose nodes
    # Above 0, the first half draw each leaf by its likelihood ** (1 / temperature).
    temperature: float = 0.0
    # (N,), bool: the nodes to visit even if no neighbour has moved. None: all.
    unsettled: ndarray | None = None


class Tries(NamedTuple):
    """Annealing runs on one level."""

    n_tries: int
    n_sweeps: int  # of each
    temperature: float
    small_groups: bool  # whether some start from one large group and a few small ones
    enough: int = 0  # they end once the best score has come again this often; 0: never


class SpreadLimits(NamedTuple):
    """When the search for the power of a draw's weights ends."""

    balance_tolerance: float
    tolerance: float  # of the spread, as a share
    most_tries: int
    most_log_power: float


class Deck(NamedTuple):
    """A graph's weights, to be dealt. Each is its remainder times its band's mean."""

    remainders: ndarray  # (E,)
    means: ndarray | None = None  # (E,)
    band_of: ndarray | None = None  # uint8: the band of each height
    n_cells: int = 0


class Units(NamedTuple):
    """What gives or gets a weight in each graph of a stack: edges, or mutual pairs."""

    rows: ndarray  # (U, 1) or (U, 2): the edges of each unit
    chosen: ndarray  # bool (count, U)
    heights: ndarray | None  # (count, E)
    cells: ndarray | None  # (count, E)
