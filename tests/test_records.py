"""A sample of the saved results that the book shows, computed again."""

import pytest
from pytest import approx

import ppplib
from benchmarks.problems import load_stored, stored
from ppplib import records


@pytest.mark.parametrize("method", ["search", "knapsack", "greedy"])
def test_anaheim(public_data, method):
    saved = records.read("selection")["results"]["cities"][0]
    result = ppplib.select(
        ppplib.parallel_to_congested(ppplib.load("Anaheim"), 50), 5, method=method
    )
    assert list(result.projects) == saved[method]["projects"]
    assert result.system_cost == approx(saved[method]["system_cost"], rel=1e-8)


def test_every_citys_selection_has_its_saved_cost_and_the_best_known(public_data):
    cities = records.read("selection")["results"]["cities"]
    for row, saved in zip(stored("city"), cities, strict=True):
        cost = ppplib.evaluate(load_stored("city", row), saved["search"]["projects"]).system_cost
        assert cost == approx(saved["search"]["system_cost"], rel=1e-7)
        assert cost < float(row["best_known_cost"]) + 0.01


@pytest.mark.parametrize("method", ["search", "knapsack", "greedy", "exhaustive"])
def test_a_stored_problem(method):
    saved = records.read("selection")["results"]["stored"][0][method]
    result = ppplib.select(load_stored("selection", stored("selection")[0]), method=method)
    assert result.system_cost == approx(saved["system_cost"], rel=1e-8)


def test_tuep_in_the_comparison_with_the_direct_solution():
    for run in records.read("direct")["results"]:
        cost = ppplib.evaluate(ppplib.load(run["name"]), "all").system_cost
        assert cost == approx(run["paths"]["system_cost"], rel=1e-7)
