"""The options of the commands that solve, in the order in which ``--help`` lists them."""

from __future__ import annotations

from pathlib import Path

import click

from ..equilibrium.solver import SOLVERS
from ..selection.select import METHODS

SOLVE_OPTIONS = [
    click.Option(
        ["--solver"],
        type=click.Choice(SOLVERS),
        default="auto",
        show_default=True,
        help="CVXPY with power or exponential cones, or the compiled path solver. "
        "auto is CVXPY on teaching-size cases and paths beyond.",
    ),
    click.Option(
        ["--gap"],
        type=float,
        metavar="X",
        help="The relative gap to reach.  [default: 1e-6 with cones, 1e-10 with paths]",
    ),
    click.Option(
        ["--time-limit"],
        type=float,
        metavar="SECONDS",
        help="Stop after this long, and give the best result so far with its gap.",
    ),
    click.Option(
        ["--workers"], type=click.IntRange(min=1), default=1, metavar="N", help="Cores to use."
    ),
    click.Option(["--json", "as_json"], is_flag=True, help="Print the result as JSON."),
    click.Option(
        ["--out"],
        type=click.Path(path_type=Path),
        metavar="DIR",
        help="Write report.html, result.json and tables into this folder.",
    ),
]

# These make candidates by the report's Hull recipe.
RECIPE_OPTIONS = [
    click.Option(
        ["--parallel-to-congested"],
        type=click.IntRange(min=1),
        metavar="N",
        help="In place of --candidates: one candidate beside each of the N most congested links.",
    ),
    click.Option(
        ["--unit-cost-factor"],
        type=float,
        metavar="F",
        help="Their cost per unit of capacity is F times their free-flow time.  [default: 0.05]",
    ),
]

ASSIGN_OPTIONS = [
    *SOLVE_OPTIONS,
    click.Option(
        ["--system-optimum"], is_flag=True, help="Find the flows of least system cost instead."
    ),
]

EVALUATE_OPTIONS = [
    *SOLVE_OPTIONS,
    *RECIPE_OPTIONS,
    click.Option(
        ["--build"], required=True, metavar="ID[,ID...]", help="The projects to build, or all."
    ),
    click.Option(
        ["--refine/--no-refine"],
        default=None,
        help="Let prices rise where that lowers the system cost.",
    ),
]

SELECT_OPTIONS = [
    *SOLVE_OPTIONS,
    *RECIPE_OPTIONS,
    click.Option(
        ["--max-projects"],
        type=click.IntRange(min=0),
        metavar="S",
        help="How many projects may be offered. A built-in case brings its own limit.",
    ),
    click.Option(
        ["--budget"],
        metavar="B",
        help="What the fixed designs may cost together: money, or a share of the cost of them "
        "all, such as 25%. With it, --max-projects is optional.",
    ),
    click.Option(
        ["--method"],
        type=click.Choice(METHODS),
        default="search",
        show_default=True,
        help="Our search, the report's heuristic as printed, one best project per round, "
        "or every selection.",
    ),
    click.Option(
        ["--refine/--no-refine"],
        default=None,
        help="Judge selections at their best prices, not only at the lowest that break even.",
    ),
    click.Option(["--scheduler"], metavar="ADDRESS", help="Send the work to this Dask cluster."),
    click.Option(
        ["--checkpoint"],
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="With exhaustive: save progress in this file, and resume from it.",
    ),
]
