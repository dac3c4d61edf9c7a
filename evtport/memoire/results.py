"""What the programs leave in R's workspace, under the listing's names."""

from __future__ import annotations

from dataclasses import dataclass, field

from evtport._checks import Floats
from evtport._errors import Notice
from evtport.memoire.settings import RunSettings


@dataclass(frozen=True, eq=False)
class Path:
    """The variables of section 3.5.1."""

    z: Floats = field(repr=False)
    delta: Floats = field(repr=False)
    Delta: Floats = field(repr=False)
    Z: Floats = field(repr=False)
    hills: Floats = field(repr=False)
    kgr: int | None
    hillgrph: float | None


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The variables of section 3.5.3."""

    hill1: float
    hill1s: Floats = field(repr=False)
    hillboot: float
    Sd: float
    biais: float
    EQMboot: float
    icinf: float | None
    icsup: float | None


@dataclass(frozen=True, eq=False)
class Run(Bootstrap, Path):
    """The result of `run`. None stands for R's ``numeric(0)``, and NaN for NA too.

    Attributes
    ----------
    z, delta : ndarray
        The sample and its flags (1 is an event), in the order drawn.
    Z, Delta : ndarray
        The sorted sample's logarithms, and its flags in that order.
    hills : ndarray
        The estimate for k = 1, ..., n - 1. ``hills[0]`` is R's ``hills[1]``.
    kgr, hillgrph : int, float
        The k whose estimate lies closest to `gamma1`, and that estimate.
    EQM : ndarray
        The mean squared distance of resampled estimates from `gamma1`, from k = 1 on.
    kopt, hill1 : int, float
        The k that minimises `EQM` between n/5 and 4n/5, and the estimate there.
    hill1s : ndarray
        The bootstrap replicates at `kopt`.
    hillboot, Sd, biais, EQMboot : float
        Their mean, standard deviation, bias and mean squared error.
    icinf, icsup : float or None
        The percentile interval.
    corrected : float
        The bias-corrected estimate (3.8).
    next_runif : float
        The next uniform number of the stream, which pins its position.
    settings : object
        Holds `n`, `gamma1`, `gamma2`, `R`, `R1`, `alpha` and `log`.
    warnings : tuple of str
        The quirks that make these numbers wrong for their data.
    """

    EQM: Floats = field(repr=False)
    kopt: int
    next_runif: float = field(repr=False)
    settings: RunSettings = field(repr=False)
    warnings: tuple[Notice, ...] = field(default=(), repr=False)

    @property
    def corrected(self) -> float:
        """The bias-corrected estimate (3.8)."""
        return 2 * self.hill1 - self.hillboot


@dataclass(frozen=True, eq=False)
class Sweep:
    """The result of `sweep`.

    Attributes
    ----------
    hill1n, hillboot, Sd, biais, EQMboot, icinf, icsup : ndarray
        As in `Run`, with the value for size n at position n - 1. Below `n_first` they hold
        1, 2, 3, ..., as in R.
    n_first, n_last : int
        The sizes that finished. After an interrupt `n_last` is below the size asked for.
    next_runif : float or None
        The next uniform number of the stream; None after an interrupt.
    settings : object
        As in `Run`.
    """

    hill1n: Floats = field(repr=False)
    hillboot: Floats = field(repr=False)
    Sd: Floats = field(repr=False)
    biais: Floats = field(repr=False)
    EQMboot: Floats = field(repr=False)
    icinf: Floats = field(repr=False)
    icsup: Floats = field(repr=False)
    n_first: int
    n_last: int
    next_runif: float | None = field(repr=False)
    settings: RunSettings = field(repr=False)
