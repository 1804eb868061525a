from datetime import date, timedelta

import polars as pl
import pytest

import epigauge
from epigauge._api.scenario import open_scenarios, run
from epigauge._api.scenario.against_forecast import against_forecast

FIRST, LAST, NEXT = date(2023, 1, 1), date(2023, 3, 31), date(2023, 4, 1)
STEADY = pl.DataFrame({"date": pl.date_range(FIRST, LAST, eager=True)}).with_columns(
    cases=1500, admissions=100, deaths=20, hospital=900, icu=90
)
CHANGES = {
    "unchanged": {"contacts": 1},
    "contacts": {"contacts": 0.7},
    "reach": {"reach": 0.5},
    "severity": {"hospitalisation": 2},
    "testing": {"ascertainment": 0.6},
}
FILE = {
    "model": "zseiar",
    "end": date(2023, 5, 15),
    "draws": 100,
    "population": 100_000_000,
    "capacity": {"hospital": 1200},
    "disease": {"hospitalisation_risk": 0.02},
    "scenario": [{"name": name, "change": [{"date": NEXT} | it]} for name, it in CHANGES.items()],
}


@pytest.fixture(scope="module")
def daily():
    return epigauge.scenario(FILE, data=STEADY)


def test_a_steady_epidemic_goes_on_from_where_it_stood(daily):
    unchanged = daily.filter(scenario="unchanged")
    assert unchanged["date"].to_list() == [NEXT + timedelta(day) for day in range(45)]
    for name in STEADY.columns[1:]:
        assert unchanged[name].to_numpy() == pytest.approx(STEADY[name][0], rel=0.05), name
    width = unchanged["admissions_upper"] - unchanged["admissions_lower"]
    assert 0 < 2 * width[0] < width[-1]


def test_each_change_acts_in_its_direction(daily):
    def factor(scenario, name):
        ours, usual = (daily.filter(scenario=it)[name] for it in (scenario, "unchanged"))
        return ours.sum() / usual.sum(), ours[-1] / usual[-1]

    assert max(factor("contacts", "infections")) < 0.85
    assert factor("reach", "infections")[1] < 0.7
    assert factor("severity", "infections") == (1, 1)
    assert factor("severity", "admissions")[1] == pytest.approx(2, rel=0.01)
    assert factor("testing", "cases")[1] == pytest.approx(2, rel=0.03)


def test_beds_are_set_against_capacity():
    full = epigauge.scenario(FILE, data=STEADY, table="summary").drop_nulls("hospital_full_from")
    assert full["scenario"].to_list() == ["severity"]


def test_a_scenario_that_branches_earlier_is_not_fitted_to_later_admissions():
    start = date(2023, 3, 1)
    file = FILE | {"start": start, "scenario": []}
    surge = STEADY.with_columns(pl.exclude("date") * (1 + (pl.col("date") >= start)))
    steady, surging = (epigauge.scenario(file, data=data) for data in (STEADY, surge))
    assert surging["observed_cases"][0] == 3000
    for name in ("admissions", "hospital"):
        assert surging[name].to_numpy() == pytest.approx(steady[name].to_numpy(), rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "data", "message"),
    [
        ({}, None, "needs data"),
        ({"end": LAST}, STEADY, "must be from two days"),
        ({"change": [{"date": LAST, "reach": 2}]}, STEADY, "falls within the fit"),
        ({"fit": {"zseiar": {"unreached": False}}}, STEADY, "nobody left to reach"),
        ({"population": None}, STEADY, "needs the population"),
        ({}, STEADY.drop("cases"), "needs the share detected"),
    ],
)
def test_what_cannot_be_run_is_refused(settings, data, message):
    with pytest.raises(epigauge.InputError, match=message):
        epigauge.scenario(FILE | settings, data=data)


def test_years_of_earlier_covid_19_leave_people_to_infect():
    days = pl.date_range(date(2021, 1, 1), LAST, eager=True)
    file = FILE | {"population": 4_500_000, "fit": {"from": FIRST}, "scenario": [{"name": "on"}]}
    data = pl.DataFrame({"date": days, "cases": 1500, "admissions": 100})
    result = run(file, data)
    assert result.table()["admissions"][:14].to_numpy() == pytest.approx(100, rel=0.05)
    assert not [note for note in result.notes if "open to infection" in note.text]


@pytest.mark.parametrize("change", [{}, {"hospitalisation": 4}])
def test_a_fit_that_the_forecast_bears_out_gets_no_warning(change):
    scenario = {"name": "one", "change": [{"date": NEXT} | change] if change else []}
    notes = run(FILE | {"scenario": [scenario]}, STEADY).notes
    assert notes and not any("Do not plan" in note.text for note in notes)


def test_levels_far_from_the_forecast_are_warned_of():
    opened = open_scenarios(FILE | {"scenario": [{"name": "one"}]}, STEADY)
    tripled = opened.run().table().with_columns(pl.col("admissions") * 3)
    (note,) = against_forecast(opened.file, opened.dataset, tripled)
    assert "in the week to 2023-04-08" in note.text
