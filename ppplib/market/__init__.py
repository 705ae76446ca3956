"""Private roads of any capacity and toll: what drivers, firms and a planner make of them.

Nothing here uses the ratio, time or toll that theory predicts, so it can test that theory.
"""

from .designs import Outcome, Road, outcome
from .direct import solve_scep
from .firms import best_reply, nash
from .planner import first_best
from .reaction import Sensitivity, sensitivity

__all__ = [
    "Outcome",
    "Road",
    "Sensitivity",
    "best_reply",
    "first_best",
    "nash",
    "outcome",
    "sensitivity",
    "solve_scep",
]
