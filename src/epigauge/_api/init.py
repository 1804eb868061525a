"""`init`: a commented project file, from what the user's data hold."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from epigauge._api.project_file import project_text
from epigauge._api.read import Options, open_datasets
from epigauge._data.dataset import Dataset
from epigauge._files import at_home, write_new
from epigauge._messages import InputError
from epigauge._settings.base import merge


def init(
    data: object,
    *,
    out: str | os.PathLike[str] = "epigauge.toml",
    as_of: date | str | None = None,
    region: str | Sequence[str] | None = None,
    disease: str | Sequence[str] | None = None,
    population: float | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Path:
    """Write a project file for these data files, and return its path. Nothing is overwritten.

    Args:
        data: a path or URL, or a list of them; see `read`, also for the options, which are kept
            in the file.
        out: the project file to write.
        as_of, region, disease, population, columns, settings: see `read`.

    Examples:
        >>> import epigauge
        >>> epigauge.simulate(table="counts").write_csv("counts.csv")
        >>> _ = epigauge.init("counts.csv", out="project.toml")
    """
    options = Options(
        as_of=as_of,
        region=region,
        disease=disease,
        population=population,
        columns=columns,
        settings=settings,
    )
    run(data, Path(out), options)
    return at_home(out)


def run(data: object, out: Path, options: Options) -> list[Dataset]:
    out = at_home(out)
    items = list(data) if isinstance(data, list | tuple) else [data]
    if out.suffix.lower() != ".toml":
        raise InputError(
            f"A project file's name ends in .toml, as in {out.stem or 'epigauge'}.toml."
        )
    if out.is_file() and out.stat().st_size:
        raise InputError(f"{out} exists and was left as it is. Choose another name with --out.")
    for item in items:
        if not isinstance(item, str | os.PathLike) or os.fspath(item) == "-":
            raise InputError("A project file can only name files and URLs. Save the data first.")
        if str(item).lower().endswith(".toml"):
            raise InputError(f"{item} is a project file already. Give the data files instead.")
    datasets = open_datasets(items, options)
    settings = datasets[0].settings
    flags = {
        "as_of": settings.as_of,
        "region": settings.region or None,
        "disease": {"name": options["disease"]} if options.get("disease") else None,
        "population": options.get("population"),
        "columns": settings.columns or None,
    }
    text = project_text(datasets, merge(options.get("settings") or {}, flags), out)
    write_new(out, text.encode())
    return datasets
