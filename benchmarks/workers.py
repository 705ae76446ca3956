"""A selection run on two workers, against one."""

from __future__ import annotations

from typing import Any

import ppplib

from .recording import save


def speed_up(name: str, method: str) -> dict[str, Any]:
    case = ppplib.parallel_to_congested(ppplib.load(name), 50)
    runs = [ppplib.select(case, 5, method=method, workers=n) for n in (1, 2) * 3]
    one, two = (min(run.seconds for run in runs[k::2]) for k in (0, 1))
    same = len({(run.projects, run.system_cost, run.solves) for run in runs}) == 1
    row = {"name": name, "method": method, "one": one, "two": two, "ratio": one / two, "same": same}
    print(row, flush=True)
    return row


if __name__ == "__main__":
    runs = [("Anaheim", "search"), ("Winnipeg", "search"), ("hull-size", "exhaustive")]
    save("workers", "python -m benchmarks.workers", [speed_up(*run) for run in runs], ["numba"])
