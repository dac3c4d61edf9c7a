"""The R programs of Djouhri (2016), section 3.5, with every quirk kept.

Use this to get R's numbers. For an analysis of your own data, use `evtport.fit_tail`.
"""

from evtport.memoire.programs import run, sweep
from evtport.memoire.results import Run, Sweep

__all__ = ["Run", "Sweep", "run", "sweep"]
