"""A case as a selection problem: each set of projects costs what its TUEP does."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from ..equilibrium.formulate import Model
from ..equilibrium.problem import Problem
from ..equilibrium.solver import Equilibrium, Solver
from ..equilibrium.watch import Watch
from ..evaluation.cautions import EMPTY_SHARE
from ..evaluation.describe import as_evaluation
from ..evaluation.rivals import rivals
from ..evaluation.tolls import why_nothing_pays
from ..model.columns import Bools, Floats, Labels
from ..model.results import Evaluation
from .bounds.cut import Cut
from .bounds.cutter import Cutter, blended
from .bounds.ways import MOST_WAYS, Ways
from .chains import Chains
from .ledger import Ledger
from .problem import Estimate, Score, Screened
from .rules import Rules
from .sets import Branch, Chosen

BOUND_GAP = 1e-3  # A looser solve gives a weaker bound, but a valid one.
SCOUT_GAP = 1e-2  # Most bounds are clearly above their aim by then, or clearly below.
BLEND_WEIGHT, BLEND_GAP = 10, 3e-4  # More weight is closer for one selection, but not for several.
SCREENED_SIZE = 30_000  # Origins times links. Smaller networks are quick to solve in full.
# Times the root of the gap: the share by which a rough cost may be too high. Most of the first gap
# is the lure of the new road, which one round removes.
FIRST_DOUBT, LATER_DOUBT = 0.02, 0.05
PROOF_GAP = 1e-6  # Costs from looser solves may rank wrongly, so they prove nothing.


class _BeatenError(Exception):
    """Ends a solve whose selection cannot lead."""


class _Solvers(threading.local):
    """A conic solver holds the values of its last solve, so each thread makes its own."""

    drivers: Solver | None = None
    planner: Solver | None = None
    scout: Solver | None = None
    blender: Solver | None = None
    cutter: Cutter | None = None


class Study:
    """The :class:`SelectionProblem` of a case.

    Projects are numbered in the order of their names, so nothing hangs on the order of rows.
    """

    is_refined = False  # Whether selections are judged at their best prices.

    def __init__(
        self,
        model: Model,
        solver: str,
        gap: float | None,
        limit: int | None = None,
        watch: Watch | None = None,
        budget: float | None = None,
    ) -> None:
        checked = Solver(model.problem, solver, gap)
        self.model, self.solver, self.gap = model, checked.name, checked.gap
        self.asked_gap = gap  # Only a solve that was given no gap may stall short of it.
        self.watch = watch or Watch()
        self.tolerance = min(max(100 * self.gap, 1e-9), 1e-5)
        self.size = model.problem.size

        roads = model.case.candidates
        self.names = sorted(roads.projects, key=lambda name: (len(name), name))
        self.projects = range(len(self.names))
        self.rules = Rules.of(roads, self.names, budget, rivals(roads).values())
        self.has_budget = budget is not None and bool(roads.is_fixed.any())
        self.limit = self.rules.most_projects()
        if limit is not None:
            self.limit = min(limit, self.limit)
        number = {name: index for index, name in enumerate(self.names)}
        self.project_of_link = np.array([number[name] for name in roads.project], int)
        self.toll_roads = frozenset(self.project_of_link[~roads.is_fixed].tolist())
        self.chains = self.chains_of(self.project_of_link.tolist())
        self._solvers = _Solvers()

    def __reduce__(self) -> tuple[type[Study], tuple[object, ...]]:
        solving = self.model, self.solver, self.asked_gap
        return type(self), (*solving, self.limit, self.watch, self.rules.budget)

    def chains_of(self, project_of_link: list[int]) -> Chains:
        return Chains(self.model, project_of_link)

    @property
    def has_bound(self) -> bool:
        return True

    @property
    def has_blend(self) -> bool:
        return not (self.is_refined and self.toll_roads)

    @cached_property
    def ways(self) -> Ways | None:
        """None where the candidates form too tangled a network of their own."""
        paths = list(itertools.islice(self.chains.ways(self.limit), MOST_WAYS + 1))
        if len(paths) > MOST_WAYS:
            return None
        return Ways(self.model, paths, self.project_of_link)

    @property
    def has_cuts(self) -> bool:
        """A cut prices an unbuilt road as if empty, which is far too low for one that fills."""
        can_fill = self.model.problem.congestion[self.model.candidates].any()
        return self.has_blend and not can_fill and self.ways is not None

    @property
    def design_rule(self) -> str:
        """How the roads are designed, where no theorem settles that."""
        return ""

    def labels(self, chosen: Chosen) -> Labels:
        """The projects' names, in the order of the table."""
        names = {self.names[number] for number in chosen}
        return tuple(name for name in self.model.case.candidates.projects if name in names)

    def open_links(self, projects: Iterable[int]) -> Bools:
        is_built = np.zeros(len(self.names), bool)
        is_built[list(projects)] = True
        return self.model.open_links(is_built[self.project_of_link])

    @property
    def drivers(self) -> Solver:
        """This thread's solver of equilibria."""
        if self._solvers.drivers is None:
            problem = self.model.problem
            self._solvers.drivers = Solver(problem, self.solver, self.asked_gap, self.watch)
        return self._solvers.drivers

    def solve(self, start: Equilibrium | None, chosen: Chosen) -> tuple[Score, Equilibrium]:
        equilibrium = self.drivers.solve(self.open_links(chosen), start)
        return self.score(self.model, equilibrium, chosen), equilibrium

    @property
    def can_screen(self) -> bool:
        is_plain = type(self) is Study  # A design rule or a search of prices needs whole solves.
        return is_plain and self.solver == "paths" and self.size >= SCREENED_SIZE

    def screen(
        self, start: Equilibrium, chosen: Chosen, to_beat: float, caution: float
    ) -> Screened:
        """After each round of the solver, ask whether the cost may yet come down to ``to_beat``.

        The cost's error shrinks with the root of the gap. The doubt is a rule of thumb for it, and
        no bound: book/cities.md.
        """
        model, is_open = self.model, self.open_links(chosen)
        estimates: list[Estimate] = []

        def give_up_if_beaten(flow: Floats, gap: float) -> None:
            cost = model.system_cost(flow) + model.building_cost(is_open)
            factor = LATER_DOUBT if estimates else FIRST_DOUBT
            doubt = cost * max(gap, factor * abs(gap) ** 0.5)
            estimates.append(Estimate(cost, self._idle(chosen, flow), doubt=doubt))
            if estimates[-1].least(caution) > to_beat:
                raise _BeatenError

        try:
            equilibrium = self.drivers.solve_in_view(is_open, start, give_up_if_beaten)
        except _BeatenError:
            return Screened(estimates[-1])
        score = self.score(model, equilibrium, chosen)
        errors = [(rough.cost - score.cost) / rough.doubt for rough in estimates if rough.doubt > 0]
        return Screened(score, equilibrium, max(errors, default=0.0))

    def _idle(self, chosen: Chosen, flow: Floats) -> Chosen:
        is_used = flow[self.model.candidates] > EMPTY_SHARE * self.model.problem.demand.sum()
        return chosen.difference(self.project_of_link[is_used].tolist())

    def score(self, model: Model, equilibrium: Equilibrium, chosen: Chosen) -> Score:
        """``model`` has the prices at which the equilibrium holds."""
        stalled_at = abs(equilibrium.relative_gap) if equilibrium.has_stalled else 0.0
        cost = model.system_cost(equilibrium.flow) + model.building_cost(equilibrium.is_open)
        return Score(cost, self._idle(chosen, equilibrium.flow), stalled_at)

    def describe(self, equilibrium: Equilibrium, base_cost: float) -> Evaluation:
        """The result for an equilibrium that ``solve`` gave."""
        return as_evaluation(self.model, equilibrium, base_cost)

    def polish(self, ledger: Ledger) -> None:
        """Improve the winner, if the selections were compared more roughly than it deserves."""

    def why_nothing_draws_traffic(self, today: Equilibrium) -> str:
        return why_nothing_pays(self.model, today)

    def doubt_about_proof(self, most: int) -> str:
        """Why covering all selections of at most ``most`` projects proves nothing, if so."""
        if self.gap > PROOF_GAP:
            return f"a proof needs a gap of {PROOF_GAP:g} or less"
        return ""

    def is_allowed(self, chosen: Chosen) -> bool:
        return len(chosen) <= self.limit and self.rules.allow(chosen)

    def bound(
        self, start: Equilibrium | None, projects: Chosen, aim: float | None = None
    ) -> tuple[float, Equilibrium | None]:
        r"""A cost that no selection from among ``projects`` can undercut, and the flows behind it.

        Such a selection's equilibrium :math:`w` is a feasible flow with all of them built. The
        system cost :math:`Z` is convex, so for any flow :math:`v`, however roughly solved,

        .. math:: Z(w) \ge Z(v) + \nabla Z(v) (w - v) \ge Z(v) - \epsilon \, \nabla Z(v) v,

        where :math:`\epsilon` is the relative gap of :math:`v` at marginal costs. The bound is
        tightest where :math:`v` is the system optimum. See book/hull.md.
        """
        solvers, is_open = self._solvers, self.open_links(projects)
        if solvers.planner is None or solvers.scout is None:
            problem = self.model.marginal_cost_problem()  # Its Beckmann objective is Z.
            solvers.planner = Solver(problem, self.solver, BOUND_GAP, self.watch)
            solvers.scout = Solver(problem, self.solver, SCOUT_GAP, self.watch)
        if aim is not None:
            start = solvers.scout.solve(is_open, start)
            floor, reached = _least_beckmann(solvers.scout.problem, start)
            is_hopeless = reached - (reached - floor) / 4 < aim  # It would fall by more than this.
            if floor > aim or is_hopeless or start.relative_gap <= BOUND_GAP:
                return floor, start
        optimum = solvers.planner.solve(is_open, start)
        floor, _ = _least_beckmann(solvers.planner.problem, optimum)
        return floor, optimum

    def blend(
        self, start: Equilibrium | None, projects: Chosen
    ) -> tuple[tuple[float, float], Equilibrium]:
        r"""A floor under :math:`Z + \mu B` with these projects, and :math:`\mu B` of a flow there.

        An equilibrium :math:`w` has the least Beckmann objective :math:`B`. So for any flow
        :math:`u` that its roads can carry, :math:`Z(w) \ge Z(w) + \mu B(w) - \mu B(u)`. The sum is
        convex, and is bounded as :math:`Z` is in :meth:`bound`. See book/budgets.md.
        """
        selfish = self.model.problem
        if self._solvers.blender is None:
            problem = blended(self.model, BLEND_WEIGHT)
            self._solvers.blender = Solver(problem, self.solver, BLEND_GAP, self.watch)
        blender = self._solvers.blender
        found = blender.solve(self.open_links(projects), start)
        floor, _ = _least_beckmann(blender.problem, found)
        return ((1 + BLEND_WEIGHT) * floor, BLEND_WEIGHT * selfish.beckmann(found.flow)), found

    def cut(
        self, solved: Equilibrium, start: Equilibrium | None, branch: Branch, weight: float
    ) -> tuple[Cut, Equilibrium]:
        assert self.ways is not None
        cutter = self._solvers.cutter
        if cutter is None or cutter.weight != weight:
            cutter = Cutter(self.model, self.ways, weight, self.solver, self.watch)
            self._solvers.cutter = cutter
        blend = cutter.solver.solve(solved.is_open, start or solved)
        return cutter.cut(solved, blend.flow, branch, self.limit), blend

    def tempting(self, solved: Equilibrium, branch: Branch) -> list[Chosen]:
        assert self.ways is not None
        price = self.model.problem.price(solved.flow)
        near, _, saved = self.ways.savings(price, solved.is_open, branch, self.limit, self.watch)
        return [self.ways.projects[way] for way in near[saved > 0]]

    def building_cost(self, chosen: Chosen) -> float:
        finance = self.model.case.finance
        if finance is None:
            return 0.0
        return finance.per_period(self.rules.spent(chosen))

    def moves(self, today: Equilibrium, most: int) -> Iterator[list[Chosen]]:
        """Single projects and whole bypasses, and then the best few roads in series."""
        yield list(itertools.islice(self.chains.bypasses(self.limit), most))
        in_series = self.chains.series(today, self.limit, self.tolerance)
        yield in_series[: len(self.projects) // 2]

    def without_dead_ends(self, chosen: Chosen) -> Chosen:
        return self.chains.without_dead_ends(chosen)


def _least_beckmann(problem: Problem, rough: Equilibrium) -> tuple[float, float]:
    """Two numbers between which the least Beckmann objective lies, from a flow and its gap."""
    slack = rough.relative_gap * float(rough.flow @ problem.price(rough.flow))
    reached = problem.beckmann(rough.flow)
    return reached - slack, reached
