"""For methods that know nothing of revisions: a dataset with its late reports filled in, and a
history in which each row is what its own evening would have given.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from epigauge._data.catalogue import BACKGROUND
from epigauge._data.dataset import Dataset
from epigauge._data.load import evening_of
from epigauge._data.schema import COUNTS
from epigauge._messages import CannotTellError
from epigauge._nowcast.development import development
from epigauge._nowcast.evenings import (
    TOO_INCOMPLETE,
    evenings,
    exported,
    first_evening,
    stated_share,
)
from epigauge._nowcast.triangle import LONGEST_DELAY
from epigauge._result import Result
from epigauge._settings.nowcast import NowcastSettings


def completed(dataset: Dataset, day: date | None = None) -> Dataset:
    """As known on `day`, in one version that ends on its last reported date."""
    if not dataset.revised:
        return _without_incomplete_days(dataset)
    known = dataset if day is None else dataset.known_on(day)
    counts = known.counts
    late = [
        _still_to_come(dataset, name, region, known.as_of)
        for name, region in counts.select("series", "region").unique().rows()
        if name in dataset.revised and name not in BACKGROUND
    ]
    key, value = ["series", "region", "date"], pl.col("value")
    if late:
        counts = counts.join(pl.concat(late), on=key, how="left", maintain_order="left")
        alone = pl.len().over(key) == 1
        scaled = pl.when(pl.col("known") > 0).then(value * pl.col("final") / pl.col("known"))
        counts = counts.with_columns(value=pl.coalesce(pl.when(alone).then("final"), scaled, value))
    log = counts.with_columns(as_of="date").select(COUNTS.names())
    last = log.filter(pl.col("series").is_in(list(dataset.revised))).select(pl.max("date")).item()
    return replace(known, log=log, revised=frozenset(), as_of=min(last or known.as_of, known.as_of))


def _without_incomplete_days(dataset: Dataset) -> Dataset:
    """Of one version: a stated delay is allowed for, and rows that the publisher marks go."""
    log = dataset.log
    if dataset.flagged is not None:
        log = log.join(
            dataset.flagged, on=dataset.flagged.columns, how="anti", maintain_order="left"
        )
    for name in (name for name in dataset.settings.nowcast.delay if name in log["series"]):
        stated = stated_share(dataset, name)
        age = (dataset.day(exported(dataset, name)) - pl.col("date")).dt.total_days()
        share = pl.lit(pl.Series(stated)).gather(age.clip(0, LONGEST_DELAY))
        own = pl.col("series") == name
        log = log.with_columns(
            value=pl.col("value") / pl.when(own).then(share).otherwise(1)
        ).filter(~own | (share >= TOO_INCOMPLETE))
    if log is dataset.log:
        return dataset
    last = evening_of(log, None, frozenset())
    settings = dataset.settings.model_copy(update={"nowcast": NowcastSettings()})
    return replace(
        dataset, log=log, settings=settings, flagged=None, as_of=min(dataset.as_of, last)
    )


def _still_to_come(dataset: Dataset, name: str, region: str, day: date) -> pl.DataFrame:
    found = dataset.once(("development", name, region), lambda: development(dataset, name, region))
    log = found.log
    period = int(
        np.flatnonzero((log.released >= 0) & (log.released <= (day - log.first_date).days)).max(
            initial=0
        )
    )
    known = found.found.known[period] / found.scale
    ages = np.flatnonzero(np.isfinite(known))
    return pl.DataFrame(
        {
            "series": [name] * len(ages),
            "region": [region] * len(ages),
            "date": [log.date_of(period - age) for age in ages.tolist()],
            "known": known[ages],
            "final": found.final[period, ages],
        },
        {
            "series": pl.String,
            "region": pl.String,
            "date": pl.Date,
            "known": pl.Float64,
            "final": pl.Float64,
        },
    )


def replayed(
    dataset: Dataset,
    region: str,
    lead: str,
    run: Callable[[Dataset], Result],
    *,
    as_reported: bool = False,
) -> Result:
    """`run`'s result for the latest evening, with the history of its dated tables replayed.

    Rows come on the evenings that brought news of the series `lead`. Those before the log begins
    are of its first version, and are marked in `hindsight`.
    """
    opened = first_evening(dataset)
    if opened is None or not dataset.has(lead, region):
        return run(completed(dataset))

    def on(day: date) -> Dataset:
        return (
            replace(dataset.known_on(day), revised=frozenset())
            if as_reported
            else completed(dataset, day)
        )

    latest = run(on(dataset.as_of))
    news = dataset.dates.filter(evenings(dataset, lead, region).news).to_list()
    histories: dict[str, list[pl.DataFrame]] = {
        name: []
        for name, table in latest.tables.items()
        if "date" in table.columns and name != "totals"
    }
    for day in dict.fromkeys([opened, *(day for day in news if day > opened)]):
        try:
            tables = latest.tables if day == dataset.as_of else run(on(day)).tables
        except CannotTellError:
            continue
        for name, parts in histories.items():
            table = tables[name]
            if "hindsight" not in table.columns:
                table = table.with_columns(hindsight=False)
            if day == opened:
                parts.append(table.head(-1).with_columns(hindsight=True))
            parts.append(table.tail(1).with_columns(date=day))
    joined = {
        name: pl.concat(parts, how="vertical_relaxed") for name, parts in histories.items() if parts
    }
    return Result(latest.tables | joined, latest.notes)
