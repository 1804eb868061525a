"""The state-space model of weekly log infections, and one step of its extended Kalman filter.

Every array has a leading axis of evenings, so that one call steps many filters at once.

The state holds log infections of next week, this week and the five before (dated by when a test
would have been reported), and for each source a lasting and a
drifting departure of its log ratio from the prior, both in prior SDs.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from epigauge._arrays import Bools, Floats

WEEKS = 7
NEXT, NOW, OLDEST = 0, 1, WEEKS - 1

_DAMPING = 0.85  # of the weekly growth rate
_GROWTH_SD = 0.13  # of its change in a week
_FIRST_LEVEL_SD, _FIRST_GROWTH_SD = 30.0, 0.5
_NONE = -40.0  # the log of no infections
_UNSEEN = 1e12  # the variance of a week that was not observed

# Heavy tails, as the chance in a week of each kind of surprise and its SD.
_TURN, _JUMP, _OUTLIER = (0.04, 0.45), (0.02, 0.4), (0.02, 0.7)


@dataclass(frozen=True)
class Batch:
    """Arrays that share their first axis."""

    def __getitem__(self, rows: slice | np.ndarray) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    def put(self, rows: np.ndarray, other: Self) -> None:
        for name, values in vars(other).items():
            getattr(self, name)[rows] = values

    def differs(self, other: Self) -> Bools:
        """By row. NaN is the same as NaN."""
        unlike = (
            (one != two) & ~(np.isnan(one) & np.isnan(two))
            for one, two in zip(vars(self).values(), vars(other).values(), strict=True)
        )
        return np.asarray(np.any([one.any(axis=tuple(range(1, one.ndim))) for one in unlike], 0))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


@dataclass(frozen=True)
class Week(Batch):
    """One week's observations, with a column for each source."""

    value: Floats  # the sum of its known days, or the mean of a share; NaN if there is none
    exposure: Floats  # the part of the week that a sum covers; 1 for a mean
    variance: Floats  # of the log, beyond counting noise
    kernel: Floats  # how much of it each of the WEEKS weeks of infections explains (last axis)
    log_ratio: Floats  # the prior's
    lasting_sd: Floats
    drift_sd: Floats


@dataclass(frozen=True)
class State(Batch):
    mean: Floats
    covariance: Floats
    seen: Bools  # the sources observed so far
    residual: Floats  # each source's last innovation in SDs; NaN if it was not observed


@dataclass(frozen=True)
class Model:
    """What does not change from week to week. Arrays have an entry a source."""

    is_count: Bools
    lasting: Floats  # [source, state]: loadings of its log ratio on the lasting departures
    drifting: Floats  # and on the drifting ones
    persistence: Floats  # of a drifting departure, over a week

    @property
    def size(self) -> int:
        return WEEKS + 2 * len(self.is_count)

    def loadings(self, week: Week) -> Floats:
        """[evening, source, state]: how each log ratio departs from its prior."""
        lasting, drift = week.lasting_sd[..., None], week.drift_sd[..., None]
        weeks = np.zeros((*week.drift_sd.shape, WEEKS))
        return np.concatenate([weeks, lasting * self.lasting, drift * self.drifting], axis=-1)

    @cached_property
    def move(self) -> Floats:
        move = np.diag(np.concatenate([np.ones(self.size - len(self.is_count)), self.persistence]))
        move[:WEEKS, :WEEKS] = np.eye(WEEKS, k=-1)
        move[NEXT, [NEXT, NOW]] = 1 + _DAMPING, -_DAMPING
        return move

    @cached_property
    def noise(self) -> Floats:
        variances = np.concatenate(
            [np.zeros(self.size - len(self.is_count)), 1 - self.persistence**2]
        )
        variances[NEXT] = _GROWTH_SD**2
        return np.diag(variances)

    def initial(self, count: int) -> State:
        ramp = np.arange(1.0, 1 - WEEKS, -1)
        covariance = np.eye(self.size)
        covariance[:WEEKS, :WEEKS] *= _GROWTH_SD**2
        covariance[:WEEKS, :WEEKS] += _FIRST_LEVEL_SD**2 + _FIRST_GROWTH_SD**2 * np.outer(
            ramp, ramp
        )
        sources = (count, len(self.is_count))
        return State(
            np.zeros((count, self.size)),
            np.tile(covariance, (count, 1, 1)),
            np.zeros(sources, dtype=bool),
            np.full(sources, np.nan),
        )


def predict(model: Model, state: State) -> State:
    """The state a week later."""
    # As two large products, which are far quicker than many small ones. It is symmetric.
    shape, flat = state.covariance.shape, (-1, model.size)
    half = (state.covariance.reshape(flat) @ model.move.T).reshape(shape).transpose(0, 2, 1)
    covariance = (half.reshape(flat) @ model.move.T).reshape(shape) + model.noise
    return State(state.mean @ model.move.T, covariance, state.seen, state.residual)


