import math

import numpy as np
import pytest
from scipy import special

import evtport as evt
from tests.reference import close, ignore_warnings

PARETO = ((np.arange(2000) + 0.5) / 2000) ** -0.4


@ignore_warnings
def test_both_forms_of_cvar_under_a_pareto_tail():
    fit = evt.fit_tail(PARETO, k=200)
    quantile = fit.threshold * 10**fit.gamma
    mean_above = quantile / (1 - fit.gamma)
    assert evt.risk.cvar(fit, 0.99) == close(mean_above - quantile)
    assert evt.risk.cvar_lambda(fit, 0.99, weight=0.3) == close(0.3 * quantile + 0.7 * mean_above)
    with pytest.raises(evt.InputError, match="from 0 to 1"):
        evt.risk.cvar_lambda(fit, 0.99, weight=2)


def test_the_certainty_equivalent_of_a_sample_is_a_mean_of_its_kind():
    values = np.array([1.0, 2, 4, 10])
    assert evt.risk.certainty_equivalent(values, math.sqrt) == close(np.sqrt(values).mean() ** 2)
    assert evt.risk.certainty_equivalent(values, np.exp) == close(np.log(np.exp(values).mean()))
    assert evt.risk.certainty_equivalent([3, 3], math.log) == 3


@pytest.mark.slow
@ignore_warnings
def test_that_of_a_fit_joins_the_body_to_the_tail():
    fit = evt.fit_tail(PARETO, k=200)
    mean = np.sqrt(PARETO[200:]).sum() / 2000 + 0.1 * fit.threshold**0.5 / (1 - fit.gamma / 2)
    assert evt.risk.certainty_equivalent(fit, math.sqrt) == close(mean**2)
    low, high = evt.risk.interval(evt.risk.certainty_equivalent, fit, utility=math.log)
    assert math.log(high / low) == close(2 * 1.96 * 0.4 / 2000**0.5, rel=0.15)


@ignore_warnings
def test_the_exponential_premium_of_a_gumbel_law():
    fit = evt.fit_gev(np.random.default_rng(0).gumbel(10, 2, 100), gamma=0)
    expected = fit.loc + special.gammaln(1 - 0.2 * fit.scale) / 0.2
    assert evt.risk.certainty_equivalent(fit, lambda x: math.exp(0.2 * x)) == close(expected, 1e-7)


@pytest.mark.parametrize("utility", [math.exp, lambda x: x**3])
def test_a_utility_that_outgrows_the_tail_gives_infinity(utility):
    fit = evt.fit_tail(PARETO, k=200)
    with pytest.warns(evt.EvtportWarning, match="no mean"):
        assert evt.risk.certainty_equivalent(fit, utility) == math.inf


@pytest.mark.parametrize(
    ("utility", "message"),
    [(math.log, "no value at -1"), (lambda x: -x, "must rise"), ("log", "must be a function")],
)
def test_a_utility_that_cannot_serve_is_refused(utility, message):
    with pytest.raises(evt.InputError, match=message):
        evt.risk.certainty_equivalent([-1, 2, 3], utility)
