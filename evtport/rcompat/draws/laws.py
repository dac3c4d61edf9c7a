"""R's functions that draw from a law, as methods on a stream."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers
from evtport._errors import InputError
from evtport.rcompat.arithmetic import power
from evtport.rcompat.conversion import count_of
from evtport.rcompat.draws.arguments import ABOVE_0, anywhere, of_evd, recycled, shifted
from evtport.rcompat.draws.beta import betas
from evtport.rcompat.draws.binomial import binomials
from evtport.rcompat.draws.gamma import gammas, students
from evtport.rcompat.draws.poisson import geometrics, poissons
from evtport.rcompat.draws.samplers import exponentials
from evtport.rcompat.draws.stream import INT_MAX, Stream
from evtport.rcompat.libm import by_c_library, c_exp, c_log, c_pow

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
        count = count_of("n", n)
        low = recycled(count, "min", min)
        high = recycled(count, "max", max)
        if anywhere(low > high):
            raise InputError(f"min ({min!r}) must not exceed max ({max!r})")
        return shifted(count, low, high - low, self._stream.uniforms)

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
        count = count_of("n", n)
        centre = recycled(count, "mean", mean)
        spread = recycled(count, "sd", sd, 0)
        return shifted(count, centre, spread, self._stream.normals)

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
        count = count_of("n", n)
        centre = recycled(count, "meanlog", meanlog)
        spread = recycled(count, "sdlog", sdlog, 0)
        return c_exp(shifted(count, centre, spread, self._stream.normals))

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
        count = count_of("n", n)
        scale = 1 / recycled(count, "rate", rate, ABOVE_0)
        return scale * exponentials(self._stream, count)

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
        count = count_of("n", n)
        powers = 1 / recycled(count, "shape", shape, ABOVE_0)
        scales = recycled(count, "scale", scale, 0)

        def draw(drawn: int) -> Floats:
            depths = -c_log(self._stream.uniforms(drawn))
            used = powers if drawn == count else np.full(count, powers)[np.full(count, scales) > 0]
            with np.errstate(all="ignore"):
                return c_pow(depths, used)

        return shifted(count, 0.0, scales, draw)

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
        count = count_of("n", n)
        centre = recycled(count, "location", location)
        spread = recycled(count, "scale", scale, 0)

        def draw(drawn: int) -> Floats:
            return by_c_library(math.tan, np.tan, math.pi * self._stream.uniforms(drawn))

        return shifted(count, centre, spread, draw)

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
        count = count_of("n", n)
        centre = recycled(count, "location", location)
        spread = recycled(count, "scale", scale, 0)

        def draw(drawn: int) -> Floats:
            uniforms = self._stream.uniforms(drawn)
            return c_log(uniforms / (1 - uniforms))

        return shifted(count, centre, spread, draw)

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
        count = count_of("n", n)
        locations, scales, shape = of_evd(count, loc, scale, shape)
        draws = exponentials(self._stream, count)
        if shape == 0:
            return locations - scales * c_log(draws)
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
        count = count_of("n", n)
        locations, scales, shape = of_evd(count, loc, scale, shape)
        if shape == 0:
            return locations + scales * exponentials(self._stream, count)
        return locations + scales * (power(self._stream.uniforms(count), -shape) - 1) / shape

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
        count = count_of("n", n)
        if rate is not None and scale is not None:
            raise InputError("give rate or scale, not both")
        shapes = recycled(count, "shape", shape, 0)
        if rate is None:
            scales = recycled(count, "scale", 1 if scale is None else scale, 0)
        else:
            scales = 1 / recycled(count, "rate", rate, ABOVE_0)
        return gammas(self._stream, count, shapes, scales)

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
        count = count_of("n", n)
        return gammas(self._stream, count, recycled(count, "df", df, 0) / 2, 2.0)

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
        count = count_of("n", n)
        return students(self._stream, count, recycled(count, "df", df, ABOVE_0, math.inf))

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
        count = count_of("n", n)
        shapes1 = recycled(count, "shape1", shape1, 0, _LARGEST_SHAPE)
        shapes2 = recycled(count, "shape2", shape2, 0, _LARGEST_SHAPE)
        return betas(self._stream, count, shapes1, shapes2)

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
        count = count_of("n", n)
        sizes = recycled(count, "size", size, 0, INT_MAX - 1)
        if anywhere(sizes % 1 != 0):
            raise InputError(f"size must hold whole numbers, not {size!r}")
        probabilities = recycled(count, "prob", prob, 0, 1)
        return binomials(self._stream, count, sizes, probabilities).astype(np.int64)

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
        count = count_of("n", n)
        means = recycled(count, "lambda", lambda_, 0, _LARGEST_MEAN)
        return poissons(self._stream, count, means).astype(np.int64)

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
        count = count_of("n", n)
        probabilities = recycled(count, "prob", prob, 100 / _LARGEST_MEAN, 1)
        return geometrics(self._stream, count, probabilities).astype(np.int64)
