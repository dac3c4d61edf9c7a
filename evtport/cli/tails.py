"""The commands built on a tail fit: estimate, gpd and risk."""

import math
from argparse import Namespace
from dataclasses import replace
from functools import partial

from evtport import risk as measures
from evtport._checks import one_of, probability, whole_number
from evtport._errors import FitError, InputError, warn
from evtport._text import number
from evtport.answers.choices import Choices, Modelled
from evtport.answers.counting import NO_INTERVAL
from evtport.answers.subjects import Subject
from evtport.answers.values import model_values, with_business
from evtport.cli.calls import Call, call_from
from evtport.cli.groups import run
from evtport.cli.output import Output
from evtport.cli.results import Results
from evtport.inference.checking.law import FEWEST_EVENTS, LawTest, law_test
from evtport.inference.covariates.models import is_placed
from evtport.inference.fit import model_of
from evtport.risk.intervals import Measure, intervals
from evtport.samples.sample import descending
from evtport.tail.excesses.neyman import LARGEST_ORDER, GpdTest, gpd_test, gpd_threshold
from evtport.tail.index.hall import fit_hall
from evtport.tail.methods import ADAPTIVE, METHODS, NAMES, WITHOUT_K, checked_rho
from evtport.tail.path import tail_path
from evtport.tail.result import TailFit

_FEWEST_TESTED = 5  # excesses


def _call_from(options: Namespace) -> Call:
    call = call_from(options).with_formulas()
    if call.has_business:
        call = call.reading(date=call.request.date or "")  # find their column
    if call.path is not None and call.choices.method in WITHOUT_K:
        raise InputError("the adaptive fit has no k, and so no path; leave out --path")
    if call.path is not None and call.choices.settings.is_set:
        raise InputError("a fit with formulas or fixed parameters has no path; leave --path out")
    return call


def _add_tail_fit(results: Results, is_threshold_tested: bool = False) -> None:
    fit = results.fit
    output = results.output
    choices = results.call.choices
    results.add_covariates()
    threshold = number(fit.threshold, 10)
    events = f"{fit.event_share:.0%} events"
    if fit.method in WITHOUT_K:
        meaning = "shape at the top of the data" if fit.method == ADAPTIVE else "limiting index"
        output.add("method", f"{fit.method}; gamma is the {meaning}")
        output.add("values used", f"{fit.k:,} above {threshold}, {events}")
    else:
        k = f"{fit.k:,}"
        if choices.threshold is None and not (is_threshold_tested or isinstance(choices.k, int)):
            by = "from the data" if fit.mse_curves is None else "by the double bootstrap"
            k += f" (chosen {by})"
        if fit.mse_curves is not None:
            output.fields["mse_curves"] = fit.mse_curves.to_dict("list")
        output.add("method", METHODS[fit.method].label)
        if fit.rho is not None:
            output.add("rho", f"{fit.rho:g}", rho=fit.rho)
        output.add("k", f"{k}, threshold {threshold}, {events}")
    results.add_fields("method", "k", "threshold", "event_share", "scale")
    results.add_index()
    if fit.method not in WITHOUT_K and not METHODS[fit.method].heavy_only:
        results.add_with_error("scale")
        results.add_log_likelihood()
    results.add_endpoint()


def _values_each(results: Results) -> int | None:
    """A fit whose intervals need no bootstrap gets one on request alone."""
    if is_placed(results.fit) or results.call.choices.method in WITHOUT_K:
        return None
    return int(results.fit.k)


def _finish(results: Results) -> None:
    sample = results.modelled.subject.sample
    path = partial(tail_path, sample, results.fit.method, rho=results.call.choices.rho)
    results.finish(_values_each(results), path=path)


def estimate(options: Namespace) -> Output:
    one_of("method", options.method, NAMES)
    return run(_call_from(options), model_values, _show_estimate)


def _show_estimate(results: Results) -> None:
    _add_tail_fit(results)
    _finish(results)


def gpd(options: Namespace) -> Output:
    one_of("method", options.method, [name for name, each in METHODS.items() if each.on_excesses])
    by_test = options.threshold_by_test
    if by_test and (options.k is not None or options.threshold is not None):
        raise InputError("give just one of --k, --threshold and --threshold-by-test")
    model = partial(_model_by_test, order=options.order) if by_test else model_values
    return run(_call_from(options), model, partial(_show_gpd, order=options.order, by_test=by_test))


def _model_by_test(subject: Subject, choices: Choices, *, order: int) -> Modelled:
    threshold = gpd_threshold(subject.sample, order).threshold
    return model_values(subject, replace(choices, threshold=threshold))


