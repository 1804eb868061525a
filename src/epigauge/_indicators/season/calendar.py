"""The seasons' boundaries, in either hemisphere.

A week is named by its last day, and numbered by the year that holds its fourth. That gives ISO
numbers to weeks that end on Sunday, and MMWR numbers to those that end on Saturday.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl

from epigauge._data.dataset import Dataset

_TO_MIDDLE = timedelta(days=3)
_WEEK = timedelta(weeks=1)
_LEAST_SPAN = timedelta(weeks=70)  # a shorter series cannot show which half of the year peaks
_CLEARLY = 2  # times higher than in the northern winter
_LEAST_WEEKS = 13  # of a half-year, for its highest value to count


@cache
def week_number(end: date) -> int:
    return ((end - _TO_MIDDLE).timetuple().tm_yday - 1) // 7 + 1


@dataclass(frozen=True)
class Calendar:
    """Every week belongs to one season, known by the year in which it begins.

    The weeks `first_week` to `last_week` are its surveillance period, on which thresholds rest.
    """

    first_week: int
    last_week: int

    @property
    def spans_new_year(self) -> bool:
        return self.first_week > self.last_week

    @property
    def opening_week(self) -> int:
        """The season changes halfway between two surveillance periods, or else at New Year."""
        return (self.first_week + self.last_week) // 2 + 1 if self.spans_new_year else 1

    def season_of(self, end: date) -> int:
        return (end - _TO_MIDDLE).year - (week_number(end) < self.opening_week)

    def label(self, season: int) -> str:
        return f"{season}/{season + 1}" if self.spans_new_year else str(season)

    def under_surveillance(self, end: date) -> bool:
        week = week_number(end)
        if self.spans_new_year:
            return week >= self.first_week or week <= self.last_week
        return self.first_week <= week <= self.last_week

    def weeks(self, season: int, like: date) -> list[date]:
        """The last days of all the season's 52 or 53 weeks, on the weekday of `like`."""
        first = date(season, 1, 1) + (self.opening_week - 1) * _WEEK + _TO_MIDDLE
        first += timedelta(days=(like - first).days % 7)
        ends = [first + count * _WEEK for count in range(53)]
        return ends if self.season_of(ends[-1]) == season else ends[:-1]

    def surveillance_weeks(self, season: int, like: date) -> list[date]:
        return [end for end in self.weeks(season, like) if self.under_surveillance(end)]


NORTH, SOUTH = Calendar(40, 20), Calendar(14, 46)


def calendar_of(dataset: Dataset, series: str, region: str) -> Calendar:
    """The settings'. Else the northern, unless the series clearly peaks in May to October."""
    settings = dataset.settings.season
    if settings.first_week and settings.last_week:
        return Calendar(settings.first_week, settings.last_week)
    if settings.hemisphere:
        return NORTH if settings.hemisphere == "north" else SOUTH
    # COVID-19 has summer waves in the north too.
    southern = dataset.disease != "covid-19" and _peaks_mid_year(dataset.reports(series, region))
    return SOUTH if southern else NORTH


def _peaks_mid_year(reports: pl.DataFrame) -> bool:
    dates = reports["date"]
    if reports.is_empty() or dates[-1] - dates[0] < _LEAST_SPAN:
        return False
    halves = (dates.to_numpy().astype("datetime64[M]").astype(int) - 4) // 6
    weeks, values = dates.dt.week().to_numpy(), reports["value"].to_numpy()
    peaks: tuple[list[float], list[float]] = ([], [])
    for half in np.unique(halves).tolist():
        if len(set(weeks[halves == half].tolist())) >= _LEAST_WEEKS:
            peaks[half % 2].append(values[halves == half].max())
    mid_year, new_year = peaks
    if not (mid_year and new_year):
        return bool(mid_year)  # reported in one half of the year only
    return bool(np.median(mid_year) > _CLEARLY * np.median(new_year))
