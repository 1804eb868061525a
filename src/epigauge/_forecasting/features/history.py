"""One region's series as the features that a forecast reads, each from the days up to its own."""

from dataclasses import dataclass

import numpy as np

from epigauge._arrays import Bools, Floats, Ints, fading_mean, lagged, trailing, window_sum
from epigauge._forecasting.observed import Observed

OFFSET = 3.0  # added to a count before its log is taken, so that zeros have one
WEEKS = np.arange(1, 6)  # ahead of the last report, which may be days before the origin
STALE = 10  # days after which a report says nothing of the present trend
_SMOOTH = 0.09  # the scatter at which batches are half trusted


@dataclass(frozen=True)
class History:
    """Arrays run over the dataset's calendar."""

    logs: Floats  # of the last seven days' count, or of the day's beds; NaN if there is none
    report: Ints  # the latest day with a report
    sound: Bools  # not inside a long gap, and not before the first case
    growth: Floats  # of `logs` over a week
    turn: Floats  # how far growth in the last few days departs from the whole week's
    ragged: Floats  # how much growth has jumped from day to day in the last week
    lumpy: Floats  # of two weeks' reports: 0 if even, about 1 if in erratic weekly batches
    scatter: Floats  # how much `logs` have strayed from a smooth curve lately
    usual: Floats  # the log of the mean level over the last several months

    @property
    def current(self) -> Bools:
        """Whether the latest report is recent enough to speak for the day."""
        return (np.arange(len(self.report)) - self.report <= STALE) & self.sound[self.report]


def history_of(observed: Observed, days: int, beds: bool) -> History:
    def padded(values: np.ndarray, fill: float) -> np.ndarray:
        return np.concatenate([values, np.full(days - len(values), fill, values.dtype)])

    daily, calendar = padded(observed.values, np.nan), np.arange(days)
    level = daily if beds else trailing(daily, 7).sum(axis=1)
    logs = np.log(level + OFFSET)
    growth = change(logs, 7)
    turn, ragged = _within_week(np.nan_to_num(daily), growth, beds)
    # The days of the first two weeks have no week before them.
    by_day = ~np.isnan(growth) & (not observed.weekly)
    covered = np.flatnonzero(observed.covered)
    gap = np.diff(covered, prepend=covered[0])[
        np.searchsorted(covered, calendar[: covered[-1] + 1])
    ]
    # The third difference of pure noise is about 3.5 times its SD.
    roughness = np.minimum(np.abs(change(change(growth, 7), 7)), 2) / 3.5
    scatter = fading_mean(roughness, 21, 0.1, 1)
    # Batches that have drawn a smooth curve have earned some trust.
    lumpy = _lumpiness(padded(observed.reported, 0)) * 1.3 / (1 + (_SMOOTH / scatter) ** 2)
    return History(
        logs=logs,
        report=np.maximum.accumulate(np.where(padded(observed.fresh, False), calendar, 0)),
        sound=padded(gap <= 14, False) & ~np.isnan(logs) & (np.nancumsum(daily) > 0),
        growth=np.nan_to_num(growth),
        turn=turn * by_day,
        ragged=ragged * by_day,
        lumpy=np.zeros(days) if beds else lumpy,
        scatter=scatter,
        usual=np.log(fading_mean(level, 120, 0, 1) + OFFSET),
    )


def change(values: Floats, days: int) -> Floats:
    return values - lagged(values, days)


def bounded(values: Floats, limit: float = 0.7) -> Floats:
    """Unchanged when small, and never past `limit`. A growth of 0.7 doubles in a week."""
    return limit * np.tanh(values / limit)


def _lumpiness(reported: Floats) -> Floats:
    """From the chance that two cases were reported on the same day. Batches hold what they like."""
    counts = np.fmax(reported, 0)
    pairs, total = window_sum(counts * (counts - 1), 14), window_sum(counts, 14)
    return 2 * np.clip(pairs / (total + 1) ** 2 - 1 / 14, 0, 1)


def _within_week(daily: Floats, growth: Floats, beds: bool) -> tuple[Floats, Floats]:
    """`turn` and `ragged`, from each of the last seven days against its weekday a week before."""
    before = lagged(daily, 7, 0)
    # [day of the seven, calendar day]
    growths = trailing(np.log((daily + 1) / (before + 1)), 7, 0).T.copy()
    weights = trailing(np.sqrt(np.sqrt((daily + 1) * (before + 1))), 7, 1).T.copy()
    weights /= weights.sum(axis=0)
    jumps = np.minimum(np.abs(growths[1:] - growths[:-1]), 1)
    ragged = (jumps * (weights[1:] + weights[:-1])).sum(axis=0) / 2

    # Two views of the turn: a slope that no single odd day can tilt, and the last days' totals.
    apart = growths - np.sort(growths, axis=0)[3]
    limit = 2 * np.sort(np.abs(apart), axis=0)[3] + 0.03
    days = np.arange(7)[:, None] - np.arange(7) @ weights
    tilt = weights * days
    slope = (tilt * np.minimum(np.maximum(apart, -limit), limit)).sum(0) / (tilt * days).sum(0)
    week = np.maximum(window_sum(daily, 7), 0)
    # A last day that breaks with the two before it is more often misdated than a turn.
    in_line = 1 / (1 + ((growths[-1] - (growths[-2] + growths[-3]) / 2) / 0.2) ** 2)
    # The growth of beds is that of the last day already, so it is the earlier days that depart.
    totals = (
        -_lately(daily, 5, growth)
        if beds
        else 0.8 * _lately(daily, 1, growth) * in_line + 0.45 * _lately(daily, 5, growth)
    )
    return (3 * slope * week / (week + 100) + np.nan_to_num(totals)) / 2, ragged


def _lately(daily: Floats, days: int, growth: Floats) -> Floats:
    """The last `days` against the same weekdays a week before, less the week's `growth`."""
    now = np.maximum(window_sum(daily, days), 0)
    before, offset = lagged(now, 7), OFFSET * days / 7
    fewer = np.minimum(now, before)
    departure = np.clip(np.log((now + offset) / (before + offset)) - growth, -0.5, 0.5)
    return np.asarray(departure * fewer / (fewer + 30))
