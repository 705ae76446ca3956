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
PATIENCE = 14  # The search ends after this many widenings that find nothing better.


def search(ledger: Ledger) -> None:
    """Start as greedy does, then look for what greedy cannot see.

    A move adds one project, a whole bypass, or roads in series. The beam extends by every move
    the best selections of each size, and those whose projects help each other most. An exchange
    takes a project out of one of the best selections and makes every move in its place, which
    parts projects that crowd each other out.
    """
    greedy(ledger, frugal=True)
    ledger.adopt_leader()
    beam, limit = _Beam(ledger), ledger.limit
    beam.learn(itertools.islice(bypasses(ledger.study, limit), beam.budget + len(ledger.projects)))
    beam.learn(series(ledger.study, ledger.base, limit)[: len(ledger.projects) // 2])
    width = last_gain = 0
    while ledger.solves < beam.budget and width < last_gain + PATIENCE:
        width, steps = width + 1, len(ledger.trace)
        for size in range(1, limit):
            for parent in ledger.leaders(width, size, size) + beam.allies(width // 3, size):
                beam.extend(parent)
        beam.exchange((width + 3) // 4)
        last_gain = width if len(ledger.trace) > steps else last_gain


def _budget(ledger: Ledger) -> int:
    """Under a tenth of all selections, and on a city not much more than greedy needs."""
    problem, m = ledger.study.model.problem, len(ledger.projects)
    affordable = min(WORK // (len(problem.origins) * len(problem.tail)), MOST_SOLVES)
    tenth = (count_selections(m, ledger.limit) - 1) // 10
    return max(FEWEST_SOLVES, min(tenth, max(affordable, 2 * m * ledger.limit)))


class _Beam:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.budget = ledger, _budget(ledger)
        self.moves: dict[Chosen, None] = {}

    def learn(self, moves: Iterable[Chosen]) -> None:
        self.moves |= dict.fromkeys(moves)
        self.extend(NOTHING)

    def extend(self, parent: Chosen) -> None:
        self._attempt((parent | move for move in self.moves), parent)

    def allies(self, count: int, size: int) -> list[Chosen]:
        """The selections of one size that most exceed what their projects save apart."""
        scores = self.ledger.scores

        def saving(chosen: Chosen) -> float:
            return scores[NOTHING].cost - scores.get(chosen, scores[NOTHING]).cost

        busy = (chosen for chosen, s in scores.items() if len(chosen) == size and not s.idle)
        excess = {c: saving(c) - sum(saving(frozenset([p])) for p in c) for c in busy}
        noise = 10 * self.ledger.study.tolerance * scores[NOTHING].cost
        return sorted((c for c in excess if excess[c] > noise), key=lambda c: -excess[c])[:count]

    def exchange(self, count: int) -> None:
        """Until the ``count`` best selections stay the best."""
        done = None
        while done != (top := self.ledger.leaders(count)):
            done = top
            for chosen in top:
                rests = [self.ledger.study.connected(chosen - {p}) for p in sorted(chosen)]
                self._attempt(rests, chosen)
                for rest in rests:
                    self.extend(rest)

    def _attempt(self, selections: Iterable[Chosen], near: Chosen) -> None:
        ledger = self.ledger
        allowed = (chosen for chosen in dict.fromkeys(selections) if len(chosen) <= ledger.limit)
        new = [chosen for chosen in allowed if chosen not in ledger.scores]
        if new := new[: max(self.budget - ledger.solves, 0)]:
            ledger.solve(new, near)
            ledger.adopt_leader()
