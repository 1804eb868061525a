"""Faults of single rows of a line list: dates that cannot be right, and people listed twice."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import polars as pl

from epigauge._data.formats.batching import ROWS
from epigauge._data.formats.raw import LINE
from epigauge._data.inputs.person_columns import OUTCOME_COUNTS
from epigauge._data.inputs.plan import Plan
from epigauge._data.inputs.strays import latest_possible, main_stretch
from epigauge._data.limits import quote
from epigauge._messages import InputError

# Days from the report to each event. Beyond these, a date is mistyped or of another illness.
REACH = {
    "onset_date": (-180, 60),
    "sample_date": (-180, 60),
    "admission_date": (-60, 180),
    "isolation_date": (-60, 180),
    "discharge_date": (-60, 300),
    "recovery_date": (-60, 300),
    "death_date": (-60, 300),
}
REMEMBERED = 1_200_000  # earlier rows among which a copy is looked for, to keep memory bounded


@dataclass
class Checks:
    plan: Plan
    latest: date | None = None
    faults: dict[tuple[str, str], tuple[int, int]] = field(default_factory=dict)  # rows, first line
    seen: list[pl.DataFrame] = field(default_factory=list)
    outermost: list[pl.DataFrame] = field(default_factory=list)
    highest_id: int | None = -1  # None once the identifiers have stopped rising

    def passed(self, people: pl.DataFrame) -> pl.DataFrame:
        """The people with a report date, each once, and without their impossible dates."""
        if people["report_date"].has_nulls():
            given = pl.exclude(LINE, "region", "age", "age_unit", "imported").is_not_null()
            labelled = [pl.col(n) > 1 for n in ("region", "age") if n in people.columns]
            blank = pl.col("report_date").is_null()
            self.count(
                people.filter(blank, pl.any_horizontal(given, *labelled)),
                "undated_rows",
                "report_date",
            )
            people = people.filter(~blank)
        if outcomes := [name for name in OUTCOME_COUNTS.values() if name in people.columns]:
            given = pl.any_horizontal(pl.col(outcomes).is_not_null())
            people = people.with_columns(pl.col("count").fill_null(pl.when(given).then(0)))
        if "count" in people.columns and people["count"].has_nulls():
            self.count(people.filter(pl.col("count").is_null()), "uncounted_rows", "count")
            people = people.drop_nulls("count")
        if people.is_empty():
            return people
        if "count" in people.columns and "count" not in self.plan.stated:
            self._refuse_row_numbers(people["count"])
        if "id" in people.columns:
            people = self._once_each(people)
        self._remember_outermost(people)
        self.latest = self.latest or latest_possible(people["report_date"])
        for name in (name for name in REACH if name in people.columns):
            lag = people[name].to_physical() - people["report_date"].to_physical()
            wrong = ~lag.is_between(*REACH[name]) | (people[name] > self.latest)
            if wrong.any():
                self.count(people.filter(wrong), "impossible_date", name)
                people = people.with_columns(pl.when(~wrong).then(name).alias(name))
        return people

    def count(self, rows: pl.DataFrame, kind: str, name: str) -> None:
        if len(rows):
            before, line = self.faults.get((kind, name), (0, rows[LINE][0]))
            self.faults[kind, name] = before + len(rows), line

    def believed(self, cases: pl.DataFrame) -> pl.Expr:
        """Which tallies are of people whose report date can be right."""
        reports = cases.group_by("date").agg(pl.col("count").abs().sum() + 1e-9).sort("date")
        days, known = reports["date"], pl.col("as_of")
        first, last = main_stretch(days, reports["count"], people=True)
        strays = reports.filter(~days.is_between(first, last))
        if strays.is_empty():
            return pl.lit(True)
        lines = pl.concat(self.outermost).filter(~pl.col("report_date").is_between(first, last))
        day, line = lines.sort(LINE).cast({"report_date": pl.String}).row(0)
        self.plan.table.note(
            "impossible_date",
            "People whose report date is in the future, or has a mistyped year, were left out: "
            f"{strays['count'].sum():,.0f} in all, first {day} in {self.plan.table.unit} {line}, "
            f"column {quote(self.plan.header('report_date'))}.",
        )
        late = days.filter(days > last).head(1)
        return (known >= first) & (known < late if len(late) else True)

    def _refuse_row_numbers(self, counts: pl.Series) -> None:
        if not self.outermost and len(counts) >= 8 and (counts.diff() == 1).all():
            header = self.plan.header("count")
            raise InputError(
                f"{self.plan.table.name}, column {quote(header)}: it rises by one in each row, as "
                f"row numbers do. If so, add --column id={header}. If it counts people, add "
                f"--column count={header}."
            )

    def _remember_outermost(self, people: pl.DataFrame) -> None:
        """The first stray date, whichever that proves to be, lay outside all dates before it."""
        days = people["report_date"]
        if self.outermost:
            before = pl.concat(self.outermost)["report_date"].sort()
            people = people.select("report_date", LINE).filter(
                (days < before[:1]) | (days > before[-1:])
            )
        if len(people):
            self.outermost.append(people.group_by("report_date").agg(pl.min(LINE)))

    def _once_each(self, people: pl.DataFrame) -> pl.DataFrame:
        """Only an identifier can tell a copy from another person with the same age and dates."""
        ids = people["id"]
        marked = people.drop("id").with_columns(case=ids.hash() ^ people["report_date"].hash(1))
        both = pl.concat([*self.seen, marked])
        self.seen = [*self.seen, marked][-(REMEMBERED // ROWS) :]
        if self._still_rising(ids):
            return people
        ordered = np.sort(both["case"].to_numpy())
        repeated = pl.Series(np.unique(ordered[1:][ordered[1:] == ordered[:-1]]))
        # A column that many rows share names something other than the person.
        if repeated.is_empty() or ids.n_unique() < ids.count() / 3:
            return people
        again = (
            both.with_columns(index=pl.int_range(len(people) - len(both), len(people)))
            .filter(pl.col("case").is_in(repeated.implode()))
            .with_columns(copy=~pl.struct(pl.exclude(LINE, "index")).is_first_distinct())
            .filter(~pl.col("case").is_first_distinct() & (pl.col("index") >= 0))
        )
        again = again.filter(_identifies(ids.gather(again["index"])))
        copies = again.filter("copy")
        self.count(copies, "duplicate_rows", "id")
        self.count(again.filter(~pl.col("copy")), "shared_id", "id")
        return people.filter(~pl.int_range(pl.len()).is_in(copies["index"].implode()))

    def _still_rising(self, ids: pl.Series) -> bool:
        if self.highest_id is not None:
            numbers = ids.cast(pl.Int64, strict=False)
            rising = not numbers.has_nulls() and (numbers.diff() > 0).all()
            self.highest_id = numbers[-1] if rising and numbers[0] > self.highest_id else None
        return self.highest_id is not None

    def report(self) -> None:
        for (kind, name), (rows, line) in self.faults.items():
            low, high = REACH.get(name, (0, 0))
            what = {
                "undated_rows": "Rows without a report date were left out",
                "uncounted_rows": "Rows without a count were left out",
                "undated_events": "Rows that count an outcome but lack its date add nothing to it",
                "duplicate_rows": "Duplicate rows, with the same identifier, were counted once",
                "shared_id": "Rows that differ, but share an identifier and a report date, were "
                "counted as separate cases",
                "impossible_date": f"Impossible dates (in the future, over {-low} days before the "
                f"report or over {high} after it) were read as blank",
                "dates_out_of_order": "Stays that end before they begin were left out of delays",
            }[kind]
            table = self.plan.table
            place = f"{table.unit} {line}, column {quote(self.plan.header(name))}"
            series = {"admission_date": "admissions", "death_date": "deaths"}.get(name)
            table.note(kind, f"{what}: {rows:,} in all, first in {place}.", series=series)


def _identifies(ids: pl.Series) -> pl.Series:
    text = ids.cast(pl.String).str.strip_chars().str.to_lowercase()
    return ~text.is_in(["", "na", "n/a", "null", "unknown", "-"]).fill_null(True)
