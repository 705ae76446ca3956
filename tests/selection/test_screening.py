"""A search that cuts solves short: its answer is that of whole solves, and so are its costs."""

from dataclasses import replace

import pytest
from pytest import approx

import ppplib
from ppplib.equilibrium.formulate import formulate
from ppplib.selection import study
from ppplib.selection.problem import Estimate
from ppplib.selection.study import Study
from tests.small_cases import shortcuts


@pytest.fixture(scope="module")
def town():
    return replace(ppplib.load("hull-size"), max_projects=2)


@pytest.fixture(scope="module")
def unscreened(town):
    return ppplib.select(town)


@pytest.fixture
def scores(unscreened, monkeypatch):
    """Screen on any network, and list what each of the method's solves gave."""
    seen, solve, screen = [], Study.solve, Study.screen

    def noting(method):
        def noted(*arguments):
            found = method(*arguments)
            seen.append(found[0])
            return found

        return noted

    monkeypatch.setattr(study, "SCREENED_SIZE", 0)
    monkeypatch.setattr(Study, "solve", noting(solve))
    monkeypatch.setattr(Study, "screen", noting(screen))
    monkeypatch.setattr("ppplib.selection.running.run.rejected_road_warnings", lambda *_: ())
    return seen


def rough(scores):
    return [score for score in scores if isinstance(score, Estimate)]


def plans(result):
    return [result, *result.runners_up, *result.frontier]


def assert_all_costs_are_exact(case, result):
    for plan in [*plans(result), *result.trace]:
        cost = ppplib.evaluate(case, plan.projects).system_cost
        assert plan.system_cost == approx(cost, rel=1e-8)


def test_most_solves_are_cut_short_and_the_leaders_stay(town, unscreened, scores):
    result = ppplib.select(town)
    assert len(rough(scores)) > len(scores) / 2 and result.solves == 1 + len(scores)
    assert [plan.projects for plan in plans(result)] == [p.projects for p in plans(unscreened)]
    assert_all_costs_are_exact(town, result)


def test_no_proof_rests_on_a_solve_that_was_cut_short(town, unscreened, scores):
    result = ppplib.select(town)
    assert unscreened.frontier[1].optimal and not result.frontier[1].optimal
    assert not result.optimal and result.covered <= result.solves - len(rough(scores))


def test_doubts_that_prove_too_small_are_widened(town, unscreened, scores, monkeypatch):
    cautions, screen = [], Study.screen
    monkeypatch.setattr(study, "LATER_DOUBT", 0)
    monkeypatch.setattr(Study, "screen", lambda *a: cautions.append(a[-1]) or screen(*a))
    assert ppplib.select(town).projects == unscreened.projects
    assert cautions == sorted(cautions) and cautions[0] == 1 < cautions[-1]


def test_two_workers_screen_alike(town, scores):
    one, two = (ppplib.select(town, workers=count) for count in (1, 2))
    assert (one.solves, one.trace, one.runners_up) == (two.solves, two.trace, two.runners_up)


def test_a_stopped_search_reports_no_rough_cost(town, scores):
    def stop(solves, total):
        if solves >= 75:
            raise KeyboardInterrupt

    result = ppplib.select(town, progress=stop)
    assert result.interrupted and rough(scores)
    assert_all_costs_are_exact(town, result)


@pytest.mark.parametrize("method", ["knapsack", "greedy", "exhaustive"])
def test_the_other_methods_solve_every_selection_fully(town, scores, method):
    ppplib.select(town, method=method)
    assert scores and not rough(scores)


def test_a_search_that_can_solve_every_selection_still_proves_its_answer(scores):
    result = ppplib.select(shortcuts([0.1, 0.02, 0.05, 0.01], 2), solver="paths")
    assert result.optimal and not rough(scores)


def test_a_solve_is_cut_short_only_by_a_cost_that_it_cannot_reach(town):
    problem, chosen = Study(formulate(town), "paths", None), frozenset([5])
    _, today = problem.solve(None, frozenset())
    cost = problem.solve(today, chosen)[0].cost
    kept, beaten = (problem.screen(today, chosen, share * cost, 1.0) for share in (1, 0.9))
    assert kept.score.cost == cost and kept.start.relative_gap <= 1e-10
    assert beaten.start is None and 0.9 * cost < beaten.score.least(1.0) <= cost
