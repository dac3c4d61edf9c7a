"""A fitted tail: its numbers, its intervals and how it is resampled."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from evtport._checks import Floats
from evtport._errors import FitError, InputError
from evtport.tail import gpd
from evtport.tail.base import Fit
from evtport.tail.intervals import (
    Interval,
    including,
    log_normal_interval,
    normal_cutoff,
    normal_interval,
    safe_exp,
    with_noise,
)
from evtport.tail.laws import Curve, ExtendedPareto, GeneralisedPareto, Law
from evtport.tail.methods import METHODS
from evtport.tail.resampling import resampled_exceedances, resampled_tops, with_threshold
from evtport.tail.sample import Sample
from evtport.tail.shape import stretch
from evtport.tail.survival import LEVEL_SLACK, Survival, kaplan_meier
from evtport.tail.top import Estimate, Top
from evtport.tail.trend import Drift, DriftEdge


@dataclass(frozen=True, eq=False)
class TailFit(Fit):
    """The result of `fit_tail`. It has the methods of `Fit`.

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
        The bias-corrected estimate on which the interval is centred, if k was chosen from the
        data for a method that assumes a heavy tail.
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
    n: int
    n_censored: int
    _sample: Sample = field(repr=False)
    _estimate: Estimate = field(repr=False)
    _fixed_threshold: bool = field(repr=False)
    _drift: Drift | None = field(default=None, repr=False)
    gamma_corrected: float | None = None
    warnings: tuple[str, ...] = field(default=(), repr=False)

    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        """An interval for γ.

        It allows for bias when `gamma_corrected` is set, and otherwise for variance alone.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        Interval
        """
        z = normal_cutoff(confidence_level)
        if self._drift is not None:
            return including(log_normal_interval(*self._drift.index_at(0), z), self.gamma)
        form = log_normal_interval if METHODS[self.method].heavy_only else normal_interval
        return form(self.gamma, self.standard_error, z)

    @cached_property
    def _body(self) -> Survival:
        return kaplan_meier(self._sample)

    @cached_property
    def _tail(self) -> Curve:
        mass = self._body.sf(self.threshold)
        kappa, beta = self._estimate.kappa, self._estimate.beta
        if kappa is None or beta is None:
            return GeneralisedPareto(self.threshold, mass, self.gamma, self.scale)
        return ExtendedPareto(self.threshold, mass, self.gamma, kappa.item(), beta.item())

    def _build_law(self) -> Law:
        return Law(self._body, self._tail)

    @property
    def _reach(self) -> float:
        return max(1 / self.n, float(self._body.survival[-1]))

    def _quantile_band(self, p: float, confidence_level: float) -> Interval:
        body, tail = self._body, self._tail
        if p > tail.mass * LEVEL_SLACK:
            return body.isf_interval(p, confidence_level)
        z = normal_cutoff(confidence_level)
        depth = max(math.log(tail.mass / p), 1e-6)
        depth_noise = z * body._log_error(self.threshold)
        if METHODS[self.method].heavy_only:
            return self._pareto_band(tail, depth, depth_noise, z)
        used = self._sample._top[: self._sample._count_above(self.threshold)]
        try:
            excess = gpd.excess_quantile_interval(
                used.values - self.threshold, used.event, depth, z
            )
        except FitError:
            return super()._quantile_band(p, confidence_level)
        # The error in the threshold's probability joins in on a logarithmic scale of the excess.
        centre = float(stretch(depth, self.gamma))
        if math.isinf(centre):
            return Interval(*(self.threshold + end for end in excess))
        band = Interval(*(math.log1p(end / self.scale) for end in excess))
        noise = depth_noise * (1 + self.gamma * centre) / (1 + centre)
        ends = with_noise(including(band, math.log1p(centre)), math.log1p(centre), noise)
        return Interval(*(self.threshold + self.scale * (safe_exp(end) - 1) for end in ends))

    def _probability_band(self, x: float, confidence_level: float) -> Interval:
        if x < self.threshold and self._body.sf(x) < 1:
            return self._body.sf_interval(x, confidence_level)
        return self._inverted_quantile_band(x, confidence_level)

    def _bounding_laws(self, confidence_level: float) -> list[Law]:
        if self._drift is None:
            return []
        z = normal_cutoff(confidence_level)
        ends = log_normal_interval(*self._drift.index_at(0), z)
        return [
            Law(
                self._body,
                DriftEdge(self.threshold, self._tail.mass, end, self._drift, self.k, cut),
            )
            for end, cut in zip(ends, (-z, z), strict=True)
        ]

    def _pareto_band(self, tail: Curve, depth: float, depth_noise: float, z: float) -> Interval:
        """On the log scale, a quantile is the threshold plus depth times the mean γ."""
        if self._drift is None:
            gamma, error = self.gamma, self.standard_error
            with np.errstate(over="ignore"):
                centre = math.log(tail.value_at(np.asarray(depth)))
        else:
            gamma, error = self._drift.mean_index(self.k, depth)
            centre = math.log(self.threshold) + depth * gamma
        band = Interval(
            *(centre + depth * (g - gamma) for g in log_normal_interval(gamma, error, z))
        )
        return Interval(*map(safe_exp, with_noise(band, centre, gamma * depth_noise)))

    def _refit(self, rng: np.random.Generator) -> "TailFit":
        threshold = self.threshold if self._fixed_threshold else None
        return fit_at(self._sample._resample(rng), self.method, self.k, threshold)

    def _index_replicates(self, count: int, rng: np.random.Generator) -> Floats:
        method, top = METHODS[self.method], self._sample._top
        if not self._fixed_threshold:
            blocks = resampled_tops(top, self.n, method.depth(self.k), count, rng)
            k = np.array([self.k])
            return np.concatenate([method.estimate(block, k).gamma[:, 0] for block in blocks])
        replicates = np.full(count, np.nan)
        for numbers, above, block in resampled_exceedances(top, self.k, self.threshold, count, rng):
            if len(block) >= method.depth(above):
                replicates[numbers] = method.estimate(block, np.array([above])).gamma[:, 0]
        return replicates

    def _quantile_replicates(self, p: float, count: int, rng: np.random.Generator) -> Floats:
        method = METHODS[self.method]
        depth, rank = method.depth(self.k), int(p * self.n * LEVEL_SLACK)
        # Under censoring, Kaplan-Meier at the threshold depends on the whole resample.
        needs_all = self.n_censored or self._fixed_threshold or rank >= depth
        if needs_all or self._estimate.kappa is not None:
            return super()._quantile_replicates(p, count, rng)
        k = np.array([self.k])

        def quantiles(block: Top) -> Floats:
            estimate = method.estimate(block, k)
            threshold = block.values[:, method.threshold_position(k)]
            mass = (block.values > threshold).sum(axis=1, keepdims=True) / self.n
            rise = stretch(np.log(np.maximum(mass / p, 1)), estimate.gamma)
            above = threshold + _scale_of(estimate, threshold) * rise
            return np.where(mass * LEVEL_SLACK >= p, above, block.values[:, rank, None])[:, 0]

        blocks = resampled_tops(self._sample._top, self.n, depth, count, rng)
        return np.concatenate([quantiles(block) for block in blocks])


