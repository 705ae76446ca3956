"""The account of a selection run: every cost found so far, and how they rank."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from ..equilibrium.solver import Equilibrium
from .study import NOTHING, Chosen, Score, Study
from .workers import Threads

Progress = Callable[[int, int | None], object]
RUNNERS_UP = 5
ROUTES_KEPT = 200_000  # Pairs times equilibria, for each size of selection.


def ranked(scores: Mapping[Chosen, Score], tolerance: float, count: int) -> list[Chosen]:
    """The ``count`` best selections. Ties go to fewer projects, then to the earlier names."""
    rest, best = sorted(scores, key=lambda chosen: scores[chosen].cost), list[Chosen]()
    while rest and len(best) < count:
        ceiling = scores[rest[0]].cost * (1 + tolerance)
        ties = (chosen for chosen in rest if scores[chosen].cost <= ceiling)
        best.append(min(ties, key=lambda chosen: (len(chosen), sorted(chosen))))
        rest.remove(best[-1])
    return best


class Ledger:
    """Answers "what does this set of projects cost?", and solves no set twice.

    Attributes
    ----------
    scores
        Of the selections solved. The knapsack method and greedy also solve some over the limit.
    trace
        The selections that the method adopted.
    """

    def __init__(self, study: Study, limit: int, pool: Threads, progress: Progress | None) -> None:
        self.study, self.limit, self.pool = study, limit, pool
        self.projects = range(len(study.names))
        self.progress: Progress = progress or (lambda done, total: None)
        score, self.base = study.solve(None, NOTHING)
        self.scores, self.trace, self.solves = {NOTHING: score}, [NOTHING], 1
        self.kept = {NOTHING: self.base}

    def cost(self, chosen: Chosen) -> float:
        return self.scores[chosen].cost

    def beats(self, chosen: Chosen, other: Chosen) -> bool:
        """Whether one solved selection costs less than another, by more than the solver's noise."""
        return self.cost(chosen) * (1 + self.study.tolerance) < self.cost(other)

    def best(self, among: Iterable[Chosen], count: int = 1) -> list[Chosen]:
        return ranked({c: self.scores[c] for c in among}, self.study.tolerance, count)

    def within(self, limit: int) -> list[Chosen]:
        """The solved selections of at most ``limit`` projects."""
        return [chosen for chosen in self.scores if len(chosen) <= limit]

    def solve(self, selections: Iterable[Chosen], near: Chosen) -> None:
        """Solve those that are new. All start from the same routes, whatever the workers."""
        new = [chosen for chosen in dict.fromkeys(selections) if chosen not in self.scores]
        start = self.kept[min(self.kept, key=lambda chosen: len(chosen ^ near))]
        results = self.pool.map(Study.solve, new, start)
        for chosen, (score, equilibrium) in zip(new, results, strict=True):
            self.record(chosen, score, equilibrium)
            self.solves += 1
            self.progress(self.solves, None)

    def record(self, chosen: Chosen, score: Score, equilibrium: Equilibrium) -> None:
        """Note a cost. Equilibria are large, so only the best of each size are kept."""
        self.scores[chosen] = score
        if len(chosen) <= self.limit:
            self.kept[chosen] = equilibrium
            peers = [other for other in self.kept if len(other) == len(chosen)]
            if len(peers) > min(max(ROUTES_KEPT // len(self.study.model.problem.demand), 2), 40):
                del self.kept[self.best(peers, len(peers))[-1]]

    def equilibrium(self, chosen: Chosen) -> Equilibrium:
        """The flows of a solved selection. Those of a run before a checkpoint are found again."""
        return self.kept.get(chosen) or self.study.solve(self.base, chosen)[1]
