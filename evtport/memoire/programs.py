"""The two entry points: one run (sections 3.5.1 to 3.5.3) and the sweep over n (3.5.4)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Progress, one_of, whole_number
from evtport._errors import InputError, Notice, announce, warn
from evtport.memoire import literal
from evtport.memoire.fast import FastResampler
from evtport.memoire.results import Run, Sweep
from evtport.memoire.settings import SMALLEST_N, Log, RunSettings, checked_data, checked_settings
from evtport.rcompat.random import RRandom, SampleKind

Engine = Literal["fast", "literal"]

_ENGINES = {"fast": FastResampler, "literal": literal.Resampler}
_DEFAULT_N = 1000
_SUMMARIES = ("hill1", "hillboot", "Sd", "biais", "EQMboot", "icinf", "icsup")


class _ListingsIndex(float):
    """The listing's `gamma1`, which a user who passes the same number has not left alone."""


_DEFAULT_GAMMA1 = _ListingsIndex(0.35)


def run(
    seed: int = 2016,
    *,
    n: int = _DEFAULT_N,
    gamma1: float = _DEFAULT_GAMMA1,
    gamma2: float = 1,
    R: int = 300,
    R1: int = 1000,
    alpha: float = 0.05,
    log: Log = "printed",
    sample_kind: SampleKind = "Rejection",
    data: tuple[ArrayLike, ArrayLike] | None = None,
    engine: Engine = "fast",
    progress: Progress | None = None,
) -> Run:
    """Run the programs of sections 3.5.1 to 3.5.3, as R does after ``set.seed(seed)``.

    Parameters
    ----------
    seed : int
        R's seed.
    n : int
        The sample size. With `data` it is the data's length.
    gamma1, gamma2 : float
        The indices of the Pareto law and of the Pareto law that censors it. The choice of k
        compares with `gamma1`, so it matters with `data` too.
    R, R1 : int
        Resamples for each k in the choice of k, and for the final bootstrap.
    alpha : float
        The interval's level is 1 - alpha.
    log : {"printed", "natural"}
        "printed" takes ``log10`` of the resamples, which divides every replicate by ln 10,
        and warns of that.
    sample_kind : {"Rejection", "Rounding"}
        "Rounding" is the ``sample`` of R before 3.6.0.
    data : (z, delta), optional
        Positive values and their flags (1 is an event), in place of a simulated sample.
    engine : {"fast", "literal"}
        Both give the same bits.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Run

    Examples
    --------
    >>> from evtport import memoire
    >>> result = memoire.run(seed=3, n=50, R=10, R1=999, alpha=0.1, log="natural")
    >>> result.kopt, round(result.hill1, 6)
    (24, 0.270689)
    """
    if data is not None:
        z, delta = checked_data(data)
        if n not in (_DEFAULT_N, len(z)):
            raise InputError(f"n is {n}, but the data have {len(z)} rows; leave n out")
        n = len(z)
    settings = checked_settings(n=n, gamma1=gamma1, gamma2=gamma2, R=R, R1=R1, alpha=alpha, log=log)
    one_of("engine", engine, _ENGINES)
    rng = RRandom(seed, sample_kind)
    advance = _tracker([settings.n], settings, progress)
    with np.errstate(all="ignore"):
        if data is None:
            z, delta = literal.initial_sample(rng, settings.n, settings.gamma1, settings.gamma2)
        path = literal.hill_path(z, delta, settings.gamma1)
        resampler = _ENGINES[engine](rng, z, delta, settings.resample_log, advance)
        EQM, kopt = literal.choose_k(resampler, settings.n, settings)
        summary = literal.bootstrap(resampler, path.Z, path.Delta, kopt, settings)
    lacks_index = data is not None and gamma1 is _DEFAULT_GAMMA1
    warnings = announce(_quirk_warnings(settings, lacks_index))
    if summary.icinf is None:
        warn(
            "r_behaviour", f"{_no_lower_position(settings)}, so icinf is empty, as in R", "raise R1"
        )
    _warn_of_non_finite(getattr(summary, name) for name in _SUMMARIES)
    return Run(
        **vars(path),
        **vars(summary),
        EQM=EQM,
        kopt=kopt,
        next_runif=float(rng.runif(1)[0]),
        settings=settings,
        warnings=warnings,
    )


