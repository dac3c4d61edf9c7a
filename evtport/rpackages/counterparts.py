"""The model of the clean API that is the same as a package's."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from evtport._errors import InputError
from evtport.inference.fit import Fit, model_of
from evtport.likelihood.covariates.specification import Settings
from evtport.maxima.fitting import fit_gev
from evtport.peaks.fit import fit_peaks
from evtport.tail.fitting import fit_tail

LINEAR_SCALE = "its scale is linear in the covariates, and evtport's is log-linear"


@dataclass(frozen=True, eq=False, kw_only=True)
class Counterpart:
    """`obstacle` says why there is no such model, if that is so."""

    kind: Literal["maxima", "excesses", "clusters", "process"]
    values: Any
    settings: Settings = field(default_factory=Settings)
    covariates: Any = None
    threshold: float | None = None
    per_year: float | None = None
    run: int = 0
    largest: int | None = None
    by_moments: bool = False
    obstacle: str = ""

    def fit(self) -> Fit:
        if self.obstacle:
            raise InputError(f"evtport has no fit of this very model: {self.obstacle}")
        options: dict[str, Any] = self.settings._asdict()
        options["covariates"] = self.covariates if self.settings.formulas else None
        if self.kind == "maxima":
            method: Any = "pwm" if self.by_moments else "ml"
            return fit_gev(self.values, method, largest=self.largest, **options)
        if self.kind == "excesses":
            del options["loc"]
            method = "gpd_pwm" if self.by_moments else "gpd"
            return fit_tail(self.values, method, threshold=self.threshold, **options)
        return fit_peaks(self.values, self.threshold, self.run, self.per_year, **options)

    def log_likelihood(self) -> float:
        model = model_of(self.fit())
        if self.kind == "process":  # a plain fit of peaks reports that of their excesses alone
            return model.as_regression()[1].log_likelihood
        return model.log_likelihood


def formula_of(names: Sequence[Any]) -> str | None:
    """The formula that is linear in these columns."""
    return " + ".join(x if x.isidentifier() else f"`{x}`" for x in map(str, names)) or None


def is_exponential(link: Any) -> bool:
    probes = np.array([[-1.0, 0.5, 2.0]])
    with np.errstate(all="ignore"):
        return link is not None and bool(np.allclose(link(probes), np.exp(probes)))
