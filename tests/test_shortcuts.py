"""Each quick way against the plain way that it stands in for."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import epigauge
from epigauge._api.read import open_dataset
from epigauge._arrays import discounted, discounted_by_weekday, fading_mean, lagged
from epigauge._indicators.ascertainment.joint import filtering
from epigauge._indicators.ascertainment.joint.sources import sources
from epigauge._nowcast import replay
from epigauge._nowcast.evenings import evenings, latest

FIRST = date(2021, 1, 4)
DAYS = pl.date_range(FIRST, FIRST + timedelta(139), eager=True)


def messy():
    """With false zeros, a backlog, a gap, and last days that are still filling in."""
    random = np.random.default_rng(3)
    cases = random.poisson(400 * np.exp(np.sin(np.arange(140) / 20))).astype(float)
    cases[53], cases[50:53] = cases[50:54].sum(), 0
    cases[90:94] = np.nan
    cases[-3:] = (cases[-3:] * [0.6, 0.3, 0.1]).round()
    admitted = random.poisson(30, 140)
    return pl.DataFrame({"date": DAYS, "cases": cases, "admissions": admitted}, nan_to_null=True)


@pytest.mark.parametrize("half_life", [0.7, 21.0])  # the first overflows unless done in blocks
def test_discounted_sums_equal_the_recursion(half_life):
    values = np.random.default_rng(0).normal(size=(1500, 2))
    for lag, summed in ((1, discounted), (7, discounted_by_weekday)):
        plain = values.copy()
        for row in range(lag, len(plain)):
            plain[row] += 0.5 ** (lag / half_life) * plain[row - lag]
        np.testing.assert_allclose(summed(values, half_life), plain, atol=1e-9)


def test_a_fading_mean_by_hand():
    found = fading_mean(np.array([4, np.nan, 1.0]), 1, prior=10, worth=1)
    assert found == pytest.approx([14 / 2, 12 / 1.5, 12 / 2.25])
    np.testing.assert_array_equal(lagged(np.arange(3.0), -1), [1, 2, np.nan])


@pytest.mark.parametrize("day", [5, 51, 53, 92, 120, 139])
def test_the_last_evening_alone_is_the_last_of_all_evenings(day):
    dataset = open_dataset(messy(), {"as_of": DAYS[day]})
    every, last = (known(dataset, "cases", "all") for known in (evenings, latest))
    for name in ("rows", "lag", "sd", "news", "set_aside"):
        np.testing.assert_array_equal(getattr(last, name), getattr(every, name)[-1:])
    assert (last.set_aside[0] > 0) == (day == 139)


def test_the_filter_gives_the_same_without_reusing_its_chain(monkeypatch):
    seen = sources(open_dataset(messy(), {}), "all")
    assert 0 < filtering._revised(seen.weeks)[: -7 * filtering.REVISED_WEEKS].sum() < 60
    (quick,) = filtering.each_evening(seen.model, [seen.weeks])
    monkeypatch.setattr(filtering, "_revised", lambda weeks: np.ones(len(DAYS), dtype=bool))
    (plain,) = filtering.each_evening(seen.model, [seen.weeks])
    for name, values in vars(plain).items():
        np.testing.assert_allclose(getattr(quick, name), values, atol=1e-8)


def test_a_log_is_completed_once_an_evening_for_all_regions(monkeypatch):
    log = pl.concat(
        pl.DataFrame({"date": DAYS[:end], "as_of": DAYS[end], "region": region, "cases": size})
        for end in (60, 67, 74)
        for region, size in (("a", 50), ("b", 80), ("c", 120))
    )
    alone = epigauge.risk(log, region="b", population={"a": 1e5, "b": 1e5, "c": 1e5})
    calls, completed = [], replay.completed
    monkeypatch.setattr(replay, "completed", lambda *given: calls.append(1) or completed(*given))
    together = epigauge.risk(log, population={"a": 1e5, "b": 1e5, "c": 1e5})
    assert len(calls) == 3
    assert together.filter(region="b").equals(alone)
    assert alone["incidence"][-1] == pytest.approx(14 * 80)


@pytest.mark.parametrize(("regions", "days"), [(2, 20), (300, 500)])  # dense cells, and sparse
def test_a_line_list_is_counted_as_a_group_by_counts_it(tmp_path, regions, days):
    random, size = np.random.default_rng(1), 30_000
    day = (FIRST - date(1970, 1, 1)).days + random.integers(0, days, size)
    people = pl.DataFrame(
        {
            "region": [f"r{number}" for number in random.integers(0, regions, size)],
            "report_date": pl.Series(day).cast(pl.Date),
        }
    )
    people.write_csv(file := tmp_path / "people.csv")
    read = pl.DataFrame(epigauge.read(file)).filter(pl.col("cases") > 0)
    counted = people.group_by("region", "report_date").len()
    assert sorted(read.select("region", "date", "cases").rows()) == sorted(counted.rows())
