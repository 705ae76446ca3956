"""What a solve returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from scipy import sparse

from ..model.columns import Bools, Floats

USABLE_GAP = 1e-6  # Unless a gap was asked for, a solve that stalls below this has an answer.

# Is shown the flows after each round of the path solver, with the gap from before that round.
# The gap is infinite where there was none yet. It may raise an exception, to end the solve.
Onlooker = Callable[[Floats, float], None]


class Loading(Protocol):
    """Link flows, with the detail from which their solver made them."""

    @property
    def flow(self) -> Floats: ...

    @property
    def relative_gap(self) -> float: ...

    def by_origin(self) -> sparse.csr_array:
        """Link flows, one row for each of ``Problem.origins``."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Flows on the open links of a problem, and how near they are to equilibrium."""

    loading: Loading = field(repr=False)
    is_open: Bools = field(repr=False)
    relative_gap: float
    solver: str
    seconds: float
    has_stalled: bool = False  # It missed a default gap, but reached the usable one.
    falls_short: bool = False  # It is only the best of a solve that failed or was stopped.

    @property
    def flow(self) -> Floats:
        return self.loading.flow
