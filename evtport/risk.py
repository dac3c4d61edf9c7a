"""Risk measures of a sample or of any fit, after Laidi (2021)."""

from evtport.models.hall import HallFit, fit_hall
from evtport.models.risk import (
    cte,
    distortion,
    interval,
    stop_loss,
    tail_moment,
    tail_skewness,
    tail_variance,
    tvar,
    value_at_risk,
)

__all__ = [
    "HallFit",
    "cte",
    "distortion",
    "fit_hall",
    "interval",
    "stop_loss",
    "tail_moment",
    "tail_skewness",
    "tail_variance",
    "tvar",
    "value_at_risk",
]
