"""Steps inside the methods, whose faults a later step would hide or only make slower."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ppplib
from ppplib.equilibrium.formulate import formulate
from ppplib.selection.exhaustive.walk import make_brief
from ppplib.selection.greedy import greedy
from ppplib.selection.knapsack import best_plan, marginal_benefits
from ppplib.selection.ledger import Ledger
from ppplib.selection.study import Study
from ppplib.selection.workers import Workers
from tests.small_cases import corridor, shortcuts


def ledger_of(case):
    study = Study(formulate(case), "paths", None, case.max_projects)
    return Ledger(study, Workers(study, 1), lambda *_: None, most_starts=20)


@pytest.mark.parametrize("seed", range(10))
def test_the_knapsack_proposes_every_plan_once_and_best_first(seed):
    rng = np.random.default_rng(seed)
    q, current = (
        100 * rng.normal(size=5),
        frozenset(rng.choice(5, seed % 3, replace=False).tolist()),
    )
    plans = [np.array(g, float) for g in itertools.product([0, 1], repeat=5)]
    plans = [g for g in plans if len(current ^ set(np.flatnonzero(g))) <= 2]
    rejected = []
    for expected in sorted(plans, key=lambda g: q @ g)[:4]:
        rejected.append(best_plan(q, current, 2, rejected))
        assert rejected[-1].tolist() == expected.tolist()


def test_among_equal_plans_the_knapsack_takes_fewer_projects_and_then_earlier_ones():
    def best(q, current, limit):
        return best_plan(np.array(q, float), frozenset(current), limit, []).tolist()

    assert best([0, -5, -5, -5], [], 2) == [0, 1, 1, 0]
    assert best([0, 0, -5, 0], [1], 3) == [0, 1, 1, 0]
    assert best([-5, -5, -5, -6.01], [], 1) == [0, 0, 0, 1]


def test_marginal_benefits_within_the_solvers_accuracy_are_made_equal():
    changes = -1e-8 * np.array([0.9, 5, 5.9, 6.1, -1])
    assert marginal_benefits(changes, noise=1e-8) == approx([0, -5, -5, -6.1, 0])


def test_the_knapsack_drops_a_project_that_another_has_made_useless():
    case = shortcuts([0.1, 0.2, 0.05], 2, places=[0, 0, 1])
    result = ppplib.select(case, method="knapsack", solver="paths")
    assert [plan.projects for plan in result.trace] == [(), ("1", "2"), ("2", "3")]
    result = ppplib.select(
        shortcuts([0.1, 0.2], 2, places=[0, 0]), method="knapsack", solver="paths"
    )
    assert [plan.projects for plan in result.trace] == [(), ("1", "2"), ("2",)]


def test_a_frugal_greedy_run_makes_the_same_moves_with_fewer_solves():
    full, frugal = (ledger_of(shortcuts([0.01, 0.04, 0.02, 0.03], 2)) for _ in range(2))
    greedy(full)
    greedy(frugal, frugal=True)
    assert full.trace == frugal.trace == [set(), {1}, {1, 3}]
    assert (full.solves, frugal.solves) == (1 + 4 + 3 + 2, 1 + 4 + 3)


def test_the_worth_of_projects_is_that_of_version_1_checkpoints():
    # It sets the order of the walk. A chain of two shares its 0.25, and each gets 1% of the most.
    case = shortcuts([0.1, 0.02, -0.1], 2)
    roads = ppplib.Candidates(
        from_node=[*case.candidates.from_node, "home", "middle"],
        to_node=[*case.candidates.to_node, "middle", 2],
        free_flow_time=[*case.candidates.free_flow_time, 1 / 72, 1 / 72],
        unit_cost=[*case.candidates.unit_cost, 1 / 72, 1 / 72],
        alpha=1,
        beta=1,
    )
    ledger = ledger_of(replace(case, candidates=roads))
    ledger.costs([*map(frozenset, [[0], [1], [2], [0, 1], [3, 4]])], near=frozenset())
    brief = make_brief(ledger, ledger.scores)
    assert brief.worth == approx(np.array([0.1, 0.02, 0, 0.125, 0.125]) + 0.00125)
    assert brief.floor == approx(1) and brief.ceilings == [np.inf] * 3


@pytest.mark.parametrize(
    "way_to_enumerate, work",
    [("walk", [(336, 81), (269, 128)]), ("tree", [(71, 5), (105, 19)])],
    indirect=["way_to_enumerate"],
)
def test_the_work_of_an_enumeration_does_not_drift(way_to_enumerate, work):
    # The recorded enumerations quote such counts, so a change here means recording them again.
    case = shortcuts(0.02 * 0.7 ** np.arange(16), 4)
    found = [ppplib.select(case, method="exhaustive", solver="paths")]
    found.append(ppplib.select(ppplib.load("nine-node"), method="exhaustive", solver="paths"))
    assert [(result.solves, result.bounds) for result in found] == work


@pytest.mark.parametrize("stop", [1, 100, 400])
def test_an_enumeration_resumes_where_it_stopped(way_to_enumerate, stop, tmp_path):
    case, seen = shortcuts(0.02 * 0.8 ** np.arange(14), 3), []
    options = {"method": "exhaustive", "solver": "paths", "checkpoint": tmp_path / "state.json"}

    def interrupt(done, total):
        if done >= stop:
            raise KeyboardInterrupt

    part = ppplib.select(case, progress=interrupt, **options)
    assert not part.optimal and part.frontier[0].optimal
    resumed = ppplib.select(case, progress=lambda *counts: seen.append(counts), **options)
    whole = ppplib.select(case, method="exhaustive", solver="paths")
    assert seen == sorted(set(seen)) and (seen[0], seen[-1]) == ((part.covered, 470), (470, 470))
    for name in "projects", "runners_up", "frontier", "trace", "solves", "bounds", "optimal":
        assert getattr(resumed, name) == getattr(whole, name)


def test_no_more_bounds_are_tried_where_todays_optimum_shows_that_none_can_pay(walk):
    # The projects save next to nothing, beside what a planner could save on today's roads.
    case = shortcuts(1e-4 * 0.8 ** np.arange(14), 3)
    old = case.network
    wasteful = ppplib.Network(
        from_node=[*old.from_node, "A", "A"],
        to_node=[*old.to_node, "B", "B"],
        free_flow_time=[*old.free_flow_time, 1, 2],
        capacity=1,
        alpha=[*old.alpha, 1, 0],
        beta=1,
    )
    trips = ppplib.Demand(
        origin=wasteful.from_node[:-1], destination=wasteful.to_node[:-1], volume=1
    )
    case = replace(case, network=wasteful, demand=trips)
    result = ppplib.select(case, method="exhaustive", solver="paths")
    assert (result.bounds, result.solves) == (1, 1 + result.covered)


def test_a_search_that_saw_everything_needs_no_walk():
    seen = []
    result = ppplib.select(
        shortcuts([0.1, 0.2], 1), method="exhaustive", progress=lambda *counts: seen.append(counts)
    )
    assert (result.solves, result.bounds, result.optimal) == (3, 0, True)
    assert seen == [(0, 3), (0, 3), (3, 3)]


def test_a_study_numbers_projects_by_name_and_travels_to_a_worker_whole():
    case = corridor(roads=3)
    case = replace(case, candidates=replace(case.candidates, project=["10", "9", "a"]))
    study = pickle.loads(pickle.dumps(Study(formulate(case), "paths", 1e-7, 2)))
    assert study.limit == 2
    assert (study.names, study.solver, study.gap) == (["9", "a", "10"], "paths", 1e-7)
    assert study.labels(frozenset([0, 2])) == ("10", "9")
    assert study.open_links([2]).tolist() == [True, True, False, False]
    assert (
        study.solve(None, frozenset([0]))[1].solver
        == study.bound(None, frozenset())[1].solver
        == "paths"
    )
