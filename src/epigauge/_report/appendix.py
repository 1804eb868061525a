"""The sections that stay when another region is chosen: the ranking, and the data's account."""

from collections.abc import Callable, Iterator

import polars as pl

from epigauge._api.support import passed_over
from epigauge._data.catalogue import BEDS, FLOWS, SHARES, SIGNALS
from epigauge._data.schema import Source
from epigauge._indicators.direction import STEADY
from epigauge._messages import Note, list_some
from epigauge._report.blocks import Block, Paragraph, Picture, Section, Table
from epigauge._report.charts import axis_of, name_of
from epigauge._report.drawing import Axis, ranked
from epigauge._report.grids import choropleth, heat_map
from epigauge._report.numbers import about, count, day, decimal, percent, plural, rate
from epigauge._report.phrases import ARROWS, between, step, style_of
from epigauge._situation.gather import Situation
from epigauge._situation.headline import Headline

_MOST_BARS = 30
_MOST_ROWS, _WEEKS = 60, 40
_MOST_FINDINGS = 400
_SHOWN_FINDINGS = 8

Cell = Callable[[Headline], str | None]


def regions(situation: Situation) -> Section | None:
    if len(situation.regions) < 2:
        return None
    blocks: list[Block] = []
    titles = {region.name: region.title for region in situation.regions}
    blocks += _over_weeks(situation)
    if measure := situation.ranked_by:
        table = situation.answers.tables["regions"].slice(int(situation.whole))
        table = table.filter(~pl.col("region").is_in(list(situation.dataset.totals)))
        named = pl.col("region").replace(titles)
        bars = table.select(named, measure).drop_nulls().head(_MOST_BARS)
        cut = f" The table has all {len(table)}." if len(bars) < len(table) else ""
        axis = Axis(unit_of_ranking(measure), "share" if measure in SHARES else "count")
        chart = ranked("Regions ranked", bars, axis)
        if situation.outlines and table[measure].count():
            outlines = {titles[region]: shape for region, shape in situation.outlines.items()}
            shades = table.select(named, value=measure).filter(
                pl.col("region").is_in(list(outlines))
            )
            drawn = choropleth(axis.unit, shades, outlines, axis)
            absent = list_some(titles[r] for r in table["region"] if r not in situation.outlines)
            blocks.append(
                Picture(
                    "map",
                    drawn,
                    "Grey has no figure." + f" Not on the map: {absent}." * bool(absent),
                )
            )
        caption = f"Choose a region, here or in the table, to see its own report.{cut}"
        if not measure.endswith(("score", "per_100k", *SIGNALS)):
            caption += " Large regions come first; add `population` to compare rates."
        blocks.append(Picture("regions", chart, caption))
    columns = {"Region": [region.title for region in situation.regions]}
    for title, cell in _cells(situation.regions[0].headline).items():
        if any(values := [cell(region.headline) for region in situation.regions]):
            columns[title] = [value or "–" for value in values]
    rows = list(zip(*columns.values(), strict=True))
    caption = "The latest figures"
    blocks.append(
        Table(caption, list(columns), rows, range(1, len(columns)), regions=range(len(rows)))
    )
    key = Note("An arrow marks a rise or a fall. A dash means that the data cannot tell.")
    return Section("regions", "Regions", blocks, [key, *situation.notes])


def _over_weeks(situation: Situation) -> Iterator[Picture]:
    """The first series of the highest regions: per head, or else against each one's own top."""
    name = next(iter(situation.regions[0].headline.trends), None)
    shown = [
        r
        for r in situation.regions[int(situation.whole) :]
        if name in r.headline.trends and r.name not in situation.dataset.totals
    ]
    if name is None or len(shown := shown[:_MOST_ROWS]) < 2:
        return
    people = [situation.dataset.population(region.name) for region in shown]
    value, end = (
        pl.col(f"{name}_7_days" if name in FLOWS else name),
        situation.regions[0].headline.trends[name].date,
    )
    axis = axis_of(name) if name in SIGNALS else Axis("Per 100,000 people")
    if name not in SIGNALS and not all(people):
        axis, value = Axis("Share of the region's highest week", "share", 1), value / value.max()
    ago = (end - pl.col("date")).dt.total_days()
    cells = pl.concat(
        region.answers.tables["counts"]
        .filter(ago % 7 == 0, ago.is_between(0, 7 * _WEEKS))
        .select(
            region=pl.lit(region.title),
            date="date",
            value=value * (1e5 / size if size and all(people) and name not in SIGNALS else 1),
        )
        for region, size in zip(shown, people, strict=True)
    ).fill_nan(None)
    if cells["value"].count():
        chart = heat_map(
            f"{name_of(name)} by region and week", cells, [r.title for r in shown], axis
        )
        cut = f" These are the first {_MOST_ROWS} regions." * (
            len(situation.regions) > _MOST_ROWS + 1
        )
        yield Picture("weeks", chart, f"Darker is higher.{cut}")


