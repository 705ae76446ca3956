"""What should give the reader of a result pause, in plain words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..appraisal.analyses import DEMAND_CHANGES, NOISE
from ..appraisal.choices.alternative import budget_of
from ..appraisal.risks import Risks, find_risks, sign_of
from ..equilibrium.solver import CONIC_GAP
from ..model.results import Assignment, Evaluation, Selection
from ..model.schema import Analyses, Returns, Variant, Worry
from ..model.summary import distance_from_the_best
from .wording import amount, counted, listing, percent, variant_name

UNFINISHED = "best result so far"  # Words of the warning that a stopped run gives.
ROUGH_GAP = 1e-4
REPAID = 1e-4  # A concession that lacks less than this share of its capital has repaid it.
# Words by which a result's warning is known to repeat a worry of this kind.
SAID_ALREADY = {
    "overused": "is over-used",
    "unused": "no traffic would use",
    "worse_than_nothing": "more than building nothing",
    "not_proven": "with several links the refined",
}


def was_stopped(result: Assignment) -> bool:
    if isinstance(result, Selection):
        return result.interrupted
    return any(UNFINISHED in warning for warning in result.warnings)


def is_rough(result: Assignment) -> bool:
    """Whether the run ended so far from an equilibrium that its figures say nothing."""
    return was_stopped(result) and result.relative_gap > ROUGH_GAP


def worries(result: Assignment, analyses: Analyses) -> list[Worry]:
    """Each worry's ``kind``, the ``projects`` that it names and its ``text``, gravest first."""
    found = [_worry("input", f"About the input: {text}") for text in result.case.warnings]
    if isinstance(result, Selection) and result.interrupted:
        distance = distance_from_the_best(result.to_dict())
        text = f"The search was stopped before it had finished. {distance}"
        found.append(_worry("interrupted", text))
    judged: list[Worry] = []
    if isinstance(result, Evaluation) and not is_rough(result):
        risks = find_risks(result, analyses)
        judged += _about_plan(result, risks, analyses.get("appraisal"))
        judged += _about_term(result, risks, analyses.get("appraisal"))
        judged += _about_assumptions(result, risks)
        judged += _about_forecast(result, risks, analyses)
    judged += _about_method(result, analyses)
    return [*found, *_about_run(result, {worry["kind"] for worry in judged}), *judged]


def _about_run(result: Assignment, kinds: set[str]) -> Iterator[Worry]:
    """The result's own warnings, but for those that a worry of these kinds puts more plainly."""
    for text in result.warnings:
        if not any(kind in kinds and words in text for kind, words in SAID_ALREADY.items()):
            yield _worry("run", _as_sentence(text))


def _as_sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].removesuffix('.')}."


def _worry(kind: str, text: str, projects: Iterable[str] = ()) -> Worry:
    return Worry(kind=kind, projects=list(projects), text=text)


def _about_plan(result: Evaluation, risks: Risks, returns: Returns | None) -> Iterator[Worry]:
    if risks.is_worse_than_nothing:
        text = "This plan costs the public more than building nothing."
        if returns and returns["public_npv"] > 0:
            text = (
                "On the given demand alone, this plan costs the public more than building nothing. "
                "It pays only through growth, other periods or a lower discount rate."
            )
        yield _worry("worse_than_nothing", text, result.projects)
    budget = budget_of(result)
    if budget is not None and result.spent > budget * (1 + NOISE):
        text = f"The public roads cost {amount(result.spent - budget)} more than the budget holds."
        yield _worry("over_budget", text)
    if risks.harmful:
        it = "it" if len(risks.harmful) == 1 else "any one of them"
        text = f"Total cost{_when(result)} is raised by {listing(risks.harmful)}. "
        text += f"The plan saves more without {it}."
        yield _worry("raises_cost", text, risks.harmful)
    if risks.overused:
        text = (
            f"The design of {listing(risks.overused)} is over-used: it draws traffic that slows "
            "others elsewhere, so a higher price would lower total cost. The command "
            "“ppplib evaluate --refine” looks for that price."
        )
        yield _worry("overused", text, risks.overused)
    if risks.unused:
        public = {link.project for link in result.built if link.is_fixed}
        wasted = [name for name in risks.unused if name in public]
        unbuilt = [name for name in risks.unused if name not in public]
        if wasted:
            text = f"No traffic would use {listing(wasted)}, which the budget pays for."
            yield _worry("unused", text, wasted)
        if unbuilt:
            text = f"No traffic would use {listing(unbuilt)}, so no capacity would be built there."
            yield _worry("unused", text, unbuilt)
    if risks.share_of_losers:
        share = percent(risks.share_of_losers)
        yield _worry("losers", f"Some lose: {share} of trips become dearer by more than 1%.")


def _when(result: Evaluation) -> str:
    """What limits a finding about one period, where the years have other demand too."""
    finance = result.case.finance
    if finance and (finance.growth or finance.periods):
        return " in the given period"
    return ""


