"""Counting people by a few small numbers. They are packed into one integer, and counted by that."""

import math
from concurrent.futures import Executor, Future

import numpy as np
import polars as pl

from epigauge._arrays import Floats, Ints

# Bits of each part, the highest first. `other` is an age, or the length of a span.
_BITS = {"region": 13, "other": 15, "day": 24, "wait": 10}
_WAITING = 1_000_000  # rows held uncounted
_Lot = list[tuple[dict[str, Ints | int], Floats | None]]


class Tally:
    """The counting is left to `sorter`, one lot at a time, while the next rows are read."""

    def __init__(self, sorter: Executor) -> None:
        self._sorter = sorter
        self._sorting: Future[None] | None = None
        self._keys: Ints = np.empty(0, np.int64)
        self._counts: Floats = np.empty(0)
        self._waiting: _Lot = []
        self._rows = 0

    def add(self, weights: Floats | None, **parts: Ints | int) -> None:
        """Count rows by `region, other, day, wait`. Only `other` and `day` may be negative."""
        if size := np.size(parts["day"]):
            self._waiting.append((parts, weights))
            self._rows += size
        if self._rows > max(_WAITING, 4 * len(self._keys)):  # each lot is merged with all keys
            self._hand_over()

    def to_frame(self) -> pl.DataFrame:
        """The parts and their `count`, in order of the parts."""
        self._hand_over()
        self._finish()
        keys, columns = self._keys, {}
        for name, bits in reversed(_BITS.items()):
            lowest = -(1 << (bits - 1)) if name in ("other", "day") else 0
            part = ((keys - lowest) & ((1 << bits) - 1)) + lowest
            keys, columns[name] = (keys - part) >> bits, part.astype(np.int32)
        return pl.DataFrame({**columns, "count": self._counts})

    def _hand_over(self) -> None:
        self._finish()
        if self._waiting:
            self._sorting = self._sorter.submit(self._count, self._waiting)
            self._waiting, self._rows = [], 0

    def _finish(self) -> None:
        if self._sorting:
            self._sorting.result()

    def _count(self, lot: _Lot) -> None:
        keys, counts = _counted(lot)
        at = np.searchsorted(self._keys, keys)
        known = np.append(self._keys, np.iinfo(np.int64).max)[at] == keys
        self._counts[at[known]] += counts[known]
        self._keys = np.insert(self._keys, at[~known], keys[~known])
        self._counts = np.insert(self._counts, at[~known], counts[~known])


def _counted(lot: _Lot) -> tuple[Ints, Floats]:
    """The distinct keys in order, and their counts.

    The cells are first numbered within the lot's own ranges. That mostly fits 32 bits, which sort
    twice as fast, and often leaves few enough cells to need no sorting.
    """
    lows = [min(int(np.min(parts[name])) for parts, _ in lot) for name in _BITS]
    highs = [max(int(np.max(parts[name])) for parts, _ in lot) for name in _BITS]
    shape = [high - low + 1 for low, high in zip(lows, highs, strict=True)]
    numbered: list[np.ndarray] = []
    for parts, _ in lot:
        cells: np.ndarray = np.zeros(
            np.shape(parts["day"]), np.int32 if math.prod(shape) < 2**31 else np.int64
        )
        for name, low, size in zip(_BITS, lows, shape, strict=True):
            if size > 1:
                cells *= size
                cells += parts[name] - np.int32(low)
        numbered.append(cells)
    cells = np.concatenate(numbered)
    if weights := [weights for _, weights in lot if weights is not None]:
        cells, which = np.unique(cells, return_inverse=True)
        counts = np.bincount(which, np.concatenate(weights))
    elif math.prod(shape) <= 2 * len(cells):
        counts = np.bincount(cells)
        cells = np.flatnonzero(counts)
        counts = counts[cells]
    else:
        cells, counts = np.unique(cells, return_counts=True)
    keys = np.zeros(len(cells), np.int64)
    for part, low, bits in zip(np.unravel_index(cells, shape), lows, _BITS.values(), strict=True):
        keys = (keys << bits) + part + low
    return keys, counts.astype(float)