def update(model: Model, state: State, week: Week) -> tuple[State, State]:
    """The state before the week's observations, widened for any surprise in them, and after."""
    observed = np.isfinite(week.value)
    loadings = model.loadings(week)
    if not state.seen.any(axis=1).all():
        state = _begun(model, state, week, loadings)
    expected, design = _expected(state.mean, week, loadings)
    across = np.ascontiguousarray((design @ state.covariance).transpose(0, 2, 1))
    spread = design @ across
    sources = np.arange(len(model.is_count))
    innovation, variance = _linearised(model, week, expected, spread[:, sources, sources])
    spread[:, sources, sources] += variance

    shocks = _shocks(model, week, observed & state.seen)
    effects = np.concatenate([design @ shocks, _OUTLIER[1] * _identity(spread)], axis=2)
    chance = _surprises(spread, effects, innovation)
    weighted = effects * chance[:, None]
    spread += weighted @ effects.transpose(0, 2, 1)
    in_state = shocks.shape[2]
    across += shocks @ weighted[..., :in_state].transpose(0, 2, 1)
    widened = state.covariance + (shocks * chance[:, None, :in_state]) @ shocks.transpose(0, 2, 1)

    gain = np.linalg.solve(spread, across.transpose(0, 2, 1))
    mean = state.mean + (innovation[:, None] @ gain)[:, 0]
    covariance = widened - across @ gain
    covariance = (covariance + covariance.transpose(0, 2, 1)) / 2
    residual = np.where(observed, innovation / np.sqrt(spread[:, sources, sources]), np.nan)
    return (
        State(state.mean, widened, state.seen, state.residual),
        State(mean, covariance, state.seen | observed, residual),
    )


def _begun(model: Model, state: State, week: Week, loadings: Floats) -> State:
    """Start each filter at its first observation."""
    observed, waiting = np.isfinite(week.value), ~np.asarray(state.seen.any(axis=1))
    initial = model.initial(1)
    mean = np.where(waiting[:, None], initial.mean, state.mean)
    covariance = np.where(waiting[:, None, None], initial.covariance, state.covariance)
    logs = np.log(np.nan_to_num(week.value) + np.where(model.is_count, 0.5, 1e-300))
    gaps = np.where(observed, logs - _expected(mean, week, loadings)[0], 0)
    mean[:, :WEEKS] += (gaps[np.arange(len(mean)), observed.argmax(axis=1)] * waiting)[:, None]
    return State(mean, covariance, state.seen, state.residual)


def _expected(mean: Floats, week: Week, loadings: Floats) -> tuple[Floats, Floats]:
    """The log of each source's expected value, and its gradient in the state."""
    top = mean[:, :WEEKS].max(axis=1)
    parts = week.kernel * np.exp(np.maximum(mean[:, :WEEKS] - top[:, None], _NONE))[:, None]
    total = parts.sum(axis=2)
    design = loadings.copy()
    design[..., :WEEKS] = parts / total[..., None]
    departure = (loadings @ mean[..., None])[..., 0]
    return top[:, None] + np.log(total * week.exposure) + week.log_ratio + departure, design


def _linearised(model: Model, week: Week, expected: Floats, prior: Floats) -> tuple[Floats, Floats]:
    """Each log observation's innovation and variance.

    A count may be 0, so its Poisson likelihood is expanded around the posterior mode.
    """
    observed = np.isfinite(week.value)
    value = np.where(observed, week.value, 1.0)
    # A trickle keeps the curve within reach through a summer of zeros.
    silent = ~(week.value > 0).any(axis=1, keepdims=True)
    count = np.where(silent, 0.05, value)
    mode, precision = np.log(count + 0.5), 1 / (prior + week.variance + _OUTLIER[1] ** 2 / 4)
    for _ in range(3):
        mu = np.exp(mode)
        mode += np.clip((count - mu - precision * (mode - expected)) / (mu + precision), -2, 2)
    mu = np.exp(mode)
    working = np.where(model.is_count, mode + count / mu - 1, np.log(np.maximum(value, 1e-300)))
    variance = week.variance + model.is_count / mu
    return np.where(observed, working - expected, 0), np.where(observed, variance, _UNSEEN)


def _shocks(model: Model, week: Week, watched: Bools) -> Floats:
    """[evening, state, shock]: a turn now or two weeks ago, and a jump in each ratio."""
    count = len(model.is_count)
    shocks = np.zeros((len(watched), model.size, 2 + count))
    for column, weeks in enumerate((2, 4)):
        shocks[:, :weeks, column] = _TURN[1] * np.cumsum(_DAMPING ** np.arange(weeks))[::-1]
    size = week.drift_sd * np.diag(model.drifting)
    sources = np.arange(count)
    jump = _JUMP[1] * watched * (size > 0) / np.maximum(size, 1e-9)
    shocks[:, model.size - count + sources, 2 + sources] = jump
    return shocks


def _surprises(spread: Floats, effects: Floats, innovation: Floats) -> Floats:
    """The posterior chance of each kind of surprise, of which a week has at most one."""
    count = spread.shape[1]
    prior = np.repeat([_TURN[0], _TURN[0] / 4, _JUMP[0], _OUTLIER[0]], [1, 1, count, count])
    solved = np.linalg.solve(spread, effects)
    size = 1 + (solved * effects).sum(axis=1)
    pull = (innovation[:, None] @ solved)[:, 0]
    log_odds = np.log(prior) + (pull**2 / size - np.log(size)) / 2
    top = np.maximum(log_odds.max(axis=1, keepdims=True), 0)
    odds = np.exp(log_odds - top)
    # A source that is not observed shows no surprise, and must not dilute those of the others.
    odds *= size > 1 + 1e-6
    return np.asarray(odds / (odds.sum(axis=1, keepdims=True) + np.exp(-top)))


def _identity(like: Floats) -> Floats:
    return np.broadcast_to(np.eye(like.shape[1]), like.shape)
