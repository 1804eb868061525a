"""A scenario file, fitted once and run again for each move of a slider."""

from datetime import timedelta
from typing import Any

import polars as pl

from epigauge._api.read import open_datasets
from epigauge._api.scenario import Opened, open_scenarios
from epigauge._app.levers import Start
from epigauge._app.tasks.overview import disease_title
from epigauge._app.tasks.plans import example_plan, fitted_plan
from epigauge._app.wording import without_settings
from epigauge._data.schema import ALL
from epigauge._messages import Advance, InputError
from epigauge._result import Result

_SERIES = ("hospital", "icu", "admissions", "cases")
_HISTORY = timedelta(weeks=6)
_opened: list[Opened] = []  # the latest, which lives as long as this process


def fit(advance: Advance, settings: dict[str, Any], start: Start) -> dict[str, Any]:
    _opened.clear()
    if start.source == "example":
        plan, place = example_plan(start), []
    else:
        advance("Reading the data", 0, 2)
        datasets = open_datasets([], {"settings": settings, "region": start.area})
        dataset = next((one for one in datasets if start.disease in (None, one.disease)), None)
        if dataset is None:
            raise InputError("The data have nothing on that disease in this area. Choose another.")
        plan = fitted_plan(settings, dataset, start)
        area = "" if start.area == ALL else dataset.name_of(start.area)
        place = [name for name in (disease_title(dataset.disease), area) if name]
    advance("Fitting the model", 1, 2)
    opened = open_scenarios(plan.file)
    result = opened.run()
    _opened.append(opened)
    columns = result.table().columns
    shown = [name for name in _SERIES if name in columns and name not in plan.hidden]
    return {
        "plan": plan.file,
        "about": ": ".join(filter(None, [", ".join(place), plan.about])),
        "assumptions": plan.assumptions,
        "hints": {"contacts": plan.contacts, "detection": plan.detection},
        "series": shown,
        "history": {name: _history(opened, name) for name in shown},
        "warnings": _warnings(result),
    }


def outcome(_: Advance, scenario: dict[str, Any]) -> dict[str, Any]:
    """One scenario's days and summary, in the columns of `epigauge scenario`."""
    if not _opened:
        raise InputError("The model was lost. Press Start again.")
    result = _opened[0].run_instead([scenario])
    days = result.table().select(f"^({'|'.join(_SERIES)})(_lower|_upper)?$", "date")
    return {
        "name": scenario["name"],
        "days": _finite(days.with_columns(pl.col("date").to_physical())).to_dict(as_series=False),
        "summary": _finite(result.table("summary")).row(0, named=True),
    }


def _history(opened: Opened, name: str) -> dict[str, list[Any]] | None:
    """The last weeks of the data, by day, as the model saw them."""
    dataset, area, start = opened.dataset, opened.file.area, opened.file.start
    if dataset is None or start is None or not dataset.has(name, area):
        return None
    days = pl.DataFrame({"date": dataset.dates, "value": dataset.series(name, area).values})
    recent = days.drop_nans("value").filter(
        pl.col("date").is_between(start - _HISTORY, start, "left")
    )
    return recent.with_columns(pl.col("date").to_physical()).to_dict(as_series=False)


def _finite(table: pl.DataFrame) -> pl.DataFrame:
    numbers = pl.col(pl.Float64)
    return table.with_columns(pl.when(numbers.is_finite()).then(numbers).name.keep())


def _warnings(result: Result) -> list[str]:
    warnings = [note.text for note in result.notes if note.level == "warning"]
    return [without_settings(text) for text in warnings if "`deaths`" not in text]  # not shown
