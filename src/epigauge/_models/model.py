"""What a model offers to the commands. A model's code is loaded only when it is called."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import polars as pl

    from epigauge._arrays import Floats
    from epigauge._data.dataset import Dataset
    from epigauge._messages import Note
    from epigauge._result import Result
    from epigauge._settings.scenario import ScenarioFile


@dataclass(frozen=True)
class Run:
    """One scenario's outcome. Along an axis of draws, element 0 is the central run."""

    name: str
    start: dt.date
    series: Mapping[str, "Floats"]  # days × draws; `cases` first
    rt: Mapping[dt.date, "Floats"]  # the effective R on the first day and under each change
    tables: Mapping[str, "pl.DataFrame"] = field(default_factory=dict)  # `parameters` and others


# The runs may be a generator that adds to the notes, so that one run's draws are held at a time.
Runs = tuple[Iterable[Run], list["Note"]]

# Where a model keeps what it has fitted, for later runs of the same file with other scenarios.
Fits = dict[str, Any]


class Scenarios(NamedTuple):
    file: type["ScenarioFile[Any, Any]"]
    run: Callable[[Any, "Dataset | None", Fits], Runs]
    continues_admissions: bool = False  # from the end of the data, so a forecast can check it


@dataclass(frozen=True)
class Fit:
    about: str  # a line of the command's help
    run: Callable[["Dataset", str], "Result"]  # for one region
    series: tuple[str, ...]  # those that it reads
    needs: tuple[tuple[str, ...], ...]  # one series of each group
    own_tables: tuple[str, ...] = ()

    @property
    def tables(self) -> tuple[str, ...]:
        return ("fit", "parameters", "errors", *self.own_tables)


@dataclass(frozen=True)
class Model:
    name: str
    fit: Fit | None = None
    scenarios: Callable[[], Scenarios] | None = None
