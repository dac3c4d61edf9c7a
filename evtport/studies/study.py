"""A Monte Carlo study of estimators: bias, RMSE and coverage."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats, Progress, Seed, one_of, probability, real_number, whole_number
from evtport._errors import FitError, InputError, warn
from evtport.inference.fit import Fit, index_of
from evtport.samples.sample import Sample
from evtport.studies.runner import Runner
from evtport.tail.fitting import fit_tail
from evtport.tail.methods import NAMES

Estimator = Callable[..., Any]
Truth = float | Callable[[int], float]


@dataclass(frozen=True)
class Design:
    """How a sample comes about. Truncation leaves fewer than n pairs."""

    law: Any
    n: int
    censoring: Any = None
    truncation: Any = None

    def draw(self, rng: np.random.Generator) -> tuple[Any, ...]:
        """The arguments for an estimator."""
        values = self.law.rvs(size=self.n, random_state=rng)
        if self.truncation is not None:
            limits = self.truncation.rvs(size=self.n, random_state=rng)
            return values[values <= limits], limits[values <= limits]
        if self.censoring is None:
            return (Sample(values),)
        limits = self.censoring.rvs(size=self.n, random_state=rng)
        return (Sample(np.minimum(values, limits), event=values <= limits),)


@dataclass(frozen=True)
class Failure:
    of_input: bool
    cause: str


def run_study(
    law: Any,
    estimators: Mapping[str, Estimator] | Iterable[str],
    *,
    truth: Truth | Mapping[str, Truth],
    sizes: int | Iterable[int] = 1000,
    runs: int = 500,
    censoring: Any = None,
    truncation: Any = None,
    confidence_level: float = 0.95,
    rng: Seed = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Measure estimators on simulated samples. All estimators see the same samples.

    Parameters
    ----------
    law : frozen scipy.stats law
        Or anything else with ``rvs(size=, random_state=)``.
    estimators : mapping of name to callable, or names of `fit_tail` methods
        A callable gets a `Sample`, or values and limits under truncation. It returns a fit, a
        number, a triple (estimate, low, high), or a Series of estimates indexed by k.
        A `FitError`, an `InputError` or a result that is not finite counts as a failure.
        If every run fails, a warning gives the cause; if on an `InputError`, that is raised.
    truth : float, callable of n, or mapping of name to either
        What is being estimated.
    sizes : int or iterable of int
    runs : int
        Samples of each size.
    censoring, truncation : frozen scipy.stats law, optional
        The law of the censoring values, or of the truncation limits.
    confidence_level : float
        For the intervals of fits.
    rng : int or numpy.random.Generator
        One seed gives one result, on any executor.
    executor : concurrent.futures.Executor, optional
        For Dask, ``client.get_executor()``. A process pool needs estimators that can be pickled.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    pandas.DataFrame
        A row for each `estimator`, `n` and, for a Series, `k`. It has `runs`, `n_failed`, `truth`,
        `bias`, `rmse`, `coverage` and `median_half_width`, over the runs that did not fail.
        `bias_error`, `rmse_error` and `coverage_error` are Monte Carlo standard errors.

    Examples
    --------
    >>> from evtport import studies
    >>> table = studies.run_study(studies.pareto(0.5), ["hill"], truth=0.5, runs=50)
    >>> table[["estimator", "n", "n_failed"]].values.tolist(), bool(table.rmse[0] < 0.05)
    ([['hill', 1000, 0]], True)
    """
    named = _named(estimators)
    if censoring is not None and truncation is not None:
        raise InputError("give censoring or truncation, not both")
    if truncation is not None and not isinstance(estimators, Mapping):
        raise InputError("under truncation, give callables such as {'index': fit_truncated}")
    for name, each in (("law", law), ("censoring", censoring), ("truncation", truncation)):
        if not hasattr(each, "rvs") and (each is not None or name == "law"):
            raise InputError(f"{name} must be a frozen SciPy law, such as studies.pareto(0.5)")
    runs = whole_number("runs", runs, 2)
    level = probability("confidence_level", confidence_level)
    ns = [
        whole_number("each size", n, 2) for n in (sizes if isinstance(sizes, Iterable) else [sizes])
    ]
    if not ns:
        raise InputError("sizes is empty")
    truths = {(name, n): _truth_of(truth, name, n) for name in named for n in ns}
    plan = {
        n: (partial(_one_run, Design(law, n, censoring, truncation), named, level), runs)
        for n in ns
    }
    results = Runner(rng, executor, progress).repeat(plan)
    for name in named:
        _report_failures(name, {n: [run[name] for run in each] for n, each in results.items()})
    tables = [
        _summary([run[name] for run in outcomes], truths[name, n]).assign(estimator=name, n=n)
        for n, outcomes in results.items()
        for name in named
    ]
    table = pd.concat(tables, ignore_index=True)
    leading = ["estimator", "n"] + (["k"] if table.k.notna().any() else [])
    return table[leading + [name for name in table if name not in ("estimator", "n", "k")]]


