"""The bounds that know the limit on projects, each against the costs of all that it covers."""

import itertools
import json
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import ppplib
from ppplib.equilibrium.formulate import formulate
from ppplib.equilibrium.solver import Solver
from ppplib.selection.bounds.cut import Cut
from ppplib.selection.bounds.tangent import tangent_floor
from ppplib.selection.rules import Rules
from ppplib.selection.running.floor import solved_floors
from ppplib.selection.sets import NOTHING, Branch, all_selections
from ppplib.selection.study import Study
from tests.random_cases import small_case
from tests.selection.test_bound import (
    assert_finds_the_leaders,
    awkward_case,
    first_best,
    grouped_case,
    with_heavy_tolls,
)
from tests.small_cases import corridor, shortcuts

LIMIT = 3
CLOSE = 1e-8  # The share by which a solved cost may be out.


@cache
def tangled_case(seed):
    """Roads in series, a forked bypass, and rivals beside old links, on a ring with tolls."""
    case, rng = with_heavy_tolls(small_case(seed), seed), np.random.default_rng(seed)
    net = case.network
    a, b, c, d = rng.permutation(sorted(net.nodes))[:4]
    beside = net.from_node[0], net.to_node[0]
    ends = [(a, b), (b, c), (a, "new"), ("new", c), ("new", d), beside, beside]
    roads = ppplib.Candidates(
        from_node=[tail for tail, _ in ends],
        to_node=[head for _, head in ends],
        free_flow_time=rng.uniform(0.5, 4, len(ends)),
        unit_cost=rng.uniform(0.1, 1, len(ends)),
    )
    return replace(case, candidates=roads)


@cache
def orderly_case(seed):
    """Tolls make drivers choose the optimum, so that no waste hides a bound that is too high."""
    case = tangled_case(seed)
    tolls = first_best(case, ()).link_tolls
    return replace(case, network=replace(case.network, toll=tolls))


@cache
def designed_case(seed):
    """Every other road has a fixed capacity, and so fills."""
    case = tangled_case(seed)
    roads = case.candidates
    is_fixed = np.arange(len(roads)) % 2 == 0
    roads = ppplib.Candidates(
        from_node=roads.from_node,
        to_node=roads.to_node,
        free_flow_time=roads.free_flow_time,
        unit_cost=np.where(is_fixed, 0, roads.unit_cost),
        capacity=np.where(is_fixed, 15, 0),
        cost=np.where(is_fixed, 1 + np.arange(len(roads)), 0),
    )
    return replace(case, candidates=roads)


KINDS = [tangled_case, orderly_case, designed_case, grouped_case, awkward_case]
some_cases = pytest.mark.parametrize(
    "make, seed", [(make, seed) for make in KINDS for seed in range(5)]
)


@cache
def enumerated(case):
    """The case's study, and the score and equilibrium of every selection."""
    study = Study(formulate(case), "paths", 1e-12, LIMIT)
    every = all_selections(len(study.projects), study.limit)
    return study, {chosen: study.solve(None, chosen) for chosen in every}


def branches(study, solved):
    """Each selection that has room, with all other projects undecided, and its larger ones."""
    for built in solved:
        if len(built) < study.limit:
            rest = tuple(project for project in study.projects if project not in built)
            yield Branch(built, rest), [chosen for chosen in solved if built <= chosen]


@some_cases
@pytest.mark.parametrize("weight, gap", [(0, 1e-3), (2, 1e-3), (32, 1e-3), (4, 0.9)])
def test_a_cut_exceeds_no_selection_of_its_branch(make, seed, weight, gap, monkeypatch):
    monkeypatch.setattr("ppplib.selection.bounds.cutter.CUT_GAP", gap)
    study, solved = enumerated(make(seed))
    study = Study(study.model, "paths", None, LIMIT)  # Its cutter must be new, for the gap.
    for branch, larger in branches(study, solved):
        cut, _ = study.cut(solved[branch.built][1], None, branch, weight)
        shares = cut.shares(branch.built, branch.undecided, study.limit - len(branch.built))
        for chosen in larger:
            floor = cut.floor_with(chosen)
            assert floor <= solved[chosen][0].cost * (1 + CLOSE)
            by_shares = cut.floor - sum(shares[project] for project in chosen - branch.built)
            assert by_shares <= floor + CLOSE * abs(floor)


@some_cases
def test_projects_that_tempt_nobody_leave_the_cost_as_it_is(make, seed):
    study, solved = enumerated(make(seed))
    for branch, larger in branches(study, solved):
        score, equilibrium = solved[branch.built]
        tempting = study.tempting(equilibrium, branch)
        for chosen in larger:
            if not any(needed <= chosen for needed in tempting):
                assert solved[chosen][0].cost == approx(score.cost, rel=CLOSE)


def test_only_a_whole_bypass_and_a_cheaper_road_tempt():
    roads = ppplib.Candidates(
        from_node=["A", "A", "A", "new"],
        to_node=["B", "B", "new", "B"],
        free_flow_time=[10, 100, 5, 5],
        unit_cost=0.5,
    )
    study = Study(formulate(replace(corridor(), candidates=roads)), "paths", None, 2)
    tempting = study.tempting(study.solve(None, NOTHING)[1], Branch(NOTHING, (0, 1, 2, 3)))
    assert sorted(map(sorted, tempting)) == [[0], [2, 3]]


