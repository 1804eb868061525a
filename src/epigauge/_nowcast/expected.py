"""The reports still to come for each recent date, and how far off that has been before."""

from dataclasses import dataclass

import numpy as np

from epigauge._arrays import Bools, Floats, discounted, known_mean, lagged, ratio
from epigauge._nowcast.triangle import FEW

_TREND_SD = 0.1  # of a date's final count around what the dates before it suggest
_DELAY_SD = 0.5  # of the log odds that a report has come, on one date
_PRIOR_SD, _PRIOR_WEIGHT = 0.3, 2.0  # of the reports to come; and the weeks of errors it is worth
_CHECKED_AFTER = 14  # days
_LEARNING = 7  # days
_ERROR_HALF_LIFE = 28.0  # days
_UNCHECKED = 0.1  # relative SD that no past error shows, as the longest delays are not yet seen
_CORRECTED = 0.05  # of a count: the scale of revisions where none are expected on balance
_DEGREES = 5


@dataclass(frozen=True)
class Expected:
    """[evening, age], in the triangle's scale."""

    known: Floats  # NaN where a date is missing
    share: Floats  # of the final count that is known
    level: Floats  # the final count that the trend and the reports suggest together

    @property
    def final(self) -> Floats:
        return np.nan_to_num(self.known) + (1 - self.share) * self.level

    def __getitem__(self, part: int | tuple[slice, slice]) -> "Expected":
        return Expected(self.known[part], self.share[part], self.level[part])


def expected(known: Floats, share: Floats, step: int) -> Expected:
    """A chain ladder, drawn towards the trend as far as few reports have come (Benktander)."""
    usual = np.nan_to_num(known_mean(np.abs(known[:, : 35 // step + 2])))[:, None]
    begun = np.logical_or.accumulate(np.isfinite(known[:, ::-1]), axis=1)[:, ::-1]
    begun &= np.logical_or.accumulate(np.isfinite(known), axis=1)  # and not past the last listed
    known = np.where(np.isnan(known) & begun & (usual * share < FEW), 0, known)
    share = np.where(np.isnan(known), 0, share)
    counted = np.maximum(np.nan_to_num(known), 0)
    level = np.where(share > 0.02, ratio(counted, share), np.nan)
    for age in range(min(21 // step, known.shape[1] - 36 // step), -1, -1):
        trend, support = _trend(level[:, age + 1 :], step)
        own = share[:, age].clip(0, 1)
        noise = ratio(1.0, own * trend) * (1 - own) + (_DELAY_SD * (1 - own)) ** 2
        prior = _TREND_SD**2 + 1 / (support + 1) + 1 / (trend + 1)
        weight = np.where(np.isnan(level[:, age]), 0, np.nan_to_num(prior / (prior + noise), nan=1))
        blend = weight * np.nan_to_num(level[:, age]) + (1 - weight) * trend
        level[:, age] = np.where(np.isnan(trend), level[:, age], blend)
    return Expected(known, share, np.nan_to_num(level))


def _trend(earlier: Floats, step: int) -> tuple[Floats, Floats]:
    """The next period's count from those before it, newest first; and the count behind that."""
    week = 7 // step
    last, before = (week * known_mean(earlier[:, at : at + week]) for at in (0, week))
    growth = np.nan_to_num(np.log((last + 10) / (before + 10))).clip(-0.5, 0.5)
    if step > 1:
        return last * np.exp(0.5 * growth), last
    same, month = np.nansum(earlier[:, 6:28:7], axis=1), np.nansum(earlier[:, 3:31], axis=1)
    return last * (same + 5) / (month + 35) * np.exp(0.4 * growth), last


def window_sums(values: Floats, length: int) -> Floats:
    """Column a: the sum of ages a to a + length - 1."""
    running = np.zeros((len(values), values.shape[1] + length))
    running[:, 1 : 1 + values.shape[1]] = values
    np.cumsum(running, axis=1, out=running)
    return running[:, length:] - running[:, :-length]


@dataclass(frozen=True)
class Spread:
    """[evening, age], for sums of some periods."""

    known: Floats
    to_come: Floats
    sd: Floats
    falls: Bools  # [evening]: counts have been corrected downwards

    def quantiles(self, evening: int, ages: np.ndarray, levels: Floats) -> Floats:
        """What is to come is log-t, and shifted where corrections can outweigh it."""
        from scipy.special import stdtrit

        known, to_come, sd = (v[evening, ages, None] for v in (self.known, self.to_come, self.sd))
        room = np.maximum(to_come, (2.5 if self.falls[evening] else 0.8) * sd) + 1e-9
        logs = stdtrit(_DEGREES, levels) * np.arcsinh(0.85 * sd / room)
        more = to_come + room * np.where(logs > 1, np.e * logs - 1, np.expm1(np.minimum(logs, 1)))
        return np.asarray(np.maximum(known + more, 0 if self.falls[evening] else known))


def spread(
    found: Expected,
    step: int,
    length: int,
    oldest: int,
    ceiling: Floats | float = 1.0,
    *,
    checked: bool = True,
) -> Spread:
    """Each nowcast is checked two weeks later against the reports that came meanwhile.

    `ceiling` is the share of the final count that the target holds. Only the ages up to `oldest`
    may be read from the result.
    """
    wait = _CHECKED_AFTER // step
    fell = (found.known[:, 1:] < lagged(found.known, 1)[:, :-1]).any(axis=1)
    begun = lagged(np.isfinite(found.known[:, :-wait]).sum(axis=1)[:, None] * 1.0, wait) > 0
    needed = np.s_[:, : oldest + length + wait + 1]
    ceiling, found = np.broadcast_to(ceiling, found.share.shape)[needed], found[needed]
    known = window_sums(np.nan_to_num(found.known), length)
    to_come = window_sums((ceiling - found.share) * found.level, length)
    then = Expected(*(lagged(v, wait)[:, :-wait] for v in (found.known, found.share, found.level)))
    # The delay as it was believed then. Ages that are a whole number of weeks apart are alike.
    later = lagged(found.share, wait)[:, wait:]
    came = window_sums(np.nan_to_num(found.known[:, wait:]) - np.nan_to_num(then.known), length)
    due = window_sums(np.nan_to_num((later - then.share) * then.level), length)
    before = window_sums(np.nan_to_num(then.known), length)
    size = (np.abs(due) + _CORRECTED * np.abs(before)) ** 2
    noise = np.abs(due) + 1
    # Large counts show the relative error best. Absolute errors keep one slip from ruling.
    # A log's first nowcasts had no delays to go by, so their errors say nothing of later ones.
    valid = begun & (begun.cumsum(axis=0) > _LEARNING // step) & (size > 0) & checked
    weight = valid * size / (size + noise / _PRIOR_SD**2) * step / 7
    error = np.sqrt(np.maximum((came - due) ** 2 - 0.5 * noise, 0) / (size + 1e-9)).clip(0, 4)
    errors, weights = (discounted(v, _ERROR_HALF_LIFE / step) for v in (weight * error, weight))
    relative = (1.25 * errors + _PRIOR_WEIGHT * _PRIOR_SD) / (weights + _PRIOR_WEIGHT)
    relative = np.hypot(np.pad(relative, ((0, 0), (0, wait)), mode="edge"), _UNCHECKED)
    sd = np.hypot(
        relative * (np.abs(to_come) + _CORRECTED * np.abs(known)), np.sqrt(np.abs(to_come) + 0.1)
    )
    return Spread(known, to_come, sd, np.logical_or.accumulate(fell))
