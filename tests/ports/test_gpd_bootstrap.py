import numpy as np

from evtport import rcompat as r


def loss(p, x):
    z = 1 + p[1] * x / p[0]
    if p[0] <= 0 or z.min() <= 0:
        return np.inf
    return len(x) * r.log(p[0]) + (1 + 1 / p[1]) * r.sum(r.log(z))


def fit(x):
    return r.optim([r.mean(x), 0.1], lambda p: loss(p, x)).par


def draw(x, p, rng):
    return rng.rgpd(len(x), scale=p[0], shape=p[1])


def test_refits(r_golden):
    x = r.RRandom(1).rgpd(120, scale=2, shape=0.3)
    rng = r.RRandom(7)
    b = r.boot(x, fit, R=99, sim="parametric", ran_gen=draw, mle=fit(x), rng=rng)
    r_golden("gpd_bootstrap.R", "refits", x, seed=7).check(b, only=["t0", "t"], rng=rng)
