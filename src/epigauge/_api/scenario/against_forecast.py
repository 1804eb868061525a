"""A model that continues a fit can part from the data at once. The forecast is a check on that."""

from datetime import timedelta
from typing import Any

import numpy as np
import polars as pl

from epigauge._arrays import QUANTILES, window_sum
from epigauge._data.dataset import Dataset
from epigauge._forecasting.engine import quantiles
from epigauge._forecasting.observed import observe
from epigauge._forecasting.question import Question
from epigauge._indicators.direction import direction
from epigauge._messages import CannotTellError, Note
from epigauge._settings.scenario import ScenarioFile

_WEEK = timedelta(weeks=1)


def against_forecast(
    file: ScenarioFile[Any, Any], dataset: Dataset, days: pl.DataFrame
) -> list[Note]:
    """A warning if admissions without a change leave the forecast's 95% interval by week two."""
    first = days["date"][0]
    known = dataset.known_on(min(first - timedelta(1), dataset.as_of))
    question = Question(known.asking(region=(file.area,)), "admissions", "week", 4)
    row = sum(end < first + _WEEK for end in question.target_dates[:-1])
    end = question.target_dates[row]
    unchanged = [s.name for s in file.scenarios if all(c.date > end for c in file.changes_in(s))]
    week = days.filter(
        pl.col("date").is_between(end - _WEEK, end, "right"),
        pl.col("scenario").is_in(unchanged[:1]),
    )
    if len(week) < 7:
        return []
    try:
        forecast = quantiles(question, "ensemble", file.area)[row]
    except CannotTellError:
        return []
    lower, upper = np.interp([0.025, 0.975], QUANTILES, forecast)
    admitted, weeks = (
        float(week["admissions"].sum()),
        window_sum(observe(question, file.area).values, 7),
    )
    # The forecast expects every rise to slow, so it is no ceiling for one that goes on.
    rising = direction(weeks[-1], weeks[-8]) == "rising"
    if admitted >= lower - 1 and (rising or admitted <= upper + 1):
        return []
    text = (
        f"Do not plan by these levels. With no change, the model has {admitted:,.0f} admissions in "
        f"the week to {end}, but the forecast, which follows the data, expects {lower:,.0f} to "
        f"{upper:,.0f}. Only compare the scenarios with each other."
    )
    return [Note(text, "warning")]
