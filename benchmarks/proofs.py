"""The work of a proof by ``exhaustive``, in the last release and now.

``--part city`` runs only 5 from 50 on Anaheim, which may take each version its whole time limit,
and ``--part stored`` all the others.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .problems import DATA, stored
from .recording import save_part
from .versions import NOW, parser_with_release, run_in

SETTINGS = {"time_limit": 600}
# The first two solves load the compiled solver.
PROVE = """
import ppplib
network, options, time_limit = given
case = ppplib.load(network, **options)
ppplib.assign(ppplib.load("hull-size"))
ppplib.select(case, 1, method="greedy")
began = time.process_time()
def stop_in_time(done, total):  # The release has no time limit of its own.
    if time_limit and time.process_time() - began > time_limit:
        raise KeyboardInterrupt
result = ppplib.select(case, method="exhaustive", progress=stop_in_time)
answer = {"cpu_seconds": time.process_time() - began}
for name in "projects", "system_cost", "base_cost", "solves", "bounds", "covered", "optimal":
    answer[name] = getattr(result, name)
answer["lower_bound"] = getattr(result, "lower_bound", None)
answer["other_costs"] = [plan.system_cost for plan in (*result.runners_up, *result.frontier)]
"""

Problem = tuple[str, dict[str, Any], int | None]  # A network, its options and a time limit.


def problems(part: str) -> dict[str, Problem]:
    def of_row(folder: str, row: dict[str, str], time_limit: int | None) -> Problem:
        candidates = str(DATA / folder / row["candidates"])
        options = {"candidates": candidates, "max_projects": int(row["max_projects"])}
        return row["network"].split("/")[0], options, time_limit

    if part == "city":
        return {"anaheim": of_row("city", stored("city")[0], SETTINGS["time_limit"])}
    rows = {Path(row["candidates"]).stem: row for row in stored("selection")}
    found = {name: of_row("selection", row, None) for name, row in rows.items()}
    return found | {"hull-size": ("hull-size", {}, None)}


def compare(name: str, problem: Problem, release: Path) -> dict[str, Any]:
    with ThreadPoolExecutor() as pool:  # Side by side, since the seconds are the processor's.
        before, now = pool.map(lambda source: run_in(source, PROVE, problem), (release, NOW))
    costs = [[run["system_cost"], *run.pop("other_costs")] for run in (before, now)]
    if before["optimal"] and now["optimal"]:
        assert all(abs(old / new - 1) < 1e-7 for old, new in zip(*costs, strict=True)), name
    work = [f"{run['solves']:,} solves in {run['cpu_seconds']:.2f} s" for run in (before, now)]
    print(f"{name}: {work[0]}, now {work[1]}", flush=True)
    return {"release": before, "now": now}


def main() -> None:
    parser = parser_with_release(__doc__)
    parser.add_argument("--part", choices=["stored", "city"])
    options = parser.parse_args()
    for part in [options.part] if options.part else ["stored", "city"]:
        runs = {name: compare(name, one, options.release) for name, one in problems(part).items()}
        save_part("proofs", "python -m benchmarks.proofs --release FOLDER", {part: runs}, SETTINGS)


if __name__ == "__main__":
    main()
