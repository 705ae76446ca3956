"""Selections as sets of project numbers: how many there are, and how they rank."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

Chosen = frozenset[int]
NOTHING: Chosen = frozenset()


class Branch(NamedTuple):
    """The selections that have all of ``built``, and any of ``undecided``.

    Where they are known, ``optimum`` is the system optimum with all of those, and ``floor`` is a
    cost that none of the selections undercuts.
    """

    built: Chosen
    undecided: tuple[int, ...]
    optimum: float | None = None
    floor: float | None = None

    @property
    def projects(self) -> Chosen:
        return self.built.union(self.undecided)

    def size(self, limit: int) -> int:
        return count_selections(len(self.undecided), limit - len(self.built))


def count_selections(projects: int, limit: int) -> int:
    """How many selections there are, the empty one included.

    >>> count_selections(50, 5)
    2369936
    """
    total = of_this_size = 1
    for size in range(1, min(limit, projects) + 1):  # Far quicker than each binomial afresh.
        of_this_size = of_this_size * (projects - size + 1) // size
        total += of_this_size
    return total


def all_selections(projects: int, limit: int) -> Iterator[Chosen]:
    for size in range(limit + 1):
        yield from map(frozenset, itertools.combinations(range(projects), size))


def ranked(costs: Mapping[Chosen, float], tolerance: float, count: int) -> list[Chosen]:
    """The ``count`` best selections.

    Costs within ``tolerance``, as a share, are ties: the solver cannot part them. A tie goes to
    fewer projects, then to the earlier numbers.
    """
    rest = sorted(costs, key=lambda chosen: costs[chosen])
    best: list[Chosen] = []
    while rest and len(best) < count:
        ceiling = costs[rest[0]] * (1 + tolerance)
        ties = 1
        while ties < len(rest) and costs[rest[ties]] <= ceiling:
            ties += 1
        winner = min(rest[:ties], key=lambda chosen: (len(chosen), sorted(chosen)))
        best.append(winner)
        rest.remove(winner)
    return best
