"""Past situations from all regions, with what followed each, and then today's situations.

Members forecast every row at once. The past rows show their errors, and the last are the answer.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import timedelta
from functools import partial

import numpy as np

from epigauge._arrays import Bools, Floats, Ints
from epigauge._data.catalogue import BEDS, SIGNALS
from epigauge._forecasting.features.history import WEEKS, History, history_of
from epigauge._forecasting.features.panel import Panel
from epigauge._forecasting.features.together import Together, together
from epigauge._forecasting.observed import observe
from epigauge._forecasting.question import Question
from epigauge._messages import CannotTellError

WEEKS_BACK = 8
# The series that move before each target, earliest first.
LEADERS = {
    "cases": (),
    "admissions": ("cases",),
    "hospital": ("cases", "admissions"),
    "icu": ("cases", "admissions", "hospital"),
    "deaths": ("cases", "admissions", "hospital"),
}
_MOST_REGIONS = 60
_MOST_ROWS = 5000
_MEMORY = 500  # days after which a past situation counts half


@dataclass(frozen=True, eq=False)
class Situations:
    """One series as it stood on each row's day. History and Together explain the names."""

    beds: bool
    current: Bools
    logs: Floats  # [row, week], oldest first; NaN before the series began
    turn: Floats
    ragged: Floats
    lumpy: Floats
    scatter: Floats
    usual: Floats
    shared: Together


