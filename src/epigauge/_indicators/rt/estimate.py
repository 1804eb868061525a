"""The reproduction number from counts: Cori's method, and one that allows for real reporting.

Both take rows of trailing days, a row an evening, so that no estimate sees a later day.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammainc, gammaincinv

from epigauge._arrays import Bools, Floats, first_reason, ratio, trailing
from epigauge._indicators.rt.reporting_noise import dispersion, weekday_shares
from epigauge._settings.disease import Disease

LEAST_COUNT = 12  # in a window; Cori et al. 2013 advise as many, for a CV of 0.3
_PRIOR_SHAPE, _PRIOR_RATE = 1.0, 0.2  # EpiEstim's: a mean and an SD of 5
_NOISE_DAYS = 63


@dataclass(frozen=True)
class Posterior:
    """A gamma distribution for each evening; NaN where `reason` says why."""

    shape: Floats
    rate: Floats
    counted: Floats  # in the window
    reason: np.ndarray

    def quantile(self, level: float) -> Floats:
        return np.asarray(gammaincinv(self.shape, level) / self.rate)

    def widened(self, log_sd: Floats) -> "Posterior":
        """With the same mean, and the error of a nowcast added."""
        shape = 1 / (1 / self.shape + log_sd**2)
        return replace(self, shape=shape, rate=self.rate * shape / self.shape)


def spread_evenly(rows: Floats) -> Bools:
    """The evenings whose last two weeks rest on a few reports, so that days show no scatter."""
    recent = rows[:, -14:]
    repeats = (np.diff(recent, axis=1) == 0) & (recent[:, 1:] % 1 != 0)
    whole_weeks = (np.diff(recent, axis=1) != 0).sum(axis=1) <= 3
    return np.asarray((repeats.sum(axis=1) >= 6) | whole_weeks | ((recent > 0).sum(axis=1) <= 4))


def serial_interval(disease: Disease) -> Floats:
    """The chance of 0, 1, 2, ... days: a gamma shifted by a day, as in Cori et al. 2013."""
    if disease.serial_interval_pmf:
        return np.array(disease.serial_interval_pmf)
    mean, sd = disease.serial_interval
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    # Spreading each moment over its two nearest days is a second difference of the CDF's integral.
    days = np.maximum(np.arange(-2, 366), 0)
    below = days * gammainc(shape, days / scale) - (mean - 1) * gammainc(shape + 1, days / scale)
    chances = np.maximum(np.diff(below, 2), 0)
    return np.asarray(chances[: np.searchsorted(chances.cumsum(), 1 - 1e-10) + 1])


def days_needed(interval: Floats, window: int) -> int:
    """The length of the rows that the methods take, in whole weeks."""
    return 7 * -(-max(len(interval) + window, _NOISE_DAYS) // 7)


def cori(cases: Floats, imported: Floats, interval: Floats, window: int) -> Posterior:
    """As in EpiEstim, nobody was infected before the first day, and that day has no estimate."""
    elapsed = np.cumsum(np.logical_or.accumulate(np.isfinite(cases).any(axis=1)))
    before_start = np.arange(cases.shape[1])[::-1] >= elapsed[:, None]
    missing = np.isnan(cases) & ~before_start
    local = np.maximum(cases - imported, 0)[:, -window:].sum(axis=1)
    mean_interval = interval @ np.arange(len(interval))
    reason = first_reason(
        {
            "too soon after the first day": elapsed <= max(window, mean_interval),
            "days are missing": np.isnan(local)
            | (_infectiousness(missing.astype(float), interval, window).max(axis=1) > 0.01),
        }
    )
    pressure = _infectiousness(np.nan_to_num(cases), interval, window).sum(axis=1)
    shape = np.where(reason == "", _PRIOR_SHAPE + local, np.nan)
    return Posterior(shape, _PRIOR_RATE + pressure, local, reason)


def robust(
    cases: Floats, imported: Floats, interval: Floats, window: int, weekly: Bools
) -> Posterior:
    """Cori's ratio without weekday effects or a prior, as wide as the counts' own noise asks."""
    shares = weekday_shares(cases)
    even = cases / shares
    known = np.isfinite(cases)
    filled, gaps = even.copy(), ~known.all(axis=1)
    filled[gaps] = np.where(known[gaps], even[gaps], _nearby_mean(even[gaps]))
    covered = _infectiousness(np.isfinite(filled).astype(float), interval, window) / interval.sum()
    begun = known.copy()
    begun[gaps] = np.logical_or.accumulate(known[gaps], axis=1)
    watched = _infectiousness(begun.astype(float), interval, window) / interval.sum()
    pressure = ratio(
        _infectiousness(np.where(np.isnan(filled), 0, filled), interval, window), covered
    )
    usable = known[:, -window:] & (np.minimum(covered, watched) >= 0.9)
    local = np.where(usable, np.maximum(cases - imported, 0)[:, -window:], 0).sum(axis=1)
    expected = np.where(usable, pressure * shares[:, -window:], 0).sum(axis=1)
    reason = first_reason(
        {
            "too soon after the first day": known.any(axis=1)
            & ((watched >= 0.9).mean(axis=1) <= 0.5),
            "days are missing": usable.mean(axis=1) <= 0.5,
            f"fewer than {LEAST_COUNT} in the window": np.maximum(local, expected) < LEAST_COUNT,
            "too few earlier cases to have caused these": expected < LEAST_COUNT / 4,
        }
    )
    inflation = dispersion(cases[:, -_NOISE_DAYS:], weekly)
    shape = np.where(reason == "", local / inflation + 0.5, np.nan)
    return Posterior(shape, np.where(reason == "", expected / inflation, np.nan), local, reason)


def _infectiousness(cases: Floats, interval: Floats, window: int) -> Floats:
    """Λ on each of the window's days."""
    weights = trailing(np.append(interval, np.zeros(window - 1)), window, 0)[::-1]
    return np.asarray(cases[:, -len(weights) :] @ np.ascontiguousarray(weights))


def _nearby_mean(rows: Floats) -> Floats:
    """Of the known days within three days."""
    length, parts = rows.shape[1], (np.nan_to_num(rows), ~np.isnan(rows) * 1.0)
    padded = np.pad(parts, ((0, 0), (0, 0), (3, 3)))
    total, count = np.sum([padded[..., at : at + length] for at in range(7)], axis=0)
    return ratio(total, count)
