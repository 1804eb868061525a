"""`plot`: any command's table as a picture, in a notebook or in a file."""

import os
import warnings
from collections.abc import Iterable, Sequence
from copy import deepcopy
from itertools import islice
from pathlib import Path
from typing import Any

import polars as pl

from epigauge._api.read import Data, for_each_disease, open_datasets
from epigauge._data.dataset import Dataset
from epigauge._files import write_whole
from epigauge._messages import EpigaugeWarning, InputError
from epigauge._report.drawing import Chart
from epigauge._report.offline import render, rounded
from epigauge._report.panels import panels
from epigauge._report.style import STYLE, Spec
from epigauge._report.vega import cannot_draw, picture, vega_script
from epigauge._situation import recent

_MOST = 48


class Plot:
    """A picture that shows itself in a notebook, with no network."""

    def __init__(self, title: str, spec: Spec) -> None:
        self._title, self._spec = title, spec

    def to_dict(self) -> dict[str, Any]:
        """The Vega-Lite specification, with its data."""
        return deepcopy(self._spec)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an interactive .html page, a .png or an .svg."""
        write_whole(Path(path), self._content(Path(path).suffix.lower()))

    def _repr_svg_(self) -> str:
        return self._content(".svg").decode()

    def __repr__(self) -> str:
        return f"<epigauge plot: {self._title}>"

    def _content(self, extension: str) -> bytes:
        if extension == ".html":
            if not vega_script().result():
                raise cannot_draw()
            return render("chart.html", title=self._title, spec=self._spec).encode()
        if extension in (".svg", ".png"):
            return picture(self._spec, extension)
        raise InputError("A chart is saved as .html, .png or .svg. End the name in one of these.")


def plot(table: pl.DataFrame, *, data: object = None) -> Plot:
    """Draw the result of any epigauge function. It shows itself in a notebook; `.save` keeps it.

    Args:
        table: the frame that the function returned, or some of its rows; or what `read` returned.
        data: for a forecast, the data that it was made from, to draw what was reported and any
            capacity.

    Returns:
        A chart that shows itself in a notebook, and has `save` and `to_dict`.

    Examples:
        >>> import epigauge
        >>> counts = epigauge.simulate(table="counts", regions=1, days=70)
        >>> epigauge.plot(epigauge.rt(counts)).save("rt.html")
    """
    if isinstance(table, Data):
        table = (
            for_each_disease(recent.counts, open_datasets(table, {})).table().drop(r"^.*_7_days$")
        )
    if not isinstance(table, pl.DataFrame):
        kind = f"{type(table).__module__.partition('.')[0]}.{type(table).__name__}"
        raise InputError(
            f"plot draws a Polars frame, not a {kind}. Give it a result, as in "
            "epigauge.plot(epigauge.ascertain(data)), or epigauge.read(data) to see the data."
        )
    return _side_by_side(panels(table, [] if data is None else open_datasets(data, {})))


def save_chart(frame: pl.DataFrame, path: Path, datasets: Sequence[Dataset] = ()) -> None:
    _side_by_side(panels(frame, datasets)).save(path)


def _side_by_side(every: Iterable[Chart]) -> Plot:
    charts = list(islice((chart for chart in every if len(chart.table)), _MOST + 1))
    if not charts:
        raise InputError("This table has no numbers to draw. Save it as .csv or .xlsx instead.")
    width = 720 if len(charts) <= 2 else 460
    spec: Spec = {
        "$schema": "https://vega.github.io/schema/vega-lite/v6.json",
        "config": STYLE,
        "padding": 16,
        "spacing": 36,
        "params": [{"name": "pane", "value": width}],
        "columns": 1 if len(charts) <= 2 else 2,
        "concat": [_panel(chart, width) for chart in charts[:_MOST]],
        "resolve": {"scale": {"color": "independent"}},
    }
    if len(charts) > _MOST:
        spec["title"] = f"Only the first {_MOST} charts are drawn. Choose regions to see others."
        warnings.warn(spec["title"], EpigaugeWarning, stacklevel=3)
    return Plot(charts[0].title, spec)


def _panel(chart: Chart, width: int) -> Spec:
    rows = rounded(chart.table).with_columns(pl.col(pl.Date).cast(pl.String)).to_dicts()
    title = {"text": chart.title, "offset": 10, "limit": width + 48}
    return {**chart.spec, "title": title, "width": width, "data": {"values": rows}}
