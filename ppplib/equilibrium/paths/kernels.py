"""How the kernels are run, and the types of what they hold.

A kernel is a loop that Numba compiles. Python calls an *entry*, and the other kernels are compiled
into those. No kernel allocates memory: its caller hands it room, which halves the time to compile.

Numba's cache on disk notices a change only in an entry's own file. So delete the ``__pycache__``
folders here after editing a kernel or a record.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import (
    Annotated,
    Any,
    ClassVar,
    Protocol,
    SupportsIndex,
    TypeVar,
    cast,
    get_type_hints,
    overload,
)

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., object])
Record = TypeVar("Record", covariant=True)

# Indices are unsigned, so that Numba adds no test for a negative one.
INDEX = np.uint32
NONE = INDEX(2**32 - 1)
Indices = NDArray[np.uint32]
Signatures = NDArray[np.uint64]
NO_ROOM = -1  # What a kernel returns for a count if it needs longer arrays.

# `map`, or that of a pool of threads, which gives the same results in the same order.
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

# The whole numbers that a record may hold, beside floats.
UInt32 = Annotated[int, np.uint32]
UInt64 = Annotated[int, np.uint64]
STORED_AS = {float: np.float64, UInt32: np.uint32, UInt64: np.uint64}

# A division by zero gives infinity, as in NumPy. Without `_nrt` no references are counted.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class Entry:
    """A kernel that Python calls. It can also run as plain Python, to the same last bit."""

    all: ClassVar[list[Entry]] = []
    are_interpreted: ClassVar[bool] = False
    seconds_interpreted: ClassVar[float] = 0.0

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function
        try:
            self.compiled = njit(cache=True, nogil=True, **OPTIONS)(function)
        except RuntimeError:  # No folder can hold the cache, so each run compiles.
            self.compiled = njit(nogil=True, **OPTIONS)(function)

    def __call__(self, *arguments: object) -> object:
        if Entry.are_interpreted:
            return self._interpret(*arguments)
        try:
            return self.compiled(*arguments)
        except OSError:  # A full disk keeps a kernel out of the cache, but it still runs.
            return self.compiled(*arguments)

    @np.errstate(all="ignore")  # Signatures are meant to wrap round.
    def _interpret(self, *arguments: object) -> object:
        began = time.perf_counter()
        answer = self.function(*arguments)
        Entry.seconds_interpreted += time.perf_counter() - began
        return answer

    @property
    def is_cached(self) -> bool:
        """Whether a compiled form that is no older than the source waits on disk."""
        folder, source = self.compiled.stats.cache_path, Path(self.function.__code__.co_filename)
        if folder is None:
            return False
        indices = Path(folder).glob(f"{source.stem}.{self.function.__name__}-*.nbi")
        return any(index.stat().st_mtime >= source.stat().st_mtime for index in indices)


def entry(function: Function) -> Function:
    Entry.all.append(Entry(function))
    return cast(Function, Entry.all[-1])


def kernel(function: Function) -> Function:
    """Let other kernels call this function. It is copied into them, which spares the calls."""
    return register_jitable(forceinline=True, **OPTIONS)(function)


class Records(Protocol[Record]):
    """A NumPy array of records. ``links[a]`` is one record, and ``links["flow"]`` is a column."""

    @overload
    def __getitem__(self, place: SupportsIndex, /) -> Record: ...
    @overload
    def __getitem__(self, places: slice, /) -> Records[Record]: ...
    @overload
    def __getitem__(self, field: str, /) -> np.ndarray: ...
    def __setitem__(self, place: SupportsIndex, record: Any, /) -> None: ...
    def __len__(self) -> int: ...
    def copy(self) -> Records[Record]: ...


def record_dtype(record: type) -> np.dtype[np.void]:
    """The dtype of an array whose items have the fields that this class declares.

    A kernel reads and writes such a field by name and in place, as in ``links[a].flow``.
    """
    fields = get_type_hints(record, include_extras=True)
    return np.dtype((np.record, [(name, STORED_AS[kind]) for name, kind in fields.items()]))
