import numpy as np
import pytest
from scipy import integrate, special

import evtport as evt
from evtport import risk, studies
from evtport.inference.fit import sample_of
from tests.reference import censored_pareto, close, columns, ignore_warnings, values_of

pytestmark = ignore_warnings
N = 200_000


def ideal_sample(law):
    return law.isf((np.arange(N) + 0.5) / N)


def tail_moment_of(name, gamma, order, p):
    """E[X^order | X above its quantile of exceedance p], in closed form."""
    a = gamma * order
    if name == "pareto":
        return p**-a / (1 - a)
    if name == "frechet":
        return special.gamma(1 - a) * special.gammainc(1 - a, -np.log1p(-p)) / p
    return special.beta(1 - a, 1 + a) * special.betainc(1 - a, 1 + a, p) / p  # Burr, ρ = -1


LAWS = {
    "pareto": studies.pareto(0.25),
    "frechet": studies.frechet(0.25),
    "burr": studies.burr(0.25, -1),
}


@pytest.mark.parametrize("level", [0.5, 0.99, 0.9999])  # the threshold is at 0.998
@pytest.mark.parametrize("name", LAWS)
def test_closed_forms_on_both_sides_of_the_threshold(name, level):
    fit, p = evt.fit_tail(ideal_sample(LAWS[name]), k=400), 1 - level
    quantile, (m1, m2, m3) = (
        LAWS[name].isf(p),
        (tail_moment_of(name, 0.25, a, p) for a in (1, 2, 3)),
    )
    assert risk.value_at_risk(fit, level) == close(quantile, 0.003)
    assert [risk.tvar(fit, level), risk.cte(fit, level)] == close([m1, m1], 0.003)
    assert risk.stop_loss(fit, level) == close(p * (m1 - quantile), 0.006)
    assert risk.stop_loss(fit, retention=quantile) == close(p * (m1 - quantile), 0.01)
    assert risk.tail_moment(fit, level, order=2) == close(m2, 0.01)
    assert risk.tail_variance(fit, level) == close(m2 - m1**2, 0.015)
    assert risk.tail_skewness(fit, level) == close(m3 / (m2 - m1**2) ** 1.5, 0.015)


def exact_pareto(gamma):
    """A Hill fit whose estimate is exactly γ, with the whole law above the threshold 1."""
    return evt.fit_tail(np.exp(gamma * np.array([0.5, 1, 1.5])), threshold=1)


@pytest.mark.parametrize("gamma", [0.05, 0.6, 0.999])
def test_the_tail_integral_is_exact_up_to_an_index_of_one(gamma):
    assert risk.cte(exact_pareto(gamma), 0.99) == close(0.01**-gamma / (1 - gamma))


def test_skewness_does_not_depend_on_the_unit():
    values = np.array([0, 0, 0, 1, 2, 6])
    for unit in (1e-20, 1, 1e20):
        assert risk.tail_skewness(unit * values, 0.5) == close(75 / (14 / 3) ** 1.5)


def test_central_skewness():
    a = 5  # Pareto's own index
    expected = 2 * (1 + a) / (a - 3) * np.sqrt((a - 2) / a)
    assert risk.tail_skewness(exact_pareto(1 / a), 0.9, central=True) == close(expected)


@pytest.mark.parametrize("gamma", [0.2, 0.65])
def test_the_distortions_of_table_4_1(gamma):
    alpha, fit = 0.7, exact_pareto(gamma)
    rate = -np.log(alpha)
    expected = {
        "var": alpha**-gamma,
        "tvar": alpha**-gamma / (1 - gamma),
        "ph": alpha / (alpha - gamma),
        "dual_power": special.beta(1 - gamma, 1 / alpha) / alpha,
        "gini": (1 + alpha) / (1 - gamma) - 2 * alpha / (2 - gamma),
        "exponential": rate**gamma
        * special.gamma(1 - gamma)
        * special.gammainc(1 - gamma, rate)
        / (1 - alpha),
    }
    assert {name: risk.distortion(fit, name, alpha) for name in expected} == close(expected, 1e-7)
    assert risk.distortion(fit, lambda u: float(u >= 0.03)) == close(0.03**-gamma, 1e-6)
    assert risk.distortion(fit, lambda u: 1 - (1 - u) ** 2) == close(
        2 * special.beta(1 - gamma, 2), 1e-6
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: evt.fit_gev(columns("hard_maxima")),
        lambda: evt.fit_gumbel_ar(columns("gumbel_ar")),
        lambda: evt.fit_weibull_tail(columns("gamma"), k=100, method="debiased"),
        lambda: evt.fit_truncated(*columns("truncated"), k=48),
        lambda: evt.fit_tail(columns("gamma"), "moment", k=200),
        lambda: evt.fit_tail(columns("gpd"), "epd", k=100),
    ],
)
def test_one_risk_layer_serves_every_model(make):
    fit = make()
    expected = integrate.quad(lambda y: fit.isf(0.02 * np.exp(-y)) * np.exp(-y), 0, 100)[0]
    assert risk.cte(fit, 0.98) == close(expected, 1e-7)
    assert risk.distortion(fit, lambda u: min(u / 0.4, 1)) == close(risk.tvar(fit, 0.6), 1e-6)


