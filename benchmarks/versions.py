"""Runs the same code in the last release and in this source, each in a process of its own."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

NOW = Path(__file__).parents[1]


def parser_with_release(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--release",
        type=lambda folder: Path(folder).resolve(),
        required=True,
        metavar="FOLDER",
        help="the release's unpacked source",
    )
    return parser


def run_in(source: Path, code: str, given: object, **variables: str) -> Any:
    """The code finds ``given`` under that name, and leaves its ``answer``. Both go as JSON."""
    lines = "import json, sys, time", "given = json.loads(sys.argv[1])", code
    command = [sys.executable, "-c", "\n".join([*lines, "print(json.dumps(answer))"])]
    environment = os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"} | variables
    output = subprocess.check_output([*command, json.dumps(given)], cwd=source, env=environment)
    return json.loads(output)
