import numpy as np
import pandas as pd
import pytest

from evtport import rcompat as r


def mean_life(d):
    return r.sum(d.time) / r.sum(d.event)


def bootstrap_life(n, rng):
    life = rng.rweibull(n, shape=1.5, scale=10)
    follow_up = rng.rexp(n, rate=0.04)
    patients = pd.DataFrame({"time": np.minimum(life, follow_up), "event": life <= follow_up})
    b = r.censboot(patients, mean_life, R=999, rng=rng)
    interval = r.boot_ci(b, conf=0.9, type="perc")
    return {"estimate": b.t0, "se": r.sd(b.t), "interval": interval}


@pytest.mark.parametrize("n", [20, 80])
def test_bootstrap(r_golden, n):
    ours = bootstrap_life(n, r.RRandom(2024))
    r_golden("lifetimes.R", "bootstrap_life", n, seed=2024).check(ours, rtol=1e-12)
