"""The commands that run the mémoire's programs."""

import sys
import sysconfig
import time
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from evtport import memoire
from evtport._errors import InputError, collected_warnings, warn
from evtport.cli.output import Output, make_folder, save_figures
from evtport.cli.progress import LONG_SECONDS, in_words, progress_bar
from evtport.memoire.programs import values_resampled
from evtport.memoire.settings import LARGEST_N, SMALLEST_N

_SETTINGS = (
    "seed",
    "n",
    "n_first",
    "gamma1",
    "gamma2",
    "R",
    "R1",
    "alpha",
    "log",
    "sample_kind",
    "engine",
)
_READING = (
    "value",
    "event",
    "censored",
    "event_value",
    "complete",
    "sheet",
    "separator",
    "decimal",
    "header",
    "skip",
    "keep_totals",
)
_SCALARS = {
    "kgr": "k whose estimate is closest to gamma1",
    "hillgrph": "that estimate",
    "kopt": "k of least bootstrap MSE",
    "hill1": "estimate at kopt",
    "hillboot": "bootstrap mean",
    "Sd": "standard error",
    "biais": "bias",
    "EQMboot": "mean squared error",
    "icinf": "percentile interval, lower bound",
    "icsup": "upper bound",
}
_TABLE_ROWS = {
    "kopt": "k opt",
    "hill1": "estimate",
    "hillboot": "bootstrap mean",
    "corrected": "corrected",
    "Sd": "sd",
    "biais": "bias",
    "EQMboot": "MSE",
    "icinf": "interval, lower",
    "icsup": "interval, upper",
}
_RUN_VECTORS = ("z", "delta", "Delta", "Z", "hills", "EQM", "hill1s")
_SWEEP_VECTORS = ("hill1n", "hillboot", "Sd", "biais", "EQMboot", "icinf", "icsup")


def _settings(options: Namespace) -> dict[str, Any]:
    """The programs' arguments that the user has given."""
    given = vars(options).items()
    return {name: value for name, value in given if name in _SETTINGS and value is not None}


def _golden_output(result: Any, keys: tuple[str, ...]) -> Output:
    origin = {"r_version": "R 4.2.2, as ported by evtport", "platform": sysconfig.get_platform()}
    return Output(origin | {key: getattr(result, key) for key in keys}, golden=True)


def _as_r_prints(value: float | None) -> str:
    return (
        "numeric(0)"
        if value is None
        else f"{value:.7g}".replace("inf", "Inf").replace("nan", "NaN")
    )


def _read_data(options: Namespace, settings: dict[str, Any]) -> list[tuple[str, str]]:
    from evtport.cli.calls import request_from
    from evtport.cli.rows import describe
    from evtport.io.roles.loading import load

    # The programs would take a delta of 2 at face value, so no reading of it gives R's numbers.
    data = load(options.data, replace(request_from(options), surv_coding=False, entry="none"))
    if options.n not in (None, data.sample.n):
        raise InputError(
            f"--n is {options.n}, but the data have {data.sample.n} rows; leave --n out"
        )
    if not ({"event", "censored"} & data.columns.keys() or options.complete):
        warn("flags", "the file has no column delta, so every value counts as an event")
    settings["data"] = data.sample.values, data.sample.event
    return describe(data, options.data)


def _announce_length(options: Namespace, sizes: Sequence[int]) -> None:
    """Time a small run on this machine, and scale it by the number of values resampled."""
    if not sizes or not SMALLEST_N <= sizes[0] <= sizes[-1] <= LARGEST_N:
        return  # the run itself says what is wrong
    is_literal = options.engine == "literal"
    work = values_resampled(sizes, options.R or 300, options.R1 or 1000) + 3 * sizes[-1] ** 2
    if work < (2e7 if is_literal else 1e9):
        return
    resamples = 1 if is_literal else 50
    start = time.monotonic()
    with collected_warnings():
        memoire.run(R=resamples, R1=40, engine="literal" if is_literal else "fast")
    seconds = (time.monotonic() - start) * work / values_resampled([1000], resamples, 40)
    if seconds > LONG_SECONDS:
        print(
            f"evtport: this will take about {in_words(seconds)}; Ctrl-C stops it", file=sys.stderr
        )


def run(options: Namespace) -> Output:
    settings = _settings(options)
    if options.data is None and any(vars(options)[name] for name in _READING):
        raise InputError("the options for reading a file need --data FILE")
    about = [] if options.data is None else _read_data(options, settings)
    make_folder(options.figures)
    _announce_length(options, [settings["data"][0].size if about else options.n or 1000])
    with progress_bar("resampling") as progress:
        result = memoire.run(**settings, progress=progress)
    output = _golden_output(result, (*_SCALARS, "next_runif", *_RUN_VECTORS))
    censored = int((result.delta == 0).sum())
    about = about or [
        ("sample", f"seed {options.seed}: {result.z.size} values, {censored} censored")
    ]
    output.rows.extend(about)
    for name, meaning in (_SCALARS | {"corrected": "bias-corrected estimate (3.8)"}).items():
        output.rows.append((name, _as_r_prints(getattr(result, name)), meaning))
    if options.figures is not None:
        from evtport.plots.memoire import run_figures

        save_figures(run_figures(result, options.data is None), options.figures, options.data)
    return output


def sweep(options: Namespace) -> Output:
    make_folder(options.figures)
    _announce_length(options, range(options.n_first or 90, (options.n or 1000) + 1))
    with progress_bar("sweeping") as progress:
        result = memoire.sweep(**_settings(options), progress=progress)
    output = _golden_output(result, ("next_runif", *_SWEEP_VECTORS))
    output.interrupted = result.next_runif is None
    output.rows.append(("n", *_SWEEP_VECTORS))
    for n in range(result.n_first, result.n_last + 1):
        output.rows.append(
            (str(n), *(_as_r_prints(getattr(result, x)[n - 1]) for x in _SWEEP_VECTORS))
        )
    if options.figures is not None:
        from evtport.plots.memoire import sweep_figures

        save_figures(sweep_figures(result), options.figures)
    return output


def table(options: Namespace) -> Output:
    from evtport.studies.verdicts import published

    make_folder(options.figures)
    printed = published("djouhri")["Table 3.1"]
    runs = {}
    for gamma2 in printed:
        with progress_bar(f"gamma2 = {gamma2}") as progress:
            runs[gamma2] = memoire.run(
                gamma2=float(gamma2), **_settings(options), progress=progress
            )
        if options.figures is not None:
            from evtport.plots.memoire import run_figures

            save_figures(run_figures(runs[gamma2]), options.figures)
    columns = [
        {
            "gamma2": float(gamma2),
            "published": {name: float(text) for name, text in printed[gamma2].items()},
            "computed": {name: getattr(result, name) for name in printed[gamma2]},
        }
        for gamma2, result in runs.items()
    ]
    output = Output(_settings(options) | {"columns": columns})
    headings = [(f"c = {c} %", f"(gamma2 = {g})") for c, g in zip((10, 25, 40), runs, strict=True)]
    output.rows += [("", *chain(*headings)), ("", *("published", "computed") * len(runs))]
    for name, label in _TABLE_ROWS.items():
        pairs = [(printed[g][name], _as_r_prints(getattr(run, name))) for g, run in runs.items()]
        output.rows.append((label, *chain(*pairs)))
    settings = f"seed {options.seed}, log {options.log}, sample kind {options.sample_kind}"
    note = f"Computed with {settings}. The mémoire gives no seed, so the digits differ."
    output.rows += [("",), (note,), ("`evtport verify djouhri` judges the differences.",)]
    return output
