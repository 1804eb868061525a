"""A median regression on growth, past seasons and signals, learnt at three levels.

It starts from what other weekly series taught, moves towards the record of all the user's regions,
and then towards each region's own.
"""

from functools import cache

import numpy as np

from epigauge._arrays import Floats
from epigauge._forecasting.answer import answer
from epigauge._forecasting.features.history import bounded
from epigauge._forecasting.features.panel import Panel
from epigauge._forecasting.features.predictors import predictors
from epigauge._forecasting.features.sample import Sample
from epigauge._forecasting.question import Question
from epigauge._forecasting.regression import median_regression
from epigauge._settings.tables import built_in

_PENALTY, _REGIONAL_PENALTY = 60.0, 30.0
_NEW_SIGNAL = 0.1  # of the penalty, for a signal of which the prior knows nothing
_STEEPEST = 0.35  # fall in a week: causes of a fall do not add up, as the ill recover no faster
_MEMORY = 260  # weeks after which a lesson counts half


def forecast(question: Question, region: str) -> Floats:
    return answer(question, region, expected)


def expected(sample: Sample) -> Floats:
    changes = np.zeros(sample.outcome.shape)
    for weekday in np.unique(sample.day % 7).tolist():
        rows = np.flatnonzero((sample.day % 7 == weekday) & (sample.day >= 6))
        if len(rows):
            week = (sample.day[rows] - 6) // 7
            changes[rows] = _learnt(sample.panel(weekday))[:, sample.region[rows], week].T
    return changes


@cache
def prior() -> dict[str, list[float]]:
    """Each predictor's coefficients, by week ahead. `validation.forecast_prior` fits them."""
    return built_in("forecast-prior")


def _learnt(panel: Panel) -> Floats:
    """[week ahead, region, week]: the change in the log."""
    found, known = predictors(panel), prior()
    fading = 0.5 ** (np.arange(len(panel.dates))[::-1] / _MEMORY)
    penalty = _PENALTY * np.array([1 if name in known else _NEW_SIGNAL for name in found.names])
    changes = []
    for week, (x, outcome) in enumerate(zip(found.values, found.outcome, strict=True)):
        y, weight = np.nan_to_num(outcome), found.weight * fading * np.isfinite(outcome)
        start = np.array([known[name][week] if name in known else 0 for name in found.names])
        # Regions repeat each other, so a week is one lesson however many there are.
        lessons = (weight > 0) & panel.pooled[:, None]
        shared = weight / np.maximum(lessons.sum(axis=0), 1)
        of_all = median_regression(x[lessons], y[lessons], shared[lessons], start, penalty)
        own = median_regression(x, y, weight, of_all, _REGIONAL_PENALTY, rounds=1, smallest=0.1)
        change, steepest = (x @ own[..., None])[..., 0], _STEEPEST * (week + 1) ** 0.8
        changes.append(np.maximum(change, bounded(change, steepest)) + found.start)
    return np.array(changes)
