"""The commands that solve. Each reads a case, calls the function of its name, and prints."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

import click

from ..appraisal.years.appraise import appraise
from ..appraisal.years.returns import finance_of
from ..datasets import recipe
from ..evaluation.evaluate import assign, evaluate
from ..model.case import Case
from ..model.columns import Labels
from ..model.errors import InputError
from ..selection.select import select
from .inputs import CaseOptions, with_case_options
from .options import ASSIGN_OPTIONS, EVALUATE_OPTIONS, SELECT_OPTIONS
from .output import tell
from .progress import progress_bar
from .run import Run


@click.command(
    "assign",
    short_help="Find the equilibrium as it is today.",
    params=with_case_options(ASSIGN_OPTIONS),
)
def assign_command(
    solver: str,
    gap: float | None,
    time_limit: float | None,
    workers: int,
    as_json: bool,
    out: Path | None,
    system_optimum: bool,
    **case_options: Unpack[CaseOptions],
) -> None:
    """Find the traffic equilibrium of today's network.

    NETWORK is a built-in case, a public network's name, a TNTP file, a link table or a folder.

    \b
    Example: ppplib assign links.csv demand.csv
    """
    with Run(case_options, time_limit, as_json, out) as run, progress_bar("Solving"):
        run.result = assign(
            run.case,
            solver=solver,
            gap=gap,
            system_optimum=system_optimum,
            time_limit=time_limit,
            workers=workers,
        )


@click.command(
    "evaluate",
    short_help="Evaluate one selection of projects.",
    params=with_case_options(EVALUATE_OPTIONS),
)
def evaluate_command(
    solver: str,
    gap: float | None,
    time_limit: float | None,
    workers: int,
    as_json: bool,
    out: Path | None,
    parallel_to_congested: int | None,
    unit_cost_factor: float | None,
    build: str,
    refine: bool | None,
    **case_options: Unpack[CaseOptions],
) -> None:
    """Find the capacities, tolls and system cost of one selection of projects.

    NETWORK is a built-in case, a public network's name, a TNTP file, a link table or a folder.

    \b
    Example: ppplib evaluate nine-node --build 1-5,2-5,5-7
    """
    with Run(case_options, time_limit, as_json, out) as run:
        case = _with_candidates(run, case_options, parallel_to_congested, unit_cost_factor)
        projects, refine = _what_to_build(case, build, refine)
        with progress_bar("Solving"):
            run.result = evaluate(
                case,
                projects,
                solver=solver,
                gap=gap,
                refine=refine,
                time_limit=time_limit,
                workers=workers,
            )


@click.command(
    "select",
    short_help="Find the best selection of projects.",
    params=with_case_options(SELECT_OPTIONS),
)
def select_command(
    solver: str,
    gap: float | None,
    time_limit: float | None,
    workers: int,
    as_json: bool,
    out: Path | None,
    parallel_to_congested: int | None,
    unit_cost_factor: float | None,
    max_projects: int | None,
    budget: str | None,
    method: str,
    refine: bool | None,
    scheduler: str | None,
    checkpoint: Path | None,
    **case_options: Unpack[CaseOptions],
) -> None:
    """Find the projects that lower the system cost most.

    A toll road pays for itself, and a fixed design is paid from the budget.
    NETWORK is a built-in case, a public network's name, a TNTP file, a link table or a folder.
    Ctrl-C or --time-limit stops the search and reports the best selection so far.

    \b
    Examples: ppplib select nine-node
              ppplib select links.csv demand.csv --candidates roads.csv --max-projects 3
    """
    with Run(case_options, time_limit, as_json, out, max_projects) as run:
        has_candidates = parallel_to_congested or len(run.case.candidates)
        limits = run.case.max_projects, run.case.budget, budget
        if has_candidates and all(limit is None for limit in limits):
            advice = "say how many projects may be offered, with --max-projects S"
            if run.case.candidates.is_fixed.any():
                advice += ", or what may be spent, with --budget B"
            raise InputError(advice)
        case = _with_candidates(run, case_options, parallel_to_congested, unit_cost_factor)
        with progress_bar("Selecting") as report:
            run.result = select(
                case,
                budget=budget,
                method=method,
                solver=solver,
                gap=gap,
                refine=refine,
                time_limit=time_limit,
                workers=workers,
                scheduler=scheduler,
                checkpoint=checkpoint,
                progress=report,
            )


@click.command(
    "appraise",
    short_help="Find what one selection returns over the years.",
    params=with_case_options(EVALUATE_OPTIONS),
)
def appraise_command(
    solver: str,
    gap: float | None,
    time_limit: float | None,
    workers: int,
    as_json: bool,
    out: Path | None,
    parallel_to_congested: int | None,
    unit_cost_factor: float | None,
    build: str,
    refine: bool | None,
    **case_options: Unpack[CaseOptions],
) -> None:
    """Find each project's capital, cash flows and return, and what the public gains.

    NETWORK is a folder, a TNTP file or a link table. Its case.toml needs [finance], with
    discount_rate, years and periods_per_year.

    \b
    Example: ppplib appraise my-town --build all
    """
    with Run(case_options, time_limit, as_json, out) as run:
        finance_of(run.case)
        case = _with_candidates(run, case_options, parallel_to_congested, unit_cost_factor)
        projects, refine = _what_to_build(case, build, refine)
        with progress_bar("Appraising") as report:
            run.result = appraise(
                case,
                projects,
                solver=solver,
                gap=gap,
                refine=refine,
                time_limit=time_limit,
                workers=workers,
                progress=report,
            )


def _with_candidates(
    run: Run, case_options: CaseOptions, count: int | None, unit_cost_factor: float | None
) -> Case:
    """The case with its own candidates, or else with ``count`` made by the Hull recipe."""
    if count and case_options["candidates"]:
        raise InputError("give --candidates or --parallel-to-congested, not both")
    if not count and unit_cost_factor is not None:
        raise InputError("--unit-cost-factor needs --parallel-to-congested")

    case = run.case
    if count:
        factor = recipe.UNIT_COST_FACTOR if unit_cost_factor is None else unit_cost_factor
        with progress_bar("Finding the congested links"):
            case = recipe.parallel_to_congested(
                case, count, factor, time_limit=run.watch.time_limit
            )
        tell("warning", case.warnings[len(run.case.warnings) :])
    if not len(case.candidates):
        raise InputError("no candidates: give --candidates FILE or --parallel-to-congested N")
    return case


def _what_to_build(case: Case, build: str, refine: bool | None) -> tuple[str | list[str], bool]:
    """The projects that --build names, and whether to refine: by the flag, or else the case."""
    if refine is None:
        refine = case.refine
    if build == "all":
        return "all", refine
    return _split_names(build, case.candidates.projects), refine


def _split_names(text: str, known: Labels) -> list[str]:
    """Split at commas, but not at those inside a project's name.

    >>> _split_names("Ring, east,Bridge,", known=("Ring", "Ring, east", "Bridge"))
    ['Ring, east', 'Bridge']
    """
    parts = text.split(",")
    names = []
    while parts:
        # Take the longest run of parts that is a known name, or else one part.
        size = len(parts)
        while size > 1 and ",".join(parts[:size]).strip() not in known:
            size -= 1
        name = ",".join(parts[:size]).strip()
        if name:
            names.append(name)
        parts = parts[size:]
    return names
