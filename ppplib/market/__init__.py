"""Private roads of any capacity and toll: what drivers, firms and a planner make of them.

Nothing here uses the ratio, time or toll that theory predicts, so it can test that theory.
"""

from .designs import Outcome, Road, outcome
from .reaction import Sensitivity, sensitivity

__all__ = ["Outcome", "Road", "Sensitivity", "outcome", "sensitivity"]
