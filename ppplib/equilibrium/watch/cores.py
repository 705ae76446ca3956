"""How many cores one solve may use."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral

import joblib

from ...model.errors import InputError

_cores = ContextVar("cores", default=1)


def cores_in_force() -> int:
    return _cores.get()


@contextmanager
def on_cores(workers: int) -> Iterator[None]:
    """Let the solves that this thread begins in the block use up to so many cores.

    A pool's threads do not inherit that, so solves that run side by side use one core each.
    """
    if not isinstance(workers, Integral) or workers < 1:
        raise InputError(f"the number of workers is {workers}, but must be a count, 1 or more")
    token = _cores.set(1 if workers == 1 else min(int(workers), joblib.cpu_count()))
    try:
        yield
    finally:
        _cores.reset(token)
