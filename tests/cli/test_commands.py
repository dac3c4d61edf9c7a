import io
import re
import sys
from pathlib import Path

import pandas as pd
import pytest

import evtport as evt
from evtport.memoire import literal
from tests import golden
from tests.reference import DATA, close, values_of

LOSSES = values_of("reins")["data/liability_losses.csv"]
PAPERS = values_of("gardes_laidi")
SHARED_KEYS = {
    "n",
    "n_censored",
    "n_dropped",
    "columns",
    "method",
    "interval",
    "bootstrap",
    "quantiles",
    "warnings",
}


def test_estimate_reports_reins_numbers(run):
    result = run(
        "estimate --example liability_losses --k 100 --exceedance 0.001 --above 3e6 --json"
    )
    report = result.json
    assert (report["n"], report["n_censored"], report["k"], report["threshold"]) == (
        1500,
        34,
        100,
        135000,
    )
    (quantile,), (probability,) = report["quantiles"], report["probabilities"]
    ours = [report["gamma"], quantile["value"], probability["value"]]
    assert ours == close([LOSSES[key][1] for key in ("hill", "quantile", "probability")])
    fit = evt.fit_tail(evt.datasets.load("liability_losses"), k=100)
    assert (quantile["low"], quantile["high"]) == fit.isf_interval(0.001)
    assert (report["warnings"], result.err) == ([], "")


def test_the_summary_names_columns_and_censoring_and_warnings_go_to_stderr(run):
    result = run("estimate --example aids_survival")
    assert "2,754 values, 1,046 censored" in result.out
    assert "value = days, event = event" in result.out
    assert "more than half of the tail is censored" in result.err


def test_standard_input_and_dropped_rows(run, monkeypatch):
    content = (DATA / "censored_burr.csv").read_bytes() + b"NA,1\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    report = run("estimate - --json").json
    assert (report["n"], report["n_dropped"]) == (600, 1)
    assert "1 of 601 rows" in report["warnings"][0]


@pytest.mark.parametrize(
    ("command", "file", "key", "expected"),
    [
        ("estimate --k double_bootstrap", "frechet", "gamma", pytest.approx(2 / 3, abs=0.2)),
        ("gpd --threshold 0", "gpd", "gamma", close(0.16077032908706754, 1e-6)),
        ("gev", "hard_maxima", "gamma", close(0.039068, 1e-4)),
        ("gev --block 10 --method pwm", "gumbel_ar", "n_maxima", 50),
        ("ar", "gumbel_ar", "alpha", close(0.46466890179279013)),
        (
            "weibull --k 100",
            "gamma",
            "theta",
            close(PAPERS["weibull_tail"]["by_k"]["100"]["theta_B_eq10"]),
        ),
        (
            "truncated --k 73",
            "truncated",
            "gamma",
            close(PAPERS["truncation"]["by_k"]["73"]["gamma_F_eq1"]),
        ),
    ],
)
@pytest.mark.slow
def test_each_model_has_a_command_of_the_same_shape(run, command, file, key, expected):
    options = "--exceedance 0.01 --resamples 50 --plot sheet.png --json"
    report = run(command.split()[0], DATA / f"{file}.csv", *command.split()[1:], options).json
    assert report[key] == expected
    assert report.keys() >= SHARED_KEYS
    assert Path("sheet.png").read_bytes().startswith(b"\x89PNG")


def test_risk_reports_infinite_moments_with_the_reason(run):
    report = run("risk", DATA / "frechet.csv", "--k 50 --level 0.9 --resamples 50 --json").json
    assert report["measures"]["cte"]["value"] == close(
        PAPERS["cte"]["by_k"]["50"]["cte_old_eq5_8_t_0.9"]
    )
    assert report["measures"]["tail_variance"] == {"value": "Inf", "low": None, "high": None}
    assert any("needs gamma below 0.5" in text for text in report["warnings"])


@pytest.mark.slow
def test_the_adaptive_fit_needs_no_bootstrap_and_gives_every_measure_an_interval(run):
    fit = evt.fit_tail(evt.datasets.load("liability_losses"), "adaptive")
    options = "--example liability_losses --method adaptive --exceedance 0.001 --json"
    report = run("estimate", options, "--plot sheet.png").json
    assert (report["gamma"], report["bootstrap"]) == (fit.gamma, None)
    assert report["quantiles"][0]["high"] == fit.isf_interval(0.001).high
    cte = run("risk", options).json["measures"]["cte"]
    with pytest.warns(evt.EvtportWarning, match="no upper bound for cte"):
        assert (cte["low"], float(cte["high"])) == evt.risk.interval(evt.risk.cte, fit, level=0.99)


