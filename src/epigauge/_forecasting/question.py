"""What a member is asked, and the form of its answer."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from statistics import NormalDist
from typing import Any, Protocol, TypeVar
from zlib import crc32

import numpy as np
import polars as pl

from epigauge._arrays import QUANTILES, Floats, Ints
from epigauge._data.catalogue import BEDS, SIGNALS
from epigauge._data.dataset import Dataset
from epigauge._settings.forecast import Period

MEDIAN = len(QUANTILES) // 2
SATURDAY = 5
# A hub's round closes so many days before the Saturday that ends its first week.
TO_DEADLINE = {"hubverse": 3, "eurohub": 5}

T = TypeVar("T")


def normal_scores(levels: Floats) -> Floats:
    return np.array([NormalDist().inv_cdf(level) for level in levels])


SCORES = normal_scores(QUANTILES)


@dataclass(frozen=True, eq=False)
class Question:
    """One target, from the evening of `dataset.as_of`, for `horizon` days or weeks."""

    dataset: Dataset
    target: str
    period: Period
    horizon: int
    memory: dict[Hashable, Any] = field(default_factory=dict)  # shared by one origin's questions

    @property
    def weekday(self) -> int:
        """On which a week ends, where Monday is 0."""
        settings = self.dataset.settings.forecast
        return SATURDAY + (settings.week_ends == "sunday" and settings.format == "epigauge")

    @property
    def target_dates(self) -> list[date]:
        """Each period's last day. The first week holds the origin, or is a hub's open round."""
        origin = self.dataset.as_of
        if self.period == "day":
            return [origin + timedelta(days=ahead + 1) for ahead in range(self.horizon)]
        origin += timedelta(days=TO_DEADLINE.get(self.dataset.settings.forecast.format, 0))
        first = origin + timedelta(days=(self.weekday - origin.weekday()) % 7)
        return [first + timedelta(weeks=ahead) for ahead in range(self.horizon)]

    @cached_property
    def ends(self) -> Ints:
        """Where the target dates fall on the dataset's calendar, continued past its end."""
        return np.array([(day - self.dataset.start).days for day in self.target_dates])

    @property
    def span(self) -> int:
        """The days that one value sums. Beds are a level: by week, that of its last day."""
        return 7 if self.period == "week" and self.target not in BEDS else 1

    def by_period(self, daily: Floats) -> Floats:
        """Daily values whose last axis ends on the last target date, as one value a period."""
        ends = self.ends - self.ends[-1] + daily.shape[-1] - 1
        days = ends[:, None] - np.arange(self.span)
        summed: Floats = daily[..., np.maximum(days, 0)].sum(axis=-1)
        return summed

    def rows(
        self, model: str, values: dict[str, Floats], name: str, labels: np.ndarray
    ) -> pl.DataFrame:
        """Each region's [date, label] as a long table, with the `labels` in the column `name`."""
        stacked = np.array(list(values.values()))
        region, horizon, label = np.indices(stacked.shape).reshape(3, -1)
        return pl.select(
            model=pl.lit(model),
            region=pl.Series(list(values)).gather(region),
            target=pl.lit(self.target),
            origin=pl.lit(self.dataset.as_of),
            horizon=pl.Series(horizon + 1),
            target_date=pl.Series(self.target_dates).gather(horizon),
            label=pl.Series(labels[label]),
            value=pl.Series(stacked.ravel().round(7 if self.target in SIGNALS else 2)),
            period=pl.lit(self.period),
        ).rename({"label": name})

    def random(self, region: str) -> np.random.Generator:
        """A generator that does not depend on which other regions or targets are asked for."""
        return np.random.default_rng([self.dataset.settings.seed, crc32(region.encode())])

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Work, such as a fit, that serves several regions or targets of the same origin."""
        if key not in self.memory:
            self.memory[key] = compute()
        remembered: T = self.memory[key]
        return remembered


class Member(Protocol):
    def __call__(self, question: Question, region: str, /) -> Floats:
        """A row for each of `question.target_dates`, a column for each of QUANTILES.

        Raises CannotTellError if the region's data, or the target, do not suit the method.
        """
