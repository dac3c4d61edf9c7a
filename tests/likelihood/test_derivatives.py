"""Every analytic derivative against central differences, and every term against SciPy."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.families import GEV, GPD
from evtport.likelihood.parameters import GAMMA
from evtport.likelihood.profile import constrained
from evtport.likelihood.quantities import Coefficient, Quantile, Variate
from evtport.likelihood.terms import Likelihood
from tests.reference import close

FAMILIES = {"gev": GEV, "gpd": GPD}
GAMMAS = st.one_of(st.floats(-0.7, 2), st.sampled_from([0, 1e-12, -1e-6, 2.9e-3, -3.1e-3]))
SEEDS = st.integers(0, 1000)


def scipy_law(name, loc, scale, gamma):
    gamma = np.round(gamma, 10)
    return (
        stats.genextreme(-gamma, loc, scale) if name == "gev" else stats.genpareto(gamma, 0, scale)
    )


def problem(name, gamma, seed, with_covariates):
    """Censored, entered and counted rows; the coefficients; and SciPy's log-likelihood."""
    rng, loc = np.random.default_rng(seed), 0.3 * (name == "gev")
    parameters = np.array([1, 2] if name == "gpd" else [0, 0, 1, 2])[: 4 * with_covariates]
    columns, slopes = (
        rng.normal(size=(parameters.size, 12)),
        rng.uniform(-0.04, 0.04, parameters.size),
    )
    effects = [slopes[parameters == place] @ columns[parameters == place] for place in range(3)]
    law = scipy_law(name, loc + effects[0], np.exp(0.2 + effects[1]), gamma + effects[2])
    p = rng.uniform(0.05, 0.8, 12)
    x, entry = law.isf(p), law.isf(rng.uniform(p, 0.95))
    event, counts = rng.random(12) < 0.6, rng.integers(1, 4, 12).astype(float)
    design = DesignMatrix(columns, parameters) if with_covariates else None
    expected = counts @ (np.where(event, law.logpdf(x), law.logsf(x)) - law.logsf(entry))
    likelihood = Likelihood(FAMILIES[name], x, event, entry, counts, design)
    return likelihood, np.r_[loc, 0.2, gamma, slopes], expected


def check_derivatives(function, point, free):
    here, steps = function(point[None]), 1e-6 * np.eye(point.size)[free]
    above, below = function(point + steps), function(point - steps)
    assume(np.isfinite([above.height, below.height]).all())
    for analytic, numerical in (
        (here.gradient[0, free], (above.height - below.height) / 2e-6),
        (here.hessian[0][np.ix_(free, free)], (above.gradient - below.gradient)[:, free] / 2e-6),
    ):
        assert analytic == pytest.approx(numerical, abs=1e-5 * (1 + abs(numerical).max()))


@pytest.mark.parametrize("with_covariates", [False, True])
@pytest.mark.parametrize("name", FAMILIES)
@given(gamma=GAMMAS, seed=SEEDS)
def test_the_likelihood_and_its_derivatives(name, with_covariates, gamma, seed):
    likelihood, point, expected = problem(name, gamma, seed, with_covariates)
    assert likelihood(point[None]).height.item() == pytest.approx(expected, abs=1e-7)
    check_derivatives(likelihood, point, list(range(name == "gpd", point.size)))


@pytest.mark.parametrize(
    ("name", "quantity", "solved"),
    [
        ("gev", Coefficient(GAMMA), 2),
        ("gev", Quantile(0.4), 0),
        ("gev", Quantile(4), 1),
        ("gev", Quantile(-1.5), 1),
        ("gev", Variate(0.5), 0),
        ("gpd", Coefficient(GAMMA), 2),
        ("gpd", Quantile(0.4, of_excesses=True), 1),
    ],
)
@given(gamma=GAMMAS.filter(lambda gamma: abs(gamma) > 1e-13), seed=SEEDS)
def test_the_derivatives_while_a_quantity_is_held(name, quantity, solved, gamma, seed):
    likelihood, point, _ = problem(name, gamma, seed, with_covariates=True)
    value = quantity.of(point[None])

    def function(points):
        rows = np.zeros(len(points), int)
        surface = constrained(likelihood, quantity, points, value[rows], rows)
        with np.errstate(invalid="ignore"):
            assert quantity.of(surface.point) == pytest.approx(value[rows], abs=1e-9)
        return surface

    check_derivatives(function, point, [x for x in range(name == "gpd", point.size) if x != solved])


def test_an_entry_below_the_lower_end_point_adds_nothing():
    x, point = np.array([0.5, 1, 4.0]), np.array([[0, 0, 0.5]])
    plain, entered = (Likelihood(GEV, x, entry=entry)(point) for entry in (None, x - 9))
    for ours, expected in zip(entered, plain, strict=True):
        assert ours == close(expected)


def test_rows_are_summed_across_blocks():
    x = stats.genpareto(0.2).rvs(9000, random_state=0)
    height = Likelihood(GPD, x)(np.array([[0, 0, 0.3]])).height
    assert height == close([stats.genpareto(0.3).logpdf(x).sum()])
