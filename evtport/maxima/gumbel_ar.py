"""The autoregressive model with Gumbel or GEV margins: Toulemonde (2008), chapter 4."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from evtport._checks import Floats, Seed, generator, one_of, probability, real_number, whole_number
from evtport._errors import FitError, InputError, Notice, announce
from evtport.inference.checking.residuals import maxima_residuals
from evtport.inference.checking.verdict import Checker
from evtport.inference.diagnostics import with_check
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import normal_interval
from evtport.inference.laws import Law
from evtport.inference.model import Model
from evtport.likelihood.driver import optimum_of
from evtport.likelihood.families import GEV
from evtport.likelihood.parameters import Parameters
from evtport.likelihood.problem import Observations, Problem
from evtport.likelihood.variates import from_reduced, to_reduced
from evtport.maxima import stable
from evtport.maxima.gev import extreme_value_law
from evtport.records.calendar import on_calendar
from evtport.samples.arrays import NanPolicy, complete_rows
from evtport.samples.interval import Interval, mapped, normal_cutoff
from evtport.samples.sample import Sample, as_complete_sample, check_fittable
from evtport.samples.survival import Survival, as_points, kaplan_meier, plain

Margin = Literal["gumbel", "gev"]

_COVARIANCE_SIMULATIONS = 500
_COVERED = ("loc", "scale", "alpha")  # the parameters of the covariance


@dataclass(frozen=True, eq=False)
class Autoregression(Model):
    series: Floats  # NaN in its gaps
    margin: Margin
    found: Parameters
    alpha: float
    given: Sample | None = None  # the user's own values, under their dates
    index_name: ClassVar[str] = "alpha"

    @property
    def law(self) -> Law:
        return extreme_value_law(*self.found)

    @property
    def observed(self) -> Sample:
        return Sample(self.series[~np.isnan(self.series)]) if self.given is None else self.given

    @property
    def steps(self) -> Survival:
        return kaplan_meier(self.observed)

    @property
    def smallest_p(self) -> float:
        return 1 / int(np.count_nonzero(~np.isnan(self.series)))

    @cached_property
    def covariance(self) -> Floats:
        if self.margin == "gumbel" and not np.isnan(self.series).any():
            return asymptotic_covariance(self.found.scale, max(self.alpha, 0)) / self.series.size
        rng = np.random.default_rng(0)
        estimates = []
        for _ in range(_COVARIANCE_SIMULATIONS):
            with suppress(FitError):
                fit = self.refit(rng)
                estimates.append((fit.loc, fit.scale, fit.alpha))
        return np.cov(estimates, rowvar=False)

    @property
    def title(self) -> str:
        return f"autoregression with a {self.margin} margin"

    @property
    def parameters(self) -> tuple[str, ...]:
        if self.margin == "gev":
            return ("alpha", "loc", "scale", "gamma")
        return ("alpha", "loc", "scale")

    def standard_error(self, name: str) -> float | None:
        if name not in _COVERED:
            return None
        return math.sqrt(self.covariance.diagonal()[_COVERED.index(name)])

    def index_interval(self, confidence: float) -> Interval:
        error = math.sqrt(self.covariance[2, 2])
        interval = normal_interval(self.alpha, error, normal_cutoff(confidence))
        return mapped(interval, lambda end: min(end, 1.0))

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        if name not in ("loc", "scale"):
            return super().parameter_interval(name, confidence)
        error = math.sqrt(self.covariance.diagonal()[Parameters._fields.index(name)])
        return normal_interval(getattr(self.found, name), error, normal_cutoff(confidence))

    def refit(self, rng: np.random.Generator) -> GumbelArFit:
        """Resampling rows would destroy the dependence, so simulate the fit, with the same gaps."""
        law = self.found._asdict()
        series = simulate_gumbel_ar(self.series.size, max(self.alpha, 0), **law, rng=rng)
        return _fit(series + 0 * self.series, self.margin)


@dataclass(frozen=True, eq=False)
class GumbelArFit(Fit):
    """The result of `fit_gumbel_ar`. Its `isf` and `sf` are those of the stationary law.

    Its `confidence_interval` is a normal one for `alpha`.

    Attributes
    ----------
    margin : str
    loc, scale, gamma : float
        The stationary law; `gamma` is 0 for a Gumbel margin.
    alpha : float
        The dependence. If it comes out negative, forecasts and errors take it as 0.
    standard_error : float
        Of `alpha`.
    chi, chi_bar : float
        The dependence of neighbours in the tail, χ and χ̄ of Coles, Heffernan and Tawn (1999).
    covariance : ndarray
        Of `loc`, `scale` and `alpha`: (4.10) divided by n. For a series with gaps or a GEV margin,
        where (4.10) does not hold, it comes from 500 simulated series.
    n, n_missing : int
        Values observed, and gaps.
    warnings : tuple of str
    """

    margin: Margin
    loc: float
    scale: float
    gamma: float
    alpha: float
    n_missing: int

    @property
    def covariance(self) -> Floats:
        """The covariance of `loc`, `scale` and `alpha`."""
        return model_of(self, Autoregression).covariance

    @property
    def standard_error(self) -> float:
        """The standard error of `alpha`."""
        return math.sqrt(self.covariance[2, 2])

    @property
    def chi(self) -> float:
        """The limit of the chance that a high value follows one as high: 0 (Proposition 4.4)."""
        return 0.0

    @property
    def chi_bar(self) -> float:
        """How far two neighbours are from independent at high levels: α / (2 - α), from 0 to 1."""
        alpha = max(self.alpha, 0)
        return alpha / (2 - alpha)

    def forecast(self, level: ArrayLike, *, last: float | None = None) -> Any:
        """Quantiles of the next value, with the fitted parameters taken as known.

        Parameters
        ----------
        level : float or array_like
            The probability that the next value is at most the result.
        last : float, optional
            The value before it. By default the series' end, allowing for a gap there.

        Returns
        -------
        float or ndarray
        """
        levels = as_points(level, "level")
        steps = 1
        if last is None:
            series = model_of(self, Autoregression).series
            latest = np.flatnonzero(~np.isnan(series))[-1]
            last = series[latest]
            steps = int(series.size - latest)
        standard = (real_number("last", last) - self.loc) / self.scale
        state = float(to_reduced(np.asarray(standard), self.gamma))
        if not math.isfinite(state):
            raise InputError(f"last = {last:g} lies outside the range of the fitted law")
        carried = max(self.alpha, 0) ** steps
        noise = [stable.quantile(probability("level", q), carried) for q in levels.ravel().tolist()]
        variate = carried * state + np.reshape(noise, levels.shape)
        return plain(self.loc + self.scale * from_reduced(variate, self.gamma))

    def backtest(self, n_last: int) -> pd.DataFrame:
        """Fit the series without its end, and forecast each value of that end (section 4.4).

        Parameters
        ----------
        n_last : int
            The number of time steps held back.

        Returns
        -------
        pandas.DataFrame
            By time step from 0: the `observed` value, and the `median` and the quartiles `low` and
            `high` of its forecast from the last value before it.
        """
        return backtest_of(self, n_last, 0.5)


def backtest_of(fit: GumbelArFit, n_last: int, confidence: float) -> pd.DataFrame:
    series = model_of(fit, Autoregression).series
    start = series.size - whole_number("n_last", n_last, 1, series.size - 5)
    check_fittable(Sample(series[:start][~np.isnan(series[:start])]), 5)
    early = _fit(series[:start], fit.margin)
    known = np.flatnonzero(~np.isnan(series))
    steps = np.arange(start, series.size)
    latest = known[known.searchsorted(steps) - 1]
    carried = max(early.alpha, 0) ** (steps - latest)
    levels = (0.5, (1 - confidence) / 2, (1 + confidence) / 2)
    noise = {a: [stable.quantile(q, a) for q in levels] for a in set(carried)}
    state = to_reduced((series[latest] - early.loc) / early.scale, early.gamma)
    with np.errstate(invalid="ignore"):
        variate = (carried * state)[:, None] + [noise[a] for a in carried]
        forecasts = early.loc + early.scale * from_reduced(variate, early.gamma)
    columns = ["observed", "median", "low", "high"]
    return pd.DataFrame(np.c_[series[steps], forecasts], pd.Index(steps, name="time step"), columns)


def simulate_gumbel_ar(
    n: int, alpha: float, *, loc: float = 0, scale: float = 1, gamma: float = 0, rng: Seed = None
) -> Floats:
    """Simulate the stationary series (4.3), or (4.11) if `gamma` is not 0.

    Parameters
    ----------
    n : int
    alpha : float
        The dependence, from 0 up to but not including 1.
    loc, scale, gamma : float
        The law of each value.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray
    """
    from scipy import signal  # slow to load, and no other function needs it

    if alpha != 0:
        probability("alpha", alpha)
    random = generator(rng)
    shocks = stable.draw(alpha, whole_number("n", n, 1), random)
    shocks[0] = random.gumbel()
    variate = signal.lfilter([1], [1, -alpha], shocks)
    rise = from_reduced(variate, real_number("gamma", gamma))
    return real_number("loc", loc) + real_number("scale", scale, 0) * rise


def fit_gumbel_ar(
    series: Sample | ArrayLike, *, margin: Margin = "gumbel", nan_policy: NanPolicy = "raise"
) -> GumbelArFit:
    """Fit the autoregressive model of maxima by (4.7) to (4.9).

    Parameters
    ----------
    series : array_like or pandas.Series
        In time order. In a Series with dates as its index, a skipped date is a missing value.
    margin : {"gumbel", "gev"}
        "gev" fits the margin by maximum likelihood, and `alpha` on its Gumbel transform.
    nan_policy : {"raise", "omit"}
        Under "omit" a missing value is a gap: the values around it do not count as neighbours.

    Returns
    -------
    GumbelArFit

    Examples
    --------
    >>> import evtport as evt
    >>> series = evt.simulate_gumbel_ar(20_000, alpha=0.5, rng=0)
    >>> round(evt.fit_gumbel_ar(series).alpha, 1)
    0.5
    """
    one_of("margin", margin, get_args(Margin))
    if isinstance(series, Sample):
        if series.n_dropped:
            raise InputError(
                "this Sample has lost the places of its gaps; pass the series with NaN"
            )
        series = as_complete_sample(series, "the autoregressive model").values
    values = on_calendar(series)
    check_fittable(Sample(values[complete_rows(nan_policy, series=values)]), 5)
    given = None
    if isinstance(series, pd.Series) and not series.index.has_duplicates:
        given = Sample(series.dropna())
    fit = _fit(values, margin, given)
    return replace(fit, warnings=announce(_checked(fit, values[~np.isnan(values)])))


def _checked(fit: GumbelArFit, observed: Floats) -> list[Notice]:
    """The check needs values that are nearly independent, so it takes them some steps apart."""
    spaced = observed[:: math.ceil(3 / (1 - fit.alpha)) if fit.alpha > 0.2 else 1]
    parameters = (fit.loc, fit.scale, fit.gamma)
    checker = Checker('pass margin="gev", or fit each kind of value apart', 1, spaced.size**-0.5)
    whole = maxima_residuals(np.sort(observed)[::-1], *parameters)
    # A high value comes with high neighbours, which stand apart together.
    strays = list(checker.stray_warnings(whole)) if fit.alpha < 0.5 else []
    residuals = None if strays else maxima_residuals(np.sort(spaced)[::-1], *parameters)
    return with_check([*strays, *_warnings(fit)], checker, residuals)


def _fit(series: Floats, margin: Margin, given: Sample | None = None) -> GumbelArFit:
    observed = series[~np.isnan(series)]
    if margin == "gev":
        loc, scale, gamma = optimum_of(GEV, Problem(Observations(observed))).parameters
    else:
        scale = math.sqrt(6) * float(observed.std()) / math.pi
        gamma = 0.0
        loc = float(observed.mean()) - np.euler_gamma * scale
    variate = to_reduced((series - loc) / scale, gamma)
    variate = variate - np.nanmean(variate)
    products = variate[1:] * variate[:-1]
    if np.count_nonzero(~np.isnan(products)) < 3:
        raise FitError("fewer than 3 pairs of neighbouring values are observed")
    alpha = float(np.nanmean(products) * (1 - 1 / observed.size) / np.nanmean(variate**2))
    if alpha >= 1:
        raise FitError(f"alpha comes out as {alpha:.3g}, so the series does not look stationary")
    gaps = series.size - observed.size
    model = Autoregression(series, margin, Parameters(loc, scale, gamma), alpha, given)
    return GumbelArFit(
        model,
        n=observed.size,
        margin=margin,
        loc=loc,
        scale=scale,
        gamma=gamma,
        alpha=alpha,
        n_missing=gaps,
    )


def _warnings(fit: GumbelArFit) -> Iterator[Notice]:
    if fit.alpha <= 0:
        yield Notice(
            "irregular",
            f"alpha comes out as {fit.alpha:.3g}, and the model needs it above 0: forecasts "
            "treat the values as independent",
            "fit the GEV instead",
        )
    elif fit.n * (1 - fit.alpha) < 15:
        yield Notice(
            "few_data",
            "the series is short for its dependence, so its errors are rough",
            "use the bootstrap",
        )


def asymptotic_covariance(scale: float, alpha: float) -> Floats:
    """(4.10)."""
    euler = np.euler_gamma
    damping = 1 - alpha**2
    of_mean = math.pi**2 / 6 * (1 + alpha) / (1 - alpha)
    mixed = 6 * special.zeta(3) * (1 + alpha + alpha**2) / (math.pi**2 * damping)
    of_scale = 1.1 * (1 + alpha**2) / damping
    matrix = [
        [
            of_mean - 2 * euler * mixed + euler**2 * of_scale,
            mixed - euler * of_scale,
            -alpha * euler,
        ],
        [mixed - euler * of_scale, of_scale, alpha],
        [-alpha * euler, alpha, damping],
    ]
    return np.outer([scale, scale, 1], [scale, scale, 1]) * matrix
