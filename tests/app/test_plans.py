from datetime import date

import polars as pl
import pytest

from epigauge._api.read import open_dataset
from epigauge._app.levers import Start
from epigauge._app.tasks.plans import fitted_plan
from epigauge._app.wording import without_settings

WEEKS = pl.date_range(date(2023, 1, 7), date(2024, 12, 28), "1w", eager=True)


@pytest.mark.parametrize(
    ("ended", "model", "hidden"),
    [("admissions", "stages", []), ("cases", "zseiar", ["cases"]), (None, "zseiar", [])],
)
def test_a_what_if_starts_from_the_series_that_are_still_reported(ended, model, hidden):
    data = pl.DataFrame({"date": WEEKS, "cases": 900, "admissions": 90})
    if ended:
        data = data.with_columns(pl.when(pl.col("date").dt.year() == 2023).then(ended))
    plan = fitted_plan({}, open_dataset(data, {}), Start(source="data", population=1e6))
    assert (plan.file["model"], plan.hidden) == (model, hidden)
    assert plan.file["start"] == date(2024, 12, 29)


def test_a_warning_names_no_setting_that_has_no_menu():
    text = "It is 22% (disease.hospital_fatality). Look again. If not, set fit.zseiar.r0."
    assert without_settings(text) == "It is 22%. Look again."
