"""Efron's bootstrap of any fit."""

from collections.abc import Callable

from evtport._checks import MAX_RESAMPLES, Seed, generator, probability, whole_number
from evtport._errors import InputError
from evtport.inference.fit import AnyFit, Fit, index_of, model_of
from evtport.inference.replicates import BootstrapResult, summarise


def bootstrap(
    fit: AnyFit,
    n_resamples: int = 1000,
    *,
    rng: Seed = None,
    exceedance: float | None = None,
    statistic: Callable[[AnyFit], float] | None = None,
) -> BootstrapResult:
    """Resample the rows of a fit's data, and fit each resample with the same k or threshold.

    This measures the estimator's variability. It cannot see the bias that a large k brings,
    which ``fit.confidence_interval()`` allows for when k is automatic.

    Parameters
    ----------
    fit : Fit
        The result of any ``fit_*`` function. An autoregressive fit is simulated, not resampled.
    n_resamples : int
        At most 10,000,000.
    rng : int or numpy.random.Generator, optional
    exceedance : float, optional
        Bootstrap ``fit.isf(exceedance)`` instead of the fit's index.
    statistic : callable, optional
        Bootstrap ``statistic(fit)`` instead.

    Returns
    -------
    BootstrapResult

    Examples
    --------
    >>> import evtport as evt
    >>> fit = evt.fit_tail(evt.datasets.load("liability_losses"), k=100)
    >>> round(evt.bootstrap(fit, n_resamples=2000, rng=0).standard_error, 1)
    0.1
    """
    if not isinstance(fit, Fit):
        raise InputError(f"bootstrap takes a fit, such as fit_tail's, not {type(fit).__name__}")
    if exceedance is not None and statistic is not None:
        raise InputError("give exceedance or statistic, not both")
    count = whole_number("n_resamples", n_resamples, 2, MAX_RESAMPLES)
    model, random = model_of(fit), generator(rng)
    if statistic is not None:
        return summarise(float(statistic(fit)), model.replicates(statistic, count, random))
    if exceedance is not None:
        p = probability("exceedance", exceedance)
        return summarise(fit.isf(p), model.quantile_replicates(p, count, random))
    return summarise(index_of(fit), model.index_replicates(count, random))
