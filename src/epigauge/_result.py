"""What a command found: its tables, and the notes that must travel with them."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from epigauge._messages import (
    CannotTellError,
    EpigaugeWarning,
    InputError,
    Note,
    list_some,
    suggest,
)


@dataclass(frozen=True)
class Result:
    tables: dict[str, pl.DataFrame]  # the first is the command's main table
    notes: list[Note] = field(default_factory=list)

    def table(self, name: str | None = None) -> pl.DataFrame:
        if name is None:
            return next(iter(self.tables.values()))
        if name not in self.tables:
            raise InputError(f"This result has no table {name!r}. {suggest(name, self.tables)}")
        return self.tables[name]

    def deliver(self, name: str | None = None) -> pl.DataFrame:
        """The table for a Python caller, who gets the notes as warnings."""
        table = self.table(name)
        for note in gather(self.notes):
            warnings.warn(note.text, EpigaugeWarning, stacklevel=3)
        return table


def gather(notes: Iterable[Note]) -> list[Note]:
    """Each text once, led by the regions that it is about; warnings first."""
    regions: dict[Note, list[str]] = defaultdict(list)
    for note in dict.fromkeys(notes):
        regions[Note(note.text, note.level)] += [note.region] if note.region else []
    return [
        Note(f"{list_some(names)}: {note.text}", note.level) if names not in ([], ["all"]) else note
        for note, names in sorted(regions.items(), key=lambda item: item[0].level != "warning")
    ]


def for_each_region(regions: Sequence[str], answer: Callable[[str], Result]) -> Result:
    """Stack the regions' tables under a `region` column, with NaN as null.

    A region whose data cannot tell gets a note. If none can, that is the error.
    """
    tables: dict[str, list[pl.DataFrame]] = defaultdict(list)
    owners: dict[str, list[str]] = defaultdict(list)
    notes: list[Note] = []
    for region in regions:
        try:
            result = answer(region)
        except CannotTellError as reason:
            notes.append(Note(str(reason), "warning", region))
            continue
        notes += [Note(note.text, note.level, region) for note in result.notes]
        for name, table in result.tables.items():
            tables[name].append(table)
            owners[name].append(region)
    if not tables:
        reasons = " ".join(note.text for note in gather(notes)[:3])
        raise CannotTellError(reasons or "There are no data up to that date. Check --as-of.")
    stacked = {}
    for name, parts in tables.items():
        whose = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        regions_of = pl.Series("region", owners[name], pl.String).gather(whose)
        table = pl.concat(parts, how="diagonal_relaxed", rechunk=True).drop("region", strict=False)
        stacked[name] = table.insert_column(0, regions_of).fill_nan(None)
    return Result(stacked, notes)


def stack_diseases(results: Mapping[str, Result | CannotTellError]) -> Result:
    """The tables under a `disease` column. A note that not all share names its own."""
    tables: dict[str, list[pl.DataFrame]] = defaultdict(list)
    said: dict[Note, list[str]] = defaultdict(list)
    for disease, result in results.items():
        if isinstance(result, CannotTellError):
            said[Note(str(result), "warning")].append(disease)
            continue
        for note in gather(result.notes):
            said[note].append(disease)
        for name, table in result.tables.items():
            named = table.with_columns(disease=pl.lit(disease, pl.String))
            tables[name].append(named.select("disease", pl.exclude("disease")))
    notes = [
        note if len(names) == len(results) else Note(f"{list_some(names)}: {note.text}", note.level)
        for note, names in said.items()
    ]
    if not tables:
        raise CannotTellError("\n".join(note.text for note in notes[:3]))
    stacked = {name: pl.concat(parts, how="diagonal_relaxed") for name, parts in tables.items()}
    return Result(stacked, notes)
