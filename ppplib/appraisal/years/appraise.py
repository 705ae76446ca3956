"""One selection, designed for the given demand and then followed through its term."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ...equilibrium.overflow import naming_overflows
from ...equilibrium.watch import ShortfallError, Watch
from ...equilibrium.watch.cores import on_cores
from ...equilibrium.watch.waiting import interruptibly
from ...evaluation.evaluate import evaluate
from ...model.case import Case
from ...model.errors import SolveError
from ...model.results import Appraisal, Evaluation
from .returns import UNSOUGHT, appraisal_of, finance_of
from .timeline import Progress


def appraise(
    case: Case,
    build: str | Iterable[str],
    *,
    solver: str = "auto",
    gap: float | None = None,
    refine: bool = False,
    time_limit: float | None = None,
    workers: int = 1,
    progress: Progress | None = None,
) -> Appraisal:
    """Evaluate one selection, and find what it returns on the terms of the case's ``finance``.

    The roads are designed for the given demand, and then keep their capacity and toll. Capital is
    paid in year 0. Each later year and period is an equilibrium, with and without them.

    Parameters
    ----------
    case, build, solver, gap, refine, time_limit, workers
        As for :func:`evaluate`. ``solver`` designs the roads, and the path solver does the rest.
        On a large network the default gap of the later years is up to 1e-7.
    progress
        Called with the count of years and periods that are done, and the count of them all.

    Raises
    ------
    InputError
        If the case has no finance.
    SolveError, KeyboardInterrupt
        As for :func:`assign`. The ``appraisal`` of their result is None if a year is missing.

    Examples
    --------
    >>> import dataclasses, ppplib
    >>> finance = ppplib.Finance(discount_rate=0.06, years=30, periods_per_year=1, growth=0.01)
    >>> case = dataclasses.replace(ppplib.load("nine-node"), finance=finance)
    >>> returns = ppplib.appraise(case, ["1-5", "2-5", "5-7"]).appraisal
    >>> round(returns["public_npv"]), [one["payback_years"] for one in returns["projects"]]
    (44895, [25, 22, 25])
    """
    finance_of(case)
    watch = Watch(case.time_limit if time_limit is None else time_limit)

    def work() -> Appraisal:
        try:
            design = evaluate(
                case,
                build,
                solver=solver,
                gap=gap,
                refine=refine,
                time_limit=watch.time_limit,
                workers=workers,
            )
        except SolveError as error:
            if error.result is not None:
                error.result = Appraisal(**vars(error.result), appraisal=None)
            raise
        return _appraised(design, gap, progress)

    with on_cores(workers), naming_overflows(case):
        return interruptibly(work, watch, may_give_up=True)


def _appraised(design: Evaluation, gap: float | None, progress: Progress | None) -> Appraisal:
    try:
        returns = appraisal_of(design, gap, progress)
    except ShortfallError as shortfall:
        cause = f"not every year was solved: {shortfall}"
        warning = f"{cause}; this is the best result so far, which has the roads but no appraisal"
        design = replace(design, warnings=(warning, *design.warnings))
        raise _unfinished(Appraisal(**vars(design), appraisal=None), cause) from None
    design = replace(design, warnings=(*design.warnings, *returns["warnings"]))
    result = Appraisal(**vars(design), appraisal=returns)
    unsought = [warning for warning in returns["warnings"] if warning.startswith(UNSOUGHT)]
    if unsought and Watch.current().has_stopped:
        raise _unfinished(result, unsought[0])
    return result


def _unfinished(result: Appraisal, cause: str) -> SolveError:
    error = SolveError(cause)
    error.result = result
    return error
