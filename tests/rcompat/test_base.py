"""R's own functions, against the values of `reference_r/package_values.R` and R's messages."""

import math
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import evtport as evt
from evtport import rcompat as r
from evtport.rcompat import libm
from tests import golden
from tests.rpackages.cases import recorded, recorded_sets


def loss(p, x):
    z = 1 + p[2] * (x - p[0]) / p[1]
    if p[1] <= 0 or z.min() <= 0:
        return 1e10
    logs = (1 + 1 / p[2]) * r.sum(r.log(z))
    return len(x) * r.log(p[1]) + logs + r.sum(r.power(z, -1 / p[2]))


def by_bfgs(d):
    found = r.optim([r.mean(d.x), r.sd(d.x), 0.1], loss, x=d.x, method="BFGS")
    return [*found.par, found.value, found.counts, found.gradient_counts]


def studentised(d):
    result = r.boot(d.x, lambda x, i: [r.mean(x[i]), r.var(x[i]) / len(x)], 199, rng=r.RRandom(9))
    return r.boot_ci(result, type="stud")


# In the script's order, each with its tolerance.
CALLS = [
    (by_bfgs, 0),
    (lambda d: r.round(d.y, 2), 0),
    (lambda d: r.round(r.round(d.y, 3), 2), 0),
    (lambda d: r.signif(d.x, 3), 0),
    (lambda d: r.seq(0.2, 0.99, by=0.007), 0),
    (lambda d: r.seq(d.x.min(), d.x.max(), length_out=37), 0),
    (lambda d: r.prod(d.x / r.mean(d.x)), 0),
    (lambda d: r.colMeans(d.top), 0),
    (lambda d: r.rowSums(d.top), 0),
    (lambda d: r.qt(r.ppoints(9), d.u + 1), 1e-8),
    (lambda d: r.pchisq(d.z[:9], 3, lower_tail=False), 1e-12),
    (lambda d: r.dgamma(d.z[:9], 2, rate=3), 1e-12),
    (lambda d: r.integrate(lambda s: r.exp(-s / d.u) * np.sqrt(s), 0, np.inf).value, 1e-12),
    (studentised, 1e-12),
    (lambda d: r.tsboot(d.x, r.mean, 30, l=5, sim="fixed", rng=r.RRandom(9)).t, 0),
    (lambda d: r.tsboot(d.x, r.mean, 30, l=5, sim="geom", rng=r.RRandom(9)).t, 0),
]


@pytest.mark.parametrize(("text", "case"), list(zip(recorded("base")[0], CALLS, strict=True)))
def test_the_recorded_values(text, case):
    call, rtol = case
    if golden.platform_differences() and not rtol:
        pytest.skip("these bits need R's own platform")
    for data, results in zip(recorded_sets(), recorded("base"), strict=True):
        theirs = results[text]
        theirs = np.concatenate(list(theirs.values())) if isinstance(theirs, dict) else theirs
        assert_allclose(np.ravel(call(data)), theirs, rtol, atol=1e-15 if rtol else 0)


@pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")
def test_the_newer_r():
    """The values are those of R 4.2.2 and 4.5.3."""
    hundred = np.arange(1, 101)
    assert [r.quantile(hundred, 0.29, 2, r_version=x) for x in ("4.2", "4.5")] == [29, 29.5]
    assert [r.quantile(range(1, 171), 0.35, 3, r_version=x) for x in ("4.2", "4.5")] == [59, 60]
    roots = [r.uniroot(lambda x: r.log(x) + 1, [0, 3], r_version=x) for x in ("4.2", "4.5")]
    assert [x.root for x in roots] == pytest.approx(
        [0.36784981488795454, 0.36784974665838216], 1e-14
    )

    def pit(x):
        return -math.inf if x < 1.2 else (x - 2) ** 2

    lowest = [r.optimize(pit, [0, 3], r_version=x).minimum for x in ("4.2", "4.5")]
    assert lowest == pytest.approx([2, 0.70826239228269161], 1e-14)


