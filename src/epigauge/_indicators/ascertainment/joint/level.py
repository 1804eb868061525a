"""Surveys set the level: a Gaussian process for the curve's log error, across weeks and regions.

Surveys are taken in the order in which they became known. The Cholesky factor of their covariance
then gives every evening's posterior at once, each from the leading rows alone.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from epigauge._arrays import Bools, Floats, Ints
from epigauge._data.dataset import Dataset
from epigauge._indicators.ascertainment.joint.curve import Curve, curve
from epigauge._indicators.ascertainment.joint.sources import source_names
from epigauge._indicators.ascertainment.joint.surveys import Reading, readings

_DRIFTING = 0.6  # the share of the error's variance that moves with time
_MOST_DRIFT = 0.45
_TIME_SCALE = 30.0  # weeks
_SHARED = 0.45  # the correlation of two regions' errors
REGIONAL_PART = 1 - _SHARED
# Surveys differ from the truth by more than sampling: all of one kind alike, those of one region,
# and those that are made within a few weeks of each other.
_KIND_SD, _REGION_SD, _SPELL_SD, _SPELL_DAYS, _OWN_SD = 0.1, 0.06, 0.12, 28.0, 0.08
SURVEY_SD = float(np.linalg.norm([_KIND_SD, _REGION_SD, _SPELL_SD, _OWN_SD]))


@dataclass(frozen=True)
class Evidence:
    readings: list[Reading]
    lasting: Floats  # each reading's loading on the lasting error
    drifting: Floats  # [reading, week]: its covariance with each week's drifting error
    inverse_root: Floats
    innovations: Floats  # standardised, each given the readings before it


@dataclass(frozen=True)
class Level:
    """The posterior of one region's log error."""

    lasting_sd: Floats  # by week
    drift_sd: Floats
    effects: Floats  # [reading, week]
    shifts: Floats  # [readings known, week]: the posterior mean
    known: Ints  # by evening: how many readings
    surveyed: Bools  # by evening: one of them is of this region

    def variance(self, weights: Floats) -> tuple[Floats, Floats]:
        """Of a weighted mean of the weeks, a row an evening: before the surveys, and after."""
        drifting = weights * self.drift_sd
        before = (weights @ self.lasting_sd) ** 2 + (
            drifting @ _in_time(len(self.drift_sd)) * drifting
        ).sum(axis=1)
        return before, self._after(before, weights @ self.effects.T)

    def weekly_variance(self, weeks: Ints) -> tuple[Floats, Floats]:
        """As `variance`, of one week an evening."""
        before = self.lasting_sd[weeks] ** 2 + self.drift_sd[weeks] ** 2
        return before, self._after(before, self.effects.T[weeks])

    def _after(self, before: Floats, effects: Floats) -> Floats:
        usable = np.arange(len(self.effects)) < self.known[:, None]
        return np.asarray(np.maximum(before - (effects**2 * usable).sum(axis=1), 1e-8))


@lru_cache(maxsize=1)
def _in_time(weeks: int) -> Floats:
    return np.asarray(np.exp(-np.abs(np.arange(weeks)[:, None] - np.arange(weeks)) / _TIME_SCALE))


def _split(own: Curve) -> tuple[Floats, Floats]:
    sd = own.weekly_sd()
    fixed = (
        "admissions" in own.sources.names
        and not own.sources.priors[own.sources.names.index("admissions")].drift_sd.any()
    )
    drift = np.minimum(sd * np.sqrt(_DRIFTING), 0.08 if fixed else _MOST_DRIFT)
    return np.sqrt(sd**2 - drift**2), drift


def evidence(dataset: Dataset, *, hindsight: bool) -> Evidence:
    return dataset.once(("surveys", hindsight), lambda: _evidence(dataset, hindsight))


def _evidence(dataset: Dataset, hindsight: bool) -> Evidence:
    found, sds = [], {}
    for region in dataset.surveys()["region"].unique().sort():
        if (people := dataset.population(region)) and source_names(dataset, region):
            own = curve(dataset, region, hindsight=hindsight)
            found += readings(dataset, region, own, people, hindsight=hindsight)
            sds[region] = _split(own)
    found.sort(key=lambda reading: reading.known)
    weeks = (len(dataset.dates) - 1) // 7 + 2
    if not found:
        return Evidence([], np.zeros(0), np.zeros((0, weeks)), np.zeros((0, 0)), np.zeros(0))
    from scipy.linalg import solve_triangular

    lasting = np.array([item.weights @ sds[item.region][0] for item in found])
    loadings = np.array([item.weights * sds[item.region][1] for item in found])
    drifting = loadings @ _in_time(weeks)
    region, kind = (
        np.unique([item.row[name] for item in found], return_inverse=True)[1]
        for name in ("region", "kind")
    )
    together, alike = region[:, None] == region, kind[:, None] == kind
    days = np.array([item.row["end_date"].toordinal() for item in found])
    spell = _SPELL_SD**2 * np.exp(-np.abs(days[:, None] - days) / _SPELL_DAYS)
    covariance = (np.outer(lasting, lasting) + drifting @ loadings.T) * np.where(
        together, 1, _SHARED
    )
    covariance += alike * (_KIND_SD**2 + together * (_REGION_SD**2 + spell))
    covariance += np.diag([item.sd**2 + _OWN_SD**2 for item in found])
    inverse = solve_triangular(np.linalg.cholesky(covariance), np.eye(len(found)), lower=True)
    return Evidence(found, lasting, drifting, inverse, inverse @ [item.gap for item in found])


def level(dataset: Dataset, region: str, own: Curve, *, hindsight: bool) -> Level:
    seen = evidence(dataset, hindsight=hindsight)
    lasting, drift = _split(own)
    near = np.array([1 if item.region == region else _SHARED for item in seen.readings])
    effects = seen.inverse_root @ (
        (np.outer(seen.lasting, lasting) + seen.drifting * drift) * near[:, None]
    )
    shifts = np.cumsum(
        np.vstack([np.zeros(len(drift)), effects * seen.innovations[:, None]]), axis=0
    )
    evenings = np.full(len(own.begun), len(own.begun)) if hindsight else np.arange(len(own.begun))
    known = np.searchsorted([item.known for item in seen.readings], evenings, side="right")
    return Level(
        lasting, drift, effects, shifts, known, np.append(0, (near == 1).cumsum())[known] > 0
    )
