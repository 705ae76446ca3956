"""The path solver beside pytraf and AequilibraE, on one thread. It needs ``pip install pytraf``."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import ppplib
from ppplib.equilibrium.formulate import Model, formulate
from ppplib.equilibrium.paths import PathSolver
from ppplib.model.columns import Floats

from .problems import BECKMANN, DISTANCE_COSTS, load_public
from .recording import save
from .rivals import aequilibrae_flows, pytraf_flows

CITIES = "Anaheim", "Barcelona", "Winnipeg", "Chicago-Sketch"
SETTINGS: dict[str, Any] = {
    "pytraf": {"gap": 1e-10, "repeats": 3},
    "aequilibrae": {"gap": 1e-6, "repeats": 1},
    "candidates": 50,
    "distance_costs": DISTANCE_COSTS,
}
Solve = Callable[[Model, float], tuple[Floats, float]]


def our_flows(model: Model, gap: float) -> tuple[Floats, float]:
    solver = PathSolver(model.problem)
    began = time.perf_counter()
    return solver.solve(model.problem.is_open, gap).flow, time.perf_counter() - began


def measure(solve: Solve, model: Model, gap: float, repeats: int) -> dict[str, float]:
    """The fastest of some runs. One function judges every solver's flows."""
    flow, seconds = min((solve(model, gap) for _ in range(repeats)), key=lambda run: run[1])
    reached = model.problem.relative_gap(flow, model.problem.is_open)
    return {"seconds": seconds, "gap": reached, "imbalance": model.problem.imbalance(flow)}


def race(name: str, rival: Solve, gap: float, repeats: int) -> dict[str, Any]:
    model = formulate(load_public(name))
    ours, theirs = (measure(solve, model, gap, repeats) for solve in (our_flows, rival))
    row = {"ours": ours, "theirs": theirs, "ratio": theirs["seconds"] / ours["seconds"]}
    print(name, row, flush=True)
    return row


def warm_start(name: str) -> float:
    """Cold over warm time, summed over building each of the Hull recipe's candidates alone."""
    model = formulate(ppplib.parallel_to_congested(load_public(name), SETTINGS["candidates"]))
    solver, seconds = PathSolver(model.problem), np.zeros(2)
    base = solver.solve(model.problem.is_open, 1e-10)
    for built in np.eye(SETTINGS["candidates"], dtype=bool):
        for k, start in enumerate([None, base]):
            began = time.perf_counter()
            solver.solve(model.open_links(built), 1e-10, start)
            seconds[k] += time.perf_counter() - began
    return seconds[0] / seconds[1]


def objective_error(name: str) -> float:
    return abs(ppplib.assign(load_public(name), solver="paths").beckmann / BECKMANN[name] - 1)


if __name__ == "__main__":
    measures: dict[str, tuple[Callable[[str], Any], Any]] = {
        "pytraf": (partial(race, rival=pytraf_flows, **SETTINGS["pytraf"]), CITIES),
        "aequilibrae": (partial(race, rival=aequilibrae_flows, **SETTINGS["aequilibrae"]), CITIES),
        "warm": (warm_start, CITIES),
        "objective": (objective_error, BECKMANN),
    }
    results = {key: {name: f(name) for name in names} for key, (f, names) in measures.items()}
    packages = "numba", "pytraf", "aequilibrae"
    save("solvers", "python -m benchmarks.solvers", results, packages, SETTINGS)
