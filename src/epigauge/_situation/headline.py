"""The few facts about a region that a director needs, each as it stands on the last day.

A figure that is out of date, or rests on an assumption that the data contradict, is withheld.
"""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl

from epigauge._data.artefacts.wording import LABELS
from epigauge._data.catalogue import BEDS
from epigauge._data.dataset import Dataset
from epigauge._data.diseases import title_of
from epigauge._data.schema import ALL, EPOCH
from epigauge._forecasting.capacity import beds_available
from epigauge._indicators.ascertainment.joint.priors import has_own_risk
from epigauge._indicators.ascertainment.notes import SURPRISING_SHARE
from epigauge._messages import sentence
from epigauge._situation import recent
from epigauge._situation.answers import Answers
from epigauge._situation.recent import LATE, WEEK, Trend
from epigauge._situation.seasons import Peak, Stage, peak, stage

AHEAD = timedelta(days=14)
_LEVELS = ("ascertainment", "infections_7_days", "cumulative_infections", "infected_share")
_WARNED_OF = ("ends_early", "unfinished_days")  # these have their own warnings
BIASED = 0.4  # outcomes lay, on average, beyond the forecasts' 30% or 70% point
_WORSE = 1.1  # a forecast's error over that of assuming no change
_OFTEN_OUTSIDE = 0.8  # the share of outcomes that its 95% range held
_CAPPED = "it would mean that more than all infections are detected now"
_NO_RISK = (
    "No hospitalisation risk is assumed for this disease, so detection has a trend but no level. "
    "If you can defend a risk, set `hospitalisation_risk` under [disease]."
)


@dataclass(frozen=True)
class Figure:
    date: date
    value: float
    lower: float | None = None
    upper: float | None = None
    week_before: float | None = None


@dataclass(frozen=True)
class Unknown:
    reason: str
    last: Figure | None = None  # the latest that there was


@dataclass(frozen=True)
class Outlook:
    """A forecast about two weeks ahead."""

    date: date
    period: str
    value: float
    lower: float
    upper: float
    chance_over_capacity: float | None  # at any time up to `date`
    if_growth_goes_on: float | None = None  # unchanged, in a clear rise


@dataclass(frozen=True)
class Misfit:
    """The data contradict the hospitalisation risk."""

    verdict: str
    evidence: str


@dataclass(frozen=True)
class Headline:
    trends: dict[str, Trend]
    figures: dict[str, Figure | Unknown]
    outlooks: dict[str, Outlook]
    capacity: dict[str, float]
    laggards: list[str]  # the regions whose data end early, and so cut their sum short
    misfit: Misfit | None
    risk_is_exact: bool  # whether the ranges leave out any doubt about the hospitalisation risk
    level_rests_on: str  # in words
    serial_interval_is_default: bool
    doubtful: bool  # the infections add up to a surprising share of the population
    artefacts: list[str]  # those recent enough to unsettle the latest figures
    alert_since: date | None  # the start of an alert that still stands
    alert_week_before: bool
    serious: list[str]  # findings in the data that could change the answer
    stage: Stage | None
    peak: Peak | None
    beaten: list[str] = field(default_factory=list)  # past forecasts did worse than no change
    overconfident: list[str] = field(default_factory=list)  # their ranges often missed
    ran_low: list[str] = field(default_factory=list)
    parts: dict[str, "Headline"] = field(default_factory=dict)  # of the whole area, worst first

    def figure(self, name: str) -> Figure | None:
        found = self.figures[name]
        return found if isinstance(found, Figure) else None

    def why_not(self, name: str) -> str:
        found = self.figures[name]
        return found.reason if isinstance(found, Unknown) else ""

    def trend(self, name: str) -> Trend | None:
        """The trend of a series that is up to date and has a whole last week."""
        found = self.trends.get(name)
        return found if found and not found.stale and found.value is not None else None


