"""The keys of a result as JSON, and their types. ``book/results.md`` says what each means.

Each class describes a plain dictionary. ``to_dict()`` and ``--json`` give the first part of this
file, and ``result.json`` holds all of it. In that file a number that is not finite is ``null``.
A key that stored files may lack is ``NotRequired``, even if every new result has it.
"""

from typing import Literal, NotRequired, TypedDict

# ----- What ``to_dict()`` gives -----

# "from" is a word of Python's, so a class cannot declare it.
LinkEnds = TypedDict("LinkEnds", {"from": str, "to": str})


class LinkJson(LinkEnds):
    id: str
    flow: float
    time: float


class DesignJson(TypedDict):
    capacity: float
    toll: float


class BuiltLinkJson(LinkJson):
    project: str
    capacity: float
    toll: float
    ratio: float
    revenue: float
    cost: float
    price_slope: float
    value_of_time: NotRequired[float | None]
    flow_by_class: NotRequired[dict[str, float]]
    is_fixed: NotRequired[bool]
    capital: NotRequired[float | None]
    lanes: NotRequired[float | None]
    name: NotRequired[str]
    other_design: NotRequired[DesignJson]


class ClassJson(TypedDict):
    name: str
    value_of_time: float
    pce: float
    trips: float
    trip_cost: float | None


class PlanJson(TypedDict):
    projects: list[str]
    system_cost: float
    optimal: bool


class AssignmentJson(TypedDict):
    system_cost: float
    beckmann: float
    relative_gap: float
    solver: str
    seconds: float
    value_of_time: float
    distance_cost: float
    elasticity: NotRequired[float]
    trips_made: NotRequired[float]
    classes: NotRequired[list[ClassJson]]
    units: dict[str, str]
    notes: list[str]
    warnings: list[str]
    links: list[LinkJson]


class EvaluationJson(AssignmentJson):
    projects: list[str]
    base_cost: float
    spent: NotRequired[float]
    built: list[BuiltLinkJson]


class SelectionJson(EvaluationJson):
    method: str
    max_projects: int
    budget: NotRequired[float | None]
    solves: int
    bounds: int
    covered: int
    optimal: bool
    lower_bound: NotRequired[float | None]
    interrupted: bool
    trace: list[PlanJson]
    runners_up: list[PlanJson]
    frontier: list[PlanJson]
    reason: NotRequired[str]
    design_rule: NotRequired[str]


class ProjectReturn(TypedDict):
    """A project that would carry no traffic has no capital, and so no rate, term or share."""

    project: str
    is_public: bool  # It has only fixed designs. Otherwise it is a concession.
    capital: float
    upkeep: float  # Money a year.
    revenues: list[float]  # From year 1.
    cash_flows: list[float]  # From year 0.
    npv: float
    irr: float | None
    payback_years: int | None  # Within the term.
    shortest_term: int | None  # This and the next: of a concession. It may exceed the term.
    break_even_demand: float | None  # As a share of the forecast, in all years and periods.


class PeriodJson(TypedDict):
    name: str
    per_year: float
    scale: float | None  # None if it has its own demand.
    toll_factor: float


class Returns(TypedDict):
    """The public's figures are at the social discount rate, and the projects' at the other."""

    discount_rate: float
    social_discount_rate: float
    years: int
    periods_per_year: float
    upkeep: float
    growth: float
    periods: list[PeriodJson]  # The others.
    capital: float
    benefits: list[float]  # From year 1.
    public_cash_flows: list[float]  # From year 0: the benefits less capital and upkeep.
    present_benefits: float
    present_costs: float
    public_npv: float
    benefit_cost_ratio: float | None  # None if nothing is spent.
    projects: list[ProjectReturn]
    equilibria: int  # Those solved beyond the evaluation's own.
    gap: float  # That to which the years were solved.
    warnings: list[str]


class AppraisalJson(EvaluationJson):
    appraisal: Returns | None  # None if the run ended before the last year.


# ----- The analyses -----


class ProjectAccount(TypedDict):
    project: str
    revenue: float
    cost: float
    saving_alone: float
    saving_added: float


class BaseLinks(TypedDict):
    flow: list[float]
    time: list[float]


class OriginCosts(TypedDict):
    """``assign`` has nothing to compare with, and gives only the keys that are required."""

    origin: str
    trips: float
    base_trip_cost: NotRequired[float]
    trip_cost: float
    change: NotRequired[float]
    share_worse_off: NotRequired[float]
    trips_made: NotRequired[float]  # This and the next: with classes or elastic demand.
    gain: NotRequired[float]


class AllTrips(TypedDict):
    trips: float
    base_trip_cost: float
    trip_cost: float
    share_better_off: float
    share_worse_off: float
    share_worse_off_by_1_percent: float
    largest_rise: float
    existing_tolls_change: float
    public_tolls: NotRequired[float]  # What the fixed designs collect, and their spread cost.
    public_cost: NotRequired[float]
    trips_made: NotRequired[float]  # This and the next: with classes or elastic demand.
    gain: NotRequired[float]


