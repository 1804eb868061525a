"""The rows of a line list as dates and small numbers, batch by batch.

Each column keeps a codebook of its distinct cells. Only a batch that brings new cells is looked at
closely, and memory is bounded by the calendar and not by the rows.
"""

from collections.abc import Mapping

import numpy as np
import polars as pl

from epigauge._ages import UNKNOWN_AGE
from epigauge._arrays import Ints
from epigauge._data.cells.column import Column, as_text
from epigauge._data.cells.date_forms import without_times
from epigauge._data.cells.dates import OpenOrderError, decide_orders, names_weeks, parse_dates
from epigauge._data.cells.furniture import may_be_furniture, without_furniture
from epigauge._data.cells.labels import TOTAL, parse_ages, parse_regions
from epigauge._data.cells.numbers import parse_numbers
from epigauge._data.cells.typed import note_orders
from epigauge._data.cells.words import parse_flags, plain
from epigauge._data.formats.raw import LINE
from epigauge._data.inputs.names import EVENTS
from epigauge._data.inputs.plan import Plan
from epigauge._data.limits import MAX_DISTINCT
from epigauge._data.schema import UNKNOWN_REGION

DATES = ("report_date", *EVENTS)
_UNITS = {"y": 1, "a": 1, "r": 1, "j": 1, "m": 12, "w": 52.18, "s": 52.18, "d": 365.25, "h": 8766}


class Codebook:
    """Cells are told apart by their 64-bit hashes, at a third of the cost of comparing text."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.values = pl.Series()  # by code, and last that of a blank
        self._index()

    def codes(self, batch: pl.DataFrame) -> Ints:
        """Each cell's place in `values`; -1 if it was not seen before."""
        hashes = batch[self.column.label].hash().to_numpy().view(np.int64)
        codes = self._slots.take(hashes & (len(self._slots) - 1))
        # Two cells may want one slot.
        if len(missed := np.flatnonzero(self._hashes.take(codes) != hashes)):
            at = np.searchsorted(self._hashes, hashes[missed], sorter=self._order)
            found = self._order.take(at, mode="clip")
            codes[missed] = np.where(self._hashes[found] == hashes[missed], found, -1)
        return codes

    def decoded(self, codes: Ints) -> pl.Series:
        if self.values.has_nulls() and self.values.is_null().to_numpy().take(codes).any():
            return self.values.gather(codes.astype(np.uint32))
        plain = self.values.to_physical().fill_null(strategy="zero")  # NumPy gathers faster
        return pl.Series(plain.to_numpy().take(codes)).cast(self.values.dtype)

    def _index(self) -> None:
        self._hashes = (
            pl.Series([*self.column.lines, None], dtype=pl.String).hash().to_numpy().view(np.int64)
        )
        self._order = np.argsort(self._hashes)
        self._slots = np.zeros(1 << min(len(self._hashes).bit_length() + 5, 20), np.int64)
        self._slots[self._hashes & (len(self._slots) - 1)] = np.arange(len(self._hashes))

    def learn(self, batch: pl.DataFrame) -> None:
        lines = self.column.add(batch).lines
        if len(lines) > MAX_DISTINCT:
            problem = (
                f"is one of over {MAX_DISTINCT:,} different cells, the limit. Check the column."
            )
            raise self.column.refusal(next(reversed(lines)), problem)
        self._index()


