"""Where selections are solved: on this machine's threads, or on a Dask cluster."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from .study import Study

Result = TypeVar("Result")
CONNECT_SECONDS, WORKER_SECONDS = 10, 60
TASKS_AHEAD = 4  # For each worker. Results come back in order, so the rest wait in memory.


class Threads:
    """Local workers. The solvers release the GIL, and the main thread stays free for Ctrl-C."""

    def __init__(self, study: Study, count: int) -> None:
        self.study, self.count = study, count
        self.executor: Any = ThreadPoolExecutor(count)

    def map(
        self, job: Callable[..., Result], tasks: Iterable[Any], common: Any
    ) -> Iterator[Result]:
        """``job(study, common, task)`` for each task, lazily and in order."""
        common, ahead = self._ship(common), self._size() * TASKS_AHEAD
        pending: deque[Any] = deque()
        for task in tasks:
            pending.append(self._submit(job, common, task))
            if len(pending) >= ahead:
                yield self._wait(pending.popleft())
        while pending:
            yield self._wait(pending.popleft())

    def close(self) -> None:
        self.study.stopped.set()
        self.executor.shutdown(cancel_futures=True)

    def _size(self) -> int:
        return self.count

    def _ship(self, value: Any) -> Any:
        return value

    def _submit(self, job: Callable[..., Any], common: Any, task: Any) -> Any:
        return self.executor.submit(job, self.study, common, task)

    def _wait(self, future: Any) -> Any:
        return future.result()
