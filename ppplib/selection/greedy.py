"""The report's loop with one flip in a round: add or drop the project that helps most.

Its counts of solves are those that the report prints. See book/reproduce-nine-node.md.
"""

from __future__ import annotations

from .ledger import Ledger
from .screening import Screen


def greedy(ledger: Ledger, *, frugal: bool = False, screen: Screen | None = None) -> None:
    """Like the report, it tries every flip in every round, even one that is not allowed.

    A ``frugal`` run makes the same moves without those flips, and without adding dead ends.
    """
    problem, screen = ledger.problem, screen or Screen(ledger)
    while True:
        current = ledger.trace[-1]
        flips = [current ^ {project} for project in problem.projects]
        options = [flip for flip in flips if problem.is_allowed(flip)]
        if frugal:
            options = [
                flip for flip in options if flip - current <= problem.without_dead_ends(flip)
            ]
            flips = options
        screen.attempt(flips, near=current)
        best = ledger.best([current, *(flip for flip in options if flip in ledger.scores)])
        if best in ledger.trace:
            return
        ledger.trace.append(best)
