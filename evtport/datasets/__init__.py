"""Three real data sets, for examples and tests."""

from importlib import resources
from typing import IO, NamedTuple

import pandas as pd

from evtport._checks import one_of
from evtport.samples.sample import Sample

__all__ = ["describe", "load"]


class _Entry(NamedTuple):
    columns: dict[str, str]
    description: str


_CATALOGUE = {
    "liability_losses": _Entry(
        {"values": "loss", "censored": "censored"},
        "1,500 general liability claims in US dollars, 34 of them capped at the policy limit. "
        "Insurance Services Office; Frees and Valdez (1998); as lossalae in R's evd 2.3-6.1.",
    ),
    "aids_survival": _Entry(
        {"values": "days", "event": "event"},
        "Days from AIDS diagnosis to death or the end of the study, for 2,754 men in Australia. "
        "P. J. Solomon and the Australian National Centre in HIV Epidemiology and Clinical "
        "Research; as Aids2 in R's MASS 7.3-58.2.",
    ),
    "port_pirie": _Entry(
        {"values": "sea_level"},
        "Annual maximum sea level in metres at Port Pirie, South Australia, 1923 to 1987. "
        "Tawn (1993); Coles (2001); as portpirie in R's evd.",
    ),
}


def load(name: str) -> Sample:
    """Load a bundled data set.

    Parameters
    ----------
    name : {"liability_losses", "aids_survival", "port_pirie"}

    Returns
    -------
    Sample

    Examples
    --------
    >>> import evtport as evt
    >>> evt.datasets.load("liability_losses")
    Sample(n=1500, n_censored=34)
    """
    columns = _entry(name).columns
    with open_file(name) as file:
        table = pd.read_csv(file)
    return Sample(**{role: table[column] for role, column in columns.items()})


def describe(name: str) -> str:
    """Say what a bundled data set holds, and whom to credit for it.

    Parameters
    ----------
    name : str
        As in `load`.

    Returns
    -------
    str
    """
    return _entry(name).description


def open_file(name: str) -> IO[bytes]:
    _entry(name)
    return (resources.files(__name__) / f"{name}.csv").open("rb")


def _entry(name: str) -> _Entry:
    one_of("the data set", name, _CATALOGUE)
    return _CATALOGUE[name]
