"""Solves that yield their best flows even when they fall short, and the run that reports them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from ..equilibrium.drivers.formulate import model_of
from ..equilibrium.formulate import Model
from ..equilibrium.overflow import naming_overflows, overflow_in
from ..equilibrium.problem import OriginFlows
from ..equilibrium.solver import Equilibrium, Solver
from ..equilibrium.watch import ShortfallError, StoppedError, Watch
from ..equilibrium.watch.cores import on_cores
from ..equilibrium.watch.first_flows import all_or_nothing
from ..equilibrium.watch.waiting import interruptibly
from ..model.case import Case
from ..model.columns import Bools
from ..model.errors import Interrupt, SolveError
from ..model.results import Assignment

Result = TypeVar("Result", bound=Assignment)


class Attempt(NamedTuple):
    """The best flows of a solve, and why they fall short if they do."""

    equilibrium: Equilibrium
    shortfall: ShortfallError | None = None


def run_watched(
    case: Case, time_limit: float | None, work: Callable[[Model], Result], workers: int = 1
) -> Result:
    """Work on a case's model, within the time limit and within reach of Ctrl-C."""
    watch = Watch(case.time_limit if time_limit is None else time_limit)
    try:
        model = model_of(case)
        with on_cores(workers), naming_overflows(case):
            return interruptibly(lambda: work(model), watch, may_give_up=True)
    except Interrupt:
        raise
    except KeyboardInterrupt:
        raise Interrupt from None


def attempt(solver: Solver, is_open: Bools, start: Equilibrium | None = None) -> Attempt:
    try:
        return Attempt(solver.solve(is_open, start))
    except ShortfallError as shortfall:
        best = shortfall.best or _without_solving(solver, is_open, start)
        return Attempt(best, shortfall)


def attempt_before_and_after(solver: Solver, is_open: Bools) -> tuple[Attempt, Attempt]:
    """Today's equilibrium, and that with more links open. Their seconds add up to the whole."""
    today, watch = solver.problem.is_open, Watch.current()
    # A time limit must leave the new roads their turn. Only paths can go on where they stopped.
    share = 0.5 if solver.name == "paths" else 1.0
    with Watch(max(share * watch.seconds_left, 1e-9)).in_force():
        before = attempt(solver, today)
    after = attempt(solver, is_open, before.equilibrium)
    if isinstance(before.shortfall, StoppedError):
        first = before.equilibrium
        second, shortfall = attempt(solver, today, first)
        before = Attempt(replace(second, seconds=first.seconds + second.seconds), shortfall)
    return before, after


def unfinished(result: Assignment, cause: str) -> SolveError:
    """The error that carries a result which fell short, with a warning that says so."""
    warning = f"{cause}; this is the best result so far, at a gap of {result.relative_gap:.1e}"
    error = SolveError(cause)
    error.result = replace(result, warnings=(warning, *result.warnings))
    return error


@np.errstate(all="ignore")
def _without_solving(solver: Solver, is_open: Bools, start: Equilibrium | None) -> Equilibrium:
    """Flows for a solve that was stopped before it had any. ``start`` uses only open links."""
    problem = solver.problem
    if start is not None:
        gap = start.relative_gap
        if not np.array_equal(is_open, start.is_open):
            gap = problem.relative_gap(start.flow, is_open)
        return Equilibrium(start.loading, is_open, gap, start.solver, 0.0, falls_short=True)
    table = all_or_nothing(problem, is_open)
    flow = table.sum(axis=0)
    gap = problem.relative_gap(flow, is_open)
    if not np.isfinite(gap):
        raise overflow_in(problem, is_open)
    return Equilibrium(
        OriginFlows(table, flow, gap), is_open, gap, "all-or-nothing", 0.0, falls_short=True
    )
