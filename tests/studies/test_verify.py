from functools import partial

import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import memoire
from evtport.memoire import literal
from evtport.studies import verdicts
from evtport.studies.papers import (
    PAPERS,
    djouhri,
    gardes_girard,
    gardes_stupfler,
    laidi,
    toulemonde,
)
from evtport.studies.runner import Runner


def findings(name, runs, change=lambda paper: None):
    paper = verdicts.published(name)
    change(paper)
    return PAPERS[name].verify(paper, Runner(), runs).checks


def verdicts_of(checks, quantity, **settings):
    chosen = [
        c for c in checks if c.quantity == quantity and settings.items() <= c.settings.items()
    ]
    return [check.finding.verdict for check in chosen]


def test_a_deterministic_value_must_agree_to_the_printed_digits():
    results = [
        verdicts.exactly(text, 0.33456, "x").verdict
        for text in ("0.334", "3.35e-1", "0.330", "0.336")
    ]
    assert results == ["reproduced", "reproduced", "not reproduced", "not reproduced"]


def test_prediction_intervals_hold_99_percent_of_honest_values():
    rng = np.random.default_rng(0)
    verdict = [
        verdicts.as_one_run(f"{x:.6f}", rng.normal(size=6)).verdict for x in rng.normal(size=2000)
    ]
    assert 0.003 < verdict.count("not reproduced") / 2000 < 0.018
    runs = stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
    limit = 2.576 * np.sqrt(2 / 1000)
    results = [
        verdicts.as_summary(f"{1 + x * limit:.5f}", 1 + runs, lambda a: a.mean(axis=-1), 1000)
        for x in (0.8, 1.2)
    ]
    assert [each.verdict for each in results] == ["consistent", "not reproduced"]


def test_rounding_is_allowed_for():
    runs = np.array([0.1040, 0.1041, 0.1042, 0.1041, 0.1041])
    assert [verdicts.as_one_run(text, runs).verdict for text in ("0.10", "0.100")] == [
        "consistent",
        "not reproduced",
    ]


@pytest.mark.slow
def test_djouhri_fits_the_natural_log_and_a_changed_number_changes_the_verdict(monkeypatch):
    run = memoire.run
    monkeypatch.setattr(djouhri.memoire, "run", lambda *given, **named: run(*given, **named, R=3))
    checks = findings("djouhri", 6)
    assert verdicts_of(checks, "hillboot", log="printed") == ["not reproduced"] * 3
    assert verdicts_of(checks, "hillboot", log="natural") == ["consistent"] * 3
    assert {check.finding.verdict for check in checks if "identity" in check.settings} == {
        "reproduced"
    }
    changed = findings("djouhri", 6, lambda paper: paper["Table 3.1"]["1"].update(hillboot="0.150"))
    assert verdicts_of(changed, "hillboot", gamma2=1) == ["consistent", "not reproduced"]
    assert verdicts_of(changed, "biais", gamma2=1, log=None) == ["not reproduced"]


@pytest.mark.slow
def test_laidis_true_cte_follows_the_stated_law():
    def correct(paper):
        paper["tables"] = {"Table 5.3": paper["tables"]["Table 5.3"]}
        paper["tables"]["Table 5.3"]["cte"]["0.9"] = "12.925"  # 3 · 0.1^(-2/3) - 1

    assert verdicts_of(findings("laidi", 2), "true CTE", law="burr") == ["not reproduced"] * 4
    assert verdicts_of(findings("laidi", 2, correct), "true CTE") == [
        "reproduced",
        "not reproduced",
    ]


def test_gardes_stupfler_is_judged_under_both_readings():
    def one_row(paper):
        del paper["Table 1"][1:]

    checks = findings("gardes-stupfler", 200, one_row)
    medians = {
        c.settings["reading"]: c.finding
        for c in checks
        if c.quantity == "empirical error" and c.settings["theta"] == 0.5
    }
    assert medians["printed"].verdict == "not reproduced"
    assert medians["fitted"].computed == pytest.approx(0.10, rel=0.2)


@pytest.mark.slow
def test_a_claim_is_judged_against_its_stated_range():
    def reverse(paper):
        paper["claims"]["less bias"] = {"claim": "debiasing raises the bias", "low": 1}

    quantity = "bias of debiased / plain"
    assert verdicts_of(findings("gardes-girard", 100), quantity) == ["consistent"]
    assert verdicts_of(findings("gardes-girard", 100, reverse), quantity) == ["not reproduced"]


@pytest.mark.slow
def test_toulemondes_limits_hold_in_large_samples():
    checks = findings("toulemonde", 300)
    assert verdicts_of(checks, "size", n=1000) == ["consistent"] * 4
    assert verdicts_of(checks, "power", delta=5, J=4) == ["consistent"]
    assert verdicts_of(checks, "variance of alpha / (4.10)") == ["consistent"]


