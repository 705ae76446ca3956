r"""A bound on the system cost from one pass of shortest paths, for when there is no time to solve.

It is the bound of :mod:`cutter` with no weight, and with every candidate open. Its prices are
those that drivers pay today, less the tolls that are transfers. See book/hull.md.
"""

from __future__ import annotations

import numpy as np

from ...equilibrium.formulate import Model
from ...model.columns import Bools, Floats


def tangent_floor(model: Model, flow: Floats, is_open: Bools) -> float:
    """A system cost that no traffic on the open links undercuts. Any ``flow`` will do."""
    social = model.marginal_cost_problem()
    price = social.fixed + model.problem.price(flow) - model.problem.fixed
    paid = float(social.demand @ social.least_prices(price, is_open))

    # No route gets cheaper if a link's price falls to that of the cheapest with the same ends.
    links = np.flatnonzero(is_open & (social.congestion > 0))
    ends = social.tail.astype(np.int64) * social.node_count + social.head
    _, pair_of_link = np.unique(ends, return_inverse=True)
    cheapest = np.full(len(ends), np.inf)
    np.minimum.at(cheapest, pair_of_link[is_open], price[is_open])
    delay = np.maximum(cheapest[pair_of_link[links]] - social.fixed[links], 0)

    # A link earns most over its cost at the flow whose marginal cost is its price.
    power = social.power[links]
    best_flow = social.capacity[links] * (delay / social.congestion[links]) ** (1 / power)
    return paid - float(np.sum(best_flow * delay * power / (power + 1)))
