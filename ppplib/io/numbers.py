"""Numbers as spreadsheets write them, with either decimal mark."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

Cell = str | float  # Workbooks, DataFrames and databases hold numbers that need no parsing.


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|\d*"
    return re.compile(rf"([+-]?(?:{whole}))(?:[{mark}](\d*))?([eE][+-]?\d+)?")


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
SEPARATORS = str.maketrans("", "", ",. '’")


def parse(cell: Cell, mark: str) -> float | None:
    """A cell's value if its decimal mark is the given one, or None if it then is no number.

    >>> parse("1.234,5", ","), parse("$1,234.50", "."), parse("1,5", ".")
    (1234.5, 1234.5, None)
    """
    if not isinstance(cell, str):
        return cell
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip("$€£¥ \t\n\0")
    parts = PATTERNS[mark].fullmatch(text)
    if not parts or not (parts[1].lstrip("+-") or parts[2]):
        return None
    return float(f"{parts[1].translate(SEPARATORS)}.{parts[2] or ''}{parts[3] or ''}")


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark of the first cell that can be read in one way only."""
    for cell in _marked(cells):
        marks = [mark for mark in PATTERNS if parse(cell, mark) is not None]
        if len(marks) == 1:
            return marks[0]
    return None


def ambiguous(cells: Iterable[Cell]) -> str | None:
    """The first cell, such as 1,200, whose value depends on the decimal mark."""
    return next((cell for cell in _marked(cells) if parse(cell, ".") != parse(cell, ",")), None)


def _marked(cells: Iterable[Cell]) -> Iterable[str]:
    return (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
