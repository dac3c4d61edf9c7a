"""The extreme-value law with a location that is linear in covariates, as evd's `nsloc`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from evtport._checks import Floats, Integers, real_number
from evtport._errors import FitError, InputError
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import normal_interval
from evtport.inference.laws import Law
from evtport.maxima import gev_likelihood
from evtport.maxima.gev import GevFit, LikelihoodModel
from evtport.maxima.minima import mirrored
from evtport.samples.arrays import as_numbers, check_aligned
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, check_fittable


@dataclass(frozen=True, eq=False)
class Regression:
    """What is fitted. Minima are negated here, and `sign` is then -1."""

    values: Floats
    covariates: pd.DataFrame
    sign: int

    def rows(self, rows: Integers) -> "Regression":
        return Regression(self.values[rows], self.covariates.iloc[rows], self.sign)


@dataclass(frozen=True, eq=False)
class ModelAt(LikelihoodModel):
    """`sample` has the maxima as they would be at the covariates `place`."""

    data: Regression
    place: dict[str, float]

    def refit(self, rng: np.random.Generator) -> Any:
        return self.fit_to_rows(rng.choice(self.given_rows, self.sample.n))

    def refitter(self, mass: float) -> Callable[[np.random.Generator], Any]:
        return self.refit

    def fit_to_rows(self, rows: Integers) -> Any:
        return _at(fit_regression(replace(self.data.rows(rows), sign=1)), self.place)

    def quantile_band(self, p: float, confidence_level: float) -> Interval:
        frame, z = self.data.covariates, normal_cutoff(confidence_level)
        offsets = (frame - pd.Series(self.place)).to_numpy().T
        tilts = offsets / np.sqrt(np.mean(offsets**2, axis=1, keepdims=True))
        return gev_likelihood.quantile_interval(self.sample.values, self.found, p, z, tilts)


class TrendModel(ModelAt):
    """It stands at covariates of 0, which need not be a place worth asking about."""

    @property
    def law(self) -> Law:
        example = ", ".join(f"{name}=..." for name in self.place)
        raise InputError(f"this law changes with its covariates; choose them with .at({example})")

    @property
    def title(self) -> str:
        return f"{super().title}, with its location linear in {', '.join(self.place)}"

    def fit_to_rows(self, rows: Integers) -> Any:
        return fit_regression(self.data.rows(rows))

    def quantile_band(self, p: float, confidence_level: float) -> Interval:
        return Interval(*self.law.isf(np.array([p, p])))  # which refuses


@dataclass(frozen=True, eq=False)
class GevTrendFit(Fit):
    """The result of `fit_gev` with covariates. `at` gives its law, and so its return levels.

    Attributes
    ----------
    coefficients, coefficient_errors : pandas.Series
        The change in the location for one unit of each covariate, and its standard error.
    loc, scale, gamma : float
        `loc` is the location where all covariates are 0.
    standard_error : float
        Of `gamma`.
    covariance : ndarray
        Of `loc`, `scale`, `gamma` and the coefficients, in that order.
    log_likelihood, likelihood_ratio, pvalue : float
        The last two test the covariates together. They are NaN if there is no fit without them.
    n : int
    warnings : tuple of str
    """

    coefficients: "pd.Series[float]" = field(repr=False)
    coefficient_errors: "pd.Series[float]" = field(repr=False)
    loc: float
    scale: float
    gamma: float
    standard_error: float
    covariance: Floats = field(repr=False)
    log_likelihood: float
    likelihood_ratio: float
    pvalue: float

    def at(self, /, **covariates: float) -> GevFit:
        """The law at given values of the covariates. Its intervals allow for their coefficients.

        Parameters
        ----------
        **covariates : float
            One value for each, such as ``year=1989``.

        Returns
        -------
        GevFit
        """
        names = list(self.coefficients.index)
        if sorted(covariates) != sorted(names):
            raise InputError(f"give a value for each covariate, and no other: {', '.join(names)}")
        fit = _at(self, {name: real_number(name, covariates[name]) for name in names})
        return fit if model_of(self, TrendModel).data.sign > 0 else mirrored(fit)

    def summary(self, confidence_level: float = 0.95) -> pd.DataFrame:
        """As for any `Fit`, with a row for each coefficient too.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        pandas.DataFrame
        """
        table, z = super().summary(confidence_level), normal_cutoff(confidence_level)
        table.loc["loc"] = self.loc, *normal_interval(self.loc, math.sqrt(self.covariance[0, 0]), z)
        ends = normal_interval(self.coefficients, self.coefficient_errors, z)
        slopes = pd.DataFrame({"estimate": self.coefficients, **ends._asdict()})
        return pd.concat([table, slopes]).rename_axis(table.index.name)


def as_covariates(covariates: Any, maxima: Any) -> pd.DataFrame:
    if isinstance(covariates, Mapping | pd.DataFrame):
        given = list(covariates.items())
    elif hasattr(covariates, "get_columns"):  # polars
        given = [(column.name, column) for column in covariates.get_columns()]
    elif np.ndim(covariates) == 1:
        given = [(getattr(covariates, "name", None) or "x", covariates)]
    else:
        raise InputError(
            "covariates must be a data frame, a mapping of name to column, or one column"
        )
    columns = {str(name): as_numbers(f'the covariate "{name}"', column) for name, column in given}
    if len(columns) < max(len(given), 1):
        raise InputError("covariates needs at least one column, and a different name for each")
    for name, column in given:
        check_aligned(**{"the maxima": maxima, f'the covariate "{name}"': column})
    for name, column in columns.items():
        if np.isnan(column).any():
            raise InputError(f'the covariate "{name}" has missing values; leave those rows out')
    return pd.DataFrame(columns)


def fit_regression(data: Regression) -> GevTrendFit:
    frame, x = data.covariates, data.values
    check_fittable(Sample(x), 6 + 2 * frame.shape[1])
    centres, spreads = frame.mean().to_numpy(), frame.std().to_numpy()
    standard = ((frame - centres) / np.where(spreads > 0, spreads, 1)).to_numpy().T
    if np.linalg.matrix_rank(standard, tol=1e-7) < len(standard):
        raise InputError("a covariate is constant, or follows from the others; leave it out")
    found, tilts = gev_likelihood.with_slopes(x, standard)
    level = x - tilts @ standard
    height = gev_likelihood.log_likelihood(level, *found)
    try:
        plain = gev_likelihood.maximum_likelihood(np.sort(x))
        ratio = max(2 * (height - gev_likelihood.log_likelihood(x, *plain)), 0.0)
    except FitError:
        ratio = math.nan
    to_users = np.diag(np.r_[1, 1, 1, 1 / spreads])
    to_users[0, 3:] = -centres / spreads
    loc, scale, gamma, *slopes = (to_users @ np.r_[found, tilts]).tolist()
    covariance = to_users @ gev_likelihood.covariance(level, found, standard) @ to_users.T
    origin = found._replace(loc=loc), covariance[:3, :3], data, dict.fromkeys(frame, 0.0)
    signs = np.r_[data.sign, 1, 1, [data.sign] * len(slopes)]
    return GevTrendFit(
        TrendModel(Sample(x - frame.to_numpy() @ slopes), *origin),
        n=x.size,
        coefficients=data.sign * pd.Series(slopes, frame.columns),
        coefficient_errors=pd.Series(np.sqrt(covariance.diagonal()[3:]), frame.columns),
        loc=data.sign * loc,
        scale=scale,
        gamma=gamma,
        standard_error=math.sqrt(covariance[2, 2]),
        covariance=covariance * np.outer(signs, signs),
        log_likelihood=height,
        likelihood_ratio=ratio,
        pvalue=float(special.chdtrc(len(slopes), ratio)),
    )


def _at(trend: GevTrendFit, place: dict[str, float]) -> GevFit:
    """Of the negated values, for minima."""
    model, point = model_of(trend, TrendModel), np.array(list(place.values()))
    sign = model.data.sign
    shift = sign * float(trend.coefficients @ point)
    moving = np.c_[np.diag([sign, 1, 1]), np.outer([sign, 0, 0], point)]
    found, covariance = (
        model.found._replace(loc=model.found.loc + shift),
        moving @ trend.covariance @ moving.T,
    )
    return GevFit(
        ModelAt(Sample(model.sample.values + shift), found, covariance, model.data, place),
        n=trend.n,
        method="ml",
        **found._asdict(),
        standard_error=trend.standard_error,
        log_likelihood=trend.log_likelihood,
        covariance=covariance,
        warnings=trend.warnings,
    )
