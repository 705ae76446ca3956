"""All that a selection method knows of roads and drivers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeAlias

from .bounds.cut import Cut
from .rules import Rules
from .sets import Branch, Chosen

# What a solve leaves behind, from which a like one is quicker. A method only passes it on.
Start: TypeAlias = Any


@dataclass(frozen=True)
class Score:
    """A selection's system cost, and those of its projects that carry no traffic.

    ``stalled_at`` is the gap of a solve that was accepted short of its aim, and otherwise 0.
    ``is_settled`` is False where the rule that designs the roads reached no fixed point.
    """

    cost: float
    idle: Chosen
    stalled_at: float = 0.0
    is_settled: bool = True


@dataclass(frozen=True)
class Estimate(Score):
    """The score from an unfinished solve, whose cost is seldom too high by more than ``doubt``."""

    doubt: float = field(kw_only=True)

    def least(self, caution: float) -> float:
        return self.cost - caution * self.doubt


class Screened(NamedTuple):
    """A solve that was cut short has an ``Estimate`` for its score, and no start."""

    score: Score
    start: Start | None = None
    caution_needed: float = 0.0  # For each estimate on the way to have allowed for the true cost.


class SelectionProblem(Protocol):
    """Choose the allowed set of projects that costs least. ``Study`` is this for a case.

    Several threads may call it at once, and a cluster's workers get it by pickle.
    """

    projects: range
    limit: int  # No allowed selection has more projects.
    rules: Rules  # The budget, and the projects that exclude each other.
    tolerance: float  # Costs within this share of each other are ties.
    size: int  # The work of one solve, in origins times links.

    @property
    def has_bound(self) -> bool:
        """Whether ``bound`` can rule anything out. If not, it solves nothing."""

    @property
    def has_blend(self) -> bool:
        """Whether ``blend`` may be used."""

    @property
    def has_cuts(self) -> bool:
        """Whether ``cut`` and ``tempting`` may be used, and are worth it."""

    def solve(self, start: Start | None, chosen: Chosen) -> tuple[Score, Start]:
        """The cost of a set of projects, allowed or not."""

    @property
    def can_screen(self) -> bool:
        """Whether ``screen`` may be used, and is worth it."""

    def screen(self, start: Start, chosen: Chosen, to_beat: float, caution: float) -> Screened:
        """As ``solve``, but it gives up once the least of an estimate is above ``to_beat``."""

    def is_allowed(self, chosen: Chosen) -> bool:
        """Whether the set may be built. Every part of an allowed set is allowed too."""

    def bound(
        self, start: Start | None, projects: Chosen, aim: float | None = None
    ) -> tuple[float, Start]:
        """A cost that no selection from among ``projects`` can undercut.

        With an ``aim``, it may stop once it has passed that, or can be seen not to.
        """

    def blend(self, start: Start | None, projects: Chosen) -> tuple[tuple[float, float], Start]:
        """Two numbers. The first for one set, less the second for a part of it, is a cost that
        no selection between the two can undercut."""

    def cut(
        self, solved: Start, start: Start | None, branch: Branch, weight: float
    ) -> tuple[Cut, Start]:
        """A bound for each selection of a branch, from one more solve.

        ``solved`` is from the solve of ``branch.built``, and ``start`` from a like cut. More
        ``weight`` raises the cut's floor, but also its gains.
        """

    def tempting(self, solved: Start, branch: Branch) -> list[Chosen]:
        """Sets of projects. A selection of the branch that includes none has the traffic of
        ``branch.built``, from whose solve ``solved`` is."""

    def building_cost(self, chosen: Chosen) -> float:
        """The part of the cost that both bounds leave out. More projects never lower it."""

    def moves(self, today: Start, most: int) -> Iterator[list[Chosen]]:
        """The sets that are worth adding at once, in lists of at most ``most``, by kind.

        ``today`` is from the solve of the empty selection.
        """

    def without_dead_ends(self, chosen: Chosen) -> Chosen:
        """The selection without the projects that can be seen to change nothing in it."""
