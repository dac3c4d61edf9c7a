"""The report on records: yearly maxima, trends, gaps and stations."""

import base64
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from evtport.cli import main
from evtport.inference.fit import model_of
from evtport.records.dates import day_of
from evtport.records.record import as_record
from tests.reference import close, highest, ignore_warnings
from tests.report.test_page import page_of, words

pytestmark = ignore_warnings
RECORDS = Path(__file__).parents[1] / "data" / "records"


@pytest.fixture
def report(tmp_path, capsys):
    """Returns the command's JSON and its page."""

    def run(source, options=""):
        if isinstance(source, pd.DataFrame):
            source.to_csv(tmp_path / "data.csv", index=False)
            source = tmp_path / "data.csv"
        page = tmp_path / "page.html"
        status = main(["report", str(source), *options.split(), "--json", "--output", str(page)])
        out, err = capsys.readouterr()
        return (None, err) if status else (json.loads(out), page.read_text(encoding="utf-8"))

    return run


def figures(page):
    return [base64.b64decode(x).decode() for x in re.findall(r'base64,([^"]*)', page)]


@pytest.mark.slow
def test_a_column_of_years_gives_coles_gev_in_years(report):
    rows = evt.datasets.table("port_pirie")
    result, page = report(rows, "--period 100 --above 4.3")
    (level,) = result["return_levels"]
    assert [level["value"], level["low"], level["high"]] == close([4.688, 4.49, 5.26], 1e-3)  # evd
    count, text = (rows.sea_level > 4.3).sum(), words(page)
    assert result["probabilities"][0]["count"] == count
    assert "65 years were observed, from 1923 to 1987" in text
    assert re.search(rf"times a year[^A-Z]*{count} in 65 years", text)
    assert "return period (years)" in figures(page)[0]