def test_a_cut_is_exact_where_nothing_is_congested():
    study = Study(formulate(shortcuts([0.1, 0.02, 0.05, -0.1], 2)), "paths", None, 2)
    cut, _ = study.cut(study.solve(None, NOTHING)[1], None, Branch(NOTHING, (0, 1, 2, 3)), 0)
    assert cut.floor_with(frozenset([1, 2])) == approx(0.93)
    assert cut.least(study.rules, 2) == approx(0.85)


def test_a_cut_allows_for_roads_in_series_that_save_nothing_apart():
    # Today's way costs 10. Each new road costs 3, and the old link beside it 8.
    old = ppplib.Network(
        from_node="AAB", to_node="CBC", free_flow_time=[10, 8, 8], capacity=1, alpha=0
    )
    new = ppplib.Candidates(
        from_node="AB", to_node="BC", free_flow_time=1, unit_cost=1, alpha=1, beta=1
    )
    case = ppplib.Case(old, ppplib.Demand(origin="A", destination="C", volume=1), new)
    study, both = Study(formulate(case), "paths", None, 2), Branch(NOTHING, (0, 1))
    _, today = study.solve(None, NOTHING)
    assert study.cut(today, None, both, 0)[0].floor_with(both.projects) == approx(6)
    assert study.tempting(today, both) == [{0}]


def test_the_tangent_touches_the_system_optimum_at_its_marginal_costs():
    # On a linear road, the price at twice the flow is the marginal cost.
    model = formulate(corridor())
    flow, is_open = np.array([3000.0, 0]), model.problem.is_open
    assert tangent_floor(model, 2 * flow, is_open) == approx(model.system_cost(flow))
    assert tangent_floor(model, flow, is_open) < model.system_cost(flow)


def test_a_cuts_least_keeps_to_the_budget_as_well_as_the_limit():
    roads = designed_case(0).candidates  # Projects 0, 2, 4 and 6 cost 1, 3, 5 and 7.
    cut = Cut(100, {frozenset([k]): gain for k, gain in {0: 4, 1: 1, 2: 6, 4: 5}.items()})
    rules = Rules.of(roads, roads.projects, 5, [])
    assert cut.least(rules, 4) == approx(100 - 1 - 4 - 6 - 5 / 5)
    assert cut.least(rules, 1) == 94


@some_cases
def test_no_floor_of_a_stopped_run_exceeds_the_optimum(make, seed):
    study, solved = enumerated(make(seed))
    best, today = min(score.cost for score, _ in solved.values()), solved[NOTHING][1]
    everything = study.open_links(study.projects)
    planned = Solver(study.model.marginal_cost_problem(), "paths").solve(everything)
    floors = list(solved_floors(study, today))
    for flow in today.flow, planned.flow, 0 * today.flow:
        floors.append(tangent_floor(study.model, flow, everything))
    assert len(floors) == 8 and -math.inf < min(floors) and max(floors) <= best * (1 + CLOSE)


@pytest.mark.parametrize("make", [tangled_case, orderly_case])
@pytest.mark.parametrize("seed", range(12))
def test_the_tree_finds_the_leaders_without_an_opening_search(make, seed, tree, monkeypatch):
    monkeypatch.setattr("ppplib.selection.exhaustive.tree.greedy", lambda *_, frugal: None)
    study, solved = enumerated(make(seed))
    costs = {study.labels(one): score.cost for one, (score, _) in solved.items() if not score.idle}
    assert_finds_the_leaders(replace(make(seed), max_projects=LIMIT), costs)


def stop_after(reports):
    count = itertools.count(1)

    def progress(done, total):
        if next(count) >= reports:
            raise KeyboardInterrupt

    return progress


@pytest.fixture
def patient(monkeypatch):
    """A slow computer must get the same bound."""
    monkeypatch.setattr("ppplib.selection.running.floor.SECONDS_AFTER_A_STOP", 600)


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("method", ["search", "knapsack", "greedy", "exhaustive"])
def test_a_stopped_run_says_how_far_it_can_be_from_the_best(method, is_large, patient, monkeypatch):
    monkeypatch.setattr("ppplib.selection.running.floor.LARGE", 0 if is_large else math.inf)
    case = ppplib.load("nine-node")
    result = ppplib.select(case, method=method, solver="paths", progress=stop_after(10))
    assert result.interrupted and 0 < result.lower_bound <= 2456.75 < result.system_cost
    assert json.loads(json.dumps(result.to_dict()))["lower_bound"] == result.lower_bound
    text = " ".join(str(result).split())
    assert f"at most {result.system_cost - result.lower_bound:,.2f}" in text


def test_the_bound_of_an_enumeration_rises_to_its_optimum(patient):
    case, reports = replace(ppplib.load("hull-size"), max_projects=3), []
    whole = ppplib.select(case, method="exhaustive", progress=lambda *_: reports.append(1))
    early, late = (
        ppplib.select(case, method="exhaustive", progress=stop_after(count)).lower_bound
        for count in (10, len(reports) - 1)
    )
    assert early < late <= whole.lower_bound == whole.system_cost


def test_a_search_that_ends_by_itself_claims_no_bound():
    assert ppplib.select(ppplib.load("nine-node"), solver="paths").lower_bound is None
