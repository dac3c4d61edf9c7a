"""Every call of `reference_r/package_values.R`, against what R gave."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from evtport import rcompat as r
from evtport.rpackages import evd, evir, extremes, ismev, reins
from tests.rpackages.cases import DIGITS, HESSIAN, numbers_of, recorded, recorded_sets

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")

QUIET = {"show": False}
TREND = np.arange(1, 501)[:, None] / 500
GP = {"type": "GP"}
CALLS = {
    "evd": {
        "fgev(x)": lambda d: evd.fgev(d.x),
        "fgev(x, shape = 0)": lambda d: evd.fgev(d.x, shape=0),
        "fgev(x, nsloc = data.frame(t))": lambda d: evd.fgev(d.x, nsloc=pd.DataFrame({"t": d.t})),
        "fgev(x, prob = 0.01)": lambda d: evd.fgev(d.x, prob=0.01),
        "confint(fgev(x))": lambda d: evd.confint(evd.fgev(d.x)),
        "fpot(y, u)": lambda d: evd.fpot(d.y, d.u),
        "fpot(y, u, cmax = TRUE, r = 2)": lambda d: evd.fpot(d.y, d.u, cmax=True, r=2),
        "qgev(ppoints(5), 1, u, 0.2)": lambda d: evd.qgev(r.ppoints(5), 1, d.u, 0.2),
        "dgpd(y[1:5], 0, u, 0.2)": lambda d: evd.dgpd(d.y[:5], 0, d.u, 0.2),
    },
    "ismev": {
        "gev.fit(x, show = FALSE)": lambda d: ismev.gev_fit(d.x, **QUIET),
        "gev.fit(x, ydat = cbind(t), mul = 1, show = FALSE)": lambda d: ismev.gev_fit(
            d.x, np.c_[d.t], mul=1, **QUIET
        ),
        "gev.fit(x, ydat = cbind(t), mul = 1, sigl = 1, siglink = exp, show = FALSE)": lambda d: (
            ismev.gev_fit(d.x, np.c_[d.t], mul=1, sigl=1, siglink=r.exp, **QUIET)
        ),
        "gum.fit(x, show = FALSE)": lambda d: ismev.gum_fit(d.x, **QUIET),
        "gpd.fit(y, u, show = FALSE)": lambda d: ismev.gpd_fit(d.y, d.u, **QUIET),
        "gpd.fit(y, u, ydat = cbind(1:500 / 500), sigl = 1, show = FALSE)": lambda d: ismev.gpd_fit(
            d.y, d.u, ydat=TREND, sigl=1, **QUIET
        ),
        "pp.fit(y, u, npy = 50, show = FALSE)": lambda d: ismev.pp_fit(d.y, d.u, npy=50, **QUIET),
        "rlarg.fit(top, show = FALSE)": lambda d: ismev.rlarg_fit(d.top, **QUIET),
        "rlarg.fit(top, r = 2, show = FALSE)": lambda d: ismev.rlarg_fit(d.top, r=2, **QUIET),
    },
    "evir": {
        "gev(x)": lambda d: evir.gev(d.x),
        "gev(y, block = 20)": lambda d: evir.gev(d.y, block=20),
        "gpd(y, u)": lambda d: evir.gpd(d.y, d.u),
        "gpd(y, nextremes = 60)": lambda d: evir.gpd(d.y, nextremes=60),
        "gpd(y, u, method = 'pwm')": lambda d: evir.gpd(d.y, d.u, method="pwm"),
        "riskmeasures(gpd(y, u), c(0.99, 0.999))": lambda d: evir.riskmeasures(
            evir.gpd(d.y, d.u), [0.99, 0.999]
        ),
        "{set.seed(4); rgev(5, 0.2, 1, u)}": lambda d: evir.rgev(5, 0.2, 1, d.u, rng=r.RRandom(4)),
        "{set.seed(4); rgpd(5, 0.2, 1, u)}": lambda d: evir.rgpd(5, 0.2, 1, d.u, rng=r.RRandom(4)),
    },
    "extremes": {
        "fevd_values(fevd(x))": lambda d: numbers_of(extremes.fevd(d.x)),
        "fevd_values(fevd(x, type = 'Gumbel'))": lambda d: numbers_of(
            extremes.fevd(d.x, type="Gumbel")
        ),
        "fevd_values(fevd(x, data.frame(t), location.fun = ~t))": lambda d: numbers_of(
            extremes.fevd(d.x, {"t": d.t}, location_fun="~t")
        ),
        "fevd_values(fevd(y, threshold = u, type = 'GP'))": lambda d: numbers_of(
            extremes.fevd(d.y, threshold=d.u, **GP)
        ),
        "fevd(x, method = 'Lmoments')$results": lambda d: (
            extremes.fevd(d.x, method="Lmoments").results
        ),
        "fevd(y, threshold = u, type = 'GP', method = 'Lmoments')$results": lambda d: (
            extremes.fevd(d.y, threshold=d.u, method="Lmoments", **GP).results
        ),
        "return.level(fevd(x), c(10, 100))": lambda d: extremes.return_level(
            extremes.fevd(d.x), [10, 100]
        ),
        "ci(fevd(x), return.period = c(10, 100))": lambda d: extremes.ci(
            extremes.fevd(d.x), return_period=[10, 100]
        ),
        "ci(fevd(x), type = 'parameter')": lambda d: extremes.ci(
            extremes.fevd(d.x), type="parameter"
        ),
        "ci(fevd(y, threshold = u, type = 'GP'), return.period = 10)": lambda d: extremes.ci(
            extremes.fevd(d.y, threshold=d.u, **GP), return_period=10
        ),
    },
    "reins": {
        "Hill(z)": lambda d: reins.Hill(d.z),
        "Moment(z)": lambda d: reins.Moment(d.z),
        "genHill(z, Hill(z)$gamma)": lambda d: reins.genHill(d.z, reins.Hill(d.z).gamma),
        "EPD(z)": lambda d: reins.EPD(d.z),
        "Quant(z, Hill(z)$gamma, 0.001)": lambda d: reins.Quant(d.z, reins.Hill(d.z).gamma, 0.001),
        "Prob(z, Hill(z)$gamma, 30)": lambda d: reins.Prob(d.z, reins.Hill(d.z).gamma, 30),
        "ExcessPareto(z, pmin(Hill(z)$gamma, 0.9), R = 30, L = 30)": lambda d: reins.ExcessPareto(
            d.z, np.minimum(reins.Hill(d.z).gamma, 0.9), R=30, L=30
        ),
        "cHill(z, censored)": lambda d: reins.cHill(d.z, d.censored),
        "cMoment(z, censored)": lambda d: reins.cMoment(d.z, d.censored),
        "cgenHill(z, censored)": lambda d: reins.cgenHill(d.z, d.censored),
        "cEPD(z, censored, rho = -2)": lambda d: reins.cEPD(d.z, d.censored, rho=-2),
        "cQuant(z, censored, cHill(z, censored)$gamma1, 0.001)": lambda d: reins.cQuant(
            d.z, d.censored, reins.cHill(d.z, d.censored).gamma1, 0.001
        ),
        "cProb(z, censored, cHill(z, censored)$gamma1, 30)": lambda d: reins.cProb(
            d.z, d.censored, reins.cHill(d.z, d.censored).gamma1, 30
        ),
        "cQuantMOM(z, censored, cMoment(z, censored)$gamma1, 0.001)": lambda d: reins.cQuantMOM(
            d.z, d.censored, reins.cMoment(d.z, d.censored).gamma1, 0.001
        ),
        "cQuantGH(z, censored, cgenHill(z, censored)$gamma1, 0.001)": lambda d: reins.cQuantGH(
            d.z, d.censored, reins.cgenHill(d.z, d.censored).gamma1, 0.001
        ),
    },
}


@pytest.mark.parametrize("package", CALLS)
def test_every_recorded_call_is_made(package):
    assert CALLS[package].keys() == recorded(package)[0].keys()


@pytest.mark.parametrize(("package", "call"), [(x, call) for x in CALLS for call in CALLS[x]])
def test_the_digits_are_rs(package, call):
    for data, results in zip(recorded_sets(), recorded(package), strict=False):
        ours = CALLS[package][call](data)
        theirs = results[call]
        if isinstance(theirs, list):
            digits = HESSIAN if call.startswith(("ci(", "confint(")) else DIGITS
            assert_allclose(np.ravel(ours, order="F"), theirs, digits)
            continue
        for name, values in theirs.items():
            own = ours[name] if isinstance(ours, dict) else getattr(ours, name.replace(".", "_"))
            digits = HESSIAN if name in ("std.err", "se", "par.ses") else DIGITS
            assert_allclose(np.ravel(own), values, digits, err_msg=name)
