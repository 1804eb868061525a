"""Array types, and the window arithmetic that every floor needs."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_LARGEST_EXPONENT = 300  # that leaves a float room for the value that it multiplies
Z_95 = 1.96  # SDs on each side of a 95% interval
# The 23 levels of the forecast hubs.
QUANTILES: Floats = np.array([0.01, 0.025, *(np.arange(1, 20) / 20), 0.975, 0.99])


def trailing(values: Floats, length: int, fill: float = np.nan) -> Floats:
    """Row t holds the `length` values that end at t, oldest first. Read-only."""
    padded = np.concatenate([np.full(length - 1, fill), values])
    rows: Floats = np.ndarray((len(values), length), padded.dtype, padded, 0, padded.strides * 2)
    rows.flags.writeable = False
    return rows


def lagged(values: Floats, days: int, fill: float = np.nan) -> Floats:
    """The value `days` earlier along the first axis; later, if negative."""
    padding = np.full((min(abs(days), len(values)), *values.shape[1:]), fill)
    if days < 0:
        return np.concatenate([values[len(padding) :], padding])
    return np.concatenate([padding, values[: len(values) - len(padding)]])


def ratio(top: Floats | float, bottom: Floats | float) -> Floats:
    """top / bottom, and NaN where the bottom is not positive."""
    quotient: Floats = np.divide(top, np.where(np.greater(bottom, 0), bottom, np.nan))
    return quotient


def known_mean(rows: Floats) -> Floats:
    """The mean of the known values along the last axis; NaN where there is none."""
    known = ~np.isnan(rows)
    # `einsum` adds up short rows several times faster than `sum` does.
    return ratio(*(np.einsum("...i->...", v) for v in (np.where(known, rows, 0), known * 1.0)))


def window_sum(values: Floats, length: int) -> Floats:
    """The sum of the `length` rows that end at each row; NaN and earlier days add nothing."""
    running = np.nancumsum(values, axis=0)
    return running - lagged(running, length, 0)


def discounted(values: Floats, half_life: Floats | float) -> Floats:
    """Running sums along the first axis, in which a row counts half after `half_life` rows."""
    rate = np.log(2) / half_life
    block = int(_LARGEST_EXPONENT / np.max(rate))
    sums, carried = np.empty(values.shape), np.zeros(values.shape[1:])
    for first in range(0, len(values), block):
        part = values[first : first + block]
        steps = np.arange(1, len(part) + 1).reshape(-1, *[1] * (values.ndim - 1))
        gain = np.exp(steps * rate)
        sums[first : first + block] = (carried + np.cumsum(part * gain, axis=0)) / gain
        carried = sums[first + len(part) - 1]
    return sums


def discounted_by_weekday(values: Floats, half_life: float) -> Floats:
    """As `discounted`, for days, each summed with the same weekday of the weeks before."""
    weeks = np.zeros((-(-len(values) // 7), 7, *values.shape[1:]))
    weeks.reshape(-1, *values.shape[1:])[: len(values)] = values
    return discounted(weeks, half_life / 7).reshape(-1, *values.shape[1:])[: len(values)]


def fading_mean(values: Floats, half_life: float, prior: float = 0, worth: float = 1e-9) -> Floats:
    """Along the last axis: of the known values so far, the older counting less, and of a prior."""
    known = np.isfinite(values.T)
    total, count = (discounted(v, half_life) for v in (np.where(known, values.T, 0), known * 1.0))
    return ((total + worth * prior) / (count + worth)).T


def first_reason(problems: Mapping[str, np.ndarray]) -> np.ndarray:
    """For each day, the text of the first problem that holds; empty if none does."""
    texts = np.array([*problems, ""], dtype=object)
    return np.asarray(texts[np.select(list(problems.values()), range(len(problems)), -1)])


def gamma_delay(mean: float, sd: float, length: int) -> Floats:
    """The chance of a gamma delay of 0, 1, ... `length` - 1 days, rounded to the nearest day."""
    steps = 20
    days = (np.arange(length * steps - steps // 2) + 0.5) / steps
    log_density = ((mean / sd) ** 2 - 1) * np.log(days) - days * mean / sd**2
    chances = np.bincount(np.rint(days).astype(int), np.exp(log_density - log_density.max()))
    return np.asarray(chances / chances.sum(), dtype=np.float64)
