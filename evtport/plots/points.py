"""Where the data and a fit stand on a plot."""

import re
from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from evtport._checks import Floats, probability
from evtport._errors import FitError, collected_warnings
from evtport.inference.fit import Fit, model_of
from evtport.inference.lows import LowsFit
from evtport.plots.canvas import Pen, thinned
from evtport.samples.sample import Sample, as_sample
from evtport.samples.survival import Survival, known_from, product_limit


def _points(curve: Survival) -> tuple[Floats, Floats]:
    """The values at which a step curve falls, largest first, each with the middle of its fall."""
    before = np.r_[1, curve.survival[:-1]]
    falls = np.flatnonzero(curve.survival < before)[::-1]
    falls = falls[curve.values[falls] > known_from(curve)]
    falls = falls[thinned(falls.size)]
    return curve.values[falls], (curve.survival + before)[falls] / 2


def data_points(source: Fit | Sample | ArrayLike) -> tuple[Floats, Floats]:
    return _points(
        model_of(source).steps if isinstance(source, Fit) else product_limit(as_sample(source))
    )


def extreme_points(fit: Fit) -> tuple[Floats, Floats]:
    """As `data_points`; but for a fit of low values, with the probability of falling below."""
    values, survival = data_points(fit)
    return values, 1 - survival if isinstance(fit, LowsFit) else survival


def tail_probability(fit: Fit) -> float:
    tail = model_of(fit).law.tail
    assert tail is not None
    return tail.probability


def pen_for(ax: Axes, fit: Fit) -> Pen:
    return Pen.next_on(ax, re.split(r";|, by |, with | above ", model_of(fit).title)[0])


def quantile_band(fit: Fit, levels: Floats, confidence: float) -> Floats:
    """Its lower and upper edge; NaN where there is none."""
    with suppress(FitError), collected_warnings():
        return np.transpose(
            model_of(fit).quantile_intervals(
                levels.tolist(), probability("confidence_level", confidence)
            )
        )
    return np.full((2, levels.size), np.nan)
