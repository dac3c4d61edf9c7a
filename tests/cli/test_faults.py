"""Files on which a fit could be wrong in silence. Each is right or asks, and its advice works.

Right values come from the law that made the data, or from a plain likelihood.
"""

import re
import stat
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tests.reference import close

FAULTS = Path(__file__).parents[1] / "data" / "faults"
DAYS = pd.date_range("1991", "2020-12-31", name="date")
WINTER = np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - 15) / 365.25)


@pytest.fixture
def ask(run):
    """The JSON of a command, on a file of the folder or on a table."""

    def result(command, data):
        file = FAULTS / data if isinstance(data, str) else Path("a.csv")
        if not isinstance(data, str):
            data.to_csv(file, index=isinstance(data, pd.Series))
        quick = "" if command.startswith("report") else "--resamples 0"
        return run(command, quick, "--json", file).json

    return result


def said(result, kind):
    pairs = zip(result["warning_kinds"], result["warnings"], strict=True)
    return " ".join(text for each, text in pairs if each == kind)


def level(result):
    return result["return_levels"][0]["value"]


def holds(answer, truth):
    return answer["low"] < truth < float(answer["high"])


def daily(values):
    return pd.Series(values, DAYS, name="x").round(2)


def noise(seed, size=DAYS.size):
    return np.random.default_rng(seed).gumbel(size=size)


def test_days_are_no_maxima(ask):
    series = daily(noise(1))
    assert "--block year" in said(ask("gev --period 100", series), "blocks")
    result = ask("gev --period 100 --block year", series)
    assert result["warnings"] == []
    assert holds(result["return_levels"][0], np.log(36_525))


def test_dry_years_get_a_probability_of_their_own(ask):
    result = ask("gev --value rain --period 100", "dry_maxima.csv")
    wet = pd.read_csv(FAULTS / "dry_maxima.csv").rain.loc[lambda x: x > 0]
    shape, loc, scale = stats.genextreme.fit(wet, -0.2, loc=30, scale=8)
    assert result["gamma"] == pytest.approx(0.253, abs=1e-3)
    assert result["probability_of_zero"] == close(7 / 66)
    assert level(result) == close(stats.genextreme.isf(0.01 * 66 / 59, shape, loc, scale), 1e-3)
    with_trend = ask("gev --value rain --loc year", "dry_maxima.csv")
    assert "--missing 0" in said(with_trend, "zeros")
    assert not said(ask("gev --value rain --loc year --missing 0", "dry_maxima.csv"), "zeros")


def test_a_stray_year_is_named(ask):
    assert "--missing 1974" in said(ask("gev --value rain", "stray_value.csv"), "outlier")
    result = ask("gev --value rain --period 100 --missing 1974", "stray_value.csv")
    assert level(result) == close(93, 0.02)
    assert ask("gev --value rain", "maxima.csv")["warnings"] == []


@pytest.mark.slow
def test_a_bounded_tail_is_irregular_in_the_report_too(ask):
    series = daily(100 - np.random.default_rng(2).random(DAYS.size) ** 0.7)
    series = series + np.random.default_rng(3).uniform(0, 1e-3, DAYS.size)
    assert "--interval profile" in said(ask("report --date date --loc year", series), "irregular")
    assert "The checks raised none" not in Path("report.html").read_text(encoding="utf-8")
    slope = ask("peaks --loc year --interval profile", series)["coefficient_intervals"]
    assert holds(slope["loc: year"], 0)


@pytest.mark.slow
def test_the_page_lists_what_was_checked(ask):
    ask("report --value rain", "maxima.csv")
    page = Path("report.html").read_text(encoding="utf-8")
    assert re.search(r"What was checked.*contradict the record.*fitted law \(p-value 0\.", page)
    ask("report", pd.DataFrame({"x": [3.0, 1, 4, 1.5, 9, 2.6, 5, 3.5, 8, 9.7, 0.2]}))
    assert "too few, or lack the dates" in Path("report.html").read_text(encoding="utf-8")


