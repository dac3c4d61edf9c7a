"""Real data sets, for examples and tests."""

from importlib import resources
from typing import IO, NamedTuple

import pandas as pd

from evtport._checks import one_of
from evtport.samples.sample import Sample

__all__ = ["describe", "load", "table"]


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
    "rain": _Entry(
        {"values": "rain"},
        "Daily rainfall in mm in south-west England, 1914 to 1961, without dates; 365 values a "
        "year. Coles and Tawn (1996); Coles (2001); as rain in R's ismev.",
    ),
    "secura": _Entry(
        {"values": "size"},
        "371 motor claims above 1.2 million euros, 1988 to 2001. Secura Belgian Re; Beirlant, "
        "Goegebeur, Segers and Teugels (2004); as secura in R's ReIns.",
    ),
    "venice": _Entry(
        {"values": "level"},
        "Annual maximum sea level in cm at Venice, 1931 to 1981. Smith (1986); as venice in evd.",
    ),
}


def load(name: str) -> Sample:
    """Load a bundled data set.

    Parameters
    ----------
    name : {"liability_losses", "aids_survival", "port_pirie", "rain", "secura", "venice"}

    Returns
    -------
    Sample

    Examples
    --------
    >>> import evtport as evt
    >>> evt.datasets.load("liability_losses")
    Sample(n=1500, n_censored=34)
    """
    rows = table(name)
    return Sample(**{role: rows[column] for role, column in _entry(name).columns.items()})


def table(name: str) -> pd.DataFrame:
    """Load a bundled data set with all its columns, such as the year.

    Parameters
    ----------
    name : str
        As in `load`.

    Returns
    -------
    pandas.DataFrame
    """
    with open_file(name) as file:
        return pd.read_csv(file)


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
