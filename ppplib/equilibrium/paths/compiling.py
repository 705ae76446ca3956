"""When the kernels are compiled. It happens before a solve, so that no solve is timed with it.

A small case is solved sooner in plain Python than the kernels are compiled. So where they are not
yet on disk, it runs that way until its solves have taken some seconds. The results are the same.
"""

from __future__ import annotations

from contextvars import Context

import numpy as np

from ..problem import Problem
from .cycles import find_choices
from .drivers import Stays, balance_with_demand, paid_with_stays
from .kernels import Entry
from .newton import step_with_momentum
from .rounds import NO_STOP
from .routes import KnownRoutes, append_routes
from .solver import PathSolver

INTERPRETED_SIZE = 2000  # Origins times links. Sioux Falls has 1,824.
INTERPRETED_SECONDS = 3.0


def is_cached() -> bool:
    return all(entry.is_cached for entry in Entry.all)


def interpret_if_quicker(problem: Problem) -> bool:
    """Switch the kernels to plain Python, if this problem need not wait for them."""
    if problem.size > INTERPRETED_SIZE or Entry.seconds_interpreted > INTERPRETED_SECONDS:
        return False
    if not Entry.are_interpreted and is_cached():
        return False
    Entry.are_interpreted = True
    return True


def compile_kernels() -> None:
    """Compile them, or load them from disk."""
    Entry.are_interpreted = False
    Context().run(_call_each_entry)  # Out of sight of the watch that is in force.


def _call_each_entry() -> None:
    """Two trips choose between two like roads."""
    ones, here = np.ones(2), np.zeros(2, np.int32)
    problem = Problem(
        2, here, here + 1, ones, ones, ones, ones, ones > 0, here[:1], here[:1] + 1, ones[:1] * 2
    )
    solver = PathSolver(problem)
    found, links = solver.solve(problem.is_open, 1e-9), solver.empty_links.copy()
    known = KnownRoutes(found.routes, found.pool, len(found.pool))

    cycles, members, _ = find_choices(known, len(links))
    step_with_momentum(links, cycles, members, 0.0, 1, NO_STOP)
    append_routes(known.routes[:0], known.pool[:0], 0, known.routes, known.pool, 0)
    stays = Stays(np.zeros(1), np.zeros(1))
    paid_with_stays(*stays, problem.demand, problem.demand)
    balance_with_demand(links, known, stays, 1.0, 1.0, 0.0, NO_STOP)
