"""What should give the reader of a result pause, in plain words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..equilibrium.solver import CONIC_GAP
from ..results import Assignment, Evaluation, Selection
from ..selection.evaluate import EMPTY_SHARE, FLAT_SHARE
from .analyses import NOISE, Row
from .wording import counted, listing, percent


def worries(result: Assignment, analyses: Row) -> list[Row]:
    """Each worry's ``kind``, the ``projects`` that it names and its ``text``, gravest first."""
    found = [_worry("input", f"About the input: {text}") for text in result.case.warnings]
    if isinstance(result, Evaluation):
        found += _about_projects(result, analyses)
        found += _about_people(analyses)
    found += _about_method(result, analyses)
    return found


def _worry(kind: str, text: str, projects: Iterable[str] = ()) -> Row:
    return {"kind": kind, "projects": list(projects), "text": text}


def _about_projects(result: Evaluation, analyses: Row) -> Iterator[Row]:
    noise = NOISE * result.base_cost
    if result.saving < -noise:
        text = "This plan costs the public more than building nothing."
        yield _worry("worse_than_nothing", text, result.projects)
    if harmful := [p["project"] for p in analyses["projects"] or [] if p["saving_added"] < -noise]:
        text = f"Total cost is raised by {listing(harmful)}. The plan saves more without "
        yield _worry("raises_cost", text + ("any one of them." if harmful[1:] else "it."), harmful)
    trips = result.case.demand.volume.sum()
    used = [link for link in result.built if link.flow > EMPTY_SHARE * trips]
    overused = {link.project: None for link in used if link.price_slope < -FLAT_SHARE * link.flow}
    if overused and not result.options.get("refine"):
        text = (
            f"The design of {listing(overused)} is over-used: it draws traffic that slows others "
            "elsewhere, so a higher price would lower total cost. The command "
            "“ppplib evaluate --refine” looks for that price."
        )
        yield _worry("overused", text, overused)
    busy = {link.project for link in used}
    if empty := [name for name in result.projects if name not in busy]:
        text = f"No traffic would use {listing(empty)}, so no capacity would be built there."
        yield _worry("unused", text, empty)


def _about_people(analyses: Row) -> Iterator[Row]:
    if analyses["trips"] and (share := analyses["trips"]["share_worse_off_by_1_percent"]):
        text = f"The cost of {percent(share)} of trips rises by more than 1%."
        yield _worry("losers", text)
    cost = {row["project"]: row["cost"] for row in analyses["projects"] or []}
    if cost and analyses["forecast"]:
        low = analyses["forecast"][0]
        # A road that loses more than its share of the traffic is one that drivers turn to last.
        limit = 2 * low["demand_change"]
        noise = NOISE * low["base_cost"]
        exposed = [name for name in cost if low["profit"][name] < limit * cost[name] - noise]
        if exposed:
            text = (
                f"With {-low['demand_change']:.0%} fewer trips than forecast, tolls would pay "
                f"under {1 + limit:.0%} of the cost of {listing(exposed)}. A contract must say "
                "who bears that risk."
            )
            yield _worry("demand_risk", text, exposed)


def _about_method(result: Assignment, analyses: Row) -> Iterator[Row]:
    if isinstance(result, Selection) and not result.optimal:
        text = f"This is the best of {counted(result.solves, 'selection')} tried. "
        if result.interrupted:
            yield _worry("interrupted", f"The search was stopped early. {text}A better may exist.")
        else:
            yield _worry("not_proven", f"{text}It is not proven that none is better.")
    if result.options.get("refine") and isinstance(result, Evaluation) and len(result.built) > 1:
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
