"""R's functions that draw from a law, as methods on a stream."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers
from evtport._errors import InputError
from evtport.rcompat.arithmetic import exp, log, power
from evtport.rcompat.conversion import count_of
from evtport.rcompat.draws.arguments import ABOVE_0, of_evd, recycled, shifted
from evtport.rcompat.draws.beta import beta_variate
from evtport.rcompat.draws.binomial import binomials
from evtport.rcompat.draws.gamma import gamma_variate, student_variate
from evtport.rcompat.draws.poisson import geometrics, poissons
from evtport.rcompat.draws.stream import INT_MAX, Stream
from evtport.rcompat.draws.tape import one_by_one
from evtport.rcompat.draws.variates import exponentials, normals
from evtport.rcompat.libm import by_c_library

_LARGEST_MEAN = 1e15  # counts stay whole numbers in a double
_LARGEST_SHAPE = 1e150  # the product of two stays finite


class Laws:
    _stream: Stream

    def runif(self, n: int, min: ArrayLike = 0.0, max: ArrayLike = 1.0) -> Floats:
        """Draw uniform numbers, as R's ``runif``.

        Parameters
        ----------
        n : int
        min, max : float or array_like

        Returns
        -------
        ndarray
        """
        low = recycled(n, "min", min)
        high = recycled(n, "max", max)
        if (low > high).any():
            raise InputError(f"min ({min!r}) must not exceed max ({max!r})")
        return shifted(low, high - low, self._stream.uniforms)

    def rnorm(self, n: int, mean: ArrayLike = 0.0, sd: ArrayLike = 1.0) -> Floats:
        """Draw normal numbers, as R's ``rnorm``.

        Parameters
        ----------
        n : int
        mean, sd : float or array_like

        Returns
        -------
        ndarray
        """
        draw = partial(normals, self._stream)
        return shifted(recycled(n, "mean", mean), recycled(n, "sd", sd, 0), draw)

    def rlnorm(self, n: int, meanlog: ArrayLike = 0.0, sdlog: ArrayLike = 1.0) -> Floats:
        """Draw lognormal numbers, as R's ``rlnorm``.

        Parameters
        ----------
        n : int
        meanlog, sdlog : float or array_like

        Returns
        -------
        ndarray
        """
        centre = recycled(n, "meanlog", meanlog)
        spread = recycled(n, "sdlog", sdlog, 0)
        return exp(shifted(centre, spread, partial(normals, self._stream)))

    def rexp(self, n: int, rate: ArrayLike = 1.0) -> Floats:
        """Draw exponential numbers, as R's ``rexp``.

        Parameters
        ----------
        n : int
        rate : float or array_like

        Returns
        -------
        ndarray
        """
        scale = 1 / recycled(n, "rate", rate, ABOVE_0)
        return scale * exponentials(self._stream, scale.size)

    def rweibull(self, n: int, shape: ArrayLike, scale: ArrayLike = 1.0) -> Floats:
        """Draw Weibull numbers, as R's ``rweibull``.

        Parameters
        ----------
        n : int
        shape, scale : float or array_like

        Returns
        -------
        ndarray
        """
        powers = 1 / recycled(n, "shape", shape, ABOVE_0)
        scales = recycled(n, "scale", scale, 0)

        def draw(count: int) -> Floats:
            depths = -log(self._stream.uniforms(count))
            return by_c_library(math.pow, np.power, depths, powers[scales > 0])

        return shifted(np.zeros(scales.size), scales, draw)

    def rcauchy(self, n: int, location: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> Floats:
        """Draw Cauchy numbers, as R's ``rcauchy``.

        Parameters
        ----------
        n : int
        location, scale : float or array_like

        Returns
        -------
        ndarray
        """

        def draw(count: int) -> Floats:
            return by_c_library(math.tan, np.tan, math.pi * self._stream.uniforms(count))

        return shifted(recycled(n, "location", location), recycled(n, "scale", scale, 0), draw)

    def rlogis(self, n: int, location: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> Floats:
        """Draw logistic numbers, as R's ``rlogis``.

        Parameters
        ----------
        n : int
        location, scale : float or array_like

        Returns
        -------
        ndarray
        """

        def draw(count: int) -> Floats:
            uniforms = self._stream.uniforms(count)
            return log(uniforms / (1 - uniforms))

        return shifted(recycled(n, "location", location), recycled(n, "scale", scale, 0), draw)

    def rgev(
        self, n: int, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, shape: float = 0.0
    ) -> Floats:
        """Draw generalised extreme values, as evd's ``rgev``.

        Parameters
        ----------
        n : int
        loc, scale : float or array_like
        shape : float

        Returns
        -------
        ndarray
        """
        locations, scales, shape = of_evd(n, loc, scale, shape)
        draws = exponentials(self._stream, scales.size)
        if shape == 0:
            return locations - scales * log(draws)
        return locations + scales * (power(draws, -shape) - 1) / shape

    def rgumbel(self, n: int, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> Floats:
        """Draw Gumbel numbers, as evd's ``rgumbel``.

        Parameters
        ----------
        n : int
        loc, scale : float or array_like

        Returns
        -------
        ndarray
        """
        return self.rgev(n, loc, scale)

    def rgpd(
        self, n: int, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, shape: float = 0.0
    ) -> Floats:
        """Draw generalised Pareto numbers, as evd's ``rgpd``.

        Parameters
        ----------
        n : int
        loc, scale : float or array_like
        shape : float

        Returns
        -------
        ndarray
        """
        locations, scales, shape = of_evd(n, loc, scale, shape)
        if shape == 0:
            return locations + scales * exponentials(self._stream, scales.size)
        return locations + scales * (power(self._stream.uniforms(scales.size), -shape) - 1) / shape

    def rgamma(
        self,
        n: int,
        shape: ArrayLike,
        rate: ArrayLike | None = None,
        scale: ArrayLike | None = None,
    ) -> Floats:
        """Draw gamma numbers, as R's ``rgamma``.

        Parameters
        ----------
        n : int
        shape : float or array_like
        rate, scale : float or array_like, optional
            One of the two; 1 by default.

        Returns
        -------
        ndarray
        """
        if rate is not None and scale is not None:
            raise InputError("give rate or scale, not both")
        shapes = recycled(n, "shape", shape, 0)
        if rate is None:
            scales = recycled(n, "scale", 1 if scale is None else scale, 0)
        else:
            scales = 1 / recycled(n, "rate", rate, ABOVE_0)
        return one_by_one(self._stream, gamma_variate, shapes, scales)

    def rchisq(self, n: int, df: ArrayLike) -> Floats:
        """Draw central chi-squared numbers, as R's ``rchisq``.

        Parameters
        ----------
        n : int
        df : float or array_like

        Returns
        -------
        ndarray
        """
        return self.rgamma(n, recycled(count_of("n", n) or 1, "df", df, 0) / 2, scale=2)

    def rt(self, n: int, df: ArrayLike) -> Floats:
        """Draw Student's central t, as R's ``rt``.

        Parameters
        ----------
        n : int
        df : float or array_like

        Returns
        -------
        ndarray
        """
        return one_by_one(self._stream, student_variate, recycled(n, "df", df, ABOVE_0, math.inf))

    def rbeta(self, n: int, shape1: ArrayLike, shape2: ArrayLike) -> Floats:
        """Draw central beta numbers, as R's ``rbeta``.

        Parameters
        ----------
        n : int
        shape1, shape2 : float or array_like

        Returns
        -------
        ndarray
        """
        shapes = {"shape1": shape1, "shape2": shape2}
        columns = [recycled(n, name, each, 0, _LARGEST_SHAPE) for name, each in shapes.items()]
        return one_by_one(self._stream, beta_variate, *columns)

    def rbinom(self, n: int, size: ArrayLike, prob: ArrayLike) -> Integers:
        """Draw binomial counts, as R's ``rbinom``.

        Parameters
        ----------
        n : int
        size : int or array_like
            Below 2147483647, from where R draws by another method.
        prob : float or array_like

        Returns
        -------
        ndarray of int
        """
        sizes = recycled(n, "size", size, 0, INT_MAX - 1)
        if (sizes != sizes.round()).any():
            raise InputError(f"size must hold whole numbers, not {size!r}")
        return binomials(self._stream, sizes, recycled(n, "prob", prob, 0, 1)).astype(np.int64)

    def rpois(self, n: int, lambda_: ArrayLike) -> Integers:
        """Draw Poisson counts, as R's ``rpois``.

        Parameters
        ----------
        n : int
        lambda_ : float or array_like
            The mean, R's ``lambda``.

        Returns
        -------
        ndarray of int
        """
        means = recycled(n, "lambda", lambda_, 0, _LARGEST_MEAN)
        return poissons(self._stream, means).astype(np.int64)

    def rgeom(self, n: int, prob: ArrayLike) -> Integers:
        """Draw the number of failures before a success, as R's ``rgeom``.

        Parameters
        ----------
        n : int
        prob : float or array_like
            From 1e-13 to 1.

        Returns
        -------
        ndarray of int
        """
        probabilities = recycled(n, "prob", prob, 100 / _LARGEST_MEAN, 1)
        return geometrics(self._stream, probabilities).astype(np.int64)
