"""A problem as the arrays that the kernels take."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...model.columns import Floats
from ..drivers.problem import MixedProblem
from ..problem import Problem
from .cheapest.finder import Layer, RouteFinder
from .drivers import Stays
from .kernels import INDEX, NONE, Signatures
from .links import LINK, Links


def marks_of(problem: Problem) -> Signatures:
    """The seed is fixed, so that routes keep their signatures from one solver to the next."""
    return np.random.default_rng(0).integers(2**64, size=len(problem.tail), dtype=np.uint64)


def finder_of(problem: Problem) -> RouteFinder:
    marks = marks_of(problem)
    if not isinstance(problem, MixedProblem):
        everyone = Layer(range(len(problem.demand)), meter=np.zeros(0, INDEX), mark=marks)
        return RouteFinder(problem, problem.origin, problem.destination, problem.demand, [everyone])
    # A toll road's toll is never zero, so the same copies are meters in every design.
    is_meter = problem.by_class(problem.fixed) > 0
    meter = np.where(is_meter, problem.by_class(np.arange(len(marks))), NONE).astype(INDEX)
    mark = marks[: problem.road_count] + is_meter * problem.by_class(marks)
    firsts = np.searchsorted(problem.layer, range(problem.class_count + 1)).tolist()
    layers = [Layer(range(*ends), meter[k], mark[k]) for k, ends in enumerate(pairwise(firsts))]
    return RouteFinder(problem.roads, problem.start, problem.end, problem.demand, layers)


def stays_of(problem: Problem, start_flow: Floats | None) -> Stays:
    """The trips that are not made are those of the start, or else today's."""
    if not isinstance(problem, MixedProblem):
        return Stays(slope=np.zeros(0), trips=np.zeros(0))
    stays = problem.stays
    slope = problem.congestion[stays] / problem.capacity[stays]
    if start_flow is not None and len(start_flow) == len(problem.tail):
        return Stays(slope, start_flow[stays].copy())
    return Stays(slope, problem.capacity[stays] * problem.is_open[stays])


def empty_links(problem: Problem) -> Links:
    """Routes list only roads and their copies."""
    listed = slice(problem.copies.stop if isinstance(problem, MixedProblem) else None)
    links = np.zeros(len(problem.tail[listed]), LINK)
    links["fixed"] = problem.fixed[listed]
    links["congestion"] = problem.congestion[listed]
    links["capacity"] = problem.capacity[listed]
    links["power"] = problem.power[listed]
    return links
