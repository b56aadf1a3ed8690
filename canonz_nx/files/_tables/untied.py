"""Find the rows of a table of edges that list a pair only to say that it has no tie."""

import re
from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np

from ..._support.arrays import Bools, Floats, edge_keys, pair_keys
from ..._support.checks import counted, some
from .._contents import Contents
from .._options import Options
from .cells import MISSING, NO
from .column_names import folded, is_unnamed, position
from .edge_layout import EdgeLayout
from .numerals import amounts, counts_up

_AMOUNTS = re.compile("w|n|values?|counts?|freq|frequency|strength|tie|edge|link|adj")


@dataclass(frozen=True)
class Pairs:
    """A `graph` with an edge for each row. The header may have `marked` a weight."""

    layout: EdgeLayout
    graph: Contents
    marked: int | None
    options: Options

    def untied(self) -> Bools:
        layout, marked, graph = self.layout, self.marked, self.graph
        source, offer = layout.body.source, layout.body.source.offer
        column = max(layout.ends) + 1 if marked is None else marked
        if self.are_all and marked is None and self._marks not in ([], [column]):
            raise source.error(
                "the table lists every pair, and does not say which column marks the "
                f"ties. Pass {self._offers}. If every row is an edge, pass "
                f"{offer(keep_zeros=True)}."
            )
        zeros, label = self._values(column) == 0, self._label(column)
        zeros &= marked is not None or not zeros.all()
        is_amount = marked is not None or _AMOUNTS.fullmatch(folded(str(label)))
        if not (is_amount or self.are_all):
            if zeros.any() and column == layout.n_columns - 1:
                cure = f"If that is their weight, pass {offer(weight=column)}."
                zero = f"with 0 in column {label!r}"
                self._tell("kept", zeros, f"{zero} as edges. {cure}")
                return np.zeros_like(zeros)
            zeros[:] = False
        else:
            cure = f"which are no edges. To keep them, pass {offer(keep_zeros=True)}."
            self._tell("left out", zeros, f"of weight 0 in column {label!r}, {cure}")
            zeros |= self.gaps_without_a_tie(column, tell_of_others=True)
        if not np.any(zeros & (graph.tails != graph.heads)):
            self._doubt_complete()
        return zeros

    def gaps_without_a_tie(self, column: int, tell_of_others: bool = False) -> Bools:
        """The rows whose empty cell means no edge, as in a table of every pair."""
        gaps = self._gaps(column)
        lack = f"with no value in column {self._label(column)!r}"
        if gaps.any() and self.are_all:
            why = "which in a table of every pair are no edges."
            self._tell("left out", gaps, f"{lack}, {why}")
            return gaps
        cure = "If they are none, give them 0 or remove them."
        self._tell("kept", gaps & tell_of_others, f"{lack} as edges. {cure}")
        return np.zeros_like(gaps)

    @cached_property
    def are_all(self) -> bool:
        """Whether the rows are a matrix in long form, or one half of it."""
        tails, heads, n = self.graph.tails, self.graph.heads, len(self.graph.nodes)
        seen = np.zeros((2, n), bool)
        seen[0, tails] = seen[1, heads] = True
        sides = seen.sum(axis=1).tolist()
        counts = sides[0] * sides[1], n * (n - 1), n * (n - 1) // 2, n * (n + 1) // 2
        if len(tails) not in counts or min(sides) < 2 or len(tails) < 4:
            return False
        return len(np.unique(pair_keys(tails, heads))) == len(tails)

    def _values(self, column: int) -> Floats:
        """Among other words, NO is no amount: it may be Norway."""
        body = self.layout.body
        found, codes = amounts(body, self.options), body.column(column)
        values = found.values
        if found.is_word[codes].any():
            values = np.where(body.among(NO), np.nan, values)
        return values[codes]

    def _gaps(self, column: int) -> Bools:
        """Cells that are empty or NA, among amounts. A short row has no cell."""
        body = self.layout.body
        missing = body.among(MISSING)[body.column(column)]
        is_amount = np.array_equal(np.isnan(self._values(column)), missing)
        return missing & (body.lengths > column) & (is_amount and not missing.all())

    def _tell(self, verb: str, rows: Bools, rest: str) -> None:
        """If any `rows` are marked, give the notice "`verb` so many rows `rest`"."""
        if count := int(rows.sum()):
            line = int(self.layout.body.lines[rows.argmax()])
            self.layout.body.source.notice(
                f"{verb} {counted(count, 'row')} {rest}", line
            )

    def _label(self, column: int) -> str | int:
        """A column's name where that finds it, or else its position."""
        name = "".join(self.layout.names[column : column + 1])
        found = not is_unnamed(name) and position(name, self.layout.names) == column
        return name if found and not name.isdecimal() else column

    @cached_property
    def _others(self) -> list[int]:
        """All columns but the ends, and any that only numbers the rows."""
        body, names, ends = self.layout.body, self.layout.names, self.layout.ends
        return [
            i
            for i in range(min(self.layout.n_columns, int(body.widths.max())))
            if i not in ends
            and not (i < min(*ends, len(names)) and is_unnamed(names[i]))
            and not counts_up(body.numbers[body.column(i)])
        ]

    @cached_property
    def _marks(self) -> list[int]:
        """The columns that, as the weight, would make only some pairs edges."""
        found = []
        for i in self._others:
            gaps = self._gaps(i) & self.are_all
            values = np.where(gaps, 0, self._values(i))
            tied = values[self.graph.tails != self.graph.heads] != 0
            if np.isfinite(values).all() and tied.any() and not tied.all():
                found.append(i)
        return found

    @property
    def _offers(self) -> str:
        offer = self.layout.body.source.offer
        return " or ".join(offer(weight=self._label(i)) for i in self._marks)

    def _doubt_complete(self) -> None:
        """Where every pair is an edge, an unread column may well hold the network."""
        tails, heads, n = self.graph.tails, self.graph.heads, len(self.graph.nodes)
        complete = n > 3 and len(tails) >= comb(n, 2)
        if complete:
            keys = edge_keys(tails, heads)[tails != heads]
            complete = len(np.unique(keys)) == comb(n, 2)
        if (complete or self.are_all) and (unread := set(self._others) - {self.marked}):
            cure = f"pass {self._offers}" if self._marks else "keep only their rows"
            self.layout.body.source.notice(
                "every pair is an edge, and no use was made of column "
                f"{some([self._label(i) for i in sorted(unread)])}. If only some pairs "
                f"are tied, {cure}."
            )
