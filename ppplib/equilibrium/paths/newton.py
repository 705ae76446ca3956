r"""A Newton step round all cycles at once, for when shifting them in turn has slowed to a crawl.

That happens where two cycles share a steep link, so that each shift undoes most of the other.
Let the columns of :math:`C` be the cycles, with 1 for a link that gains flow and -1 for one that
loses it, and :math:`D` the diagonal of the slopes of the prices :math:`p`. If prices were linear,
the shifts :math:`x` that leave no gain on any cycle would solve

.. math:: C^T D C \, x = -C^T p.

It is the matrix that gives the equilibrium's derivatives in ``book/sensitivity.md``. There are two
ways to solve this within the cycles' bounds:

- Shift the cycles in turn again. A pass over linear prices is several times quicker, and it can
  have *momentum*: all go on by a share of their last step, which damps the zigzag.
- Conjugate gradients start again at every bound, so they are slow on a city. But they cope with
  slopes that differ by many powers of ten.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...model.columns import Bools, Floats
from .cycles import Cycle
from .kernels import Indices, Records, entry, kernel, record_dtype
from .links import Links, set_flow

MOMENTUM = 0.8
MOST_TRIES = 40  # At a shorter step.


class Step:
    """One cycle's part of the joint step."""

    gain: float  # Of a trip, before the step.
    steepness: float  # The sum of its links' slopes.
    length: float
    last_length: float  # After the pass before.


STEP = record_dtype(Step)


def step_with_momentum(
    links: Links, cycles: Records[Cycle], members: Indices, aim: float, most: int, stop_flag: Bools
) -> int:
    """Returns the number of passes. They end at ``most``, or once drivers could save ``aim``."""
    steps, slope = _no_steps(links, cycles, members)
    rise, last_rise = np.zeros(len(links)), np.zeros(len(links))
    passes = _glide(cycles, members, slope, steps, rise, last_rise, aim, most, stop_flag)
    _go_along(links, cycles, members, steps, np.zeros((3, len(links))))
    return passes


@np.errstate(all="ignore")  # A step that is not finite is not taken.
def step_by_gradients(
    links: Links, cycles: Records[Cycle], members: Indices, iterations: int, stop_flag: Bools
) -> int:
    """A cycle that meets a bound stays there, and the rest start again. Returns the iterations."""
    steps, slope = _no_steps(links, cycles, members)
    begin, middle, end = (cycles[field].astype(np.int64) for field in ("begin", "middle", "end"))
    signs = np.where(np.arange(len(members)) < np.repeat(middle, end - begin), 1.0, -1.0)
    rows = sparse.csr_array((signs, members, np.append(0, end)), (len(cycles), len(links)))
    columns = rows.T
    least, most = cycles["low"] - cycles["moved"], cycles["high"] - cycles["moved"]
    is_free = (least < 0) & (most > 0) & (steps["steepness"] > 0)
    scale = np.where(is_free, 1 / steps["steepness"], 0.0)

    gain, length, direction = steps["gain"].copy(), steps["length"], np.zeros(len(cycles))
    first_error = (scale * gain * gain).sum()
    last_error = np.inf  # Infinity makes the next direction forget the last one.
    done = 0
    while done < iterations and not stop_flag[0]:
        error = (scale * gain * gain).sum()
        if not error > 1e-10 * first_error:
            break
        direction = scale * gain + error / last_error * direction
        change = columns @ direction
        stride = error / (change * slope * change).sum()
        room = (np.where(direction > 0, most, least) - length) / direction
        room[direction == 0] = np.inf
        last_error, blocked = error, room.argmin()
        if room[blocked] < stride:
            stride, scale[blocked], last_error = max(room[blocked], 0.0), 0.0, np.inf
        length += stride * direction
        gain -= stride * (rows @ (slope * change))
        done += 1
    _go_along(links, cycles, members, steps, np.zeros((3, len(links))))
    return done


def _no_steps(
    links: Links, cycles: Records[Cycle], members: Indices
) -> tuple[Records[Step], Floats]:
    """Steps of no length, and the slopes of the links on cycles."""
    steps, slope = np.zeros(len(cycles), STEP), np.zeros(len(links))
    _sum_round(links, cycles, members, steps, slope)
    return steps, slope