def test_the_rates_of_an_event_set_are_pointed_out(ask):
    rng = np.random.default_rng(0)
    columns = {
        "event_id": range(300),
        "impact": rng.pareto(2, 300),
        "frequency": rng.random(300) / 99,
    }
    result = ask("estimate --value impact --method adaptive --per-year 2", pd.DataFrame(columns))
    assert result["warning_kinds"] == ["column"]
    assert '"frequency"' in result["warnings"][0]


@pytest.mark.slow
def test_small_groups_with_cured_patients(ask):
    result = ask("report --value t2 --event d3 --by group --exceedance 0.1", "bmt.csv")
    assert [group["quantiles"][0]["high"] for group in result["groups"]] == ["Inf"] * 3
    assert result["warning_kinds"].count("plateau") == 3
    assert "left out of the test" in said(result, "no_test")
    assert "left out of the test" in Path("report.html").read_text(encoding="utf-8")


def test_capped_claims_have_a_goodness_of_fit(run):
    result = run("gpd --example liability_losses --k 200 --resamples 0 --json").json
    assert result["test"]["pvalue"] == close(np.exp(-result["test"]["statistic"] / 2))


def test_each_season_counts_against_its_own_time(ask):
    heights = pd.read_csv(FAULTS / "part_years.csv.gz", index_col="date", parse_dates=True).height
    months = heights.groupby(heights.index.month)
    years = months.size() / np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    command = "peaks --threshold 3 --run 0 --above 3.5"
    result = ask(command, "part_years.csv.gz")
    (above,) = result["probabilities"]
    assert result["rate"] == close((months.agg(lambda x: (x > 3).sum()) / years).sum(), 2e-3)
    assert above["counted"] == close((months.agg(lambda x: (x > 3.5).sum()) / years).sum(), 2e-3)
    assert (above["count"], holds(above, 9.43)) == (78, True)
    assert "--loc cycle --scale cycle" in said(result, "seasons")
    by_season = ask(f"{command} --loc cycle --scale cycle", "part_years.csv.gz")
    assert holds(by_season["probabilities"][0], 9.43)
    steady = ask(f"{command} --gamma 0", "part_years.csv.gz")
    assert steady["rate"] == close(result["rate"], 1e-5)
    assert "evtport peaks" in said(
        ask("gpd --date date --threshold 3", "part_years.csv.gz"), "seasons"
    )


def test_two_winters_among_thirty_summers_are_no_off_season(ask):
    series = daily(noise(4) + 2 * WINTER)[(DAYS.year < 1993) | DAYS.month.isin([5, 6, 7, 8])]
    truth = stats.gumbel_r.sf(4 - 2 * WINTER).sum() / 30
    assert holds(ask("peaks --threshold 3 --run 0 --above 4", series)["probabilities"][0], truth)


def test_seasonal_claims_over_a_part_of_a_year_count_by_season(ask):
    days = pd.date_range("2018", "2020-06-30")
    dates = days[np.random.default_rng(0).random(days.size) < np.where(days.month <= 6, 0.5, 0.1)]
    claims = pd.DataFrame({"date": dates, "x": np.random.default_rng(1).pareto(2, dates.size)})
    result = ask("gpd --date date --k 80", claims)
    assert result["rate"] == close((dates.month <= 6).sum() / 3 + (dates.month > 6).sum() / 2, 0.02)


def test_a_winter_is_not_cut_at_new_year(ask):
    series = daily(noise(5))
    command = "gev --months 12,1,2 --period 2 --block"
    assert "--block Y-JUN" in said(ask(f"{command} year", series), "seasons")
    assert "--block Y-JUN" in said(ask("gev --block year", series[WINTER > 0.5]), "seasons")
    assert not said(ask(f"{command} Y-JUN", series), "seasons")
    assert not said(ask("gev --months 6,7,8 --block year", series), "seasons")


