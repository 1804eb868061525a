"""Where a season stood on one evening: each week's intensity, and the epidemic's waves."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from epigauge._arrays import Floats, Ints
from epigauge._indicators.season.calendar import Calendar
from epigauge._indicators.season.past import Past, Timeline, past_of, timeline_of
from epigauge._indicators.season.phases import Wave, phase, waves
from epigauge._indicators.season.weeks import Weeks
from epigauge._settings.season import SeasonSettings

_YOUNG = 28  # days for which a week may still grow
_RECORD, _FEWEST = 26, 4  # earlier weeks whose growth shows what a young one may do
_MATERIAL = 1.1  # less growth than this does not make a week incomplete


@dataclass(frozen=True)
class Standing:
    """The weeks of one season up to a last one. `expected` and `most` allow for late reports."""

    at: Ints  # their positions in the series
    values: Floats
    expected: Floats
    most: Floats  # infinite where the publisher flags the week, and nothing says by how much
    past: Past

    @cached_property
    def waves(self) -> list[Wave]:
        return waves(self.expected, self.most, self.past.limits) if self.past.limits else []

    @property
    def phase(self) -> str | None:
        return phase(self.waves) if self.past.limits else None

    @property
    def incomplete(self) -> bool:
        return bool(self.most[-1] > self.values[-1])

    @property
    def intensity(self) -> str | None:
        """Of the last week. One that is incomplete by an unknown amount cannot show a fall."""
        if not (limits := self.past.limits):
            return None
        found = limits.intensity(self.expected[-1])
        settled = self.expected[np.isfinite(self.most)]
        if np.isinf(self.most[-1]) and len(settled) and settled[-1] > self.expected[-1]:
            return found if found == limits.intensity(settled[-1]) else None
        return found


@dataclass(frozen=True)
class Seasons:
    """One region's series, ready to be judged on any evening."""

    weeks: Weeks
    calendar: Calendar
    settings: SeasonSettings
    _pasts: dict[tuple[int, bytes, bool], Past] = field(default_factory=dict)

    @cached_property
    def timeline(self) -> Timeline:
        return timeline_of(self.calendar, tuple(self.weeks.dates), self.settings.first_week is None)

    def past(self, season: int, values: Floats) -> Past:
        earlier = self.timeline.season < season
        key = season, values[earlier].tobytes(), bool(np.isnan(values[~earlier]).all())
        if key not in self._pasts:
            self._pasts[key] = past_of(season, self.timeline, values, self.settings)
        return self._pasts[key]

    def standing(self, week: int, evening: int, flagged_from: date | None = None) -> Standing:
        """The season of the week at position `week`, up to that week, as `evening` knew it."""
        values, season = self.weeks.on(evening), self.timeline.season
        at = np.flatnonzero((season == season[week]) & ~np.isnan(values))
        at = at[at <= week]
        expected, most = values[at], values[at]
        for place in np.flatnonzero(evening - self.weeks.ends[at] <= _YOUNG).tolist():
            growth = self._growth(int(at[place]), evening, values)
            if growth and growth[1] >= _MATERIAL:
                expected[place] *= max(growth[0], 1)
                most[place] = (most[place] or values[at[max(place - 1, 0)]]) * growth[1]
        if flagged_from:
            flagged = np.array([self.weeks.dates[place] >= flagged_from for place in at])
            most[flagged & (most == values[at])] = np.inf
        return Standing(at, values[at], expected, most, self.past(int(season[week]), values))

    def _growth(self, week: int, evening: int, values: Floats) -> tuple[float, float] | None:
        """The median and the 90% quantile of the factor by which weeks of this age have grown."""
        ends = self.weeks.ends
        earlier = np.arange(max(week - _RECORD - 1, 0), max(week - 1, 0))
        if len(self.weeks.evenings) == 1 or not len(earlier):
            return None
        rows = self.weeks.rows(ends[earlier] + evening - ends[week])
        then = np.where(rows >= 0, self.weeks.table[rows, earlier], np.nan)
        factors = values[earlier][then > 0] / then[then > 0]
        if len(factors) < _FEWEST:
            return None
        median, high = np.quantile(factors, [0.5, 0.9])
        return float(median), float(high)
