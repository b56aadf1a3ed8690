"""Block patterns: the structure that a search looks for.

A pattern is a square matrix B with a row for each group. A positive entry asks for
more edges between two groups than the null expects, a negative entry for fewer, and
zero does not care. A row and column of zeros is a group of unassigned nodes.
In a directed graph, B[a, b] is about the arcs from a to b.

Wherever a pattern is expected, an int ``k`` means ``assortative(k)``, a name such as
``"bipartite"`` means that function's default, and any square array is B itself.
"""

import copy
import numbers
import re
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Bools, Floats
from ._support.checks import whole_number

__all__ = [
    "MAX_GROUPS",
    "Pattern",
    "as_pattern",
    "assortative",
    "bipartite",
    "core_periphery",
    "cycle",
    "directed_core_periphery",
    "disassortative",
    "flow",
    "repulsive",
    "single_community",
]

#: The most groups a pattern may have. Each search keeps several K × K tables.
MAX_GROUPS = 2000


class Pattern:
    """A block matrix with a name for each group. ``numpy.asarray`` gives the matrix.

    Parameters
    ----------
    matrix : array_like
        Finite, real and square. In an undirected graph only its symmetric part counts.
    roles : sequence of str, optional
        A name for each group.
    name : str, optional
        What results call the pattern.
    description : str, optional
        The structure in words, such as "2 communities". Results quote it.

    Examples
    --------
    >>> Pattern([[1, 0], [0, 0]]).roles
    ('group 0', 'unassigned')
    """

    #: Whether the pattern's name would mean nothing for an undirected graph.
    needs_directions = False

    def __init__(
        self,
        matrix: ArrayLike,
        roles: Sequence[str] | None = None,
        name: str | None = None,
        description: str | None = None,
    ) -> None:
        self.matrix = _checked_matrix(matrix)
        self.symmetric: Floats = self.matrix / 2 + self.matrix.T / 2
        if not self.matrix.any():
            raise ValueError(
                "The pattern is all zero, so every partition scores 0. Use 1 for dense "
                "blocks and -1 for sparse ones."
            )
        self.scored: Bools = np.asarray(self.matrix.any(0) | self.matrix.any(1))
        if roles is None:
            roles = [
                f"group {group}" if scored else "unassigned"
                for group, scored in enumerate(self.scored)
            ]
        if len(roles) != len(self):
            raise ValueError(
                f"The pattern has {len(self)} groups but {len(roles)} roles. "
                "Name each row once."
            )
        self.roles = tuple(map(str, roles))
        self.name = name or (str(self.matrix.tolist()) if len(self) <= 6 else "custom")
        self.description = description or f"the block pattern {self.name}"

    @property
    def unassigned_group(self) -> int | None:
        """The first group that plays no part in the score, if there is one."""
        return None if self.scored.all() else int(self.scored.argmin())

    @property
    def _is_assortative(self) -> bool:
        return self.name.startswith("assortative(")

    def acting(self, directed: bool) -> Floats:
        """The part of the matrix that counts for a directed or an undirected graph."""
        return self.matrix if directed else self.symmetric

    def with_unassigned(self) -> "Pattern":
        """This pattern, with a last group of unassigned nodes if it has none."""
        if self.unassigned_group is not None:
            return self
        larger = Pattern(
            np.pad(self.matrix, (0, 1)),
            [*self.roles, "unassigned"],
            f"{self.name[:-1]}, unassigned=True)"
            if self._is_assortative
            else f"{self.name} + unassigned",
            f"{self.description}, with other nodes unassigned",
        )
        larger.needs_directions = self.needs_directions
        return larger

    def __len__(self) -> int:
        return len(self.matrix)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.matrix, dtype=dtype)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and np.array_equal(self.matrix, other.matrix)

    def __hash__(self) -> int:
        return hash((self.matrix + 0.0).tobytes())

    def __repr__(self) -> str:
        return f"<Pattern {self.name}>"


PatternLike: TypeAlias = Pattern | int | str | ArrayLike


