"""Tell numbers from text in a table's cells, in both directions."""

import re
import unicodedata
from typing import Any

NO_VALUE = frozenset({"", "\\N"})
# Missing only among numbers: elsewhere NA is Namibia, or North America.
MISSING = NO_VALUE | {"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "-"}
TRUE, FALSE = ("TRUE", "True", "true"), ("FALSE", "False", "false")
YES, NO = ("YES", "Yes", "yes"), ("NO", "No", "no")

# The sign may be a true minus, or the dash that is often put for one.
NUMERAL = r"[-+−–]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?"
# Thousands beyond doubt: the mark comes twice, or before the other mark.
GROUPED_BY_COMMAS = r"[-−–]?[1-9]\d{0,2}(,\d{3})+(,\d{3}|\.\d+)"
GROUPED_BY_POINTS = r"[-−–]?[1-9]\d{0,2}(\.\d{3})+(\.\d{3}|,\d+)"
GROUPED_BY_SPACES = r"[-−–]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d+)?"
# With a unit, stars or brackets. That is no number to us, and no word either.
DRESSED = r"[-+(]?[$€£¥<>] ?[-\d.,]+\)?|[-+(]?[\d.,]+ ?[-%$€£)*]+"
DATE = r"\d{4}-\d\d(-\d\d.*)?|\d\d?[/.]\d\d?[/.]\d{2,4}( .*)?|\d\d?:\d\d(:\d\d)?"
_PLAIN = str.maketrans(",−–", ".--")
_NUMERAL = re.compile(NUMERAL)
_WHOLE_AS_REAL = re.compile(
    r"-?((0|[1-9][0-9]*)(\.0+|,00?)|[0-9](\.[0-9]+)?[eE][+-][0-9]{1,3})"
)
_MONTHS = "jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz]"
_LIVE_WORD = re.compile(
    rf"true|false|wahr|falsch|vrai|faux|({_MONTHS})[a-z]*[\W_]*[0-9].*", re.IGNORECASE
)


def is_number(cell: str) -> bool:
    return _NUMERAL.fullmatch(cell) is not None


def to_number(cell: str) -> float:
    """The value of a cell that `is_number`, with a decimal point or comma."""
    return float(cell.translate(_PLAIN))


def as_cell(value: Any) -> str:
    """A value of a sheet, an array or a DataFrame, as a file would have it."""
    if isinstance(value, float):
        if value.is_integer() and abs(value) <= 2**53:
            return str(int(value))
        return str(value) if value == value else ""
    return "" if value is None else str(value)


def whole(name: str) -> str:
    """``7`` for ``7.0`` and ``7e+00``. Other names, such as ``007``, stay."""
    if not _WHOLE_AS_REAL.fullmatch(name):
        return name
    value = to_number(name)
    return str(int(value)) if value.is_integer() and abs(value) < 2**53 else name


def tidy(name: str) -> str:
    """One spelling for names that look the same: composed accents, plain spaces."""
    return unicodedata.normalize("NFC", name.replace("\xa0", " "))


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run or convert."""
    return "'" + text if _needs_guard(text) else text


def unguarded(cell: str) -> str:
    """Undo `guarded`, and leave a name such as ``'t Hooft`` alone."""
    return cell[1:] if cell.startswith("'") and _needs_guard(cell) else cell


def _needs_guard(text: str) -> bool:
    # Apostrophes are looked past, so that guarding can always be undone.
    text = text.lstrip("'")
    is_plain = text[:1].isalpha() and not text[-1].isspace()
    return not is_plain or _LIVE_WORD.fullmatch(text) is not None
