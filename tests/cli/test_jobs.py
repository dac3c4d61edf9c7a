"""Whole jobs, each in one command."""

import hashlib
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtport as evt
from tests.reference import DATA, close, ignore_warnings

pytestmark = ignore_warnings
FLOW = DATA / "fits" / "clustered_flow.csv"


def test_deductibles_and_what_the_probabilities_are_conditional_on(run):
    file = DATA / "fits" / "deductibles.csv"
    table, result = (
        pd.read_csv(file),
        run("estimate", file, "--entry deductible --threshold 5000 --json").json,
    )
    assert (result["gamma"], result["conditional_on"]) == (
        close(np.log(table.loss / table.deductible).mean()),
        5000,
    )
    assert "conditional on exceeding 5000" in run("gpd", file, "--entry deductible").out
    assert "cannot take entry" in run("weibull", file, "--entry deductible").err


def test_a_start_mends_a_thin_bottom(run):
    command = ("estimate", DATA / "channing.csv", "--event cens --method adaptive --by sex --json")
    male = run(*command).json["groups"][1]
    assert (male["group"], "--start 781" in male["reason"]) == ("Male", True)
    assert [group["reason"] for group in run(*command, "--start 781").json["groups"]] == [
        None,
        None,
    ]


def test_a_frequency_table_gives_the_fit_of_its_values(run):
    table = pd.read_csv(DATA / "fits" / "frequencies.csv")
    result = run("estimate", DATA / "fits" / "frequencies.csv", "--counts count --json").json
    assert (result["n"], result["gamma"]) == (
        20_000,
        evt.fit_tail(table.value.repeat(table["count"])).gamma,
    )


def test_per_year_makes_probabilities_periods_and_prices_yearly(run):
    command = (
        "estimate --example liability_losses --k 500 --above 1e6 --retention 5e5 --limit 5e5 "
        "--resamples 20"
    )
    each = run(command, "--exceedance 1/10000 --json").json
    yearly = run(command, "--exceedance 1/200 --per-year 50 --json").json
    assert yearly["quantiles"][0]["value"] == close(each["quantiles"][0]["value"])
    assert each["layers"][0]["value"] == close(7904.80, 1e-6)
    for key in ("layers", "probabilities"):
        for part in ("value", "low", "high"):
            assert yearly[key][0][part] == close(50 * each[key][0][part])
    assert yearly["probabilities"][0]["return_period"] == close(
        each["probabilities"][0]["return_period"] / 50
    )
    assert "85 values" in run(command).out
    assert "1.7 years" in run(command, "--per-year 50").out


def test_a_bounded_fit_gives_its_end_point(run):
    result = run("gev --example port_pirie --json --resamples 0").json
    assert result["endpoint"]["value"] == close(3.874751 + 0.198049 / 0.050117, 2e-3)
    assert result["endpoint"]["high"] == "Inf"


@pytest.mark.slow
def test_peaks_and_the_warning_that_leads_to_them(run):
    rain = run(
        "peaks --example rain --threshold 30 --run 0 --per-year 365 --plot rain.png --resamples 0"
    )
    assert "100-year level  106  (95 % interval 81 to 185)" in rain.out
    assert "use evtport peaks" in run("gpd", FLOW, "--threshold 250").err
    flows = run("peaks", FLOW, "--threshold 200 --run 5D --json --resamples 0").json
    assert (flows["n_clusters"], flows["return_levels"][1]["value"]) == (42, close(500.3, 1e-4))
    shuffled = pd.read_csv(FLOW)
    shuffled.assign(flow=shuffled.flow.sample(frac=1, random_state=0).to_numpy()).sort_values(
        "flow"
    ).to_csv("mixed.csv", index=False)
    assert "clusters" not in run("gpd mixed.csv --threshold 250").err


@pytest.mark.parametrize(("block", "count"), [("365D", 41), ("2Y", 20), ("6M", 80), ("Y-SEP", 41)])
def test_blocks_have_their_length(run, block, count):
    assert (
        run("gev", FLOW, f"--date date --block {block} --json --resamples 0").json["n_maxima"]
        == count
    )


@pytest.mark.parametrize(
    ("source", "per_year", "blocks"),
    [
        ("--example rain --block 365", 365, 1),
        ("--example rain --block 73", 365, 5),
        ("FLOW --date date --block month", 12, 12),
        ("FLOW --date date --block month", 365, 12),
        ("FLOW --date date --block 2Y", 365, 0.5),
    ],
)
def test_a_level_in_years_is_that_of_so_many_blocks(run, source, per_year, blocks):
    command = ["gev", *(FLOW if x == "FLOW" else x for x in source.split()), "--resamples 0 --json"]
    yearly = run(*command, f"--per-year {per_year} --period 100").json
    assert yearly["return_levels"][0]["value"] == close(
        stats.genextreme(-yearly["gamma"], yearly["loc"], yearly["scale"]).isf(1 / (100 * blocks))
    )


