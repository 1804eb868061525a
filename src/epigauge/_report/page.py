"""The report as one HTML file that needs no network."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import polars as pl

from epigauge._data.schema import ALL
from epigauge._evaluation.helpers import Helpers
from epigauge._report import appendix, epidemic, hospitals, surveillance
from epigauge._report.blocks import CannotTell, Section
from epigauge._report.models import models
from epigauge._report.numbers import day, listed
from epigauge._report.offline import compact, pack, render
from epigauge._report.opening import Opening, opening
from epigauge._report.overview import disease_of, overview
from epigauge._report.season import season
from epigauge._report.style import STYLE
from epigauge._report.vega import NO_CHARTS, vega_script
from epigauge._settings.project import Event
from epigauge._situation.gather import Regional, Situation

_LINKS = {"missing": "What to add", "nowcast": "Late reports"}
_PERIODS = {365: "Last year", 182: "Last 6 months", 56: "Last 8 weeks"}


_THIN_FROM = 40  # views, from which all but each disease's first keep one day a week of the past
_LOT = 12  # views that a helper draws at a time
_REMEDY = re.compile(r"\b(Add|Set) ")


@dataclass(frozen=True)
class View:
    """All that one region's part of the page needs."""

    key: str
    region: Regional
    disease: str
    place: str
    context: list[str]
    as_of: date
    events: Sequence[Event]
    thin: bool


def page(situations: Sequence[Situation], beds: pl.DataFrame | None, helpers: Helpers) -> str:
    first, dataset = situations[0], situations[0].dataset
    thin = sum(len(situation.regions) for situation in situations) >= _THIN_FROM
    views = [_views(situation, at, thin) for at, situation in enumerate(situations)]
    others = [view for own in views for view in own[1:]]
    lots = [
        helpers.start(partial(_packed, others[at : at + _LOT]))
        for at in range(0, len(others), _LOT)
    ]
    diseases, regions = [], {}
    for situation, (leading, *_) in zip(situations, views, strict=True):
        last = [
            appendix.regions(situation),
            appendix.data(situation),
            appendix.assumptions(situation),
        ]
        shared = [*models(situation), *filter(None, last)]
        sections, text, regions[leading.key] = _drawn(leading)
        diseases.append(
            {
                "leading": text,
                "contents": [
                    (part.name, _LINKS.get(part.name, part.name.capitalize()))
                    for part in (*sections, *shared)
                ],
                "places": [region.title for region in situation.regions],
                "appendix": render("appendix.html", sections=shared),
                "charts": _charts(shared),
            }
        )
    for lot in lots:
        regions |= lot()
    several = len(situations) > 1
    subject = listed([disease_of(one) for one in situations if one.dataset.disease] or [""])
    place = _place(first, first.regions[0])
    return render(
        "report.html",
        title=f"{subject}{', ' * bool(subject)}{place}: situation on {day(dataset.as_of)}",
        simulated="truth" in first.answers.tables,
        no_charts=None if vega_script().result() else NO_CHARTS,
        overview=overview(situations, beds) if several else None,
        names=[disease_of(one) for one in situations],
        first=diseases[0],
        choose_region=any(len(one.regions) > 1 for one in situations),
        periods={days: words for days, words in _PERIODS.items() if days < len(dataset.dates)},
        shared=pack({"style": STYLE, "diseases": [one | {"leading": None} for one in diseases]}),
        regions=regions,
    )


def opening_of(region: Regional) -> Opening:
    levels = region.answers.tables.get("risk_levels")
    truth = region.answers.tables.get("truth")
    return opening(
        region.headline,
        0 if levels is None else len(levels),
        {} if truth is None else truth.row(-1, named=True),
    )


def _views(situation: Situation, at: int, thin: bool) -> list[View]:
    dataset, views = situation.dataset, []
    title, events, disease = dataset.settings.title, dataset.settings.event, disease_of(situation)
    for rank, region in enumerate(situation.regions):
        place = _place(situation, region)
        context = [words for words in (title != place and title, _rank(situation, rank)) if words]
        key, thinned = f"{at}-{rank}", thin and rank > 0
        views.append(View(key, region, disease, place, context, dataset.as_of, events, thinned))
    return views


def _packed(views: Sequence[View]) -> dict[str, str]:
    return {view.key: _drawn(view)[2] for view in views}


def _drawn(view: View) -> tuple[list[Section], str, str]:
    """Its sections, its HTML, and that packed with its charts."""
    sections = _sections(view.region, view.events)
    text = _region(view, sections)
    return sections, text, pack({"html": text, "charts": _charts(sections, view.thin)})


def _sections(region: Regional, events: Sequence[Event]) -> list[Section]:
    early = [
        epidemic.alerts(region),
        epidemic.infections(region, events),
        epidemic.detection(region, events),
        epidemic.transmission(region),
        epidemic.risk(region),
    ]
    late = [
        hospitals.hospitals(region, events),
        hospitals.forecasts(region),
        hospitals.deaths(region),
    ]
    data = [
        surveillance.late_reports(region),
        surveillance.signals(region),
        surveillance.ages(region),
    ]
    if "cases" in region.headline.trends:
        return _supported([season(region), *early, *late, *data])
    return _supported([season(region), *late, *data, *early])


def _supported(sections: Iterable[Section | None]) -> list[Section]:
    """Those with something to show, and last one list of what the others lack."""
    kept, rows = [], []
    for section in filter(None, sections):
        lacking = [
            block
            for block in section.blocks
            if isinstance(block, CannotTell)
            and (section.unanswered or _REMEDY.search(block.reason))
        ]
        rows += lacking
        if not section.unanswered:
            blocks = [block for block in section.blocks if not any(block is one for one in lacking)]
            kept.append(replace(section, blocks=blocks))
    return kept + ([Section("missing", "What to add", list(rows))] if rows else [])


def _region(view: View, sections: list[Section]) -> str:
    words, shown = opening_of(view.region), {section.name for section in sections}
    tiles = [
        tile if tile.section in shown else replace(tile, section="missing") for tile in words.tiles
    ]
    return render(
        "region.html",
        disease=view.disease,
        place=view.place,
        context=view.context,
        as_of=view.as_of,
        as_of_in_words=day(view.as_of),
        opening=replace(words, tiles=tiles),
        sections=sections,
    )


def _rank(situation: Situation, at: int) -> str | None:
    rank, ranked = at + 1 - situation.whole, len(situation.regions) - situation.whole
    if not situation.ranked_by or ranked < 2 or not rank:
        return None
    return f"ranked {rank} of {ranked} by {appendix.unit_of_ranking(situation.ranked_by).lower()}"


def _place(situation: Situation, region: Regional) -> str:
    if region.name != ALL:
        return region.title
    alone = len(situation.dataset.all_regions) == 1
    return situation.dataset.settings.title or ("The whole area" if alone else region.title)


def _charts(sections: Iterable[Section], thin: bool = False) -> dict[str, Any]:
    return {
        item.name: compact(item.chart, thin) for section in sections for item in section.pictures
    }
