import numpy as np
import pytest

import evtport as evt
from evtport.inference.fit import sample_of
from evtport.samples.sample import descending
from evtport.tail.excesses.gpd import Excesses
from tests.reference import censored_sample, close, columns, ignore_warnings, values_of

pytestmark = ignore_warnings
REINS = values_of("reins")
THESES = values_of("toulemonde_djouhri")
EVD = values_of("evd")


def positive_part(path):
    name = path.split("/")[1].removesuffix(".csv")
    sample = evt.datasets.load(name) if path.startswith("data") else censored_sample(name)
    kept = sample.values > 0
    return evt.Sample(sample.values[kept], event=sample.event[kept])


@pytest.mark.parametrize("method", ["hill", "moment", "uh", "epd"])
@pytest.mark.parametrize("path", REINS)
def test_paths_match_reins(path, method):
    expected = REINS[path]
    gamma = evt.tail_path(positive_part(path), method).gamma
    assert gamma[expected["k"]].to_numpy() == close(expected[method])


@pytest.mark.parametrize("path", REINS)
def test_extrapolation_matches_reins(path):
    expected = REINS[path]
    fits = [evt.fit_tail(positive_part(path), k=k) for k in expected["k"]]
    assert [fit.isf(expected["p"]) for fit in fits] == close(expected["quantile"])
    assert [fit.sf(expected["q"]) for fit in fits] == close(expected["probability"])


@pytest.mark.parametrize("k", [50, 200])
def test_censored_estimators_match_the_theses(k):
    sample, expected = censored_sample("censored_maximum"), THESES["burr_censored"]["by_k"][str(k)]
    keys = {"hill": "censored_hill", "moment": "censored_moment", "uh": "censored_uh"}
    for method, key in (keys | {"km": "km_integral", "leurgans": "leurgans"}).items():
        assert evt.fit_tail(sample, method, k=k).gamma == close(expected[key])
    fit = evt.fit_tail(sample, "moment", k=k)
    assert [fit.threshold, fit.event_share, fit.scale, fit.sf(fit.threshold)] == close(
        [expected[key] for key in ("threshold", "p_hat", "censored_scale_moment", "km_survival_F")]
    )
    for method, key, rel in (("one_step", "one_step", 1e-9), ("gpd", "censored_ml", 1e-6)):
        fit = evt.fit_tail(sample, method, k=k)
        assert [fit.gamma, fit.scale] == close(
            [expected[key]["gamma"], expected[key]["sigma"]], rel
        )


@pytest.mark.parametrize("k", [50, 200])
def test_likelihood_derivatives_match_the_thesis(k):
    expected = THESES["burr_censored"]["by_k"][str(k)]
    top = descending(censored_sample("censored_maximum"))
    gamma, scale = expected["censored_moment"], expected["censored_scale_moment"]
    height, (l1, l2), ((l11, l12), (_, l22)) = Excesses.of(top, k).derivatives(gamma, scale)
    ours = [height, l1, l2 / scale, l11, l12 / scale, l22 / scale**2]
    assert ours == close(list(expected["derivatives_at_start"].values()))


@pytest.mark.parametrize("k", [50, 100, 200])
@pytest.mark.parametrize("method", ["moment", "uh"])
def test_index_and_scale_for_both_signs(method, k):
    for values, expected in (
        (columns("gpd"), THESES["gpd"]["by_k"]),
        (10 - np.exp(-columns("gumbel_ar") / 8), THESES["gumbel_ar"]["negative_gamma_by_k"]),
    ):
        fit = evt.fit_tail(values, method, k=k)
        at_k = expected[str(k)]
        assert [fit.gamma, fit.scale] == close([at_k[method], at_k[f"scale_{method}"]])


@pytest.mark.parametrize(
    ("method", "key", "rel"), [("gpd", "gpd_ml", 1e-6), ("gpd_moments", "gpd_moments", 1e-9)]
)
def test_whole_sample_of_excesses(method, key, rel):
    fit, expected = evt.fit_tail(columns("gpd"), method, threshold=0), THESES["gpd"][key]
    assert [fit.gamma, fit.scale] == close([expected["gamma"], expected["sigma"]], rel)


@pytest.mark.parametrize("k", [50, 100])
def test_pickands(k):
    expected = values_of("gardes_laidi")["cte"]["by_k"][str(k)]["gamma_pickands_corrected"]
    assert evt.fit_tail(columns("frechet"), "pickands", k=k).gamma == close(expected)


def test_peaks_over_a_threshold_match_evd():
    fit = evt.fit_tail(columns("gpd"), "gpd", threshold=1)
    assert [fit.scale, fit.gamma] == close(EVD["pot_estimate"], 1e-4)
    assert fit.standard_error == close(EVD["pot_std_err"][1], 1e-3)
    assert fit.isf(1 / 200) == close(EVD["pot_level_200"][0], 1e-3)
    excess = sample_of(fit).values[sample_of(fit).values > 1] - 1
    cumhaz = np.log(200 * fit.k / fit.n)
    profile = Excesses(excess, np.ones(fit.k, dtype=bool)).quantile_interval(cumhaz, 1.959964)
    assert 1 + np.array(profile) == close(EVD["pot_level_200_profile"], 1e-4)
    # evd takes the share of exceedances as known; allowing for its error widens ours a little.
    low, high = fit.isf_interval(1 / 200)
    assert 0 < 1 + profile.low - low < 0.1
    assert 0 < high - 1 - profile.high < 0.1
