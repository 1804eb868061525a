"""What tests, vaccination and ages say of a ratio's movement. Each is a shift of its logarithm."""

import numpy as np

from epigauge._ages import Band, overlap, parse_band
from epigauge._arrays import Floats, discounted_by_weekday, known_mean, lagged, ratio, window_sum
from epigauge._data.dataset import Dataset
from epigauge._data.schema import EPOCH
from epigauge._indicators.ascertainment.hospitalisation import STANDARD_MIX
from epigauge._nowcast.evenings import evenings, moved
from epigauge._settings.natural_history import NaturalHistory

_HALF_LIFE = 7 * np.log(0.5) / np.log(0.97)  # days, of a change; the level is the prior's concern
_TESTS = 0.3  # the elasticity of detection to tests
_DEMAND = 0.3  # and that of tests to cases, which is no change of detection
_CASE_MIX = 0.5  # of the risk by the cases' ages; the rest may be a change in who is tested
_POPULATION_MIX = 0.5
_PROTECTION = 0.7  # of the risk, at full coverage
_TO_PROTECT = 21  # days


def weekly_change(dataset: Dataset, name: str, region: str) -> Floats:
    """Each evening's log ratio of the last reported week to the one before; NaN if unknown."""
    known = evenings(dataset, name, region)
    rows = moved(known.rows, known.lag)
    before, now = (7 * rows[:, at : at + 7 or None].mean(axis=1) for at in (-14, -7))
    return np.where(known.lag < 7, np.log(ratio(np.maximum(now, 0) + 20, before + 20)), np.nan)


def testing(dataset: Dataset, region: str, expected: Floats | float = 0.0) -> Floats | float:
    """Only what goes beyond the `expected` weekly change, so that nothing counts twice."""
    if not (dataset.has("tests", region) and dataset.has("cases", region)):
        return 0.0
    tests, cases = (weekly_change(dataset, name, region) for name in ("tests", "cases"))
    change = _TESTS * np.clip(tests - _DEMAND * cases, -0.5, 0.5)
    return _remembered(change - np.clip(expected, np.minimum(change, 0), np.maximum(change, 0)))


def severity(dataset: Dataset, region: str, history: NaturalHistory) -> Floats:
    shift = np.zeros(len(dataset.dates))
    if history.by_age:
        shift += case_mix(dataset, region, history) + _population_mix(dataset, region, history)
    if history.vaccinated and dataset.has("vaccinated", region):
        shift += _vaccination(dataset, region, history)
    return shift


def _risks(history: NaturalHistory) -> tuple[list[Band], Floats]:
    bands = [band for label in history.by_age if (band := parse_band(label))]
    return bands, np.array(list(history.by_age.values()))


def case_mix(dataset: Dataset, region: str, history: NaturalHistory) -> Floats:
    bands, risks = _risks(history)
    cases = dataset.by_age("cases", region, bands, when_known=True) if bands else None
    if cases is None:
        return np.zeros(len(dataset.dates))
    week = window_sum(np.maximum(cases, 0), 7)
    count = week.sum(axis=1)
    mix = np.log(ratio(week @ risks + 1e-9, count))
    # With few cases, a change of their ages is chance.
    trust = np.minimum(count, lagged(count, 7, 0))
    return _CASE_MIX * _remembered((mix - lagged(mix, 7)) * trust / (trust + 200))


def _population_mix(dataset: Dataset, region: str, history: NaturalHistory) -> float:
    if len(dataset.age_bands("population", region)) < 3:
        return 0.0
    bands, risks = _risks(history)
    people = np.array([dataset.population(region, band) or 0.0 for band in bands])
    standard = np.array(list(STANDARD_MIX.values())) @ overlap(list(STANDARD_MIX), bands)
    return float(_POPULATION_MIX * np.log(people @ risks / people.sum() / (standard @ risks)))


def _vaccination(dataset: Dataset, region: str, history: NaturalHistory) -> Floats:
    """Coverage beyond what the dated ratios take for granted.

    The old come first, hence the root.
    """
    known = evenings(dataset, "vaccinated", region)
    latest = np.nan_to_num(known_mean(moved(known.rows, known.lag)[:, -1:]))
    own = lagged(np.maximum.accumulate(latest.clip(0, 1)), _TO_PROTECT, 0)
    days = dataset.dates.to_physical().to_numpy() - _TO_PROTECT
    at = [(day - EPOCH).days for day, _ in history.vaccinated]
    usual = np.interp(days, at, [share for _, share in history.vaccinated])
    gap = np.log1p(-_PROTECTION * np.sqrt(own)) - np.log1p(-_PROTECTION * np.sqrt(usual))
    # After the first campaign most have been infected too, and coverage means a season's dose.
    return np.asarray(gap * np.interp(days, [at[-1], at[-1] + 120], [1, 0]) * (own > 0))


def _remembered(changes: Floats) -> Floats:
    """The weekly changes added up, each fading with time."""
    return discounted_by_weekday(np.nan_to_num(changes), _HALF_LIFE)
