"""What every kind of fit shows of itself."""

import pickle
import re

import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport._text import number
from evtport.inference.laws import ExtendedPareto
from tests.reference import close, ideal_sample, ignore_warnings

pytestmark = ignore_warnings
VALUES = evt.studies.burr(0.4, -1).rvs(300, 5)
FITS = {
    "hill": lambda: evt.fit_tail(VALUES),
    "adaptive": lambda: evt.fit_tail(VALUES, "adaptive"),
    "gpd": lambda: evt.fit_tail(VALUES, "gpd"),
    "moment": lambda: evt.fit_tail(VALUES, "moment"),
    "gev": lambda: evt.fit_gev(VALUES),
    "minima": lambda: evt.fit_gev(-VALUES, minima=True),
    "ar": lambda: evt.fit_gumbel_ar(VALUES),
    "weibull": lambda: evt.fit_weibull_tail(VALUES, 50),
    "truncated": lambda: evt.fit_truncated(VALUES, VALUES + VALUES[::-1] ** 6, 50),
    "peaks": lambda: evt.fit_peaks(VALUES, 1.5, per_year=12),
}


@pytest.mark.parametrize("kind", FITS)
def test_a_summary_and_a_scipy_law(kind):
    fit = FITS[kind]()
    table = fit.summary(0.9)
    assert list(table.columns) == ["estimate", "low", "high", "standard_error"]
    assert tuple(table.iloc[0])[1:3] == fit.confidence_interval(0.9)
    assert table.estimate.tolist() == [getattr(fit, name) for name in table.index]
    law, p = fit.to_scipy(), np.array([0.6, 0.02, 1e-4])
    assert (law.isf(p), law.ppf(1 - p)) == (close(fit.isf(p)), close(fit.isf(p), 1e-7))
    assert (law.sf(fit.isf(p[1:])), law.cdf(fit.isf(0.02))) == (close(p[1:], 1e-7), close(0.98))
    assert np.mean(law.rvs(20_000, random_state=0) > fit.isf(0.1)) == pytest.approx(0.1, abs=0.01)


def test_the_scipy_law_has_the_tails_density_and_knows_infinite_moments():
    fit = evt.fit_tail(VALUES, "gpd", threshold=1)
    exact = fit.sf(1) * stats.genpareto(fit.gamma, 1, fit.scale).pdf(4)
    assert fit.to_scipy().pdf(4) == close(exact, 1e-5)
    assert fit.to_scipy().moment(int(1 / fit.gamma) + 1) == np.inf
    assert fit.to_scipy().support() == (close(VALUES.min()), np.inf)


def test_the_scipy_law_of_a_weibull_tail_has_a_mean():
    values = ideal_sample(stats.expon(), 40)
    fit = evt.fit_weibull_tail(values, 39)
    assert fit.to_scipy().mean() == close(fit.isf((np.arange(9999) + 0.5) / 9999).mean(), 0.01)


def test_the_extended_pareto_law_is_beirlants():
    law, y = ExtendedPareto(2, 0.1, 0.5, kappa=-0.3, beta=1.5), np.array([1, 1.2, 40])
    survival = 0.1 * (y * (1 - 0.3 + 0.3 * y**-1.5)) ** -2
    assert (law.sf(2 * y), law.isf(survival)) == (close(survival), close(2 * y))


@pytest.mark.parametrize("kind", ["hill", "adaptive", "minima", "ar", "peaks"])
def test_a_printed_fit_names_its_model_and_its_size(kind):
    title, size = str(FITS[kind]()).splitlines()[:2]
    assert title[0].isupper() and title[1].islower() and re.fullmatch(r"\d+ values.*", size)


def test_the_normal_intervals_of_a_summary_use_each_parameters_own_error():
    for fit in (FITS["gev"](), FITS["ar"]()):
        half_width = fit.summary().eval("high - estimate")["loc"]
        assert half_width == close(1.959964 * np.sqrt(fit.covariance[0, 0]), 1e-6)


def test_a_fit_prints_rounded_with_its_warnings():
    fit = evt.fit_tail(evt.Sample(VALUES, entry=VALUES / 2), k=5)
    low, high = fit.confidence_interval()
    for shown in (str(fit), fit._repr_html_()):
        assert f"{low:.4g} to {high:.4g}" in shown
        assert "few events" in shown
        assert "conditional on exceeding the smallest entry" in shown
    assert "&quot;adaptive&quot;" in fit._repr_html_()


def test_large_numbers_have_their_digits_grouped():
    shown = [number(x) for x in (0.123456, 9999.4, 9999.6, -1234567.8, 1e20, np.inf, np.nan)]
    assert shown == ["0.1235", "9999", "10,000", "-1,234,568", "1e+20", "infinity", "none"]
    assert number(12345.678, 7) == "12,345.68"


@pytest.mark.parametrize("kind", FITS)
def test_a_fit_reaches_another_process(kind):
    fit = FITS[kind]()
    value = fit.isf(0.01)  # which fills its caches
    assert pickle.loads(pickle.dumps(fit)).isf(0.01) == value