def all_alike(matrix: Floats) -> bool:
    """Whether exchanging any two groups leaves a pattern's matrix as it is."""
    between = matrix[~np.eye(len(matrix), dtype=bool)]
    return len(set(matrix.diagonal())) == 1 and len(set(between)) <= 1


def assortative(k: int = 2, unassigned: bool = False) -> Pattern:
    """`k` communities: dense inside, sparse between.

    With `unassigned`, one more group takes the nodes that fit none of them.

    Examples
    --------
    >>> np.asarray(assortative(2, unassigned=True))
    array([[ 1., -1.,  0.],
           [-1.,  1.,  0.],
           [ 0.,  0.,  0.]])
    """
    k = _group_count(k)
    matrix = 2 * np.eye(k) - 1
    roles = [f"community {group}" for group in range(k)]
    description = "1 community" if k == 1 else f"{k} communities"
    pattern = Pattern(matrix, roles, f"assortative({k})", description)
    return pattern.with_unassigned() if unassigned else pattern


def disassortative(k: int = 2) -> Pattern:
    """`k` sides: sparse inside, dense between."""
    k = _group_count(k)
    roles = [f"side {group}" for group in range(k)]
    return Pattern(1 - 2 * np.eye(k), roles, f"disassortative({k})", f"{k} sides")


def bipartite() -> Pattern:
    """Two sides, with edges across and few within."""
    sides = disassortative(2)
    return Pattern(sides.matrix, sides.roles, "bipartite", "two sides")


