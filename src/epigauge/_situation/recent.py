"""The reported series by week: how high each stands, and which way it is going."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from epigauge._arrays import Floats, known_mean, trailing
from epigauge._data.catalogue import FLOWS, SIGNALS
from epigauge._data.dataset import Dataset
from epigauge._indicators.direction import STEADY, Direction, direction
from epigauge._messages import CannotTellError
from epigauge._nowcast.evenings import latest
from epigauge._result import Result, for_each_region

COUNTED = ("cases", "admissions", "hospital", "icu", "deaths")
FOLLOWED = (*COUNTED, *SIGNALS)
MAIN = tuple(dict.fromkeys(("admissions", "cases", "ili", "sari", "ed_share", *FOLLOWED)))
WEEK = timedelta(days=7)
LATE = 3  # days past its next report after which a series is stale


@dataclass(frozen=True)
class Trend:
    """A flow's total of the 7 days to `date`, or a level on that day."""

    date: date
    value: float | None  # None if a day of the seven is missing
    week_before: float | None
    direction: Direction
    per_100k: float | None
    weekly: bool
    stale: bool
    unfinished_days: int  # those after `date` that were left out
    late_reports: bool  # whether they could change the direction, which is then unclear
    reported: float | None = None  # so far, where `value` allows for reports still to come
    suppressed: bool = False  # the count is too small to publish


def main_series(names: Collection[str]) -> str | None:
    """The one that changes in testing move least."""
    return next((name for name in MAIN if name in names), None)


def counts(dataset: Dataset) -> Result:
    """The cleaned series by day; each flow also as its total of the last 7 days."""
    return for_each_region(
        dataset.regions, lambda region: Result({"counts": counts_of(dataset, region)})
    )


def counts_of(dataset: Dataset, region: str) -> pl.DataFrame:
    columns = {}
    for name in FOLLOWED:
        if dataset.has(name, region):
            series = dataset.series(name, region)
            columns[name] = series.values
            if name in FLOWS:
                totals = trailing(series.values, 7).sum(axis=1).round(6)
                # Between two weekly reports a total would be part this week, part the last.
                between = series.weekly & ~series.reported
                columns[f"{name}_7_days"] = np.where(between, np.nan, totals)
    if not columns:
        raise CannotTellError("The data have no counts. Add a column `cases` or `admissions`.")
    if dataset.has("undetected_share", region):
        columns["undetected_share"] = dataset.series("undetected_share", region).values
    return pl.DataFrame({"date": dataset.dates, **columns}, nan_to_null=True)


def trends(dataset: Dataset, region: str, whole: Mapping[str, Trend]) -> dict[str, Trend]:
    """For each series that the region has. `whole` has the whole area's trends."""
    names = (name for name in FOLLOWED if dataset.has(name, region))
    found = {name: _trend(dataset, name, region, whole.get(name)) for name in names}
    return {name: trend for name, trend in found.items() if trend}


def _trend(dataset: Dataset, name: str, region: str, area: Trend | None) -> Trend | None:
    series, known = dataset.series(name, region), latest(dataset, name, region)
    row, lag, aside = known.rows[-1], int(known.lag[-1]), int(known.set_aside[-1])
    if not np.isfinite(row).any():  # it ended long ago
        usable = np.flatnonzero(np.isfinite(series.values))
        if not len(usable):
            return None
        return Trend(
            dataset.day(usable[-1]), None, None, "unclear", None, series.weekly, True, 0, False
        )
    silent = lag - aside
    # A small region has too few counts to show what the whole area shows.
    if area and area.unfinished_days and not (series.weekly or area.stale):
        lag = max(lag, (dataset.as_of - area.date).days)
    weeks = _by_week(row[: len(row) - lag], name)
    now, before = (None if np.isnan(value) else float(value) for value in weeks[[-1, -2]])
    way = direction(now, before, known.sd[-1]) if name in COUNTED else _direction_of_signal(weeks)
    unexplained = (aside > 0 and known.basis == "shape") or bool(
        area and area.late_reports and lag > silent
    )
    corrected = known.basis in ("revisions", "stated delay")
    in_doubt = corrected and name in COUNTED and way == "unclear" and direction(now, before) != way
    reported = _by_week(
        np.concatenate([np.full(14, np.nan), series.values[: len(series.raw) - lag]]), name
    )[-1]
    people = dataset.population(region) if name in COUNTED else None
    waits = 7 if series.weekly else 1
    return Trend(
        date=dataset.as_of - timedelta(lag),
        value=now,
        week_before=before,
        direction="unclear" if unexplained else way,
        per_100k=1e5 * now / people if people and now is not None else None,
        weekly=series.weekly,
        stale=silent > waits + LATE + (known.basis == "revisions") * min(waits, 4),
        unfinished_days=lag - silent,
        late_reports=bool(unexplained or in_doubt),
        reported=float(reported) if now is not None and abs(reported - now) > 0.01 * now else None,
    )


def _by_week(days: Floats, name: str) -> Floats:
    """Counted back from the last day: a flow's totals, the beds on that day, or a signal's mean."""
    weeks = np.concatenate([np.full(14 + -len(days) % 7, np.nan), days]).reshape(-1, 7)
    if name in FLOWS:
        return np.asarray(weeks.sum(axis=1).round(6))
    return weeks[:, -1] if name in COUNTED else known_mean(weeks).round(10)


def _direction_of_signal(weeks: Floats) -> Direction:
    """A signal has no counting noise to go by, so its own scatter stands in."""
    changes = np.diff(np.log(np.where(weeks > 0, weeks, np.nan)))
    if np.isnan(changes[-1]):
        return "unclear"
    bends = np.abs(np.diff(changes[:-1]))
    scatter = float(np.median(bends[np.isfinite(bends)])) if np.isfinite(bends).any() else STEADY
    if abs(np.expm1(changes[-1])) < STEADY:
        return "steady" if scatter < 2 * STEADY else "unclear"
    sustained = changes[-1] * changes[-2] > 0 and abs(changes[-2:].sum()) > 2 * scatter
    if abs(changes[-1]) > 2 * scatter or sustained:
        return "rising" if changes[-1] > 0 else "falling"
    return "unclear"


def laggards(dataset: Dataset, summed: dict[str, Trend]) -> list[str]:
    """The regions that make a sum out of date while others have gone on reporting."""
    found: dict[str, None] = {}
    for name, trend in summed.items():
        if trend.stale:
            parts = [region for region in dataset.all_regions if dataset.has(name, region)]
            ended = [
                part for part in parts if dataset.reports(name, part)["date"][-1] <= trend.date
            ]
            found |= dict.fromkeys(ended if len(ended) < len(parts) else ())
    return list(found)


def before_forecast(table: pl.DataFrame, forecast: pl.DataFrame) -> pl.DataFrame | None:
    """`date, observed` from a region's `counts`, in the forecast's periods, leading up to it."""
    target, weekly = forecast["target"][0], forecast["period"][0] == "week"
    column = f"{target}_7_days" if weekly and target in FLOWS else target
    if column not in table.columns:
        return None
    days, values = table["date"].to_numpy(), table[column].to_numpy()
    first = forecast["origin"].to_numpy().min() - np.timedelta64(12 if weekly else 4, "W")
    seen = (days > first) & ~np.isnan(values)
    if weekly and seen.any():
        seen &= (days - days[seen].max()).astype(int) % 7 == 0
    return pl.DataFrame({"date": days[seen], "observed": values[seen]})
