"""Monte Carlo studies, and checks of the published results that are built on them."""

from evtport.studies.laws import burr, burr_xii, frechet, log_gamma, pareto, reverse_burr
from evtport.studies.study import run_study

__all__ = ["burr", "burr_xii", "frechet", "log_gamma", "pareto", "reverse_burr", "run_study"]
