"""The joint estimate as the tables of `ascertain`."""

import numpy as np
import polars as pl
from scipy.special import ndtr

from epigauge._arrays import Z_95, Bools, Floats, lagged, ratio, window_sum
from epigauge._data.dataset import Dataset
from epigauge._data.schema import ALL
from epigauge._indicators.ascertainment.alerts import episodes
from epigauge._indicators.ascertainment.evidence import admitted_by_report
from epigauge._indicators.ascertainment.hospitalisation import hospitalisation_risk
from epigauge._indicators.ascertainment.infections import Bounded, bounded
from epigauge._indicators.ascertainment.joint import agreement, notes
from epigauge._indicators.ascertainment.joint.alerts import joint_alerts
from epigauge._indicators.ascertainment.joint.estimate import Joint, joint
from epigauge._indicators.ascertainment.joint.level import REGIONAL_PART
from epigauge._indicators.ascertainment.joint.priors import NOMINAL, has_own_risk, history_of
from epigauge._indicators.ascertainment.joint.state_space import NOW
from epigauge._indicators.ascertainment.misfit import misfits
from epigauge._indicators.periods import result_evenings
from epigauge._indicators.rt.estimate import serial_interval
from epigauge._messages import CannotTellError
from epigauge._nowcast.evenings import evenings, moved
from epigauge._result import Result


def joint_result(dataset: Dataset, region: str) -> Result:
    settings = dataset.settings.ascertain
    found = joint(dataset, region, hindsight=settings.hindsight)
    sources = found.curve.sources
    lead, known = dataset.series(sources.names[0], region), sources.known[0]
    shown = result_evenings(lead, known)
    for name, own in zip(
        sources.names[1:], sources.known[1:], strict=True
    ):  # beyond the lead's span
        outside = ~np.isfinite(known.rows[:, -14:]).any(axis=1)
        shown = shown | (outside & result_evenings(dataset.series(name, region), own))
    # A weekly row stands for its week.
    weekly = (
        lead.days[np.arange(len(shown)) - known.lag] >= 7
        if known.basis != "revisions"
        else np.full(len(shown), lead.weekly)
    )
    warned = joint_alerts(dataset, region, joint(dataset, region))
    people = dataset.population(region) or np.nan
    share, index = _detection(dataset, found), _index(dataset, region, found)
    growth, variance = found.curve.change(1)
    followed = (found.reason == "") | (found.reason == "nothing sets the level")
    growing = np.where(followed, ndtr(growth / np.sqrt(variance)), np.nan)
    rt = _scaled(_reproduction(dataset, growth, np.sqrt(variance)), np.where(followed, 1, np.nan))
    daily = found.daily
    columns = {
        "date": dataset.dates,
        **bounded("ascertainment", share),
        **bounded(
            "infections",
            tuple(np.where(weekly, w, d) for w, d in zip(found.week, daily, strict=True)),
        ),
        "undetected_share": _undetected_share(dataset, region, found),
        "alert": warned.standing,
        "cases": _as_reported(found, weekly),
        **bounded("infections_7_days", found.week),
        **bounded("cumulative_infections", found.total),
        **bounded("infected_share", _scaled(found.total, 1 / people)),
        **bounded("detection_index", index),
        **bounded("relative_ascertainment", _relative(dataset, region, found)),
        "window": np.full(len(shown), settings.window),
        "capped": found.anchored & (found.cases > np.exp(found.log_week)),
        "hindsight": settings.hindsight | np.any([own.hindsight for own in sources.known], axis=0),
        "reason": _texts(found.reason),
        "basis": [_basis(dataset, lead.weekly)] * len(shown),
        **bounded("hospitalisation_risk", _risk(found)),
        **bounded("rt", rt),
        "chance_growing": growing,
        "infection_index": np.where(followed, _against_highest(found), np.nan),
        "alert_cause": _texts(warned.cause),
    }
    table = pl.DataFrame(columns, nan_to_null=True).filter(shown)
    if table.is_empty():
        raise CannotTellError(f"The data have no usable {sources.names[0]} up to {dataset.as_of}.")
    by_source = agreement.sources_table(dataset, region, found)
    conflicts = by_source["conflict"].drop_nulls().to_list()
    if found.bayes:
        conflicts += misfits(dataset, region, found.bayes)
    elif (
        people and found.total[1][-1] > 0 and np.exp(found.log_week[-1] - 3 * found.sd[-1]) > people
    ):
        conflicts.append("it means more infections than there are people")
    cases = dataset.reports("cases", region)["value"]
    totals = table.tail(1).select(
        "date",
        pl.lit(cases.sum() if len(cases) else None, pl.Float64).alias("cumulative_cases"),
        "^(cumulative_infections|infected_share).*$",
        risk_fits=pl.lit(not conflicts if found.anchored.any() else None, pl.Boolean),
        misfit=pl.lit("; ".join(conflicts) or None, pl.String),
        level_set_by=pl.lit(agreement.level_set_by(by_source), pl.String),
        width_a_survey_removes=pl.lit(agreement.width_a_survey_removes(found), pl.Float64),
    )
    episodes_of = episodes(
        dataset.dates, warned.standing & shown, warned.change, known.rows, lead.weekly, warned.cause
    )
    incidence = table.select(
        pl.col("date") - pl.duration(days=history_of(dataset).infection_to_report),
        "^(infections|rt)(_lower|_upper)?$",
        "chance_growing",
        "hindsight",
        known_on="date",
    )
    tables = {
        "ascertainment": table,
        "totals": totals,
        "alerts": episodes_of,
        "incidence": incidence,
    }
    tables |= {"sources": by_source, "surveys": agreement.surveys_table(dataset, region, found)}
    return Result(tables, list(notes.explain(dataset, region, found, tables)))


