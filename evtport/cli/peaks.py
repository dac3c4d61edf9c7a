"""The command for the peaks of a series."""

from argparse import Namespace

from evtport._text import number
from evtport.answers.peaks import model_peaks
from evtport.cli.calls import call_from
from evtport.cli.groups import run
from evtport.cli.output import Output
from evtport.cli.results import Results
from evtport.peaks.result import POINT_PROCESS
from evtport.tail.methods import ADAPTIVE, METHODS

_LABELS = {ADAPTIVE: ADAPTIVE, POINT_PROCESS: "point process", "gpd": METHODS["gpd"].label}


def peaks(options: Namespace) -> Output:
    call = call_from(options).with_formulas().reading(keep_gaps=True, date=options.date or "")
    call.check_is_plain_series()
    return run(call, model_peaks, _show, is_series=True)


def _show(results: Results) -> None:
    fit = results.fit
    results.add_covariates()
    results.output.add("method", f"{_LABELS[fit.method]}, on the peaks of clusters")
    minima = results.call.choices.minima
    results.output.fields["minima"] = minima
    above = (
        f"{fit.n_exceedances:,} values {'below' if minima else 'above'} {number(fit.threshold, 10)}"
    )
    results.output.add("clusters", f"{fit.n_clusters:,}, from {above}; run {fit.run}")
    results.add_fields("method", "threshold", "run", "n_clusters", "n_exceedances")
    results.add_index()
    results.add_with_error("scale")
    results.add_numbers("extremal_index")
    results.add_log_likelihood()
    results.add_endpoint()
    results.finish(fit.n if fit.method == "gpd" else None)
