"""The joint estimate of one region: its curve, at the level that all the evidence gives."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from epigauge._arrays import Z_95, Bools, Floats, ratio
from epigauge._data.dataset import Dataset
from epigauge._indicators.ascertainment.estimate import Estimate, measure
from epigauge._indicators.ascertainment.infections import Bounded
from epigauge._indicators.ascertainment.joint.curve import Curve, curve
from epigauge._indicators.ascertainment.joint.level import Level, level
from epigauge._indicators.ascertainment.joint.priors import has_own_risk, history_of
from epigauge._indicators.ascertainment.joint.state_space import NOW
from epigauge._messages import CannotTellError

_VAGUEST = 1.2  # an SD of the log; beyond it the bounds are a hundredfold apart
_STALEST = 21  # days without a report of any source
_MOST_IN_A_WEEK = 0.25  # of the people
_IMMUNE_DAYS = 120  # for which hardly anyone is infected again
_STRUCTURAL_SD = 0.18  # what the model leaves out, which only a region's own surveys reduce


@dataclass(frozen=True)
class Joint:
    """Arrays have a row an evening.

    Infections are dated by when a test would have been reported.
    """

    curve: Curve
    level: Level
    log_week: Floats  # the infections of the last 7 days, on an arbitrary scale if not `anchored`
    sd: Floats
    sd_without_surveys: Floats
    week: Bounded  # NaN unless `anchored`, and within what cases and the population allow
    total: Bounded
    cases: Floats  # of the last 7 days, as reported or else as fitted
    anchored: Bools
    reason: np.ndarray  # why an evening has no level
    bayes: Estimate | None  # the paper's relation, where the risk is given

    @property
    def growth(self) -> Floats:
        """Of log infections, in a day."""
        return self.curve.change(1)[0] / 7

    @property
    def daily(self) -> Bounded:
        """The week's last day."""
        last = np.exp(3 * self.growth.clip(-0.15, 0.15)) / 7
        return self.week[0] * last, self.week[1] * last, self.week[2] * last


def joint(dataset: Dataset, region: str, *, hindsight: bool = False) -> Joint:
    return dataset.once(
        ("joint", region, hindsight), lambda: _joint(dataset, region, hindsight), bulky=True
    )


