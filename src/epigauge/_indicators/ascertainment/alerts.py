"""The early warning: detection has fallen by more than noise explains."""

import numpy as np
import polars as pl

from epigauge._arrays import Bools, Floats, ratio
from epigauge._data.series import Series
from epigauge._indicators.ascertainment.realtime import Change

# Standard errors of a change that is already shrunk towards none, so few are needed. Falling
# detection is worst where it hides a rise, and there less is asked.
_EVIDENCE = 1.5
_EVIDENCE_IF_HIDDEN = 1.3
_FLAT = 0.15  # a smaller change from one week's cases to the next looks flat
_PAUSE = 3  # days; alerts no further apart are one episode
_EPISODES = pl.Schema(
    {
        "start": pl.Date,
        "end": pl.Date,
        "fall": pl.Float64,
        "cases_looked": pl.String,
        "cause": pl.String,
    }
)


def alerts(change: Change, cases: Series, least_fall: float) -> Bools:
    needed = np.where(case_growth(cases.trailing(14)) < _FLAT, _EVIDENCE_IF_HIDDEN, _EVIDENCE)
    return np.asarray(change.log_ratio < np.minimum(np.log1p(-least_fall), -needed * change.sd))


def case_growth(rows: Floats) -> Floats:
    """The last week's cases over those of the week before, less 1."""
    rows = rows[:, -14:]
    paired = np.isfinite(rows[:, 7:] + rows[:, :7])
    before, now = (np.where(paired, week, 0).sum(axis=1) for week in (rows[:, :7], rows[:, 7:]))
    return ratio(now, before) - 1


def episodes(
    dates: pl.Series,
    alert: Bools,
    change: Change,
    cases: Floats,
    weekly: bool,
    cause: np.ndarray | None = None,
) -> pl.DataFrame:
    """A row a run of alerts: its clearest fall, and how cases looked as it began."""
    if not alert.any():
        return _EPISODES.to_frame()
    growth = pl.col("growth").first()
    looked = (
        pl.when(growth.is_null()).then(pl.lit("unknown"))
        .when(growth >= _FLAT).then(pl.lit("rising"))
        .when(growth <= -_FLAT).then(pl.lit("falling"))
        .otherwise(pl.lit("flat"))
    )  # fmt: skip
    # Not the deepest: that day overshoots most. Any chosen day leans high, so it gets no interval.
    clearest = (pl.col("log_ratio") / pl.col("sd")).arg_min()
    pause = max(_PAUSE + 1, 9 if weekly else 0)
    return (
        pl.DataFrame({"date": dates, "growth": case_growth(cases), **vars(change)})
        .with_columns(
            cause=pl.lit("cannot tell")
            if cause is None
            else pl.Series(cause.tolist(), dtype=pl.String)
        )
        .fill_nan(None)
        .filter(alert)
        .group_by(episode=(pl.col("date").diff().dt.total_days().fill_null(0) > pause).cum_sum())
        .agg(
            start=pl.min("date"),
            end=pl.max("date"),
            fall=1 - pl.col("log_ratio").get(clearest).exp(),
            cases_looked=looked,
            cause=pl.col("cause").get(clearest),
        )
        .drop("episode")
        .sort("start")
    )


def as_they_came(history: pl.DataFrame, latest: pl.DataFrame) -> pl.DataFrame:
    """The episodes of a replayed history, each described by the nearest of the `latest` version."""
    gap = pl.col("date").diff().dt.total_days().fill_null(0)
    pause = max(_PAUSE + 1, 1.3 * (history.select(gap.median()).item() or 0))
    runs = (
        history.filter("alert")
        .group_by(run=(gap > pause).cum_sum())
        .agg(start=pl.min("date"), end=pl.max("date"))
    )
    nearest = (
        runs.drop("run")
        .sort("start")
        .join_asof(
            latest.drop("end").sort("start"), on="start", strategy="nearest", tolerance="21d"
        )
    )
    return nearest.select(latest.columns)
