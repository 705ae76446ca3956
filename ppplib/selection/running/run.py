"""One selection run from its first solve to its result, however it ends."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ...equilibrium.watch import ShortfallError, StoppedError
from ...equilibrium.watch.waiting import Answer, interruptibly
from ...evaluation.attempts import attempt, unfinished
from ...model.errors import Interrupt, SolveError
from ...model.results import Selection
from ...model.schema import Options
from ..budget.plans import best_allowed_plan
from ..budget.search import search_within_budget
from ..drivers import MixedStudy, mixed_rejection_warnings
from ..exhaustive import MOST_WALKED, SMALLEST_TREE
from ..exhaustive.budgeted import branch_and_bound
from ..exhaustive.checkpoint import Checkpoint
from ..exhaustive.run import exhaustive
from ..exhaustive.tree import grow_tree
from ..greedy import greedy
from ..knapsack import knapsack
from ..ledger import Ledger, Progress
from ..prices.rejected import rejected_road_warnings
from ..search import search
from ..sets import NOTHING, count_selections
from ..study import Study
from ..workers import Workers
from .floor import Floor
from .outcome import as_selection

ROUTES_KEPT = 200_000  # Pairs times equilibria, for each size of selection.


@dataclass
class Run:
    """A stop gives the best so far. So does a solve that misses its gap, inside its error."""

    study: Study
    workers: Workers
    checkpoint: Checkpoint
    progress: Progress
    options: Options

    def result(self) -> Selection:
        study = self.study
        try:
            ledger, shortfall = self._first_solve()
            began = time.perf_counter() - ledger.today.seconds
            floor = Floor(study, ledger)
            shortfall = shortfall or self._search(ledger, floor)
        finally:
            self.workers.close()
            self.checkpoint.write()

        warnings: tuple[str, ...] = ()
        lower_bound = None
        if shortfall is None:
            warnings = self._look_at_higher_prices(ledger)
        else:
            lower_bound = floor.after_a_stop()
            ledger.adopt_leader()
            if ledger.trace[-1] not in ledger.starts:
                ledger.fall_back()
        if isinstance(shortfall, StoppedError):
            warnings = (self._stop_warning(ledger, shortfall),)
        seconds = time.perf_counter() - began

        describe = partial(study.describe, ledger.starts[ledger.trace[-1]], ledger.cost(NOTHING))
        evaluation = self._despite_ctrl_c(describe)
        evaluation = replace(evaluation, seconds=seconds, options=self.options)
        result = as_selection(study, ledger, evaluation, shortfall is not None, lower_bound)
        result = replace(result, warnings=(*warnings, *result.warnings))
        if shortfall is None or isinstance(shortfall, StoppedError):
            return result
        raise unfinished(result, str(shortfall))

    def _first_solve(self) -> tuple[Ledger, ShortfallError | None]:
        study, problem = self.study, self.study.model.problem
        today, shortfall = self._despite_ctrl_c(lambda: attempt(study.drivers, problem.is_open))
        most_starts = min(max(ROUTES_KEPT // len(problem.demand), 3), 20)
        first = study.score(study.model, today, NOTHING), today
        return Ledger(study, self.workers, self.progress, most_starts, first), shortfall

    def _search(self, ledger: Ledger, floor: Floor) -> ShortfallError | None:
        """Run the method, and say what kept it from its end, if anything did."""
        study, method = self.study, self.options["method"]
        try:
            floor.before_the_search()
            if method == "search" and study.has_budget:
                search_within_budget(ledger)
            elif method == "search":
                search(ledger, may_screen=True)
            elif method == "greedy":
                greedy(ledger)
            elif method == "exhaustive":
                self._enumerate(ledger)
            else:
                projects, plan = len(study.projects), partial(best_allowed_plan, study.rules)
                for adopted in knapsack(ledger.costs, projects, study.limit, study.tolerance, plan):
                    ledger.trace.append(adopted)
            ledger.solve_again(ledger.trace[-1])
        except KeyboardInterrupt:
            study.watch.stop()
            return StoppedError(study.watch.reason)
        except ShortfallError as shortfall:
            return shortfall
        return None

    def _enumerate(self, ledger: Ledger) -> None:
        study = self.study
        total = count_selections(len(study.projects), study.limit)
        if not study.has_budget:
            suits_a_tree = total >= SMALLEST_TREE and study.solver == "paths" and study.has_cuts
            if suits_a_tree and not self.checkpoint.is_from_the_walk:
                grow_tree(ledger, self.checkpoint)
            else:
                exhaustive(ledger, self.checkpoint)
        elif total <= MOST_WALKED:
            exhaustive(ledger, self.checkpoint, partial(search_within_budget, quick=True))
        else:
            branch_and_bound(ledger, self.checkpoint)

    def _look_at_higher_prices(self, ledger: Ledger) -> tuple[str, ...]:
        """The search has its answer, which nothing that happens here may cost the user."""
        study = self.study
        try:
            if study.is_refined:
                study.polish(ledger)
                return ()
            if isinstance(study, MixedStudy):
                return mixed_rejection_warnings(study, ledger)
            return rejected_road_warnings(study, ledger)
        except KeyboardInterrupt:
            study.watch.stop()
            cause = study.watch.reason
        except SolveError as error:
            cause = str(error)
        return (f"the search ended, but a last look at higher prices did not: {cause}",)

    def _stop_warning(self, ledger: Ledger, stop: StoppedError) -> str:
        watch = self.study.watch
        cause = watch.reason if watch.has_stopped else str(stop)
        if ledger.today.falls_short:
            return (
                f"{cause} before today's traffic was solved, so no project was tried and the "
                f"costs are rough: the relative gap is {ledger.today.relative_gap:.1e}"
            )
        warning = f"{cause}, so this is the best selection so far"
        if self.checkpoint.state is not None:
            warning += f"; the same command resumes from '{self.checkpoint.file}'"
        return warning

    def _despite_ctrl_c(self, work: Callable[[], Answer]) -> Answer:
        """Work that has an answer even when it is stopped. A second Ctrl-C does end it."""
        try:
            return interruptibly(work, self.study.watch)
        except Interrupt as interrupt:
            return interrupt.result or interruptibly(work, self.study.watch)
