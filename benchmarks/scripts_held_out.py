"""Scripts in R and their ports, on which no code was tuned."""

import math
from typing import Any

import numpy as np

from benchmarks.scripts import Script, X
from evtport import rcompat as r
from evtport.rcompat import RRandom


def _moment_estimator(rng: RRandom) -> Any:
    z = r.sort(abs(rng.rcauchy(400)))[::-1]
    excesses = r.log(z[:60] / z[60])
    first = r.mean(excesses)
    return first + 1 - 0.5 / (1 - first * first / r.mean(excesses * excesses))


def _pickands(rng: RRandom) -> Any:
    z = r.sort(rng.rgpd(800, 0, 1, 0.2))[::-1]
    return r.log((z[49] - z[99]) / (z[99] - z[199])) / r.log(2)


def _mixed_claims(rng: RRandom) -> Any:
    count = rng.rpois(1, rng.rgamma(1, 5, 0.5)[0])[0]
    return r.sum(np.minimum(rng.rweibull(count, 0.7, 10), 50))


def _queue(rng: RRandom) -> Any:
    wait = 0.0
    for _ in range(50):
        wait = max(0, wait + rng.rexp(1, 1.2)[0] - rng.rexp(1)[0])
    return wait


def _weibull_by_optim(rng: RRandom) -> Any:
    y = rng.rweibull(80, 1.5, 2)

    def loss(p: Any) -> Any:
        z = y / r.exp(p[1])
        return r.sum(r.power(z, r.exp(p[0])) - r.exp(p[0]) * r.log(z)) - 80 * p[0]

    return r.optim([0.1, 0.1], loss).par[0]


def _percentile_interval(rng: RRandom) -> Any:
    y = rng.rchisq(30, 4)
    medians = [r.median(rng.sample(y, replace=True)) for _ in range(200)]
    return r.sum(r.quantile(medians, [0.025, 0.975]))


def _distance_to_normal(rng: RRandom) -> Any:
    y = r.sort(rng.rlogis(50))
    return abs(r.pnorm(y, r.mean(y), r.sd(y)) - np.arange(1, 51) / 50).max()


def _branching(rng: RRandom) -> Any:
    size = 5
    for _ in range(10):
        size = int(r.sum(rng.rpois(size, 1.05)))
    return size


def _importance_sampling(rng: RRandom) -> Any:
    y = rng.rnorm(1000, 3)
    return r.mean((y > 3) * r.exp(4.5 - 3 * y))


def _half_samples(rng: RRandom) -> Any:
    rows = rng.sample(200, 50) - 1
    return math.sqrt(r.var(X[rows]))


SCRIPTS = {
    "The moment estimator": Script(
        1500,
        """z <- sort(abs(rcauchy(400)), decreasing = TRUE); e <- log(z[1:60] / z[61])
        m <- mean(e); m + 1 - 0.5 / (1 - m * m / mean(e * e))""",
        _moment_estimator,
    ),
    "Pickands's estimator": Script(
        1000,
        """z <- sort(rgpd(800, 0, 1, 0.2), decreasing = TRUE)
        log((z[50] - z[100]) / (z[100] - z[200])) / log(2)""",
        _pickands,
    ),
    "Capped claims with a mixed count": Script(
        8000, "sum(pmin(rweibull(rpois(1, rgamma(1, 5, 0.5)), 0.7, 10), 50))", _mixed_claims
    ),
    "The wait in a queue": Script(
        600, "w <- 0; for (j in 1:50) w <- max(0, w + rexp(1, 1.2) - rexp(1)); w", _queue
    ),
    "A Weibull law by `optim`": Script(
        200,
        """y <- rweibull(80, 1.5, 2)
        f <- function(p) { z <- y / exp(p[2]); sum(z^exp(p[1]) - exp(p[1]) * log(z)) - 80 * p[1] }
        optim(c(0.1, 0.1), f)$par[1]""",
        _weibull_by_optim,
    ),
    "A percentile interval by hand": Script(
        20,
        """y <- rchisq(30, 4)
        sum(quantile(replicate(200, median(sample(y, replace = TRUE))), c(0.025, 0.975)))""",
        _percentile_interval,
    ),
    "The distance to a normal law": Script(
        2000,
        "y <- sort(rlogis(50)); max(abs(pnorm(y, mean(y), sd(y)) - 1:50 / 50))",
        _distance_to_normal,
    ),
    "A branching process": Script(
        3000, "s <- 5; for (j in 1:10) s <- sum(rpois(s, 1.05)); s", _branching
    ),
    "Importance sampling": Script(
        1500, "y <- rnorm(1000, 3); mean((y > 3) * exp(4.5 - 3 * y))", _importance_sampling
    ),
    "Subsamples": Script(5000, "sqrt(var(x[sample(200, 50)]))", _half_samples),
}
