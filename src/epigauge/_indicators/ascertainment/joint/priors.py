"""Each source's ratio to infections before its own counts are seen: a median and its spread."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from epigauge._ages import Band
from epigauge._arrays import Z_95, Floats, lagged
from epigauge._data.dataset import Dataset
from epigauge._data.diseases import disease_in
from epigauge._data.schema import EPOCH
from epigauge._indicators.ascertainment.hospitalisation import hospitalisation_risk
from epigauge._indicators.ascertainment.joint import covariates
from epigauge._indicators.variants import Trait, vaccination_factor, variant_factor
from epigauge._settings.natural_history import Knot, NaturalHistory, natural_history

FREE_SD = 8.0  # of a log ratio of which nothing is known
NOMINAL = {"cases": 0.2, "admissions": 0.02, "deaths": 0.005}  # they only set an arbitrary scale
PRESET_SD = 0.35  # of a preset's risk, away from the place where it was measured
_DRIFTING = 0.5  # the share of a prior's variance that moves with time
_MOST_DRIFT = 0.5
_FREE_DRIFT = {"cases": 0.4, "admissions": 0.2, "deaths": 0.3, "ed_share": 0.25}


@dataclass(frozen=True)
class Prior:
    """Arrays run over the calendar."""

    log_ratio: Floats
    lasting_sd: Floats
    drift_sd: Floats

    @property
    def anchors(self) -> bool:
        return bool(self.lasting_sd.max() < FREE_SD)


def history_of(dataset: Dataset) -> NaturalHistory:
    disease = dataset.settings.disease
    name = disease_in(disease.preset or "") or dataset.disease
    if name is None and dataset.start >= date(2019, 12, 1):
        name = "covid-19"
    return natural_history(name or "")


def has_own_risk(dataset: Dataset) -> bool:
    """The risk of admission is the user's or a preset's, and not that of the natural history."""
    disease = dataset.settings.disease
    return disease.risk_is_stated or isinstance(disease.hospitalisation_risk, dict)


def prior(dataset: Dataset, region: str, name: str) -> Prior:
    disease, history = dataset.settings.disease, history_of(dataset)
    ones, own = np.ones(len(dataset.dates)), has_own_risk(dataset)
    if name == "admissions" and own:
        risk = hospitalisation_risk(dataset, region).over_window(21)
        low, high = np.log(disease.risk_factors)
        sd = (high - low) / (2 * Z_95) or (0.01 if disease.risk_is_stated else PRESET_SD)
        return Prior(np.log(np.maximum(risk, 1e-5)), sd * ones, 0 * ones)
    # `unknown` withdraws COVID-19's ratios. Other presets say so of their single figure only.
    withdrawn = disease.hospitalisation_risk == "unknown" and bool(history.cases)
    knots = () if own or withdrawn or name not in NOMINAL else getattr(history, name)
    if knots:
        days = dataset.dates.to_physical().to_numpy()
        centre = _along(knots, 1, _frozen_by_statements(dataset, days) if name != "cases" else days)
        sd = _along(knots, 2, days)
        drift = np.minimum(sd * np.sqrt(_DRIFTING), _MOST_DRIFT)
        found = Prior(centre, np.sqrt(sd**2 - drift**2), drift)
    else:
        drift = _FREE_DRIFT.get(name, 0.45) * ones
        found = Prior(
            np.log(NOMINAL.get(name, 1.0)) * ones,
            (1 if name in NOMINAL else 3) * FREE_SD * ones,
            drift,
        )
    shift: Floats | float = 0.0
    if name == "cases":
        shift = covariates.testing(
            dataset, region, np.nan_to_num(found.log_ratio - lagged(found.log_ratio, 7))
        )
    elif name in ("admissions", "deaths"):
        shift = covariates.severity(dataset, region, history) + _stated(dataset, name)
    return Prior(found.log_ratio + shift, found.lasting_sd, found.drift_sd)


def _along(knots: tuple[Knot, ...], column: int, days: np.ndarray) -> Floats:
    at = [(knot[0] - EPOCH).days for knot in knots]
    values = np.array([knot[column] for knot in knots], dtype=float)
    return np.asarray(np.interp(days, at, np.log(values) if column == 1 else values))


def _frozen_by_statements(dataset: Dataset, days: np.ndarray) -> np.ndarray:
    """The dated ratios hold variants and vaccines already, so those of the user replace them."""
    disease = dataset.settings.disease
    starts = [item.start for item in disease.variant if item.hospitalisation != 1]
    starts += [item.start for item in disease.vaccination]
    return np.minimum(days, (min(starts) - EPOCH).days) if starts else days


def _stated(dataset: Dataset, name: str) -> Floats:
    disease = dataset.settings.disease
    traits: list[Trait] = ["hospitalisation", "hospital_fatality"]
    factor = np.prod(
        [variant_factor(disease, dataset.dates, t) for t in traits[: 1 + (name == "deaths")]],
        axis=0,
    )
    # About half of those admitted are 65 or older.
    left = vaccination_factor(disease, dataset.dates, [Band(0, 64), Band(65)]).mean(axis=1)
    return np.asarray(np.log(factor * left))
