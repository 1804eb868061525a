"""What each evening knew of a series, with late reports allowed for. Every method starts here."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np
import polars as pl

from epigauge._arrays import Bools, Floats, Ints, gamma_delay, trailing
from epigauge._data.catalogue import FLOWS
from epigauge._data.cleaning import clean
from epigauge._data.dataset import Dataset
from epigauge._data.series import Series
from epigauge._nowcast import tail
from epigauge._nowcast.development import Development, development
from epigauge._nowcast.expected import spread
from epigauge._nowcast.triangle import FEW, LONGEST_DELAY, is_revised

LENGTH = 112  # days in each evening's row
Basis = Literal["revisions", "stated delay", "flag", "shape"]
TOO_INCOMPLETE = 0.2  # of a stated delay; a smaller share says too little to use
_STATED_SD = 0.3  # of what a stated delay leaves to come


@dataclass(frozen=True)
class Evenings:
    """Arrays have a row for each evening of the dataset's calendar."""

    rows: Floats  # the LENGTH days to that evening; NaN where not yet reported, or incomplete
    lag: Ints  # the days from the last usable one to the evening
    sd: Floats  # of the log of the last usable week, from the reports still to come
    news: Bools  # a report came
    hindsight: Bools  # the evening is before the log of revisions begins
    set_aside: Ints  # the last reported days that are incomplete, and cannot be completed
    basis: Basis

    @property
    def any_usable(self) -> Bools:
        return np.isfinite(self.rows[np.arange(len(self.lag)), -1 - self.lag])


def moved(rows: Floats, days: Ints) -> Floats:
    """Each row as if it ended so many days earlier."""
    if not days.any():
        return rows
    found, length = np.full(rows.shape, np.nan), rows.shape[1]
    for by in np.unique(days[days < length]).tolist():
        found[days == by, by:] = rows[days == by, : length - by]
    return found


def evenings(dataset: Dataset, name: str, region: str) -> Evenings:
    series = dataset.series(name, region)
    make = _from_log if is_revised(dataset, name) else _from_one_version
    key = ("evenings", name, region)
    return dataset.once(key, lambda: make(dataset, name, region, series), bulky=True)


def latest(dataset: Dataset, name: str, region: str) -> Evenings:
    """The last row of `evenings` alone, at a small part of the cost."""
    series = dataset.series(name, region)
    make = _from_log if is_revised(dataset, name) else _from_one_version
    return dataset.once(("latest", name, region), lambda: make(dataset, name, region, series, True))


def first_evening(dataset: Dataset) -> date | None:
    """When the logs of revisions begin. What was known on earlier evenings is lost."""
    if not dataset.revised:
        return None
    logged = pl.col("as_of").filter(pl.col("series").is_in(list(dataset.revised)))
    first: date | None = dataset.once(
        "first evening", lambda: dataset.log.select(logged.min()).item()
    )
    return first


def stated_share(dataset: Dataset, name: str) -> Floats | None:
    """By age in days at the time of the export, the share that a stated delay has let through."""
    if (delay := dataset.settings.nowcast.delay.get(name)) is None:
        return None
    return gamma_delay(*delay, LONGEST_DELAY + 1).cumsum()


def exported(dataset: Dataset, name: str) -> int:
    """The series' last day on the calendar, whatever `as_of` hides."""
    last: date = dataset.log.filter(series=name).select(pl.max("date")).item()
    return (last - dataset.start).days


def _from_one_version(
    dataset: Dataset, name: str, region: str, series: Series, last_only: bool = False
) -> Evenings:
    days, shown = np.arange(len(series.raw)), slice(-1 if last_only else 0, None)
    rows = as_cleaned = (
        trailing(series.values[-LENGTH:], LENGTH)[shown] if last_only else series.trailing(LENGTH)
    )
    none = np.zeros(len(rows), dtype=np.int64)
    found = Evenings(
        rows, none, np.zeros(len(rows)), series.reported[shown], none > 0, none, "shape"
    )
    reports = np.maximum.accumulate(np.where(series.reported, days, 0))[shown]
    lag = days[shown] - reports
    if (stated := stated_share(dataset, name)) is not None:
        share = stated[(exported(dataset, name) - days).clip(0, LONGEST_DELAY)]
        usable = np.where(share >= TOO_INCOMPLETE, 1 / np.maximum(share, 1e-9), np.nan)
        to_come = np.nan_to_num(trailing(np.where(np.isnan(usable), np.nan, 1 - share), 7)[shown])
        found = replace(found, basis="stated delay", sd=_STATED_SD * to_come.mean(axis=1))
        rows = rows * trailing(usable, LENGTH)[shown]
    elif first := dataset.incomplete_from(name, region):
        at = max((first - dataset.start).days, 0)
        usable = np.where(days > at - max(int(series.days[at]), 1), np.nan, 1)
        found = replace(found, basis="flag")
        rows = rows * trailing(usable, LENGTH)[shown]
    elif name in FLOWS and dataset.settings.cleaning.enabled:
        ended = moved(rows, lag)[:, -tail.HISTORY :]
        weekly = series.days[reports] >= 7
        short = none.copy()
        for kind in set(weekly.tolist()):
            short[weekly == kind] = tail.incomplete_days(ended[weekly == kind], kind)
        if short.any():
            rows = np.where(
                np.arange(LENGTH)[::-1] < ((lag + short) * (short > 0))[:, None], np.nan, rows
            )
    usable_lag = _lag(rows)
    before = usable_lag if rows is as_cleaned else _lag(as_cleaned)
    held = np.maximum(before - lag, 0) * _held(series)[shown]
    return replace(found, rows=rows, lag=usable_lag, set_aside=usable_lag - before + held)


