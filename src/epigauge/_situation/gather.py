"""Everything that the data allow, gathered from the other commands for the report."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from epigauge._api import (
    ascertain,
    fit,
    forecast,
    inspect,
    nowcast,
    risk,
    rt,
    scenario,
    season,
)
from epigauge._data.catalogue import BEDS
from epigauge._data.dataset import Dataset
from epigauge._data.schema import ALL
from epigauge._evaluation.helpers import Helpers
from epigauge._files import safe_name
from epigauge._forecasting.capacity import together
from epigauge._forecasting.engine import answers as forecasts
from epigauge._indicators.ascertainment.assumptions import assumptions
from epigauge._messages import Advance, CannotTellError, Note
from epigauge._nowcast.replay import completed
from epigauge._nowcast.tables import can_nowcast
from epigauge._result import Result
from epigauge._situation import recent
from epigauge._situation.ages import ages
from epigauge._situation.answers import Answers
from epigauge._situation.headline import Headline, headline, with_track_record
from epigauge._situation.leading_region import leading_region
from epigauge._situation.outlines import Outline, read_outlines
from epigauge._situation.ranking import rank
from epigauge._situation.seasons import past_seasons
from epigauge._situation.suppression import suppress, suppress_trend
from epigauge._situation.track_record import track_record

_SEASONAL = ("influenza", "rsv")


@dataclass(frozen=True)
class Regional:
    name: str  # as the tables have it
    title: str
    answers: Answers
    headline: Headline


@dataclass(frozen=True)
class Situation:
    dataset: Dataset
    answers: Answers
    regions: list[Regional]  # the leading one, then the others from the worst down
    whole: bool  # whether the leading region stands outside the ranking
    ranked_by: str | None  # a column of the table `regions`
    fits: dict[str, str]  # each model's table
    scenarios: dict[str, str]  # each file's table
    notes: list[Note]  # about the choice of the leading region
    outlines: dict[str, Outline]  # for the map


class Ask(NamedTuple):
    question: str
    run: Callable[[], Result]
    others: Mapping[str, str] = {}  # the further tables to keep, and their names in the report


def gather_situation(
    dataset: Dataset, advance: Advance, helpers: Helpers, truth: pl.DataFrame | None = None
) -> Situation:
    """`truth` is that of a simulated outbreak."""
    leader, notes = leading_region(dataset)
    if leader:
        dataset = dataset.asking(region=tuple(dict.fromkeys([leader, *dataset.regions])))
    asked = dataset.settings.report
    for model in asked.fits:
        fit.check_model(model)
    fits = {model: f"fit_{safe_name(model)}" for model in asked.fits}
    scenarios = _scenario_tables(asked.scenarios)
    names = {region: dataset.name_of(region) for region in dataset.regions if region != ALL}
    outlines = read_outlines(asked.map, asked.map_key, names) if asked.map else {}
    answers = Answers(dataset.regions)
    answers.tables["assumptions"] = assumptions(dataset)
    if truth is not None:
        week = pl.col("infections").rolling_sum(7).over("region")
        answers.tables["truth"] = truth.with_columns(infections_7_days=week)

    def take(asks: list[Ask]) -> Callable[[], Answers]:
        return partial(_answered, dataset.regions, asks)

    def hand_over(asks: Callable[[Dataset], list[Ask]]) -> Callable[[], Answers]:
        # Helpers get a copy without the work done, which goes on changing here.
        return helpers.start(take(asks(replace(dataset) if helpers.at_hand else dataset)))

    runs = [
        Ask(n, partial(scenario.run, path), _part(n, "summary")) for path, n in scenarios.items()
    ]
    steps = {
        # First, so that a slip in one of these files is found before the long work.
        "Running scenarios": take(runs),
        "Checking the data": take(_checks(dataset)),
        "Forecasting": take(_forecasts(dataset)),
    }
    apart = {
        "Estimating infections": hand_over(_infections),
        "Estimating Rt and risk": hand_over(_indicators),
    }
    if asked.track_record:
        replay = track_record(_forecasting(dataset), leader, helpers)
        record = Ask("track_record", replay, _part("track_record", "by_target"))
        steps["Replaying past forecasts"] = take([record])
    steps |= apart  # last, so that nothing waits for a helper while there is work to do here
    total = len(steps) + len(fits)
    for done, (what, step) in enumerate(steps.items()):
        advance(what, done, total)
        answers.add(step())
    if not answers.tables.keys() & {"counts", "risk"}:
        raise CannotTellError(
            f"There is nothing to report up to {dataset.as_of}. Add a column `cases`, "
            "`admissions`, `deaths`, `hospital` or `icu`, or check --as-of."
        )
    answers.ask("peak", partial(_peak, dataset, answers))
    whole = leader if leader in (ALL, dataset.national) else None
    first = leader or (_ranked(dataset, answers, whole, leader)[0][0].name if fits else None)
    for done, (model, name) in enumerate(fits.items(), len(steps)):
        advance(f"Fitting {model}", done, total)
        fitting = partial(fit.run, dataset.asking(region=(first,)), model)
        answers.ask(name, fitting, _part(name, "parameters"))
    if asked.suppress_below:
        answers = suppress(answers, dataset, asked.suppress_below)
    regions, answers.tables["regions"], ranked_by = _ranked(dataset, answers, whole, leader)
    return Situation(
        dataset, answers, regions, bool(leader), ranked_by, fits, scenarios, notes, outlines
    )


def _ranked(
    dataset: Dataset, answers: Answers, whole: str | None, leader: str | None
) -> tuple[list[Regional], pl.DataFrame, str | None]:
    own = answers.by_region(dataset.regions)
    headlines = _headlines(dataset, own, whole)
    table, ranked_by = rank(headlines, leader, dataset.totals)
    first, *others = order = table["region"].to_list()
    titles = _titles(dataset)
    parts = {
        titles[region]: headlines[region]
        for region in others
        if whole and region not in dataset.totals
    }
    headlines[first] = replace(headlines[first], parts=parts)
    return [Regional(r, titles[r], own[r], headlines[r]) for r in order], table, ranked_by


def _titles(dataset: Dataset) -> dict[str, str]:
    """Each region's name, with its code where two have the same."""
    names = {region: dataset.name_of(region) for region in dataset.regions}
    counts = Counter(names.values())
    titles = {r: name if counts[name] == 1 else f"{name} ({r})" for r, name in names.items()}
    return titles | {ALL: "All regions"}


