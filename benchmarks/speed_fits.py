"""Our time against the peers', on the same data in the same run."""

import contextlib
import io
import logging
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

import evtport as evt
from benchmarks.measure import ROOT, Rows, compared, process_megabytes, r_output, seconds
from evtport import memoire, studies

CENSBOOT = """
data <- read.csv(commandArgs(TRUE)[1])
hill <- function(d) {
  threshold <- sort(d$z, partial = nrow(d) - 1000)[nrow(d) - 1000]
  above <- d$z > threshold
  sum(log(d$z[above] / threshold)) / sum(d$event[above])
}
cat(system.time(boot::censboot(data, hill, R = 1000))[["elapsed"]])
"""
EVD_TIME = """
x <- read.csv(commandArgs(TRUE)[1]); library(evd)
best <- function(fit) min(replicate(5, system.time(for (i in 1:20) fit())[["elapsed"]])) / 20
cat(best(function() fpot(x$gpd, 0)), best(function() fgev(x$gev)))
"""


def r_times(code: str, **columns: np.ndarray) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        file, script = Path(folder, "data.csv"), Path(folder, "time.R")
        table = np.column_stack(list(columns.values()))
        np.savetxt(file, table, delimiter=",", header=",".join(columns), comments="")
        script.write_text(code)
        return [float(word) for word in r_output(str(script), str(file)).split()]


