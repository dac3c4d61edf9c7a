"""The r largest values of each block, against Coles (2001), section 3.5."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtport as evt
from tests.reference import DATA, close, highest

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")

VENICE = pd.read_csv(DATA / "venice_largest.csv", index_col="year")


def log_likelihood(loc, scale, gamma, count):
    """His (3.15)."""
    table = VENICE.to_numpy()[:, :count]
    heights = 1 + gamma * (table - np.reshape(loc, (-1, 1))) / scale
    logs = np.log(scale) + (1 + 1 / gamma) * np.log(heights)
    is_known = ~np.isnan(table)
    last = heights[np.arange(len(table)), is_known.sum(axis=1) - 1]
    return -np.sum(last ** (-1 / gamma)) - logs[is_known].sum()


@pytest.mark.parametrize(
    ("count", "height", "estimates", "errors"),
    [
        (1, -222.7, [111.1, 17.2, -0.077], [2.6, 1.8, 0.074]),
        (5, -732.0, [118.6, 13.7, -0.088], [1.6, 0.8, 0.033]),
        (10, -1139.1, [120.5, 12.8, -0.113], [1.4, 0.5, 0.020]),
    ],
)
def test_venice(count, height, estimates, errors):
    fit = evt.fit_gev(VENICE, largest=count)
    rounding = np.array([0.06, 0.06, 6e-4])
    assert fit.n == 51
    assert fit.log_likelihood == pytest.approx(height, abs=0.06)
    assert fit.log_likelihood == close(log_likelihood(fit.loc, fit.scale, fit.gamma, count))
    assert (abs(np.subtract([fit.loc, fit.scale, fit.gamma], estimates)) < rounding).all()
    assert (abs(np.sqrt(fit.covariance.diagonal()) - errors) < rounding).all()


def test_a_levels_profile():
    fit = evt.fit_gev(VENICE, largest=5)
    for end in fit.return_level_interval(100):

        def at_the_end(scale, gamma, end=end):
            loc = end - stats.genextreme.isf(0.01, -gamma, 0, scale)
            return log_likelihood(loc, scale, gamma, 5)

        fall = fit.log_likelihood - highest(at_the_end, [14, -0.05])
        assert 2 * fall == pytest.approx(3.8415, abs=2e-3)


def test_a_trend():
    fit = evt.fit_gev(VENICE, largest=7, loc="year")
    years = VENICE.index.to_numpy() - 1956

    def with_trend(loc, slope, scale, gamma):
        return log_likelihood(loc + slope * years, scale, gamma, 7)

    assert fit.log_likelihood == close(highest(with_trend, [118, 0.4, 12, -0.06]), 1e-8)
    assert [x.kind for x in evt.fit_gev(VENICE, largest=7).warnings] == ["trend"]


def test_neither_the_order_within_a_block_nor_the_sign_matters():
    fit = evt.fit_gev(VENICE, largest=3)
    assert_allclose(evt.fit_gev(VENICE.iloc[:, ::-1], largest=3).summary(), fit.summary())
    lows = evt.fit_gev(-VENICE, largest=3, minima=True)
    assert_allclose(lows.return_level_interval(50), -np.flip(fit.return_level_interval(50)))


def test_the_bootstrap_draws_whole_blocks():
    table = VENICE.sort_values("1", ascending=False, kind="stable").to_numpy()
    rng = np.random.default_rng(3)
    expected = [evt.fit_gev(table[rng.integers(51, size=51)], largest=8).gamma for _ in range(5)]
    result = evt.bootstrap(evt.fit_gev(VENICE, largest=8), 5, rng=np.random.default_rng(3))
    assert_allclose(result.distribution, expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (VENICE["1"], {}, "needs a table"),
        (VENICE.iloc[:, :2], {}, "at least 3 columns"),
        (VENICE.reset_index(), {}, '"year" seems to label the blocks'),
        (VENICE, {"method": "pwm"}, "needs the method ml"),
        (VENICE.mask(VENICE < 80), {}, "1932 has no values"),
        (evt.Sample(VENICE["1"]), {}, "needs a table"),
    ],
)
def test_what_is_no_table_of_blocks_is_refused(table, options, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.fit_gev(table, largest=3, **options)
