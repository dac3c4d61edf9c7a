"""Statistics of extremes for censored data."""

from evtport._errors import EvtportWarning, FitError, InputError

__version__ = "0.1.0"
__all__ = ["EvtportWarning", "FitError", "InputError"]
