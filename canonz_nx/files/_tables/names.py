"""Turn a table's cells into nodes: one for each name, however it is spelled."""

import re

import numpy as np

from ..._support.arrays import Ints
from ..._support.checks import counted
from .._options import Options
from .._source import Source, shown
from .cells import MISSING, tidy, whole
from .table import SAMPLE, Table

_BRACKETS = {"(": ")", "[": "]"}
_ERROR = re.compile(r"#(NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)")
_SEPARATOR = re.compile(r"\s*[,;|]\s*")


def find_nodes(table: Table, options: Options, cells: Ints) -> tuple[list[str], Ints]:
    """The names in order of appearance, and each cell's place among them."""
    flat = cells.ravel()
    first = np.full(len(table.numbers), len(flat), np.int32)
    np.minimum.at(first, flat, np.arange(len(flat), dtype=np.int32))
    codes = flat[np.sort(first[first < len(flat)])]
    names = table.texts(codes)
    places = np.arange(len(names), dtype=np.int32)
    if not (letters := "".join(names)).isdecimal():
        if "#" in letters and not options.exact_names:
            refuse_errors(table, names)
        spelled = names if letters.isascii() else list(map(tidy, names))
        if not options.exact_names:
            spelled = _one_spelling(table, cells, codes, spelled)
        if spelled != names or "." in letters:  # a long fraction has several codes
            position: dict[str, int] = {}
            places[:] = [position.setdefault(name, len(position)) for name in spelled]
            names = list(position)
        if letters != letters.lower() and not options.exact_names:
            report_case(table.source, names)
    first[codes] = places
    return names, first[cells]


def refuse_errors(table: Table, names: list[str]) -> None:
    for name in filter(_ERROR.match, names):
        rows = np.repeat(table.lines, table.lengths)[table.among([name])[table.codes]]
        fault = f"{shown(name)} is a spreadsheet's error, and no node. Mend the cell."
        raise table.source.error(fault, int(min(rows, default=0)))


def report_case(source: Source, names: list[str]) -> None:
    seen: dict[str, str] = {}
    twins = [n for n in names if seen.setdefault(n.casefold(), n) is not n]
    if twins:
        source.notice(
            f"kept {counted(len(twins), 'name')} apart from another that differs only "
            f"in letter case, such as {shown(seen[twins[0].casefold()])} and "
            f"{shown(twins[0])}. If they are one node, spell them alike."
        )


def refuse_pieces(table: Table, tails: Ints, heads: Ints) -> None:
    """Refuse ends that are parts of a name, or lists of names."""
    left = table.texts(tails[:SAMPLE])
    n_cut = sum(n[:1] in _BRACKETS and _BRACKETS[n[0]] not in n for n in left)
    if 2 * n_cut > len(left):
        raise table.source.error(
            f"the names seem to be tuples or lists, cut at their commas or spaces, in "
            f"{table.quote(0)}. Save the edges with tabs between the ends, or as GML.",
            int(table.lines[0]),
        )
    for own, other in ((heads, tails), (tails, heads)):
        lone = own[:SAMPLE][~np.isin(own[:SAMPLE], other, kind="table")]
        cells = [cell for cell in set(table.texts(lone)) if not cell.isalnum()]
        parts = {cell: _parts(cell) for cell in cells}
        wanted = {part for pieces in parts.values() for part in pieces} - {""}
        known = set(table.texts(np.flatnonzero(table.among(wanted))))
        lists = sorted(cell for cell in cells if _is_list(cell, parts[cell], known))
        if len(lists) > 1 and 2 * len(lists) > len(cells):
            raise table.source.error(
                f"a cell seems to list several nodes, as {shown(lists[0])} does. "
                "Give each edge a row of its own."
            )


def _parts(cell: str) -> list[str]:
    parts = _SEPARATOR.split(cell.strip("[]{}")[:1000])
    return parts if len(parts) > 1 else parts[0].split()


def _is_list(cell: str, parts: list[str], known: set[str]) -> bool:
    """Whether a cell is written as a list, or its parts are `known` as whole cells."""
    if cell.startswith(("['", '["', 'c("')):
        return True
    if cell.startswith("(") or len(parts) < 2:  # a tuple is a grid's node
        return False
    n_known = sum(part in known for part in parts)
    return (
        2 * n_known > len(parts) if _SEPARATOR.search(cell) else n_known == len(parts)
    )


def _one_spelling(
    table: Table, cells: Ints, codes: Ints, names: list[str]
) -> list[str]:
    """``7`` for ``7.0`` in columns of numbers, where both spellings are in use."""
    is_plain = ~np.isnan(table.numbers) | table.among(MISSING)
    numeric = np.zeros(len(is_plain), bool)
    for column in cells.reshape(len(cells), -1).T:
        if is_plain[column].mean() > 0.8:  # a stray word leaves it one of numbers
            numeric[column] = True
    places = np.flatnonzero(numeric[codes] & ~np.isnan(table.numbers[codes])).tolist()
    changes = {i: new for i in places if (new := whole(names[i])) is not names[i]}
    if not changes:
        return names
    present = set(names)
    if np.any(np.nan_to_num(table.numbers[codes[places]]) % 1):
        # Among fractions, 1.000 may be a thousand, and 2.0 just a name.
        changes = {
            i: n for i, n in changes.items() if n in present and names[i] == f"{n}.0"
        }
    alike = all(names[i] == f"{n}.0" for i, n in changes.items())
    if alike and len(changes) == len(places) and present.isdisjoint(changes.values()):
        return names
    if twins := [i for i, new in changes.items() if new in present]:
        table.source.notice(
            f"took {names[twins[0]]} and {changes[twins[0]]} as one node, and others "
            "like them. To keep them apart, pass "
            f"{table.source.offer(exact_names=True)}."
        )
    return [changes.get(i, name) for i, name in enumerate(names)]
