import os
import time
from contextlib import closing
from functools import partial

import pytest
from polars.testing import assert_frame_equal

import epigauge
from epigauge._evaluation import helpers
from epigauge._evaluation.helpers import Helpers
from epigauge._report import commands


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(helpers, "worthwhile_jobs", lambda _: 2)


def until_claimed(pool):
    while not pool._jobs[0].lock.locked():
        time.sleep(0.01)


def test_the_caller_works_from_the_end_while_a_helper_works_from_the_start():
    with closing(Helpers(1)) as pool:
        results = [pool.start(lambda n=n: (n, os.getpid())) for n in range(4)]
        until_claimed(pool)
        found = [result() for result in results]
    assert [n for n, _ in found] == [0, 1, 2, 3]
    assert found[0][1] != os.getpid() == found[-1][1]


def test_an_error_reaches_only_the_caller_of_its_own_task():
    with closing(Helpers(1)) as pool:
        results = [pool.start(partial(int, text)) for text in ("x", "2", "y")]
        until_claimed(pool)
        with pytest.raises(ValueError, match="'x'"):
            results[0]()
        assert results[1]() == 2
        with pytest.raises(ValueError, match="'y'"):
            results[2]()


def test_the_task_of_a_helper_that_dies_is_done_here():
    here = os.getpid()
    with closing(Helpers(1)) as pool:
        result = pool.start(lambda: os.getpid() == here or os._exit(1))
        until_claimed(pool)
        assert result() is True


def test_a_report_is_the_same_with_helpers(tmp_path, monkeypatch):
    counts = epigauge.simulate(table="counts", regions=3, days=70)
    alone = epigauge.report(counts, out=tmp_path / "alone")
    monkeypatch.setattr(commands, "MANY", 2)
    assert_frame_equal(epigauge.report(counts, out=tmp_path / "shared"), alone)
    pages = [(tmp_path / name / "index.html").read_bytes() for name in ("alone", "shared")]
    assert pages[0] == pages[1]
