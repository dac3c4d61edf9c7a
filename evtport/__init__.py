"""Statistics of extremes for complete, censored and truncated data.

Names load on first use, so that importing the package and its command stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from evtport._errors import EvtportWarning, FitError, InputError

if TYPE_CHECKING:
    from evtport import datasets, memoire, plots, rcompat, risk, studies
    from evtport.io.samples import read_sample
    from evtport.io.writing import write_csv
    from evtport.models.blocks import block_maxima
    from evtport.models.gev import GevFit, fit_gev
    from evtport.models.gumbel_ar import GumbelArFit, fit_gumbel_ar, simulate_gumbel_ar
    from evtport.models.neyman import GpdTest, gpd_test, gpd_test_power, gpd_threshold
    from evtport.models.truncation import TruncatedFit, fit_truncated, truncated_survival
    from evtport.models.weibull import WeibullTailFit, fit_weibull_tail, weibull_tail_path
    from evtport.tail.base import Fit
    from evtport.tail.bootstrap import bootstrap
    from evtport.tail.fitting import fit_tail, tail_path
    from evtport.tail.intervals import Interval
    from evtport.tail.replicates import BootstrapResult
    from evtport.tail.result import TailFit
    from evtport.tail.sample import Sample
    from evtport.tail.survival import Survival, kaplan_meier


__version__ = "0.1.0"

_MODULES = ("datasets", "memoire", "rcompat", "risk", "plots", "studies")
_HOMES = {
    "Sample": "tail.sample",
    "kaplan_meier": "tail.survival",
    "Survival": "tail.survival",
    "fit_tail": "tail.fitting",
    "tail_path": "tail.fitting",
    "TailFit": "tail.result",
    "Fit": "tail.base",
    "Interval": "tail.intervals",
    "bootstrap": "tail.bootstrap",
    "BootstrapResult": "tail.replicates",
    "read_sample": "io.samples",
    "write_csv": "io.writing",
    "gpd_test": "models.neyman",
    "gpd_test_power": "models.neyman",
    "gpd_threshold": "models.neyman",
    "GpdTest": "models.neyman",
    "fit_gev": "models.gev",
    "GevFit": "models.gev",
    "block_maxima": "models.blocks",
    "fit_gumbel_ar": "models.gumbel_ar",
    "GumbelArFit": "models.gumbel_ar",
    "simulate_gumbel_ar": "models.gumbel_ar",
    "fit_weibull_tail": "models.weibull",
    "weibull_tail_path": "models.weibull",
    "WeibullTailFit": "models.weibull",
    "truncated_survival": "models.truncation",
    "fit_truncated": "models.truncation",
    "TruncatedFit": "models.truncation",
}

__all__ = [
    "BootstrapResult",
    "EvtportWarning",
    "Fit",
    "FitError",
    "GevFit",
    "GpdTest",
    "GumbelArFit",
    "InputError",
    "Interval",
    "Sample",
    "Survival",
    "TailFit",
    "TruncatedFit",
    "WeibullTailFit",
    "block_maxima",
    "bootstrap",
    "datasets",
    "fit_gev",
    "fit_gumbel_ar",
    "fit_tail",
    "fit_truncated",
    "fit_weibull_tail",
    "gpd_test",
    "gpd_test_power",
    "gpd_threshold",
    "kaplan_meier",
    "memoire",
    "plots",
    "rcompat",
    "read_sample",
    "risk",
    "simulate_gumbel_ar",
    "studies",
    "tail_path",
    "truncated_survival",
    "weibull_tail_path",
    "write_csv",
]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"evtport.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"evtport.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'evtport' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