def _joint(dataset: Dataset, region: str, hindsight: bool) -> Joint:
    own = curve(dataset, region, hindsight=hindsight)
    error = level(dataset, region, own, hindsight=hindsight)
    days, names = np.arange(len(own.begun)), own.sources.names
    history = own.history * (np.arange(own.history.shape[1]) <= days[:, None] // 7)
    before, after = error.weekly_variance(days // 7)
    # Each evening knows its own level's SD, which the week's first evening only foreshadowed.
    before, after = (
        own.level_sd**2,
        after * np.minimum(ratio(own.level_sd**2, before), 1 + 1e9 * (error.known == 0)),
    )
    log_week = own.state.mean[:, NOW].copy()
    recent = own.recent_sd**2
    bayes = _by_bayes(dataset, region, names, hindsight)
    cases = _cases(own)
    if bayes:
        multiple = np.maximum(ratio(bayes.measured.community, bayes.share), 1)
        exact = np.isfinite(multiple) & (cases > 0)
        log_week[exact] = np.log((cases * multiple)[exact])
        stated = own.sources.priors[names.index("admissions")].lasting_sd ** 2
        noise = ((bayes.measured.log_below + bayes.measured.log_above) / (2 * Z_95)) ** 2
        recent = np.where(exact, noise + stated - before, recent)
        history = _rescaled(history, np.exp(log_week - own.state.mean[:, NOW]))
    structural = (
        0
        if dataset.settings.disease.risk_is_stated
        else _STRUCTURAL_SD**2 * np.where(error.surveyed, after / before, 1)
    )
    log_week += error.shifts[error.known, days // 7]
    sd = np.sqrt(np.maximum(after + recent + structural, 1e-6))

    anchors = [
        at for at, name in enumerate(names) if name != "cases" and own.sources.priors[at].anchors
    ]
    surveyed = (error.known > 0) & bool(dataset.population(region))
    lags = np.min(
        [np.where(known.any_usable, known.lag, 999) for known in own.sources.known],
        axis=0,
    )
    has_level = (own.state.seen[:, anchors].any(axis=1) | surveyed) & (after < _VAGUEST**2)
    reason = np.select(
        [~own.begun | (lags > _STALEST), ~has_level, sd > _VAGUEST],
        [
            "nothing was reported for three weeks",
            "nothing sets the level",
            "the counts are too few",
        ],
        "",
    ).astype(object)
    anchored = reason == ""

    history = (
        history * np.exp(error.shifts[error.known]) * ((error.lasting_sd < 2) | surveyed[:, None])
    )
    total = history.sum(axis=1)
    shares = np.nan_to_num(ratio(history, total[:, None]))
    total_after = error.variance(shares)[1]
    total_sd = np.sqrt(
        total_after + shares[days, days // 7] ** 2 * np.maximum(recent, 0) + structural + 0.03**2
    )
    people = dataset.population(region) or np.inf
    reported = np.nan_to_num(cases) if "cases" in names else 0 * total
    counted = _counted(own) if "cases" in names else reported
    return Joint(
        own,
        error,
        log_week,
        sd,
        np.sqrt(np.maximum(before + recent, 1e-6)),
        _within(
            np.where(anchored, log_week, np.nan),
            sd,
            reported,
            np.maximum(_MOST_IN_A_WEEK * people, reported),
        ),
        _within(
            np.log(np.where(has_level & (total > 0), total, np.nan)),
            total_sd,
            counted,
            np.maximum(people * _rounds(dataset), counted),
        ),
        cases,
        anchored,
        reason,
        bayes,
    )


def _by_bayes(dataset: Dataset, region: str, names: list[str], hindsight: bool) -> Estimate | None:
    """With the risk given, cases and admissions fix the level day by day."""
    if not (has_own_risk(dataset) and {"cases", "admissions"} <= set(names)) or dataset.revised:
        return None
    try:
        return measure(dataset, region, hindsight)
    except CannotTellError:
        return None


def _rescaled(history: Floats, factor: Floats) -> Floats:
    """Each week by the factor of the evening on which it ended."""
    days = np.arange(len(factor))[:, None]
    ended = (days % 7 + 7 * np.arange(history.shape[1])).clip(0, days)
    return np.asarray(history * factor[ended].clip(0.5, 2))


def _cases(own: Curve) -> Floats:
    if "cases" not in own.sources.names:
        return np.full(len(own.begun), np.nan)
    at = own.sources.names.index("cases")
    known = own.sources.known[at]
    fitted = np.exp(own.log_ratio("cases") + own.state.mean[:, NOW])
    fitted = np.where(
        own.state.seen[:, at] & (known.lag <= _STALEST) & known.any_usable,
        fitted,
        np.nan,
    )
    reported = known.rows[:, -7:].sum(axis=1)
    return np.where(reported >= 0, reported, fitted)


def _counted(own: Curve) -> Floats:
    """The cases so far, which the infections cannot be fewer than."""
    week = np.nan_to_num(own.sources.weeks[0].value[:, own.sources.names.index("cases")])
    return np.asarray(
        np.pad(week, (0, -len(week) % 7)).reshape(-1, 7).cumsum(axis=0).ravel()[: len(week)]
    )


def _rounds(dataset: Dataset) -> Floats:
    """How often each person can have been infected by each day."""
    first = max(
        history_of(dataset).reinfection_from or dataset.day(_IMMUNE_DAYS), dataset.day(_IMMUNE_DAYS)
    )
    return (
        1
        + np.maximum(np.arange(len(dataset.dates)) - (first - dataset.start).days, 0) / _IMMUNE_DAYS
    )


def _within(centre: Floats, sd: Floats, least: Floats, most: Floats) -> Bounded:
    """The median and 95% bounds of a log-normal that is cut off above, and raised to a floor."""
    allowed = log_ndtr((np.log(np.maximum(most, 1e-9)) - centre) / sd)
    median, lower, upper = (
        np.clip(np.exp(centre + sd * ndtri_exp(np.log(level) + allowed)), least, most)
        for level in (0.5, 0.025, 0.975)
    )
    return median, lower, upper
