"""What a week's situation says of the weeks after it: growth, height, past seasons and signals."""

import warnings
from dataclasses import dataclass
from datetime import date

import numpy as np

from epigauge._arrays import Bools, Floats, fading_mean
from epigauge._data.catalogue import ADDITIVE
from epigauge._forecasting.features.history import OFFSET, WEEKS, bounded
from epigauge._forecasting.features.panel import (
    Filtered,
    Panel,
    earlier,
    filtered,
    weighted_mean,
)

WEEKS_A_YEAR = 365.25 / 7
_MOST_YEARS = 10
_YEAR_END = date(2000, 12, 28)

Columns = dict[str, Floats]  # each broadcasts to [week ahead, region, week]


@dataclass(frozen=True)
class Predictors:
    names: list[str]
    values: Floats  # [week ahead, region, week, name]
    outcome: Floats  # [week ahead, region, week]: the log then, less the level now
    start: Floats  # [region, week]: the level, less the reported log
    weight: Floats  # [region, week], as a lesson; 0 if it is none


def predictors(panel: Panel) -> Predictors:
    own = filtered(panel.series[panel.target], panel.pooled)
    height = np.clip(own.level - np.log(fading_mean(np.exp(own.level), 26) + 1e-9), -3, 3)
    live = np.maximum(1 - OFFSET * np.exp(-own.level), 0)  # it is the count that grows
    growth, lately = own.growth * live, bounded(np.nan_to_num(_change(own.level, 3)) / 3, 0.6)
    follows = _follows(own) * live
    apart = own.level - own.shared.cumsum()
    columns = {
        "constant": 0.2 * live,
        "noise": bounded(own.logs - own.level, 0.5),
        "rise": np.maximum(growth, 0),
        "fall": np.minimum(growth, 0),
        "three_weeks": lately,
        **{f"shared_{back}": earlier(own.shared, back) * follows for back in range(2)},
        "height": np.maximum(height, 0),
        "height_rising": np.maximum(height, 0) * np.maximum(lately, 0),
        "above_others": (height - own.mean(height) * own.others) * own.others,
        "ahead_of_others": bounded(apart - fading_mean(apart, 4), 1) * own.others,
        **_past_seasons(own, growth, lately, follows),
        # Gatherings raise severe illness around the year's end. Consultations fall instead.
        **_year_end(panel.dates, live * (panel.target in ADDITIVE)),
    }
    for name, values in panel.series.items():
        if name != panel.target:
            columns |= _signal(name, filtered(values, panel.pooled), own)
    outcome = np.array([earlier(own.logs, -week) - own.level for week in WEEKS.tolist()])
    stacked = np.stack([np.broadcast_to(c, outcome.shape) for c in columns.values()], axis=-1)
    lesson: Bools = np.isfinite(_change(own.logs, 1)) & (own.level > np.log(OFFSET + 2))
    # Errors in a wave's height matter more than in the lull, and noisy series teach less.
    weight = 0.15 * np.exp(0.5 * np.minimum(height, 1)) / np.sqrt(0.01 + own.noise)
    return Predictors(
        list(columns),
        np.nan_to_num(stacked, copy=False),
        outcome,
        np.nan_to_num(own.level - own.logs),
        np.where(lesson, weight, 0),
    )


def _change(values: Floats, weeks: int) -> Floats:
    return values - earlier(values, weeks)


def _follows(own: Filtered) -> Floats:
    """The slope of a region's three-week changes on those of all."""
    change = _change(own.level, 3)
    shared = np.nan_to_num(sum(earlier(own.shared, back) for back in range(3))) + 0 * change
    return np.clip(
        fading_mean(change * shared, 104, 0.1, 8) / fading_mean(shared**2, 104, 0.1, 8), 0.2, 1.5
    )


def _signal(name: str, signal: Filtered, own: Filtered) -> Columns:
    """How far it is ahead of the target: in growth, in all regions' growth, and in level."""
    gap = signal.level - own.level
    return {
        f"{name}_growth": signal.growth - own.growth + 0 * gap,
        f"{name}_shared": signal.shared - own.shared + 0 * gap,
        f"{name}_gap": bounded(gap - fading_mean(gap, 3), 0.5),
    }


def _year_end(dates: list[date], size: Floats) -> Columns:
    days = np.array([(day - _YEAR_END).days for day in dates]) + 7 * np.append(0, WEEKS)[:, None]
    apart = (days + 182.6) % 365.25 - 182.6
    bumps = {"year_end": 8, "midwinter": 25}  # SDs in days
    curves = {name: np.exp(-0.5 * (apart / sd) ** 2) for name, sd in bumps.items()}
    return {name: (curve[1:] - curve[0])[:, None] * size for name, curve in curves.items()}


def _past_seasons(own: Filtered, growth: Floats, lately: Floats, follows: Floats) -> Columns:
    """What followed this week in earlier years, and where it stands beside them."""
    years = np.arange(1, _MOST_YEARS + 1)
    lags = [
        round(WEEKS_A_YEAR * year)
        for year in years
        if WEEKS_A_YEAR * year < own.logs.shape[1] + WEEKS[-1]
    ]
    if not lags:
        return {}

    def past(values: Floats, ahead: int = 0) -> Floats:
        return np.array([earlier(values, lag - ahead) for lag in lags])

    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of empty weeks
        smooth = np.nanmean([earlier(own.logs, back) for back in (-1, 0, 0, 1)], axis=0)
        broad = np.nanmean([earlier(smooth, back) for back in range(-2, 3)], axis=0)
        then = past(broad)
        usual = np.nanmedian(then, axis=0)
        padded = np.pad(smooth, ((0, 0), (51, 0)), constant_values=np.nan)
        year = np.lib.stride_tricks.sliding_window_view(padded, 52, axis=1)
        highest = np.where(np.isfinite(year).sum(axis=2) >= 20, np.nanmax(year, axis=2), np.nan)
        peaks = past(highest, 26)
        peak = np.nanmedian(peaks, axis=0)
    seasons, waves = np.isfinite(then).sum(axis=0), np.isfinite(peaks).sum(axis=0)
    # A year counts by how recent it is, and by how like this one it was.
    like = np.nan_to_num(
        0.85 ** np.arange(len(lags))[:, None, None] / (1 + (then - own.level) ** 2)
    )

    def typical(values: Floats, doubt: float) -> Floats:
        return np.where(seasons > 0, weighted_mean(values, like, doubt), np.nan)

    holiday = own.logs - broad
    shapes = [typical(bounded(past(broad, week) - then, 1.5), 0.5) for week in WEEKS.tolist()]
    holidays = [
        typical(bounded(past(holiday, week) - past(holiday), 0.8), 1.5) for week in WEEKS.tolist()
    ]
    anomaly = bounded(own.level - usual, 1.5) * seasons / (seasons + 1)
    near = np.clip(own.level - peak + 1, 0, 2) * waves / (waves + 0.5)
    return {
        "season": np.array(shapes),
        "season_shared": np.array([own.mean(shape) * follows for shape in shapes]),
        "season_before": typical(bounded(past(_change(broad, 3)), 2) / 3, 0.5),
        "holiday": np.array(holidays),
        "holiday_shared": np.array([own.mean(week) for week in holidays])[:, None],
        "anomaly": anomaly,
        "anomaly_rising": np.maximum(anomaly, 0) * np.maximum(lately, 0),
        "near_peak": near,
        "near_peak_rising": near * np.maximum(growth, 0),
    }
