"""`ascertain`: the share of infections detected, the infections, and alerts."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, Literal

import polars as pl

from epigauge._api.read import Options, answer, open_datasets
from epigauge._data.choosing import assumed_disease
from epigauge._data.dataset import Dataset
from epigauge._data.schema import ALL
from epigauge._indicators.ascertainment.alerts import as_they_came
from epigauge._indicators.ascertainment.assumptions import assumptions
from epigauge._indicators.ascertainment.joint.curve import fit_together
from epigauge._indicators.ascertainment.joint.tables import joint_result
from epigauge._indicators.ascertainment.tables import bayes_result
from epigauge._indicators.excess_deaths import excess_deaths
from epigauge._messages import InputError, suggest
from epigauge._nowcast.replay import completed, replayed
from epigauge._result import Result, for_each_region

_TOGETHER = 16  # regions


def ascertain(
    data: object,
    *,
    method: Literal["joint", "realtime", "bayes"] | None = None,
    window: int | None = None,
    hindsight: bool | None = None,
    reference: str | None = None,
    table: str | None = None,
    as_of: date | str | None = None,
    region: str | Sequence[str] | None = None,
    disease: str | Sequence[str] | None = None,
    population: float | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pl.DataFrame:
    """How many are really infected, and the share of them that is detected.

    Args:
        data: any of cases, admissions, deaths, emergency visits, wastewater and surveys.
        method: "joint" (the default); "realtime", which takes the risk of admission as known;
            or "bayes" for the paper's formula to the letter.
        window: 7 (the default) or 14 days.
        hindsight: let each day's estimate use later data.
        reference: the region that `relative_ascertainment` compares with; by default, all.
        table: "ascertainment" (the default), "totals", "alerts", "incidence", "sources",
            "surveys", "assumptions" or "excess_deaths".
        as_of, region, disease, population, columns, settings: see `read`.

    Returns:
        By default: `region`, `date`, `ascertainment` ±, `infections` ±, `undetected_share`,
        `alert`, `cases`, `infections_7_days` ±, `cumulative_infections` ±, `infected_share` ±,
        `detection_index` ±, `relative_ascertainment` ±, `window`, `capped`, `hindsight`, `reason`,
        `basis`, `hospitalisation_risk` ±, `rt` ±, `chance_growing`, `infection_index`,
        `alert_cause`. ± marks those with `_lower` and `_upper`.

    Examples:
        >>> import epigauge
        >>> counts = epigauge.simulate(table="counts", regions=1, days=70)
        >>> today = epigauge.ascertain(counts).row(-1, named=True)
        >>> today["infections_7_days"] > counts["cases"].tail(7).sum()
        True
    """
    options = Options(
        as_of=as_of,
        region=region,
        disease=disease,
        population=population,
        columns=columns,
        settings=settings,
    )
    own = {"method": method, "window": window, "hindsight": hindsight, "reference": reference}
    datasets = open_datasets(data, options, ascertain=own)
    return answer(partial(run, table=table), datasets).deliver(table)


def run(dataset: Dataset, table: str | None = None) -> Result:
    """`table` names the one that is wanted, as excess deaths need none of the others."""
    if table == "excess_deaths":
        return for_each_region(dataset.regions, partial(_excess_deaths, dataset))
    settings = dataset.settings.ascertain
    if settings.reference not in (known := (ALL, *dataset.all_regions)):
        raise InputError(
            f"The reference {settings.reference!r} is no region of the data. "
            + suggest(settings.reference, known)
        )
    result = for_each_region(dataset.regions, _by_method(dataset))
    tables = {**result.tables, "assumptions": assumptions(dataset)}
    if table and table not in tables:
        raise InputError(
            f"There is no table {table!r}. {suggest(table, [*tables, 'excess_deaths'])}"
        )
    return Result(tables, [*assumed_disease(dataset), *result.notes])


def _excess_deaths(dataset: Dataset, region: str) -> Result:
    table, notes = excess_deaths(dataset, region)
    return Result({"excess_deaths": table}, notes)


def _by_method(dataset: Dataset) -> Callable[[str], Result]:
    settings = dataset.settings.ascertain
    if settings.method == "joint":
        lots = range(0, len(dataset.regions), _TOGETHER)
        return partial(_joint, dataset, {dataset.regions[at]: at for at in lots})
    if settings.hindsight:
        return partial(bayes_result, completed(dataset))
    replay = replayed(dataset, dict.fromkeys(dataset.regions, "cases"), bayes_result)

    def with_alerts(region: str) -> Result:
        tables = (result := replay(region)).tables
        if dataset.revised:
            tables["alerts"] = as_they_came(tables["ascertainment"], tables["alerts"])
        return result

    return with_alerts


def _joint(dataset: Dataset, firsts: Mapping[str, int], region: str) -> Result:
    if (at := firsts.get(region)) is not None:
        fit_together(dataset, dataset.regions[at : at + _TOGETHER])
    return joint_result(dataset, region)
