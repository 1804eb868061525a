"""The level and growth behind noisy counts, and how growth goes on from there.

Growth is the weekly change in the log. The constants are round figures, the same for every region
and disease, chosen in backtests; docs/methods/forecasts.md says on which data.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from epigauge._arrays import Floats
from epigauge._forecasting.features.history import OFFSET, WEEKS, bounded
from epigauge._forecasting.features.local_trend import updated
from epigauge._forecasting.features.sample import Situations

_WANDER = 0.35  # the SD of a week's change in growth, against the noise below
# Noise on the log scale is this over the root of the count. Cases come in clusters.
_COUNTING_NOISE, _BED_NOISE = 4.0, 1.8
_RAGGED_NOISE = 0.2  # and this times the day-to-day jumps in growth
_LUMPY_NOISE = 0.09  # and a variance of this where reports come once a week
_OUTLIER = 3  # SDs, beyond which a week counts for less

_TURN, _BED_TURN = 1.5, 0.55  # how far a turn within the last week goes on
_RAGGED = 0.2  # day-to-day jumps of this size halve the trust in it
_SLOWING, _BED_SLOWING = 0.38, 0.25  # how far a slowing goes on; a quickening does not
_APART = 0.75  # of last week's distance from the other regions' growth, which lasts
_FASTEST = 0.9
_LUMPY = 0.3  # growth seen in weekly batches is smaller by about this share

# The share of a rise or a fall that is kept each week, and how that changes with the height.
_RISE_KEPT, _BED_RISE_KEPT, _RISE_BY_HEIGHT = 1.0, 0.94, -0.025
_FALL_KEPT, _FALL_BY_HEIGHT, _BED_FALL_BY_HEIGHT = 0.86, -0.09, -0.13
# Immunity and caution slow a high wave, and lapse in a lull. Beds follow more slowly.
_BRAKE, _LAPSE, _OF_BEDS = 0.03, 0.017, 0.1
_AHEAD, _AHEAD_WEEKS = 0.02, 2  # a region whose wave is higher than the others' turns sooner
_STEEP = 0.4  # a rise that never was this fast is braked less: slow waves turn slowly
_DRIFT = -0.01  # rises are shorter than falls, so the median week is a fall
_SEASON = 0.04  # of the growth that other years had


@dataclass(frozen=True)
class Trend:
    """For each row of a sample."""

    level: Floats
    growth: Floats  # the best guess for now
    past: Floats  # [row, week]: growth as each past week saw it, oldest first
    clarity: Floats  # from 0 to 1: how well the counts show their growth


@lru_cache(maxsize=5)  # several members ask for the same few
def trend_of(seen: Situations) -> Trend:
    level, past, variance = _filter(seen)
    growth, shared = past[:, -1], seen.shared
    clarity = 1 / (1 + variance / _WANDER**2)
    slowing = np.minimum(bounded(growth - past[:, -2], 0.4), 0) * clarity
    turn = seen.turn / (1 + (seen.ragged / _RAGGED) ** 2) / (1 + 1.5 * seen.lumpy)
    # A region borrows from the others when its own growth is unclear and theirs agree.
    borrowed = shared.others * variance / (variance + shared.disagreement**2 + 0.01)
    apart = bounded(past[:, -2] - (shared.growth - shared.bend), 0.5) * clarity
    growth = growth + borrowed * (shared.growth + shared.turn + _APART * apart - growth)
    of_turn, of_slowing = (_BED_TURN, _BED_SLOWING) if seen.beds else (_TURN, _SLOWING)
    growth = (growth + of_turn * turn + of_slowing * slowing) / (1 + _LUMPY * seen.lumpy)
    return Trend(level, bounded(growth, _FASTEST), bounded(past, 1), clarity)


def growth_ahead(
    seen: Situations, trend: Trend, pull: Floats | float = 0.0, towards: Floats | None = None
) -> Floats:
    """[row, week ahead]. Each week, growth also moves the share `pull` of the way `towards`."""
    level, growth, weeks = trend.level, trend.growth, []
    shared = seen.shared
    pace = np.clip(trend.past.max(axis=1) / _STEEP, 0.15, 1)
    further = shared.others * np.clip(level - seen.usual - shared.height, -2, 2)
    for week in range(len(WEEKS)):
        height = np.clip(level - seen.usual, -2, 2.5)
        rise = (_BED_RISE_KEPT if seen.beds else _RISE_KEPT) + _RISE_BY_HEIGHT * height
        fall = _FALL_KEPT + (_BED_FALL_BY_HEIGHT if seen.beds else _FALL_BY_HEIGHT) * height
        kept = np.where(growth > 0, rise, fall)
        brake = np.where(height > 0, _BRAKE * (0.8 + height), _LAPSE) * height
        brake *= np.where((height > 0) & (growth > 0), pace, 1) * (_OF_BEDS if seen.beds else 1)
        if week < _AHEAD_WEEKS and not seen.beds:
            brake += _AHEAD * further
        growth = np.minimum(kept, 1) * growth - brake + _DRIFT
        growth += _SEASON * shared.season[:, week]
        if towards is not None:
            growth += pull * (towards[:, week] - growth)
        # It is the count that grows, not the offset.
        weeks.append(growth * np.maximum(1 - OFFSET * np.exp(-level), 0))
        level = level + weeks[-1]
    return np.column_stack(weeks)


def changes(seen: Situations, trend: Trend, growth: Floats) -> Floats:
    """[row, week ahead]: from the last report's log to that of each week."""
    noise = np.nan_to_num(trend.level - seen.logs[:, -1])
    return np.asarray(noise[:, None] + growth.cumsum(axis=1))


def _filter(seen: Situations) -> tuple[Floats, Floats, Floats]:
    """A Kalman filter of level and growth over the weeks: level, growths, variance of growth."""
    rows, known = len(seen.logs), ~np.isnan(seen.logs)
    level = np.nan_to_num(seen.logs[np.arange(rows), known.argmax(axis=1)])
    growth, past = np.zeros(rows), []
    of_level, of_both, of_growth = np.ones(rows), np.zeros(rows), np.full(rows, 0.1)
    counting = (_BED_NOISE if seen.beds else _COUNTING_NOISE) ** 2
    reporting = (_RAGGED_NOISE * seen.ragged) ** 2 + _LUMPY_NOISE * seen.lumpy
    for logs, there in zip(seen.logs.T[1:], known.T[1:], strict=True):
        level, of_growth = level + growth, of_growth + _WANDER**2
        of_level, of_both = of_level + 2 * of_both + of_growth, of_both + of_growth
        noise = counting * np.exp(-np.fmax(logs, level)) + reporting
        belief = level, growth, of_level, of_both, of_growth
        level, growth, of_level, of_both, of_growth = updated(belief, logs, there, noise, _OUTLIER)
        past.append(growth)
    return level, np.column_stack(past), of_growth