def core_periphery(pairs: int = 1) -> Pattern:
    """Dense cores, each with a periphery that joins its core and not itself.

    Groups alternate: core, periphery, core, periphery.

    Examples
    --------
    >>> core_periphery(2).roles
    ('core 0', 'periphery 0', 'core 1', 'periphery 1')
    """
    pairs = whole_number("pairs", pairs, 1, MAX_GROUPS // 2)
    matrix = np.kron(np.eye(pairs), [[2, 2], [2, 0]]) - 1
    name = f"core_periphery({pairs})"
    if pairs == 1:
        return Pattern(matrix, ["core", "periphery"], name, "a core and a periphery")
    roles = [f"{role} {i}" for i in range(pairs) for role in ("core", "periphery")]
    return Pattern(matrix, roles, name, f"{pairs} cores, each with a periphery")


def single_community() -> Pattern:
    """One dense group, with all other nodes unassigned."""
    roles = ["community", "unassigned"]
    return Pattern([[1, 0], [0, 0]], roles, "single_community", "a single community")


def repulsive() -> Pattern:
    """One group whose nodes avoid each other, with all others unassigned."""
    description = "a group of nodes that avoid each other"
    roles = ["repulsive", "unassigned"]
    return Pattern([[-1, 0], [0, 0]], roles, "repulsive", description)


def cycle(k: int = 3) -> Pattern:
    """`k` groups with arcs from each to the next, and from the last to the first.

    Examples
    --------
    >>> np.asarray(cycle(3))
    array([[-1.,  1., -1.],
           [-1., -1.,  1.],
           [ 1., -1., -1.]])
    """
    k = _group_count(k, 2)
    roles = [f"step {group}" for group in range(k)]
    arcs = np.roll(np.eye(k), 1, axis=1)
    return _directed(arcs, roles, f"cycle({k})", f"a cycle of {k} groups")


def flow(k: int = 2) -> Pattern:
    """`k` tiers with arcs from each to all later ones, and few within or back."""
    k = _group_count(k, 2)
    roles = [f"tier {group}" for group in range(k)]
    arcs = np.triu(np.ones((k, k)), 1)
    return _directed(arcs, roles, f"flow({k})", f"a flow down {k} tiers")


def directed_core_periphery() -> Pattern:
    """Two cores and two peripheries, one of each that sends and one that receives.

    The out-periphery, the out-core and the in-core send to the in-core. The out-core
    also sends to itself and to the in-periphery. It is from Elliott, Chiu, Bazzi,
    Reinert and Cucuringu (2020).
    """
    arcs = np.array([[0, 1, 0, 0], [0, 1, 0, 0], [0, 1, 1, 1], [0, 0, 0, 0]])
    roles = ["out-periphery", "in-core", "out-core", "in-periphery"]
    description = "sending and receiving cores, with their peripheries"
    return _directed(arcs, roles, "directed_core_periphery", description)


def _directed(
    arcs: np.ndarray, roles: list[str], name: str, description: str
) -> Pattern:
    pattern = Pattern(2 * arcs - 1, roles, name, description)
    pattern.needs_directions = True
    return pattern


_BY_NAME: dict[str, Callable[..., Pattern]] = {
    "assortative": assortative,
    "disassortative": disassortative,
    "bipartite": bipartite,
    "core_periphery": core_periphery,
    "single_community": single_community,
    "repulsive": repulsive,
    "cycle": cycle,
    "flow": flow,
    "directed_core_periphery": directed_core_periphery,
}
_CALL = re.compile(r"([a-z_]+)(?:\((\d*)(,unassigned(?:=true)?)?\))?")


def as_pattern(pattern: PatternLike) -> Pattern:
    """Turn a number of communities, a name or a square array into a pattern.

    A name may carry its arguments, as results print it.

    Examples
    --------
    >>> as_pattern("core-periphery(2)")
    <Pattern core_periphery(2)>
    >>> as_pattern("assortative(3, unassigned=True)") == assortative(3, True)
    True
    """
    if isinstance(pattern, Pattern):
        return pattern
    if isinstance(pattern, numbers.Number):
        return assortative(pattern)  # type: ignore[arg-type]
    if not isinstance(pattern, str):
        return Pattern(pattern)
    call = _CALL.fullmatch(pattern.lower().replace("-", "_").replace(" ", ""))
    if call and call[1] in _BY_NAME:
        counts = [int(call[2])] if call[2] else []
        options = {"unassigned": True} if call[3] else {}
        try:
            return _BY_NAME[call[1]](*counts, **options)
        except TypeError:
            raise ValueError(
                f"The pattern {call[1]} does not take the arguments in {pattern!r}. "
                "Leave them out."
            ) from None
    raise ValueError(
        f"There is no pattern named {pattern!r}. Give a number of communities, a "
        f"square matrix, or one of: {', '.join(_BY_NAME)}. To find the number of "
        "communities, use community_tree (--pattern auto). A null goes in null=."
    )


def pattern_for(given: PatternLike, directed: bool) -> Pattern:
    """`as_pattern`, checked for a directed or an undirected graph."""
    pattern = as_pattern(given)
    if directed:
        return pattern
    if pattern.needs_directions or not pattern.symmetric.any():
        raise ValueError(
            f"The pattern {pattern.name} is about directions, and the graph is "
            "undirected, so only its symmetric part would count. Pass a directed "
            "graph, such as read_graph(file or DataFrame, directed=True) (--directed)."
        )
    scored = np.asarray(pattern.symmetric.any(axis=1))
    if (scored != pattern.scored).any():
        pattern = copy.copy(pattern)
        pattern.scored = scored
        pattern.roles = tuple(
            "unassigned" if role == f"group {group}" and not scored[group] else role
            for group, role in enumerate(pattern.roles)
        )
    return pattern


def _group_count(k: int, least: int = 1) -> int:
    return whole_number("The number of groups", k, least, MAX_GROUPS)


def _checked_matrix(values: Any) -> Floats:
    """A read-only copy of a pattern's `values`, if they are fit for one."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise ValueError(
            "A pattern must be a square matrix, but its rows differ in length."
        ) from None
    if given.dtype.kind not in "biuf":
        raise TypeError(
            "A pattern must be a number of communities, a name or a square matrix of "
            f"real numbers, not {values!r}."
        )
    if given.ndim != 2 or given.shape[0] != given.shape[1] or not given.size:
        raise ValueError(
            "A pattern must be a square matrix with a row for each group, and this "
            f"one has shape {given.shape}."
        )
    _group_count(len(given))
    if not np.isfinite(given).all():
        raise ValueError(
            "A pattern must be finite, and this one has NaN or infinity. "
            "Use 0 for a block that does not matter."
        )
    matrix = np.array(given, np.float64, order="C")
    matrix.flags.writeable = False
    return matrix