def test_a_frames_labels_do_not_pick_its_rows():
    frame = pd.DataFrame({"x": [5.0, 1, 4, 2]}).sort_values("x")
    by_frame = r.boot(frame, lambda d, i: d.x[i].sum(), 20, rng=r.RRandom(1))
    assert_array_equal(
        by_frame.t, r.boot([1, 2, 4, 5], lambda x, i: x[i].sum(), 20, rng=r.RRandom(1)).t
    )


def test_each_key_has_its_own_direction():
    assert r.order([1, 1, 2, 2], [1, 2, 1, 2], decreasing=[True, False]).tolist() == [3, 4, 1, 2]


@pytest.mark.parametrize("labels", [["A", "a"], ["a b", "ab"], ["B", "a"]])
def test_strata_whose_order_is_the_locales_are_refused(labels):
    with pytest.raises(evt.InputError, match="locale"):
        r.boot(np.arange(4), lambda x, i: x[i].sum(), 5, strata=labels * 2, rng=r.RRandom(1))


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "object"])
def test_a_nullable_array_has_rs_na(dtype):
    values = pd.array([1, None, 4], dtype=dtype)
    assert np.isnan(r.mean(values))
    assert (r.mean(values, na_rm=True), r.quantile(values, 0.5, na_rm=True)) == (2.5, 2.5)
    assert r.order(values).tolist() == [1, 3, 2]


def test_powers_recycle_down_the_columns():
    assert r.power([1, 2, 3, 4], [1, 2]).tolist() == [1, 4, 3, 16]
    assert r.power([[1, 2], [3, 4]], [1, 2]).tolist() == [[1, 2], [9, 16]]
    with pytest.warns(evt.EvtportWarning, match="no multiple"):
        assert r.power([1, 2, 3], [1, 2]).tolist() == [1, 4, 3]


def test_a_count_loses_its_fraction():
    rng = r.RRandom(1)
    assert [rng.runif(0.29 * 100).size, rng.sample_int(50, 0.29 * 100).size] == [28, 28]


def test_a_loop_with_other_bits_gives_way_to_the_c_library():
    plain = partial(libm.by_c_library, math.exp, np.exp)
    probes = np.linspace(-5, 5, 100)
    assert libm.quickest(lambda x: np.nextafter(plain(x), 0), plain, probes) is plain
    assert libm.quickest(lambda x: np.nan_to_num(plain(x)), plain, probes) is plain


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: r.seq(1, 5, by=-1), "does not lead"),
        (lambda: r.seq(1, 5, 1, 5), "at most three"),
        (lambda: r.as_numeric("1,5"), "no decimal number"),
        (lambda: r.as_numeric([1.5]), "dtype=str"),
        (lambda: r.dgamma(1, -1), "no law"),
        (lambda: r.qexp(1.5), "from 0 to 1"),
        (lambda: r.colSums([1, 2]), "two dimensions"),
        (lambda: r.order([1], [2], decreasing=[True] * 3), "one for each key"),
        (lambda: r.optim([1, 2], np.sum, lower=0), "L-BFGS-B"),
        (lambda: r.optim([1, 2], np.sum, lambda p: [1], "BFGS"), "2 numbers"),
        (lambda: r.optim([1, 2], np.sum, method="BFGS", control={"alpha": 2}), "alpha"),
        (lambda: r.integrate(lambda x: np.inf, 0, 1), "not finite"),
        (lambda: r.tsboot([1, 2], r.mean, 5, sim="scramble", rng=r.RRandom(1)), "scramble"),
        (lambda: r.tsboot([1, 2], r.mean, 5, sim="fixed", rng=r.RRandom(1)), "^l must"),
        (lambda: r.quantile([1], r_version="4.3"), "4.2, 4.5"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(evt.InputError, match=cause):
        call()
