"""Projects that pay only together, found from the graph and its prices without a solve."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..equilibrium.solver import Equilibrium
from .study import NOTHING, Chosen, Study


def bypasses(study: Study, limit: int) -> Iterator[Chosen]:
    """The sets of at most ``limit`` projects that leave today's network and first return to it."""
    leaving = defaultdict(list)
    for project, tail, head in study.roads:
        leaving[tail].append((project, head))

    def onward(chain: Chosen, nodes: list[int]) -> Iterator[Chosen]:
        for project, head in leaving.get(nodes[-1], ()):
            if len(longer := chain | {project}) <= limit and head not in nodes:
                yield from onward(longer, [*nodes, head]) if head in study.new_nodes else [longer]

    for node in leaving.keys() - study.new_nodes:
        yield from onward(NOTHING, [node])


def series(study: Study, equilibrium: Equilibrium, limit: int) -> list[Chosen]:
    """Sets of projects that save more on one route than they do apart, the greatest excess first.

    The saving is what drivers would gain at the equilibrium's prices. Round ``k`` finds, from
    each origin, the cheapest way to the end of each candidate over ``k`` candidates and any
    open links between them.
    """
    problem, links = study.model.problem, study.model.candidates
    price = problem.price(equilibrium.flow)
    graph, tails, g = problem.graph(price, equilibrium.is_open), problem.tail[links], price[links]
    origins, row = np.unique(problem.origin, return_inverse=True)
    onward = dijkstra(graph, indices=problem.head[links])
    reach = dijkstra(graph.T, indices=tails)[:, origins] + g[:, None]
    least = problem.least_prices(price, equilibrium.is_open) * (1 - study.tolerance)
    chain = {(j, o): frozenset([int(study.project[j])]) for j, o in np.ndindex(reach.shape)}
    fresh, saving = np.isfinite(reach), Counter[Chosen]()
    for _ in range(limit):
        before, longer = reach.copy(), {}
        for j in range(len(g)):
            gain = np.maximum(least - before[j, row] - onward[j, problem.destination], 0)
            gain = np.bincount(row, gain * problem.demand) * fresh[j]
            for o in np.flatnonzero(gain):
                saving[chain[j, o]] += gain[o]
            through = before + onward[:, tails[j], None] + g[j]
            fresh[j] = through.min(axis=0) < before[j] * (1 - study.tolerance)
            for o in np.flatnonzero(fresh[j]):
                last = through[:, o].argmin()
                reach[j, o], longer[j, o] = (
                    through[last, o],
                    chain[last, o] | {int(study.project[j])},
                )
        chain.update(longer)
    excess = {c: saving[c] - sum(saving[frozenset([p])] for p in c) for c in saving}
    return sorted((c for c in excess if excess[c] > 0), key=lambda c: (-excess[c], sorted(c)))
