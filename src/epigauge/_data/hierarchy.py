"""Regions that are sums of others, as zones and the nation are among provinces.

They stay regions that can be asked for, but `all` must count nobody twice.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from epigauge._arrays import Bools, Floats
from epigauge._data.catalogue import BEDS, FLOWS
from epigauge._data.inputs.geography import Geography
from epigauge._data.schema import ALL, Finding
from epigauge._messages import list_some

_VALUE = pl.col("value")
_MOST_DATES = 1_500
_MOST_REGIONS = 400  # among more, only the largest are tried as parts
_MOST_TRIALS = 40


def with_totals(log: pl.DataFrame, stated: Geography, findings: list[Finding]) -> Geography:
    """Add the totals that the numbers show to those that were `stated`."""
    present = set(log["region"].unique())
    totals, whole = set(stated.totals & present), stated.whole if stated.whole in present else None
    regions, counts = _table(log)
    if len(regions) >= 3:
        summed = _sums_of_smaller(counts, np.isin(regions, list(totals)))
        totals |= {region for region, is_sum in zip(regions, summed, strict=True) if is_sum}
        if not whole and any(
            _is_the_whole(counts[:, -1], others)
            for others in (counts[:, :-1][:, ~summed[:-1]], counts[:, :-1])
        ):
            whole = regions[-1]
    if whole:
        text = f"{whole!r} is the sum of the other regions, so `all` does not count it again."
        findings.append(Finding("national_region", text, harmless=True))
    if inner := sorted(totals - {whole}):
        text = f"Some regions are sums of others, so `all` does not count them: {list_some(inner)}."
        findings.append(Finding("nested_regions", text, harmless=True))
    return replace(stated, totals=frozenset(totals | ({whole} if whole else set())), whole=whole)


def _table(log: pl.DataFrame) -> tuple[list[str], Floats]:
    """The commonest series as last revised: a row a date, and regions from the smallest up."""
    rows = log.filter(pl.col("series").is_in([*FLOWS, *BEDS]), pl.col("region") != ALL)
    if rows["region"].n_unique() < 3:
        return [], np.empty((0, 0))
    rows = rows.filter(pl.col("series") == pl.col("series").mode().sort().first())
    final = rows.unique(["region", "age_group", "date"], keep="last")
    whole = pl.col("age_group").is_null()
    if final["age_group"].count():
        final = final.filter(whole | ~whole.any().over("region", "date"))
    daily = final.group_by("region", "date").agg(_VALUE.sum())
    regions = daily.group_by("region").agg(_VALUE.sum()).sort("value", "region")["region"]
    day = daily["date"].rank("dense").to_numpy() - 1
    counts = np.zeros((day.max() + 1, len(regions)))
    counts[day, daily["region"].cast(pl.Enum(regions)).to_physical().to_numpy()] = daily["value"]
    return regions.to_list(), counts[-_MOST_DATES:]


def _sums_of_smaller(counts: Floats, known: Bools) -> Bools:
    """Non-negative least squares proposes each region's parts, and an exact test decides."""
    summed = known.copy()
    first = max(counts.shape[1] - _MOST_REGIONS, 0)
    counts = counts[:, first:]
    # A sum of others has none of the Poisson noise that a count of its own would have.
    scaled = counts / np.sqrt(np.abs(counts).sum(axis=1, keepdims=True) + 1)
    noise = (np.abs(counts) / (np.abs(counts).sum(axis=1, keepdims=True) + 1)).sum(axis=0)
    unexplained = np.zeros(counts.shape[1])
    diagonal = np.diag(np.linalg.qr(scaled, mode="r")) ** 2
    free = 1 - np.arange(len(diagonal)) / len(counts)
    unexplained[: len(diagonal)] = diagonal / np.maximum(free * noise[: len(diagonal)], 1e-9)
    suspects = [at for at in np.flatnonzero(unexplained < 0.5) if at >= 2 and noise[at]]
    for at in suspects[-_MOST_TRIALS:]:
        from scipy.optimize import nnls

        leaves = np.flatnonzero(~summed[first : first + at])
        if not summed[first + at] and len(leaves) >= 2:
            try:
                weights, _ = nnls(scaled[:, leaves], scaled[:, at], maxiter=20 * len(leaves))
            except RuntimeError:
                continue
            summed[first + at] = _adds_up(counts[:, at], counts[:, leaves[weights > 0.5]])
    return summed


def _adds_up(total: Floats, parts: Floats) -> bool:
    """Nearly always, and far more closely than two separate counts would agree by chance."""
    telling = total >= 5
    gap = np.abs(total - parts.sum(axis=1))[telling]
    if parts.shape[1] < 2 or telling.sum() < 6 or not _vary(parts):
        return False
    return bool(np.mean(gap <= 0.1 * np.sqrt(total[telling])) >= 0.85)


def _is_the_whole(largest: Floats, others: Floats) -> bool:
    """It equals the rest, or a whole fraction of it if levels between them went unnoticed."""
    rest = others.sum(axis=1)
    own, rest = largest[rest > 0], rest[rest > 0]
    # Among few regions, only exact sums of counts that vary on their own are beyond chance.
    many = others.shape[1] >= 10
    if len(rest) < 3 or not (many or _vary(others)):
        return False
    if np.mean(np.abs(own - rest) <= (0.03 if many else 0) * rest) >= 0.9 or _adds_up(
        largest, others
    ):
        return True
    exact = 0.002 if many else 0
    return any(np.mean(np.abs(k * own - rest) <= exact * rest) >= 0.9 for k in (2, 3))


def _vary(parts: Floats) -> bool:
    parts = parts[parts.sum(axis=1) > 0]
    return len(parts) > 1 and bool(
        ((parts / parts.sum(axis=1, keepdims=True)).std(axis=0) > 1e-9).any()
    )
