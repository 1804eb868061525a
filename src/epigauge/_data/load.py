"""Read every input and join them into one dataset."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import polars as pl

from epigauge._data.catalogue import BACKGROUND
from epigauge._data.dataset import Dataset
from epigauge._data.exports import read_exports
from epigauge._data.hierarchy import with_totals
from epigauge._data.inputs.by_disease import by_disease
from epigauge._data.inputs.dated_files import is_folder
from epigauge._data.inputs.geography import Geography
from epigauge._data.inputs.history import as_logs
from epigauge._data.inputs.joining import (
    join_line_lists,
    join_logs,
    spelt_alike,
    weeks_across_files,
    with_known_regions,
)
from epigauge._data.inputs.line_list import late_admissions
from epigauge._data.inputs.population import too_few_people, with_population
from epigauge._data.inputs.source import Read, read_source
from epigauge._data.inputs.surveys import SURVEYS
from epigauge._data.limits import check_extent
from epigauge._data.schema import SPANS, SURVEY
from epigauge._messages import InputError
from epigauge._settings.project import Settings


def load(settings: Settings, frames: Sequence[object] = ()) -> list[Dataset]:
    """A dataset for each disease in `settings.input` and in any Polars or pandas `frames`."""
    groups = by_disease(_read_all(settings, frames))
    datasets = [_joined(inputs, settings, disease) for disease, inputs in groups.items()]
    return known_on(datasets, settings.as_of)


def known_on(datasets: Sequence[Dataset], day: date | None) -> list[Dataset]:
    """The datasets on the evening of `day`, which at least one of them must reach."""
    if day is None:
        return list(datasets)
    evening_of(pl.concat(one.log for one in datasets), day, frozenset())
    return [one.known_on(day) for one in datasets]


def _joined(inputs: Sequence[Read], settings: Settings, disease: str | None) -> Dataset:
    findings = [finding for item in inputs for finding in item.findings]
    if len(inputs) > 1:
        inputs = list(spelt_alike(inputs, findings))
    sources = tuple(item.source for item in inputs)
    surveys = [
        i.content for i in inputs if i.source.kind == SURVEY and isinstance(i.content, pl.DataFrame)
    ]
    if not (inputs := [item for item in inputs if item.source.kind != SURVEY]):
        raise InputError(
            f"{sources[0].name} holds surveys, which need counts beside them. Add a file of "
            "cases, admissions or deaths of the same disease."
        )
    if not any(reading.period == "day" for reading in (settings.reading, *settings.input)):
        inputs = list(weeks_across_files(inputs))
    logs = [(i.source.name, i.content) for i in inputs if isinstance(i.content, pl.DataFrame)]
    lists = [(i.source.name, i.content) for i in inputs if isinstance(i.content, dict)]
    spans = pl.concat([SPANS.to_frame(), *(i.spans for i in inputs if i.spans is not None)])
    if lists:  # last, so that they overrule counts: their admissions are linked to their cases
        tallies = join_line_lists(lists, findings)
        findings += late_admissions(tallies)
        check_extent(lists[0][0], tallies["cases"])
        log, spans = as_logs(tallies)
        logs.append((lists[0][0], log))
    revising = {item.source.name for item in inputs if "as_of" in item.source.columns}
    log = join_logs(logs, revising, findings)
    if len(inputs) > 1:
        check_extent("The inputs together", log)
        if len(regions := log["region"].unique()) == 1:
            spans = spans.with_columns(region=pl.lit(regions[0]))
    log = with_population(log, settings).sort("as_of", maintain_order=True)
    findings += too_few_people(log)
    revised = frozenset(
        name for file, rows in logs if file in revising for name in rows["series"].unique()
    )
    places = Geography.joined(item.geography for item in inputs)
    places = places if lists else with_totals(log, places, findings)
    flagged = [i.flagged for i in inputs if i.flagged is not None and len(i.flagged)]
    survey_log = with_known_regions(pl.concat([SURVEYS.to_frame(), *surveys]), log, findings)
    as_of = evening_of(log, None, revised)
    return Dataset(
        log,
        spans,
        settings,
        as_of,
        revised,
        sources,
        tuple(findings),
        places.whole,
        places.totals,
        disease,
        places.names,
        survey_log,
        pl.concat(flagged) if flagged else None,
    )


def _read_all(settings: Settings, frames: Sequence[object]) -> list[Read]:
    if not settings.input and not frames:
        raise InputError("There are no data. Name a file, or list one under [[input]].")
    shared = settings.columns
    alone = len(settings.input) + len(frames) == 1
    inputs = []
    for item in settings.input:
        reading = settings.reading.under(item)
        read = partial(
            read_source, name="", reading=reading, own=item.columns, shared=shared, alone=alone
        )
        inputs += (
            read_exports(item.path, reading, read) if is_folder(item.path) else read(item.path)
        )
    for number, frame in enumerate(frames, 1):
        name = "the frame" if len(frames) == 1 else f"frame {number}"
        inputs += read_source(frame, name, settings.reading, {}, shared, alone=alone)
    for ours in sorted(set(shared).difference(*(item.applied for item in inputs))):
        raise InputError(
            f"No input has a column {shared[ours]!r}, which `columns` names for `{ours}`. Check "
            "its spelling against the header."
        )
    return inputs


def evening_of(log: pl.DataFrame, given: date | None, revised: frozenset[str]) -> date:
    """The last revision, or else the last date with cases or admissions, or with anything."""
    spans = log.group_by("series").agg(first=pl.min("as_of"), last=pl.max("as_of")).drop_nulls()
    name = pl.col("series")
    main = spans.filter(~name.is_in(BACKGROUND))
    main = spans if main.is_empty() else main
    if main.is_empty():
        return given or date.today()
    if given is None:
        leading = main.filter(name.is_in(revised or ["cases", "admissions"]))
        last: date = (main if leading.is_empty() else leading).select(pl.max("last")).item()
        return last
    first, last = main.select(pl.min("first"), pl.max("last")).row(0)
    if given < first or (given - last).days > 3660:
        raise InputError(
            f"`as_of` is {given}, but the data became known from {first} to {last}. Choose a date "
            "between them."
        )
    return given
