"""The reporting delay as each evening could know it, from reverse-time hazards.

Of a count that is d periods old, the share that came in its last period does not depend on how
much is still to come, so right truncation does not bias it (Lagakos, Barraj and De Gruttola 1988).
"""

import numpy as np

from epigauge._arrays import Floats, discounted, discounted_by_weekday
from epigauge._nowcast.triangle import FEW, Triangle

# A report's weight halves in so many days, and in more for each day of its delay.
_HALF_LIFE, _LONGER = 5.0, 0.35
_WEEKLY_HALF_LIFE = 56.0
_WEEKDAY_HALF_LIFE = 18.0
_OLD, _RESTATED = 4, 0.1  # weeks, and the change in them
_ENOUGH = 100  # a count at which a week has half its weight
_LENT = 1.0  # weeks that the wider estimate is worth
_REACH, _LEAST = 1.0, 0.02
_BORROWED = 5.0  # late reports that the wider estimate is worth


def hazards(triangle: Triangle, wider: Floats | None, step: int) -> Floats:
    """[evening, age]: the share of a count that comes at that age. `wider` is of all regions."""
    ages = triangle.known.shape[1]
    half_life = (_HALF_LIFE if step == 1 else _WEEKLY_HALF_LIFE) / step + _LONGER * np.arange(ages)
    if step > 1:
        return _weekly(triangle, wider, 0.5 ** (1 / half_life))
    found = np.zeros(triangle.known.shape)
    own = np.s_[:, : _reach(triangle.reported, found if wider is None else wider)]
    reported, at_risk = (
        discounted(values[own], half_life[own[1]])
        for values in (triangle.reported, triangle.at_risk)
    )
    found[own] = _shrunk(reported, at_risk, None if wider is None else wider[own])
    return found


def completeness(triangle: Triangle, wider: Floats | None, step: int) -> Floats:
    """[evening, age]: the share of the final count that is expected to be known."""
    hazard = hazards(triangle, wider, step)
    if step > 1:
        return _product(hazard)
    share, ages = np.ones(hazard.shape), _reach(triangle.reported, hazard)
    hazard = hazard[:, :ages]
    effect = _by_weekday(triangle.reported[:, :ages], triangle.at_risk[:, :ages], hazard)
    effect = np.concatenate([np.ones((6, ages)), effect])
    evenings, age = 6 + np.arange(len(hazard))[:, None], np.arange(ages)
    for first in range(min(7, ages)):
        # A date of age a will be d days old on the weekday that was last met (a - d) % 7 days ago.
        future = np.where(hazard > 0, effect[evenings - (first - age) % 7, age], 1) * hazard
        share[:, first:ages:7] = _product(future)[:, first::7]
    return share


def _reach(*by_age: Floats) -> int:
    """The ages up to the last at which anything came. Most logs leave the others empty."""
    return int(np.flatnonzero(np.any([v.any(axis=0) for v in by_age], axis=0)).max(initial=0)) + 1


def _weekly(triangle: Triangle, pooled: Floats | None, decay: Floats) -> Floats:
    """Weekly figures are revised in lumps, so a week may move the hazard only so far (Huber)."""
    wider = np.zeros(triangle.known.shape) if pooled is None else pooled
    at_risk = triangle.at_risk
    seen = triangle.reported / np.maximum(at_risk, 1e-9)
    # When old weeks move too, the series was restated, which tells nothing of the delay.
    old = np.where(at_risk[:, _OLD:] >= FEW, seen[:, _OLD:], np.nan)
    moved, weeks = (np.abs(old) > _RESTATED).sum(axis=1), np.isfinite(old).sum(axis=1)
    weight = at_risk / (at_risk + _ENOUGH) * ((moved < 3) | (2 * moved < weeks))[:, None]
    found = np.zeros(seen.shape)
    total, weights = np.zeros((2, seen.shape[1]))
    lent = 1e-9 if pooled is None else _LENT
    for week in np.arange(len(seen)):
        now = (total + lent * wider[week]) / (weights + lent)
        reach = (
            _REACH * np.abs(now)
            + _LEAST
            + 1 / (at_risk[week] + 1)
            + 2 * np.sqrt(np.abs(now) / (at_risk[week] + 1))
        )
        if pooled is None:
            reach += weights < 1
        total = decay * total + weight[week] * seen[week].clip(now - reach, now + reach)
        weights = decay * weights + weight[week]
        found[week] = (total + lent * wider[week]) / (weights + lent)
    return found


def _product(hazard: Floats) -> Floats:
    """Of 1 - hazard, over the ages after each."""
    share = np.ones(hazard.shape)
    share[:, -2::-1] = np.cumprod(1 - np.clip(hazard[:, :0:-1], -0.5, 1 - 1e-6), axis=1)
    return share


def _shrunk(reported: Floats, at_risk: Floats, prior: Floats | None) -> Floats:
    if prior is None:
        return reported / np.maximum(at_risk, 1e-9)
    weight = _BORROWED / np.maximum(np.abs(prior), 1e-3)
    return (reported + weight * prior) / (at_risk + weight)


def _by_weekday(reported: Floats, at_risk: Floats, hazard: Floats) -> Floats:
    """[evening, age]: the factor on the hazard on that evening's weekday."""
    observed = discounted_by_weekday(reported, _WEEKDAY_HALF_LIFE)
    expected = discounted_by_weekday(at_risk * hazard, _WEEKDAY_HALF_LIFE)
    # A weekday's effect on all longer delays together, and then on each delay by itself.
    seen, due = (np.maximum(v[:, 3:].sum(axis=1, keepdims=True), 0) for v in (observed, expected))
    shared = (seen + _BORROWED) / (due + _BORROWED)
    weight = _BORROWED * (1 + np.arange(hazard.shape[1]) / 7) ** 2 + 0.2 * np.abs(expected)
    return np.asarray(
        (np.maximum(observed, 0) + weight * shared) / (np.maximum(expected, 0) + weight)
    )
