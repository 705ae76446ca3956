"""Branch and bound for a budget, under which a selection may have any number of projects.

It proves the best selection. Unlike the walk by sizes, it does not prove the runners-up, nor the
best with fewer projects.
"""

from __future__ import annotations

import math
from functools import partial

from ..budget.search import search_within_budget
from ..ledger import Ledger
from ..problem import Score, SelectionProblem
from ..sets import NOTHING, Branch, Chosen, count_selections
from .branches import Orders, explore
from .checkpoint import Checkpoint
from .run import BATCH_WORK, SMALLEST_BATCH, enter, opening_search
from .walk import worth_of_projects

WAVE = 32  # Branches that are handed out together, with the same cost to beat.
LONGEST_TASK = 2000  # In solves.


def branch_and_bound(ledger: Ledger, checkpoint: Checkpoint) -> None:
    problem = ledger.problem
    total = count_selections(len(problem.projects), problem.limit)
    ledger.covers_by_size = False
    known = checkpoint.restore(ledger)
    if known is None:
        search = partial(search_within_budget, quick=True)
        known = opening_search(ledger, checkpoint, total, search)
        stack = []
        if ledger.covered < total:
            stack = [Branch(NOTHING, problem.rules.fitting(NOTHING, _order(problem, known)))]
    else:
        stack = checkpoint.branches()
    note_open(ledger, stack)
    checkpoint.note(ledger, known, stack)
    ledger.progress(ledger.covered, total)
    if not stack:
        return

    _, floor_start = problem.bound(None, frozenset(problem.projects))
    most_solves = max(min(BATCH_WORK // problem.size, LONGEST_TASK), SMALLEST_BATCH)
    while stack:
        to_beat = ledger.cost(ledger.trace[-1])
        orders = Orders(frozenset(known), to_beat, most_solves, ledger.today, floor_start)
        stack, wave = stack[:-WAVE], stack[-WAVE:]
        for batch, still_open in ledger.workers.map(explore, orders, wave):
            enter(ledger, batch, known)
            stack += still_open
        note_open(ledger, stack)
        ledger.progress(ledger.covered, total)
        checkpoint.note(ledger, known, stack)


def note_open(ledger: Ledger, branches: list[Branch]) -> None:
    """Count the selections in no open branch, and note the least that the others may cost."""
    problem = ledger.problem
    total = count_selections(len(problem.projects), problem.limit)
    still_open = sum(branch.size(problem.limit) for branch in branches)
    ledger.covered = max(total - still_open, 1)  # The empty selection was solved first.
    floors = [-math.inf if branch.floor is None else branch.floor for branch in branches]
    ledger.floor = min(floors, default=math.inf)


def _order(problem: SelectionProblem, known: dict[Chosen, Score]) -> tuple[int, ...]:
    """First the projects whose loss raises a bound most, and whose cost leaves least to decide."""
    worth, capital = worth_of_projects(problem, known), problem.rules.capital
    usual = sum(capital) / len(capital) or 1.0
    return tuple(sorted(problem.projects, key=lambda j: -worth[j] * (capital[j] + usual / 10)))