def _headlines(dataset: Dataset, own: dict[str, Answers], whole: str | None) -> dict[str, Headline]:
    def trends(region: str, area: dict[str, recent.Trend]) -> dict[str, recent.Trend]:
        found = dataset.once(("trends", region), lambda: recent.trends(dataset, region, area))
        if below := dataset.settings.report.suppress_below:
            return {
                n: suppress_trend(t, below) if n in recent.COUNTED else t for n, t in found.items()
            }
        return found

    area, answers = (trends(whole, {}), own[whole]) if whole else ({}, None)
    by_region = {region: area if region == whole else trends(region, area) for region in own}
    return {
        region: with_track_record(
            headline(dataset, region, own[region], answers, by_region[region]), own[region]
        )
        for region in own
    }


def _answered(regions: tuple[str, ...], asks: list[Ask]) -> Answers:
    answers = Answers(regions)
    for ask in asks:
        answers.ask(*ask)
    return answers


def _checks(dataset: Dataset) -> list[Ask]:
    return [
        Ask("findings", partial(_findings, dataset), {"sources": "sources"}),
        Ask("counts", partial(recent.counts, dataset)),
        Ask("seasons", partial(_past_seasons, dataset)),
        Ask("ages", partial(ages, dataset, recent.FOLLOWED)),
    ]


def _forecasts(dataset: Dataset) -> list[Ask]:
    beside = {name: name for name in ("capacity", "unchanged_growth")}
    return [
        Ask("forecast", lambda: forecast.run(_forecasting(dataset)), beside),
        Ask("nowcast", partial(_nowcast, dataset), _part("nowcast", "delay")),
    ]


def _infections(dataset: Dataset) -> list[Ask]:
    beside = {name: name for name in ("totals", "alerts", "surveys")}
    beside["sources"] = "infection_sources"
    return [
        Ask("ascertainment", partial(ascertain.run, dataset), beside),
        Ask("excess_deaths", partial(ascertain.run, dataset, "excess_deaths")),
    ]


