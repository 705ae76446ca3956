"""The methods on the stored problems and on generated ones, and the Hull recipe on three cities."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Any

import ppplib
from ppplib import plots
from ppplib.records import FOLDER
from ppplib.selection.select import METHODS

from .problems import KINDS, generate, load_stored, stored
from .recording import save

NETWORKS = "SiouxFalls", "Eastern-Massachusetts", "Berlin-Friedrichshain"
SEEDS = range(200, 225)  # The search was tuned on other seeds.


def compare(case: ppplib.Case, methods: tuple[str, ...], workers: int = 1) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for method in methods:
        result = ppplib.select(case, method=method, workers=workers)
        row["base_cost"] = result.base_cost
        keys = "projects", "system_cost", "solves", "covered", "seconds"
        row[method] = {key: getattr(result, key) for key in keys}
    return row


def generated(network: str, kind: str) -> dict[str, Any]:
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


def city(row: dict[str, str]) -> dict[str, Any]:
    case = ppplib.parallel_to_congested(ppplib.load(row["network"].split("/")[0]), 50)
    case = replace(case, max_projects=5)
    results = compare(case, METHODS[:3], workers=2)
    best = ppplib.evaluate(case, results["search"]["projects"])
    if case.name == "Anaheim":
        draw(best)
    sizes = {"links": len(case.network), "pairs": ppplib.check(case)["pairs"]}
    known = {"best_known_cost": float(row["best_known_cost"]), "built": best.to_dict()["built"]}
    return {"name": case.name, **sizes, **known, **results}


def draw(best: ppplib.Evaluation) -> None:
    plots.use_style()
    fullness = ppplib.assign(best.case).flow / best.case.network.capacity
    label = "flow / capacity, today"
    ax = plots.draw_network(best.case, built=best.projects, values=fullness, value_label=label)
    figure: Any = ax.figure
    figure.set_size_inches(6.8, 4.4)
    figure.savefig(FOLDER / "anaheim.png", dpi=130, bbox_inches="tight")


if __name__ == "__main__":
    results = {
        "cities": [city(row) for row in stored("city")],
        "stored": [
            {"name": row["candidates"].removesuffix(".csv")}
            | compare(load_stored("selection", row), METHODS)
            for row in stored("selection")
        ],
        "generated": [generated(*pair) for pair in itertools.product(NETWORKS, KINDS)],
    }
    save("selection", "python -m benchmarks.selection", results, ["numba"])
