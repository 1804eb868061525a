"""`epigauge init`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from epigauge._cli.options import Given, takes_input
from epigauge._cli.output import say


@takes_input
def command(
    given: Given,
    out: Annotated[Path, Option(metavar="FILE", help="The project file to write.")] = Path(
        "epigauge.toml"
    ),
) -> None:
    """Write a commented project file for your data files.

    It runs as written, says what is missing, and keeps any options given here. An existing file
    is never overwritten.

    \b
    Example:
      epigauge simulate --table counts --out counts.csv
      epigauge init counts.csv --out project.toml
      epigauge inspect project.toml
    """
    from epigauge._api.init import run
    from epigauge._api.support import advice, unread

    datasets = run(given.inputs, out, given.options)
    say("\n".join(advice(*datasets) + unread(datasets[0])))
    say(f"Wrote {out}. Check its settings, then run: epigauge report {out}")
