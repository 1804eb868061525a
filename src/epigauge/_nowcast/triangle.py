"""A log of revisions as reporting triangles: each date's count as it stood at each age."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import as_strided

from epigauge._arrays import Bools, Floats, Ints, known_mean, lagged, trailing
from epigauge._data.catalogue import ADDITIVE, FLOWS
from epigauge._data.dataset import Dataset
from epigauge._data.schema import EPOCH, SURVEY
from epigauge._data.series import cadence
from epigauge._data.sums import SMALL

LONGEST_DELAY = 140  # days; later reports are taken to be none
FEW = 10  # in a period; with fewer, a date without a row has had no reports
_MOST_CORRECTED = 0.1  # of a count, as far as the usual delay goes
_RELEASES, _LUMP = 14, 2.0  # that show what is usual, and how many times that is too much
_DATED_BY_EVENT = ("admissions", "admissions_undetected", "deaths", "recovered")
_NOMINAL = 300.0  # a rate or a share is scaled to about this, where counting noise matters little


@dataclass(frozen=True)
class Triangle:
    """A row for each period (a day or a week) as an evening, and a column for each age."""

    known: Floats  # [j, a]: the count of period j - a at the end of period j; NaN if it had none
    reported: Floats  # [j, a]: how much of it came in period j
    at_risk: Floats  # `known`, where `reported` tells of the delay; else 0
    scale: float = 1.0  # by which the values were multiplied


@dataclass(frozen=True, eq=False)
class Log:
    """The changes to one series, on a calendar of periods."""

    changes: dict[str, pl.DataFrame]  # by region: period, age, change
    step: int  # days in a period
    first_date: date  # the last day of period 0
    released: Ints  # for each period, its last day with news, as days after `first_date`; or -1
    latest: Ints  # for each period, the newest period that had a report by then
    ages: int
    counts: bool  # of people

    @cached_property
    def in_force(self) -> Ints:
        """For each period, the last one with news; -1 before any."""
        periods = np.arange(len(self.released))
        return np.maximum.accumulate(np.where(self.released >= 0, periods, -1))

    def triangle(self, region: str) -> Triangle:
        rows = self.changes[region]
        period, age, change = (rows[name].to_numpy() for name in ("period", "age", "change"))
        length = len(self.released)
        opened = (period + age).min()
        scale = 1.0
        if not self.counts:
            first = np.abs(change[change != 0][:10])
            scale = _NOMINAL / first.mean() if len(first) else 1.0
        # By date first, so that each date's versions add up along a row.
        young = age < self.ages
        cell = period[young] * self.ages + age[young]
        added, given = (
            np.bincount(cell, weights, length * self.ages).reshape(length, self.ages)
            for weights in (change[young] * scale, None)
        )
        listed = given.cumsum(axis=1) > 0
        known = np.where(listed, added.cumsum(axis=1), np.nan)
        # What a log held when it began, and old dates that are filled in whole, show no delay.
        new = listed & ~np.pad(listed, ((0, 0), (1, 0)))[:, :-1]
        late = np.arange(self.ages) * self.step > 21
        telling = _by_evening(listed & ~(new & late & (added >= 20)), False)
        telling[: opened + 1] = False
        # Nor does the first word on a date past the end of the last export: it was not late, but
        # absent, and says nothing of how a count grows once it is listed.
        reached = np.logical_or.accumulate(_by_evening(listed, False), axis=1)
        telling[1:, 1:] &= reached[:-1, :-1]
        known, added = _by_evening(known, np.nan), _by_evening(added.astype(float), 0.0)
        at_risk = np.where(telling, np.maximum(known, 0), 0)
        # One large correction is no habit.
        reported = np.where(telling, np.maximum(added, -_MOST_CORRECTED * at_risk - 1), 0) * (
            at_risk > 0
        )
        if self.step == 1:
            reported = _without_lumps(reported, at_risk, self.released >= 0)
        return Triangle(known, reported, at_risk, scale)


def _without_lumps(reported: Floats, at_risk: Floats, released: Bools) -> Floats:
    """One release that adds far more than those before it is a restatement, and is scaled down."""
    rows = np.flatnonzero(released & at_risk.any(axis=1))
    if len(rows) < 2:
        return reported
    level = at_risk[rows, :28].mean(axis=1) + 1
    added = np.abs(reported[rows]).sum(axis=1) / level  # in days' worth
    before = np.sort(trailing(lagged(added, 1), _RELEASES))  # NaN last
    usual = before[np.arange(len(rows)), np.isfinite(before).sum(axis=1) * 5 // 8]
    scaled = reported.copy()
    scaled[rows] *= np.fmin((_LUMP * usual + 0.1 + 5 / level) / (added + 1e-9), 1)[:, None]
    return scaled


def _by_evening(by_date: np.ndarray, fill: float) -> np.ndarray:
    """[j, a] is `by_date`[j - a, a]."""
    length, ages = by_date.shape
    padded = np.concatenate([np.full((ages, ages), fill, by_date.dtype), by_date])
    down, across = padded.strides
    return as_strided(padded[ages:], (length, ages), (down, across - down)).copy()


def is_revised(dataset: Dataset, name: str) -> bool:
    """Whether the data say when each of the series' values became known."""
    people = any(source.kind == "line list" for source in dataset.sources)
    own = any(
        source.kind not in ("line list", SURVEY) and name in source.columns
        for source in dataset.sources
    )
    return name in dataset.revised or (people and name in _DATED_BY_EVENT and not own)