def _about_term(result: Evaluation, risks: Risks, returns: Returns | None) -> Iterator[Worry]:
    if not returns:
        return
    term = counted(returns["years"], "year")
    loses = returns["public_npv"] < -NOISE * returns["present_costs"]
    if loses and not risks.is_worse_than_nothing:
        text = f"The plan saves money on the given demand, but over {term} it makes a loss."
        yield _worry("loses_over_term", text, result.projects)
    concessions = [one for one in returns["projects"] if not one["is_public"] and one["capital"]]
    unpaid = [one["project"] for one in concessions if one["npv"] < -REPAID * one["capital"]]
    if unpaid:
        text = f"Tolls would not repay {listing(unpaid)} in {term}, so a firm would need a subsidy."
        yield _worry("not_repaid", text, unpaid)
    for text in returns["warnings"]:
        if text not in result.warnings:
            yield _worry("run", _as_sentence(text))


def _about_assumptions(result: Evaluation, risks: Risks) -> Iterator[Worry]:
    if risks.other_sign:
        outcomes = {1: "would save money", 0: "would save nothing", -1: "would make a loss"}
        facts = [
            f"the plan {outcomes[sign_of(variant['savings'][0], variant['base_cost'])]}"
            for _, variant in risks.other_sign
        ]
        text = _depends("Whether the plan pays", risks.other_sign, facts)
        yield _worry("saving_depends", text, result.projects)
    if risks.other_choice:
        bests = [variant["best"] for _, variant in risks.other_choice]
        facts = [f"it is better to build {listing(best) or 'nothing'}" for best in bests]
        text = _depends("The choice", risks.other_choice, facts)
        yield _worry("choice_depends", text, dict.fromkeys(name for best in bests for name in best))


def _depends(subject: str, variants: list[tuple[str, Variant]], facts: list[str]) -> str:
    """What the subject depends on, and then each fact with the variants in which it holds."""
    names = {"spread": "the spread of values of time", "elasticity": "the elasticity"}
    causes = dict.fromkeys(names[varied] for varied, _ in variants)
    when: dict[str, list[str]] = {}
    for (varied, variant), fact in zip(variants, facts, strict=True):
        when.setdefault(fact, []).append(variant_name(varied, variant["factor"]))
    sentences = [f"With {' or '.join(cases)}, {fact}." for fact, cases in when.items()]
    return " ".join([f"{subject} depends on {' and on '.join(causes)}.", *sentences])


def _about_forecast(result: Evaluation, risks: Risks, analyses: Analyses) -> Iterator[Worry]:
    if risks.losing_demand_changes:
        changes = risks.losing_demand_changes
        fewer = [f"{-change:.0%}" for change in reversed(changes) if change < 0]
        more = [f"{change:.0%}" for change in changes if change > 0]
        sides = {"fewer": " or ".join(fewer), "more": " or ".join(more)}
        errors = ", or ".join(f"{sizes} {side}" for side, sizes in sides.items() if sizes)
        text = f"With {errors} trips than forecast, building nothing would be better"
        text += f"{_when(result)}."
        yield _worry("saving_at_risk", text)
    underpaid = risks.underpaid
    if underpaid:
        text = (
            f"With {-min(DEMAND_CHANGES):.0%} fewer trips than forecast, tolls{_when(result)} "
            f"would pay {_shares_paid(result, underpaid, analyses)}. "
            "A contract must say who bears that."
        )
        yield _worry("revenue_at_risk", text, underpaid)


def _shares_paid(result: Evaluation, projects: list[str], analyses: Analyses) -> str:
    """How much of their cost these projects' tolls pay at the lowest demand."""
    profit = (analyses["forecast"] or [])[0]["profit"]
    shares = {}
    for name in projects:
        cost = sum(link.cost for link in result.built if link.project == name)
        shares[name] = 1 + profit[name] / cost
    unpaid = [name for name in projects if shares[name] < REPAID]
    partly = [name for name in projects if name not in unpaid]
    parts = []
    if unpaid:
        parts.append(f"none of the cost of {listing(unpaid, 3)}")
    if partly:
        lowest, highest = (percent(end(shares[name] for name in partly)) for end in (min, max))
        share = lowest if lowest == highest else f"{lowest} to {highest}"
        parts.append(f"only {share} of the cost of {listing(partly, 3)}")
    return ", and ".join(parts)


def _about_method(result: Assignment, analyses: Analyses) -> Iterator[Worry]:
    if isinstance(result, Selection) and not result.optimal:
        tried = counted(result.covered, "selection")
        text = f"This is the best of {tried} tried. It is not proven that none is better."
        yield _worry("not_proven", text)
    if isinstance(result, Evaluation) and result.options.get("refine") and len(result.built) > 1:
        text = "The prices of several links were refined together, and are not proven the best."
        yield _worry("not_proven", text)
    if result.relative_gap > CONIC_GAP:
        text = (
            f"Traffic was solved only to a relative gap of {result.relative_gap:.1e}, so small "
            "savings may be noise."
        )
        yield _worry("gap", text)
    if None in analyses.values():
        text = "Part of the analysis is left out, since its traffic could not be solved accurately."
        yield _worry("incomplete", text)
