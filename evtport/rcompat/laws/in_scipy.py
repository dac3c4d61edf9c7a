"""One of SciPy's laws with its parameters, evaluated with little overhead."""

import math
from typing import Any

import numpy as np
from scipy import stats

from evtport._checks import Floats


class InScipy:
    """A law of SciPy, with its shapes and then its location and scale.

    SciPy's public methods spend most of a small call on broadcasting. For valid parameters, and
    points inside the law's range, the methods that they would call are called directly.
    """

    def __init__(self, law: Any, arguments: tuple[Any, ...]) -> None:
        self.law = law
        self.is_discrete = isinstance(law, stats.rv_discrete)
        self._arguments = arguments
        self._shapes = arguments[: law.numargs]
        self._loc, self._scale = arguments[law.numargs :] or (0, 1)
        self._layouts = {getattr(each, "shape", ()) for each in arguments} - {()}
        self.is_valid = (
            all(_lie_between(each, -math.inf, math.inf) for each in arguments)
            and _lie_between(self._scale, 0, math.inf)
            and _everywhere(law._argcheck(*self._shapes))
        )

    def support(self) -> tuple[Any, Any]:
        if self._layouts or not self.is_valid:
            return self.law.support(*self._arguments)
        low, high = self.law._get_support(*self._shapes)
        return low * self._scale + self._loc, high * self._scale + self._loc

    def has_shape_above(self, size: float) -> bool:
        return not all(_everywhere(~np.greater(each, size)) for each in self._shapes)

    def at_points(self, method: str, x: Floats) -> Floats:
        """A density, a mass, a probability, or the logarithm of one."""
        if self._is_direct(x):
            z = np.atleast_1d((x - self._loc) / self._scale)
            low, high = self.law._get_support(*self._shapes)
            if not self.is_discrete and _lie_between(z, low, high):
                values = getattr(self.law, f"_{method}")(z, *self._shapes).reshape(x.shape)
                if method == "logpdf":
                    return values - np.log(self._scale)
                return values / self._scale if method == "pdf" else values
            end = high + 1 if method.endswith("pmf") else high
            if self.is_discrete and _lie_between(z, low - 1, end) and not (z % 1).any():
                values = getattr(self.law, f"_{method}")(z, *self._shapes).reshape(x.shape)
                return values if method.startswith("log") else values.clip(0, 1)
        return getattr(self.law, method)(x, *self._arguments)

    def at_levels(self, method: str, p: Floats) -> Floats:
        """The quantiles of the lower tail, "ppf", or of the upper one, "isf"."""
        if method == "isf" and self.law is stats.f:
            return _upper_f_quantile(p, *self._arguments)
        if self._is_direct(p) and _lie_between(p, 0, 1):
            standard = getattr(self.law, f"_{method}")(np.atleast_1d(p), *self._shapes)
            return standard.reshape(p.shape) * self._scale + self._loc
        return getattr(self.law, method)(p, *self._arguments)

    def _is_direct(self, x: Floats) -> bool:
        return self.is_valid and x.ndim < 2 and x.size > 0 and self._layouts <= {x.shape}


def _everywhere(condition: Any) -> bool:
    return bool(condition.all() if isinstance(condition, np.ndarray) else condition)


def _lie_between(values: Any, low: Any, high: Any) -> bool:
    if isinstance(values, np.ndarray) and values.size == 1:
        values = values.item()
    return _everywhere((low < values) & (values < high))


def _upper_f_quantile(p: Floats, df1: Floats, df2: Floats) -> Floats:
    """SciPy's own goes by 1 - p, and so loses the digits of a small p."""
    return np.divide(1, stats.f.ppf(p, df2, df1))
