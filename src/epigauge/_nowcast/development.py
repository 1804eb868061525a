"""One region's series with its reports still to come, on every evening of its log."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from epigauge._arrays import Floats
from epigauge._data.dataset import Dataset
from epigauge._nowcast.delays import completeness, hazards
from epigauge._nowcast.expected import Expected, expected
from epigauge._nowcast.triangle import LONGEST_DELAY, Log, log_of, summed, typical

_RECENT = timedelta(days=280)  # earlier dates have next to no weight in today's delay
_POOLED = 60  # the largest regions show the shared delay well enough


@dataclass(frozen=True)
class Development:
    log: Log
    found: Expected
    scale: float

    @property
    def final(self) -> Floats:
        return self.found.final / self.scale


def development(
    dataset: Dataset, name: str, region: str, rows: pl.DataFrame | None = None, recent: bool = False
) -> Development:
    """`rows` stand in for the dataset's own log. If `recent`, only the last months are read."""
    longest = dataset.settings.nowcast.max_delay or LONGEST_DELAY
    key = (name, rows is None, recent)

    def read() -> Log:
        own = dataset.log.filter(series=name) if rows is None else rows
        own = own.filter(pl.col("date") > dataset.as_of - _RECENT) if recent else own
        return log_of(own, name, dataset.as_of, longest)

    log = dataset.once(("log", *key), read)
    pooled = dataset.once(("pooled", *key), lambda: _pooled(dataset, log))
    parts = [part for part in dataset.parts(name, region) if part in log.changes]
    if len(parts) == 1:
        triangle = log.triangle(parts[0])
    else:
        triangle, pooled = summed(map(log.triangle, parts)), None
    share = completeness(triangle, pooled, log.step)
    return Development(log, expected(triangle.known, share, log.step), triangle.scale)


def _pooled(dataset: Dataset, log: Log) -> Floats | None:
    """The hazards of the regions together."""
    regions = [region for region in log.changes if region not in dataset.totals]
    if len(regions) < 2:
        return None
    if len(regions) > _POOLED:  # by what they first reported, so that later data do not choose
        regions.sort(
            key=lambda region: -np.abs(log.changes[region]["change"][:30].to_numpy()).sum()
        )
    together = (summed if log.step == 1 else typical)(map(log.triangle, regions[:_POOLED]))
    return hazards(together, None, log.step)
