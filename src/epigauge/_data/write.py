"""Tables as CSV, Parquet, JSON or xlsx. The same table always gives the same bytes."""

import io
import re
from datetime import datetime
from pathlib import Path

import polars as pl
import polars.selectors as cs

from epigauge._files import write_whole
from epigauge._messages import InputError

# A spreadsheet runs such a cell as a formula, unless an apostrophe comes first. Text that already
# has apostrophes there gets one more, so that `unescape` gives every text back exactly.
_FORMULA = r"^'*[=+\-@\t\r]"
_NUMBER = r"^-[0-9]+(\.[0-9]+)?$"
_SHEET_ROWS = 1_048_576


def write_table(table: pl.DataFrame, path: Path) -> None:
    """Save `table` in the format that the extension names."""
    write_whole(path, table_bytes(table, path.suffix))


def table_bytes(table: pl.DataFrame, extension: str) -> bytes:
    """NaN is written as missing, since that is what it means in every table."""
    writers = {".csv": _csv, ".parquet": _parquet, ".json": _json, ".xlsx": _xlsx}
    plain = table.with_columns(
        cs.float().fill_nan(None), (cs.categorical() | cs.enum()).cast(pl.String)
    )
    return writers[extension.lower()](plain)


def unescape(text: str) -> str:
    """The text that a cell of our CSV stands for."""
    return text[1:] if text.startswith("'") and re.match(_FORMULA, text) else text


def _escaped(text: pl.Expr) -> pl.Expr:
    runs = text.str.contains(_FORMULA) & ~text.str.contains(_NUMBER)
    return pl.when(runs).then("'" + text).otherwise(text)


def _csv(table: pl.DataFrame) -> bytes:
    header = pl.select(_escaped(pl.lit(pl.Series(table.columns, dtype=pl.String)))).to_series()
    safe = table.with_columns(_escaped(cs.string()).name.keep())
    safe.columns = header.to_list()
    safe.write_csv(buffer := io.BytesIO())
    return buffer.getvalue()


def _parquet(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    table.rechunk().write_parquet(buffer)
    return buffer.getvalue()


def _json(table: pl.DataFrame) -> bytes:
    return (table.write_json() + "\n").encode()


def _xlsx(table: pl.DataFrame) -> bytes:
    from xlsxwriter import Workbook

    if len(table) >= _SHEET_ROWS:
        raise InputError(
            f"The table has {len(table):,} rows, more than a spreadsheet holds. Save it as .csv "
            "or .parquet, or choose fewer regions with --region."
        )
    buffer = io.BytesIO()
    options = {"in_memory": True, "nan_inf_to_errors": True, "default_date_format": "yyyy-mm-dd"}
    with Workbook(buffer, options) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet, plain = book.add_worksheet("epigauge"), book.add_format()

        def write_text(row: int, column: int, text: str) -> None:
            if text.startswith("<r>"):  # XlsxWriter would pass this on as its own markup
                sheet.write_rich_string(row, column, text[:1], plain, text[1:])
            else:
                sheet.write_string(row, column, text)

        for column, values in enumerate(table.iter_columns()):
            sheet.set_column(column, column, max(len(values.name) + 2, 12))
            write_text(0, column, values.name)
            write = write_text if values.dtype == pl.String else sheet.write
            for row, value in enumerate(values.to_list(), start=1):
                if value is not None:
                    write(row, column, value)
        sheet.freeze_panes(1, 0)
    return buffer.getvalue()
