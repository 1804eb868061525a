"""The counts whose growth gives the reproduction number."""

from dataclasses import dataclass

import numpy as np

from epigauge._arrays import Floats, Ints, known_mean, ratio, trailing, window_sum
from epigauge._data.catalogue import CATALOGUE, SIGNALS
from epigauge._data.cleaning import clean
from epigauge._data.dataset import Dataset
from epigauge._data.series import Series
from epigauge._indicators.ascertainment.hospitalisation import hospitalisation_risk
from epigauge._messages import CannotTellError, Note
from epigauge._nowcast.evenings import Evenings, evenings, moved

_AGE_MIX_DAYS = 21  # long, so that a change in who is tested moves the risk only slowly


_STALEST = 14  # days by which late reports may put an estimate behind its evening
_NOMINAL = (
    50.0  # a day: a rate is scaled to counts of this size, so its own scatter sets the interval
)


@dataclass(frozen=True)
class Incidence:
    name: str
    series: Series
    rows: Floats  # each evening's trailing days
    imported: Floats  # of those
    known: Evenings
    notes: list[Note]


def followed(dataset: Dataset, region: str) -> str:
    """The series whose growth is taken: cases, unless there are none and none were asked for."""
    settings = dataset.settings.rt
    if "on" in settings.model_fields_set:
        return "cases" if settings.on == "cases" else "admissions"
    return next(
        (name for name in ("cases", "admissions", *SIGNALS) if dataset.has(name, region)), "cases"
    )


def incidence(dataset: Dataset, region: str, length: int) -> Incidence:
    name = followed(dataset, region)
    if name == "admissions":
        return _infections(dataset, region, length)
    series, known = dataset.series(name, region), evenings(dataset, name, region)
    rows, notes = _rows(dataset, series, length, known), []
    imported = np.zeros(rows.shape)
    if name != "cases":
        rows = _NOMINAL * ratio(rows, known_mean(rows[:, -28:])[:, None])
        notes = [Note(f"There are no counts, so Rt follows {CATALOGUE[name].label}.")]
    elif dataset.has("imported", region):
        imported = _rows(dataset, dataset.series("imported", region), length)
        imported = np.nan_to_num(moved(imported, _behind(dataset, known)))
    return Incidence(name, series, rows, imported, known, notes)


def _behind(dataset: Dataset, known: Evenings) -> Ints:
    """Late reports move the window back. Days that are just missing do not."""
    late = (known.set_aside > 0) | (known.basis == "revisions")
    return np.where(
        late & (known.lag <= _STALEST) & (dataset.settings.rt.method != "cori"), known.lag, 0
    )


def _rows(dataset: Dataset, series: Series, length: int, known: Evenings | None = None) -> Floats:
    """EpiEstim takes counts as reported, and no negative ones."""
    if dataset.settings.rt.method == "cori":
        return trailing(np.where(series.raw >= 0, series.raw, np.nan), length)
    if known is None:
        return series.trailing(length)
    rows = moved(known.rows, _behind(dataset, known))[:, -length:]
    return np.hstack([np.full((len(rows), length - rows.shape[1]), np.nan), rows])


def _infections(dataset: Dataset, region: str, length: int) -> Incidence:
    """Cases over the share detected is admissions over P(H): the cases cancel, and so does testing.

    The rows stay on the scale of admissions, as it is their counting noise that sets the interval.
    """
    admissions = _admissions(dataset, region)
    risk = (
        hospitalisation_risk(dataset, region).over_window(_AGE_MIX_DAYS)
        if dataset.has("cases", region)
        else np.ones(len(dataset.dates))
    )
    by_list = not dataset.spans("report_to_admission", region).is_empty()
    known = evenings(dataset, "cases" if by_list else "admissions", region)
    risk = np.where(risk > 0, risk, np.nan)
    rows = _rows(dataset, admissions, length, None if by_list else known) * np.nan_to_num(
        risk[:, None] / trailing(risk, length), nan=1
    )
    imported = np.zeros(rows.shape)
    if dataset.has("imported", region) and dataset.has("cases", region):
        both = (dataset.series(name, region).raw for name in ("imported", "cases"))
        share = np.nan_to_num(ratio(*(window_sum(raw, 7) for raw in both))).clip(0, 1)
        imported = np.nan_to_num(rows * trailing(share, length))
    text = "Rt on infections follows hospital admissions, so it is a few days behind Rt on cases."
    return Incidence("admissions", admissions, rows, imported, known, [Note(text)])


def _admissions(dataset: Dataset, region: str) -> Series:
    """A line list's are dated by the day on which they became known: the latest are never short."""
    spans = dataset.spans("report_to_admission", region)
    if not spans.is_empty():
        days = len(dataset.dates)
        known = np.bincount(dataset.positions(spans["as_of"]), spans["count"].to_numpy(), days)
        raw = np.where(dataset.series("admissions", region).reported, known, np.nan)
        covers = np.isfinite(raw).astype(np.int64)
        return clean("admissions", raw, covers, dataset.start, dataset.settings.cleaning)
    if not dataset.has("admissions", region):
        raise CannotTellError(
            "Rt on infections needs hospital admissions. Add a column `admissions` (in a line "
            "list, `admission_date`), or use --on cases."
        )
    return dataset.series("admissions", region)
