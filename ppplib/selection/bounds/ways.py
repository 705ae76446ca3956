r"""The ways that candidates open between today's nodes, and what drivers could save on them.

A way is one candidate link, or several in a row through new nodes. Every route consists of today's
links and of ways. Hold the prices fixed, and let :math:`d` be the distances on the open links. Way
:math:`j` runs from :math:`t` to :math:`h` at the price :math:`c`. For a trip from :math:`o` it cuts

.. math:: r_{oj} = \max(0, d(o, h) - d(o, t) - c)

off the distance to :math:`h`. Along a route these differences telescope, so the route saves at most
the sum of its ways' :math:`r`. Nor does it save more than the best route over any one of its ways,
:math:`G_j`. So it saves at most the sum of :math:`\min(r_j, G_j)`, even with roads in series.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...equilibrium.formulate import Model
from ...equilibrium.watch import Watch
from ...model.columns import Bools, Floats, Ints
from ..sets import Branch

MOST_WAYS = 300  # The work of a cut grows with the cube of their number.
PAIRS_AT_ONCE, SUMS_AT_ONCE = 20_000, 200_000  # They bound the memory, and the wait for a stop.
ROUNDING = 1e-13  # Two sums of the same prices may differ by this share.


class Ways:
    """``paths`` lists each way's candidates, by their rows."""

    def __init__(self, model: Model, paths: Sequence[list[int]], project_of_link: Ints) -> None:
        problem = self.problem = model.problem
        self.projects = [frozenset(project_of_link[path].tolist()) for path in paths]
        links = [np.array(path) + model.candidates.start for path in paths]
        self.tail = np.array([problem.tail[path[0]] for path in links], int)
        self.head = np.array([problem.head[path[-1]] for path in links], int)
        uses = sparse.lil_array((len(links), len(problem.tail)))
        for way, path in enumerate(links):
            uses[way, path] = 1
        self.uses = uses.tocsr()  # Ways by links.

        self.destinations, self.column = np.unique(problem.destination, return_inverse=True)
        self.parts = []  # Some of the pairs, their origins, and each pair's place among those.
        for first in range(0, len(problem.demand), PAIRS_AT_ONCE):
            pairs = slice(first, first + PAIRS_AT_ONCE)
            self.parts.append((pairs, *np.unique(problem.origin[pairs], return_inverse=True)))

        # Each link that has the same ends as a way, and that way.
        has_same_ends = (self.tail[:, None] == problem.tail) & (self.head[:, None] == problem.head)
        self.way_of_twin, self.twin = np.nonzero(has_same_ends)

    def sum_over_twins(self, by_twin: Floats) -> Floats:
        return np.bincount(self.way_of_twin, by_twin, len(self.projects)).astype(float)

    def savings(
        self, price: Floats, is_open: Bools, branch: Branch, limit: int, watch: Watch
    ) -> tuple[Ints, float, Floats]:
        """At these prices, with the roads of ``branch.built`` open.

        Returns the ways that the branch may yet open, what all trips pay on their cheapest routes,
        and by way a saving. No selection of the branch saves more than the sum over its ways.
        """
        problem = self.problem
        ways, most = self._within_reach(branch, limit - len(branch.built))
        graph = problem.graph(price, is_open)
        tail, head, own_price = self.tail[ways], self.head[ways], (self.uses @ price)[ways]
        # From the end of each way: to the end of each other, and to each destination.
        from_head = dijkstra(graph, indices=head)
        hop = from_head[:, tail] + own_price
        np.fill_diagonal(hop, 0)
        onward = from_head[:, self.destinations]
        for _ in range(most - 1):  # Each round lets a route take one more way.
            onward = _cheapest_sums(hop, onward)

        paid, saved = 0.0, np.zeros(len(ways))
        for pairs, origins, row in self.parts:
            watch.check()
            distance = dijkstra(graph, indices=origins)
            least = distance[row, problem.destination[pairs]]
            reach = distance[:, tail] + own_price  # Origins by ways: the price to the way's end.
            with np.errstate(invalid="ignore"):  # The open links may lead to neither end.
                short_cut = np.fmax(distance[:, head] - reach, 0)
            for _ in range(most - 1):
                reach = _cheapest_sums(reach, hop)
            best_route = reach[row] + onward.T[self.column[pairs]]
            saving = np.minimum(short_cut[row], least[:, None] - best_route)
            saving[saving <= ROUNDING * least[:, None]] = 0
            paid += float(problem.demand[pairs] @ least)
            saved += problem.demand[pairs] @ saving
        return ways, paid, saved

    def _within_reach(self, branch: Branch, room: int) -> tuple[Ints, int]:
        """The closed ways that ``room`` more projects could open, and how many of them at once."""
        possible, ways = branch.projects, []
        opened: Counter[int] = Counter()  # Each way counts for one of the projects that it lacks.
        for way, projects in enumerate(self.projects):
            missing = projects - branch.built
            if projects <= possible and 0 < len(missing) <= room:
                ways.append(way)
                opened[min(missing)] += 1
        return np.array(ways, int), sum(count for _, count in opened.most_common(room))


def _cheapest_sums(first: Floats, second: Floats) -> Floats:
    """The matrix product, with the minimum for the sum and the sum for the product."""
    cheapest = np.empty((len(first), second.shape[1]))
    rows_at_once = max(SUMS_AT_ONCE // max(second.size, 1), 1)
    for top in range(0, len(first), rows_at_once):
        rows = slice(top, top + rows_at_once)
        cheapest[rows] = (first[rows, :, None] + second).min(axis=1)
    return cheapest
