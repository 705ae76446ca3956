"""The method that settles every selection, and how many it will take on."""

from __future__ import annotations

from ...model.errors import InputError
from ..sets import count_selections

MAX_SELECTIONS = 100_000_000
SMALLEST_TREE = 200  # Selections. Among fewer, cuts would spare hardly more than they cost.
MOST_WALKED = 2000  # Under a budget. More selections go to branch and bound.


def require_feasible(projects: int, limit: int) -> None:
    # Counting upwards stops early. The whole count may have thousands of digits, and is slow.
    most, fits = min(limit, projects), 0
    while fits < most and count_selections(projects, fits + 1) <= MAX_SELECTIONS:
        fits += 1
    if fits == most:
        return
    raise InputError(
        f"up to {limit} of {projects} projects make more than the {MAX_SELECTIONS:,} "
        f"selections that can be enumerated: use the method 'search', or a limit of {fits} "
        f"(--method search, or --max-projects {fits})"
    )