def _show_gpd(results: Results, *, order: int, by_test: bool) -> None:
    _add_tail_fit(results, by_test)
    _add_goodness_of_fit(results, order)
    _finish(results)


def _add_goodness_of_fit(results: Results, order: int) -> None:
    output = results.output
    output.fields["test"] = None
    try:
        test = _goodness_of_fit(results.fit, order)
    except FitError as error:
        warn("no_test", f"there is no goodness-of-fit test: {error}")
        return
    if isinstance(test, str):
        output.add("goodness of fit", f"not tested: it needs {test}")
        return
    details = f"statistic {number(test.statistic)}, order {test.order}"
    if isinstance(test, LawTest):
        details += ", on the residuals"
    summary = {"statistic": test.statistic, "pvalue": test.pvalue, "order": test.order}
    output.add("goodness of fit", f"p-value {number(test.pvalue)}  ({details})", test=summary)


def _goodness_of_fit(fit: TailFit, order: int) -> GpdTest | LawTest | str:
    """The paper's test for complete excesses, and else that of the residuals; or what it needs."""
    model = model_of(fit)
    top = descending(model.observed)
    has_entries = top.delayed_entries(min(fit.k, fit.n - 1)).size
    if not (is_placed(fit) or has_entries or fit.event_share < 1):
        if fit.k < _FEWEST_TESTED:
            return f"{_FEWEST_TESTED} or more excesses"
        return gpd_test(top.values[: fit.k] - fit.threshold, order)
    residuals = model.residuals
    assert residuals is not None
    if residuals.event.sum() < FEWEST_EVENTS:
        return f"{FEWEST_EVENTS} or more events"
    return law_test(residuals, whole_number("--order", order, 1, LARGEST_ORDER))


def risk(options: Namespace) -> Output:
    one_of("method", options.method, [*NAMES, "hall"])
    level = probability("--level", options.risk_level)
    wanted = {
        "value_at_risk": ("value at risk", Measure(measures.value_at_risk, {"level": level})),
        "cte": ("CTE (TVaR)", Measure(measures.cte, {"level": level})),
        "stop_loss": ("stop-loss premium", Measure(measures.stop_loss, {"level": level})),
        "tail_variance": ("tail variance", Measure(measures.tail_variance, {"level": level})),
        "tail_skewness": ("tail skewness", Measure(measures.tail_skewness, {"level": level})),
    }
    if options.distortion:
        wanted["distortion"] = _distortion(*options.distortion)
    model = _model_hall if options.method == "hall" else model_values
    return run(_call_from(options), model, partial(_show_risk, wanted=wanted, level=level))


def _distortion(name: str, constant: str) -> tuple[str, Measure]:
    try:
        alpha = float(constant)
    except ValueError:
        raise InputError(f"--distortion needs a number after its name, not {constant!r}") from None
    return f"{name} distortion", Measure(measures.distortion, {"function": name, "alpha": alpha})


def _model_hall(subject: Subject, choices: Choices) -> Modelled:
    checked_rho("hall", choices.rho)
    if choices.settings.is_set:
        raise InputError("formulas and fixed parameters need the gpd or hill method, not hall")
    if not isinstance(choices.k, int) or choices.threshold is not None:
        raise InputError("--method hall needs a number for --k, and no --threshold")
    fit = fit_hall(subject.sample, choices.k)
    return with_business(Modelled(subject=subject, fit=fit, rate=subject.rate), choices)


def _show_risk(results: Results, *, wanted: dict[str, tuple[str, Measure]], level: float) -> None:
    fit = results.fit
    if results.call.choices.method == "hall":
        results.output.add("method", "Hall's model, by censored likelihood", method="hall")
        results.add_threshold()
        results.add_index()
        results.add_numbers("alpha", "beta")
    else:
        _add_tail_fit(results)
    results.output.add("level", f"{level:g}, for one value", level=level)
    values = {key: measure(fit) for key, (_, measure) in wanted.items()}
    finite = {key: measure for key, (_, measure) in wanted.items() if math.isfinite(values[key])}
    found = dict.fromkeys(wanted, NO_INTERVAL)
    options = results.call.questions.interval_options
    if options.method is None:
        # A distortion reads the whole law; the other measures read its top.
        share = 1 if "distortion" in wanted else 1 - level
        options = options._replace(n_resamples=results.resamples(round(fit.n * share)))
    if finite and (options.method or options.n_resamples):
        found |= zip(finite, intervals(list(finite.values()), fit, options), strict=True)
    results.output.fields["measures"] = {
        key: results.add_leading(label, values[key], found[key])
        for key, (label, _) in wanted.items()
    }
    results.finish(_values_each(results), risk_level=level)
