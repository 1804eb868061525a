"""The series that is forecast, day by day on the dataset's calendar."""

from dataclasses import dataclass

import numpy as np

from epigauge._arrays import Z_95, Bools, Floats, lagged, ratio, trailing, window_sum
from epigauge._data.catalogue import BEDS, SHARES, SIGNALS
from epigauge._data.dataset import Dataset
from epigauge._forecasting.question import Question
from epigauge._indicators.ascertainment.estimate import estimate
from epigauge._indicators.ascertainment.infections import last_7_days
from epigauge._indicators.ascertainment.joint.estimate import joint
from epigauge._indicators.ascertainment.joint.sources import source_names
from epigauge._messages import CannotTellError
from epigauge._nowcast.evenings import Evenings, latest

_SLIP = 3  # times the larger of the usual daily steps
_NOMINAL = 100.0  # the mean daily count that a rate or a share is scaled to
_REVISED = 84  # the last days, for which the nowcast stands in


@dataclass(frozen=True)
class Observed:
    """The arrays end on the last day with a usable report, which may be before the origin."""

    values: Floats  # cleaned, completed for late reports, gaps bridged; NaN before the first report
    reported: Floats  # as reported, which is what a forecast is scored against
    fresh: Bools  # a report came, and was believed
    covered: Bools  # the value rests on a report, not on a bridge
    weekly: bool
    silent_days: int = 0  # of zeros since the last day, which cleaning does not believe
    completed: float = 1.0  # the factor by which late reports will raise the last week
    doubt: float = 0.0  # of that factor, on the log scale
    surge: float = 0.0  # the doubt from a last report that may be a slip, or a true jump
    scale: float = 1.0  # by which a rate or a share was multiplied, to stand in for a daily count

    @property
    def last(self) -> int:
        return len(self.values) - 1


def observe(question: Question, region: str, name: str | None = None) -> Observed:
    """The target, or another series `name`, of one region."""
    name = name or question.target
    key, dataset = ("observed", name, region), question.dataset
    if name == "infections":
        return question.once(key, lambda: _infections(question, region))
    return dataset.once(key, lambda: _reports(dataset, region, name))


def _reports(dataset: Dataset, region: str, name: str) -> Observed:
    series, known = dataset.series(name, region), latest(dataset, name, region)
    values, factor = _with_late_reports(series.values, known)
    raw = np.where(np.isnan(values) & np.isfinite(series.values), np.nan, series.raw * factor)
    scale = 1.0
    if name in SIGNALS and (values > 0).any():
        scale = _NOMINAL / float(values[values > 0].mean())
        values, raw = values * scale, raw * scale
    if known.basis == "revisions":  # a count of none may yet grow
        raw = np.where((raw == 0) & (series.values == 0), values, raw)
    fresh = (values >= 0) & ((raw > 0) | ((values == 0) & (raw == 0)))
    if not fresh.any():
        raise CannotTellError(f"The data have no usable {name}.")
    end = int(np.flatnonzero(fresh)[-1]) + 1
    weekly = series.weekly or series.days[end - 1] == 7
    bridged = as_given = _bridge(values[:end])
    surge = 0.0
    if name in BEDS and not weekly:
        bridged = _without_slips(as_given)
        surge = abs(float(np.log((as_given[-1] + 1) / (bridged[-1] + 1)))) / 2
    elif any(finding.kind == "spike" for finding in series.findings):
        bridged, surge = _tamed(bridged, fresh[:end])
    elif weekly and _wild(bridged):
        bridged, surge = _tamed(bridged, np.arange(end)[::-1] % 7 == 0, 1.2)
    week = slice(max(end - (1 if name in BEDS else 7), 0), end)
    shares = np.nan_to_num(bridged[week]) + 1e-9
    return Observed(
        values=bridged,
        reported=as_given if weekly or name in BEDS else np.nan_to_num(raw[:end]),
        fresh=fresh[:end],
        covered=~np.isnan(values[:end]),
        weekly=weekly,
        silent_days=int(np.flatnonzero(raw[end - 1 :] <= 0).max(initial=0)),
        completed=float(shares.sum() / (shares / np.maximum(factor[week], 0.01)).sum()),
        doubt=float(known.sd[-1]),
        surge=surge,
        scale=scale,
    )


