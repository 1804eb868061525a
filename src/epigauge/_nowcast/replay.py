"""For methods that know nothing of revisions: a dataset with its late reports filled in, and a
history in which each row is what its own evening would have given.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache, partial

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
            "date": np.datetime64(log.first_date) + (period - ages) * log.step,
            "known": known[ages],
            "final": found.found[period].final[ages] / found.scale,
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
    leads: Mapping[str, str],
    run: Callable[[Dataset, str], Result],
    *,
    as_reported: bool = False,
) -> Callable[[str], Result]:
    """By region: `run`'s result for the latest evening, with its dated tables' history replayed.

    Rows come on the evenings that brought news of the region's series in `leads`. Those before the
    log begins are of its first version, and are marked in `hindsight`.
    """
    today, opened = completed(dataset), first_evening(dataset)
    if opened is None:
        return partial(run, today)

    def on(day: date) -> Dataset:
        if as_reported:
            return replace(dataset.known_on(day), revised=frozenset())
        return today if day == dataset.as_of else completed(dataset, day)

    last = on(dataset.as_of)

    @cache
    def latest(region: str) -> Result:
        return run(last if dataset.has(leads[region], region) else today, region)

    news: dict[date, list[str]] = defaultdict(list)
    for region in (region for region, lead in leads.items() if dataset.has(lead, region)):
        days = dataset.dates.filter(evenings(dataset, leads[region], region).news)
        for day in (opened, *(day for day in days if day > opened)):
            news[day].append(region)
    rows: dict[tuple[str, str], list[pl.DataFrame]] = defaultdict(list)
    for day in sorted(news):  # each evening's data are completed once, for all regions
        answer = latest if day == dataset.as_of else partial(run, on(day))
        for region in news[day]:
            with suppress(CannotTellError):
                for name, table in answer(region).tables.items():
                    rows[region, name] += _new_rows(name, table, day, opened)

    def result(region: str) -> Result:
        found = latest(region)
        histories = {
            name: pl.concat(rows[region, name], how="vertical_relaxed")
            for name in found.tables
            if rows[region, name]
        }
        return Result(found.tables | histories, found.notes)

    return result


def _new_rows(name: str, table: pl.DataFrame, day: date, opened: date) -> list[pl.DataFrame]:
    if "date" not in table.columns or name == "totals":
        return []
    if "hindsight" not in table.columns:
        table = table.with_columns(hindsight=False)
    earlier = [table.head(-1).with_columns(hindsight=True)] if day == opened else []
    # A gather copies the row. A slice would keep each evening's whole table in memory.
    return [*earlier, table[list(range(len(table))[-1:])].with_columns(date=day)]
