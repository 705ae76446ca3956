r"""What classes and elastic demand add to the path solver. See ``equilibrium.drivers.problem``.

All classes search the one graph of roads, each at its own prices. A route lists its roads, and
after them its class's copy of each road that costs money. Such a copy is a *meter*. Routes without
meters are the same for every class, and so share their cycles.

A pair's trips that are not made, :math:`x`, cost :math:`s x` each. As a route they would give each
pair a long cycle of its own. So demand moves apart from the cycles, in all pairs at once, by

.. math:: \text{step} = \frac{s x - \pi}{s + \pi'},

where :math:`\pi` is the mean price of the pair's routes. Those grow or shrink in proportion.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.columns import Bools, Floats
from .balance import balance
from .kernels import Indices, Records, entry, kernel
from .links import Links, add_flow
from .routes import KnownRoutes, Route

MOST_TURNS = 8  # Between demand and routes, in one round.
LEFT_BY_A_STEP = 0.2  # About this share of what drivers could gain by travelling more or less.
MOST_HALVINGS = 60


class Stays(NamedTuple):
    """By pair. The arrays are empty if demand is fixed."""

    slope: Floats  # It is 0 for a pair that keeps its demand.
    trips: Floats  # Those that are not made.


@entry
def paid_with_stays(
    slope: Floats, staying: Floats, demand: Floats, least: Floats
) -> tuple[float, float]:
    """What the trips that are not made cost, and the least that all trips could."""
    paid = least_paid = 0.0
    for pair in range(len(demand)):
        price = slope[pair] * staying[pair]
        paid += staying[pair] * price
        if slope[pair] == 0 or least[pair] < price:
            price = least[pair]
        least_paid += demand[pair] * price
    return paid, least_paid


def balance_with_demand(
    links: Links,
    known: KnownRoutes,
    stays: Stays,
    enough: float,
    ideal: float,
    work: float,
    stop_flag: Bools,
) -> int:
    """As ``balance``, with which demand takes turns."""
    visits = 0
    for turn in range(MOST_TURNS):
        left = LEFT_BY_A_STEP * _respond(links, known, stays)
        is_last = left <= max(enough, ideal) or turn == MOST_TURNS - 1 or stop_flag[0]
        if is_last:
            return visits + balance(links, known, max(enough, left), ideal, work, stop_flag)
        visits += balance(links, known, left, ideal, 0.0, stop_flag)
    return visits


def _respond(links: Links, known: KnownRoutes, stays: Stays) -> float:
    """Move each pair's demand towards that at its price. Returns what drivers stood to gain."""
    zeros = np.zeros(len(known.routes)), np.zeros(len(stays.trips)), np.zeros(len(links))
    return _step_demand(links, known.routes, known.pool, *stays, *zeros)


@entry
def _step_demand(
    links: Links,
    routes: Records[Route],
    pool: Indices,
    stay_slopes: Floats,
    staying: Floats,
    route_step: Floats,
    pair_step: Floats,
    change: Floats,
) -> float:
    stays = Stays(stay_slopes, staying)
    excess = 0.0
    first = 0
    while first < len(routes):
        # This pair's routes are routes[first:end].
        pair, end = routes[first].pair, first + 1
        while end < len(routes) and routes[end].pair == pair:
            end += 1
        if stays.slope[pair] > 0:
            made, price, slope = _share(links, routes, pool, first, end, route_step)
            gain = stays.slope[pair] * stays.trips[pair] - price
            excess += gain * stays.trips[pair] if gain > 0 else -gain * made
            step = min(max(gain / (stays.slope[pair] + slope), -made), stays.trips[pair])
            pair_step[pair] = step
            for r in range(first, end):
                route_step[r] *= step
                if route_step[r] != 0:
                    for k in range(routes[r].begin, routes[r].begin + routes[r].length):
                        change[pool[k]] += route_step[r]
        first = end

    length = _go_along(links, change, stays, pair_step)
    for r in range(len(routes)):
        routes[r].volume = max(routes[r].volume + length * route_step[r], 0.0)
    for pair in range(len(pair_step)):
        stays.trips[pair] -= length * pair_step[pair]
    return excess


@kernel
def _share(
    links: Links, routes: Records[Route], pool: Indices, first: int, end: int, share: Floats
) -> tuple[float, float, float]:
    """Set each route's share of a pair's trips. Returns those trips, their price and its slope.

    A pair without trips has only its cheapest route.
    """
    made = price = slope = 0.0
    for r in range(first, end):
        made += routes[r].volume
    for r in range(first, end):
        share[r] = routes[r].volume / made if made > 0 else 1 / (end - first)
        if share[r] == 0:
            continue
        route_price = route_slope = 0.0
        for k in range(routes[r].begin, routes[r].begin + routes[r].length):
            route_price += links[pool[k]].price
            route_slope += links[pool[k]].slope
        price += share[r] * route_price
        slope += share[r] * share[r] * route_slope
    return made, price, slope


@kernel
def _go_along(links: Links, change: Floats, stays: Stays, step: Floats) -> float:
    """Change the links' flows by a part of ``change`` that is about the best. Returns that part.

    Each pair's step ignores the others', so all together may go too far.
    """
    worth = worth_slope = 0.0  # Of the trips that are added, and its fall along the step.
    for pair in range(len(step)):
        worth += step[pair] * stays.slope[pair] * stays.trips[pair]
        worth_slope += step[pair] * stays.slope[pair] * step[pair]
    gain, curvature = worth, worth_slope
    for a in range(len(links)):
        if change[a] != 0:
            gain -= change[a] * links[a].price
            curvature += change[a] * change[a] * links[a].slope
    if not gain > 0:
        return 0.0

    length, taken = min(gain / curvature, 1.0), 0.0
    for _ in range(MOST_HALVINGS):
        gain_left = worth - length * worth_slope
        for a in range(len(links)):
            if change[a] != 0:
                add_flow(links[a], (length - taken) * change[a])
                gain_left -= change[a] * links[a].price
        taken = length
        if gain_left >= -0.6 * gain:
            break
        length /= 2
    return taken
