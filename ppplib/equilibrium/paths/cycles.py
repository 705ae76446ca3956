"""Equilibrium among the known routes.

A route and its pair's busiest route differ by a cycle of links, and many pairs share a cycle.
So flow is shifted round each distinct cycle, and only at the end is it shared among the routes.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .links import INDEX, add_flow, inlined, kernel
from .newton import shift_together

# A shift adds flow to links[begin:middle] and takes it from links[middle:end].
# `moved` is the sum of the shifts, and stays between `low` and `high`.
CYCLE = np.dtype(
    [("signature", np.uint64), ("low", float), ("moved", float), ("high", float)]
    + [(name, np.uint64) for name in ("begin", "middle", "end")]
)
# A shift moves flow from route `loser` to route `gainer`. Each may give up its own part.
SWAP = np.dtype(
    [
        ("cycle", INDEX),
        ("gainer", INDEX),
        ("loser", INDEX),
        ("may_lose", float),
        ("may_return", float),
    ]
)
MOST_PASSES = 100
OVERSHOOT = 1.4  # Overlapping cycles settle sooner if each step goes too far.


@kernel
def balance(links: Any, routes: Any, pool: Any, enough: float, ideal: float, work: float) -> None:
    """Shift flow until drivers could save only ``enough`` among their known routes.

    Go on towards ``ideal`` until ``work`` links have been visited, as that may spare a round.
    """
    cycles, members, swaps = _find_cycles(routes, pool, len(links))
    excess, enough = np.inf, max(enough, ideal)
    for passes in range(1, MOST_PASSES):
        negligible, excess = 0.1 * min(max(excess * 0.1, ideal), enough) / len(cycles), 0.0
        for c in range(len(cycles)):
            excess += _shift(links, cycles[c], members, negligible)
        work -= len(members)
        if excess <= (ideal if work > 0 else enough):
            break
        if passes % 20 == 0 and excess > enough:
            shift_together(links, cycles, members, passes)
    for s in range(len(swaps)):
        swap, cycle = swaps[s], cycles[swaps[s].cycle]
        if cycle.moved > 0:
            step = min(swap.may_lose * (cycle.moved / cycle.high), routes[swap.loser].volume)
        elif cycle.moved < 0:
            step = -min(swap.may_return * (cycle.moved / cycle.low), routes[swap.gainer].volume)
        else:
            continue
        routes[swap.gainer].volume += step
        routes[swap.loser].volume -= step


@inlined
def _shift(links: Any, cycle: Any, members: Any, negligible: float) -> float:
    """One safeguarded Newton step round a cycle. Returns what its drivers stood to save."""
    gain = slope = 0.0
    for k in range(cycle.begin, cycle.middle):
        gain, slope = gain - links[members[k]].price, slope + links[members[k]].slope
    noise = -1e-15 * gain
    for k in range(cycle.middle, cycle.end):
        gain, slope = gain + links[members[k]].price, slope + links[members[k]].slope
    near, far = cycle.moved, cycle.high if gain > 0 else cycle.low
    excess = gain * (far - near)
    if excess <= negligible or abs(gain) <= noise:
        return excess * (abs(gain) > noise)
    goal = near + OVERSHOOT * gain / slope
    goal = min(goal, far) if gain > 0 else max(goal, far)
    for attempt in range(100):
        step, cycle.moved, left, slope = goal - cycle.moved, goal, 0.0, 0.0
        for k in range(cycle.begin, cycle.end):
            link, sign = links[members[k]], 1.0 if k < cycle.middle else -1.0
            add_flow(link, sign * step)
            left, slope = left - sign * link.price, slope + link.slope
        near, far = (goal, far) if left * gain > 0 else (near, goal)
        if abs(left) <= 0.6 * abs(gain) + noise or near == far or step == 0:
            break
        goal += left / slope
        if attempt % 2 or not min(near, far) < goal < max(near, far):
            goal = (near + far) / 2
    return excess


@kernel
def _find_cycles(routes: Any, pool: Any, link_count: int) -> Any:
    most = len(routes) - routes[-1].pair
    cycles, swaps = np.zeros(most, CYCLE), np.empty(most, SWAP)
    members, on_route = np.empty(2 * link_count, INDEX), np.zeros(link_count, np.bool_)
    slots = np.full(1 << int(np.log2(most) + 2), -1, np.int32)  # A hash table of the cycles.
    found = paired = used = first = 0
    while first < len(routes):
        end, base = first + 1, first
        while end < len(routes) and routes[end].pair == routes[first].pair:
            base = end if routes[end].volume > routes[base].volume else base
            end += 1
        for other in range(first, end):
            if other == base:
                continue
            is_forward = routes[other].signature - routes[base].signature < np.uint64(2**63)
            gainer, loser = (other, base) if is_forward else (base, other)
            key = routes[gainer].signature - routes[loser].signature
            slot = np.int64(key) & (len(slots) - 1)
            while slots[slot] >= 0 and cycles[slots[slot]].signature != key:
                slot = (slot + 1) & (len(slots) - 1)
            if slots[slot] < 0:
                if used + link_count > len(members):
                    members = np.concatenate((members, members))
                slots[slot], cycle, found = found, cycles[found], found + 1
                cycle.signature, cycle.begin = key, used
                used = _difference(routes[gainer], routes[loser], pool, on_route, members, used)
                cycle.middle = used
                used = _difference(routes[loser], routes[gainer], pool, on_route, members, used)
                cycle.end = used
            own, shared = routes[other].volume, routes[base].volume / (end - first - 1)
            swap, cycle, paired = swaps[paired], cycles[slots[slot]], paired + 1
            swap.cycle, swap.gainer, swap.loser = slots[slot], gainer, loser
            swap.may_lose, swap.may_return = (shared, own) if is_forward else (own, shared)
            cycle.high += swap.may_lose
            cycle.low -= swap.may_return
        first = end
    return cycles[:found], members[:used], swaps[:paired]


@inlined
def _difference(route: Any, other: Any, pool: Any, on_route: Any, members: Any, used: int) -> int:
    """Append the links of one route that the other lacks."""
    for k in range(other.begin, other.begin + other.size):
        on_route[pool[k]] = True
    for k in range(route.begin, route.begin + route.size):
        members[used] = pool[k]
        used += not on_route[pool[k]]
    for k in range(other.begin, other.begin + other.size):
        on_route[pool[k]] = False
    return used
