"""The compiled solver, judged by SciPy's shortest paths and by the cones."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ppplib
from benchmarks.problems import BECKMANN, load_public
from ppplib.equilibrium import paths
from ppplib.equilibrium.formulate import formulate
from ppplib.equilibrium.paths.kernels import UInt32, UInt64, record_dtype
from tests.random_cases import random_case


def harsh_case(seed):
    """A grid with every kind of link, and demand from far below capacity to far above."""
    rng = np.random.default_rng(seed)
    side = int(rng.integers(3, 8))
    grid = np.arange(side * side).reshape(side, side)
    ends = np.hstack([[g[:-1].ravel(), g[1:].ravel()] for g in (grid, grid.T)])
    tail, head = np.hstack([ends, ends[::-1], ends[:, :4]])
    count = len(tail)
    network = ppplib.Network(
        from_node=tail,
        to_node=head,
        free_flow_time=rng.integers(0, 6, count),
        capacity=10 ** rng.uniform(1, 2.5, count),
        alpha=rng.choice([0, 0.15, 1], count),
        beta=rng.choice([0, 0.3, 1, 2.5, 4, 4, 8], count),
    )
    origin, destination = rng.integers(0, side * side, (2, 30))
    volume = rng.uniform(0, 1, 30) * 10 ** rng.uniform(0, 2)
    return ppplib.Case(
        network, ppplib.Demand(origin=origin, destination=destination, volume=volume)
    )


def check(problem, is_open, routes, gap):
    assert abs(problem.relative_gap(routes.flow, is_open)) <= gap + 1e-14
    assert problem.imbalance(routes.flow) < 1e-13
    assert routes.flow.min() >= 0 and not routes.flow[~is_open].any()
    assert routes.by_origin().sum(axis=0) == approx(routes.flow)


@pytest.mark.parametrize("seed", [*range(60), 264, 738, 1130])
def test_harsh_networks_reach_a_gap_of_1e_12(seed):
    problem = formulate(harsh_case(seed)).problem
    check(problem, problem.is_open, paths.PathSolver(problem).solve(problem.is_open, 1e-12), 1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_warm_starts_follow_links_that_open_and_close(seed):
    model, rng, last = formulate(random_case(seed)), np.random.default_rng(seed), None
    solver, problem = paths.PathSolver(model.problem), model.problem
    for _ in range(8):
        is_open = model.open_links(rng.random(5) < 0.5)
        start, before = last, last and (last.routes.copy(), last.pool.copy())
        last = solver.solve(is_open, 1e-12, start)
        check(problem, is_open, last, 1e-12)
        cold = solver.solve(is_open, 1e-12)
        assert problem.beckmann(last.flow) == approx(problem.beckmann(cold.flow), rel=1e-11)
        if start:
            assert (start.routes == before[0]).all() and (start.pool == before[1]).all()


def test_a_start_at_the_answer_needs_no_round():
    problem = formulate(ppplib.load("hull-size")).problem
    solver = paths.PathSolver(problem)
    cold = solver.solve(problem.is_open, 1e-10)
    assert cold.rounds > 3 and solver.solve(problem.is_open, 1e-9, cold).rounds == 0


def test_a_solver_and_its_routes_survive_pickling():
    model = formulate(random_case(1))
    solver, built = paths.PathSolver(model.problem), model.open_links(np.ones(5, bool))
    start = solver.solve(model.problem.is_open, 1e-12)
    sent_solver, sent_start = pickle.loads(pickle.dumps((solver, start)))
    built.flags.writeable = False
    here, there = solver.solve(built, 1e-12, start), sent_solver.solve(built, 1e-12, sent_start)
    assert (here.flow == there.flow).all() and here.rounds == there.rounds


def test_a_solve_leaves_no_trace_in_its_solver():
    problem = formulate(random_case(2)).problem
    solver = paths.PathSolver(problem)
    before = pickle.dumps(solver)
    solver.solve(problem.is_open, 1e-12)
    assert pickle.dumps(solver) == before


def test_a_record_has_the_fields_that_its_class_declares():
    class Example:
        volume: float
        begin: UInt64
        pair: UInt32

    fields = np.dtype([("volume", "f8"), ("begin", "u8"), ("pair", "u4")])
    assert record_dtype(Example).descr == fields.descr


def test_a_long_chain_of_warm_starts_does_not_hoard_forgotten_routes():
    model = formulate(ppplib.load("hull-size"))
    solver, built = paths.PathSolver(model.problem), np.zeros(50, bool)
    last = solver.solve(model.problem.is_open, 1e-10)
    for project in range(50):  # No link closes, so no start has to be sifted.
        built[project] = True
        last = solver.solve(model.open_links(built), 1e-10, last)
        assert len(last.pool) < 4 * last.routes["length"].sum()
    check(model.problem, model.open_links(built), last, 1e-10)


@pytest.mark.parametrize("seed", range(5))
def test_the_system_optimum_agrees_with_the_cones_and_beats_the_equilibrium(seed):
    case = random_case(seed)
    ours, cones = (ppplib.assign(case, solver=s, system_optimum=True) for s in ("paths", "power"))
    assert ours.system_cost == approx(cones.system_cost, rel=1e-7)
    assert ours.system_cost <= ppplib.assign(case, solver="paths").system_cost * (1 + 1e-12)


def test_pigou_has_a_known_equilibrium_and_optimum():
    roads = ppplib.Network(
        from_node="AA", to_node="BB", free_flow_time=[2, 1], capacity=1, alpha=[0, 1], beta=1
    )
    case = ppplib.Case(roads, ppplib.Demand(origin="A", destination="B", volume=1))
    assert ppplib.assign(case, solver="paths").flow == approx([0, 1], abs=1e-4)
    assert ppplib.assign(case, solver="paths", system_optimum=True).flow == approx([0.5, 0.5])
    free = replace(case, network=replace(roads, free_flow_time=0))
    assert ppplib.assign(free, solver="paths").system_cost == 0


@pytest.mark.parametrize("name", BECKMANN)
def test_public_objectives(public_data, name):
    result = ppplib.assign(load_public(name), solver="paths", gap=1e-12)
    assert result.beckmann == approx(BECKMANN[name], rel=1e-10)
    assert abs(result.relative_gap) <= 1.01e-12