def test_weak_evidence_is_inconclusive():
    assert verdicts.as_one_run("0.340", np.array([0.15, 0.162])).verdict == "inconclusive"
    assert verdicts.as_one_run("0.340", np.linspace(0.15, 0.162, 5)).verdict == "not reproduced"
    noise = stats.norm.ppf((np.arange(100) + 0.5) / 100)  # its mean's interval is ±0.26
    below_one = {"claim": "", "high": 1}
    assert [
        verdicts.claim(below_one, noise + x, np.mean).verdict for x in (0.6, 0.9, 1.1, 1.4)
    ] == ["consistent", "inconclusive", "inconclusive", "not reproduced"]
    assert verdicts.claim(below_one, np.zeros(9), np.mean).verdict == "inconclusive"
    size = {"claim": "", "low": 0.05, "high": 0.05, "margin": 0.05}
    assert [verdicts.rate_claim(size, np.arange(n) % 20 // 19.0).verdict for n in (40, 400)] == [
        "inconclusive",
        "consistent",
    ]
    mean = partial(np.mean, axis=-1)
    assert [verdicts.as_summary(f"{x}.0", noise + x, mean, 100).verdict for x in (0, 5)] == [
        "inconclusive",
        "consistent",
    ]


def test_gardes_girard_notices_one_estimator_in_place_of_four(monkeypatch):
    path = gardes_girard.weibull_tail_path
    monkeypatch.setattr(gardes_girard, "weibull_tail_path", lambda values, method: path(values))
    checks = [check for check in findings("gardes-girard", 40) if "AMSE" not in check.quantity]
    assert [check.finding.verdict for check in checks] == ["not reproduced"] * 4


def test_the_asymptotic_error_has_the_estimators_normalisations():
    sample, law = np.arange(1.0, 501), stats.expon()  # whose bias function is 0
    paths = [
        evt.weibull_tail_path(sample, m).theta[[10, 150]]
        for m in ("beirlant", "beirlant_t2", "beirlant_t3")
    ]
    expected = (np.array(paths) / paths[1].to_numpy() - 1) ** 2 + [1 / 10, 1 / 150]
    assert gardes_girard._asymptotic_mse(law)[:, [0, -1]] == pytest.approx(expected)


@pytest.mark.slow
def test_gardes_stupfler_notices_an_estimator_that_ignores_truncation(monkeypatch):
    def first_row(paper):
        del paper["Table 1"][1:]

    def fitted():
        checks = findings("gardes-stupfler", 200, first_row)
        return verdicts_of(checks, "empirical error", reading="fitted", theta=0.5)

    assert fitted() == ["consistent"]
    monkeypatch.setitem(gardes_stupfler._ESTIMATORS, "empirical", lambda y, t: evt.kaplan_meier(y))
    assert fitted() == ["not reproduced"]


@pytest.mark.parametrize("k", [10, 50])
def test_laidis_formula_runs_as_printed_on_both_sides_of_the_threshold(k):
    x = np.sort(np.random.default_rng(1).pareto(3, 200) + 1)
    alpha = 1 / np.log(x[-k:] / x[-k - 1]).mean()
    body = x[180:190].sum() if k == 10 else -x[150:180].sum()
    expected = (body + k * alpha * x[-k - 1] / (alpha - 1)) / 20  # (5.8) at t = 0.9
    assert laidi.as_printed(evt.fit_tail, x, k)[0] == pytest.approx(expected, rel=1e-9)


def test_laidis_rmse_is_one_defect():
    def with_variance(paper):
        for table in paper["tables"].values():
            for row in table["rows"]:
                row["new"][2] = row["old"][2] = "9"

    tables = verdicts.published("laidi")
    assert laidi._rmse_columns(tables["tables"]).finding[1:3] == (64, "not reproduced")
    with_variance(tables)
    assert laidi._rmse_columns(tables["tables"]).finding.verdict == "reproduced"


@pytest.mark.slow
def test_laidi_notices_no_gain_and_a_wrong_mean(monkeypatch):
    def one_row(paper):
        paper["tables"] = {"Table 5.2": paper["tables"]["Table 5.2"]}
        rows = paper["tables"]["Table 5.2"]["rows"]
        rows[:] = [row for row in rows if (row["n"], row["t"]) == (1000, 0.9)]
        rows[0]["old"][0] = rows[0]["new"][0] = (
            "9.0"  # the true CTE is 8.6, and Hill's bias raises it a little
        )

    def doubled(values, k):
        return evt.fit_tail(2 * values, k=k)

    monkeypatch.setitem(laidi._ESTIMATORS, "new", evt.fit_tail)
    checks = findings("laidi", 100, one_row)
    assert verdicts_of(checks, "old mean") + verdicts_of(checks, "gain") == [
        "consistent",
        "not reproduced",
    ]
    monkeypatch.setitem(laidi._ESTIMATORS, "old", doubled)
    assert verdicts_of(findings("laidi", 100, one_row), "old mean") == ["not reproduced"]


@pytest.mark.slow
def test_djouhri_notices_an_estimator_that_ignores_censoring(monkeypatch):
    run, hill = memoire.run, literal.hill
    monkeypatch.setattr(djouhri.memoire, "run", lambda *given, **named: run(*given, **named, R=3))
    monkeypatch.setattr(literal, "hill", lambda Z, Delta, k: hill(Z, np.ones_like(Delta), k))
    checks = findings("djouhri", 8)
    assert verdicts_of(checks, "hill1", log="natural", gamma2=0.5) == ["not reproduced"]


@pytest.mark.slow
def test_toulemonde_notices_wrong_estimators(monkeypatch):
    test, path, fit = evt.gpd_test, evt.tail_path, evt.fit_gumbel_ar

    def shifted_path(sample, method, k):
        table = path(sample, method, k=k)
        return table.assign(gamma=table.gamma + (method == "one_step"))

    monkeypatch.setattr(toulemonde, "gpd_test", lambda x, *a, **b: test(x + x.mean() / 4, a[0]))
    monkeypatch.setattr(toulemonde, "tail_path", shifted_path)
    monkeypatch.setattr(toulemonde, "fit_gumbel_ar", lambda series: fit(series[::2]))
    checks = findings("toulemonde", 30)
    assert verdicts_of(checks, "size", n=1000, J=2) == ["not reproduced"]
    assert verdicts_of(checks, "least MSE, one-step / ML") == ["not reproduced"] * 3
    assert verdicts_of(checks, "bias of alpha", alpha=0.5) == ["not reproduced"]
