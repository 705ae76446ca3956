r"""The method: each round finds the cheapest routes, and then balances the known ones.

In equilibrium every trip takes a cheapest route (``book/equilibrium.md``). With link flows
:math:`v`, prices :math:`p`, and each pair's demand :math:`q` and least price :math:`\pi`,

.. math:: \text{relative gap} = 1 - \frac{\sum_w q_w \pi_w}{\sum_a v_a p_a}

is the share of what drivers pay that they could save. The rounds end when it is small enough.

On a badly overloaded network the gap may crawl. A long solve therefore ends unless its gap keeps
halving. Its length is counted in links visited, so it ends at the same flows on any machine.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...model.columns import Bools, Floats
from ..answer import USABLE_GAP, Onlooker
from ..watch import Watch
from .balance import balance
from .cheapest.finder import Offer, RouteFinder, Search
from .drivers import Stays, balance_with_demand, paid_with_stays
from .kernels import Map
from .links import Links, set_flows
from .routes import KnownRoutes, carry_over, link_flows, with_room

MOST_ROUNDS = 2000
PATIENCE = 100  # A solve ends after this many rounds without a better gap.
FREE_VISITS = 2e9  # To links, in balancing. No solve counts as crawling before it has made these.
ROUNDS_TO_HALVE = 100
ROUNDS_TO_HALVE_A_USABLE_GAP = 12
WITHIN_REACH = 10  # A solve whose gap is within this factor of its aim may crawl on.
WORTH_A_ROUTE = 0.1  # Times the gap so far: the share of its price that a new route must save.
LEFT_BY_BALANCE = 0.005  # Of what drivers could save, while routes are still missing.
NO_STOP = np.zeros(1, dtype=bool)


class State(NamedTuple):
    """Trips on routes, and how near they were to equilibrium in one round."""

    known: KnownRoutes
    flow: Floats  # By link.
    staying: Floats  # By pair, the trips that are not made. Empty with fixed demand.
    least: Floats  # By pair, the price of its cheapest route.
    relative_gap: float
    round: int


class Rounds:
    """One solve. It changes ``links`` and ``stays``, but not the routes that it starts from."""

    def __init__(
        self,
        finder: RouteFinder,
        links: Links,
        stays: Stays,
        is_open: Bools,
        watch: Watch,
        threads: Map | None,
    ) -> None:
        self.finder, self.links, self.stays, self.is_open = finder, links, stays, is_open
        self.watch, self.threads = watch, threads
        self.is_elastic = len(stays.trips) > 0
        self.unplaced = np.zeros(len(finder.demand))  # By pair, the trips that have no route.
        self.price = np.empty(len(links))
        self.count, self.is_crawling = 0, False

    def equilibrate(
        self,
        start: KnownRoutes,
        start_flow: Floats | None,
        gap: float,
        free_visits: float,
        onlooker: Onlooker | None = None,
    ) -> State:
        """Go from the given routes, if any, towards ``gap``, and return the best flows on the way.

        ``start_flow`` may be given if none of those routes has closed. The gap is infinite if
        prices overflowed before any flows could be judged.
        """
        known, flow = self._take_over(start, start_flow)
        unknown = np.full(len(self.unplaced), np.nan)
        best = State(known, np.zeros(len(flow)), self.stays.trips.copy(), unknown, math.inf, 0)
        halved, halved_round = math.inf, 0  # The gap when it was last halved, and when that was.
        for self.count in range(MOST_ROUNDS + 1):
            paid = set_flows(self.links, flow, self.price)
            offer = self._search(known, best.relative_gap)
            if offer is None:
                break
            if self.count == 0 and self.unplaced.any():
                # These trips have only now been given routes, so there is no gap to judge yet.
                self.unplaced[:] = 0
                reached, paid = math.inf, set_flows(self.links, self._sum(offer.known), self.price)
                enough = 1e-4 * paid
            else:
                reached, paid = self._judge(offer, paid)
                if not math.isfinite(reached + paid):  # An overflow.
                    break
                is_stuck = 0.5 * best.relative_gap < reached < 1e-5
                enough = 0.0 if is_stuck else LEFT_BY_BALANCE * reached * paid
                if reached < best.relative_gap:
                    staying = self.stays.trips.copy()
                    best = State(known, flow, staying, offer.least, reached, self.count)
                    self.watch.latest_gap[0] = reached
                if reached <= halved / 2:
                    halved, halved_round = reached, self.count
                since_halved = self.count - halved_round
                self.is_crawling = free_visits <= 0 and _crawls(
                    best.relative_gap, gap, since_halved
                )
                is_spent = self.count in (best.round + PATIENCE, MOST_ROUNDS)
                if reached <= gap or self.is_crawling or is_spent or self.watch.stop_flag[0]:
                    break
            known = offer.known
            free_visits -= self._balance(known, enough, 0.1 * gap * paid, reached)
            if onlooker:
                onlooker(self.links["flow"], reached)
            if known.used > 2 * known.tidy:  # Most of the pool may be links of forgotten routes.
                known = carry_over(known, self.is_open, self.unplaced)
            flow = self._sum(known)
        return best

    def _take_over(self, start: KnownRoutes, flow: Floats | None) -> tuple[KnownRoutes, Floats]:
        """The start's routes in a pool of this solve's own, and their flows."""
        if flow is not None:
            return start._replace(pool=with_room(start.pool, start.used, 1)), flow.copy()
        if len(start.routes) == 0:
            self.unplaced += self.finder.demand - (self.stays.trips if self.is_elastic else 0)
        known = carry_over(start, self.is_open, self.unplaced)
        return known, self._sum(known)

    def _sum(self, known: KnownRoutes) -> Floats:
        return link_flows(known, len(self.links), self.threads)

    def _search(self, known: KnownRoutes, best_gap: float) -> Offer | None:
        """A stop gives None, but it waits until there are flows with a gap."""
        tolerance, stop_flag = WORTH_A_ROUTE * best_gap, self.watch.stop_flag
        if best_gap == math.inf:
            tolerance, stop_flag = 0.0, NO_STOP
        search = Search(self.finder, known, self.price, self.is_open, self.unplaced, tolerance)
        return search.offer(self.threads, stop_flag)

    def _judge(self, offer: Offer, paid: float) -> tuple[float, float]:
        """The relative gap, and what is paid with the cost of the trips that are not made."""
        least_paid = offer.least_paid
        if self.is_elastic and math.isfinite(least_paid):
            paid_to_stay, least_paid = paid_with_stays(*self.stays, self.finder.demand, offer.least)
            paid += paid_to_stay
        if paid == 0:
            return 0.0 * least_paid, paid
        return 1 - least_paid / paid, paid

    def _balance(self, known: KnownRoutes, enough: float, ideal: float, reached: float) -> int:
        # Near the end, work that costs a part of a search may spare a whole round.
        work = 0.3 * self.finder.size if reached < 1e-3 else 0.0
        aims = enough, ideal, work, self.watch.stop_flag
        if self.is_elastic:
            return balance_with_demand(self.links, known, self.stays, *aims)
        return balance(self.links, known, *aims)


def _crawls(best: float, gap: float, rounds_since_halved: int) -> bool:
    """Whether the best gap so far falls too slowly to be worth following down to ``gap``."""
    if best <= WITHIN_REACH * gap:
        return False
    if best <= USABLE_GAP:
        return rounds_since_halved >= ROUNDS_TO_HALVE_A_USABLE_GAP
    return rounds_since_halved >= ROUNDS_TO_HALVE
