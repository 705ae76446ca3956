"""Units as people write them, and their sizes."""

from __future__ import annotations

import re

# By measure: each unit's name, its size where it can be converted, and its spellings.
UNITS: dict[str, dict[str, tuple[float | None, str]]] = {
    "time": {
        "seconds": (1 / 60, "s|secs?|seconds?"),
        "minutes": (1, "mins?|minutes?"),
        "hours": (60, "h|hrs?|hours?"),
        "hundredths of an hour": (0.6, "001h|hundredthsofanhour"),
    },
    "length": {
        "metres": (1, "m|metres?|meters?"),
        "kilometres": (1000, "kms?|kilometres?|kilometers?"),
        "feet": (0.3048, "ft|foot|feet"),
        "yards": (0.9144, "yds?|yards?"),
        "miles": (1609.344, "mi|miles?"),
    },
    "speed": {  # In metres a minute.
        "mph": (1609.344 / 60, "mph|(mi|miles?)(per)?(h|hr|hour)"),
        "km/h": (1000 / 60, "km?ph|(km|kilometres?|kilometers?)(per)?(h|hr|hour)"),
        "m/s": (60, "mps|(m|metres?|meters?)(per)?(s|sec|second)"),
        "ft/s": (0.3048 * 60, "fps|(ft|feet)(per)?(s|sec|second)"),
    },
    "money": {
        "cents": (0.01, "(us)?cents?(per.*|veh.*)?"),
        "dollars": (1, r"(us)?(\$|usd|dollars?)(per.*|veh.*)?"),
        "euros": (None, "(€|euros?|eur)(per.*|veh.*)?"),
        "pounds": (None, "(£|gbp|pounds?)(per.*|veh.*)?"),
    },
    "flow": {
        "vehicles an hour": (None, "vph|(veh|vehicles|trips|pcus?)?(per|an)?(h|hr|hour)"),
        "vehicles a day": (None, "vpd|(veh|vehicles|trips|pcus?)?(per|a)?(d|day)"),
    },
}


def unit_named(measure: str, text: str) -> str | None:
    """The unit that some text means, if it is a known one.

    >>> unit_named("flow", "veh/h"), unit_named("length", "furlong")
    ('vehicles an hour', None)
    """
    letters = re.sub(r"[^\w$€£]|_", "", text.casefold())
    fits = (name for name, unit in UNITS[measure].items() if re.fullmatch(unit[1], letters))
    return next(fits, None)


def size(measure: str, text: str) -> float | None:
    name = unit_named(measure, text)
    return UNITS[measure][name][0] if name else None
