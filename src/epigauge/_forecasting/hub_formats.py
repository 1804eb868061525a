"""Forecasts in the layouts that the hubs take.

`hubverse` follows hub-config/tasks.json of the FluSight hub, and `eurohub` follows
data-processed/schema-data.yml of the European COVID-19 Forecast Hub.
"""

from collections.abc import Collection

import polars as pl

from epigauge._data.catalogue import SIGNALS
from epigauge._data.dataset import Dataset
from epigauge._data.diseases import disease_in
from epigauge._data.schema import ALL
from epigauge._forecasting.question import TO_DEADLINE
from epigauge._messages import InputError, Note, list_some

# The targets that the hubs know, with their word for each.
HUB_WORDS = {"cases": "case", "admissions": "hosp", "deaths": "death", "ed_share": "prop ed visits"}
RESPICAST = {"ili": "ILI incidence", "ari": "ARI incidence"}  # whole targets, of no one disease
_KNOWN = {"hubverse": (*HUB_WORDS, *RESPICAST), "eurohub": ("cases", "admissions", "deaths")}
_DISEASE_WORDS = {"covid-19": "covid", "influenza": "flu"}


def saturday(day: pl.Expr) -> pl.Expr:
    """The last day of the week, from Sunday to Saturday, that holds `day`."""
    return day + pl.duration(days=(13 - day.dt.weekday()) % 7)


def check_format(format: str, period: str | None, targets: Collection[str] = ()) -> None:
    """Refuse, before any work is done, what the hubs do not take."""
    if format == "epigauge":
        return
    if period == "day":
        raise InputError(f"The {format} format holds weekly forecasts. Use --period week.")
    if targets and set(_KNOWN[format]).isdisjoint(targets):
        raise InputError(
            f"The hubs take forecasts of {list_some(_KNOWN[format])}, not of {list_some(targets)}. "
            "Choose another --target, or leave out --format."
        )


def to_format(table: pl.DataFrame, dataset: Dataset) -> tuple[pl.DataFrame, list[Note]]:
    """Our table in the layout that the settings ask for."""
    format = dataset.settings.forecast.format
    if format == "epigauge":
        return table, []
    targets = table["target"].unique().sort().to_list()
    check_format(format, "day" if "day" in table["period"] else "week", targets)
    others = [target for target in targets if target not in _KNOWN[format]]
    rows = table.filter(pl.col("target").is_in(_KNOWN[format]))
    value, is_signal = pl.col("value"), pl.col("target").is_in(SIGNALS)
    rounded = pl.when(is_signal).then(value).otherwise(value.round())
    rows = rows.with_columns(
        value=rounded if rows.select(is_signal.any()).item() else rounded.cast(pl.Int64),
        word=pl.col("target").replace(HUB_WORDS),
        round_end=pl.col("target_date") - pl.duration(weeks=pl.col("horizon") - 1),
    )
    submission, notes = _hubverse(rows, dataset) if format == "hubverse" else _eurohub(rows)
    if others:
        notes.append(Note(f"Left out, as the hubs have no such target: {list_some(others)}."))
    if ALL in rows["region"]:
        text = f"The location is {ALL!r}. A hub wants its own code, in the data's `region` column."
        notes.append(Note(text, "warning"))
    if rows["origin"].n_unique() > 1 or rows["model"].n_unique() > 1:
        notes.append(Note("A hub takes one file for each model and round. Split this to submit."))
    if rows["model"].n_unique() == 1:
        submission = submission.drop("model_id")  # a hub reads it from the file's name
    return submission, notes


def _named(dataset: Dataset) -> str | None:
    return dataset.disease or disease_in(dataset.settings.disease.preset or "")


def disease_word(dataset: Dataset) -> str:
    name = _named(dataset) or "influenza"
    return _DISEASE_WORDS.get(name, name)


def _hubverse(rows: pl.DataFrame, dataset: Dataset) -> tuple[pl.DataFrame, list[Note]]:
    target = pl.concat_str(pl.lit(f"wk inc {disease_word(dataset)} "), "word")
    submission = rows.select(
        model_id="model",
        reference_date="round_end",
        horizon=pl.col("horizon") - 1,
        target=pl.col("target").replace_strict(RESPICAST, default=target),
        target_end_date="target_date",
        location="region",
        output_type=pl.lit("quantile"),
        output_type_id="quantile",
        value="value",
    )
    if _named(dataset):
        return submission, []
    names = list_some(repr(name) for name in submission["target"].unique(maintain_order=True))
    advice = "For a hub of another disease, name it with --disease."
    return submission, [Note(f"Targets are written as {names}. {advice}")]


def _eurohub(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Note]]:
    late = pl.col("origin").dt.weekday().is_between(2, 6)
    points = rows.filter(quantile=0.5).with_columns(quantile=pl.lit(None, pl.Float64))
    submission = pl.concat([rows, points]).select(
        model_id="model",
        forecast_date=pl.when(late)
        .then(pl.col("round_end") - pl.duration(days=TO_DEADLINE["eurohub"]))
        .otherwise("origin"),
        scenario_id=pl.lit("forecast"),
        target=pl.format("{} wk ahead inc {}", "horizon", "word"),
        target_end_date="target_date",
        location="region",
        type=pl.when(pl.col("quantile").is_null())
        .then(pl.lit("point"))
        .otherwise(pl.lit("quantile")),
        quantile="quantile",
        value="value",
    )
    notes = []
    if rows.select(late.any()).item():
        text = "The hub's rounds are on Mondays. This is dated by the next one."
        notes.append(Note(text))
    strange = sorted(
        set(rows.filter(~pl.col("region").str.contains("^[A-Z]{2}$"))["region"]) - {ALL}
    )
    if strange:
        text = f"The European hub wants two-letter country codes, not {list_some(strange)}."
        notes.append(Note(text, "warning"))
    return submission, notes