@pytest.mark.slow
def test_the_flood_of_record_is_not_advised_away(ask):
    command = "report --value level --date Year,Month --block year --period 100"
    result = ask(command, "thin_year.csv")
    assert "--min-coverage" not in " ".join(result["warnings"])
    assert level(result) == close(2.5, 0.02)
    lost = ask(f"{command} --min-coverage 0.9", "thin_year.csv")
    assert lost["warning_kinds"][0] == "lost_extreme"
    assert "4.6" in lost["warnings"][0]


@pytest.mark.slow
def test_rare_losses_are_no_yearly_maxima(ask):
    assert "--years 36" in said(ask("report --value loss", "one_loss_a_year.csv"), "time")
    result = ask("report --value loss --years 36", "one_loss_a_year.csv")
    assert (result["rate"], said(result, "time")) == (close(23 / 36), "")


@pytest.mark.slow
@pytest.mark.parametrize("sign", [1, -1])
def test_monthly_extremes_sum_over_the_seasons(ask, sign):
    series = sign * daily(noise(6) + 3 * WINTER)[:"2020-06"]
    command = f"gev --block month --loc month --per-year 12 --period 100 {'--minima' * (sign < 0)}"
    result = ask(command, series)
    assert result["warnings"] == []
    january = ask(f"{command} --at month=1", series)
    locs = sign * (january["loc"] + np.r_[0, list(result["coefficients"].values())])
    laws = stats.genextreme(-result["gamma"], locs, result["scale"])
    assert sign * level(result) == close(optimize.brentq(lambda x: laws.sf(x).sum() - 0.01, 0, 99))
    assert sign * level(january) == close(laws.isf(0.01)[0])
    assert holds(result["return_levels"][0], sign * np.log(100 * np.exp(3 * WINTER).sum() / 30))


@pytest.mark.slow
def test_excesses_and_peaks_sum_over_the_seasons_too(ask):
    table = pd.DataFrame({"date": DAYS, "x": noise(7) + 0.7 * WINTER, "month": DAYS.month})
    truth = np.log(100 * np.exp(0.7 * WINTER).sum() / 30)
    asked = "--value x --date date --threshold 3 --period 100"
    assert holds(ask(f"gpd {asked} --scale C(month)", table)["return_levels"][0], truth)
    with_column = ask(f"peaks {asked} --loc C(month)", table)
    assert level(with_column) == close(level(ask(f"peaks {asked} --loc month", table.iloc[:, :2])))
    assert "cycle" in said(ask(f"peaks {asked} --loc cold", table.assign(cold=WINTER)), "seasons")


def test_a_rising_tide_shows_though_its_clusters_merge(ask):
    times = pd.date_range("1991", "2020-12-31", freq="3h", name="time")
    hours = 3.0 * np.arange(times.size)
    surges = np.random.default_rng(8).standard_t(3, times.size) * 0.06
    tide = np.cos(2 * np.pi * hours / 12.42) * (0.7 + 0.2 * np.cos(2 * np.pi * hours / 354))
    series = pd.Series(tide + surges + 0.003 * hours / 8766, times, name="x").round(3)
    assert "--loc year" in said(ask("peaks --period 10", series), "trend")


@pytest.mark.parametrize(
    ("before", "after", "change"),
    [
        ([6, 12, 18], [6, 18], "3 times a day before 2008, and then 2 times"),
        ([12], [0, 6, 12, 18], "once a day before 2008"),
        ([6], [15], "hours of the readings change around 2008"),
        ([6, 12, 18], [7, 13, 19], None),
    ],
)
def test_a_change_in_the_readings_is_noticed(ask, before, after, change):
    hours = pd.date_range("1998", "2017-12-31", freq="h", name="time")
    times = hours[np.where(hours.year < 2008, hours.hour.isin(before), hours.hour.isin(after))]
    series = pd.Series(noise(9, times.size), times, name="x")
    text = said(ask("gev --block year", series), "time")
    assert change in text if change else not text
    assert not said(ask("gev --block year", series["2008":]), "time")


