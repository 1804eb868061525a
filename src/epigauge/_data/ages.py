"""Counts by age, held once in their own bands and shared out among any others."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from epigauge._ages import Band, overlap, parse_band
from epigauge._arrays import Floats, Ints


@dataclass(frozen=True)
class AgeCounts:
    """One entry a count: its day on the calendar, its band's place in `bands`, and its value."""

    bands: list[Band]
    days: Ints
    which: Ints
    values: Floats

    @classmethod
    def of(cls, rows: pl.DataFrame) -> "AgeCounts":
        """From `age_group, day, value`, without totals and unknown ages."""
        labels = rows["age_group"].unique().drop_nulls()
        bands = sorted(band for label in labels if (band := parse_band(label)))
        places = rows["age_group"].cast(pl.Enum([band.label for band in bands]), strict=False)
        which = places.to_physical().cast(pl.Int64).fill_null(-1).to_numpy()
        days, values = (rows[name].to_numpy()[which >= 0] for name in ("day", "value"))
        return cls(bands, days, which[which >= 0], values)

    def table(self, length: int, bands: Sequence[Band]) -> Floats:
        """A row for each day from 0 on, and a column for each of `bands`."""
        shown, width = self.days >= 0, len(self.bands)
        cells = self.days[shown] * width + self.which[shown]
        own = np.bincount(cells, self.values[shown], length * width).reshape(length, width)
        return own @ overlap(self.bands, bands)


def beyond_totals(by_age: pl.DataFrame, totals: pl.DataFrame) -> pl.DataFrame:
    """The rows by age for days that no total covers. Both are in order of date."""
    if by_age.is_empty() or totals.is_empty():
        return by_age
    if totals["date"].has_nulls() or by_age["date"].has_nulls():
        return by_age.clear()
    ends = totals["date"].to_physical().to_numpy()
    starts = np.append(ends - totals["days"].to_numpy(), np.inf)
    last = by_age["date"].to_physical().to_numpy()
    following = np.searchsorted(ends, last - by_age["days"].to_numpy(), side="right")
    return by_age.filter(starts[following] >= last)
