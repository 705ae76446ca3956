"""Cheapest routes from many origins at once, by one sweep up the ``hierarchy`` and one down.

The sweeps try the same arcs in the same order for every origin. So a *block* of origins shares
them, each in its own column of a table, and the processor handles several columns in one step.
"""

from __future__ import annotations

import numpy as np

from ....model.columns import Bools, Floats
from ..kernels import (
    NONE,
    Indices,
    Records,
    Signatures,
    UInt32,
    UInt64,
    entry,
    kernel,
    record_dtype,
)
from .hierarchy import Hierarchy

NO_ARC = -1.0


class Arc:
    """The cheapest way between two nodes through lower ones: a link, or two arcs in a row."""

    price: float
    signature: UInt64  # The sum of its links' marks.
    first: UInt32  # NONE for a link.
    last: UInt32  # The second arc, or the link.


ARC = record_dtype(Arc)


def new_table(node_count: int, origin_count: int) -> tuple[Floats, Floats, Signatures]:
    """By node and origin: the cheapest route's price, its last arc, and its signature.

    The arc is a float, so that it is as wide as a price. The origin itself has NO_ARC.
    """
    shape = node_count, (origin_count + 7) // 8 * 8  # Eight columns go in one step.
    return np.empty(shape), np.empty(shape), np.empty(shape, np.uint64)


@entry
def price_arcs(
    graph_fields: tuple[np.ndarray, ...],
    price: Floats,
    is_open: Bools,
    meter: Indices,
    mark: Signatures,
    arcs: Records[Arc],
) -> None:
    """Fill in the arcs for one class of drivers, from the links' prices and marks."""
    graph = Hierarchy(*graph_fields)
    first_edge, upper = graph.first_edge, graph.upper
    for k in range(len(arcs)):
        arcs[k].price = np.inf
    for link in range(len(mark)):
        if not is_open[link] or graph.arc_of_link[link] == NONE:
            continue
        arc, whole_price = arcs[graph.arc_of_link[link]], price[link]
        if len(meter) > 0 and meter[link] != NONE:
            whole_price += price[meter[link]]
        if whole_price < arc.price:
            arc.price, arc.signature, arc.first, arc.last = whole_price, mark[link], NONE, link
    for node in range(len(first_edge) - 1):
        if not graph.is_passable[node]:
            continue
        for near in range(first_edge[node], first_edge[node + 1]):
            # It will be the edge between two neighbours. Numba needs it to be signed throughout.
            across = int(np.int64(first_edge[upper[near]]))
            for far in range(near + 1, first_edge[node + 1]):
                while upper[across] != upper[far]:
                    across += 1
                _try_way(arcs, 2 * across, 2 * near + 1, 2 * far)
                _try_way(arcs, 2 * across + 1, 2 * far + 1, 2 * near)


@kernel
def _try_way(arcs: Records[Arc], whole: int, first: int, last: int) -> None:
    arc, price = arcs[whole], arcs[first].price + arcs[last].price
    if price < arc.price:
        arc.price, arc.first, arc.last = price, first, last
        arc.signature = arcs[first].signature + arcs[last].signature


@entry
def mark_climb(first_edge: Indices, upper: Indices, is_reached: Bools) -> None:
    """Mark all nodes to which edges climb from those that are marked."""
    for node in range(len(is_reached)):
        if is_reached[node]:
            for edge in range(first_edge[node], first_edge[node + 1]):
                is_reached[upper[edge]] = True


@entry
def sweep(
    graph_fields: tuple[np.ndarray, ...],
    arcs: Records[Arc],
    origins: Indices,
    climb: Indices,
    descent: Indices,
    table: tuple[Floats, Floats, Signatures],
) -> None:
    """Fill the table's rows for the nodes of the climb and of the descent."""
    graph = Hierarchy(*graph_fields)
    first_edge, upper = graph.first_edge, graph.upper
    distance, via, signature = table
    for nodes in climb, descent:
        for node in nodes:
            for column in range(distance.shape[1]):
                distance[node, column] = np.inf
                via[node, column] = NO_ARC
    for column in range(len(origins)):
        distance[origins[column], column] = 0.0
    for node in climb:
        _sign(graph.arc_tail, arcs, via, signature, node)
        for edge in range(first_edge[node], first_edge[node + 1]):
            _try_arc(distance, via, node, upper[edge], 2 * edge, arcs[2 * edge].price)
    for node in descent:
        for edge in range(first_edge[node], first_edge[node + 1]):
            _try_arc(distance, via, upper[edge], node, 2 * edge + 1, arcs[2 * edge + 1].price)
        _sign(graph.arc_tail, arcs, via, signature, node)


@kernel
def _try_arc(distance: Floats, via: Floats, tail: int, head: int, arc: int, price: float) -> None:
    """Let each origin reach ``head`` by this arc, if that is cheaper.

    Adding 0.0 keeps the compiler from storing only what changed, which is three times slower.
    """
    if price == np.inf:
        return
    for column in range(distance.shape[1]):
        old, old_arc = distance[head, column], via[head, column]
        new = distance[tail, column] + price
        distance[head, column] = (new if new < old else old) + 0.0
        via[head, column] = (float(arc) if new < old else old_arc) + 0.0


@kernel
def _sign(tail: Indices, arcs: Records[Arc], via: Floats, signature: Signatures, node: int) -> None:
    for column in range(via.shape[1]):
        if via[node, column] == NO_ARC:
            signature[node, column] = 0
        else:
            arc = np.uint32(via[node, column])
            signature[node, column] = signature[tail[arc], column] + arcs[arc].signature
