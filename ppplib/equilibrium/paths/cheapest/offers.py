"""How the cheapest routes of a block of origins join the known ones."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....model.columns import Floats
from ..kernels import NO_ROOM, NONE, Indices, Records, Signatures, entry, kernel
from ..routes import Route
from .sweeps import NO_ARC, Arc

UNKNOWN = -1


@entry
def offer_routes(
    pairs: tuple[int, Indices, Indices],
    table: tuple[Floats, Floats, Signatures],
    roads: tuple[Records[Arc], Indices, Indices, Signatures],
    known: tuple[Records[Route], Indices, Floats],
    trips: tuple[Floats, Floats, Floats],
    tolerance: float,
    room: tuple[Records[Route], Indices, int, Indices],
) -> tuple[int, int, float]:
    """Write the routes of a block's pairs with each one's cheapest, and the links of new routes.

    The cheapest takes the pair's unplaced trips, and the other empty routes are dropped. A new
    route is left out if it saves less than the share ``tolerance``, as it slows all later rounds.

    Returns the numbers of routes and of links written, and the least that the pairs could pay.
    """
    first_pair, columns, destinations = pairs
    distance, via, signature = table
    arcs, arc_tail, meter, mark = roads
    old, pool, price = known
    demand, unplaced, least = trips
    new, links, links_begin, scratch = room  # `links` will stand at `links_begin` in the pool.
    r = count = used = 0  # The next route to read, the next to write, and the next link.
    least_paid = 0.0
    for k in range(len(columns)):
        pair, column, node = first_pair + k, columns[k], destinations[k]
        least[pair] = distance[node, column]
        least_paid += demand[pair] * least[pair]
        first, cheapest = r, UNKNOWN  # This pair's routes are old[first:r].
        while r < len(old) and old[r].pair == pair:
            if old[r].signature == signature[node, column]:
                cheapest = r
            r += 1
        if cheapest == UNKNOWN:
            cheapest = _cheapest_under(least[pair] * (1 + tolerance), old, first, r, pool, price)
        for kept in range(first, r):
            if kept == cheapest or old[kept].volume > 0:
                new[count] = old[kept]
                if kept == cheapest:
                    new[count].volume += unplaced[pair]
                count += 1
        if cheapest == UNKNOWN:
            if used + 2 * len(distance) > len(links):  # A route may pass every node, with meters.
                return NO_ROOM, NO_ROOM, 0.0
            route = new[count]
            route.volume, route.pair, route.begin = unplaced[pair], pair, links_begin + used
            end = _write_roads(arcs, arc_tail, via, column, node, scratch, links, used)
            count, used = count + 1, _finish(route, meter, mark, links, used, end)
    return count, used, least_paid


@kernel
def _cheapest_under(
    ceiling: float, routes: Records[Route], first: int, end: int, pool: Indices, price: Floats
) -> int:
    """The cheapest of ``routes[first:end]``, or UNKNOWN if none is within the ceiling."""
    cheapest = UNKNOWN
    for r in range(first, end):
        total = 0.0
        for k in range(routes[r].begin, routes[r].begin + routes[r].length):
            total += price[pool[k]]
        if total <= ceiling:
            cheapest, ceiling = r, total
    return cheapest


@kernel
def _write_roads(
    arcs: Records[Arc],
    arc_tail: Indices,
    via: Floats,
    column: int,
    node: int,
    scratch: Indices,
    links: Indices,
    begin: int,
) -> int:
    """Unfold a column's arcs, from this node back to its origin. Returns the end of their links.

    Where links are free, the arcs may pass a node twice. That loop is cut out.
    """
    waiting, visited, place_of = scratch[0], scratch[1], scratch[2]
    length, visited[0], place_of[node] = 0, node, 0
    while via[node, column] != NO_ARC:
        waiting[0], depth = via[node, column], 1
        node = arc_tail[waiting[0]]
        while depth > 0:
            depth -= 1
            arc = waiting[depth]
            while arcs[arc].first != NONE:
                waiting[depth], arc = arcs[arc].first, arcs[arc].last
                depth += 1
            links[begin + length] = arcs[arc].last
            here = arc_tail[arc]
            if place_of[here] <= length and visited[place_of[here]] == here:
                length = int(place_of[here])
            else:
                length += 1
                visited[length], place_of[here] = here, length
    return begin + length


@kernel
def _finish(
    route: Route, meter: Indices, mark: Signatures, links: Indices, begin: int, end: int
) -> int:
    """Sign a route, and write its meters after its roads. Returns the end of those."""
    signature: Any = np.uint64(0)
    for k in range(begin, end):
        signature += mark[links[k]]
        if len(meter) > 0 and meter[links[k]] != NONE:
            links[end] = meter[links[k]]
            end += 1
    route.signature, route.length = signature, end - begin
    return end
