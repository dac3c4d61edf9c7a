"""Formulas and bounds against extRemes, a Poisson GLM, and likelihoods written out in R."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtport as evt
from evtport.inference.checking.residuals import residuals_of
from evtport.inference.fit import model_of
from tests import golden
from tests.reference import highest

FOLDER = golden.FOLDER / "covariates"
MODELS = json.loads((FOLDER / "extremes.json").read_text(encoding="utf-8"))["models"]
PLAIN = json.loads((FOLDER / "plain.json").read_text(encoding="utf-8"))
D = pd.read_csv(FOLDER / "made_up.csv")
BOUNDED = evt.Sample.between(D.low, D.high)
CLAIMS = evt.Sample(D.claim, event=D.event, entry=D.entry)

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")


def fit_like(model):
    frame = pd.read_csv(FOLDER / f"{model['set']}.csv.gz")
    if "tobs" in frame:
        angle = 2 * np.pi * frame.tobs / 365.25
        frame = frame.assign(c=np.cos(angle), s=np.sin(angle))
    given = {name: model[name] for name in ("loc", "scale", "gamma") if model[name] != "1"}
    given |= {"covariates": frame} | ({"gamma": 0} if model["type"] == "Gumbel" else {})
    if model["type"] == "GP":
        return evt.fit_tail(frame[model["value"]], "gpd", threshold=model["threshold"], **given)
    if model["type"] == "PP":
        return evt.fit_peaks(frame[model["value"]], model["threshold"], 0, 365.25, **given)
    return evt.fit_gev(frame[model["value"]], **given)


@pytest.mark.parametrize("model", MODELS, ids=lambda x: f"{x['set']} {x['type']}")
def test_fits_reach_the_likelihood_of_extremes_and_agree_with_it(model):
    fit = fit_like(model)
    table = fit.summary(0.682689492)  # one standard error to each side
    labels = ["loc", "scale", "gamma"][model["type"] == "GP" : 3 - (model["type"] == "Gumbel")]
    rows = [x for label in labels for x in table.index if x.removeprefix("log ").startswith(label)]
    theirs, errors = (np.array(list(model[key].values())) for key in ("estimates", "errors"))
    gain = fit.log_likelihood - model["log_likelihood"]
    assert -1e-6 < gain < 0.05
    # So far as extRemes stops short of the maximum, its estimates may lie from ours.
    assert (
        abs(table.estimate[rows] - theirs) <= (np.sqrt(2 * abs(gain)) * 1.2 + 2e-3) * errors
    ).all()
    assert_allclose((table.high - table.low)[rows] / 2, errors, rtol=0.04)


def assert_is(name, estimates, log_likelihood, errors=None):
    assert_allclose(estimates, PLAIN[name]["estimates"], rtol=2e-5, atol=2e-6)
    assert log_likelihood == pytest.approx(PLAIN[name]["log_likelihood"][0], abs=1e-6)
    if errors is not None:
        assert_allclose(errors, PLAIN[name]["errors"], rtol=3e-3)


@pytest.mark.parametrize("name", ["gev", "minima", "entered"])
def test_the_gev_takes_bounds_censoring_and_entries(name):
    x = D.maximum[D.maximum > 48]
    entered = evt.Sample(x.clip(upper=90), censored=x > 90, entry=0 * x + 48)
    fit = evt.fit_gev(entered if name == "entered" else BOUNDED, minima=name == "minima")
    errors = np.sqrt(fit.covariance.diagonal()) if fit.gamma > -0.5 else None
    assert_is(name, [fit.loc, fit.scale, fit.gamma], fit.log_likelihood, errors)


def test_a_level_at_a_place_has_its_profile_interval_over_all_coefficients():
    fit = evt.fit_gev(BOUNDED, covariates=D, loc="size")
    law = fit.at(size=1)
    estimates = [fit.coefficients.item(), np.log(law.scale), law.gamma, law.return_level(100)]
    assert_is("level", estimates, fit.log_likelihood)
    low, high = PLAIN["level"]["interval"]
    assert_allclose(law.return_level_interval(100), [low, high], rtol=1e-5)
    assert law.sf_interval(low).low == pytest.approx(0.01, rel=2e-3)
    assert law.sf_interval(high).high == pytest.approx(0.01, rel=2e-3)


def height_of(fit):
    return evt.compare_fits(fit, fit).table.log_likelihood[0]


def test_the_gpd_takes_classes():
    fit = evt.fit_tail(BOUNDED, "gpd", threshold=50)
    assert_is("classes", [fit.scale, fit.gamma], height_of(fit))
    assert fit.standard_error == pytest.approx(PLAIN["classes"]["errors"][1], rel=3e-3)
    assert fit.sf(50) == pytest.approx(np.mean(D.low >= 50))
    with pytest.raises(evt.InputError, match="inside the bounds 50 to 55"):
        evt.fit_tail(BOUNDED, "gpd", threshold=52)


def test_the_gpd_takes_values_below_a_mark_above_its_threshold():
    is_hidden = (D["size"] <= 0) & (D.maximum < 70)
    sample = evt.Sample.between(D.maximum.mask(is_hidden, -np.inf), D.maximum.mask(is_hidden, 70))
    fit = evt.fit_tail(sample, "gpd", threshold=60)
    assert_is("marked", [fit.sf(60), fit.scale, fit.gamma], height_of(fit))
    low, high = fit.isf_interval(0.005)
    assert fit.sf_interval(low).low == pytest.approx(0.005, rel=2e-3)
    assert fit.sf_interval(high).high == pytest.approx(0.005, rel=2e-3)


def test_the_gpd_takes_formulas_with_censoring_and_entries():
    fit = evt.fit_tail(CLAIMS, "gpd", threshold=2, covariates=D, scale="size")
    errors = np.sqrt(fit.covariance.diagonal()[1:]) / [fit.scale, 1, 1]
    assert_is(
        "claims", [np.log(fit.scale), fit.gamma, *fit.coefficients], fit.log_likelihood, errors
    )


def test_hill_regression_is_a_poisson_glm():
    fit = evt.fit_tail(CLAIMS, "hill", threshold=2, covariates=D, gamma="size + line")
    estimates, errors = np.array(PLAIN["hill"]["estimates"]), PLAIN["hill"]["errors"]
    assert_allclose(fit.summary().estimate, estimates, atol=1e-7)
    assert_allclose(fit.coefficient_errors, errors[1:], rtol=1e-4)
    plain = evt.fit_tail(CLAIMS, "hill", threshold=2)
    ratios = [fit.likelihood_ratio, evt.compare_fits(plain, fit).likelihood_ratio]
    assert_allclose(ratios, PLAIN["hill"]["ratio"] * 2, rtol=1e-7)
    gamma, law = np.exp(estimates @ [1, 1.5, 1, 0]), fit.at(size=1.5, line="motor")
    assert law.gamma == pytest.approx(gamma)
    assert law.isf(0.01) == pytest.approx(2 * 100**gamma)
    # The layer of a Pareto law, in closed form.
    price = 2 ** (1 / gamma) * (20 ** (1 - 1 / gamma) - 5 ** (1 - 1 / gamma)) / (1 - 1 / gamma)
    assert evt.risk.layer(law, 5, 15) == pytest.approx(price, rel=1e-6)


def test_the_chance_of_exceeding_follows_the_covariates():
    sample = evt.Sample(D.claim, event=D.event)
    law = evt.fit_tail(sample, "gpd", threshold=3, covariates=D, scale="size", gamma="size").at(
        size=1
    )
    assert law.sf(3) == pytest.approx(PLAIN["chance"]["estimates"][0], rel=1e-5)
    with pytest.raises(evt.InputError, match="no law below its threshold"):
        law.isf(0.9)


def test_counts_and_omitted_rows_carry_over_to_the_covariates():
    counts, values = np.arange(len(D)) % 3, D.maximum.mask(D.index == 4)
    sample = evt.Sample(values, counts=counts, nan_policy="omit")
    rows = D.loc[D.index.repeat(counts)].drop(4)
    one, other = (
        evt.fit_gev(x, covariates=frame, loc="size * line")
        for x, frame in ((sample, D), (rows.maximum, rows))
    )
    assert_allclose(one.summary(), other.summary(), rtol=1e-7)


@pytest.mark.parametrize(("origin", "unit"), [(2020, 1), (1e9, 30), (0, 1e-9)])
def test_covariates_need_no_centring(origin, unit):
    terms = {"loc": "x + I((x - x.min()) ** 2)", "scale": "x"}
    one, other = (
        evt.fit_gev(D.maximum, covariates={"x": x}, **terms).log_likelihood
        for x in (D["size"], origin + unit * D["size"])
    )
    assert one == pytest.approx(other, abs=1e-5)


def test_a_spline_keeps_its_knots_at_a_place():
    fit = evt.fit_gev(D.maximum, covariates=D, loc="bs(size, df=3)")
    cubic = evt.fit_gev(D.maximum, covariates=D, loc="size + I(size ** 2) + I(size ** 3)")
    assert_allclose(*(x.at(size=0.4).return_level_interval(50) for x in (fit, cubic)), rtol=1e-4)


@pytest.mark.parametrize("name", ["loc", "scale", "gamma"])
@pytest.mark.parametrize("minima", [False, True])
def test_a_parameter_fixed_at_its_estimate_changes_nothing_but_the_intervals(name, minima):
    free = evt.fit_gev(D.maximum, minima=minima)
    fixed = evt.fit_gev(D.maximum, minima=minima, **{name: getattr(free, name)})
    assert_allclose(fixed.summary().estimate, free.summary().estimate, rtol=1e-5)
    sign = -1 if minima else 1
    values = sign * D.maximum.to_numpy()
    loc, scale, gamma = sign * free.loc, free.scale, free.gamma
    for end in sign * np.array(fixed.return_level_interval(100)):

        def at_the_end(other, end=end):
            """Of the two free parameters, one is `other` and one follows from the level."""
            shape = gamma if name == "gamma" else other
            rise = stats.genextreme.isf(0.01, -shape)
            spread = {"loc": (end - loc) / rise, "scale": scale, "gamma": other}[name]
            return stats.genextreme.logpdf(values, -shape, end - spread * rise, spread).sum()

        starts = [scale, 1.3 * scale] if name == "gamma" else [gamma, gamma + 0.15]
        best = max(highest(at_the_end, [start]) for start in starts)
        assert 2 * (free.log_likelihood - best) == pytest.approx(3.8415, abs=2e-3)


def test_the_exponential_tail_has_its_closed_form():
    fit = evt.fit_tail(D.maximum, "gpd", threshold=60, gamma=0)
    excesses = D.maximum[D.maximum > 60] - 60
    assert (fit.gamma, fit.scale) == (0, pytest.approx(excesses.mean()))
    factor = np.exp(1.959964 / np.sqrt(excesses.size))
    expected = excesses.mean() * np.r_[factor ** np.r_[0, -1, 1], excesses.size**-0.5]
    assert_allclose(fit.summary().loc["scale"], expected, 1e-5)
    low, high = evt.fit_tail(D.maximum, "gpd", threshold=60, scale=10).isf_interval(1e-3)
    assert 60 < low < high < np.inf


def test_fits_are_compared_by_aic_and_likelihood_ratio():
    fits = [evt.fit_gev(D.maximum, gamma=0), evt.fit_gev(D.maximum[::-1])]
    fits += [evt.fit_gev(D.maximum, covariates=D, loc=terms) for terms in ("size", "size + line")]
    result, heights = evt.compare_fits(*fits), np.array([fit.log_likelihood for fit in fits])
    assert_allclose(result.table.aic, 2 * (np.array([2, 3, 4, 6]) - heights))
    assert result.pvalue == pytest.approx(np.exp(heights[2] - heights[3]))  # chi-squared on 2
    with pytest.warns(evt.EvtportWarning, match="special case"):
        apart = evt.compare_fits(fits[2], evt.fit_gev(D.maximum, covariates=D, loc="line"))
    assert np.isnan(apart.pvalue)
    others = [evt.fit_gev(D.maximum[1:]), evt.fit_gev(D.maximum, minima=True), evt.fit_gev(BOUNDED)]
    for other in [*others, evt.fit_tail(D.maximum, "gpd", threshold=0)]:
        with pytest.raises(evt.InputError, match="different values"):
            evt.compare_fits(fits[0], other)
    with pytest.raises(evt.InputError, match="not by maximum likelihood"):
        evt.compare_fits(fits[0], evt.fit_gev(D.maximum, "pwm"))


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("depth", 'column "depth", which is missing'),
        ("log(depth)", 'column "depth"'),
        ("size + one", 'term "one" is constant'),
        ("size + I(2 * size)", r'term "I\(2 \* size\)" follows from the others'),
        ("gappy", '"gappy" has missing values'),
        ("log(size)", r'"log\(size\)" is not a finite number'),
        ("C(maximum):C(claim)", "would take"),
        ("bs(size, df=1000000000)", "would take"),
        ("size - 1", "with its intercept"),
        ("maximum ~ size", "right-hand side"),
        ("size +", "cannot be used"),
    ],
)
def test_a_bad_formula_is_named(formula, cause):
    frame = D.assign(one=1, gappy=D["size"].mask(D.index == 3))
    with pytest.raises(evt.InputError, match=cause):
        evt.fit_gev(D.maximum, covariates=frame, loc=formula)


def test_bad_places_and_categories_are_named():
    lines = {"line": D.line.mask(D.claim < 2.2, "small")}
    with pytest.raises(evt.InputError, match="'small' of \"line\" has no events above"):
        evt.fit_tail(CLAIMS, "hill", threshold=3, covariates=lines, gamma="line")
    fit = evt.fit_gev(D.maximum, covariates=D, loc="size + line")
    with pytest.raises(evt.InputError, match="no category 'boat'"):
        fit.at(size=0, line="boat")
    with pytest.raises(evt.InputError, match="size, line"):
        fit.at(size=0)
    assert "far outside" in fit.at(size=9, line="fire").warnings[-1]
    assert not fit.at(size=3, line="fire").warnings


@pytest.mark.parametrize("column", ["size", "line"])
def test_names_and_cells_are_never_run(column, tmp_path):
    name = f"open({str(tmp_path / 'ran')!r}, 'w') ` + ."
    frame = pd.DataFrame({name: D[column].replace("fire", name), "log": D["size"]})
    expected = evt.fit_gev(D.maximum, covariates=D, loc=column).log_likelihood
    assert evt.fit_gev(D.maximum, covariates=frame, loc=name).log_likelihood == pytest.approx(
        expected
    )
    assert evt.fit_gev(D.maximum, covariates=frame, loc="exp(log)").coefficients.size == 1
    assert not list(tmp_path.iterdir())


def test_a_growing_spread_is_pointed_out():
    years, noise = np.arange(1901, 2021), np.random.default_rng(4).gumbel(size=120)
    for growth, count in ((0, 0), (0.012, 1)):
        x = pd.Series(0.3 * years + 8 * np.exp(growth * (years - 1900)) * noise, years)
        assert sum("spread" in said for said in evt.fit_gev(x, loc="year").warnings) == count
        assert not evt.fit_gev(x, loc="year", scale="year").warnings


@pytest.mark.parametrize("family", ["gpd", "gev"])
def test_a_residual_counts_from_its_rows_entry(family):
    rng = np.random.default_rng(0)
    entry = rng.choice([0.0, 2.0], 300)
    sample = evt.Sample(entry + rng.exponential(size=300), entry=entry)
    if family == "gpd":
        fit = evt.fit_tail(sample, "gpd", threshold=0, gamma=0.1)
        law = stats.genpareto(0.1, scale=fit.scale)
    else:
        fit = evt.fit_gev(sample, gamma=0.1)
        law = stats.genextreme(-0.1, fit.loc, fit.scale)
    residuals = residuals_of(model_of(fit).source.regression).values
    assert_allclose(np.sort(residuals), np.sort(law.logsf(entry) - law.logsf(sample.values)), 1e-6)
