import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import evtport as evt
from evtport.tail.heavy import prior
from evtport.tail.heavy.cells import cut_into_cells
from tests.reference import censored_pareto, close, ignore_warnings

pytestmark = ignore_warnings
HEAVY = "adaptive_heavy"


def censored_burr(n, censored, rng, gamma=0.5):
    odds, limit_odds = 1 / rng.random((2, n)) - 1
    values = odds**gamma
    limits = limit_odds ** (gamma * (1 - censored) / censored)
    return evt.Sample(np.minimum(values, limits), event=values <= limits)


def drawn_from_the_prior(d, count, rng):
    """log g - log γ at these cumulative hazards, by the equation in `prior`."""
    kinds = [prior.Depth(prior.PARETO_WEIGHT, 0, 0), prior.SLOW, *prior.DEPTHS]
    weights, depths, sds = np.array(kinds).T
    kind = rng.choice(len(kinds), count, p=weights / weights.sum())
    density = stats.norm.pdf(np.log(prior.RHOS), np.log(prior.TYPICAL_RHO), prior.LOG_RHO_SD)
    rho = rng.choice(prior.RHOS, (count, 1), p=density / density.sum())
    fading = np.where((kind == 1)[:, None], 1 / (1 + np.sqrt(d) + d), np.exp(-rho * d))
    left = 1 - depths[kind, None] * fading
    rough = np.array(prior.ROUGHNESSES)
    _, size, decay, stretch = rough[rng.choice(len(rough), count, p=rough[:, 0])].T[..., None]
    walk = rng.normal(size=(count, d.size))
    for j in range(1, d.size):
        kept = np.exp((d[j - 1] - d[j]) / prior.MEMORY)
        walk[:, j] = kept * walk[:, j - 1] + np.sqrt(1 - kept**2) * walk[:, j]
    first, second = rng.normal(size=(2, count, 1))
    drift = -np.log(left) * (1 + stretch * second) + first * sds[kind, None] * fading / left
    return drift + size * np.exp(-decay * d) * walk


@pytest.mark.parametrize("censored", [0.1, 0.6])
def test_the_posterior_is_the_prior_weighted_by_the_likelihood(censored):
    rng = np.random.default_rng(3)
    sample = censored_burr(400, censored, rng)
    fit = evt.fit_tail(sample, HEAVY)
    cells = cut_into_cells(sample)
    drift = drawn_from_the_prior(cells.cumhazards, 200_000, rng).clip(-30, 30)

    levels = np.log(cells.exposure) - special.digamma(cells.events) - drift
    precisions = 1 / special.polygamma(1, cells.events)
    means = np.average(levels, axis=1, weights=precisions)
    weights = special.softmax(-((levels - means[:, None]) ** 2) @ precisions / 2)
    gammas = np.exp(rng.normal(means, precisions.sum() ** -0.5))
    ends = np.quantile(gammas, [0.1, 0.9], weights=weights, method="inverted_cdf")
    assert fit.gamma == close(np.exp(weights @ means), rel=0.01)
    assert list(fit.confidence_interval(0.8)) == close(ends, rel=0.03)

    # The normal law of a cell stands for a gamma law, under which the estimate is nearly the same.
    events = cells.events.sum()
    exposure = np.exp(-drift) @ cells.exposure
    weights = special.softmax(-drift @ cells.events - events * np.log(exposure))
    exact = np.exp(weights @ np.log(exposure) - special.digamma(events))
    assert fit.gamma == pytest.approx(exact, abs=fit.standard_error / 4)


def test_the_cells_hold_the_events_and_the_exposure_of_entered_rows():
    rng = np.random.default_rng(2)
    entry = rng.choice([1.0, 2.0, 5.0], 600)
    values = entry * rng.random(600) ** -0.5
    cells = cut_into_cells(evt.Sample(values.clip(max=12), event=values < 12, entry=entry))
    borders = cells.table.points[cells.border_rows]
    inside = np.log(values[:, None].clip(borders[:-1], borders[1:]))
    entered = np.log(entry[:, None].clip(borders[:-1], borders[1:]))
    assert cells.exposure == close((inside - entered).sum(axis=0))
    assert cells.events == close(-np.diff((values[:, None] > borders).sum(axis=0)))


def test_it_follows_a_power_and_a_unit_and_has_no_use_for_the_rows_order():
    sample = censored_burr(500, 0.3, np.random.default_rng(3))
    fit = evt.fit_tail(sample, HEAVY)
    other = evt.fit_tail(evt.Sample(7 * sample.values[::-1] ** 2, event=sample.event[::-1]), HEAVY)
    assert other.gamma == close(2 * fit.gamma)
    assert list(other.confidence_interval()) == close(2 * np.array(fit.confidence_interval()), 1e-6)
    assert other.isf(1e-4) == close(7 * fit.isf(1e-4) ** 2, rel=0.03)


