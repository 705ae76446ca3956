"""Every solve ends: by itself, at its time limit, or on Ctrl-C. It then gives what it has."""

import _thread
import pickle
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ppplib
from ppplib.equilibrium import solver
from ppplib.equilibrium.formulate import formulate
from ppplib.equilibrium.paths import PathSolver, compiling, kernels, rounds
from ppplib.equilibrium.watch import StoppedError, Watch, cones
from ppplib.equilibrium.watch.first_flows import all_or_nothing
from ppplib.evaluation import refine
from tests.random_cases import random_case
from tests.small_cases import corridor

GRID = Path(__file__).parents[1] / "data" / "faults" / "overloaded-grid"


@pytest.fixture(scope="module")
def grid():
    ppplib.assign(ppplib.load("hull-size"))  # It compiles.
    return ppplib.load(GRID)


def require_true_figures(result):
    problem = formulate(result.case).problem
    flow = np.zeros(len(problem.tail))
    flow[: len(result.flow)] = result.flow
    assert problem.imbalance(flow) < 1e-9
    assert result.relative_gap == approx(problem.relative_gap(flow, problem.is_open), rel=1e-6)
    assert result.time == approx(result.case.network.time(result.flow))


def stall_at(monkeypatch, gap):
    solve = PathSolver.solve

    def stalling(self, is_open, aim, *rest):
        return replace(solve(self, is_open, gap, *rest), relative_gap=gap)

    monkeypatch.setattr(PathSolver, "solve", stalling)


@pytest.mark.parametrize("in_the_case", [True, False])
def test_a_time_limit_gives_the_best_flows_with_their_own_gap(grid, in_the_case):
    case, limit = grid, 0.5
    if in_the_case:
        case, limit = replace(grid, time_limit=0.5), None
    with pytest.raises(ppplib.SolveError, match="time limit of 0.5 s") as stop:
        ppplib.assign(case, time_limit=limit)
    result = stop.value.result
    assert result.solver == "paths" and "best result so far" in result.warnings[0]
    require_true_figures(result)


def test_ctrl_c_reaches_the_compiled_solver(grid):
    def press_once_there_is_a_gap():
        while not watch.latest_gap[0] < 0.9 and not watch.has_stopped:
            threading.Event().wait(0.01)
        _thread.interrupt_main()

    with Watch(120).in_force() as watch, pytest.raises(KeyboardInterrupt) as stop:
        threading.Thread(target=press_once_there_is_a_gap).start()
        ppplib.assign(grid)
    assert "interrupted" in stop.value.result.warnings[0] and not watch.is_out_of_time
    require_true_figures(stop.value.result)


