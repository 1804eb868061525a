"""What the regions are doing together, and what they did at this time in earlier years."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epigauge._arrays import Floats, fading_mean, lagged, ratio
from epigauge._forecasting.features.history import OFFSET, History, bounded

_YEAR = 365.25
_ARRIVAL = 56  # days. The first growth of a new disease, or of its reporting, is no season
_SEASON_SHIFTS = range(-21, 22, 7)  # days by which a season may come early or late


@dataclass(frozen=True)
class Together:
    """Arrays run over the dataset's calendar."""

    growth: Floats
    turn: Floats
    bend: Floats  # the change in `growth` over a week
    disagreement: Floats  # how far regions' growth has lately been from `growth`
    others: Floats  # the share of all this that does not come from one region itself
    height: Floats  # of their waves, in the log over the usual level
    season: Floats  # [day, week ahead]: the growth that followed this date in earlier years


def together(histories: Sequence[History], weeks: int) -> Together:
    """Large, steady series count most."""

    def latest(name: str) -> Floats:
        return np.nan_to_num([getattr(history, name)[history.report] for history in histories])

    def mean(values: Floats) -> Floats:
        return np.asarray((weights * values).sum(axis=0) / (weights.sum(axis=0) + 1))

    current = np.array([history.current for history in histories])
    counts = np.maximum(np.exp(latest("logs")) - OFFSET, 0)
    weights = current * counts / (counts + 50) / (3.5 * latest("scatter") + 0.15)
    growths = bounded(latest("growth"))
    growth = mean(growths)
    apart = growths - growth
    # Over two weeks, so that noise, which reverses, is not taken for a region's own course.
    lasting = np.abs(apart + lagged(apart.T, 7, 0).T) / 2
    settled = current & (current.cumsum(axis=1) > _ARRIVAL)
    plain = ratio((settled * growths).sum(axis=0), settled.sum(axis=0))
    heights = np.clip(latest("logs") - latest("usual"), -2, 2.5)
    return Together(
        growth=growth,
        turn=mean(latest("turn")),
        bend=growth - lagged(growth, 7, 0),
        disagreement=fading_mean(mean(lasting), 60, 0.1, 1),
        others=1 - 1 / np.maximum(current.sum(axis=0), 1),
        height=(current * heights).sum(axis=0) / np.maximum(current.sum(axis=0), 1),
        season=_season(plain, weeks),
    )


def _season(growth: Floats, weeks: int) -> Floats:
    """Shrunk towards none, the more so the fewer years there are."""
    total, count = np.zeros((2, len(growth), weeks))
    for year in range(1, int(len(growth) / _YEAR) + 2):
        for shift in _SEASON_SHIFTS:
            for week in range(weeks):
                then = lagged(growth, round(year * _YEAR) + shift - 7 * (week + 1))
                total[:, week] += np.nan_to_num(then)
                count[:, week] += ~np.isnan(then)
    return np.asarray(total / (count + 3))
