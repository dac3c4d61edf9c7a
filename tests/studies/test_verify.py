import numpy as np
import pytest
from scipy import stats

from evtport import memoire
from evtport.studies import verdicts
from evtport.studies.papers import PAPERS, djouhri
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
        verdicts.as_summary(f"{x * limit:.5f}", runs, lambda a: a.mean(axis=-1), 1000)
        for x in (0.8, 1.2)
    ]
    assert [each.verdict for each in results] == ["consistent", "not reproduced"]


def test_rounding_is_allowed_for():
    runs = np.array([0.1040, 0.1041, 0.1042, 0.1041])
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


def test_a_claim_is_judged_against_its_stated_range():
    def reverse(paper):
        paper["claims"]["less bias"] = {"claim": "debiasing raises the bias", "low": 1}

    quantity = "bias of debiased / plain"
    assert verdicts_of(findings("gardes-girard", 100), quantity) == ["consistent"]
    assert verdicts_of(findings("gardes-girard", 100, reverse), quantity) == ["not reproduced"]


@pytest.mark.slow
def test_toulemondes_limits_hold_in_large_samples():
    checks = findings("toulemonde", 40)
    assert verdicts_of(checks, "size", n=1000) == ["consistent"] * 4
    assert verdicts_of(checks, "power", delta=5, J=4) == ["consistent"]
    assert verdicts_of(checks, "variance of alpha / (4.10)") == ["consistent"]
