"""On a large network, a search solves a selection only until it is clearly no leader.

Most selections show that after a round or two of the solver. Their rough costs guide the search,
and each selection that may be among the leaders is solved fully in the end. See book/cities.md.
"""

from __future__ import annotations

from threading import Event

from .ledger import LEADERS, Ledger
from .problem import Estimate, Score, Screened, SelectionProblem, Start
from .sets import Chosen, ranked

FIRST_WAVE = 2  # Selections that are handed out with one cost to beat. Each wave is twice the last.
SAFETY = 1.5  # Estimates are allowed so many times the worst error that has come to light.


class Screen:
    """Tries selections for a search. Unless it ``is_on``, it solves each one fully."""

    def __init__(self, ledger: Ledger, is_on: bool = False) -> None:
        self.ledger, self.is_on = ledger, is_on
        self.caution = 1.0  # It grows on a network whose rough costs prove misleading.
        self.last_saving: dict[Chosen, float] = {}  # Of each move, where it was last made.

    def leaders(self, count: int, size: int | None = None) -> list[Chosen]:
        """As the ledger's, but with rough costs too. Without a size, they are of any."""
        problem = self.ledger.problem
        costs = {
            chosen: score.cost
            for scores in (self.ledger.estimates, self.ledger.scores)
            for chosen, score in scores.items()
            if size in (None, len(chosen)) and not score.idle and problem.is_allowed(chosen)
        }
        return ranked(costs, problem.tolerance, count)

    def attempt(self, selections: list[Chosen], near: Chosen) -> None:
        """Try the new ones. Each that may be the best with so few projects enters the ledger."""
        if not self.is_on:
            self.ledger.costs(selections, near)
            return
        tried = self.ledger.tried
        new = [chosen for chosen in dict.fromkeys(selections) if chosen not in tried]
        if not new:
            return
        start = self._start_at(near)
        # The sooner the best is solved, the sooner the rest can be seen to lose.
        new.sort(key=lambda chosen: -self.last_saving.get(chosen - near, 0.0))
        first, count = 0, FIRST_WAVE
        while first < len(new):
            self._wave(new[first : first + count], start, rank=1)
            first, count = first + count, 2 * count
        for chosen in new:
            self.last_saving[chosen - near] = tried[near].cost - tried[chosen].cost

    def settle(self) -> None:
        """Solve fully all that may be among the winner and its runners-up."""
        ledger = self.ledger
        while True:
            to_beat = self._to_beat(ledger.problem.limit, LEADERS)
            doubtful = {
                chosen: rough.cost
                for chosen, rough in ledger.estimates.items()
                if rough.least(self.caution) <= to_beat
            }
            if not doubtful:
                return
            wave = sorted(doubtful, key=doubtful.__getitem__)[:LEADERS]
            self._wave(wave, self._start_at(ledger.trace[-1]), LEADERS)

    def _start_at(self, chosen: Chosen) -> Start:
        """A rough cost is good only from a start that is solved fully, and differs by little."""
        ledger = self.ledger
        if chosen in ledger.starts:
            return ledger.starts[chosen]
        score, start = ledger.problem.solve(ledger.start_near(chosen), chosen)
        if chosen in ledger.scores:
            ledger.count_a_solve()
        else:
            self._enter(chosen, score, start)
        return start

    def _wave(self, selections: list[Chosen], start: Start, rank: int) -> None:
        """The waves are the same for any number of workers, and so is the answer."""
        to_beat = {size: self._to_beat(size, rank) for size in set(map(len, selections))}
        tasks = [(chosen, to_beat[len(chosen)], self.caution) for chosen in selections]
        found = self.ledger.workers.map(_screen, start, tasks)
        for chosen, screened in zip(selections, found, strict=True):
            self.caution = max(self.caution, SAFETY * screened.caution_needed)
            self._enter(chosen, screened.score, screened.start)

    def _to_beat(self, size: int, rank: int) -> float:
        """The cost of the ``rank``-th best so far. The very best may have at most ``size``."""
        ledger = self.ledger
        leaders = ledger.leaders(rank, size if rank == 1 else None)
        if len(leaders) < rank:
            return float("inf")
        return ledger.cost(leaders[-1]) * (1 + 2 * ledger.problem.tolerance)  # A tie may win.

    def _enter(self, chosen: Chosen, score: Score, start: Start | None) -> None:
        if isinstance(score, Estimate):
            self.ledger.estimates[chosen] = score
        else:
            self.ledger.record(chosen, score, start)
        self.ledger.count_a_solve()


def _screen(
    problem: SelectionProblem, stopped: Event, start: Start, task: tuple[Chosen, float, float]
) -> Screened:
    return problem.screen(start, *task)
