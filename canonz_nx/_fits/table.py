"""Probabilities between classes of nodes, as most fits give them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._ext.stop import Stop
from .._ext.totals import group_field, null_moments
from .._support.arrays import Floats, Ints, pair_keys, pairs_of_keys
from .._support.cached import cached_property


class Kinds(NamedTuple):
    """Nodes that are alike both as tails and as heads."""

    of_node: Ints
    row: Ints  # each kind's place in the table
    column: Ints


class ClassTable:
    """The pair i, j has the probability ``table[classes[i], head_classes[j]]``."""

    def __init__(
        self, classes: Ints, head_classes: Ints, table: Floats, directed: bool
    ) -> None:
        self.classes, self.head_classes = classes, head_classes
        self.table, self.directed = table, directed

    def with_table(self, table: Floats) -> "ClassTable":
        """Other values between the same classes."""
        other = ClassTable(self.classes, self.head_classes, table, self.directed)
        other.kinds = self.kinds
        return other

    @cached_property
    def kinds(self) -> Kinds:
        if self.head_classes is self.classes:
            each = np.arange(len(self.table), dtype=np.int32)
            return Kinds(self.classes, each, each)
        keys = pair_keys(self.classes, self.head_classes)
        distinct, of_node = np.unique(keys, return_inverse=True)
        parts = of_node, *pairs_of_keys(distinct).T
        return Kinds(*(part.astype(np.int32) for part in parts))

    @property
    def other_head_classes(self) -> Ints | None:
        """The heads' classes, or None where they are the same as the tails'."""
        return None if self.head_classes is self.classes else self.head_classes

    def product(self, vector: Floats, transposed: bool = False) -> Floats:
        """``P @ vector``, or ``P.T @ vector``, where P has a zero diagonal."""
        table, rows, columns = self.table, self.classes, self.head_classes
        if transposed:
            table, rows, columns = table.T, columns, rows
        totals = np.bincount(columns, vector, table.shape[1])
        return (table @ totals)[rows] - table[rows, columns] * vector

    def expected_degrees(self, direction: str = "all") -> Floats:
        ones = np.ones(len(self.classes))
        sent = self.product(ones)
        if not self.directed or direction == "out":
            return np.maximum(sent, 0)
        received = self.product(ones, transposed=True)
        return np.maximum(received if direction == "in" else sent + received, 0)

    def inside(self, labels: Ints) -> float:
        """Σ P over the pairs within groups, however many groups there are."""
        ones, k = np.ones(len(labels)), int(labels.max()) + 1
        tails, heads = (
            sparse.csr_array((ones, (labels, classes)), (k, size))
            for classes, size in zip(
                (self.classes, self.head_classes), self.table.shape, strict=True
            )
        )
        total = np.vdot((tails.T @ heads).toarray(), self.table)
        total -= self.table[self.classes, self.head_classes].sum()
        return max(float(total), 0) / (2 - self.directed)

    def block_moments(
        self, labels: Ints, k: int, stop: Stop | None = None
    ) -> tuple[Floats, Floats]:
        """K × K: Σ P and Σ P (1 − P), over the pairs from each group to each."""
        kinds = self.kinds
        field = group_field(self.classes, self.table, labels, k, stop)
        own = self.table[kinds.row, kinds.column]
        totals = null_moments(
            field, kinds.of_node, kinds.column, own, labels, not self.directed, stop
        )
        return totals[..., 0].copy(), totals[..., 1].copy()