def _with_late_reports(values: Floats, known: Evenings) -> tuple[Floats, Floats]:
    """The values with their latest days as the nowcast has them, and the factor that this is."""
    recent = known.rows[-1, -min(_REVISED, len(values)) :]
    completed = np.concatenate([values[: -len(recent)], recent])
    if known.basis == "revisions":  # beyond its reach, or between two weekly counts of beds
        completed = np.where(np.isnan(values), np.nan, completed)
    return completed, np.nan_to_num(ratio(completed, values), nan=1)


def in_units(question: Question, region: str, counts: Floats) -> Floats:
    """Members forecast counts. A rate or a share is the mean of its period, in its own units."""
    if question.target not in SIGNALS:
        return counts
    values = counts / (question.span * observe(question, region).scale)
    return np.minimum(values, 1) if question.target in SHARES else values


def from_stays(dataset: Dataset, target: str, region: str) -> bool:
    """Whether these beds have no series, and follow from admissions and a length of stay."""
    stated = target in dataset.settings.disease.stays
    return stated and not dataset.has(target, region) and dataset.has("admissions", region)


def driver(question: Question, region: str) -> str:
    """The reported series whose growth a forecast of the target follows."""
    if from_stays(question.dataset, question.target, region):
        return "admissions"
    if question.target != "infections":
        return question.target
    return next(iter(source_names(question.dataset, region)), "cases")


def _infections(question: Question, region: str) -> Observed:
    """As `ascertain` has them: its latest week sets their multiple of the reports."""
    dataset, reports = question.dataset, observe(question, region, driver(question, region))
    if dataset.settings.ascertain.method == "joint":
        week, lower, upper = joint(dataset, region).week
    else:
        week, lower, upper = last_7_days(dataset.series("cases", region), estimate(dataset, region))
    counted = window_sum(reports.values, 7)
    known = np.flatnonzero((week[: len(counted)] > 0) & (counted > 0))
    if not len(known) or known[-1] < reports.last - 28:
        raise CannotTellError(
            "Infections cannot be forecast without an estimate of them in the last four weeks. "
            "`epigauge ascertain` says why there is none."
        )
    multiple = np.interp(np.arange(len(counted)), known, week[known] / counted[known])
    sd = float(np.log(upper[known[-1]] / max(lower[known[-1]], upper[known[-1]] / 100))) / (
        2 * Z_95
    )
    values = reports.values * multiple
    return Observed(values, values, reports.fresh, reports.covered, reports.weekly, doubt=sd)


def _wild(values: Floats) -> bool:
    """A week of thrice any before it, and not in a steep rise. Cleaning needs a longer history."""
    *before, last = 7 * values[::-7][:4][::-1]
    before = [week for week in before if np.isfinite(week)]
    rising = len(before) > 1 and before[-1] > 1.5 * before[-2]
    return bool(before and not rising and last > 3 * max(before) + 50)


def _tamed(values: Floats, fresh: Bools, times: float = 2) -> tuple[Floats, float]:
    """Until the next report, a spike counts as `times` the highest day, and the rest as doubt."""
    first = int(np.flatnonzero(fresh[:-1]).max(initial=0)) + 1
    tamed = values.copy()
    tamed[first:] = np.minimum(
        values[first:], times * np.nanmax(values[max(first - 14, 0) : first])
    )
    return tamed, float(np.log((np.nansum(values[-7:]) + 1) / (np.nansum(tamed[-7:]) + 1)) / 2)


def _without_slips(beds: Floats) -> Floats:
    """Wards do not fill or empty overnight: one day far from the two before is an incomplete count.

    A change that lasts is believed on its second day.
    """
    logs = np.log(beds + 1)
    steps = np.sort(np.nan_to_num(np.abs(trailing(logs - lagged(logs, 1), 14)), nan=1))
    limit = _SLIP * steps[:, 10] + 0.05 + 1.5 / np.sqrt(beds + 1)
    middle = np.sort(trailing(logs, 3))[:, 1]
    return np.where(np.abs(logs - middle) > limit, np.expm1(middle), beds)


def _bridge(values: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, np.maximum(values[known], 0), left=np.nan)
