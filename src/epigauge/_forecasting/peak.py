"""The season's peak. Each path goes on along a past season's shape that fits it."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from epigauge._arrays import Floats, Ints, known_mean
from epigauge._forecasting.features.history import OFFSET
from epigauge._forecasting.features.predictors import WEEKS_A_YEAR
from epigauge._forecasting.features.sample import panel_of, pool_regions
from epigauge._forecasting.observed import in_units
from epigauge._forecasting.question import Question
from epigauge._forecasting.sample_paths import draws
from epigauge._indicators.season.calendar import calendar_of
from epigauge._messages import CannotTellError
from epigauge._models.fitting.gaps import interpolate

_SHAPES, _MATCHED = 500, 4  # drawn; and the reported weeks that they are matched on
_SHIFT = 2.0  # weeks, the SD by which a season comes early or late
_LEVEL_SD, _STEP_SD, _NOISE_SD = 0.8, 0.2, 0.15  # of a path around its shape, on the log scale
_SIZE_SD = 0.45  # of a season's height, beside that of its shape
_PEAK_SD = 0.5  # of a peak's log height around a past one
_KEPT = 0.8  # of a departure from the shape, over a week
_QUIET = np.log(0.15)  # of the usual peak: a season without an epidemic


@dataclass(frozen=True)
class Peak:
    season: str
    dates: list[date]  # the season's weeks
    week: Ints  # by path, a place in `dates`
    height: Floats
    reported: int  # how many of the weeks

    def row(self) -> pl.DataFrame:
        weeks = np.quantile(self.week, [0.5, 0.025, 0.975], method="nearest")
        heights = np.quantile(self.height, [0.5, 0.025, 0.975])
        ends = ("", "_lower", "_upper")
        return pl.DataFrame(
            {"season": self.season}
            | {f"date{end}": self.dates[week] for end, week in zip(ends, weeks, strict=True)}
            | {f"value{end}": value for end, value in zip(ends, heights, strict=True)}
            | {"chance_passed": float(np.mean(self.week < self.reported))}
        )


def peak(question: Question, region: str, counts: Floats) -> Peak:
    """From a weekly question, and the quantiles that answer it."""
    dataset, name = question.dataset, question.target
    calendar, first = calendar_of(dataset, name, region), question.target_dates[0]
    season = calendar.season_of(dataset.as_of)
    dates = calendar.weeks(season, first)
    logs, pooled = question.once(("seasons", name), lambda: _weekly_logs(question))
    own = logs[region][: int(question.ends[0] - 6) // 7]
    now, opening = len(own), len(own) - (first - dates[0]).days // 7
    watched = [opening + at for at, day in enumerate(dates) if calendar.under_surveillance(day)]
    unseen = np.isnan(own[max(watched[0], 0) :]).sum() - min(watched[0], 0)
    if unseen > max(6, (now - watched[0]) / 3):
        raise CannotTellError(f"The peak of {name} needs the season's earlier weeks. Add them.")
    random = question.random(f"{region} peak")
    ahead = np.log(draws(question, region, counts) + OFFSET)
    weeks = np.arange(now - _MATCHED, max(opening + len(dates), now + ahead.shape[1]))
    years = [
        year
        for year in range(1, 11)
        if calendar.label(season - year) not in dataset.settings.season.exclude
    ]
    past = _shapes(logs[region], pooled, np.array(watched), weeks, years, random)
    if past is None:
        raise CannotTellError(f"The peak of {name} needs a whole past season. Add earlier data.")
    shapes, heights = past
    latest = interpolate(np.append(own[-_MATCHED:], np.median(ahead[:, 0])))[:-1]
    paths = np.hstack([np.tile(latest, (len(ahead), 1)), ahead])
    so_far = np.append(np.full(max(-opening, 0), np.nan), own[max(opening, 0) :])
    whole = [np.tile(so_far, (len(ahead), 1)), ahead, _continued(paths, shapes, random)]
    values = np.nan_to_num(np.hstack(whole)[:, : len(dates)], nan=-np.inf)
    # A summer wave is not the winter's peak.
    values[:, [not calendar.under_surveillance(day) for day in dates]] = -np.inf
    values = values[_like_past_peaks(values.max(axis=1), heights, random)]
    height = in_units(question, region, np.maximum(np.exp(values.max(axis=1)) - OFFSET, 0))
    reported = np.flatnonzero(np.isfinite(so_far)).max(initial=-1) + 1
    return Peak(calendar.label(season), dates, values.argmax(axis=1), height, int(reported))


def _like_past_peaks(heights: Floats, past: Floats, random: np.random.Generator) -> Ints:
    """Paths resampled by their height. Errors of a few weeks, carried on, know no limit."""
    apart = (heights[:, None] - past[:100]) / _PEAK_SD
    weight = ((1 + apart**2 / 4) ** -2.5).mean(axis=1)
    return random.choice(len(heights), len(heights), p=weight / weight.sum())


def _weekly_logs(question: Question) -> tuple[dict[str, Floats], Floats]:
    """Of each region, and of those that teach the others."""
    name = question.target
    regions = list(dict.fromkeys([*pool_regions(question, name), *question.dataset.regions]))
    panel = panel_of(question, name, regions, int(question.ends[0]) % 7)
    lacking = max((question.target_dates[0] - panel.dates[-1]) // timedelta(7) - 1, 0)
    logs = np.log(
        np.pad(panel.series[name], ((0, 0), (0, lacking)), constant_values=np.nan) + OFFSET
    )
    return dict(zip(regions, logs, strict=True)), logs[panel.pooled]


def _shapes(
    own: Floats,
    pooled: Floats,
    watched: Ints,
    weeks: Ints,
    years: list[int],
    random: np.random.Generator,
) -> tuple[Floats, Floats] | None:
    """[shape, week]: past seasons, mostly the region's own, shifted at random; and their peaks."""
    sizes = [known_mean(np.exp(rows + 0 * pooled + 0 * own)) for rows in (own, pooled)]
    candidates = np.vstack([own, pooled + np.log(sizes[0] / sizes[1])[:, None]])
    found = []
    for lag in (round(WEEKS_A_YEAR * year) for year in years):
        then = (watched - lag)[(watched >= lag) & (watched - lag < len(own))]
        whole = np.isfinite(candidates[:, then]).sum(axis=1) >= 0.7 * len(watched)
        found += [(row, lag, np.nanmax(candidates[row, then])) for row in np.flatnonzero(whole)]
    if not found:
        return None
    rows, lags, heights = np.array(found).T
    weight = np.where(rows == 0, 3 / max((rows == 0).sum(), 1), 1 / max((rows > 0).sum(), 1))
    weight *= heights > np.median(heights) + _QUIET
    chosen = random.choice(len(found), _SHAPES, p=weight / weight.sum())
    # One or two seasons say little of how much their timing varies.
    shift = random.normal(0, _SHIFT * (1 + 0.7 / len(set(lags))), _SHAPES).round()
    columns = (weeks + (shift - lags[chosen])[:, None]).clip(0, len(own) - 1).astype(int)
    smooth = {
        row: np.convolve(
            np.pad(interpolate(candidates[int(row)]), 1, "edge"), [0.25, 0.5, 0.25], "valid"
        )
        for row in set(rows[chosen])
    }
    return np.array(
        [smooth[row][at] for row, at in zip(rows[chosen], columns, strict=True)]
    ), heights[chosen]


def _continued(paths: Floats, shapes: Floats, random: np.random.Generator) -> Floats:
    """The weeks after the paths end. Each path draws a shape by its likelihood."""
    known, left = paths.shape[1], shapes.shape[1] - paths.shape[1]
    steps = np.arange(known)[::-1]
    covariance = (
        _LEVEL_SD**2 + _STEP_SD**2 * np.minimum.outer(steps, steps) + _NOISE_SD**2 * np.eye(known)
    )
    whiten = np.linalg.cholesky(np.linalg.inv(covariance))
    ours, theirs = paths @ whiten, shapes[:, :known] @ whiten
    fit = ours @ theirs.T - (theirs**2).sum(axis=1) / 2
    shape = shapes[(fit + random.gumbel(size=fit.shape)).argmax(axis=1)]
    apart = paths[:, -1] - shape[:, known - 1]
    size = random.normal(apart / 3, _SIZE_SD)
    later = np.zeros((len(paths), left))
    for week in range(left):
        apart = _KEPT * apart + (1 - _KEPT) * size + random.normal(0, 0.12, len(paths))
        later[:, week] = shape[:, known + week] + apart
    return later
