"""A year's total, and the fit with a prior on a grid."""

from functools import partial

import numpy as np
import xarray as xr
from scipy import stats

import evtport as evt
from benchmarks.measure import Rows, compared, seconds


def totals() -> Rows:
    for n, years in ((2000, 10), (15_000, 3)):
        losses = np.random.default_rng(0).random(n) ** -0.7
        year = evt.yearly(evt.fit_tail(losses, "adaptive"), years=years)
        total = year.total()
        alone, with_interval, layer = seconds(
            partial(total.isf, 0.005),
            partial(total.isf_interval, 0.005),
            partial(year.layer_interval, 50, 50),
            repeats=3,
        )
        work = f"The 200-year total of {n // years:,} claims a year"
        yield compared(work, "a layer's interval", alone, layer)
        yield compared("Its interval", "a layer's interval", with_interval, layer)


def prior() -> Rows:
    for n in (30, 60):
        cube = xr.DataArray(
            stats.genextreme(-0.1).rvs((5000, n), random_state=0), dims=["x", "time"]
        )
        for work, level in (("fits", None), ("fits with intervals", 0.95)):
            fit = partial(evt.fit_gev_each, cube, confidence_level=level)
            times = seconds(partial(fit, method="gml"), fit, repeats=5)
            yield compared(f"`gml`, 5,000 {work}, {n} maxima each", "`ml`", *times)


BENCHMARKS = {"totals": totals, "prior": prior}
