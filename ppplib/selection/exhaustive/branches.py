"""One worker's task under a budget: build a project or not, and bound what is left.

book/budgets.md says why the bounds hold.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from threading import Event

from ..problem import SelectionProblem, Start
from ..sets import Branch, Chosen
from .walk import Batch


@dataclass(frozen=True)
class Orders:
    """What the tasks of one wave share. No count then depends on the workers or on a resume."""

    known: frozenset[Chosen]  # Solved by the opening search.
    to_beat: float
    most_solves: int
    today: Start
    floor_start: Start


def explore(
    problem: SelectionProblem, stopped: Event, orders: Orders, whole: Branch
) -> tuple[Batch, list[Branch]]:
    """Go depth first for a while. Returns what was found, and the branches that are still open."""
    explorer = _Explorer(problem, orders)
    stack = [(whole, orders.floor_start)]
    while stack and explorer.batch.solves < orders.most_solves:
        if stopped.is_set():
            raise InterruptedError("the run has ended")
        stack += explorer.parts(*stack.pop())
    return explorer.batch, [branch for branch, _ in stack]


class _Explorer:
    """What one task has found. Each solve starts from a near relative of its own kind."""

    def __init__(self, problem: SelectionProblem, orders: Orders) -> None:
        self.problem, self.known, self.to_beat = problem, orders.known, orders.to_beat
        self.batch = Batch(covered=0)
        self.last_solve = orders.today
        self.last_blend: Start = None
        self.blends: dict[Chosen, tuple[float, float]] = {}

    def parts(self, branch: Branch, start: Start) -> list[tuple[Branch, Start]]:
        """None if the branch is settled. Otherwise one without its next project, and one with.

        ``start`` is from the last bound above it, and each part comes with its own.
        """
        problem = self.problem
        built, undecided, optimum, floor = branch
        # A tie may win by its names, so the ceiling leaves room for one.
        ceiling = self.to_beat + 2 * problem.tolerance * abs(self.to_beat)
        ceiling -= problem.building_cost(built)
        if optimum is not None and optimum > ceiling:
            return []
        if not undecided:
            self._settle(built, ceiling)
            return []
        projects = branch.projects
        if optimum is None and problem.has_bound:
            optimum, start = problem.bound(start, projects, ceiling)
            self._count_a_bound()
            if optimum > ceiling:
                return []
        if problem.is_allowed(projects) and self._close_floor(built, projects) > ceiling:
            return []

        if optimum is not None:
            floor = max(optimum + problem.building_cost(built), floor or -math.inf)
        more, rest = built | {undecided[0]}, undecided[1:]
        fitting = problem.rules.fitting(more, rest) if len(more) < problem.limit else ()
        if fitting != rest:
            optimum = None
        parts = Branch(built, rest, None, floor), Branch(more, fitting, optimum, floor)
        return [(part, start) for part in parts]

    def _settle(self, chosen: Chosen, ceiling: float) -> None:
        problem, batch = self.problem, self.batch
        if chosen in self.known or problem.without_dead_ends(chosen) != chosen:
            return
        if self._close_floor(chosen, chosen) > ceiling:
            return
        score, self.last_solve = problem.solve(self.last_solve, chosen)
        batch.solves += 1
        batch.stalled_at = max(batch.stalled_at, score.stalled_at)
        batch.all_settled &= score.is_settled
        if not score.idle:
            batch.keep_if_leading(chosen, score, self.last_solve, problem.tolerance)
            self.to_beat = min(self.to_beat, score.cost)

    def _close_floor(self, fewest: Chosen, most: Chosen) -> float:
        """A bound for the selections between two, which is close where those two are alike."""
        if not self.problem.has_blend:
            return -math.inf
        for projects in most, fewest:
            if projects not in self.blends:
                start = self.last_blend or self.last_solve
                self.blends[projects], self.last_blend = self.problem.blend(start, projects)
                self._count_a_bound()
        return self.blends[most][0] - self.blends[fewest][1]

    def _count_a_bound(self) -> None:
        self.batch.solves += 1
        self.batch.bounds += 1
