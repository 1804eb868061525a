"""Run the filter for every evening at once, or smooth it with hindsight.

Each evening counts its weeks back from itself, so there are seven chains, one for each weekday.
"""

from collections.abc import Sequence

import numpy as np

from epigauge._arrays import Bools
from epigauge._indicators.ascertainment.joint.state_space import Model, State, Week, predict, update

REVISED_WEEKS = 3  # each evening filters these again, as it knew them; earlier weeks are settled


def each_evening(model: Model, regions: Sequence[Sequence[Week]]) -> list[State]:
    """For each region, in row t: the state given what evening t knew.

    Args:
        regions: for each, row t of entry k is the week that ended k weeks before evening t, as
            known then. Their chains are stepped together, which spares Python's overhead.
    """
    count, days = len(regions), len(regions[0][0].value)
    by_day = np.arange(count * days).reshape(count, days).T.ravel()
    settled = Week.joined([weeks[REVISED_WEEKS] for weeks in regions])[by_day]
    together, states = State.joined(_chains(model, settled, 7 * count)[1]), []
    for at, weeks in enumerate(regions):
        chain, revised = together[at::count], np.flatnonzero(_revised(weeks))
        state = chain[revised]
        for week in weeks[REVISED_WEEKS - 1 :: -1]:
            state = update(model, predict(model, state), week[revised])[1]
        # The other evenings' weeks stood until they settled, so the chain has filtered them.
        states.append(chain[np.minimum(np.arange(days) + 7 * REVISED_WEEKS, days - 1)])
        states[-1].put(revised, state)
    return states


def _revised(weeks: Sequence[Week]) -> Bools:
    """The evenings with a week that changed before it settled, or that has not settled yet."""
    settled = weeks[REVISED_WEEKS]
    revised = np.arange(len(settled.value))[::-1] < 7 * REVISED_WEEKS
    for back, week in enumerate(weeks[:REVISED_WEEKS]):
        wait = 7 * (REVISED_WEEKS - back)
        revised[:-wait] |= week[:-wait].differs(settled[wait:])
    return revised


def with_hindsight(model: Model, week: Week) -> State:
    """Row t: the state given all the data, by the Rauch-Tung-Striebel smoother."""
    before, after = map(State.joined, _chains(model, week))
    days = len(after.mean)
    ahead = before.covariance[7:] + 1e-9 * np.eye(model.size)
    gains = np.linalg.solve(ahead, model.move @ after.covariance[:-7]).transpose(0, 2, 1)
    gains *= np.asarray(after.seen[:-7].any(axis=1))[:, None, None]
    mean, covariance, seen = after.mean.copy(), after.covariance.copy(), after.seen.copy()
    for end in range(days - 7, 0, -7):
        now, then = slice(max(end - 7, 0), end), slice(max(end - 7, 0) + 7, end + 7)
        gain = gains[now]
        mean[now] += (gain @ (mean[then] - before.mean[then])[..., None])[..., 0]
        change = covariance[then] - before.covariance[then]
        covariance[now] += gain @ change @ gain.transpose(0, 2, 1)
        seen[now] |= seen[then] & seen[now].any(axis=1, keepdims=True)
    return State(mean, covariance, seen, after.residual)


def _chains(model: Model, week: Week, width: int = 7) -> tuple[list[State], list[State]]:
    """Row t follows from row t - `width`. The states before and after each row's week."""
    state, steps = model.initial(width), []
    for first in range(0, len(week.value), width):
        rows = week[first : first + width]
        if len(rows.value) < width:
            state = state[: len(rows.value)]
        steps.append(update(model, predict(model, state), rows))
        state = steps[-1][1]
    before, after = zip(*steps, strict=True)
    return list(before), list(after)
