"""The lower bound and the pruning by it, which are what make ``optimal`` a proof."""

import itertools
import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from pytest import approx

import ppplib
from ppplib import market
from ppplib.equilibrium.formulate import formulate
from ppplib.selection.exhaustive.families import Family, Group
from ppplib.selection.exhaustive.run import exhaustive
from ppplib.selection.sets import all_selections
from ppplib.selection.study import BOUND_GAP, Study
from tests.random_cases import random_case, small_case
from tests.small_cases import corridor, shortcuts


def with_heavy_tolls(case, seed):
    """Tolls on half of the links, as large as their time costs."""
    rng, net = np.random.default_rng(seed), case.network
    toll = rng.uniform(0, 10 * case.value_of_time, len(net)) * (rng.random(len(net)) < 0.5)
    return replace(case, network=replace(net, toll=toll))


@cache
def grouped_case(seed, projects=4):
    """Tolls, a distance cost, a value of time that is not 1, and one project of two links."""
    case = small_case(seed, roads=projects + 1)
    roads = replace(case.candidates, project=[f"p{k % projects}" for k in range(projects + 1)])
    case = replace(case, candidates=roads, value_of_time=[0.4, 2.5][seed % 2], distance_cost=0.3)
    return with_heavy_tolls(case, seed)


@cache
def awkward_case(seed):
    return with_heavy_tolls(random_case(seed), seed)


@cache
def solved(case, names):
    """A selection's cost, from its time, distance and capacity; and whether all is used."""
    result, roads = ppplib.evaluate(case, names, solver="paths"), case.candidates
    theta, per_length = case.value_of_time, case.distance_cost
    cost = result.flow @ (theta * result.time + per_length * case.network.length)
    for link in result.built:
        row = roads.id.index(link.id)
        cost += link.flow * (theta * link.time + per_length * roads.length[row])
        cost += link.capacity * roads.unit_cost[row]
    return cost, {link.project for link in result.built if link.flow > 1e-4} == set(names)


@cache
def first_best(case, names):
    """The planner's optimum, which shares neither its costs nor its prices with the bound."""
    roads = case.candidates
    return market.first_best(case, np.array(roads.id)[roads.links_of(names)])


def subsets(names, most=math.inf):
    sizes = range(min(len(names), most) + 1)
    return [subset for size in sizes for subset in itertools.combinations(names, size)]


def bounds(case, solver):
    """The bound of every set of projects. Each solve starts from the last, as in the walk."""
    study, flows = Study(formulate(case), solver, None), None
    for chosen in all_selections(len(study.names), len(study.names)):
        floor, flows = study.bound(flows, chosen)
        yield study.labels(chosen), floor


@pytest.fixture(params=[BOUND_GAP, 0.05, 0.5])
def rough(request, monkeypatch):
    monkeypatch.setattr("ppplib.selection.study.BOUND_GAP", request.param)


@pytest.mark.parametrize("make", [grouped_case, awkward_case])
@pytest.mark.parametrize("seed", range(6))
def test_the_bound_exceeds_no_selection_that_it_covers(make, seed, rough):
    case = make(seed)
    for names, floor in bounds(case, "paths"):
        assert floor <= min(solved(case, subset)[0] for subset in subsets(names)) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_where_tolls_make_drivers_choose_the_optimum(seed, rough):
    # Elsewhere the drivers' waste would hide a bound that is a little too high.
    case = grouped_case(seed)
    everything = case.candidates.projects
    best = first_best(case, everything)
    case = replace(case, network=replace(case.network, toll=best.link_tolls))
    cost = solved(case, everything)[0]
    assert cost == approx(best.system_cost)
    assert dict(bounds(case, "paths"))[everything] <= cost * (1 + 1e-9)


@pytest.mark.parametrize(
    "solver, seed", [*(("paths", seed) for seed in range(4)), ("power", 0), ("exp", 1)]
)
def test_the_bound_is_within_half_a_percent_of_the_system_optimum(solver, seed):
    # The gap is 0.1% of the marginal costs, which at powers up to 4 are at most 5 times the costs.
    case = grouped_case(seed)
    for names, floor in bounds(case, solver):
        optimum = first_best(case, names).system_cost
        assert 0.995 * optimum <= floor <= optimum * (1 + 1e-8)


