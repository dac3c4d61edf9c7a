"""Statistics of extremes for complete, censored and truncated data.

The public names are listed in `__init__.pyi`. They load on first use, so that importing the
package and its command stays quick.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
