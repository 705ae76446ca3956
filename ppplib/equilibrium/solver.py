"""One door to all solvers: it holds them to the gap, and recovers when one falls short."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np

from ..model.columns import Bools, Floats
from ..model.errors import InputError
from .answer import USABLE_GAP, Equilibrium, Loading, Onlooker
from .drivers.problem import MixedProblem
from .overflow import overflow_in, require_finite_demand
from .problem import Problem
from .watch import ShortfallError, StoppedError, Watch
from .watch.waiting import GRACE_SECONDS, interruptibly, unless_stopped

if TYPE_CHECKING:
    from .paths import PathSolver, Routes
    from .watch.cones import WatchedCones

SOLVERS = ("auto", "power", "exp", "paths")
FALLBACKS = {"power": ["exp", "paths"], "exp": ["power", "paths"], "paths": []}
CONIC_GAP, PATHS_GAP = 1e-6, 1e-10
QUICK_SIZE = 2000  # Origins times links, up to which Ctrl-C can wait for the end of a solve.
TEACHING_SIZE = 200  # Origins times links, up to which "auto" means CVXPY.
MAX_CONIC_SIZE = 250_000  # Origins times links. Anaheim's 35,000 take half a minute.
STILL_COMPILING = "before the solver was ready (its first run compiles it, and needs longer)"
COMPILING = "compiling the solver, once on this computer (10 to 15 s)"

_has_compiled, _is_compiling, _one_compiler = threading.Event(), threading.Event(), threading.Lock()


class Solver:
    """Solves one problem again and again, with different links open.

    A cone that fails or misses the gap is followed by the other cone, then by the path solver.
    If all miss it, or the watch stops them, a ``ShortfallError`` carries the best flows.
    """

    def __init__(
        self,
        problem: Problem,
        name: str = "auto",
        gap: float | None = None,
        watch: Watch | None = None,
    ) -> None:
        if name not in SOLVERS:
            raise InputError(f"the solver is '{name}', but must be one of {', '.join(SOLVERS)}")
        if gap is not None and not 0 < gap < 1:
            raise InputError(f"the gap is {gap}, but must lie between 0 and 1")
        size = problem.size
        if name == "auto":
            name = "power" if size <= TEACHING_SIZE else "paths"
        if name != "paths" and size > MAX_CONIC_SIZE:
            raise InputError(
                f"a conic problem may have {MAX_CONIC_SIZE:,} flows (origins times links), "
                f"and this one has {size:,}: use the solver 'paths'"
            )
        self.accepts_a_stall = gap is None
        if gap is None:
            gap = PATHS_GAP if name == "paths" else CONIC_GAP
        require_finite_demand(problem)
        self.problem, self.name, self.gap = problem, name, gap
        self.watch = watch
        self._conic_solvers: dict[str, WatchedCones] = {}
        self._paths: PathSolver | None = None
        self._cold_shortfall: ShortfallError | None = None

    def solve(self, is_open: Bools | None = None, start: Equilibrium | None = None) -> Equilibrium:
        """The equilibrium. The path solver starts from the routes of ``start``, if it has any."""
        if is_open is None:
            is_open = self.problem.is_open
        watch = self.watch or Watch.current()
        watch.check()
        if start is None and self._cold_shortfall is not None:
            known = self._cold_shortfall.best
            if known is not None and np.array_equal(known.is_open, is_open):
                raise self._cold_shortfall  # The same long solve would end in the same way.
        solve = partial(self._solve, is_open, start, watch)
        if self.problem.size <= QUICK_SIZE:
            return solve()
        return interruptibly(solve, watch)

    def solve_in_view(self, is_open: Bools, start: Equilibrium, onlooker: Onlooker) -> Equilibrium:
        """As ``solve``, with someone who is shown each round of the path solver."""
        watch = self.watch or Watch.current()
        watch.check()
        return interruptibly(partial(self._solve, is_open, start, watch, onlooker), watch)

    def reprice(self, problem: MixedProblem) -> None:
        """Go on with a problem that differs only in its links' fixed prices."""
        self.problem, self._paths, self._cold_shortfall = problem, None, None
        for cones in self._conic_solvers.values():
            cones.reprice(problem)

    def _solve(
        self,
        is_open: Bools,
        start: Equilibrium | None,
        watch: Watch,
        onlooker: Onlooker | None = None,
    ) -> Equilibrium:
        seconds, shortfalls, misses = 0.0, [], []
        for name in [self.name, *FALLBACKS[self.name]]:
            try:
                attempt = self._prepare(name, is_open, start, watch, onlooker)
                began = time.perf_counter()
                loading = attempt()
            except StoppedError:
                break
            seconds += time.perf_counter() - began
            if loading is None or not math.isfinite(loading.relative_gap):
                shortfalls.append(f"{name} failed")
            else:
                found = Equilibrium(loading, is_open, loading.relative_gap, name, seconds)
                if abs(found.relative_gap) <= self.gap:
                    return found
                shortfalls.append(f"{name} reached {found.relative_gap:.1e}")
                if self.problem.imbalance(found.flow) <= USABLE_GAP:  # Else its gap means nothing.
                    misses.append(found)
            if watch.has_stopped:
                break

        best = None
        if misses:
            best = min(misses, key=lambda miss: abs(miss.relative_gap))
            best = replace(best, seconds=seconds, falls_short=True)
        missed = f"the relative gap {self.gap:g} was not reached"
        if watch.has_stopped and self.name == "paths" and best is None and is_compiling():
            raise StoppedError(f"{missed}: {watch.reason} {STILL_COMPILING}")
        if watch.has_stopped:
            raise StoppedError(f"{missed}: {watch.reason}", best)
        if best is None:
            raise overflow_in(self.problem, is_open)
        if self.accepts_a_stall and abs(best.relative_gap) <= USABLE_GAP:
            return replace(best, has_stalled=True, falls_short=False)
        shortfall = ShortfallError(f"{missed}: {', '.join(shortfalls)}", best)
        if start is None:
            self._cold_shortfall = shortfall
        raise shortfall

    def _prepare(
        self,
        name: str,
        is_open: Bools,
        start: Equilibrium | None,
        watch: Watch,
        onlooker: Onlooker | None,
    ) -> Callable[[], Loading | None]:
        """A solve that is ready to run, so that importing and compiling are not timed."""
        if name != "paths":
            if name not in self._conic_solvers:
                build = partial(_conic_solver, self.problem, name)
                self._conic_solvers[name] = unless_stopped(build, watch)
            return partial(self._solve_in_cones, name, is_open, watch)
        if self._paths is None:
            self._paths = path_solver(self.problem, watch)
        else:
            _have_kernels(self.problem, watch)
        aim = self.gap
        if self.name != "paths":  # As a fallback, it is at least as exact as it usually is.
            aim = min(aim, PATHS_GAP)
        return partial(self._paths.solve, is_open, aim, routes_of(start), watch, onlooker)

    def _solve_in_cones(self, cone: str, is_open: Bools, watch: Watch) -> Loading | None:
        # It is put back only if its solve ends, since one that is left behind still uses it.
        cones = self._conic_solvers.pop(cone)
        loading = unless_stopped(partial(cones.solve, is_open), watch, GRACE_SECONDS)
        self._conic_solvers[cone] = cones
        return loading