def log_of(rows: pl.DataFrame, name: str, as_of: date, longest: int = LONGEST_DELAY) -> Log:
    """From schema.COUNTS of one series, in order of `as_of`."""
    rows = rows.filter(pl.col("as_of") <= as_of)
    if rows["age_group"].count():
        total = pl.col("age_group").is_null()
        rows = rows.filter(total | ~total.any().over("region"))
    dates = rows.group_by("date").agg(pl.max("days")).sort("date")
    days = dates["date"].to_physical().to_numpy().astype(np.int64)
    step = 7 if cadence(days, dates["days"].to_numpy()) >= 7 else 1
    first = int(days[-1] - (days[-1] - days[0]) // step * step)
    if step > 1 and name not in FLOWS:  # of earlier daily levels, one a week
        rows = rows.filter((pl.col("date").to_physical() - first) % step == 0)
    releases = rows["as_of"].unique().sort().to_physical().to_numpy().astype(np.int64) - first
    today = (as_of - EPOCH).days - first
    # Weeks that are revised every day are compared at today's weekday.
    often = step > 1 and len(releases) > 3 and np.median(np.diff(releases[:9])) < 4
    shift = -(today + 1) % step if often else 0
    value = pl.col("value")
    rows = rows.select(
        "region",
        period=-((first - pl.col("date").to_physical().cast(pl.Int64)) // step),
        evening=(pl.col("as_of").to_physical().cast(pl.Int64) - first + shift) // step,
        change=value - value.shift(fill_value=0).over("region", "age_group", "date"),
    ).with_columns(age=(pl.col("evening") - pl.col("period")).clip(0))
    length = max((today + shift) // step, int(rows["period"].to_numpy().max())) + 1
    released, latest = np.full(length, -1), np.zeros(length, dtype=np.int64)
    np.maximum.at(released, np.maximum(releases + shift, 0) // step, np.maximum(releases, 0))
    np.maximum.at(latest, (rows["period"] + rows["age"]).to_numpy(), rows["period"].to_numpy())
    changes = {str(key[0]): own for key, own in rows.partition_by("region", as_dict=True).items()}
    ages = max(longest, LONGEST_DELAY) // step + 1
    first_date = EPOCH + timedelta(days=first)
    return Log(
        changes, step, first_date, released, np.maximum.accumulate(latest), ages, name in ADDITIVE
    )


def summed(triangles: Iterable[Triangle]) -> Triangle:
    """A sum that lacks more than a SMALL part of the regions is missing."""
    known = reported = at_risk = lacking = whole = np.zeros(1)
    for triangle in triangles:
        size = np.nan_to_num(known_mean(np.abs(triangle.known[:, :28])))[:, None]
        # A small count may have no row until it has a case.
        lacking = lacking + np.isnan(triangle.known) * size * (size >= FEW)
        whole, known = whole + size, known + np.nan_to_num(triangle.known)
        reported, at_risk = reported + triangle.reported, at_risk + triangle.at_risk
    missing = (lacking > SMALL * whole) | (whole == 0)
    return Triangle(np.where(missing, np.nan, known), reported, at_risk)


def typical(triangles: Iterable[Triangle]) -> Triangle:
    """The regions together, revised as their median is. One region's restatement moves a sum."""
    each = list(triangles)
    whole = summed(each)
    large = np.array([own.at_risk >= 5 * FEW for own in each])
    changes = [own.reported / np.maximum(own.at_risk, 1) for own in each]
    ranked, count = np.sort(np.where(large, changes, np.inf), axis=0), large.sum(axis=0)
    middle = np.take_along_axis(ranked, np.array([(count - 1) // 2, count // 2]).clip(0), axis=0)
    change = np.where(count >= 3, middle, 0).mean(axis=0)
    return replace(whole, reported=np.where(count >= 3, change * whole.at_risk, whole.reported))
