"""R's package evd (Stephenson, 2002), as of version 2.3."""

from evtport.rpackages.evd.fitting import fgev, fpot
from evtport.rpackages.evd.laws import (
    dfrechet,
    dgev,
    dgpd,
    dgumbel,
    pfrechet,
    pgev,
    pgpd,
    pgumbel,
    qfrechet,
    qgev,
    qgpd,
    qgumbel,
)
from evtport.rpackages.evd.results import EvdGev, EvdPot, confint

__all__ = [
    "EvdGev",
    "EvdPot",
    "confint",
    "dfrechet",
    "dgev",
    "dgpd",
    "dgumbel",
    "fgev",
    "fpot",
    "pfrechet",
    "pgev",
    "pgpd",
    "pgumbel",
    "qfrechet",
    "qgev",
    "qgpd",
    "qgumbel",
]
