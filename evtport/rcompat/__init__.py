"""R's random stream, arithmetic, vector rules and bootstrap, to the last bit."""

import lazy_loader

# The bootstrap needs pandas and SciPy, which the mémoire's programs should not wait for.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
