"""Warnings about a fit above a threshold."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import special

from evtport._checks import Floats, Integers
from evtport._errors import FitError, InputError, Notice, collected_warnings
from evtport.inference.checking.verdict import Checker
from evtport.inference.diagnostics import USE_ADAPTIVE, data_warnings, with_check
from evtport.inference.fit import model_of
from evtport.samples.at_risk import entry_warnings
from evtport.samples.limits import flagged_pile
from evtport.samples.sample import Sample, descending
from evtport.samples.top import Top
from evtport.tail.excesses.neyman import gpd_test
from evtport.tail.index.drift import DriftScan
from evtport.tail.methods import METHODS, Method
from evtport.tail.result import TailFit
from evtport.tail.tuning import Choice

NO_ENTRIES: Floats = np.empty(0)
_CLEAR_DRIFT = 3.0
_LARGEST_CHECK = 100_000  # more values would not change the verdict on heaviness
_HEAVINESS_MULTIPLE = 2.5
_NEARLY_COMPLETE = 0.97
_FEW_EVENTS = 10
_HEAVINESS_CUTOFFS = (200, 1000), (-2.0, 0.5)  # sizes of a complete sample, and their scores
_SMALL_SAMPLE = 500
_FALSE_ALARMS = 0.03  # of the test for a top that departs from the fit
_TEST_LEVEL = 0.05
_OPEN_RATIO = 50  # between the ends of an interval for γ that says next to nothing


def fit_warnings(sample: Sample, fit: TailFit, choice: Choice) -> list[Notice]:
    gamma_error = 0.0
    if fit.method not in ("gpd", "hill"):
        gamma_error = fit.standard_error if fit.standard_error > 0 else fit.k**-0.5
    checker = Checker(f"raise the threshold, or {USE_ADAPTIVE}", gamma_error=gamma_error)
    return with_check(_own_warnings(sample, fit, choice), checker, model_of(fit).residuals)


def _own_warnings(sample: Sample, fit: TailFit, choice: Choice) -> Iterator[Notice]:
    top = descending(sample)
    method = METHODS[fit.method]
    k_was_chosen = choice.is_automatic
    yield from entry_warnings(sample)
    yield from data_warnings(top, fit.k)
    yield from limit_warnings(top[: method.values_per_k * fit.k], method)
    if math.isnan(fit.standard_error):
        yield Notice(
            "irregular",
            "there is no standard error, and the estimate is doubtful: this method's theory "
            f"needs gamma {method.regular_range}",
            f"{USE_ADAPTIVE}",
        )
    if fit.gamma < 0 and fit.endpoint < top.values[0]:
        yield Notice(
            "misfit",
            f"the fitted tail ends at {fit.endpoint:.6g}, below the largest value "
            f"({top.values[0]:.6g}), so its extreme quantiles are too low",
            f"{USE_ADAPTIVE}",
        )
    if method.heavy_only:
        with suppress(FitError):  # too few distinct values to judge, of which the above warns
            yield from _pareto_warnings(fit, choice.scan or DriftScan(top), k_was_chosen)
    elif (
        method.on_excesses
        and k_was_chosen
        and not top.delayed_entries(min(fit.k, len(top) - 1)).size
    ):
        yield from _goodness_warnings(top[: fit.k], fit.threshold)


def limit_warnings(used: Top, method: Method) -> Iterator[Notice]:
    if not method.takes_limits and (pile := flagged_pile(used)):
        yield Notice(
            "limit",
            f"{pile.size} values are censored at a limit ({pile.value:.10g}), and the theory of "
            f"the {method.label} estimator does not hold under one",
            f"{USE_ADAPTIVE}",
        )


def _pareto_warnings(fit: TailFit, scan: DriftScan, k_was_chosen: bool) -> Iterator[Notice]:
    yield from heaviness_warnings(scan, fit.n)
    yield from _departure_warnings(scan, scan.corrected.k if k_was_chosen else fit.k)
    if k_was_chosen:
        low, high = model_of(fit).index_interval(0.95)
        if high > _OPEN_RATIO * low:
            yield Notice(
                "censoring",
                "the events span too little of the tail to show how biased the estimate is, so "
                "its interval says next to nothing",
                f"{USE_ADAPTIVE}",
            )
    elif fit.k > scan.limit and not METHODS[fit.method].bias_reduced:
        yield from _drift_warnings(scan, fit.k)


def _drift_warnings(scan: DriftScan, k: int) -> Iterator[Notice]:
    if abs(scan.at(k).score) > _CLEAR_DRIFT:
        yield Notice(
            "misfit",
            f"the {k} largest values show a clear trend away from a Pareto tail, so the estimate "
            "is biased and its interval does not allow for that",
            "let k be chosen",
        )


def heaviness_score(excess: Floats, event: Floats, entries: Floats = NO_ENTRIES) -> float:
    """The score test of γ = 0 in the generalised Pareto likelihood, which holds under any limit."""
    events = float(event.sum())
    y, unseen = (each * events / (excess.sum() - entries.sum()) for each in (excess, entries))
    squares = (y @ y - unseen @ unseen) / 2
    cubes = ((y * y) @ y - (unseen**3).sum()) / 3
    return float((squares - event @ y) / np.sqrt(cubes - squares**2 / events))


def heaviness_warnings(scan: DriftScan, n: int, is_presumed: bool = False) -> Iterator[Notice]:
    """Hill's estimate is positive for any data, so ask the likelihood.

    A user who has presumed a heavy tail is told of evidence against that, not of a lack of it.
    """
    k = int(min(_HEAVINESS_MULTIPLE * scan.limit, scan.grid[-1] / 2))
    every = 1 + k // _LARGEST_CHECK
    used = scan.values[:k:every]
    event = scan.flags[:k:every].astype(np.float64)
    events = event.sum()
    threshold = scan.values[k]
    if events < _FEW_EVENTS or used[0] == threshold:
        return
    entry = NO_ENTRIES if scan.entry is None else np.minimum(scan.entry[:k:every], used)
    entries = entry[entry > threshold]
    score = heaviness_score(used - threshold, event, entries - threshold)
    hill = (np.log(used / threshold).sum() - np.log(entries / threshold).sum()) / events
    # A small or censored sample shows little of the far tail, and its body can look light.
    cutoff = np.interp(n * (event.mean() > _NEARLY_COMPLETE), *_HEAVINESS_CUTOFFS)
    if score >= hill * math.sqrt(events) - 2:  # as heavy as Hill's estimate predicts
        return
    if score < cutoff:
        yield Notice(
            "misfit",
            f"the tail does not look heavy: at k = {k} Hill's estimator gives {hill:.2f}, but "
            f"the excesses are no heavier than exponential ones (score {score:.1f}). This method "
            "assumes gamma > 0 and may overstate the tail",
            f"{USE_ADAPTIVE}",
        )
    elif score < 0 and n <= _SMALL_SAMPLE and not is_presumed:
        yield Notice(
            "misfit",
            f"this small sample gives no evidence of a heavy tail: its {k} largest values fit an "
            f"exponential tail (score {score:.1f}). This method assumes gamma > 0, so its "
            "interval lies above 0 whatever the data",
            f"{USE_ADAPTIVE}",
        )


def departure(scan: DriftScan, k: int) -> tuple[float, int, float]:
    """Compare the top 5, 10, 20, ... events with the rest of the k values.

    Under a Pareto tail, their share of the exposure has a beta law. Gives the smallest two-sided
    p-value times the number of comparisons, its number of events, and its ratio of the two γ.
    """
    k = min(k, scan.values.size - 1)
    wanted, ranks, events = _nested_tops(scan.flags[:k])
    if not wanted.size:
        return 1.0, 0, 1.0
    logs = scan.values[: k + 1] / scan.values[k]
    np.log(logs, out=logs)
    exposure = np.add.reduceat(logs, np.r_[0, ranks])[:-1].cumsum() - ranks * logs[ranks]
    exposure -= scan.unexposed[ranks]
    shares = exposure[:-1] / exposure[-1]
    above = events[:-1]
    lower = special.betainc(above, events[-1] - above, shares.clip(0, 1))
    pvalues = 2 * wanted.size * np.minimum(lower, 1 - lower)
    worst = pvalues.argmin()
    with np.errstate(divide="ignore"):
        ratio = shares[worst] / (1 - shares[worst]) * (events[-1] / above[worst] - 1)
    return float(pvalues[worst]), int(wanted[worst]), float(ratio)


def _nested_tops(flags: Floats) -> tuple[Integers, Integers, Floats]:
    """5, 10, 20, ...; the ranks that hold so many events, then the last; and the events of each."""
    events = flags.astype(np.float64)
    np.cumsum(events, out=events)
    wanted = 5 * 2 ** np.arange(max(int(math.log2(max(events[-1], 1) / 5)), 0))
    ranks = np.r_[events.searchsorted(wanted - 1e-3) + 1, flags.size]
    return wanted, ranks, events[ranks - 1]


def _departure_warnings(scan: DriftScan, k: int) -> Iterator[Notice]:
    pvalue, events, ratio = departure(scan, k)
    if pvalue < _FALSE_ALARMS:
        yield Notice(
            "misfit",
            f"the top of the data departs from the fit: the {events} largest events have "
            f"{ratio:.2g} times the gamma of the rest, so extreme quantiles are probably too "
            f"{'low' if ratio > 1 else 'high'}",
            f"{USE_ADAPTIVE}",
        )


def _goodness_warnings(used: Top, threshold: float) -> Iterator[Notice]:
    if not used.event.all():
        return
    try:
        with collected_warnings():
            pvalue = gpd_test(used.values - threshold).pvalue
    except (FitError, InputError):
        return
    if pvalue < _TEST_LEVEL:
        yield Notice(
            "misfit",
            f"the excesses fail the test of the generalised Pareto law (p-value {pvalue:.2g}), "
            "so extreme quantiles and their intervals may be far off",
            f"{USE_ADAPTIVE}",
        )
