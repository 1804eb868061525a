"""The scenario file that a what-if starts from, with its assumptions in plain words."""

from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from epigauge._app.levers import Start
from epigauge._app.project import lay_figures
from epigauge._data.catalogue import BEDS
from epigauge._data.dataset import Dataset
from epigauge._data.diseases import disease_name
from epigauge._messages import CannotTellError
from epigauge._models.zseiar.inputs import fitted_window

DRAWS = 300  # enough for a steady band, and few enough to follow a slider
_DAY, _WEEK = timedelta(days=1), timedelta(weeks=1)
_FITTED, _AHEAD = 16 * _WEEK, 8 * _WEEK
# Stand-ins where the data cannot tell. They scale infections, which are not shown.
_RISK, _DETECTED = 0.01, 0.3


@dataclass
class Plan:
    file: dict[str, Any]
    about: str
    assumptions: list[str]
    detection: str | None  # what that slider means; None if there are no cases for it to move
    contacts: str = "How many people each person meets."
    hidden: list[str] = field(default_factory=list)  # series that would be mere assumption


def example_plan(start: Start) -> Plan:
    """A winter wave. Every figure is an illustration."""
    people, year = start.population or 1_000_000, date.today().year
    file = {
        "model": "age-seir",
        "start": date(year, 11, 1),
        "end": date(year + 1, 4, 30),
        "draws": DRAWS,
        "population": {"0-19": 0.2 * people, "20-64": 0.6 * people, "65+": 0.2 * people},
        "capacity": {name: getattr(start, name) for name in BEDS if getattr(start, name)},
        "contacts": {
            "home": [[1.2, 1.8, 0.2], [0.6, 1.6, 0.2], [0.2, 0.6, 0.8]],
            "school": [[6.0, 0.6, 0], [0.2, 0.1, 0], [0, 0, 0]],
            "work": [[0, 0.3, 0], [0.1, 4.5, 0.1], [0, 0.3, 0.1]],
            "other": [[2.0, 1.5, 0.3], [0.5, 3.5, 0.6], [0.3, 1.8, 1.2]],
        },
        "parameters": {
            "r0": [2.0, 2.2, 2.4],
            "initial_cases": people / 5000,
            "latent_days": 3,
            "infectious_days": 4,
            "clinical_share": {"0-19": 0.4, "20+": 0.8},
            "subclinical_infectiousness": 0.25,
            "immune_share": 0.2,
            "reported_share": 0.4,
            "hospitalisation_risk": {"0-19": 0.001, "20-64": 0.007, "65+": [0.04, 0.07]},
            "admission_delay_days": 8,
            "ward_stay_days": [7, 10],
            "icu_share": 0.15,
            "icu_stay_days": 12,
        },
    }
    assumptions = [
        "Every figure is invented. None comes from your data.",
        "Each case would infect 2.0 to 2.4 others if nobody were immune. A fifth are immune.",
        "Of those infected, 0.1% of children, 0.7% of adults and 4 to 7% of people aged 65 or "
        "over are admitted. They stay 7 to 10 days, or 12 in intensive care, which 15% need.",
        "People change their ways only as the sliders say, so an unchecked peak is higher than "
        "those usually seen.",
    ]
    return Plan(
        file,
        f"An invented winter wave among {people:,.0f} people",
        assumptions,
        "The share of the ill who are reported. It moves cases, not beds.",
        "How many people each person meets outside the home.",
    )


def fitted_plan(settings: dict[str, Any], dataset: Dataset, start: Start) -> Plan:
    """From admissions, unless the area has none or they ended long before its cases."""
    area = start.area
    file = {key: value for key, value in deepcopy(settings).items() if key != "report"}
    disease = file["disease"] if isinstance(file.get("disease"), dict) else {}
    file["disease"] = disease | ({"name": dataset.disease} if dataset.disease else {})
    file |= {"region": [area], "draws": DRAWS, "parameters": {}}
    file["capacity"] = {name: {area: beds} for name in BEDS if (beds := getattr(start, name))}
    if start.population and start.population != dataset.population(area):
        lay_figures(file, area, {"population": start.population})
    admitted, reported = (_last_report(dataset, name, area) for name in ("admissions", "cases"))
    if admitted > date.min and reported - admitted < _AHEAD:
        return _from_admissions(file, dataset, start)
    if dataset.has("cases", area):
        return _from_cases(file, dataset, area)
    raise CannotTellError(
        "A model needs counts of admissions or of cases. Rates, shares and beds will not "
        "do, and this disease has no such counts in this area. Choose another disease or area, "
        "or start from the example."
    )


