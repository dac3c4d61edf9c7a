"""The two adaptive fits, of any tail and of a heavy one: their estimates and warnings."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from evtport._errors import FitError, Notice, announce
from evtport.inference.checking.verdict import Checker
from evtport.inference.diagnostics import IF_HEAVY, USE_ADAPTIVE, value_warnings, with_check
from evtport.inference.fit import model_of
from evtport.samples.at_risk import entry_warnings
from evtport.samples.plateau import has_plateau
from evtport.samples.sample import Sample, check_exact_top, count_above, descending
from evtport.samples.survival import product_limit
from evtport.tail.adaptive.curves import BrokenPareto, Pieces
from evtport.tail.adaptive.data import exceedances
from evtport.tail.adaptive.likelihood import HazardLikelihood
from evtport.tail.adaptive.model import (
    AdaptiveModel,
    PlateauModel,
    PosteriorTail,
    weighted_quantiles,
)
from evtport.tail.adaptive.posterior import posterior
from evtport.tail.diagnostics import heaviness_warnings
from evtport.tail.heavy.estimate import heavy_tail
from evtport.tail.index.drift import DriftScan
from evtport.tail.methods import ADAPTIVE_HEAVY
from evtport.tail.result import TailFit

_FEW_EVENTS = 10
_FEW_DISTINCT = 6
_FEW_DRAWS = 25
_LOOK = "look at the fitted tail's plot for piles and gaps, and fit each kind of value apart"


def fit_adaptive(sample: Sample, method: str) -> TailFit:
    check_exact_top(sample, "the adaptive fit")
    try:
        fit = _fit(sample, method)
    except FitError as error:
        raise FitError(". ".join([str(error), *entry_warnings(sample)])) from None
    model = model_of(fit, AdaptiveModel)
    step = USE_ADAPTIVE if model.is_heavy else _LOOK
    checker = Checker(step, gamma_error=fit.standard_error / 2)
    return replace(
        fit, warnings=announce(with_check(_warnings(fit, model), checker, model.residuals))
    )


def _fit(sample: Sample, method: str) -> TailFit:
    """The fit without its warnings."""
    tail = heavy_tail(sample) if method == ADAPTIVE_HEAVY else _any_tail(sample)
    curve = BrokenPareto(tail.threshold, math.exp(-tail.cumhaz), tail.gamma, tail.centre)
    top = descending(sample)
    k = count_above(sample, tail.threshold)
    kind = PlateauModel if has_plateau(top) else AdaptiveModel
    if kind is PlateauModel:
        curve = _beyond_a_plateau(sample, tail.gamma, tail.top_scale)
    model = kind(
        sample,
        method=method,
        posterior=tail,
        curve=curve,
        start_cumhazards=tail.cumhaz + tail.cumhaz_error * tail.noise,
        fitter=partial(_fit, method=method),
    )
    return TailFit(
        model,
        n=sample.n,
        method=method,
        gamma=tail.gamma,
        standard_error=model.gamma_deviation,
        k=k,
        threshold=tail.threshold,
        scale=float(tail.centre.scale),
        event_share=float(top.event[:k].mean()),
        n_censored=sample.n_censored,
    )


def _any_tail(sample: Sample) -> PosteriorTail:
    """The estimate has the posterior's geometric mean of the reciprocal hazard at each border.

    Beyond the data it goes on with γ, the posterior's median shape of the last piece.
    """
    data = exceedances(sample)
    likelihood = HazardLikelihood(data.table, data.body_rows)
    weights, central, heights, beyond, noise = posterior(likelihood, data.cumhaz)
    tail = slice(likelihood.body, None)
    heights = likelihood.unit * heights[:, tail]
    borders = likelihood.unit * likelihood.borders[tail]
    draws = Pieces.through(heights, borders, beyond)
    shapes = draws.shapes[:, : borders.size - 1]
    (gamma,) = weighted_quantiles(shapes[:, -1], central, [0.5])
    return PosteriorTail(
        threshold=data.threshold,
        cumhaz=data.cumhaz,
        cumhaz_error=data.cumhaz_error,
        border_cumhazards=likelihood.border_cumhazards[tail],
        gamma=gamma,
        centre=Pieces.through(np.exp(central @ np.log(heights)), borders, np.array([gamma])),
        top_scale=float(heights[:, -1] @ central),
        weights=weights,
        gammas=shapes[:, -1],
        draws=draws,
        noise=noise,
        profile=shapes,
        events=float(data.table.events.sum()),
        distinct=data.distinct,
    )


def _beyond_a_plateau(sample: Sample, gamma: float, scale: float) -> BrokenPareto:
    """The least that the tail can do: at most one event in all the time watched since the last."""
    top = descending(sample)
    gamma = max(gamma, 0)
    last = int(top.event.argmax())
    scale = max(scale, float((top.values[:last] - top.values[last]).sum()))
    pieces = Pieces.through(np.array([scale]), np.zeros(1), np.array([gamma]))
    return BrokenPareto(
        float(top.values[0]), float(product_limit(sample).survival[-1]), gamma, pieces
    )


def _warnings(fit: TailFit, model: AdaptiveModel) -> Iterator[Notice]:
    events = round(model.posterior.events)
    distinct = model.posterior.distinct
    yield from entry_warnings(model.sample)
    yield from value_warnings(descending(model.sample))
    if model.is_heavy:
        with suppress(FitError):  # too few distinct values to judge
            scan = DriftScan(descending(model.sample))
            yield from heaviness_warnings(scan, fit.n, is_presumed=True)
    elif fit.event_share < 0.5 and not isinstance(model, PlateauModel):
        yield Notice(
            "censoring",
            f"more than half of the tail is censored ({1 - fit.event_share:.0%}), so this fit's "
            "extreme quantiles come out too low for a heavy tail",
            f"{IF_HEAVY}, and else quote the intervals",
        )
    if events < _FEW_EVENTS:
        yield Notice(
            "few_data",
            f"few events in the tail ({events}), so the result is mostly the prior's",
            "quote its intervals, not the estimates",
        )
    elif distinct < _FEW_DISTINCT:
        yield Notice(
            "ties",
            f"the tail takes just {distinct} distinct values, which the fit reads as rounded",
            "use unrounded values if you have them",
        )
    if model.weights @ model.weights > 1 / _FEW_DRAWS:
        yield Notice(
            "misfit",
            "the tail is so irregular that the fit's intervals are unreliable",
            "look at the fitted tail's plot before using them",
        )
