"""Whether a count has clearly risen or fallen in a week."""

import math
from typing import Literal

STEADY = 0.1  # a smaller change in a week is within what a public holiday does

Direction = Literal["rising", "falling", "steady", "unclear"]


def direction(now: float | None, before: float | None, nowcast_sd: float = 0) -> Direction:
    """Rising or falling takes a tenth, and more than two standard errors."""
    if now is None or before is None:
        return "unclear"
    noise = 2 * math.sqrt(abs(now + before) + (nowcast_sd * now) ** 2)
    if abs(now - before) > noise and abs(now - before) >= STEADY * before:
        return "rising" if now > before else "falling"
    # With few counts, no clear change is no evidence of no change.
    return "steady" if abs(now - before) < STEADY * before and noise < before / 3 else "unclear"
