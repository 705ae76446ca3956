"""The equilibrium as it is today, and with one selection of projects built."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from ..equilibrium.drivers.formulate import MixedModel
from ..equilibrium.formulate import Model
from ..equilibrium.solver import Equilibrium, Solver
from ..equilibrium.watch import StoppedError
from ..model.candidates import project_names
from ..model.case import Case
from ..model.columns import Bools
from ..model.errors import InputError
from ..model.results import Assignment, Evaluation
from ..model.schema import Options
from .attempts import attempt, attempt_before_and_after, run_watched, unfinished
from .cautions import few_names
from .describe import as_assignment, as_evaluation, stall_warning
from .drivers import describe as mixed
from .drivers.rule import RuleSolver
from .refine import raise_prices
from .rivals import later_rivals, require_no_rivals


def assign(
    case: Case,
    *,
    solver: str = "auto",
    gap: float | None = None,
    system_optimum: bool = False,
    time_limit: float | None = None,
    workers: int = 1,
) -> Assignment:
    """Find the user equilibrium of today's network, with no candidate built.

    Parameters
    ----------
    case
        The network and its demand.
    solver
        ``"power"`` or ``"exp"`` for CVXPY with power or exponential cones, ``"paths"`` for
        the compiled path solver, or ``"auto"``: cones on teaching-size cases, else paths.
    gap
        The relative gap to reach. The default is 1e-6 with cones and 1e-10 with paths.
        Without one, a solve that stalls below 1e-6 gives a result with a warning.
    system_optimum
        Find the flows of least system cost instead. The gap and the Beckmann objective
        then refer to marginal costs.
    time_limit
        The seconds after which to stop. The default is the case's own.
    workers
        How many cores to use. Only a large network gains by more. The answer is the same.

    Raises
    ------
    SolveError
        If the solve stalls or runs out of time before the gap is reached. Its ``result`` is the
        best so far, with its gap and a warning.
    KeyboardInterrupt
        On Ctrl-C, with the same ``result``. That is None if solving had not begun.

    Examples
    --------
    >>> import ppplib
    >>> round(ppplib.assign(ppplib.load("nine-node")).system_cost, 2)
    4860.62
    """
    options: Options = {"solver": solver, "gap": gap, "system_optimum": system_optimum}

    def work(model: Model) -> Assignment:
        if isinstance(model, MixedModel):
            return mixed.assign(model, options)
        problem = model.problem
        if system_optimum:
            problem = model.marginal_cost_problem()
        equilibrium, shortfall = attempt(Solver(problem, solver, gap), problem.is_open)
        result = replace(as_assignment(model, problem, equilibrium), options=options)
        if shortfall:
            raise unfinished(result, str(shortfall))
        return result

    return run_watched(case, time_limit, work, workers)


def evaluate(
    case: Case,
    build: str | Iterable[str],
    *,
    solver: str = "auto",
    gap: float | None = None,
    refine: bool = False,
    time_limit: float | None = None,
    workers: int = 1,
) -> Evaluation:
    r"""Evaluate one selection by TUEP.

    Each built link has the constant price :math:`g = \theta t(x) + \kappa / x`. Its capacity
    is its equilibrium flow over :math:`x`, so its revenue equals its cost. With classes,
    :math:`x` is the best ratio for the mean value of time of the link's own users.

    Parameters
    ----------
    case, solver, gap, time_limit, workers
        As for :func:`assign`, which also says what is raised.
    build
        A project's name, several of them, or ``"all"``. No two may share an ``exclusive``
        label, so of such projects ``"all"`` builds the first.
    refine
        Let prices rise above :math:`g` where that lowers the system cost. With classes or elastic
        demand, search the ratios freely.

    Examples
    --------
    >>> import ppplib
    >>> result = ppplib.evaluate(ppplib.load("braess"), "all")
    >>> round(result.base_cost, 1), round(result.system_cost, 1)
    (212.0, 257.8)
    """
    if len(case.candidates) == 0:
        raise InputError("the case has no candidates to build")
    names = project_names(case.candidates, build)
    left_out = later_rivals(case.candidates) if isinstance(build, str) and build == "all" else []
    names = [name for name in names if name not in left_out]
    built = case.candidates.links_of(names)
    require_no_rivals(case.candidates, names)
    options: Options = {"build": names, "solver": solver, "gap": gap, "refine": refine}

    def work(model: Model) -> Evaluation:
        is_open = model.open_links(built)
        if isinstance(model, MixedModel):
            drivers = RuleSolver(model, solver, gap)
            describe = partial(mixed.as_evaluation, drivers)
            return _evaluate(
                model, is_open, drivers, options, describe, partial(mixed.refined, drivers)
            )
        solving = Solver(model.problem, solver, gap)
        improve = partial(raise_prices, model, gap=solving.gap)
        return _evaluate(model, is_open, solving, options, partial(as_evaluation, model), improve)

    result = run_watched(case, time_limit, work, workers)
    if not left_out:
        return result
    warning = (
        "of projects that share an exclusive label, 'all' builds only the first, "
        f"so it leaves out {few_names(left_out)}: name the projects to build others"
    )
    return replace(result, warnings=(warning, *result.warnings))


def _evaluate(
    model: Model,
    is_open: Bools,
    drivers: Solver,
    options: Options,
    describe: Callable[[Equilibrium, float], Evaluation],
    refine: Callable[[Equilibrium, Evaluation], Evaluation],
) -> Evaluation:
    if options["build"]:
        before, after = attempt_before_and_after(drivers, is_open)
        seconds = before.equilibrium.seconds + after.equilibrium.seconds
    else:
        before = after = attempt(drivers, is_open)
        seconds = after.equilibrium.seconds
    today, tuep = before.equilibrium, replace(after.equilibrium, seconds=seconds)
    evaluation = describe(tuep, model.system_cost(today.flow))
    evaluation = replace(evaluation, options={**options, "refine": False})
    if today.falls_short or (today.has_stalled and not tuep.has_stalled):
        doubt = f"the cost with nothing built was solved to a gap of {today.relative_gap:.1e}"
        evaluation = replace(evaluation, warnings=(doubt, *evaluation.warnings))
    if after.shortfall:
        raise unfinished(evaluation, str(after.shortfall))
    if before.shortfall:
        raise unfinished(evaluation, f"with nothing built, {before.shortfall}")
    if not options["refine"]:
        return evaluation

    try:
        refined = refine(tuep, evaluation)
    except StoppedError as stop:
        raise unfinished(evaluation, f"the prices were not refined: {stop}") from None
    warnings = refined.warnings
    if tuep.has_stalled or today.has_stalled:
        warnings = (stall_warning(max(refined.relative_gap, today.relative_gap)), *warnings)
    return replace(refined, warnings=warnings, options=options)