def _held(series: Series) -> Bools:
    """The evenings on which cleaning holds back a report that is next to nothing."""
    held = np.zeros(len(series.raw), dtype=bool)
    for hold in series.holds:
        held[hold.last : hold.until] = True
    return held


def _lag(rows: Floats) -> Ints:
    lag = np.zeros(len(rows), dtype=np.int64)
    late = np.isnan(rows[:, -1])
    lag[late] = np.isfinite(rows[late, ::-1]).argmax(axis=1)
    return lag


def _from_log(
    dataset: Dataset, name: str, region: str, series: Series, last_only: bool = False
) -> Evenings:
    recent = bool(last_only and series.reported[-LENGTH:].any())
    found = development(dataset, name, region, recent=recent)
    log, count = found.log, len(dataset.dates)
    offset = (log.first_date - dataset.start).days
    periods = np.flatnonzero((log.released >= 0) & np.isfinite(found.found.known).any(axis=1))
    periods = periods[-1:] if last_only else periods
    released = (log.released[periods] + offset).clip(0, count - 1)
    ends, final = offset + periods * log.step, _usable(found)[periods]
    # A border of NaN serves the evenings before the first release, and days out of reach.
    daily = np.pad(_daily(dataset, name, series, final, ends, log.step), 1, constant_values=np.nan)
    shown = np.arange(count - 1 if last_only else 0, count)
    in_force = np.searchsorted(released, shown, side="right")
    ahead = shown - np.append(0, ends)[in_force]
    columns = ahead[:, None] + np.arange(-LENGTH, 0) + daily.shape[1] - 1
    rows = daily[in_force[:, None], columns.clip(0, daily.shape[1] - 1)]
    sd = np.append(0, _sd_of_last_week(found, periods, np.isfinite(final)))[in_force]
    news = np.isin(shown, released)
    hindsight = np.zeros(len(shown), dtype=bool)
    opened = first_evening(dataset)
    if (
        name in dataset.revised
        and opened
        and not last_only
        and len(released)
        and released[0] == (opened - dataset.start).days
    ):
        then = dataset.once("first version", lambda: dataset.known_on(opened))
        # The rows before the log are of its first version, but for the days that it lacked.
        lost = released[0] - _lag(rows[released[:1]])[0]
        hindsight[: released[0]] = released[0] > 0 and len(then.reports(name, region)) > 1
        if hindsight.any() and then.start == dataset.start:
            early = then.series(name, region)
            rows[:lost], news[:lost] = early.trailing(LENGTH)[:lost], early.reported[:lost]
    return Evenings(
        rows,
        _lag(rows),
        np.minimum(sd, 1),
        news,
        hindsight,
        np.zeros(len(shown), dtype=np.int64),
        "revisions",
    )


def _sd_of_last_week(found: Development, periods: Ints, usable: Bools) -> Floats:
    """Of its log, in each of `periods`. Counting noise is each method's own concern."""
    step, newest = found.log.step, usable.argmax(axis=1)
    week = spread(found.found, step, 7 // step, int(newest.max(initial=0)))
    known, to_come, sd = (v[periods, newest] for v in (week.known, week.to_come, week.sd))
    beyond = np.sqrt(np.maximum(sd**2 - np.abs(to_come), 0))
    return np.asarray(beyond / (np.abs(known + to_come) + 1) * usable.any(axis=1))


def _usable(found: Development) -> Floats:
    """The nowcasts of the dates that have been reported on at all."""
    log, known = found.log, found.found.known
    newest = np.arange(len(known)) - log.latest
    reported = np.isfinite(known) & (np.arange(log.ages) >= newest[:, None])
    # A day without a report must stay a zero, for cleaning to give it its part of the next one.
    silent = (known == 0) & (found.found.share > 0.75) & (log.step == 1)
    silent &= np.nanmax(known[:, :14], axis=1, initial=0, keepdims=True) >= FEW
    final = np.where(silent, 0, found.final)
    return np.where(reported & (found.found.share > 0.02), final, np.nan)


def _daily(
    dataset: Dataset, name: str, series: Series, by_age: Floats, ends: Ints, step: int
) -> Floats:
    """Each release's values day by day, the last of them on day `ends` of the calendar."""
    if step > 1:
        return np.repeat(np.maximum(by_age[:, ::-1], 0) / (step if name in FLOWS else 1), step, 1)
    daily = by_age[:, ::-1].copy()
    if name not in dataset.revised:  # a line list's events are dated when they happened
        return daily
    for raw, last in zip(daily, ends.tolist(), strict=True):
        first = last + 1 - len(raw)
        days = np.append(np.zeros(max(-first, 0), int), series.days[max(first, 0) :])[: len(raw)]
        lengths = np.where(np.isnan(raw), 0, np.maximum(days, 1))
        raw[:] = clean(name, raw, lengths, dataset.day(first), dataset.settings.cleaning).values
    return daily
