from contextlib import suppress

import numpy as np
import pytest

import evtport as evt
from evtport import risk, studies
from evtport._errors import collected_warnings
from evtport.inference.fit import model_of
from evtport.inference.laws import Law
from evtport.inference.model import GivenLaw
from evtport.tail.index import hall
from tests.reference import close, columns, ignore_warnings, values_of

pytestmark = ignore_warnings
PAPERS = values_of("gardes_laidi")


@pytest.mark.parametrize("k", [50, 100])
def test_cte_for_infinite_variance(k):
    values, expected = columns("frechet"), PAPERS["cte"]["by_k"][str(k)]
    hill, fit = evt.fit_tail(values, k=k), evt.risk.fit_hall(values, k)
    assert hill.isf(1e-3) == close(expected["q_eq5_5_s_0.001"])
    expansion = model_of(fit).law.tail.for_tail_mean
    keys = [
        "alpha_cml_eq5_11",
        "beta_cml_eq5_11",
        "c_eq5_15",
        "d_eq5_15_corrected",
        "q_eq5_14_s_0.001",
    ]
    ours = [fit.alpha, fit.beta, fit.c, fit.d, expansion.isf(np.array(1e-3))]
    assert ours == close([expected[key] for key in keys], 1e-6)
    for level in (0.8, 0.9) if k == 50 else (0.8,):  # the printed formulas need level ≤ 1 - k/n
        assert evt.risk.cte(hill, level) == close(expected[f"cte_old_eq5_8_t_{level}"])
        assert evt.risk.cte(fit, level) == close(expected[f"cte_new_eq5_16_t_{level}"], 1e-6)


def test_hall_roots_solve_equation_5_11_or_the_fit_raises():
    raised = 0
    for seed in range(30):
        x = np.sort(studies.frechet(2 / 3).rvs(1000, random_state=seed))[::-1]
        try:
            fit = risk.fit_hall(x, 100)
        except evt.FitError:
            raised += 1
            continue
        a, b, y = fit.alpha, fit.beta, x[:100] / x[100]
        term = a * b / (a - b) * (1 / a - np.log(y).mean())
        g = a / b * (1 + term) * y ** (b - a) - term
        assert [np.mean(1 / g), np.mean(np.log(y) / g)] == close([1, 1 / b], 1e-6)
        assert abs(b * np.log(y).mean() - 1) > 1e-6
    assert 0 < raised < 10


def test_quantiles_are_monotone_and_invert_halls_survival_function():
    fitted, levels = 0, np.linspace(0.2, 0.001, 200)
    for seed in range(10, 30):
        with suppress(evt.FitError):
            fit = risk.fit_hall(studies.frechet(1 / 1.5).rvs(1000, random_state=seed), 100)
            quantiles, fitted = fit.isf(levels), fitted + 1
            assert (np.diff(quantiles) >= 0).all()
            x, p = quantiles[levels < 0.1], levels[levels < 0.1]
            assert fit.c * x**-fit.alpha + fit.d * x**-fit.beta == close(p)
            assert fit.sf(x) == close(p)
    assert fitted > 12


def test_the_exact_mean_is_at_hand():
    fit = risk.fit_hall(studies.frechet(1 / 1.5).rvs(1000, random_state=13), 100)
    a, b, x = fit.alpha, fit.beta, fit.isf(0.09)
    exact = (fit.c * a / (a - 1) * x ** (1 - a) + fit.d * b / (b - 1) * x ** (1 - b)) / 0.09
    assert risk.tail_moment(fit, 0.91, order=1) == close(exact, 1e-7)


@pytest.mark.parametrize(("weight", "is_poor"), [(0.5, True), (0.56, False)])
def test_an_expansion_that_is_a_tenth_off_is_pointed_out(weight, is_poor):
    fit = evt.Fit(GivenLaw(Law(None, hall.HallCurve(1, 1, 0.5, weight, 2))), 100)
    with collected_warnings() as warnings:
        printed = risk.cte(fit, 1e-12)
    assert printed == close(weight**0.5 * (2 + (1 - weight) / (3 * weight**2)))
    assert bool(warnings) == (printed / (1 + weight + (1 - weight) / 3) > 1.1) == is_poor


def test_a_weight_too_large_for_a_double_is_explained():
    fit = risk.fit_hall(1e5 * studies.frechet(1 / 1.5).rvs(2000, random_state=1), 200)
    with pytest.warns(evt.EvtportWarning, match="d is beyond the range of a double"):
        assert np.isinf(fit.d)


def test_intervals_on_one_seed_solve_each_resample_once(monkeypatch):
    fit, calls, solve = risk.fit_hall(columns("frechet"), 50), [], hall._roots
    monkeypatch.setattr(hall, "_roots", lambda logs: calls.append(1) or solve(logs))
    for measure in (risk.value_at_risk, risk.stop_loss):
        risk.interval(measure, fit, level=0.95, n_resamples=20)
    evt.bootstrap(fit, 20, rng=0)
    assert len(calls) == 20


# The roots (α, β) with β / α under 50, by a search of (5.11) as printed from 96 starts.
@pytest.mark.parametrize(
    ("seed", "roots"),
    [
        (11, [(1.891, 11.941)]),
        (12, [(1.475, 13.550), (0.908, 2.115)]),
        (14, [(1.157, 7.552), (1.126, 2.456)]),
        (30, [(1.411, 27.181), (1.420, 5.191)]),
    ],
)
def test_of_several_roots_the_likeliest_with_a_mean_is_taken(seed, roots):
    x = np.sort(studies.frechet(2 / 3).rvs(1000, random_state=seed))[::-1]
    fit, y = risk.fit_hall(x, 100), x[:100] / x[100]

    def merit(root):
        a, b = root
        weight = (np.log(y).mean() - 1 / b) / (1 / a - 1 / b)
        return a > 1, np.log(weight * a * y**-a + (1 - weight) * b * y**-b).sum()

    assert fit.n_roots == len(roots)
    assert (fit.alpha, fit.beta) == pytest.approx(max(roots, key=merit), abs=1e-3)