def headline(
    dataset: Dataset, region: str, answers: Answers, whole: Answers | None, trends: dict[str, Trend]
) -> Headline:
    """From the region's own `answers`. Those of the `whole` area may discredit its levels."""
    tables, disease = answers.tables, dataset.settings.disease

    def latest(question: str, column: str, *series: str) -> Figure | Unknown:
        if question not in tables:
            return Unknown(answers.why_not(question))
        return _latest(
            tables[question], column, dataset.as_of, [trends[s] for s in series if s in trends]
        )

    figures = {
        name: latest("ascertainment", name, "cases", "admissions")
        for name in (*_LEVELS, "detection_index")
    }
    figures |= {
        "rt": latest(
            "rt", "rt", next(iter(trends), "cases") if "admissions" not in trends else "cases"
        ),
        "rt_on_infections": latest("rt_on_infections", "rt", "cases", "admissions"),
    }
    figures |= {
        name: latest("risk", name, "cases") for name in ("score", "level", "level_in_force")
    }

    misfit, alert_since, alert_before = None, None, False
    if (daily := tables.get("ascertainment")) is not None:
        if misfit := _misfit(dataset, answers, whole, figures["ascertainment"]):
            figures |= dict.fromkeys(_LEVELS, Unknown(f"{misfit.verdict} {misfit.evidence}"))
        elif not daily["infections"].count() and daily["detection_index"].count():
            figures |= dict.fromkeys(_LEVELS, Unknown(_NO_RISK))
        alert_since, alert_before = _alerts(tables.get("alerts"), figures["detection_index"])

    joint = dataset.settings.ascertain.method == "joint"
    capacity = {name: limit for name in BEDS if (limit := beds_available(dataset, name, region))}
    outlooks = {
        name: outlook
        for name in dict.fromkeys([*trends, *disease.stays])
        if (trend := trends.get(name, trends.get("admissions")))
        and not trend.stale
        and (outlook := _outlook(answers, name))
    }
    infected = figures["infected_share"]
    return Headline(
        trends=trends,
        figures=figures,
        outlooks=outlooks,
        capacity=capacity,
        laggards=recent.laggards(dataset, trends) if region == ALL else [],
        misfit=misfit,
        risk_is_exact=not disease.hospitalisation_range and (disease.risk_is_stated or not joint),
        level_rests_on=_level_rests_on(dataset, answers),
        serial_interval_is_default=disease.interval_is_default
        and not (disease.preset or dataset.disease == "covid-19"),
        doubtful=(has_own_risk(dataset) or not joint)
        and isinstance(infected, Figure)
        and infected.value > SURPRISING_SHARE,
        artefacts=_artefacts(tables.get("findings"), dataset.as_of),
        alert_since=alert_since,
        alert_week_before=alert_before,
        serious=[]
        if (found := tables.get("findings")) is None
        else found.filter("serious")["text"].to_list(),
        stage=None if all(trend.stale for trend in trends.values()) else stage(tables),
        peak=peak(tables) if outlooks else None,
    )


def _level_rests_on(dataset: Dataset, answers: Answers) -> str:
    disease, totals = dataset.settings.disease, answers.tables.get("totals")
    if dataset.settings.ascertain.method != "joint" and disease.risk_is_default:
        return "the hospitalisation risk of COVID-19 in 2020"
    source = None if totals is None else totals.row(0, named=True).get("level_set_by")
    if source and "surveys" in source:
        return f"the {source}"
    if disease.risk_is_stated or not source:
        return "the assumed hospitalisation risk"
    name = title_of(dataset.disease or "covid-19")
    return f"the ratio of {source} to infections that {name} has had elsewhere"


def with_track_record(facts: Headline, answers: Answers) -> Headline:
    if (record := answers.tables.get("track_record_by_target")) is None:
        return facts
    return replace(
        facts,
        beaten=record.filter(pl.col("relative_absolute_error") > _WORSE)["target"].to_list(),
        overconfident=record.filter(pl.col("coverage_95") < _OFTEN_OUTSIDE)["target"].to_list(),
        ran_low=record.filter(pl.col("bias") <= -BIASED)["target"].to_list(),
    )


