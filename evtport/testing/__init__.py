"""Regression tests against R: the pytest fixture ``r_golden``, and `assert_matches_r`."""

import lazy_loader

# Every run of pytest loads the plugin, so nothing heavy may load with this package.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
