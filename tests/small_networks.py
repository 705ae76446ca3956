"""Seeded small cases, and plain ways to solve them, for checking the market's searches."""

from dataclasses import replace

import numpy as np

from ppplib import Candidates, Case, Demand, Network
from ppplib.equilibrium.formulate import formulate
from ppplib.equilibrium.paths import PathSolver


def random_case(seed, roads=2, whole_numbers=False):
    """A two-way ring with chords. Whole numbers and constant times make ties common."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(4, 8))

    def pairs(count):
        return np.array([rng.choice(nodes, 2, replace=False) for _ in range(count)]).T

    ring = np.array([np.arange(nodes), np.roll(np.arange(nodes), 1)])
    tail, head = np.hstack([ring, ring[::-1], pairs(3)])
    links, draw = len(tail), rng.integers if whole_numbers else rng.uniform
    network = Network(
        from_node=tail,
        to_node=head,
        free_flow_time=draw(2, 12, links),
        capacity=draw(10, 40, links),
        alpha=rng.choice([0, 0.15, 0.5, 1] if whole_numbers else [0.15, 0.5, 1], links),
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