@dataclass(frozen=True, eq=False)
class Sample:
    series: dict[str, Situations]  # the leaders that the data have, and last the target
    outcome: Floats  # [row, week ahead]: the change in the log; NaN where it is not known
    day: Ints
    weight: Floats
    today: dict[str, int]  # each region's row
    weekly: bool  # most regions are
    panel: Callable[[int], Panel]  # of the weeks that end on calendar days k mod 7
    region: Ints  # each row's place in the panel

    @property
    def target(self) -> Situations:
        return next(reversed(self.series.values()))

    def weeks(self, rows: Bools) -> int:
        """How many weeks of history these rows come from."""
        return int(np.count_nonzero(np.bincount(self.day[rows] // 7)))


def sample_of(question: Question, name: str) -> Sample:
    return question.once(("sample", name), lambda: _sample(question, name))


def _sample(question: Question, name: str) -> Sample:
    training_regions, asked = (
        _pool(question, name),
        _histories(question, name, question.dataset.regions),
    )
    past = {region: _lessons(history) for region, history in training_regions.items()}
    # Every nth row, where n shares no factor with a week, so that all weekdays stay.
    step = -(-sum(map(len, past.values())) // _MOST_ROWS) or 1
    step += step % 7 == 0
    blocks = [
        (region, days[::-1][i % step :: step]) for i, (region, days) in enumerate(past.items())
    ]
    outcomes = [_outcome(training_regions[region], days) for region, days in blocks]
    learnt = sum(len(days) for _, days in blocks)
    blocks += [(region, history.report[-1:]) for region, history in asked.items()]
    series = {
        other: _situations(question, other, blocks)
        for other in (*LEADERS.get(name, ()), name)
        if other == name or _pool(question, other)
    }
    day = np.concatenate([np.zeros(0, np.int64), *(days for _, days in blocks)])
    # Errors in a wave's height matter more than in the lull between waves.
    height = np.nan_to_num(series[name].logs[:, -1] - series[name].usual)
    age = len(question.dataset.dates) - day
    regions = list(dict.fromkeys([*training_regions, *asked]))
    place = {region: at for at, region in enumerate(regions)}
    weekly = [observe(question, region, name).weekly for region in training_regions or asked]
    return Sample(
        series=series,
        outcome=np.vstack([*outcomes, np.full((len(asked), len(WEEKS)), np.nan)]),
        day=day,
        weight=np.exp(0.5 * np.clip(height, -3, 1)) * 0.5 ** (age / _MEMORY),
        today={region: learnt + row for row, region in enumerate(asked)},
        weekly=2 * sum(weekly) > len(weekly),
        panel=partial(panel_of, question, name, regions),
        region=np.repeat([place[region] for region, _ in blocks], [len(d) for _, d in blocks]),
    )


def leaders_of(name: str) -> list[str]:
    """Every series that may move before this one. Their record decides how far each counts."""
    return [other for other in (*LEADERS.get(name, ()), *SIGNALS) if other != name]


def panel_of(question: Question, name: str, regions: list[str], weekday: int) -> Panel:
    ends = np.arange(6 + (weekday - 6) % 7, len(question.dataset.dates), 7)

    def weeks(series: str) -> Floats:
        daily = np.full((len(regions), len(question.dataset.dates)), np.nan)
        for row, region in zip(daily, regions, strict=True):
            with suppress(CannotTellError):
                seen = observe(question, region, series)
                # A daily series' short gaps are bridged. A missing week stays missing.
                row[: seen.last + 1] = np.where(
                    seen.covered | (not seen.weekly), seen.values, np.nan
                )
        days = np.arange(1 if series in BEDS else 7)
        return np.asarray(daily[:, ends[:, None] - days].sum(axis=2))

    names = [name, *(other for other in leaders_of(name) if pool_regions(question, other))]
    pooled = np.isin(regions, pool_regions(question, name))
    dates = [question.dataset.start + timedelta(days=end) for end in ends.tolist()]
    return Panel(name, {series: weeks(series) for series in names}, pooled, dates)


def _pool(question: Question, name: str) -> dict[str, History]:
    return _histories(question, name, pool_regions(question, name))


def pool_regions(question: Question, name: str) -> tuple[str, ...]:
    """The regions to learn from, whichever are asked for. Of many, a spread of sizes will do."""

    def choose() -> tuple[str, ...]:
        sizes = question.dataset.sizes(name)
        parts = [region for region in sizes if region not in question.dataset.totals] or list(sizes)
        parts.sort(key=lambda region: (round(sizes[region], 3), region), reverse=True)
        ranks = np.linspace(0, len(parts) - 1, min(len(parts), _MOST_REGIONS)).round()
        return tuple(parts[rank] for rank in ranks.astype(int))

    return question.once(("pool", name), choose)


def _histories(question: Question, name: str, regions: tuple[str, ...]) -> dict[str, History]:
    """Of those regions that have the series."""
    dataset, found = question.dataset, {}
    for region in regions:
        with suppress(CannotTellError):
            make = partial(
                history_of, observe(question, region, name), len(dataset.dates), name in BEDS
            )
            found[region] = dataset.once(("history", name, region), make)
    return found


def _lessons(history: History) -> Ints:
    """The days of a report with two sound weeks behind it and one ahead."""
    days = np.arange(14, len(history.logs) - 7)
    sound = history.sound[days - 14] & history.sound[days] & history.sound[days + 7]
    return days[np.flatnonzero(sound & (history.report[days] == days))]


def _outcome(history: History, days: Ints) -> Floats:
    later = np.append(np.where(history.sound, history.logs, np.nan), np.full(7 * WEEKS[-1], np.nan))
    return np.asarray(later[days[:, None] + 7 * WEEKS] - history.logs[days, None])


def _situations(question: Question, name: str, blocks: list[tuple[str, Ints]]) -> Situations:
    pool = list(_pool(question, name).values())
    histories = _histories(question, name, tuple(region for region, _ in blocks))
    if not pool and not histories:
        raise CannotTellError(f"The data have no usable {name}.")
    day = np.concatenate([np.zeros(0, np.int64), *(days for _, days in blocks)])
    current, logs = np.zeros(len(day), bool), np.full((len(day), WEEKS_BACK), np.nan)
    features = {
        feature: np.zeros(len(day)) for feature in ("turn", "ragged", "lumpy", "scatter", "usual")
    }
    end = 0
    for region, days in blocks:
        rows, end = slice(end, end + len(days)), end + len(days)
        if history := histories.get(region):
            reports = history.report[days]
            earlier = reports[:, None] - 7 * np.arange(WEEKS_BACK)[::-1]
            logs[rows] = np.where(earlier >= 0, history.logs[np.maximum(earlier, 0)], np.nan)
            current[rows] = history.current[days]
            for feature, values in features.items():
                values[rows] = getattr(history, feature)[reports]
    shared = question.once(
        ("together", name), lambda: together(pool or list(histories.values()), len(WEEKS))
    )
    by_row = Together(*(getattr(shared, item.name)[day] for item in fields(shared)))
    return Situations(name in BEDS, current, logs, shared=by_row, **features)
