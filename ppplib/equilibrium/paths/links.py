"""Link prices as the compiled kernels keep them: one record per link, updated in place."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import njit

kernel: Any = njit(cache=True, nogil=True, error_model="numpy")
inlined: Any = njit(inline="always")

# Unsigned, so that Numba adds no test for a negative index.
INDEX = np.uint32
NONE = INDEX(2**32 - 1)
FIELDS = "fixed", "congestion", "capacity", "power", "flow", "delay", "price", "slope"
LINK = np.dtype([(name, float) for name in FIELDS])


@inlined
def set_flow(link: Any, flow: float) -> None:
    link.flow = flow = max(flow, 0.0)
    ratio = flow / link.capacity
    if link.power == 4:
        link.delay = link.congestion * (ratio * ratio) * (ratio * ratio)
    else:
        link.delay = link.congestion * ratio**link.power if link.congestion else 0.0
    link.price = link.fixed + link.delay
    link.slope = link.power * link.delay / flow if flow > 0 else 0.0


@inlined
def add_flow(link: Any, step: float) -> None:
    """A small step takes a series in place of a slow power. Each round resets its error."""
    p = link.power
    if p == 4 or abs(step) * (p + 1) >= 0.05 * link.flow:
        set_flow(link, link.flow + step)
    else:
        u = step / link.flow
        link.flow += step
        link.delay *= 1 + p * u * (1 + (p - 1) * u * (0.5 + (p - 2) * u * (1 / 6)))
        link.price = link.fixed + link.delay
        link.slope = p * link.delay / link.flow
