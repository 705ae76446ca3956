"""The path solver as Python sees it: a problem goes in as arrays, and its routes come out."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...model.columns import Bools, Floats, Ints
from ..answer import Onlooker
from ..drivers.problem import MixedProblem
from ..problem import Problem
from ..watch import Watch
from ..watch.cores import cores_in_force
from . import arrays
from .kernels import Indices, Map, Records
from .rounds import FREE_VISITS, Rounds, State
from .routes import NO_ROUTES, KnownRoutes, Route, link_flows

THREADED_SIZE = 1_000_000  # Origins times links, from which a solve gains by threads.


@dataclass(frozen=True, eq=False)
class Routes:
    """Link flows, their relative gap, and the routes from which a solve can start."""

    flow: Floats
    relative_gap: float
    least: Floats  # By pair, the price of its cheapest route at those flows.
    rounds: int
    is_crawling: bool  # Whether the solve ended because its gap fell too slowly.
    is_open: Bools
    routes: Records[Route]
    pool: Indices  # The routes' links, among those of routes that have been forgotten.
    tidy: int  # The length of the pool when it last held no such links.
    first_pair: Ints  # Of each origin, and then the number of pairs.

    def scaled(self, factor: float) -> Routes:
        """A start for the same problem with all its demand multiplied by ``factor``."""
        routes = self.routes.copy()
        routes["volume"] *= factor
        return replace(self, flow=self.flow * factor, relative_gap=np.inf, routes=routes)

    def by_origin(self) -> sparse.csr_array:
        """The flows on the links that routes list, one row for each origin."""
        begin = self.routes["begin"].astype(np.int64)
        length = self.routes["length"].astype(np.int64)
        origin = np.searchsorted(self.first_pair, self.routes["pair"], side="right") - 1
        # There is one entry for each link of each route. The pool has gaps between the routes.
        first_entry = length.cumsum() - length
        place = np.arange(length.sum()) + np.repeat(begin - first_entry, length)
        rows, columns = np.repeat(origin, length), self.pool[place]
        volumes = np.repeat(self.routes["volume"], length)
        shape = len(self.first_pair) - 1, len(self.flow)
        return sparse.csr_array((volumes, (rows, columns)), shape=shape)


class PathSolver:
    """Solves one problem with any links open. It keeps no state, so threads may share it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        _, first_pair = np.unique(problem.origin, return_index=True)
        self.first_pair = np.append(first_pair, len(problem.origin))
        self.finder = arrays.finder_of(problem)
        self.empty_links = arrays.empty_links(problem)

    def solve(
        self,
        is_open: Bools,
        gap: float,
        start: Routes | None = None,
        watch: Watch | None = None,
        onlooker: Onlooker | None = None,
    ) -> Routes:
        """The flows nearest to ``gap``. Every pair must have a route over the open links."""
        watch = watch or Watch.current()
        known, flow, free_visits = NO_ROUTES, None, FREE_VISITS
        if start is not None:
            known = KnownRoutes(start.routes, start.pool, len(start.pool), start.tidy)
            if not isinstance(self.problem, MixedProblem) and (is_open >= start.is_open).all():
                flow = start.flow
            if start.is_crawling:  # The network is known to be hard, so no long trial is needed.
                free_visits = 0.0
        # A read-only or strided array would be another type to Numba, which would compile again.
        is_open = is_open.copy()
        stays = arrays.stays_of(self.problem, start.flow if start else None)
        with _threads(self.finder.size) as threads:
            rounds = Rounds(self.finder, self.empty_links.copy(), stays, is_open, watch, threads)
            found = rounds.equilibrate(known, flow, float(gap), free_visits, onlooker)
        return Routes(
            flow=self._all_flows(found),
            relative_gap=found.relative_gap,
            least=found.least,
            rounds=rounds.count,
            is_crawling=rounds.is_crawling,
            is_open=is_open,
            routes=found.known.routes,
            pool=found.known.pool[: found.known.used],
            tidy=found.known.tidy,
            first_pair=self.first_pair,
        )

    def _all_flows(self, found: State) -> Floats:
        """The flows on the links that routes list, and on those that they only imply."""
        problem, routes = self.problem, found.known.routes
        if not isinstance(problem, MixedProblem):
            return found.flow
        flow = np.zeros(len(problem.tail))
        flow[: len(found.flow)] = found.flow
        for by_road, layer in zip(problem.by_class(flow), self.finder.layers, strict=True):
            first, end = np.searchsorted(routes["pair"], [layer.pairs.start, layer.pairs.stop])
            own = found.known._replace(routes=routes[first:end])
            by_road[:] = link_flows(own, len(found.flow))[: problem.road_count]
        if problem.is_elastic:
            flow[problem.stays] = found.staying
            flow[problem.arrivals] = np.bincount(
                routes["pair"], routes["volume"], len(problem.demand)
            )
        return flow


@contextmanager
def _threads(size: int) -> Iterator[Map | None]:
    cores = cores_in_force()
    if cores == 1 or size < THREADED_SIZE:
        yield None
        return
    pool = ThreadPoolExecutor(cores)
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)
