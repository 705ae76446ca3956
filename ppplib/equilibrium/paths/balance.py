r"""Equilibrium among the known routes.

A trip that is shifted round a cycle gains the price of the links that it leaves, less the price
of those that it joins. That gain is the fall of Beckmann's objective (``book/equilibrium.md``),
and it shrinks with the slopes of all those links. So Newton's step towards a gain of zero is

.. math:: \text{step} = \frac{\sum_\text{left} p_a - \sum_\text{joined} p_a}{\sum_a p_a'}.

The cycles take such steps in turn. Only at the end is each one's flow shared among its routes.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...model.columns import Bools
from .cycles import Cycle, Swap, find_choices
from .kernels import Indices, Records, entry, kernel
from .links import Links, add_flow
from .newton import step_by_gradients, step_with_momentum
from .routes import KnownRoutes, Route

PLAIN_PASSES = 3  # Before the first joint step.
MOMENTUM_PASSES = 40  # At most, in one joint step.
JOINT_STEPS_WITH_MOMENTUM = 2  # After these, conjugate gradients take over.
GRADIENT_ITERATIONS = (20, 60)
MOST_ATTEMPTS = 100  # At one cycle's step.
OVERSHOOT = 1.4  # Overlapping cycles settle sooner if each step goes too far.


def balance(
    links: Links, known: KnownRoutes, enough: float, ideal: float, work: float, stop_flag: Bools
) -> int:
    """Shift flow until drivers could save only ``enough`` among their known routes.

    Go on towards ``ideal`` until ``work`` links have been visited, as that may spare a round.
    Returns how many were visited.
    """
    cycles, members, swaps = find_choices(known, len(links))
    enough = max(enough, ideal)
    shift = partial(_shift_in_turn, links, cycles, members, enough, ideal)
    excess, passes = shift(np.inf, PLAIN_PASSES)
    spare_passes = int(work / (len(members) + len(links)))
    for _ in range(JOINT_STEPS_WITH_MOMENTUM):
        aim, most = enough, MOMENTUM_PASSES
        if excess <= enough:
            aim, most = ideal, min(spare_passes - passes, most)
        if excess <= aim or most <= 0 or stop_flag[0]:
            break
        passes += step_with_momentum(links, cycles, members, aim / 2, most, stop_flag)
        excess, more = shift(excess, 1)
        passes += more
    for iterations in GRADIENT_ITERATIONS:
        if excess <= enough or stop_flag[0]:
            break
        passes += step_by_gradients(links, cycles, members, iterations, stop_flag)
        excess, more = shift(excess, PLAIN_PASSES)
        passes += more
    _share_out(cycles, swaps, known.routes)
    return passes * len(members)


@entry
def _shift_in_turn(
    links: Links,
    cycles: Records[Cycle],
    members: Indices,
    enough: float,
    ideal: float,
    excess: float,
    most_passes: int,
) -> tuple[float, int]:
    """Returns what drivers stood to save in the last pass, and the number of passes.

    ``excess`` is what they stood to save in the pass before these.
    """
    passes = 0
    while passes < most_passes:
        # Skip the cycles that together hold at most a tenth of what this pass aims at.
        negligible = 0.1 * min(max(excess * 0.1, ideal), enough) / max(len(cycles), 1)
        excess = 0.0
        for c in range(len(cycles)):
            excess += _shift(links, cycles[c], members, negligible)
        passes += 1
        if excess <= enough:
            break
    return excess, passes


@kernel
def _shift(links: Links, cycle: Cycle, members: Indices, negligible: float) -> float:
    """Shift flow round one cycle, if that is worth while. Returns what drivers stood to save."""
    gain = slope = 0.0
    for k in range(cycle.begin, cycle.middle):
        gain -= links[members[k]].price
        slope += links[members[k]].slope
    noise = -1e-15 * gain  # A smaller gain may be an error of rounding.
    for k in range(cycle.middle, cycle.end):
        gain += links[members[k]].price
        slope += links[members[k]].slope
    bound = cycle.high if gain > 0 else cycle.low
    excess = gain * (bound - cycle.moved)
    if abs(gain) <= noise:
        return 0.0 * excess  # Not a number if a price has overflowed, so that the passes go on.
    if excess <= negligible:
        return excess
    goal = cycle.moved + OVERSHOOT * gain / slope
    goal = min(goal, bound) if gain > 0 else max(goal, bound)
    _settle(links, cycle, members, goal, bound, gain, noise)
    return excess


@kernel
def _settle(
    links: Links, cycle: Cycle, members: Indices, goal: float, far: float, gain: float, noise: float
) -> None:
    """Bring ``cycle.moved`` to ``goal``, and correct it until at most 0.6 of ``gain`` is left.

    The best place lies between ``near`` and ``far``. Newton's steps and halvings take turns.
    """
    near = cycle.moved
    for attempt in range(MOST_ATTEMPTS):
        step = goal - cycle.moved
        cycle.moved = goal
        gain_left = slope = 0.0
        for k in range(cycle.begin, cycle.end):
            link = links[members[k]]
            sign = 1.0 if k < cycle.middle else -1.0
            add_flow(link, sign * step)
            gain_left -= sign * link.price
            slope += link.slope
        if gain_left * gain > 0:
            near = goal
        else:
            far = goal
        if abs(gain_left) <= 0.6 * abs(gain) + noise or near == far or step == 0:
            return
        goal += gain_left / slope
        if attempt % 2 == 1 or not min(near, far) < goal < max(near, far):
            goal = (near + far) / 2


@entry
def _share_out(cycles: Records[Cycle], swaps: Records[Swap], routes: Records[Route]) -> None:
    """Move the trips between the routes. All of a cycle's swaps give up the same share."""
    for s in range(len(swaps)):
        swap = swaps[s]
        cycle = cycles[swap.cycle]
        gainer, loser = routes[swap.gainer], routes[swap.loser]
        if cycle.moved > 0:
            step = min(swap.may_lose * (cycle.moved / cycle.high), loser.volume)
        elif cycle.moved < 0:
            step = -min(swap.may_return * (cycle.moved / cycle.low), gainer.volume)
        else:
            continue
        gainer.volume += step
        loser.volume -= step
