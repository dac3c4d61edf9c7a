"""Robustness of the likelihood fits, the test's size, and coverage for the other models."""

import itertools
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import evtport as evt
from benchmarks.measure import Rows, pool, r_output
from evtport import risk, studies
from evtport.studies import burr, frechet, pareto

EVD_FITS = """
library(evd); arguments <- commandArgs(TRUE)
for (line in readLines(arguments[1])) {
  x <- as.numeric(strsplit(line, " ")[[1]])
  estimate <- function() if (arguments[2] == "GPD") c(0, fpot(x, 0, std.err = FALSE)$estimate)
                         else fgev(x, std.err = FALSE)$estimate
  fit <- suppressWarnings(try(estimate(), silent = TRUE))
  cat(if (is.numeric(fit)) sprintf("%.17g", fit) else rep("nan", 3), "\\n")
}
"""


def _fit_both(kind: str, x: np.ndarray) -> list[Any]:
    """Ours and SciPy's, each as location, scale and γ."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        c, loc, scale = stats.genpareto.fit(x, floc=0) if kind == "GPD" else stats.genextreme.fit(x)
        try:
            fit: Any = evt.fit_tail(x, "gpd", threshold=0) if kind == "GPD" else evt.fit_gev(x)
            ours = [getattr(fit, "loc", 0), fit.scale, fit.gamma]
        except evt.FitError:
            ours = [np.nan] * 3
    return [ours, [loc, scale, c if kind == "GPD" else -c]]


def robustness() -> Rows:
    rng = np.random.default_rng(2026)
    for kind, family, sign in (("GPD", stats.genpareto, 1), ("GEV", stats.genextreme, -1)):
        gammas, sizes = rng.uniform(-0.4, 1, 1000), np.exp(rng.uniform(*np.log([30, 2000]), 1000))
        samples = [
            family.rvs(sign * g, size=round(n), random_state=rng)
            for g, n in zip(gammas, sizes, strict=True)
        ]
        with tempfile.TemporaryDirectory() as folder, pool() as executor:
            file, script = Path(folder, "samples.txt"), Path(folder, "fit.R")
            file.write_text("".join(" ".join(map(repr, x.tolist())) + "\n" for x in samples))
            script.write_text(EVD_FITS)
            in_python = np.array(
                list(executor.map(partial(_fit_both, kind), samples, chunksize=20))
            )
            in_r = np.loadtxt(r_output(str(script), str(file), kind).splitlines())
        ours, *peers = (
            np.array(
                [
                    family.logpdf(x, sign * gamma, loc, scale).sum() if -1 < gamma < 5 else np.nan
                    for x, (loc, scale, gamma) in zip(samples, fits, strict=True)
                ]
            )
            for fits in (in_python[:, 0], in_python[:, 1], in_r)
        )
        yield {
            "Law": kind,
            "We report a failure": np.isnan(ours).sum(),
            "We are below SciPy, evd": ", ".join(str(np.sum(ours < each - 1e-6)) for each in peers),
            "SciPy, evd are below us by over 0.01": ", ".join(
                str(np.sum(each < ours - 0.01)) for each in peers
            ),
        }


def test_size() -> Rows:
    for gamma in (0.1, 0.5):
        samples = stats.genpareto(gamma).rvs((4000, 1000), random_state=2026)
        rates = {
            j: np.mean([evt.gpd_test(x, j).pvalue < 0.05 for x in samples]) for j in range(1, 5)
        }
        yield {"γ": gamma} | {f"J = {j}": f"{rate:.1%}" for j, rate in rates.items()}


def _coverage(
    executor: Any,
    law: Any,
    estimator: Callable[..., Any],
    truth: float,
    n: int,
    runs: int = 200,
    **design: Any,
) -> str:
    table = studies.run_study(
        law,
        {"": estimator},
        truth=truth,
        sizes=[n],
        runs=runs,
        rng=2026,
        executor=executor,
        **design,
    )
    failed = table.n_failed[0]
    return f"{table.coverage[0]:.0%}" + (f" ({failed} without a finite estimate)" if failed else "")


def _measure(measure: Any, fitted: bool, sample: evt.Sample, **options: Any) -> tuple[float, ...]:
    source = evt.fit_tail(sample, **options) if fitted else sample
    return measure(source, 0.99), *risk.interval(measure, source, level=0.99, n_resamples=200)


def _true_cte(law: Any, level: float) -> float:
    return law.expect(lb=law.ppf(level), conditional=True)


def risk_intervals() -> Rows:
    laws = {
        "Pareto 0.35 / 1": (pareto(0.35), pareto(1)),
        "Burr 0.5 / 1.5, ρ = -1": (burr(0.5, -1), burr(1.5, -1)),
        "Fréchet 0.25, complete": (frechet(0.25), None),
        "Fréchet 2/3, complete": (frechet(2 / 3), None),
    }
    with pool() as executor:
        for name, (law, censoring) in laws.items():
            cover = partial(_coverage, executor, law, n=1000, censoring=censoring)
            true_cte = _true_cte(law, 0.99)
            yield {
                "Law / censoring": name,
                "VaR, automatic k": cover(
                    partial(_measure, risk.value_at_risk, True), law.ppf(0.99)
                ),
                "CTE, automatic k": cover(partial(_measure, risk.cte, True), true_cte),
                "CTE, k = 100": cover(partial(_measure, risk.cte, True, k=100), true_cte),
                "CTE, sample alone": ""
                if censoring
                else cover(partial(_measure, risk.cte, False), true_cte),
            }


def cte_error() -> Rows:
    for alpha, k in itertools.product((1.5, 1.75), (100, 200)):
        law, errors = frechet(1 / alpha), {"(5.8)": [], "(5.16)": []}
        truth = _true_cte(law, 0.9)
        for values in law.rvs((500, 1000), random_state=2026):
            errors["(5.8)"].append(abs(risk.cte(evt.fit_tail(values, k=k), 0.9) - truth))
            try:
                errors["(5.16)"].append(abs(risk.cte(risk.fit_hall(values, k), 0.9) - truth))
            except evt.FitError:
                continue
        summary = {
            f"{name}: median, 90th percentile": "{:.2f}, {:.2f}".format(
                *np.quantile(each, [0.5, 0.9], method="lower")
            )
            for name, each in errors.items()
        }
        no_root = f"{1 - len(errors['(5.16)']) / 500:.0%}"
        yield {
            "Fréchet α": alpha,
            "k": k,
            "True CTE": f"{truth:.2f}",
            **summary,
            "No usable root": no_root,
        }


def _quantile(fitter: Callable[..., evt.Fit], p: float, *data: Any) -> tuple[float, ...]:
    fit = fitter(*data)
    return fit.isf(p), *fit.isf_interval(p)


def model_intervals() -> Rows:
    weibull, debiased = (
        evt.fit_weibull_tail,
        partial(evt.fit_weibull_tail, k=100, method="debiased"),
    )
    limits = {"truncation": burr(2, -6)}
    cases = {
        "GEV 0.1, n = 60": (evt.fit_gev, stats.genextreme(-0.1), 0.1, 60, {}),
        "Weibull tail of a normal law, automatic k": (weibull, stats.norm(), 0.5, 500, {}),
        "Weibull tail of a gamma(4) law, automatic k": (weibull, stats.gamma(4), 1, 500, {}),
        "The same, k = 100": (partial(weibull, k=100), stats.gamma(4), 1, 500, {}),
        "The same, k = 100, debiased": (debiased, stats.gamma(4), 1, 500, {}),
        "Burr 0.5 truncated by Burr 2, the paper's α": (
            evt.fit_truncated,
            burr(0.5, -1.5),
            0.5,
            500,
            limits,
        ),
    }
    with pool() as executor:
        for name, (fitter, law, index, n, design) in cases.items():
            yield {
                "Model": name,
                "Index": _coverage(executor, law, fitter, index, n, **design),
                "1/n quantile": _coverage(
                    executor, law, partial(_quantile, fitter, 1 / n), law.isf(1 / n), n, **design
                ),
            }


def _bootstrapped(method: str, exceedance: float | None, sample: evt.Sample) -> tuple[float, ...]:
    fit = evt.fit_tail(sample, k=sample.n // 5)
    result = evt.bootstrap(fit, 1000, rng=0, exceedance=exceedance)
    return result.estimate, *result.confidence_interval(method=method)


def bootstrap_intervals() -> Rows:
    law = pareto(0.5)
    with pool() as executor:
        for n, censoring, p in (
            (100, pareto(1.5), None),
            (500, pareto(1.5), None),
            (200, None, 0.001),
        ):
            truth, name = (
                (0.5, "γ, a quarter censored") if p is None else (law.isf(p), f"p = {p}, complete")
            )
            yield {"Statistic": name, "n": n} | {
                f"`{method}`": _coverage(
                    executor,
                    law,
                    partial(_bootstrapped, method, p),
                    truth,
                    n,
                    500,
                    censoring=censoring,
                )
                for method in ("percentile", "basic", "normal", "bca")
            }


def weibull_test() -> Rows:
    """The share of 500 samples that `weibull_tail_test` rejects at 5 %."""
    laws = {
        "Weibull 0.7": stats.weibull_min(0.7),
        "Normal": stats.norm(),
        "Gamma 4": stats.gamma(4),
        "Lognormal": stats.lognorm(1),
        "Student 4": stats.t(4),
        "Lomax, γ = 0.5": stats.lomax(2),
        "Fréchet, γ = 0.5": stats.invweibull(2),
    }
    rng = np.random.default_rng(1)

    def rejected(law: Any, n: int, stretch: float) -> str:
        pvalues = []
        for _ in range(500):
            values = law.rvs(n, random_state=rng)
            limits = stretch * abs(law.rvs(n, random_state=rng))
            sample = evt.Sample(np.minimum(values, limits), event=values <= limits)
            pvalues.append(evt.weibull_tail_test(sample).pvalue)
        return f"{np.mean(np.less(pvalues, 0.05)):.0%}"

    for name, law in laws.items():
        row = {"Law": name} | {f"n = {n:,}": rejected(law, n, np.inf) for n in (100, 1000, 10_000)}
        yield row | {"n = 1,000, censored": rejected(law, 1000, 3)}


BENCHMARKS = {
    "bootstrap": bootstrap_intervals,
    "robustness": robustness,
    "size": test_size,
    "risk": risk_intervals,
    "cte": cte_error,
    "models": model_intervals,
    "weibull-test": weibull_test,
}
