"""`rt`: the reproduction number."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal

import numpy as np
import polars as pl

from epigauge._api.read import Options, answer, open_datasets
from epigauge._data.choosing import assumed_disease
from epigauge._data.dataset import Dataset
from epigauge._indicators.periods import result_evenings
from epigauge._indicators.rt.estimate import (
    LEAST_COUNT,
    cori,
    days_needed,
    robust,
    serial_interval,
    spread_evenly,
)
from epigauge._indicators.rt.incidence import followed, incidence
from epigauge._messages import CannotTellError, Note
from epigauge._nowcast.notes import about_the_end
from epigauge._nowcast.replay import replayed
from epigauge._result import Result, for_each_region


def rt(
    data: object,
    *,
    on: Literal["cases", "infections"] | None = None,
    method: Literal["robust", "cori"] | None = None,
    serial_interval: tuple[float, float] | None = None,
    window: int | None = None,
    as_of: date | str | None = None,
    region: str | Sequence[str] | None = None,
    disease: str | Sequence[str] | None = None,
    population: float | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pl.DataFrame:
    """How many people each infected person infects, over a trailing window.

    Args:
        data: cases by day or by week, or failing those admissions or a signal; see `read`.
        on: "cases" (the default), or "infections", which follows hospital admissions and so is
            not moved by a change in testing.
        method: "robust" (the default), or "cori" for EpiEstim's method to the letter.
        serial_interval: its mean and SD, in days.
        window: days in each estimate; 7 by default.
        as_of, region, disease, population, columns, settings: see `read`.

    Returns:
        By default: `region`, `date`, `rt` ±, `rt_median`, `rt_sd`, `reason`, `hindsight`. ± marks
        those with `_lower` and `_upper`.

    Examples:
        >>> import epigauge
        >>> counts = epigauge.simulate(table="counts", regions=1, days=70)
        >>> epigauge.rt(counts)["rt"][40] > 1
        True
    """
    options = Options(
        as_of=as_of,
        region=region,
        disease=disease,
        population=population,
        columns=columns,
        settings=settings,
    )
    datasets = open_datasets(data, options, **sections(on, method, serial_interval, window))
    return answer(run, datasets).deliver()


def sections(
    on: str | None, method: str | None, interval: object, window: int | None
) -> dict[str, dict[str, Any]]:
    """The arguments as settings. A mean and SD given here replace a project's table of chances."""
    disease = {"serial_interval": interval, "serial_interval_pmf": ()} if interval else {}
    return {"rt": {"on": on, "method": method, "window": window}, "disease": disease}


def run(dataset: Dataset) -> Result:
    literal = dataset.settings.rt.method == "cori"
    leads = {
        region: name
        for region in dataset.regions
        if _draws_on_others(dataset, region, name := followed(dataset, region)) or literal
    }
    replay = replayed(dataset, leads, _for_region, as_reported=literal) if leads else None
    result = for_each_region(
        dataset.regions,
        lambda region: (
            replay(region) if replay and region in leads else _for_region(dataset, region)
        ),
    )
    return Result(result.tables, [*assumed_disease(dataset), *result.notes])


def _draws_on_others(dataset: Dataset, region: str, name: str) -> bool:
    """On series beside the followed one, whose revisions `evenings` does not hold."""
    by_age = name == "admissions" and bool(dataset.age_bands("cases", region))
    return by_age or dataset.has("imported", region)


def _for_region(dataset: Dataset, region: str) -> Result:
    settings = dataset.settings.rt
    interval = serial_interval(dataset.settings.disease)
    counts = incidence(dataset, region, days_needed(interval, settings.window))
    if settings.method == "robust":
        window = max(settings.window, 7 * counts.series.weekly)
        found = robust(counts.rows, counts.imported, interval, window, spread_evenly(counts.rows))
        found = found.widened(counts.known.sd)
    elif counts.series.weekly:
        raise CannotTellError(
            "--method cori needs daily counts, and these are weekly. Leave it out."
        )
    else:
        found = cori(counts.rows, counts.imported, interval, settings.window)
    median = found.quantile(0.5)
    table = pl.DataFrame(
        {
            "date": dataset.dates,
            "rt": found.shape / found.rate if settings.method == "cori" else median,
            "rt_lower": found.quantile(0.025),
            "rt_upper": found.quantile(0.975),
            "rt_median": median,
            "rt_sd": np.sqrt(found.shape) / found.rate,
            "reason": pl.Series([text or None for text in found.reason], dtype=pl.String),
            "hindsight": counts.known.hindsight,
        }
    ).filter(result_evenings(counts.series, counts.known))

    notes = [*counts.notes, _about_the_interval(dataset)]
    if settings.method == "robust":
        notes += filter(None, [about_the_end(dataset, counts.name, counts.known)])
    if settings.method == "cori" and counts.series.edits:
        text = "--method cori takes the counts as reported, with their backlogs and false zeros."
        notes.append(Note(text, "warning"))
    if reason := table["reason"][-1]:
        notes.append(Note(f"No reproduction number for {table['date'][-1]}: {reason}.", "warning"))
    elif settings.method == "cori" and found.counted[-1] < LEAST_COUNT:
        text = f"With under {LEAST_COUNT} cases, the latest Rt leans on the prior, whose mean is 5."
        notes.append(Note(text, "warning"))
    return Result({"rt": table}, notes)


def _about_the_interval(dataset: Dataset) -> Note:
    disease = dataset.settings.disease
    given = "the given serial interval"
    if not disease.serial_interval_pmf:
        given = "a serial interval of {:g} days (SD {:g})".format(*disease.serial_interval)
    return Note(
        f"Rt takes {given} as exact. It is dated by the counts, so it describes transmission "
        "one to two weeks earlier."
    )
