"""What several commands found, side by side, with the reason where one could not tell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from epigauge._data.schema import ALL
from epigauge._messages import CannotTellError, Note, list_some
from epigauge._result import Result


@dataclass(frozen=True)
class Answers:
    """A question has the name of its main table."""

    regions: tuple[str, ...]
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    notes: dict[str, list[Note]] = field(default_factory=dict)

    def ask(self, question: str, run: Callable[[], Result], others: Mapping[str, str] = {}) -> None:
        """Keep the main table of `run`, and its `others` under the names that they map to."""
        try:
            result = run()
        except CannotTellError as error:
            # Where every region has the same reason, no region's page should list the others.
            parts = list_some(region for region in self.regions if region != ALL)
            reason = str(error).removeprefix(f"{list_some(self.regions)}: ")
            reason = reason.split(f"{parts}: ", 1)[-1] if parts else reason
            self.notes[question] = [Note(reason, "warning")]
            return
        self.tables[question] = result.table()
        self.tables.update(
            {new: result.tables[o] for o, new in others.items() if o in result.tables}
        )
        self.notes[question] = result.notes

    def add(self, other: "Answers") -> None:
        self.tables.update(other.tables)
        self.notes.update(other.notes)

    def by_region(self, regions: Sequence[str]) -> dict[str, "Answers"]:
        """For each region, its rows and notes and those of none. Each table is split once."""
        found = {region: Answers((region,)) for region in regions}
        for name, table in self.tables.items():
            for region, rows in _split(table, regions).items():
                if len(rows):
                    found[region].tables[name] = rows
        for question, notes in self.notes.items():
            own: dict[str | None, dict[Note, None]] = {region: {} for region in regions}
            for note in notes:
                for region in regions if note.region is None else [note.region]:
                    own.get(region, {})[Note(note.text, note.level)] = None
            for region in regions:
                found[region].notes[question] = list(own[region])
        return found

    def notes_on(self, question: str) -> list[Note]:
        """For a question with a table; without one, its notes are the reason."""
        return list(self.notes.get(question, ())) if question in self.tables else []

    def why_not(self, question: str) -> str:
        """For a question without a table."""
        reasons = [note.text for note in self.notes.get(question, ()) if note.level == "warning"]
        return " ".join(reasons[:2]) or "The data do not reach this region."


def _split(table: pl.DataFrame, regions: Sequence[str]) -> dict[str, pl.DataFrame]:
    if "region" not in table.columns:
        return dict.fromkeys(regions, table)
    parts = table.partition_by("region", as_dict=True)
    common = parts.get((None,), table.clear())
    own = {region: parts.get((region,), table.clear()) for region in regions}
    return {r: pl.concat([common, rows]) for r, rows in own.items()} if len(common) else own
