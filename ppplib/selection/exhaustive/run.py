"""Every selection, each either solved or ruled out by proof. See book/hull.md.

There are two proofs. A selection with a dead end costs the same as a smaller one. And no
selection from a family costs less than the bound for all of the family's projects. A search runs
first, to set the costs to beat.
"""

from __future__ import annotations

from collections.abc import Callable

from ..ledger import LEADERS, Ledger
from ..problem import Score
from ..search import search
from ..sets import Chosen, count_selections
from .checkpoint import Checkpoint
from .families import Family, Group
from .walk import Batch, make_brief, walk

BATCH_WORK = 40_000_000  # Selections times origins times links: a few seconds at most.
SMALLEST_BATCH, LARGEST_BATCH, FEWEST_BATCHES = 8, 2000, 20


Search = Callable[[Ledger], None]


def exhaustive(ledger: Ledger, checkpoint: Checkpoint, search: Search = search) -> None:
    """Walk all selections, smallest first, keeping only the search's costs and the leaders."""
    problem = ledger.problem
    total = count_selections(len(problem.projects), problem.limit)
    known = checkpoint.restore(ledger)
    if known is None:
        known = opening_search(ledger, checkpoint, total, search)
    checkpoint.note(ledger, known)
    ledger.progress(ledger.covered, total)
    if ledger.covered == total:
        return

    brief = make_brief(ledger, known)
    by_worth = tuple(sorted(problem.projects, key=lambda project: -brief.worth[project]))
    batch_size = min(BATCH_WORK // problem.size, total // FEWEST_BATCHES, LARGEST_BATCH)
    batch_size = max(batch_size, SMALLEST_BATCH)
    for size in range(1, problem.limit + 1):
        done = ledger.covered - count_selections(len(problem.projects), size - 1)
        everything = Family((Group(by_worth, take=size),))
        families = everything.batches(brief.worth, batch_size, skip=done)
        for batch in ledger.workers.map(walk, brief, families):
            enter(ledger, batch, known)
            checkpoint.note(ledger, known)
            ledger.progress(ledger.covered, total)


def opening_search(
    ledger: Ledger, checkpoint: Checkpoint, total: int, search: Search, first_bounds: int = 1
) -> dict[Chosen, Score]:
    """``first_bounds`` are solved again on each resume, so they are counted here, once."""
    progress = ledger.progress
    ledger.progress = lambda solves, _: progress(0, total)  # Its solves cover nothing yet.
    try:
        search(ledger)
    finally:
        checkpoint.note_search(ledger)
    ledger.progress = progress
    if ledger.proven(ledger.problem.limit):
        ledger.covered = total
    else:
        ledger.covered = 1  # The empty selection.
        ledger.bounds = first_bounds if ledger.problem.has_bound else 0
        ledger.solves += ledger.bounds
    return dict(ledger.scores)


def enter(ledger: Ledger, batch: Batch, known: dict[Chosen, Score]) -> None:
    for chosen, (score, start) in batch.leaders.items():
        ledger.record(chosen, score, start)
    if batch.leaders:
        ledger.adopt_leader()
        _forget_the_beaten(ledger, known)
    ledger.solves += batch.solves
    ledger.bounds += batch.bounds
    ledger.stalled_at = max(ledger.stalled_at, batch.stalled_at)
    ledger.all_settled &= batch.all_settled
    ledger.covered += batch.covered


def _forget_the_beaten(ledger: Ledger, known: dict[Chosen, Score]) -> None:
    """Keep the scores that the result or a resumed run can need, so that memory stays level."""
    needed = {*known, *ledger.starts, *ledger.trace, *ledger.leaders(LEADERS)}
    for most in range(ledger.problem.limit + 1):
        needed.update(ledger.leaders(1, most))
    ledger.scores = {chosen: score for chosen, score in ledger.scores.items() if chosen in needed}