@pytest.mark.slow
def test_python_reads_an_index_of_years_and_takes_covariates(tmp_path):
    venice = evt.datasets.table("venice")
    levels, late = venice.set_index("year").level, {"late": venice.year.to_numpy() // 1956}
    text = words(page_of(tmp_path, levels, period=100, loc="year", at={"year": 1981}))
    assert "In 1981, the level that is exceeded once in 100 years is about 189" in text
    assert "With late = 1" in words(page_of(tmp_path, levels, loc="late", covariates=late))


def test_a_moving_spread_has_rs_level_with_its_year_test_and_figure(report):
    options = "--value rx --loc year --scale year --period 100 --confidence 0.8"
    result, page = report(RECORDS / "growing_scale.csv", options)
    assert result["log_likelihood"] == close(-547.6325, 1e-6)
    assert (result["at"], result["return_levels"][0]["value"]) == (
        {"year": 2020},
        close(209.18, 1e-3),
    )
    assert re.search("(?s)In 2020, the level.*clear evidence", words(page))
    drawn = " ".join(figures(page))
    assert "Change with year" in drawn
    assert "100-year level" in drawn
    assert set(re.findall(r"(\d+) % (?:interval|band)", drawn + page)) == {"80"}


@pytest.mark.slow
def test_a_daily_record_takes_a_trend_without_a_threshold(report):
    result, page = report(RECORDS / "rising_sea.csv.gz", "--loc year --run 0 --period 10")
    assert result["return_levels"][0]["value"] == close(1.2064, 0.02)  # R's, above 0.6
    assert "In 2020" in page
    assert "threshold" in figures(page)[1]


@pytest.mark.slow
@pytest.mark.parametrize("options", ["", "--loc noise", "--censored capped"])
def test_a_trend_that_the_model_lacks_heads_the_warnings(report, options):
    rows = evt.datasets.table("venice").assign(noise=np.arange(51) % 3)
    rows = rows.assign(capped=rows.level > 190) if "capped" in options else rows
    text = words(report(rows, f"--value level --period 1e6 {options}")[1])
    assert re.findall(r"Warning\.\s+(\w+ \w+ \w+ \w+ \w+)", text)[0] == "There is a clear trend"
    assert text.count("Warning.") > 1


@pytest.mark.slow
def test_gaps_and_thin_years_are_drawn(report):
    result, page = report(RECORDS / "lost_summers.csv.gz", "--block year --min-coverage 0.9")
    assert result["years"] == 32
    assert all(f">{name}<" in figures(page)[1] for name in ("gap", "left out"))


def test_gaps_are_the_time_lost_and_not_the_closed_season():
    days = pd.date_range("2001", "2010-12-31")
    days = days[days.month.isin([6, 7, 8]) & ~((days >= "2004-07-01") & (days < "2004-07-11"))]
    gaps = as_record(pd.Series(np.arange(days.size) % 7, days)).gaps()
    assert [day_of(time) for time in gaps.ravel()] == ["2004-07-01", "2004-07-11"]
    years = pd.to_datetime(["1990", "1991", "1992", "1995", "1996", "1997"])
    gaps = as_record(pd.Series(range(6), years)).gaps()
    assert [day_of(time)[:7] for time in gaps.ravel()] == ["1992-07", "1994-07"]


@pytest.mark.slow
def test_dated_claims_take_a_trend_and_keep_their_rate(report):
    fires = evt.datasets.table("danish")
    result, _ = report(fires, "--loc year --at year=1985 --above 20 --period 10")
    assert result["probabilities"][0]["value"] == close((fires.loss > 20).sum() / 11, 0.15)


def test_many_stations_get_one_table_and_a_bounded_number_of_figures(report, monkeypatch):
    monkeypatch.setattr("evtport.report.page._MOST_DRAWN", 2)
    flows = 50 + 10 * np.random.default_rng(0).gumbel(size=(8, 40))
    rows = pd.DataFrame(
        {
            "station": np.repeat([*"abcdefgh"], 40),
            "Year": [*range(1981, 2021)] * 8,
            "flow": flows.ravel(),
        }
    )
    result, page = report(rows[:-37], "--by station --period 50")
    levels = [group["return_levels"][0]["value"] for group in result["groups"][:-1]]
    assert levels == close([evt.fit_gev(each).return_level(50) for each in flows[:-1]])
    assert (page.count('class="groups"'), len(figures(page)), "No fit" in page) == (1, 3, True)


@pytest.mark.parametrize(
    ("file", "options", "cause"),
    [
        ("all_days.csv.gz", "--block month", "blocks of a year"),
        ("all_days.csv.gz", "--block year --run 2", "give one of them"),
        ("all_days.csv.gz", "--block year --retention 50", "every value"),
        ("all_days.csv.gz", "--min-coverage 0.9", "needs --block"),
        ("all_days.csv.gz", "--at year=2000", "needs a formula"),
        ("deductibles.csv.gz", "--entry deductible --loc year", "entr"),
        ("nondetects_less.csv", "--gamma 0", "levels in years"),
    ],
)
def test_what_cannot_be_honoured_is_refused(report, file, options, cause):
    result, message = report(RECORDS / file, options)
    assert result is None
    assert cause in message


def test_the_end_point_of_a_trend_is_found_where_the_search_strays():
    nights = evt.datasets.table("fort_collins").pipe(
        lambda x: x.tmin.set_axis(pd.to_datetime(x.date))
    )
    law = evt.fit_peaks(nights, loc="year").at(year=1999)
    low, high = law.endpoint_interval()
    peaks = model_of(law).observed.values
    fit = model_of(law).source.regression
    years = fit.covariates.year.to_numpy() - 1999
    lengths = fit.problem.data.counts[peaks.size :]
    for end in (low, high):

        def at_the_end(scale, gamma, slope, end=end):
            """The intensity of a process that ends at `end` in 1999."""
            reach = (
                -gamma * (end + slope * years - np.r_[peaks, 0 * lengths + law.threshold]) / scale
            )
            logs = np.log(scale) + (1 + 1 / gamma) * np.log(reach[: peaks.size])
            return -lengths @ reach[peaks.size :] ** (-1 / gamma) - logs.sum()

        fall = law.log_likelihood - highest(at_the_end, [2, -2 / (end - 70), 0.01])
        assert 2 * fall == pytest.approx(3.8415, abs=0.01)


@pytest.mark.slow
def test_missing_values_get_one_notice(report):
    rows = evt.datasets.table("port_pirie")
    result, page = report(rows.assign(sea_level=rows.sea_level.mask(rows.year == 1950)))
    assert page.count("left out 1 of 65") == str(result["warnings"]).count("left out 1 of") == 1


def test_a_station_with_one_year_is_told_its_own_fault(report):
    rows = evt.datasets.table("port_pirie").assign(station=["new"] + 64 * ["old"])
    _, page = report(rows, "--by station --loc year")
    assert re.search(r"new\s+No fit:\s+the dates are too few", words(page))
