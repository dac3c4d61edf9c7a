"""R's package ReIns (Reynkens and Verbelen), as of version 1.0. Each result is a path over k.

Every function refuses R's options for plots.
"""

from evtport.rpackages.reins.extrapolation import (
    ExcessPareto,
    Prob,
    Quant,
    cProb,
    cQuant,
    cQuantGH,
    cQuantMOM,
)
from evtport.rpackages.reins.indices import (
    EPD,
    Hill,
    Moment,
    cEPD,
    cgenHill,
    cHill,
    cMoment,
    genHill,
)
from evtport.rpackages.reins.paths import ReinsPath

__all__ = [
    "EPD",
    "ExcessPareto",
    "Hill",
    "Moment",
    "Prob",
    "Quant",
    "ReinsPath",
    "cEPD",
    "cHill",
    "cMoment",
    "cProb",
    "cQuant",
    "cQuantGH",
    "cQuantMOM",
    "cgenHill",
    "genHill",
]
