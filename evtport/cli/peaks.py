"""The command for the peaks of a series."""

from argparse import Namespace
from typing import Any

from evtport._text import number
from evtport.cli.fitting import Job
from evtport.cli.formulas import at_place, reading_for, settings_by_place, settings_from
from evtport.cli.groups import run
from evtport.cli.models import check_is_plain_series
from evtport.cli.output import Output
from evtport.peaks.fit import lowest_threshold, peaks_of
from evtport.peaks.result import POINT_PROCESS, rate_of
from evtport.report.fits import process_of
from evtport.samples.sample import as_complete_sample
from evtport.tail.methods import ADAPTIVE, METHODS


def peaks(options: Namespace) -> Output:
    check_is_plain_series(options)
    return run(
        options,
        _peaks,
        is_series=True,
        keep_gaps=True,
        date=options.date or "",
        **reading_for(options),
    )


def _fit(job: Job) -> Any:
    options = job.options
    sample = as_complete_sample(job.sample, "a fit of peaks", of_tail=True)
    lowest = lowest_threshold(sample, options.threshold)
    if not settings_from(options):
        return peaks_of(job.record, options.threshold, options.run, lowest)
    settings = settings_by_place(options)
    return process_of(job.subject, options.threshold, options.run, settings, lowest)


def _peaks(job: Job) -> Output:
    job.drawn = _fit(job)
    fit = at_place(job, job.drawn)
    job.ask(rate=rate_of(fit))
    labels = {ADAPTIVE: ADAPTIVE, POINT_PROCESS: "point process"}
    label = labels.get(fit.method) or METHODS[fit.method].label
    job.output.add("method", f"{label}, on the peaks of clusters")
    above = f"{fit.n_exceedances:,} values above {number(fit.threshold, 10)}"
    job.output.add("clusters", f"{fit.n_clusters:,}, from {above}; run {fit.run}")
    job.add_fields(fit, "method", "threshold", "run", "n_clusters", "n_exceedances")
    job.add_index(fit)
    job.add_numbers(fit, "scale", "extremal_index")
    job.add_endpoint(fit)
    return job.finish(fit, fit.n if fit.method == "gpd" else None)
