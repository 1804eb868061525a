"""A few kinds of chart as Vega-Lite specifications, in one style.

They are plain dicts: a builder that validates each chart would cost the report seconds.
Whoever draws one supplies its data, its width, and that width again as the parameter `pane`.
Users' text enters only as literal values, never as a field name or in an expression.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import polars as pl

from epigauge._arrays import Bools
from epigauge._report.style import BLUE, DASHES, INK, Spec

_SHORT_NUMBER = (
    "abs(datum.value) >= 1e6 ? format(datum.value / 1e6, ',~g') + ' M' : format(datum.value, ',~g')"
)
_DATE_LABEL = (
    "[utcFormat(datum.value, utcdate(datum.value) == 1 ? '%b' : '%-d %b'), "
    "utcdayofyear(datum.value) <= 7 || datum.index == 0 ? utcFormat(datum.value, '%Y') : '']"
)


@dataclass(frozen=True)
class Trace:
    """One column of a table by date, with the columns that bound its ranges, widest first."""

    column: str
    label: str
    colour: str = BLUE
    mark: Literal["line", "area", "stack", "points"] = "line"
    dash: tuple[int, ...] = DASHES[0]
    bands: tuple[tuple[str, str], ...] = ()

    @property
    def columns(self) -> list[str]:
        return [self.column, *(bound for band in self.bands for bound in band)]


@dataclass(frozen=True)
class Axis:
    unit: str
    style: Literal["count", "share", "ratio"] = "count"
    top: float | None = None  # values above it are cut off


@dataclass(frozen=True)
class Chart:
    title: str
    table: pl.DataFrame
    spec: Spec  # draws the rows of `table`, which it does not hold
    headers: dict[str, str] = field(default_factory=dict)  # for columns with made-up names
    log: bool = False  # whether a log scale makes sense


def over_time(
    title: str,
    table: pl.DataFrame,
    traces: Sequence[Trace],
    axis: Axis,
    guides: Sequence[Spec] = (),
    right: tuple[Trace, Axis] | None = None,
) -> Chart:
    """Traces by date, with `guides`. A trace without values is left out."""
    drawn = [(trace, axis) for trace in traces if has_values(table, trace.column)]
    drawn += [right] if right else []
    columns = list(dict.fromkeys(name for trace, _ in drawn for name in trace.columns))
    table = _trimmed(table[["date", *columns]], columns)
    layers = [guide for guide in guides if "mark" in guide]  # shading goes behind, lines in front
    below = ["0"]
    for trace, _ in drawn[: -1 if right else None]:
        layers += _marks(trace, table, " + ".join(below))
        below += [f"datum.{trace.column}"] if trace.mark == "stack" else []
    layers += [guide for guide in guides if "mark" not in guide]
    groups = [{"encoding": {"y": _y(axis)}, "layer": layers}]
    if right:
        groups.append({"encoding": {"y": _y(right[1], "right")}, "layer": _marks(right[0], table)})
    spec = {
        "height": 260,
        "encoding": {"x": date_axis(table["date"])},
        "layer": [*groups, _key([trace for trace, _ in drawn]), _hover(drawn)],
        "resolve": {"scale": {"y": "independent"}},
    }
    stacked = any(trace.mark == "stack" for trace in traces)
    return Chart(title, table, spec, log=axis.style == "count" and not (right or stacked))


def ranked(title: str, table: pl.DataFrame, axis: Axis) -> Chart:
    """A bar for each row, in order. The columns are its name, its value, and any two bounds."""
    name, value, *bounds = table.columns
    numbers = {"field": value, "type": "quantitative"}
    label = {**numbers, "format": number_format(axis)}
    text = {"type": "text", "align": "left", "dx": 4, "dy": -6 if bounds else 0}
    ticks = {"tickCount": 4, **({"format": "~%"} if axis.style == "share" else {})}
    layers: list[Spec] = [
        {"mark": {"type": "bar", "color": "#8dbbe0" if bounds else BLUE, "height": 13}},
        {
            "transform": [{"calculate": f"max(datum.{value}, 0)", "as": "end"}],
            "mark": text,
            "encoding": {"x": {"field": "end"}, "text": label},
        },
    ]
    if len(bounds) == 2:
        ends = {"x": {"field": bounds[0]}, "x2": {"field": bounds[1]}}
        layers.append({"mark": {"type": "rule", "color": INK}, "encoding": ends})
    spec = {
        "height": 22 * len(table) + 10,
        "encoding": {
            "y": {"field": name, "sort": None, "title": None, "axis": {"labelLimit": 190}},
            "x": {**numbers, "axis": {"title": axis.unit, "orient": "top", **ticks}},
        },
        "layer": layers,
    }
    return Chart(title, table, spec)


def has_values(table: pl.DataFrame, column: str) -> bool:
    return column in table.columns and table[column].count() > 0


def given(column: pl.Series) -> Bools:
    """Where a number is not null. A page asks very often, and this is quicker than a query."""
    return np.asarray(~np.isnan(column.to_numpy().astype(float)))


def _trimmed(table: pl.DataFrame, columns: list[str]) -> pl.DataFrame:
    """In order, from the first value. Empty rows at the end show that an estimate is missing."""
    if not any(has_values(table, name) for name in columns):
        return table.clear()
    table = table if table["date"].is_sorted() else table.sort("date")
    return table.slice(
        min(int(given(table[name]).argmax()) for name in columns if has_values(table, name))
    )


def date_axis(dates: pl.Series) -> Spec:
    axis = {"title": None, "grid": False, "labelExpr": _DATE_LABEL, "labelSeparation": 8}
    return {
        "field": "date",
        "type": "temporal",
        # UTC, or a reader west of Greenwich would see every date a day early.
        "scale": {"type": "utc", "domain": [str(dates.min()), str(dates.max())]},
        "axis": {
            **axis,
            "tickCount": {"expr": f"min(ceil(pane / 90), {min(max(len(dates) - 1, 1), 9)})"},
        },
    }


def _y(axis: Axis, side: str = "left") -> Spec:
    labels = {"format": "~%"} if axis.style == "share" else {"labelExpr": _SHORT_NUMBER}
    title = {"titleAngle": 0, "titleAlign": side, "titleY": -10, "titleBaseline": "bottom"}
    return {
        "type": "quantitative",
        "scale": {"domain": [0, axis.top]} if axis.top else {"zero": True},
        "axis": {
            "title": axis.unit,
            "orient": side,
            "grid": side == "left",
            "tickCount": 5,
            "minExtent": 48,
            "titleX": -48 if side == "left" else 48,
            **title,
            **labels,
        },
    }


def _marks(trace: Trace, table: pl.DataFrame, below: str = "0") -> list[Spec]:
    paint = {"color": trace.colour, "clip": True}
    value: Spec = {"y": {"field": trace.column}}
    days = table["date"].to_numpy()[given(table[trace.column])].astype(int)
    # A gap in a daily series breaks its line; a weekly one is joined across the days between.
    steps: list[Spec] = (
        [] if (np.diff(days) == 1).any() else [{"filter": f"isValid(datum.{trace.column})"}]
    )
    if trace.mark == "stack":
        top = f"isValid(datum.{trace.column}) ? {below} + datum.{trace.column} : null"
        steps += [{"calculate": below, "as": "below"}, {"calculate": top, "as": "above"}]
        mark: Spec = {"type": "area", "interpolate": "step"}
        value = {"y": {"field": "above"}, "y2": {"field": "below"}}
    elif trace.mark == "points" or len(days) == 1:
        mark = {"type": "circle", "size": 22 if len(days) < 120 else 9, "opacity": 0.9}
        paint["clip"] = trace.mark != "points"  # or the first and last would be halved
    elif trace.mark == "area":
        mark = {"type": "area", "interpolate": "step"}
        value["y"]["stack"] = None
    else:
        mark = {"type": "line", "strokeWidth": 2, "strokeDash": trace.dash, "strokeJoin": "round"}
    bands = [
        {
            "mark": {"type": "area", "opacity": 0.18, **paint},
            "encoding": {"y": {"field": lower}, "y2": {"field": upper}},
        }
        for lower, upper in trace.bands
    ]
    layers = [*bands, {"mark": {**mark, **paint}, "encoding": value}]
    return [{"transform": steps, "layer": layers}]


def _key(traces: Sequence[Trace]) -> Spec:
    """A legend whose symbols look like the traces, hung on a mark that draws nothing."""
    dot, block = "M-.3,0a.3,.3 0 1,0 .6,0a.3,.3 0 1,0 -.6,0", "M-.8,-.4h1.6v.8h-1.6z"
    shapes = {"line": "M-1,0H1", "points": dot, "area": block, "stack": block}

    def each(values: list[Any]) -> Spec:
        return {"expr": f"{json.dumps(values)}[datum.index]"}

    legend = {
        "title": None,
        "orient": "bottom",
        "offset": 8,
        "columns": {"expr": "max(1, floor(pane / 190))"},
        "symbolType": each([shapes[trace.mark] for trace in traces]),
        "symbolSize": 400,
        "rowPadding": -2,
        "symbolDash": each([trace.dash for trace in traces]),
        "symbolStrokeColor": each([trace.colour for trace in traces]),
        "symbolStrokeWidth": 2,
        "symbolOpacity": 1,
    }
    scale = {"domain": [t.label for t in traces], "range": [t.colour for t in traces]}
    colour = {"field": "label", "scale": scale, "legend": legend if len(traces) > 1 else None}
    return {
        "data": {"values": []},
        "mark": {"type": "point", "filled": True},
        "encoding": {"x": None, "color": colour},
    }


def _hover(drawn: Sequence[tuple[Trace, Axis]]) -> Spec:
    """A strip for each date, which shows its values when the pointer is over it."""
    steps: list[Spec] = [
        {"filter": " || ".join(f"isValid(datum.{trace.column})" for trace, _ in drawn) or "false"},
        {"joinaggregate": [{"op": "count", "as": "strips"}]},
        {"calculate": "utcFormat(datum.date, '%a %-d %b %Y')", "as": "tip"},
    ]
    lines = [{"field": "tip", "title": "Date"}]
    for trace, axis in drawn:
        value, *bounds = (
            f"format(datum.{name}, '{number_format(axis)}')" for name in trace.columns
        )
        if bounds:
            known = f"isValid(datum.{trace.bands[0][0]})"
            value += f" + ({known} ? ' (' + {bounds[0]} + ' to ' + {bounds[1]} + ')' : '')"
        tip = f"tip_{trace.column}"
        steps.append({"calculate": f"isValid(datum.{trace.column}) ? {value} : '–'", "as": tip})
        # Vega-Lite pastes a tooltip's title into an expression, and escapes only its quotes.
        title = " ".join(trace.label.replace("\\", "⧵").split())
        lines.append({"field": tip, "title": title})
    # Not `nearest`, whose tooltips read the wrong datum in Vega-Lite 6.
    select = {"type": "point", "on": "pointerover", "clear": "pointerout"}
    shown = {"condition": {"param": "hover", "empty": False, "value": 0.12}, "value": 0}
    return {
        "transform": steps,
        "params": [{"name": "hover", "select": select}],
        "mark": {
            "type": "rule",
            "color": INK,
            "clip": True,
            "strokeWidth": {"expr": "pane / datum.strips + 1"},
        },
        "encoding": {"opacity": shown, "tooltip": lines},
    }


def number_format(axis: Axis) -> str:
    return {"count": ",~f", "share": ".1%", "ratio": ".2f"}[axis.style]
