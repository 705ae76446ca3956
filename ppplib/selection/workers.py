"""Hands out the solves of a selection run, and collects them in order."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from .study import Study

T = TypeVar("T")
TASKS_AHEAD = 4  # For each worker. Results wait in memory for their turn.


class Workers:
    """Local threads. The path solver releases the GIL, and the main thread is free for Ctrl-C."""

    def __init__(self, study: Study, count: int) -> None:
        self.study, self.count = study, min(count, os.cpu_count() or 1)
        self.threads = ThreadPoolExecutor(self.count)

    def map(self, job: Callable[..., T], common: Any, tasks: Iterable[Any]) -> Iterator[T]:
        """``job(study, common, task)`` for each task, lazily and in order."""
        pending: deque[Any] = deque()
        for task in tasks:
            pending.append(self.submit(job, common, task))
            if len(pending) >= self.count * TASKS_AHEAD:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def submit(self, job: Callable[..., Any], common: Any, task: Any) -> Any:
        return self.threads.submit(job, self.study, common, task)

    def close(self) -> None:
        self.study.stopped.set()
        self.threads.shutdown(wait=False, cancel_futures=True)
