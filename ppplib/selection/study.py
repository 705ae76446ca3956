"""What a worker holds: the model, a solver for each thread, and the numbering of projects."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..columns import Bools, Labels
from ..equilibrium.formulate import Model
from ..equilibrium.solver import Equilibrium, Solver
from .evaluate import EMPTY_SHARE

Chosen = frozenset[int]
NOTHING: Chosen = frozenset()


@dataclass(frozen=True)
class Score:
    """A selection's system cost, and those of its projects that carry no traffic."""

    cost: float
    idle: Chosen


class Study:
    """Solves selections, which are sets of project numbers.

    Projects are numbered in the order of their names, so nothing hangs on the order of rows.
    Costs within ``tolerance`` of each other, as a share, are ties: the solver cannot part them.
    """

    def __init__(self, model: Model, solver: str, gap: float | None) -> None:
        checked = Solver(model.problem, solver, gap)
        self.model, self.solver, self.gap = model, checked.name, checked.gap
        self.tolerance = min(max(100 * self.gap, 1e-9), 1e-5)
        self.names = sorted(model.case.candidates.projects, key=lambda name: (len(name), name))
        number = {name: index for index, name in enumerate(self.names)}
        self.project = np.array([number[name] for name in model.case.candidates.project], int)
        self.stopped = threading.Event()
        self._local = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return Study, (self.model, self.solver, self.gap)

    def labels(self, chosen: Chosen) -> Labels:
        """The projects' names, in the order of the table."""
        names = {self.names[number] for number in chosen}
        return tuple(name for name in self.model.case.candidates.projects if name in names)

    def open_links(self, projects: Iterable[int]) -> Bools:
        built = np.zeros(len(self.names), bool)
        built[list(projects)] = True
        return self.model.open_links(built[self.project])

    def solve(self, start: Equilibrium | None, chosen: Chosen) -> tuple[Score, Equilibrium]:
        model = self.model
        if not hasattr(self._local, "solver"):
            self._local.solver = Solver(model.problem, self.solver, self.gap)
        equilibrium = self._local.solver.solve(self.open_links(chosen), start)
        used = equilibrium.flow[model.candidates] > EMPTY_SHARE * model.problem.demand.sum()
        idle = chosen.difference(self.project[used].tolist())
        return Score(model.system_cost(equilibrium.flow), idle), equilibrium
