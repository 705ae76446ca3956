r"""The known routes of each pair, and the trips on them.

With :math:`f_r` trips on route :math:`r`, a link's flow is :math:`v_a = \sum_{r \ni a} f_r`
(``book/equilibrium.md``). A network has far too many routes to list, so a route is known only
once it has been the cheapest, and is forgotten when it is empty.

A route's signature is the sum of its links' random 64-bit marks. It tells at once whether a
cheapest route is known. A clash could only slow a solve, since the gap does not rest on it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.columns import Bools, Floats
from .kernels import INDEX, Indices, Map, Records, UInt32, UInt64, entry, record_dtype

ROUTES_AT_ONCE = 2**15


class Route:
    """One route, whose links are ``pool[begin:begin + length]``, from last to first."""

    volume: float  # Its trips.
    signature: UInt64
    begin: UInt64
    length: UInt32
    pair: UInt32


ROUTE = record_dtype(Route)


class KnownRoutes(NamedTuple):
    routes: Records[Route]  # Sorted by pair.
    pool: Indices  # The links of one route after another, and then room for more.
    used: int  # How much of the pool is taken.
    tidy: int = 0  # How much was taken when the links of forgotten routes were last cleared.


NO_ROUTES = KnownRoutes(np.zeros(0, ROUTE), np.zeros(0, INDEX), 0)


def carry_over(start: KnownRoutes, is_open: Bools, unplaced: Floats) -> KnownRoutes:
    """A copy of the routes that are open and in use. The others' trips join ``unplaced``."""
    routes = np.empty(len(start.routes), ROUTE)
    pool = np.empty(3 * start.used, INDEX)
    count, used = _copy_open(start.routes, start.pool, is_open, unplaced, routes, pool)
    return KnownRoutes(routes[:count], pool, used, tidy=used)


@entry
def _copy_open(
    old_routes: Records[Route],
    old_pool: Indices,
    is_open: Bools,
    unplaced: Floats,
    routes: Records[Route],
    pool: Indices,
) -> tuple[int, int]:
    count = used = 0
    for r in range(len(old_routes)):
        route = old_routes[r]
        is_passable = True
        end = used
        for k in range(route.begin, route.begin + route.length):
            link = old_pool[k]
            pool[end] = link
            end += 1
            is_passable &= is_open[link]
        if is_passable and route.volume > 0:
            routes[count] = route
            routes[count].begin = used
            count += 1
            used = end
        else:
            unplaced[route.pair] += route.volume
    return count, used


def with_room(pool: Indices, used: int, more: int) -> Indices:
    """The pool, or a longer copy if ``more`` links would not fit after those that are used."""
    if used + more <= len(pool):
        return pool
    longer = np.empty(3 * (used + more), INDEX)
    longer[:used] = pool[:used]
    return longer


@entry
def append_routes(
    new: Records[Route],
    links: Indices,
    begin: int,
    routes: Records[Route],
    pool: Indices,
    used: int,
) -> None:
    """Copy routes, and their new links. Those were numbered from ``begin``, and go at ``used``."""
    for r in range(len(new)):
        routes[r] = new[r]
        if new[r].begin >= begin:
            routes[r].begin += used - begin
    for k in range(len(links)):
        pool[used + k] = links[k]


def link_flows(known: KnownRoutes, link_count: int, threads: Map | None = None) -> Floats:
    """Summed afresh, so that no rounding builds up. The parts are the same for any threads."""

    def flows_from(first: int) -> Floats:
        flow = np.zeros(link_count)
        _add_flows(known.routes[first : first + ROUTES_AT_ONCE], known.pool, flow)
        return flow

    if len(known.routes) <= ROUTES_AT_ONCE:
        return flows_from(0)
    parts = (threads or map)(flows_from, range(0, len(known.routes), ROUTES_AT_ONCE))
    return sum(parts, np.zeros(link_count))


@entry
def _add_flows(routes: Records[Route], pool: Indices, flow: Floats) -> None:
    """Add the routes' trips to their links' flows."""
    for r in range(len(routes)):
        route = routes[r]
        volume = route.volume
        for k in range(route.begin, route.begin + route.length):
            flow[pool[k]] += volume