def _last_report(dataset: Dataset, name: str, area: str) -> date:
    dates = dataset.reports(name, area)["date"]
    return dates[-1] if len(dates) else date.min


def _from_admissions(file: dict[str, Any], dataset: Dataset, start: Start) -> Plan:
    area, disease = start.area, dataset.settings.disease
    if not (start.population or dataset.population(area)):
        raise CannotTellError("The model needs to know how many people live in the area. Add that.")
    last = dataset.day(fitted_window(dataset, area, None, None).stop - 1)
    if incomplete := dataset.incomplete_from("admissions", area):
        last = min(last, incomplete - dataset.reports("admissions", area)["days"][-1] * _DAY)
    own = _continue(file, "zseiar", last, _AHEAD)
    plan = Plan(
        file,
        "A model fitted to admissions",
        [
            "With no change, the epidemic goes on reaching new people as fast as it did at the "
            "end of the data. So a rising wave levels off by assumption: the model cannot tell "
            "when the real peak comes, or how high.",
            "A measure moves that level, with a dip or a swell at first. It cannot end the wave.",
            "Contacts and transmission act alike here, and multiply.",
        ],
        "The share of infections that are reported. It moves cases, and hardly beds.",
    )
    if last - _last_report(dataset, "cases", area) > _FITTED / 2:
        plan.detection, plan.hidden = None, ["cases"]
        own.setdefault("ascertainment", _DETECTED)
    if disease.risks is None:
        _own_disease(file, dataset)["hospitalisation_risk"] = _RISK
        plan.assumptions.append(f"{_RISK:.0%} of those infected are taken to be admitted.")
    if not disease.interval_is_default:  # latent and infectious days add up to a generation
        for period in ("latent_days", "infectious_days", "undetected_infectious_days"):
            own.setdefault(period, max(disease.serial_interval[0] / 2, 1))
    if start.stay:
        file["parameters"]["hospital_stay_days"] = start.stay
        plan.assumptions.append(f"A patient stays {start.stay:g} days on average, as you gave it.")
    return plan


def _from_cases(file: dict[str, Any], dataset: Dataset, area: str) -> Plan:
    disease = dataset.settings.disease
    own = _continue(file, "stages", _last_report(dataset, "cases", area), _AHEAD / 2)
    if not disease.interval_is_default:
        middle = max(round(disease.serial_interval[0]), 2)
        own.setdefault("infectious_days", [middle - 1, middle, middle + 1])
    assumptions = [
        "The data have no recent admissions, so there is nothing to say about beds.",
        "With no change, cases go on rising or falling as fast as they did at the end of the data. "
        "Nobody becomes immune, so the model knows no peak.",
        "Contacts and transmission act alike here, and multiply.",
    ]
    return Plan(file, "A model fitted to cases", assumptions, "How soon the ill are confirmed.")


def _continue(file: dict[str, Any], model: str, last: date, ahead: timedelta) -> dict[str, Any]:
    """Fit `model` to the weeks up to `last`, and run on. Gives its table under `[fit]`."""
    own = dict(file.get("fit", {}).get(model, {}))
    file["fit"] = {"from": last - _FITTED + _DAY, "to": last, model: own}
    file |= {"model": model, "start": last + _DAY, "end": last + ahead}
    return own


def _own_disease(file: dict[str, Any], dataset: Dataset) -> dict[str, Any]:
    """The table that has the last word on this disease."""
    tables = [
        t for name, t in file.get("diseases", {}).items() if disease_name(name) == dataset.disease
    ]
    return tables[-1] if tables else file["disease"]  # type: ignore[no-any-return]
