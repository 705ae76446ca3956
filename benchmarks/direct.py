"""SCEP solved directly, against TUEP, with every candidate built: the report's Table 3-2."""

from __future__ import annotations

from typing import Any

import ppplib
from ppplib import market

from .recording import save

TIME_LIMIT = 300


def compare(name: str) -> dict[str, Any]:
    case = ppplib.load(name)
    row: dict[str, Any] = {"name": name, "time_limit": TIME_LIMIT}
    for solver in "paths", "power":
        tuep = ppplib.evaluate(case, "all", solver=solver)
        row[solver] = {key: getattr(tuep, key) for key in ("system_cost", "seconds", "solver")}
        row["overused"] = sum("over-used" in warning for warning in tuep.warnings)
    refined = ppplib.evaluate(case, "all", solver="paths", refine=True)
    row["refined"] = {key: getattr(refined, key) for key in ("system_cost", "seconds")}
    direct = market.solve_scep(case, "all", time_limit=TIME_LIMIT)
    row["direct"] = {key: getattr(direct, key) for key in ("system_cost", "seconds", "status")}
    roads = direct.roads.values()
    row["direct"]["imbalance"] = sum(abs(r.profit) for r in roads) / sum(r.cost for r in roads)
    print(row, flush=True)
    return row


if __name__ == "__main__":
    results = [compare(name) for name in ("nine-node", "sioux-falls", "hull-size")]
    save("direct", "python -m benchmarks.direct", results, ["casadi", "cvxpy", "clarabel"])
