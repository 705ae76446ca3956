"""The account of a selection run: the costs found so far, and how they rank."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping

from ..equilibrium.solver import Equilibrium
from .study import NOTHING, Chosen, Score, Study
from .workers import Workers

Progress = Callable[[int, int | None], object]
LEADERS = 6  # The winner and its runners-up.
ROUTES_KEPT = 200_000  # Pairs times equilibria, for each size of selection.


def count_selections(projects: int, limit: int) -> int:
    """How many selections there are, the empty one included.

    >>> count_selections(50, 5)
    2369936
    """
    return sum(math.comb(projects, size) for size in range(min(limit, projects) + 1))


def all_selections(projects: int, limit: int) -> Iterator[Chosen]:
    for size in range(limit + 1):
        yield from map(frozenset, itertools.combinations(range(projects), size))


def ranked(scores: Mapping[Chosen, Score], tolerance: float, count: int) -> list[Chosen]:
    """The ``count`` best selections. Ties go to fewer projects, then to the earlier names."""
    rest, best = sorted(scores, key=lambda chosen: scores[chosen].cost), list[Chosen]()
    while rest and len(best) < count:
        ceiling = scores[rest[0]].cost * (1 + tolerance)
        ties = itertools.takewhile(lambda chosen: scores[chosen].cost <= ceiling, rest)  # noqa: B023
        best.append(min(ties, key=lambda chosen: (len(chosen), sorted(chosen))))
        rest.remove(best[-1])
    return best


class Ledger:
    """Answers "what does this set of projects cost?", and solves no set twice.

    Attributes
    ----------
    scores
        Of the solved selections, some of which may be over the limit.
    trace
        The selections that the method adopted. The last is its answer.
    solves, bounds
        All equilibria solved, and how many of them were system optima.
    covered
        How many selections an enumeration has solved or ruled out, smallest first.
    """

    def __init__(self, study: Study, limit: int, workers: Workers, progress: Progress) -> None:
        self.study, self.workers, self.progress = study, workers, progress
        self.projects, self.limit = range(len(study.names)), min(limit, len(study.names))
        score, self.base = study.solve(None, NOTHING)
        self.scores, self.kept, self.trace = {NOTHING: score}, {NOTHING: self.base}, [NOTHING]
        self.solves, self.bounds, self.covered = 1, 0, 0

    def cost(self, chosen: Chosen) -> float:
        return self.scores[chosen].cost

    def best(self, among: Iterable[Chosen], count: int = 1) -> list[Chosen]:
        return ranked({c: self.scores[c] for c in among}, self.study.tolerance, count)

    def leaders(self, count: int, most: int | None = None, fewest: int = 0) -> list[Chosen]:
        """The best selections of ``fewest`` to ``most`` projects that all carry traffic."""
        sizes = range(fewest, (self.limit if most is None else most) + 1)
        return self.best(
            (c for c, s in self.scores.items() if len(c) in sizes and not s.idle), count
        )

    def adopt_leader(self) -> None:
        if (leader := self.leaders(1)[0]) != self.trace[-1]:
            self.trace.append(leader)

    def proven(self, most: int) -> bool:
        """Whether no selection of at most ``most`` projects can beat those that were solved."""
        m = len(self.projects)
        return self.covered >= count_selections(m, most) or all(
            self.study.connected(chosen) in self.scores for chosen in all_selections(m, most)
        )

    def solve(self, selections: Iterable[Chosen], near: Chosen) -> None:
        """Solve those that are new. All start from the same routes, whatever the workers."""
        if new := [chosen for chosen in dict.fromkeys(selections) if chosen not in self.scores]:
            start = self.kept[min(self.kept, key=lambda chosen: len(chosen ^ near))]
            for chosen, solved in zip(new, self.workers.map(Study.solve, start, new), strict=True):
                self.solves += 1
                self.record(chosen, *solved)
                self.progress(self.solves, None)

    def record(self, chosen: Chosen, score: Score, equilibrium: Equilibrium) -> None:
        """Note a cost. Equilibria are large, so only the best of each size are kept."""
        self.scores[chosen] = score
        if len(chosen) <= self.limit and not score.idle:
            self.kept[chosen] = equilibrium
            peers = [other for other in self.kept if len(other) == len(chosen)]
            if len(peers) > min(max(ROUTES_KEPT // len(self.study.model.problem.demand), 3), 20):
                winner = self.best(peers)[0]
                del self.kept[max((c for c in peers if c != winner), key=self.cost)]

    def equilibrium(self, chosen: Chosen) -> Equilibrium:
        """The flows of a solved selection. Those from before a checkpoint are found again."""
        return self.kept.get(chosen) or self.study.solve(self.base, chosen)[1]
