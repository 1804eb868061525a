"""What looks wrong in the data: in full for `inspect`, and in a few notes for other commands."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import timedelta

from epigauge._data.artefacts.wording import LABELS
from epigauge._data.catalogue import ADDITIVE
from epigauge._data.cleaning import CLEANED
from epigauge._data.dataset import Dataset
from epigauge._data.schema import ALL, UNKNOWN_REGION, Finding
from epigauge._data.series import Series
from epigauge._messages import CannotTellError, Note, list_some
from epigauge._result import Result

_RECENT = timedelta(days=14)  # an artefact this young bears on the latest estimates
_MOST = 3
# Each of these is a part of the other, so it cannot be the greater.
_PARTS = {
    "icu": ("hospital", "`hospital` must count all beds, intensive care included."),
    "admissions_undetected": ("admissions", "Check that the columns are not swapped."),
    "imported": ("cases", "`cases` must include the imported ones."),
    "cases": ("tests", "Check that both cover the same kinds of test."),
}


def all_findings(dataset: Dataset) -> list[Finding]:
    read = sorted([*dataset.findings, *_unsummed(dataset)], key=lambda item: not item.serious)
    return [*read, *_contradictions(dataset, CLEANED), *_artefacts(dataset, CLEANED)]


def with_data_notes(
    run: Callable[[Dataset], Result], dataset: Dataset, series: Collection[str] = ()
) -> Result:
    """The result of `run`, with notes on the series that it asked the dataset for.

    Name the `series` if `run` may ask in another process, or reads raw reports.
    """
    watched = _Watched(**{item.name: getattr(dataset, item.name) for item in fields(dataset)})
    try:
        result = run(dataset if series else watched)
    except CannotTellError as reason:
        raise with_warnings(reason, data_notes(watched, series or watched.asked)) from None
    return replace(result, notes=[*data_notes(watched, series or watched.asked), *result.notes])


def with_warnings(reason: CannotTellError, notes: list[Note]) -> CannotTellError:
    """The cause may be a report that cleaning set aside, so the data's warnings go with it."""
    warnings = [note.text for note in notes if note.level == "warning"]
    return CannotTellError("\n".join([str(reason), *warnings]))


@dataclass(frozen=True, eq=False)
class _Watched(Dataset):
    asked: set[str] = field(default_factory=set)  # shared with every copy that `replace` makes

    def series(self, name: str, region: str = ALL) -> Series:
        self.asked.add(name)
        return super().series(name, region)


def data_notes(dataset: Dataset, series: Collection[str]) -> list[Note]:
    """What a user who never runs `inspect` must still hear, about the `series` in use."""
    used = {*series, "population"}
    read = [
        item
        for item in (*dataset.findings, *_contradictions(dataset, used))
        if item.series in (None, *used)
        and (item.region in (None, ALL, *dataset.regions) or ALL in dataset.regions)
    ]
    if ALL in dataset.regions:  # a series that `all` lacks is never asked for
        read[:0] = (item for item in _unsummed(dataset) if item.series in (None, *used))
    harmless = [Note(sentence(item)) for item in read if item.harmless]
    read = sorted((item for item in read if not item.harmless), key=lambda item: not item.serious)
    shown = max(_MOST, sum(item.serious for item in read))
    notes = [Note(sentence(item), "warning") for item in read[:shown]]
    if len(read) > shown:
        notes.append(Note(f"`epigauge inspect` lists {len(read) - shown} more.", "warning"))

    found = list(_artefacts(dataset, used))
    recent = [
        item
        for item in found
        if item.date and dataset.as_of - item.date < _RECENT and LABELS[item.kind].unsettling
    ]
    if len(recent) > _MOST:
        notes.append(Note(f"The last two weeks have {_in_brief(recent)}", "warning"))
    else:
        notes += [Note(sentence(item), "warning") for item in recent]
    if rest := [item for item in found if item not in recent]:
        notes.append(Note(f"The data have {_in_brief(rest)}"))
    return notes + harmless


def sentence(finding: Finding) -> str:
    """The finding's text, led by whatever place it does not name itself."""
    region = finding.region if finding.region != ALL else None
    places = [name for name in (finding.file, finding.series) if name and name not in finding.text]
    lead = ", ".join([region, *places] if region else places)
    return f"{lead}: {finding.text}" if lead else finding.text


def _in_brief(findings: list[Finding]) -> str:
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for item in findings:
        names[LABELS[item.kind].words][item.series or ""] = None
    listed = "; ".join(f"{words} ({', '.join(series)})" for words, series in names.items())
    regions = sorted({item.region for item in findings if item.region} - {ALL})
    where = f", in {list_some(regions, _MOST)}" if regions else ""
    return f"{listed}{where}. `epigauge inspect` says when, and what was done."


def _unsummed(dataset: Dataset) -> Iterator[Finding]:
    """The series that regions have, but their sum cannot."""
    causes = defaultdict(list)
    for name in ADDITIVE if len(dataset.all_regions) > 1 else ():
        yield from _summed_without(dataset, name)
        if not dataset.has(name) and any(dataset.has(name, r) for r in dataset.all_regions):
            lacking = list_some(dataset.regions_without(name))
            cause = f"not given for {lacking}" if lacking else "never given for the same days"
            causes[cause].append(f"`{name}`")
    for cause, names in causes.items():
        text = (
            f"The regions' sum, `all`, has no {', '.join(names)}: {cause}. Choose single regions."
        )
        yield Finding("not_summed", text)


def _summed_without(dataset: Dataset, name: str) -> Iterator[Finding]:
    dates = dataset.reports(name)["date"].drop_nulls()
    if len(dates) and not (dataset.national and dataset.has(name, dataset.national)):
        own = {part: dataset.reports(name, part)["date"] for part in dataset.parts_of_all(name)}
        short = [
            part
            for part, days in own.items()
            if part != UNKNOWN_REGION
            and days.count()
            and (days[-1] < dates[-1] or days[0] > dates[0] + timedelta(7))
        ]
        if short:
            text = (
                f"The sum of `{name}` lacks {list_some(short)} at its start or end. They are too "
                "small to matter."
            )
            yield Finding("summed_without", text, series=name)


def _artefacts(dataset: Dataset, names: Collection[str]) -> Iterator[Finding]:
    for region in dataset.regions:
        for name in CLEANED:
            if name in names and dataset.has(name, region):
                for finding in dataset.series(name, region).findings:
                    yield replace(finding, region=region)


def _contradictions(dataset: Dataset, names: Collection[str]) -> Iterator[Finding]:
    for region in dataset.regions:
        for part, (whole, remedy) in _PARTS.items():
            if not all(name in names and dataset.has(name, region) for name in (part, whole)):
                continue
            parts, wholes = (dataset.series(name, region).values for name in (part, whole))
            days = (parts > 1.05 * wholes + 1).nonzero()[0]
            if len(days) >= 7:  # fewer are a matter of reporting delays
                first, last = dataset.day(days[0]), dataset.day(days[-1])
                text = (
                    f"`{part}` exceeds `{whole}` on {len(days)} days, {first} to {last}. {remedy}"
                )
                yield Finding("contradiction", text, series=part, region=region, date=last)
