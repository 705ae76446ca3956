"""A case with classes or elastic demand as a selection problem.

With one value of time the system optimum still bounds every selection, since the cost of the trips
that are not made is convex too (book/elastic.md). With several, the system cost is not convex in
the flows (book/classes.md), so no bound is used.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np
from scipy import sparse

from ..equilibrium.drivers.formulate import MixedModel
from ..equilibrium.formulate import Model
from ..equilibrium.problem import OriginFlows
from ..equilibrium.solver import Equilibrium, Solver
from ..evaluation.cautions import HARMLESS_SHARE, few_names
from ..evaluation.drivers.describe import as_evaluation
from ..evaluation.drivers.ratios import best_ratios
from ..evaluation.drivers.rule import RULE, Designed, RuleSolver, model_at
from ..evaluation.refine import QUICK, THOROUGH, Effort
from ..evaluation.tolls import NOTHING_DRAWS_TRAFFIC
from ..model.results import Evaluation
from .chains import Chains
from .ledger import Ledger
from .problem import Score
from .sets import NOTHING, Chosen
from .study import BOUND_GAP, Study

MOST_RETRIED = 3  # Rejected projects, at other ratios.


class MixedStudy(Study):
    """Each set of projects costs what it does with its roads designed by the rule."""

    model: MixedModel

    @property
    def has_bound(self) -> bool:
        return self.model.is_uniform

    @property
    def has_blend(self) -> bool:
        return False

    @property
    def design_rule(self) -> str:
        return RULE if self.model.case.classes else ""

    @property
    def drivers(self) -> RuleSolver:
        if self._solvers.drivers is None:
            self._solvers.drivers = RuleSolver(self.model, self.solver, self.asked_gap, self.watch)
        return cast(RuleSolver, self._solvers.drivers)

    def score(self, model: Model, equilibrium: Equilibrium, chosen: Chosen) -> Score:
        score = super().score(model_at(self.model, equilibrium), equilibrium, chosen)
        is_settled = not isinstance(equilibrium, Designed) or equilibrium.is_settled
        return replace(score, is_settled=is_settled)

    def describe(self, equilibrium: Equilibrium, base_cost: float) -> Evaluation:
        return as_evaluation(self.drivers, equilibrium, base_cost)

    def why_nothing_draws_traffic(self, today: Equilibrium) -> str:
        return NOTHING_DRAWS_TRAFFIC

    def bound(
        self, start: Equilibrium | None, projects: Chosen, aim: float | None = None
    ) -> tuple[float, Equilibrium | None]:
        """As with fixed demand. A refined ratio only makes a road dearer, so it holds then too."""
        if not self.has_bound:
            return -math.inf, None
        model, _ = self.drivers.responding(None)
        if self._solvers.planner is None:
            problem = model.marginal_cost_problem()
            self._solvers.planner = Solver(problem, self.solver, BOUND_GAP, self.watch)
        planner = self._solvers.planner
        is_open = model.open_links(self.open_links(projects)[model.candidates])
        optimum = planner.solve(is_open, start)
        marginal_costs = planner.problem.price(optimum.flow)
        slack = optimum.relative_gap * float(optimum.flow @ marginal_costs)
        in_money = model.money[model.problem.layer[0]]
        return model.system_cost(optimum.flow) - in_money * slack, optimum

    def chains_of(self, project_of_link: list[int]) -> Chains:
        """Chains are only moves to try, so those of the class that likes tolls best will do."""
        model, problem = self.model, self.model.problem
        roads = slice(problem.road_count)
        keenest = int(np.argmax(model.value_per_car))
        fixed = problem.with_roads(problem.fixed)[keenest]
        plain = replace(problem.roads, fixed=fixed, congestion=problem.congestion[roads])
        return Chains(Model(model.case, plain, model.labels), project_of_link)

    def moves(self, today: Equilibrium, most: int) -> Iterator[list[Chosen]]:
        roads = slice(self.model.problem.road_count)
        flows = OriginFlows(sparse.csr_array((0, 0)), today.flow[roads], today.relative_gap)
        on_roads = replace(today, loading=flows, is_open=today.is_open[roads], solver="none")
        return super().moves(on_roads, most)


class RefinedMixedStudy(MixedStudy):
    """Each set of projects costs what it does at the best ratios that a search finds."""

    is_refined = True

    @property
    def design_rule(self) -> str:
        return "each road's ratio is searched freely, from that for its own users"

    def solve(
        self, start: Equilibrium | None, chosen: Chosen, effort: Effort = QUICK
    ) -> tuple[Score, Equilibrium]:
        score, found = super().solve(start, chosen)
        if not isinstance(found, Designed):
            return score, found
        best = best_ratios(self.drivers, found, THOROUGH if self.limit <= 1 else effort)
        return self.score(self.model, best, chosen), best

    def polish(self, ledger: Ledger) -> None:
        """Give the winner the full search, since the selections were compared by a quick one."""
        winner = ledger.trace[-1]
        score, equilibrium = self.solve(ledger.starts[winner], winner, THOROUGH)
        if score.cost < ledger.cost(winner) and not score.idle:
            ledger.record(winner, score, equilibrium)

    def describe(self, equilibrium: Equilibrium, base_cost: float) -> Evaluation:
        return as_evaluation(self.drivers, equilibrium, base_cost, is_refined=True)

    def doubt_about_proof(self, most: int) -> str:
        if not self.toll_roads:
            return super().doubt_about_proof(most)
        return "freely searched ratios are not proven the best" if most > 0 else ""


def mixed_rejection_warnings(study: MixedStudy, ledger: Ledger) -> tuple[str, ...]:
    """Warn if a project that draws traffic, and yet does harm, would pay at another ratio."""
    winner = ledger.trace[-1]
    harmful = [
        chosen
        for chosen, score in ledger.scores.items()
        if chosen > winner and not score.idle and study.is_allowed(chosen)
        if (chosen - winner) & study.toll_roads
    ]
    to_beat = ledger.cost(winner) - HARMLESS_SHARE * ledger.cost(NOTHING)
    for chosen in sorted(harmful, key=lambda chosen: (len(chosen), sorted(chosen)))[:MOST_RETRIED]:
        _, found = study.solve(ledger.today, chosen)
        best = best_ratios(study.drivers, cast(Designed, found), QUICK)
        score = study.score(study.model, best, chosen)
        if score.cost < to_beat and not score.idle:
            return (
                f"a rejected project would pay at a higher price: building "
                f"{few_names(study.labels(chosen))} would then save "
                f"{ledger.cost(winner) - score.cost:,.4g} more than this result; "
                "'select --refine' judges selections at their best prices",
            )
    return ()
