"""All regions' weekly values as one array, and the level and growth behind their noise.

Arrays are [region, week], and each week's entries rest on the weeks up to it alone.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from epigauge._arrays import Bools, Floats, fading_mean, lagged
from epigauge._forecasting.features.history import OFFSET, bounded
from epigauge._forecasting.features.local_trend import updated

_KEPT = 0.8  # of a region's own growth, beside the shared one, over a week
_WANDER = 0.025  # the variance of a week's change in it; four times that for a lone region
_OUTLIER = 2.5  # SDs, beyond which a week counts for less
_LOST = 2.0  # the variance of the level at which a series starts afresh


@dataclass(frozen=True)
class Panel:
    target: str
    series: dict[str, Floats]  # the target and what may lead it; NaN where nothing was reported
    pooled: Bools  # by region: it teaches the others
    dates: list[date]


@dataclass(frozen=True)
class Filtered:
    logs: Floats
    level: Floats
    growth: Floats  # the region's own and the shared together
    shared: Floats  # by week: the growth of the regions together
    others: Floats  # by week: the share of that which does not come from one region itself
    noise: Floats  # the variance of a week's log
    weight: Floats  # in a mean over regions

    def mean(self, values: Floats) -> Floats:
        return weighted_mean(values, self.weight)


def earlier(values: Floats, weeks: int) -> Floats:
    return lagged(values.T, weeks).T


def weighted_mean(values: Floats, weight: Floats, doubt: float = 0.5) -> Floats:
    """Of the known values along the first axis, shrunk by a zero of weight `doubt`."""
    total = (np.nan_to_num(values) * weight).sum(axis=0)
    return np.asarray(total / ((np.isfinite(values) * weight).sum(axis=0) + doubt))


def filtered(values: Floats, pooled: Bools) -> Filtered:
    """A robust Kalman filter of each region's level, and of its growth beside the others'."""
    logs, counting = np.log(values + OFFSET), 1 / (values + OFFSET)
    change = logs - earlier(logs, 1)
    seen = np.isfinite(change) & pooled[:, None]
    weight = seen / (1 + 50 * np.nan_to_num(counting))
    others = 1 - 1 / np.maximum(seen.sum(axis=0), 1)
    shared = weighted_mean(bounded(change, 0.6), weight) * others
    # Each region's noise is learnt from how its own growth bends.
    bend = change - shared - earlier(change - shared, 1)
    rough = fading_mean(np.minimum(np.abs(bend) / 2 / np.sqrt(counting + 0.01), 4), 26, 1, 3)
    noise = np.nan_to_num(rough**2 * (counting + 0.01), nan=1)

    levels, growths = np.zeros((2, *logs.shape))
    level, growth = np.full(len(logs), np.nan), np.zeros(len(logs))
    of_level, of_both, of_growth = np.zeros((3, len(logs)))
    for week, now in enumerate(logs.T):
        new = np.isnan(level) | (of_level > _LOST)
        level = np.where(new, now, level + shared[week] + growth)
        growth = np.where(new, 0, _KEPT * growth)
        of_level, of_both, of_growth = (
            np.where(new, noise[:, week], of_level + 2 * of_both + of_growth + 0.002),
            np.where(new, 0, _KEPT * (of_both + of_growth)),
            np.where(new, 0.02, _KEPT**2 * of_growth + _WANDER * (4 - 3 * others[week])),
        )
        belief, known = (level, growth, of_level, of_both, of_growth), np.isfinite(now) & ~new
        level, growth, of_level, of_both, of_growth = updated(
            belief, now, known, noise[:, week], _OUTLIER
        )
        levels[:, week], growths[:, week] = level, growth
    levels[np.isnan(logs)] = np.nan
    return Filtered(logs, levels, bounded(growths + shared), shared, others, noise, weight)
