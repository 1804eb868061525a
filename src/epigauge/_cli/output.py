"""Where a result goes: a file, a pipe, or a short summary in the terminal."""

import errno
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from epigauge._cli.terminal import printable, show
from epigauge._files import check_target
from epigauge._messages import Advance, InputError, Note

if TYPE_CHECKING:
    import polars as pl

    from epigauge._data.dataset import Dataset
    from epigauge._result import Result

TABLES = (".csv", ".parquet", ".json", ".xlsx")
CHARTS = (".html", ".png", ".svg")


def say(text: str) -> None:
    """A line on standard error."""
    print(printable(text), file=sys.stderr)


def tell(notes: Iterable[Note]) -> None:
    for note in notes:
        say(f"{'Warning' if note.level == 'warning' else 'Note'}: {note.text}")


def check_out(out: Path | None) -> Path | None:
    """Refuse an unusable --out before the work is done."""
    if out is not None:
        if out.suffix.lower() not in TABLES + CHARTS:
            raise InputError(
                f"Cannot tell a format from the name {out}. End it in {', '.join(TABLES)} for a "
                f"table, or in {', '.join(CHARTS)} for a chart."
            )
        check_target(out)
    return out


@contextmanager
def progress() -> Iterator[Advance]:
    """Yields `advance(what, done, total)`, which shows progress on standard error."""
    if not sys.stderr.isatty():
        yield _plain_progress()
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    label = TextColumn("{task.description}", markup=False)
    columns = (label, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda what, done, total: bar.update(
            task, description=printable(what), completed=done, total=total
        )


def _plain_progress() -> Advance:
    """A log gets a line for each quarter of the way."""
    last = None

    def advance(what: str, done: int, total: int) -> None:
        nonlocal last
        if (reached := (total, 4 * done // max(total, 1))) != last:
            last = reached
            say(f"{what} ({done}/{total})")

    return advance


def emit(
    result: "Result",
    out: Path | None,
    summary: Callable[["pl.DataFrame"], "pl.DataFrame | str"],
    table: str | None = None,
    datasets: "Sequence[Dataset]" = (),
) -> None:
    """Print the notes, then deliver the table.

    `summary` shortens it for a terminal, and a chart of a forecast draws the `datasets` beside it.
    """
    from epigauge._data.write import table_bytes, write_table
    from epigauge._result import gather

    frame = result.table(table)
    tell(gather(result.notes))
    if out:
        check_out(out)
        if out.suffix.lower() in CHARTS:
            from epigauge._report.plot import save_chart

            save_chart(frame, out, datasets)
        else:
            write_table(frame, out)
        if sys.stderr.isatty():
            say(f"Saved {out}")
    elif sys.stdout.isatty():
        show(summary(frame))
    else:
        pipe(table_bytes(frame, ".csv"))


def pipe(content: bytes) -> None:
    """Bytes to standard output, so that it is UTF-8 with plain line ends on Windows too."""
    try:
        sys.stdout.flush()
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    except OSError as error:
        # Python flushes once more on exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the reader has had enough, as `head`
            raise InputError(f"Cannot write the output: {error.strerror}.") from None
