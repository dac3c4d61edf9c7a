"""Totals, exposures, changes and windows, as the commands and the report give them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from tests.reference import DATA, close, ignore_warnings

pytestmark = ignore_warnings
LISTING = pd.read_csv(DATA / "faults" / "listing.csv")
PRICED = "--value loss --retention 300000 --limit 200000 --reported-above reporting --json"
GPD = f"gpd a.csv --threshold 262500 --resamples 0 {PRICED} --exposure exposure --exposure-now 1"


def test_a_listing_with_exposures_and_reporting_limits(run):
    LISTING.to_csv("a.csv", index=False)
    result = run(GPD)
    assert result.json["layers"][0]["value"] == close(5.324e6, rel=1e-4)
    assert result.err == ""


def test_a_row_without_a_value_is_a_year_without_claims(run):
    LISTING.to_csv("a.csv", index=False)
    full = run(GPD).json
    empty = {"date": ["2009-07-01"], "reporting": [262_500], "exposure": [2.0]}
    pd.concat([pd.DataFrame(empty), LISTING]).to_csv("a.csv", index=False)
    result = run(GPD)
    rate = run(GPD, "--above 262500").json["probabilities"][0]["value"]
    before = rate * full["layers"][0]["value"] / result.json["layers"][0]["value"]
    assert 348 / rate == close(348 / before + 2)
    assert (result.json["years"], result.json["n_dropped"], result.err) == (16, 0, "")


@pytest.mark.parametrize(
    ("rows", "more", "message"),
    [
        (LISTING[~LISTING.date.str.startswith("2015")], "", "of 2015 is unknown"),
        (LISTING.assign(exposure=np.arange(348) + 1), "", "differs within 2010"),
        (LISTING.drop(columns="date"), "", "date"),
        (LISTING, "--years 15", "are the time observed"),
        (LISTING, "--entry reporting", "not both"),
        (LISTING, "--scale year", "formula"),
        (LISTING, "--above 1000", "no year lists"),
    ],
)
def test_a_listing_that_cannot_be_counted_is_refused(run, rows, more, message):
    rows.to_csv("a.csv", index=False)
    result = run(GPD, more)
    assert result.status == 2
    assert message in result.err


def test_a_last_year_that_is_cut_short_warns(run):
    LISTING[LISTING.date < "2024-06"].to_csv("a.csv", index=False)
    assert "ends within 2024" in run(GPD).err


def test_each_group_has_its_own_business(run):
    doubled = LISTING.assign(exposure=2 * LISTING.exposure, line="b", loss=LISTING.loss + 0.001)
    pd.concat([LISTING.assign(line="a"), doubled]).to_csv("a.csv", index=False)
    prices = [group["layers"][0]["value"] for group in run(GPD, "--by line").json["groups"]]
    assert prices == close([5.324e6, 5.324e6 / 2], rel=1e-4)


def test_the_total_of_the_danish_fires_is_far_above_their_single_loss(run):
    result = run(
        "estimate --example danish --method adaptive --date date --period 200 --total",
        "--resamples 0 --json",
    ).json
    assert result["return_levels"][0]["value"] == close(1050, rel=0.03)
    # The largest loss, and the mean of the others, make up nearly all of so rare a total.
    expected = result["return_levels"][0]["value"] + result["totals"][0]["value"]
    assert result["totals"][1]["value"] == close(expected, rel=0.03)
    assert "needs the time" in run("estimate --example liability_losses --total").err


@pytest.mark.slow
def test_the_report_counts_a_listing_and_marks_its_open_claims(run):
    table = LISTING.assign(censored=np.arange(348) % 40 == 0)
    table.to_csv("a.csv", index=False)
    result = run("report a.csv", PRICED, "--exposure exposure --total --period 200").json
    years = table.groupby(table.date.str[:4].astype(int)).first()
    sample = evt.Sample(table.loss, censored=table.censored, entry=table.reporting)
    business = {"exposure": years.exposure, "reported_above": years.reporting}
    total = evt.yearly(evt.fit_tail(sample, "adaptive"), **business).total(300_000, 200_000)
    assert result["totals"][0]["value"] == close(total.isf(1 / 200))
    page = Path("report.html").read_text(encoding="utf-8")
    assert "Burning cost" in page
    assert "censored values may add to it" in page
    evt.write_report(sample, "own.html", retention=300_000, limit=200_000, **business)
    assert "count by the fitted law" in Path("own.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["gev", pytest.param("report", marks=pytest.mark.slow)])
def test_two_climates(run, command):
    asked = "--value txx --loc gmst --at gmst=1.2 --against gmst=0 --above 34 --period 100 --json"
    result = run(command, DATA / "faults" / "heat.csv", asked).json
    assert result["probability_ratios"][0]["value"] == close(4.167, rel=2e-4)
    assert result["level_changes"][0]["value"] == close(2.392, rel=2e-4)


@pytest.mark.parametrize(
    "command",
    [
        "gev --block year",
        "peaks --threshold 14",
        pytest.param("report --block year", marks=pytest.mark.slow),
        pytest.param("report", marks=pytest.mark.slow),
    ],
)
def test_each_station_has_its_own_windows(run, command):
    days = pd.date_range("1991", "2015-12-31", name="date")
    table = pd.DataFrame(np.random.default_rng(0).gamma(4, 5, (days.size, 2)), days, ["a", "b"])
    table.rename_axis(columns="id").stack().rename("flow").to_csv("a.csv")
    result = run(command, "a.csv --value flow --by id --minima --mean-over 7D --period 10 --json")
    means = table.b.rolling(7).mean().dropna()
    if "--block" in command:
        fit = evt.fit_gev(means.groupby(means.index.year).min(), minima=True)
    else:
        fit = evt.fit_peaks(means, 14 if "peaks" in command else None, minima=True)
    level = result.json["groups"][1]["return_levels"][0]
    assert level["value"] == close(fit.return_level(10), rel=1e-6)
    assert "left out" not in result.err
