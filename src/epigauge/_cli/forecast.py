"""`epigauge forecast`"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from epigauge._cli.options import Given, Out, takes_input
from epigauge._cli.output import emit

if TYPE_CHECKING:
    import polars as pl

Targets = Annotated[
    list[str] | None,
    Option(
        metavar="NAME",
        help="cases, infections, admissions, deaths, hospital, icu, ili, ari, sari, ed_share or "
        "positivity. "
        "By default all that are reported.",
    ),
]
Models = Annotated[
    list[str] | None,
    Option(
        metavar="NAME",
        help="ensemble (the default), baseline, growth, renewal, leading, learned, seasonal, "
        "zseiar, hcrd-r "
        "or stages. Repeat it to compare.",
    ),
]
Period = Annotated[
    str | None, Option(metavar="day|week", help="By day, unless the data are weekly.")
]
Horizon = Annotated[int | None, Option(metavar="N", help="Up to 28 days or 4 weeks, the default.")]
WeekEnds = Annotated[str | None, Option(metavar="saturday|sunday", help="Saturday by default.")]
Format = Annotated[
    str | None, Option(metavar="hubverse|eurohub", help="Write a forecast hub's layout.")
]


@takes_input
def command(
    given: Given,
    target: Targets = None,
    model: Models = None,
    period: Period = None,
    horizon: Horizon = None,
    format: Format = None,
    week_ends: WeekEnds = None,
    table: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="forecast, capacity (the chance of running out of beds), together (the beds of "
            "all diseases), paths, peak or unchanged_growth.",
        ),
    ] = None,
    out: Out = None,
) -> None:
    """How many cases, deaths and beds in the next four weeks? Forecasts with intervals.

    The forecast learns from all the regions and history in the input, so give it all you have.

    \b
    Example:
      epigauge simulate --table counts --out counts.csv
      epigauge forecast counts.csv --region North --target icu --set capacity.icu.North=150
    """
    from epigauge._api.forecast import run_all

    datasets = given.open(
        forecast={
            "target": target or None,
            "model": model or None,
            "period": period,
            "horizon": horizon,
            "format": format,
            "week_ends": week_ends,
        }
    )
    emit(run_all(datasets, table), out, _in_short, table, datasets)


def _in_short(table: "pl.DataFrame") -> "pl.DataFrame":
    """Whole weeks ahead, or with many regions only the second, with the 95% interval."""
    import polars as pl

    if "target_date" not in table.columns or "sample" in table.columns:  # as of a hub
        return table
    dates = table.select("target_date", "origin", "horizon")
    days = (dates["target_date"] - dates["origin"]).dt.total_days()
    by_day = days == dates["horizon"]
    last = pl.col("horizon") == pl.max("horizon").over("target")
    shown = table.filter(~by_day | (days % 7 == 0) | last)
    if table["region"].n_unique() > 3:
        rank = pl.col("horizon").rank("dense").over("target")
        shown = shown.filter(rank == rank.max().over("target").clip(upper_bound=2))
    names = [
        name
        for name in ("disease", "model", "region")
        if name in table and table[name].n_unique() > 1
    ]
    if "quantile" not in table.columns:
        return shown.select(*names, pl.exclude("disease", "model", "region", "origin", "horizon"))

    def at(level: float) -> pl.Expr:
        return pl.col("value").filter(pl.col("quantile") == level).first()

    return shown.group_by(*names, "target", "period", "target_date", maintain_order=True).agg(
        median=at(0.5), lower=at(0.025), upper=at(0.975)
    )
