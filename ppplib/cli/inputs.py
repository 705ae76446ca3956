"""The arguments that name a case."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

from ..datasets import load


def case_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the arguments that name a case, and pass the command the ``case`` in their place."""

    @click.argument("network")
    @click.argument("demand", required=False)
    @click.option("--candidates", metavar="FILE", help="The table of candidate roads.")
    @click.option("--value-of-time", default=1.0, help="Money per unit of the network's time.")
    @click.option("--distance-cost", default=0.0, help="Money per unit of length.")
    @functools.wraps(command)
    def with_case(**options: Any) -> Any:
        names = ("network", "demand", "candidates", "value_of_time", "distance_cost")
        case = load(**{name: options.pop(name) for name in names})
        return command(case=case, **options)

    return with_case


@click.command()
@case_options
def check(case: Any) -> None:
    """Read and validate a case without solving it."""
    from ..equilibrium.formulate import formulate

    click.echo(f"{len(case.network)} links, {len(formulate(case).problem.demand)} pairs")


@click.command()
@click.argument("folder")
def init(folder: str) -> None:
    """Write a small case to edit."""
    import shutil

    from ..datasets import CASES

    shutil.copytree(CASES / "nine-node", folder)
