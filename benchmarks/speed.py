"""Equilibria, selections and the first run, beside the last release. Linux only.

Austin is not ours to ship. It is read from a folder ``regional`` beside ``PPPLIB_DATA``. Name any
parts to redo only those. ``threads`` and ``region`` go by the clock, so they need an idle computer.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .problems import DATA, DISTANCE_COSTS, stored
from .recording import save_part
from .versions import NOW, parser_with_release, run_in

CITIES = "Anaheim", "Barcelona", "Winnipeg", "Chicago-Sketch"
SETTINGS = {"gap": 1e-10, "repeats": 3, "candidates": 50, "max_projects": 5, "workers": 2}

# The first solve loads the compiled solver.
LOAD = """
import ppplib
ppplib.assign(ppplib.load("hull-size"))
case = ppplib.load(given["network"], **given.get("files", {}))
def megabytes():
    return int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) / 1024
"""
ASSIGN = f"""{LOAD}
runs = [ppplib.assign(case, **given["options"]) for _ in range(given["runs"])]
answer = dict(seconds=min(run.seconds for run in runs), megabytes=megabytes())
answer |= dict(system_cost=runs[0].system_cost, gap=runs[0].relative_gap)
"""
SELECT = f"""{LOAD}
if "recipe" in given:
    case = ppplib.parallel_to_congested(case, given["recipe"])
began = time.perf_counter()
best = ppplib.select(case, **given["options"])
answer = dict(seconds=time.perf_counter() - began, megabytes=megabytes())
for name in "projects", "system_cost", "base_cost", "solves", "relative_gap":
    answer[name] = getattr(best, name)
answer["runners_up"] = [plan.projects for plan in best.runners_up]
"""
FIRST_RUN = """
began = time.perf_counter()
import ppplib
ppplib.assign(ppplib.load(given))
answer = dict(seconds=time.perf_counter() - began)
"""

Run = Callable[[], dict[str, Any]]


def austin() -> dict[str, Any]:
    folder = Path(os.environ["PPPLIB_DATA"]).parent / "regional"
    trips = {"demand": str(folder / "Austin_sdb_trips.txt")}
    return {"network": str(folder / "Austin_sdb_net.txt"), "files": trips}


def in_turns(runs: dict[str, Run], repeats: int) -> dict[str, Any]:
    """The fastest of each. They take turns, so that a busy moment slows them alike."""
    turns = [{name: run() for name, run in runs.items()} for _ in range(repeats)]
    best = {name: min((turn[name] for turn in turns), key=lambda r: r["seconds"]) for name in runs}
    print(best, flush=True)
    return best


def beside(release: Path, code: str, given: object, repeats: int) -> dict[str, Any]:
    runs = {
        "release": lambda: run_in(release, code, given),
        "now": lambda: run_in(NOW, code, given),
    }
    return in_turns(runs, repeats)


def cold(release: Path) -> dict[str, Any]:
    results, options = {}, {"gap": SETTINGS["gap"]}
    for name in CITIES:
        files = {"distance_cost": DISTANCE_COSTS.get(name, 0.0)}
        given = {"network": name, "files": files, "options": options, "runs": 5}
        results[name] = beside(release, ASSIGN, given, int(SETTINGS["repeats"]))
    given = austin() | {"options": options, "runs": 1}
    return results | {"Austin": beside(release, ASSIGN, given, repeats=1)}


def threads(release: Path) -> dict[str, Any]:
    def on(workers: float) -> Run:
        options = {"gap": SETTINGS["gap"], "workers": workers}
        return lambda: run_in(NOW, ASSIGN, austin() | {"options": options, "runs": 1})

    return in_turns({"one": on(1), "two": on(SETTINGS["workers"])}, int(SETTINGS["repeats"]))


def select(release: Path) -> dict[str, Any]:
    results, options = {}, {"max_projects": SETTINGS["max_projects"]}
    for row in stored("city"):
        name, files = (
            row["network"].split("/")[0],
            {"candidates": str(DATA / "city" / row["candidates"])},
        )
        given = {"network": name, "files": files, "options": options}
        results[name] = beside(release, SELECT, given, repeats=1)
    return results


def region(release: Path) -> dict[str, Any]:
    options = {name: SETTINGS[name] for name in ("max_projects", "workers")}
    return run_in(NOW, SELECT, austin() | {"recipe": SETTINGS["candidates"], "options": options})


def first_run(release: Path) -> dict[str, Any]:
    """From the import to the result, with nothing compiled on disk."""

    def anew(source: Path, network: str) -> dict[str, Any]:
        with tempfile.TemporaryDirectory() as empty:
            return run_in(source, FIRST_RUN, network, NUMBA_CACHE_DIR=empty)

    return {
        network: {"release": anew(release, network), "now": anew(NOW, network)}
        for network in ("SiouxFalls", "Anaheim")
    }


def main() -> None:
    parts = {part.__name__: part for part in (cold, threads, select, region, first_run)}
    parser = parser_with_release(__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    options = parser.parse_args()
    if not set(options.parts) <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    for name in options.parts or parts:
        command = "python -m benchmarks.speed --release FOLDER"
        save_part("speed", command, {name: parts[name](options.release)}, SETTINGS)


if __name__ == "__main__":
    main()