def _indicators(dataset: Dataset) -> list[Ask]:
    def rt_on(series: str) -> Result:
        """Without cases or admissions, the first follows a signal."""
        if series == "cases" and not any(map(dataset.has_anywhere, ("cases", "admissions"))):
            return rt.run(dataset)
        return rt.run(dataset.asking("rt", on=series))

    return [
        Ask("rt", partial(rt_on, "cases")),
        Ask("rt_on_infections", partial(rt_on, "infections")),
        Ask("risk", lambda: risk.run(completed(dataset)), _part("risk", "levels", "continuous")),
        Ask("season", partial(season.run, dataset), _part("season", "thresholds", "epidemics")),
    ]


def _main(dataset: Dataset) -> str | None:
    return recent.main_series([n for n in recent.FOLLOWED if dataset.has_anywhere(n)])


def _past_seasons(dataset: Dataset) -> Result:
    if (name := dataset.settings.season.target or _main(dataset)) is None:
        raise CannotTellError("Add a weekly series.")
    return past_seasons(dataset, name)


def _peak(dataset: Dataset, answers: Answers) -> Result:
    limits = answers.tables.get("season_thresholds")
    suits = dataset.disease in _SEASONAL or (limits is not None and limits["suitable"].any())
    name = _main(dataset)
    found = [one for one in forecasts(_forecasting(dataset))[0] if one.question.target == name]
    if not (found and suits and "seasons" in answers.tables):
        raise CannotTellError("It needs earlier seasons of one wave each.")
    return forecast.peaks(found)


def _nowcast(dataset: Dataset) -> Result:
    """Of the main series among those whose delay is known."""
    late = [
        name for name in recent.COUNTED if dataset.has_anywhere(name) and can_nowcast(dataset, name)
    ]
    if (name := recent.main_series(late)) is None:
        raise CannotTellError(
            "Add earlier exports of these data, as a folder with the date in each name."
        )
    asked = {"target": (name,), "start": None, "end": None, "back": None, "window": 1}
    return nowcast.run(dataset.asking("nowcast", **asked))


def _part(question: str, *tables: str) -> dict[str, str]:
    return {table: f"{question}_{table}" for table in tables}


def _findings(dataset: Dataset) -> Result:
    """A report is passed on, so it names its inputs without their folders or a URL's query."""
    tables = inspect.account(dataset)
    names = sorted({source.name for source in dataset.sources}, key=len, reverse=True)
    short = [re.split(r"[/\\]", name.split("?")[0])[-1] for name in names]
    bare = pl.col("^(file|text)$").str.replace_many(names, short, leftmost=True)
    return Result({name: table.with_columns(bare) for name, table in tables.items()})


def _scenario_tables(paths: Iterable[str]) -> dict[str, str]:
    """Numbered, since two files in different folders may have one name."""
    return {
        path: f"scenario_{number}_{safe_name(Path(path).stem)}"
        for number, path in enumerate(dict.fromkeys(paths), 1)
    }


def _forecasting(dataset: Dataset) -> Dataset:
    """One model, in our own format, and far enough to answer for two weeks ahead."""
    first = dataset.settings.forecast.model[:1]
    changes: dict[str, Any] = {"model": first, "format": "epigauge", "horizon": None}
    if (name := _main(dataset)) and "week_ends" not in dataset.settings.forecast.model_fields_set:
        region = next(region for region in dataset.regions if dataset.has(name, region))
        last = dataset.reports(name, region)["date"][-1]
        if dataset.series(name, region).weekly and last.isoweekday() == 7:
            changes["week_ends"] = "sunday"
    return dataset.asking("forecast", **changes)


def beds_together(situations: Sequence[Situation]) -> pl.DataFrame | None:
    """Of the region that every disease's report opens with."""
    (region, *others) = {situation.regions[0].name for situation in situations}
    if others:
        return None
    parts = [
        forecast.paths([replace(one, counts={region: one.counts[region]})]).with_columns(
            disease=pl.lit(situation.dataset.disease)
        )
        for situation in situations
        for one in forecasts(_forecasting(situation.dataset))[0]
        if one.question.target in set(BEDS) & set(situation.regions[0].headline.outlooks)
    ]
    beds = together(situations[0].dataset, pl.concat(parts)) if parts else None
    return beds if beds is not None and len(beds) else None
