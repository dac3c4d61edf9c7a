"""evd and extRemes on random data of many units, from `reference_r/package_fits.R`."""

import re
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose

from evtport import rcompat as r
from evtport.rpackages import evd, extremes
from evtport.rpackages.extremes import ci, devd, fevd, pevd, qevd, return_level, revd
from tests.rpackages.cases import (
    DIGITS,
    FITS,
    HESSIAN,
    YEARLY,
    random_fits,
    random_set,
    verdict,
)

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")


@pytest.mark.parametrize("count", [30, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize("package", ["of_evd", "of_fevd"])
def test_nearly_all_fits_agree_or_stop_together(package, count):
    recorded = random_fits()
    verdicts = Counter(
        verdict(FITS[call], random_set(seed), theirs)
        for call, results in recorded["fits"].items()
        if call.startswith(package)
        for seed, theirs in zip(recorded["seeds"][:count], results, strict=False)
    )
    assert verdicts["same"] + verdicts["both stop"] >= 0.97 * verdicts.total(), verdicts
    assert not verdicts["we stop"] + verdicts["R stops"]


def lr_test(d):
    test = extremes.lr_test(fevd(d.x, d.maxima, location_fun="~t"), fevd(d.x, type="Gumbel"))
    return [test.statistic, *test.parameter, test.p_value]


def draws(*arguments):
    rng = r.RRandom(1)
    return np.concatenate([*(revd(3, *each, rng=rng) for each in arguments), rng.runif(1)])


def laws(d):
    results = []
    for shape in (-0.3, 0, 0.3):
        for kind, loc, threshold in (("GEV", 1, 0), ("GP", 0, 1)):
            results.append(devd(9 * d.t, 1, 2, shape, type=kind))
            results.append(pevd(9 * d.t, loc, 2, shape, threshold, type=kind, lower_tail=False))
            results.append(qevd(r.ppoints(7), loc, 2, shape, threshold, kind, False))
    return np.concatenate(results)


# In the order of the script's `others` and `texts`.
OTHERS = [
    lambda d: evd.fgev(np.r_[np.nan, d.x], {"shape": 0.1, "loc": r.mean(d.x), "scale": r.sd(d.x)}),
    lambda d: evd.fgev(
        d.x, nsloc={"t": d.t, "square": d.t**2}, scale=r.sd(d.x), method="Nelder-Mead"
    ),
    lambda d: evd.fpot(np.r_[np.nan, d.y], d.u, shape=0.1),
    lambda d: fevd(d.x, d.maxima, location_fun="~t * line + I(t^2)"),
    lambda d: fevd(d.x, d.maxima, location_fun="~t:line + cos(2 * pi * t)"),
    lambda d: fevd(d.x, d.maxima, scale_fun="~t", shape_fun="~t"),
    lambda d: fevd(d.x, initial={"location": r.mean(d.x), "scale": r.sd(d.x), "shape": 0.1}),
    lambda d: fevd(d.x, optim_args={"method": "Nelder-Mead"}),
    lambda d: fevd(d.x, optim_args={"method": "BFGS", "control": {"maxit": 3}}),
    lambda d: fevd(d.y, threshold=d.u, type="PP", use_phi=True),
    lambda d: ci(fevd(d.x, type="Gumbel"), 0.1, return_period=[1.5, 50]),
    lambda d: ci(fevd(d.x, use_phi=True), type="parameter"),
    lambda d: ci(fevd(d.x), type="parameter", which_par=3),
    lambda d: ci(fevd(d.y, threshold=d.u, type="GP", time_units="months")),
    lambda d: ci(fevd(d.y, threshold=d.u, **YEARLY)),
    lambda d: return_level(fevd(d.x, method="Lmoments")),
    lambda d: return_level(fevd(d.x, d.maxima, location_fun="~t"), [10, 100]),
    lambda d: return_level(fevd(d.y, d.series, d.u, scale_fun="~s", type="GP"), 10),
    lr_test,
    lambda d: draws((1, 2, 0.2), (1, 2), ([1, 2, 3], 2, [0.1, 0, -0.1])),
    lambda d: draws((0, 2, 0.2, 5, "GP"), (0, 2, 0, 5, "GP")),
    lambda d: draws((0, [1, 2, 3], [0.1, 0, -0.1], 5, "GP")),
    laws,
]
TEXTS = [
    lambda d: evd.fgev(d.x),
    lambda d: evd.fgev(d.x, shape=0, nsloc=d.t, corr=True),
    lambda d: evd.fgev(d.x, std_err=False, method="Nelder-Mead"),
    lambda d: evd.fpot(d.y, d.u, cmax=True, r=3),
    lambda d: fevd(d.x),
    lambda d: fevd(d.y, threshold=d.u, type="GP", use_phi=True),
    lambda d: fevd(d.x, method="Lmoments"),
    lambda d: extremes.lr_test(fevd(d.x), fevd(d.x, type="Gumbel")),
]


def cases(kind, calls):
    recorded = random_fits()[kind]
    pairs = zip(recorded, calls, strict=True)
    return [pytest.param(call, recorded[text], id=text[:70]) for text, call in pairs]


@pytest.mark.parametrize(("call", "results"), cases("others", OTHERS))
def test_other_options_and_functions(call, results):
    for seed, theirs in zip(random_fits()["moderate"], results, strict=True):
        if isinstance(theirs, dict):
            assert verdict(call, random_set(seed), theirs) == "same"
        else:
            ours = call(random_set(seed))
            is_interval = "CI" in str(getattr(ours, "axes", ""))
            assert_allclose(np.ravel(ours, order="F"), theirs, HESSIAN if is_interval else DIGITS)


def layout(text):
    """Without the call, whose data have other names; and with three digits of each long number."""
    text = re.sub(r"(?s)f(gev|pot|evd)\(.*?\)", "call", text.partition("\n\nNote:")[0]).rstrip("\n")
    return re.sub(r"(?<![\d.])[\d.]{7,}", lambda x: f"{float(x[0]):{len(x[0])}.3g}", text)


@pytest.mark.parametrize(("call", "results"), cases("texts", TEXTS))
def test_the_printed_layout_is_rs(call, results):
    for seed, theirs in zip(random_fits()["moderate"], results, strict=True):
        assert layout(str(call(random_set(seed)))) == layout(theirs)
