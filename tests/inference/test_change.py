import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import evtport as evt
from tests.reference import DATA, close, ignore_warnings

pytestmark = ignore_warnings
HEAT = pd.read_csv(DATA / "faults" / "heat.csv")
CLIMATES = ({"gmst": 0}, {"gmst": 1.2})
CUTOFF = stats.chi2(1).isf(0.05) / 2


@pytest.fixture(scope="module")
def fit():
    return evt.fit_gev(HEAT.txx, covariates=HEAT, loc="gmst")


def fall_at_ratio(fit, table, x, ratio):
    """The profile, by SciPy's law. The free numbers are the warm chance, the scale and γ."""

    def loss(point):
        chance = special.expit(point[0])
        law = stats.genextreme(-point[2], scale=np.exp(point[1]))
        cold, warm = x - law.isf([chance / ratio, chance])
        return -law.logpdf(table.txx - cold - (warm - cold) * table.gmst / 1.2).clip(-1e5).sum()

    starts = [[logit, np.log(fit.scale), fit.gamma / 2] for logit in (-1, -4)]
    options = {"xatol": 1e-5, "fatol": 1e-6}
    found = [optimize.minimize(loss, x, method="Nelder-Mead", options=options) for x in starts]
    return fit.log_likelihood + min(each.fun for each in found)


def test_two_climates(fit):
    change = fit.change(*CLIMATES, above=34, period=100)
    assert change.probability_ratio == close(4.167, rel=2e-4)
    assert change.level_change == close(2.392, rel=2e-4)
    for end in change.probability_ratio_interval():
        assert fall_at_ratio(fit, HEAT, 34, end) == close(CUTOFF, rel=2e-3)
    for method in ("profile", "normal"):
        slope = fit.summary(method=method).loc["loc: gmst"]
        ends = change.level_change_interval(method=method)
        assert list(ends) == close([1.2 * slope.low, 1.2 * slope.high], rel=1e-3)


def test_a_level_that_the_old_climate_cannot_reach():
    table = HEAT.assign(txx=30 + 2 * HEAT.gmst + stats.genextreme(0.3).rvs(66, random_state=1))
    fit = evt.fit_gev(table.txx, covariates=table, loc="gmst")
    x = fit.at(gmst=0).endpoint + 0.5
    with pytest.warns(evt.EvtportWarning, match="0 or infinite"):
        change = fit.change(*CLIMATES, above=x)
    low, high = change.probability_ratio_interval()
    assert change.probability_ratio == high == np.inf
    assert fall_at_ratio(fit, table, x, low) == close(CUTOFF, rel=0.01)
    backwards = fit.change(*CLIMATES[::-1], above=x)
    assert backwards.probability_ratio == 0
    assert list(backwards.probability_ratio_interval()) == close([0, 1 / low], rel=0.01)
    assert np.isnan(fit.change(*CLIMATES, above=99).probability_ratio)

    boot = evt.bootstrap(
        fit, 50, rng=0, statistic=lambda f: f.change(*CLIMATES, above=x).probability_ratio
    )
    assert boot.confidence_interval().high == np.inf
    with pytest.raises(ValueError, match="use the fit's change"):
        evt.bootstrap(fit, 50, statistic=lambda f: f.at(gmst=1.2).sf(x) / f.at(gmst=0).sf(x))


def test_minima_change_as_their_negatives_do(fit):
    lows = evt.fit_gev(-HEAT.txx, covariates=HEAT, loc="gmst", minima=True)
    ours, theirs = (each.change(*CLIMATES, period=20) for each in (lows, fit))
    assert ours.level_change == close(-theirs.level_change)
    assert ours.level_change_interval().low == close(-theirs.level_change_interval().high, 1e-4)
    with pytest.raises(evt.InputError, match="minima"):
        lows.change(*CLIMATES, above=-30)


def test_the_ratio_for_peaks_is_that_of_their_yearly_rates():
    days = pd.date_range("1980", "2019-12-31")
    rain = pd.Series(np.random.default_rng(0).exponential(size=days.size), days) + days.year / 50
    fit = evt.fit_peaks(rain, 44, run=0, loc="year + cycle")
    then, now = fit.at(year=1980), fit.at(year=2019)
    change = fit.change({"year": 1980}, {"year": 2019}, above=46, period=50)
    assert change.probability_ratio == close(then.return_period(46) / now.return_period(46))
    assert change.level_change == close(now.return_level(50) - then.return_level(50))


def test_at_the_threshold_a_ratio_has_the_error_of_two_shares():
    rng = np.random.default_rng(1)
    line = np.repeat(["a", "b"], 2000)
    losses = rng.exponential(size=4000) * np.where(line == "a", 1, 1.5)
    fit = evt.fit_tail(losses, "gpd", threshold=2, covariates={"line": line}, scale="line")
    shares = np.array([np.mean(losses[line == name] > 2) for name in "ab"])
    error = np.sqrt(((1 - shares) / shares / 2000).sum())
    change = fit.change({"line": "a"}, {"line": "b"}, above=2)
    expected = shares[1] / shares[0] * np.exp(np.array([-1.96, 1.96]) * error)
    assert list(change.probability_ratio_interval()) == close(expected, rel=1e-3)


def test_what_was_not_asked_is_refused(fit):
    with pytest.raises(evt.InputError, match="above="):
        fit.change(*CLIMATES)
    with pytest.raises(evt.InputError, match="period="):
        fit.change(*CLIMATES, above=34).level_change_interval()
    with pytest.raises(evt.InputError, match="each covariate"):
        fit.change({"year": 1}, {"gmst": 1}, above=34)
