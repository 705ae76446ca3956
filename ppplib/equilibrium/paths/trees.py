"""Shortest-path trees, repaired from the last round's rather than grown anew.

A tree is ``via``, the link by which each node is reached, and ``order``, its nodes with parents
before children. Near equilibrium few nodes change their parent, so a repair is nearly one pass.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .links import INDEX, NONE, kernel


@kernel
def workspace(nodes: int) -> Any:
    """Each node's distance, the signature of its route, and scratch."""
    scratch = np.empty(nodes + 1, INDEX), np.empty(nodes, INDEX), np.zeros(nodes, np.bool_)
    return np.empty(nodes), np.zeros(nodes, np.uint64), scratch


@kernel
def update_tree(graph: Any, price: Any, origin: int, via: Any, order: Any, work: Any) -> None:
    """Make the tree a shortest one at these prices. One that is not the origin's is replaced."""
    first_out, out, tail, head, mark = graph
    distance, signature, (queue, _, flagged) = work
    changed = 0
    if order[0] != origin:
        for node in range(len(via)):
            via[node], order[node], distance[node] = NONE, node, np.inf
        order[0], order[origin] = origin, 0
        distance[origin], queue[0], changed = 0.0, origin, 1
    else:
        for node in order:
            link = via[node]
            if link == NONE:
                distance[node], signature[node] = 0.0 if node == origin else np.inf, 0
            else:
                distance[node] = distance[tail[link]] + price[link]
                signature[node] = signature[tail[link]] + mark[link]
        for a in range(len(tail)):
            through = distance[tail[a]] + price[a]
            if through < distance[head[a]]:
                distance[head[a]], via[head[a]] = through, a
                changed += not flagged[head[a]]
                flagged[head[a]] = True
        if not changed:
            return
        # In the old order, a change reaches a whole subtree in one pass.
        for node in order:
            if flagged[node]:
                flagged[node] = False
                for k in range(first_out[node], first_out[node + 1]):
                    link = out[k]
                    through = distance[node] + price[link]
                    if through < distance[head[link]]:
                        distance[head[link]], via[head[link]] = through, link
                        flagged[head[link]] = True
        changed = 0
        for node in order:
            queue[changed] = node
            changed += flagged[node]
    _correct(graph, price, via, work, changed)
    _reorder(graph, via, order, work)


@kernel
def _correct(graph: Any, price: Any, via: Any, work: Any, back: int) -> None:
    """Label correcting from the queued nodes. A small label goes to the front."""
    first_out, out, _, head, _ = graph
    distance, _, (queue, _, queued) = work
    front, last = 0, len(via)
    while front != back:
        node = queue[front]
        front = front + 1 if front < last else 0
        queued[node], here = False, distance[node]
        for k in range(first_out[node], first_out[node + 1]):
            link = out[k]
            to, through = head[link], here + price[link]
            if through < distance[to]:
                distance[to], via[to] = through, link
                if queued[to] or first_out[to] == first_out[to + 1]:
                    continue
                queued[to] = True
                if front != back and through < distance[queue[front]]:
                    front = front - 1 if front else last
                    queue[front] = to
                else:
                    queue[back] = to
                    back = back + 1 if back < last else 0


@kernel
def _reorder(graph: Any, via: Any, order: Any, work: Any) -> None:
    """Put parents before children again, and sign each node's route."""
    _, _, tail, _, mark = graph
    _, signature, (stack, old, placed) = work
    for k in range(len(order)):
        old[k] = order[k]
    count = 0
    for node in old:
        depth = 0
        while not placed[node]:
            placed[node] = True
            if via[node] == NONE:
                order[count], signature[node] = node, 0
                count += 1
            else:
                stack[depth], node = node, tail[via[node]]
                depth += 1
        for k in range(depth - 1, -1, -1):
            child = stack[k]
            order[count], signature[child] = child, signature[node] + mark[via[child]]
            count, node = count + 1, child
    placed[:] = False
