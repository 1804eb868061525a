"""The distinct cells of a column. Each is parsed once, and a refusal can name its line."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from epigauge._data.formats.raw import LINE, RawTable
from epigauge._data.limits import MAX_VALUE, quote
from epigauge._messages import InputError

OR_MISSING = "If it stands for a missing value, add --set reading.missing=TEXT."


@dataclass
class Column:
    table: RawTable
    position: int
    missing: frozenset[str]  # plain spellings of "no value"
    lines: dict[str, int] = field(default_factory=dict)  # each cell, and where it first stands

    @property
    def name(self) -> str:
        return self.table.header[self.position]

    @property
    def label(self) -> str:
        """The column's name in a batch."""
        return str(self.position)

    def add(self, batch: pl.DataFrame) -> "Column":
        cells = batch.select(as_text(batch[self.label]), LINE).drop_nulls()
        for cell, line in cells.unique(self.label, keep="first", maintain_order=True).iter_rows():
            self.lines.setdefault(cell, line)
            if len(cell) > MAX_VALUE and len(cell.strip()) > MAX_VALUE:
                raise self.refusal(
                    cell, f"is longer than the limit of {MAX_VALUE} characters. Shorten it."
                )
        return self

    def place(self, cell: str) -> str:
        return f"{self.table.unit} {self.lines[cell]}, column {quote(self.name)}"

    def refusal(self, cell: str, problem: str) -> InputError:
        # A row with the wrong separator arrives as one cell, and may be a person's.
        pieces = re.split(r"[,;\t|]", cell)
        shown = pieces[0] + "…" if len(pieces) > 2 else cell
        return InputError(f"{self.table.name}, {self.place(cell)}: {quote(shown)} {problem}")

    def damage(self, cell: str, what: str) -> InputError:
        return self.refusal(
            cell,
            f"is damage by a spreadsheet such as Excel, which {what}. The values cannot be "
            "recovered. Get the file again from its source, and do not save it from a spreadsheet.",
        )

    def mapped(
        self, batch: pl.DataFrame, values: Mapping[str, object], kind: type[pl.DataType]
    ) -> pl.Series:
        """The column with each cell replaced by its value."""
        new = pl.Series(list(values.values()), dtype=kind)
        old = pl.Series(list(values), dtype=pl.String)
        if old.is_empty():
            return pl.repeat(None, len(batch), dtype=kind, eager=True)
        return as_text(batch[self.label]).replace_strict(old, new, default=None, return_dtype=kind)


def as_text(cells: pl.Series) -> pl.Series:
    """Typed cells as a file would spell them. A whole number has no `.0`."""
    if cells.dtype.is_float():
        return cells.cast(pl.String).str.strip_suffix(".0")
    if cells.dtype == pl.Date and len(days := cells.unique()) < len(cells) / 10:  # spell each once
        return cells.replace_strict(days, days.cast(pl.String), return_dtype=pl.String)
    return cells.cast(pl.String)
