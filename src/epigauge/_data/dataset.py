"""The one validated dataset behind every command, as it stood on one evening."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import polars as pl

from epigauge._ages import Band
from epigauge._arrays import Floats
from epigauge._data.ages import AgeCounts, beyond_totals
from epigauge._data.catalogue import ADDITIVE, BACKGROUND
from epigauge._data.cleaning import clean
from epigauge._data.inputs.surveys import SURVEYS
from epigauge._data.schema import ALL, COUNTS, EPOCH, UNKNOWN_REGION, Finding, Source
from epigauge._data.series import Series
from epigauge._data.sums import SMALL, sum_of_regions
from epigauge._messages import CannotTellError, InputError, suggest
from epigauge._settings.project import Settings

T = TypeVar("T")
_MOST_BULKY = 200
_SHARED = ("_memory", "_bulky", "_known", "_by_series", "_reports", "_series", "_ages")
_NO_REPORTS = COUNTS.to_frame().select("date", "days", "value")


@dataclass(frozen=True, eq=False)
class Dataset:
    """`log` and `span_log` hold all that was read; every method shows only what `as_of` knew."""

    log: pl.DataFrame  # schema.COUNTS, in order of as_of
    span_log: pl.DataFrame  # schema.SPANS
    settings: Settings
    as_of: date
    revised: frozenset[str] = frozenset()  # the series that came with a log of revisions
    sources: tuple[Source, ...] = ()
    findings: tuple[Finding, ...] = ()  # from reading; each Series has those of its cleaning
    national: str | None = None  # a region that is the sum of the others
    totals: frozenset[str] = frozenset()  # every region that is a sum of others, at any level
    disease: str | None = None  # None if neither the data nor the settings name it
    names: Mapping[str, str] = field(default_factory=dict)  # of regions, by their codes
    survey_log: pl.DataFrame = field(default_factory=SURVEYS.to_frame)
    flagged: pl.DataFrame | None = None  # series, region, date, as_of of rows marked as incomplete

    def known_on(self, day: date) -> "Dataset":
        """The dataset as it stood on the evening of `day`."""
        return self if day == self.as_of else replace(self, as_of=day)

    @cached_property
    def counts(self) -> pl.DataFrame:
        """The values in force, by date."""
        rows = pl.concat([COUNTS.to_frame(), *self._by_series.values()])
        return rows.sort("date", "series", "region", "age_group")

    @cached_property
    def _known(self) -> dict[tuple[str, ...], pl.DataFrame]:
        later = (self.log["as_of"] > self.as_of).fill_null(False)
        known = self.log.filter(~later) if later.any() else self.log
        return known.partition_by("series", "region", as_dict=True)

    @cached_property
    def _by_series(self) -> dict[tuple[str, ...], pl.DataFrame]:
        if not _was_revised(self.log) and self.log["date"].is_sorted():
            return self._known
        in_force = {key: _in_force(rows) for key, rows in self._known.items()}
        return {key: rows for key, rows in in_force.items() if len(rows)}

    @cached_property
    def all_regions(self) -> tuple[str, ...]:
        """Every region with data, chosen or not."""
        found = {region for name, region in self._by_series if name not in BACKGROUND}
        return tuple(sorted(found or {region for _, region in self._by_series}))

    @cached_property
    def regions(self) -> tuple[str, ...]:
        """The regions to answer for. `all` can always be asked for: it is their sum."""
        known = {ALL, *self.log["region"].unique()}
        for region in self.settings.region:
            if region not in known:
                raise InputError(
                    f"No region {region!r} in the data. {suggest(region, sorted(known))}"
                )
        return tuple(dict.fromkeys(self.settings.region)) or self.all_regions

    @cached_property
    def start(self) -> date:
        """The first day of the calendar on which all series lie. Its last day is `as_of`."""
        first_day = (pl.col("date") - pl.duration(days=pl.col("days") - 1)).min()
        for background in (False, True):
            rows = [
                own for key, own in self._by_series.items() if (key[0] in BACKGROUND) == background
            ]
            first: date | None = pl.concat([COUNTS.to_frame(), *rows]).select(first_day).item()
            if first:
                return first
        return self.as_of

    @cached_property
    def dates(self) -> pl.Series:
        return pl.date_range(self.start, self.as_of, eager=True).alias("date")

    def day(self, index: int) -> date:
        return self.start + timedelta(days=int(index))

    def positions(self, dates: pl.Series) -> np.ndarray:
        """Where dates fall on the calendar; negative before its start."""
        return np.asarray(dates.to_physical().to_numpy(), np.int64) - (self.start - EPOCH).days

    def name_of(self, region: str) -> str:
        """The region's name for a reader. Outputs keep its code."""
        return self.names.get(region, region)

    def surveys(self, region: str | None = None) -> pl.DataFrame:
        """The surveys known by `as_of`, of one region or of all."""
        known = self.survey_log.filter(pl.col("as_of") <= self.as_of)
        return known if region is None else known.filter(region=region)

    def incomplete_from(self, name: str, region: str = ALL) -> date | None:
        """The first date whose value in force the publisher marks as still incomplete."""
        if self.flagged is None:
            return None
        rows = pl.concat(
            [
                COUNTS.to_frame(),
                *(self._by_series[name, part] for part in self.parts(name, region)),
            ]
        )
        marked = rows.join(self.flagged, on=self.flagged.columns, how="semi")
        first: date | None = marked.select(pl.min("date")).item()
        return first

    def parts_of_all(self, name: str) -> list[str]:
        """The regions that have a series and add up to `all`, with nobody counted twice."""
        given = [part for part in self.all_regions if (name, part) in self._by_series]
        return [part for part in given if part not in (ALL, *self.totals)]

    def once(self, key: Hashable, compute: Callable[[], T], *, bulky: bool = False) -> T:
        """Work that serves several regions or commands of one evening.

        Of `bulky` results only the latest used are kept, or counties would fill memory.
        """
        memory = self._bulky if bulky else self._memory
        found: T = memory.pop(key) if key in memory else compute()
        memory[key] = found
        if bulky and len(memory) > _MOST_BULKY:
            del memory[next(iter(memory))]
        return found

    def asking(self, section: str | None = None, **changes: Any) -> "Dataset":
        """A copy with other settings, of a `section` or at the top, that shares all work done.

        So the changes must be of what is asked, and not of how the data are cleaned.
        """
        if section:
            changes = {section: getattr(self.settings, section).model_copy(update=changes)}
        changed = copy(self)
        shared = {name: getattr(self, name) for name in _SHARED}
        vars(changed).update(shared, settings=self.settings.model_copy(update=changes))
        vars(changed).pop("regions", None)
        return changed

    def remembers(self, key: Hashable) -> bool:
        return key in self._memory or key in self._bulky

    @cached_property
    def _memory(self) -> dict[Hashable, Any]:
        return {}

    @cached_property
    def _bulky(self) -> dict[Hashable, Any]:
        return {}

    def sizes(self, name: str) -> dict[str, float]:
        """Each region's sum of a series."""
        own = {region: rows for (of, region), rows in self._by_series.items() if of == name}
        return {region: float(rows["value"].sum()) for region, rows in own.items()}

    def has(self, name: str, region: str = ALL) -> bool:
        return not self.reports(name, region).is_empty()

    def has_anywhere(self, name: str) -> bool:
        """Whether any of the regions to answer for has the series."""
        return any(self.has(name, region) for region in self.regions)

    def regions_without(self, name: str) -> list[str]:
        """The regions that keep a series from being summed: they lack it, and are not small.

        A series with regions of its own, as hospitals have, divides the area in another way.
        """
        named = [r for r in self.all_regions if r not in (ALL, UNKNOWN_REGION, *self.totals)]
        given = {region for region in named if (name, region) in self._by_series}
        for other in ADDITIVE if 0 < len(given) < len(named) else ():
            every = self.sizes(other)
            sizes = {region: every[region] for region in named if region in every}
            lacking = [region for region in sizes if region not in given]
            if given < set(sizes) and sum(map(sizes.__getitem__, lacking)) > SMALL * sum(
                sizes.values()
            ):
                return lacking
        return []

    def reports(self, name: str, region: str = ALL) -> pl.DataFrame:
        """`date, days, value` as reported, for all ages, even before the calendar's start."""
        if (name, region) not in self._reports:
            self._reports[name, region] = self._collect(name, region)
        return self._reports[name, region]

    def series(self, name: str, region: str = ALL) -> Series:
        """The cleaned series, or a CannotTellError that names the column to add."""
        if (name, region) not in self._series:
            if not self.has(name, region):
                raise CannotTellError(
                    f"The data have no {name} up to {self.as_of}. Add a column `{name}`, or "
                    f"name yours with --column {name}=YOURS."
                )
            reports = self.reports(name, region)
            raw = np.full(len(self.dates), np.nan)
            days = np.zeros(len(self.dates), dtype=np.int64)
            at = self.positions(reports["date"])
            on = at >= 0
            raw[at[on]], days[at[on]] = (reports[c].to_numpy()[on] for c in ("value", "days"))
            self._series[name, region] = clean(name, raw, days, self.start, self.settings.cleaning)
        return self._series[name, region]

    def by_age(
        self, name: str, region: str, bands: Sequence[Band], *, when_known: bool = False
    ) -> Floats | None:
        """Counts as reported, a row a day and a column a band, without those of unknown age.

        None if the series has no ages. Use it for the age mix, and `series` for the total. With
        `when_known`, a count falls on the day on which it became known, and so does any change.
        """
        parts = [
            part for part in self._age_counts(name, region, when_known) if (part.days >= 0).any()
        ]
        tables = [part.table(len(self.dates), bands) for part in parts]
        return sum(tables[1:], tables[0]) if tables else None

    def age_bands(self, name: str, region: str = ALL) -> list[Band]:
        """The bands in which a series was given."""
        return self.once(
            ("bands", name, region),
            lambda: sorted({b for part in self._age_counts(name, region) for b in part.bands}),
        )

    def population(self, region: str = ALL, band: Band | None = None) -> float | None:
        """The latest figure for the region, or for one age band of it."""
        if band is None:
            figures = self.reports("population", region)["value"]
            return float(figures[-1]) if len(figures) else None
        parts = self._age_counts("population", region)
        return sum(float(part.table(1, [band]).sum()) for part in parts) or None

    def spans(self, kind: str, region: str = ALL) -> pl.DataFrame:
        """`start, end, as_of, count` of a kind of span; empty without a line list that has it."""
        if self.span_log.is_empty():
            return self.span_log[["start", "end", "as_of", "count"]]
        known = self.span_log.filter(pl.col("span") == kind, pl.col("as_of") <= self.as_of)
        if region != ALL:
            known = known.filter(pl.col("region") == region)
        return known.group_by("start", "end", "as_of").agg(pl.sum("count")).sort(pl.all())

    @cached_property
    def _reports(self) -> dict[tuple[str, str], pl.DataFrame]:
        return {}

    @cached_property
    def _series(self) -> dict[tuple[str, str], Series]:
        return {}

    @cached_property
    def _ages(self) -> dict[tuple[str, str, bool], AgeCounts]:
        return {}

    def parts(self, name: str, region: str, *, ages: bool = False) -> list[str]:
        """The regions whose rows make up `region`."""
        if (name, region) in self._by_series:
            return [region]
        if region != ALL:
            return []
        if name not in ADDITIVE:
            whole = self.all_regions if len(self.all_regions) == 1 else [self.national or ALL]
            return [part for part in whole if (name, part) in self._by_series]
        parts = [] if self.regions_without(name) else self.parts_of_all(name)
        if (national := self._by_series.get((name, self.national or ""))) is None:
            return parts
        # The publisher's own total also holds those of no region, unless it is behind its parts.
        own = [self._by_series[name, part] for part in parts]
        if name != "population" and own and national["date"][-1] < min(r["date"][-1] for r in own):
            return parts
        if ages and not national["age_group"].count():
            return parts
        return [str(self.national)]

    def _age_counts(self, name: str, region: str, when_known: bool = False) -> list[AgeCounts]:
        """One for each region that makes up `region`."""
        keys = [(name, part, when_known) for part in self.parts(name, region, ages=True)]
        keys = [key for key in keys if self._has_ages(key[:2])]
        for key in (key for key in keys if key not in self._ages):
            rows = self._by_series[key[:2]]
            day = (pl.col("date") - self.start).dt.total_days()
            if name == "population":
                rows, day = rows.unique("age_group", keep="last"), pl.lit(0, pl.Int64)
            elif when_known:
                rows = _changes(self._known[key[:2]].filter(day >= 0)).with_columns(date="as_of")
            self._ages[key] = AgeCounts.of(rows.with_columns(day=day))
        return [self._ages[key] for key in keys]

    def _has_ages(self, key: tuple[str, str]) -> bool:
        return self._known[key]["age_group"].count() > 0

    def _collect(self, name: str, region: str) -> pl.DataFrame:
        if not (parts := self.parts(name, region)):
            return _NO_REPORTS
        if len(parts) == 1 and parts != [region]:
            return self.reports(name, parts[0])
        if parts != [region]:
            return sum_of_regions({part: self.reports(name, part) for part in parts})
        rows = self._by_series[name, region]
        if not rows["age_group"].count() and (len(rows) == 1 or not rows["date"].has_nulls()):
            # Already one a day. A backtest asks very often, and this is quicker than a query.
            return pl.DataFrame([rows[column] for column in _NO_REPORTS.columns])
        totals = rows.filter(pl.col("age_group").is_null())
        rows = pl.concat([totals, beyond_totals(rows.drop_nulls("age_group"), totals)])
        return rows.group_by("date").agg(pl.max("days"), pl.sum("value")).sort("date")


def _was_revised(log: pl.DataFrame) -> bool:
    return log["as_of"].ne_missing(log["date"]).any()


def _changes(log: pl.DataFrame) -> pl.DataFrame:
    """Each row's value less the one that it replaced."""
    if not _was_revised(log):
        return log
    value, key = pl.col("value"), ["date", "age_group"]
    replaces = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in key)
    before = pl.when(replaces).then(value.shift()).otherwise(0)
    return log.sort(key, maintain_order=True).with_columns(value - before)


def _in_force(log: pl.DataFrame) -> pl.DataFrame:
    """The last word on each day and age, by date."""
    if _was_revised(log):
        log = log.unique(["age_group", "date"], keep="last", maintain_order=True)
        log = log.filter(pl.col("days") != 0)  # a later export withdrew these
    return log if log["date"].is_sorted() else log.sort("date", maintain_order=True)
