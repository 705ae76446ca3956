"""What printing a result shows: its links, then its totals."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping

from .display import columns, number, numbers
from .drivers import EVERYONE
from .errors import printable
from .schema import (
    AppraisalJson,
    AssignmentJson,
    BuiltLinkJson,
    EvaluationJson,
    LinkJson,
    ProjectReturn,
    Returns,
    SelectionJson,
)

Row = list[str]
KINDS = {True: "public", False: "concession"}  # By whether a link is a fixed design.


def assignment_as_text(result: AssignmentJson) -> str:
    cost, unit = result["system_cost"], _money_unit(result["units"])
    totals = [
        ["System cost", _money(cost, cost) + unit],
        ["Beckmann objective", _money(result["beckmann"], cost) + unit],
        *_driver_rows(result),
        _solver_row(result),
    ]
    blocks = [_existing_links(result["links"]), *_classes(result), columns(totals, text_columns=2)]
    return "\n\n".join(blocks)


def evaluation_as_text(result: EvaluationJson) -> str:
    links = _built_links(result) or "Nothing is built."
    totals = [*_saving_rows(result), *_budget_rows(result, None), _solver_row(result)]
    return "\n\n".join([links, *_classes(result), columns(totals, text_columns=2)])


def appraisal_as_text(result: AppraisalJson) -> str:
    returns, blocks = result["appraisal"], [evaluation_as_text(result)]
    if returns is None:
        blocks.append("The run ended before the last year, so there is no appraisal.")
    elif returns["projects"]:
        totals = _public_rows(returns, _money_unit(result["units"]))
        blocks += [_project_returns(returns["projects"]), columns(totals, text_columns=2)]
    return "\n\n".join(blocks)


def _project_returns(projects: list[ProjectReturn]) -> str:
    largest = max(max(one["capital"], abs(one["npv"])) for one in projects)
    labels = {"project": [one["project"] for one in projects]}
    figures = {
        "capital": [number(one["capital"], 6, largest) for one in projects],
        "net present value": [number(one["npv"], 6, largest) for one in projects],
        "internal rate": [_or_none(one["irr"], "z.2%") for one in projects],
        "payback year": [_or_none(one["payback_years"], "d") for one in projects],
    }
    if not all(one["is_public"] for one in projects):
        figures["shortest term"] = [_or_none(one["shortest_term"], "d") for one in projects]
        shares = [_or_none(one["break_even_demand"], ".1%") for one in projects]
        figures["break-even demand"] = shares
    return _table(labels, figures)


def _or_none(value: float | None, style: str) -> str:
    if value is None:
        return "-"
    return format(value, style)


def _public_rows(returns: Returns, unit: str) -> list[Row]:
    largest = max(abs(returns["present_benefits"]), returns["present_costs"])
    terms = [f"{returns['years']} year{'s' * (returns['years'] > 1)}"]
    terms.append(f"discount rate {100 * returns['discount_rate']:g}%")
    if returns["social_discount_rate"] != returns["discount_rate"]:
        terms[-1] += f" ({100 * returns['social_discount_rate']:g}% for the public)"
    terms += [f"growth {100 * returns['growth']:g}%", f"upkeep {100 * returns['upkeep']:g}%"]
    periods = [f"{returns['periods_per_year']:,g} of the given demand"]
    periods += [f"{one['per_year']:,g} of {one['name']}" for one in returns["periods"]]
    return [
        ["Terms", ", ".join(terms)],
        ["Periods a year", ", ".join(periods)],
        ["Capital", number(returns["capital"], 7, largest) + unit],
        ["Public benefit in year 1", number(returns["benefits"][0], 7, largest) + unit],
        ["Public net present value", number(returns["public_npv"], 7, largest) + unit],
        ["Benefit-cost ratio", _or_none(returns["benefit_cost_ratio"], "z,.2f")],
    ]


def _budget_rows(result: EvaluationJson, budget: float | None) -> list[Row]:
    if budget is None and not any(link.get("is_fixed") for link in result["built"]):
        return []
    spent, unit = result["spent"], _money_unit(result["units"])
    if budget is None:
        return [["Spent on public designs", _money(spent, spent) + unit]]
    return [["Budget", _money(budget, budget) + unit], ["Spent", _money(spent, budget) + unit]]


def selection_as_text(result: SelectionJson) -> str:
    links = _built_links(result) or _nothing_built(result)
    totals = [*_saving_rows(result), *_budget_rows(result, result.get("budget"))]
    totals += [*_method_rows(result), _solver_row(result)]
    blocks = [links, *_classes(result), columns(totals, text_columns=2)]
    if result["interrupted"]:
        blocks.append(textwrap.fill(distance_from_the_best(result), width=100))
    if result["runners_up"]:
        blocks.append(_runners_up(result))
    return "\n\n".join(blocks)


def distance_from_the_best(result: SelectionJson) -> str:
    """What the lower bound of a stopped run tells a planner."""
    floor, cost, base_cost = result.get("lower_bound"), result["system_cost"], result["base_cost"]
    if floor is None:
        return "No lower bound could be had, so it is not known how far this is from the best."
    unit, distance = _money_unit(result["units"]), cost - floor
    share = math.ceil(10_000 * distance / cost) / 10_000  # Upwards, since it is a promise.
    text = (
        f"No selection can cost less than {_money(floor, base_cost)}{unit}, so this one is at most "
        f"{_money(distance, base_cost)}{unit} ({share:.2%}) from the best."
    )
    if distance > base_cost - cost:
        text += " The bound is weak: it leaves more in doubt than this selection saves."
    return text


def _nothing_built(result: SelectionJson) -> str:
    if result["max_projects"] == 0:
        return "The limit is 0 projects, so nothing is built."
    if result["interrupted"]:
        return "No project had been found worth building when the search stopped."
    lines = textwrap.wrap(printable(result.get("reason", "")), width=100)
    if result.get("budget") is not None:
        return "\n".join(["No project within the budget is worth building.", *lines])
    return "\n".join(["No project is worth building.", *lines])


def price_rows(value_of_time: float, distance_cost: float, units: Mapping[str, str]) -> list[Row]:
    """The price of time, and that of distance where it has one."""
    rows = [["Value of time", _price(value_of_time, "time", units)]]
    if distance_cost:
        rows.append(["Distance cost", _price(distance_cost, "length", units)])
    return rows


def _price(price: float, measure: str, units: Mapping[str, str]) -> str:
    text = f"{price:g}{_money_unit(units)} per unit of {measure}"
    if measure in units:
        text += f" ({units[measure]})"
    return text


def _existing_links(links: list[LinkJson]) -> str:
    labels = {
        "id": [link["id"] for link in links],
        "from": [link["from"] for link in links],
        "to": [link["to"] for link in links],
    }
    figures = {
        "flow": numbers([link["flow"] for link in links], digits=5),
        "time": numbers([link["time"] for link in links], digits=4),
    }
    return _table(labels, figures)


def _has_classes(result: AssignmentJson) -> bool:
    """Whether there is more to say than the one class of a case that declares none."""
    return any(one["name"] != EVERYONE or one["pce"] != 1 for one in result.get("classes", []))


def _driver_rows(result: AssignmentJson) -> list[Row]:
    rows = price_rows(result["value_of_time"], result["distance_cost"], result["units"])
    if len(result.get("classes", [])) > 1:
        rows[0][0] = "Mean value of time"
    if result.get("elasticity"):
        rows.append(["Elasticity", f"{result['elasticity']:g}"])
    if result.get("elasticity") or _has_classes(result):
        rows.append(["Trips made", *numbers([result["trips_made"]], digits=5)])
    return rows


def _classes(result: AssignmentJson) -> list[str]:
    """The table of classes, or nothing."""
    if not _has_classes(result):
        return []
    classes = result["classes"]
    figures = {
        "value of time": [f"{one['value_of_time']:g}" for one in classes],
        "pce": [f"{one['pce']:g}" for one in classes],
        "trips": numbers([one["trips"] for one in classes], digits=5),
        "trip cost": _where_known([one["trip_cost"] for one in classes]),
    }
    if set(figures["pce"]) == {"1"}:
        del figures["pce"]
    return [_table({"class": [one["name"] for one in classes]}, figures)]


def _where_known(values: list[float | None]) -> list[str]:
    texts = numbers([value or 0.0 for value in values], digits=4)
    return ["-" if value is None else text for value, text in zip(values, texts, strict=True)]


def _built_links(result: EvaluationJson) -> str:
    links = result["built"]
    if not links:
        return ""
    labels = {
        "project": [link["project"] for link in links],
        "id": [link["id"] for link in links],
        "from": [link["from"] for link in links],
        "to": [link["to"] for link in links],
    }
    if labels["id"] == labels["project"]:
        del labels["id"]
    if any(link.get("name") for link in links):
        labels["name"] = [link["name"] for link in links]
    if any(link.get("is_fixed") for link in links):
        labels["kind"] = [KINDS[link["is_fixed"]] for link in links]
    figures = {
        "flow": numbers([link["flow"] for link in links], digits=4),
        "capacity": numbers([link["capacity"] for link in links], digits=4),
        "toll": numbers([link["toll"] for link in links], digits=4),
        "time": numbers([link["time"] for link in links], digits=4),
        "ratio": numbers([link["ratio"] for link in links], digits=3),
        "revenue": numbers([link["revenue"] for link in links], digits=5),
        "cost": numbers([link["cost"] for link in links], digits=5),
    }
    if any(link.get("lanes") is not None for link in links):
        figures["lanes"] = [_or_none(link["lanes"], ",.1f") for link in links]
    if any(link.get("capital") is not None for link in links):
        figures["capital"] = _where_known([link["capital"] for link in links])
    if _has_classes(result):
        figures["users' value of time"] = _where_known([link["value_of_time"] for link in links])
    other_designs = [_other_design(link) for link in links if "other_design" in link]
    return "\n".join([_table(labels, figures), *other_designs])


def _other_design(link: BuiltLinkJson) -> str:
    design = link["other_design"]
    capacity = number(design["capacity"], digits=4, scale=abs(design["capacity"]))
    toll = number(design["toll"], digits=4, scale=abs(design["toll"]))
    return f"{printable(link['id'])} also breaks even with capacity {capacity} and toll {toll}."


def _table(labels: dict[str, list[str]], figures: dict[str, list[str]]) -> str:
    """A table from its columns, each under its heading."""
    header = [*labels, *figures]
    rows = zip(*labels.values(), *figures.values(), strict=True)
    return columns([header, *rows], text_columns=len(labels))


def _saving_rows(result: EvaluationJson) -> list[Row]:
    cost, base_cost = result["system_cost"], result["base_cost"]
    unit = _money_unit(result["units"])
    saving = _money(base_cost - cost, base_cost) + unit
    if base_cost:
        saving += f" ({1 - cost / base_cost:z.2%})"
    return [
        ["System cost", _money(cost, base_cost) + unit],
        ["With nothing built", _money(base_cost, base_cost) + unit],
        ["Saving", saving],
        *_driver_rows(result),
    ]


def _method_rows(result: SelectionJson) -> list[Row]:
    solves = "1 solve" if result["solves"] == 1 else f"{result['solves']:,} solves"
    clauses = [f"{result['method']}, {solves}"]
    if result["interrupted"]:
        clauses.append("interrupted, so this is the best so far")
    clauses.append("proven optimal" if result["optimal"] else "not proven optimal")
    if "design_rule" not in result:
        return [["Method", "; ".join(clauses)]]
    if result["optimal"]:
        clauses[-1] += " under the design rule"
    return [["Method", "; ".join(clauses)], ["Design rule", result["design_rule"]]]


def _solver_row(result: AssignmentJson) -> Row:
    gap = result["relative_gap"]
    # A gap far inside the default differs from machine to machine, and tells the reader nothing.
    reached = "below 1e-08" if abs(gap) < 1e-8 else f"{gap:.1e}"
    return ["Solver", f"{result['solver']}, relative gap {reached}"]


def _runners_up(result: SelectionJson) -> str:
    base_cost = result["base_cost"]
    rows = [["Runners-up", "system cost", "more than the best"]]
    for plan in result["runners_up"]:
        names = ", ".join(plan["projects"]) or "(nothing)"
        cost = plan["system_cost"]
        excess = cost - result["system_cost"]
        rows.append([names, _money(cost, base_cost), _money(excess, base_cost)])
    return columns(rows, text_columns=1)


def _money(amount: float, todays_cost: float) -> str:
    """An amount to as many digits as today's cost gets: six or more, with cents below a million."""
    digits = len(f"{todays_cost:.0f}")
    if todays_cost < 1e6:
        digits += 2
    return number(amount, max(6, digits), scale=max(abs(todays_cost), abs(amount)))


def _money_unit(units: Mapping[str, str]) -> str:
    """What follows an amount: a space and the unit of money, if it is known."""
    if "money" in units:
        return f" {units['money']}"
    return ""
