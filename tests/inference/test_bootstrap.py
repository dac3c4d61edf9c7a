import itertools
import pickle
import tracemalloc
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import evtport as evt
from evtport import rcompat
from evtport.inference.replicates import summarise
from evtport.inference.resampling import top_ranks
from evtport.tail.methods import METHODS
from tests.reference import censored_pareto, close, columns, ignore_warnings

pytestmark = ignore_warnings


@pytest.mark.parametrize(("population", "draws", "size"), [(4, 4, 2), (4, 4, 4), (5, 3, 2)])
def test_direct_draws_have_the_law_of_plain_resampling(population, draws, size):
    everything = itertools.product(range(population), repeat=draws)
    exact = Counter(tuple(sorted(resample)[:size]) for resample in everything)
    drawn = top_ranks(population, draws, size, 50_000, np.random.default_rng(0))
    seen = Counter(map(tuple, drawn.tolist()))
    assert seen.keys() == exact.keys()
    expected = np.array(list(exact.values())) * 50_000 / population**draws
    assert stats.chisquare([seen[key] for key in exact], expected).pvalue > 0.001


@pytest.mark.parametrize(
    ("options", "censoring", "exceedance"),
    [
        ({"k": 40}, 1.5, None),
        ({"k": 40, "method": "leurgans"}, 1.5, None),
        ({"threshold": 2.05}, 1.5, None),
        ({"threshold": 2.05, "method": "uh"}, 1.5, None),
        ({"k": 40}, 1.5, 1e-3),
        ({"k": 40}, None, 1e-3),
        ({"k": 40}, None, 0.12),
        ({"k": 40, "method": "moment"}, None, 1e-3),
    ],
)
@pytest.mark.slow
def test_replicates_match_refits_of_plain_resamples(options, censoring, exceedance):
    raw = censored_pareto(300, censoring=censoring)
    sample, rng, plain = (
        evt.Sample(raw.values.round(1), event=raw.event),
        np.random.default_rng(1),
        [],
    )
    for rows in rng.integers(300, size=(600, 300)):
        try:
            fit = evt.fit_tail(evt.Sample(sample.values[rows], event=sample.event[rows]), **options)
        except evt.FitError:
            continue
        plain.append(fit.isf(exceedance) if exceedance else fit.gamma)
    ours = evt.bootstrap(evt.fit_tail(sample, **options), 2000, rng=0, exceedance=exceedance)
    assert stats.ks_2samp(ours.distribution, plain, method="asymp").pvalue > 0.001


def test_summaries_and_intervals():
    result = summarise(2.0, np.array([1.0, 2, 3, 6, np.nan]))
    assert (result.n_resamples, result.n_failed) == (5, 1)
    assert [result.bias, result.corrected, result.mse] == close([1, 1, 4.5])
    assert result.standard_error == close((14 / 3) ** 0.5)
    assert list(result.confidence_interval(0.5)) == close([1.75, 3.75])
    assert list(result.confidence_interval(0.5, "basic")) == close([0.25, 2.25])
    assert list(result.confidence_interval(0.5, "normal")) == close(
        list(stats.norm.interval(0.5, 1, (14 / 3) ** 0.5))
    )
    assert summarise(2.0, np.array([1, 2, 3, np.inf])).confidence_interval(0.5) == (1.75, np.inf)


def test_failed_replicates_are_counted_and_reported():
    fit = evt.fit_tail(censored_pareto(200, censoring=0.15, seed=2), k=8)
    with pytest.warns(evt.EvtportWarning, match="failed on"):
        result = evt.bootstrap(fit, 500, rng=0)
    assert 0 < result.n_failed == 500 - result.distribution.size


FITS = {
    **{name: lambda name=name: evt.fit_tail(columns("gpd"), name, k=100) for name in METHODS},
    "gev": lambda: evt.fit_gev(columns("hard_maxima")),
    "ar": lambda: evt.fit_gumbel_ar(columns("gumbel_ar")),
    "weibull": lambda: evt.fit_weibull_tail(columns("gamma"), k=100),
    "truncated": lambda: evt.fit_truncated(*columns("truncated"), k=48),
    "hall": lambda: evt.risk.fit_hall(columns("frechet"), 50),
}


@pytest.mark.parametrize("name", FITS)
def test_every_fit_can_be_bootstrapped_repeatably(name):
    fit = FITS[name]()
    for options in ({}, {"exceedance": 0.01}, {"statistic": lambda each: each.sf(fit.isf(0.01))}):
        first, again = (evt.bootstrap(fit, 20, rng=3, **options) for _ in range(2))
        assert_array_equal(first.distribution, again.distribution)
        assert first.distribution.min() < first.estimate < first.distribution.max()


def test_memory_does_not_grow_with_resamples_times_k():
    fit = evt.fit_tail(censored_pareto(5000), k=1000)
    tracemalloc.start()
    evt.bootstrap(fit, 10_000, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 10_000 * 1000 / 10


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"n_resamples": 10**8}, "10,000,000"),
        ({"rng": -1}, "seed"),
        ({"exceedance": 1}, "exceedance"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.bootstrap(evt.fit_tail(censored_pareto(100), k=20), **options)


@pytest.mark.parametrize("n", [150, 2600])
def test_the_bca_interval_is_scipys(n):
    def hill(values):
        top = np.sort(values)[::-1]
        return np.log(top[:40] / top[40]).mean()

    values = stats.pareto(2).rvs(n, random_state=0)
    result = evt.bootstrap(evt.fit_tail(values, k=40), 500, rng=0)
    earlier = SimpleNamespace(bootstrap_distribution=result.distribution)
    theirs = stats.bootstrap(
        [values], hill, n_resamples=0, bootstrap_result=earlier, confidence_level=0.9
    )
    assert list(result.confidence_interval(0.9, "bca")) == close(list(theirs.confidence_interval))


def test_a_result_reaches_another_process_even_with_a_lambda():
    fit = evt.fit_tail(censored_pareto(200), k=40)
    plain = evt.bootstrap(fit, 50, rng=0, exceedance=0.01)
    copy = pickle.loads(pickle.dumps(plain))
    assert copy.confidence_interval(method="bca") == plain.confidence_interval(method="bca")
    own = evt.bootstrap(fit, 50, rng=0, statistic=lambda fit: fit.gamma)
    with pytest.raises(evt.InputError, match="run the bootstrap again"):
        pickle.loads(pickle.dumps(own)).confidence_interval(method="bca")


@ignore_warnings
def test_rs_rows_count_in_the_order_given():
    values, limits = np.random.default_rng(0).random((2, 300)) ** [[-0.5], [-3]]
    pairs = np.c_[values, limits][values <= limits]
    ours = evt.bootstrap(evt.fit_truncated(*pairs.T, k=40), 9, rng=rcompat.RRandom(3))
    rows = rcompat.RRandom(3).sample_int(len(pairs), 9 * len(pairs), True).reshape(-1, 9).T - 1
    assert ours.distribution == close([evt.fit_truncated(*pairs[i].T, k=40).gamma for i in rows])
    with pytest.raises(evt.InputError, match="simulated and not resampled"):
        evt.bootstrap(evt.fit_gumbel_ar(values), rng=rcompat.RRandom(3))
