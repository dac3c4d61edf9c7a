"""R's package ismev, which goes with Coles (2001), as of version 1.43."""

from evtport.rpackages.ismev.fitting import gev_fit, gpd_fit, gum_fit, pp_fit, rlarg_fit
from evtport.rpackages.ismev.results import IsmevFit

__all__ = ["IsmevFit", "gev_fit", "gpd_fit", "gum_fit", "pp_fit", "rlarg_fit"]
