"""One worker's task in the tree: solve a selection, and find which larger ones still matter.

One does not matter if its further projects tempt no driver, since they would then stand idle. Nor
does it if a cut puts it above the ceiling for its size. book/hull.md says why both hold.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from threading import Event
from typing import NamedTuple

from ..bounds.cut import Cut
from ..problem import SelectionProblem, Start
from ..sets import Branch, Chosen
from .walk import Batch, ceilings_of

FEW = 2  # So few selections are solved outright, since a cut for them would take two solves.
MOST_SIFTED = 2000  # A larger branch is handed on even if it needs no solve, so tasks stay short.
NO_CUT = Cut(-math.inf, {})


@dataclass(frozen=True)
class Orders:
    """What the tasks of one wave share. No count then depends on the workers or on a resume."""

    known: frozenset[Chosen]  # Solved by the opening search.
    weight: float  # Of the cuts.
    seeks_idle: bool  # Whether to ask which projects tempt drivers.
    most_solves: int
    today: Start
    costs: dict[Chosen, float]  # Of the leaders so far, and of the best with fewer projects.


class Starts(NamedTuple):
    """What the nearest solve and the nearest cut above a branch left behind."""

    solve: Start
    cut: Start


def grow(
    problem: SelectionProblem, stopped: Event, orders: Orders, whole: Branch
) -> tuple[Batch, list[Branch]]:
    """Go depth first for a while. Returns what was found, and the branches that are still open."""
    grower = _Grower(problem, orders)
    stack = [(whole, Starts(orders.today, None))]
    # A single selection is not handed back, since it is quicker to solve from its parent.
    while stack and (grower.batch.solves < orders.most_solves or not stack[-1][0].undecided):
        if stopped.is_set():
            raise InterruptedError("the run has ended")
        stack += reversed(grower.visit(*stack.pop()))
    return grower.batch, [branch for branch, _ in stack]


class _Grower:
    def __init__(self, problem: SelectionProblem, orders: Orders) -> None:
        self.problem, self.orders = problem, orders
        self.batch = Batch(covered=0)
        self.costs = dict(orders.costs)
        self.ceilings = ceilings_of(problem, self.costs)

    def visit(self, branch: Branch, starts: Starts) -> list[tuple[Branch, Starts]]:
        """Settle ``branch.built``. Returns the open parts of the rest, the most promising first."""
        problem, orders = self.problem, self.orders
        built, undecided, floor = branch.built, branch.undecided, branch.floor
        if floor is not None and floor > self.ceilings[len(built)]:
            return []
        if not undecided:
            if built not in orders.known:
                self._solve(built, starts.solve)
            return []

        solved = self._solve(built, starts.solve) if built else orders.today
        tempting = problem.tempting(solved, branch) if orders.seeks_idle else None
        sieve, cut_start = _Sieve(problem, self.ceilings, tempting, NO_CUT), starts.cut
        if sieve.few_selections(branch) is None:
            sieve.cut, cut_start = problem.cut(solved, cut_start, branch, orders.weight)
            self.batch.solves += 1
            self.batch.bounds += 1
        return [(part, Starts(solved, cut_start)) for part in sieve.parts_to_solve(branch)]

    def _solve(self, chosen: Chosen, start: Start) -> Start:
        problem, batch = self.problem, self.batch
        score, solved = problem.solve(start, chosen)
        batch.solves += 1
        batch.stalled_at = max(batch.stalled_at, score.stalled_at)
        batch.all_settled &= score.is_settled
        is_new = chosen not in self.orders.known
        if is_new and not score.idle and score.cost <= self.ceilings[len(chosen)]:
            batch.leaders[chosen] = score, solved
            self.costs[chosen] = score.cost
            self.ceilings = ceilings_of(problem, self.costs)
        return solved


@dataclass
class _Sieve:
    """What one solved selection tells of the larger ones. Nothing here needs a solve."""

    problem: SelectionProblem
    ceilings: list[float]
    tempting: list[Chosen] | None  # None if every project may tempt.
    cut: Cut

    def parts_to_solve(self, branch: Branch) -> Iterator[Branch]:
        """Branches that hold every selection that matters, but for ``branch.built`` itself."""
        for part in self._parts(branch):
            few = self.few_selections(part) if part.undecided else []
            if few is not None:
                yield from itertools.chain(self._alone(part), few)
            elif self._changes_traffic(part.built) or part.size(self.problem.limit) > MOST_SIFTED:
                yield part
            else:
                yield from self.parts_to_solve(part)

    def few_selections(self, branch: Branch) -> list[Branch] | None:
        """The larger selections that matter, each as a branch, or None if they are many."""
        first = list(itertools.islice(self._selections(branch), FEW + 1))
        return first if len(first) <= FEW else None

    def _selections(self, branch: Branch) -> Iterator[Branch]:
        for part in self._parts(branch):
            yield from self._alone(part)
            yield from self._selections(part)

    def _alone(self, branch: Branch) -> list[Branch]:
        """``branch.built`` as a branch of its own, if it matters."""
        built = branch.built
        floor = self.cut.floor_with(built)
        if floor > self.ceilings[len(built)] or not self._changes_traffic(built):
            return []
        return [Branch(built, (), floor=_higher(floor, branch.floor))]

    def _changes_traffic(self, chosen: Chosen) -> bool:
        if self.problem.without_dead_ends(chosen) != chosen:
            return False
        return self.tempting is None or any(needed <= chosen for needed in self.tempting)

    def _parts(self, branch: Branch) -> Iterator[Branch]:
        """One branch for each next project, without the projects of the branches before it."""
        built, undecided = branch.built, branch.undecided
        if not undecided:
            return
        room = self.problem.limit - len(built)
        floor, shares = self.cut.floor_with(built), self.cut.shares(built, undecided, room)
        needed = self._needed_to_tempt(branch, room)
        order = sorted(undecided, key=lambda project: (project not in needed, -shares[project]))
        for place, project in enumerate(order):
            if project not in needed:
                return
            more, rest = built | {project}, tuple(order[place + 1 :] if room > 1 else ())
            # The floors with this project, and with the best one, two and so on of the rest.
            best_shares = sorted((shares[other] for other in rest), reverse=True)[: room - 1]
            floors = [
                floor - gain for gain in itertools.accumulate([shares[project], *best_shares])
            ]
            ceilings = self.ceilings[len(more) :]
            if all(low > ceiling for low, ceiling in zip(floors, ceilings, strict=False)):
                continue
            rest = self.problem.rules.fitting(more, rest)
            usable = self.problem.without_dead_ends(more.union(rest))
            if more <= usable:  # Otherwise each of its selections has a dead end.
                rest = tuple(other for other in rest if other in usable)
                yield Branch(more, rest, floor=_higher(floors[-1], branch.floor))

    def _needed_to_tempt(self, branch: Branch, room: int) -> Chosen:
        """Projects of which a larger selection needs one, if it is to change the traffic."""
        built, possible = branch.built, branch.projects
        if self.tempting is None or any(needed <= built for needed in self.tempting):
            return possible
        missing = [needed - built for needed in self.tempting if needed <= possible]
        return frozenset(min(projects) for projects in missing if len(projects) <= room)


def _higher(floor: float, other: float | None) -> float | None:
    """The better of two bounds. A checkpoint has no infinity, so no bound at all is None."""
    if other is not None:
        return max(floor, other)
    return floor if math.isfinite(floor) else None