def unit_of_ranking(measure: str) -> str:
    if measure == "score":
        return "Risk index"
    series = measure.removesuffix("_per_100k")
    period = " in 7 days" if series in FLOWS else ""
    return name_of(series) + period + (" per 100,000 people" if series != measure else "")


def _cells(leading: Headline) -> dict[str, Cell]:
    def counted(name: str) -> Cell:
        return lambda facts: style_of(name)(t.value or 0) if (t := facts.trend(name)) else None

    def estimated(name: str, style: Callable[[float], str]) -> Cell:
        return lambda facts: between(f, style) if (f := facts.figure(name)) else None

    def per_head(facts: Headline) -> str | None:
        trend = facts.trend(first)
        return rate(trend.per_100k) if trend and trend.per_100k is not None else None

    def change(facts: Headline) -> str | None:
        trend = facts.trend(first)
        moved = step(trend, first) if trend else None
        return moved + ARROWS.get(trend.direction, "") if trend and moved else None

    def alert(facts: Headline) -> str | None:
        return f"since {day(facts.alert_since, year=False)}" if facts.alert_since else None

    first = next(iter(leading.trends), "cases")
    return {
        name_of(first) + (" in 7 days" if first in FLOWS else ""): counted(first),
        "Per 100,000": per_head,
        "In a week": change,
        "Really infected (95% range)": estimated("infections_7_days", about),
        "Detected (95% range)": estimated("ascertainment", percent),
        "Rt (95% range)": estimated("rt" if first == "cases" else "rt_on_infections", decimal),
        "Intensity": lambda facts: facts.stage.intensity if facts.stage else None,
        "Risk level": lambda facts: str(f.value) if (f := facts.figure("level")) else None,
        **{name_of(name): counted(name) for name in BEDS if name != first},
        "Detection alert": alert,
    }


def data(situation: Situation) -> Section:
    tables = situation.answers.tables
    files = [
        [row["file"], row["kind"], count(row["rows"]), row["columns"] + _unread(source)]
        for row, source in zip(tables["sources"].to_dicts(), situation.dataset.sources, strict=True)
    ]
    blocks: list[Block] = [Table("What was read", ["Input", "Kind", "Rows", "Columns"], files)]
    findings = tables["findings"].sort("date", descending=True, maintain_order=True)
    if findings.is_empty():
        blocks.append(Paragraph("No gaps, backlogs, corrections or other artefacts were found."))
    else:
        rows = [
            [_where(row["file"], row["region"], row["series"]), row["text"]]
            for row in findings.head(_MOST_FINDINGS).to_dicts()
        ]
        caption = f"{plural(len(findings), 'finding')} in the data, and what was done"
        if len(rows) < len(findings):
            caption += f" (the latest {len(rows)}; tables/findings.csv has all)"
        blocks.append(Table(caption, ["Where", "What"], rows, folded=len(rows) > _SHOWN_FINDINGS))
    return Section(
        "data", "The data", blocks, [] if len(situation.regions) > 1 else situation.notes
    )


def _unread(source: Source) -> str:
    return f". Not read: {columns}" if (columns := passed_over(source)) else ""


def _where(file: str | None, region: str | None, series: str | None) -> str:
    names = [file, None if region == "all" else region, series]
    return ", ".join(name for name in names if name) or "All data"


def assumptions(situation: Situation) -> Section:
    settings, tables = situation.dataset.settings, situation.answers.tables
    rows = tables["assumptions"].rows() if "ascertainment" in tables else []
    if tables.keys() & {"rt", "rt_on_infections"}:
        rows = (
            rows
            or tables["assumptions"].filter(pl.col("assumption").str.starts_with("Serial")).rows()
        )
        method = f"{settings.rt.method}, {settings.rt.window}-day window"
        rows.append(("Reproduction number", method, "Cori et al. 2013"))
    if "risk" in tables and tables["risk"]["score"].count():
        rows.append(("Risk index", tables["risk_levels"]["rules"][0], "–"))
    if "forecast" in tables:
        model = f"{settings.forecast.model[0]}; testing and measures go on as now"
        rows.append(("Forecasts", model, "–"))
    change = f"a change of {percent(STEADY)} or more in a week, and more than chance explains"
    if below := settings.report.suppress_below:
        hidden = (
            f"counts from 1 to {below - 1} are left out. Zeros stay. A hidden count may still be "
            "worked out from totals, from overlapping weeks, from estimates or from another report"
        )
        rows.append(("Small counts", hidden, "Your setting"))
    rows.append(("Rising or falling", change, "–"))
    table = Table("What these figures take for granted", ["Assumption", "Value", "Source"], rows)
    return Section("assumptions", "Assumptions", [table])
