"""R's results in `golden/packages`, and the calls that must give them.

`reference_r/package_values.R` and `package_fits.R` wrote them. Each call goes by its text in R.
"""

import gzip
import json
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

import evtport as evt
from evtport import rcompat as r
from evtport.rpackages import evd, extremes

GOLDEN = Path(__file__).parents[2] / "golden" / "packages"
DIGITS = 5e-7  # the seven that R prints
HESSIAN = 5e-4  # four


@cache
def recorded(package):
    return json.loads((GOLDEN / f"{package}.json").read_text(encoding="utf-8"))["sets"]


@cache
def recorded_sets():
    sets = []
    for each in recorded("data"):
        data = SimpleNamespace(**{name: np.array(values, float) for name, values in each.items()})
        data.u = data.u.item()
        data.top = data.top.reshape(4, -1).T
        data.censored = data.censored == 1
        sets.append(data)
    return sets


@cache
def random_fits(file=GOLDEN / "fits.json.gz"):
    return json.loads(gzip.decompress(Path(file).read_bytes()))


@cache
def random_set(seed):
    rng = r.RRandom(seed)
    u = rng.runif(5)
    unit = r.power(10, 7 * u[0] - 3)
    g = 0.9 * u[1] - 0.4
    n = 20 + int(130 * u[2])
    t = r.seq(-1, 1, length_out=n)
    x = unit * (20 * u[3] + 0.5 * t + 2 * (r.power(rng.rexp(n), -g) - 1) / g)
    y = unit * (r.power(rng.runif(10 * n), -g) - 1) / g
    maxima = pd.DataFrame({"t": t, "line": np.resize(["b", "a", "c"], n)})
    series = pd.DataFrame({"s": r.seq(0, 1, length_out=10 * n)})
    threshold = np.sort(y)[int(n * (7 + 2.5 * u[4])) - 1]
    return SimpleNamespace(x=x, y=y, u=threshold, t=t, maxima=maxima, series=series)


YEARLY = {"type": "PP", "time_units": "50/year"}
FITS = {
    "of_evd(fgev(x))": lambda d: evd.fgev(d.x),
    "of_evd(fgev(x, shape = 0))": lambda d: evd.fgev(d.x, shape=0),
    "of_evd(fgev(x, nsloc = t))": lambda d: evd.fgev(d.x, nsloc=d.t),
    "of_evd(fgev(x, prob = 0.02))": lambda d: evd.fgev(d.x, prob=0.02),
    "of_evd(fpot(y, u))": lambda d: evd.fpot(d.y, d.u),
    "of_evd(fpot(y, u, cmax = TRUE, r = 3))": lambda d: evd.fpot(d.y, d.u, cmax=True, r=3),
    "of_fevd(fevd(x))": lambda d: extremes.fevd(d.x),
    "of_fevd(fevd(x, type = 'Gumbel'))": lambda d: extremes.fevd(d.x, type="Gumbel"),
    "of_fevd(fevd(x, use.phi = TRUE))": lambda d: extremes.fevd(d.x, use_phi=True),
    "of_fevd(fevd(x, maxima, location.fun = ~t, scale.fun = ~t, use.phi = TRUE))": lambda d: (
        extremes.fevd(d.x, d.maxima, location_fun="~t", scale_fun="~t", use_phi=True)
    ),
    "of_fevd(fevd(y, threshold = u, type = 'GP'))": lambda d: extremes.fevd(
        d.y, threshold=d.u, type="GP"
    ),
    "of_fevd(fevd(y, series, u, scale.fun = ~s, use.phi = TRUE, type = 'GP'))": lambda d: (
        extremes.fevd(d.y, d.series, d.u, scale_fun="~s", use_phi=True, type="GP")
    ),
    "of_fevd(fevd(y, threshold = u, type = 'PP', time.units = '50/year'))": lambda d: extremes.fevd(
        d.y, threshold=d.u, **YEARLY
    ),
    "of_fevd(fevd(y, series, u, location.fun = ~s, type = 'PP', time.units = '50/year'))": (
        lambda d: extremes.fevd(d.y, d.series, d.u, location_fun="~s", **YEARLY)
    ),
}


def numbers_of(fit):
    if isinstance(fit, extremes.Fevd):
        try:
            errors = np.sqrt(np.diag(extremes.parcov_fevd(fit)))
        except evt.FitError:
            errors = []
        return {"par": fit.results.par, "se": errors, "value": fit.results.value}
    return {"par": fit.estimate, "se": fit.std_err, "value": fit.deviance / 2}


def is_same(ours, theirs, digits):
    """A matrix goes column by column, as in R."""
    ours, theirs = np.ravel(np.asarray(ours, float), order="F"), np.array(theirs, float)
    return ours.shape == theirs.shape and np.allclose(ours, theirs, digits, 0, equal_nan=True)


def verdict(call, data, theirs):
    """How our fit compares with R's."""
    try:
        ours = numbers_of(call(data))
    except evt.FitError:
        return "both stop" if theirs == "error" else "we stop"
    if theirs == "error":
        return "R stops"
    if not all(is_same(ours[key], theirs[key], DIGITS) for key in ("par", "value")):
        return "other estimates"
    return "same" if is_same(ours["se"], theirs["se"], HESSIAN) else "other errors"
