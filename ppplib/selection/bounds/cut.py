"""A bound that knows the limit on projects: a floor, less what the best few additions may gain."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ..rules import Rules
from ..sets import NOTHING, Chosen


@dataclass(frozen=True)
class Cut:
    """With more projects, a selection costs at least ``floor`` less the gains that they complete.

    A gain belongs to a set of projects, since a bypass gains nothing until it is whole. No gain is
    negative.

    >>> cut = Cut(100, {frozenset([1]): 5, frozenset([2, 3]): 8})
    >>> cut.shares(frozenset(), [1, 2, 3], room=2)
    {1: 5.0, 2: 4.0, 3: 4.0}
    >>> cut.floor_with(frozenset([1, 2])), cut.shares(frozenset([1, 2]), [3], room=1)
    (95, {3: 8.0})
    """

    floor: float
    gains: dict[Chosen, float]

    def floor_with(self, built: Chosen) -> float:
        return self.floor - sum(gain for needed, gain in self.gains.items() if needed <= built)

    def shares(self, built: Chosen, undecided: Iterable[int], room: int) -> dict[int, float]:
        """By project: any ``room`` of them lower the floor by at most the sum of their shares."""
        shares = dict.fromkeys(undecided, 0.0)
        for needed, gain in self.gains.items():
            missing = needed - built
            if len(missing) <= room and missing <= shares.keys():
                for project in missing:
                    shares[project] += gain / len(missing)
        return shares

    def least(self, rules: Rules, limit: int) -> float:
        """The floor, less the best gains that both the limit and the budget let in."""
        shares = self.shares(NOTHING, range(len(rules.capital)), limit)
        within_limit = sum(sorted(shares.values(), reverse=True)[:limit])
        # A knapsack whose last project may be cut to fit. What is free goes in whole.
        within_budget = sum(gain for j, gain in shares.items() if rules.capital[j] == 0)
        costly = [project for project in shares if rules.capital[project] > 0]
        left = rules.ceiling
        for project in sorted(costly, key=lambda j: -shares[j] / rules.capital[j]):
            part = min(max(left, 0) / rules.capital[project], 1)
            within_budget += part * shares[project]
            left -= rules.capital[project]
        return self.floor - min(within_limit, within_budget)