def _scale_of(estimate: Estimate, threshold: Floats) -> Floats:
    return estimate.gamma * threshold if estimate.scale is None else estimate.scale


def fit_at(sample: Sample, name: str, k: int, threshold: float | None = None) -> TailFit:
    """The fit to the k largest values, or to those above `threshold`, without diagnostics."""
    method = METHODS[name]
    if threshold is None:
        top = sample._top[: method.depth(k)]
    else:
        k = sample._count_above(threshold)
        top = with_threshold(sample._top[: k + 1], k, threshold)[: method.depth(k)]
        if k < method.smallest_k or len(top) < method.depth(k):
            raise InputError(
                f"{k} of the {sample.n} values exceed the threshold {threshold:g}, which is too "
                f"{'few' if k < method.smallest_k else 'many'} for the {method.label} estimator"
            )
    if method.takes_logs and top.values[-1] <= 0:
        raise InputError(
            f"the {method.label} estimator takes logarithms, so the threshold must be positive, "
            f"but at k = {k} it reaches {top.values[-1]:g}; lower k or use the gpd method"
        )
    ks = np.array([k])
    share = top.event_share(ks).item()
    if not share:
        raise FitError(f"the {k} largest values are all censored; raise k")
    if method.complete_only and share < 1:
        raise InputError(f"the {method.label} estimator needs complete data; use the gpd method")
    estimate = method.estimate(top, ks)
    if np.isnan(estimate.gamma).any():
        reason = estimate.failure or "its events are tied with the threshold"
        raise FitError(f"there is no {method.label} estimate at k = {k}: {reason}")
    start = top.values[method.threshold_position(ks)]
    return TailFit(
        method=name,
        gamma=estimate.gamma.item(),
        standard_error=estimate.standard_error.item(),
        k=k,
        threshold=start.item(),
        scale=_scale_of(estimate, start).item(),
        event_share=share,
        n=sample.n,
        n_censored=sample.n_censored,
        _sample=sample,
        _estimate=estimate,
        _fixed_threshold=threshold is not None,
    )
