"""What the check against the data adds to a fit's time."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import xarray as xr
from scipy import stats

import evtport as evt
from benchmarks.measure import Rows, compared, seconds
from evtport.inference.covariates.models import RegressionModel
from evtport.maxima import plan
from evtport.maxima.grids import cells
from evtport.maxima.models import GevRegression
from evtport.tail.adaptive.model import AdaptiveModel
from evtport.tail.threshold import ThresholdModel

_SAMPLES = 40  # since the closer look is for a few of them


def _unchecked(work: Callable[[], Any]) -> None:
    with ExitStack() as patches:
        for model in (RegressionModel, GevRegression, AdaptiveModel, ThresholdModel):
            patches.enter_context(mock.patch.object(model, "residuals", None))
        patches.enter_context(mock.patch.object(plan, "shape_warnings", lambda model: ()))
        no_doubts = mock.patch.object(cells, "doubts_of", lambda x, *_: np.zeros(len(x), int))
        patches.enter_context(no_doubts)
        patches.enter_context(mock.patch.object(cells, "_standardised", lambda x: x.points))
        work()


def _on_each(fit: Callable[[Any], Any], shape: tuple[int, ...], count: int = _SAMPLES) -> Any:
    samples = stats.genextreme.rvs(-0.2, 50, 10, (count, *shape), random_state=0)
    return lambda: [fit(sample) for sample in samples]


def cost() -> Rows:
    def grid(values: Any, **options: Any) -> Any:
        return evt.fit_gev_each(xr.DataArray(values, dims=("cell", "year")), period=100, **options)

    trend = partial(evt.fit_gev, covariates={"time": np.arange(60.0)})
    works = {
        "GEV, 60 maxima": _on_each(evt.fit_gev, (60,)),
        "GEV with a trend, 60 maxima": _on_each(trend, (60,)),
        "GPD, 1,000 excesses": _on_each(partial(evt.fit_tail, method="gpd", k=1000), (2000,)),
        "Hill, automatic k, 5,000 values": _on_each(evt.fit_tail, (5000,)),
        "Hill, k = 100 of 1,000": _on_each(partial(evt.fit_tail, k=100), (1000,)),
        "Adaptive, 1,000 values": _on_each(partial(evt.fit_tail, method="adaptive"), (1000,)),
        "GEV, a million maxima": _on_each(evt.fit_gev, (10**6,), 1),
        "A grid of 20,000 cells": _on_each(partial(grid, confidence_level=None), (20_000, 60), 1),
        "2,000 cells, with intervals": _on_each(grid, (2000, 60), 1),
    }
    for name, work in works.items():
        yield compared(
            name, "the fit unchecked", *seconds(work, partial(_unchecked, work), repeats=9)
        )


BENCHMARKS = {"checks": cost}
