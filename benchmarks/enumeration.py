"""All selections of ``hull-size``: by each method, and then by solving every single one.

That takes an hour or more. ``--methods`` runs only the methods, and keeps the last such run.
"""

from __future__ import annotations

import argparse
import itertools
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import Any

import numpy as np

import ppplib
from ppplib.equilibrium.formulate import Model, formulate
from ppplib.equilibrium.paths import PathSolver
from ppplib.records import read
from ppplib.selection.select import METHODS

from .recording import save
from .selection import compare

GAP, LIMIT, WORKERS = 1e-10, 5, 2
SETTINGS = {"workers": WORKERS}


@cache
def town() -> Model:
    return formulate(ppplib.load("hull-size"))


def solve_all(first: tuple[int, ...]) -> tuple[int, float, tuple[int, ...]]:
    """The count and the best of the selections that begin so, with no bound and no search."""
    model, last = town(), None
    solver, projects = PathSolver(model.problem), len(model.case.candidates)
    sizes = range(LIMIT - 1 if len(first) == 2 else 1)
    rest = range(first[-1] + 1, projects) if first else ()
    count, best = 0, (np.inf, first)
    for more in itertools.chain(*(itertools.combinations(rest, size) for size in sizes)):
        built = np.zeros(projects, bool)
        built[[*first, *more]] = True
        last = solver.solve(model.open_links(built), GAP, last)
        assert last.relative_gap <= GAP
        count, best = count + 1, min(best, (model.system_cost(last.flow), first + more))
    return count, *best


def brute_force() -> dict[str, Any]:
    names, began = town().case.candidates.id, time.perf_counter()
    firsts = [c for size in (2, 1, 0) for c in itertools.combinations(range(len(names)), size)]
    with ProcessPoolExecutor(WORKERS) as pool:
        parts = list(pool.map(solve_all, firsts))
    _, cost, best = min(parts, key=lambda part: part[1])
    return {
        "projects": [names[k] for k in best],
        "system_cost": cost,
        "solves": sum(part[0] for part in parts),
        "seconds": time.perf_counter() - began,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", action="store_true")
    is_brief = parser.parse_args().methods
    results = compare(town().case, METHODS, WORKERS)
    results["every"] = read("enumeration")["results"]["every"] if is_brief else brute_force()
    save("enumeration", "python -m benchmarks.enumeration", results, ["numba"], SETTINGS)
