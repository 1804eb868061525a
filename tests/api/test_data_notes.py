"""Every command that uses a series tells of its artefacts, in the terminal and in Python."""

from datetime import date, timedelta

import polars as pl
import pytest

import epigauge

DATES = [date(2021, 1, 4) + timedelta(days=day) for day in range(70)]
QUICK = {"model": "baseline", "target": "cases"}


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    """Cases have weekend zeros, and deaths a negative correction."""
    file = tmp_path_factory.mktemp("notes") / "counts.csv"
    cases = [100] * 26 + [0, 0, 300] + [100] * 41
    deaths = [2] * 30 + [-3] + [2] * 39
    table = {"date": DATES, "cases": cases, "deaths": deaths, "admissions": 10, "hospital": 80}
    pl.DataFrame(table).write_csv(file)
    return file


@pytest.mark.parametrize(
    ("command", "first", "options"),
    [
        ("ascertain", [], {"method": "realtime"}),
        ("rt", [], {}),
        ("risk", [], {}),
        ("fit", ["stages"], {}),
        ("forecast", [], QUICK),
        ("backtest", [], QUICK | {"jobs": 1}),
    ],
)
def test_a_command_tells_of_the_series_that_it_uses(cli, counts, command, first, options):
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    run = cli(command, *first, counts, *flags)
    with pytest.warns(epigauge.EpigaugeWarning) as caught:
        getattr(epigauge, command)(*first, counts, **options)
    assert run.status == 0
    for told in (run.err, " ".join(str(warning.message) for warning in caught)):
        assert told.count("weekend zeros (cases)") == 1
        assert "negative" not in told


def test_a_national_row_is_a_note_and_no_warning(cli, tmp_path):
    days = pl.date_range(date(2021, 1, 1), date(2021, 3, 1), eager=True)
    own = {"north": 40 + days.dt.day(), "south": 70 + days.dt.weekday()}
    own["Ruritania"] = own["north"].cast(int) + own["south"]
    rows = [pl.DataFrame({"date": days, "region": r, "cases": c.cast(int)}) for r, c in own.items()]
    pl.concat(rows).write_csv(file := tmp_path / "counts.csv")
    assert "Note: 'Ruritania' is the sum" in cli("rt", file).err
    assert "Ruritania" not in cli("nowcast", file, "--region", "north").err