def _misfit(
    dataset: Dataset, answers: Answers, whole: Answers | None, share: Figure | Unknown
) -> Misfit | None:
    clause = answers.tables["totals"]["misfit"][0]
    # A small region has too few admissions to show what the whole area shows.
    if not clause and whole and "totals" in whole.tables:
        clause = whole.tables["totals"]["misfit"][0]
        clause = clause and f"in the whole area, {clause}"
    if not clause and isinstance(share, Figure):
        capped = answers.tables["ascertainment"].filter(date=share.date)["capped"][0]
        clause = _CAPPED if capped else None
    if not clause:
        return None
    whose = "default" if dataset.settings.disease.risk_is_default else "assumed"
    return Misfit(
        f"The {whose} hospitalisation risk does not fit these data.", sentence(clause) + "."
    )


def _artefacts(findings: pl.DataFrame | None, as_of: date) -> list[str]:
    if findings is None:
        return []
    kinds = [kind for kind, label in LABELS.items() if label.unsettling and kind not in _WARNED_OF]
    young = findings.filter(
        pl.col("kind").is_in(kinds),
        pl.col("series").is_in(recent.COUNTED),
        pl.col("date") > as_of - 2 * WEEK,
    )
    groups = young.group_by("kind", maintain_order=True).agg("series")
    return [f"{LABELS[kind].words} ({', '.join(series)})" for kind, series in groups.rows()]


def _latest(
    table: pl.DataFrame, column: str, as_of: date, sources: list[Trend]
) -> Figure | Unknown:
    """The figure for the last day that all its `sources` report, if that day is recent."""
    due = min((trend.date for trend in sources), default=table["date"][-1])
    ago = (due - EPOCH).days - table["date"].to_numpy().astype(int)
    values = table[column].to_numpy() if column in table.columns else ago * np.nan
    known = np.flatnonzero((ago >= 0) & ~np.isnan(values)).tolist()
    figure = None
    if known:
        row: dict[str, Any] = table.row(known[-1], named=True)
        before = [table[column][at] for at in known[-8:] if ago[at] == ago[known[-1]] + 7]
        figure = Figure(
            row["date"], row[column], row.get(f"{column}_lower"), row.get(f"{column}_upper")
        )
        figure = replace(figure, week_before=before[0] if len(before) else None)
    stale = any(trend.stale for trend in sources) if sources else (as_of - due).days > 7 + LATE
    if stale:
        return Unknown(f"The data that it needs end on {due}. Add the days since.", figure)
    if figure and figure.date >= due:
        return figure
    reasons = table.filter(pl.col("date") <= due).select(r"^reason$").tail(1).rows()
    reason = reasons[0][0] if reasons and reasons[0] else None
    reason = reason or "the latest days have too few counts for an estimate"
    return Unknown(sentence(reason).rstrip(".") + ".", figure)


def _alerts(episodes: pl.DataFrame | None, index: Figure | Unknown) -> tuple[date | None, bool]:
    if episodes is None or isinstance(index, Unknown):
        return None, False

    standing = episodes.filter(pl.col("end") >= index.date)["start"]
    before = episodes.filter(pl.lit(index.date - WEEK).is_between("start", "end"))
    return next(iter(standing), None), bool(len(before))


def _outlook(answers: Answers, target: str) -> Outlook | None:
    if "forecast" not in answers.tables:
        return None
    rows = answers.tables["forecast"].filter(target=target)
    if rows.is_empty():
        return None
    distance = (pl.col("target_date") - pl.col("origin") - AHEAD).abs()
    rows = rows.filter(distance == distance.min())
    day, values = rows["target_date"][0], dict(rows.select("quantile", "value").rows())
    chance = None
    if (chances := answers.tables.get("capacity")) is not None:
        chance = next(iter(chances.filter(target=target, target_date=day)["probability_by"]), None)
    lines = answers.tables.get("unchanged_growth", rows.clear())
    unchanged = next(iter(lines.filter(target=target, target_date=day)["value"]), None)
    period = "day" if target in BEDS else rows["period"][0]  # beds are a level, even by week
    return Outlook(day, period, values[0.5], values[0.025], values[0.975], chance, unchanged)
