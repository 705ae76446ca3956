"""Whether a road that TUEP turns down would pay at a higher price.

A trial adds a rejected project, or a chain of them, to the winner, to the winner less one project,
or to nothing. A project that no driver would take at its lowest price needs no trial. The rest are
tried in order of promise, for a fraction of the search's work. A warning rests on prices that were
really solved, so it is never false, but on a large network its absence proves nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...equilibrium.sensitivity import price_slopes
from ...equilibrium.solver import TEACHING_SIZE, Equilibrium
from ...evaluation.cautions import HARMLESS_SHARE, few_names
from ...evaluation.refine import QUICK, best_prices
from ..ledger import Ledger
from ..problem import Score
from ..sets import NOTHING, Chosen
from ..study import Study

SHARE_OF_SEARCH = 0.1  # Of its solves, or of those of a search in the place of an enumeration.
LONGEST_SEARCH = 2000
ROUGH_SOLVE = 0.2  # The work of a solve that was cut short, against that of a whole one.
SOLVES_FOR_A_PRICE = 15  # About so many make one quick scan.
SMALL_WORK, MOST_SMALL_SOLVES = 150_000, 3000  # Solves times origins times links: a moment.
SOLVES_FOR_CONES = 50  # One solve with cones takes as long as so many with paths.
LONGEST_CHAIN = 8  # In links.
# A road changes others' delays by a few times what it saves its own users: the BPR power, and 1.
LEVERAGE = 5
CAREFUL = QUICK._replace(scan_points=20, accuracy=1e-4, most_rounds=2)  # For a small network.


class Trial(NamedTuple):
    """Projects to add to a part of the winner. Of two trials, the greater has more promise."""

    is_harmful: bool  # Drivers like it and the public loses, which is what a price can mend.
    hope: float
    rest: Chosen
    added: Chosen


def rejected_road_warnings(study: Study, ledger: Ledger) -> tuple[str, ...]:
    """One warning at most. It leaves the ledger as it is."""
    if not study.toll_roads:  # A fixed design keeps its toll.
        return ()
    winner = ledger.trace[-1]
    trials = _Trials(study, ledger)
    found = trials.best()
    if found is None:
        return ()
    chosen, cost = found
    plan = few_names(study.labels(chosen - winner))
    if chosen & winner:
        plan += f" with {few_names(study.labels(chosen & winner))}"
    if winner - chosen:
        plan += f" in place of {few_names(study.labels(winner - chosen))}"
    saving = ledger.cost(winner) - cost
    amount = f"{saving:,.2f}" if saving >= 1 else f"{saving:.3g}"
    return (
        f"a rejected project would pay at a higher price: building {plan} would then save "
        f"{amount} more than this result; 'select --refine' judges selections at their best prices",
    )


class _Trials:
    def __init__(self, study: Study, ledger: Ledger) -> None:
        self.study, self.ledger = study, ledger
        self.winner = ledger.trace[-1]
        self.noise = max(HARMLESS_SHARE, 10 * study.gap) * ledger.cost(NOTHING)
        self.is_small = study.size <= TEACHING_SIZE
        self.solve_cost = 1 if study.solver == "paths" else SOLVES_FOR_CONES
        self.solved = {chosen: (ledger.scores[chosen], at) for chosen, at in ledger.starts.items()}
        work = ledger.solves - (1 - ROUGH_SOLVE) * len(ledger.estimates)
        self.solves_left = max(
            SHARE_OF_SEARCH * min(work, LONGEST_SEARCH),
            min(SMALL_WORK / study.size, MOST_SMALL_SOLVES),
            SOLVES_FOR_A_PRICE,
        )

    def best(self) -> tuple[Chosen, float] | None:
        """The selection that beats the winner by most, and its cost."""
        best, to_beat = None, self.ledger.cost(self.winner) - self.noise
        for trial in self._by_promise():
            if self.solves_left <= 0:
                break
            if not self._is_worth_a_scan(trial, to_beat):
                continue
            chosen = trial.rest | trial.added
            scanned = chosen if self.is_small else trial.added
            score = self._refined(chosen, scanned, trial.rest)
            used = chosen - score.idle
            if score.cost < to_beat and used - self.winner:
                best, to_beat = (used, score.cost), score.cost - self.noise
        if best is None or not self.winner:
            return best
        # If the winner gains as much from higher prices of its own, it was rightly chosen.
        if self._refined(self.winner, self.winner, self.winner).cost - self.noise <= best[1]:
            return None
        return best

    def _by_promise(self) -> list[Trial]:
        study, winner = self.study, self.winner
        rests = [winner, *(study.without_dead_ends(winner - {out}) for out in sorted(winner))]
        links_of_projects = np.sort(np.bincount(study.project_of_link))[::-1]
        trials: dict[Chosen, Trial] = {}
        for rest in dict.fromkeys([*rests, NOTHING]):
            room = study.limit - len(rest)
            if room == 0:
                continue
            score, equilibrium = self._solve(rest, near=winner)
            shortfall = score.cost - self.ledger.cost(winner)
            longest = min(links_of_projects[:room].sum(), LONGEST_CHAIN)
            for chain, stake in study.chains.savings(equilibrium, longest, study.tolerance).items():
                chosen = rest | chain
                if chosen <= winner or chosen in trials or not study.is_allowed(chosen):
                    continue
                if study.toll_roads.isdisjoint(chosen - winner):
                    continue
                harm = self.ledger.tried.get(chosen, score).cost - score.cost
                is_harmful = harm > self.noise and LEVERAGE * (stake + harm) > shortfall
                trials[chosen] = Trial(is_harmful, stake + harm - shortfall, rest, chain - rest)
        return sorted(trials.values(), key=lambda trial: trial[:2], reverse=True)

    def _is_worth_a_scan(self, trial: Trial, to_beat: float) -> bool:
        chosen = trial.rest | trial.added
        if self.is_small:
            self.solves_left -= self.solve_cost
            if self.study.bound(None, chosen)[0] >= to_beat:
                return False
        score, _ = self._solve(chosen, near=trial.rest)
        if score.idle >= chosen - self.winner:
            return False
        if score.cost < self.ledger.cost(self.winner) - self.noise:
            return False  # The method missed it, and TUEP did not turn it down.
        # A scan needs the path solver. A run with cones should not compile it for nothing.
        return self.study.solver == "paths" or self._shows_overuse(trial)

    def _shows_overuse(self, trial: Trial) -> bool:
        """Whether the public gains less than the drivers do, or gains as a price begins to rise."""
        model = self.study.model
        before, without = self.solved[trial.rest]
        after, built = self.solved[trial.rest | trial.added]
        drivers_gain = model.problem.beckmann(without.flow) - model.problem.beckmann(built.flow)
        if before.cost - after.cost < drivers_gain:
            return True
        return bool((price_slopes(model, built) < 0).any())

    def _refined(self, chosen: Chosen, projects: Chosen, near: Chosen) -> Score:
        """The selection's score once the prices of some of its projects have been scanned."""
        study, effort = self.study, CAREFUL
        is_priced = ~study.model.case.candidates.is_fixed
        rows = np.flatnonzero(np.isin(study.project_of_link, list(projects)) & is_priced)
        links = (study.model.candidates.start + rows).tolist()
        if not self.is_small:  # A project of many links must not overrun the budget.
            effort = QUICK
            links = links[: max(int(self.solves_left // SOLVES_FOR_A_PRICE), 2)]
        self.solves_left -= SOLVES_FOR_A_PRICE * len(links)
        _, tuep = self._solve(chosen, near)
        with study.watch.in_force():
            raised, equilibrium = best_prices(study.model, tuep, study.gap, effort, links)
        return study.score(raised, equilibrium, chosen)

    def _solve(self, chosen: Chosen, near: Chosen) -> tuple[Score, Equilibrium]:
        if chosen not in self.solved:
            self.solves_left -= self.solve_cost
            self.solved[chosen] = self.study.solve(self.solved[near][1], chosen)
        return self.solved[chosen]
