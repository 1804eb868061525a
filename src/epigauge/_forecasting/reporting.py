"""From the outlook for the underlying level to what will be reported in each period."""

import numpy as np

from epigauge._arrays import QUANTILES, Floats
from epigauge._forecasting.features.history import WEEKS
from epigauge._forecasting.habits import bed_rhythm, habits_of
from epigauge._forecasting.observed import Observed
from epigauge._forecasting.outlook import Outlook
from epigauge._forecasting.question import SCORES, Question, normal_scores
from epigauge._forecasting.silence import may_be_silent, with_silences
from epigauge._messages import CannotTellError

# Evenly spread draws, which leave far less to chance than random ones.
_DRAWN = normal_scores((np.arange(1000) + 0.5) / 1000)
_FROM_QUANTILES = np.array([np.interp(_DRAWN, SCORES, one) for one in np.eye(len(SCORES))])
# Sorted draws times this are their quantiles, far quicker than by `np.quantile`.
_AT_QUANTILES = np.maximum(1 - np.abs(np.arange(1000)[:, None] - 999 * QUANTILES), 0)


def reported_beds(question: Question, observed: Observed, outlook: Outlook) -> Floats:
    rhythm, outlook = (
        bed_rhythm(observed),
        outlook.widened(np.hypot(observed.doubt, observed.surge)),
    )
    ends, last = question.ends, observed.last
    ahead = outlook.at(ends - last) * np.exp(rhythm[ends % 7] - rhythm[last % 7])[:, None]
    known = observed.reported[np.minimum(ends, last), None] * np.exp(observed.doubt * SCORES)
    return np.where(ends[:, None] > last, ahead, known).round()


def reported_counts(
    question: Question, observed: Observed, outlook: Outlook, random: np.random.Generator
) -> Floats:
    """A day is a share of the week around it. Days already reported count as they were."""
    habits, outlook = habits_of(observed), outlook.widened(np.hypot(observed.doubt, observed.surge))
    periods = question.ends[:, None] + np.arange(1 - question.span, 1)
    past = periods <= observed.last
    known = np.nansum(past * observed.reported[np.minimum(periods, observed.last)], axis=1)
    draws = known[:, None] * np.exp(observed.doubt * _DRAWN)
    coming = {row: periods[row, ~past[row]] for row in np.flatnonzero(~past[:, -1]).tolist()}
    around = np.array([habits.week_end(days) for days in coming.values()])
    mishaps: dict[int, Floats] = {}
    silent = may_be_silent(observed)
    levels = outlook.at(around - observed.last) @ _FROM_QUANTILES
    for (row, days), weeks in zip(coming.items(), levels, strict=True):
        if len(days) not in mishaps:
            mishaps[len(days)] = random.permutation(np.resize(habits.mishaps(days), len(_DRAWN)))
        drawn = with_silences(observed, weeks, days[-1], random) if silent else weeks
        share = min(habits.share[days % 7].sum(), 1)
        counts = random.binomial(np.minimum(drawn, 1e15).round().astype(np.int64), share)
        draws[row] += counts * mishaps[len(days)]
    return np.asarray((np.sort(draws) @ _AT_QUANTILES).round())


def infections(question: Question, own: Observed, cases: Observed, outlook: Outlook) -> Floats:
    """The outlook for cases over the share detected, which is uncertain now and will drift."""
    some = cases.values > 0
    if not some.any():
        raise CannotTellError("Infections cannot be forecast without any cases.")
    per_case = np.log(own.values[some] / cases.values[some])[-180:]
    # The estimate of the share lags by about a week, so it has already drifted for that long.
    drift = [_drift(per_case, 7 * (week + 1)) for week in WEEKS.tolist()]
    outlook = outlook.widened(np.hypot(np.hypot(own.doubt, cases.doubt), drift))
    lagging = np.hypot(own.doubt, _drift(per_case, 7))
    days = np.arange(question.ends[0] - 6, question.ends[-1] + 1)
    ahead = outlook.at(days + 3 - own.last) * np.exp(per_case[-1]) / 7
    known = np.nan_to_num(own.values[np.minimum(days, own.last), None]) * np.exp(lagging * SCORES)
    return question.by_period(np.where(days[:, None] > own.last, ahead, known).T).T.round()


def _drift(logs: Floats, days: int) -> float:
    """The SD of changes over `days`, and at least that of a slow random walk."""
    changes = logs[days:] - logs[:-days]
    return float(np.sqrt(max(np.mean(changes**2) if len(changes) else 0, 0.05**2 * days)))
