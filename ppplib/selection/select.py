"""Choose the projects to offer."""

from __future__ import annotations

import itertools
import math
import os
import time

from ..case import Case
from ..equilibrium.formulate import formulate
from ..errors import InputError
from ..results import Plan, Selection
from .evaluate import evaluation_fields
from .flips import greedy, knapsack
from .ledger import RUNNERS_UP, Ledger, Progress
from .study import Chosen, Study
from .workers import Threads

METHODS = ("search", "knapsack", "greedy", "exhaustive")


def select(
    case: Case,
    max_projects: int | None = None,
    *,
    method: str = "search",
    solver: str = "auto",
    gap: float | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Selection:
    """Find the selection of projects with the least system cost."""
    limit = case.max_projects if max_projects is None else max_projects
    if limit is None:
        raise InputError("say how many projects may be offered: --max-projects")
    if method not in METHODS:
        raise InputError(f"the method is '{method}', but must be one of {', '.join(METHODS)}")
    study = Study(formulate(case), solver, gap)
    pool = Threads(study, workers)
    ledger = Ledger(study, limit, pool, progress)
    began = time.perf_counter()
    try:
        if method == "exhaustive":
            for size in range(1, limit + 1):
                sets = map(frozenset, itertools.combinations(ledger.projects, size))
                ledger.solve(sets, near=frozenset())
                (best,) = ledger.best(ledger.scores)
                if best != ledger.trace[-1]:
                    ledger.trace.append(best)
        else:
            (knapsack if method == "knapsack" else greedy)(ledger)
    finally:
        pool.close()

    def plan(chosen: Chosen) -> Plan:
        return Plan(study.labels(chosen), ledger.cost(chosen))

    winner, seen = ledger.trace[-1], ledger.within(limit)
    others = [c for c in seen if c != winner and not ledger.scores[c].idle]
    fields = evaluation_fields(study.model, ledger.equilibrium(winner), ledger.cost(frozenset()))
    fields["seconds"] = ledger.base.seconds + time.perf_counter() - began
    return Selection(
        **fields,
        method=method,
        max_projects=limit,
        solves=ledger.solves,
        optimal=len(seen) == sum(math.comb(len(study.names), k) for k in range(limit + 1)),
        trace=tuple(map(plan, ledger.trace)),
        runners_up=tuple(map(plan, ledger.best(others, RUNNERS_UP))),
    )
