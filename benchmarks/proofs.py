"""The work of a proof by ``exhaustive``, in the last release and now.

``--release FOLDER`` names the release's unpacked source. ``--part city`` runs only 5 from 50 on
Anaheim, which may take each version its whole time limit, and ``--part stored`` all the others.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from ppplib.records import FOLDER, read

from .problems import DATA, stored
from .recording import save

ROOT = Path(__file__).parents[1]
TIME_LIMIT = 600
# Each version runs this in a process of its own. The first selection loads the compiled solver.
PROVE = """
import json, sys, time
import ppplib
network, options, time_limit = json.loads(sys.argv[1])
case = ppplib.load(network, **options)
ppplib.select(case, 1, method="greedy")
began = time.process_time()
def stop_in_time(done, total):  # The release has no time limit of its own.
    if time_limit and time.process_time() - began > time_limit:
        raise KeyboardInterrupt
result = ppplib.select(case, method="exhaustive", progress=stop_in_time)
seconds = time.process_time() - began
names = "projects", "system_cost", "solves", "bounds", "covered", "optimal", "lower_bound"
found = {name: getattr(result, name, None) for name in names}
others = [plan.system_cost for plan in (*result.runners_up, *result.frontier)]
print(json.dumps(found | {"cpu_seconds": seconds, "other_costs": others}))
"""

Problem = tuple[str, dict[str, Any], int | None]  # A network, its options and a time limit.


def problems(part: str) -> dict[str, Problem]:
    def of_row(folder: str, row: dict[str, str], time_limit: int | None) -> Problem:
        candidates = str(DATA / folder / row["candidates"])
        options = {"candidates": candidates, "max_projects": int(row["max_projects"])}
        return row["network"].split("/")[0], options, time_limit

    if part == "city":
        return {"anaheim": of_row("city", stored("city")[0], TIME_LIMIT)}
    rows = {Path(row["candidates"]).stem: row for row in stored("selection")}
    found = {name: of_row("selection", row, None) for name, row in rows.items()}
    return found | {"hull-size": ("hull-size", {}, None)}


def prove(source: Path, problem: Problem) -> dict[str, Any]:
    command = [sys.executable, "-c", PROVE, json.dumps(problem)]
    environment = os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(command, cwd=source, env=environment, stdout=subprocess.PIPE, check=True)
    return json.loads(run.stdout)


def compare(name: str, problem: Problem, release: Path) -> dict[str, Any]:
    before, now = prove(release, problem), prove(ROOT, problem)
    costs = [[run["system_cost"], *run.pop("other_costs")] for run in (before, now)]
    if before["optimal"] and now["optimal"]:
        assert all(abs(old / new - 1) < 1e-7 for old, new in zip(*costs, strict=True)), name
    work = [f"{run['solves']:,} solves in {run['cpu_seconds']:.2f} s" for run in (before, now)]
    print(f"{name}: {work[0]}, now {work[1]}", flush=True)
    return {"release": before, "now": now}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, required=True, metavar="FOLDER")
    parser.add_argument("--part", choices=["stored", "city"])
    options = parser.parse_args()
    results = read("proofs")["results"] if (FOLDER / "proofs.json").exists() else {}
    for part in [options.part] if options.part else ["stored", "city"]:
        release = options.release.resolve()
        results[part] = {name: compare(name, one, release) for name, one in problems(part).items()}
    command = "python -m benchmarks.proofs --release FOLDER"
    save("proofs", command, results, ["numba"], {"time_limit": TIME_LIMIT})


if __name__ == "__main__":
    main()