@entry
def _sum_round(
    links: Links, cycles: Records[Cycle], members: Indices, steps: Records[Step], slope: Floats
) -> None:
    for c in range(len(cycles)):
        cycle, gain, steepness = cycles[c], 0.0, 0.0
        for k in range(cycle.begin, cycle.end):
            link = links[members[k]]
            gain += -link.price if k < cycle.middle else link.price
            steepness += link.slope
            slope[members[k]] = link.slope
        steps[c].gain, steps[c].steepness = gain, steepness


@entry
def _glide(
    cycles: Records[Cycle],
    members: Indices,
    slope: Floats,
    steps: Records[Step],
    rise: Floats,
    last_rise: Floats,
    aim: float,
    most_passes: int,
    stop_flag: Bools,
) -> int:
    """Fill in the steps' lengths. ``rise`` is what they add to the prices, and starts at 0."""
    passes = 0
    while True:
        passes += 1
        excess = _shift_in_turn(cycles, members, slope, steps, rise)
        if not excess > aim or passes == most_passes or stop_flag[0]:
            break
        # Prices are linear in the steps, so they go on by the same share, but for the bounds.
        for a in range(len(rise)):
            rise[a], last_rise[a] = rise[a] + MOMENTUM * (rise[a] - last_rise[a]), rise[a]
        for c in range(len(cycles)):
            step = steps[c]
            goal = step.length + MOMENTUM * (step.length - step.last_length)
            step.last_length, step.length = step.length, _within_bounds(cycles[c], goal)
            if step.length != goal:
                _reprice(cycles[c], members, slope, step.length - goal, rise)
    return passes


@kernel
def _shift_in_turn(
    cycles: Records[Cycle], members: Indices, slope: Floats, steps: Records[Step], rise: Floats
) -> float:
    """One pass. Returns what drivers stood to save."""
    excess = 0.0
    for c in range(len(cycles)):
        cycle, step = cycles[c], steps[c]
        gain = step.gain
        for k in range(cycle.begin, cycle.middle):
            gain -= rise[members[k]]
        for k in range(cycle.middle, cycle.end):
            gain += rise[members[k]]
        room = (cycle.high if gain > 0 else cycle.low) - cycle.moved - step.length
        if gain * room > 0 and step.steepness > 0:
            excess += gain * room
            goal = _within_bounds(cycle, step.length + gain / step.steepness)
            _reprice(cycle, members, slope, goal - step.length, rise)
            step.length = goal
    return excess


@kernel
def _within_bounds(cycle: Cycle, length: float) -> float:
    return min(max(length, cycle.low - cycle.moved), cycle.high - cycle.moved)


@kernel
def _reprice(cycle: Cycle, members: Indices, slope: Floats, shift: float, rise: Floats) -> None:
    for k in range(cycle.begin, cycle.middle):
        rise[members[k]] += shift * slope[members[k]]
    for k in range(cycle.middle, cycle.end):
        rise[members[k]] -= shift * slope[members[k]]


@entry
def _go_along(
    links: Links, cycles: Records[Cycle], members: Indices, steps: Records[Step], zeros: Floats
) -> None:
    """Halve the step until it lowers Beckmann's objective, and take it."""
    change, first_flow, first_price = zeros[0], zeros[1], zeros[2]
    for a in range(len(links)):
        first_flow[a], first_price[a] = links[a].flow, links[a].price
    gain = 0.0  # The fall of the objective along the step, at its start.
    for c in range(len(cycles)):
        cycle, step = cycles[c], steps[c]
        gain += step.length * step.gain
        for k in range(cycle.begin, cycle.end):
            change[members[k]] += step.length if k < cycle.middle else -step.length
    if not 0 < gain < np.inf:
        return
    share = 1.0
    for attempt in range(MOST_TRIES + 1):
        if attempt == MOST_TRIES:
            share = 0.0
        gain_left = gain
        for a in range(len(links)):
            if change[a] != 0:
                set_flow(links[a], first_flow[a] + share * change[a])
                gain_left -= change[a] * (links[a].price - first_price[a])
        if gain_left >= -0.6 * gain:
            break
        share /= 2
    for c in range(len(cycles)):
        cycle = cycles[c]
        cycle.moved = min(max(cycle.moved + share * steps[c].length, cycle.low), cycle.high)
