"""What ``assign``, ``evaluate``, ``appraise`` and ``select`` return."""

from __future__ import annotations

import math
from copy import deepcopy
from dataclasses import dataclass, field

from .case import Case
from .columns import Floats, Labels
from .schema import (
    AppraisalJson,
    AssignmentJson,
    BuiltLinkJson,
    ClassJson,
    EvaluationJson,
    LinkJson,
    Options,
    PlanJson,
    Returns,
    SelectionJson,
)
from .summary import appraisal_as_text, assignment_as_text, evaluation_as_text, selection_as_text


@dataclass(frozen=True, kw_only=True)
class BuiltLink:
    """The design of one built candidate.

    ``price_slope`` is :math:`Z'(g)`, the system cost's slope as the link's price rises. Where
    it is negative the link is over-used. ``other_design`` is set by ``refine`` on a link whose
    price rose: the second ``(capacity, toll)`` that breaks even at that price.

    ``flow`` and ``capacity`` are in car units, and ``toll`` is for one. ``flow_by_class`` counts
    vehicles. ``value_of_time`` is the users' mean for a car unit, or None if the link is empty.

    ``is_fixed`` marks a fixed design, paid from the budget. Its ``cost`` is that for one period,
    which is 0 without finance. ``capital`` and ``lanes`` are None where the case cannot tell them.
    """

    id: str
    project: str
    from_node: str
    to_node: str
    flow: float
    capacity: float
    toll: float
    time: float
    ratio: float
    revenue: float
    cost: float
    price_slope: float
    other_design: tuple[float, float] | None = None
    value_of_time: float | None = None
    flow_by_class: dict[str, float] = field(default_factory=dict, repr=False, hash=False)
    is_fixed: bool = False
    capital: float | None = None
    lanes: float | None = None
    name: str = ""

    def to_dict(self) -> BuiltLinkJson:
        """The link as it appears in the JSON result."""
        link: BuiltLinkJson = {
            "id": self.id,
            "project": self.project,
            "from": self.from_node,
            "to": self.to_node,
            "flow": self.flow,
            "capacity": self.capacity,
            "toll": self.toll,
            "time": self.time,
            "ratio": self.ratio,
            "revenue": self.revenue,
            "cost": self.cost,
            "price_slope": self.price_slope,
            "value_of_time": self.value_of_time,
            "flow_by_class": dict(self.flow_by_class),
            "is_fixed": self.is_fixed,
            "capital": self.capital,
            "lanes": self.lanes,
            "name": self.name,
        }
        if self.other_design:
            capacity, toll = self.other_design
            link["other_design"] = {"capacity": capacity, "toll": toll}
        return link


@dataclass(frozen=True, kw_only=True)
class ClassTrips:
    """The trips that a class makes, and their mean cost in money, tolls included."""

    name: str
    value_of_time: float
    pce: float
    trips: float
    trip_cost: float | None  # None without trips.

    def to_dict(self) -> ClassJson:
        return {
            "name": self.name,
            "value_of_time": self.value_of_time,
            "pce": self.pce,
            "trips": self.trips,
            "trip_cost": self.trip_cost,
        }


