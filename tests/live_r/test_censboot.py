"""Every number that `censboot` hands to a statistic, on tied and stratified data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import evtport as evt
from evtport import rcompat
from tests.live_r.seeding import SET_SEED, state_in

CODE = """
    suppressMessages({library(boot); library(survival)})
    d <- data.frame(time, cens, id = seq_along(time))[, seq_len(width)]
    seen <- NULL
    statistic <- function(d, ...) { seen <<- c(seen, unlist(d), ...); runif(1) }
    lifetimes <- if (sets > 0) survfit(Surv(time, cens) ~ f) else survfit(Surv(time, cens) ~ 1)
    reversed <- Surv(time - shift * cens, 1 - cens)
    censoring <- if (sets > 1) survfit(reversed ~ g) else survfit(reversed ~ 1)
    strata <- list(NULL, list(strata = f), list(strata = cbind(f, g)))[[sets + 1]]
    SET_SEED
    b <- do.call(censboot, c(list(d, statistic, 6, lifetimes, censoring, sim = sim), strata))
    c(seen, b$t)
""".replace("SET_SEED", SET_SEED)


def curves(times, flags, strata):
    return [
        evt.kaplan_meier(evt.Sample(times[strata == each], event=flags[strata == each]))
        for each in np.unique(strata)
    ]


@pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")
@pytest.mark.parametrize("sim", ["ordinary", "cond", "weird"])
@pytest.mark.parametrize("seed", range(48))
def test_the_statistic_sees_what_it_sees_in_r(r, sim, seed):
    random, sets, shift = np.random.default_rng(seed), seed % 3, 0.01 * (seed % 5 > 0)
    n = [12, 40, 700, 13][seed % 4]
    time = np.ceil(random.exponential(random.choice([3, 1000]), n))
    cens = (random.random(n) < random.choice([0.3, 0.7, 1])).astype(int)
    f, g = random.choice([[10, 20, 5], [1, 2, 3]])[np.arange(n) % 3], 1 + np.arange(n) % 2
    cens[:3], f, g = 1, f if sets else f * 0, g if sets > 1 else g * 0
    kind, width, seen = ["Rejection", "Rounding"][seed % 7 == 0], 2 if sim == "weird" else 3, []
    rng = rcompat.RRandom(seed, kind)

    def statistic(d, *strata):
        seen.extend([d.to_numpy(dtype=float).ravel(order="F"), *strata])
        return rng.runif(1)

    result = rcompat.censboot(
        pd.DataFrame({"time": time, "cens": cens, "id": np.arange(n) + 1}).iloc[:, :width],
        statistic,
        6,
        None if sim == "ordinary" else curves(time, cens, f),
        curves(time - shift * cens, 1 - cens, g) if sim == "cond" else None,
        strata=[None, f, np.c_[f, g]][sets],
        sim=sim,
        rng=rng,
    )
    names = {"time": time, "cens": cens, "f": f, "g": g, "sets": sets, "shift": shift}
    theirs = r(CODE, **names, width=width, sim=sim, seed=seed, kind=kind)
    assert_array_equal(np.concatenate([*seen, result.t[:, 0]]), theirs)
    assert_array_equal(rng.state, state_in(r))


def test_a_censored_hill_statistic_on_the_tied_months_of_lung(r):
    code = """
        d <- with(survival::lung, data.frame(time = ceiling(time / 30), cens = status - 1))
        hill <- function(d) {
            top <- order(d$time, decreasing = TRUE)[1:41]
            sum(log(d$time[top[1:40]] / d$time[top[41]])) / sum(d$cens[top[1:40]])
        }
        set.seed(1, sample.kind = "Rejection")
        c(d, list(t = boot::censboot(d, hill, 999)$t))"""

    def hill(d):
        top = d[rcompat.order(d[:, 0], decreasing=True)[:41] - 1]
        return rcompat.sum(rcompat.log(top[:40, 0] / top[40, 0])) / top[:40, 1].sum()

    theirs = r(code)
    ours = rcompat.censboot(
        np.c_[theirs["time"], theirs["cens"]], hill, 999, rng=rcompat.RRandom(1)
    )
    assert_array_equal(ours.t[:, 0], theirs["t"])
