"""The four methods: their published answers, and their promises on generated problems."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ppplib
from benchmarks.problems import DATA, KINDS, generate, load_stored, stored
from ppplib.selection.study import Study
from tests.random_cases import in_other_units, random_case

BEST_THREE = ("1-5", "2-5", "5-7")
METHODS = ["search", "knapsack", "greedy", "exhaustive"]


@pytest.mark.parametrize("solver", ["power", "exp", "paths"])
@pytest.mark.parametrize(
    "method, costs, solves",
    [("greedy", [3592.45, 2756.25, 2456.74], 68), ("knapsack", [2975.55, 2598.32], 57)],
)
def test_nine_node_moves_and_solves(solver, method, costs, solves):
    result = ppplib.select(ppplib.load("nine-node"), method=method, solver=solver)
    assert [plan.system_cost for plan in result.trace] == approx([4860.62, *costs], abs=0.005)
    assert (result.solves, result.optimal, result.solver) == (solves, False, solver)


@pytest.mark.parametrize("solver", ["power", "exp", "paths"])
@pytest.mark.slow
def test_nine_node_by_enumeration(solver):
    result = ppplib.select(ppplib.load("nine-node"), method="exhaustive", solver=solver)
    assert (result.projects, result.optimal, result.covered) == (BEST_THREE, True, 988)
    assert [link.capacity for link in result.built] == approx([34.229, 26.395, 99.588], abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_harmful_project_is_not_offered(method):
    result = ppplib.select(ppplib.load("braess"), method=method)
    assert (result.projects, result.system_cost) == ((), approx(212))


@pytest.mark.parametrize("method", METHODS)
def test_solves_are_counted_and_only_an_enumeration_repeats_any(method, monkeypatch):
    seen, solve = [], Study.solve
    monkeypatch.setattr(Study, "solve", lambda *args: seen.append(args[2]) or solve(*args))
    # The look at rejected roads comes after the method, and its solves are not counted.
    monkeypatch.setattr("ppplib.selection.running.run.rejected_road_warnings", lambda *_: ())
    seen.append(frozenset())  # The run solves today's network by itself.
    result = ppplib.select(ppplib.load("nine-node"), method=method, solver="paths")
    assert len(seen) == result.solves - result.bounds
    assert len(set(seen)) == len(seen) or method == "exhaustive"


@pytest.mark.parametrize("method", METHODS)
def test_limits_of_none_and_of_more_than_all(method):
    case = random_case(3)
    assert ppplib.select(case, 0, method=method, solver="paths").projects == ()
    result = ppplib.select(case, 99, method=method, solver="paths")
    busy = {link.project for link in result.built if link.flow > 0}
    assert busy == set(result.projects) and result.saving >= 0


def every_cost(case):
    names, sizes = case.candidates.projects, range(case.max_projects + 1)
    selections = itertools.chain(*(itertools.combinations(names, size) for size in sizes))
    return {s: ppplib.evaluate(case, s, solver="paths").system_cost for s in selections}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_enumeration_skips_nothing_that_matters(seed):
    whole = generate(ppplib.load("nine-node"), "tangled", seed)
    keep = whole.candidates.links_of(whole.candidates.projects[:11])
    columns = "project", "from_node", "to_node", "free_flow_time", "unit_cost"
    roads = ppplib.Candidates(**{c: np.array(getattr(whole.candidates, c))[keep] for c in columns})
    tolled = replace(whole.network, toll=np.arange(18) % 3)
    case = replace(whole, network=tolled, candidates=roads, max_projects=3)
    costs, result = every_cost(case), ppplib.select(case, method="exhaustive", solver="paths")
    assert result.optimal and result.covered == len(costs) > result.solves - result.bounds
    for size, plan in enumerate(result.frontier):
        least = min(cost for chosen, cost in costs.items() if len(chosen) <= size)
        assert plan.optimal and plan.system_cost == approx(least, rel=1e-7)
    for plan in result.runners_up:
        assert result.system_cost <= plan.system_cost * (1 + 1e-7)
        assert plan.system_cost == approx(costs[plan.projects], rel=1e-7)


@pytest.mark.parametrize("kind, seed", list(itertools.product(KINDS, range(100, 103))))
@pytest.mark.slow
def test_search_finds_the_optimum_of_generated_problems(kind, seed):
    case = generate(ppplib.load("SiouxFalls"), kind, seed)
    found, greedy, best = (
        ppplib.select(case, method=m) for m in ("search", "greedy", "exhaustive")
    )
    assert found.system_cost == approx(best.system_cost, rel=1e-7)
    assert found.system_cost <= greedy.system_cost * (1 + 1e-8)
    assert found.solves <= best.covered / 10 and not found.optimal


@pytest.mark.parametrize("row", stored("selection"), ids=lambda row: row["candidates"])
def test_search_finds_the_stored_optima_in_a_tenth_of_the_solves(row, request):
    if "SiouxFalls" not in row["network"]:
        request.getfixturevalue("public_data")
    result = ppplib.select(load_stored("selection", row))
    assert set(result.projects) == set(row["optimal_selection"].split())
    assert result.system_cost == approx(float(row["optimal_cost"]), abs=0.01)
    assert result.solves <= int(row["selections"]) / 10


@pytest.mark.slow
def test_the_reports_heuristic_through_cvxpy_on_sioux_falls():
    case = ppplib.load("SiouxFalls", candidates=DATA / "selection" / "sioux-falls-1.csv")
    result = ppplib.select(case, 4, method="knapsack", solver="power")
    assert result.saving / (7480225.34 - 6130983.66) == approx(0.855, abs=5e-4)


@pytest.mark.parametrize("row", stored("city"), ids=lambda row: row["candidates"])
def test_the_hull_recipe_gives_the_stored_candidates(public_data, row):
    expected = load_stored("city", row)
    ours, theirs = ppplib.parallel_to_congested(expected, 50).candidates, expected.candidates
    assert (ours.from_node, ours.to_node) == (theirs.from_node, theirs.to_node)
    assert ours.unit_cost == approx(theirs.unit_cost, abs=5.1e-7)  # Stored to 6 decimals.


@pytest.mark.parametrize("solver", ["power", "exp", "paths"])
def test_units_and_the_order_of_rows_do_not_change_the_selection(solver):
    case = in_other_units(ppplib.load("nine-node"), money=100, time=1 / 60, flow=10_000)
    columns = "id", "from_node", "to_node", "free_flow_time", "unit_cost"
    backwards = ppplib.Candidates(**{c: getattr(case.candidates, c)[::-1] for c in columns})
    result = ppplib.select(replace(case, candidates=backwards), solver=solver)
    assert result.projects == BEST_THREE[::-1]
    assert result.saving / result.base_cost == approx(1 - 2456.7433 / 4860.6248)


def test_auto_leaves_cvxpy_when_there_are_many_selections():
    assert ppplib.select(ppplib.load("nine-node"), 4, method="exhaustive").solver == "paths"


def test_a_loose_gap_proves_nothing():
    result = ppplib.select(ppplib.load("nine-node"), method="exhaustive", solver="paths", gap=1e-3)
    assert not result.optimal and "a proof needs" in result.warnings[-1]


def test_an_enumeration_past_the_limit_is_refused_with_the_way_out():
    with pytest.raises(ppplib.InputError, match="100,000,000 .* 'search', or a limit of 6"):
        ppplib.select(ppplib.load("hull-size"), 9, method="exhaustive")


def test_hull_size_has_hulls_size():
    findings = ppplib.check(ppplib.load("hull-size"))
    sizes = [findings[key] for key in ("nodes", "links", "pairs", "projects", "max_projects")]
    assert sizes == [501, 798, 158, 50, 5]
