"""Which charts a command's table calls for, told from its columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import polars as pl
import polars.selectors as cs

from epigauge._api.read import only
from epigauge._data.catalogue import BEDS
from epigauge._data.dataset import Dataset
from epigauge._data.diseases import title_of
from epigauge._data.schema import ALL
from epigauge._forecasting.capacity import beds_available
from epigauge._messages import InputError
from epigauge._report import charts
from epigauge._report.charts import name_of
from epigauge._report.drawing import Axis, Chart, has_values, over_time, ranked
from epigauge._report.numbers import day, plural
from epigauge._settings.risk_rules import load_rules
from epigauge._situation import recent

_REMARKS = ("reason", "caveat", "remark", "basis", "unit", "period", "text")
_LABELS = (cs.string() - cs.by_name(_REMARKS, require_all=False)) | cs.by_name(
    "horizon", "year", "level", require_all=False
)
_MEASURES = (
    cs.numeric() - _LABELS - cs.matches("(^|_)(lower|upper)$|_capacity$|_week_before$|^days$")
)
_SCORES = ("relative_wis", "wis", "coverage_95", "bias")
_MOST_BARS = 60


def panels(table: pl.DataFrame, datasets: Sequence[Dataset] = ()) -> Iterator[Chart]:
    """`datasets` have what was reported and the beds available, to draw with forecasts."""
    if "disease" not in table.columns:
        yield from _of_disease(table, only(datasets) if datasets else None)
        return
    for (disease,), own in table.group_by("disease", maintain_order=True):
        dataset = next((one for one in datasets if one.disease in (disease, None)), None)
        for chart in _of_disease(own.drop("disease"), dataset):
            yield replace(chart, title=f"{chart.title} · {title_of(str(disease))}")


def _of_disease(table: pl.DataFrame, dataset: Dataset | None) -> Iterator[Chart]:
    table = table.fill_nan(None).with_columns(cs.datetime().dt.date())
    has = set(table.columns).issuperset
    if has({"target_end_date"}):
        raise InputError("A hub's format cannot be drawn. Leave out --format, or save as .csv.")
    if has({"report_date"}):  # people are counted, never drawn one by one
        table = table.group_by(cs.matches("^region$"), date="report_date").len("cases").sort("date")
        has = set(table.columns).issuperset
    if has({"target", "origin", "horizon", "target_date", "quantile", "value"}):
        keys = ["region", "model", "target"]
        yield from _each(table, keys, lambda own: _forecast(own, dataset))
    elif has({"target_date", "probability_by"}):
        dated = table.select(r"^(region|model|target|probability_by)$", date="target_date")
        yield from _each(dated, ["region", "model"], _chances)
    elif has({"model", "target", "origin", "wis"}):
        yield from _each(table, ["region", "target"], _scores_by_origin)
    elif has({"start", "end", "fall"}):
        starts = pl.Series("from", [day(start) for start in table["start"]], pl.String)
        yield from _bars(table.select(r"^region$", starts, "fall"))
    elif has({"date"}) and table["date"].dtype == pl.Date and not has({"risk_fits"}):
        yield from _each(table.drop_nulls("date"), ["region"], _dated)
    else:
        yield from _bars(table)


def _each(
    table: pl.DataFrame, keys: list[str], draw: Callable[[pl.DataFrame], Iterator[Chart]]
) -> Iterator[Chart]:
    """The charts of each group, with its region and model in their titles."""
    keys = [key for key in keys if key in table.columns]
    for own in table.partition_by(keys) if keys else [table]:
        names = [str(own[key][0]) for key in keys if key != "target" and own[key][0] != ALL]
        for chart in draw(own):
            yield replace(chart, title=" · ".join([chart.title, *names]))


def _dated(table: pl.DataFrame) -> Iterator[Chart]:
    has = set(table.columns).issuperset
    if has({"series", "observed", "fitted"}):
        yield from map(charts.fit, table.partition_by("series"))
    elif has({"scenario", "cases", "cumulative_cases"}) and not has({"age_group"}):
        yield from (charts.scenarios(table, name) for name in charts.SCENARIO_SERIES if has({name}))
    elif has({"ascertainment", "infections", "alert"}):
        level = has_values(table, "ascertainment") or not has({"detection_index"})
        yield charts.infections(_with_week_of_cases(table))
        yield charts.detection(table, "ascertainment" if level else "detection_index", _runs(table))
    elif has({"rt", "rt_lower"}) and not has({"scenario"}):
        yield charts.reproduction(table)
    elif has({"score", "points_bonus"}) and has_values(table, "score"):
        yield charts.risk(table, _levels(table))
    elif has({"continuous_index", "part_growth"}):
        yield from _lines(table.select("date", r"^(continuous_index|.*_30_days.*)$"))
    elif has({"excess_deaths", "reported_deaths"}):
        yield charts.excess_deaths(table)
    elif kinds := [name for name in ("series", "target") if has({name})]:
        for (kind,), own in table.group_by(kinds[0], maintain_order=True):
            for chart in _lines(own.drop(kinds[0])):
                yield replace(chart, title=f"{name_of(str(kind))}: {chart.title.lower()}")
    else:
        yield from _lines(table)


def _with_week_of_cases(table: pl.DataFrame) -> pl.DataFrame:
    """For daily rows, whose weekday ripple would hide the course."""
    table = table.sort("date")
    daily = table["date"].diff().dt.total_days().max() == 1
    if not (daily and len(table) > 7 and {"cases", "infections_7_days"} <= set(table.columns)):
        return table
    return table.with_columns(cases_7_days=pl.col("cases").rolling_sum(7))


def _levels(table: pl.DataFrame) -> dict[int, float]:
    """The default rules' levels, unless the table's own levels show that it follows others."""
    edges = load_rules(1).level_edges
    expected = 1 + pl.sum_horizontal(pl.col("score") >= edge for edge in edges)
    alike = "level" in table.columns and table.select((expected == pl.col("level")).all()).item()
    return dict(enumerate(edges, 2)) if alike else {}


def _runs(table: pl.DataFrame) -> list[tuple[date, date]]:
    """The first and last day of each run of alerts."""
    days = table.sort("date").with_columns(run=pl.col("alert").rle_id()).filter("alert")
    return (
        days.group_by("run", maintain_order=True)
        .agg(a=pl.min("date"), b=pl.max("date"))
        .drop("run")
        .rows()
    )


def _lines(table: pl.DataFrame) -> Iterator[Chart]:
    """A chart for each measure, with a line for each label."""
    labels = table.select(_LABELS - cs.matches("^(region|level)$")).columns
    for name in table.select(_MEASURES).columns:
        axis = charts.axis_of(name)
        own = table.select("date", *labels, *_as_value(table, name))
        if labels:
            own = own.with_columns(label=_joined(labels)).unique(
                ["label", "date"], maintain_order=True
            )
            if has_values(own, "value"):
                yield charts.compared(name_of(name), own, "label", "value", axis)
        else:
            yield over_time(name_of(name), own, [charts.estimate(own, "value", "Value")], axis)


def _forecast(table: pl.DataFrame, dataset: Dataset | None) -> Iterator[Chart]:
    if "period" not in table.columns:
        table = table.with_columns(period=pl.lit("day"))
    observed = capacity = None
    if dataset is not None:
        region = table["region"][0] if "region" in table.columns else ALL
        if dataset.has(target := table["target"][0], region):
            observed = recent.before_forecast(recent.counts_of(dataset, region), table)
        capacity = beds_available(dataset, target, region) if target in BEDS else None
    if table["origin"].n_unique() == 1:
        yield charts.fan(table, observed, capacity)
        return
    # A backtest: the forecasts that were made about two weeks before each date.
    period = table["period"][0]
    wanted = 2 if period == "week" else 14
    horizon = min(table["horizon"].unique().sort(), key=lambda ahead: abs(ahead - wanted))
    chart = charts.fan(table.filter(horizon=horizon), observed, capacity)
    yield replace(chart, title=f"{chart.title}, {plural(horizon, period)} ahead")


def _chances(table: pl.DataFrame) -> Iterator[Chart]:
    title = "Chance of passing capacity by each date"
    table = table.with_columns(pl.col("target").replace(charts.NAMES))
    yield charts.compared(title, table, "target", "probability_by", Axis("Chance", "share", 1))


def _scores_by_origin(table: pl.DataFrame) -> Iterator[Chart]:
    means = table.group_by("model", date="origin", maintain_order=True).agg(pl.mean("wis"))
    title = f"Mean score by origin: {name_of(table['target'][0]).lower()}"
    yield charts.compared(title, means, "model", "wis", Axis(name_of("wis")))


def _bars(table: pl.DataFrame) -> Iterator[Chart]:
    if "horizon" in table.columns and table["horizon"].n_unique() > 7:
        table = table.filter(pl.col("horizon") % 7 == 0)  # whole weeks stand for the days between
    labels = table.select(_LABELS).columns
    varying = [name for name in labels if table[name].n_unique() > 1] or labels[:1]
    if not varying:
        return
    if "horizon" in varying:
        table = table.with_columns(horizon=pl.format("horizon {}", "horizon"))
    table = table.rename({"lower": "value_lower", "upper": "value_upper"}, strict=False)
    measures = table.select(_MEASURES).columns
    # Bars in different units do not compare, so each unit has its own chart.
    for own in table.partition_by("unit") if "unit" in table.columns else [table]:
        for name in [name for name in _SCORES if name in measures] or measures:
            title, axis = name_of(name), charts.axis_of(name)
            if "unit" in table.columns:
                title, axis = "Parameters", Axis(own["unit"][0] or "")
            bars = own.select(_joined(varying).alias("label"), *_as_value(own, name))
            bars = bars.drop_nulls("value")
            if bars["label"].is_duplicated().any():  # they would be drawn as one bar, their sum
                raise InputError(
                    "This table has several rows a bar. Draw its summary, or save it as .csv."
                )
            cut = f", the first {_MOST_BARS} of {len(bars)}" if len(bars) > _MOST_BARS else ""
            yield ranked(title + cut, bars.head(_MOST_BARS), axis)


def _as_value(table: pl.DataFrame, name: str) -> list[pl.Expr]:
    """A column and its bounds under names of ours, since a chart's fields are also code."""
    ends = [end for end in ("", "_lower", "_upper") if name + end in table.columns]
    return [pl.col(name + end).alias(f"value{end}") for end in ends]


def _joined(labels: list[str]) -> pl.Expr:
    return pl.concat_str(labels, separator=", ", ignore_nulls=True)
