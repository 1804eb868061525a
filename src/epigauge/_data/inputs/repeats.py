"""Two rows of counts for the same day, region and age: a copy, a hidden split, or a conflict."""

import re
from typing import NamedTuple

import polars as pl

from epigauge._ages import parse_band
from epigauge._data.cells.column import as_text
from epigauge._data.cells.date_forms import readings
from epigauge._data.cells.typed import read_whole
from epigauge._data.cells.words import is_total
from epigauge._data.diseases import disease_in, disease_name
from epigauge._data.formats.raw import LINE, key, snake_case
from epigauge._data.inputs import names
from epigauge._data.inputs.count_rows import STRAND
from epigauge._data.inputs.plan import Plan
from epigauge._data.limits import quote
from epigauge._messages import AmbiguityError, Choice, InputError, list_some

_KEY = [*STRAND, "date", "as_of"]
_ROW_NUMBER = re.compile(r"|x|id|uuid|index|row(id|number)?|no|unnamed\d*|\d+")
_MEASURE = re.compile(
    r"(?i)rate|percent|%|average|cumul|version|revis|prelim|final|provisional|source|unit|measure"
)


class UnreadColumnError(InputError):
    """The cells of a column that was passed over show what it is. The table is read again."""

    def __init__(self, meaning: str, position: int) -> None:
        self.meaning, self.position = meaning, position


class _Split(NamedTuple):
    position: int
    header: str
    cells: list[str]

    @property
    def of_dates(self) -> bool:
        return all(
            readings(cell[:40]) and (len(cell) == 8 or not cell.isdecimal()) for cell in self.cells
        )

    @property
    def of_diseases(self) -> bool:
        known = [cell for cell in self.cells if disease_in(cell) == disease_name(cell)]
        return 2 * len(known) >= len(self.cells) and not any(map(is_total, self.cells))


def without_repeats(plan: Plan, rows: pl.DataFrame) -> pl.DataFrame:
    """Copies count once. Rows that disagree are refused, since either may be the right one."""
    if rows[_KEY].hash_rows().n_unique() == len(rows):
        return rows
    rows = rows.sort(pl.col("value").is_null(), LINE)
    repeated = (
        rows.drop_nulls("value")
        .group_by(_KEY, maintain_order=True)
        .agg(LINE, values=pl.n_unique("value"))
        .filter(pl.col(LINE).list.len() > 1)
    )
    conflicts = repeated.filter(pl.col("values") > 1)
    if len(conflicts):
        raise _conflict(plan, rows, conflicts, _splitting_column(plan, conflicts))
    # A population is the same in every row, whatever else tells the rows apart.
    copies = repeated.filter(pl.col("series") != "population")
    if len(copies):
        if split := _splitting_column(plan, copies):
            raise _conflict(plan, rows, copies, split)
        first, second = copies[LINE][0][:2]
        count = copies.select(pl.col(LINE).list.slice(1).explode().n_unique()).item()
        unit = plan.table.unit
        plan.table.note(
            "duplicate_rows",
            f"Duplicate rows were counted once: {count:,} in all. The first is {unit} {second}, "
            f"a copy of {unit} {first}.",
        )
    return rows.unique(_KEY, keep="first")


def _splitting_column(plan: Plan, repeated: pl.DataFrame) -> _Split | None:
    """An unread column that tells most of the repeated rows apart."""
    table, read = plan.table, {*plan.positions.values(), *plan.parts, *plan.headings}
    unread = [at for at, h in enumerate(table.header) if not _ROW_NUMBER.fullmatch(key(h))]
    unread = [at for at in unread if at not in read][:100]
    if not unread:
        return None
    pairs = repeated.head(1000).select(LINE).with_row_index("group").explode(LINE)
    cells = pairs.join(read_whole(table, unread).unique(LINE), on=LINE, maintain_order="left")
    cells = cells.with_columns(as_text(cells[str(at)]) for at in unread)
    differing = cells.group_by("group").agg(pl.exclude(LINE).n_unique() > 1).mean()
    splits = [
        _Split(
            at, table.header[at], cells[str(at)].drop_nulls().unique(maintain_order=True).to_list()
        )
        for at in unread
        if differing[str(at)][0] > 0.5
    ]
    return min(
        splits, key=lambda s: (not (s.of_dates or s.of_diseases), len(s.cells)), default=None
    )


def _conflict(
    plan: Plan, rows: pl.DataFrame, repeated: pl.DataFrame, split: _Split | None
) -> InputError:
    row = repeated.row(0, named=True)
    first, second = row[LINE][:2]
    day = f" for {row['date']}" if row["date"] else ""
    problem = (
        f"{plan.table.name}, {plan.table.unit} {second}, column "
        f"{quote(plan.header(row['series']))}: this is a duplicate value{day}, after that of "
        f"{plan.table.unit} {first}."
    )
    if not split:
        return InputError(
            f"{problem} Keep the right one. If one revises the other, add a column `as_of` "
            "with the "
            "date of each. Only if they count different people with one disease, add "
            "--set reading.sum_over=rows."
        )
    if split.of_diseases and "disease" not in plan.positions:
        return UnreadColumnError("disease", split.position)
    reported = (names.meaning(split.header) or ("",))[0] == "report_date"
    if reported and "as_of" not in plan.positions and _mostly_grow(rows):
        return UnreadColumnError("as_of", split.position)
    remedies = _remedies(split)
    return AmbiguityError(
        f"{problem} They differ in {quote(split.header)}, which holds "
        f"{list_some(map(quote, split.cells), 6)}. {' '.join(text for text, _ in remedies)}",
        f"What does {quote(split.header)} hold?",
        (choice for _, choice in remedies),
    )


def _mostly_grow(rows: pl.DataFrame) -> bool:
    """As the versions of a count do, and what each report adds does not."""
    steps = rows.sort(LINE).select(pl.col("value").diff().over(_KEY))["value"]
    return 10 * (steps < 0).sum() <= (steps > 0).sum()


def _remedies(split: _Split) -> list[tuple[str, Choice]]:
    """The likely reading first. Rows are never said to add up where they may overlap."""
    name, header = snake_case(split.header), split.header

    def read_as(ours: str, what: str) -> tuple[str, Choice]:
        return f"If that is {what}, add --column {ours}={name}.", Choice(
            what, {"columns": {ours: header}}
        )

    def keep(cell: str, lead: str) -> tuple[str, Choice]:
        text = f"{lead}, add --set reading.where.{name}={cell[:40]}."
        return text, Choice(f"keep only {quote(cell)}", {"reading": {"where": {header: cell}}})

    if split.of_dates:
        return [
            read_as("as_of", "the day on which each value replaced the last"),
            keep(max(split.cells), "To keep one version"),
        ]
    if total := next(filter(is_total, split.cells), None):
        return [keep(total, "To keep the total"), read_as("region", "the region")]
    if any(map(parse_band, split.cells)) and not any(cell.isdecimal() for cell in split.cells):
        return [read_as("age_group", "the age"), keep(split.cells[0], "To keep one")]
    remedies = [
        read_as("region", "the region"),
        read_as("disease", "the disease"),
        keep(split.cells[0], "To keep one"),
    ]
    if not any(disease_in(cell) or _MEASURE.search(cell) for cell in (header, *split.cells)):
        text = (
            "Only if each counts other people with the same disease, add --set "
            f"reading.sum_over={name}."
        )
        remedies.append((text, Choice("parts of one count", {"reading": {"sum_over": header}})))
    return remedies
