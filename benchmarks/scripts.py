"""Whole scripts in R, each with the plain port that a user would write."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport import rcompat as r
from evtport.rcompat import RRandom


class Script(NamedTuple):
    """`in_r` and `port` are one turn of a loop. `rtol` is 0 where every bit must be R's."""

    turns: int
    in_r: str
    port: Callable[[RRandom], Any]
    rtol: float = 0


PRELUDE = """
library(boot); library(evd)
hill <- function(x, k) { z <- sort(x, decreasing = TRUE); mean(log(z[1:k])) - log(z[k + 1]) }
loss <- function(p, x) {
  z <- 1 + p[2] * x / p[1]
  if (p[1] <= 0 || min(z) <= 0) Inf else length(x) * log(p[1]) + (1 + 1 / p[2]) * sum(log(z))
}
set.seed(2); x <- rlnorm(200); d <- data.frame(time = x, cens = rbinom(200, 1, 0.7))
"""
_START = RRandom(2)
X = _START.rlnorm(200)
D = pd.DataFrame({"time": X, "cens": _START.rbinom(200, 1, 0.7)})


def _hill(x: Any, k: int) -> Any:
    z = r.sort(x)[::-1]
    return r.mean(r.log(z[:k])) - r.log(z[k])


def _loss(p: Any, x: Any) -> Any:
    z = 1 + p[1] * x / p[0]
    if p[0] <= 0 or z.min() <= 0:
        return np.inf
    return len(x) * r.log(p[0]) + (1 + 1 / p[1]) * r.sum(r.log(z))


def _gpd_by_optim(rng: RRandom) -> Any:
    x = rng.rgpd(200, 0, 2, 0.3)
    return r.optim([r.mean(x), 0.1], _loss, x=x).par[1]


def _permutation_test(rng: RRandom) -> Any:
    y = rng.sample(X)
    return r.mean(y[:100]) - r.mean(y[100:])


def _censored_hill(rng: RRandom) -> Any:
    lifetimes = rng.rweibull(300, 0.8)
    limits = rng.rexp(300, 0.3)
    z = np.minimum(lifetimes, limits)
    top = r.order(z, decreasing=True)[:40] - 1
    return _hill(z, 40) / r.mean((lifetimes <= limits)[top])


def _metropolis(rng: RRandom) -> Any:
    state = 0.0
    for _ in range(100):
        proposal = state + rng.rnorm(1, 0, 0.8)[0]
        if r.log(rng.runif(1)[0]) < (state * state - proposal * proposal) / 2:
            state = proposal
    return state


def _gibbs(rng: RRandom) -> Any:
    level = 1.0
    for _ in range(100):
        precision = rng.rgamma(1, 3, level * level + 4)[0]
        level = rng.rnorm(1, 1 / (precision + 1), 1 / math.sqrt(2 * precision + 2))[0]
    return level


def _gumbel_by_bfgs(rng: RRandom) -> Any:
    y = rng.rgumbel(60, 10, 2)

    def loss(p: Any) -> Any:
        z = (y - p[0]) / r.exp(p[1])
        return 60 * p[1] + r.sum(z + r.exp(-z))

    return r.optim([r.mean(y), r.log(r.sd(y))], loss, method="BFGS").par[0]


def _gamma_by_optim(rng: RRandom) -> Any:
    y = rng.rgamma(100, 3, 2)

    def loss(p: Any) -> Any:
        return -r.sum(r.dgamma(y, r.exp(p[0]), r.exp(p[1]), log=True))

    return r.optim([0.5, 0.5], loss).value


def _t_test(rng: RRandom) -> Any:
    y = rng.rnorm(25, 0.3)
    return 2 * r.pt(-abs(r.mean(y)) / (r.sd(y) / 5), 24)


def _wald_interval(rng: RRandom) -> Any:
    p = r.mean(rng.rbinom(40, 1, 0.2))
    return p + r.qnorm(0.975) * math.sqrt(p * (1 - p) / 40) + r.pnorm(p)


def _ruin(rng: RRandom) -> Any:
    surplus = 1.1 * r.cumsum(rng.rexp(100)) - r.cumsum(rng.rgamma(100, 2, 2))
    return surplus.min()


