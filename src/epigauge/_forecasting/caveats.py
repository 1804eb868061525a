"""What the reader of one region's forecast should know about the data behind it."""

from collections.abc import Iterator

import numpy as np

from epigauge._forecasting.observed import from_stays, observe
from epigauge._forecasting.question import Question
from epigauge._messages import Note
from epigauge._nowcast.evenings import latest
from epigauge._nowcast.notes import about_the_end
from epigauge._settings.forecast import FURTHEST

_OLD = 13  # days; a weekly source may be this late in the ordinary way
_SHORT = 56


def caveats(question: Question, region: str) -> Iterator[Note]:
    if from_stays(question.dataset, question.target, region):
        text = "Beds follow from admissions and your length of stay. No count of beds checks them."
        yield Note(text, region=region)
        return
    observed, target = observe(question, region), question.target
    asked = question.dataset.settings.forecast
    if observed.weekly and not asked.period and (asked.horizon or 0) > FURTHEST["week"]:
        text = f"The horizon is taken as days, since {FURTHEST['week']} weeks is the furthest."
        yield Note(text, "warning", region)
    known = observed.values[~np.isnan(observed.values)]
    if len(question.dataset.dates) - 1 - observed.last > _OLD:
        text = (
            f"The last usable report of {target} is from {question.dataset.day(observed.last)}, "
            "so the forecast reaches further than its horizons say."
        )
        yield Note(text, "warning", region)
    if not known[-28:].any():
        text = (
            f"The latest weeks have no {target}. The forecast cannot foresee a new outbreak, and "
            "means nothing if reporting has stopped."
        )
        yield Note(text, "warning", region)
    elif len(known) < _SHORT:
        text = f"With under eight weeks of {target}, the intervals rest mostly on assumptions."
        yield Note(text, "warning", region)
    if observed.surge:
        text = (
            f"The last report of {target} is far from those before it. Until the next one bears "
            "it out, the forecast mostly follows the earlier ones, with wider intervals."
        )
        yield Note(text, "warning", region)
    if abs(np.log(observed.completed)) > 0.05:
        way = "raised for reports still to arrive" if observed.completed > 1 else "lowered"
        yield Note(f"The latest {target} were {way}, as past revisions suggest.", region=region)
    if target == "infections":
        text = "Infections are those of `ascertain`, and are taken to grow as the reports do."
        yield Note(text, region=region)
    elif (known_now := latest(question.dataset, target, region)).set_aside[-1]:
        for note in filter(None, [about_the_end(question.dataset, target, known_now)]):
            yield Note(note.text, note.level, region)
