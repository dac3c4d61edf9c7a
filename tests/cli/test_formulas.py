"""Formulas and bounds in the commands give what the library gives."""

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from tests import golden
from tests.reference import close, ignore_warnings

pytestmark = ignore_warnings
FILE = golden.FOLDER / "covariates" / "made_up.csv"
D = pd.read_csv(FILE)
CLAIMS = "--value claim --event event --entry entry --threshold 2"


def test_results_stand_at_the_last_row_unless_asked(run):
    sample = evt.Sample(D.claim, event=D.event, entry=D.entry)
    fit = evt.fit_tail(sample, threshold=2, covariates=D, gamma="size + line")
    asked = f"{CLAIMS} --gamma size+line --exceedance 0.01 --retention 5 --limit 9"
    result = run("estimate", FILE, f"{asked} --at LINE=motor --json").json
    assert result["at"] == {"size": D["size"].iloc[-1], "line": "motor"}
    law = fit.at(**result["at"])
    assert result["quantiles"][0]["high"] == close(law.isf_interval(0.01).high)
    (layer,) = result["layers"]
    assert layer["low"] < layer["value"] == close(evt.risk.layer(law, 5, 9))
    assert result["coefficients"] == close(fit.coefficients.to_dict())
    assert "from the last row" in run("estimate", FILE, asked).out


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        f"gpd {CLAIMS} --scale size --gamma line --exceedance 0.01 --above 20",
        f"risk {CLAIMS} --method gpd --scale size --resamples 50",
        f"estimate {CLAIMS} --gamma size --by line --exceedance 0.01",
        "gpd --low low --high high --threshold 50 --exceedance 0.01",
        "gev --low low --high high --loc size --minima --resamples 0",
        "gev --value maximum --complete --loc line --scale size --resamples 0",
        "gev --value maximum --complete --gamma 0 --by line",
        "peaks --value maximum --complete --per-year 10 --loc size --run 0 --retention 90",
    ],
)
def test_each_command_answers_and_draws(run, command, tmp_path):
    name, options = command.split(" ", 1)
    result = run(name, FILE, f"{options} --json --plot {tmp_path / 'a.png'}")
    assert result.status == 0, result.err
    for part in result.json.get("groups", [result.json]):
        answers = [x for key in ("quantiles", "return_levels", "layers") for x in part.get(key, [])]
        answers += [part["measures"]["cte"]] if name == "risk" else []
        assert answers
        assert all(x["low"] < x["value"] < (x["high"] or np.inf) for x in answers)
    assert (tmp_path / "a.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"estimate {CLAIMS} --gamma size --method moment", "gpd or hill"),
        ("estimate --value claim --gamma size", "need a threshold"),
        (f"estimate {CLAIMS} --gamma depth", "depth"),
        (f"estimate {CLAIMS} --gamma line --at line=boat", "no category 'boat'"),
        (f"estimate {CLAIMS} --gamma size --years 3", "--per-year"),
        (f"estimate {CLAIMS} --gamma size --path p.csv", "no path"),
        (f"estimate {CLAIMS} --at size=1", "needs a formula"),
        ("gev --value maximum --complete --loc year", '"year"'),
        ("gev --value maximum --complete --loc size --covariate size", "short for --loc"),
        ("gev --value maximum --complete --loc line --block 5", "--by"),
        ("gev --low low", "go together"),
        ("gev --low low --high high --block 5", "block's extreme"),
        ("estimate --low low --high high --k 50", "bounds alone"),
        ("gev --value maximum --complete --historic 1800 1900 90", "--date"),
    ],
)
def test_refusals(run, command, cause):
    name, options = command.split(" ", 1)
    result = run(name, FILE, options)
    assert (result.status, cause in result.err) == (2, True), result.err


@pytest.mark.parametrize("sign", [1, -1])
def test_old_floods_are_pointed_out_and_take_one_command(run, tmp_path, sign):
    years, floods = np.arange(1800, 2020), 300 + 90 * np.random.default_rng(2).gumbel(size=220)
    is_known = (years >= 1980) | (floods > 550)
    file, side = tmp_path / "floods.csv", "" if sign > 0 else "--minima"
    pd.DataFrame({"year": years, "peak": sign * floods})[is_known].to_csv(file, index=False)
    options = f"--value peak --date year {side}"
    assert f"--historic {years[is_known][0]} 1979 MARK" in run("gev", file, options).err
    whole = evt.Sample.between(np.where(is_known, floods, -np.inf), np.where(is_known, floods, 550))
    options += f" --historic 1800 1979 {sign * 550} --resamples 0 --json"
    result = run("gev", file, options).json
    assert result["return_levels"][1]["value"] == close(
        sign * evt.fit_gev(whole).return_level(100), 1e-6
    )
    assert (result["years"], result["warnings"]) == (220, [])
    trend = evt.fit_gev(whole, covariates={"year": years}, loc="year").at(year=2019)
    result = run("gev", file, f"{options} --loc year").json
    assert result["return_levels"][1]["value"] == close(sign * trend.return_level(100), 1e-6)


def test_a_daily_record_with_detection_limits_and_dates_in_columns(run, tmp_path):
    days, file = pd.date_range("2001", "2020-12-31"), tmp_path / "daily.csv"
    x = pd.Series(np.random.default_rng(5).exponential(1 + 0.3 * (days.month == 7)), days).round(4)
    parts = {"Year": days.year, "month": days.month, "day": days.day}
    pd.DataFrame(parts | {"x": x.astype(str).mask(x < 0.2, "<0.2")}).to_csv(file, index=False)
    fit = evt.fit_peaks(x, 3, 0, loc="year + month").at(year=2020)
    result = run("peaks", file, "--value x --threshold 3 --run 0 --loc year+month --json").json
    assert (result["at"], result["rate"]) == ({"year": 2020}, close(fit.rate))
    assert result["return_levels"][0]["value"] == close(fit.return_level(10))
    yearly = run("gev", file, "--value x --block year --scale year --resamples 0 --json").json
    maxima = evt.fit_gev(x.resample("YE").max(), scale="year")
    assert yearly["log_likelihood"] == close(maxima.log_likelihood)
    assert "bounds alone" in run("peaks", file, "--value x --threshold 0.1").err
