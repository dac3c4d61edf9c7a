"""R's d, p and q functions of the common laws, by SciPy. They agree to the digits that R prints."""

import inspect
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.conversion import doubles, recycled_together
from evtport.rcompat.laws.in_scipy import InScipy

_FUZZ = 1e-7  # R takes a count so near a whole number for that number
# SciPy's logarithms of these densities cancel, and from this size on lose a digit that R prints.
_CANCELLING = (stats.gamma, stats.chi2, stats.f, stats.beta, stats.poisson)
_LARGEST_SHAPE = 1e7
_FAR_TAIL = 1e-8  # SciPy's upper counts go by 1 - p, which loses the digits of a smaller p
_SMALLEST_FOR_T = 1e-100  # below this, SciPy's quantile of Student's law can be far off
_LARGEST_FOR_T = 1e150  # SciPy squares the point, which overflows a little further out
# SciPy inverts the incomplete beta function for these, and far out its search can stop short.
_SEARCHED = (stats.t, stats.f, stats.beta)
_DOC = """R's ``{name}``: {what} of the {title} law.

    Parameters
    ----------
    {point} : float or array_like
    {parameters} : float or array_like
        They recycle. Those for which R gives NaN or a single point are refused.
    {flags} : bool

    Returns
    -------
    float or ndarray
    """


def _check_points(law: InScipy, x: Floats) -> None:
    if law.law is stats.t and (np.isfinite(x) & (np.abs(x) > _LARGEST_FOR_T)).any():
        raise InputError("the point lies beyond 1e150, where dt and pt are not offered")


def _density(law: InScipy, x: Floats, *, log: bool) -> Floats:
    _check_points(law, x)
    if law.law in _CANCELLING and law.has_shape_above(_LARGEST_SHAPE):
        raise InputError("this density is not offered for a parameter above 1e7; use dnorm")
    if law.is_discrete:
        x = np.where(np.abs(x - np.rint(x)) <= _FUZZ, np.rint(x), x)
        densities = law.at_points("logpmf" if log else "pmf", x)
        if log and law.has_shape_above(_LARGEST_SHAPE):  # the binomial mass itself is precise
            masses = law.at_points("pmf", x)
            densities = np.where((masses > 1e-300) & (masses < 0.5), np.log(masses), densities)
    else:
        densities = law.at_points("logpdf" if log else "pdf", x)
    return np.where(np.isinf(x), -np.inf if log else 0, densities)


def _probability(law: InScipy, q: Floats, *, lower_tail: bool, log_p: bool) -> Floats:
    _check_points(law, q)
    if law.is_discrete:
        q = np.floor(q + _FUZZ)
    own, other = ("cdf", "sf") if lower_tail else ("sf", "cdf")
    p = law.at_points(own, q)
    if not log_p:
        return p
    logs = law.at_points(f"log{own}", q)
    lowest, highest = law.support()
    if law.is_discrete and lower_tail:  # the lowest count's mass has a logarithm however small
        logs = np.where(q == lowest, law.at_points("logpmf", q), logs)
    if (np.isneginf(logs) & (lowest < q) & (q < highest)).any():
        raise InputError("the probability is below 1e-308, where its logarithm is not offered")
    return np.where(p > 0.5, np.log1p(-law.at_points(other, q)), logs)


def _quantile(law: InScipy, p: Floats, *, lower_tail: bool, log_p: bool) -> Floats:
    if (p > 0).any() if log_p else ((p < 0) | (p > 1)).any():
        raise InputError(f"p must {'be at most 0' if log_p else 'lie from 0 to 1'}")
    if log_p:
        if (np.isfinite(p) & (p < -708)).any():
            raise InputError("the probability is below 1e-308, where its quantile is not offered")
        is_near_one = p > -0.5
        complements = np.where(is_near_one, -np.expm1(p), 0.5)
        near_one = _quantile(law, complements, lower_tail=not lower_tail, log_p=False)
        own_tails = np.where(is_near_one, 0.5, np.exp(p))
        others = _quantile(law, own_tails, lower_tail=lower_tail, log_p=False)
        return np.where(is_near_one, near_one, others)
    own = "ppf" if lower_tail else "isf"
    if law.law is stats.t and ((p > 0) & (p < _SMALLEST_FOR_T)).any():
        raise InputError("the probability is below 1e-100, where qt is not offered")
    if law.is_discrete:
        # A probability that came from a count must lead back to it, whatever its last bits.
        allowance = np.where((p > 0) & (p < 1), 8 * np.finfo(float).eps, 0)
        p = p * (1 - allowance if lower_tail else 1 + allowance)
        quantiles = _mended_counts(law, law.at_levels(own, p), p, lower_tail)
    else:
        quantiles = law.at_levels(own, p)
        if law.law in _SEARCHED:
            _check_far_quantiles(law, quantiles, p, lower_tail)
    return np.maximum(quantiles, law.support()[0])


