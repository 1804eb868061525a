"""Forecasts from files: our own table, and the layouts of the hubverse and the European hub."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from epigauge._data.diseases import disease_in
from epigauge._data.schema import ALL
from epigauge._data.table import read_table
from epigauge._forecasting.hub_formats import HUB_WORDS, RESPICAST, saturday
from epigauge._forecasting.question import TO_DEADLINE
from epigauge._messages import InputError, Note, list_some

# What is forecast, and then by whom and when.
TASK = ("region", "target", "period", "horizon", "target_date")
FORECAST = ("model", "region", "target", "period", "origin", "horizon", "target_date")

_SPELLINGS = {
    "model": ("model", "model_id"),
    "region": ("region", "location"),
    "origin": ("origin", "forecast_date", "reference_date", "origin_date"),
    "target_date": ("target_date", "target_end_date"),
    "quantile": ("quantile", "output_type_id"),
    "type": ("type", "output_type"),
}
_ENDINGS = (".csv", ".csv.gz", ".parquet")
# As in "2 wk ahead inc case", "wk inc flu hosp" and "inc death".
_HUB_TARGET = rf"^(?:-?\d+ )?(?:wk |day )?(?:ahead )?inc (?:\S+ )?({'|'.join(HUB_WORDS.values())})$"
_DAYS_AHEAD = (pl.col("target_date") - pl.col("origin")).dt.total_days()
_WEEKS_AHEAD = (pl.col("target_date") - saturday(pl.col("origin"))).dt.total_days() // 7 + 1


def read_forecasts(sources: Sequence[object]) -> tuple[pl.DataFrame, list[Note]]:
    """The columns FORECAST, `quantile`, `value`, `observed` and `disease`, from files or frames.

    Rows that are not quantiles, such as point forecasts, have no `quantile`.
    """
    tables, notes = [], list[Note]()
    for number, source in enumerate((file for item in sources for file in _files(item)), 1):
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else f"table {number}"
        tables.append(_read(source, name, notes))
    if not any(map(len, tables)):
        raise InputError("There are no forecasts to score. Make some with `epigauge backtest`.")
    return pl.concat(tables), notes


def _files(source: object) -> Sequence[object]:
    if not isinstance(source, str | os.PathLike) or not os.path.isdir(source):  # noqa: PTH112
        return [source]
    files = sorted(file for file in Path(source).rglob("*") if file.name.endswith(_ENDINGS))
    if not files:
        raise InputError(f"The folder {source} has no CSV or Parquet files. Check the path.")
    return files


def _read(source: object, name: str, notes: list[Note]) -> pl.DataFrame:
    table = read_table(
        source,
        dates=_SPELLINGS["origin"] + _SPELLINGS["target_date"],
        numbers=("horizon", "quantile", "value", "observed"),
    )
    from_hub = "origin" not in table.columns
    if from_hub and "reference_date" in table.columns:
        # The CDC's hubs take forecasts on the Wednesday before a Saturday's reference date.
        day = pl.col("reference_date")
        table = table.with_columns(
            day - pl.duration(days=TO_DEADLINE["hubverse"] * (day.dt.weekday() == 6))
        )
    for ours, spellings in _SPELLINGS.items():
        if found := [spelling for spelling in spellings if spelling in table.columns]:
            table = table.rename({found[0]: ours})
    table = _long(table)
    needed = ("target", "origin", "target_date", "quantile", "value")
    if missing := [column for column in needed if column not in table.columns]:
        raise InputError(
            f"{name} is not a table of forecasts: it lacks {list_some(missing)}. Give the output "
            "of `epigauge backtest` or a hub's submission, and the observed data after --truth."
        )
    model = pl.lit(_model_of(name))
    defaults = {
        "model": model,
        "region": pl.lit(ALL),
        "type": pl.lit("quantile"),
        "observed": None,
        "disease": None,
    }
    table = table.with_columns(**{k: v for k, v in defaults.items() if k not in table.columns})
    named = {
        target: disease_in(target) for target in table["target"].drop_nulls().unique().cast(str)
    }
    of_target = pl.col("target").replace_strict(named, default=None, return_dtype=pl.String)
    table = table.with_columns(pl.col("disease").cast(pl.String).fill_null(of_target))
    table = _from_hub(table) if from_hub else _with_period(table, name, notes)
    return table.with_columns(
        pl.col("model").fill_null(model),
        pl.col("horizon").cast(pl.Int64, strict=False),
        pl.col("value", "observed").cast(pl.Float64),
        pl.when(pl.col("type") == "quantile").then(_number(table["quantile"]).round(6)),
    ).select(*FORECAST, "quantile", "value", "observed", "disease")


def _long(table: pl.DataFrame) -> pl.DataFrame:
    """Columns such as `q0.025` as rows."""
    wide = [column for column in table.columns if re.fullmatch(r"q0\.\d+", column)]
    if not wide or {"quantile", "value"} & set(table.columns):
        return table
    others = [column for column in table.columns if column not in wide]
    rows = table.unpivot(wide, index=others, variable_name="quantile")
    return rows.with_columns(pl.col("quantile").str.slice(1), _number(rows["value"]))


def _number(cells: pl.Series) -> pl.Series:
    if cells.dtype == pl.String:
        cells = cells.str.replace(",", ".", literal=True)
    return cells.cast(pl.Float64, strict=False)


def _model_of(name: str) -> str:
    """The hubs name a file DATE-TEAM-MODEL.csv."""
    file = re.split(r"[/\\]", name)[-1]
    return re.sub(r"^\d{4}-\d\d-\d\d-|(\.[A-Za-z]+)+$", "", file) or file


def _horizon() -> pl.Expr:
    return pl.when(pl.col("period") == "day").then(_DAYS_AHEAD).otherwise(_WEEKS_AHEAD)


def _from_hub(table: pl.DataFrame) -> pl.DataFrame:
    """The hubs count horizons each in its own way, so ours come from the dates."""
    target = pl.col("target")
    ours = {word: name for name, word in HUB_WORDS.items()}
    whole = {word: name for name, word in RESPICAST.items()} | {"hospital admissions": "admissions"}
    daily = target.str.contains(r"\bday\b")
    return table.with_columns(
        target=target.str.extract(_HUB_TARGET).replace(ours).fill_null(target.replace(whole)),
        period=pl.when(daily).then(pl.lit("day")).otherwise(pl.lit("week")),
    ).with_columns(horizon=_horizon())


def _with_period(table: pl.DataFrame, name: str, notes: list[Note]) -> pl.DataFrame:
    """Without a `period` column, the dates show whether the horizon counts days or weeks."""
    if "period" not in table.columns and "horizon" in table.columns:
        group = ("model", "target")
        daily = (pl.col("horizon") == _DAYS_AHEAD).all().over(group)
        weekly = (_DAYS_AHEAD - 7 * pl.col("horizon")).is_between(-7, 6).all().over(group)
        table = table.with_columns(
            period=pl.when(daily).then(pl.lit("day")).when(weekly).then(pl.lit("week"))
        )
        either = daily & (pl.col("horizon") == _WEEKS_AHEAD).all().over(group)
        if table.select(either.any()).item():
            text = (
                f"{name}: horizon 1 from a Friday may be the Saturday or its whole week. It is "
                "scored as the day. If the week is meant, add a column `period` with `week`."
            )
            notes.append(Note(text, "warning"))
    if (
        "period" not in table.columns
        or not table["period"]
        .cast(str)
        .str.contains(r"^(day|week|\d+ days)$")
        .fill_null(False)
        .all()
    ):
        raise InputError(
            f"{name}: cannot tell whether these forecasts are of days or of weeks. Give it a "
            "column `period` with `day` or `week` in every row."
        )
    return table if "horizon" in table.columns else table.with_columns(horizon=_horizon())
