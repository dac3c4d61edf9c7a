"""The printed programs, statement by statement, with their names and order of operations.

Positions such as `k`, `l` and `indice` count from 1 as in R, hence each trailing `- 1`.
The listing repeats its reordering and its estimate in every program; here each stands once.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from evtport import rcompat as r
from evtport._checks import Floats
from evtport._errors import FitError
from evtport.memoire.results import Bootstrap, Path
from evtport.memoire.settings import Logarithm, RunSettings

Advance = Callable[[int], None]
"""Told how many values were just resampled."""


def initial_sample(rng: r.RRandom, n: int, gamma1: float, gamma2: float) -> tuple[Floats, Floats]:
    """Section 3.5.1: a Pareto sample censored by another."""
    u = rng.runif(n, 0, 1)
    x = r.power(1 - u, -gamma1)
    v = rng.runif(n, 0, 1)
    y = r.power(1 - v, -gamma2)
    z = np.minimum(x, y)
    delta = (x <= y).astype(np.float64)
    return z, delta


def reorder(z: Floats, delta: Floats) -> tuple[Floats, Floats]:
    """Sort z, and recover the flags in that order from their products with the ranks."""
    ranks = r.rank(z)  # the listing's `r`
    Y = r.sort(z)
    r1 = r.sort(ranks)
    L = (delta + len(z)) * ranks
    A = r.sort(L)
    B = A / r1
    Delta = B - len(z)
    return Y, Delta


def hill(Z: Floats, Delta: Floats, k: int) -> float:
    """Equation (2.3). With no event among the top k it is Inf or NaN."""
    n = len(Z)
    l = np.arange(1, k + 1)
    return ((1 / k) * r.sum(Z[n - l + 1 - 1]) - Z[n - k - 1]) / (
        (1 / k) * r.sum(Delta[n - l + 1 - 1])
    )


def hill_path(z: Floats, delta: Floats, gamma1: float) -> Path:
    """Section 3.5.1: the estimate for every k, and the k that comes closest to the truth."""
    n = len(z)
    Y, Delta = reorder(z, delta)
    Z = r.log(Y)
    # The printed loop also visits k = 0, where R's assignment does nothing.
    hills = np.array([hill(Z, Delta, k) for k in range(1, n)])
    kgr = r.which_min(np.abs(gamma1 - hills))
    hillgrph = None if kgr is None else r.index(hills, kgr)
    return Path(z, delta, Delta, Z, hills, kgr, hillgrph)


@dataclass(frozen=True, eq=False)
class Resampler:
    """The loop body that sections 3.5.2 to 3.5.4 share. The fast engine replaces this alone."""

    rng: r.RRandom
    z: Floats
    delta: Floats
    log: Logarithm
    advance: Advance
    lowest_k: int = 1  # no result depends on the estimates below it, though their draws count

    def for_each(self, ks: Iterable[int], count: int) -> Iterator[Floats]:
        """For each k in turn, the estimates at k of `count` fresh resamples."""
        z, delta = self.z, self.delta
        for k in ks:
            hills = np.empty(count)
            for j in range(count):
                indice = self.rng.sample_int(len(z), len(z), replace=True)
                zboot = z[indice - 1]
                deltaboot = delta[indice - 1]
                Y, Deltaboot = reorder(zboot, deltaboot)
                Zboot = self.log(Y)  # log10 as printed in 3.5.2 and 3.5.3
                hills[j] = hill(Zboot, Deltaboot, k)
                self.advance(len(z))
            yield hills


def search_range(n: int) -> tuple[int, int]:
    a = math.floor(n / 5)
    b = math.floor(n - n / 5)
    return a, b


def choose_k(resampler: Resampler, n: int, settings: RunSettings) -> tuple[Floats, int]:
    """Section 3.5.2: fresh resamples for every k, compared with the true index."""
    R, gamma1 = settings.R, settings.gamma1
    a, b = search_range(n)
    EQM = np.empty(b)
    for k, hills in enumerate(resampler.for_each(range(1, b + 1), R), start=1):
        EQM[k - 1] = (1 / R) * r.sum((hills - gamma1) ** 2)
    best = r.which_min(EQM[a - 1 : b])
    if best is None:
        raise FitError(
            f"at n = {n}, EQM is NaN for every k from {a} to {b}, so kopt does not exist; "
            "R stops here too. The largest values are tied and censored"
        )
    kopt = best + a - 1
    return EQM, kopt


def bootstrap(
    resampler: Resampler, Z: Floats, Delta: Floats, kopt: int, settings: RunSettings
) -> Bootstrap:
    """Section 3.5.3: replicates at kopt and their summaries."""
    R1, alpha = settings.R1, settings.alpha
    hill1 = float(hill(Z, Delta, kopt))
    (hill1s,) = resampler.for_each([kopt], R1)
    hillboot = r.mean(hill1s)
    Sd = r.sd(hill1s)
    biais = r.mean(hill1s) - hill1
    EQMboot = (1 / R1) * r.sum((hill1s - hill1) ** 2)
    icinf, icsup = ICbootquantile(alpha, R1, hill1s)
    return Bootstrap(hill1, hill1s, hillboot, Sd, biais, EQMboot, icinf, icsup)


def ICbootquantile(alpha: float, R1: int, f: Floats) -> tuple[float | None, float | None]:
    """The percentile interval. Its positions are floats, which R truncates."""
    vectcroiss = r.sort(f)
    icinf = r.index(vectcroiss, R1 * (alpha / 2))
    icsup = r.index(vectcroiss, R1 * (1 - alpha / 2))
    return icinf, icsup


def sweep_step(
    rng: r.RRandom, n: int, settings: RunSettings, engine: type[Resampler], advance: Advance
) -> Bootstrap:
    """Section 3.5.4, for one n. This program takes `log` throughout."""
    z, delta = initial_sample(rng, n, settings.gamma1, settings.gamma2)
    Y, Delta = reorder(z, delta)
    Z = r.log(Y)
    resampler = engine(rng, z, delta, r.log, advance, lowest_k=search_range(n)[0])
    _, kopt = choose_k(resampler, n, settings)
    return bootstrap(resampler, Z, Delta, kopt, settings)