def _quirk_warnings(settings: RunSettings, lacks_index: bool) -> Iterator[Notice]:
    if lacks_index:
        yield Notice(
            "r_behaviour",
            "kopt is chosen by comparing with gamma1, which you left at 0.35",
            "give the true index, or let the clean fit choose k by the double bootstrap",
        )
    if settings.log == "printed":
        yield Notice(
            "r_behaviour",
            "as printed, resamples take log10, so replicates are 1/ln 10 = 0.43 of the estimate "
            "and kopt, bias, MSE and interval are off",
            'pass log="natural", or --log natural, for Table 3.1\'s values',
        )


def sweep(
    seed: int = 2016,
    *,
    n_first: int = 90,
    n: int = _DEFAULT_N,
    gamma1: float = 0.35,
    gamma2: float = 1,
    R: int = 300,
    R1: int = 1000,
    alpha: float = 0.05,
    log: Log = "printed",
    sample_kind: SampleKind = "Rejection",
    engine: Engine = "fast",
    progress: Progress | None = None,
) -> Sweep:
    """Run the program of section 3.5.4: a new sample and bootstrap for every size.

    On Ctrl-C it warns and returns the sizes that finished.

    Parameters
    ----------
    n_first, n : int
        The smallest and the largest size.
    log : {"printed", "natural"}
        Both give the same result: this program is printed with the natural logarithm.
    seed, gamma1, gamma2, R, R1, alpha, sample_kind, engine, progress
        As in `run`.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> from evtport import memoire
    >>> memoire.sweep(seed=1, n_first=90, n=92, R=10, R1=100)
    Sweep(n_first=90, n_last=92)
    """
    settings = checked_settings(n=n, gamma1=gamma1, gamma2=gamma2, R=R, R1=R1, alpha=alpha, log=log)
    sizes = range(whole_number("n_first", n_first, SMALLEST_N, settings.n), settings.n + 1)
    one_of("engine", engine, _ENGINES)
    if settings.R1 * (settings.alpha / 2) < 1:
        raise InputError(f"{_no_lower_position(settings)}, which stops R's sweep too; raise R1")
    rng = RRandom(seed, sample_kind)
    advance = _tracker(sizes, settings, progress)
    rows: list[list[float]] = []
    next_runif = None
    try:
        for size in sizes:
            with np.errstate(all="ignore"):
                step = literal.sweep_step(rng, size, settings, _ENGINES[engine], advance)
            rows.append([getattr(step, name) for name in _SUMMARIES])
        next_runif = float(rng.runif(1)[0])
    except KeyboardInterrupt:
        if not rows:
            raise
        warn(
            "r_behaviour",
            f"interrupted: the sizes {sizes[0]} to {sizes[len(rows) - 1]} finished and are kept",
        )
    columns = np.array(rows).T
    _warn_of_non_finite(columns)
    filler = np.arange(1.0, sizes[0])  # what R's preallocation leaves behind
    hill1n, hillboot, Sd, biais, EQMboot, icinf, icsup = (np.r_[filler, each] for each in columns)
    return Sweep(
        *(hill1n, hillboot, Sd, biais, EQMboot, icinf, icsup),
        n_first=sizes[0],
        n_last=len(hill1n),
        next_runif=next_runif,
        settings=settings,
    )


def values_resampled(sizes: Iterable[int], R: int, R1: int) -> int:
    return sum(n * (literal.search_range(n)[1] * R + R1) for n in sizes)


def _tracker(
    sizes: Iterable[int], settings: RunSettings, progress: Progress | None
) -> literal.Advance:
    total = values_resampled(sizes, settings.R, settings.R1)
    done = 0

    def advance(values: int) -> None:
        nonlocal done
        done += values
        if progress is not None:
            progress(done / total)

    return advance


def _no_lower_position(settings: RunSettings) -> str:
    position = settings.R1 * settings.alpha / 2
    return f"the lower bound's position R1 * alpha / 2 = {position:g} is below 1"


def _warn_of_non_finite(summaries: Iterable[ArrayLike | None]) -> None:
    names = [
        name
        for name, values in zip(_SUMMARIES, summaries, strict=True)
        if values is not None and not np.isfinite(values).all()
    ]
    if names:
        warn(
            "r_behaviour",
            f"NaN or Inf in {', '.join(names)}, as in R. An estimate is not finite when none of "
            "its k largest values is an event, and Sd needs at least two replicates",
        )
