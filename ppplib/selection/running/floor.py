"""A cost that no allowed selection undercuts, for a run that stops before it has a proof."""

from __future__ import annotations

import contextlib
import contextvars
import math
from collections.abc import Iterator

from ...equilibrium.solver import Equilibrium
from ...equilibrium.watch import Watch
from ...model.errors import SolveError
from ..bounds.tangent import tangent_floor
from ..drivers import MixedStudy
from ..ledger import Ledger
from ..sets import NOTHING, Branch
from ..study import Study

WEIGHTS = (2, 8, 32)  # Of the cuts.
SECONDS_AFTER_A_STOP = 1.0
LARGE = 5_000_000  # Origins times links, from which so little time gives nothing.
# There, a bound gets this share of a time limit, once only that share of it is left.
SHARE_FOR_A_BOUND, SHARE_LEFT = 0.025, 0.15


class Floor:
    """The best bound that a little time gives. Its solves are not among the run's."""

    def __init__(self, study: Study, ledger: Ledger) -> None:
        self.study, self.ledger = study, ledger
        self.best = -math.inf
        self.is_large = study.size > LARGE
        self.has_had_its_share = False
        self.progress = ledger.progress

    def before_the_search(self) -> None:
        """On a large network a stop must not wait, and one pass is nothing beside the search."""
        if self.is_large:
            self.best = _first_floor(self.study, self.ledger.today)
            self.ledger.progress = self._watch_the_time

    def after_a_stop(self) -> float | None:
        study, ledger = self.study, self.ledger
        if ledger.today.falls_short:  # Then not even the cost to compare it with is known.
            return None
        if not self.is_large:
            with contextlib.suppress(KeyboardInterrupt):  # The user would rather do without.
                self.best = _first_floor(study, ledger.today)
                self._raise_for(SECONDS_AFTER_A_STOP)
        floor = self.best
        if not study.doubt_about_proof(study.limit):  # An enumeration's floor rests on its costs.
            floor = max(floor, ledger.floor)
        if floor <= 0:  # It says nothing.
            return None
        return min(floor, *(ledger.cost(one) for one in ledger.scores if study.is_allowed(one)))

    def _watch_the_time(self, done: int, total: int | None) -> None:
        self.progress(done, total)
        limit, left = self.study.watch.time_limit, self.study.watch.seconds_left
        if limit is not None and 0 < left < SHARE_LEFT * limit and not self.has_had_its_share:
            self.has_had_its_share = True
            self._raise_for(min(SHARE_FOR_A_BOUND * limit, left))

    def _raise_for(self, seconds: float) -> None:
        study = self.study
        watch = contextvars.Context().run(Watch, seconds)  # It follows no watch that has stopped.
        solving = study.model, study.solver, study.asked_gap
        try:
            with contextlib.suppress(SolveError):
                fresh = type(study)(*solving, study.limit, watch, study.rules.budget)
                for floor in solved_floors(fresh, self.ledger.today):
                    self.best = max(self.best, floor)
        finally:
            watch.stop()


def _first_floor(study: Study, today: Equilibrium) -> float:
    if isinstance(study, MixedStudy):
        return -math.inf
    is_open = study.open_links(study.rules.fitting(NOTHING, study.projects))
    return tangent_floor(study.model, today.flow, is_open)


def solved_floors(study: Study, today: Equilibrium) -> Iterator[float]:
    """Bounds that each take a loose solve: system optima with all that fits built, then cuts."""
    everything = Branch(NOTHING, study.rules.fitting(NOTHING, study.projects))
    start = None if isinstance(study, MixedStudy) else today
    for aim in math.inf, None:  # An aim that is out of reach ends the solve early.
        floor, start = study.bound(start, everything.projects, aim)
        yield floor
    if study.has_blend and study.ways is not None:
        start = None
        for weight in WEIGHTS:
            cut, start = study.cut(today, start, everything, weight)
            yield cut.least(study.rules, study.limit)
