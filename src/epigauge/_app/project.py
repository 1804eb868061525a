"""The user's choices, and the project file that they add up to.

The page sends only the narrow changes below, never settings, so it cannot name a path either.
"""

from collections import defaultdict
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field, PositiveFloat

from epigauge._ages import parse_band
from epigauge._app.uploads import Uploads
from epigauge._data.catalogue import BEDS
from epigauge._settings.base import Section


class ColumnChoice(Section):
    file: str
    header: str
    ours: str  # empty: do not read it
    was: str = ""  # how it had been read


class Figures(Section):
    """Of one area. None leaves what the files say."""

    population: PositiveFloat | None = None
    hospital: PositiveFloat | None = None
    icu: PositiveFloat | None = None


class Changes(Section):
    """What the user changed in the menus. A key that is not sent stays as it is."""

    title: str = Field(default="", max_length=200)
    disease: str = Field(default="", max_length=100)  # empty: all that the files have
    area: str = ""  # empty: every region
    suppress_below: int | None = Field(default=None, ge=2, le=100)
    figures: dict[str, Figures] = Field(default_factory=dict)  # by region
    columns: tuple[ColumnChoice, ...] = ()
    file_diseases: dict[str, str] = Field(default_factory=dict)
    answer: tuple[int, int] | None = None  # which question of the last reading, and which choice
    undo: int | None = None  # which answer to take back


@dataclass(frozen=True)
class Answer:
    file: str | None
    question: str
    label: str
    settings: Mapping[str, Any]


@dataclass
class Project:
    uploads: Uploads
    chosen: dict[str, Any] = field(default_factory=dict)  # title, disease, area, suppress_below
    figures: dict[str, dict[str, float]] = field(default_factory=lambda: defaultdict(dict))
    per_file: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    answers: list[Answer] = field(default_factory=list)

    def change(self, changes: Changes) -> None:
        simple = {"title", "disease", "area", "suppress_below"}
        self.chosen |= changes.model_dump(include=simple, exclude_unset=True)
        for region, figures in changes.figures.items():
            given = self.figures[region] | figures.model_dump(exclude_unset=True)
            self.figures[region] = {name: value for name, value in given.items() if value}
        for file, disease in changes.file_diseases.items():
            self.per_file[file]["disease"] = disease or None
        # All are freed before any is taken, so that two columns can be swapped.
        for choice in changes.columns:
            if choice.was:
                self.per_file[choice.file].setdefault("columns", {})[choice.was] = ""
        for choice in changes.columns:
            if choice.ours:
                self.per_file[choice.file].setdefault("columns", {})[choice.ours] = choice.header
        if changes.undo is not None and changes.undo in range(len(self.answers)):
            del self.answers[changes.undo]

    def forget(self, file: str) -> None:
        self.per_file.pop(file, None)
        self.answers = [answer for answer in self.answers if answer.file != file]

    def settings(self) -> dict[str, Any]:
        """Any uploaded project file, with the other uploads and the choices laid over it."""
        uploads = self.uploads
        given = [file.content for file in uploads.settings.values() if file.role == "project"]
        settings: dict[str, Any] = {"format_version": 1} | deepcopy(given[0] if given else {})
        inputs = settings["input"] = list(settings.get("input", ()))
        named = {name for file in uploads.settings.values() for name in file.named}
        inputs += [{"path": name} for name in uploads.with_role("data") if name not in named]
        report = settings.setdefault("report", {})
        for name in set(uploads.with_role("map")[-1:]) - named:
            report["map"] = name
        for name in (name for name in uploads.with_role("scenario") if name not in named):
            listed = report.get("scenarios", [])
            report["scenarios"] = [*([listed] if isinstance(listed, str) else listed), name]
        for answer in self.answers:
            _lay_answer(settings, answer)
        for item in inputs:
            _lay(item, self.per_file.get(item["path"], {}))
        self._lay_choices(settings)
        return {key: value for key, value in settings.items() if value not in (None, {}, [], "")}

    def _lay_choices(self, settings: dict[str, Any]) -> None:
        chosen = self.chosen
        if "title" in chosen:
            settings["title"] = chosen["title"]
        if "area" in chosen:
            settings["region"] = [chosen["area"]] if chosen["area"] else []
        if "suppress_below" in chosen:
            _lay(settings["report"], {"suppress_below": chosen["suppress_below"]})
        if "disease" in chosen:
            own = settings["disease"] if isinstance(settings.get("disease"), dict) else {}
            _lay(own, {"name": chosen["disease"] or None, "preset": None})
            settings["disease"] = own
        for region, figures in self.figures.items():
            lay_figures(settings, region, figures)


def lay_figures(settings: dict[str, Any], region: str, figures: Mapping[str, float]) -> None:
    """Set a region's population and beds. The others' stay, where the settings are by region."""
    for name, value in figures.items():
        table = settings.setdefault("capacity", {}) if name in BEDS else settings
        before = table.get(name)
        if before is None or (isinstance(before, dict) and not _is_by_age(before)):
            table[name] = (before or {}) | {region: value}
        else:  # one figure, or a table by age, is for the whole area that the file chose
            table[name] = {"all": before, region: value}


def _is_by_age(table: Mapping[str, Any]) -> bool:
    return all(parse_band(key) and not key.isdecimal() for key in table)


def _lay_answer(settings: dict[str, Any], answer: Answer) -> None:
    """An answer about one file bears on that file alone."""
    rest = dict(answer.settings)
    if own := [item for item in settings["input"] if item["path"] == answer.file]:
        changes = {**rest.pop("reading", {}), "columns": rest.pop("columns", {})}
        for item in own:
            _lay(item, changes)
    _lay(settings, rest)


def _lay(table: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """Tables are joined at every depth, and None takes a key out."""
    for key, value in changes.items():
        if value is None:
            table.pop(key, None)
        elif not isinstance(value, Mapping):
            table[key] = value
        elif value:
            if not isinstance(table.get(key), dict):
                table[key] = {}
            _lay(table[key], value)
