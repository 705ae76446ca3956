"""Numbers and lists as a reader would write them."""

from __future__ import annotations

import math
from collections.abc import Iterable


def figure(value: float, scale: float = 0, digits: int = 4, signed: bool = False) -> str:
    """A number rounded at the last of ``digits`` significant digits of ``scale``, or its own.

    >>> figure(1419913.85), figure(0.0270345, digits=3), figure(-1e-9, 45.8), figure(-45.8)
    ('1,420,000', '0.0270', '0', '−45.80')
    """
    places = digits - 1 - int(f"{abs(scale or value):.{digits - 1}e}".partition("e")[2])
    size = abs(round(value, places))
    if size == 0:
        return "0"
    text = f"{size:,.{max(places, 0)}f}" if places <= 9 and size < 1e15 else f"{size:.{digits}g}"
    return ("−" if value < 0 else "+" * signed) + text


def percent(share: float) -> str:
    """A share that is never rounded to none or to all.

    >>> percent(0.4946), percent(0.012), percent(0.0002), percent(0.9996), percent(1)
    ('49%', '1.2%', 'under 0.1%', 'over 99%', '100%')
    """
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.99 < share < 1 and not math.isclose(share, 1):
        return "over 99%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names in quotation marks, joined as in a sentence.

    >>> listing("ABC"), listing("ABCD", most=2)
    ('“A”, “B” and “C”', '“A”, “B” and 2 more')
    """
    words = [f"“{name}”" for name in names]
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