class ClassGains(TypedDict):
    """The means and the share are None for a class without trips."""

    name: str
    value_of_time: float
    pce: float
    base_trips: float
    trips_made: float
    base_trip_cost: float | None
    gain_per_trip: float | None
    gain: float
    share_worse_off: float | None
    tolls: float


class RoadUsers(TypedDict):
    """One class on one built link. The shares are None if there is nothing to share."""

    id: str
    project: str
    name: str
    vehicles: float
    share_of_vehicles: float | None
    tolls: float
    share_of_tolls: float | None


class Variant(TypedDict):
    factor: float
    values_of_time: list[float]  # By class.
    elasticity: float
    base_cost: float
    savings: list[float]  # By selection.
    best: list[str]
    is_settled: bool


class Sensitivity(TypedDict):
    selections: list[list[str]]
    spread: list[Variant]
    elasticity: list[Variant]


class Scenario(TypedDict):
    demand_change: float
    base_cost: float
    system_cost: float
    saving: float
    profit: dict[str, float]  # By project.


class RunnerUp(TypedDict):
    projects: list[str]
    saving: float


class BestForLimit(TypedDict):
    max_projects: int
    projects: list[str]
    saving: float
    optimal: bool


class Alternative(TypedDict):
    """One project in a plan that holds it. ``saving``, ``spent`` and the fit are the plan's."""

    project: str
    is_public: bool
    plan: list[str]
    saving: float
    spent: float
    fits_budget: bool | None  # None without a budget.
    capital: float | None  # None for a concession without finance.
    budget_taken: float
    toll: float  # This and the next: on its busiest link.
    flow: float
    links: list[BuiltLinkJson]


class Rival(Alternative):
    is_chosen: bool


class Delivery(TypedDict):
    """An ``exclusive`` label with a concession and a public design. The best saving comes first."""

    label: str
    rivals: list[Rival]


class NearMiss(Alternative):
    """A rejected project, built alone.

    Its ``cause`` is ``budget`` if it saves but does not fit, ``left out`` if it saves and fits,
    ``no traffic`` if nobody would use it, and else ``no saving``. ``cost_share`` is the share of
    its cost below which an empty concession would draw traffic, or a public design would save
    what it costs. It is None if cost is not what stands in the way.
    """

    cause: Literal["budget", "left out", "no traffic", "no saving"]
    over_budget: float
    cost_share: float | None


class PairTimes(TypedDict):
    """By the quickest route, whatever its toll."""

    origin: str
    destination: str
    trips: float
    base_time: float
    time: float


class ZoneTimes(TypedDict):
    pair_count: int  # Of all pairs with trips.
    pairs: list[PairTimes]  # The busiest, in that order: 500 at most.


class Analyses(TypedDict, total=False):
    """One whose equilibria missed their gap is None. ``assign`` gives only ``origins``."""

    projects: list[ProjectAccount] | None
    base_links: BaseLinks | None
    origins: list[OriginCosts] | None
    trips: AllTrips | None
    forecast: list[Scenario] | None
    runners_up: list[RunnerUp]  # select only
    by_limit: list[BestForLimit]  # select only
    classes: list[ClassGains] | None  # These three: with classes or elastic demand.
    road_users: list[RoadUsers]
    sensitivity: Sensitivity | None
    zone_times: ZoneTimes | None
    appraisal: Returns | None  # With finance.
    near_misses: list[NearMiss] | None  # If select chose nothing. The nearest comes first.
    delivery: list[Delivery] | None  # With ``exclusive`` labels.


class Worry(TypedDict):
    kind: str
    projects: list[str]
    text: str


class AnalysesAndWorries(Analyses):
    worries: list[Worry]


# ----- What ``result.json`` adds -----


class Options(TypedDict, total=False):
    """The arguments of the call that made a result."""

    solver: str
    gap: float | None
    system_optimum: bool  # assign
    build: list[str]  # evaluate and appraise
    refine: bool  # evaluate, appraise and select
    max_projects: int  # select
    budget: float  # select
    method: str  # select


class DeclaredClass(TypedDict):
    name: str
    value_of_time: float
    share: float | None
    pce: float


class OptionsAndPrices(Options):
    value_of_time: float
    distance_cost: float
    classes: NotRequired[list[DeclaredClass]]
    elasticity: NotRequired[float]


class EveryDocument(TypedDict):
    format_version: int
    package_version: str
    name: str
    options: OptionsAndPrices
    inputs: dict[str, str]  # Each file's SHA-256, by path.
    analyses: AnalysesAndWorries


class AssignmentDocument(EveryDocument, AssignmentJson):
    command: Literal["assign"]


class EvaluationDocument(EveryDocument, EvaluationJson):
    command: Literal["evaluate"]


class SelectionDocument(EveryDocument, SelectionJson):
    command: Literal["select"]


class AppraisalDocument(EveryDocument, AppraisalJson):
    command: Literal["appraise"]


Document = AssignmentDocument | EvaluationDocument | SelectionDocument | AppraisalDocument
