"""The default method: a widening beam search whose moves add whole chains of projects.

It starts as greedy does, and then looks for what greedy cannot see. A move adds one project, a
whole bypass, or roads in series. The beam extends by every move the best selections of each
size, and those whose projects help each other most. An exchange takes a project out of one of
the best selections and makes every move in its place, which parts projects that crowd each other
out. book/cities.md tests it.
"""

from __future__ import annotations

from .greedy import greedy
from .ledger import Ledger
from .problem import SelectionProblem
from .screening import Screen
from .sets import NOTHING, Chosen, count_selections

FEWEST_SOLVES, MOST_SOLVES = 90, 2000
WORK = 100_000_000  # Solves times origins times links: some seconds.
PATIENCE = 14  # The search ends after this many widenings that find nothing better.


def search(ledger: Ledger, *, may_screen: bool = False) -> None:
    """If it may screen, only the selections that come near to leading are solved fully."""
    problem, most_solves = ledger.problem, _most_solves(ledger.problem)
    # A search that may solve every selection keeps its chance of a proof.
    may_prove = count_selections(len(problem.projects), problem.limit) <= most_solves
    screen = Screen(ledger, is_on=may_screen and problem.can_screen and not may_prove)
    greedy(ledger, frugal=True, screen=screen)
    ledger.adopt_leader()

    beam = _Beam(ledger, most_solves, screen)
    for moves in problem.moves(ledger.today, most=beam.most_solves + len(problem.projects)):
        beam.moves = list(dict.fromkeys(beam.moves + moves))
        beam.extend(NOTHING)

    width = width_of_last_gain = 0
    while ledger.solves < beam.most_solves and width < width_of_last_gain + PATIENCE:
        width += 1
        adopted = len(ledger.trace)
        for size in range(1, problem.limit):
            leaders = screen.leaders(width, size)
            for parent in leaders + beam.allies(width // 3, size):
                beam.extend(parent)
        beam.exchange((width + 3) // 4)
        if len(ledger.trace) > adopted:
            width_of_last_gain = width
    screen.settle()
    ledger.adopt_leader()


def _most_solves(problem: SelectionProblem) -> int:
    """Under a tenth of all selections, and on a city not much more than greedy needs."""
    projects = len(problem.projects)
    tenth = (count_selections(projects, problem.limit) - 1) // 10
    affordable = min(WORK // problem.size, MOST_SOLVES)
    twice_greedy = 2 * projects * problem.limit
    return max(FEWEST_SOLVES, min(tenth, max(affordable, twice_greedy)))


class _Beam:
    def __init__(self, ledger: Ledger, most_solves: int, screen: Screen) -> None:
        self.ledger, self.most_solves = ledger, most_solves
        self.screen = screen
        self.moves: list[Chosen] = []

    def extend(self, parent: Chosen) -> None:
        self._attempt([parent | move for move in self.moves], near=parent)

    def allies(self, count: int, size: int) -> list[Chosen]:
        """The selections of one size that most exceed what their projects save apart."""
        scores, today = self.ledger.tried, self.ledger.cost(NOTHING)
        alone = dict.fromkeys(self.ledger.problem.projects, 0.0)
        for project in alone:
            if frozenset([project]) in scores:
                alone[project] = today - scores[frozenset([project])].cost

        noise = 10 * self.ledger.problem.tolerance * today
        excess = {}
        for chosen, score in scores.items():
            if len(chosen) == size and not score.idle:
                together = today - score.cost
                excess[chosen] = together - sum(alone[project] for project in chosen)
        allies = [chosen for chosen in excess if excess[chosen] > noise]
        return sorted(allies, key=lambda chosen: -excess[chosen])[:count]

    def exchange(self, count: int) -> None:
        """Until the ``count`` best selections stay the best."""
        problem = self.ledger.problem
        tried: list[Chosen] = []
        leaders = self.screen.leaders(count)
        while leaders != tried:
            for chosen in leaders:
                rests = [problem.without_dead_ends(chosen - {out}) for out in sorted(chosen)]
                self._attempt(rests, near=chosen)
                for rest in rests:
                    self.extend(rest)
            tried = leaders
            leaders = self.screen.leaders(count)

    def _attempt(self, selections: list[Chosen], near: Chosen) -> None:
        ledger, tried = self.ledger, self.ledger.tried
        new = [chosen for chosen in dict.fromkeys(selections) if chosen not in tried]
        allowed = [chosen for chosen in new if ledger.problem.is_allowed(chosen)]
        solves_left = self.most_solves - ledger.solves
        if allowed and solves_left > 0:
            self.screen.attempt(allowed[:solves_left], near)
            ledger.adopt_leader()
