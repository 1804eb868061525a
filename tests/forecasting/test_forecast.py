"""The forecast against truths that are known, and on data as ugly as real ones."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import epigauge
from epigauge import EpigaugeWarning, InputError
from epigauge._data.catalogue import SIGNALS
from epigauge._forecasting.members import MODELS
from epigauge._messages import CannotTellError
from epigauge._settings.forecast import TARGETS
from validation.ascertainment import STATED_RISK

SATURDAY = date(2024, 3, 2)
WEEKDAYS = np.array([0.4, 0.8, 1.4, 1.3, 1.2, 1.1, 0.8])  # from Sunday


def table(end=SATURDAY, step=1, **columns):
    rows = len(next(iter(columns.values())))
    dates = [end - timedelta(step * ago) for ago in reversed(range(rows))]
    series = {name: np.asarray(values, float).round() for name, values in columns.items()}
    return pl.DataFrame({"date": dates, **series}).fill_nan(None)


def at(forecast, quantile=0.5, **which):
    return forecast.filter(quantile=quantile, **which)["value"].to_numpy()


def waves(random, days, size):
    """A daily mean whose growth wanders, and is drawn back when the level strays."""
    level, growth, logs = 0.0, 0.0, []
    for shock in random.normal(0, 0.008, days):
        growth = 0.96 * growth - 0.001 * level + shock
        level += growth
        logs.append(level)
    return size * np.exp(logs)


@pytest.mark.parametrize("model", ["ensemble", "growth", "learned"])
@pytest.mark.parametrize("weekly_growth", [-0.2, 0, 0.2])
def test_a_steady_trend_is_carried_on(model, weekly_growth):
    mean = 1000 * np.exp(weekly_growth / 7 * np.arange(-69, 15))
    data = table(cases=np.random.default_rng(0).poisson(mean[:70]))
    forecast = epigauge.forecast(data, model=model, period="week")
    known, _, truth = data["cases"][-7:].sum(), *mean[70:].reshape(2, 7).sum(axis=1)
    assert at(forecast, 0.01)[0] == at(forecast, 0.99)[0] == known
    assert at(forecast)[2] == pytest.approx(truth, rel=0.2)
    assert at(forecast, 0.025)[2] < truth < at(forecast, 0.975)[2]
    assert np.all(np.diff(at(forecast, 0.975) / at(forecast, 0.025)) > 0)


@pytest.mark.parametrize("weekly_growth", [-0.2, 0.2])
def test_the_renewal_model_goes_part_of_the_way_as_its_r_returns_to_one(weekly_growth):
    mean = 1000 * np.exp(weekly_growth / 7 * np.arange(-69, 15))
    weeks = at(epigauge.forecast(table(cases=mean[:70]), model="renewal", period="week"))
    assert 0.4 < np.log(weeks[2] / weeks[0]) / (2 * weekly_growth) < 1


def test_days_keep_the_weekday_pattern_and_add_up_to_the_week():
    data = table(cases=np.random.default_rng(0).poisson(np.tile(1000 * WEEKDAYS, 12)))
    days = at(epigauge.forecast(data, horizon=7))
    assert days == pytest.approx(1000 * WEEKDAYS, rel=0.08)
    assert days.sum() == pytest.approx(at(epigauge.forecast(data, period="week"))[1], rel=0.02)


def test_a_source_that_reports_on_wednesdays_is_forecast_to_go_on_so():
    data = table(cases=[*np.tile([300] * 7, 8), *np.tile([0, 0, 0, 2100, 0, 0, 0], 6)])
    days = at(epigauge.forecast(data, period="day", horizon=7))
    assert days[3] == pytest.approx(2100, rel=0.1)
    assert np.delete(days, 3).max() < 20


@pytest.mark.parametrize(("size", "regions"), [(3, 12), (1000, 12), (1000, 1)])
def test_intervals_hold_what_they_say_and_beat_the_baseline(size, regions):
    """Each forecast has a history of its own, so the outcomes are independent."""
    random, scores = np.random.default_rng(size + regions), []
    for _ in range(120 // regions if regions > 1 else 60):
        truth = pl.concat(
            table(
                cases=random.poisson(waves(random, 280, size) * np.tile(WEEKDAYS, 40))
            ).with_columns(region=pl.lit(f"r{region}"))
            for region in range(regions)
        )
        made = epigauge.forecast(
            truth, as_of=SATURDAY - timedelta(14), period="week", model=["ensemble", "baseline"]
        )
        weeks = truth.group_by("region").agg(truth=pl.col("cases").tail(7).sum())
        scores.append(made.filter(horizon=3).join(weeks, on="region"))
    miss, level = pl.col("truth") - pl.col("value"), pl.col("quantile")
    made = pl.concat(scores)
    below = dict(made.filter(model="ensemble").group_by("quantile").agg((miss < 0).mean()).rows())
    assert below[0.975] - below[0.025] >= 0.87
    assert 0.35 <= below[0.75] - below[0.25] <= 0.68
    assert 0.35 <= below[0.5] <= 0.65
    miss = pl.col("truth").log1p() - pl.col("value").log1p()
    loss = dict(made.group_by("model").agg((miss * (level - (miss < 0))).mean()).rows())
    assert loss["ensemble"] < 0.95 * loss["baseline"]


@st.composite
def ugly_counts(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    days = draw(st.integers(1, 200))
    growth = draw(st.sampled_from([-0.1, 0, 0.02, 0.2])) * np.maximum(np.arange(-days, 0), -40)
    mean = waves(random, days, draw(st.sampled_from([0.05, 2, 50, 1e5]))) * np.exp(growth)
    values = random.poisson(mean * random.gamma(4, 1 / 4, days)).astype(float)
    for _ in range(draw(st.integers(0, 4))):
        first = days - draw(st.integers(1, days))
        kind = draw(st.sampled_from([0, np.nan, -3, 40]))
        values[first : first + (draw(st.integers(1, 60)) if not abs(kind) > 0 else 1)] *= kind
    return values


@given(
    ugly_counts(),
    st.sampled_from(["cases", "hospital"]),
    st.sampled_from(["day", "week"]),
    st.sampled_from([1, 7]),
    st.integers(0, 6),
)
@pytest.mark.parametrize("model", ["ensemble", "baseline", "renewal"])
def test_quantiles_never_cross_go_negative_or_explode(model, values, target, period, step, shift):
    data = table(SATURDAY + timedelta(shift), step, **{target: values})
    try:
        forecast = epigauge.forecast(data, model=model, period=period)
    except InputError:  # which CannotTellError is too: a reason is a fair answer
        return
    quantiles = forecast["value"].to_numpy().reshape(-1, 23)
    assert len(quantiles) == (28 if period == "day" else 4)
    assert quantiles.min() >= 0
    assert (np.diff(quantiles) >= 0).all()
    # Doubling twice a week for the four weeks, from the highest report, is the very most.
    assert quantiles.max() < 2**8 * 7 * (np.nanmax(np.abs(values)) + 5)


def test_a_backlog_on_the_last_day_is_not_carried_on_as_growth():
    cases = np.random.default_rng(0).poisson(100, 140)
    cases[-1] = 5000
    forecast = epigauge.forecast(table(cases=cases), period="week")
    assert at(forecast, 0.025)[2] < 700
    assert at(forecast)[2] < 3 * 700


def test_a_short_series_gets_a_reason_and_then_a_wide_forecast():
    cases = np.random.default_rng(0).poisson(100, 300)
    with pytest.raises(CannotTellError, match="at least 14 days"):
        epigauge.forecast(table(cases=cases[-13:]))
    with pytest.warns(EpigaugeWarning, match="under eight weeks"):
        short = epigauge.forecast(table(cases=cases[-14:]), period="week")
    long = epigauge.forecast(table(cases=cases), period="week")
    short_width, long_width = (at(it, 0.975)[2] / at(it, 0.025)[2] for it in (short, long))
    assert short_width > max(3, 2 * long_width)


@pytest.mark.parametrize("target", ["deaths", "icu"])
def test_nothing_but_zeros_does_not_promise_zero(target):
    with pytest.warns(EpigaugeWarning, match="cannot foresee a new outbreak"):
        forecast = epigauge.forecast(table(**{target: [0] * 200}), period="week")
    assert at(forecast)[-1] == 0
    assert 1 <= at(forecast, 0.99)[-1] < 50


def test_a_region_with_too_little_does_not_end_the_others():
    parts = {"old": table(cases=[50] * 60), "new": table(cases=[50] * 5)}
    data = pl.concat(part.with_columns(region=pl.lit(name)) for name, part in parts.items())
    with pytest.warns(EpigaugeWarning, match="new.*at least 14 days"):
        assert set(epigauge.forecast(data)["region"]) == {"old"}


@pytest.mark.parametrize("target", ["admissions", "hospital"])
@pytest.mark.parametrize("end", [SATURDAY, SATURDAY + timedelta(1)], ids=["saturday", "sunday"])
def test_weekly_data_give_weekly_forecasts(target, end):
    mean = 2000 * np.exp(0.1 * np.arange(-19, 5))
    data = table(end, 7, **{target: mean[:20]})
    forecast = epigauge.forecast(data)
    assert set(forecast["period"]) == {"week"}
    assert epigauge.forecast(data, horizon=14)["target_date"].max() == end + timedelta(14)
    truth = 2000 * np.exp(0.1 * (SATURDAY + timedelta(14) - end).days / 7)
    low, median, high = (
        at(forecast, it, target_date=SATURDAY + timedelta(14)) for it in (0.1, 0.5, 0.9)
    )
    assert low < truth < high
    assert 2050 < median < truth  # a long rise is expected to slow


def test_cases_warn_of_a_turn_that_deaths_do_not_show_yet():
    deaths = np.random.default_rng(1).poisson(30, 100)

    def deaths_after(cases):
        data = table(cases=np.random.default_rng(0).poisson(cases), deaths=deaths)
        return at(epigauge.forecast(data, target="deaths", period="week"))[-1]

    turn = np.exp(0.05 * np.maximum(np.arange(100) - 86, 0))
    falling, level, rising = (deaths_after(3000 * turn**way) for way in (-1, 0, 1))
    assert level == pytest.approx(210, abs=2 * np.sqrt(210))
    assert falling < 0.8 * level
    assert rising > 1.25 * level


def test_a_log_of_revisions_keeps_late_reports_from_passing_for_a_fall():
    final = table(cases=np.random.default_rng(0).poisson(1000, 140))
    log = pl.concat(
        final.with_columns((pl.col("cases") * share).round(), as_of=pl.col("date") + timedelta(age))
        for age, share in [(0, 0.6), (2, 0.7), (4, 0.85), (7, 1)]
    ).filter(pl.col("as_of") <= SATURDAY)
    forecast = epigauge.forecast(log, period="week")
    assert at(forecast)[0] == pytest.approx(final["cases"][-7:].sum(), rel=0.02)
    assert at(forecast)[2] == pytest.approx(7000, rel=0.1)
    latest = log.sort("as_of").unique("date", keep="last").drop("as_of")
    # Without the log, the same figures do pass for one.
    assert at(epigauge.forecast(latest, period="week"))[2] < 0.8 * 7000


@pytest.fixture(scope="module")
def outbreak():
    return epigauge.simulate(table="counts", regions=1, days=110)


SUITS = {
    "leading": {"admissions", "deaths", "hospital", "icu"},
    "renewal": {"cases", "infections", "admissions", "deaths"},
    "stages": {"cases"},
    "hcrd-r": {"admissions", "deaths", "hospital", "icu"},
}


@pytest.mark.parametrize("model", MODELS)
def test_each_model_runs_alone_and_sees_no_later_day(model, outbreak):
    origin = outbreak["date"].max() - timedelta(14)
    asked = {"model": model, "target": TARGETS, "horizon": 14}
    forecast = epigauge.forecast(outbreak, as_of=origin, **asked)
    assert set(forecast["target"]) == SUITS.get(model, set(TARGETS) - set(SIGNALS))
    assert_frame_equal(
        forecast, epigauge.forecast(outbreak.filter(pl.col("date") <= origin), **asked)
    )
    for target in set(forecast["target"]) - {"infections"}:
        week = at(forecast, target=target)[:7].sum()
        assert 0.5 < week / outbreak[target][-14:-7].sum() < 2


def test_infections_are_forecast_near_the_simulators_truth():
    counts, truth = (epigauge.simulate(table=it, regions=1, days=110) for it in ("counts", "truth"))
    origin = counts["date"].max() - timedelta(7)
    forecast = epigauge.forecast(
        counts, target="infections", as_of=origin, horizon=7, settings=STATED_RISK
    )
    true = truth["infections"][-7:].sum()
    assert at(forecast, 0.025).sum() < true < at(forecast, 0.975).sum()
    assert at(forecast).sum() == pytest.approx(true, rel=0.4)


def test_hundreds_of_regions_each_get_what_they_would_if_asked_for_alone():
    random = np.random.default_rng(0)
    sizes = np.geomspace(1, 1000, 200)
    data = epigauge.read(
        pl.concat(
            table(step=7, admissions=random.poisson(size, 20)).with_columns(
                region=pl.lit(f"{i:03}")
            )
            for i, size in enumerate(sizes)
        )
    )
    forecast = epigauge.forecast(data)
    assert np.all(np.abs(at(forecast, horizon=2) - sizes) < 5 * np.sqrt(sizes))
    assert_frame_equal(forecast.filter(region="123"), epigauge.forecast(data, region="123"))


def test_names_and_years_play_no_part():
    random = np.random.default_rng(0)
    cases = [random.poisson(waves(random, 120, size)) for size in (30, 300)]

    def medians(names, end):
        parts = zip(cases, names, strict=True)
        data = pl.concat(table(end, cases=it).with_columns(region=pl.lit(n)) for it, n in parts)
        return at(epigauge.forecast(data, period="week"), region=names[0])

    moved = medians(["z", "a"], SATURDAY - timedelta(weeks=130))
    assert medians(["CZ", "IT"], SATURDAY) == pytest.approx(moved, rel=0.02)


def test_an_unknown_model_or_a_missing_column_names_the_remedy(cli, tmp_path):
    table(hospital=[50] * 30).write_csv(tmp_path / "beds.csv")
    for options, remedy in [
        (["--model", "ensembel"], "ensemble"),
        (["--target", "deaths"], "--column deaths="),
        (["--model", "leading"], "cases"),
    ]:
        result = cli("forecast", tmp_path / "beds.csv", *options)
        assert result.status == 2
        assert remedy in result.err


def test_a_population_typed_in_thousands_is_not_a_silent_ceiling():
    with pytest.warns(EpigaugeWarning, match="cut off at the population"):
        forecast = epigauge.forecast(table(cases=[900] * 60), population=500)
    assert forecast["value"].max() == 500


def test_a_sudden_stop_may_be_only_that_of_the_reports():
    stopped = epigauge.forecast(table(deaths=[4] * 140 + [0] * 21), period="week")
    assert at(stopped)[2] < 3
    assert at(stopped, 0.975)[2] > 28
    fading = np.random.default_rng(0).poisson(4 * np.exp(-0.06 * np.arange(140)))
    over = epigauge.forecast(table(deaths=[4] * 21 + [*fading]), period="week")
    assert at(over, 0.975)[2] < 5


def test_a_source_that_speaks_every_other_month_is_not_expected_to_next_week():
    forecast = epigauge.forecast(table(deaths=([0] * 55 + [30]) * 4), period="week")
    assert at(forecast)[2] == 0
    assert at(forecast, 0.975)[2] >= 15


def test_many_regions_show_late_reports_in_a_logs_second_week():
    final = table(step=7, admissions=[1000] * 30)
    parts = [
        (final[:27], 1, -3),
        (final[28:29], 0.8, -3),
        (final[28:29], 1, 4),
        (final[29:], 0.8, 4),
    ]
    log = pl.concat(
        rows.with_columns(
            pl.col("admissions") * share, as_of=SATURDAY + timedelta(day), region=pl.lit(region)
        )
        for rows, share, day in parts
        for region in "abcdefghij"
    )
    assert at(epigauge.forecast(log), region="a")[0] == pytest.approx(1000, rel=0.05)


def test_one_incomplete_count_of_beds_is_not_a_fall_but_two_are():
    beds = 500 + np.random.default_rng(0).normal(0, 3, 90).cumsum()
    plain = epigauge.forecast(table(hospital=beds), horizon=7)
    with pytest.warns(EpigaugeWarning, match="far from those before"):
        slip = epigauge.forecast(table(hospital=[*beds[:-1], beds[-1] / 2]), horizon=7)
    assert at(slip) == pytest.approx(at(plain), rel=0.03)
    assert at(slip, 0.025)[0] < 1.1 * beds[-1] / 2
    lasting = epigauge.forecast(table(hospital=[*beds[:-2], *beds[-2:] / 2]), horizon=7)
    assert at(lasting)[0] < 0.6 * beds[-1]


def test_a_horizon_too_long_for_weeks_is_said_to_be_in_days():
    weeks = pl.date_range(date(2024, 1, 6), date(2024, 6, 29), "1w", eager=True)
    with pytest.warns(epigauge.EpigaugeWarning, match="horizon is taken as days"):
        found = epigauge.forecast(pl.DataFrame({"date": weeks, "admissions": 100}), horizon=8)
    assert found["target_date"].max() == date(2024, 7, 7)
