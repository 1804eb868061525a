"""The spellings of one date. What a cell alone cannot settle is left to `dates`."""

import re
from datetime import date, timedelta
from functools import lru_cache

import polars as pl

from epigauge._data.cells.words import plain
from epigauge._data.schema import EPOCH

ORDERS = ("dmy", "mdy", "ymd")
# The date in each order that gives one. A spelling that needs no order has the key SURE.
Readings = dict[str, date]
SURE, WEEK = "sure", "week"
SERIAL = r"([2-7]\d{4})(?:[.,]\d+)?"  # a spreadsheet's number of a day

_TIME = (
    r"(?i)(?:t|[ ,_]+(?:at )?|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\b\.?)?"
    r"(?: ?[a-z]{1,5}\b)?(?: ?[+-]\d\d?:?(?:\d\d)?)?(?: ?\[.*\]| \(.*\)| [a-z]+/[a-z_]+)?"
)
# English, Czech, German, Spanish, Italian and French, by how their names begin.
_MONTHS = (
    "jan|led|ene|gen|i$",
    "feb|uno|fev|ii$",
    "mar(?!t)|bre|mrz|iii$",
    "apr|dub|abr|avr|iv$",
    "may|kve|mai|mag|v$",
    "jun|cerv(?:en|na)$|cvn|giu|juin|vi$",
    "jul|cervenc|cervenec|cvc|lug|juil|vii$",
    "aug|srp|ago|aou|viii$",
    "sep|zar|set|ix$",
    "oct|rij|okt|ott|x$",
    "nov|lis|xi$",
    "dec|pro|dez|dic|xii$",
)
_FILLERS = r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|del?)\b"
_WEEK_WORD = r"(?:w|wk|week|kw|t|tyden)"


def without_times(cells: pl.Series) -> pl.Series:
    """Timestamps cut to their day as written, so that a column has few distinct cells."""
    if cells.dtype != pl.String:
        return cells
    sample = cells.head(2000).drop_nulls().head(20).to_list()
    if any(":" in cell for cell in sample):
        if (cells.str.slice(13, 1) == ":").all() and (cells.str.slice(4, 1) == "-").all():
            return cells.str.strip_chars_start().str.head(10)
        return cells.str.replace(_TIME, "")
    if any(re.fullmatch(r"\d{5}[.,]\d+", cell) for cell in sample):
        return cells.str.replace(r"^(\d{5})[.,]\d+$", "$1")
    return cells


@lru_cache(maxsize=2**16)
def readings(cell: str, weeks: str | None = None) -> Readings:
    """Empty if the cell is no date. `weeks` is "iso" or "mmwr" if the header speaks of weeks."""
    text = re.sub(_TIME, "", plain(cell)).strip()
    try:
        if week := _week(text, weeks):
            return week
        if day := _without_order(text):
            return {SURE: day}
    except (ValueError, OverflowError):
        return {}
    numbers = re.fullmatch(r"(\d\d?) ?[-./ ] ?(\d\d?) ?[-./ ] ?(\d\d|\d{4})\.?", text)
    found = {}
    for order in ORDERS if numbers else ():
        parts = dict(zip(order, numbers.groups() if numbers else (), strict=True))
        if len(parts["y"]) > 1 and len(parts["d"]) < 3 and (day := _valid(**parts)):
            found[order] = day
    return found


def _valid(y: str, m: str, d: str) -> date | None:
    year = int(y) + (0 if len(y) > 2 else 2000 if int(y) < 69 else 1900)
    try:
        return date(year, int(m), int(d))
    except ValueError:
        return None


def _without_order(text: str) -> date | None:
    if iso := (
        re.fullmatch(
            r"(\d{4}) ?[-./ _年] ?(\d\d?) ?[-./ _月] ?(\d\d?)(?:[.z日]|[+-]\d\d:\d\d)?", text
        )
        or re.fullmatch(r"((?:19|20|99)\d\d)(\d\d)(\d\d)(?:\.0|t?\d{6}z?)?", text)
    ):
        return _valid(*iso.groups())
    if serial := re.fullmatch(SERIAL, text):
        return date(1899, 12, 30) + timedelta(days=int(serial[1]))
    # Seconds, or thousandths and so on of a second, since 1970, as JSON often has them.
    if epoch := re.fullmatch(r"(?:/date\()?(1\d{9}|[3-9]\d{8})(?:\d{3}){0,3}(?:\.\d+|\)/)?", text):
        return EPOCH + timedelta(seconds=int(epoch[1]))
    return _with_month_name(text)


def _with_month_name(text: str) -> date | None:
    text = re.sub(_FILLERS, " ", text)
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or len(numbers) != 2:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    months = [at for at, start in enumerate(_MONTHS, 1) if re.match(start, words[0])]
    return _valid(year, str(months[0]), day) if months and len(year) in (2, 4) else None


def _week(text: str, weeks: str | None) -> Readings:
    if span := re.fullmatch(r"(\d{4}-\d\d-\d\d) ?(?:/|-|to) ?(\d{4}-\d\d-\d\d)", text):
        first, last = map(date.fromisoformat, span.groups())
        return {WEEK: last} if (last - first).days == 6 else {}
    if day := re.fullmatch(r"(\d{4})-?w(\d\d)-?([1-7])", text):
        return {SURE: date.fromisocalendar(*map(int, day.groups()))}
    word = _WEEK_WORD + ("?" if weeks else "")
    match = re.fullmatch(
        rf"(?P<year>\d{{4}})[-/_ .]*{word}[- ]?(?P<week>\d\d?)", text
    ) or re.fullmatch(rf"{word} ?(?P<week>\d\d?)[-/_ ,.]+(?P<year>\d{{4}})", text)
    if not match or re.fullmatch(r"\d{5}", text):
        return {}
    year, week = int(match["year"]), int(match["week"])
    if weeks != "mmwr":
        return {WEEK: date.fromisocalendar(year, week, 7)}
    fourth = date(year, 1, 4)  # always in week 1, which ends on a Saturday
    last = fourth + timedelta(days=(5 - fourth.weekday()) % 7, weeks=week - 1)
    return {WEEK: last} if (last - timedelta(days=3)).year == year else {}
