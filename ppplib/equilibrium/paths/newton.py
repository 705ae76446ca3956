"""A Newton step round all cycles at once, for when shifting them in turn has slowed to a crawl.

That happens where two cycles share a steep link, so that each shift undoes most of the other.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .links import kernel, set_flow


@kernel
def shift_together(links: Any, cycles: Any, members: Any, iterations: int) -> None:
    """Find the step for linear prices, then go as far along it as the true prices allow."""
    step = _linear_step(links, cycles, members, iterations)
    change, start = _spread(cycles, members, step, len(links)), links["flow"].copy()
    moving = np.flatnonzero(change)
    share = 1.0
    for _ in range(40):
        uphill = 0.0
        for a in moving:
            set_flow(links[a], start[a] + share * change[a])
        for c in range(len(cycles)):
            if step[c]:
                uphill += step[c] * _round(cycles[c], members, links["price"], -1.0)
        if uphill <= 0:
            for c in range(len(cycles)):
                cycle = cycles[c]
                cycle.moved = min(max(cycle.moved + share * step[c], cycle.low), cycle.high)
            return
        share *= 0.9 if share == 1 else 0.5
    for a in moving:
        set_flow(links[a], start[a])


@kernel
def _linear_step(links: Any, cycles: Any, members: Any, iterations: int) -> Any:
    """Conjugate gradients. A cycle that meets a bound stays there, and the rest start again."""
    n, slope = len(cycles), links["slope"].copy()
    step, gain, scale, direction = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    for c in range(n):
        steepness = _round(cycles[c], members, slope, 1.0)
        if cycles[c].low < cycles[c].moved < cycles[c].high and steepness > 0:
            gain[c], scale[c] = -_round(cycles[c], members, links["price"], -1.0), 1 / steepness
    first, previous = (scale * gain * gain).sum(), np.inf
    for _ in range(iterations):
        size = (scale * gain * gain).sum()
        if not size > 1e-10 * first:
            break
        direction = scale * gain + size / previous * direction
        change = _spread(cycles, members, direction, len(links))
        rise = slope * change
        length, blocked, previous = size / (change * rise).sum(), -1, size
        for c in range(n):
            bound = cycles[c].high if direction[c] > 0 else cycles[c].low
            room = (bound - cycles[c].moved - step[c]) / direction[c]
            if direction[c] and room < length:
                length, blocked = max(room, 0.0), c
        for free in np.flatnonzero(scale):
            step[free] += length * direction[free]
            gain[free] -= length * _round(cycles[free], members, rise, -1.0)
        if blocked >= 0:
            scale[blocked], previous = 0.0, np.inf
    return step


@kernel
def _round(cycle: Any, members: Any, values: Any, back: float) -> float:
    """The sum of a value round a cycle, where links that lose flow count ``back`` times."""
    forward = backward = 0.0
    for k in range(cycle.begin, cycle.middle):
        forward += values[members[k]]
    for k in range(cycle.middle, cycle.end):
        backward += values[members[k]]
    return forward + back * backward


@kernel
def _spread(cycles: Any, members: Any, steps: Any, link_count: int) -> Any:
    """The change of the link flows from a step round each cycle."""
    change = np.zeros(link_count)
    for c in np.flatnonzero(steps):
        for k in range(cycles[c].begin, cycles[c].end):
            change[members[k]] += steps[c] if k < cycles[c].middle else -steps[c]
    return change