class People:
    """Turns batches into `report_date`, the other events, `region`, `age`, `count` and the like."""

    def __init__(self, plan: Plan, orders: Mapping[int, str] | None) -> None:
        self.plan = plan
        self.books = {
            "age" if name == "age_group" else name: Codebook(plan.column(at))
            for name, at in plan.positions.items()
            if name != "id"
        }
        self.dated = [book.column for name, book in self.books.items() if name in DATES]
        self.numbering = [str(plan.positions["id"])] if "id" in plan.positions else []
        self.given, self.orders = orders, dict(orders or {})
        # A name's number is its place here.
        self.regions: dict[str, int] = {TOTAL: 0, UNKNOWN_REGION: 1}
        self.ages: dict[str, int] = {TOTAL: 0, UNKNOWN_AGE: 1}
        self.ages |= {str(years): years + 2 for years in range(130)}

    def as_text(self, batch: pl.DataFrame) -> pl.DataFrame:
        """The chosen rows. Dates that are already typed stay so."""
        batch = self.plan.select(batch)
        dates = {column.label for column in self.dated}
        cells = [batch[label] for label in {book.column.label for book in self.books.values()}]
        return batch.with_columns(
            without_times(as_text(column)) if column.name in dates else as_text(column)
            for column in cells
            if not (column.dtype == pl.Date and column.name in dates)
        )

    def typed(self, batch: pl.DataFrame) -> pl.DataFrame:
        batch = self.as_text(batch)
        books = {n: b for n, b in self.books.items() if batch[b.column.label].dtype == pl.String}
        codes = {name: book.codes(batch) for name, book in books.items()}
        fresh = {
            name: batch[[book.column.label, LINE]][np.flatnonzero(codes[name] < 0)]
            for name, book in books.items()
            if codes[name].min(initial=0) < 0
        }
        if any(
            may_be_furniture(
                rows[books[name].column.label].unique(),
                books[name].column.name,
                dates=name in DATES,
            )
            for name, rows in fresh.items()
        ):
            report = self.books["report_date"].column.label
            batch = without_furniture(self.plan.table, batch, [report], self.numbering)
            fresh = dict.fromkeys(books, batch)
        for name, rows in fresh.items():
            books[name].learn(rows)
            codes[name] = books[name].codes(batch)
        if set(fresh) & set(DATES):
            self._settle_orders()
        for name, book in books.items():
            if name in fresh or not len(book.values):
                book.values = self._parse(name, book.column)
        columns = {
            name: book.decoded(codes[name]) if name in books else batch[book.column.label]
            for name, book in self.books.items()
        }
        if "id" in self.plan.positions:
            columns["id"] = batch[str(self.plan.positions["id"])]
        return self._completed(pl.DataFrame({**columns, LINE: batch[LINE]}))

    def _completed(self, people: pl.DataFrame) -> pl.DataFrame:
        labels = [name for name in ("region", "age") if name in people.columns]
        if "age_unit" in people.columns and "age" in people.columns:
            age, in_years = pl.col("age"), ((pl.col("age") - 2) // pl.col("age_unit")) + 2
            converted = pl.when(age.is_between(2, 131) & (pl.col("age_unit") > 1)).then(in_years)
            people = people.with_columns(age=converted.otherwise(age).cast(pl.Int32))
        for name in labels:  # rows of totals among rows of counted people
            if 0 not in self.books[name].values:
                continue
            if "count" in people.columns:
                people = people.filter(pl.col(name) != 0)
                self.plan.table.details[f"totals of the {name}s"] = "skipped"
            else:  # a person is no total: `All` only fails to say where, or how old
                people = people.with_columns(pl.col(name).replace(0, 1))
        return people

    def _settle_orders(self) -> None:
        if self.given is None:
            orders = decide_orders(self.dated, self.plan.rules.date_order)
            if any(orders[at] != order for at, order in self.orders.items()):
                raise OpenOrderError("Later dates change the order of day and month.")
            self.orders = orders
        note_orders(self.dated, self.orders)

    def _parse(self, name: str, column: Column) -> pl.Series:
        """The value of each cell, in the codebook's order."""
        rules = self.plan.rules
        if name in DATES:
            days = parse_dates(column, self.orders.get(column.position))
            if names_weeks(column):
                raise column.refusal(
                    next(cell for cell in days if days[cell]),
                    "is a week, and a line list needs days. Give weeks as `date` and `cases`.",
                )
            return pl.Series([*days.values(), None], dtype=pl.Date)
        if name in ("region", "age"):
            known = self.regions if name == "region" else self.ages
            labels = (parse_regions if name == "region" else parse_ages)(column).values()
            numbers = [known.setdefault(label, len(known)) if label else 1 for label in labels]
            return pl.Series([*numbers, 1], dtype=pl.Int32)
        if name == "imported":
            return pl.Series([*parse_flags(column).values(), False])
        if name == "age_unit":
            return pl.Series([*(_per_year(column, c) for c in column.lines), 1], dtype=pl.Float64)
        counts = parse_numbers(
            column, rules.decimal, beside=None, counts=True, suppressed=rules.suppressed
        )
        return pl.Series([*counts.values(), None], dtype=pl.Float64)


def _per_year(column: Column, cell: str) -> float:
    if plain(cell) in column.missing:
        return 1
    if plain(cell)[0] not in _UNITS:
        raise column.refusal(cell, "is no unit of age. Write years, months, weeks or days.")
    return _UNITS[plain(cell)[0]]
