r"""The network with short cuts added, so that no search for a cheapest route needs a queue.

Remove the nodes one by one. Whenever a node goes, join each two of its remaining neighbours by an
*arc*, which stands for the way through that node. Number the nodes in the order of their removal.
Every cheapest route is then a chain of arcs that first climbs to higher numbers, and then descends.

This is Gaussian elimination with :math:`(\min, +)` in the place of :math:`(+, \times)`. So the
order that keeps a matrix's factors sparse keeps the arcs few: about five for each link of a city.
Which arcs there are depends on the graph alone. ``sweeps`` gives them their prices.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ....model.columns import Bools, Ints
from ..kernels import INDEX, NONE, Indices


class Hierarchy(NamedTuple):
    """Nodes have their new numbers. The edges of node ``i`` are ``first_edge[i:i + 2]``, a range.

    Edge ``e`` is two arcs: ``2 * e`` climbs to its ``upper`` node, and ``2 * e + 1`` descends.
    """

    first_edge: Indices
    upper: Indices  # By edge. It rises among the edges of one node.
    arc_tail: Indices  # By arc, the node that it leaves.
    arc_of_link: Indices  # NONE for a link that ends where it starts.
    is_passable: Bools  # By node, whether links both enter and leave it.


def hierarchy_of(node_count: int, tail: Ints, head: Ints) -> tuple[Hierarchy, Indices]:
    """The hierarchy, and each node's number in it. A study asks for one graph's again and again."""
    return _remembered(node_count, np.array([tail, head], np.int32).tobytes())


@lru_cache(maxsize=4)
def _remembered(node_count: int, ends: bytes) -> tuple[Hierarchy, Indices]:
    tail, head = np.frombuffer(ends, np.int32).reshape(2, -1)
    is_passable = np.isin(np.arange(node_count), np.intersect1d(tail, head))
    number = _numbers(is_passable, tail, head)
    is_passable, tail, head = is_passable[np.argsort(number)], number[tail], number[head]
    low, high = np.minimum(tail, head), np.maximum(tail, head)

    neighbours = _higher_neighbours(is_passable, low, high)
    counts = [len(nodes) for nodes in neighbours]
    lower = np.repeat(np.arange(node_count, dtype=np.int64), counts)
    upper = np.fromiter(chain.from_iterable(neighbours), np.int64, len(lower))
    edge = np.searchsorted(lower * node_count + upper, low.astype(np.int64) * node_count + high)
    hierarchy = Hierarchy(
        first_edge=np.cumsum([0, *counts]).astype(INDEX),
        upper=upper.astype(INDEX),
        arc_tail=np.column_stack([lower, upper]).ravel().astype(INDEX),
        arc_of_link=np.where(tail == head, NONE, 2 * edge + (tail > head)).astype(INDEX),
        is_passable=is_passable,
    )
    return hierarchy, number.astype(INDEX)


def _numbers(is_passable: Bools, tail: Ints, head: Ints) -> Ints:
    """The order of removal. Nodes that no route can pass go first, since they need no arcs.

    The rest follow SuperLU's order of minimum degree, for a matrix with the graph's pattern.
    """
    count = len(is_passable)
    inner = is_passable[tail] & is_passable[head]
    links = sparse.csc_array((np.ones(inner.sum()), (tail[inner], head[inner])), (count, count))
    links = links + links.T
    matrix = sparse.csc_array(sparse.diags_array(1 + links.sum(axis=0)) - links)
    options = {"SymmetricMode": True}
    place = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).perm_c
    return np.argsort(np.lexsort((place, is_passable))).astype(np.int32)


def _higher_neighbours(is_passable: Bools, low: Ints, high: Ints) -> list[list[int]]:
    """Each node's neighbours when it is removed, in rising order."""
    joined: list[set[int]] = [set() for _ in is_passable]
    for node, other in zip(low.tolist(), high.tolist(), strict=True):
        if node != other:
            joined[node].add(other)
    neighbours = []
    for others, can_pass in zip(joined, is_passable.tolist(), strict=True):
        rising = sorted(others)
        neighbours.append(rising)
        if can_pass and rising:  # The lowest joins the rest, and will in turn join them all up.
            joined[rising[0]].update(rising[1:])
    return neighbours
