"""Every way to ask for one model gives one estimate, one interval and one refusal."""

import contextlib
import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import evtport as evt
from evtport.cli import main
from tests.reference import close, highest

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")

SHAPES = st.sampled_from([-1.1, -0.95, -0.8, -0.6, -0.3, 0, 0.3])
SEEDS = st.integers(0, 10_000)


def command(*parts):
    """The JSON, or the error's text."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([*" ".join(map(str, parts)).split(), "--json"])
    return err.getvalue() if status else json.loads(out.getvalue())


def in_python(make, p):
    try:
        fit = make()
    except evt.FitError as error:
        return str(error)
    return [fit.gamma, fit.isf(p), *fit.isf_interval(p)]


def in_json(fields):
    if isinstance(fields, str):
        return fields
    if fields.get("reason"):
        return fields["reason"]
    (level,) = fields["return_levels"]
    return [fields["gamma"], *(float(level[key]) for key in ("value", "low", "high"))]


def assert_same(plain, other):
    if isinstance(plain, str):
        assert plain in other
    else:
        assert_allclose(other, plain, rtol=2e-4, atol=1e-6)


def with_a_neighbour(folder, values, neighbour):
    """Files of the values alone, and of two stations."""
    pd.DataFrame({"x": values}).to_csv(folder / "one.csv", index=False)
    stations = ["a"] * values.size + ["b"] * neighbour.size
    both = pd.DataFrame({"station": stations, "x": np.r_[values, neighbour]})
    both.to_csv(folder / "two.csv", index=False)
    return folder / "one.csv", folder / "two.csv"


@settings(max_examples=20)
@given(SHAPES, st.sampled_from([12, 20, 35, 120]), SEEDS)
@example(-1.1, 20, 0)
def test_maxima(tmp_path, gamma, n, seed):
    rng = np.random.default_rng(seed)
    values = stats.genextreme.rvs(-gamma, 50, 10, n, random_state=rng)
    neighbour = np.random.default_rng(0).gumbel(50, 10, 60)
    one, two = with_a_neighbour(tmp_path, values, neighbour)
    plain = in_python(lambda: evt.fit_gev(values), 0.05)
    assert_same(plain, in_python(lambda: evt.fit_gev(values, loc="1"), 0.05))
    assert_same(plain, in_python(lambda: evt.fit_gev(values, scale="1", gamma="1"), 0.05))
    assert_same(plain, in_json(command("gev", one, "--period 20 --resamples 0")))
    assert_same(plain, in_json(command("gev", two, "--by station --period 20")["groups"][0]))
    cells = pd.DataFrame({"a": pd.Series(values), "b": pd.Series(neighbour)})
    cell = evt.fit_gev_each(cells, period=20).isel(period=0).to_dataframe().iloc[0]
    if isinstance(plain, str):
        assert np.isnan(cell.gamma)
    else:
        assert_same(plain, cell[["gamma", "return_level", "low", "high"]].to_numpy(float))


@settings(max_examples=20)
@given(SHAPES, st.sampled_from([10, 20, 50, 150]), SEEDS)
@example(-1.1, 20, 0)
def test_excesses(tmp_path, gamma, n, seed):
    rng = np.random.default_rng(seed)
    values = np.r_[rng.random(n), stats.genpareto.rvs(gamma, 1, 3, n, random_state=rng)]
    one, two = with_a_neighbour(tmp_path, values, np.random.default_rng(0).exponential(3, 200))
    plain = in_python(lambda: evt.fit_tail(values, "gpd", threshold=1), 0.02)
    assert_same(plain, in_python(lambda: evt.fit_tail(values, "gpd", threshold=1, scale="1"), 0.02))
    asked = "--threshold 1 --period 50 --resamples 0"
    assert_same(plain, in_json(command("gpd", one, asked)))
    assert_same(plain, in_json(command("gpd", one, asked, "--gamma (1)")))
    assert_same(plain, in_json(command("gpd", two, asked, "--by station")["groups"][0]))


def test_the_samples_near_the_boundary_are_refused():
    values = stats.genextreme.rvs(1.1, 50, 10, 20, random_state=np.random.default_rng(0))
    assert "boundary" in in_python(lambda: evt.fit_gev(values, scale="1"), 0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("own", "options"),
    [
        ("gev", "--example venice --period 100"),
        ("gev", "--example venice --period 100 --loc year --at year=1950"),
        ("peaks", "--example danish --period 100 --loc year"),
    ],
)
def test_a_command_and_the_report_give_one_answer_in_years(tmp_path, own, options):
    first = command(own, options, "--resamples 0")
    second = command("report", options, "--output", tmp_path / "a.html")
    assert first["years"] == second["years"] == pytest.approx(51 if own == "gev" else 11, abs=0.01)
    assert first["return_levels"] == second["return_levels"]
    assert first["warning_kinds"] == second["warning_kinds"]


def test_the_test_of_a_trend_is_the_likelihood_ratio_by_every_route(tmp_path):
    years = np.arange(1970, 2020)
    values = np.random.default_rng(2).gumbel(0.035 * (years - 1995), 1)

    def log_likelihood(loc, scale, gamma, slope=0):
        return stats.genextreme.logpdf(values, -gamma, loc + slope * (years - 1995), scale).sum()

    gain = highest(log_likelihood, [0.1, 1, 0.1, 0.03]) - highest(log_likelihood, [0.1, 1, 0.1])
    pvalue = stats.chi2.sf(2 * gain, 1)
    assert evt.fit_gev(pd.Series(values, years), loc="year").pvalue == close(pvalue, 1e-5)
    table = pd.DataFrame({"year": np.tile(years, 2), "x": np.r_[values, values[::-1] + 1]})
    table.assign(station=np.repeat(["a", "b"], 50)).to_csv(tmp_path / "a.csv", index=False)
    grouped = command("gev", tmp_path / "a.csv", "--value x --by station")
    warnings = [*evt.fit_gev(pd.Series(values, years)).warnings, *grouped["warnings"]]
    assert [f"(p-value {pvalue:.2g})" in warning for warning in warnings] == [True] * 3
    assert grouped["warning_kinds"] == ["trend", "trend"]


@pytest.mark.parametrize(
    "options",
    [
        "estimate --example danish --k 100",
        "gpd --example danish --threshold 10 --date date",
        "risk --example danish --k 100 --years 11",
        "weibull --example port_pirie --k 20",
        "ar --example port_pirie --per-year 1",
    ],
)
def test_a_period_is_one_over_an_exceedance(options):
    fields = command(options, "--period 200 --exceedance 1/200 --resamples 0")
    (level,), (quantile,) = fields["return_levels"], fields["quantiles"]
    assert all(level[key] == quantile[key] for key in ("value", "low", "high"))


def test_the_commands_give_coles_normal_intervals_and_say_so():
    fields = command("gev --example port_pirie --period 100 --interval normal --resamples 0")
    assert in_json(fields)[2:] == pytest.approx([4.38, 5.00], abs=5e-3)
    assert fields["interval_methods"] == {"normal": ["gamma", "end point", "100-year level"]}
    refusal = command("estimate --example rain --method adaptive --interval profile")
    assert "not by maximum likelihood" in refusal


def test_many_groups_show_their_progress(tmp_path, monkeypatch):
    shares = []
    bar = contextlib.nullcontext(shares.append)
    monkeypatch.setattr("evtport.cli.groups.progress_bar", lambda label: bar)
    _, two = with_a_neighbour(tmp_path, *np.random.default_rng(0).gumbel(size=(2, 40)))
    command("gev", two, "--by station")
    assert shares == [0.5, 1]
