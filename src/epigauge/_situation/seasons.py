"""Where the season stands: its intensity, its peak, and the same weeks of earlier seasons."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from epigauge._arrays import known_mean, trailing
from epigauge._data.catalogue import FLOWS
from epigauge._data.dataset import Dataset
from epigauge._indicators.season.calendar import calendar_of
from epigauge._messages import CannotTellError
from epigauge._nowcast.evenings import latest
from epigauge._result import Result, for_each_region

LEVELS = ("epidemic", "medium", "high", "very_high")
_LEAST_WEEKS = 26  # of an earlier season, for it to be worth comparing with
_MOST_SEASONS = 6


@dataclass(frozen=True)
class Stage:
    """The latest week of a series, against the thresholds from earlier seasons."""

    series: str
    season: str
    date: dt.date
    intensity: str
    phase: str | None
    since: dt.date | None  # the start of an epidemic that goes on
    thresholds: dict[str, float | None]


@dataclass(frozen=True)
class Peak:
    """The season's highest week: the median, and the 95% range of its date and height."""

    series: str
    date: dt.date
    earliest: dt.date
    latest: dt.date
    value: float
    lower: float
    upper: float
    chance_passed: float


def past_seasons(dataset: Dataset, name: str) -> Result:
    """Each season's weeks, with the `date` of the same week of the present season."""
    return for_each_region(dataset.regions, partial(_of_region, dataset, name))


def _of_region(dataset: Dataset, name: str, region: str) -> Result:
    last = len(dataset.dates) - 1 - int(latest(dataset, name, region).lag[-1])
    days, end = trailing(dataset.series(name, region).values, 7), dataset.day(last)
    values = days.sum(axis=1) if name in FLOWS else known_mean(days)
    calendar = calendar_of(dataset, name, region)
    present = calendar.season_of(end)
    now = calendar.weeks(present, end)
    columns: dict[str, list[object]] = {"season": [], "date": [], "week_end": [], "value": []}
    for year in range(present - _MOST_SEASONS, present + 1):
        weeks = [
            (same, own, float(values[at]))
            for same, own in zip(now, calendar.weeks(year, end), strict=False)
            if 0 <= (at := (own - dataset.start).days) <= last and not np.isnan(values[at])
        ]
        left_out = calendar.label(year) in dataset.settings.season.exclude
        if weeks and (year == present or (len(weeks) >= _LEAST_WEEKS and not left_out)):
            columns["season"] += [calendar.label(year)] * len(weeks)
            for key, own in zip(
                ("date", "week_end", "value"), zip(*weeks, strict=True), strict=True
            ):
                columns[key] += own
    if len(set(columns["season"]) - {calendar.label(present)}) == 0 or np.isnan(values[last]):
        raise CannotTellError("Add the weeks of earlier seasons.")
    return Result({"seasons": pl.DataFrame(columns).select(pl.lit(name).alias("target"), pl.all())})


def stage(tables: Mapping[str, pl.DataFrame]) -> Stage | None:
    """From a region's tables. None where the method does not suit the series."""
    if "season" not in tables or "season_thresholds" not in tables:
        return None
    weeks = tables["season"].filter(~pl.col("incomplete") | pl.col("expected").is_not_null())
    if weeks.is_empty() or (week := weeks.row(-1, named=True))["intensity"] is None:
        return None
    limits = tables["season_thresholds"].filter(season=week["season"]).to_dicts()
    if not limits or not limits[0]["suitable"]:
        return None
    since = None
    if "season_epidemics" in tables:
        going = tables["season_epidemics"].filter(pl.col("end").is_null(), season=week["season"])
        since = next(iter(going["start"]), None)
    thresholds = {level: limits[0][level] for level in LEVELS}
    return Stage(
        week["target"],
        week["season"],
        week["date"],
        week["intensity"],
        week["phase"],
        since,
        thresholds,
    )


def peak(tables: Mapping[str, pl.DataFrame]) -> Peak | None:
    if "peak" not in tables:
        return None
    row = tables["peak"].row(0, named=True)
    ends = ("", "_lower", "_upper")
    dates, values = ([row[name + end] for end in ends] for name in ("date", "value"))
    return Peak(
        row["target"],
        dates[0],
        dates[1],
        dates[2],
        values[0],
        values[1],
        values[2],
        row["chance_passed"],
    )
