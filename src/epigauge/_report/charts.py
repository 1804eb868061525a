"""The charts of epidemic quantities, each from one region's rows of a command's table.

The report and `plot` both draw these.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from epigauge._data.catalogue import BEDS, CATALOGUE, SHARES, SIGNALS
from epigauge._messages import sentence
from epigauge._report.drawing import Axis, Chart, Trace, has_values, over_time
from epigauge._report.guides import remark, shading, threshold
from epigauge._report.numbers import count
from epigauge._report.style import BLUE, DASHES, GREY, INK, ORANGE, PALETTE, RED, Spec

NAMES = {
    **{name: sentence(entry.label) for name, entry in CATALOGUE.items()},
    "cumulative_cases": "Reported cases in total",
    "infections": "Infections",
    "deaths": "Reported deaths",
    "ward": "Ward beds in use",
    "incidence": "Incidence",
    "incidence_65plus": "Incidence at 65+",
    "undetected_share": "First detected in hospital",
    "bonus": "Bonus for a rise",
    "rt": "Reproduction number",
    "ascertainment": "Share of infections detected",
    "cumulative_infections": "Infections in total",
    "cumulative_admissions": "Hospital admissions in total",
    "cumulative_deaths": "Deaths in total",
    "infected_share": "Infections as a share of the population",
    "infections_7_days": "Infections in 7 days",
    "fall": "Fall in detection, by the alert's start",
    "continuous_index": "Continuous risk index",
    "infections_30_days_per_100k": "Infections in the next 30 days, if growth goes on",
    "severe_30_days_per_100k": "Severe cases in the next 30 days, if growth goes on",
    "severe_30_days": "Severe cases in the next 30 days, if growth goes on",
    "peak_cases": "Most cases in a day",
    "peak_hospital": "Most hospital beds in use",
    "peak_icu": "Most intensive care beds in use",
    "wis": "Weighted interval score",
    "relative_wis": "Weighted interval score over the baseline's",
    "coverage_95": "Share of outcomes in the 95% range",
}
SCENARIO_SERIES = ("cases", "cumulative_cases", "admissions", *BEDS, "deaths")
_FAR = 3  # times the highest value
# Neighbours differ in lightness, so the stack reads in grey too.
_STACK = ("#17456f", "#8dbbe0", "#d1700a", "#f3d3a4", "#4d5963", "#b9c2ca")


def name_of(series: str) -> str:
    series = series if series in NAMES else series.removesuffix("_per_100k")
    return NAMES.get(series, series.replace("_", " ").capitalize())


def axis_of(column: str) -> Axis:
    """The unit of any table's column, where its name tells it."""
    if column in SIGNALS and column not in SHARES:
        return Axis("Concentration" if column == "wastewater" else "Rate, as reported")
    if column.endswith(("share", "ascertainment", "positivity", "fall", "coverage_95")):
        return Axis("Share", "share")
    if column.endswith("per_100k") or column.startswith("incidence"):
        return Axis("Per 100,000 people")
    if column.startswith("points_") or column.endswith(("score", "continuous_index")):
        return Axis("Points")
    if column.removeprefix("peak_") in BEDS:
        return Axis("Beds")
    if column.partition("_")[0] == "rt":
        return Axis("Infections caused by each", "ratio")
    people = column.endswith(("cases", "infections", "admissions", "deaths", "_7_days", "_30_days"))
    return Axis("People" if people else "")


def unit_of(series: str, period: str = "day") -> str:
    if series in (*BEDS, "ward"):
        return "Beds"
    in_total = series.startswith("cumulative") or series in ("recovered", "unconfirmed")
    return "People" if in_total else f"People a {period}"


def series_axis(series: str, period: str = "week") -> Axis:
    return axis_of(series) if series in SIGNALS else Axis(unit_of(series, period))


def estimate(table: pl.DataFrame, column: str, label: str, colour: str = BLUE) -> Trace:
    """A line with its 95% range, where the table has one."""
    bounds = (f"{column}_lower", f"{column}_upper")
    if all(has_values(table, bound) for bound in bounds):
        return Trace(column, f"{label}, 95% range", colour, bands=(bounds,))
    return Trace(column, label, colour)


def infections(table: pl.DataFrame, guides: Sequence[Spec] = ()) -> Chart:
    """By totals of 7 days where the table has them, since those have no weekday ripple."""
    per, unit = (
        ("_7_days", "People in 7 days")
        if "cases_7_days" in table.columns or "infections" not in table.columns
        else ("", "People")
    )
    traces = [
        Trace(f"cases{per}", "Reported cases", "#aeb8c1", "area"),
        estimate(table, f"infections{per}", "Estimated infections"),
        Trace(f"true_infections{per}", "Simulated truth", ORANGE, dash=DASHES[1]),
    ]
    estimated = has_values(table, f"infections{per}")
    title = "Reported cases against infections" if estimated else NAMES["cases"]
    title = title if has_values(table, f"cases{per}") else NAMES["infections"]
    return over_time(title, table, traces, Axis(unit), guides)


