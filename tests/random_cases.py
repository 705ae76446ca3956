"""Seeded random cases with all the awkward kinds of link."""

import numpy as np

from ppplib import Candidates, Case, Demand, Network


def random_case(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(5, 10))
    ring = [(node, (node + 1) % size) for node in range(size)]
    chords = [tuple(rng.choice(size, 2, replace=False)) for _ in range(size)]
    links = ring + [(b, a) for a, b in ring] + chords + ring[:2]
    # The zone's free connectors would be a short cut, if routes could pass through it.
    links += [("zone", 0), (0, "zone"), ("zone", 2), (2, "zone")]
    count = len(links)
    time = rng.uniform(1, 10, count) * (rng.random(count) > 0.05)
    time[-4:] = 0
    network = Network(
        from_node=[a for a, _ in links],
        to_node=[b for _, b in links],
        free_flow_time=time,
        capacity=rng.uniform(8, 40, count),
        alpha=rng.choice([0, 0.15, 0.15, 0.6, 1.0], count),
        beta=rng.choice([0, 0.5, 1, 2, 4, 4, 4, 5.5], count),
        toll=rng.uniform(0, 3, count) * (rng.random(count) < 0.2),
        length=rng.uniform(0, 5, count),
        no_through={"zone"},
    )
    pairs = [tuple(rng.choice(size, 2, replace=False)) for _ in range(6)]
    pairs += [("zone", 3), (4, "zone")]
    demand = Demand(
        origin=[a for a, _ in pairs],
        destination=[b for _, b in pairs],
        volume=rng.uniform(5, 60, len(pairs)),
    )
    (start, end), direct = pairs[0], pairs[1:3] + ring[1:2]
    candidates = Candidates(
        from_node=[a for a, _ in direct] + [start, "new"],
        to_node=[b for _, b in direct] + ["new", end],
        free_flow_time=rng.uniform(1, 6, 5),
        unit_cost=rng.uniform(0.1, 2, 5),
        beta=rng.choice([2, 4], 5),
        length=rng.uniform(0, 5, 5),
        id=["a", "b", "c", "in", "out"],
        project=["a", "b", "c", "bypass", "bypass"],
    )
    prices = {"value_of_time": rng.uniform(0.3, 3), "distance_cost": rng.choice([0, 0.2])}
    return Case(network, demand, candidates, max_projects=2, **prices)
