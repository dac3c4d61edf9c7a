"""Records as agencies and insurers write them. tests/data/README.md gives the values' sources."""

import shutil

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from tests.reference import DATA, close

PEAKS, GEV = "--threshold 25 --run 0", "--date date --block year"


def file(name):
    return next(DATA.glob(f"[rl]*/{name}.*"))


@pytest.fixture
def ask(run):
    def result(command, name, options=""):
        no_bootstrap = "--resamples 0" * (command != "report" and "--retention" not in options)
        return run(command, file(name), options, no_bootstrap, "--json").json

    return result


def levels(result):
    return [each["value"] for each in result["return_levels"]]


@pytest.mark.parametrize(
    ("command", "name", "options", "right"),
    [
        ("peaks", "all_days", PEAKS, [94.57, 170.2]),
        ("peaks", "all_days", f"{PEAKS} --months 6,7,8 --period 10", [53.26]),
        ("peaks", "one_season", f"{PEAKS} --period 10", [78.78]),
        ("peaks", "wet_days", f"{PEAKS} --years 30", [94.57, 170.2]),
        ("peaks", "repeated_dates", PEAKS, [94.57, 170.2]),
        ("peaks", "one_code", f"{PEAKS} --missing 999.9 --period 100", [170.2]),
        ("gev", "ice", f"{GEV} --minima --missing -999999 --period 10", [9.318]),
        ("gev", "gsod_9999", "--block year --missing 99.99 --period 100", [3.325]),
        ("peaks", "gsod_9999", "--threshold 0.8 --run 0 --missing 99.99 --period 100", [2.902]),
        (
            "peaks",
            "ndbc_1_missing",
            "--value WVHT --threshold 3 --missing 99 --period 100",
            [6.85],
        ),
        (
            "peaks",
            "ndbc_MM",
            "--value WVHT --threshold 3 --missing MM --period 100",
            [6.95],
        ),
        ("peaks", "trading_days", "--threshold 2.5 --run 0 --period 100", [17.14]),
    ],
)
def test_levels_in_years(ask, command, name, options, right):
    assert levels(ask(command, name, options)) == close(right, 1e-3)


@pytest.mark.parametrize(
    ("name", "options", "gamma"),
    [
        ("stub_year", "", -0.89),
        ("stub_year", "--min-coverage 0.9", -0.32),
        ("grdc_999", "", 0.1075),
        ("blank_start", "", -0.4903),
        ("usgs_dv", "", 0.1965),
        ("nrfa_gdf", "", 0.2889),
        ("knmi_header", "--value RH", -0.3438),
        ("trace_T_M", "--zero T --missing M", -0.3438),
        ("bom_split_dates", "--value 6 --date Year,Month,Day --block Y-JUN", -0.2219),
    ],
)
def test_shapes_of_yearly_maxima(ask, name, options, gamma):
    tolerance = 0.005 if name == "stub_year" else 2e-4
    assert ask("gev", name, f"--block year {options}")["gamma"] == pytest.approx(
        gamma, abs=tolerance
    )


@pytest.mark.parametrize(
    ("command", "name", "options", "said"),
    [
        ("peaks", "wet_days", PEAKS, "--years"),
        ("peaks", "repeated_dates", PEAKS, "rows that repeat"),
        ("peaks", "one_code", PEAKS, "--missing 999.9"),
        ("peaks", "rising_sea", "--threshold 0.6", "clear trend"),
        ("peaks", "all_days", f"{PEAKS} --per-year 100", "the dates give 30"),
        ("peaks", "all_days", f"{PEAKS} --retention 10 --limit 10", "lower threshold"),
        ("peaks", "stations", PEAKS, "--by station"),
        ("peaks", "ndbc_MM", "--value WVHT --threshold 3", "--missing MM"),
        ("gev", "stations", GEV, "--by station"),
        ("gev", "ice", f"{GEV} --minima", "--missing -999999"),
        ("gev", "lost_summers", GEV, "1992, 2003, 2011"),
        ("gev", "stub_year", GEV, "--min-coverage"),
        ("gev", "gsod_9999", "--block year", "--missing 99.99"),
        ("gev", "trace_T_M", "--block year", "--zero T"),
        ("gev", "bom_split_dates", "--value 6 --date Year --block Y-JUN", "YEAR,MONTH,DAY"),
        ("gev", "all_days", "--start 10", "cannot be conditioned"),
        ("estimate", "nondetects_flag", "--method adaptive", "not censoring on the right"),
    ],
)
def test_a_fault_is_named_with_the_option_that_mends_it(run, command, name, options, said):
    printed = run(command, file(name), options).err
    assert (said in printed, "capped" in printed) == (True, False), printed


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        ("stations", "--by station", {"coast": 149.3, "hill": 163.2, "north": 66.2}),
        (
            "meteofrance_3_stations",
            "--value RR --by NOM_USUEL",
            {"ALPHA": 86.77, "BRAVO": 65.18, "CHARLIE": 97.07},
        ),
    ],
)
def test_stations_each_have_their_own_result(ask, name, options, right):
    groups = ask("gev", name, f"{options} --block year --period 100")["groups"]
    assert {x["group"]: levels(x)[0] for x in groups} == close(right, 1e-3)