def test_a_block_has_the_year_in_which_it_ends(ask):
    series = daily(noise(10))["1991-10":"2020-09"]
    one, other = (ask(f"gev --block Y-SEP --{x} year", series) for x in ("loc", "covariate"))
    assert one["at"] == other["at"] == {"year": 2020}
    assert one["loc"] == close(other["loc"])


@pytest.mark.slow
@pytest.mark.parametrize("is_censored", [False, True])
def test_the_chance_of_the_threshold_allows_for_entries(ask, is_censored):
    rng = np.random.default_rng(11)
    line = rng.choice(["a", "b"], 30_000)
    loss = rng.exponential(np.where(line == "a", 1, 1.3))
    entry = np.where(line == "a", rng.choice([0, 0.5], line.size), 1.5)
    limit = entry + (rng.exponential(6, line.size) if is_censored else np.inf)
    columns = {"loss": np.minimum(loss, limit), "censored": loss > limit, "entry": entry}
    table = pd.DataFrame(columns | {"line": line})[loss > entry]
    command = "gpd --value loss --entry entry --threshold 2 --above 4 --scale line --at"
    (own,) = ask(f"{command} line=a", table)["probabilities"]
    assert holds(own, np.exp(-4))
    assert own["high"] / own["low"] == pytest.approx(1.2, abs=0.08)
    borrowed = ask(f"{command} line=b", table)
    assert holds(borrowed["probabilities"][0], np.exp(-4 / 1.3))
    assert "--start 1.5" in said(borrowed, "entries")
    conditional = ask(f"{command} line=b --start 1.5", table)
    assert holds(conditional["probabilities"][0], np.exp(-2.5 / 1.3))
    assert not said(conditional, "entries")


def test_a_layer_under_a_trend_has_the_profile_interval(run):
    command = "peaks --date date --years 5 --threshold 45000 --run 0 --loc year --retention 5e4"
    (layer,) = run(command, FAULTS / "claims.csv.gz", "--limit 1e5 --json").json["layers"]
    assert [layer["low"], layer["high"]] == close([614_000, 1_112_000], 2e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--loc", "I(year-year.mean())"], "use center"),
        (["--loc", "I(year/year.max())"], "use center"),
        (["--loc", "I(year>year.median())"], "use center"),
        (["--loc", "I(year.rank())"], "use center"),
        (["--loc", "I(year^2)"], r"with \*\*"),
        (["--loc", "year+year^2"], r"needs I\(\)"),
        (["--loc", "year-1950"], r"needs I\(\)"),
        (["--loc", "year/100"], r"needs I\(\)"),
        (["--loc", "bs(year,degree=3,df=2*10**4)"], "20,000 coefficients"),
        (["--loc", "C(year>0)"], "constant"),
        (["--loc", "year", "--at", "year=1950", "--at", "year=1960"], "more than once"),
    ],
)
def test_formulas_that_would_mislead_are_refused(run, options, message):
    result = run("gev --example venice", *options)
    assert result.status == 2
    assert re.search(message, result.err)


def test_formulas_that_remember_or_compare(run):
    command = "gev --example venice --period 100 --resamples 0 --json --loc"
    assert level(run(command, "center(year)").json) == close(188.8, 3e-4)
    assert len(run(command, "C(year>1960)").json["coefficients"]) == 1


def test_a_code_in_a_covariate(ask):
    command = "gev --value rain --loc soi"
    assert '"soi", -999 looks like a code' in said(ask(command, "code_in_covariate.csv"), "code")
    slopes = ask(f"{command} --missing -999", "code_in_covariate.csv")["coefficients"]
    assert slopes["loc: soi"] == close(2.17, 3e-3)


