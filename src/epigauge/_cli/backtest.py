"""`epigauge backtest`"""

import sys
from typing import Annotated

from typer import Option

from epigauge._cli.forecast import Format, Horizon, Models, Period, Targets, WeekEnds
from epigauge._cli.options import Given, Out, takes_input
from epigauge._cli.output import emit, progress
from epigauge._cli.score import in_short


@takes_input
def command(
    given: Given,
    target: Targets = None,
    model: Models = None,
    period: Period = None,
    horizon: Horizon = None,
    format: Format = None,
    week_ends: WeekEnds = None,
    start: Annotated[
        str | None,
        Option("--from", metavar="DATE", help="The first origin. By default up to a year back."),
    ] = None,
    end: Annotated[
        str | None,
        Option("--to", metavar="DATE", help="The last. By default a week before the data end."),
    ] = None,
    every: Annotated[
        int | None, Option(metavar="DAYS", help="Between origins; 7 by default.")
    ] = None,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Processes to use. By default as many as pay off.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler.")
    ] = None,
    table: Annotated[
        str | None,
        Option(
            metavar="forecast|scores|notes",
            help="A file or pipe gets the forecasts, a terminal their scores against the baseline.",
        ),
    ] = None,
    out: Out = None,
) -> None:
    """Can I trust the forecasts? The same forecasts from past dates, to score.

    Each date sees only what was known then. An interrupted run resumes when it is repeated.

    \b
    Example:
      epigauge simulate --table counts --out counts.csv
      epigauge backtest counts.csv --target cases --every 28 --table scores
    """
    from epigauge._api.backtest import run
    from epigauge._api.read import for_each_disease

    datasets = given.open(
        forecast={
            "target": target or None,
            "model": model or None,
            "period": period,
            "horizon": horizon,
            "format": format,
            "week_ends": week_ends,
        },
        backtest={"from": start, "to": end, "every": every, "jobs": jobs, "scheduler": scheduler},
    )
    if not (table or out) and sys.stdout.isatty():
        table = "scores"
    with progress() as advance:
        result = for_each_disease(lambda dataset: run(dataset, table, advance), datasets)
    emit(result, out, in_short if table == "scores" else lambda whole: whole, datasets=datasets)