@dataclass(frozen=True)
class Plan:
    """A set of projects with its system cost. ``optimal`` marks one proven best for its limit."""

    projects: Labels
    system_cost: float
    optimal: bool = False

    def to_dict(self) -> PlanJson:
        """The plan as it appears in the JSON result."""
        return {
            "projects": list(self.projects),
            "system_cost": self.system_cost,
            "optimal": self.optimal,
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Assignment:
    """An equilibrium. Print it for a table.

    Attributes
    ----------
    flow, time
        Of the existing links, in the network's order.
    system_cost, beckmann
        In money. Tolls on existing links are part of the second only.
    relative_gap
        Computed from the returned flows by shortest paths, outside the solver.
    solver
        The one that produced these flows, which after a recovery is not the one asked for.
    seconds
        Solving alone, without reading or compiling.
    warnings
        What should worry the reader of this result.
    options
        The arguments of the call that made it.
    classes
        Each class's ``name``, ``value_of_time``, ``pce``, ``trips`` and ``trip_cost``.
        A case that declares none has one, named ``all``.
    """

    case: Case = field(repr=False)
    flow: Floats = field(repr=False)
    time: Floats = field(repr=False)
    system_cost: float
    beckmann: float
    relative_gap: float
    solver: str
    seconds: float
    warnings: tuple[str, ...] = ()
    options: Options = field(default_factory=Options, repr=False)
    classes: tuple[ClassTrips, ...] = field(default=(), repr=False)

    @property
    def trips_made(self) -> float:
        """In vehicles, between different places."""
        return sum(one.trips for one in self.classes)

    def to_dict(self) -> AssignmentJson:
        """The JSON result."""
        return {
            "system_cost": self.system_cost,
            "beckmann": self.beckmann,
            "relative_gap": self.relative_gap,
            "solver": self.solver,
            "seconds": self.seconds,
            "value_of_time": self.case.value_of_time,
            "distance_cost": self.case.distance_cost,
            "elasticity": self.case.elasticity,
            "trips_made": self.trips_made,
            "classes": [one.to_dict() for one in self.classes],
            "units": dict(self.case.units),
            "notes": list(self.case.notes),
            "warnings": [*self.case.warnings, *self.warnings],
            "links": self._links(),
        }

    def _links(self) -> list[LinkJson]:
        network = self.case.network
        flows, times = self.flow.tolist(), self.time.tolist()
        rows = zip(network.id, network.from_node, network.to_node, flows, times, strict=True)
        return [
            {"id": label, "from": from_node, "to": to_node, "flow": flow, "time": time}
            for label, from_node, to_node, flow, time in rows
        ]

    def __str__(self) -> str:
        return assignment_as_text(self.to_dict())


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation(Assignment):
    """An :class:`Assignment` with some projects built.

    Attributes
    ----------
    base_cost
        The system cost with nothing built.
    built
        The design of each link of the built projects.
    """

    base_cost: float
    built: tuple[BuiltLink, ...] = field(repr=False)

    @property
    def projects(self) -> Labels:
        """The names of the built projects."""
        return tuple(dict.fromkeys(link.project for link in self.built))

    @property
    def saving(self) -> float:
        """The fall in system cost, after paying for the new capacity."""
        return self.base_cost - self.system_cost

    @property
    def spent(self) -> float:
        """What the fixed designs take from the budget."""
        return math.fsum(link.capital or 0.0 for link in self.built if link.is_fixed)

    def to_dict(self) -> EvaluationJson:
        """The JSON result."""
        return {
            "projects": list(self.projects),
            "base_cost": self.base_cost,
            "spent": self.spent,
            "built": [link.to_dict() for link in self.built],
            **super().to_dict(),
        }

    def __str__(self) -> str:
        return evaluation_as_text(self.to_dict())


@dataclass(frozen=True, eq=False, kw_only=True)
class Appraisal(Evaluation):
    """An :class:`Evaluation` with what its projects return over the years.

    Attributes
    ----------
    appraisal
        A dictionary, as in the JSON: ``public_npv``, ``benefit_cost_ratio``, the yearly
        ``benefits``, and ``projects``. Each of those has its ``capital``, ``cash_flows``, ``npv``,
        ``irr``, ``payback_years``, ``shortest_term`` and ``break_even_demand``.
        It is None in the result of a run that ended before the last year.
    """

    appraisal: Returns | None = field(repr=False)

    def to_dict(self) -> AppraisalJson:
        """The JSON result."""
        return {"appraisal": deepcopy(self.appraisal), **super().to_dict()}

    def __str__(self) -> str:
        return appraisal_as_text(self.to_dict())


@dataclass(frozen=True, eq=False, kw_only=True)
class Selection(Evaluation):
    """The :class:`Evaluation` of the best selection that a method found.

    Attributes
    ----------
    method, max_projects, budget
        The method and the limits that it kept to. The budget is in money, or None.
    solves
        How many equilibria were solved, fully or roughly, the empty selection's included. Those of
        a look at higher prices, or for the bound of a stopped run, are not counted.
    bounds
        How many of those were solved only for lower bounds.
    covered
        How many selections within the limit were solved fully, or ruled out by a bound, the
        budget or a rival.
    optimal
        True only where it is proven that no selection has a lower cost: at TUEP's prices, or
        with ``refine`` at any. With classes it means best under the ``design_rule``.
    lower_bound
        A system cost that no allowed selection undercuts. It is this one's where ``optimal``. A
        run that was interrupted has one if a valid bound could be had quickly. Otherwise None.
    design_rule
        With classes, how each road's ratio was chosen.
    interrupted
        True where Ctrl-C, the time limit or a lost cluster ended the search, and this is the
        best so far.
    reason
        Why nothing pays, where that is the answer.
    trace
        The method's moves: each selection that it adopted, from the empty one on.
    runners_up
        The next best selections that it saw, best first.
    frontier
        Entry ``k`` is the best selection that it saw with at most ``k`` projects.
    """

    method: str
    max_projects: int
    solves: int
    optimal: bool
    budget: float | None = None
    bounds: int = 0
    covered: int = 0
    lower_bound: float | None = None
    interrupted: bool = False
    reason: str = field(default="", repr=False)
    design_rule: str = field(default="", repr=False)
    trace: tuple[Plan, ...] = field(default=(), repr=False)
    runners_up: tuple[Plan, ...] = field(default=(), repr=False)
    frontier: tuple[Plan, ...] = field(default=(), repr=False)

    def to_dict(self) -> SelectionJson:
        """The JSON result."""
        result: SelectionJson = {
            "method": self.method,
            "max_projects": self.max_projects,
            "budget": self.budget,
            "solves": self.solves,
            "bounds": self.bounds,
            "covered": self.covered,
            "optimal": self.optimal,
            "lower_bound": self.lower_bound,
            "interrupted": self.interrupted,
            "trace": [plan.to_dict() for plan in self.trace],
            "runners_up": [plan.to_dict() for plan in self.runners_up],
            "frontier": [plan.to_dict() for plan in self.frontier],
            **super().to_dict(),
        }
        if self.reason:
            result["reason"] = self.reason
        if self.design_rule:
            result["design_rule"] = self.design_rule
        return result

    def __str__(self) -> str:
        return selection_as_text(self.to_dict())
