"""The progress bar, on standard error."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich import progress as bars
from rich.console import Console

LOG_EVERY_SECONDS = 15


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int | None], None]]:
    """Yield ``report(done, total)``. A terminal gets a bar, and a log gets a line now and then."""
    # Jupyter sets FORCE_COLOR, which would draw the bar into a pipe.
    console = Console(stderr=True, force_terminal=sys.stderr.isatty())
    with bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn(label),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[count]}"),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[left]}"),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task(label, total=None, count="", left="")
        logged = -math.inf
        first: tuple[float, int] | None = None  # A resumed run does not start from zero.

        def report(done: int, total: int | None) -> None:
            nonlocal first, logged
            now = time.monotonic()
            first = first or (now, done)
            count, left = f"{done:,} of {total:,}" if total else f"{done:,}", ""
            if total and done > first[1]:
                seconds = (now - first[0]) / (done - first[1]) * max(total - done, 0)
                left = f"about {timedelta(seconds=round(seconds))} left"
            bar.update(task, completed=done, total=total, count=count, left=left)
            if not console.is_terminal and now - max(logged, first[0]) > LOG_EVERY_SECONDS:
                console.print(f"{label}: {count}{', ' * bool(left)}{left}", highlight=False)
                logged = now

        yield report