def test_the_bound_from_a_rough_solve_by_hand(monkeypatch):
    # Drivers split 400 : 2600. A planner would put 200 on the old road, and spend 20,300.
    study = Study(formulate(corridor(old_toll=0, distance_cost=0.1)), "paths", None)
    _, drivers = study.solve(None, frozenset([0]))
    assert drivers.flow == approx([400, 2600])
    assert study.bound(drivers, frozenset([0]))[0] == approx(20_300, rel=1e-3)

    # The tangent at the drivers' flows promises 1 for each of the 400 trips that could move.
    monkeypatch.setattr("ppplib.selection.study.BOUND_GAP", 0.5)
    floor, flows = Study(study.model, "paths", None).bound(drivers, frozenset([0]))
    assert flows.flow == approx([400, 2600]) and floor == approx(20_400 - 400)


def search_only(monkeypatch, selections):
    """Replace the opening search, so that the enumeration has to find the rest by itself."""

    def search(ledger, **_):
        number = ledger.problem.names.index
        ledger.costs([frozenset(map(number, names)) for names in selections], near=frozenset())
        ledger.adopt_leader()

    walk = partial(exhaustive, search=search)
    monkeypatch.setattr("ppplib.selection.running.run.exhaustive", walk)
    monkeypatch.setattr("ppplib.selection.exhaustive.tree.greedy", search)


def assert_finds_the_leaders(case, costs):
    """``costs`` are of all the selections in which every project has traffic."""
    result = ppplib.select(case, method="exhaustive", solver="paths")
    ranking = sorted(costs, key=costs.get)
    assert [plan.projects for plan in (result, *result.runners_up)] == ranking[:6]
    assert result.system_cost == approx(costs[ranking[0]], rel=1e-8)
    for size, plan in enumerate(result.frontier):
        assert plan.projects == next(names for names in ranking if len(names) <= size)
    assert result.optimal and all(plan.optimal for plan in result.frontier)
    assert result.covered == len(subsets(case.candidates.projects, case.max_projects))
    return result


@pytest.mark.parametrize("hidden", [[0], [5], range(6), [1, 3, 5, 7]], ids=str)
@pytest.mark.parametrize("spread", [1e-2, 1e-4, 1e-5])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.usefixtures("way_to_enumerate")
def test_pruning_keeps_the_leaders_when_costs_are_close(seed, spread, hidden, monkeypatch):
    # Nothing is congested and some projects are useless, so a bound can equal a leader's cost.
    shares = np.random.default_rng(seed).permutation([32, 16, 8, 4, 2, 1, -1, -1, -1, -1]) / 56
    case = shortcuts(spread * shares, 3)
    saving = dict(zip(case.candidates.projects, spread * shares, strict=True))
    useful = [name for name in saving if saving[name] > 0]
    costs = {names: 1 - sum(map(saving.get, names)) for names in subsets(useful, 3)}
    ranking = sorted(costs, key=costs.get)
    search_only(monkeypatch, [names for k, names in enumerate(ranking) if k not in hidden])
    result = assert_finds_the_leaders(case, costs)
    assert result.bounds > 1 and result.solves - result.bounds < result.covered


@pytest.mark.parametrize("hidden", [range(0, 6, 2), range(1, 6, 2)], ids=str)
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.usefixtures("way_to_enumerate")
def test_pruning_keeps_the_leaders_of_random_cases(seed, hidden, monkeypatch):
    case = replace(grouped_case(seed, projects=7), max_projects=3)
    every = {names: solved(case, names) for names in subsets(case.candidates.projects, 3)}
    costs = {names: cost for names, (cost, is_used) in every.items() if is_used}
    ranking = sorted(costs, key=costs.get)
    search_only(monkeypatch, [names for k, names in enumerate(ranking) if k not in hidden])
    assert_finds_the_leaders(case, costs)


@pytest.mark.usefixtures("way_to_enumerate")
def test_pruning_keeps_the_best_of_each_size_though_it_is_no_leader(monkeypatch):
    case = shortcuts(1e-4 * np.array([16, 8, 4, 2, 1, 0.5, 0.25, 0.125]) + 1e-2, 3)
    selections = subsets(case.candidates.projects, 3)
    search_only(monkeypatch, [names for names in selections if names not in [("1",), ("1", "2")]])
    result = ppplib.select(case, method="exhaustive", solver="paths")
    assert [plan.projects for plan in result.frontier] == [(), ("1",), ("1", "2"), ("1", "2", "3")]