def censored_pareto(n: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    values, limits = rng.random(n) ** -0.35, 1 / rng.random(n)
    return np.minimum(values, limits), values <= limits


def memoire_run() -> Rows:
    def draw_words() -> None:
        twister = np.random.MT19937(0)
        for _ in range(2400):
            twister.random_raw(100_000)

    with tempfile.TemporaryDirectory() as scratch:
        script, golden = ROOT / "reference_r" / "golden.R", ROOT / "golden"
        in_r = float(
            r_output(str(script), str(golden), scratch, "c25_natural_rejection").split()[2]
        )
    run = partial(memoire.run, log="natural")
    rejection, rounding, words = seconds(
        run, partial(run, sample_kind="Rounding"), draw_words, repeats=9
    )
    memory = process_megabytes("from evtport import memoire; memoire.run()")
    yield compared(f"The mémoire, n = 1000 ({memory:.0f} MB)", "the R reference", rejection, in_r)
    yield compared("The same", "2.4e8 words of `random_raw`", rejection, words)
    yield compared('The same, "Rounding"', "2.4e8 words of `random_raw`", rounding, words)


def sweep() -> Rows:
    memory = []
    code = "from evtport import memoire; memoire.sweep()"
    (taken,) = seconds(lambda: memory.append(process_megabytes(code)), repeats=1)
    yield {
        "Work": "The sweep, n = 90 to 1000",
        "Time": f"{taken:.0f} s",
        "Memory": f"{memory[0]:.0f} MB",
    }


def vectorised_hill(z: np.ndarray, event: np.ndarray, axis: int, k: int) -> np.ndarray:
    top = np.argpartition(z, -k - 1, axis)[..., -k - 1 :]
    logs = np.log(np.take_along_axis(z, top, axis))
    events = np.take_along_axis(event, top[..., 1:], axis).sum(axis)
    return (logs[..., 1:] - logs[..., :1]).sum(axis) / events


def bootstrap() -> Rows:
    for n, k in ((1000, 100), (100_000, 1000)):
        z, event = censored_pareto(n)
        statistic = partial(vectorised_hill, k=k)

        def with_scipy(data=(z, event), statistic=statistic) -> None:  # noqa: ANN001
            options = {"n_resamples": 1000, "batch": 50, "method": "percentile", "paired": True}
            stats.bootstrap(data, lambda a, b, axis: statistic(a, b, axis), **options)

        fit = evt.fit_tail(evt.Sample(z, event=event), k=k)
        ours, theirs = seconds(partial(evt.bootstrap, fit, 1000), with_scipy)
        work = f"Bootstrap, n = {n:,}, k = {k}, B = 1000"
        yield compared(work, "`scipy.stats.bootstrap`", ours, theirs)
    yield compared(work, "R's `boot::censboot`", ours, *r_times(CENSBOOT, z=z, event=event))


def automatic_fit(z: np.ndarray, event: np.ndarray) -> evt.TailFit:
    return evt.fit_tail(evt.Sample(z, event=event))


def automatic() -> Rows:
    for n in (10**6, 10**7):
        z, event = censored_pareto(n)
        ours, theirs = seconds(partial(automatic_fit, z, event), partial(np.argsort, z))
        yield compared(f"Sample and automatic fit, {n:,} values", "one `np.argsort`", ours, theirs)


def _adaptive_interval(z: np.ndarray, event: np.ndarray, method: str = "adaptive") -> evt.Interval:
    return evt.fit_tail(evt.Sample(z, event=event), method).isf_interval(1 / z.size)


def adaptive() -> Rows:
    small, large = censored_pareto(1000), censored_pareto(10**7)
    work = "Sample, adaptive fit and one interval, {:,} values".format
    times = seconds(partial(_adaptive_interval, *small), partial(automatic_fit, *small), repeats=50)
    yield compared(work(1000), "Hill's fit", *times)
    for data in (small, censored_pareto(10**6)):
        fits = (partial(_adaptive_interval, *data, name) for name in ("adaptive_heavy", "adaptive"))
        heavy = f"The same with `adaptive_heavy`, {data[0].size:,} values"
        yield compared(heavy, "`adaptive`", *seconds(*fits, repeats=20))
    times = seconds(partial(_adaptive_interval, *large), partial(np.argsort, large[0]))
    yield compared(work(10**7), "one `np.argsort`", *times)


def tail_resampling() -> Rows:
    fits = [
        evt.fit_tail(evt.Sample(z, event=event), k=1000)
        for z, event in map(censored_pareto, (10**6, 10**5))
    ]
    works = {
        "`risk.interval`": partial(evt.risk.interval, evt.risk.cte, level=0.9999),
        "Quantile bootstrap": partial(evt.bootstrap, exceedance=1e-4),
    }
    for name, work in works.items():
        times = seconds(*(partial(work, fit) for fit in fits), repeats=3)
        yield compared(f"{name}, censored, k = 1000, n = 1,000,000", "n = 100,000", *times)


def random_numbers() -> Rows:
    n, few, many = 10**6, np.arange(1.0, 101), np.arange(1.0, 1001)
    rng = evt.rcompat.RRandom(1)
    works = {
        f"{name}(1e6)": partial(getattr(rng, name), n)
        for name in ("rnorm", "rexp", "rlnorm", "rcauchy", "rlogis")
    } | {
        "rweibull(1e6, 1.5)": partial(rng.rweibull, n, 1.5),
        "rgamma(1e6, 0.5)": partial(rng.rgamma, n, 0.5),
        "rgamma(1e6, 2.5)": partial(rng.rgamma, n, 2.5),
        "rchisq(1e6, 3)": partial(rng.rchisq, n, 3),
        "rt(1e6, 4)": partial(rng.rt, n, 4),
        "rbeta(1e6, 2, 5)": partial(rng.rbeta, n, 2, 5),
        "rbinom(1e6, 1, 0.3)": partial(rng.rbinom, n, 1, 0.3),
        "rbinom(1e6, 1000, 0.3)": partial(rng.rbinom, n, 1000, 0.3),
        "rpois(1e6, 3)": partial(rng.rpois, n, 3),
        "rpois(1e6, 50)": partial(rng.rpois, n, 50),
        "rgeom(1e6, 0.05)": partial(rng.rgeom, n, 0.05),
        "evd::rgev(1e6, 0, 1, 0.2)": partial(rng.rgev, n, 0, 1, 0.2),
        "sample(1e6)": partial(rng.sample, n),
        "sample(100, 1e6, TRUE, 1:100)": partial(rng.sample, 100, n, True, few),
        "sample(1000, 1e6, TRUE, 1:1000)": partial(rng.sample, 1000, n, True, many),
    }
    for call, work in works.items():
        in_r = r_output("-e", f"cat(min(replicate(5, system.time({call})[['elapsed']])))")
        yield compared(f"`{call}`", "R", *seconds(work), float(in_r))


def tailestim() -> Rows:
    from tailestim import HillEstimator

    logging.disable(logging.CRITICAL)

    def theirs(values: np.ndarray) -> float:
        estimator = HillEstimator(bootstrap=True, base_seed=0)
        with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
            estimator.fit(values)
        return float(estimator.get_result().xi_star_)

    laws = {
        "Pareto": studies.pareto(0.5),
        "Burr": studies.burr(0.5, -1),
        "Fréchet": studies.frechet(0.5),
    }
    for name, law in laws.items():
        samples = law.rvs((100, 5000), random_state=0)
        estimates: list[list[float]] = []
        works = [
            lambda f=estimate, samples=samples, into=estimates: into.append([f(x) for x in samples])
            for estimate in (lambda values: evt.fit_tail(values).gamma, theirs)
        ]
        times = np.array(seconds(*works, repeats=1)) / len(samples)
        rmse = np.sqrt(np.mean((np.array(estimates) - 0.5) ** 2, axis=1))
        row = compared(f"Automatic k, {name}, n = 5000", "tailestim's double bootstrap", *times)
        yield row | {"RMSE, ours and theirs": f"{rmse[0]:.3f}, {rmse[1]:.3f}"}


def likelihood() -> Rows:
    gpd = stats.genpareto(0.2).rvs(1000, random_state=0)
    gev = stats.genextreme(-0.2).rvs(1000, random_state=0)
    works = {
        "GPD": (
            partial(evt.fit_tail, gpd, "gpd", threshold=0),
            partial(stats.genpareto.fit, gpd, floc=0),
        ),
        "GEV": (partial(evt.fit_gev, gev), partial(stats.genextreme.fit, gev)),
    }
    in_r = r_times(EVD_TIME, gpd=gpd, gev=gev)
    for (name, pair), with_evd in zip(works.items(), in_r, strict=True):
        batches = [lambda fit=fit: [fit() for _ in range(20)] for fit in pair]
        ours, with_scipy = np.array(seconds(*batches)) / 20
        yield compared(f"{name} fit, 1000 values", "SciPy", ours, with_scipy)
        yield compared(f"{name} fit, 1000 values", "R's evd", ours, with_evd)


def profiles() -> Rows:
    series, years = stats.genextreme(-0.1, 30, 8).rvs((20, 60), 0), np.arange(1961.0, 2021)
    works = {
        "GEV fit and a level's interval": lambda x: evt.fit_gev(x).return_level_interval(100),
        "The same with a trend": lambda x: (
            evt.fit_gev(x + years / 10, covariates={"year": years})
            .at(year=2020)
            .return_level_interval(100)
        ),
        "GEV fit and `sf_interval`": lambda x: evt.fit_gev(x).sf_interval(80),
    }
    batches = [lambda f=f: [f(x) for x in series] for f in (*works.values(), stats.genextreme.fit)]
    *ours, theirs = np.array(seconds(*batches)) / len(series)
    for name, taken in zip(works, ours, strict=True):
        yield compared(f"{name}, 60 maxima", "one `genextreme.fit`", taken, theirs)


BENCHMARKS = {
    "memoire": memoire_run,
    "sweep": sweep,
    "bootstrap": bootstrap,
    "automatic": automatic,
    "random": random_numbers,
    "adaptive": adaptive,
    "resampling": tail_resampling,
    "tailestim": tailestim,
    "likelihood": likelihood,
    "profiles": profiles,
}
