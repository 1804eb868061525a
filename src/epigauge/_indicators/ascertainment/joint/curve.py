"""One region's infections from its own series, before any survey."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from epigauge._arrays import Bools, Floats
from epigauge._data.dataset import Dataset
from epigauge._indicators.ascertainment.joint.filtering import each_evening, with_hindsight
from epigauge._indicators.ascertainment.joint.sources import Sources, sources
from epigauge._indicators.ascertainment.joint.state_space import NOW, OLDEST, State
from epigauge._messages import CannotTellError

_SETTLED = NOW + 2  # a week whose error is that of the level, and no longer of missing reports
_LARGEST = 80.0  # log infections; an unanchored curve may wander


@dataclass(frozen=True, eq=False)
class Curve:
    """Arrays have a row an evening. Weeks are numbered from the calendar's first."""

    sources: Sources
    state: State

    @property
    def begun(self) -> Bools:
        return np.asarray(self.state.seen.any(axis=1))

    @cached_property
    def level_sd(self) -> Floats:
        return np.sqrt(self.state.covariance[:, _SETTLED, _SETTLED])

    @cached_property
    def recent_sd(self) -> Floats:
        """Of the latest week, beyond `level_sd`."""
        return np.sqrt(np.maximum(self.state.covariance[:, NOW, NOW] - self.level_sd**2, 0))

    @cached_property
    def history(self) -> Floats:
        """[evening, week]: infections as that evening knew them, up to the week after its own."""
        count = len(self.begun)
        evening = np.arange(count)[:, None]
        back = evening // 7 - np.arange((count - 1) // 7 + 2)
        # A week that has left the state stays as it was then.
        judged = np.maximum(evening - 7 * np.maximum(back + NOW - OLDEST, 0), 0)
        logs = self.state.mean[judged, (back + NOW).clip(0, OLDEST)]
        watched = self.begun[(evening - 7 * back).clip(0, count - 1)] & self.begun[:, None]
        # The first week may begin before the calendar does.
        inside = np.minimum((evening - 7 * back + 1) / 7, 1)
        return np.where(
            watched & (back >= -NOW), np.exp(logs.clip(-_LARGEST, _LARGEST)) * inside, 0
        )

    def weekly_sd(self) -> Floats:
        """`level_sd` by week, as it stood on the week's first evening; and for the week to come."""
        sd = self.level_sd[::7].copy()
        first = int(self.begun.argmax())
        sd[: first // 7 + 1] = self.level_sd[first]
        return np.append(sd[:1], sd)[np.minimum(np.arange(len(sd) + 1), len(sd))]

    def change(self, weeks: int) -> tuple[Floats, Floats]:
        """Of log infections over the last `weeks`: its mean and variance."""
        contrast = (
            np.eye(self.state.mean.shape[1])[NOW] - np.eye(self.state.mean.shape[1])[NOW + weeks]
        )
        return self.state.mean @ contrast, np.maximum(
            self.state.covariance @ contrast @ contrast, 1e-9
        )

    def log_ratio(self, name: str) -> Floats:
        """Of a source to infections, in the latest week."""
        at, week = self.sources.names.index(name), self.sources.weeks[0]
        departure = (self.sources.model.loadings(week)[:, at] * self.state.mean).sum(axis=1)
        return np.asarray(week.log_ratio[:, at] + departure)


def curve(dataset: Dataset, region: str, *, hindsight: bool = False) -> Curve:
    def fit() -> Curve:
        seen = _sources(dataset, region)
        if not hindsight:
            return Curve(seen, each_evening(seen.model, [seen.weeks])[0])
        # Each week as it was known when it had settled, or else on the last evening.
        days = np.arange(len(dataset.dates))
        back = np.minimum((days[-1] - days) // 7, len(seen.weeks) - 1)
        latest = type(seen.weeks[0]).joined(seen.weeks)[back * len(days) + days + 7 * back]
        return Curve(seen, with_hindsight(seen.model, latest))

    return dataset.once(("curve", region, hindsight), fit, bulky=True)


def fit_together(dataset: Dataset, regions: Sequence[str]) -> None:
    """Fit the curves that `curve` will be asked for. Regions with the same sources go together."""
    alike: dict[tuple[str, ...], dict[str, Sources]] = defaultdict(dict)
    for region in regions:
        if not dataset.remembers(("curve", region, False)):
            with suppress(CannotTellError):
                seen = _sources(dataset, region)
                alike[tuple(seen.names)][region] = seen
    for group in alike.values():
        model = next(iter(group.values())).model
        states = each_evening(model, [seen.weeks for seen in group.values()])
        for (region, seen), state in zip(group.items(), states, strict=True):
            dataset.once(("curve", region, False), partial(Curve, seen, state), bulky=True)


def _sources(dataset: Dataset, region: str) -> Sources:
    return dataset.once(("sources", region), partial(sources, dataset, region), bulky=True)
