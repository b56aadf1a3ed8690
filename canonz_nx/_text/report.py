"""Lay out a result as plain text or HTML. All cells are text, and stay text."""

import html
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._support.checks import format_pvalue

_WIDTH = 88
_FIRST_COLUMN, _COLUMN = 13, 6  # in ems


class Branch(NamedTuple):
    """A row that unfolds on a click, into more rows or a line of text."""

    cells: Sequence[str]
    below: "Sequence[Branch] | str"


@dataclass(frozen=True)
class Report:
    """Labelled lines, then a table, then notes."""

    lines: Sequence[tuple[str, str]]
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str]

    def text(self) -> str:
        indent = max(len(label) for label, _ in self.lines) + 2
        parts = [
            "\n".join(_wrapped(label, line, indent) for label, line in self.lines),
            self._text_table(),
            "\n".join(_wrapped("Note", note, 6) for note in self.notes),
        ]
        return "\n\n".join(filter(None, parts))

    def html(self, top: Branch | None = None) -> str:
        """The report as HTML. Any `top` and its branches stand in the table's place."""

        def row(tag: str, cells: Sequence[str]) -> str:
            start = f'<{tag} style="text-align:left">'
            return f"<tr>{''.join(f'{start}{_escaped(c)}</{tag}>' for c in cells)}</tr>"

        if top is None:
            body = "".join(row("td", cells) for cells in self.rows)
            head = f"<thead>{row('th', self.header)}</thead>"
            table = f"<table>{head}<tbody>{body}</tbody></table>"
        else:
            header = (
                f'<div style="margin-left:1em"><b>{_spans(self.header, 0)}</b></div>'
            )
            cell = '<td style="text-align:left;white-space:nowrap">'
            table = f"<table><tr>{cell}{header}{_unfolding(top, 0)}</td></tr></table>"
        notes = "".join(f"<p>Note: {_escaped(note)}</p>" for note in self.notes)
        lines = (f"<b>{label}:</b> {_escaped(line)}" for label, line in self.lines)
        return (
            # The classes keep notebooks from reading dollar signs in names as maths.
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join(lines)}</p>'
            f"{table}{notes}</div>"
        )

    def _text_table(self) -> str:
        table = [list(map(printable, cells)) for cells in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        return "\n".join(
            "  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table
        )


def format_evidence(pvalue: float, evidence: float) -> str:
    """A p-value whose −log₁₀ is the `evidence`. A tiny one is rounded up, as 1e-40."""
    return format_pvalue(pvalue) if evidence < 4 else f"1e-{evidence // 1:.0f}"


def format_effect(effect: float) -> str:
    return "-" if effect != effect else f"{effect:z.1f}"


def printable(text: str) -> str:
    """Spell out control characters, which could move a terminal's cursor."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def _unfolding(branch: Branch, depth: int) -> str:
    """Plain HTML, since notebooks drop scripts. Only the top starts open."""
    if isinstance(branch.below, str):
        style = "white-space:normal;margin:0 0 .4em 2em;opacity:.7"
        below = f'<div style="{style}">{_escaped(branch.below)}</div>'
    else:
        below = "".join(_unfolding(each, depth + 1) for each in branch.below)
    return (
        f'<details style="margin-left:{min(depth, 1)}em"{" open" * (not depth)}>'
        '<summary style="display:list-item;cursor:pointer">'
        f"{_spans(branch.cells, depth)}</summary>{below}</details>"
    )


def _spans(cells: Sequence[str], depth: int) -> str:
    """Columns that line up, since the first gives back what the indent took."""
    widths = [_FIRST_COLUMN - depth] + [_COLUMN] * (len(cells) - 2)
    spans = (
        f'<span style="display:inline-block;width:{width}em">{_escaped(cell)}</span>'
        for width, cell in zip(widths, cells, strict=False)
    )
    return "".join(spans) + _escaped(cells[-1])


def _wrapped(label: str, line: str, indent: int) -> str:
    # A no-break space keeps "p = 0.01" on one line.
    line = printable(line).replace(" = ", "\xa0=\xa0")
    first = f"{label}:".ljust(indent)
    return textwrap.fill(
        line,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=" " * indent,
        break_on_hyphens=False,
        break_long_words=False,
    ).replace("\xa0", " ")
