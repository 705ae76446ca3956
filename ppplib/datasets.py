"""Built-in cases, public networks and users' files, as a case."""

from __future__ import annotations

import csv
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from .case import Case
from .columns import Source
from .errors import InputError
from .network import Demand, Network
from .projects import Candidates

CASES = Path(__file__).parent / "cases"
LIMITS = {"nine-node": 3, "sioux-falls": 3, "braess": 1, "overused-link": 1, "kinked-link": 1}
FIELDS = {"from": "from_node", "to": "to_node", "demand": "volume"}


def _table(path: Any) -> dict[str, Any]:
    with open(path, encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    columns: dict[str, Any] = {
        FIELDS.get(name, name): [row[i] for row in rows] for i, name in enumerate(header)
    }
    return columns | {"source": Source(str(path), range(2, len(rows) + 2))}


def _rows(path: Path) -> list[list[str]]:
    lines = [line.replace(";", " ").split() for line in path.read_text().splitlines()]
    return [cells for cells in lines if cells and cells[0].isdigit()]


def _tntp(path: Path, trips: Any) -> tuple[Network, Demand]:
    import json

    names = ("from_node", "to_node", "capacity", "length", "free_flow_time", "alpha", "beta")
    columns: dict[str, Any] = dict(zip(names, zip(*_rows(path), strict=False), strict=False))
    first = re.search(r"<FIRST THRU NODE>\s*(\d+)", path.read_text())
    zones = frozenset(map(str, range(1, int(first[1]) if first else 1)))
    places = {}
    for file in path.parent.glob("*_node.tntp"):
        places = {row[0]: (float(row[1]), float(row[2])) for row in _rows(file)}
    for file in path.parent.glob("*.geojson"):
        points = json.loads(file.read_text())["features"]
        places = {p["properties"]["id"]: tuple(p["geometry"]["coordinates"]) for p in points}
    text = Path(trips or str(path).replace("_net.", "_trips.")).read_text()
    pairs = [
        (block.split()[0], end, volume)
        for block in text.split("Origin")[1:]
        for end, volume in re.findall(r"(\d+)\s*:\s*([^;\s]+)", block)
    ]
    demand: dict[str, Any] = dict(
        zip(("origin", "destination", "volume"), zip(*pairs, strict=True), strict=True)
    )
    return Network(**columns, no_through=zones, coordinates=places), Demand(**demand)


def load(
    network: Any,
    demand: Any = None,
    candidates: Any = None,
    *,
    max_projects: int | None = None,
    value_of_time: float = 1.0,
    distance_cost: float = 0.0,
) -> Case:
    """Read a case from a built-in name, a public network's name, a folder or files."""
    name, path = str(network), Path(network)
    public = Path(os.environ.get("PPPLIB_DATA", "."))
    if name in LIMITS:
        path = CASES / name
    elif not path.exists() and (public / name).is_dir():
        path = public / name
    if name == "hull-size":
        from .synthetic import hull_size

        case = hull_size()
    elif name == "sioux-falls":
        old, trips = _tntp(public / "SiouxFalls" / "SiouxFalls_net.tntp", None)
        old = replace(old, free_flow_time=old.free_flow_time * 0.6, capacity=old.capacity / 1000)
        case = Case(old, replace(trips, volume=trips.volume * 0.0009))
    elif net := next(path.glob("*_net.tntp"), path if path.suffix == ".tntp" else None):
        case = Case(*_tntp(net, demand))
    elif not path.exists():
        raise InputError("no such file, folder or built-in case", name)
    else:
        links = _table(path / "links.csv" if path.is_dir() else path)
        if (path / "nodes.csv").exists():
            nodes = _table(path / "nodes.csv")
            rows = zip(nodes["id"], nodes["x"], nodes["y"], strict=True)
            links["coordinates"] = {node: (float(x), float(y)) for node, x, y in rows}
        case = Case(Network(**links), Demand(**_table(demand or path / "demand.csv")))
    if candidates is None and (path / "candidates.csv").exists():
        candidates = path / "candidates.csv"
    return replace(
        case,
        candidates=Candidates(**_table(candidates)) if candidates else case.candidates,
        max_projects=LIMITS.get(name, case.max_projects) if max_projects is None else max_projects,
        value_of_time=value_of_time,
        distance_cost=distance_cost,
        name=case.name or Path(name).stem,
    )
