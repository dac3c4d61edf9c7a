"""R's package extRemes (Gilleland and Katz, 2016), as of version 2.2."""

from evtport.rpackages.extremes.fitting import fevd
from evtport.rpackages.extremes.inference import LrTest, ci, lr_test, return_level
from evtport.rpackages.extremes.laws import devd, pevd, qevd, revd
from evtport.rpackages.extremes.results import Fevd, FevdResults, parcov_fevd

__all__ = [
    "Fevd",
    "FevdResults",
    "LrTest",
    "ci",
    "devd",
    "fevd",
    "lr_test",
    "parcov_fevd",
    "pevd",
    "qevd",
    "return_level",
    "revd",
]
