"""A quantile regression, trained at each origin on all regions and history in the input."""

import numpy as np

from epigauge._arrays import Floats, Ints
from epigauge._forecasting.answer import answer
from epigauge._forecasting.features.history import WEEKS, bounded
from epigauge._forecasting.features.sample import Sample
from epigauge._forecasting.members import leading
from epigauge._forecasting.question import Question
from epigauge._forecasting.regression import median_regression
from epigauge._forecasting.trend import trend_of

_PENALTY = 300  # large, since days and regions repeat each other and the true sample is the waves
_SLOW = 0.3  # the scale of features that change slowly, of which a few waves tell little
_FOLDS = 6


def forecast(question: Question, region: str) -> Floats:
    return answer(question, region, expected)


def expected(sample: Sample) -> Floats:
    return corrected(sample, leading.expected(sample))


def corrected(sample: Sample, start: Floats) -> Floats:
    """It learns what `start` gets wrong, so that with little history it changes little."""
    features, steady = _features(sample, start)
    season = sample.target.shared.season.cumsum(axis=1) * 2 * _SLOW
    learnt = []
    for week, errors in enumerate((sample.outcome - start).T):
        columns = np.column_stack([features, season[:, week]])
        size = (WEEKS[week] / 2) ** 0.8
        weight = sample.weight * (steady + 0.3)
        learnt.append(size * _cross_validated(columns, errors / size, weight, sample.day))
    return start + bounded(np.column_stack(learnt), 1)


def _features(sample: Sample, start: Floats) -> tuple[Floats, Floats]:
    """The predictors, each also in a form that differs by how steady the series is; and that."""
    seen = sample.target
    logs = np.nan_to_num(seen.logs[:, -1])
    steady = 1 / (1 + (seen.scatter**2 + np.exp(-logs) * (0.1 if seen.beds else 0.5)) / 0.12**2)
    growth = np.nan_to_num(np.diff(seen.logs[:, -5:]))
    height = np.clip(logs - seen.usual, -3, 3) / 3
    rising = np.maximum(bounded(growth[:, -1]), 0)
    shared = seen.shared
    columns = [
        *bounded(growth).T,
        bounded(growth[:, -1] - bounded(growth[:, -1])),
        seen.turn,
        start[:, 1] / 2,
        *(shared.others * value for value in (shared.growth, shared.bend, shared.turn)),
        *(_SLOW * value for value in (height, rising, height * rising)),
        np.full(len(logs), 0.05),
    ]
    for leader in list(sample.series.values())[:-1]:
        trend = trend_of(leader)
        weight = leader.current * trend.clarity
        columns += [weight * value for value in (*trend.past[:, -3:].T, leader.turn)]
    features = np.column_stack(columns)
    return np.hstack([features, features * 1.5 * (steady[:, None] - 0.5)]), steady


def _cross_validated(features: Floats, errors: Floats, weight: Floats, day: Ints) -> Floats:
    """Each past row is predicted by a fit without its stretch of time, so its error is honest."""
    past = ~np.isnan(errors)
    if not past.any():
        return np.zeros(len(errors))
    x, y = features[past], errors[past]
    penalty = _PENALTY * np.eye(features.shape[1])
    # One round for all, and the second fold by fold.
    start = np.zeros(features.shape[1])
    fitted = x @ median_regression(x, y, weight[past], start, _PENALTY, rounds=1, smallest=0.1)
    weighted = x.T * (weight[past] / np.maximum(np.abs(y - fitted), 0.1))
    edges = np.quantile(day[past], np.arange(1, _FOLDS) / _FOLDS)
    fold = np.searchsorted(edges, day[past])
    parts = [fold == number for number in range(_FOLDS)]
    squares = [weighted[:, part] @ x[part] for part in parts]
    products = [weighted[:, part] @ y[part] for part in parts]
    square, product = penalty + np.sum(squares, axis=0), np.sum(products, axis=0)
    for part, own_square, own_product in zip(parts, squares, products, strict=True):
        fitted[part] = x[part] @ np.linalg.solve(square - own_square, product - own_product)
    predicted: Floats = features @ np.linalg.solve(square, product)
    predicted[past] = fitted
    return predicted