def _named(estimators: Mapping[str, Estimator] | Iterable[str]) -> dict[str, Estimator]:
    if isinstance(estimators, Mapping):
        named = dict(estimators)
    else:
        methods = [estimators] if isinstance(estimators, str) else list(estimators)
        for name in methods:
            one_of("method", name, NAMES)
        named = {name: partial(fit_tail, method=name) for name in methods}
    if not named or not all(map(callable, named.values())):
        raise InputError("estimators must map names to callables, or list methods of fit_tail")
    return named


def _truth_of(truth: Truth | Mapping[str, Truth], name: str, n: int) -> float:
    value = truth.get(name) if isinstance(truth, Mapping) else truth
    return real_number(f"the truth for {name}", value(n) if callable(value) else value)


def _one_run(
    design: Design, estimators: dict[str, Estimator], level: float, rng: np.random.Generator
) -> dict[str, Any]:
    arguments = design.draw(rng)
    return {name: attempt(each, arguments, level) for name, each in estimators.items()}


def attempt(estimator: Estimator, arguments: tuple[Any, ...], level: float) -> Any:
    """A Series, a `Failure`, or the triple (estimate, low, high) with NaN for what there is not."""
    try:
        result = estimator(*arguments)
        if isinstance(result, Fit):
            return (index_of(result), *result.confidence_interval(level))
    except (FitError, InputError) as error:
        return Failure(isinstance(error, InputError), str(error))
    return result if isinstance(result, pd.Series | tuple) else (result, math.nan, math.nan)


def _report_failures(name: str, results: dict[int, list[Any]]) -> None:
    hopeless = {n: runs for n, runs in results.items() if all(isinstance(x, Failure) for x in runs)}
    for n, runs in hopeless.items():
        message = f'the estimator "{name}" failed in every run at n = {n}: {runs[0].cause}'
        if hopeless.keys() == results.keys() and all(run.of_input for run in runs):
            raise InputError(message)
        warn("no_fit", message)


def _summary(results: list[Any], truth: float) -> pd.DataFrame:
    results = [(math.nan,) * 3 if isinstance(each, Failure) else each for each in results]
    paths = [each for each in results if isinstance(each, pd.Series)]
    low: Floats | float = math.nan
    high: Floats | float = math.nan
    if paths:
        estimates = pd.concat(paths, axis=1, ignore_index=True).T
    else:
        values, low, high = np.array(results, dtype=float).T[:, :, None]
        estimates = pd.DataFrame(values, columns=[None])
    errors = (estimates - truth).where(np.isfinite(estimates))
    count = errors.count()
    rmse = (errors**2).mean() ** 0.5
    width = (0 * errors + high - low).astype(float)
    covered = (0 * errors + ((low <= truth) & (truth <= high))).where(width.notna())
    coverage = covered.mean()
    columns = {
        "k": pd.array(errors.columns, dtype="Int64"),
        "runs": len(results),
        "n_failed": len(results) - count,
        "truth": truth,
        "bias": errors.mean(),
        "bias_error": errors.sem(),
        "rmse": rmse,
        "rmse_error": (errors**2).sem() / (2 * rmse),
        "coverage": coverage,
        "coverage_error": (coverage * (1 - coverage) / covered.count()) ** 0.5,
        "median_half_width": width.median() / 2,
    }
    return pd.DataFrame(columns)