def test_a_stop_does_not_wait_for_the_compiler(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(solver, "_has_compiled", threading.Event())
    monkeypatch.setattr(compiling, "is_cached", lambda: False)
    monkeypatch.setattr(compiling, "INTERPRETED_SIZE", 0)
    monkeypatch.setattr(compiling, "compile_kernels", lambda: release.wait(60))
    with pytest.raises(ppplib.SolveError, match="compiles") as stop:
        ppplib.assign(ppplib.load("nine-node"), solver="paths", time_limit=0.5)
    release.set()
    assert solver._has_compiled.wait(60)  # The stand-in must not mark the real solver as compiled.
    assert stop.value.result.solver == "all-or-nothing"
    require_true_figures(stop.value.result)


def test_clarabel_stops_at_its_next_step(monkeypatch):
    run, steps = cones._run_clarabel, []

    def stop_and_run(matrices):
        Watch.current().stop()
        answer = run(matrices)
        steps.append(answer.iterations)
        return answer

    monkeypatch.setattr(cones, "_run_clarabel", stop_and_run)
    with pytest.raises(ppplib.SolveError, match="interrupted") as stop:
        ppplib.assign(ppplib.load("nine-node"), solver="power")
    assert steps == [0]
    require_true_figures(stop.value.result)


def test_a_stop_while_refining_gives_the_unrefined_result(monkeypatch):
    solve_near = refine.solve_near
    monkeypatch.setattr(refine, "solve_near", lambda *a: Watch.current().stop() or solve_near(*a))
    with pytest.raises(ppplib.SolveError, match="not refined") as stop:
        ppplib.evaluate(ppplib.load("overused-link"), "all", refine=True)
    result = stop.value.result
    assert (result.system_cost, result.options["refine"]) == (approx(1840.28, abs=0.01), False)


def test_a_time_limit_leaves_the_new_roads_their_turn(grid):
    old = grid.network
    road = ppplib.Candidates(
        from_node=[grid.demand.origin[0]],
        to_node=[grid.demand.destination[0]],
        free_flow_time=old.free_flow_time.min(),
        unit_cost=0.01,
    )
    with pytest.raises(ppplib.SolveError) as stop:
        ppplib.evaluate(replace(grid, candidates=road), "all", time_limit=4)
    result = stop.value.result
    assert result.built[0].flow > 0
    assert any("nothing built" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "reached, asked, is_result", [(0.9e-6, None, True), (1.1e-6, None, False), (1e-8, 1e-9, False)]
)
def test_a_stall_is_a_result_only_if_usable_and_unasked(monkeypatch, reached, asked, is_result):
    stall_at(monkeypatch, reached)
    case = ppplib.load("nine-node")
    calls = [
        lambda: ppplib.assign(case, solver="paths", gap=asked),
        lambda: ppplib.evaluate(case, "1-5", solver="paths", gap=asked),
        lambda: ppplib.select(case, 1, solver="paths", gap=asked),
    ]
    for call in calls:
        if is_result:
            assert any("stalled" in warning for warning in call().warnings)
        else:
            with pytest.raises(ppplib.SolveError, match="was not reached") as stop:
                call()
            assert "best result so far" in stop.value.result.warnings[0]


@pytest.mark.parametrize(
    "best, gap, since_halved, crawls",
    [
        (1e-7, 1e-10, 11, False),
        (1e-7, 1e-10, 12, True),
        (2e-6, 1e-10, 99, False),
        (2e-6, 1e-10, 100, True),
        (9e-10, 1e-10, 1000, False),
        (11e-10, 1e-10, 12, True),
    ],
)
def test_what_counts_as_crawling(best, gap, since_halved, crawls):
    assert rounds._crawls(best, gap, since_halved) == crawls


@pytest.mark.slow
def test_terrassa_ends_by_itself(public_data):
    result = ppplib.assign(ppplib.load(public_data / "Terrassa-Asymmetric"), time_limit=600)
    assert 1e-10 < result.relative_gap < 1e-6 and "stalled" in result.warnings[0]


@pytest.mark.parametrize("seed", range(10))
def test_the_first_flows_put_every_trip_on_a_cheapest_route(seed):
    problem = formulate(random_case(seed)).problem
    flow = all_or_nothing(problem, problem.is_open).sum(axis=0)
    least = problem.least_prices(problem.fixed, problem.is_open)
    assert flow @ problem.fixed == approx(problem.demand @ least)
    assert problem.imbalance(flow) < 1e-13 and not flow[~problem.is_open].any()


def test_a_watch_reaches_other_threads_and_processes():
    watch = Watch(1000)
    assert 900 < pickle.loads(pickle.dumps(watch)).seconds_left <= 1000
    drivers = solver.Solver(formulate(corridor()).problem, watch=watch)
    watch.stop()
    with ThreadPoolExecutor() as pool, pytest.raises(StoppedError):
        pool.submit(drivers.solve).result()


@pytest.mark.parametrize("cone", ["power", "exp"])
def test_the_cones_neither_warn_nor_touch_the_filters(monkeypatch, cone):
    ppplib.assign(corridor(), solver=cone)  # Importing may set filters.
    monkeypatch.setitem(cones.SETTINGS, "max_iter", 3)  # CVXPY would call this inaccurate.
    with warnings.catch_warnings(record=True, action="always") as heard, monkeypatch.context() as m:
        m.delattr(warnings, "catch_warnings")
        problem = formulate(ppplib.load("nine-node")).problem
        assert cones.WatchedCones(problem, cone).solve(problem.is_open).relative_gap != 0
    assert heard == []


def test_a_kernel_compiles_where_no_cache_can_be_kept(monkeypatch):
    def refuse(self):
        raise PermissionError("read-only")

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    entry = kernels.Entry(lambda x: x + 1)
    assert entry.compiled(1) == 2 and not entry.is_cached


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["power", "exp", "paths"])
@pytest.mark.parametrize(
    "volume, link, named",
    [
        (1e308, {}, "trips from 'a' to 'c'"),
        (1e100, {}, "trips from 'a' to 'c'"),
        (100, {"capacity": [50, 1e-200]}, "link from 'b' to 'c'"),
        (100, {"beta": [4, 5000]}, "link from 'b' to 'c'"),
        (100, {"free_flow_time": [1, 1e307]}, "link from 'b' to 'c'"),
    ],
    ids=str,
)
def test_an_overflow_names_its_link_or_pair(name, volume, link, named):
    columns = {"from_node": ["a", "b"], "to_node": ["b", "c"], "free_flow_time": 1, "capacity": 50}
    case = ppplib.Case(
        ppplib.Network(**columns | link),
        ppplib.Demand(origin=["a", "a"], destination=["b", "c"], volume=[1, volume]),
        ppplib.Candidates(from_node=["a"], to_node=["b"], free_flow_time=1, unit_cost=1),
    )
    calls = [
        lambda: ppplib.assign(case, solver=name),
        lambda: ppplib.assign(case, solver=name, system_optimum=True),
        lambda: ppplib.evaluate(case, "all", solver=name),
        lambda: ppplib.select(case, 1, solver=name),
    ]
    for call in calls:
        with pytest.raises(ppplib.InputError, match=named):
            call()
