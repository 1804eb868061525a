"""The last year of a series by age band and week."""

from collections.abc import Sequence
from datetime import timedelta
from functools import partial

import polars as pl

from epigauge._ages import UNKNOWN_AGE, parse_band
from epigauge._data.catalogue import ADDITIVE, FLOWS
from epigauge._data.dataset import Dataset
from epigauge._data.schema import ALL
from epigauge._messages import CannotTellError
from epigauge._nowcast.evenings import latest
from epigauge._result import Result, for_each_region
from epigauge._situation.recent import main_series

_WEEKS = 52
_NO_AGES = "Add a column `age_group`."


def ages(dataset: Dataset, followed: Sequence[str]) -> Result:
    """For each region, the main one of the series that have ages."""
    if not dataset.log["age_group"].count():
        raise CannotTellError(_NO_AGES)
    rows = dataset.counts.filter(
        pl.col("series").is_in(followed),
        pl.col("age_group") != UNKNOWN_AGE,
        pl.col("date") > dataset.as_of - timedelta(weeks=_WEEKS + 4),
    )
    parts = rows.partition_by("series", "region", as_dict=True)
    for name in followed:
        own = [parts[key] for r in dataset.parts_of_all(name) if (key := (name, r)) in parts]
        whole = own and len(own) == len(dataset.parts_of_all(name))
        if whole and name in ADDITIVE and (name, ALL) not in parts:
            days = pl.concat(own).group_by("date", "age_group")
            parts[name, ALL] = days.agg(pl.max("days"), pl.sum("value"))
    return for_each_region(dataset.regions, partial(_of_region, dataset, followed, parts))


def _of_region(
    dataset: Dataset,
    followed: Sequence[str],
    parts: dict[tuple[object, ...], pl.DataFrame],
    region: str,
) -> Result:
    having = [name for name in followed if (name, region) in parts and dataset.has(name, region)]
    name = main_series([n for n in having if parts[n, region]["age_group"].n_unique() > 1])
    if name is None:
        raise CannotTellError(_NO_AGES)
    lag = int(latest(dataset, name, region).lag[-1])
    rows = parts[name, region].filter(pl.col("date") <= dataset.as_of - timedelta(lag))
    back = (pl.max("date") - pl.col("date")).dt.total_days() // 7
    weeks = (
        rows.with_columns(date=pl.max("date") - pl.duration(weeks=back), back=back)
        .filter(pl.col("back") < _WEEKS)
        .group_by("date", "age_group")
        .agg(pl.sum("value") if name in FLOWS else pl.mean("value"))
    )
    if weeks.is_empty():
        raise CannotTellError(_NO_AGES)
    bands = sorted(band for label in weeks["age_group"].unique() if (band := parse_band(label)))
    people = {b.label: dataset.population(region, b) if name in ADDITIVE else None for b in bands}
    label = pl.col("age_group")
    table = weeks.sort("date", label.cast(pl.Enum(list(people)))).select(
        pl.lit(name).alias("target"),
        "date",
        "age_group",
        "value",
        per_100k=1e5 * pl.col("value") / label.replace_strict(people, return_dtype=pl.Float64),
    )
    return Result({"ages": table})
