"""The regions' reports added up. A sum that lacks a large region would pass for a lower count."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from epigauge._data.schema import UNKNOWN_REGION

SMALL = 0.02  # of the whole; a region such as "abroad" has cases, but no beds or population
_DATE, _DAYS = pl.col("date"), pl.col("days")


def sum_of_regions(reports: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """`date, days, value` for the periods that all regions cover, but for a few small ones."""
    part = np.repeat(np.arange(len(reports)), [len(own) for own in reports.values()])
    named = np.array([region != UNKNOWN_REGION for region in reports])
    rows = pl.concat(reports.values(), rechunk=True).with_columns(part=part, needed=named[part])
    needed = len(reports.keys() - {UNKNOWN_REGION})
    if rows.select((_DAYS.max().over("date") > _DAYS).any()).item():
        rows = _in_common_periods(rows)
    if not rows.select((pl.sum("needed").over("date") == needed).all()).item():
        rows = rows.join(
            _nearly_complete(rows.filter("needed"), needed), on="date", how="semi", nulls_equal=True
        )
    return rows.group_by("date").agg(_DAYS.max(), pl.sum("value")).sort("date")


def _nearly_complete(rows: pl.DataFrame, regions: int) -> pl.DataFrame:
    """The dates whose absent regions made up no more than a SMALL share of what came before.

    Until its first report, a region is weighed by all its reports.
    """
    dates = rows["date"].unique().sort()
    at = rows["date"].rank("dense").fill_null(1).to_numpy() - 1
    part = rows["part"].rank("dense").to_numpy() - 1
    values = np.full((len(dates), regions), np.nan)
    values[at, part] = rows["value"].abs().to_numpy()
    given = ~np.isnan(values)
    own = np.nancumsum(values, axis=0)
    whole = np.cumsum(given * np.nansum(values, axis=1, keepdims=True), axis=0)
    own, whole = np.where(whole > 0, own, own[-1:]), np.where(whole > 0, whole, whole[-1:])
    share = np.divide(
        own, whole, out=np.where(given.any(axis=0), 0.0, 1.0) + 0 * own, where=whole > 0
    )
    return dates.filter((share * ~given).sum(axis=1) <= SMALL).to_frame()


def _in_common_periods(rows: pl.DataFrame) -> pl.DataFrame:
    """Where one region reports a weekend or a week at once, the others' days are joined too."""
    rows = rows.with_columns(_DATE.to_physical()).sort("date")
    within = rows.filter("needed", _DAYS > 1).select(pl.int_ranges(_DATE - _DAYS + 1, _DATE))
    edges = pl.concat([rows["date"], rows["date"] - rows["days"]]).unique().sort()
    edges = edges.filter(~edges.is_in(within.to_series().explode().cast(edges.dtype).implode()))
    at = edges.search_sorted(rows["date"])
    periods = rows.with_columns(date=edges.gather(at), length=edges.diff().gather(at))
    return (
        periods.group_by("part", "needed", "date", "length", maintain_order=True)
        .agg(_DAYS.sum(), pl.sum("value"))
        .filter((pl.col("length") <= _DAYS) | ~pl.col("needed"))
        .with_columns(_DATE.cast(pl.Date), days="length")
    )
