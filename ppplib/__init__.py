"""Choose which toll roads to offer as public-private partnerships."""

from ._version import __version__
from .case import Case
from .errors import InputError, SolveError
from .network import Demand, Network
from .projects import Candidates
from .results import Assignment, BuiltLink, Evaluation, Plan, Selection
from .selection.evaluate import assign, evaluate
from .datasets import load
from .selection.recipe import parallel_to_congested
from .selection.select import select
from .report import read_result, write_results
