"""A line list as tallies: how many people share a region, an age and some dates."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import polars as pl

from epigauge._arrays import Bools
from epigauge._data.cells.dates import OpenOrderError, decide_orders
from epigauge._data.cells.furniture import without_furniture
from epigauge._data.cells.labels import fitted_together
from epigauge._data.formats.batching import read_ahead
from epigauge._data.inputs.people import DATES, People
from epigauge._data.inputs.person_checks import Checks
from epigauge._data.inputs.person_columns import OUTCOME_COUNTS
from epigauge._data.inputs.plan import Plan
from epigauge._data.inputs.tally import Tally
from epigauge._data.limits import quote
from epigauge._data.schema import ALL, SPAN_KINDS, Finding
from epigauge._messages import InputError

# By the name of a series or a span. An event is known once it has happened and been reported.
Tallies = dict[str, pl.DataFrame]
_EVENTS = {"cases": "report_date"} | {name: event for event, name in OUTCOME_COUNTS.items()}
_BY_AGE = (*_EVENTS, "admissions_undetected")
_NEVER = -(2**30)
_EITHER_WAY = ("report_to_admission", "onset_to_report", "sample_to_report", "onset_to_isolation")


def read_line_list(plan: Plan) -> tuple[Tallies, int]:
    """Series have `region, age_group, date, as_of, count`; spans are as in schema.SPANS."""
    try:
        try:
            return _read(plan, None)
        except OpenOrderError:
            return _read(plan, _orders_from_all_rows(plan))
    except InputError as error:
        return read_line_list(_without_faulty_extra(plan, error))


def _without_faulty_extra(plan: Plan, error: InputError) -> Plan:
    """A date that only a nowcast needs, and that nobody asked for, must not cost the whole list."""
    for name in {"sample_date", "onset_date"} & set(plan.positions) - plan.stated:
        header = plan.header(name)
        extra = name == "sample_date" or "week" in header.lower()
        if extra and f"column {quote(header)}" in str(error):
            del plan.positions[name]
            plan.table.note("unread_column", f"The column {quote(header)} was not read. {error}")
            return plan
    raise error


def _batches(plan: Plan) -> Iterator[pl.DataFrame]:
    return plan.table.read(sorted({*plan.positions.values(), *(f[0] for f in plan.filters())}))


def _orders_from_all_rows(plan: Plan) -> dict[int, str]:
    people = People(plan, None)
    for batch in _batches(plan):
        batch = without_furniture(
            plan.table, people.as_text(batch), [people.books["report_date"].column.label]
        )
        for column in people.dated:
            column.add(batch)
    return decide_orders(people.dated, None)


def _read(plan: Plan, orders: Mapping[int, str] | None) -> tuple[Tallies, int]:
    people, checks, rows = People(plan, orders), Checks(plan), 0
    with ThreadPoolExecutor(1) as sorter, closing(read_ahead(_batches(plan))) as batches:
        counted: dict[str, Tally] = defaultdict(lambda: Tally(sorter))
        for batch in batches:
            typed = people.typed(batch)
            rows += len(typed)
            if len(typed := checks.passed(typed)):
                _count(typed, counted, checks)
        tallies = {name: _named(name, tally.to_frame(), people) for name, tally in counted.items()}
    if not rows:
        raise plan.no_rows()
    if not counted:
        header = quote(plan.header("report_date"))
        raise InputError(f"{plan.table.name}: no row has a date in {header}. Check the export.")
    checks.report()
    believed = checks.believed(tallies["cases"])
    tallies = {name: tally.filter(believed) for name, tally in tallies.items()}
    _refuse_counts_in_disguise(plan, tallies["cases"])
    _note_empty_columns(plan, tallies)
    return tallies, rows


def _count(people: pl.DataFrame, counted: dict[str, Tally], checks: Checks) -> None:
    dates = [name for name in DATES if name in people.columns]
    days = {name: people[name].to_physical().fill_null(_NEVER).to_numpy() for name in dates}
    labels = {n: people[n].to_numpy() for n in ("region", "age", "count") if n in people.columns}
    outcomes = {
        event: people[name].fill_null(0).to_numpy()
        for event, name in OUTCOME_COUNTS.items()
        if name in people.columns
    }
    report = days["report_date"]

    def add(name: str, chosen: Bools | None, start: str, end: str | None = None) -> None:
        rows = slice(None) if chosen is None else np.flatnonzero(chosen)
        day = days[start][rows]
        known = np.maximum(day, report[rows])
        other = labels["age"][rows] if "age" in labels and name in _BY_AGE else 0
        if end:
            known, other = np.maximum(known, days[end][rows]), days[end][rows] - day
        region = labels["region"][rows] if "region" in labels else 0
        # Of a group, only those to whom each event happened.
        sizes = [outcomes[event] for event in (start, end) if event in outcomes]
        weights = np.min(sizes or [labels["count"]], axis=0)[rows] if "count" in labels else None
        counted[name].add(weights, region=region, other=other, day=day, wait=known - day)

    happened = {name: days[name] != _NEVER for name in dates}
    for event, sizes in outcomes.items():
        checks.count(people.filter(~happened[event] & (sizes != 0)), "undated_events", event)
        happened[event] &= sizes != 0
    for name, column in _EVENTS.items():
        if column in days:
            add(name, None if name == "cases" else happened[column], column)
    if "imported" in people.columns:
        add("imported", people["imported"].to_numpy(), "report_date")
    if "admission_date" in days:
        undetected = happened["admission_date"] & (days["admission_date"] <= report)
        add("admissions_undetected", undetected, "admission_date")
    for kind in SPAN_KINDS:
        start, end = (f"{name}_date" for name in kind.split("_to_"))
        if start in days and end in days:
            both = happened[start] & happened[end]
            if kind not in _EITHER_WAY and (backwards := both & (days[end] < days[start])).any():
                checks.count(people.filter(backwards), "dates_out_of_order", end)
                both &= ~backwards
            add(kind, both, start, end)


def _named(name: str, tally: pl.DataFrame, people: People) -> pl.DataFrame:
    region, age, day = pl.lit(ALL), pl.lit(None, pl.String), pl.col("day")
    if len(people.regions) > 2:
        region = pl.lit(pl.Series(list(people.regions)).gather(tally["region"]))
    if name in SPAN_KINDS:
        columns = {"start": day.cast(pl.Date), "end": (day + pl.col("other")).cast(pl.Date)}
    else:
        if name in _BY_AGE and "age" in people.books:
            labels = pl.Series(list(people.ages))
            used = labels.gather(people.books["age"].values.unique())
            age = pl.lit(labels.replace(fitted_together(used)).gather(tally["other"]))
        columns = {"age_group": age, "date": day.cast(pl.Date)}
    as_of = (day + pl.col("wait")).cast(pl.Date)
    return tally.with_columns(**columns, region=region, as_of=as_of).select(
        "region", *columns, "as_of", "count"
    )


def _refuse_counts_in_disguise(plan: Plan, cases: pl.DataFrame) -> None:
    """One row for each day and region is a table of counts whose column was not recognised."""
    spare = [h for at, h in enumerate(plan.table.header) if h and at not in plan.positions.values()]
    personal = set(plan.positions) - {"report_date", "region", "age_group"}
    if spare and not personal and "report_date" not in plan.stated:
        days = cases["date"].unique().sort()
        steady = len(days) > 30 or (len(days) >= 5 and days.diff().n_unique() <= 3)
        if steady and (cases["count"] == 1).all():
            raise InputError(
                f"{plan.table.name} has one row a day, as counts do, but no column of counts that "
                f"epigauge knows. Name it, as in --column cases={spare[-1][:40]}. If each row is "
                f"a person, add --column report_date={plan.header('report_date')}."
            )


def _note_empty_columns(plan: Plan, tallies: Tallies) -> None:
    for name, column in _EVENTS.items():
        if name in tallies and tallies[name].is_empty():
            text = (
                f"Nobody has a date in {quote(plan.header(column))}, so `{name}` is zero. If it "
                f"was not recorded, add --column {column}="
            )
            plan.table.note("empty_column", text, series=name)


def late_admissions(tallies: Tallies) -> list[Finding]:
    """Of all lists together, since one of them may take over where another ends."""
    last = tallies["cases"].select(pl.max("date")).item()
    admitted = tallies.get("admissions", tallies["cases"]).select(pl.max("date")).item()
    if not (last and admitted and (admitted - last).days > 3):
        return []
    text = (
        f"Admissions go on to {admitted}, but the last report is of {last}, so cases are "
        f"missing after it. If the line list was cut on that day, add --as-of {last}."
    )
    return [Finding("admissions_after_reports", text)]
