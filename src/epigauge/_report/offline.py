"""What makes a page work with no network: the Vega libraries, and charts packed small."""

import base64
import gzip
import json
import re
from contextlib import suppress
from datetime import date
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import polars as pl
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from epigauge._arrays import Bools, Floats
from epigauge._report.drawing import Chart, given
from epigauge._report.numbers import day
from epigauge._report.vega import vega_script

_SET_APART = re.compile(r"`(?P<name>[^`]+)`|(?<!\S)(?P<flag>--[a-z-]+)|(?<![\w-])\d{4}-\d\d-\d\d\b")


def render(template: str, **values: object) -> str:
    """A page or a part of one. Every value is escaped unless the template says otherwise."""
    return _templates().get_template(template).render(values)


@cache
def _templates() -> Environment:
    loader = PackageLoader("epigauge._report", "assets")
    templates = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(version=version("epigauge"), vega=lambda: vega_script().result() or "")
    templates.filters["prose"] = _prose
    return templates


def _prose(text: str) -> Markup:
    """Escaped, with `names` and --flags set as code, and dates in words."""

    def rewrite(found: re.Match[str]) -> str:
        if code := found["name"] or found["flag"]:
            return f"<code>{code}</code>"
        with suppress(ValueError):
            return day(date.fromisoformat(found[0]))
        return found[0]

    return Markup(_SET_APART.sub(rewrite, str(escape(text))))


def pack(content: object) -> str:
    """JSON, gzipped, in Base64: small, and inert inside a script whatever text it holds."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def compact(chart: Chart, thin: bool = False) -> dict[str, Any]:
    """A chart for `report.js`: its table by column, and each date as days since the one before.

    If `thin`, a long daily table keeps one day a week, but for its last eight weeks.
    """
    columns = {column.name: column for column in chart.table}
    kept: slice | Bools = slice(None)
    if "date" in columns:
        days = columns["date"].to_physical().to_numpy()
        if thin and len(days) > 120 and np.median(np.diff(days)) == 1:
            # The weekday on which a weekly column has its values.
            filled = sum(
                given(column) * 1 for column in columns.values() if column.dtype.is_numeric()
            )
            weekday = np.bincount(days % 7, filled + np.ones(len(days))).argmax()
            kept = (days % 7 == weekday) | (days > days.max() - 56)
        columns["date"] = pl.Series(np.diff(days[kept], prepend=0))
    return {
        "title": chart.title,
        "spec": chart.spec,
        "headers": chart.headers,
        "columns": {
            name: _values(column, slice(None) if name == "date" else kept)
            for name, column in columns.items()
        },
    }


def rounded(table: pl.DataFrame) -> pl.DataFrame:
    numbers = table.select(pl.col(pl.Float64))
    return table.with_columns(
        pl.Series(c.name, _short(c.to_numpy()), nan_to_null=True) for c in numbers
    )


def _short(values: Floats) -> Floats:
    """Four figures, but whole numbers from 1,000 up, so that counts stay exact."""
    values = np.where(np.isfinite(values), values, np.nan)
    scale = 10.0 ** np.clip(3 - np.floor(np.log10(np.abs(values) + 1e-30)), 0, 20)
    return np.asarray(np.round(values * scale) / scale)


def _values(column: pl.Series, kept: slice | Bools) -> list[Any]:
    if not column.dtype.is_numeric():
        return list(np.array(column.to_list(), dtype=object)[kept])
    values = _short(column.to_numpy()[kept].astype(float)).tolist()
    return [None if v != v else int(v) if v.is_integer() else v for v in values]
