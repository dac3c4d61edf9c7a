"""The settings that the printed programs leave to their user, checked."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from evtport import rcompat
from evtport._checks import MAX_RESAMPLES, Floats, one_of, probability, real_number, whole_number
from evtport._errors import InputError

Log = Literal["printed", "natural"]
Logarithm = Callable[[ArrayLike], Floats]

SMALLEST_N = 5  # below it floor(n / 5) is 0, and R's choice of k slips by one
LARGEST_N = 1_000_000


@dataclass(frozen=True)
class RunSettings:
    """The listing's inputs. For a sweep, `n` is the last size."""

    n: int
    gamma1: float
    gamma2: float
    R: int
    R1: int
    alpha: float
    log: Log

    @property
    def resample_log(self) -> Logarithm:
        """The logarithm that sections 3.5.2 and 3.5.3 apply to resamples."""
        return rcompat.log10 if self.log == "printed" else rcompat.log


def checked_settings(
    n: int, gamma1: float, gamma2: float, R: int, R1: int, alpha: float, log: Log
) -> RunSettings:
    one_of("log", log, get_args(Log))
    return RunSettings(
        n=whole_number("n", n, SMALLEST_N, LARGEST_N),
        gamma1=real_number("gamma1", gamma1, 0),
        gamma2=real_number("gamma2", gamma2, 0),
        R=whole_number("R", R, 1, MAX_RESAMPLES),
        R1=whole_number("R1", R1, 1, MAX_RESAMPLES),
        alpha=probability("alpha", alpha),
        log=log,
    )


def checked_data(data: tuple[ArrayLike, ArrayLike]) -> tuple[Floats, Floats]:
    try:
        z, delta = (np.array(column, dtype=np.float64) for column in data)
    except (TypeError, ValueError):
        raise InputError("data must be a pair (z, delta) of numeric vectors") from None
    if z.ndim != 1 or z.shape != delta.shape:
        raise InputError(
            f"z and delta must be vectors of one length; their shapes are {z.shape}, {delta.shape}"
        )
    for name, column, valid, rule in (
        ("z", z, np.isfinite(z) & (z > 0), "positive and finite"),
        ("delta", delta, (delta == 0) | (delta == 1), "0 or 1"),
    ):
        if not valid.all():
            row = int(valid.argmin())
            raise InputError(f"{name} must be {rule}, but {name}[{row + 1}] is {column[row]:g}")
    return z, delta
