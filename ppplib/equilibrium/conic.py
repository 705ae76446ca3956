r"""TUEP through CVXPY and Clarabel: the readable reference for the path solver.

With one commodity per origin, the problem is

.. math::

    \min_{x \ge 0} \; \sum_a f_a v_a + \frac{b_a c_a}{p_a + 1} s_a
    \quad \text{subject to} \quad
    A x = E, \quad v = x d, \quad (v_a / c_a)^{p_a + 1} \le s_a,

where a link's price is :math:`f + b (v/c)^p`. The last constraint is a cone, in one of two ways.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..columns import Bools, Floats
from .problem import Problem

TOLERANCE = 1e-12


def power_cone(y: cp.Expression, s: cp.Expression, p: Floats) -> cp.Constraint:
    """``y ** (p + 1) <= s``, as ``s ** e * 1 ** (1 - e) >= |y|`` with ``e = 1 / (p + 1)``."""
    return cp.PowCone3D(s, np.ones(len(p)), y, 1 / (p + 1))


def exponential_cone(y: cp.Expression, s: cp.Expression, p: Floats) -> cp.Constraint:
    """``y ** (p + 1) <= s``, as ``p y log(y) + y log(y / s) <= 0``."""
    return cp.multiply(p, cp.rel_entr(y, 1)) + cp.rel_entr(y, s) <= 0


CONES = {"power": power_cone, "exp": exponential_cone}


@dataclass(frozen=True, eq=False)
class OriginFlows:
    """Flows, origins by links."""

    flows: Floats

    @property
    def flow(self) -> Floats:
        return self.flows.sum(axis=0)

    def by_origin(self) -> sparse.csr_array:
        return sparse.csr_array(self.flows)


class ConicSolver:
    def __init__(self, problem: Problem, cone: str) -> None:
        self.problem, self.cone = problem, CONES[cone]

    def solve(self, is_open: Bools) -> OriginFlows | None:
        P = self.problem
        origins, row = np.unique(P.origin, return_inverse=True)
        d = np.bincount(row, P.demand)
        E = np.zeros((P.node_count, len(origins)))
        E[origins, np.arange(len(origins))] = 1
        E[P.destination, row] -= P.demand / d[row]
        L = np.flatnonzero(is_open)
        rising = P.congestion[L] > 0
        R = L[rising]
        x = cp.Variable((len(L), len(origins)), nonneg=True)
        s = cp.Variable(len(R))
        v = x @ d
        c, b, p = P.capacity[R], P.congestion[R], P.power[R]
        scale = P.demand @ P.least_prices(P.price(np.ones(len(is_open)) * d.mean()*0), is_open) or 1
        program = cp.Problem(
            cp.Minimize((P.fixed[L] @ v + (b * c / (p + 1)) @ s) / scale),
            [P.incidence()[:, L] @ x == E, self.cone(v[rising] / c, s, p)],
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                program.solve(cp.CLARABEL, tol_gap_abs=TOLERANCE, tol_gap_rel=TOLERANCE, tol_feas=TOLERANCE)
            except cp.SolverError:
                return None
        if x.value is None:
            return None
        flows = np.zeros((len(origins), len(is_open)))
        flows[:, L] = np.maximum(x.value * d, 0).T
        return OriginFlows(flows)
