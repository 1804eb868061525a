"""`report` and `demo`: the page, its summary and its tables, written whole to one folder."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from epigauge._api.read import Options, for_each_disease, open_datasets
from epigauge._api.simulate import demo_dataset
from epigauge._data.dataset import Dataset
from epigauge._data.write import table_bytes
from epigauge._evaluation.helpers import Helpers
from epigauge._files import check_folder, write_folder
from epigauge._messages import Advance, InputError, Note
from epigauge._report.page import opening_of, page
from epigauge._report.summary import summary
from epigauge._report.vega import NO_CHARTS, vega_script
from epigauge._result import Result
from epigauge._situation.gather import Situation, beds_together, gather_situation
from epigauge._situation.track_record import MANY

_FIRST = ("covid-19", "influenza", "rsv")
_MOST_HELPERS = 4  # one for each date of the track record
PAGE, SUMMARY = "index.html", "summary.json"
# Without its index, such a table is the same reason on every day: megabytes that say nothing.
_INDEXES = {"risk": "score", "risk_continuous": "continuous_index"}


def report(
    data: object,
    *,
    out: str | os.PathLike[str] = "report",
    suppress_below: int | None = None,
    as_of: date | str | None = None,
    region: str | Sequence[str] | None = None,
    disease: str | Sequence[str] | None = None,
    population: float | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pl.DataFrame:
    """Write everything that the data allow: `index.html`, `summary.json` and `tables/*.csv`.

    Args:
        data: see `read`.
        out: the folder. An earlier report there is replaced, and all else is left alone.
        suppress_below: leave smaller counts out of the page and every table.
        as_of, region, disease, population, columns, settings: see `read`.

    Returns:
        The latest figures, a row a region, from the worst down: `region`; each series, as in
        `admissions` (its last 7 days, or the last level), `admissions_week_before` and
        `admissions_per_100k`; those of `ascertainment` ±, `infections_7_days` ±,
        `cumulative_infections` ±, `infected_share` ±, `detection_index` ±, `rt` ±,
        `rt_on_infections` ±, `score`, `level` and `level_in_force` that the data allow; and
        `alert`. ± marks those with `_lower` and `_upper`.

    Examples:
        >>> import epigauge
        >>> counts = epigauge.simulate(table="counts", regions=1, days=70)
        >>> epigauge.report(counts, out="report").height
        1
    """
    options = Options(
        as_of=as_of,
        region=region,
        disease=disease,
        population=population,
        columns=columns,
        settings=settings,
    )
    prepare(Path(out))
    datasets = open_datasets(data, options, report={"suppress_below": suppress_below})
    written = write_report(datasets, Path(out))
    return Result(written.tables, written.notes).deliver("regions")


def demo(*, out: str | os.PathLike[str] = "demo") -> pl.DataFrame:
    """As `report`, on a simulated outbreak, with the truth drawn beside the estimates.

    Returns:
        The same columns as `report`.

    Examples:
        >>> import epigauge
        >>> epigauge.demo(out="demo")["region"][0]  # doctest: +SKIP
        'all'
    """
    prepare(Path(out))
    written = write_demo(Path(out))
    return Result(written.tables, written.notes).deliver("regions")


def prepare(folder: Path) -> None:
    """Before the data are read: refuse a folder that will not do, and start on the scripts."""
    if folder.suffix.lower() in (".html", ".htm") and not folder.is_dir():
        raise InputError(
            f"A report is a folder that holds {PAGE}. Write: --out {folder.with_suffix('')}"
        )
    check_folder(folder)
    vega_script()


@dataclass(frozen=True)
class Written:
    situations: list[Situation]  # one a disease
    tables: dict[str, pl.DataFrame]
    notes: list[Note]  # what a caller must hear, from the first screen


def write_demo(folder: Path, advance: Advance = lambda *_: None) -> Written:
    advance("Simulating an outbreak", 0, 1)
    dataset, truth = demo_dataset()
    return write_report([dataset], folder, advance, truth)


def write_report(
    datasets: Sequence[Dataset],
    folder: Path,
    advance: Advance = lambda *_: None,
    truth: pl.DataFrame | None = None,
) -> Written:
    inputs = [source.path for one in datasets for source in one.sources if source.path]
    check_folder(folder, (PAGE, SUMMARY), inputs)
    views = sum(len(one.settings.region) or one.log["region"].n_unique() for one in datasets)
    with closing(Helpers(_MOST_HELPERS if views >= MANY else 0, __name__)) as helpers:
        written, files = _contents(datasets, advance, helpers, truth)
    write_folder(folder, files, inputs)
    return written


def _contents(
    datasets: Sequence[Dataset], advance: Advance, helpers: Helpers, truth: pl.DataFrame | None
) -> tuple[Written, dict[str, bytes]]:
    situations = []
    datasets = sorted(datasets, key=lambda one: one.disease not in _FIRST)

    def answered(dataset: Dataset) -> Result:
        situations.append(situation := gather_situation(dataset, advance, helpers, truth))
        said = opening_of(situation.regions[0]).warnings
        tables = {
            name: table
            for name, table in situation.answers.tables.items()
            if name not in _INDEXES or table[_INDEXES[name]].count()
        }
        return Result(tables, [Note(" ".join(warning), "warning") for warning in said])

    result = for_each_disease(answered, datasets)
    advance("Writing the page", 0, 1)
    beds = beds_together(situations) if len(situations) > 1 else None
    tables = result.tables | ({} if beds is None else {"beds_together": beds})
    with ThreadPoolExecutor(1) as writer:
        texts = writer.map(partial(table_bytes, extension=".csv"), tables.values())
        files = {SUMMARY: summary(situations, beds), PAGE: page(situations, beds, helpers).encode()}
    files = {f"tables/{name}.csv": text for name, text in zip(tables, texts, strict=True)} | files
    undrawn = [] if vega_script().result() else [Note(NO_CHARTS, "warning")]
    return Written(situations, tables, result.notes + undrawn), files