def test_gaps_in_a_series_keep_their_places(run):
    lines = (DATA / "gumbel_ar.csv").read_text().splitlines()
    Path("blank.csv").write_text("\n".join([*lines[:50], "", "NA", *lines[52:]]))
    dated = [f"{1700 + row},{line}" for row, line in enumerate(lines) if row not in (0, 50, 51)]
    Path("dated.csv").write_text("\n".join(["year,x", *dated]))
    first, second = (
        run(f"ar {x} --resamples 0 --json").json for x in ("blank.csv", "dated.csv --date year")
    )
    assert (first["alpha"], first["n_missing"]) == (second["alpha"], 2)


def test_the_path_is_written_but_never_over_the_input(run):
    Path("in.csv").write_bytes(original := (DATA / "frechet.csv").read_bytes())
    Path("link.csv").symlink_to("in.csv")
    assert run("estimate in.csv --path link.csv").status == 2
    assert Path("in.csv").read_bytes() == original
    assert run("estimate in.csv --path out.csv").status == 0
    alpha = PAPERS["cte"]["by_k"]["50"]["alpha_hill_eq5_6"]
    assert pd.read_csv("out.csv", index_col="k").gamma[50] == close(1 / alpha)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "COMMAND"),
        ("estimate", "FILE or --example"),
        ("estimate absent.csv", "cannot read absent.csv"),
        ("estimate --example nothing", "liability_losses"),
        ("estimate --example port_pirie --k 65", "from 1 to 64"),
        ("estimate --example port_pirie --k many", "auto"),
        ("estimate --example port_pirie --exceedance 2", "--exceedance"),
        ("estimate --example port_pirie --resamples 99999999999", "10,000,000"),
        ("estimate --example port_pirie --plot a.doc", ".png"),
        ("estimate --example port_pirie --plot no/a.png", "folder"),
        ("estimate --example port_pirie --value level", "year, sea_level"),
        ("estimate --example port_pirie --method adaptive --path a.csv", "no path"),
        ("gev --example liability_losses --method pwm", "complete data"),
        ("gev --example rain --block year", "--date"),
        ("gpd --example port_pirie --method hill", "gpd, one_step"),
        ("risk --example port_pirie --method hall", "--k"),
        ("truncated --example port_pirie", "--limit"),
        ("memoire run --n 4", "n must"),
        ("memoire run --R 0", "R must"),
        ("memoire run --alpha 1", "alpha"),
        ("memoire run --seed 2147483648", "seed"),
        ("memoire run --value z", "--data"),
        ("memoire sweep --n 50", "n_first"),
        ("verify someone", "djouhri"),
        ("verify --runs 1", "--runs"),
        ("verify --scheduler nonsense://127.0.0.1:1", "no Dask scheduler"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, arguments, cause):
    status, out, err = run(arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def options_of(name):
    case = {
        key: value
        for key, value in golden.CASES[name].items()
        if key not in ("sha256", "program", "data")
    }
    return " ".join(f"--{key.replace('_', '-')} {value}" for key, value in case.items())


@pytest.mark.parametrize(
    "name", ["small_printed", "zero_index", "nearly_all_censored", "sweep_rejection"]
)
def test_memoire_json_is_a_golden_file(run, name):
    program = "sweep" if "sweep" in name else "run"
    report, stored = run("memoire", program, options_of(name), "--json").json, golden.stored(name)
    assert list(report) == ["r_version", "platform", *stored]
    assert golden.mismatches(report, stored) == []


@pytest.mark.slow
def test_memoire_on_the_liability_claims(run):
    result = run(
        "memoire run --data",
        golden.FOLDER / "liability_losses.csv",
        "--gamma1 0.7 --log natural --json",
    )
    assert golden.mismatches(result.json, golden.stored("liability_losses")) == []
    assert "warning" not in result.err


@pytest.mark.parametrize(("rows", "cause"), [("0,1", "z[6] is 0"), ("4,2", "not a 0/1")])
def test_memoire_refuses_bad_data(run, rows, cause):
    Path("bad.csv").write_text("z,delta\n1,1\n5,1\n3,1\n9,1\n2,1\n" + rows)
    status, _, err = run("memoire run --data bad.csv")
    assert (status, cause in err) == (2, True)


@pytest.mark.slow
def test_memoire_explains_log10_in_one_line_and_draws_all_17_figures(run):
    for gamma2 in (2.5, 1, 0.5):
        result = run(f"memoire run --n 40 --R 5 --gamma2 {gamma2} --figures out")
        assert result.err.count("\n") == 1
        assert "--log natural" in result.err
    run("memoire sweep --n 92 --R 5 --figures out")
    assert sorted(int(file.name[9:11]) for file in Path("out").iterdir()) == list(range(1, 18))


def test_ctrl_c_in_a_sweep_reports_the_finished_sizes(run, monkeypatch):
    step = literal.sweep_step

    def interrupted_at_92(rng, size, *others):
        if size == 92:
            raise KeyboardInterrupt
        return step(rng, size, *others)

    monkeypatch.setattr(literal, "sweep_step", interrupted_at_92)
    status, out, err = run("memoire sweep --n 95")
    assert (status, out.splitlines()[-1].split()[0]) == (130, "91")
    assert "sizes 90 to 91 finished" in err


@pytest.mark.slow
def test_verify_gives_one_result_on_any_executor(run, dask_client):
    command = "verify gardes-girard --runs 20 --json"
    checks = run(command, "--jobs 1 --figures out").json["checks"]
    assert list(checks[0]) == [
        "paper",
        "table",
        "quantity",
        "settings",
        "published",
        "computed",
        "verdict",
        "reason",
        "basis",
    ]
    assert run(command, "--jobs 2").json["checks"] == checks
    assert run(command, "--scheduler", dask_client.scheduler.address).json["checks"] == checks
    assert len(list(Path("out").iterdir())) == 2
    assert "MSE of T3 / T2" in run("verify gardes-girard --runs 2").out


@pytest.mark.slow
def test_the_memoires_table_sets_rs_numbers_beside_the_published_ones(run):
    columns = run("memoire table --json").json["columns"]
    assert [column["published"]["kopt"] for column in columns] == [786, 772, 747]
    for column, case in zip(columns, ("c10", "c25", "c40"), strict=True):
        stored = golden.stored(f"{case}_natural")
        shared = {key: stored[key] for key in column["computed"] if key != "corrected"}
        assert golden.mismatches(column["computed"], shared) == []


@pytest.mark.slow
def test_verify_shows_arithmetic_apart_and_says_when_it_cannot_tell(run):
    simulated, arithmetic = run("verify laidi --runs 2 --jobs 1").out.split("Arithmetic on")
    assert "inconclusive" in simulated
    assert "reproduced" not in simulated
    assert "inconclusive" not in arithmetic


def test_a_long_run_says_so_as_it_starts(run, monkeypatch):
    def interrupt_large(*given, **named):
        if named.get("n"):
            raise KeyboardInterrupt
        return real(*given, **named)

    real = evt.memoire.run
    monkeypatch.setattr(evt.memoire, "run", interrupt_large)
    assert re.search(r"will take about [\d,]+ (days|years)", run("memoire run --n 1000000").err)
    assert "will take" not in run("memoire run --n 200").err


@pytest.mark.slow
def test_a_failed_write_of_a_pdf_gives_one_message(run, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    status, _, err = run("gev --example port_pirie --resamples 0 --plot a.pdf")
    assert (status, err) == (2, "evtport: error: cannot write a.pdf: No space left on device\n")
    assert not list(Path().iterdir())


def test_one_command_gives_the_memoires_analysis(run):
    command = "estimate --example liability_losses --k double_bootstrap"
    printed = run(command, "--plot sheet.svg").out
    result = run(command, "--json").json
    boot = result["bootstrap"]
    assert boot["corrected"] == close(result["gamma"] - boot["bias"])
    assert f"{boot['corrected']:.3f}"[:4] in printed.split("less its bias")[1].splitlines()[0]
    for label in ("by the double bootstrap", "standard error", "MSE", "percentile interval"):
        assert label in printed
    assert set(result["mse_curves"]) == {"size", "k", "mse"}


def test_rho_reaches_the_fit_and_its_path(run):
    result = run("estimate --example danish --method epd --k 200 --rho -2 --path p.csv --json").json
    expected = evt.fit_tail(evt.datasets.load("danish"), "epd", k=200, rho=-2).gamma
    assert result["gamma"] == close(expected)
    assert pd.read_csv("p.csv", index_col="k").gamma[200] == close(expected)
    assert "rho is for" in run("risk --example danish --method hall --k 200 --rho -2").err


@pytest.mark.slow
def test_the_report_takes_the_method_or_refuses_it(run):
    command = "report --example liability_losses --exceedance 0.001 --method adaptive_heavy --json"
    fit = evt.fit_tail(evt.datasets.load("liability_losses"), "adaptive_heavy")
    assert run(command).json["quantiles"][0]["value"] == close(fit.isf(0.001))
    assert "takes no blocks" in run("report --example danish --method adaptive --block year").err
    assert "method must be" in run("report --example danish --method hill").err


def test_a_repeated_list_of_periods_or_levels_loses_none(run):
    def asked(command, key, name):
        fields = run(command, "--example port_pirie --resamples 0 --json").json
        return [each[name] for each in fields[key]]

    assert asked("gev --period 20 50 --period 200", "return_levels", "period") == [20, 50, 200]
    assert asked("gev", "return_levels", "period") == [10, 100]
    assert asked("ar --level 0.2 --level 0.7", "forecasts", "level") == [0.2, 0.7]
