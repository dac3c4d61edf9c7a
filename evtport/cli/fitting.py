"""What all commands that fit a file share: reading it, and reporting on the fit."""

import math
import os
from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import pandas as pd

from evtport import datasets
from evtport._checks import MAX_RESAMPLES, probability, whole_number
from evtport._errors import FitError, InputError, warn
from evtport.cli.output import FIGURE_FORMATS, Output, check_target, number, save_figure
from evtport.inference.bootstrap import bootstrap
from evtport.inference.fit import Fit, model_of
from evtport.inference.replicates import BootstrapResult
from evtport.io.request import Request
from evtport.io.samples import Loaded, load
from evtport.io.writing import write_csv
from evtport.samples.interval import Interval

DEFAULT_RESAMPLES = 1000
_LARGEST_UNASKED_BOOTSTRAP = 50_000  # values in each resample


def request_from(options: Namespace, **more: Any) -> Request:
    given: dict[str, Any] = {
        each.name: getattr(options, each.name, each.default) for each in fields(Request)
    }
    return Request(**(given | more))


class Job:
    """One command's data and its growing output."""

    def __init__(self, options: Namespace, **reading: Any) -> None:
        self.options = options
        self.level = probability("--confidence", options.confidence)
        whole_number("--seed", options.seed, 0)
        if options.resamples:
            whole_number("--resamples", options.resamples, 2, MAX_RESAMPLES)
        for p in options.exceedance:
            probability("--exceedance", p)
        self.path_file = getattr(options, "path", None)
        check_target(options.plot, options.file, FIGURE_FORMATS)
        check_target(self.path_file, options.file)
        if (
            options.plot
            and self.path_file
            and os.path.realpath(options.plot) == os.path.realpath(self.path_file)
        ):
            raise InputError("--plot and --path name the same file")
        self.data = self._read(reading)
        self.sample = self.data.sample
        self.output = Output()
        self.output.rows.extend(describe(self.data, options.example or options.file))
        self.output.fields |= {
            "n": self.sample.n,
            "n_censored": self.sample.n_censored,
            "n_dropped": self.sample.n_dropped,
            "columns": self.data.columns,
            "unused_columns": self.data.unused,
            "confidence_level": self.level,
        }

    def _read(self, reading: dict[str, Any]) -> Loaded:
        options = self.options
        if (options.file is None) == (options.example is None):
            raise InputError("give a FILE or --example NAME, and just one of them")
        request = request_from(options, **reading)
        if options.file is not None:
            return load(options.file, request)
        with datasets.open_file(options.example) as file:
            return load(file, request)

    def with_interval(self, value: float, interval: Interval) -> str:
        ends = f"{number(interval.low)} to {number(interval.high)}"
        note = f"  ({100 * self.level:g} % interval {ends})"
        return number(value) + ("" if math.isnan(interval.low) else note)

    def entry(self, label: str, value: float, interval: Interval, **about: Any) -> dict[str, Any]:
        """Add a row for a value with its interval, and return the matching JSON."""
        self.output.add(label, self.with_interval(value, interval))
        return about | {"value": value, **interval._asdict()}

    def add_index(self, fit: Fit) -> None:
        name, interval = model_of(fit).index_name, fit.confidence_interval(self.level)
        value = getattr(fit, name)
        self.output.add(name, self.with_interval(value, interval), **{name: value})
        self.output.fields["interval"] = interval._asdict()
        if hasattr(fit, "standard_error"):
            self.add_numbers(fit, "standard_error")
        if hasattr(fit, key := f"{name}_corrected"):
            corrected = self.output.fields[key] = getattr(fit, key)
            if corrected is not None:
                self.output.add("bias-corrected", f"{number(corrected)}  (the interval holds both)")
            elif not model_of(fit).allows_for_bias:
                self.output.add("bias", "any that remains at this k is not in the intervals")

    def add_numbers(self, fit: Fit, *names: str) -> None:
        for name in names:
            value = getattr(fit, name)
            self.output.add(name.replace("_", " "), number(value), **{name: value})

    def resamples(self, values_each: int | None) -> int:
        if self.options.resamples is not None:
            return int(self.options.resamples)
        if values_each is None:
            return 0
        if values_each > _LARGEST_UNASKED_BOOTSTRAP:
            warn("skipped the bootstrap, which is slow at this size; pass --resamples to run it")
            return 0
        return DEFAULT_RESAMPLES

    def finish(
        self, fit: Fit, values_each: int | None, path: Callable[[], pd.DataFrame] | None = None
    ) -> Output:
        """Add the bootstrap and the extrapolations, and write the files that were asked for."""
        result = self._add_bootstrap(fit, self.resamples(values_each))
        self._add_extrapolations(fit)
        if path is not None and self.path_file is not None:
            write_csv(path(), self.path_file)
        if self.options.plot is not None:
            from evtport.plots import sheet

            save_figure(sheet(fit, result, label=self.data.columns["value"]), self.options.plot)
        return self.output

    def _add_bootstrap(self, fit: Fit, count: int) -> BootstrapResult | None:
        self.output.fields["bootstrap"] = None
        if not count:
            return None
        try:
            result = bootstrap(fit, count, rng=self.options.seed)
        except FitError as error:
            warn(f"there is no bootstrap: {error}")
            return None
        names = ("n_resamples", "n_failed", "standard_error", "bias", "mse", "corrected")
        summary = {name: getattr(result, name) for name in (*names, "quantile_rule")}
        summary["interval"] = result.confidence_interval(self.level)._asdict()
        text = f"standard error {number(result.standard_error)}, bias {number(result.bias, 2)}"
        self.output.add("bootstrap", f"{text}  ({count} resamples)", bootstrap=summary)
        return result

    def _add_extrapolations(self, fit: Fit) -> None:
        self.output.fields["quantiles"] = [
            self.entry(
                f"exceeded with p = {p:g}",
                fit.isf(p),
                fit.isf_interval(p, self.level),
                exceedance=p,
            )
            for p in self.options.exceedance
        ]
        probabilities = self.output.fields["probabilities"] = []
        for x in self.options.above:
            entry = self.entry(
                f"P(above {x:.10g})", fit.sf(x), fit.sf_interval(x, self.level), above=x
            )
            probabilities.append(entry | {"return_period": fit.return_period(x)})
            self.output.add("  return period", number(fit.return_period(x)))


def describe(data: Loaded, source: str) -> list[tuple[str, str]]:
    sample = data.sample
    dropped = f", {sample.n_dropped} rows missing" if sample.n_dropped else ""
    name = "standard input" if source == "-" else source
    unused = "; not used: " + ", ".join(data.unused[:10]) + ", ..." * (len(data.unused) > 10)
    roles = ", ".join(f"{role} = {column}" for role, column in data.columns.items())
    return [
        ("data", f"{name}: {sample.n} values, {sample.n_censored} censored{dropped}"),
        ("columns", roles + unused * bool(data.unused)),
    ]
