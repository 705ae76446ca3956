"""A cost that no allowed selection undercuts, for a run that stops before it has a proof."""

from __future__ import annotations

import contextlib
import contextvars
import math
from collections.abc import Iterator

from ...equilibrium.solver import Equilibrium
from ...equilibrium.watch import Watch
from ...model.errors import SolveError
from ..bounds.cutter import Cutter
from ..ledger import Ledger
from ..sets import NOTHING, Branch
from ..study import Study

FIRST_WEIGHT = 8  # Of the cut from today's own flows.
WEIGHTS = (2, 8, 32)
SECONDS_AFTER_A_STOP = 1.0
# Where a solve takes longer than that, a bound gets a share of the time limit, near its end.
SHARE_OF_THE_LIMIT, SHARE_LEFT = 0.025, 0.15


class Floor:
    """The best bound that a little time gives. Its solves are not among the run's."""

    def __init__(self, study: Study, ledger: Ledger) -> None:
        self.study, self.ledger = study, ledger
        self.best = -math.inf
        self.is_wanted_early = ledger.today.seconds > SECONDS_AFTER_A_STOP
        self.progress = ledger.progress
        ledger.progress = self._watch_the_time

    def after_a_stop(self) -> float | None:
        study, ledger = self.study, self.ledger
        if ledger.today.falls_short:  # Then not even the cost to compare it with is known.
            return None
        with contextlib.suppress(KeyboardInterrupt):  # The user would rather do without.
            self._raise_for(SECONDS_AFTER_A_STOP)
        floor = self.best
        if not study.doubt_about_proof(study.limit):  # An enumeration's floor rests on its costs.
            floor = max(floor, ledger.floor)
        if floor <= 0:  # It says nothing.
            return None
        return min(floor, *(ledger.cost(one) for one in ledger.scores if study.is_allowed(one)))

    def _watch_the_time(self, done: int, total: int | None) -> None:
        self.progress(done, total)
        watch = self.study.watch
        if not self.is_wanted_early or watch.time_limit is None or self.ledger.floor > -math.inf:
            return
        if 0 < watch.seconds_left < SHARE_LEFT * watch.time_limit:
            self.is_wanted_early = False
            self._raise_for(min(SHARE_OF_THE_LIMIT * watch.time_limit, watch.seconds_left))

    def _raise_for(self, seconds: float) -> None:
        study = self.study
        # This watch follows no other, since those may have stopped.
        watch = contextvars.Context().run(Watch, max(seconds, 1e-9))
        solving = study.model, study.solver, study.asked_gap
        try:
            with contextlib.suppress(SolveError):
                fresh = type(study)(*solving, study.limit, watch, study.rules.budget)
                for floor in floors(fresh, self.ledger.today):
                    self.best = max(self.best, floor)
        finally:
            watch.stop()


def floors(study: Study, today: Equilibrium) -> Iterator[float]:
    """Valid bounds, the quickest first."""
    everything = Branch(NOTHING, study.rules.fitting(NOTHING, study.projects))
    if study.has_blend and study.ways is not None:
        yield from _cut_floors(study, today, everything)
    if study.has_bound:
        yield study.bound(None, everything.projects)[0]


def _cut_floors(study: Study, today: Equilibrium, everything: Branch) -> Iterator[float]:
    assert study.ways is not None
    cutter = Cutter(study.model, study.ways, FIRST_WEIGHT, study.solver, study.watch)
    yield cutter.cut(today, today.flow, everything, study.limit).least(study.rules, study.limit)
    start = None
    for weight in WEIGHTS:
        cut, start = study.cut(today, start, everything, weight)
        yield cut.least(study.rules, study.limit)
