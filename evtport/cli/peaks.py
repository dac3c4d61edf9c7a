"""The command for the peaks of a series."""

from argparse import Namespace

from evtport._text import number
from evtport.cli.fitting import Job
from evtport.cli.groups import run
from evtport.cli.models import check_is_plain_series
from evtport.cli.output import Output
from evtport.peaks.fit import peaks_of, rate_of
from evtport.samples.sample import as_complete_sample
from evtport.tail.methods import ADAPTIVE, METHODS


def peaks(options: Namespace) -> Output:
    check_is_plain_series(options)
    return run(options, _peaks, is_series=True, keep_gaps=True, date=options.date or "")


def _peaks(job: Job) -> Output:
    as_complete_sample(job.sample, "a fit of peaks")
    fit = peaks_of(job.record, job.options.threshold, job.options.run)
    job.ask(rate=rate_of(fit))
    label = ADAPTIVE if fit.method == ADAPTIVE else METHODS[fit.method].label
    job.output.add("method", f"{label}, on the peaks of clusters")
    above = f"{fit.n_exceedances:,} values above {number(fit.threshold, 10)}"
    job.output.add("clusters", f"{fit.n_clusters:,}, from {above}; run {fit.run}")
    job.add_fields(fit, "method", "threshold", "run", "n_clusters", "n_exceedances")
    job.add_index(fit)
    job.add_numbers(fit, "scale", "extremal_index")
    job.add_endpoint(fit)
    return job.finish(fit, None if fit.method == ADAPTIVE else fit.n)