def _texts(values: np.ndarray) -> pl.Series:
    return pl.Series([text or None for text in values], dtype=pl.String)


def _scaled(values: Bounded, factor: Floats | float) -> Bounded:
    return values[0] * factor, values[1] * factor, values[2] * factor


def _basis(dataset: Dataset, weekly: bool) -> str:
    if any(source.kind == "line list" for source in dataset.sources):
        return "line list"
    return "weekly counts" if weekly else "daily counts"


def _as_reported(found: Joint, weekly: Bools) -> Floats:
    if found.curve.sources.names[0] != "cases":
        return np.full(len(weekly), np.nan)
    known = found.curve.sources.known[0]
    rows = moved(known.rows, known.lag * weekly)
    return np.where(
        weekly & (known.lag < 7 + 7 * (known.basis == "revisions")),
        rows[:, -7:].sum(axis=1).round(6),
        known.rows[:, -1],
    )


def _detection(dataset: Dataset, found: Joint) -> Bounded:
    if found.bayes:  # which leaves out those who were first found in hospital
        cases = found.cases * np.nan_to_num(found.bayes.measured.community, nan=1)
    else:
        cases = found.cases
    week = found.week
    if dataset.settings.ascertain.window == 14 and not found.bayes:
        cases = cases + np.nan_to_num(lagged(cases, 7))
        week = _scaled(week, 1 + np.exp(-7 * found.growth) * np.isfinite(lagged(found.cases, 7)))
    share, upper, lower = (np.minimum(ratio(cases, values), 1) for values in week)
    return share, lower, upper


def _index(dataset: Dataset, region: str, found: Joint) -> Bounded:
    """Detection in units of a standard risk, so that it needs no level."""
    standard = (
        hospitalisation_risk(dataset, region).standard
        if has_own_risk(dataset)
        else NOMINAL["admissions"]
    )
    index = found.cases / np.exp(found.log_week) / standard
    if len(found.curve.sources.names) == 1 and not found.anchored.any():
        index = index * np.nan
    spread = np.exp(Z_95 * np.hypot(found.curve.recent_sd, np.sqrt(found.curve.change(3)[1])))
    if found.bayes:
        measured = found.bayes.measured
        index, spread = measured.trend / standard, np.exp(measured.log_above)
    return index, index / spread, index * spread


def _relative(dataset: Dataset, region: str, found: Joint) -> Bounded:
    """Detection over that of the reference, in which the error that regions share cancels."""
    settings = dataset.settings.ascertain
    own = found.cases / np.exp(found.log_week)
    if settings.reference == region or (
        settings.reference == ALL and len(dataset.all_regions) == 1
    ):
        return (ratio(own, own),) * 3
    try:
        other = joint(dataset, settings.reference, hindsight=settings.hindsight)
    except CannotTellError:
        return (own * np.nan,) * 3
    relative = ratio(own, other.cases / np.exp(other.log_week))
    if len(found.curve.sources.names) == 1:
        relative = relative * np.nan
    drifting = 0 if has_own_risk(dataset) else REGIONAL_PART * np.minimum(found.sd, 0.6) ** 2
    noise = sum(
        one.curve.recent_sd**2 + np.nan_to_num(ratio(1.0, one.cases)) for one in (found, other)
    )
    if found.bayes:
        noise = np.fmax(noise, (found.bayes.measured.log_above / Z_95) ** 2)
    spread = np.exp(Z_95 * np.sqrt(drifting + noise))
    return relative, relative / spread, relative * spread


def _risk(found: Joint) -> Bounded:
    own = found.curve
    if "admissions" not in own.sources.names:
        return (found.cases * np.nan,) * 3
    at = own.sources.names.index("admissions")
    due = np.exp(own.log_ratio("admissions") + own.state.mean[:, NOW])
    due = np.where(own.state.seen[:, at] & (own.sources.known[at].lag <= 21), due, np.nan)
    risk, upper, lower = (np.minimum(ratio(due, values), 1) for values in found.week)
    return risk, lower, upper


def _reproduction(dataset: Dataset, growth: Floats, sd: Floats) -> Bounded:
    """From the weekly growth rate, by the Euler-Lotka equation (Wallinga and Lipsitch 2007)."""
    interval = serial_interval(dataset.settings.disease)
    rates = (np.clip(growth + z * sd, -1.5, 3) / 7 for z in (0, -Z_95, Z_95))
    rt, lower, upper = (1 / np.polyval(interval[::-1], np.exp(-rate)) for rate in rates)
    return rt, lower, upper


def _against_highest(found: Joint) -> Floats:
    """The latest week over the highest so far, which needs no level."""
    history, days = found.curve.history, np.arange(len(found.cases))
    past = history * (np.arange(history.shape[1]) <= days[:, None] // 7)
    return ratio(history[days, days // 7], past.max(axis=1))


def _undetected_share(dataset: Dataset, region: str, found: Joint) -> Floats:
    if found.bayes:
        return found.bayes.undetected_share
    if not all(dataset.has(name, region) for name in ("admissions", "admissions_undetected")):
        return found.cases * np.nan
    window = dataset.settings.ascertain.window
    if admitted := admitted_by_report(dataset, region):
        return ratio(
            window_sum(admitted.undetected, window), window_sum(admitted.when_known(), window)
        )
    part, whole = (
        evenings(dataset, name, region).rows[:, -window:]
        for name in ("admissions_undetected", "admissions")
    )
    return np.minimum(
        ratio(np.nansum(part, axis=1), np.nansum(whole * np.isfinite(part), axis=1)), 1
    )
