"""The cycles by which the known routes differ.

To move trips from one route to another changes the flow only on the links that they do not share:
by -1 a trip on the first route's own links, and by +1 on the second's. Those links form a cycle, as
in ``book/sensitivity.md``. Each route is compared with its pair's busiest route. Many pairs share
a cycle, so there are far fewer cycles than routes.
"""

from __future__ import annotations

import numpy as np

from ...model.columns import Bools
from .kernels import INDEX, NO_ROOM, Indices, Records, UInt32, UInt64, entry, kernel, record_dtype
from .routes import KnownRoutes, Route


class Cycle:
    """A shift adds flow to ``members[begin:middle]``, and takes it from ``members[middle:end]``."""

    signature: UInt64  # The gaining route's, less the losing route's.
    low: float  # The least that `moved` may be, which is 0 or less.
    moved: float  # The sum of the shifts so far.
    high: float  # The most that `moved` may be.
    begin: UInt64
    middle: UInt64
    end: UInt64


class Swap:
    """Two routes of one pair, between which a shift round a cycle moves trips."""

    cycle: UInt32
    gainer: UInt32
    loser: UInt32
    may_lose: float  # The trips that the loser may give up: its part of the cycle's `high`.
    may_return: float  # The trips that the gainer may give up, if the shift is negative.


CYCLE = record_dtype(Cycle)
SWAP = record_dtype(Swap)
EMPTY = 0  # A slot of the hash table holds this, or 1 more than the number of a cycle.
LINKS_FOR_A_CYCLE = 32  # A first guess at the room that the members need.


def find_choices(
    known: KnownRoutes, link_count: int
) -> tuple[Records[Cycle], Indices, Records[Swap]]:
    """The distinct cycles, the links of one after another, and the swaps. Each pair has a route."""
    pair_count = int(known.routes["pair"][-1]) + 1
    swaps = np.empty(len(known.routes) - pair_count, SWAP)
    cycles, room = np.empty(len(swaps), CYCLE), LINKS_FOR_A_CYCLE * len(swaps) + link_count
    while True:
        members = np.empty(room, INDEX)
        slots = np.zeros(2 << len(swaps).bit_length(), INDEX)  # At most half will be taken.
        scratch = np.zeros(link_count, bool)
        count, used = _list_cycles(known.routes, known.pool, swaps, cycles, members, slots, scratch)
        if count != NO_ROOM:
            return cycles[:count], members[:used], swaps
        room *= 4


@entry
def _list_cycles(
    routes: Records[Route],
    pool: Indices,
    swaps: Records[Swap],
    cycles: Records[Cycle],
    members: Indices,
    slots: Indices,
    scratch: Bools,
) -> tuple[int, int]:
    """Give each swap its cycle, which is found by its signature if it is not new.

    Returns the numbers of cycles and of their members.
    """
    _list_swaps(routes, swaps)
    count = used = 0
    for s in range(len(swaps)):
        swap = swaps[s]
        gainer, loser = routes[swap.gainer], routes[swap.loser]
        signature = gainer.signature - loser.signature
        slot = _find_slot(slots, cycles, signature)
        if slots[slot] == EMPTY:
            if used + len(scratch) >= len(members):
                return NO_ROOM, NO_ROOM
            cycle = cycles[count]
            cycle.signature, cycle.begin = signature, used
            cycle.low = cycle.moved = cycle.high = 0.0
            used = _append_difference(gainer, loser, pool, scratch, members, used)
            cycle.middle = used
            used = _append_difference(loser, gainer, pool, scratch, members, used)
            cycle.end = used
            count += 1
            slots[slot] = count
        swap.cycle = slots[slot] - 1
        cycles[swap.cycle].high += swap.may_lose
        cycles[swap.cycle].low -= swap.may_return
    return count, used


@kernel
def _list_swaps(routes: Records[Route], swaps: Records[Swap]) -> None:
    """A swap between each route and its pair's busiest one. Their cycles are not yet set."""
    count = first = 0
    while first < len(routes):
        # This pair's routes are routes[first:end].
        busiest, end = first, first + 1
        while end < len(routes) and routes[end].pair == routes[first].pair:
            if routes[end].volume > routes[busiest].volume:
                busiest = end
            end += 1
        for other in range(first, end):
            if other == busiest:
                continue
            swap = swaps[count]
            count += 1
            # The busiest route's trips are shared among its swaps, so none is promised twice.
            shared = routes[busiest].volume / (end - first - 1)
            # The signatures set the direction, so that all pairs go round a cycle the same way.
            if routes[other].signature - routes[busiest].signature < np.uint64(2**63):
                swap.gainer, swap.may_return = other, routes[other].volume
                swap.loser, swap.may_lose = busiest, shared
            else:
                swap.gainer, swap.may_return = busiest, shared
                swap.loser, swap.may_lose = other, routes[other].volume
        first = end


@kernel
def _find_slot(slots: Indices, cycles: Records[Cycle], signature: int) -> int:
    """The slot of the hash table that holds this cycle's number, or the empty one that should."""
    last = len(slots) - 1  # The length is a power of 2, so `& last` wraps round.
    slot = int(np.int64(signature >> np.uint64(1))) & last
    while slots[slot] != EMPTY and cycles[slots[slot] - 1].signature != signature:
        slot = (slot + 1) & last
    return slot


@kernel
def _append_difference(
    route: Route, other: Route, pool: Indices, on_other: Bools, members: Indices, used: int
) -> int:
    """Append the links of one route that the other lacks. Returns the new ``used``.

    ``on_other`` is scratch, by link. It is all False before and after.
    """
    for k in range(other.begin, other.begin + other.length):
        on_other[pool[k]] = True
    for k in range(route.begin, route.begin + route.length):
        members[used] = pool[k]
        if not on_other[pool[k]]:
            used += 1
    for k in range(other.begin, other.begin + other.length):
        on_other[pool[k]] = False
    return used
