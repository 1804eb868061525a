"""How wrong a forecast may be, learnt from how wrong it was in like situations."""

import numpy as np

from epigauge._arrays import QUANTILES, Floats
from epigauge._forecasting.features.history import OFFSET, WEEKS, bounded
from epigauge._forecasting.features.sample import Sample
from epigauge._forecasting.question import MEDIAN

# The mean error in the log that is assumed before any is seen, for each week ahead.
_COUNT_ERROR, _BED_ERROR = 0.1, 0.06
_OF_RISE = {False: 0.15, True: 0.05}  # and this share of a rise, in daily and in weekly data
_LARGEST = 0.9  # mean error, two weeks ahead
_LUMPY = 0.03  # the variance that weekly batches are assumed to add
_PENALTY = 20  # the assumed size weighs as much as this many past errors
_ASSUMED_SHAPE = 400  # and the assumed shape as this many
_SATURATION = 0.2  # errors upwards are pressed together: no rise goes on at will


def error_quantiles(sample: Sample, changes: Floats) -> Floats:
    """[today's row, week ahead, quantile]: what to add to `changes`, on the log scale."""
    seen, today = sample.target, list(sample.today.values())
    logs = np.nan_to_num(seen.logs[:, -1], nan=np.log(OFFSET))
    counting = np.exp(-logs / 2) * (0.3 if seen.beds else 0.7)
    noise = np.minimum(np.sqrt(seen.scatter**2 + counting**2 + _LUMPY * seen.lumpy), 0.5)
    rise = np.maximum(bounded(np.nan_to_num(logs - seen.logs[:, -2])), 0)
    each_week = (_BED_ERROR if seen.beds else _COUNT_ERROR) + _OF_RISE[sample.weekly] * rise
    features = _features(sample, changes, logs, noise)
    # Months of zeros are easy to forecast, and would teach that nothing ever happens.
    dormant = ~(seen.logs[:, -4:] > np.log(OFFSET + 0.5)).any(axis=1)
    weeks = []
    for week, errors in zip(WEEKS, (sample.outcome - changes).T, strict=True):
        past = ~np.isnan(errors) & ~dormant
        weight, assumed = sample.weight[past], np.hypot(noise, week * each_week)
        effects = _effects(features[past], np.abs(errors[past]) / assumed[past], weight)
        size = assumed * np.exp(np.clip(features @ effects, -1.5, 1.5))
        size = np.clip(size, 0.4 * counting, _LARGEST * np.sqrt(week / 2))
        # A few weeks of history cannot have shown how a wave turns.
        unproven = 1 + 0.7 / (1 + sample.weeks(past) / 3)
        weeks.append(size[today, None] * unproven * _shape(errors[past] / size[past], weight))
    errors = np.stack(weeks, axis=1)
    return np.where(errors > 0, np.log1p(_SATURATION * np.abs(errors)) / _SATURATION, errors)


def _features(sample: Sample, changes: Floats, logs: Floats, noise: Floats) -> Floats:
    """What may foretell a large error, each near 0 in an ordinary situation."""
    seen = sample.target
    before, growth = np.nan_to_num(np.diff(seen.logs[:, -3:])).T
    return np.column_stack(
        [
            np.ones(len(logs)),
            np.log((noise + 0.02) / 0.1),
            1 / (1 + (noise / 0.12) ** 2) - 0.5,
            np.log((np.exp(-logs / 2) + 0.03) / 0.08),
            np.log((seen.ragged + 0.05) / 0.135) / 2,
            np.minimum(seen.lumpy, 1),
            np.abs(seen.turn),
            np.minimum(np.abs(growth - before), 0.7),
            np.abs(bounded(growth)),
            np.maximum(bounded(growth), 0),
            np.clip(logs - seen.usual, -3, 3) / 3,
            bounded(changes[:, 1], 1),
        ]
    )


def _effects(features: Floats, sizes: Floats, weight: Floats) -> Floats:
    """A gamma regression of the errors' `sizes`, held towards no effect."""
    penalty = _PENALTY * np.eye(features.shape[1])
    weighted = features.T * weight
    step = 0.8 * np.linalg.inv(weighted @ features + penalty)
    effects = np.zeros(features.shape[1])
    for _ in range(6):
        misses = np.minimum(sizes / np.exp(features @ effects), 5) - 1
        effects += step @ (weighted @ misses - penalty @ effects)
    return effects


def _shape(errors: Floats, weight: Floats) -> Floats:
    """The quantiles of scaled errors; where they are few, mostly those of Student's t."""
    assumed = student_quantiles(QUANTILES)
    if not len(errors):
        return assumed
    found = np.quantile(errors, QUANTILES, weights=weight, method="inverted_cdf")
    trust = len(errors) / (len(errors) + _ASSUMED_SHAPE)
    return np.asarray(trust * (found - found[MEDIAN]) + (1 - trust) * assumed)


def student_quantiles(levels: Floats) -> Floats:
    """Of t with four degrees of freedom, whose mean size is 1. The closed form spares SciPy."""
    root = np.sqrt(4 * levels * (1 - levels))
    return np.asarray(2 * np.sign(levels - 0.5) * np.sqrt(np.cos(np.arccos(root) / 3) / root - 1))