@pytest.mark.slow
def test_categories_are_text(ask):
    table = pd.read_csv(FAULTS / "zones.csv.gz", dtype={"zone": str})
    logs = np.log(table.loss[(table.zone == "1.10") & (table.loss > 1.2)] / 1.2)
    command = "estimate --value loss --threshold 1.2 --gamma C(zone) --at"
    assert ask(f"{command} zone=1.10", table)["gamma"] == close(logs.mean())
    large = pd.concat([table] * 120)
    assert ask(f"{command} zone=1.10", large)["gamma"] == close(logs.mean())
    renamed = table.replace({"zone": {"1.10": "__other__", "1.1": "North", "2": "north"}})
    result = ask(f"{command} zone=__other__", renamed)
    assert result["gamma"] == close(logs.mean())
    assert "log gamma: C(zone)[T.__other__]" in result["coefficients"]
    assert "'North' and 'north'" in said(result, "labels")
    assert said(ask("estimate --value loss --k 50 --by zone", renamed), "labels")


def test_a_fixed_gamma_stays_what_it_is(ask):
    result = ask("peaks --scale month --gamma 0", daily(noise(12)))
    assert (result["gamma"], result["endpoint"]) == (0, None)


@pytest.mark.slow
def test_a_trend_in_open_claims_gets_advice_that_works(ask):
    rng = np.random.default_rng(13)
    dates = pd.DatetimeIndex(np.sort(rng.choice(DAYS, 3000)))
    losses = rng.pareto(3, 3000) * 1.06 ** (dates.year - 1991)
    table = pd.DataFrame({"date": dates, "loss": losses, "censored": rng.random(3000) < 0.05})
    advice = re.search(r"evtport (gpd .*?),", said(ask("report --date date", table), "trend"))[1]
    slopes = ask(advice, table)["coefficient_intervals"]
    assert slopes["log scale: year"]["low"] > 0


def test_sections_are_not_read_as_one_table(ask, run):
    assert level(ask("gev --value 2 --period 100", "sections.AM")) == close(93.2, 1e-3)
    rows = "\n".join(map(str, range(1, 30)))
    Path("two.txt").write_text(f"[Flows]\n{rows}\n[Levels]\n{rows.replace('2', '7')}\n")
    assert "--skip 1 or --skip 31" in run("estimate two.txt --k 9").err
    assert run("estimate two.txt --k 9 --skip 31 --json").json["n"] == 29


PREAMBLES = {
    "remarks": (
        "Name;Number\nTest;1\n\nDatum;Tid;Temp;Quality;;Notes:\n",
        "%Y-%m-%d;06:00:00;{};G",
    ),
    "ragged": (
        "Site: ;Test\nNumber: ;1\n from: ;x ;y\n 01.01.1996 ;16 48 ;4 6\nValues:\n",
        "%d.%m.%Y;{}",
    ),
    "hashes": ("#SSNR*|*|SANR1|*|\n#CNR*|*|CMW1|*|\n#RINVAL-777.0|*|\n", "%Y%m%d1200 {}"),
}


@pytest.mark.parametrize("name", PREAMBLES)
def test_preambles_lose_no_row(ask, run, name):
    series = daily(30 + noise(14))[:"2002"]
    preamble, form = PREAMBLES[name]
    rows = [date.strftime(form).format(value) for date, value in series.items()]
    if name == "remarks":
        rows[:12] = [f"{row};;A remark" for row in rows[:12]]
    Path("b.txt").write_text(preamble + "\n".join(rows))
    plain = ask("gev --block year", series)
    above = len(preamble.splitlines()) - (name == "remarks")
    for skip in ("", f"--skip {above}"):
        result = run("gev b.txt --block year --resamples 0 --json", skip).json
        assert (result["n"], level(result)) == (series.size, close(level(plain)))


def test_a_file_keeps_its_mode_and_a_figure_stays_valid(run):
    Path("a.csv").write_text("lo\x07ss\n" + "\n".join(map(str, np.exp(noise(15, 200)))))
    figure = Path("a.svg")
    figure.touch(0o600)
    with pytest.warns(UserWarning, match="Glyph"):
        assert run("estimate a.csv --resamples 0 --plot a.svg").status == 0
    assert stat.S_IMODE(figure.stat().st_mode) == 0o600
    assert ElementTree.parse(figure).getroot().tag.endswith("svg")
