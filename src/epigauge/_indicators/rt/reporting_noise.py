"""How counts swing with the weekday and scatter beyond chance, from each evening's last weeks."""

import numpy as np

from epigauge._arrays import Bools, Floats, known_mean, ratio

_WEEKDAY_WEEKS = 6
_STEADYING_COUNT = 20  # draws the weekdays' shares towards even while counts are low
_SCATTER_DAYS = 35
_USUAL_WEEKLY_SCATTER = 0.07  # SD of a week's logarithm, until the data show their own


def weekday_shares(rows: Floats) -> Floats:
    """Each day's count relative to an average day. The rows hold whole weeks."""
    recent = rows[:, -7 * _WEEKDAY_WEEKS :].T.copy()  # by day first, which sums faster
    level = np.full(recent.shape, np.nan)
    level[3:-3] = sum(recent[day : day - 6 or None] for day in range(7)) / 7
    seen, usual = (
        np.where(np.isfinite(level), days, 0).reshape(-1, 7, len(rows)).sum(axis=0).T
        for days in (recent, level)
    )
    shares = np.maximum((seen + _STEADYING_COUNT) / (usual + _STEADYING_COUNT), 0.05)
    return np.tile(shares / shares.mean(axis=1, keepdims=True), rows.shape[1] // 7)


def dispersion(rows: Floats, weekly: Bools) -> Floats:
    """How many times the variance of the latest counts exceeds that of a Poisson count."""
    found = _between_days(rows[:, -_SCATTER_DAYS:])
    if weekly.any():
        found[weekly] = _between_weeks(rows[weekly])
    return found


def _between_days(rows: Floats) -> Floats:
    """Two days beside the same two a week before form a 2×2 table. Neither growth nor the weekday
    moves its Pearson statistic, whose mean is 1 under Poisson noise.
    """
    rows = np.asfortranarray(rows)
    a, b, c, d = rows[:, 8:], rows[:, 7:-1], rows[:, 1:-7], rows[:, :-8]
    total = a + b + c + d
    pearson = ratio(total * (a * d - b * c) ** 2, (a + b) * (c + d) * (a + c) * (b + d))
    tables = np.isfinite(pearson).sum(axis=1)
    excess = np.nan_to_num(ratio(np.nansum(pearson, axis=1), tables) - 1)
    # Reporting noise grows faster than the count does.
    then = ratio(np.where(np.isfinite(pearson), total / 4, 0).sum(axis=1), tables)
    now = known_mean(rows[:, -7:])
    excess = np.maximum(excess, 0) * np.fmax(ratio(now, then), 1)
    return np.asarray(1 + excess * _small_sample(tables / 2))


def _between_weeks(rows: Floats) -> Floats:
    """From the bends in weekly growth. Some of those are real, so this errs on the wide side."""
    weeks = rows.reshape(len(rows), -1, 7).sum(axis=2) + 0.5
    bends = np.diff(np.log(np.maximum(weeks, 0.5)), 2) ** 2
    by_chance = 1 / weeks[:, 2:] + 4 / weeks[:, 1:-1] + 1 / weeks[:, :-2]
    count = np.isfinite(bends).sum(axis=1)
    scatter = (np.nansum(bends - by_chance, axis=1) / 6 + _USUAL_WEEKLY_SCATTER**2) / (count + 1)
    excess = np.maximum(scatter, 0) * np.nan_to_num(weeks[:, -1])
    return np.asarray(1 + excess * _small_sample(count + 1.0))


def _small_sample(freedom: Floats) -> Floats:
    """About (t / z)² at 97.5%: a variance from few observations may be too low."""
    return (1 + 1.25 / np.maximum(freedom - 1, 1)) ** 2
