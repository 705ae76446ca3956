"""An equilibrium with classes or elastic demand, against one class with fixed demand."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

import ppplib
from ppplib.equilibrium.drivers.formulate import formulate_mixed
from ppplib.equilibrium.formulate import formulate
from ppplib.equilibrium.solver import Solver

from .problems import DATA
from .recording import save

SETTINGS = {"network": "Winnipeg", "built": 5, "elasticity": 0.5, "repeats": 7}
MIX = [
    ppplib.DriverClass("low", 0.4, 0.5),
    ppplib.DriverClass("middle", 1, 0.3),
    ppplib.DriverClass("high", 2.5, 0.2),
]


def least_times(work: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The pieces of work take turns, so that a busy moment slows them alike."""
    least = dict.fromkeys(work, np.inf)
    for _ in range(SETTINGS["repeats"]):
        for name, piece in work.items():
            began = time.process_time()
            piece()
            least[name] = min(least[name], time.process_time() - began)
    return least


def measure() -> dict[str, dict[str, float]]:
    case = ppplib.load(SETTINGS["network"], candidates=DATA / "city" / "winnipeg.csv")
    cases = {
        "one": case,
        "classes": replace(case, classes=MIX),
        "elastic": replace(case, elasticity=SETTINGS["elasticity"]),
    }
    projects = case.candidates.projects[: SETTINGS["built"]]
    built = case.candidates.links_of(projects)
    fixed = formulate_mixed(cases["elastic"])
    today = Solver(fixed.problem).solve()
    price = fixed.problem.least_prices(fixed.problem.price(today.flow), fixed.problem.is_open)
    models = {
        "one": formulate(case),
        "classes": formulate_mixed(cases["classes"]),
        "elastic": fixed.responding_to(price),
    }
    cold = {
        name: lambda model=model: Solver(model.problem).solve(model.open_links(built))
        for name, model in models.items()
    }
    whole = {name: lambda one=one: ppplib.evaluate(one, projects) for name, one in cases.items()}
    return {"equilibrium": least_times(cold), "evaluate": least_times(whole)}


if __name__ == "__main__":
    results = measure()
    print(results)
    save("drivers", "python -m benchmarks.drivers", results, ["numba"], SETTINGS)
