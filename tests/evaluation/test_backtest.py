import math
import os
import signal
import socket
import subprocess
import sys
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import epigauge
from epigauge import EpigaugeWarning, InputError
from epigauge._api.backtest import run
from epigauge._api.read import open_dataset
from epigauge._evaluation import backtest as replaying
from epigauge._evaluation import checkpoints, executors, installed
from epigauge._evaluation.helpers import Helpers
from epigauge._evaluation.origins import choose_origins
from epigauge._forecasting.engine import forecast_table
from epigauge._situation.track_record import track_record

DAYS = pl.date_range(date(2023, 9, 4), date(2024, 1, 29), eager=True)
ORIGINS = [date(2023, 12, 4) + timedelta(weeks=week) for week in range(4)]
QUICK = {
    "target": "cases",
    "model": "baseline",
    "period": "week",
    "start": ORIGINS[0],
    "end": ORIGINS[-1],
}


def outbreak(region, size):
    wave = size * np.exp(np.sin(np.arange(len(DAYS)) / 20))
    random = np.random.default_rng(size)
    cases, beds = random.poisson(wave), random.poisson(np.roll(wave, 7) / 2)
    return pl.DataFrame({"date": DAYS, "region": region, "cases": cases, "hospital": beds})


COUNTS = pl.concat([outbreak("north", 200), outbreak("south", 30)])
# Six in ten are reported on the day, and the rest three days later.
LOG = pl.concat(
    [
        COUNTS.with_columns(pl.col("cases") * 6 // 10, as_of="date"),
        COUNTS.with_columns(as_of=pl.col("date") + timedelta(3)),
    ]
)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIGAUGE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(installed, "IMPORTED_AT", math.inf)  # someone may edit while tests run
    return tmp_path / "cache" / "backtests"


@pytest.mark.parametrize(
    ("data", "known"), [(COUNTS, "date"), (LOG, "as_of")], ids=["plain", "log"]
)
def test_each_origin_is_the_forecast_from_a_file_cut_that_day(data, known):
    what = {"model": ["ensemble", "baseline"], "period": "week"}
    past = epigauge.backtest(data, start=ORIGINS[0], end=ORIGINS[2], every=10, **what)
    assert past["origin"].n_unique() == 2
    for (origin,), forecasts in past.group_by("origin"):
        later = pl.col(known) > origin
        poisoned = data.with_columns(pl.col("cases", "hospital") + 10**6 * later)
        for file in (data.filter(~later), poisoned):
            alone = epigauge.forecast(file, as_of=origin, **what)
            assert_frame_equal(forecasts, alone, check_exact=True)


def test_a_line_list_is_cut_at_each_event():
    random = np.random.default_rng(3)
    reports = DAYS.gather(random.integers(len(DAYS), size=4000))
    delay = pl.Series(random.integers(0, 12, size=4000))
    people = pl.select(report_date=reports, admission_date=reports + pl.duration(days=delay))
    origin = ORIGINS[1]
    then = people.filter(pl.col("report_date") <= origin).with_columns(
        pl.when(pl.col("admission_date") <= origin).then("admission_date")
    )
    what = {"target": "admissions", "model": "growth"}
    past = epigauge.backtest(people, start=origin, end=origin, **what)
    assert past.equals(epigauge.forecast(then, as_of=origin, **what))


def test_a_sum_of_regions_is_judged_by_what_was_known():
    """Only later does `both` stop being the sum of the others."""
    both = COUNTS.group_by("date").agg(pl.sum("cases"), region=pl.lit("both"))
    both = both.with_columns(pl.col("cases") + 99 * (pl.col("date") > ORIGINS[0]))
    data = pl.concat([COUNTS.select(both.columns), both])
    what = {"model": "baseline", "region": "all", "horizon": 1}
    past = epigauge.backtest(data, start=ORIGINS[0], end=ORIGINS[0], **what)
    assert past.equals(epigauge.forecast(data.filter(pl.col("date") <= ORIGINS[0]), **what))


def test_revised_data_are_owned_up_to():
    for data, expected in ((COUNTS, True), (LOG, False)):
        dataset = open_dataset(data, {}, forecast={"model": "baseline"}, backtest={"every": 100})
        assert any("revised data" in note.text for note in run(dataset).notes) == expected


def test_default_origins_keep_the_weekday_and_wait_for_the_log():
    origins, _ = choose_origins(open_dataset(COUNTS, {}))
    assert (origins[0], origins[-1], len(origins)) == (date(2023, 10, 2), date(2024, 1, 22), 17)
    late_log = COUNTS.with_columns(as_of=pl.max_horizontal("date", pl.lit(date(2024, 1, 10))))
    assert choose_origins(open_dataset(late_log, {}))[0] == [date(2024, 1, 15), date(2024, 1, 22)]


def test_a_region_that_starts_late_does_not_end_the_rest():
    data = COUNTS.filter((pl.col("region") == "north") | (pl.col("date") > ORIGINS[1]))
    with pytest.warns(EpigaugeWarning, match="no forecast for . of 8"):
        past = epigauge.backtest(data, region=["north", "south"], **QUICK)
    assert past.filter(region="north")["origin"].n_unique() == 4
    assert past.filter(region="south")["origin"].min() > ORIGINS[1]


def interrupt(monkeypatch, error=KeyboardInterrupt):
    """The third origin raises `error`, once. Gives the list of the origins that were tried."""
    tried = []

    def forecast(dataset):
        tried.append(dataset.as_of)
        if len(tried) == 3:
            raise error
        return forecast_table(dataset)

    monkeypatch.setattr(replaying, "forecast_table", forecast)
    return tried


def test_an_interrupted_run_resumes_and_leaves_nothing(monkeypatch, cache):
    whole = epigauge.backtest(COUNTS, **QUICK)
    tried = interrupt(monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        epigauge.backtest(COUNTS, **QUICK)
    torn = next(cache.glob(f"*/{ORIGINS[1]}.parquet"))
    torn.write_bytes(torn.read_bytes()[:100])
    with pytest.warns(EpigaugeWarning, match="Resumed: 1 of 4"):
        assert epigauge.backtest(COUNTS, jobs=1, **QUICK).equals(whole)
    assert tried[3:] == ORIGINS[1:]
    assert list(cache.iterdir()) == []


CHANGES = {
    "one count": {"data": COUNTS.with_columns(pl.col("cases") + (pl.col("date") == DAYS[9]))},
    "another series": {"data": COUNTS.with_columns(pl.col("hospital") + 1)},
    "regions swapped": {"data": COUNTS.with_columns(pl.col("region").reverse())},
    "a log": {"data": COUNTS.with_columns(as_of="date")},
    "population": {"population": {"north": 1e6, "south": 1e5}},
    "region": {"region": "north"},
    "horizon": {"horizon": 3},
    "seed": {"settings": {"seed": 2}},
    "disease": {"settings": {"disease": {"serial_interval": [3, 1]}}},
}


@pytest.mark.parametrize("change", CHANGES)
def test_nothing_is_resumed_after_data_or_settings_change(monkeypatch, change):
    tried = interrupt(monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        epigauge.backtest(COUNTS, **QUICK)
    epigauge.backtest(**{"data": COUNTS, **QUICK, **CHANGES[change]})
    assert tried[3:] == ORIGINS


@pytest.fixture
def source(monkeypatch, tmp_path):
    """A file that stands for the installed code."""
    file = tmp_path / "package" / "member.py"
    file.parent.mkdir()
    file.write_text("damping = 0.9")
    monkeypatch.setattr(installed, "_PACKAGE", file.parent)
    monkeypatch.setattr(checkpoints, "code_digest", installed.code_digest.__wrapped__)
    return file


def test_nothing_is_resumed_after_the_code_changes(monkeypatch, source):
    tried = interrupt(monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        epigauge.backtest(COUNTS, **QUICK)
    source.write_text("damping = 0.8")
    epigauge.backtest(COUNTS, **QUICK)
    assert tried[3:] == ORIGINS


def test_code_loaded_before_an_upgrade_saves_nothing_in_its_name(monkeypatch, source, cache):
    os.utime(source, (2000, 2000))
    monkeypatch.setattr(installed, "IMPORTED_AT", 1000)
    interrupt(monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        epigauge.backtest(COUNTS, **QUICK)
    assert not cache.exists()


def test_abandoned_runs_are_cleared_away(cache):
    for name in ("a" * 32, "b" * 32, "someone's own"):
        (cache / name).mkdir(parents=True)
    for name in ("a" * 32, "someone's own"):
        os.utime(cache / name, (0, 0))
    epigauge.backtest(COUNTS, **QUICK)
    assert sorted(folder.name for folder in cache.iterdir()) == ["b" * 32, "someone's own"]


def test_a_cache_that_cannot_be_written_only_costs_the_resuming(cache):
    cache.parent.mkdir(exist_ok=True)
    cache.write_text("in the way")
    with pytest.warns(EpigaugeWarning, match="could not be saved"):
        assert epigauge.backtest(COUNTS, **QUICK)["origin"].n_unique() == 4


def test_a_failing_origin_is_reported_and_alone_is_tried_again(monkeypatch):
    tried = interrupt(monkeypatch, ZeroDivisionError("oops"))
    with pytest.warns(EpigaugeWarning, match=f"failed: {ORIGINS[2]}. ZeroDivisionError: oops"):
        assert epigauge.backtest(COUNTS, region="north", **QUICK)["origin"].n_unique() == 3
    assert epigauge.backtest(COUNTS, region="north", **QUICK)["origin"].n_unique() == 4
    assert tried[4:] == [ORIGINS[2]]


def test_a_fault_in_one_region_leaves_the_others_as_they_were(monkeypatch):
    data = pl.concat([COUNTS, outbreak("west", 70)])
    whole = epigauge.backtest(data, **QUICK)

    def forecast(dataset):
        if "south" in dataset.regions:
            raise ZeroDivisionError("oops")
        return forecast_table(dataset)

    monkeypatch.setattr(replaying, "forecast_table", forecast)
    with pytest.warns(EpigaugeWarning, match="4 origin.s. in south: .* ZeroDivisionError: oops"):
        past = epigauge.backtest(data, **QUICK)
    assert past.equals(whole.filter(pl.col("region") != "south"))


def test_processes_from_an_unguarded_script_give_the_same(tmp_path):
    COUNTS.write_csv(tmp_path / "counts.csv")
    options = {"target": "cases", "model": "baseline", "start": "2023-12-04", "end": "2023-12-11"}
    (tmp_path / "script.py").write_text(
        "import epigauge\nprint('ran')\n"
        f"epigauge.backtest('counts.csv', jobs=2, **{options}).write_parquet('past.parquet')\n"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout == "ran\n"
    assert pl.read_parquet(tmp_path / "past.parquet").equals(epigauge.backtest(COUNTS, **options))


def test_a_process_that_dies_costs_only_its_own_origin(monkeypatch):
    whole, fatal = epigauge.backtest(COUNTS, **QUICK), ORIGINS[3]

    def forecast(dataset):
        assert os.environ["POLARS_MAX_THREADS"] == os.environ["OMP_NUM_THREADS"] == "1"
        return os._exit(1) if dataset.as_of == fatal else forecast_table(dataset)

    monkeypatch.setattr(replaying, "forecast_table", forecast)
    with pytest.warns(EpigaugeWarning, match=f"1 origin.s. failed: {fatal}"):
        past = epigauge.backtest(COUNTS, jobs=2, **QUICK)
    assert past.equals(whole.filter(pl.col("origin") != fatal))


@pytest.mark.skipif(os.name != "posix", reason="only there can a process see its parent die")
def test_processes_end_when_the_run_is_killed():
    script = (
        "from epigauge._evaluation.executors import run_in_processes\n"
        "import os, signal\n"
        "for _ in run_in_processes(lambda key: os.getpid, range(9), 2):\n"
        "    os.kill(os.getpid(), signal.SIGKILL)\n"
    )
    # The pipes stay open, and so this waits, for as long as any of the processes lives.
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert done.returncode == -signal.SIGKILL


def test_a_worker_with_other_code_may_not_answer():
    assert executors._run_if_same_code(lambda: 7, installed.code_digest()) == 7
    with pytest.raises(InputError, match="other versions"):
        executors._run_if_same_code(lambda: 7, "another digest")


def test_a_cluster_gives_the_same_though_a_worker_stops_midway(monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    installed.code_digest.cache_clear()  # the workers read the code as it is now
    whole, fatal, marker = epigauge.backtest(COUNTS, **QUICK), ORIGINS[2], tmp_path / "stopped"

    def forecast(dataset):
        if dataset.as_of == fatal and not marker.exists():
            marker.write_text(str(os.getpid()))
            os._exit(1)
        return forecast_table(dataset)

    monkeypatch.setattr(replaying, "forecast_table", forecast)
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    ) as cluster:
        past = epigauge.backtest(COUNTS, scheduler=cluster.scheduler_address, **QUICK)
    assert int(marker.read_text()) != os.getpid()
    assert past.equals(whole)


def test_a_scheduler_that_does_not_answer_is_refused(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "_PATIENCE", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            epigauge.backtest(COUNTS, scheduler=f"127.0.0.1:{silent.getsockname()[1]}", **QUICK)


def test_the_track_record_is_a_scored_backtest_of_the_last_weeks():
    what = {"target": "hospital", "model": "growth"}
    record = track_record(
        open_dataset(COUNTS, {"region": "north"}, forecast=what), None, Helpers()
    )()
    what["model"] = ["growth", "baseline"]
    past = epigauge.backtest(COUNTS, region="north", start=DAYS[-57], **what)
    scores = epigauge.score(past, truth=COUNTS, by="horizon").filter(
        pl.col("horizon") % 7 == 0, model="growth"
    )
    assert record.table().select("horizon", "forecasts").rows() == [
        (7, 8),
        (14, 7),
        (21, 6),
        (28, 5),
    ]
    assert_frame_equal(record.table().select(scores.columns), scores)
    with pytest.raises(InputError, match="five weeks"):
        track_record(open_dataset(COUNTS, {"as_of": DAYS[30]}, forecast=what), None, Helpers())()


def test_the_command_feeds_score_in_a_hubs_format(cli, tmp_path):
    counts, past = tmp_path / "counts.csv", tmp_path / "past.csv"
    COUNTS.write_csv(counts)
    what = ["--target", "cases", "--model", "growth", "--model", "baseline", "--format", "eurohub"]
    done = cli("backtest", counts, *what, "--from", ORIGINS[0], "--to", ORIGINS[1], "--out", past)
    assert (done.status, done.out) == (0, "")
    assert "2/2" in done.err
    summary = epigauge.score(past, truth=counts)
    assert summary.select("model", "compared").rows() == [("baseline", 16), ("growth", 16)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2030-01-01", "end": None}, "no origin"),
        ({"start": "2020-01-01", "end": "2020-02-01"}, "no origin"),
        ({"every": 0}, "every"),
        ({"jobs": 0}, "jobs"),
        ({"model": "grwth"}, "Did you mean"),
        ({"target": "deaths"}, "No origin gave a forecast.*deaths"),
        ({"format": "hubverse", "every": 1}, "--every 7"),
        ({"table": "score"}, "Did you mean"),
        ({"region": "east"}, "No region"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        epigauge.backtest(COUNTS, **{**QUICK, **options})
