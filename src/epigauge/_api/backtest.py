"""`backtest`: the forecasts that past dates would have given, and how they fared."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

import polars as pl

from epigauge._api.progress import show_progress
from epigauge._api.read import Options, for_each_disease, open_datasets
from epigauge._api.score import evaluate
from epigauge._data.dataset import Dataset
from epigauge._data.findings import data_notes, with_warnings
from epigauge._evaluation.backtest import replay
from epigauge._evaluation.origins import WEEK, choose_origins, earliest_origin, hindsight_notes
from epigauge._evaluation.summary import summarise
from epigauge._forecasting.engine import FORECASTS
from epigauge._forecasting.hub_formats import check_format, to_format
from epigauge._messages import Advance, CannotTellError, InputError, Note, suggest
from epigauge._result import Result
from epigauge._settings.forecast import TARGETS

BASELINE = "baseline"
TABLES = ("forecast", "scores", "notes")


def run(dataset: Dataset, table: str | None = None, advance: Advance | None = None) -> Result:
    """Only the `table` asked for is made, and what cannot be made is refused before the work."""
    settings = dataset.settings.forecast
    if table not in (None, *TABLES):
        raise InputError(f"A backtest has no table {table!r}. {suggest(str(table), TABLES)}")
    check_format(settings.format, settings.period, settings.target)
    if settings.format == "hubverse" and dataset.settings.backtest.every < 7:
        raise InputError("The hubverse format holds one forecast a week. Use --every 7.")
    if table == "scores":
        dataset = with_baseline(dataset, settings.model)
    origins, notes = choose_origins(dataset)
    of_data = data_notes(dataset.known_on(origins[-1]), settings.target or TARGETS)
    try:
        forecasts, remarks, summary = replay(dataset, origins, advance)
    except CannotTellError as reason:
        raise with_warnings(reason, of_data) from None
    notes += of_data + summary
    if table == "notes":
        return Result({"notes": remarks}, notes)
    if table == "scores":
        baseline = BASELINE if BASELINE in forecasts["model"] else None
        scored = evaluate(forecasts, dataset, ("target", "horizon"), baseline)
        return Result({"scores": scored.table()}, notes + scored.notes)
    formatted, more = to_format(forecasts, dataset)
    return Result({"forecast": formatted}, notes + more)


def last_weeks(dataset: Dataset, weeks: int, every: int) -> list[date]:
    days = [dataset.as_of - ago * WEEK for ago in range(weeks, 0, -every)]
    earliest = earliest_origin(dataset)
    return [day for day in days if day >= earliest]


def track_record(dataset: Dataset, days: list[date], made: list[pl.DataFrame]) -> Result:
    """How the chosen model fared against the baseline, in the forecasts `made` on `days`.

    The tables are `by_horizon`, at whole weeks ahead, and `by_target`, over all horizons.
    """
    model, tables = dataset.settings.forecast.model[0], [FORECASTS.to_frame(), *made]
    # From a Saturday, the first week is no test: it is already known.
    forecasts = pl.concat(tables).filter(pl.col("target_date") > pl.col("origin"))
    scored = evaluate(forecasts, dataset, (), None) if len(forecasts) else None
    if scored is None or not scored.table("forecasts").filter(model=model)["wis"].count():
        raise CannotTellError(
            "No past forecast can be checked yet. That takes five weeks of data without gaps."
        )
    each = scored.table("forecasts")

    def by(*groups: str) -> pl.DataFrame:
        summary, _ = summarise(each, ("region", "target", "period", *groups), BASELINE)
        return summary.filter(pl.col("forecasts") > 0, model=model)

    whole_weeks = (pl.col("period") == "week") | (pl.col("horizon") % 7 == 0)
    last = pl.col("horizon") == pl.max("horizon").over("region", "target")
    dates = f"{len(days)} dates, {days[0]} to {days[-1]}" if days[1:] else f"one date, {days[0]}"
    text = (
        f"The track record rests on forecasts from {dates}. "
        "So few can mislead; `epigauge backtest` gives a longer record."
    )
    return Result(
        {"by_horizon": by("horizon").filter(whole_weeks | last), "by_target": by()},
        [
            Note(text),
            *hindsight_notes(dataset, forecasts),
            *(note for note in scored.notes if note.level == "warning"),
        ],
    )


def with_baseline(dataset: Dataset, models: tuple[str, ...]) -> Dataset:
    both = tuple(dict.fromkeys((*models, BASELINE)))
    return dataset.asking("forecast", model=both)


def backtest(
    data: object,
    *,
    target: str | Sequence[str] | None = None,
    model: str | Sequence[str] | None = None,
    period: str | None = None,
    horizon: int | None = None,
    format: str | None = None,
    week_ends: str | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    every: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    table: str | None = None,
    as_of: date | str | None = None,
    region: str | Sequence[str] | None = None,
    disease: str | Sequence[str] | None = None,
    population: float | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pl.DataFrame:
    """Forecast from past dates, each with only what was known then. Pass the result to `score`.

    An interrupted call resumes when it is repeated.

    Args:
        data: see `read`.
        target, model, period, horizon, format, week_ends: as for `forecast`. Give several models,
            such as `["ensemble", "baseline"]`, to compare them.
        start: the first origin. By default origins go back up to a year from `end`.
        end: the last origin. By default a week before the data end.
        every: days between origins; 7 by default.
        jobs: processes on this computer. By default as many as pay off.
        scheduler: the address of a Dask scheduler, to use its workers instead.
        table: "forecast" (the default), "scores" against the baseline, or "notes".
        as_of, region, disease, population, columns, settings: see `read`.

    Returns:
        By default: `model`, `region`, `target`, `origin`, `horizon`, `target_date`, `quantile`,
        `value`, `period`.

    Examples:
        >>> import epigauge
        >>> counts = epigauge.simulate(table="counts", regions=1, days=70)
        >>> past = epigauge.backtest(counts, target="icu", every=28)
        >>> past["quantile"].n_unique()
        23
    """
    options = Options(
        as_of=as_of,
        region=region,
        disease=disease,
        population=population,
        columns=columns,
        settings=settings,
    )
    what = {"target": target, "model": model, "period": period, "horizon": horizon}
    when = {"from": start, "to": end, "every": every, "jobs": jobs, "scheduler": scheduler}
    how = {"format": format, "week_ends": week_ends}
    datasets = open_datasets(data, options, forecast=what | how, backtest=when)
    return for_each_disease(partial(run, table=table, advance=show_progress), datasets).deliver()