def routes_of(start: Equilibrium | None) -> Routes | None:
    if start is None or start.solver != "paths":
        return None
    return cast("Routes", start.loading)


def least_prices_in(problem: Problem, equilibrium: Equilibrium) -> Floats:
    """The price of each pair's cheapest route, which the path solver has found already."""
    routes = routes_of(equilibrium)
    if routes is None or isinstance(problem, MixedProblem):
        return problem.least_prices(problem.price(equilibrium.flow), equilibrium.is_open)
    return routes.least


# CVXPY and Numba are slow to import, so each waits until it is needed.


def _conic_solver(problem: Problem, cone: str) -> WatchedCones:
    from .watch.cones import WatchedCones

    return WatchedCones(problem, cone)


def path_solver(problem: Problem, watch: Watch) -> PathSolver:
    _have_kernels(problem, watch)
    from .paths import PathSolver

    return PathSolver(problem)


def is_compiling() -> bool:
    """Whether the path solver is being compiled, as it is once on each computer."""
    return _is_compiling.is_set()


def _have_kernels(problem: Problem, watch: Watch) -> None:
    """Compile the path solver if it is time to, which a stop does not wait for."""

    def prepare() -> None:
        from .paths import compiling

        with _one_compiler:
            if _has_compiled.is_set() or compiling.interpret_if_quicker(problem):
                return
            if not compiling.is_cached():
                _is_compiling.set()
                logging.getLogger("ppplib").info(COMPILING)
            try:
                compiling.compile_kernels()
            finally:
                _is_compiling.clear()
            _has_compiled.set()

    if not _has_compiled.is_set():
        unless_stopped(prepare, watch)
