import re
import tomllib
from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import epigauge

REGIONS = ['North "A"\\', "Plzeň\n[x]"]


@pytest.fixture
def counts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dates = pl.date_range(date(2021, 1, 1), date(2021, 2, 1), eager=True)
    parts = [pl.DataFrame({"date": dates, "region": name, "x": 9, "icu": 4}) for name in REGIONS]
    pl.concat(parts).write_csv("my data.csv")
    return "my data.csv"


def test_the_file_runs_as_written_from_anywhere_and_keeps_the_options(cli, counts, monkeypatch):
    options = ["--column", "cases=x", "--as-of", "2021-01-20", "--set", "disease.preset=rsv"]
    run = cli("init", counts, "--out", "work/p.toml", *options)
    assert run.status == 0
    assert "For fit zseiar: add admissions" in run.err
    direct = epigauge.inspect(counts, columns={"cases": "x"}, as_of="2021-01-20")
    monkeypatch.chdir("work")
    assert_frame_equal(epigauge.inspect("p.toml"), direct)
    assert direct["cases"].sum() == 2 * 20 * 9


def test_every_offered_setting_works(counts):
    path = epigauge.init(counts, columns={"cases": "x"})
    text = path.read_text("utf-8")
    assert "MISSING: the population" in text
    path.write_text(re.sub(r"(?m)^# (\w+ = |\[\[)", r"\1", text), "utf-8")
    settings = tomllib.loads(path.read_text("utf-8"))
    assert {"title", "population", "event"} <= set(settings)
    assert settings["input"] == [{"path": counts}]
    assert len(settings["capacity"]["icu"]) == 2
    assert "population" in epigauge.inspect(path, table="series")["series"]


def test_nothing_is_overwritten(cli, counts):
    path = epigauge.init(counts)
    before = path.read_bytes()
    for out in ("epigauge.toml", counts):
        assert cli("init", counts, "--population", 5, "--out", out).status == 2
    assert path.read_bytes() == before


@pytest.mark.parametrize("data", ["-", pl.DataFrame({"cases": [1]}), "other.toml"])
def test_only_data_files_can_be_named(counts, data):
    with pytest.raises(epigauge.InputError, match="project file"):
        epigauge.init(data)


def test_each_of_several_diseases_gets_its_own_table_and_beds_follow(tmp_path):
    weeks = pl.date_range(date(2024, 1, 6), date(2024, 6, 29), "1w", eager=True)
    data = pl.DataFrame({"date": weeks, "flu_admissions": 140, "rsv_admissions": 70})
    data.write_csv(tmp_path / "weeks.csv")
    path = epigauge.init(tmp_path / "weeks.csv", out=tmp_path / "p.toml")
    text = path.read_text("utf-8")
    assert "COVID-19" not in text
    path.write_text(re.sub(r"(?m)^# (\w+ = |\[\[)", r"\1", text), "utf-8")
    assert set(tomllib.loads(path.read_text("utf-8"))["diseases"]) == {"influenza", "rsv"}
    beds = epigauge.forecast(path, target="hospital").filter(quantile=0.5, horizon=1)
    assert beds["value"].to_list() == pytest.approx([20 * 6, 10 * 6], rel=0.1)
