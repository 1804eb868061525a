"""`risk`: how dangerous the situation is, as the Czech risk index or by the user's own rules."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
import polars as pl

from epigauge._api.read import Options, answer, open_datasets
from epigauge._arrays import Bools, Floats
from epigauge._data.dataset import Dataset
from epigauge._data.schema import ALL
from epigauge._data.series import cadence
from epigauge._indicators.risk.inputs import Indicator, Remarks, indicator
from epigauge._indicators.risk.notes import about_method, about_projection, about_score
from epigauge._indicators.risk.projection import project
from epigauge._indicators.risk.score import WEEK, Score, score
from epigauge._messages import CannotTellError
from epigauge._nowcast.replay import replayed
from epigauge._result import Result, for_each_region
from epigauge._settings.risk_rules import IndicatorName, Rules, load_rules


def risk(
    data: object,
    *,
    rules: int | str | os.PathLike[str] | None = None,
    ascertainment: Literal["positivity", "measured"] | None = None,
    table: str | None = None,
    as_of: date | str | None = None,
    region: str | Sequence[str] | None = None,
    disease: str | Sequence[str] | None = None,
    population: float | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pl.DataFrame:
    """The risk index and its level, by region and day.

    Args:
        data: counts, a line list or ready-made indicators; see `read`.
        rules: 1 (the default; scores test positivity), 2 (scores the share first detected in
            hospital), or the path of a TOML file of your own tables.
        ascertainment: where the continuous index takes the share detected from.
        table: "risk" (the default), "continuous" for that index's parts and projection, or
            "levels" for the scores of each level.
        as_of, region, disease, population, columns, settings: see `read`.

    Returns:
        By default: `region`, `date`, `incidence`, `incidence_65plus`, `growth`, `positivity`,
        `points_incidence`, `points_incidence_65plus`, `points_growth`, `points_positivity`,
        `points_bonus`, `score`, `score_upper`, `level`, `level_in_force`, `continuous_index`,
        `extrapolated`, `reason`, `caveat`.

    Examples:
        >>> import epigauge
        >>> counts = epigauge.simulate(table="counts", regions=1, days=70)
        >>> epigauge.risk(counts).height
        70
    """
    options = Options(
        as_of=as_of,
        region=region,
        disease=disease,
        population=population,
        columns=columns,
        settings=settings,
    )
    own = {"rules": rules, "ascertainment": ascertainment}
    datasets = open_datasets(data, options, risk=own)
    return answer(partial(run, table=table), datasets).deliver(table)


def run(dataset: Dataset, table: str | None = None) -> Result:
    """All tables are made; the notes are about the one that is wanted."""
    rules = load_rules(dataset.settings.risk.rules)
    leads, one = dict.fromkeys(dataset.regions, "cases"), partial(_one_region, rules, table)
    result = for_each_region(dataset.regions, replayed(dataset, leads, one))
    levels = pl.DataFrame(
        {
            "rules": rules.name,
            "level": range(1, len(rules.level_edges) + 2),
            "from_score": [0, *rules.level_edges],
            "to_score": [*(edge - 1 for edge in rules.level_edges), rules.max_score],
        }
    )
    notes = about_method(dataset.settings.risk, table)
    return Result({**result.tables, "levels": levels}, result.notes + notes)


def _one_region(rules: Rules, table: str | None, dataset: Dataset, region: str) -> Result:
    found = {name: indicator(dataset, region, name) for name in get_args(IndicatorName)}
    used: dict[str, Indicator] = {name: found[name] for name in rules.indicators}
    rows = _days_to_show(dataset, region, used)
    scored = score({name: item.values for name, item in used.items()}, rules)
    projection = project(dataset, region, found)
    main = {
        **{name: item.values for name, item in used.items()},
        **{f"points_{name}": _whole(points) for name, points in scored.points.items()},
        "points_bonus": _whole(scored.bonus),
        "score": _whole(scored.score),
        "score_upper": _whole(scored.upper),
        "level": _whole(scored.level),
        "level_in_force": _whole(scored.level_in_force),
        "continuous_index": projection.columns["continuous_index"],
        "extrapolated": scored.extrapolated,
        "reason": _sentences(item.reasons for item in used.values()),
        "caveat": _sentences([*(item.caveats for item in used.values()), _caveats(scored)]),
    }
    continuous = {
        **projection.columns,
        "reason": _sentences(projection.reasons),
        "caveat": _sentences(projection.caveats),
    }
    tables = {
        name: pl.DataFrame({"date": dataset.dates, **columns}, nan_to_null=True).filter(rows)
        for name, columns in (("risk", main), ("continuous", continuous))
    }
    if table == "continuous":
        return Result(tables, about_projection(tables["continuous"]))
    notes = about_score(tables["risk"], dataset.settings.risk.rules, found, used)
    if dataset.settings.risk.ascertainment == "measured":
        notes += about_projection(tables["continuous"], "ascertainment")
    return Result(tables, notes)


def _days_to_show(dataset: Dataset, region: str, used: Mapping[str, Indicator]) -> Bools:
    """Every day from the first report on; with weekly data, only the days of the reports."""
    sources = [name for name in ("cases", *used) if dataset.has(name, region)]
    reported = np.zeros(len(dataset.dates), dtype=bool)
    for name in sources:
        reported |= dataset.series(name, region).reported
    if not sources:  # rules may score admissions alone
        reported = np.logical_or.reduce([~np.isnan(item.values) for item in used.values()])
    days = np.flatnonzero(reported)
    if not len(days) and region == ALL and ALL not in dataset.all_regions and dataset.all_regions:
        raise CannotTellError(
            "The regions have no counts of cases to add up, and ready-made indicators cannot be "
            "added. Leave out --region all, or add a column `cases`."
        )
    if not len(days):
        raise CannotTellError(
            f"The data have no cases up to {dataset.as_of}. Add a column `cases`, or ready-made "
            f"indicators: {', '.join(used)}."
        )
    if cadence(days, np.diff(days)) >= WEEK:
        # The weeks that nobody reported get their row too, so that an old score is not the last.
        reported[days[-1] :: WEEK] = True
    else:
        reported[days[0] :] = True
    return reported


def _whole(values: Floats) -> pl.Series:
    return pl.Series(values, nan_to_null=True).cast(pl.Int64)


def _caveats(scored: Score) -> Remarks:
    undecided = "A bonus lacks its value of 7 days earlier, so the score may reach `score_upper`."
    guessed = "Some points come from a step of the rules that is extrapolated, not observed."
    return {undecided: scored.upper > scored.score, guessed: scored.extrapolated}


def _sentences(remarks: Iterable[Remarks]) -> pl.Series:
    """For each day, the remarks that hold, each once; null if none does."""
    merged: Remarks = {}
    for group in remarks:
        for text, days in group.items():
            merged[text] = merged.get(text, False) | days
    texts = np.array(list(merged))
    patterns = np.transpose(list(merged.values()))
    changes = np.append(True, (patterns[1:] != patterns[:-1]).any(axis=1))
    joined = [" ".join(texts[pattern]) or None for pattern in patterns[changes]]
    return pl.Series(joined, dtype=pl.String).gather(changes.cumsum() - 1)
