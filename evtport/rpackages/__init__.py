"""R's packages for extremes, with R's digits and quirks: evd, extRemes, ismev, evir and ReIns.

Their functions have R's names, arguments and fields, with `_` for `.`. They are written from the
packages' help pages and output. Each fit has `shortfall`, which says how far R's search stopped
short of the maximum, and `refit()`, which gives the same model by `evtport`'s own fit.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
