"""The routes in use: records sorted by pair, whose links lie in one flat pool.

A route's signature is the sum of its links' random 64-bit marks. It tells at once whether a
tree's route is known. A clash could only slow a solve, since the gap does not rest on it.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .links import INDEX, NONE, kernel, set_flow
from .trees import update_tree, workspace

ROUTE = np.dtype(
    [("volume", float), ("signature", np.uint64), ("begin", np.int64)]
    + [("size", INDEX), ("pair", INDEX)]
)


@kernel
def carry_over(routes: Any, pool: Any, is_open: Any, demand: Any) -> Any:
    """A copy of the routes that are still open, and each pair's trips that have lost theirs."""
    kept, new_pool = np.empty_like(routes), np.empty(len(pool) + len(pool) // 2, INDEX)
    unplaced = np.zeros(len(demand)) if len(routes) else demand.copy()
    count = used = 0
    for r in range(len(routes)):
        route, passable = routes[r], True
        for k in range(route.size):
            new_pool[used + k] = link = pool[route.begin + k]
            passable &= is_open[link]
        if passable and route.volume > 0:
            kept[count] = route
            kept[count].begin = used
            count, used = count + 1, used + route.size
        else:
            unplaced[route.pair] += route.volume
    return kept[:count], new_pool, used, unplaced


@kernel
def load(links: Any, routes: Any, pool: Any) -> float:
    """Sum the link flows afresh, so that no rounding builds up. Returns what drivers pay."""
    flow, paid = np.zeros(len(links)), 0.0
    for r in range(len(routes)):
        volume, begin = routes[r].volume, np.uint64(routes[r].begin)
        for k in range(begin, begin + routes[r].size):
            flow[pool[k]] += volume
    for a in range(len(links)):
        set_flow(links[a], flow[a])
        paid += flow[a] * links[a].price
    return paid


@kernel
def add_cheapest(
    graph: Any, trips: Any, price: Any, trees: Any, routes: Any, pool: Any, used: int, unplaced: Any
) -> Any:
    """Give each pair its cheapest route and its unplaced trips, and drop its empty routes.

    Also returns what drivers would pay on those cheapest routes.
    """
    first_pair, origins, destination, demand = trips
    tail, nodes = graph[2], trees.shape[2]
    new = np.empty(len(routes) + len(demand), ROUTE)
    work = workspace(nodes)
    distance, signature, _ = work
    r, count, least = 0, 0, 0.0
    for row in range(len(origins)):
        via, order = trees[row % len(trees), 0], trees[row % len(trees), 1]
        update_tree(graph, price, origins[row], via, order, work)
        subtotal = 0.0
        for pair in range(first_pair[row], first_pair[row + 1]):
            node, best = destination[pair], -1
            subtotal += demand[pair] * distance[node]
            while r < len(routes) and routes[r].pair == pair:
                if routes[r].signature == signature[node]:
                    best = count
                if routes[r].volume > 0 or best == count:
                    new[count] = routes[r]
                    count += 1
                r += 1
            if best < 0:
                if used + nodes > len(pool):
                    pool = np.concatenate((pool, np.empty(len(pool) + nodes, INDEX)))
                best, count, route = count, count + 1, new[count]
                route.volume, route.signature = 0.0, signature[node]
                route.pair, route.begin = pair, used
                while via[node] != NONE:
                    pool[used], node, used = via[node], tail[via[node]], used + 1
                route.size = used - route.begin
            new[best].volume += unplaced[pair]
        least += subtotal
    return new[:count], pool, used, least
