"""Families of selections, which split in a fixed order down to single selections."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .study import Chosen

Group = tuple[tuple[int, ...], int]


@dataclass(frozen=True)
class Family:
    """The selections that take a given number of projects from each of some disjoint groups.

    >>> family = Family((((0, 1, 2, 3), 2),))
    >>> family.size, [part.size for part in family.split([1, 1, 1, 1])]
    (6, [1, 4, 1])
    """

    groups: tuple[Group, ...]

    @property
    def size(self) -> int:
        return math.prod(math.comb(len(group), take) for group, take in self.groups)

    @property
    def projects(self) -> Chosen:
        return frozenset(project for group, _ in self.groups for project in group)

    def split(self, worth: Sequence[float]) -> Iterator[Family]:
        """Halve the group with the most worth beyond its share, since that weakens a bound most.

        Each group lists its projects by falling worth, which must be positive.
        """
        group, take = max(self.groups, key=lambda g: math.fsum(worth[p] for p in g[0][g[1] :]))
        others = [other for other in self.groups if other[0] != group]
        half, cut, so_far = math.fsum(worth[p] for p in group) / 2, 1, worth[group[0]]
        while so_far + worth[group[cut]] <= half:
            cut, so_far = cut + 1, so_far + worth[group[cut]]
        for first in range(min(take, cut), max(take - len(group) + cut, 0) - 1, -1):
            halves = (group[:cut], first), (group[cut:], take - first)
            yield Family((*others, *(part for part in halves if part[1])))

    def batches(self, worth: Sequence[float], most: int, skip: int) -> Iterator[Family]:
        """Parts of at most ``most`` selections, leaving out the first ``skip`` selections."""
        stack = [self]
        while stack:
            family = stack.pop()
            if family.size <= skip:
                skip -= family.size
            elif family.size <= most and skip <= 0:
                yield family
            else:
                stack += reversed(list(family.split(worth)))
