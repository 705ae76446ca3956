"""A run's ledger as the result that a user gets, and what may be claimed for it."""

from __future__ import annotations

from dataclasses import replace

from ...evaluation.describe import STALLED, stall_warning
from ...evaluation.drivers.describe import UNSETTLED
from ...evaluation.tolls import absurd_toll_warnings
from ...model.results import Evaluation, Plan, Selection
from ..ledger import LEADERS, Ledger
from ..rules import budget_warnings
from ..sets import NOTHING, Chosen, count_selections
from ..study import Study

UNPROVEN_RUNNERS_UP = (
    "only the best selection is proven: the runners-up are the next best that were solved"
)


def as_selection(
    study: Study,
    ledger: Ledger,
    evaluation: Evaluation,
    interrupted: bool,
    lower_bound: float | None = None,
) -> Selection:
    """``evaluation`` is that of the winner, the last selection that the method adopted."""

    def plan(chosen: Chosen, optimal: bool = False) -> Plan:
        return Plan(study.labels(chosen), ledger.cost(chosen), optimal)

    winner = ledger.trace[-1]
    is_solved = not ledger.today.falls_short
    is_complete = is_solved and ledger.proven(study.limit)
    doubt = study.doubt_about_proof(study.limit)
    if not ledger.all_settled:
        doubt = f"for some selections {UNSETTLED}"
    if is_complete:
        covered = count_selections(len(study.projects), study.limit)
    else:
        covered = ledger.covered or sum(map(study.is_allowed, ledger.scores))

    # One warning speaks for all the solves that stalled, the winner's among them.
    warnings = [text for text in evaluation.warnings if not text.startswith(STALLED)]
    warnings += budget_warnings(study.model.case.candidates, study.rules)
    reason = ""
    if not winner and study.limit == 0 < evaluation.options["max_projects"]:
        reason = _nothing_fits(study)
    if not winner and study.limit > 0:
        warnings += absurd_toll_warnings(study.model.case, built=None)
        if not interrupted:
            reason = _why_nothing_pays(study, ledger) + _what_does_not_fit(study)
    if is_complete and doubt:
        warnings.append(f"every selection was covered, but {doubt}")
    elif not ledger.all_settled:
        warnings.append(f"{doubt}, so they may be ranked wrongly")
    if ledger.stalled_at:
        warnings.append(stall_warning(ledger.stalled_at))

    leaders = ledger.leaders(LEADERS)
    is_optimal = is_complete and not doubt and not interrupted and winner == leaders[0]
    runners_up = [plan(chosen) for chosen in leaders if chosen != winner]
    if is_optimal and runners_up and not ledger.covers_by_size:
        notes = (*evaluation.case.notes, UNPROVEN_RUNNERS_UP)
        evaluation = replace(evaluation, case=replace(evaluation.case, notes=notes))
    largest = max(map(len, ledger.scores))
    best_by_limit = [ledger.leaders(1, most)[0] for most in range(largest + 1)]
    frontier, is_proven = [], is_solved and ledger.all_settled
    for most in range(study.limit + 1):
        is_proven = is_proven and ledger.proven(most) and not study.doubt_about_proof(most)
        best = best_by_limit[min(most, largest)]
        frontier.append(plan(best, is_proven or (is_optimal and best == winner)))
    if lower_bound is not None:
        lower_bound = min(lower_bound, evaluation.system_cost)  # They may differ by rounding.
    return Selection(
        **vars(replace(evaluation, warnings=tuple(warnings))),
        method=evaluation.options["method"],
        max_projects=evaluation.options["max_projects"],
        budget=study.rules.budget,
        solves=ledger.solves,
        bounds=ledger.bounds,
        covered=covered,
        optimal=is_optimal,
        lower_bound=evaluation.system_cost if is_optimal else lower_bound,
        interrupted=interrupted,
        reason=reason,
        design_rule=study.design_rule,
        trace=tuple(plan(chosen) for chosen in ledger.trace),
        runners_up=tuple(runners_up[: LEADERS - 1]),
        frontier=tuple(frontier),
    )


def _nothing_fits(study: Study) -> str:
    rules = study.rules
    cheapest = min(study.projects, key=rules.capital.__getitem__)
    return (
        f"No project fits the budget of {rules.budget:,.12g}. "
        f"The cheapest, {study.names[cheapest]}, costs {rules.capital[cheapest]:,.12g}."
    )


def _what_does_not_fit(study: Study) -> str:
    rules = study.rules
    too_dear = sum(capital > rules.ceiling for capital in rules.capital)
    if too_dear == 0:
        return ""
    projects = len(study.projects)
    return f" The budget of {rules.budget:,.12g} rules out {too_dear} of the {projects} projects."


def _why_nothing_pays(study: Study, ledger: Ledger) -> str:
    has_designs = study.model.case.candidates.is_fixed.any()
    if study.is_refined and study.toll_roads:
        return "No selection that was tried lowers the system cost, at any price that was tried."
    used = [chosen for chosen in ledger.leaders(2) if chosen]
    if not used and has_designs:
        return "No selection that was tried draws traffic."
    if not used:
        return study.why_nothing_draws_traffic(ledger.today)
    loss = ledger.cost(used[0]) - ledger.cost(NOTHING)
    names = " + ".join(study.labels(used[0]))
    verdict = "At their lowest tolls, the projects that drivers would take save the public nothing."
    if has_designs:
        verdict = "No selection that was tried lowers the system cost."
        if study.building_cost(used[0]):
            verdict = "No selection that was tried saves more than it costs to build and keep."
        return f"{verdict} The best, {names}, changes the system cost by {loss:+z,.2f}."
    return f"{verdict} The best of them, {names}, changes the system cost by {loss:+z,.2f}."
