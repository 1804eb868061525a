"""The user's series as weekly observations of the hidden curve, each behind its own delay."""

from dataclasses import dataclass

import numpy as np

from epigauge._arrays import Floats, gamma_delay, known_mean
from epigauge._data.catalogue import FLOWS, SIGNALS
from epigauge._data.dataset import Dataset
from epigauge._indicators.ascertainment.joint.filtering import REVISED_WEEKS
from epigauge._indicators.ascertainment.joint.priors import Prior, history_of, prior
from epigauge._indicators.ascertainment.joint.state_space import NOW, WEEKS, Model, Week
from epigauge._messages import CannotTellError
from epigauge._nowcast.evenings import Evenings, evenings

# The SD of one week's log value, beyond counting noise.
_SCATTER = {"cases": 0.04, "admissions": 0.05, "deaths": 0.08, "ed_share": 0.07, "wastewater": 0.3}
_OTHER_SCATTER = 0.15
_WEEKDAY_SWING = 0.3
_PERSISTENCE = 0.97  # of a ratio's drift, over a week
_SEVERITY_SHARED = 0.6  # the correlation of the ratios of admissions and of deaths
_LONGEST = 7 * (WEEKS - NOW - 1)  # days of delay that the state can explain
# [day of the week, delay, week of infections]. A part of a week lies nearer to one of its
# neighbours.
_AGO, _BACK = np.arange(7)[::-1, None, None] + np.arange(_LONGEST)[:, None], np.arange(WEEKS) - NOW
_WHOLE = (_AGO // 7 == _BACK).sum(axis=0)
_SLOPED = np.maximum(1 - np.abs((_AGO - 3) / 7 - _BACK), 0)


@dataclass(frozen=True)
class Sources:
    names: list[str]
    known: list[Evenings]
    priors: list[Prior]
    model: Model
    weeks: list[Week]  # row t of entry k: the week that ended k weeks before evening t


def source_names(dataset: Dataset, region: str) -> list[str]:
    """Signals of any illness, or of testing, are used only for want of anything better."""
    names = [name for name in _SCATTER if dataset.has(name, region)]
    return names or [name for name in SIGNALS if dataset.has(name, region)][:1]


def sources(dataset: Dataset, region: str) -> Sources:
    if not (names := source_names(dataset, region)):
        raise CannotTellError(
            f"The data have no sign of infections up to {dataset.as_of}. Add a column `cases`, "
            "`admissions`, `deaths`, `ed_share` or `wastewater`, or name yours with --column."
        )
    known = [evenings(dataset, name, region) for name in names]
    priors = [prior(dataset, region, name) for name in names]
    correlation = np.eye(len(names))
    if {"admissions", "deaths"} <= set(names):
        one, other = names.index("admissions"), names.index("deaths")
        correlation[one, other] = correlation[other, one] = _SEVERITY_SHARED
    root = np.asarray(np.linalg.cholesky(correlation), dtype=np.float64)
    model = Model(np.isin(names, FLOWS), root, root, np.full(len(names), _PERSISTENCE))
    delays = [_delay(dataset, name) for name in names]
    weeks = [
        Week(
            *(
                np.stack(parts, axis=1)
                for parts in zip(
                    *(_week(*own, back) for own in zip(names, known, priors, delays, strict=True)),
                    strict=True,
                )
            )
        )
        for back in range(REVISED_WEEKS + 1)
    ]
    return Sources(names, known, priors, model, weeks)


def _delay(dataset: Dataset, name: str) -> Floats:
    """The chance of 0, 1, ... days from when a test would have been reported."""
    if name == "admissions":
        return gamma_delay(*dataset.settings.disease.report_to_admission, _LONGEST)
    if name == "deaths":
        return gamma_delay(*history_of(dataset).report_to_death, _LONGEST)
    return np.eye(1, _LONGEST).ravel()


def _week(name: str, known: Evenings, prior: Prior, delay: Floats, back: int) -> tuple[Floats, ...]:
    """The fields of a Week, for one source."""
    days = np.asfortranarray(
        known.rows[:, -7 * back - 7 : -7 * back or None]
    )  # sums by row are quicker
    given = np.isfinite(days)
    share = given.mean(axis=1)
    if name in FLOWS:
        total = np.nansum(days, axis=1)
        value, exposure = (
            np.where((share > 0) & (total >= 0), total, np.nan),
            np.maximum(share, 1 / 7),
        )
    else:
        value, exposure = known_mean(np.where(days > 0, days, np.nan)), np.ones(len(days))
    variance = _SCATTER.get(name, _OTHER_SCATTER) ** 2 + _WEEKDAY_SWING**2 * (1 - share) / (
        7 * exposure
    )
    variance = variance + known.sd**2 / 4.0 ** np.maximum(back - known.lag // 7, 0)
    partial = (share > 0) & (share < 1)
    kernel = np.tile(delay @ _WHOLE / 7, (len(days), 1))
    sloped = given[partial] @ (delay @ _SLOPED)
    kernel[partial] = sloped / sloped.sum(axis=1, keepdims=True)
    # A ratio is that of the infections behind the week's events.
    then = np.maximum(
        np.arange(len(days)) - 7 * back - round(float(delay @ np.arange(len(delay)))), 0
    )
    return (
        value,
        exposure,
        variance,
        kernel,
        prior.log_ratio[then],
        prior.lasting_sd[then],
        prior.drift_sd[then],
    )
