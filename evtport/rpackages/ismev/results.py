"""The result of ismev's fitters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from evtport._checks import Floats
from evtport.rpackages import printing
from evtport.rpackages.results import PackageFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IsmevFit(PackageFit):
    """The result of ismev's fitters. It is a `PackageFit`, and prints what ``show`` does.

    Attributes
    ----------
    mle, se, cov : ndarray
        For the location, the scale and the shape, each followed by its slopes.
    nllh : float
        The negative log-likelihood.
    conv : int
        The code of convergence, as in `rcompat.optim`.
    trans : bool
        Whether there are covariates.
    model : list
        The columns of ``ydat`` in each parameter.
    link : str
    vals : ndarray
        Each value's parameters, and then its threshold if there is one.
    threshold, nexc, rate, npy, n, r
        Where the fitter has them, and else None.
    """

    trans: bool
    model: list[Any]
    link: str
    conv: int
    nllh: float
    mle: Floats
    cov: Floats
    se: Floats
    vals: Floats
    threshold: float | None = None
    nexc: int | None = None
    rate: float | None = None
    npy: float | None = None
    n: int | None = None
    r: int | None = None

    def _as_r_prints(self) -> str:
        names = ["model", "link"] if self.trans else []
        if self.rate is not None:
            names += ["threshold", "nexc"]
        elif self.threshold is not None:
            names += ["threshold", "npy", "nexc"]
        names.append("conv")
        if not self.conv:
            names += ["nllh", "mle", "se"] if self.rate is None else ["nllh", "mle", "rate", "se"]
        return printing.listing({name: getattr(self, name) for name in names}).removesuffix("\n")
