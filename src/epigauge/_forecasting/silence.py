"""Weeks of zeros, which may be the end of an outbreak or only of its reporting."""

import numpy as np

from epigauge._arrays import Floats
from epigauge._forecasting.observed import Observed

_PATIENCE = 14  # days of false zeros before a source may have stopped for good
_WEEKS = 26
_AROUND = 9  # weeks, whose mean says whether an empty one among them was chance
_NOT_BY_CHANCE = 2  # a week
_SIZE = 3  # of the negative binomial that says how often a week is empty by chance
_HALF_LIFE = 8  # weeks
_RESUMES, _FADES = 0.4, 6  # the chance of a report after empty weeks, halved after so many


def may_be_silent(observed: Observed) -> bool:
    return _weekly_totals(observed).min(initial=1) < 0.5 or observed.silent_days > _PATIENCE


def with_silences(
    observed: Observed, weeks: Floats, day: int, random: np.random.Generator
) -> Floats:
    """Draws of the count in the week around `day`, if the source may fall silent or speak again."""
    past = _weekly_totals(observed)
    chance = random.permutation(np.arange(len(weeks)) + 0.5) / len(weeks)
    empty = int(np.logical_and.accumulate(past[::-1] < 0.5).sum())
    if 2 <= empty < len(past):
        # After a gentle decline these are one or two cases; after a sudden stop, many.
        before = past[-empty - 4 : -empty].mean()
        resumed = np.maximum(weeks, before * random.exponential(1.5, len(weeks)))
        weeks = np.where(chance > 1 - _RESUMES / (1 + empty / _FADES), resumed, weeks)
    return np.where(chance < max(_still_silent(observed, day), _skips(past)), 0, weeks)


def _weekly_totals(observed: Observed) -> Floats:
    values = observed.values[~np.isnan(observed.values)]
    weeks = min(len(values) // 7, _WEEKS)
    return np.asarray(values[len(values) - 7 * weeks :].reshape(weeks, 7).sum(axis=1))


def _skips(past: Floats) -> float:
    """The share of recent weeks that were empty though those around them were not."""
    around = np.convolve(past, np.full(_AROUND, 1 / _AROUND))[_AROUND // 2 :][: len(past)]
    begun = np.cumsum(past) > 0
    weight = 0.5 ** (np.arange(len(past))[::-1] / _HALF_LIFE) * begun * (around >= _NOT_BY_CHANCE)
    by_chance = (1 + around / _SIZE) ** -_SIZE
    return max(float(weight @ ((past < 0.5) - by_chance) / (weight.sum() + 1)), 0)


def _still_silent(observed: Observed, day: int) -> float:
    """The chance that a source which has fallen silent is so on `day`: the longer, the likelier."""
    overdue = max(observed.silent_days - _PATIENCE, 0)
    return overdue / (overdue + max(day - observed.last - observed.silent_days, 1))
