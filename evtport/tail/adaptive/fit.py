"""The adaptive fit: its estimate and its warnings."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evtport._errors import FitError, Notice, announce
from evtport.inference.checking.verdict import Checker
from evtport.inference.diagnostics import value_warnings, with_check
from evtport.inference.fit import model_of
from evtport.samples.at_risk import entry_warnings
from evtport.samples.plateau import has_plateau
from evtport.samples.sample import Sample, check_exact_top, count_above, descending
from evtport.samples.survival import product_limit
from evtport.tail.adaptive.curves import BrokenPareto, Pieces
from evtport.tail.adaptive.data import exceedances
from evtport.tail.adaptive.likelihood import HazardLikelihood
from evtport.tail.adaptive.model import AdaptiveModel, PlateauModel, weighted_quantiles
from evtport.tail.adaptive.posterior import posterior
from evtport.tail.methods import ADAPTIVE
from evtport.tail.result import TailFit

_FEW_EVENTS = 10
_FEW_DISTINCT = 6
_FEW_DRAWS = 25
_LOOK = "look at the fitted tail's plot for piles and gaps, and fit each kind of value apart"


def fit_adaptive(sample: Sample) -> TailFit:
    check_exact_top(sample, "the adaptive fit")
    try:
        fit = _fit(sample)
    except FitError as error:
        raise FitError(". ".join([str(error), *entry_warnings(sample)])) from None
    model = model_of(fit, AdaptiveModel)
    checker = Checker(_LOOK, gamma_error=fit.standard_error / 2)
    return replace(fit, warnings=announce(with_check(_warnings(model), checker, model.residuals)))


def _fit(sample: Sample) -> TailFit:
    """The fit without its warnings.

    Its law has the posterior's geometric mean of the reciprocal hazard at each border. Beyond the
    data it goes on with γ, the posterior's median shape of the last piece.
    """
    data = exceedances(sample)
    likelihood = HazardLikelihood(data.table, data.body_rows)
    weights, central, heights, beyond, noise = posterior(likelihood, data.cumhaz)
    tail = slice(likelihood.body, None)
    heights = likelihood.unit * heights[:, tail]
    borders = likelihood.unit * likelihood.borders[tail]
    draws = Pieces.through(heights, borders, beyond)
    top_shapes = draws.shapes[:, borders.size - 2]
    (gamma,) = weighted_quantiles(top_shapes, central, [0.5])
    centre = Pieces.through(np.exp(central @ np.log(heights)), borders, np.array([gamma]))
    curve = BrokenPareto(data.threshold, math.exp(-data.cumhaz), gamma, centre)
    start_cumhazards = data.cumhaz + data.cumhaz_error * noise
    top = descending(sample)
    k = count_above(sample, data.threshold)
    kind = PlateauModel if has_plateau(top) else AdaptiveModel
    if kind is PlateauModel:
        curve = _beyond_a_plateau(sample, gamma, float(heights[:, -1] @ central))
    model = kind(
        sample,
        data=data,
        curve=curve,
        draws=draws,
        weights=weights,
        start_cumhazards=start_cumhazards,
        border_cumhazards=likelihood.border_cumhazards[tail],
        fitter=_fit,
    )
    return TailFit(
        model,
        n=sample.n,
        method=ADAPTIVE,
        gamma=gamma,
        standard_error=model.top_shape_deviation,
        k=k,
        threshold=data.threshold,
        scale=float(centre.scale),
        event_share=float(top.event[:k].mean()),
        n_censored=sample.n_censored,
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


def _warnings(model: AdaptiveModel) -> Iterator[Notice]:
    events = round(model.data.table.events.sum())
    distinct = model.data.distinct
    yield from entry_warnings(model.sample)
    yield from value_warnings(descending(model.sample))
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
