"""Choose which toll roads to offer as public-private partnerships.

The public names are those below, and those of ``ppplib.market``, ``ppplib.plots`` and
``ppplib.records``. All other modules are internal.
"""

from ._version import __version__
from .case import Case
from .checking import check
from .datasets import load
from .errors import InputError, SolveError
from .network import Demand, Network
from .projects import Candidates
from .report import read_result, write_results
from .results import Assignment, BuiltLink, Evaluation, Plan, Selection
from .selection.evaluate import assign, evaluate
from .selection.recipe import parallel_to_congested
from .selection.select import select

__all__ = [
    "Assignment",
    "BuiltLink",
    "Candidates",
    "Case",
    "Demand",
    "Evaluation",
    "InputError",
    "Network",
    "Plan",
    "Selection",
    "SolveError",
    "__version__",
    "assign",
    "check",
    "evaluate",
    "load",
    "parallel_to_congested",
    "read_result",
    "select",
    "write_results",
]
