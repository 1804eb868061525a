"""`scenario`: read a scenario file and hand it to its model."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from epigauge._api.read import Data, open_dataset
from epigauge._api.scenario.against_forecast import against_forecast
from epigauge._api.scenario.tables import tabulate
from epigauge._data.dataset import Dataset
from epigauge._data.findings import with_data_notes
from epigauge._files import at_home
from epigauge._messages import InputError, suggest
from epigauge._models.model import Fits, Scenarios
from epigauge._models.registry import SCENARIOS
from epigauge._result import Result
from epigauge._settings.base import merge, read_toml, validate
from epigauge._settings.project import Settings
from epigauge._settings.scenario import ScenarioFile

Source = str | os.PathLike[str] | Mapping[str, Any]


def scenario(
    file: Source,
    *,
    data: object = None,
    table: str | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pl.DataFrame:
    """Run the what-if scenarios of a file: one row a scenario and day.

    Args:
        file: the path of a scenario file, or its content as nested dicts.
        data: paths or frames with the observed counts, if the file has no `[[input]]`.
        table: `summary` (totals, peaks, beds against capacity), `changes` (the effective R under
            each), `parameters`, or for the age-structured model `ages`.
        settings: values to lay over the file's, as in `{"parameters": {"r0": 3}}`.

    Returns:
        By default: `scenario`, `date`, `cases` ±, `cumulative_cases` ±, `infections` ±, and
        `observed_cases` where there are data. ± marks those that a range or a fit gives `_lower`
        and `_upper`. Each model adds its own:

        - "stages": `rt` ±, `unconfirmed` ±, `senior_cases` ±, `cumulative_senior_cases` ±.
        - "age-seir": `rt`, `subclinical_cases` ±, `infectious` ±, `admissions` ±, `hospital` ±,
          `icu` ±, `hospital_capacity`, `icu_capacity`.
        - "zseiar": `admissions` ±, `hospital` ±, `icu` ±, `deaths` ±, `hospital_capacity`,
          `icu_capacity`.

    Examples:
        >>> import epigauge
        >>> epigauge.scenario("examples/short-term.toml", table="summary").columns[0]
        'scenario'
    """
    return run(file, data, settings).deliver(table)


@dataclass(frozen=True)
class Opened:
    """A checked scenario file with its data. Its model is fitted once, however often it is run."""

    model: Scenarios
    file: ScenarioFile[Any, Any]
    dataset: Dataset | None
    fits: Fits = field(default_factory=dict)

    def run(self) -> Result:
        """The file's own scenarios, with the notes on the data."""
        if self.dataset is None:
            return self._tables(self.file, None)
        result = with_data_notes(lambda dataset: self._tables(self.file, dataset), self.dataset)
        if self.model.continues_admissions:
            result.notes[:0] = against_forecast(self.file, self.dataset, result.table())
        return result

    def run_instead(self, scenarios: Sequence[Mapping[str, Any]]) -> Result:
        """The tables that the file would give if these were its `[[scenario]]` blocks."""
        given = self.file.model_dump(exclude_unset=True, by_alias=True) | {"scenario": scenarios}
        return self._tables(validate(self.model.file, given), self.dataset)

    def _tables(self, file: ScenarioFile[Any, Any], dataset: Dataset | None) -> Result:
        return tabulate(file, dataset, *self.model.run(file, dataset, self.fits))


def run(file: Source, data: object = None, changes: Mapping[str, Any] | None = None) -> Result:
    return open_scenarios(file, data, changes).run()


def open_scenarios(
    file: Source, data: object = None, changes: Mapping[str, Any] | None = None
) -> Opened:
    path = None if isinstance(file, Mapping) else Path(file)
    if path and path.suffix.lower() != ".toml":
        raise InputError(
            f"{path} is not a scenario file. Give a .toml file that names a `model`; "
            "`epigauge scenario --help` shows one."
        )
    given = merge(file if isinstance(file, Mapping) else read_toml(Path(file)), changes or {})
    if project := given.pop("project", None):
        given = merge(_project_settings((path.parent if path else Path()) / str(project)), given)
    name = str(given.get("model", ""))
    if name not in SCENARIOS:
        problem = f"there is no model {name!r}" if name else "the setting `model` is needed"
        raise InputError(f"{path or 'Scenario'}: {problem}. {suggest(name, SCENARIOS)}")
    model = SCENARIOS[name]()
    checked = validate(model.file, given, path)
    if checked.input and data is not None:
        raise InputError("The scenario has its own [[input]]. Remove that, or give no other data.")
    if checked.input or data is not None:
        own = checked.model_dump(
            exclude_unset=True, by_alias=True, include=set(Settings.model_fields)
        )
        # The model itself takes a population that is a file, or that comes after the reading.
        if isinstance(own.get("population"), str) or isinstance(data, Data):
            own.pop("population", None)
        dataset = open_dataset([] if data is None else data, {"settings": own})
        _ = dataset.regions  # refuses a region that the data lack
        return Opened(model, checked, dataset)
    return Opened(model, checked, None)


def _project_settings(file: Path) -> dict[str, Any]:
    # Absolute, so that its paths are not taken for relative to the scenario file.
    file = at_home(file).absolute()
    return validate(Settings, read_toml(file), file).model_dump(exclude_unset=True, by_alias=True)