def _check_far_quantiles(law: InScipy, quantiles: Floats, p: Floats, lower_tail: bool) -> None:
    """Refuse a far quantile unless it leads back to its probability, to seven digits."""
    tail = np.minimum(p, 1 - p)
    is_far = (tail > 0) & ((tail < _FAR_TAIL) | (np.abs(quantiles) > _LARGEST_FOR_T))
    if not is_far.any():
        return
    is_lower = (p < 0.5) == lower_tail
    step = 1e-7 * np.abs(quantiles) + 1e-300
    inner = np.where(is_lower, quantiles + step, quantiles - step)
    outer = np.where(is_lower, quantiles - step, quantiles + step)

    def beyond(x: Floats) -> Floats:
        return np.where(is_lower, law.at_points("cdf", x), law.at_points("sf", x))

    leads_back = (beyond(outer) <= tail) & (tail <= beyond(inner))
    has_law = ~np.isnan(law.support()[0])
    if (is_far & has_law & ~np.isinf(quantiles) & ~leads_back).any():
        raise InputError("the quantile lies so far in the tail that it is not offered")


def _mended_counts(law: InScipy, counts: Floats, p: Floats, lower_tail: bool) -> Floats:
    """SciPy's counts, or a bisection's where those fail, as they do far in the upper tail."""

    def is_reached(count: Floats) -> Any:
        if lower_tail:
            return law.at_points("cdf", count) >= p
        return law.at_points("sf", count) <= p

    if np.isinf(counts).any():  # a law that is always 0 has no infinite count
        is_always_zero = law.at_points("sf", np.zeros(counts.shape)) == 0
        counts = np.where(np.isinf(counts) & is_always_zero, 0, counts)
    is_doubtful = np.isnan(counts)
    if not lower_tail:
        is_doubtful = is_doubtful | (p < _FAR_TAIL)
    is_doubtful = is_doubtful & (p > 0) & (p < 1)
    if not is_doubtful.any():
        return counts
    below = np.full(counts.shape, -1.0)
    above = np.full(counts.shape, 2.0**52 - 1)
    for _ in range(52):
        middle = (below + above) / 2
        reaches = is_reached(middle)
        below = np.where(reaches, below, middle)
        above = np.where(reaches, middle, above)
    return np.where(is_doubtful & is_reached(above), above, counts)


def _functions(title: str, in_scipy: Callable[..., InScipy]) -> list[Callable[..., Any]]:
    """The d, p and q functions of a law. `in_scipy` has R's name for it, and R's parameters."""
    tails = {"lower_tail": True, "log_p": False}
    kinds: list[tuple[str, str, Any, str, dict[str, bool]]] = [
        ("d", "the density", _density, "x", {"log": False}),
        ("p", "the distribution function", _probability, "q", tails),
        ("q", "the quantile function", _quantile, "p", tails),
    ]
    functions = []
    for letter, what, compute, point, flags in kinds:
        function = _function(in_scipy, compute, point, flags)
        function.__name__ = function.__qualname__ = letter + in_scipy.__name__.lstrip("_")
        function.__doc__ = _DOC.format(
            name=function.__name__,
            what=what,
            title=title,
            point=point,
            parameters=", ".join(inspect.signature(in_scipy).parameters),
            flags=", ".join(flags),
        )
        functions.append(function)
    return functions