def test_the_best_of_each_size_outlasts_a_resume(monkeypatch, tmp_path):
    case = shortcuts(1e-4 * 0.5 ** np.arange(8) + 1e-2, 3)
    # The trace would keep a selection that was ever the leader, so start with a larger one.
    search_only(monkeypatch, [("6", "7", "8")])
    options = {"method": "exhaustive", "solver": "paths", "checkpoint": tmp_path / "state.json"}

    def stop_after_the_pairs(done, total):
        if done >= 1 + 8 + 28:
            raise KeyboardInterrupt

    part = ppplib.select(case, progress=stop_after_the_pairs, **options)
    assert [plan.optimal for plan in part.frontier] == [True, True, True, False]
    result = ppplib.select(case, **options)
    assert [plan.projects for plan in result.frontier] == [(), ("1",), ("1", "2"), ("1", "2", "3")]


@pytest.mark.usefixtures("way_to_enumerate")
def test_pruning_keeps_a_tie_that_wins_by_its_name(monkeypatch):
    # All are tied, so the first wins, though it is the dearest by a hair.
    case = shortcuts([1e-2 - 5e-9] + [1e-2] * 9, 1, places=[0] * 10)
    search_only(monkeypatch, [(name,) for name in case.candidates.projects[1:]])
    assert ppplib.select(case, method="exhaustive", solver="paths").projects == ("1",)


def test_bounds_spare_most_of_the_solves(way_to_enumerate):
    case = shortcuts(0.02 * 0.7 ** np.arange(16), 4)
    result = ppplib.select(case, method="exhaustive", solver="paths")
    assert result.projects == ("1", "2", "3", "4") and result.solves < result.covered / 4


def members(family):
    picks = [itertools.combinations(group, take) for group, take in family.groups]
    return [tuple(sorted(itertools.chain(*parts))) for parts in itertools.product(*picks)]


@pytest.mark.parametrize("seed", range(8))
def test_batches_hold_every_selection_once_and_resume_anywhere(seed):
    rng = np.random.default_rng(seed)
    worth = sorted(rng.lognormal(0, seed / 3, 8), reverse=True)
    take, most = int(rng.integers(1, 6)), int(rng.integers(1, 9))
    family = Family((Group(tuple(range(8)), take),))
    batches = list(family.batches(worth, most, skip=0))
    walked = [chosen for batch in batches for chosen in members(batch)]
    assert sorted(walked) == list(itertools.combinations(range(8), take))
    for batch in batches:
        assert 1 <= batch.size == len(members(batch)) <= most
        assert batch.projects == set(itertools.chain(*members(batch)))

    singles = [members(one)[0] for one in family.batches(worth, 1, skip=0)]
    for skip in range(family.size + 1):
        rest = [chosen for batch in family.batches(worth, most, skip) for chosen in members(batch)]
        assert sorted(rest) == sorted(singles[skip:])


def test_the_order_of_the_walk_is_that_of_version_1_checkpoints():
    def split(worth, *groups):
        family = Family(tuple(Group(*group) for group in groups))
        return [part.groups for part in family.split(worth)]

    # The cut leaves at most half of the worth on the left, and the richest part comes first.
    assert split([4, 1, 1, 1, 1], ((0, 1, 2, 3, 4), 1)) == [(((0,), 1),), (((1, 2, 3, 4), 1),)]
    assert split([3, 1, 1, 1, 1, 1], ((0, 1, 2, 3, 4, 5), 2)) == [
        (((0, 1), 2),),
        (((0, 1), 1), ((2, 3, 4, 5), 1)),
        (((2, 3, 4, 5), 2),),
    ]
    # The group to halve is the one with most worth beyond what it takes: 2 + 2, not 3.
    assert split([9, 3, 2, 2, 2], ((0, 1), 1), ((2, 3, 4), 1)) == [
        (((0, 1), 1), ((2,), 1)),
        (((0, 1), 1), ((3, 4), 1)),
    ]
    family = Family((Group((0, 1, 2, 3), 2),))
    assert [batch.size for batch in family.batches([1] * 4, 4, skip=0)] == [1, 4, 1]
    assert members(next(family.batches([1] * 4, 1, skip=0))) == [(0, 1)]
