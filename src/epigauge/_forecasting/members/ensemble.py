"""The default forecast: the members, weighted by their record on the user's own data."""

import numpy as np

from epigauge._arrays import Floats
from epigauge._forecasting.answer import answer
from epigauge._forecasting.features.sample import Sample
from epigauge._forecasting.members import growth, leading, learned, seasonal
from epigauge._forecasting.question import Question

# No change, growth, leading and learned, before any record is seen.
_SHARES = np.array([0.01, 0.06, 0.63, 0.3])
_SEASONAL = 0.85  # its share on weekly data, from which its prior comes
_STRICTNESS = 30  # with a long record, an error 1/30 above the best cuts a weight by e
_HALF_TRUSTED = 52  # weeks of record


def forecast(question: Question, region: str) -> Floats:
    return answer(question, region, expected)


def expected(sample: Sample) -> Floats:
    led = leading.expected(sample)
    members = np.array(
        [np.zeros_like(led), growth.expected(sample), led, learned.corrected(sample, led)]
    )
    shares = _SHARES
    if sample.weekly:
        members = np.concatenate([members, [seasonal.expected(sample)]])
        shares = np.append(shares * (1 - _SEASONAL), _SEASONAL)
    return np.tensordot(weights(sample, members, shares), members, 1)


def weights(sample: Sample, members: Floats, shares: Floats) -> Floats:
    errors = np.nansum(np.abs(sample.outcome - members) * sample.weight[:, None], axis=(1, 2))
    behind = (errors + 1e-9) / (errors.min() + 1e-9) - 1
    weeks = sample.weeks(~np.isnan(sample.outcome[:, 1]))
    earned = shares * np.exp(-_STRICTNESS * weeks / (weeks + _HALF_TRUSTED) * behind)
    return np.asarray(earned / earned.sum())
