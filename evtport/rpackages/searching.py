"""A package's negative log-likelihood, its search by `optim`, and the errors of its estimates."""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from evtport._checks import Floats
from evtport._errors import FitError, InputError, warn
from evtport.rcompat.arithmetic import ACCUMULATOR, mean, ordered_total, var
from evtport.rcompat.searches.control import control_of
from evtport.rcompat.searches.objective import Objective
from evtport.rcompat.searches.optim import Optim, minimised

EULER = 0.57722  # as most packages round it
_MOST_ROUNDS = 30


class Loss(Protocol):
    """A negative log-likelihood, with the package's own order of operations."""

    def __call__(self, points: Floats, /) -> Floats:
        """Its value at each row."""

    def shapes(self, points: Floats, /) -> Any:
        """The shapes that the rows give."""


class Predictor(NamedTuple):
    """A parameter as an intercept plus a slope for each row of `columns`, under a link."""

    columns: Floats  # (covariates, observations)
    link: Callable[[Any], Any] | None = None

    @property
    def size(self) -> int:
        return 1 + len(self.columns)

    def at(self, coefficients: Floats) -> Floats:
        """For each row of coefficients, the parameter of each observation, or one for all."""
        total = coefficients[:, :1]
        for position, column in enumerate(self.columns, 1):
            total = total + coefficients[:, position, None] * column
        return total if self.link is None else np.asarray(self.link(total))

    def start(self, intercept: float) -> list[float]:
        return [intercept, *[0.0] * len(self.columns)]


class Predictors(NamedTuple):
    """Those of the location, the scale and the shape. A law that lacks one has None."""

    loc: Predictor | None
    scale: Predictor
    shape: Predictor | None

    def at(self, points: Floats) -> list[Floats]:
        """The three parameters for each row of `points`; 0 for one that the law lacks."""
        parameters: list[Floats] = []
        start = 0
        for predictor in self:
            if predictor is None:
                parameters.append(np.zeros((len(points), 1)))
                continue
            parameters.append(predictor.at(points[:, start : start + predictor.size]))
            start += predictor.size
        return parameters

    def start(self, loc: float, scale: float, shape: float) -> Floats:
        pairs = zip(self, (loc, scale, shape), strict=True)
        return np.concatenate([each.start(value) for each, value in pairs if each is not None])


def totals(terms: Floats, count: int | None = None) -> Floats:
    """R's ``sum`` of each row. With `count`, a row of one term stands for so many equal ones."""
    if count is not None:
        terms = np.broadcast_to(terms, (len(terms), count))
    return ordered_total(terms.astype(ACCUMULATOR)).astype(np.float64)


def gumbel_moments(values: Floats, euler: float = EULER) -> tuple[float, float]:
    """The location and scale of the Gumbel law that has the values' mean and variance."""
    scale = math.sqrt(6 * var(values)) / math.pi
    return mean(values) - euler * scale, scale


@dataclass(frozen=True, eq=False)
class Search:
    """Where R's search of a loss began and ended."""

    loss: Loss
    start: Floats
    found: Optim

    def lowest_loss(self) -> float:
        """The lowest loss at shapes above -1 that a thorough search finds from either point."""
        from scipy import optimize

        def loss(point: Floats) -> float:
            value = self.loss(point[None]).item()
            is_usable = math.isfinite(value) and np.min(self.loss.shapes(point[None])) > -1
            return value if is_usable else 1e300

        lowest = self.found.value
        with np.errstate(all="ignore"):
            for point in (self.found.par, self.start):
                value = math.inf
                for _ in range(_MOST_ROUNDS):
                    steps = np.diag(0.1 * np.abs(point) + 0.01 * np.abs(self.start) + 0.01)
                    options = {"initial_simplex": np.vstack([point, point + steps]), "fatol": 1e-7}
                    end = optimize.minimize(loss, point, method="Nelder-Mead", options=options)
                    if end.fun > value - 1e-6:
                        break
                    point = end.x
                    value = end.fun
                lowest = min(lowest, value)
        return lowest


def searched(
    loss: Loss,
    start: Floats,
    method: str,
    control: Mapping[str, Any] | None,
    gradient: Callable[[Floats], Floats] | None = None,
    *,
    hessian: bool = True,
) -> Search:
    settings = control_of(method, control, start.size)
    if not np.isfinite(start).all():
        raise FitError("the values are too few or too alike to give R's search a start")
    try:
        with np.errstate(all="ignore"):
            found = minimised(Objective(loss, gradient, settings), start, hessian)
    except InputError:
        raise FitError(
            "the likelihood is not finite where the search needs it, so R stops with an error too; "
            "use fit_gev or fit_tail"
        ) from None
    return Search(loss, start, found)


def inverse(hessian: Floats | None) -> Floats:
    """R's ``solve``, which refuses a matrix that is singular to a double's precision."""
    assert hessian is not None
    with np.errstate(all="ignore"):
        is_regular = np.isfinite(hessian).all()
        is_regular = is_regular and np.linalg.cond(hessian, 1) < 1 / sys.float_info.epsilon
    if not is_regular:
        raise FitError(
            "the Hessian is singular where the search ended, so R stops with an error too; "
            "rescale the values, or use fit_gev or fit_tail"
        )
    return np.linalg.inv(hessian)


def standard_errors(covariance: Floats) -> Floats:
    variances = covariance.diagonal()
    if (variances < 0).any():
        warn(
            "r_behaviour",
            "some variances are negative, so R's search has not ended at a maximum",
            "call refit()",
        )
    return np.sqrt(np.where(variances < 0, np.nan, variances))
