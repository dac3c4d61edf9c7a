"""The numbers of a fitted tail."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from evtport._checks import Floats
from evtport.inference.fit import Fit, model_of


@dataclass(frozen=True, eq=False)
class TailFit(Fit):
    """The result of `fit_tail`. It has the methods of `Fit`.

    The interval for γ allows for bias when `gamma_corrected` is set.

    Attributes
    ----------
    method : str
    gamma, standard_error : float
        The tail index. The standard error leaves out bias, and is NaN where theory gives none.
    k, threshold : int, float
        The number of largest values used, and the value below them.
    scale : float
        The scale of the generalised Pareto law of the excesses; γ times the threshold for the
        methods that assume a heavy tail.
    event_share : float
        The share of events among the k largest values.
    gamma_corrected : float or None
        The drift-corrected estimate on which the interval is centred, if k was chosen from the
        data for a method that assumes a heavy tail. It allows for the bias of a large k, which a
        bootstrap's `corrected` does not.
    mse_curves : pandas.DataFrame or None
        If the double bootstrap chose k: the `mse` that it minimises, by `k`, for each `size` of
        its resamples.
    rho : float or None
        The second-order parameter, if it was given.
    n, n_censored : int
    warnings : tuple of str
    """

    method: str
    gamma: float
    standard_error: float
    k: int
    threshold: float
    scale: float
    event_share: float
    n_censored: int
    gamma_corrected: float | None = None
    rho: float | None = None
    mse_curves: pd.DataFrame | None = field(default=None, repr=False)

    @property
    def log_likelihood(self) -> float:
        """That of the values above the threshold for "gpd" and "hill"; NaN for other methods."""
        return model_of(self).log_likelihood

    @property
    def covariance(self) -> Floats:
        """The covariance of `scale` and `gamma`, in that order, from the observed information.

        It is NaN where `log_likelihood` or `standard_error` is.
        """
        return model_of(self).covariance_of(["scale", "gamma"])
