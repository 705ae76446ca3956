"""Saves a run's results where the book reads them, with the command and the hardware."""

from __future__ import annotations

import json
import os
import platform
import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ppplib.records import FOLDER, read


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    name = model[1] if model else platform.processor() or platform.machine()
    return f"{name}, {os.cpu_count()} cores, {platform.system()}"


def save(
    name: str,
    command: str,
    results: Any,
    packages: Iterable[str] = (),
    settings: dict[str, Any] | None = None,
) -> None:
    """Write a record. Its ``settings`` are the inputs that a page quotes."""
    versions = {"python": platform.python_version()} | {p: version(p) for p in packages}
    record: dict[str, Any] = {"command": command, "hardware": hardware(), "versions": versions}
    _write(name, record | ({"settings": settings} if settings else {}) | {"results": results})


def save_part(name: str, command: str, parts: dict[str, Any], settings: dict[str, Any]) -> None:
    """Write a record that keeps its other parts. Times compare only within one part."""
    results = read(name)["results"] if (FOLDER / f"{name}.json").exists() else {}
    save(name, command, results | parts, ["numba"], settings)


def update(name: str, parts: dict[str, Any]) -> None:
    """Replace parts of a record's results. They must hold no times, since its hardware stays."""
    record = read(name)
    _write(name, record | {"results": record["results"] | parts})


def _write(name: str, record: dict[str, Any]) -> None:
    text = json.dumps(record, indent=1, allow_nan=False) + "\n"
    (FOLDER / f"{name}.json").write_text(text, encoding="utf-8")
