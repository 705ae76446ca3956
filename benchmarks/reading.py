"""Time and memory of reading demand, at Chicago Sketch's size and at ten times that."""

from __future__ import annotations

import itertools
import math
import tempfile
import time
import tracemalloc
from pathlib import Path
from typing import Any

import ppplib

from .recording import save

CHICAGO_PAIRS = 93_513


def write(folder: Path, pairs: int) -> dict[str, Path]:
    zones = range(1, round(math.sqrt(pairs)) + 1)
    links = "".join(f"{z},0,1,9\n0,{z},1,9\n" for z in zones)
    (folder / "links.csv").write_text("from,to,free_flow_time,capacity\n" + links)
    rows = (f"{o},{d},{o * d % 997 / 8 + 1}\n" for o, d in itertools.product(zones, zones))
    (folder / "od.csv").write_text("origin,destination,demand\n" + "".join(rows))
    with open(folder / "od.tntp", "w") as file:
        for o in zones:
            file.write(f"Origin {o}\n")
            file.writelines(f"{d} : {o * d % 997 / 8 + 1};" + "\n" * (d % 5 == 0) for d in zones)
            file.write("\n")
    return {"CSV": folder / "od.csv", "TNTP": folder / "od.tntp"}


def measure(demand: Path) -> dict[str, float]:
    links, seconds = demand.with_name("links.csv"), math.inf
    for _ in range(3):
        began = time.perf_counter()
        pairs = len(ppplib.load(links, demand).demand)
        seconds = min(seconds, time.perf_counter() - began)
    tracemalloc.start()
    ppplib.load(links, demand)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"pairs": pairs, "seconds": seconds, "megabytes": peak / 1e6}


if __name__ == "__main__":
    results: dict[str, list[Any]] = {}
    for factor in 1, 10:
        with tempfile.TemporaryDirectory() as folder:
            for form, path in write(Path(folder), factor * CHICAGO_PAIRS).items():
                results.setdefault(form, []).append(measure(path))
    save("reading", "python -m benchmarks.reading", results)
