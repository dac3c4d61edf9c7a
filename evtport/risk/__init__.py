"""Risk measures of a sample or of any fit, after Laidi (2021)."""

from evtport.risk.intervals import interval
from evtport.risk.measures import (
    cte,
    cvar,
    cvar_lambda,
    distortion,
    layer,
    stop_loss,
    tail_moment,
    tail_skewness,
    tail_variance,
    tvar,
    value_at_risk,
)
from evtport.risk.utility import certainty_equivalent
from evtport.tail.index.hall import HallFit, fit_hall

__all__ = [
    "HallFit",
    "certainty_equivalent",
    "cte",
    "cvar",
    "cvar_lambda",
    "distortion",
    "fit_hall",
    "interval",
    "layer",
    "stop_loss",
    "tail_moment",
    "tail_skewness",
    "tail_variance",
    "tvar",
    "value_at_risk",
]
