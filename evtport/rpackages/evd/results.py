"""The results of evd's fitters, and their Wald intervals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from evtport._checks import Floats, probability
from evtport._errors import InputError
from evtport.rcompat.decimals import round as r_round
from evtport.rcompat.laws.normal import qnorm
from evtport.rpackages import printing
from evtport.rpackages.results import PackageFit

_DIGITS = 4
_GAP = 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EvdFit(PackageFit):
    estimate: pd.Series[float]
    std_err: pd.Series[float] | None
    fixed: dict[str, float]
    deviance: float
    corr: pd.DataFrame | None
    var_cov: Floats | None
    convergence: str
    counts: dict[str, int | None]
    data: Floats
    call: str

    @property
    def param(self) -> pd.Series[float]:
        """The estimates, and then the fixed parameters."""
        return pd.Series({**self.estimate, **self.fixed})

    def _about_the_data(self) -> list[str]:
        return []

    def _as_r_prints(self) -> str:
        lines = ["", f"Call: {self.call} ", f"Deviance: {printing.single(self.deviance)} "]
        lines += self._about_the_data()
        lines += ["", "Estimates", printing.named_vector(self.estimate, _DIGITS, _GAP)]
        if self.std_err is not None:
            lines += ["", "Standard Errors", printing.named_vector(self.std_err, _DIGITS, _GAP)]
        if self.corr is not None:
            lines += ["", "Correlations", printing.matrix_as_text(self.corr, _DIGITS, _GAP)]
        lines += ["", "Optimization Information", f"  Convergence: {self.convergence} "]
        for name, count in self.counts.items():
            if count is not None:
                lines.append(f"  {name.capitalize()} Evaluations: {count} ")
        return "\n".join([*lines, ""])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EvdGev(EvdFit):
    """The result of `fgev`. It is a `PackageFit`.

    Attributes
    ----------
    estimate, std_err : pandas.Series
    fixed, counts : dict
    deviance : float
    var_cov, corr : matrix or None
    convergence : str
    data, tdata : ndarray
        The values, and the same without their trend.
    nsloc : pandas.DataFrame or None
    n : int
    prob : float or None
    loc : float
    """

    tdata: Floats
    nsloc: pd.DataFrame | None
    n: int
    prob: float | None
    loc: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EvdPot(EvdFit):
    """The result of `fpot`. It is a `PackageFit`.

    Attributes
    ----------
    estimate, std_err, fixed, counts, deviance, var_cov, corr, convergence, data
        As in `EvdGev`.
    threshold, cmax, r, npp
        The arguments.
    nat, pat, nhigh, extind
        The number and share of exceedances, the number fitted, and with `cmax` the extremal index.
    exceedances : ndarray
    scale : float
    """

    threshold: float
    cmax: bool
    r: int
    npp: float
    nhigh: int
    nat: int
    pat: float
    extind: float | None
    exceedances: Floats
    scale: float

    def _about_the_data(self) -> list[str]:
        def line(label: str, value: float) -> str:
            return f"{label}: {printing.single(r_round(value, _DIGITS))} "

        lines = ["", line("Threshold", self.threshold), line("Number Above", self.nat)]
        lines.append(line("Proportion Above", self.pat))
        if self.extind is not None:
            lines += ["", line("Clustering Interval", self.r)]
            lines += [line("Number of Clusters", self.nhigh), line("Extremal Index", self.extind)]
        return lines


def confint(
    object: EvdGev | EvdPot, parm: str | Sequence[str] | None = None, level: float = 0.95
) -> pd.DataFrame:
    """evd's ``confint``: each estimate with so many standard errors on either side.

    Parameters
    ----------
    object : EvdGev or EvdPot
    parm : str or list of str, optional
        The parameters; all by default.
    level : float

    Returns
    -------
    pandas.DataFrame
    """
    if not isinstance(object, EvdFit):
        raise InputError("confint takes the result of fgev or fpot")
    if object.std_err is None:
        raise InputError("confint needs the standard errors; fit with std_err=True")
    names = list(object.estimate.index) if parm is None else np.ravel(parm).tolist()
    if unknown := [name for name in names if name not in object.estimate.index]:
        raise InputError(
            f"parm must name some of {', '.join(object.estimate.index)}; not {unknown}"
        )
    tail = (1 - probability("level", level)) / 2
    levels = np.array([tail, 1 - tail])
    ends = object.estimate[names].to_numpy()[:, None] + np.outer(
        object.std_err[names], qnorm(levels)
    )
    return pd.DataFrame(ends, names, [f"{round(100 * each, 1):g} %" for each in levels])