@pytest.mark.parametrize("kind", ["complete", "capped", "entered", "counted", "zeros", "bounded"])
def test_a_large_sample_gives_the_limiting_index_and_the_quantile(kind):
    rng = np.random.default_rng(4)
    x = np.sqrt(1 / rng.random(200_000) - 1)
    entry = rng.choice([0, 1.0, 3.0], x.size)
    share = 0.5 if kind == "zeros" else 1
    sample = {
        "complete": lambda: evt.Sample(x),
        "capped": lambda: evt.Sample(x.clip(max=10), event=x < 10),
        "entered": lambda: evt.Sample(x[x > entry], entry=entry[x > entry]),
        "counted": lambda: evt.Sample(**dict(zip(["values", "counts"], _classes(x), strict=True))),
        "zeros": lambda: evt.Sample(np.r_[x, 0 * x]),
        "bounded": lambda: evt.Sample.between(np.where(x < 1, 0, x), x.clip(1)),
    }[kind]()
    fit = evt.fit_tail(sample, HEAVY)
    assert fit.gamma == close(0.5, rel=0.04)
    assert fit.isf(share * 1e-5) == close(1e5**0.5, rel=0.12)
    assert np.log10(fit.isf(1e-21) / fit.isf(1e-20)) == close(fit.gamma, rel=1e-4)
    assert fit.endpoint == np.inf


def _classes(x):
    return np.unique(x.round(1), return_counts=True)


@pytest.mark.parametrize("censored", [0.25, 0.67])
def test_it_covers_and_has_less_error_than_hills_estimator(censored):
    rng = np.random.default_rng(5)
    samples = [censored_burr(1000, censored, rng, gamma=0.8) for _ in range(100)]
    fits = [evt.fit_tail(sample, HEAVY) for sample in samples]
    hill = [evt.fit_tail(sample).gamma for sample in samples]
    low, high = np.transpose([fit.confidence_interval(0.5) for fit in fits])
    assert 0.45 <= np.mean((low < 0.8) & (high > 0.8)) <= 0.8
    errors = np.median(abs(np.array([[fit.gamma for fit in fits], hill]) - 0.8), axis=1)
    assert errors[0] < 0.7 * errors[1]


def kinds(fit):
    return [notice.kind for notice in fit.warnings]


def test_a_light_tail_warns_and_a_heavy_one_does_not():
    rng = np.random.default_rng(6)
    assert "misfit" in kinds(evt.fit_tail(abs(rng.normal(size=2000)), HEAVY))
    assert kinds(evt.fit_tail(censored_burr(2000, 0.25, rng), HEAVY)) == []


@pytest.mark.parametrize("method", ["hill", "leurgans", "adaptive"])
def test_heavy_censoring_points_to_this_fit_which_then_has_no_such_warning(method):
    sample = censored_pareto(2000, censoring=0.25)
    (notice,) = (x for x in evt.fit_tail(sample, method).warnings if "more than half" in x)
    assert HEAVY in notice.step
    assert "censoring" not in kinds(evt.fit_tail(sample, HEAVY))
    assert "censoring" not in kinds(evt.fit_tail(censored_pareto(2000), "adaptive"))


@pytest.mark.slow
def test_it_serves_wherever_a_fit_does(tmp_path):
    sample = censored_pareto(5000, gamma=0.4)
    fit = evt.fit_tail(sample, HEAVY)
    assert evt.risk.cte(fit, 0.99) == close(100**0.4 / 0.6, rel=0.15)
    assert evt.risk.interval(evt.risk.cte, fit, level=0.99).method == "posterior"
    assert evt.yearly(fit, years=50).return_level(10) == close(fit.isf(1e-3))
    assert evt.bootstrap(fit, 30, rng=0).estimate == fit.gamma
    assert evt.compare_tails({"a": sample, "b": sample}, HEAVY).table.gamma["b"] == fit.gamma
    assert evt.plots.sheet(fit).axes[0].get_title() == "Local index along the tail"
    days = pd.Series(sample.values, pd.date_range("2000", periods=5000))
    for data in (sample, days):
        evt.write_report(data, tmp_path / "page.html", method=HEAVY)
        assert "taken to be heavy" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"k": 50}, "no k"), ({"gamma": 0.5}, "gpd or hill"), ({"rho": -1}, "rho is for")],
)
def test_it_has_nothing_to_set(options, message):
    with pytest.raises(evt.InputError, match=message):
        evt.fit_tail(censored_pareto(200), HEAVY, **options)


def test_values_that_are_not_positive_are_refused():
    with pytest.raises(evt.FitError, match="distinct values above"):
        evt.fit_tail(-np.arange(1.0, 100), HEAVY)
