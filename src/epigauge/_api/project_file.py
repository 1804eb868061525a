"""The text of a new project file: what was found, what is missing, and what could be set."""

import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from epigauge._api.support import advice, passed_over
from epigauge._data.dataset import Dataset
from epigauge._data.schema import ALL, Source
from epigauge._files import at_home
from epigauge._settings.toml_text import toml_key, toml_pair


class Hint(NamedTuple):
    """A setting offered as a comment, which works once the `#` is taken away."""

    key: str
    value: object
    why: str


def project_text(datasets: Sequence[Dataset], given: Mapping[str, Any], out: Path) -> str:
    """`given` holds the settings that the user has chosen, which are written as they are."""
    folder = out.absolute().parent
    dataset, hints = datasets[0], _hints(datasets)
    sections = [*hints, *(key for key, value in given.items() if isinstance(value, Mapping))]
    sections = [name for name in dict.fromkeys(sections) if name not in ("", "population")]
    top = {key: value for key, value in given.items() if key not in (*sections, "input")}

    lines = [
        *_comment(f"An epigauge project. Run it with: epigauge report {out.name}"),
        *_comment("Paths start from this file's folder. To use a setting, remove its #."),
        "#",
        *(line for sentence in advice(*datasets) for line in _comment(sentence)),
        "",
        *_table({"format_version": 1, **top}, hints[""], folder),
    ]
    for item, source in zip(dataset.settings.input, _sources_of(dataset), strict=True):
        lines += ["", *_found(source), "[[input]]", toml_pair("path", _from(folder, item.path))]
        lines += _unread(source)
    for name in sections:
        lines += [
            "",
            f"[{toml_key(name)}]",
            *_table(given.get(name, {}), hints.get(name, []), folder),
        ]
    if len(datasets) > 1 and "diseases" not in given:
        for at, one in enumerate(datasets):
            lines += ["", f"[diseases.{toml_key(str(one.disease))}]"]
            lines += _table({}, [h._replace(why="") if at else h for h in _of_disease(one)], folder)
    if "event" not in given:
        lines += ["", *_comment("Dates to mark on the charts, one block for each."), "# [[event]]"]
        lines += [
            f"# {toml_pair('date', dataset.start)}",
            f"# {toml_pair('label', 'Schools closed')}",
        ]
    return "\n".join(lines) + "\n"


def _hints(datasets: Sequence[Dataset]) -> dict[str, list[Hint]]:
    """By section. Figures that only the user can know are plainly made up."""
    dataset = datasets[0]
    regions = [region for region in dataset.all_regions if region != ALL]

    def by_region(value: object) -> object:
        return dict.fromkeys(regions[:2], value) if len(regions) > 1 else value

    def has(name: str) -> bool:
        return any(one.has(name, region) for one in datasets for region in one.all_regions)

    top = [
        Hint("title", "My area", "The heading of the report."),
        Hint("as_of", dataset.as_of, "Use only what was known that evening. Default: the latest."),
    ]
    if len(regions) > 1:
        why = f'Answer for these only, out of {len(regions)} regions. "all" is their sum.'
        top.append(Hint("region", [ALL, regions[0]], why))
    if not has("population"):
        why = (
            "MISSING: the population, for rates and the risk index. Put in your own figures. One "
            "number will do for rates; the risk index needs those aged 65+ apart."
        )
        top.append(Hint("population", by_region({"0-64": 800_000, "65+": 200_000}), why))
    capacity = [
        Hint(name, by_region(beds), f"{what} available, to set against the forecast.")
        for name, beds, what in (
            ("hospital", 1000, "All beds"),
            ("icu", 100, "Intensive-care beds"),
        )
        if has(name) or has("admissions")
    ]
    why = "Take every report at its word: no handling of false zeros, backlogs or corrections."
    disease = _of_disease(dataset) if len(datasets) == 1 else []
    hints = {"": top, "disease": disease, "capacity": capacity}
    return {name: found for name, found in hints.items() if found} | {
        "cleaning": [Hint("enabled", False, why)]
    }


def _of_disease(dataset: Dataset) -> list[Hint]:
    unnamed = Hint(
        "preset",
        "influenza",
        "CHECK: unless you say otherwise, the disease is taken to be COVID-19. "
        'Presets: "covid-19", "covid-19-2020", "influenza", "rsv".',
    )
    risk = Hint(
        "hospitalisation_risk",
        0.02,
        "The share of all infected people who are admitted: one figure, or a table by age band. "
        'The number of true infections rests on it. "unknown" gives trends only.',
    )
    interval = dataset.settings.disease.serial_interval
    hints = [unnamed] if dataset.disease is None else []
    hints += [risk, Hint("serial_interval", interval, "Its mean and SD in days, for Rt.")]
    if any(
        dataset.has("admissions", r) and not dataset.has("hospital", r) for r in dataset.regions
    ):
        why = (
            "Mean days in hospital. With your own figure here, admissions give a forecast of beds."
        )
        hints.append(Hint("length_of_stay", 6, why))
    return hints


def _sources_of(dataset: Dataset) -> list[Source | None]:
    """One for each input, where they pair off."""
    count = len(dataset.settings.input)
    return list(dataset.sources) if len(dataset.sources) == count else [None] * count


def _found(source: Source | None) -> Iterator[str]:
    if source:
        columns = ", ".join(
            ours if ours == theirs else f"{ours} from `{theirs}`"
            for ours, theirs in source.columns.items()
        )
        yield from _comment(f"Read as {source.kind}, {source.rows:,} rows: {columns}.")


def _unread(source: Source | None) -> Iterator[str]:
    if source and (columns := passed_over(source)):
        wanted = ("admission_date", "age") if source.kind == "line list" else ("admissions", "icu")
        ours = next((name for name in wanted if name not in source.columns), "region")
        yield from _comment(
            f"Not read: {columns}. To use one, give our name for it and yours, as in "
            f'columns = {{ {ours} = "ITS NAME" }}'
        )


def _table(given: Mapping[str, Any], hints: list[Hint], folder: Path) -> Iterator[str]:
    for key, value in given.items():
        names_file = isinstance(value, str | os.PathLike) and str(value).lower().endswith(".toml")
        if value is not None:
            yield toml_pair(key, _from(folder, str(value)) if names_file else value)
    for hint in hints:
        if hint.key not in given:
            yield from _comment(hint.why)
            yield f"# {toml_pair(hint.key, hint.value)}"


def _from(folder: Path, location: str) -> str:
    """A path as seen from `folder`, so that the project can move together with its data."""
    if location.startswith(("http://", "https://")):
        return location
    path = at_home(location)
    path = path.parent.resolve() / path.name
    if not Path(location).is_absolute() or path.is_relative_to(folder.resolve()):
        try:
            relative = Path(os.path.relpath(path, folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()
        return f"./{relative}" if relative.startswith("~") else relative
    return path.as_posix()


def _comment(text: str) -> list[str]:
    plain = "".join(letter if letter.isprintable() else " " for letter in text)
    return [f"# {line}" for line in textwrap.wrap(plain, 96, break_on_hyphens=False)]
