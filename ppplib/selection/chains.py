"""Projects that pay only together, found from the graph and its prices without a solve.

book/cities.md says why the search needs them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..equilibrium.formulate import Model
from ..equilibrium.solver import Equilibrium, least_prices_in
from .sets import Chosen


class Road(NamedTuple):
    """A candidate link: the number of its project, and those of its nodes."""

    project: int
    tail: int
    head: int


class Chains:
    """How the candidates join each other and today's network."""

    def __init__(self, model: Model, project_of_link: list[int]) -> None:
        self.model = model
        problem = model.problem
        tails = problem.tail[model.candidates].tolist()
        heads = problem.head[model.candidates].tolist()
        self.roads = [Road(*road) for road in zip(project_of_link, tails, heads, strict=True)]

        old_nodes = np.concatenate([problem.tail[problem.is_open], problem.head[problem.is_open]])
        self.new_nodes = set(tails + heads).difference(old_nodes.tolist())
        self.could_be_dead_ends = {
            road.project for road in self.roads if self.new_nodes & {road.tail, road.head}
        }
        self.leaving: dict[int, list[int]] = {}  # By node, the rows of its candidates.
        for row, road in enumerate(self.roads):
            self.leaving.setdefault(road.tail, []).append(row)

    def without_dead_ends(self, chosen: Chosen) -> Chosen:
        """The selection without its dead ends, which has the same cost.

        Every trip starts and ends on today's network. So a link is on no route unless built
        links lead to it from that network, and from it back. A project with no other kind of
        link adds no route, and leaves the equilibrium as it is.
        """
        if self.could_be_dead_ends.isdisjoint(chosen):
            return chosen
        built = [road for road in self.roads if road.project in chosen]
        no_way_in, no_way_out = set(self.new_nodes), set(self.new_nodes)
        for _ in built:  # Each pass gets one link further along every chain.
            no_way_in -= {road.head for road in built if road.tail not in no_way_in}
            no_way_out -= {road.tail for road in built if road.head not in no_way_out}
        return frozenset(
            road.project
            for road in built
            if road.tail not in no_way_in and road.head not in no_way_out
        )

    def bypasses(self, limit: int) -> Iterator[Chosen]:
        """Sets of at most ``limit`` projects that leave today's network and first return to it."""
        for way in self.ways(limit):
            yield frozenset(self.roads[row].project for row in way)

    def ways(self, limit: int) -> Iterator[list[int]]:
        """The candidates along each bypass, by their rows."""
        for node in self.leaving.keys() - self.new_nodes:
            yield from self._ways_back([], [node], limit)

    def _ways_back(self, way: list[int], visited: list[int], limit: int) -> Iterator[list[int]]:
        for row in self.leaving.get(visited[-1], []):
            longer, head = [*way, row], self.roads[row].head
            if len({self.roads[link].project for link in longer}) > limit or head in visited:
                continue
            if head in self.new_nodes:
                yield from self._ways_back(longer, [*visited, head], limit)
            else:
                yield longer

    def series(self, today: Equilibrium, limit: int, tolerance: float) -> list[Chosen]:
        """Sets of projects that save more on one route than apart, the greatest excess first."""
        saving = self.savings(today, limit, tolerance)
        excess = {}
        for chain, together in saving.items():
            apart = sum(saving.get(frozenset([project]), 0) for project in chain)
            if together > apart:
                excess[chain] = together - apart
        return sorted(excess, key=lambda chain: (-excess[chain], sorted(chain)))

    def savings(self, today: Equilibrium, limit: int, tolerance: float) -> dict[Chosen, float]:
        """What drivers would gain, at today's prices, from each chain that some of them like best.

        This is Bellman and Ford's method. Round ``k`` finds, from each origin, the cheapest way
        to the end of each candidate over ``k`` candidates and any open links between them.
        """
        problem, candidates = self.model.problem, self.model.candidates
        price = problem.price(today.flow)
        graph = problem.graph(price, today.is_open)
        tails, own_price = problem.tail[candidates], price[candidates]
        origins, pair_counts = np.unique(problem.origin, return_counts=True)
        origin_of_pair = np.repeat(np.arange(len(origins)), pair_counts)
        price_to_beat = least_prices_in(problem, today) * (1 - tolerance)

        # Candidates by nodes: the price from the candidate's end.
        onward = dijkstra(graph, indices=problem.head[candidates])
        # Candidates by origins: the price to the candidate's end, the projects on that way, and
        # whether the last round found it.
        reach = dijkstra(graph.T, indices=tails)[:, origins] + own_price[:, None]
        chain = [[frozenset([road.project])] * len(origins) for road in self.roads]
        is_new = np.isfinite(reach)
        # An origin gains by a chain only if that is a short cut to the chain's own end.
        without_chains = dijkstra(graph.T, indices=problem.head[candidates])[:, origins]

        saving: dict[Chosen, float] = defaultdict(float)
        for _ in range(limit):
            before = reach.copy()
            longer = {}
            for j, road in enumerate(self.roads):
                may_gain = is_new[j] & (before[j] < without_chains[j])
                pairs = np.flatnonzero(np.repeat(may_gain, pair_counts))
                origin, destination = origin_of_pair[pairs], problem.destination[pairs]
                gain = price_to_beat[pairs] - before[j][origin] - onward[j][destination]
                gain = np.bincount(origin, np.maximum(gain, 0) * problem.demand[pairs])
                for o in np.flatnonzero(gain):
                    saving[chain[j][o]] += gain[o]

                via_another = before + onward[:, road.tail, None] + own_price[j]
                is_new[j] = via_another.min(axis=0) < before[j] * (1 - tolerance)
                for o in np.flatnonzero(is_new[j]):
                    previous = via_another[:, o].argmin()
                    reach[j, o] = via_another[previous, o]
                    longer[j, o] = chain[previous][o] | {road.project}
            for (j, o), projects in longer.items():
                chain[j][o] = projects
        return saving
