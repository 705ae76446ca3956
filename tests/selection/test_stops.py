"""A run that is stopped, or whose solves fall short, still gives its best so far."""

import itertools
import json
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ppplib
from ppplib.equilibrium.solver import Solver
from ppplib.equilibrium.watch import ShortfallError
from ppplib.selection.select import METHODS


def before_solve(monkeypatch, number, action):
    """Call ``action(solver)`` as the run's solve of this number begins."""
    solve, count = Solver.solve, itertools.count(1)

    def watched(solver, *arguments):
        if next(count) == number:
            action(solver)
        return solve(solver, *arguments)

    monkeypatch.setattr(Solver, "solve", watched)


def run_out_of_time(solver):
    solver.watch.deadline = 0


def press_ctrl_c(solver):
    """And go on solving until the run says to stop."""
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    for _ in range(3000):
        if solver.watch.has_stopped:
            return
        threading.Event().wait(0.01)
    raise AssertionError("the solve was not told to stop")


@pytest.fixture
def case():
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield replace(ppplib.load("nine-node"), time_limit=1000)
    signal.signal(signal.SIGINT, handler)


STOPS = [(run_out_of_time, "time limit of 1000 s"), (press_ctrl_c, "interrupted")]


@pytest.mark.parametrize("stop, cause", STOPS)
@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_a_stop_in_a_workers_solve_gives_the_best_so_far(
    case, monkeypatch, method, refine, stop, cause
):
    before_solve(monkeypatch, 25, stop)
    result = ppplib.select(case, method=method, solver="paths", refine=refine)
    assert result.interrupted and not result.optimal and result.saving > 0
    assert cause in result.warnings[0]
    assert result.system_cost == approx(result.trace[-1].system_cost)


@pytest.mark.parametrize("stop, cause", STOPS)
def test_a_stop_in_the_first_solve_builds_nothing_and_gives_the_gap(case, monkeypatch, stop, cause):
    before_solve(monkeypatch, 1, stop)
    result = ppplib.select(case, method="exhaustive")
    assert result.interrupted and not result.projects and not result.frontier[0].optimal
    assert result.relative_gap > 1e-3
    assert cause in result.warnings[0] and f"{result.relative_gap:.1e}" in result.warnings[0]
    assert "No project is worth" not in str(result)


def test_a_stop_after_the_search_keeps_its_answer(case, monkeypatch):
    whole = ppplib.select(case, solver="paths")
    before_solve(monkeypatch, whole.solves + 1, run_out_of_time)
    result = ppplib.select(case, solver="paths")
    assert not result.interrupted and result.projects == whole.projects
    assert "a last look at higher prices" in result.warnings[0]


def test_a_stop_in_the_opening_search_is_resumed_without_solving_again(case, monkeypatch, tmp_path):
    options = {"method": "exhaustive", "solver": "paths"}
    whole, state = ppplib.select(case, **options), tmp_path / "state.json"
    for _ in range(2):
        with monkeypatch.context() as patch:
            before_solve(patch, 25, run_out_of_time)
            part = ppplib.select(case, checkpoint=state, **options)
    assert len(json.loads(state.read_text())["state"]["known"]) == part.solves > 40
    result = ppplib.select(case, checkpoint=state, **options)
    assert result.optimal and (result.projects, result.solves) == (whole.projects, whole.solves)


def test_a_missed_gap_is_an_error_that_carries_the_best_so_far(case, monkeypatch):
    def fail(solver):
        raise ShortfallError("the relative gap was not reached")

    before_solve(monkeypatch, 25, fail)
    with pytest.raises(ppplib.SolveError, match="not reached") as error:
        ppplib.select(case, solver="paths")
    assert error.value.result.saving > 0 and not error.value.result.optimal


def test_many_stalled_solves_make_one_warning(way_to_enumerate, case, monkeypatch):
    solve, count = Solver.solve, itertools.count(1)
    opening = {"walk": 150, "tree": 70}[way_to_enumerate]  # The solves of the opening search.

    def stalling(solver, *arguments):
        found = solve(solver, *arguments)
        if next(count) > opening and solver.gap < 1e-6:
            return replace(found, has_stalled=True, relative_gap=3e-7)
        return found

    monkeypatch.setattr(Solver, "solve", stalling)
    (warning,) = ppplib.select(case, method="exhaustive", solver="paths").warnings
    assert "stalled at a relative gap of 3.0e-07" in warning


def test_a_huge_enumeration_is_refused_without_counting_it(case, monkeypatch):
    from ppplib.selection import exhaustive

    limits, count = [], exhaustive.count_selections
    monkeypatch.setattr(
        exhaustive, "count_selections", lambda n, k: limits.append(k) or count(n, k)
    )
    ones = np.ones(10_000, int)
    roads = ppplib.Candidates(from_node=ones, to_node=5 * ones, free_flow_time=5, unit_cost=1)
    with pytest.raises(ppplib.InputError, match="--method search, or --max-projects 2"):
        ppplib.select(replace(case, candidates=roads), 10_000, method="exhaustive")
    assert max(limits) == 3
