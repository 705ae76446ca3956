"""The account of a selection run: the costs found so far, and how they rank."""

from __future__ import annotations

import math
from collections import ChainMap, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from threading import Event

from .problem import Estimate, Score, SelectionProblem, Start
from .sets import NOTHING, Chosen, count_selections, ranked
from .workers import Workers

Progress = Callable[[int, int | None], object]
LEADERS = 6  # The winner and its runners-up.


class Ledger:
    """Answers "what does this set of projects cost?", and solves no set twice.

    Attributes
    ----------
    scores
        Of the solved selections, some of which may not be allowed.
    estimates
        Rough scores of other selections, whose solves were cut short. They may guide a search,
        but no result and no proof rests on one.
    starts
        What the best of those left behind. It is large, so only ``most_starts`` of each size
        are kept. ``today`` is that of the empty selection.
    trace
        The selections that the method adopted. The last is its answer.
    solves, bounds
        All equilibria solved, and how many of them were system optima.
    covered
        How many selections an enumeration has solved or ruled out, smallest first if
        ``covers_by_size``.
    floor
        A cost that no selection undercuts, unless an enumeration has covered it.
    stalled_at
        The worst gap of a solve that was accepted short of its aim, or 0.
    all_settled
        Whether the design of every solved selection reached its fixed point.
    remembered
        What an earlier run had solved when its search was stopped. The search is replayed on it.
    """

    def __init__(
        self,
        problem: SelectionProblem,
        workers: Workers,
        progress: Progress,
        most_starts: int,
        first: tuple[Score, Start] | None = None,
    ) -> None:
        """``first`` is the solve of the empty selection, if the caller has made it."""
        self.problem, self.workers, self.progress = problem, workers, progress
        self.most_starts = most_starts
        score, self.today = first or problem.solve(None, NOTHING)
        self.scores = {NOTHING: score}
        self.estimates: dict[Chosen, Estimate] = {}
        self.starts = {NOTHING: self.today}
        self.trace = [NOTHING]
        self.solves, self.bounds, self.covered = 1, 0, 0
        self.covers_by_size = True
        self.floor = -math.inf
        self.stalled_at = score.stalled_at
        self.all_settled = True
        self.remembered: dict[Chosen, tuple[Score, Start | None]] = {}

    @property
    def tried(self) -> Mapping[Chosen, Score]:
        """The scores and the estimates."""
        return ChainMap(self.scores, self.estimates)  # type: ignore[arg-type]

    def cost(self, chosen: Chosen) -> float:
        """Of a selection that has been solved."""
        return self.scores[chosen].cost

    def costs(self, selections: list[Chosen], near: Chosen) -> list[float]:
        """Of any selections. The new ones all start alike, so the workers change no answer."""
        new = [chosen for chosen in dict.fromkeys(selections) if chosen not in self.scores]
        if new:
            unsolved = [chosen for chosen in new if chosen not in self.remembered]
            solved = self.workers.map(_solve, self.start_near(near), unsolved)
            for chosen in new:
                score, start = self.remembered.get(chosen) or next(solved)
                self.record(chosen, score, start)
                self.count_a_solve()
        return [self.cost(chosen) for chosen in selections]

    def start_near(self, near: Chosen) -> Start:
        return self.starts[min(self.starts, key=lambda chosen: len(chosen ^ near))]

    def count_a_solve(self) -> None:
        self.solves += 1
        self.progress(self.solves, None)

    def record(self, chosen: Chosen, score: Score, start: Start | None) -> None:
        self.scores[chosen] = score
        self.estimates.pop(chosen, None)
        self.stalled_at = max(self.stalled_at, score.stalled_at)
        self.all_settled &= score.is_settled
        if start is None or score.idle or not self.problem.is_allowed(chosen):
            return
        self.starts[chosen] = start
        peers = [other for other in self.starts if len(other) == len(chosen)]
        if len(peers) > self.most_starts:
            peers.remove(self.best(peers))  # A tie's winner may be its dearest.
            del self.starts[max(peers, key=self.cost)]

    def best(self, among: Iterable[Chosen]) -> Chosen:
        costs = {chosen: self.scores[chosen].cost for chosen in among}
        return ranked(costs, self.problem.tolerance, 1)[0]

    def leaders(self, count: int, most: int | None = None) -> list[Chosen]:
        """The best allowed selections of at most ``most`` projects that all carry traffic."""
        if most is None:
            most = self.problem.limit
        costs = {
            chosen: score.cost
            for chosen, score in self.scores.items()
            if len(chosen) <= most and not score.idle and self.problem.is_allowed(chosen)
        }
        return ranked(costs, self.problem.tolerance, count)

    def adopt_leader(self) -> None:
        (leader,) = self.leaders(1)
        if leader != self.trace[-1]:
            self.trace.append(leader)

    def solve_again(self, chosen: Chosen) -> None:
        """Get back the start of a solved selection, if it was not kept. It counts as no solve."""
        if chosen not in self.starts:
            self.scores[chosen], self.starts[chosen] = self.problem.solve(self.today, chosen)

    def fall_back(self) -> None:
        """Keep only the selections that can be described without another solve."""
        self.scores = {chosen: self.scores[chosen] for chosen in self.starts}
        self.trace, self.covered = [NOTHING], 0
        self.adopt_leader()

    def proven(self, most: int) -> bool:
        """Whether no selection of at most ``most`` projects can beat those that were solved."""
        problem = self.problem
        is_counted = self.covers_by_size or most == problem.limit
        if is_counted and self.covered >= count_selections(len(problem.projects), most):
            return True
        allowed = _allowed_selections(problem, most)
        return all(problem.without_dead_ends(chosen) in self.scores for chosen in allowed)


def _allowed_selections(problem: SelectionProblem, most: int) -> Iterator[Chosen]:
    """Smallest first. Only an allowed set is extended, since a budget may allow very few."""
    waiting = deque([NOTHING])
    yield NOTHING
    while waiting and most > 0:
        chosen = waiting.popleft()
        for project in problem.projects[max(chosen, default=-1) + 1 :]:
            longer = chosen | {project}
            if problem.is_allowed(longer):
                yield longer
                if len(longer) < most:
                    waiting.append(longer)


def _solve(
    problem: SelectionProblem, stopped: Event, start: Start, chosen: Chosen
) -> tuple[Score, Start]:
    return problem.solve(start, chosen)