def detection(
    table: pl.DataFrame,
    column: str,
    alerts: Sequence[tuple[date, date]],
    guides: Sequence[Spec] = (),
) -> Chart:
    """The `ascertainment` or the `detection_index`, with the periods of alert shaded."""
    traces = [
        estimate(table, column, "Estimate"),
        Trace(f"true_{column}", "Simulated truth", ORANGE, dash=DASHES[1]),
    ]
    if column == "ascertainment":
        title, axis = (
            "Share of infections detected",
            Axis("Share detected", "share", min(_top(table, column), 1)),
        )
    else:
        title, axis = (
            "Trend in detection",
            Axis("Cases for each admission, adjusted for age", "ratio", _top(table, column)),
        )
    return over_time(title, table, traces, axis, [*([shading(alerts)] if alerts else []), *guides])


def reproduction(table: pl.DataFrame, label: str = "Estimate") -> Chart:
    traces = [
        estimate(table, "rt", label),
        Trace("rt_on_infections", "From hospital admissions", INK, dash=DASHES[2]),
        Trace("true_rt", "Simulated truth", ORANGE, dash=DASHES[1]),
    ]
    axis = Axis("Infections caused by each", "ratio", max(_top(table, "rt"), 2))
    return over_time(NAMES["rt"], table, traces, axis, [threshold(1, "")])


def risk(table: pl.DataFrame, levels: Mapping[int, float]) -> Chart:
    """`levels` holds the score at which each level starts."""
    parts = [name for name in table.columns if name.startswith("points_")]
    # A part of a score that is missing would look like a low score.
    table = table.with_columns(pl.when(pl.col("score").is_not_null()).then(pl.col(parts)))
    traces = [
        Trace(part, name_of(part.removeprefix("points_")), _STACK[at % len(_STACK)], "stack")
        for at, part in enumerate(parts)
    ]
    guides = [
        threshold(score, f"Level {n}", beside=True) for n, score in levels.items() if score > 0
    ]
    return over_time("Risk index by its parts", table, traces, Axis("Points"), guides)


def reported(table: pl.DataFrame, series: str, guides: Sequence[Spec] = ()) -> Chart:
    """A flow's totals of 7 days."""
    traces = [Trace(f"{series}_7_days", name_of(series))]
    return over_time(name_of(series), table, traces, Axis("People in 7 days"), guides)


def beds(table: pl.DataFrame, series: str, capacity: float | None) -> Chart:
    traces = [Trace(series, name_of(series))]
    guides = _capacity(capacity, _highest(table, series))
    return over_time(name_of(series), table, traces, Axis("Beds"), guides)


def fan(
    forecast: pl.DataFrame,
    observed: pl.DataFrame | None = None,
    capacity: float | None = None,
    unchanged: pl.DataFrame | None = None,
    labels: tuple[str, str] = ("Reported", "Forecast"),
) -> Chart:
    """One model's forecast of one target, after `observed` (`date, observed`)."""
    target = forecast["target"][0]
    period = forecast["period"][0] if "period" in forecast.columns else "day"
    levels = {"median": 0.5, "lower_95": 0.025, "upper_95": 0.975, "lower_50": 0.25}
    levels["upper_50"] = 0.75
    dates, row = np.unique(forecast["target_date"].to_numpy(), return_inverse=True)
    quantiles, values = (forecast[name].to_numpy() for name in ("quantile", "value"))
    columns = {name: np.full(len(dates), np.nan) for name in levels}
    for name, level in levels.items():
        own = np.flatnonzero(quantiles.round(4) == level)[::-1]  # so that the first of two stays
        columns[name][row[own]] = values[own]
    table = pl.DataFrame({"date": dates, **columns}, nan_to_null=True)
    if observed is not None:
        table = table.join(observed, on="date", how="full", coalesce=True)
    if unchanged is not None:
        table = table.join(unchanged.select(date="target_date", unchanged="value"), "date", "left")
    table = table.sort("date")
    bands = (("lower_95", "upper_95"), ("lower_50", "upper_50"))
    traces = [
        Trace("observed", labels[0], INK, "points"),
        Trace("median", f"{labels[1]}, 50% and 95% ranges", bands=bands),
        Trace("unchanged", "If growth goes on unchanged", ORANGE, dash=DASHES[1]),
    ]
    title = f"Forecast: {name_of(target).lower()}"
    highest = _highest(table, "upper_95|observed")
    near = capacity if capacity and capacity <= _FAR * highest else None
    top = _fan_top(table, near) if forecast["origin"].n_unique() == 1 else None
    axis = replace(series_axis(target, period), top=top)
    return over_time(title, table, traces, axis, _capacity(capacity, highest))


