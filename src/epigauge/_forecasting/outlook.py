"""The forecast of a series' underlying level, before any habits of reporting."""

from dataclasses import dataclass, replace

import numpy as np

from epigauge._arrays import Floats, Ints
from epigauge._forecasting.features.history import OFFSET, WEEKS
from epigauge._forecasting.question import SCORES

# Between the weeks that were learnt, errors grow as these powers of the days ahead.
_COUNT_POWER, _BED_POWER = 0.4, 0.6


@dataclass(frozen=True)
class Outlook:
    """The log of OFFSET plus a seven-day count, or the beds, whole weeks after the last report."""

    beds: bool
    now: float
    centre: Floats  # [week]
    errors: Floats  # [week, quantile]
    doubt: Floats | float = 0.0  # about the present level, so it is there from the first day

    def at(self, days: Floats | Ints) -> Floats:
        """[day, quantile]: of the count itself, so many `days` after the last report."""
        weeks = np.maximum(days, 0.5) / 7
        # Beds move on from today's; a count's latest week is noisy, so its line is drawn back.
        start = self.now if self.beds else 2 * self.centre[0] - self.centre[1]
        centre = np.interp(weeks, [0, *WEEKS], [start, *self.centre])
        within = weeks.clip(WEEKS[0], WEEKS[-1])
        errors = np.maximum(1 - np.abs(WEEKS - within[:, None]), 0) @ self.errors
        errors *= (weeks / within)[:, None] ** (_BED_POWER if self.beds else _COUNT_POWER)
        doubt = np.interp(within, WEEKS, np.broadcast_to(self.doubt, WEEKS.shape))
        errors = np.sign(SCORES) * np.hypot(errors, doubt[:, None] * SCORES)
        return np.asarray(np.maximum(np.exp(centre[:, None] + errors) - OFFSET, 0))

    def widened(self, doubt: Floats | float) -> "Outlook":
        """With a further, independent error in the log, whose SD may differ by week."""
        return replace(self, doubt=np.hypot(self.doubt, doubt))
