"""What the statistic is handed, and what is refused. The draws are compared in tests/live_r."""

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from evtport import rcompat as r

TIMES, FLAGS = np.array([5.0, 2, 9, 2, 7, 4, 11, 7]), np.array([1, 1, 0, 0, 1, 0, 0, 1])
LIFETIMES = evt.kaplan_meier(evt.Sample(TIMES, event=FLAGS))
CENSORING = evt.kaplan_meier(evt.Sample(TIMES - 0.001 * FLAGS, event=1 - FLAGS))
SCHEMES = {
    "ordinary": {},
    "cond": {"F_surv": LIFETIMES, "G_surv": CENSORING},
    "weird": {"F_surv": LIFETIMES},
}


def frame():
    return pd.DataFrame({"time": TIMES, "cens": FLAGS})


def handed(data, **options):
    seen = []
    r.censboot(
        data, lambda d: seen.append(np.array(d).T.tolist()) or 0, 2, rng=r.RRandom(1), **options
    )
    return seen[-1]


def test_the_rows_come_in_rs_order():
    """The second resample after set.seed(1), as R 4.2 printed it."""
    data = frame().assign(id=np.arange(1, 9))
    assert handed(data, strata=[2, 1, 2, 1, 1, 2, 2, 1])[2] == [1, 2, 2, 3, 3, 5, 6, 8]
    assert handed(data, sim="cond", **SCHEMES["cond"]) == [
        [2, 2, 2, 4, 7, 7, 7, 11],
        [1, 1, 0, 0, 1, 1, 1, 0],
        [2, 3, 4, 6, 1, 7, 8, 5],
    ]
    weird = [[2, 2, 2, 4, 7, 7, 7, 9, 11], [1, 1, 0, 0, 1, 1, 1, 0, 0]]
    assert handed(frame(), sim="weird", **SCHEMES["weird"]) == weird
    assert handed(np.c_[FLAGS, TIMES], sim="weird", index=(1, 0), **SCHEMES["weird"]) == weird


def vandal(data, rows=slice(None)):
    total = np.asarray(data)[rows, 0].sum()
    (data.iloc if isinstance(data, pd.DataFrame) else data)[:, 0] = 0
    return total


@pytest.mark.parametrize("form", [pd.DataFrame, np.array])
@pytest.mark.parametrize(
    ("function", "options"),
    [(r.censboot, {"sim": sim, **curves}) for sim, curves in SCHEMES.items()]
    + [(r.boot, {}), (r.boot, {"sim": "parametric", "ran_gen": lambda d, mle, rng: d})],
)
def test_a_statistic_cannot_change_the_data(form, function, options):
    data = form(frame())
    changed = function(data, vandal, 5, rng=r.RRandom(1), **options)
    plain = function(data, lambda d, *i: vandal(d.copy(), *i), 5, rng=r.RRandom(1), **options)
    assert np.array_equal(data, frame())
    assert np.array_equal(changed.t, plain.t)
    assert changed.t.all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sim": "model"}, "sim"),
        ({"F_surv": LIFETIMES}, "no use of F_surv"),
        ({"sim": "cond", "F_surv": LIFETIMES}, "needs G_surv"),
        ({"sim": "weird", "F_surv": CENSORING}, "data's own"),
        ({"sim": "weird", "F_surv": ([1, 2], [0.5, 0.6])}, "do not rise"),
        ({"sim": "weird", "F_surv": LIFETIMES, "strata": [1, 2] * 4}, "1 curves for 2 strata"),
        ({"sim": "weird", "F_surv": LIFETIMES, "index": (1, 0)}, "flags 1 for an event"),
        ({"sim": "weird", "F_surv": LIFETIMES, "index": (1, 2)}, "index"),
        ({"sim": "cond", "F_surv": LIFETIMES, "G_surv": ([1, 3], [0.5, 0])}, "beyond the event"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(evt.InputError, match=cause):
        handed(frame(), **options)


def test_bca_needs_the_ordinary_scheme():
    result = r.censboot(frame(), len, 99, LIFETIMES, sim="weird", rng=r.RRandom(1))
    with pytest.raises(evt.InputError, match="sim='ordinary'"):
        r.boot_ci(result)
