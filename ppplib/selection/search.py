"""The default method: a widening beam search whose moves add whole chains of projects."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

from .chains import bypasses, series
from .flips import greedy
from .ledger import Ledger, count_selections
from .study import NOTHING, Chosen

FEWEST_SOLVES, MOST_SOLVES = 90, 2000
WORK = 100_000_000  # Solves times origins times links: some seconds.


def search(ledger: Ledger) -> None:
    """Start as greedy does, then spend a budget of solves on what greedy cannot see."""
    greedy(ledger, frugal=True)
    _Search(ledger).run()


def budget(ledger: Ledger) -> int:
    problem, m = ledger.study.model.problem, len(ledger.projects)
    affordable = min(WORK // (len(problem.origins) * len(problem.tail)), MOST_SOLVES)
    tenth = count_selections(m, ledger.limit) // 10
    return max(FEWEST_SOLVES, min(tenth, max(affordable, 2 * m * ledger.limit)))


class _Search:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.study, self.limit = ledger, ledger.study, ledger.limit
        self.budget = budget(ledger) - 2
        self.moves: dict[Chosen, None] = {}

    def run(self) -> None:
        ledger = self.ledger
        self.learn(bypasses(self.study, self.limit))
        self.learn(series(self.study, ledger.base, self.limit)[: len(ledger.projects) // 2])
        for width in itertools.count(1):
            if ledger.solves >= self.budget or width > len(ledger.scores):
                break
            for size in range(1, self.limit):
                for parent in ledger.leaders(width, size, size):
                    self.extend(parent)
            self.exchange((width + 3) // 4)

    def learn(self, moves: Iterable[Chosen]) -> None:
        self.moves |= dict.fromkeys(moves)
        self.attempt(self.moves, NOTHING)

    def extend(self, parent: Chosen) -> None:
        self.attempt((parent | move for move in self.moves), parent)

    def exchange(self, count) -> None:
        done = None
        while done != (top := self.ledger.leaders(count)):
            done = top
            for chosen in top:
                rests = [self.study.connected(chosen - {p}) for p in sorted(chosen)]
                self.attempt(rests, chosen)
                for rest in rests:
                    self.extend(rest)

    def attempt(self, selections: Iterable[Chosen], near: Chosen) -> None:
        ledger = self.ledger
        new = [c for c in dict.fromkeys(selections) if len(c) <= self.limit and c not in ledger.scores]
        ledger.solve(new[: max(self.budget - ledger.solves, 0)], near)
        ledger.adopt_leader()
