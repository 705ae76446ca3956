"""One worker's task: settle a family of selections by branch and bound."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from threading import Event

from ..ledger import LEADERS, Ledger
from ..problem import Score, SelectionProblem, Start
from ..sets import NOTHING, Chosen, ranked
from .families import Family

SMALLEST_BOUNDED = 3  # A smaller family is quicker to solve than to bound.
# Bounds go on only while they pay. Each costs one credit, and earns one for each selection that
# it rules out. Plain solves earn a little, so that bounds are tried again now and then.
FIRST_CREDIT, CREDIT_FOR_A_SOLVE = 10.0, 0.1


@dataclass(frozen=True)
class Brief:
    """What all batches share. It is fixed, so no count depends on the workers or on a resume."""

    known: frozenset[Chosen]  # Solved by the opening search.
    worth: list[float]  # Of each project. It sets the order of the walk.
    ceilings: list[float]  # A selection of k projects matters only up to the cost ceilings[k].
    today: Start
    floor: float  # The bound with nothing built.
    floor_start: Start


@dataclass
class Batch:
    """What became of one family."""

    covered: int
    solves: int = 0
    bounds: int = 0
    stalled_at: float = 0.0
    all_settled: bool = True
    leaders: dict[Chosen, tuple[Score, Start]] = field(default_factory=dict)

    def keep_if_leading(self, chosen: Chosen, score: Score, start: Start, tolerance: float) -> None:
        self.leaders[chosen] = score, start
        costs = {other: other_score.cost for other, (other_score, _) in self.leaders.items()}
        self.leaders = {best: self.leaders[best] for best in ranked(costs, tolerance, LEADERS)}


def make_brief(ledger: Ledger, known: dict[Chosen, Score]) -> Brief:
    problem = ledger.problem
    floor, floor_start = problem.bound(None, NOTHING)
    return Brief(
        known=frozenset(known),
        worth=worth_of_projects(problem, known),
        ceilings=ceilings_of(problem, contenders(problem, known)),
        today=ledger.today,
        floor=floor,
        floor_start=floor_start,
    )


def worth_of_projects(problem: SelectionProblem, known: dict[Chosen, Score]) -> list[float]:
    """What each project saves alone, or else its share of a chain's saving. It is positive."""
    useless_alone = {
        project
        for project in problem.projects
        if problem.without_dead_ends(frozenset([project])) == NOTHING
    }
    worth = [0.0] * len(problem.projects)
    for chosen, score in known.items():
        if len(chosen) == 1 or chosen <= useless_alone:
            saving = known[NOTHING].cost - score.cost
            for project in chosen:
                worth[project] = max(worth[project], saving / len(chosen))
    least = max(worth) / 100 or 1
    return [value + least for value in worth]


def contenders(problem: SelectionProblem, scores: dict[Chosen, Score]) -> dict[Chosen, float]:
    """The costs of the allowed selections whose projects all carry traffic."""
    costs = {chosen: score.cost for chosen, score in scores.items() if not score.idle}
    return {chosen: cost for chosen, cost in costs.items() if problem.is_allowed(chosen)}


def ceilings_of(problem: SelectionProblem, costs: dict[Chosen, float]) -> list[float]:
    """A selection matters if it could be a runner-up, or the best with so few projects."""
    last_runner_up = math.inf
    if len(costs) >= LEADERS:
        last_runner_up = sorted(costs.values())[LEADERS - 1]
    ceilings = []
    for size in range(problem.limit + 1):
        best_so_small = min(cost for chosen, cost in costs.items() if len(chosen) <= size)
        # A tie may win by its names, so the ceiling leaves room for one.
        ceilings.append(max(last_runner_up, best_so_small) * (1 + 2 * problem.tolerance))
    return ceilings


def walk(problem: SelectionProblem, stopped: Event, brief: Brief, whole: Family) -> Batch:
    """Go depth first. Each solve starts from the last, which is a near relative."""
    batch = Batch(covered=whole.size)
    last_solve, last_bound = brief.today, brief.floor_start
    ceiling = brief.ceilings[whole.take]
    credit = FIRST_CREDIT
    if brief.floor <= ceiling:  # More roads only lower the bound, so none can rule anything out.
        credit = -math.inf

    stack = [(whole, NOTHING)]  # Each family, with the projects of its last bound.
    while stack:
        if stopped.is_set():
            raise InterruptedError("the run has ended")
        family, bounded = stack.pop()
        projects, size = family.projects, family.size
        if size >= SMALLEST_BOUNDED and credit > 0 and projects != bounded:
            floor, last_bound = problem.bound(last_bound, projects)
            bounded = projects
            batch.solves += 1
            batch.bounds += 1
            credit -= 1
            if floor > ceiling:
                credit += size
                continue
        if size > 1:
            stack += [(part, bounded) for part in family.split(brief.worth)]
        elif _needs_a_solve(problem, brief, projects):
            score, last_solve = problem.solve(last_solve, projects)
            batch.solves += 1
            batch.stalled_at = max(batch.stalled_at, score.stalled_at)
            batch.all_settled &= score.is_settled
            credit += CREDIT_FOR_A_SOLVE
            if score.cost <= ceiling and not score.idle:
                batch.keep_if_leading(projects, score, last_solve, problem.tolerance)
    return batch


def _needs_a_solve(problem: SelectionProblem, brief: Brief, chosen: Chosen) -> bool:
    if chosen in brief.known or not problem.is_allowed(chosen):
        return False
    return problem.without_dead_ends(chosen) == chosen
