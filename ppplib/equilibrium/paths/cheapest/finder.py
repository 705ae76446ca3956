"""Adds each pair's cheapest route to the known ones.

The blocks of origins are searched apart, so threads can share that work. Their findings are merged
in a fixed order, so the answer is the same for any number of threads.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....model.columns import Bools, Floats, Ints
from ...problem import Problem
from ..kernels import INDEX, NO_ROOM, NONE, Indices, Map, Records, Signatures
from ..routes import ROUTE, KnownRoutes, Route, append_routes, with_room
from .hierarchy import hierarchy_of
from .offers import offer_routes
from .sweeps import ARC, mark_climb, new_table, price_arcs, sweep

# A block has so many origins that its table stays in the processor's cache, and at least 32.
TABLE_CELLS, FEWEST_ORIGINS = 2**15, 32
LINKS_FOR_A_PAIR = 64  # A first guess at the room that new routes need.


class Layer(NamedTuple):
    """One class of drivers. See ``drivers``."""

    pairs: range
    meter: Indices  # By road, the link that charges the class, or NONE. Empty with one class.
    mark: Signatures  # By road, the sum of its mark and its meter's.


class Block(NamedTuple):
    """Some origins of one class, with their pairs and the nodes that their sweeps visit."""

    layer: int
    pairs: range
    column: Indices  # By pair, the place of its origin among the origins.
    destination: Indices  # By pair.
    origins: Indices
    climb: Indices  # The nodes above the origins, in rising order.
    descent: Indices  # The nodes above the destinations, in falling order.


class Offer(NamedTuple):
    """The known routes with each pair's cheapest among them."""

    known: KnownRoutes
    least_paid: float  # What drivers would pay if all took their cheapest routes.
    least: Floats  # By pair, the price of that route.


class RouteFinder:
    """Searches the graph of ``roads``, between the nodes ``start`` and ``end`` of each pair."""

    def __init__(
        self, roads: Problem, start: Ints, end: Ints, demand: Floats, layers: list[Layer]
    ) -> None:
        self.graph, number = hierarchy_of(roads.node_count, roads.tail, roads.head)
        self.layers, self.demand = layers, demand.astype(float)
        self.blocks = [
            block
            for k in range(len(layers))
            for block in self._blocks(k, number[start], number[end])
        ]
        self.size = len(roads.tail) * sum(len(block.origins) for block in self.blocks)

    def _blocks(self, layer: int, start: Indices, end: Indices) -> Iterator[Block]:
        """Each origin's pairs follow each other."""
        pairs = self.layers[layer].pairs
        is_first = np.diff(start[pairs.start : pairs.stop], prepend=NONE) != 0
        firsts = np.append(pairs.start + np.flatnonzero(is_first), pairs.stop)
        width = max(TABLE_CELLS // len(self.graph.is_passable) // 8 * 8, FEWEST_ORIGINS)
        for first in range(0, len(firsts) - 1, width):
            own = firsts[first : first + width + 1]
            origins, destination = start[own[:-1]], end[own[0] : own[-1]]
            yield Block(
                layer=layer,
                pairs=range(own[0], own[-1]),
                column=np.repeat(np.arange(len(origins), dtype=INDEX), np.diff(own)),
                destination=destination,
                origins=origins,
                climb=self._above(origins),
                descent=self._above(destination)[::-1].copy(),
            )

    def _above(self, nodes: Indices) -> Indices:
        is_reached = np.zeros(len(self.graph.is_passable), bool)
        is_reached[nodes] = True
        mark_climb(self.graph.first_edge, self.graph.upper, is_reached)
        return np.flatnonzero(is_reached).astype(INDEX)


class Search:
    """One round's search. ``offer_routes`` says what becomes of ``unplaced`` and ``tolerance``."""

    def __init__(
        self,
        finder: RouteFinder,
        known: KnownRoutes,
        price: Floats,
        is_open: Bools,
        unplaced: Floats,
        tolerance: float,
    ) -> None:
        self.finder, self.known, self.price, self.tolerance = finder, known, price, tolerance
        self.least = np.empty(len(unplaced))
        self.trips = finder.demand, unplaced, self.least
        self.arcs = [np.empty(len(finder.graph.arc_tail), ARC) for _ in finder.layers]
        for layer, arcs in zip(finder.layers, self.arcs, strict=True):
            price_arcs(tuple(finder.graph), price, is_open, layer.meter, layer.mark, arcs)

    def offer(self, threads: Map | None, stop_flag: Bools) -> Offer | None:
        """None after a stop. The known routes' pool may be written, but only past what is used."""
        blocks = self.finder.blocks
        routes = np.empty(len(self.known.routes) + len(self.least), ROUTE)
        pool, used = self.known.pool, self.known.used
        if used == 0:
            pool = np.empty(LINKS_FOR_A_PAIR * len(self.least), INDEX)
        count, least_paid = 0, 0.0
        findings = threads(self._search_apart, blocks) if threads else None
        for block in blocks:
            if stop_flag[0]:
                return None
            if findings is None:
                pool, (written, links, paid) = self._search(block, routes[count:], pool, used, 0)
            else:
                own_routes, own_links, paid = next(findings)
                written, links = len(own_routes), len(own_links)
                pool = with_room(pool, used, links)
                append_routes(own_routes, own_links, self.known.used, routes[count:], pool, used)
            count, used, least_paid = count + written, used + links, least_paid + paid
        return Offer(
            KnownRoutes(routes[:count], pool, used, self.known.tidy or used), least_paid, self.least
        )

    def _search_apart(self, block: Block) -> tuple[Records[Route], Indices, float]:
        """The block's routes, their new links, and its least payment. Other threads do the same.

        The new links are numbered as if they came right after the known ones.
        """
        routes = np.empty(len(self._known_routes(block)) + len(block.pairs), ROUTE)
        pool = np.empty(LINKS_FOR_A_PAIR * len(block.pairs), INDEX)
        pool, (written, links, paid) = self._search(block, routes, pool, 0, self.known.used)
        return routes[:written], pool[:links], paid

    def _search(
        self, block: Block, routes: Records[Route], pool: Indices, used: int, shift: int
    ) -> tuple[Indices, tuple[int, int, float]]:
        """Write to ``routes``, and after the used part of the pool, which grows if it must."""
        graph, layer = self.finder.graph, self.finder.layers[block.layer]
        arcs, node_count = self.arcs[block.layer], len(graph.is_passable)
        table = new_table(node_count, len(block.origins))
        sweep(tuple(graph), arcs, block.origins, block.climb, block.descent, table)

        pairs = block.pairs.start, block.column, block.destination
        roads = arcs, graph.arc_tail, layer.meter, layer.mark
        known = self._known_routes(block), self.known.pool, self.price
        scratch = np.zeros((3, node_count + 1), INDEX)
        while True:
            room = routes, pool[used:], used + shift, scratch
            found = offer_routes(pairs, table, roads, known, self.trips, self.tolerance, room)
            if found[0] != NO_ROOM:
                return pool, found
            pool = with_room(pool, used, len(pool) - used + 2 * node_count)

    def _known_routes(self, block: Block) -> Records[Route]:
        routes = self.known.routes
        if len(self.finder.blocks) == 1:
            return routes
        pair = routes["pair"]
        return routes[bisect_left(pair, block.pairs.start) : bisect_left(pair, block.pairs.stop)]