TUNED_ON = {
    "Hill on Pareto": Script(
        2000,
        "hill((1 - runif(1000))^-0.5, 100)",
        lambda rng: _hill(r.power(1 - rng.runif(1000), -0.5), 100),
    ),
    "Hill on inverse gamma": Script(
        1000, "hill(1 / rgamma(500, 2), 50)", lambda rng: _hill(1 / rng.rgamma(500, 2), 50)
    ),
    "Hill on Student": Script(
        1000, "hill(abs(rt(500, 3)), 50)", lambda rng: _hill(abs(rng.rt(500, 3)), 50)
    ),
    "A GPD by `optim`": Script(
        400, "y <- rgpd(200, 0, 2, 0.3); optim(c(mean(y), 0.1), loss, x = y)$par[2]", _gpd_by_optim
    ),
    "`boot` of a quantile": Script(
        1,
        "boot(x, function(x, i) quantile(x[i], 0.9), 5000)$t",
        lambda rng: r.boot(X, lambda x, i: r.quantile(x[i], 0.9), 5000, rng=rng).t,
    ),
    "`censboot`": Script(
        1,
        "censboot(d, function(d) sum(d$time) / sum(d$cens), 2000)$t",
        lambda rng: r.censboot(D, lambda d: r.sum(d.time) / r.sum(d.cens), 2000, rng=rng).t,
    ),
    "A loop of `sample`": Script(
        10_000, "sd(sample(x, replace = TRUE))", lambda rng: r.sd(rng.sample(X, replace=True))
    ),
    "One draw at a time": Script(50_000, "log(runif(1))", lambda rng: r.log(rng.runif(1)[0])),
}
SMALL_CALLS = {
    "A year's claims": Script(
        20_000, "sum(rlnorm(rpois(1, 20)))", lambda rng: r.sum(rng.rlnorm(rng.rpois(1, 20)))
    ),
    "A permutation test": Script(
        4000, "y <- sample(x); mean(y[1:100]) - mean(y[101:200])", _permutation_test
    ),
    "Hill under censoring": Script(
        1000,
        """t <- rweibull(300, 0.8); c <- rexp(300, 0.3); z <- pmin(t, c)
        hill(z, 40) / mean((t <= c)[order(z, decreasing = TRUE)[1:40]])""",
        _censored_hill,
    ),
    "A Metropolis chain": Script(
        300,
        """s <- 0
        for (j in 1:100) {
          p <- s + rnorm(1, 0, 0.8); if (log(runif(1)) < (s * s - p * p) / 2) s <- p
        }
        s""",
        _metropolis,
    ),
    "A Gibbs sampler": Script(
        300,
        """m <- 1
        for (j in 1:100) {
          p <- rgamma(1, 3, m * m + 4); m <- rnorm(1, 1 / (p + 1), 1 / sqrt(2 * p + 2))
        }
        m""",
        _gibbs,
    ),
    "A Gumbel law by BFGS": Script(
        400,
        """y <- rgumbel(60, 10, 2)
        f <- function(p) { z <- (y - p[1]) / exp(p[2]); 60 * p[2] + sum(z + exp(-z)) }
        optim(c(mean(y), log(sd(y))), f, method = "BFGS")$par[1]""",
        _gumbel_by_bfgs,
    ),
    "A gamma law by `dgamma`": Script(
        100,
        """y <- rgamma(100, 3, 2)
        optim(c(0.5, 0.5), function(p) -sum(dgamma(y, exp(p[1]), exp(p[2]), log = TRUE)))$value""",
        _gamma_by_optim,
        rtol=1e-9,
    ),
    "The p-value of a t test": Script(
        4000, "y <- rnorm(25, 0.3); 2 * pt(-abs(mean(y)) / (sd(y) / 5), 24)", _t_test, rtol=1e-9
    ),
    "A Wald interval": Script(
        8000,
        "p <- mean(rbinom(40, 1, 0.2)); p + qnorm(0.975) * sqrt(p * (1 - p) / 40) + pnorm(p)",
        _wald_interval,
    ),
    "The lowest surplus": Script(
        4000, "min(1.1 * cumsum(rexp(100)) - cumsum(rgamma(100, 2, 2)))", _ruin
    ),
    "The median of maxima": Script(
        2000,
        "median(rgev(30, 0, 1, 0.1)) + max(rbeta(10, 2, 5))",
        lambda rng: r.median(rng.rgev(30, 0, 1, 0.1)) + rng.rbeta(10, 2, 5).max(),
    ),
    "Weighted dice": Script(
        10_000,
        "sum(sample(6, 10, TRUE, 1:6))",
        lambda rng: r.sum(rng.sample(6, 10, True, np.arange(1, 7))),
    ),
}
