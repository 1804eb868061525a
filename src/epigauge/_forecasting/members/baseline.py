"""The forecast hubs' baseline: no change, with past changes of either sign as its errors."""

import numpy as np

from epigauge._arrays import QUANTILES, Floats, trailing
from epigauge._data.catalogue import BEDS
from epigauge._forecasting.observed import observe
from epigauge._forecasting.question import MEDIAN, Question
from epigauge._messages import CannotTellError

DRAWS = 2000


def forecast(question: Question, region: str) -> Floats:
    """The last whole week, the same weekday of the last week, or the beds of the last day."""
    observed = observe(question, region)
    step = 1 if question.target in BEDS and not observed.weekly else 7
    periods = trailing(observed.reported, question.span).sum(axis=1)
    steps = np.maximum(-((observed.last - question.ends) // step), 0)
    starts = question.ends - steps * step
    rows = []
    random = question.random(region)
    for start, count in zip(starts, steps, strict=True):
        past = periods[start::-step][::-1] if start >= 0 else periods[:0]
        past = past[~np.isnan(past)]
        if len(past) < 2:
            raise CannotTellError(f"The baseline needs two whole periods of {question.target}.")
        changes = np.concatenate([np.diff(past), -np.diff(past)])
        if count != 1:
            changes = random.choice(changes, (count, DRAWS)).sum(axis=0)
        spread = np.interp(QUANTILES, np.linspace(0, 1, len(changes)), np.sort(changes))
        rows.append(past[-1] + spread - spread[MEDIAN])
    return np.maximum(rows, 0)
