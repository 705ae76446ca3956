"""Progress, on standard error: a bar on a terminal, and a line now and then in a log."""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich import progress as bars
from rich.console import Console

from ..equilibrium.solver import COMPILING, is_compiling
from ..equilibrium.watch import Watch

TICK_SECONDS = 0.25
FIRST_LOG_SECONDS = 3
LOG_EVERY_SECONDS = 15  # The waits between lines double until they are this long.


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int | None], None]]:
    """Show the gap of the solves in the block. Yields ``report(done, total)``, to add a count."""
    # Jupyter sets FORCE_COLOR, which would draw the bar into a pipe.
    console = Console(stderr=True, force_terminal=sys.stderr.isatty())
    with bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn(label),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[state]}"),
        bars.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as bar:
        reporter = _Reporter(bar, label, Watch.current())
        has_ended = threading.Event()

        def keep_ticking() -> None:
            while not has_ended.wait(TICK_SECONDS):
                reporter.tick()

        ticker = threading.Thread(target=keep_ticking, daemon=True)
        ticker.start()
        try:
            yield reporter.report
        finally:
            has_ended.set()
            ticker.join()


class _Reporter:
    """Shows how far a run has come, and how long the rest will take at the pace so far."""

    def __init__(self, bar: bars.Progress, label: str, watch: Watch) -> None:
        self.bar, self.label, self.watch = bar, label, watch
        watch.latest_gap[0] = math.nan  # It is that of an earlier step.
        self.task = bar.add_task(label, total=None, state="")
        self.began_at = time.monotonic()
        self.next_log: float = FIRST_LOG_SECONDS
        self.count = ""
        # The time and the count at the first report, since a resumed run does not start from zero.
        self.first: tuple[float, int] | None = None

    def report(self, done: int, total: int | None) -> None:
        now = time.monotonic()
        self.first = self.first or (now, done)
        first_time, first_done = self.first
        count = f"{done:,} of {total:,}" if total else f"{done:,}"
        if total and done > first_done:
            seconds = (now - first_time) / (done - first_done) * max(total - done, 0)
            count += f", about {timedelta(seconds=round(seconds))} left"
        self.count = count
        self.bar.update(self.task, completed=done, total=total, state=self._state())

    def tick(self) -> None:
        state = self._state()
        self.bar.update(self.task, state=state)
        elapsed = time.monotonic() - self.began_at
        if not self.bar.console.is_terminal and elapsed >= self.next_log:
            line = f"{self.label}: {state or 'no gap yet'} ({elapsed:.0f} s)"
            self.bar.console.print(line, highlight=False, soft_wrap=True)
            self.next_log = elapsed + min(elapsed, LOG_EVERY_SECONDS)

    def _state(self) -> str:
        parts = [COMPILING] if is_compiling() else []
        if self.count:
            parts.append(self.count)
        gap = self.watch.latest_gap[0]
        if math.isfinite(gap):
            parts.append(f"gap {abs(gap):.1e}")
        return ", ".join(parts)
