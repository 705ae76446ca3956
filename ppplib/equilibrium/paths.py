"""Equilibrium by shifting flow between the routes of each pair."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit
from scipy import sparse

from ..columns import Bools, Floats
from .problem import Problem

kernel = njit(cache=True, nogil=True, error_model="numpy")


@kernel
def _load(costs: Any, state: Any, link: int, flow: float) -> None:
    fixed, congestion, capacity, power = costs[link]
    flow = max(flow, 0.0)
    ratio = flow / capacity
    delay = congestion * (ratio * ratio) ** 2 if power == 4 else congestion * ratio**power
    state[0, link], state[1, link] = flow, fixed + delay
    state[2, link] = power * delay / flow if flow > 0 else 0.0


@kernel
def _shift(costs: Any, state: Any, links: Any, sign: Any, base: Any, n: int, most: float) -> float:
    excess = slope = size = 0.0
    for k in range(n):
        base[k] = state[0, links[k]]
        excess -= sign[k] * state[1, links[k]]
        size += state[1, links[k]]
        slope += state[2, links[k]]
    if excess <= 0:
        return 0.0
    low, high, step = 0.0, most, min(most, excess / slope)
    for attempt in range(60):
        left = slope = 0.0
        for k in range(n):
            _load(costs, state, links[k], base[k] + sign[k] * step)
            left -= sign[k] * state[1, links[k]]
            slope += state[2, links[k]]
        if abs(left) <= 0.5 * excess + 1e-15 * size or (left > 0 and step == most) or attempt == 59:
            break
        low, high = (step, high) if left > 0 else (low, step)
        step += left / slope
        if not low < step < high or attempt % 2:
            step = (low + high) / 2
    return step


@kernel
def _balance(costs: Any, state: Any, routes: Any, target: float) -> None:
    first, ends, links, volume = routes
    m = len(costs)
    mark, differ = np.zeros(m, np.int32), np.empty(m, np.int32)
    sign, base = np.empty(m), np.empty(m)
    pairs = np.flatnonzero(first[1:] - first[:-1] > 1)
    for _ in range(100):
        excess = 0.0
        for pair in pairs:
            best, least, paid, total = first[pair], np.inf, 0.0, 0.0
            for r in range(first[pair], first[pair + 1]):
                price = 0.0
                for k in range(ends[r], ends[r + 1]):
                    price += state[1, links[k]]
                paid, total = paid + price * volume[r], total + volume[r]
                if price < least:
                    best, least = r, price
            excess += paid - total * least
            for r in range(first[pair], first[pair + 1]):
                if r == best or volume[r] == 0:
                    continue
                for k in range(ends[r], ends[r + 1]):
                    mark[links[k]] -= 1
                for k in range(ends[best], ends[best + 1]):
                    mark[links[k]] += 1
                n = 0
                for s in (np.int64(r), np.int64(best)):
                    for k in range(ends[s], ends[s + 1]):
                        if mark[links[k]]:
                            differ[n], sign[n] = links[k], mark[links[k]]
                            mark[links[k]] = 0
                            n += 1
                step = _shift(costs, state, differ, sign, base, n, volume[r])
                volume[r] -= step
                volume[best] += step
        if excess <= target:
            break


@kernel
def _extend(graph: Any, trips: Any, costs: Any, is_open: Any, state: Any, routes: Any) -> Any:
    out, order, tail, head = graph
    origin, destination, demand = trips
    first, ends, links, volume = routes
    n, pairs = len(out) - 1, len(origin)
    new_first, new_ends = np.zeros(pairs + 1, np.int64), np.zeros(len(volume) + pairs + 1, np.int64)
    new_links, new_volume = np.empty(len(links) + n, np.int32), np.empty(len(volume) + pairs)
    distance, via = np.empty(n), np.empty(n, np.int32)
    queue, queued = np.empty(n + 1, np.int32), np.zeros(n, np.bool_)
    count, used, least = 0, 0, 0.0
    for pair in range(pairs):
        if pair == 0 or origin[pair] != origin[pair - 1]:
            distance[:] = np.inf
            distance[origin[pair]], queue[0], front, back = 0, origin[pair], 0, 1
            while front != back:
                node, front = queue[front], (front + 1) % (n + 1)
                queued[node] = False
                for link in order[out[node] : out[node + 1]]:
                    to, price = head[link], distance[node] + state[1, link]
                    if price < distance[to] and is_open[link]:
                        distance[to], via[to] = price, link
                        if not queued[to]:
                            queue[back], queued[to], back = to, True, (back + 1) % (n + 1)
        while used + ends[first[pair + 1]] - ends[first[pair]] + n > len(new_links):
            new_links = np.concatenate((new_links, new_links))
        cheapest, loose, best = np.inf, demand[pair], -1
        for r in range(first[pair], first[pair + 1]):
            price = 0.0
            for k in range(ends[r], ends[r + 1]):
                price += state[1, links[k]] if is_open[links[k]] else np.inf
            if volume[r] > 0 and price < np.inf:
                for k in range(ends[r], ends[r + 1]):
                    new_links[used] = links[k]
                    used += 1
                if price < cheapest:
                    cheapest, best = price, count
                new_volume[count], new_ends[count + 1] = volume[r], used
                count, loose = count + 1, loose - volume[r]
        node = destination[pair]
        least += demand[pair] * distance[node]
        if distance[node] < cheapest:
            while node != origin[pair]:
                new_links[used], node, used = via[node], tail[via[node]], used + 1
            begin = new_ends[count]
            new_links[begin:used] = new_links[begin:used][::-1].copy()
            new_volume[count], new_ends[count + 1], best = 0.0, used, count
            count += 1
        if loose > 1e-13 * demand[pair] and best >= 0:
            new_volume[best] += loose
        new_first[pair + 1] = count
    return (new_first, new_ends[: count + 1], new_links[:used], new_volume[:count]), least


@kernel
def _reload(costs: Any, state: Any, routes: Any) -> float:
    _, ends, links, volume = routes
    flow, paid = np.zeros(len(costs)), 0.0
    for r in range(len(volume)):
        for k in range(ends[r], ends[r + 1]):
            flow[links[k]] += volume[r]
    for link in range(len(costs)):
        _load(costs, state, link, flow[link])
        paid += flow[link] * state[1, link]
    return paid


@dataclass(frozen=True, eq=False)
class Routes:
    """Link flows, their relative gap, and the routes that carry them."""

    flow: Floats
    relative_gap: float
    table: Any
    origin: Any

    def by_origin(self) -> sparse.csr_array:
        first, ends, links, volume = self.table
        row = np.repeat(np.unique(self.origin, return_inverse=True)[1], np.diff(first))
        places = np.repeat(row, np.diff(ends)), links
        shape = row[-1] + 1, len(self.flow)
        return sparse.csr_array((np.repeat(volume, np.diff(ends)), places), shape=shape)


class PathSolver:
    def __init__(self, problem: Problem) -> None:
        p = self.problem = problem
        order = np.argsort(p.tail, kind="stable")
        out = np.searchsorted(p.tail[order], np.arange(p.node_count + 1))
        self.graph = out, order, p.tail, p.head
        self.costs = np.column_stack([p.fixed, p.congestion, p.capacity, p.power]).astype(float)
        self.solve(p.is_open, 1.0)

    def solve(self, is_open: Bools, gap: float, start: Routes | None = None) -> Routes:
        p, costs, state = self.problem, self.costs, np.zeros((3, len(self.costs)))
        trips, none = (p.origin, p.destination, p.demand), np.zeros(len(p.origin) + 1, np.int64)
        table = start.table if start else (none, none[:1], np.zeros(0, np.int32), np.zeros(0))
        _reload(costs, state, table)
        table, _ = _extend(self.graph, trips, costs, is_open, state, table)
        paid = _reload(costs, state, table)
        _balance(costs, state, table, 1e-3 * paid)
        for attempt in range(1000):
            paid = _reload(costs, state, table)
            extended, least = _extend(self.graph, trips, costs, is_open, state, table)
            reached = 1 - least / paid if paid else 0.0
            if abs(reached) <= gap or attempt == 999:
                break
            table = extended
            _balance(costs, state, table, 0.02 * (paid - least))
        return Routes(state[0], reached, table, p.origin)
