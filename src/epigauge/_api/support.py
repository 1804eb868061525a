"""Which questions a dataset has the columns for, and what the others lack."""

from collections import defaultdict
from collections.abc import Iterable

from epigauge._data.catalogue import SERIES, SIGNALS, TARGETS
from epigauge._data.dataset import Dataset
from epigauge._data.schema import Source
from epigauge._indicators.risk.inputs import ELDERLY
from epigauge._models.registry import FITS
from epigauge._nowcast.tables import can_nowcast

_MAIN = ("cases", "admissions", "hospital", "icu")
_DATED_BY = {"admissions": "admission_date"}


def lacking(dataset: Dataset) -> dict[str, list[str]]:
    """For each command, what must be added before it can run for any region."""
    have = set(filter(dataset.has_anywhere, SERIES))

    def any_of(*names: str) -> list[str]:
        return [] if have.intersection(names) else [" or ".join(names)]

    targets = any_of(*TARGETS) and ["cases or admissions or deaths or hospital or icu"]
    followed = any_of("cases", "admissions", *SIGNALS) and ["cases or admissions"]
    return {
        "report": ["counts of cases, admissions, deaths or beds"] if targets and followed else [],
        "ascertain": any_of("deaths") and followed,
        "rt": followed,
        "nowcast": []
        if any(can_nowcast(dataset, name) for name in have & set(TARGETS))
        else ["earlier exports"],
        "season": [] if len(dataset.dates) > 600 and not targets else ["two past seasons"],
        "risk": _for_risk(dataset, have),
        "forecast": targets,
        "backtest": targets,
        **{
            f"fit {name}": [need for group in fit.needs for need in any_of(*group)]
            for name, fit in FITS.items()
        },
    }


def advice(*datasets: Dataset) -> list[str]:
    """What the data support for any disease, and what to add for the rest, a sentence a line."""
    commands, each = defaultdict(list), [lacking(dataset) for dataset in datasets]
    for command in each[0]:
        fewest = min([own[command] for own in each], key=len)
        commands["; ".join(fewest)].append(command)
    ready = ", ".join(commands.pop("", ["none of the commands"]))
    return [f"These data support {ready}."] + [
        f"For {', '.join(names)}: add {needs}." for needs, names in commands.items()
    ]


def passed_over(source: Source) -> str | None:
    """The columns that were not read, unless a known layout left them out on purpose."""
    return None if "layout" in source.details else source.details.get("not read")


def unread(dataset: Dataset) -> list[str]:
    """The columns that were passed over, where one of them could be a series that is lacking."""
    lacked = [name for name in _MAIN if not dataset.has_anywhere(name)]
    said = []
    for source in dataset.sources:
        ours = lacked
        if source.kind == "line list":
            ours = [_DATED_BY[name] for name in lacked if name in _DATED_BY]
        if ours and (columns := passed_over(source)):
            said.append(
                f"Not read from {source.name}: {columns}. If one holds what is missing "
                f'({", ".join(ours)}), name it, as in --column {ours[-1]}="ITS NAME".'
            )
    return said


def _for_risk(dataset: Dataset, have: Iterable[str]) -> list[str]:
    """Each indicator is either given ready-made, or computed from the things listed here."""
    have = set(have)
    if any(dataset.age_bands("cases", region) for region in dataset.regions):
        have.add("cases by age")
    if any(dataset.population(region, ELDERLY) for region in dataset.regions):
        have.add("population by age")
    made_from = {
        "incidence": ("cases", "population"),
        "incidence_65plus": ("cases by age", "population by age"),
        "growth": ("cases",),
    }
    if dataset.settings.risk.rules != 2:
        made_from["positivity"] = ("cases", "tests")
    elif dataset.spans("report_to_admission").is_empty():
        made_from["undetected_share"] = ("admissions", "admissions_undetected")
    needed = [part for name, parts in made_from.items() if name not in have for part in parts]
    return [
        part
        for part in dict.fromkeys(needed)
        if part not in have and not (f"{part} by age" in needed and f"{part} by age" not in have)
    ]
