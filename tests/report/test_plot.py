from datetime import date
from pathlib import Path

import polars as pl
import pytest

import epigauge
from epigauge import InputError

SCENARIO = Path(__file__).parents[2] / "examples" / "short-term.toml"


def panels(table, **options):
    return {
        item["title"]["text"]: item for item in epigauge.plot(table, **options).to_dict()["concat"]
    }


@pytest.mark.parametrize(
    ("make", "title"),
    [
        (epigauge.ascertain, "Share of infections detected"),
        (lambda data: epigauge.ascertain(data, table="totals"), "Reported cases in total"),
        (epigauge.read, "Hospital beds in use"),
        (
            lambda data: epigauge.ascertain(data, table="alerts"),
            "Fall in detection, by the alert's start",
        ),
        (epigauge.rt, "Reproduction number"),
        (epigauge.inspect, "Hospital admissions"),
        (lambda data: epigauge.inspect(data, table="cleaned"), "Reported cases: raw"),
        (lambda data: epigauge.fit("hcrd", data.head(60)), "Ward beds in use"),
        (lambda _: epigauge.scenario(SCENARIO), "Reported cases in total"),
        (lambda _: epigauge.scenario(SCENARIO, table="summary"), "Most cases in a day"),
    ],
)
def test_each_result_draws_itself(counts, make, title):
    assert f">{title}<" in epigauge.plot(make(counts))._repr_svg_()


def test_forecasts_backtests_and_scores(counts):
    data = counts.select("date", "icu")
    forecast = epigauge.forecast(data, model="baseline")
    (fan,) = panels(forecast, data=data).values()
    rows = {row["date"]: row for row in fan["data"]["values"]}
    assert rows[str(data["date"][-1])]["observed"] == data["icu"][-1]
    upper = forecast.filter(quantile=0.975).row(-1, named=True)
    assert rows[str(upper["target_date"])]["upper_95"] == pytest.approx(upper["value"], rel=1e-3)
    past = epigauge.backtest(data, model="baseline", start="2025-01-10", jobs=1)
    assert "14 days ahead" in next(iter(panels(past)))
    assert "Weighted interval score" in panels(epigauge.score(past, truth=data))
    each = epigauge.score(past, truth=data, table="forecasts")
    (means,) = panels(each).values()
    first = each.filter(origin=each["origin"].min())["wis"].mean()
    assert means["data"]["values"][0]["line0"] == pytest.approx(first, rel=1e-3)


def test_a_forecast_is_drawn_with_the_capacity_of_its_data(counts):
    data = epigauge.read(counts.select("date", "icu"), settings={"capacity": {"icu": 100}})
    picture = epigauge.plot(epigauge.forecast(data, model="baseline"), data=data)
    assert ">Capacity<" in picture._repr_svg_()


def test_totals_are_bars_and_rows_never_merge_into_one(counts):
    totals = epigauge.ascertain(counts, table="totals")
    (bar,) = panels(totals)["Reported cases in total"]["data"]["values"]
    assert bar == {"label": "all", "value": counts["cases"].sum()}
    with pytest.raises(InputError, match="several rows"):
        epigauge.plot(pl.concat([totals, totals]))


def test_a_line_list_is_drawn_as_counts():
    people = epigauge.simulate(regions=1, population=20_000, days=40)
    (panel,) = panels(people).values()
    assert sum(row["value"] for row in panel["data"]["values"]) == len(people)
    assert set(panel["data"]["values"][0]) == {"date", "value"}


def test_too_many_charts_are_cut_with_a_warning():
    table = pl.DataFrame({"region": map(str, range(60)), "date": date(2024, 1, 1), "cases": 1})
    with pytest.warns(epigauge.EpigaugeWarning, match="first 48"):
        assert len(panels(table)) == 48


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<svg")])
def test_out_draws_by_extension(cli, tmp_path, name, start):
    assert cli("scenario", SCENARIO, "--out", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_what_cannot_be_drawn_is_refused(counts, tmp_path):
    with pytest.raises(InputError, match="no numbers"):
        epigauge.plot(pl.DataFrame({"assumption": ["a"], "value": ["b"]}))
    with pytest.raises(InputError, match="no numbers"):
        epigauge.plot(epigauge.rt(counts).clear())
    with pytest.raises(InputError, match="Polars frame"):
        epigauge.plot("cases.csv")
    with pytest.raises(InputError, match=r"\.png"):
        epigauge.plot(counts).save(tmp_path / "a.pdf")


def test_each_disease_is_drawn_apart_beside_its_own_data():
    weeks = pl.date_range(date(2024, 1, 6), date(2024, 6, 29), "1w", eager=True)
    data = pl.DataFrame({"date": weeks, "flu_admissions": 100, "rsv_admissions": 2000})
    drawn = panels(epigauge.forecast(data), data=data)
    assert [title.rpartition(" · ")[2] for title in drawn] == ["influenza", "RSV"]
    for panel, level in zip(drawn.values(), (100, 2000), strict=True):
        rows = panel["data"]["values"]
        assert rows[0]["observed"] == level
        assert rows[-1]["median"] == pytest.approx(level, rel=0.3)
    assert len(panels(epigauge.read(data))) == 2
