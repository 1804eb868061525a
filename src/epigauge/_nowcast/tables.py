"""Nowcasts as the tables of the command: quantiles, expected counts and the delay."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from epigauge._arrays import QUANTILES, Floats
from epigauge._data.catalogue import CATALOGUE, FLOWS
from epigauge._data.dataset import Dataset
from epigauge._data.inputs.history import event_log
from epigauge._messages import CannotTellError, InputError
from epigauge._nowcast.development import Development, development
from epigauge._nowcast.evenings import exported, latest, stated_share
from epigauge._nowcast.expected import expected, spread
from epigauge._nowcast.notes import KEEP_EXPORTS, about_the_end
from epigauge._nowcast.triangle import Log, is_revised

_BACK = {1: 28, 7: 4}


@dataclass(frozen=True)
class Nowcast:
    quantiles: pl.DataFrame
    delay: pl.DataFrame


def can_nowcast(dataset: Dataset, name: str) -> bool:
    return (
        is_revised(dataset, name)
        or name in dataset.settings.nowcast.delay
        or bool(event_of(dataset, name))
    )


def event_of(dataset: Dataset, name: str) -> str | None:
    """The event before the report by which a line list's cases can be dated."""
    kinds = dataset.once("spans", lambda: set(dataset.span_log["span"].unique()))
    asked = dataset.settings.nowcast.by
    if asked and name == "cases" and f"{asked}_to_report" not in kinds:
        raise CannotTellError(
            f"Cases cannot be dated by {asked}: add a line list with `{asked}_date`."
        )
    events = [
        event
        for event in ([asked] if asked else ["onset", "sample"])
        if f"{event}_to_report" in kinds
    ]
    return events[0] if events and name == "cases" else None


def nowcast(dataset: Dataset, name: str, region: str, origins: list[date]) -> Nowcast:
    """From each of the `origins`, none of which may be after the dataset's evening."""
    settings = dataset.settings.nowcast
    found = _developed(dataset, name, region)
    log, step = found.log, found.log.step
    if settings.window > 1 and (name not in FLOWS or settings.window % step):
        raise InputError(
            f"--window {settings.window} needs daily counts of events, or whole weeks of "
            "weekly ones."
        )
    length = max(settings.window // step, 1)
    ceiling: Floats | float = 1.0
    if settings.max_delay is not None:
        ceiling = _ceiling(found, settings.max_delay)
    checked = is_revised(dataset, name) or bool(event_of(dataset, name))
    back = np.arange(_BACK[step] if settings.back is None else settings.back, -1, -1)
    behind = (np.arange(len(log.latest)) - log.latest)[log.released >= 0].max(initial=0)
    sums = spread(found.found, step, length, int(behind + back[0]), ceiling, checked=checked)
    parts = []
    for origin in origins:
        released = np.flatnonzero(
            (log.released >= 0) & (log.released <= (origin - log.first_date).days)
        )
        if not len(released):
            continue
        period = int(released[-1])
        ages = period - log.latest[period] + back
        listed = np.isfinite(found.found.known[period])
        oldest = np.flatnonzero(listed).max(initial=-1)
        kept = ages + length - 1 <= oldest
        ages, settled = ages[kept], _settled(found, period, settings.max_delay, length)
        values = (
            np.maximum(sums.quantiles(period, ages, QUANTILES) + settled[ages, None], 0)
            / found.scale
        )
        parts.append(
            pl.DataFrame(
                {
                    "horizon": np.repeat(-back[kept], len(QUANTILES)),
                    "days": np.repeat((period - ages) * step, len(QUANTILES)),
                    "quantile": np.tile(QUANTILES, len(ages)),
                    "value": values.ravel().round(0 if CATALOGUE[name].additive else 8),
                    "reported": np.repeat(
                        sums.known[period, ages] / found.scale, len(QUANTILES)
                    ).round(8),
                }
            ).with_columns(origin=origin)
        )
    if not parts or not sum(map(len, parts)):
        raise CannotTellError(
            f"There was too little of {name} by then to nowcast. Choose later dates."
        )
    quantiles = pl.concat(parts).select(
        "origin",
        "horizon",
        target_date=pl.lit(log.first_date) + pl.duration(days="days"),
        quantile="quantile",
        value="value",
        period=pl.lit({1: "day", 7: "week"}.get(length * step, f"{length * step} days")),
        reported="reported",
    )
    return Nowcast(quantiles, _delay(found))


def _age_at(log: Log, max_delay: int) -> int:
    return min(max_delay // log.step, log.ages - 1)


def _ceiling(found: Development, max_delay: int) -> Floats:
    """A date that is older than the delay has nothing more to come."""
    oldest, share = _age_at(found.log, max_delay), found.found.share
    at_that_age = share[
        :, max(oldest - 3 // found.log.step, 0) : oldest + 3 // found.log.step + 1
    ].mean(axis=1, keepdims=True)
    return np.where(
        np.arange(found.log.ages) < oldest, np.maximum(at_that_age, np.minimum(share, 1)), share
    )


def _settled(found: Development, period: int, max_delay: int | None, length: int) -> Floats:
    """What came later than `max_delay` is taken out again."""
    excess = np.zeros(found.log.ages)
    if max_delay is not None:
        oldest, known = _age_at(found.log, max_delay), np.nan_to_num(found.found.known)
        ages = np.arange(oldest + 1, min(found.log.ages, period + 1))
        logged = np.isfinite(found.found.known[period - ages + oldest]).any(axis=1)
        excess[ages] = (known[period - ages + oldest, oldest] - known[period, ages]) * logged
    return np.convolve(excess, np.ones(length))[length - 1 :]


def _delay(found: Development) -> pl.DataFrame:
    log, period = found.log, found.log.in_force[-1]
    share = found.found.share[period]
    days = log.released[period] - (period - np.arange(log.ages)) * log.step
    shown = (days >= 0) & (days <= 56) & np.isfinite(found.found.known[period])
    return pl.DataFrame({"days": days[shown], "share_reported": share[shown].round(4)})


def _developed(dataset: Dataset, name: str, region: str) -> Development:
    series = dataset.series(name, region)
    if event := event_of(dataset, name):
        spans = dataset.span_log.filter(span=f"{event}_to_report")
        rows = dataset.once(
            "events",
            lambda: event_log(spans.select("region", "as_of", "count", date="start")).sort(
                "as_of", maintain_order=True
            ),
        )
        if not set(dataset.parts(name, region)) & set(rows["region"].unique()):
            raise CannotTellError(f"No case has a date of {event}.")
        return development(dataset, name, region, rows)
    if is_revised(dataset, name):
        return development(dataset, name, region)
    if (stated := stated_share(dataset, name)) is None:
        seen = about_the_end(dataset, name, latest(dataset, name, region))
        raise CannotTellError(
            seen.text
            if seen
            else (
                f"There is one version of {name}, so its delay cannot be learnt. "
                f"{KEEP_EXPORTS.format(name)}"
            )
        )
    step = 7 if series.weekly else 1
    last = int(np.flatnonzero(series.reported)[-1])
    days = last - step * np.arange(len(stated) // step)
    known = np.where(days >= 0, series.raw[days.clip(0)], np.nan)
    smooth = np.convolve(stated, np.ones(step) / step)[step - 1 :] if name in FLOWS else stated
    share = smooth[(exported(dataset, name) - days).clip(0, len(stated) - step)]
    today = np.zeros(1, dtype=np.int64)
    log = Log({}, step, dataset.day(last), today, today, len(days), counts=True)
    return Development(log, expected(known[None], share[None], step), 1.0)
