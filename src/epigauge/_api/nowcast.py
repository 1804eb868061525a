"""`nowcast`: what the latest counts will be once the late reports have come."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from functools import partial
from typing import Any, Literal

import polars as pl

from epigauge._api.read import Options, answer, open_datasets
from epigauge._data.catalogue import TARGETS
from epigauge._data.dataset import Dataset
from epigauge._messages import CannotTellError, InputError, Note, suggest
from epigauge._nowcast import tables
from epigauge._nowcast.triangle import is_revised
from epigauge._result import Result, for_each_region

_KEYS = ("model", "region", "target")


def nowcast(
    data: object,
    *,
    target: str | Sequence[str] | None = None,
    window: int | None = None,
    back: int | None = None,
    max_delay: int | None = None,
    by: Literal["onset", "sample"] | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    every: int | None = None,
    table: str | None = None,
    as_of: date | str | None = None,
    region: str | Sequence[str] | None = None,
    disease: str | Sequence[str] | None = None,
    population: float | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pl.DataFrame:
    """The latest counts as they will stand once the late reports have come.

    Args:
        data: a log of revisions, a folder of dated exports, or a line list with two dates.
        target: the series; by default, each whose delay can be learnt.
        window: days in each sum; by default, each day or week by itself.
        back: how many days or weeks before the latest; 28 or 4 by default.
        max_delay: give the count as it will stand this many days after its date.
        by: the event by which a line list's cases are dated.
        start: the first past evening to replay.
        end: the last.
        every: days from one replayed evening to the next.
        table: "nowcast" (the default), or "delay".
        as_of, region, disease, population, columns, settings: see `read`.

    Returns:
        By default: `model`, `region`, `target`, `origin`, `horizon`, `target_date`, `quantile`,
        `value`, `period`, `reported`.

    Examples:
        >>> import epigauge
        >>> counts = epigauge.simulate(table="counts", regions=1, days=70)
        >>> late = {"nowcast": {"delay": {"cases": [2, 1]}}}
        >>> epigauge.nowcast(counts, settings=late)["horizon"].max()
        0
    """
    options = Options(
        as_of=as_of,
        region=region,
        disease=disease,
        population=population,
        columns=columns,
        settings=settings,
    )
    own = {"target": target, "window": window, "back": back, "max_delay": max_delay, "by": by}
    replay = {"from": start, "to": end, "every": every}
    return answer(run, open_datasets(data, options, nowcast={**own, **replay})).deliver(table)


def run(dataset: Dataset) -> Result:
    asked = dataset.settings.nowcast.target
    for name in (name for name in (*asked, *dataset.settings.nowcast.delay) if name not in TARGETS):
        raise InputError(f"{name!r} cannot be nowcast. {suggest(name, TARGETS)}")
    present = [name for name in TARGETS if dataset.has_anywhere(name)]
    names = asked or [name for name in present if tables.can_nowcast(dataset, name)] or present[:1]
    results, reasons = [], []
    for name in dict.fromkeys(names or ["cases"]):
        try:
            results += _for_target(dataset, name)
        except CannotTellError as reason:
            reasons.append(str(reason))
    if not results:
        raise CannotTellError(" ".join(reasons))
    quantiles = pl.concat(result.tables["nowcast"] for result in results)
    delay = pl.concat(result.tables["delay"] for result in results)
    notes = [note for result in results for note in result.notes]
    return Result(
        {
            "nowcast": quantiles.select(*_KEYS, pl.exclude(_KEYS)),
            "delay": delay.unique(["region", "target", "days"], keep="last", maintain_order=True),
        },
        notes + [Note(reason, "warning") for reason in reasons],
    )


def _for_target(dataset: Dataset, name: str) -> list[Result]:
    origins = _origins(dataset, name)
    weekly = any(
        dataset.series(name, r).weekly for r in dataset.regions[:3] if dataset.has(name, r)
    )
    # A week may be revised again within its period, so each evening needs its own triangle.
    groups = [[origin] for origin in origins] if weekly else [origins]
    results = []
    for group in groups:
        known = dataset.known_on(group[-1])
        try:
            results.append(
                for_each_region(dataset.regions, partial(_for_region, known, name, group))
            )
        except CannotTellError:
            if group is groups[-1] and not results:
                raise
    return results


def _origins(dataset: Dataset, name: str) -> list[date]:
    settings = dataset.settings.nowcast
    if not (settings.start or settings.end or settings.every):
        return [dataset.as_of]
    if not (is_revised(dataset, name) or tables.event_of(dataset, name)):
        raise CannotTellError(f"Past evenings cannot be replayed: there is one version of {name}.")
    last = min(settings.end or dataset.as_of, dataset.as_of)
    news = dataset.log.filter(series=name)["as_of"].unique().sort()
    first = settings.start or news[0]
    origins = news.filter(news.is_between(first, last)).to_list()
    if settings.every:
        origins = [
            first + timedelta(days) for days in range(0, (last - first).days + 1, settings.every)
        ]
    if not origins:
        raise InputError(
            f"No data came from {first} to {last}. They came from {news[0]} to {news[-1]}."
        )
    return origins


def _for_region(dataset: Dataset, name: str, origins: list[date], region: str) -> Result:
    found = tables.nowcast(dataset, name, region, origins)
    notes = []
    if event := tables.event_of(dataset, name):
        notes.append(Note(f"Cases are dated by {event}. Those without that date are left out."))
    elif not is_revised(dataset, name):
        notes.append(Note("The delay is the stated one, and the intervals rest on no past errors."))
    return Result(
        {
            "nowcast": found.quantiles.with_columns(model=pl.lit("nowcast"), target=pl.lit(name)),
            "delay": found.delay.select(pl.lit(name).alias("target"), pl.all()),
        },
        notes,
    )
