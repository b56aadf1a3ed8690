"""Tables of votes in words. Only the user knows if a no is a negative tie, or none."""

import numpy as np

from ..._support.checks import some
from .._source import Cures
from .grid import Grid
from .table import EMPTY

_SIGNS = dict.fromkeys(("y", "yes", "yea", "aye", "for"), 1)
_SIGNS |= dict.fromkeys(("n", "no", "nay", "against"), -1)
_LEAST_VOTES, _MOST_WORDS = 3, 10


def refuse_votes(grid: Grid) -> None:
    """Refuse a table whose last columns have a few words, with a yes and a no."""
    body, n_columns, options = grid.headed.body, grid.headed.n_columns, grid.options
    if n_columns <= _LEAST_VOTES or not grid.whole_rows.all():
        return
    # The first row may be a header, and the first two columns describe the voter.
    codes = body.distinct(body.block(n_columns)[1:, min(2, n_columns - _LEAST_VOTES) :])
    found = sorted(body.texts(codes[np.isnan(body.numbers[codes]) & (codes != EMPTY)]))
    signs = {word: _SIGNS.get(word.lower(), 0) for word in found}
    if len(codes) > _MOST_WORDS or not {1, -1} <= set(signs.values()):
        return
    matrix = {"shape": "matrix", "two_mode": True}
    cures: Cures = {"a no as a negative tie": matrix | {"recode": signs}}
    if options.weight is None:
        ties = {word: max(sign, 0) for word, sign in signs.items()}
        cures["a no as a negative tie"]["weight"] = "vote"
        cures["a no as no tie"] = matrix | {"recode": ties}
    raise body.source.doubt(
        f"this seems to be a table of votes or answers, in words or marks "
        f"({some(found)}). If each row is an edge, name its ends in columns "
        "(--columns).",
        cures,
    )
