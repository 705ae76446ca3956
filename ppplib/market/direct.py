"""SCEP as it is written, handed to a general solver."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..case import Case
from ..columns import Floats
from ..equilibrium.commodities import Commodities, rescale
from ..errors import InputError
from .designs import Market, Outcome, market_of

ALLOWANCES = 10.0 ** -np.arange(1, 10)
START_RATIO = 1.5


class Programme:
    """SCEP in units in which there is one trip, whose price on empty roads is about 1."""

    def __init__(self, market: Market, casadi: Any) -> None:
        links, roads, trips = market.links.tolist(), len(market.links), market.trips
        real = market.untolled
        keep = np.flatnonzero(real.is_open)
        self.money = money = real.demand @ real.least_prices(real.fixed, real.is_open) / trips or 1
        routes = Commodities(real)
        usable = real.is_open[routes.link]
        link, origin = routes.link[usable], routes.origin[usable]
        incidence = routes.incidence[:, np.flatnonzero(usable)]
        loads = routes.loads[:, np.flatnonzero(usable)] / trips

        def matrix(a: Any) -> Any:
            return casadi.DM(sparse.csc_matrix(a))

        sizes = {"capacity": roads, "toll": roads, "ratio": roads, "flow": len(real.tail),
                 "share": len(link), "detour": len(link), "label": incidence.shape[0]}
        parts = [casadi.SX.sym(name, size) for name, size in sizes.items()]
        capacity, toll, ratio, flow, share, detour, label = parts
        allowance = casadi.SX.sym("allowance")
        load = flow * (trips / real.capacity)
        load[links] = ratio
        cost = (real.fixed + real.congestion * load**real.power) / money
        price = casadi.SX(cost)
        price[links] += toll
        kappa = market.unit_cost / money
        transfers = np.zeros(len(real.tail))
        transfers[: len(market.network)] = market.network.toll / money
        equal = casadi.vertcat(
            matrix(incidence) @ share - routes.supply,
            matrix(loads) @ share - flow,
            price[link.tolist()] + matrix(incidence.T) @ label - detour,
            ratio * capacity - flow[links],
            toll * ratio / kappa - 1,
        )
        self.nlp = {
            "x": casadi.vertcat(*parts), "p": allowance,
            "f": casadi.dot(flow, cost - transfers) + casadi.dot(kappa, capacity),
            "g": casadi.vertcat(equal, share * detour - allowance),
        }
        free = sizes["label"]
        self.bounds = {
            "lbx": np.r_[np.zeros(sum(sizes.values()) - free), np.full(free, -np.inf)],
            "lbg": np.r_[np.zeros(equal.numel()), np.full(len(link), -np.inf)],
            "ubg": 0,
        }
        c0, t0 = np.full(roads, 0.3 * trips), market.unit_cost / START_RATIO
        found = market.solve(c0, t0)
        shares = found.loading.by_origin().toarray()[origin, link] / routes.trips[origin]
        self.start = np.r_[c0 / trips, t0 / money, np.full(roads, START_RATIO), found.flow / trips,
                           shares, np.zeros(len(link) + free)]


def solve_scep(case: Case, build, *, time_limit=None, verbose=False) -> Outcome:
    import casadi

    began = time.perf_counter()
    if isinstance(build, str):
        build = case.candidates.projects if build == "all" else [build]
    built = case.candidates.links_of(map(str, build))
    market = market_of(case, tuple(np.array(case.candidates.id)[built].tolist()))
    programme = Programme(market, casadi)
    options = {"print_level": 0, "sb": "yes", "tol": 1e-9, "bound_relax_factor": 0, "mu_strategy": "adaptive", "max_iter": 500}
    if time_limit:
        options["max_wall_time"] = time_limit
    solver = casadi.nlpsol("scep", "ipopt", programme.nlp, {"ipopt": options, "print_time": False})
    x = programme.start
    n = len(market.roads)
    for allowance in ALLOWANCES:
        answer = solver(x0=x, p=allowance, **programme.bounds)
        x = answer["x"].full().ravel()
        result = market.outcome(x[:n] * market.trips, x[n : 2 * n] * programme.money)
        if verbose:
            print(allowance, solver.stats()["return_status"], solver.stats()["iter_count"], float(answer["f"]) * market.trips * programme.money, result.system_cost, max(abs(r.profit) for r in result.roads.values()), time.perf_counter() - began)
    return replace(result, status=solver.stats()["return_status"], seconds=time.perf_counter() - began)