def warning_of_beds(table: pl.DataFrame, days: int) -> Chart:
    """`undetected_share` and `icu` by date; the beds are moved `days` back to face the share."""
    title, axis = "Patients first detected in hospital", Axis("Share of admissions", "share")
    if not has_values(table, "icu"):
        return over_time(title, table, [Trace("undetected_share", title)], axis)
    later = table.select(pl.col("date") - timedelta(days), icu_later="icu")
    begun = pl.col("undetected_share").is_not_null().cum_max()
    table = table.sort("date").filter(begun).join(later, on="date", how="left")
    share = Trace("undetected_share", "First detected in hospital (left)")
    icu = Trace("icu_later", f"Intensive care {days} days later (right)", ORANGE, dash=DASHES[1])
    title += f", and intensive care {days} days later"
    return over_time(title, table, [share], axis, right=(icu, Axis("Beds")))


def excess_deaths(table: pl.DataFrame) -> Chart:
    traces = [
        estimate(table, "excess_deaths", "Excess deaths"),
        Trace("reported_deaths", "Reported deaths", ORANGE, dash=DASHES[1]),
    ]
    guides = [threshold(0, "", GREY)]
    chart = over_time(
        "Excess against reported deaths", table, traces, Axis("Deaths a week"), guides
    )
    return replace(chart, log=False)  # the excess can be negative


def fit(table: pl.DataFrame) -> Chart:
    """One series of a fitted model."""
    series = table["series"][0]
    traces = [
        Trace("observed", "Observed", GREY, "points"),
        estimate(table, "fitted", "Fitted"),
        Trace("predicted", "One day ahead", ORANGE, dash=DASHES[1]),
    ]
    # The models with a filter follow deaths and recoveries as running totals.
    totals = "predicted" in table.columns and series in ("deaths", "recovered")
    return over_time(
        name_of(series), table, traces, Axis("People so far" if totals else unit_of(series))
    )


def scenarios(table: pl.DataFrame, series: str) -> Chart:
    """One series under every scenario."""
    limit = f"{series}_capacity"
    guides = _capacity(table[limit].drop_nulls()[0] if has_values(table, limit) else None)
    return compared(name_of(series), table, "scenario", series, Axis(unit_of(series)), guides)


def compared(
    title: str, table: pl.DataFrame, by: str, column: str, axis: Axis, guides: Sequence[Spec] = ()
) -> Chart:
    """A line of `column` for each value of `by`, and points for `observed_<column>`."""
    seen = f"observed_{column}"
    wide = table.group_by("date").agg(pl.col(f"^{seen}$").first())
    traces = [Trace(seen, "Observed", GREY, "points")]
    headers: dict[str, str] = {}
    ends = [end for end in ("", "_lower", "_upper") if column + end in table.columns]
    for at, ((label,), rows) in enumerate(table.group_by(by, maintain_order=True)):
        own = rows.select("date", **{f"line{at}{end}": column + end for end in ends})
        wide = wide.join(own, on="date", how="left")
        headers |= {f"line{at}{end}": f"{label}{end}" for end in ends}
        trace = estimate(own, f"line{at}", "", PALETTE[at % len(PALETTE)])
        traces.append(replace(trace, label=str(label), dash=DASHES[at % len(DASHES)]))
    return replace(over_time(title, wide, traces, axis, guides), headers=headers)


def _fan_top(table: pl.DataFrame, capacity: float | None) -> float | None:
    """Where to cut off a fan whose far tail would flatten all else. Its first half stays whole."""
    uppers, line = (
        [value for value in column if value is not None]
        for column in (table["upper_95"], table.get_column("unchanged", default=pl.Series([0])))
    )
    halves = (*uppers[: (len(uppers) + 1) // 2], *line[: (len(line) + 1) // 2])
    top = 1.15 * max(*halves, _highest(table, "upper_50|observed"), capacity or 0)
    return top if max(*uppers, *line) > 1.2 * top > 0 else None


def _capacity(beds: float | None, highest: float = math.inf) -> list[Spec]:
    """A line, or only words where a line so far above the `highest` value would flatten all."""
    if beds and beds > _FAR * highest:
        return [remark(f"Capacity: {count(beds)}, far above this scale", RED)]
    return [threshold(beds, "Capacity", RED)] if beds else []


def _highest(table: pl.DataFrame, columns: str) -> float:
    chosen = (table[name].to_numpy() for name in table.columns if re.fullmatch(columns, name))
    return float(max(np.nanmax(values, initial=0) for values in chosen))


def _top(table: pl.DataFrame, column: str) -> float:
    """An axis end that holds the latest value and nearly all others: the first days are wild."""
    values = table[column].drop_nulls()
    uppers = table.get_column(f"{column}_upper", default=values).drop_nulls()
    highs = [values.quantile(0.97) or 1, uppers.quantile(0.8) or 0, *values.tail(14)]
    return float(f"{1.25 * max(highs):.2g}")
