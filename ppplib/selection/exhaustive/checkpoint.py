"""The state of an enumeration, in a JSON file that survives a kill at any moment."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn, NotRequired, TypedDict

from ...model.case import Case
from ...model.errors import InputError
from ..ledger import Ledger
from ..problem import Score
from ..sets import Branch, Chosen

# `covered` is a position in the walk, so a change to the order of the walk needs a new version.
# Version 2 added the tree, and the floors of branches. A state of version 1 is a valid one of 2.
FORMAT, VERSION = "ppplib checkpoint", 2
SECONDS_BETWEEN_WRITES = 2

Row = tuple[list[int], float, list[int]]  # A selection, its cost and its idle projects.
BranchRow = tuple[list[int], list[int], *tuple[float | None, ...]]  # The fields of a Branch.


class State(TypedDict):
    """The ledger between two batches. ``known`` is from the opening search, ``found`` since.

    While that search is unfinished, ``covered`` is 0.
    """

    covered: int
    solves: int
    bounds: int
    trace: list[list[int]]
    known: list[Row]
    found: list[Row]
    stalled_at: NotRequired[float]
    all_settled: NotRequired[bool]
    branches: NotRequired[list[BranchRow]]  # Those still open.
    weight: NotRequired[int]  # Of the cuts. Only the tree has one.


class Checkpoint:
    """Reads and checks the file at once, before any solve. Without a file it saves nothing."""

    def __init__(
        self,
        file: str | os.PathLike[str] | None,
        case: Case,
        limit: int,
        solver: str,
        gap: float,
        refine: bool = False,
        budget: float | None = None,
    ) -> None:
        self.file: str | None = None
        self.state: State | None = None
        self.weight: int | None = None
        self.next_write = 0.0
        if file is None:
            return
        self.file = os.fspath(file)
        self.path = Path(os.path.realpath(self.file))
        tuep = _fingerprint(case, limit, solver, gap, budget)
        refined = _digest([tuep, "refine"])
        self.inputs, self.by_other_rule = tuep, refined
        if refine:
            self.inputs, self.by_other_rule = refined, tuep
        self.refine = refine
        try:
            if self.path.exists():
                self.state = self._read()
                self.weight = self.state.get("weight")
            tempfile.TemporaryFile(dir=self.path.parent).close()  # Can we write here?
        except OSError as error:
            cause = f"cannot keep a checkpoint here: {error.strerror}"
            raise InputError(cause, self.file) from None

    def _read(self) -> State:
        saved = None
        if self.path.is_file():
            with contextlib.suppress(ValueError, RecursionError):
                saved = json.loads(self.path.read_bytes())
        if not isinstance(saved, dict) or saved.get("format") != FORMAT:
            self._refuse("this is not a checkpoint, or not a whole one")
        version = saved.get("version")
        if version not in (1, VERSION):
            self._refuse(f"this checkpoint has version {version}, and ppplib reads 1 and {VERSION}")
        if saved.get("checksum") != _digest(saved.get("state")):
            self._refuse("this checkpoint is damaged")
        if saved.get("inputs") == self.by_other_rule:
            how = "without" if self.refine else "with"
            self._refuse(f"this checkpoint is from a run {how} --refine, and resumes only so")
        if saved.get("inputs") != self.inputs:
            self._refuse("this checkpoint is from other inputs, or another limit, solver or gap")
        return saved["state"]

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{cause}; it is left as it is, so name another file", self.file)

    @property
    def is_from_the_walk(self) -> bool:
        """Whether it holds a place in the walk by sizes, from which only that walk can go on."""
        return self.state is not None and self.state["covered"] > 0 and self.weight is None

    def restore(self, ledger: Ledger) -> dict[Chosen, Score] | None:
        """Put the saved run in the ledger. Returns the scores of its search, if there was one."""
        if self.state is None:
            return None
        known = _scores(self.state["known"])
        ledger.stalled_at = max(ledger.stalled_at, self.state.get("stalled_at", 0.0))
        ledger.all_settled &= self.state.get("all_settled", True)
        if self.state["covered"] == 0:
            ledger.remembered = {chosen: (score, None) for chosen, score in known.items()}
            best = frozenset(self.state["trace"][-1])
            ledger.remembered[best] = ledger.problem.solve(ledger.today, best)
            return None
        ledger.scores = known | _scores(self.state["found"])
        ledger.trace = [frozenset(chosen) for chosen in self.state["trace"]]
        ledger.solves = self.state["solves"]
        ledger.bounds = self.state["bounds"]
        ledger.covered = self.state["covered"]
        ledger.solve_again(ledger.trace[-1])  # Now, since a stop leaves no time for it.
        return known

    def branches(self) -> list[Branch]:
        """What a saved branch and bound had left open."""
        saved = self.state.get("branches", []) if self.state else []
        return [Branch(frozenset(built), tuple(rest), *bounds) for built, rest, *bounds in saved]

    def note_search(self, ledger: Ledger) -> None:
        """Take a snapshot of the opening search, which may have been stopped at any point."""
        if self.file is None or len(ledger.scores) <= len(ledger.remembered):
            return
        self.state = State(
            covered=0,
            solves=ledger.solves,
            bounds=0,
            trace=[sorted(ledger.leaders(1)[0])],
            known=_rows(ledger.scores),
            found=[],
            stalled_at=ledger.stalled_at,
            all_settled=ledger.all_settled,
        )

    def note(
        self, ledger: Ledger, known: dict[Chosen, Score], branches: Sequence[Branch] = ()
    ) -> None:
        """Take a snapshot between two batches, and write it if a write is due."""
        if self.file is None:
            return
        found = {chosen: score for chosen, score in ledger.scores.items() if chosen not in known}
        self.state = State(
            covered=ledger.covered,
            solves=ledger.solves,
            bounds=ledger.bounds,
            trace=[sorted(chosen) for chosen in ledger.trace],
            known=self.state["known"] if self.state and self.state["covered"] else _rows(known),
            found=_rows(found),
            stalled_at=ledger.stalled_at,
            all_settled=ledger.all_settled,
        )
        if branches:
            self.state["branches"] = [
                (sorted(branch.built), list(branch.undecided), branch.optimum, branch.floor)
                for branch in branches
            ]
        if self.weight is not None:
            self.state["weight"] = self.weight
        if time.monotonic() >= self.next_write:
            self.write()

    def write(self) -> None:
        if self.file is None or self.state is None:
            return
        saved = {
            "format": FORMAT,
            "version": VERSION,
            "inputs": self.inputs,
            "checksum": _digest(self.state),
            "state": self.state,
        }
        # The draft takes the file's place in one step, so a kill leaves the old one or the new.
        try:
            with tempfile.TemporaryDirectory(dir=self.path.parent, prefix=".ppplib-") as folder:
                draft = Path(folder, "draft")
                with draft.open("w", encoding="ascii") as file:
                    print(json.dumps(saved), file=file, flush=True)
                    os.fsync(file.fileno())
                draft.replace(self.path)
        except OSError as error:
            raise InputError(f"cannot write the checkpoint: {error.strerror}", self.file) from None
        self.next_write = time.monotonic() + SECONDS_BETWEEN_WRITES


def _rows(scores: dict[Chosen, Score]) -> list[Row]:
    return [(sorted(chosen), score.cost, sorted(score.idle)) for chosen, score in scores.items()]


def _scores(rows: list[Row]) -> dict[Chosen, Score]:
    return {frozenset(chosen): Score(cost, frozenset(idle)) for chosen, cost, idle in rows}


def _digest(value: object) -> str:
    text = json.dumps(value, sort_keys=True, default=lambda array: array.tolist())
    return hashlib.sha256(text.encode()).hexdigest()


def _fingerprint(case: Case, limit: int, solver: str, gap: float, budget: float | None) -> str:
    """Of all that the answer depends on, as read, since derived prices vary in the last bit."""
    net, trips, roads = case.network, case.demand, case.candidates
    shared = "from_node", "to_node", "free_flow_time", "alpha", "beta", "length"
    drivers = []  # Nothing for one class, so that such a case keeps its fingerprint.
    if case.classes or case.elasticity:
        classes = [[one.name, one.value_of_time, one.share or 0, one.pce] for one in case.classes]
        numbers = [[name, *map(float, values)] for name, *values in classes]
        drivers = [[numbers, trips.driver_class, float(case.elasticity)]]
    money: list[object] = []  # Likewise, only what the case uses.
    if roads.is_fixed.any():
        spread = case.finance.per_period(1.0) if case.finance else 0.0
        money += [roads.capacity, roads.cost, roads.fixed_toll, f"{spread:.12g}", budget]
    if any(roads.exclusive):
        money.append(roads.exclusive)
    return _digest(
        [
            *drivers,
            *money,
            [getattr(table, name) for table in (net, roads) for name in shared],
            [net.capacity, net.toll, sorted(net.no_through), roads.unit_cost, roads.project],
            [trips.origin, trips.destination, trips.volume, dict(trips.zones)],
            [float(case.value_of_time), float(case.distance_cost), limit, solver, gap],
        ]
    )
