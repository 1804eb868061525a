"""One series of one region, day by day, with what was known of it on each evening."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from epigauge._arrays import Bools, Floats, Ints, trailing
from epigauge._data.schema import Finding


def cadence(reports: Ints, lengths: Ints) -> int:
    """The usual days between the latest `reports`; with few, the days that each covers."""
    steps = np.diff(reports[-8:]) if len(reports) > 2 else lengths
    return int(np.median(steps)) if len(steps) else 1


class Edit(NamedTuple):
    """On the evening of day `known`, the days from `first` on took these values.

    A day later than `known` took its value on its own evening.
    """

    known: int
    first: int
    values: Sequence[float]


class Hold(NamedTuple):
    """The days `first` to `last` were missing from the evening of `last` to that before `until`."""

    first: int
    last: int
    until: int


@dataclass(frozen=True)
class Series:
    """Arrays run over the dataset's calendar. NaN is "not known", which is not zero."""

    raw: Floats  # as reported: a week's count stands whole on its last day
    days: Ints  # how many days each report covers; 0 where there is none
    edits: tuple[Edit, ...] = ()  # those that touch the same day are in order of `known`
    findings: tuple[Finding, ...] = ()
    holds: tuple[Hold, ...] = ()

    @property
    def values(self) -> Floats:
        """Cleaned daily values. Spreading a report back is hindsight for the days before it."""
        values = self.raw.copy()
        for edit in self.edits:
            values[edit.first : edit.first + len(edit.values)] = edit.values
        for hold in self.holds:
            if hold.until == len(values):
                values[hold.first : hold.last + 1] = np.nan
        return values

    @property
    def reported(self) -> Bools:
        return ~np.isnan(self.raw)

    @property
    def weekly(self) -> bool:
        """Whether the latest reports come a week or more apart."""
        return self.step >= 7

    @property
    def step(self) -> int:
        """The days from one of the latest reports to the next."""
        return cadence(np.flatnonzero(self.reported), self.days[self.reported])

    def trailing(self, length: int) -> Floats:
        """Row t holds the cleaned values of the `length` days to t, as known on evening t.

        Estimates made from these rows use no later data. Days before the calendar are NaN.
        The rows may be read-only.
        """
        rows = self._edited(length)
        for first, last, until in self.holds:
            days = np.arange(last, until)[:, None] + np.arange(1 - length, 1)
            rows[last:until][(days >= first) & (days <= last)] = np.nan
        return rows

    def _edited(self, length: int) -> Floats:
        if not self.edits:
            return trailing(self.raw, length).copy() if self.holds else trailing(self.raw, length)
        known, first, parts = zip(*self.edits, strict=True)
        sizes = np.array([len(part) for part in parts])
        edited = np.arange(sizes.sum()) + np.repeat(first - (sizes.cumsum() - sizes), sizes)
        age = np.maximum(np.repeat(known, sizes) - edited, 0)
        # Every value that a day ever had, and which of them was in force at each age of that day.
        versions = np.concatenate([[np.nan], self.raw, list(chain.from_iterable(parts))])
        count = len(self.raw)
        in_force = np.zeros((length, length - 1 + count), dtype=np.int64)
        in_force[0, length - 1 :] = 1 + np.arange(count)
        seen = np.flatnonzero(age < length)
        np.maximum.at(in_force, (age[seen], length - 1 + edited[seen]), 1 + count + seen)
        np.maximum.accumulate(in_force, axis=0, out=in_force)
        column = np.arange(length)
        rows: Floats = versions[in_force[length - 1 - column, np.arange(count)[:, None] + column]]
        return rows
