"""The methods on the stored problems and on generated ones, and the Hull recipe on three cities.

Name any of the untimed parts ``grouped``, ``screened``, ``shapes`` and ``map`` to redo only those.
"""

from __future__ import annotations

import argparse
import itertools
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from typing import Any
from unittest.mock import patch

import ppplib
from ppplib import plots
from ppplib.records import FOLDER, read
from ppplib.selection.select import METHODS

from .problems import KINDS, generate, group_bypasses, load_stored, stored
from .recording import save, update

NETWORKS = "SiouxFalls", "Eastern-Massachusetts", "Berlin-Friedrichshain"
SEEDS = range(200, 225)  # The search was tuned on other seeds.
LARGE_NETWORKS = "Anaheim", "Barcelona", "Winnipeg"
SETTINGS: dict[str, Any] = {
    "candidates": 50,
    "unit_cost_factor": 0.05,
    "max_projects": 5,
    "workers": 2,
    "map_scale": [0, 3],  # Of flow over capacity. The map of hull-size shares it.
}


def compare(case: ppplib.Case, methods: tuple[str, ...], workers: int = 1) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for method in methods:
        result = ppplib.select(case, method=method, workers=workers)
        row["base_cost"] = result.base_cost
        keys = "projects", "system_cost", "solves", "covered", "seconds"
        row[method] = {key: getattr(result, key) for key in keys}
    return row


def generated(group: tuple[str, str]) -> dict[str, Any]:
    network, kind = group
    base = ppplib.load(network)
    rows = [compare(generate(base, kind, seed), METHODS) for seed in SEEDS]
    summary: dict[str, Any] = {"network": network, "kind": kind, "problems": len(rows)}
    for method in METHODS[:3]:
        shares = [
            (r["base_cost"] - r[method]["system_cost"])
            / (r["base_cost"] - r["exhaustive"]["system_cost"])
            for r in rows
        ]
        summary[method] = {
            "optima": sum(share > 1 - 1e-5 for share in shares),
            "least_share": min(shares),
            "most_effort": max(r[method]["solves"] / r["exhaustive"]["covered"] for r in rows),
        }
    print(summary, flush=True)
    return summary


def stored_problem(row: dict[str, str]) -> dict[str, Any]:
    name = row["candidates"].removesuffix(".csv")
    return {"name": name} | compare(load_stored("selection", row), METHODS)


def grouped_problem(row: dict[str, str]) -> dict[str, Any]:
    """A stored problem with each bypass as one project. It then has an optimum of its own."""
    results = compare(group_bypasses(load_stored("selection", row)), METHODS)
    for method in METHODS:
        del results[method]["seconds"]
    return {"name": row["candidates"].removesuffix(".csv")} | results


def screened_problem(problem: tuple[str, str, int]) -> dict[str, Any]:
    """The search as it is on a large network, and with no solve cut short."""
    network, kind, seed = problem
    case = generate(ppplib.load(network), kind, seed)
    short = compare(case, ("search",))
    with patch("ppplib.selection.study.SCREENED_SIZE", math.inf):
        full = compare(case, ("search",))
    runs = {"short": short["search"], "full": full["search"]}
    for run in runs.values():
        del run["seconds"]
    return {"network": network, "kind": kind, "seed": seed, "base_cost": full["base_cost"]} | runs


def by_recipe(name: str) -> ppplib.Case:
    recipe = SETTINGS["candidates"], SETTINGS["unit_cost_factor"]
    case = ppplib.parallel_to_congested(ppplib.load(name), *recipe)
    return replace(case, max_projects=SETTINGS["max_projects"])


def city(row: dict[str, str]) -> dict[str, Any]:
    case = by_recipe(row["network"].split("/")[0])
    results = compare(case, METHODS[:3], SETTINGS["workers"])
    best = ppplib.evaluate(case, results["search"]["projects"])
    sizes = {"links": len(case.network), "pairs": ppplib.check(case)["pairs"]}
    known = {"best_known_cost": float(row["best_known_cost"]), "built": best.to_dict()["built"]}
    return {"name": case.name, **sizes, **known, **results}


def shapes(row: dict[str, str]) -> dict[str, Any]:
    """The powers of the links that the recipe's candidates run beside, and their own."""
    case = by_recipe(row["network"].split("/")[0])
    net, roads = case.network, case.candidates
    link = {ends: k for k, ends in enumerate(zip(net.from_node, net.to_node, strict=True))}
    beside = [link[ends] for ends in zip(roads.from_node, roads.to_node, strict=True)]
    return {
        "name": case.name,
        "candidate_betas": sorted(set(roads.beta.tolist())),
        "link_betas": sorted(set(net.beta[beside].tolist())),
        "alike": int(sum((net.beta[beside] == roads.beta) & (net.alpha[beside] == roads.alpha))),
    }


def draw(anaheim: dict[str, Any]) -> None:
    plots.use_style()
    case = by_recipe(anaheim["name"])
    ax = plots.draw_network(
        case,
        built=anaheim["search"]["projects"],
        values=ppplib.assign(case).flow / case.network.capacity,
        value_label="flow / capacity, today",
        value_range=tuple(SETTINGS["map_scale"]),
    )
    figure: Any = ax.figure
    figure.set_size_inches(6.8, 4.4)
    figure.savefig(FOLDER / "anaheim.png", dpi=130, bbox_inches="tight")


def main() -> None:
    untimed: dict[str, tuple[Any, Any]] = {
        "grouped": (grouped_problem, stored("selection")),
        "screened": (screened_problem, itertools.product(LARGE_NETWORKS, KINDS, SEEDS[:5])),
        "shapes": (shapes, stored("city")),
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks.selection", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parts, everything = parser.parse_args().parts, [*untimed, "map"]
    if not set(parts) <= set(everything):
        parser.error(f"the parts are {', '.join(everything)}")
    with ProcessPoolExecutor(SETTINGS["workers"], get_context("spawn")) as pool:
        if not parts:
            results = {
                "cities": [city(row) for row in stored("city")],
                "stored": [stored_problem(row) for row in stored("selection")],
                "generated": list(pool.map(generated, itertools.product(NETWORKS, KINDS))),
            }
            save("selection", parser.prog, results, ["numba"], SETTINGS)
        for part in parts or everything:
            if part == "map":
                draw(read("selection")["results"]["cities"][0])
            else:
                update("selection", {part: list(pool.map(*untimed[part]))})


if __name__ == "__main__":
    main()
