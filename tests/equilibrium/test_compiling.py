"""When the path solver is compiled, and that it gives the same flows before that."""

import logging
import threading
from dataclasses import replace

import numpy as np
import pytest

import ppplib
from ppplib.equilibrium import solver
from ppplib.equilibrium.formulate import formulate
from ppplib.equilibrium.paths import PathSolver, compiling
from ppplib.equilibrium.paths.kernels import Entry
from tests.drivers.cases import MIX
from tests.equilibrium.test_paths import harsh_case
from tests.random_cases import random_case


@pytest.fixture
def compiled():
    ppplib.assign(ppplib.load("hull-size"))


@pytest.fixture
def first_run(compiled, monkeypatch):
    """As if nothing had been compiled on this computer. It lists the compilations."""
    compilations, compile_kernels = [], compiling.compile_kernels

    def counted():
        compilations.append(solver.is_compiling())
        compile_kernels()

    monkeypatch.setattr(solver, "_has_compiled", threading.Event())
    monkeypatch.setattr(compiling, "is_cached", lambda: False)
    monkeypatch.setattr(compiling, "compile_kernels", counted)
    monkeypatch.setattr(Entry, "are_interpreted", False)
    monkeypatch.setattr(Entry, "seconds_interpreted", 0.0)
    return compilations


CASES = {
    "awkward": random_case(3),
    "harsh": harsh_case(7),
    "mixed": replace(random_case(4), classes=MIX, elasticity=0.5),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_plain_python_gives_the_flows_of_the_compiled_kernels(case, compiled, monkeypatch):
    fast = ppplib.assign(case, solver="paths")
    monkeypatch.setattr(Entry, "are_interpreted", True)
    monkeypatch.setattr(Entry, "seconds_interpreted", 0.0)
    slow = ppplib.assign(case, solver="paths")
    assert Entry.seconds_interpreted > 0 and slow.flow.tolist() == fast.flow.tolist()


def test_a_small_case_does_not_wait_until_it_has_had_its_seconds(first_run):
    case = ppplib.load("nine-node")
    ppplib.assign(case, solver="paths")
    assert first_run == [] and Entry.are_interpreted
    Entry.seconds_interpreted = compiling.INTERPRETED_SECONDS + 1
    ppplib.assign(case, solver="paths")
    assert first_run == [True] and not Entry.are_interpreted


def test_a_larger_case_compiles_once_and_says_so(first_run, caplog):
    with caplog.at_level(logging.INFO, "ppplib"):
        for _ in range(2):
            ppplib.assign(ppplib.load("hull-size"))
    assert first_run == [True] and not solver.is_compiling()
    assert caplog.messages == [solver.COMPILING]


def test_no_solve_needs_a_kernel_that_the_first_compilation_left_out(compiled):
    compiling.compile_kernels()
    for case in CASES.values():
        ppplib.assign(case, solver="paths")
    model = formulate(random_case(1))
    built = model.open_links(np.ones(5, bool))
    built.flags.writeable = False
    PathSolver(model.problem).solve(built, 1e-12)
    assert {len(entry.compiled.signatures) for entry in Entry.all} == {1}
