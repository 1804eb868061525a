"""The earlier seasons that a season's thresholds rest on, and why others are left out."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache

import numpy as np

from epigauge._arrays import Bools, Floats, Ints
from epigauge._indicators.season.calendar import Calendar
from epigauge._indicators.season.mem import Thresholds, thresholds
from epigauge._settings.season import SeasonSettings

FEWEST_SEASONS = 2
BY_CHOICE, INCOMPLETE, QUIET = "as asked", "too many weeks are missing", "it had no epidemic"

_COVERED = 2 / 3  # of the surveillance period, at least
_PAUSE = 8  # weeks without a report, between seasons
_HOLE = 2  # missing weeks beside the highest one, in which the true peak could lie
_NEARLY_OVER = 2  # weeks before the surveillance period ends


@dataclass(frozen=True)
class Timeline:
    """Where the weeks of one series fall in their seasons."""

    calendar: Calendar
    ends: tuple[date, ...]
    own_period: bool  # whether a series that pauses between seasons sets its own period

    @cached_property
    def season(self) -> Ints:
        return np.array([self.calendar.season_of(end) for end in self.ends])

    @cached_property
    def week(self) -> Ints:
        """Weeks since the first."""
        return np.array([round((end - self.ends[0]).days / 7) for end in self.ends])

    @cached_property
    def watched(self) -> Bools:
        return np.array([self.calendar.under_surveillance(end) for end in self.ends])

    @cached_property
    def periods(self) -> dict[int, tuple[int, int]]:
        """The first and last week of each season's surveillance period, counted as `week` is."""
        periods = {}
        for season in np.unique(self.season).tolist():
            ends = self.calendar.surveillance_weeks(season, self.ends[0])
            periods[season] = (
                (ends[0] - self.ends[0]).days // 7,
                (ends[-1] - self.ends[0]).days // 7,
            )
        return periods


timeline_of = lru_cache(maxsize=8)(Timeline)  # most regions have the same weeks


@dataclass(frozen=True)
class Past:
    used: dict[int, Ints]  # by season, the positions of the weeks that count
    left_out: dict[int, str]
    limits: Thresholds | None


def past_of(season: int, timeline: Timeline, values: Floats, settings: SeasonSettings) -> Past:
    """The thresholds of `season`, from `values` of earlier ones. NaN is a week not reported."""
    known = ~np.isnan(values) & (timeline.season < season)
    used, left_out = {}, {}
    for earlier in np.unique(timeline.season[known]).tolist():
        weeks = _weeks_that_count(earlier, timeline, known)
        if timeline.calendar.label(earlier) in settings.exclude:
            left_out[earlier] = BY_CHOICE
        elif not _is_whole(earlier, timeline, weeks, values):
            left_out[earlier] = INCOMPLETE
        else:
            used[earlier] = weeks
    if settings.exclude_quiet:
        left_out |= dict.fromkeys(_quiet({key: values[at] for key, at in used.items()}), QUIET)
    kept = [earlier for earlier in used if earlier not in left_out][-settings.past_seasons :]
    limits = None
    if len(kept) >= FEWEST_SEASONS:
        limits = thresholds([values[used[earlier]] for earlier in kept])
    if limits and np.isnan([limits.epidemic, limits.medium]).any():
        limits = None
    return Past({earlier: used[earlier] for earlier in kept}, left_out, limits)


def _weeks_that_count(season: int, timeline: Timeline, known: Bools) -> Ints:
    own = np.flatnonzero(known & (timeline.season == season))
    reported, first, last = timeline.week[known], timeline.week[own[0]], timeline.week[own[-1]]
    neighbours = (reported >= first - _PAUSE) & (reported <= last + _PAUSE)
    opens, closes = timeline.periods[season]
    pauses = neighbours.sum() == len(own) and last - first <= closes - opens + _HOLE
    return own if pauses and timeline.own_period else own[timeline.watched[own]]


def _is_whole(season: int, timeline: Timeline, weeks: Ints, values: Floats) -> bool:
    """Whether the season is over, most of it was reported, and the peak is among those weeks."""
    opens, closes = timeline.periods[season]
    if len(weeks) < _COVERED * (closes - opens + 1):
        return False
    if timeline.week[weeks[-1]] < closes - _NEARLY_OVER and np.isnan(values[weeks[-1] + 1 :]).all():
        return False
    missing = np.diff([opens - 1, *timeline.week[weeks], closes + 1]) - 1
    peak = int(values[weeks].argmax())
    return bool(missing[peak : peak + 2].max() <= _HOLE)


def _quiet(seasons: dict[int, Floats]) -> list[int]:
    """Seasons far under the others' peaks, that never reached the others' epidemic threshold."""
    quiet = []
    for season, values in seasons.items():
        others = [other for key, other in seasons.items() if key != season]
        low = others and values.max() < np.median([other.max() for other in others]) / 2
        if values.max() <= 0 or (low and values.max() <= thresholds(others).epidemic):
            quiet.append(season)
    return quiet
