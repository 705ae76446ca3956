"""Cheapest routes by sweeps, judged by SciPy, and the same flows from any number of threads."""

from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

import ppplib
from ppplib import cli
from ppplib.equilibrium.formulate import formulate
from ppplib.equilibrium.paths import PathSolver, routes, solver
from ppplib.equilibrium.paths.cheapest import finder
from ppplib.equilibrium.paths.rounds import NO_STOP
from ppplib.equilibrium.problem import Problem
from tests.drivers.cases import MIX


def tangle(seed):
    """A digraph with loops, parallel links, free links, and nodes that no route can pass."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(3, 60))
    count = int(nodes * rng.uniform(1.5, 5))
    tail, head = rng.integers(0, nodes, (2, count))
    price = rng.integers(0, 4, count).astype(float) if seed % 2 else rng.random(count)
    origin, destination = np.nonzero(~np.eye(nodes, dtype=bool))
    ones, is_open = np.ones(count), rng.random(count) < 0.9
    trips = np.ones(len(origin))
    whole = Problem(
        nodes, tail, head, price, 0 * ones, ones, ones, is_open, origin, destination, trips
    )
    served = np.isfinite(whole.least_prices(price, is_open))
    return replace(
        whole, origin=origin[served], destination=destination[served], demand=trips[served]
    )


@pytest.fixture
def small_blocks(monkeypatch):
    """Many blocks, too little room for their routes, and threads for any network."""
    monkeypatch.setattr(finder, "TABLE_CELLS", 0)
    monkeypatch.setattr(finder, "FEWEST_ORIGINS", 3)
    monkeypatch.setattr(finder, "LINKS_FOR_A_PAIR", 1)
    monkeypatch.setattr(routes, "ROUTES_AT_ONCE", 50)
    monkeypatch.setattr(solver, "THREADED_SIZE", 0)
    monkeypatch.setattr("joblib.cpu_count", lambda: 8)


@pytest.mark.parametrize("threads", [None, map], ids=["in place", "apart"])
@pytest.mark.parametrize("seed", range(30))
def test_each_pair_gets_a_cheapest_route_without_a_loop(seed, threads, small_blocks):
    problem = tangle(seed)
    price, is_open = problem.fixed, problem.is_open
    search = finder.Search(
        PathSolver(problem).finder, routes.NO_ROUTES, price, is_open, problem.demand, 0.0
    )
    offer, least = search.offer(threads, NO_STOP), problem.least_prices(price, is_open)
    assert offer.least == approx(least) and offer.least_paid == approx(least.sum())
    assert offer.known.routes["pair"].tolist() == list(range(len(least)))
    for route in offer.known.routes:
        links = offer.known.pool[int(route.begin) :][: route.length][::-1]
        nodes = [problem.origin[route.pair], *problem.head[links]]
        assert problem.tail[links].tolist() == nodes[:-1]
        assert nodes[-1] == problem.destination[route.pair] and len(set(nodes)) == len(nodes)
        assert is_open[links].all() and price[links].sum() == approx(least[route.pair])


@pytest.fixture
def pools(monkeypatch):
    """The size of each pool of threads that a solve has used."""
    sizes, pool = [], solver.ThreadPoolExecutor
    monkeypatch.setattr(solver, "ThreadPoolExecutor", lambda n: sizes.append(n) or pool(n))
    return sizes


@pytest.mark.parametrize("drivers", [{}, {"classes": MIX, "elasticity": 0.5}], ids=["one", "mix"])
def test_any_number_of_threads_gives_the_same_flows_to_the_last_bit(drivers, small_blocks, pools):
    case = replace(ppplib.load("sioux-falls"), **drivers)
    one, *more = (ppplib.evaluate(case, "all", solver="paths", workers=n) for n in (1, 2, 5))
    assert set(pools) == {2, 5}
    for other in more:
        assert other.flow.tolist() == one.flow.tolist() and other.built == one.built


@pytest.mark.parametrize("command", [["assign"], ["evaluate", "--build", "all"]], ids=str)
def test_a_command_hands_its_workers_to_the_solver(command, small_blocks, pools):
    assert CliRunner().invoke(cli.ppplib, [*command, "hull-size", "--workers", "3"]).exit_code == 0
    assert set(pools) == {3}


@pytest.mark.parametrize("workers", [0, -1, 1.5, "two"])
def test_workers_must_be_a_count(workers):
    with pytest.raises(ppplib.InputError, match="number of workers"):
        ppplib.assign(ppplib.load("nine-node"), workers=workers)


def test_the_order_of_removal_keeps_the_short_cuts_few():
    problem = formulate(ppplib.load("hull-size")).problem
    assert len(PathSolver(problem).finder.graph.arc_tail) < 8 * len(problem.tail)
