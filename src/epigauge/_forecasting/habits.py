"""How a source reports: on which weekdays, how much on each, and how reliably."""

from dataclasses import dataclass

import numpy as np

from epigauge._arrays import Floats, Ints, window_sum
from epigauge._forecasting.observed import Observed

_PATTERN_WEEKS = 8
_MISHAP_WEEKS = 78  # whole weeks go wrong rarely, so it takes a long record to see how often
_LENT = 10  # counts lent to every weekday, so that a few cases make no pattern


@dataclass(frozen=True)
class Habits:
    """Arrays by weekday have entry k for calendar days k mod 7."""

    observed: Observed
    share: Floats  # by weekday: of a week's count
    covers: Floats  # by weekday: the days that its report holds; 0 if it has none
    days: int  # of the latest, which show these habits

    def week_end(self, days: Ints) -> float:
        """The end of the seven days that lie around what the reports of `days` hold."""
        covers = self.covers[days % 7]
        weights = covers + 1e-9
        return float((days - (covers - 1) / 2) @ weights / weights.sum()) + 3

    def mishaps(self, days: Ints) -> Floats:
        """Reported over expected in past periods like `days`: holidays, backlogs, corrections."""
        if self.observed.weekly:
            return np.ones(1)
        ends, expected = self._past_weeks(days) if len(days) == 7 else self._past_days(len(days))
        actual = np.maximum(window_sum(self.observed.reported, len(days))[ends], 0)
        actual, expected = actual[expected > 0], expected[expected > 0]
        if len(actual) < 3:
            return np.ones(1)
        misses = np.minimum((actual - expected) / (expected + 1), 5)
        if np.median(expected) > 10 * _LENT:  # a moved backlog makes every day before it look short
            misses = np.maximum(misses - np.median(misses), -1)
        # Some of the scatter is that of counting, which the draw of a day's share has already.
        by_chance = (1 - len(days) / 7) * np.mean(expected / (expected + 1) ** 2)
        beyond = np.sqrt(max(1 - by_chance / max(np.mean(misses**2), 1e-9), 0))
        return np.asarray(1 + beyond * misses)

    def _past_weeks(self, days: Ints) -> tuple[Ints, Floats]:
        ends = np.arange(days[-1], 12, -7)
        ends = ends[ends <= self.observed.last][:_MISHAP_WEEKS]
        held_over = days[-1] - round(self.week_end(days))
        return ends, window_sum(self.observed.values, 7)[ends - held_over]

    def _past_days(self, length: int) -> tuple[Ints, Floats]:
        days = np.arange(self.observed.last + 1)
        covers = self.covers[days % 7]
        around = np.minimum(days + 3 - (covers.astype(int) - 1).clip(0) // 2, days[-1])
        daily = self.share[days % 7] * window_sum(self.observed.values, 7)[around]
        ends = days[3:-3][3 - self.days :]
        ends = ends[window_sum(covers, length)[ends] > 0]
        return ends, window_sum(daily, length)[ends]


def habits_of(observed: Observed) -> Habits:
    """A weekly source's count is spread evenly, as cleaning does."""
    if observed.weekly:
        return Habits(observed, np.full(7, 1 / 7), np.ones(7), 0)
    days = np.flatnonzero(~np.isnan(observed.values))[-7 * _PATTERN_WEEKS :]
    lately = days[-21:]
    kept = 2 * np.bincount(lately % 7, observed.fresh[lately], 7) >= np.bincount(
        lately % 7, None, 7
    )
    weekdays = np.flatnonzero(kept | ~kept.any())
    covers = np.zeros(7)
    covers[weekdays] = np.diff(weekdays, prepend=weekdays[-1] - 7)
    # A source that has left off some weekdays is not judged by the time before.
    if len(weekdays) < 7:
        daily = np.flatnonzero(window_sum(observed.fresh[days].astype(float), 7) == 7)
        days = days[min(daily.max(initial=-1) + 1, len(days) - 14) :]

    level = _week_around(observed.values[days])
    weight = 0.7 ** ((observed.last - days) // 7) / np.maximum(level, _LENT)
    counts, due = observed.reported[days], np.maximum(covers[days % 7], 1) * observed.values[days]
    # A backlog that cleaning moved away is no habit of its weekday.
    counts = np.clip(np.where(counts > 8 * due + _LENT, due, counts), 0, 10 * level)
    lent = _LENT * weight.mean()
    share = np.bincount(days % 7, weight * counts, 7) + lent * covers
    share /= np.bincount(days % 7, weight * level, 7) + lent
    return Habits(observed, share / share.sum(), covers, len(days))


def bed_rhythm(observed: Observed) -> Floats:
    """By weekday, the log of beds in use over their trend: few are sent home on a Sunday."""
    days = np.flatnonzero(~np.isnan(observed.values))[-7 * _PATTERN_WEEKS - 6 :]
    logs = np.log(observed.values[days] + 3 * _LENT)
    return np.bincount(days[3:-3] % 7, (logs - _week_around(logs))[3:-3], 7) / _PATTERN_WEEKS


def _week_around(values: Floats) -> Floats:
    """The mean of the seven days around each, or of the nearest seven."""
    return np.pad(np.convolve(values, np.full(7, 1 / 7), "valid"), 3, "edge")
