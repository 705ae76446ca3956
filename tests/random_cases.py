"""Seeded random cases, and plain ways to vary and solve them."""

from dataclasses import replace

import numpy as np

from ppplib import Candidates, Case, Demand, Network
from ppplib.equilibrium.formulate import formulate
from ppplib.equilibrium.paths import PathSolver


def random_case(seed):
    """A case with all the awkward kinds of link."""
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


def small_case(seed, roads=2):
    """A two-way ring with chords, whose times all rise with flow."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(4, 8))

    def pairs(count):
        return np.array([rng.choice(nodes, 2, replace=False) for _ in range(count)]).T

    ring = np.array([np.arange(nodes), np.roll(np.arange(nodes), 1)])
    tail, head = np.hstack([ring, ring[::-1], pairs(3)])
    links, draw = len(tail), rng.uniform
    network = Network(
        from_node=tail,
        to_node=head,
        free_flow_time=draw(2, 12, links),
        capacity=draw(10, 40, links),
        alpha=rng.choice([0.15, 0.5, 1], links),
        beta=rng.choice([1, 2, 4], links),
        toll=draw(0, 4, links) * (rng.random(links) < 0.2),
        length=draw(1, 5, links),
    )
    origin, destination = pairs(5)
    demand = Demand(origin=origin, destination=destination, volume=draw(10, 60, 5))
    tail, head = pairs(roads)
    candidates = Candidates(
        from_node=tail,
        to_node=head,
        free_flow_time=draw(1, 5, roads),
        unit_cost=rng.uniform(0.2, 1.5, roads),
        beta=rng.choice([1, 2, 4], roads),
        length=draw(1, 5, roads),
    )
    prices = {"value_of_time": rng.choice([0.5, 1, 3]), "distance_cost": rng.choice([0, 0.2])}
    return Case(network, demand, candidates, **prices)


def in_other_units(case, money, time, flow):
    """The same case, with each amount of money, time and flow multiplied by its factor."""
    old, new = case.network, case.candidates
    return replace(
        case,
        network=replace(
            old,
            free_flow_time=old.free_flow_time * time,
            capacity=old.capacity * flow,
            toll=old.toll * money,
        ),
        demand=replace(case.demand, volume=case.demand.volume * flow),
        candidates=replace(
            new, free_flow_time=new.free_flow_time * time, unit_cost=new.unit_cost * money
        ),
        value_of_time=case.value_of_time * money / time,
        distance_cost=case.distance_cost * money,
    )


def cost_of_prices(case):
    """Z as a function of the rise in each candidate's price, with all of them built."""
    model = formulate(case)
    is_open = model.open_links(np.ones(len(case.candidates), dtype=bool))

    def system_cost(rise):
        fixed = model.problem.fixed.copy()
        fixed[model.candidates] += rise
        problem = replace(model.problem, fixed=fixed)
        flow = PathSolver(problem).solve(is_open, 1e-14, None).flow
        return flow @ problem.price(flow) - flow[model.existing] @ case.network.toll

    return system_cost