@pytest.mark.slow
def test_dry_years_give_lows_of_zero(ask):
    result = ask("gev", "dry_years", "--value q7 --minima --period 2 10 100")
    assert (result["probability_of_zero"], levels(result)[1:]) == (9 / 45, [0, 0])
    median = pd.read_csv(file("dry_years")).q7.median()
    assert result["return_levels"][0]["low"] < median < result["return_levels"][0]["high"]
    assert not any("use maximum likelihood" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    "command", ["gpd --threshold 1000", pytest.param("report", marks=pytest.mark.slow)]
)
def test_claims_with_deductibles_count_by_the_year(ask, command):
    options = "--date date --entry deductible --above 50000 --retention 50000 --limit 50000"
    result = ask(command, "deductibles", options + " --resamples 200" * (command != "report"))
    (rate,), (layer,) = result["probabilities"], result["layers"]
    assert (result["years"], rate["counted"]) == (10, 26.3)
    assert 20 < rate["low"] < 26.04 < rate["high"] < 33
    assert 5e5 < layer["low"] < 651_000 < layer["high"] < 8.5e5


def test_a_rate_just_above_the_threshold_has_poissons_error(ask):
    count = (pd.read_csv(file("all_days")).rain > 25).sum()
    (rate,) = ask("peaks", "all_days", f"{PEAKS} --above 25.001")["probabilities"]
    ends = count / 30 * np.exp(np.array([-1.96, 1.96]) / np.sqrt(count))
    assert [rate["low"], rate["high"]] == close(ends, 5e-3)


def test_several_retentions_price_several_layers(ask):
    layers = ask(
        "peaks",
        "all_days",
        f"{PEAKS} --retention 30 --retention 40 --retention 30 --resamples 0 "
        "--limit 10 --limit 10 --limit 20",
    )["layers"]
    assert layers[0]["value"] + layers[1]["value"] == close(layers[2]["value"])


def test_seasons_share_the_years_and_add_up(run):
    table = pd.read_csv(file("all_days"))
    table["season"] = np.where(pd.to_datetime(table.date).dt.month.between(4, 9), "warm", "cold")
    table.to_csv("a.csv", index=False)
    groups = run("peaks a.csv --by season --above 25 --json", PEAKS).json["groups"]
    assert [group["years"] for group in groups] == [30, 30]
    assert sum(x["probabilities"][0]["value"] for x in groups) == close(
        (table.rain > 25).sum() / 30
    )


def test_each_group_is_conditional_on_its_own_entry(run):
    entry = np.repeat([1000, 10_000], 300)
    loss = entry * np.random.default_rng(0).random(600) ** -0.5
    pd.DataFrame({"loss": loss, "ded": entry, "g": entry.astype(str)}).to_csv("a.csv", index=False)
    groups = run("estimate a.csv --by g --entry ded --json").json["groups"]
    assert [group["conditional_on"] for group in groups] == [1000, 10_000]


def test_python_reads_and_fits_a_record_as_the_command_does(tmp_path):
    with pytest.warns(evt.EvtportWarning, match="left out 1 of"):
        series = evt.read_series(shutil.copy(file("one_code"), tmp_path), missing=[999.9])
    assert evt.fit_peaks(series, 25, 0).return_level(100) == close(170.2, 1e-3)
    assert evt.fit_peaks(series, 25, 0, months=[6, 7, 8]).return_level(10) == close(53.26, 2e-3)
