"""Choose the projects to offer: one entry to all the methods."""

from __future__ import annotations

import os
from dataclasses import replace

from ..equilibrium.drivers.formulate import is_mixed, model_of
from ..equilibrium.overflow import naming_overflows
from ..equilibrium.watch import Watch
from ..equilibrium.watch.cores import on_cores
from ..evaluation.rivals import rivals
from ..model.case import Case
from ..model.errors import InputError
from ..model.results import Selection
from ..model.schema import Options
from .drivers import MixedStudy, RefinedMixedStudy
from .exhaustive import require_feasible
from .exhaustive.checkpoint import Checkpoint
from .ledger import Progress
from .prices.refined import RefinedStudy
from .rules import Rules, in_money
from .running.run import Run
from .sets import count_selections
from .study import Study
from .workers import Workers

METHODS = ("search", "knapsack", "greedy", "exhaustive")
TEACHING_SELECTIONS = 2000  # More are too many for CVXPY, even on a small network.


def select(
    case: Case,
    max_projects: int | None = None,
    *,
    budget: float | str | None = None,
    method: str = "search",
    solver: str = "auto",
    gap: float | None = None,
    refine: bool | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Selection:
    r"""Solve PSP: find at most :math:`s` projects whose TUEP has the least system cost.

    Costs that differ by less than the solver's accuracy are ties. A tie goes to fewer projects,
    then to the earlier names. Ctrl-C, the time limit or a lost cluster gives the best selection
    so far, marked ``interrupted``.

    Parameters
    ----------
    case, solver, gap
        As for :func:`assign`.
    max_projects
        :math:`s`. The default is the case's own limit. With a budget there need be none.
    budget
        What the fixed designs may cost together: money, or a share of the cost of them all, such
        as ``"25%"``. Toll roads take nothing from it. The default is the case's own.
    method
        ``"search"``
            It starts as greedy does, and goes on with a beam that adds whole chains of projects.
            On a large network it cuts short the solves of selections that clearly cannot lead.
            Under a budget it fills that by saving per cost, and then swaps projects.
        ``"knapsack"``
            The report's heuristic, as printed.
        ``"greedy"``
            The report's loop with one best project per round.
        ``"exhaustive"``
            Every selection, solved or ruled out by a bound. The answer is proven, unless
            ``refine`` had to set the prices of several links. Under a budget, among more than
            2,000 selections, the runners-up are only the best that it saw.
    refine
        Judge each selection at its best prices, not at TUEP's. The default is the case's own.
    time_limit
        The seconds after which to stop, as Ctrl-C does. The default is the case's own.
    workers
        How many local cores to use. The answer does not depend on it.
    scheduler
        The address of a Dask scheduler, whose workers then take the place of the local ones.
    checkpoint
        A file in which ``"exhaustive"`` saves its state, and from which it resumes.
    progress
        Called with the solves so far and ``None``, or by ``"exhaustive"`` with the selections
        covered and their total.

    Examples
    --------
    >>> import ppplib
    >>> best = ppplib.select(ppplib.load("nine-node"))
    >>> best.projects, round(best.system_cost, 2)
    (('1-5', '2-5', '5-7'), 2456.74)
    """
    if budget is None:
        budget = case.budget
    money = in_money(budget, case.candidates)
    limit = _limit(case, max_projects, money)
    if method not in METHODS:
        raise InputError(f"the method is '{method}', but must be one of {', '.join(METHODS)}")
    if checkpoint is not None and method != "exhaustive":
        raise InputError(f"only the method 'exhaustive' keeps a checkpoint, and this is '{method}'")
    if refine is None:
        refine = case.refine
    if time_limit is None:
        time_limit = case.time_limit
    options: Options = {
        "max_projects": limit,
        "method": method,
        "solver": solver,
        "gap": gap,
        "refine": refine,
    }
    if money is not None:
        options["budget"] = money
    if method == "exhaustive":
        projects = len(case.candidates.projects)
        roads = case.candidates
        most = min(
            limit, Rules.of(roads, roads.projects, money, rivals(roads).values()).most_projects()
        )
        if money is None or not roads.is_fixed.any():  # Else the count says little of the work.
            require_feasible(projects, most)
        if solver == "auto" and count_selections(projects, most) > TEACHING_SELECTIONS:
            solver = "paths"

    watch = Watch(time_limit)
    kind: type[Study] = RefinedStudy if refine else Study
    if is_mixed(case):
        kind = RefinedMixedStudy if refine else MixedStudy
    try:
        with on_cores(workers), naming_overflows(case):
            study = kind(model_of(case), solver, gap, limit, watch, money)
            saved = Checkpoint(checkpoint, case, limit, study.solver, study.gap, refine, money)
            pool = _workers(study, workers, scheduler)
            return Run(study, pool, saved, progress or _ignore_progress, options).result()
    finally:
        watch.stop()  # No worker may go on solving for a run that has ended.


def _limit(case: Case, max_projects: int | None, budget: float | None) -> int:
    if len(case.candidates) == 0:
        raise InputError("the case has no candidates to select from")
    if max_projects is not None:
        case = replace(case, max_projects=max_projects)  # A case checks its limit.
    if case.max_projects is None and budget is not None:
        return len(case.candidates.projects)
    if case.max_projects is None:
        remedy = "max_projects (--max-projects)"
        if case.candidates.is_fixed.any():
            remedy += " or a budget (--budget)"
        raise InputError(f"the case has no limit on projects: give {remedy}")
    return int(case.max_projects)


def _workers(study: Study, count: int, scheduler: str | None) -> Workers:
    if scheduler is None:
        return Workers(study, count)
    try:
        from .cluster.client import Cluster
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'ppplib[dask]'") from None
    return Cluster(study, scheduler)


def _ignore_progress(done: int, total: int | None) -> None:
    pass
