"""The Kalman update of a level and its growth, which the daily and the weekly members share."""

import numpy as np

from epigauge._arrays import Bools, Floats

# The level and the growth; then the variance of the level, their covariance, and that of the
# growth.
Belief = tuple[Floats, Floats, Floats, Floats, Floats]


def updated(belief: Belief, logs: Floats, known: Bools, noise: Floats, outlier: float) -> Belief:
    """After `logs`, of the variance `noise`. An innovation counts as at most `outlier` SDs."""
    level, growth, of_level, of_both, of_growth = belief
    innovation = np.where(known, logs - level, 0)
    gain = known / np.maximum(of_level + noise, (innovation / outlier) ** 2)
    return (
        level + gain * of_level * innovation,
        growth + gain * of_both * innovation,
        of_level * (1 - gain * of_level),
        of_both * (1 - gain * of_level),
        of_growth - gain * of_both**2,
    )
