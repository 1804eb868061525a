"""From a dataset and its settings to the table of forecasts."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from epigauge._arrays import QUANTILES, Floats
from epigauge._data.catalogue import SIGNALS
from epigauge._data.dataset import Dataset
from epigauge._forecasting.caveats import caveats
from epigauge._forecasting.members import MODELS, member
from epigauge._forecasting.observed import driver, from_stays, in_units, observe
from epigauge._forecasting.occupancy import beds_from
from epigauge._forecasting.question import MEDIAN, Question
from epigauge._messages import CannotTellError, InputError, Note, suggest
from epigauge._settings.forecast import FURTHEST, TARGETS, Period

FORECASTS = pl.Schema(
    {
        "model": pl.String,
        "region": pl.String,
        "target": pl.String,
        "origin": pl.Date,
        "horizon": pl.Int64,
        "target_date": pl.Date,
        "quantile": pl.Float64,
        "value": pl.Float64,
        "period": pl.String,
    }
)


@dataclass(frozen=True)
class Answer:
    """One model's quantiles for each region, as counts: see `in_units`."""

    question: Question
    model: str
    counts: dict[str, Floats]

    def table(self) -> pl.DataFrame:
        values = {r: in_units(self.question, r, own) for r, own in self.counts.items()}
        return self.question.rows(self.model, values, "quantile", QUANTILES).cast(FORECASTS)


def forecast_table(dataset: Dataset) -> tuple[pl.DataFrame, list[Note]]:
    found, notes = answers(dataset)
    return as_table(found), notes


def as_table(found: list[Answer]) -> pl.DataFrame:
    return pl.concat([FORECASTS.to_frame(), *(answer.table() for answer in found)])


def answers(dataset: Dataset) -> tuple[list[Answer], list[Note]]:
    """The forecasts from the evening of `dataset.as_of`, using only what was known then.

    A region that cannot be forecast has a note in place of an answer, so there may be none.
    """
    key = ("forecasts", dataset.regions, dataset.settings.forecast.model_dump_json())
    return dataset.once(key, lambda: _answers(dataset))


def _answers(dataset: Dataset) -> tuple[list[Answer], list[Note]]:
    settings = dataset.settings.forecast
    for model in settings.model:
        if model not in MODELS:
            raise InputError(f"There is no model {model!r}. {suggest(model, MODELS)}")
    found, notes = [], []
    for question in questions(dataset):
        for model in dict.fromkeys(settings.model):
            counts = {}
            for region in dataset.regions:
                if not settings.target and not _has(dataset, question.target, region):
                    continue
                try:
                    counts[region] = quantiles(question, model, region)
                except CannotTellError as reason:
                    whose = f"{model}: " if len(set(settings.model)) > 1 else ""
                    notes.append(Note(f"{whose}{reason}", "warning", region))
            if counts:
                notes += _keep_within_population(question, counts)
                found.append(Answer(question, model, counts))
                notes += [note for region in counts for note in caveats(question, region)]
    return found, list(dict.fromkeys(notes))


def quantiles(question: Question, model: str, region: str) -> Floats:
    if from_stays(question.dataset, question.target, region):
        admissions = replace(question, target="admissions")
        return beds_from(admissions, region, quantiles(admissions, model, region), question.target)
    key = (model, question.target, question.period, question.horizon, region)
    found = question.once(key, lambda: member(model)(question, region))  # beds may ask again
    return np.sort(np.maximum(found, 0), axis=-1)


def _has(dataset: Dataset, target: str, region: str) -> bool:
    return dataset.has(target, region) or from_stays(dataset, target, region)


def questions(dataset: Dataset) -> list[Question]:
    """One for each target asked for, or else for each that the data report."""
    settings = dataset.settings.forecast
    targets = dict.fromkeys(settings.target) or [
        name for name in TARGETS if any(_has(dataset, name, region) for region in dataset.regions)
    ]
    memory: dict[Hashable, Any] = {}
    asked = []
    for target in targets:
        period = settings.period or _natural_period(Question(dataset, target, "day", 1, memory))
        horizon = min(settings.horizon or FURTHEST[period], FURTHEST[period])
        asked.append(Question(dataset, target, period, horizon, memory))
    return asked


def _natural_period(question: Question) -> Period:
    settings = question.dataset.settings.forecast
    if settings.format != "epigauge":
        return "week"
    if (settings.horizon or 0) > FURTHEST["week"]:  # which can only be days
        return "day"
    weekly = []
    for region in question.dataset.regions:
        with suppress(CannotTellError):
            weekly.append(observe(question, region, driver(question, region)).weekly)
    return "week" if weekly and all(weekly) else "day"


def _keep_within_population(question: Question, answers: dict[str, Floats]) -> list[Note]:
    """A population typed in thousands would give a flat, confident ceiling, so that is said."""
    notes = []
    if question.target not in SIGNALS and question.dataset.sizes("population"):
        for region, quantiles in answers.items():
            people = question.dataset.population(region) or np.inf
            answers[region] = np.minimum(quantiles, people)
            if quantiles[:, MEDIAN].max() > people:
                text = (
                    f"The forecast of {question.target} was cut off at the population, "
                    f"{people:,.0f}. Check that figure: it must be in people, not in thousands."
                )
                notes.append(Note(text, "warning", region))
    return notes