def test_a_number_of_blocks_does_not_pass_for_one_of_values(run):
    assert "--per-year 365" in run("gev --example rain --block 365 --per-year 1 --period 1000").err
    assert "--per-year 12" in run("gev", FLOW, "--date date --block month --per-year 4").err


def test_a_trend_is_pointed_out_and_fitted(run):
    assert "--loc year" in run("gev --example venice").err
    result = run(
        "gev --example venice --covariate year --at year=1956 --json --resamples 0 --plot a.svg"
    ).json
    numbers = [
        result["coefficients"]["year"],
        *(result[key] for key in ("loc", "scale", "gamma", "pvalue")),
    ]
    assert numbers == close([0.5644, 111.654, 14.584, -0.0274, 0.000265], 2e-3)  # evd's
    dated = run(
        "gev", FLOW, "--date date --block year --covariate year --minima --json --resamples 0"
    ).json
    assert (dated["at"], dated["return_levels"][1]["value"] < dated["loc"]) == (
        {"year": 2020},
        True,
    )


@pytest.mark.slow
def test_groups_get_a_row_each_and_one_figure(run):
    claims = evt.datasets.table("danish")
    claims.assign(year=claims.pop("date").str[:4]).to_csv("a.csv", index=False)
    result = run("gpd a.csv --by year --threshold 2 --exceedance 0.01 --plot groups.png")
    lines = result.out.splitlines()
    assert [line.split()[0] for line in lines[:12]] == ["year", *map(str, range(1980, 1991))]
    assert "equal gamma" in lines[12]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("estimate --example danish --limit 5", "--retention"),
        ("estimate --example danish --exceedance 1/0", "fraction"),
        (
            "estimate --example danish --exceedance 0.5 --per-year 0.2",
            "must exceed that of one value",
        ),
        ("estimate --example venice --by year --path a.csv", "one sample"),
        ("gev --example venice --at year=3", "needs a formula"),
        ("gev --example venice --covariate year --at day=3", "NAME=NUMBER"),
        ("peaks --example rain", "--per-year"),
        ("estimate --example secura", "ReIns"),
        ("report --example rain --output a.pdf", ".html"),
    ],
)
def test_an_option_that_cannot_be_honoured_is_refused(run, arguments, cause):
    status, _, err = run(arguments)
    assert (status, cause in err) == (2, True), err


@pytest.mark.slow
def test_the_report_can_be_reproduced_from_its_own_page(run):
    Path("claims.csv").write_text(
        "loss,alae\n" + "".join(f"{1000 / i:.2f},{i % 7}.5\n" for i in range(1, 80)) + "NA,1\n"
    )
    assert run("report claims.csv --exceedance 1/200 --output a.html").status == 0
    page = Path("a.html").read_text(encoding="utf-8")
    assert hashlib.sha256(Path("claims.csv").read_bytes()).hexdigest() in page
    assert all(
        text in page for text in ("not used: alae", "left out 1 of 80 rows", evt.__version__)
    )
    run(re.search("<code>evtport (.*?)</code>", page)[1])
    assert Path("a.html").read_text(encoding="utf-8") == page


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((FLOW,), "name the column of dates with --date"),
        ((FLOW, "--date date --retention 300"), "200-year level"),
        (("--example venice",), "clear trend"),
        (("--example danish --date date --period 50",), "50-year level"),
        ((DATA / "channing.csv", "--event cens --by sex --start 816"), "\nMale  "),
    ],
)
@pytest.mark.slow
def test_the_report_takes_the_other_commands_options(run, arguments, said):
    status, out, err = run("report", *arguments)
    assert (status, said in out + err) == (0, True), err


def test_a_start_raises_the_entries_below_it_and_keeps_those_above(run):
    table = pd.read_csv(DATA / "fits" / "deductibles.csv")
    start = table.deductible.min() + 1000
    result = run(
        "estimate",
        DATA / "fits" / "deductibles.csv",
        f"--entry deductible --start {start} --threshold {start} --json --resamples 0",
    ).json
    kept = table[table.loss > start]
    assert kept.deductible.max() > start
    assert (result["n"], result["conditional_on"]) == (len(kept), start)
    assert result["gamma"] == close(np.log(kept.loss / kept.deductible.clip(start)).mean())


@pytest.mark.slow
@pytest.mark.parametrize("command", ["report", "estimate --method adaptive"])
def test_a_group_has_its_share_of_the_values_in_a_year(run, command):
    losses = np.random.default_rng(0).random(800) ** -0.5
    pd.DataFrame({"loss": losses, "line": ["a"] * 600 + ["b"] * 200}).to_csv("a.csv", index=False)
    groups = run(command, "a.csv --by line --per-year 40 --above 1.1 --json").json["groups"]
    counts = [np.sum(part > 1.1) / 20 for part in np.split(losses, [600])]
    assert [each["probabilities"][0]["value"] for each in groups] == close(counts)