def test_the_mean_of_a_gumbel_fit():
    fit = evt.fit_gumbel_ar(columns("gumbel_ar"))
    assert risk.distortion(fit, lambda u: u) == close(fit.loc + np.euler_gamma * fit.scale, 1e-7)


def test_on_a_sample_cte_and_tvar_differ_at_an_atom():
    values = [1, 2, 2, 2, 10]
    assert [risk.cte(values, 0.5), risk.tvar(values, 0.5)] == close(
        [10, (0.3 * 2 + 0.2 * 10) / 0.5]
    )
    assert risk.stop_loss(values, 0.5) == close(1.6)


def test_with_censoring_the_body_is_kaplan_meier():
    assert risk.cte(evt.Sample([1, 2, 3, 4], event=[1, 0, 1, 1]), 0.25) == close(3.5)
    fit = evt.fit_tail(censored_pareto(100_000, gamma=0.3, censoring=0.6), k=5000)
    assert risk.cte(fit, 0.5) == close(0.5**-0.3 / 0.7, 0.01)


@pytest.mark.parametrize(
    ("gamma", "measure"),
    [
        (1.2, lambda fit: risk.cte(fit, 0.1)),
        (1.2, lambda fit: risk.stop_loss(fit, 0.99)),
        (1.2, lambda fit: risk.tail_variance(fit, 0.9)),
        (0.6, lambda fit: risk.tail_variance(fit, 0.9)),
        (0.4, lambda fit: risk.tail_skewness(fit, 0.9)),
        (0.6, lambda fit: risk.distortion(fit, "ph", 0.5)),
        (0.6, lambda fit: risk.distortion(fit, np.sqrt)),
    ],
)
def test_a_moment_that_does_not_exist_is_infinite_with_the_reason(gamma, measure):
    fit = exact_pareto(gamma)
    with pytest.warns(evt.EvtportWarning, match="infinite: .* needs gamma below"):
        assert measure(fit) == np.inf


def test_an_automatic_fit_widens_the_interval_for_bias():
    automatic = evt.fit_tail(studies.burr(0.4, -1).rvs(2000, random_state=0))
    fixed = evt.fit_tail(sample_of(automatic), k=automatic.k)
    wide, narrow = (
        risk.interval(risk.cte, fit, level=0.99, n_resamples=200) for fit in (automatic, fixed)
    )
    assert wide.low < narrow.low < risk.cte(fixed, 0.99) < narrow.high <= wide.high
    assert wide.low < tail_moment_of("burr", 0.4, 1, 0.01) < wide.high


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: risk.cte([1, 2, 3], 99), "level"),
        (lambda: risk.cte([1, 2, 3], 0.9), "no value of the sample lies above"),
        (
            lambda: risk.tvar(evt.Sample([1, 2, 3], event=[1, 1, 0]), 0.2),
            "largest value is censored",
        ),
        (lambda: risk.value_at_risk(evt.Sample([1, 2], event=[1, 0]), 0.9), "does not reach"),
        (lambda: risk.distortion([1, 2], lambda u: 1 - u), "must rise"),
        (lambda: risk.distortion([1, 2], "ph"), "alpha"),
        (lambda: risk.stop_loss([1, 2]), "level and retention"),
        (lambda: risk.tail_moment([-5, -4, 1], 0.1, order=0.5), "at least 0"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("level", [0.8, 0.9])
def test_l_estimator(level):
    values = columns("frechet")
    expected = values_of("gardes_laidi")["cte"]["tvar_L_estimator_corrected"][f"t_{level}"]
    assert evt.risk.tvar(values, level) == close(expected)
    assert evt.risk.distortion(values, lambda u: min(u / (1 - level), 1)) == close(expected)
