r"""Cuts from the prices of one solve, for all selections that add a few projects to it.

An equilibrium :math:`w` has the least Beckmann objective :math:`B`. So for any weight :math:`\mu`
and any flow :math:`u` that its roads can carry, :math:`Z(w) \ge (Z + \mu B)(w) - \mu B(u)`. The
blend :math:`Z + \mu B` is a sum of convex functions :math:`f_a`, so for any link prices :math:`p`,

.. math:: (Z + \mu B)(w) \ge \sum_w d_w \pi_w(p) - \sum_a \max_v \, (p_a v - f_a(v)),

where :math:`\pi` are the cheapest routes on the selection's roads. Neither step needs an exact
solve: rough flows give a weaker cut, but a valid one. See book/hull.md.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...equilibrium.formulate import Model
from ...equilibrium.problem import Problem
from ...equilibrium.solver import Equilibrium, Solver
from ...equilibrium.watch import Watch
from ...model.columns import Floats
from ..sets import Branch, Chosen
from .cut import Cut
from .ways import Ways

CUT_GAP = 1e-3  # It is divided by 1 + the weight, which multiplies a solve's error.


def blended(model: Model, weight: float) -> Problem:
    """The problem whose Beckmann objective is (Z + weight * B) / (1 + weight)."""
    selfish, social, share = model.problem, model.marginal_cost_problem(), 1 / (1 + weight)
    fixed = share * social.fixed + (1 - share) * selfish.fixed
    congestion = share * social.congestion + (1 - share) * selfish.congestion
    return replace(selfish, fixed=fixed, congestion=congestion)


class Cutter:
    """Makes the cuts of one weight."""

    def __init__(self, model: Model, ways: Ways, weight: float, solver: str, watch: Watch) -> None:
        self.model, self.ways, self.weight, self.watch = model, ways, weight, watch
        self.solver = Solver(blended(model, weight), solver, CUT_GAP / (1 + weight), watch)

    def cut(self, selfish: Equilibrium, blend_flow: Floats, branch: Branch, limit: int) -> Cut:
        """For the selections of a branch. Both flows keep to the roads of ``branch.built``."""
        ways, weight, blend = self.ways, self.weight, self.solver.problem
        price = blend.price(blend_flow)
        near, paid, saved = ways.savings(price, selfish.is_open, branch, limit, self.watch)
        least_blend = blend.beckmann(blend_flow) - (float(price @ blend_flow) - paid)
        floor = (1 + weight) * least_blend - weight * self.model.problem.beckmann(selfish.flow)

        gain = (1 + weight) * (saved - self._price_cuts(price, blend_flow)[near])
        gain -= weight * self._relief(selfish.flow)[near]
        # Of two ways with the same ends only the cheaper counts. The other's gain must then not
        # be negative, since both have taken the credit for the same twins.
        gains: dict[Chosen, float] = defaultdict(float)
        for way, amount in zip(near.tolist(), np.maximum(gain, 0).tolist(), strict=True):
            gains[ways.projects[way]] += amount
        return Cut(floor + self.model.building_cost(selfish.is_open), dict(gains))

    def _price_cuts(self, price: Floats, flow: Floats) -> Floats:
        """By way: what the bound gets back when its twins' prices fall to the way's own.

        No route becomes cheaper by that, once the way is open. Without it, a road beside a busy
        link would seem to save the whole difference in price for all of that link's traffic.
        """
        ways = self.ways
        own_price = (ways.uses @ price)[ways.way_of_twin]
        excess = np.maximum(price[ways.twin] - own_price, 0) * flow[ways.twin]
        by_twin = excess - _saved_by_moving(self.solver.problem, flow, ways, own_price)
        return ways.sum_over_twins(by_twin)

    def _relief(self, flow: Floats) -> Floats:
        """By way of constant price: the fall in B when traffic moves to it from its twins."""
        ways, problem = self.ways, self.model.problem
        own_price = (ways.uses @ problem.fixed)[ways.way_of_twin]
        by_twin = _saved_by_moving(problem, flow, ways, own_price)
        is_constant = ways.uses @ problem.congestion == 0
        return ways.sum_over_twins(by_twin) * is_constant


def _saved_by_moving(problem: Problem, flow: Floats, ways: Ways, own_price: Floats) -> Floats:
    """By twin: the area between its price and the way's, over the traffic that pays more."""
    links = ways.twin
    power, before = problem.power[links], flow[links]
    delay = problem.price(flow)[links] - problem.fixed[links]
    margin = own_price - problem.fixed[links]  # The delay at which the two prices are equal.
    delay_after = np.clip(margin, 0, delay)
    share_left = np.divide(delay_after, delay, out=(margin >= 0).astype(float), where=delay > 0)
    after = before * share_left ** (1 / power)
    return (before * delay - after * delay_after) / (power + 1) - margin * (before - after)
