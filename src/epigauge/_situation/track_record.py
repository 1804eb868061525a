"""Each region's past forecasts, replayed. It is the report's largest cost."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl

from epigauge._api import backtest
from epigauge._data.catalogue import BEDS, TARGETS
from epigauge._data.dataset import Dataset
from epigauge._evaluation.helpers import Helpers
from epigauge._evaluation.origins import cut
from epigauge._forecasting.engine import FORECASTS, forecast_table
from epigauge._messages import CannotTellError
from epigauge._result import Result
from epigauge._situation.recent import main_series

MANY = 25  # regions


def track_record(dataset: Dataset, leader: str | None, helpers: Helpers) -> Callable[[], Result]:
    """What hospitals plan by, from eight dates. Of many regions, one series by week from four.

    The forecasts begin now. Call the result to have them scored.
    """
    asked = dataset.settings.forecast.target or TARGETS
    present = [n for n in asked if dataset.has_anywhere(n)]
    planned = [name for name in present if name in (*BEDS, "admissions")]
    main, many = main_series(planned or present), len(dataset.regions) >= MANY
    paired = backtest.with_baseline(dataset, dataset.settings.forecast.model[:1])
    paired = paired.asking("forecast", target=tuple(planned or filter(None, [main])))
    days = backtest.last_weeks(dataset, 8, 2 if many else 1) if main else []
    brief = (main, dataset.regions, leader) if main and many else None
    bare = replace(paired)  # without the work done, which goes on changing here
    made = [helpers.start(partial(_forecasts, bare, day, brief)) for day in days]

    def scored() -> Result:
        if not main:
            raise CannotTellError("There is no forecast to check.")
        return backtest.track_record(paired, days, [table() for table in made])

    return scored


def _forecasts(
    dataset: Dataset, day: date, brief: tuple[str, tuple[str, ...], str | None] | None
) -> pl.DataFrame:
    """`brief` names the one series, the regions that get only that, and one that gets all."""
    try:
        parts = [then := cut(dataset, day)]
        if brief:
            main, regions, leader = brief
            others = then.asking(region=tuple(region for region in regions if region != leader))
            parts = [others.asking("forecast", target=(main,), period="week")]
            parts += [then.asking(region=(leader,))] if leader else []
        return pl.concat(forecast_table(part)[0] for part in parts)
    except CannotTellError:
        return FORECASTS.to_frame()
