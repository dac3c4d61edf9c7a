"""R's package evir (Pfaff and McNeil), as of version 1.7."""

from evtport.rpackages.evir.fitting import EvirGev, EvirGpd, gev, gpd, riskmeasures
from evtport.rpackages.evir.laws import dgev, dgpd, pgev, pgpd, qgev, qgpd, rgev, rgpd

__all__ = [
    "EvirGev",
    "EvirGpd",
    "dgev",
    "dgpd",
    "gev",
    "gpd",
    "pgev",
    "pgpd",
    "qgev",
    "qgpd",
    "rgev",
    "rgpd",
    "riskmeasures",
]
