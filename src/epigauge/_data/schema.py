"""The names and shapes of validated data."""

import datetime as dt
from dataclasses import dataclass, field

import polars as pl

from epigauge._messages import Choice

EPOCH = dt.date(1970, 1, 1)  # from which Polars counts days
ALL = "all"  # the region of data without one, and the sum of all regions
SURVEY = "surveys"  # the kind of a source that holds them
UNKNOWN_REGION = "unknown"  # of rows that leave the region blank

# One row a reported value. A value that was not reported has no row.
COUNTS = pl.Schema(
    {
        "series": pl.String,
        "region": pl.String,
        "age_group": pl.String,  # a Band's label or UNKNOWN_AGE; null for all ages together
        "date": pl.Date,  # the period's last day; null only for an undated population
        "days": pl.Int32,  # the days that a flow covers: 1, 7, or a gap in a cumulative count
        "as_of": pl.Date,  # known from this evening, replacing any earlier row; often the date
        "value": pl.Float64,
    }
)

# From line lists: how many people went from one event to another between two dates.
SPAN_KINDS = (
    "report_to_admission",
    "onset_to_report",
    "sample_to_report",
    "onset_to_isolation",
    "isolation_to_recovery",
    "admission_to_discharge",
    "admission_to_death",
)
SPANS = pl.Schema(
    {
        "span": pl.String,
        "region": pl.String,
        "start": pl.Date,
        "end": pl.Date,  # may come before the start: people are admitted, then reported
        "as_of": pl.Date,  # the latest of start, end and the report date
        "count": pl.Float64,
    }
)


@dataclass(frozen=True)
class Finding:
    """Something odd in the data, and what was done about it."""

    kind: str  # a fixed word, such as "gap" or "backlog"
    text: str
    file: str | None = None
    series: str | None = None
    region: str | None = None
    date: dt.date | None = None
    serious: bool = False  # it could change the answer, so no reader may miss it
    choices: tuple[Choice, ...] = ()  # the other readings, where one was assumed
    harmless: bool = False  # it is worth knowing, but nothing is wrong


@dataclass(frozen=True)
class Source:
    """How one input was understood."""

    name: str
    kind: str  # "line list", "counts" or SURVEY
    rows: int
    columns: dict[str, str]  # our name -> the file's
    details: dict[str, str] = field(default_factory=dict)  # encoding, separator, layout, ...
    path: str | None = None  # set for a local file, which must never be overwritten
