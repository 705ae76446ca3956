"""Every selection, in a tree that grows only where a larger selection could matter.

Greedy sets the first costs to beat, and they tighten from wave to wave. Like the walk by sizes, it
proves the winner, the runners-up and the best with fewer projects. See book/hull.md.
"""

from __future__ import annotations

import math
from functools import partial

from ..greedy import greedy
from ..ledger import LEADERS, Ledger
from ..sets import NOTHING, Branch, Chosen, count_selections
from .budgeted import WAVE, note_open
from .checkpoint import Checkpoint
from .growing import Orders, grow
from .run import BATCH_WORK, SMALLEST_BATCH, enter, opening_search
from .walk import ceilings_of

LONGEST_TASK = 50  # In solves. Longer tasks would go on with old ceilings.
MOST_OPEN = 5000  # Branches. Beyond that the deepest go first, so that memory stays level.
WEIGHTS = (2, 4, 8, 16, 32, 64)
SHARE_LOST = 1 / 8  # Of the saving to beat. A cut may lie so far below its own selection's cost.


def grow_tree(ledger: Ledger, checkpoint: Checkpoint) -> None:
    problem = ledger.problem
    total = count_selections(len(problem.projects), problem.limit)
    ledger.covers_by_size = False
    known = checkpoint.restore(ledger)
    if known is None:
        opening = partial(greedy, frugal=True)
        known = opening_search(ledger, checkpoint, total, opening, first_bounds=0)
        ledger.adopt_leader()
        stack, weight = [], 0
        if ledger.covered < total:
            stack = [Branch(NOTHING, problem.rules.fitting(NOTHING, problem.projects))]
            weight = _least_useful_weight(ledger)
        checkpoint.weight = weight
    else:
        stack = checkpoint.branches()
    assert checkpoint.weight is not None
    note_open(ledger, stack)
    checkpoint.note(ledger, known, stack)
    ledger.progress(ledger.covered, total)

    seeks_idle = any(score.idle for score in known.values())
    most_solves = max(min(BATCH_WORK // problem.size, LONGEST_TASK), SMALLEST_BATCH)
    shared = partial(Orders, frozenset(known), checkpoint.weight, seeks_idle, most_solves)
    while stack:
        stack.sort(key=_by_promise if len(stack) <= MOST_OPEN else _by_depth)
        wave, stack = stack[:WAVE], stack[WAVE:]
        results = ledger.workers.map(grow, shared(ledger.today, _costs_to_beat(ledger)), wave)
        for done, (batch, still_open) in enumerate(results, 1):
            enter(ledger, batch, known)
            stack += still_open
            note_open(ledger, stack + wave[done:])
            if done == len(wave):  # A resume begins with a whole wave, as this run does.
                checkpoint.note(ledger, known, stack)
            ledger.progress(ledger.covered, total)
    ledger.covers_by_size = True


def _by_promise(branch: Branch) -> float:
    """The lowest floors first: they may hold the best, and they hold the run's bound down."""
    return -math.inf if branch.floor is None else branch.floor


def _by_depth(branch: Branch) -> int:
    return -len(branch.built)


def _costs_to_beat(ledger: Ledger) -> dict[Chosen, float]:
    """Those of the leaders, and of the best with fewer projects."""
    best = ledger.leaders(LEADERS)
    for most in range(ledger.problem.limit):
        best += ledger.leaders(1, most)
    return {chosen: ledger.cost(chosen) for chosen in best}


def _least_useful_weight(ledger: Ledger) -> int:
    """More weight brings a cut closer to its own selection, but swells the gains of the others."""
    problem, today = ledger.problem, ledger.cost(NOTHING)
    saving_to_beat = today - ceilings_of(problem, _costs_to_beat(ledger))[-1]
    start = None
    for weight in WEIGHTS[:-1]:
        cut, start = problem.cut(ledger.today, start, Branch(NOTHING, ()), weight)
        ledger.solves += 1
        ledger.bounds += 1
        if today - cut.floor <= SHARE_LOST * saving_to_beat:
            return weight
    return WEIGHTS[-1]
