"""A null's own draws of each group, measured by a statistic of the user's."""

from .._ext.stop import Stop
from .._monte_carlo.parts import MonteCarloTest, Statistic
from .base import Group, GroupNull
from .own import test_by


class WithStatistic(GroupNull):
    """Only this statistic decides: there is no bound, quick test or second test."""

    independent_edges = False

    def __init__(self, null: GroupNull, statistic: Statistic) -> None:
        self._null, self._statistic = null, statistic
        self.observed, self.explanation = null.observed, null.explanation
        self.uniform, self.tests_isolated = null.uniform, null.tests_isolated
        self.sides, self.strata = null.sides, null.strata
        self.words = {k: text for k, text in null.words.items() if k != "levels"}
        self.words["statistic"] = f"the statistic {type(statistic).__name__}"

    def test(self, group: Group, stop: Stop | None) -> MonteCarloTest:
        return test_by(self._statistic, *self._null.draws(group, stop), stop)
