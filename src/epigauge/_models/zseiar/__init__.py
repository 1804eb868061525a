"""ZSEIAR (Příbylová et al. 2023): SEIAR in the part of a population that has been reached."""

from typing import TYPE_CHECKING

from epigauge._models.model import Fit, Model, Scenarios

if TYPE_CHECKING:
    from epigauge._data.dataset import Dataset
    from epigauge._result import Result


def _fit(dataset: "Dataset", region: str) -> "Result":
    from epigauge._models.zseiar.results import fit_region

    return fit_region(dataset, region)


def _scenarios() -> Scenarios:
    from epigauge._models.zseiar.scenario import run
    from epigauge._settings.scenario_zseiar import ZseiarFile

    return Scenarios(ZseiarFile, run, continues_admissions=True)


ZSEIAR = Model(
    "zseiar",
    Fit(
        "infections, cases and deaths, from admissions",
        _fit,
        series=("admissions", "cases", "deaths"),
        needs=(("admissions",),),
        own_tables=("compartments",),
    ),
    _scenarios,
)
