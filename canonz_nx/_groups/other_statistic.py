"""A null's own draws of each group, measured by a statistic of the user's."""

import math
from typing import Any

from .._ext.stop import Stop
from .._monte_carlo.parts import MonteCarloTest, Row, Statistic
from .base import Group, GroupNull
from .own import test_by


class _Checked(Statistic):
    """No draw would reach a NaN, so it would pass every test."""

    def __init__(self, statistic: Statistic) -> None:
        self._statistic = statistic

    def measure(self, draw: Any, seed: int, stop: Stop | None) -> Row:
        row = self._statistic.measure(draw, seed, stop)
        if not (isinstance(row, tuple) and row and math.isfinite(row[0])):
            raise ValueError(
                f"{type(self._statistic).__name__}.measure must return a tuple that "
                f"starts with a finite number, as (0.5,) does, and not {row!r}. Return "
                "(0.0,) for a graph on which it is not defined."
            )
        return row


class WithStatistic(GroupNull):
    """Only this statistic decides: there is no bound, quick test or second test."""

    independent_edges = False

    def __init__(self, null: GroupNull, statistic: Statistic) -> None:
        self._null, self._statistic = null, _Checked(statistic)
        self.observed, self.explanation = null.observed, null.explanation
        self.uniform, self.tests_isolated = null.uniform, null.tests_isolated
        self.sides, self.strata = null.sides, null.strata
        self.words = {k: text for k, text in null.words.items() if k != "levels"}
        self.words["statistic"] = f"the statistic {type(statistic).__name__}"

    def test(self, group: Group, stop: Stop | None) -> MonteCarloTest:
        return test_by(self._statistic, *self._null.draws(group, stop), stop)
