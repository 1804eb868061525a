"""One series by the week, as any past evening knew it."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import polars as pl

from epigauge._arrays import Floats, Ints, known_mean
from epigauge._data.catalogue import CATALOGUE
from epigauge._data.dataset import Dataset
from epigauge._data.schema import ALL, EPOCH

_SUNDAY = 3  # its number of days since the epoch, modulo 7
_FEWEST_DAYS = 4  # of a week of daily reports


def as_date(day: int) -> date:
    return EPOCH + timedelta(days=int(day))


@dataclass(frozen=True)
class Weeks:
    """Days count from 1970. Row e of `table` is the series as known on `evenings[e]`.

    A series that was never revised has one row, which stands for every evening.
    """

    ends: Ints
    evenings: Ints
    table: Floats
    first_known: Ints  # the evening on which each week first had a value

    @property
    def latest(self) -> Floats:
        values: Floats = self.table[-1]
        return values

    @cached_property
    def dates(self) -> list[date]:
        return [as_date(end) for end in self.ends]

    def rows(self, evenings: Ints | int) -> Ints:
        """The rows in force on these evenings; -1 before the first."""
        return np.asarray(np.searchsorted(self.evenings, evenings, side="right") - 1)

    def on(self, evening: int) -> Floats:
        return np.where(
            self.first_known <= evening, self.table[max(int(self.rows(evening)), 0)], np.nan
        )


def weeks_of(dataset: Dataset, name: str, region: str) -> Weeks:
    """Values as reported. Daily counts are summed from Monday to Sunday, and others averaged."""
    reports = dataset.reports(name, region)
    days, spans = reports["date"].to_physical().to_numpy(), reports["days"].to_numpy()
    today = (dataset.as_of - EPOCH).days
    evenings, table = np.array([today]), reports["value"].to_numpy()[None]
    if name in dataset.revised:
        evenings, table = _vintages(dataset, name, region, days, table[0], today)
    is_flow = CATALOGUE[name].kind == "flow"
    if dataset.series(name, region).weekly and (spans >= 7).mean() > 0.9:
        ends = days
        table = np.where(spans == 7, table, np.nan) if is_flow else table
    else:
        last_day = days[-1] % 7 if dataset.series(name, region).weekly else _SUNDAY
        ends, table = _by_week(days, spans, table, int(last_day), is_flow)
        table = np.where(ends <= evenings[:, None], table, np.nan)
    kept = ~np.isnan(table[-1])
    ends, table = ends[kept].astype(np.int64), np.maximum(table[:, kept], 0)
    first_known = evenings[np.isnan(table).argmin(axis=0)] if name in dataset.revised else ends
    return Weeks(ends, evenings, table, first_known)


def _by_week(
    days: Ints, spans: Ints, table: Floats, last_day: int, is_flow: bool
) -> tuple[Ints, Floats]:
    """A week needs seven days covered, or as many as in each of the two weeks before it."""
    ends = np.arange(days[0] + (last_day - days[0]) % 7, days[-1] + 7, 7)
    daily: Floats = np.full((len(table), 7 * len(ends)), np.nan)
    covers = np.zeros(7 * len(ends))
    daily[:, days - ends[0] + 6], covers[days - ends[0] + 6] = table, spans
    daily = np.asarray(daily.reshape(len(table), -1, 7))
    covered = (~np.isnan(daily) * covers.reshape(-1, 7)).sum(axis=2)
    if not is_flow:
        return ends, known_mean(daily)
    habit = np.zeros_like(covered, dtype=bool)
    habit[:, 2:] = covered[:, 2:] >= np.maximum(covered[:, 1:-1], covered[:, :-2])
    whole = (covered >= 7) | (habit & (covered >= _FEWEST_DAYS))
    # A report that reaches far back over a gap holds more than its week.
    return ends, np.where(whole & (covered < 7 + _FEWEST_DAYS), np.nansum(daily, axis=2), np.nan)


def _vintages(
    dataset: Dataset, name: str, region: str, days: Ints, latest: Floats, today: int
) -> tuple[Ints, Floats]:
    """The evenings that brought news, and the value of each of `days` on each."""
    log = dataset.log.filter(pl.col("series") == name, pl.col("as_of") <= dataset.as_of)
    own = region != ALL or ALL in log["region"]
    log = log.filter(pl.col("region").is_in([region] if own else dataset.parts_of_all(name)))
    if log.is_empty():
        return np.array([today]), latest[None]
    log = log.filter(pl.col("age_group").is_null() == log["age_group"].has_nulls())
    log = log.with_columns(pl.col("date", "as_of").to_physical())
    log = log.filter(pl.col("date").is_in(days.tolist()))
    evenings = np.unique([*log["as_of"].unique(), today])
    total = np.zeros((len(evenings), len(days)))
    for part in log.partition_by("region", "age_group"):
        row = np.zeros(total.shape, dtype=np.int64)
        at = np.searchsorted(evenings, part["as_of"]), np.searchsorted(days, part["date"])
        np.maximum.at(row, at, np.arange(len(part)) + 1)
        values = np.concatenate([[np.nan], part["value"]])[np.maximum.accumulate(row)]
        total += np.where(row.any(axis=0), values, 0)
    total[-1] = latest
    return evenings, total
