"""What a reader must know of a series' last days."""

from epigauge._data.catalogue import CATALOGUE
from epigauge._data.dataset import Dataset
from epigauge._messages import Note
from epigauge._nowcast.evenings import Evenings

KEEP_EXPORTS = (
    "Keep each export in a folder, with its date in its name, and give that folder: late reports "
    "can then be corrected for. Or state the delay, as in --set nowcast.delay.{}=[3,2]."
)
_NOTICEABLE = 0.02


def about_the_end(dataset: Dataset, name: str, known: Evenings) -> Note | None:
    label = CATALOGUE[name].label
    if (days := int(known.set_aside[-1])) > 0:
        why = {
            "flag": "as the publisher marks them",
            "stated delay": "by the stated delay",
        }.get(known.basis, "or a holiday has held them up")
        last = f"The last {days} days of {label} are" if days > 1 else f"The last day of {label} is"
        remedy = "" if known.basis == "stated delay" else f" {KEEP_EXPORTS.format(name)}"
        usable = dataset.day(len(dataset.dates) - 1 - known.lag[-1])
        return Note(
            f"{last} incomplete, {why}. Only the days to {usable} were used.{remedy}", "warning"
        )
    if known.basis in ("revisions", "stated delay") and known.sd[-1] > _NOTICEABLE:
        return Note(
            f"The latest {label} were corrected for late reports, by the "
            f"{'past ' * (known.basis == 'revisions')}{known.basis}."
        )
    return None
