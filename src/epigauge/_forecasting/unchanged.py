"""What follows if a rise goes on unchanged. Forecasts expect it to slow, and it may not."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from epigauge._arrays import window_sum
from epigauge._data.catalogue import BEDS
from epigauge._forecasting.engine import FORECASTS, Answer
from epigauge._forecasting.observed import driver, in_units, observe
from epigauge._forecasting.question import MEDIAN
from epigauge._indicators.direction import direction
from epigauge._messages import Note

WORTH_SAYING = 1.25  # times the forecast's median
UNCHANGED = pl.Schema(
    {name: kind for name, kind in FORECASTS.items() if name not in ("model", "quantile")}
    | {"weekly_growth": pl.Float64, "median": pl.Float64}
)


def unchanged_growth(answer: Answer) -> Iterator[pl.DataFrame]:
    """For each region in a clear rise, by its last week against the one before."""
    question = answer.question
    for region, counts in answer.counts.items():
        if driver(question, region) != question.target:
            continue
        observed, beds = observe(question, region), question.target in BEDS
        level = observed.values if beds else window_sum(observed.values, 7)
        before, now = level[-8] if len(level) > 13 else np.nan, level[-1]
        if not (before > 0 and direction(now, before) == "rising"):
            continue
        # A day lies three days after the middle of the week that it ends.
        weeks = (question.ends - observed.last + 3 * (not beds and question.span == 1)) / 7
        line = now * (now / before) ** weeks * (1 if beds else question.span / 7)
        line = np.minimum(line, question.dataset.population(region) or np.inf)
        values = {region: in_units(question, region, line[:, None])}
        rows = question.rows(answer.model, values, "weekly_growth", np.array([now / before - 1]))
        median = in_units(question, region, counts[:, MEDIAN])
        yield rows.with_columns(median=median).select(UNCHANGED.names())


def unchanged_notes(table: pl.DataFrame) -> Iterator[Note]:
    apart = ((pl.col("target_date") - pl.col("origin")).dt.total_days() - 14).abs()
    rows = table.filter(apart == apart.min().over("region", "target"))
    for row in rows.filter(pl.col("value") > WORTH_SAYING * pl.col("median")).to_dicts():
        line, median = (f"{float(f'{row[name]:.2g}'):,g}" for name in ("value", "median"))
        text = (
            f"The forecast of {row['target']} for {row['target_date']} is {median}. If growth of "
            f"{row['weekly_growth']:.0%} a week goes on unchanged, it will be {line}."
        )
        yield Note(text, region=row["region"])