def _function(
    in_scipy: Callable[..., InScipy], compute: Any, point: str, flags: dict[str, bool]
) -> Any:
    parameter = inspect.Parameter
    own = inspect.signature(in_scipy).parameters.values()
    signature = inspect.Signature(
        [
            parameter(point, parameter.POSITIONAL_OR_KEYWORD),
            *(each.replace(annotation=parameter.empty) for each in own),
            *(parameter(x, parameter.KEYWORD_ONLY, default=flag) for x, flag in flags.items()),
        ]
    )

    @cache
    def positional_names(count: int, keywords: tuple[str, ...]) -> list[str]:
        """Checks a call's form, which takes longer than the call, once."""
        signature.bind(*range(count), **dict.fromkeys(keywords))
        return list(signature.parameters)[:count]

    def function(*arguments: Any, **keywords: Any) -> Any:
        names = positional_names(len(arguments), tuple(keywords))
        options = {name: bool(keywords.pop(name, default)) for name, default in flags.items()}
        given = dict(zip(names, arguments, strict=True), **keywords)
        arrays = recycled_together(*map(doubles, given, given.values()))
        numbers = dict(zip(given, arrays, strict=True))
        points = numbers.pop(point)
        with np.errstate(all="ignore"):
            law = in_scipy(**{name: each[()] for name, each in numbers.items()})
            if not law.is_valid and _has_no_law(law, numbers.values()):
                raise InputError(f"{function.__name__} has no law for these {', '.join(numbers)}")
            results = compute(law, points, **options)
        return results if results.ndim else float(results)

    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def _has_no_law(law: InScipy, parameters: Iterable[Floats]) -> bool:
    """Whether some parameters are impossible. Missing ones give NaN, as in R."""
    is_missing = np.isnan(sum(map(np.abs, parameters)))
    return bool((np.isnan(law.support()[0]) & ~is_missing).any())


def _norm(mean: Any = 0, sd: Any = 1) -> InScipy:
    return InScipy(stats.norm, (mean, sd))


def _lnorm(meanlog: Any = 0, sdlog: Any = 1) -> InScipy:
    return InScipy(stats.lognorm, (sdlog, 0, np.exp(meanlog)))


def _unif(min: Any = 0, max: Any = 1) -> InScipy:
    return InScipy(stats.uniform, (min, max - min))


def _exp(rate: Any = 1) -> InScipy:
    return InScipy(stats.expon, (0, 1 / rate))


def _gamma(shape: Any, rate: Any = None, scale: Any = None) -> InScipy:
    if rate is not None and scale is not None:
        raise InputError("give rate or scale, not both")
    if scale is None:
        scale = 1 if rate is None else 1 / rate
    return InScipy(stats.gamma, (shape, 0, scale))


def _chisq(df: Any) -> InScipy:
    return InScipy(stats.chi2, (df,))


def _t(df: Any) -> InScipy:
    return InScipy(stats.t, (df,))


def _f(df1: Any, df2: Any) -> InScipy:
    if np.isinf(df1 + df2).any():
        raise InputError("df1 and df2 must be finite; use the chi-squared law for the limit")
    return InScipy(stats.f, (df1, df2))


def _beta(shape1: Any, shape2: Any) -> InScipy:
    return InScipy(stats.beta, (shape1, shape2))


def _weibull(shape: Any, scale: Any = 1) -> InScipy:
    return InScipy(stats.weibull_min, (shape, 0, scale))


def _cauchy(location: Any = 0, scale: Any = 1) -> InScipy:
    return InScipy(stats.cauchy, (location, scale))


def _logis(location: Any = 0, scale: Any = 1) -> InScipy:
    return InScipy(stats.logistic, (location, scale))


def _binom(size: Any, prob: Any) -> InScipy:
    return InScipy(stats.binom, (size, prob))


def _pois(lambda_: Any) -> InScipy:
    return InScipy(stats.poisson, (lambda_,))


def _geom(prob: Any) -> InScipy:
    """R counts the failures before a success."""
    return InScipy(stats.nbinom, (1, prob))


dnorm = _functions("normal", _norm)[0]  # pnorm and qnorm have R's own bits
dlnorm, plnorm, qlnorm = _functions("lognormal", _lnorm)
dunif, punif, qunif = _functions("uniform", _unif)
dexp, pexp, qexp = _functions("exponential", _exp)
dgamma, pgamma, qgamma = _functions("gamma", _gamma)
dchisq, pchisq, qchisq = _functions("central chi-squared", _chisq)
dt, pt, qt = _functions("central Student", _t)
df, pf, qf = _functions("central F", _f)
dbeta, pbeta, qbeta = _functions("central beta", _beta)
dweibull, pweibull, qweibull = _functions("Weibull", _weibull)
dcauchy, pcauchy, qcauchy = _functions("Cauchy", _cauchy)
dlogis, plogis, qlogis = _functions("logistic", _logis)
dbinom, pbinom, qbinom = _functions("binomial", _binom)
dpois, ppois, qpois = _functions("Poisson", _pois)
dgeom, pgeom, qgeom = _functions("geometric", _geom)
