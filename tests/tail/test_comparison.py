import numpy as np
import pytest
from scipy import optimize, stats

import evtport as evt
from evtport.inference.groups import rows_by_group
from tests.reference import censored_pareto, close, ignore_warnings

GROUPS = {
    "a": censored_pareto(300, 0.5, seed=1),
    "b": censored_pareto(500, 0.7, seed=2),
    "c": censored_pareto(400, 0.5, seed=3),
}


def test_hills_test_is_the_likelihood_ratio_of_exponential_means():
    result = evt.compare_tails(GROUPS, threshold=1.5)
    events = np.array([s.event[s.values > 1.5].sum() for s in GROUPS.values()])
    exposure = np.array([np.log(s.values[s.values > 1.5] / 1.5).sum() for s in GROUPS.values()])
    ratio = 2 * events @ np.log(exposure.sum() / events.sum() / (exposure / events))
    assert (result.statistic, result.pvalue) == (
        close(ratio, 1e-7),
        close(stats.chi2.sf(ratio, 2), 1e-6),
    )
    assert result.table.gamma.tolist() == close(exposure / events)
    assert tuple(result.table.loc["b", ["low", "high"]]) == result.fits["b"].confidence_interval()


def test_the_gpd_test_is_the_likelihood_ratio_with_a_scale_for_each_group():
    a, b = stats.genpareto(0.1).rvs(150, 0), stats.genpareto(0.4, scale=5).rvs(200, 1)

    def loss(gammas, scales):
        return -sum(
            stats.genpareto.logpdf(x, g, 0, s).sum()
            for x, g, s in zip((a, b), gammas, scales, strict=True)
        )

    shared = optimize.minimize(
        lambda p: loss(p[[0, 0]], p[1:]), [0.2, 1, 5], method="Nelder-Mead", tol=1e-8
    )
    apart = optimize.minimize(
        lambda p: loss(p[:2], p[2:]), [0.1, 0.4, 1, 5], method="Nelder-Mead", tol=1e-8
    )
    result = evt.compare_tails({1: a, 2: b}, "gpd", threshold=0)
    assert result.statistic == close(2 * (shared.fun - apart.fun), 1e-5)


@ignore_warnings
def test_other_methods_at_a_given_k_get_walds_test():
    result = evt.compare_tails({name: GROUPS[name] for name in "ab"}, "moment", k=100)
    wald = np.diff(result.table.gamma).item() ** 2 / (result.table.standard_error**2).sum()
    assert result.statistic == close(wald, 1e-6)


@ignore_warnings
@pytest.mark.parametrize("method", ["adaptive", "moment", "gpd"])
@pytest.mark.parametrize(("n", "share"), [(100, 0.45), (400, 0.3)])
def test_without_a_k_the_likelihoods_of_one_share_of_each_group_are_compared(method, n, share):
    groups = {size: stats.genpareto(0.3).rvs(size, size) for size in (n, 2 * n)}
    excesses = {size: x - np.sort(x)[::-1][round(share * size)] for size, x in groups.items()}
    expected = evt.compare_tails(excesses, "gpd", threshold=0).statistic
    assert evt.compare_tails(groups, method).statistic == close(expected, 1e-5)


@ignore_warnings
def test_an_automatic_k_compares_the_corrected_estimates():
    samples = {seed: evt.studies.burr(0.5, -1).rvs(2000, seed) for seed in (1, 2)}
    result = evt.compare_tails(samples)
    centres = np.log([fit.gamma_corrected for fit in result.fits.values()])
    errors = np.log(result.table.high / np.exp(centres)) / 1.959964
    assert result.statistic == close(np.diff(centres).item() ** 2 / (errors**2).sum(), 1e-5)


def test_a_group_without_a_fit_gives_its_reason_and_stops_no_other():
    with pytest.warns(evt.EvtportWarning, match='group "tiny": no fit: k must be'):
        result = evt.compare_tails(GROUPS | {"tiny": [1, 2, 3]}, k=50)
    assert result.table.reason.map(bool).tolist() == [False, False, False, True]
    assert result.pvalue == evt.compare_tails(GROUPS, k=50).pvalue
    assert "tiny   3    no fit: k must be" in str(result)
    with pytest.raises(evt.FitError, match="no group can be fitted"):
        evt.compare_tails(GROUPS, k=5000)


def test_groups_come_in_the_order_of_their_numbers():
    groups = rows_by_group(np.array(["10", "9", "10", "9"]))
    assert [(name, x.tolist()) for name, x in groups.items()] == [("9", [1, 3]), ("10", [0, 2])]


def test_one_group_with_a_fit_gives_no_test_and_none_gives_an_error():
    with pytest.warns(evt.EvtportWarning, match="no fit"):
        alone = evt.compare_tails({"a": GROUPS["a"], "b": [1]})
    assert np.isnan([alone.statistic, alone.pvalue]).all()
    with pytest.raises(evt.FitError, match='no group can be fitted; group "c": no fit'):
        evt.compare_tails({"a": [1], "b": [1], "c": [1]})


def test_the_degrees_of_freedom_are_one_fewer_than_the_groups_that_were_fitted():
    samples = np.random.default_rng(0).random((4, 300)) ** -np.c_[[0.45, 0.5, 0.5, 0.55]]
    with pytest.warns(evt.EvtportWarning, match="no fit"):
        found = evt.compare_tails({**dict(enumerate(samples)), "tiny": [1]}, threshold=1)
    means = np.log(samples).mean(axis=1)
    ratio = 2 * 300 * np.log(means.mean() / means).sum()  # of four exponential samples
    assert [found.statistic, found.pvalue] == close([ratio, stats.chi2.sf(ratio, 3)], 1e-6)
