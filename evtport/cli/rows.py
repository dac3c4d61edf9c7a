"""The rows and JSON fields that the commands share: on the data, time, covariates and answers."""

from collections.abc import Sequence
from typing import Any

from evtport._text import listed, number, plural
from evtport.answers.choices import Modelled
from evtport.answers.questions import Answer, Questions, by_method, in_a_line
from evtport.cli.calls import Call
from evtport.cli.output import Output
from evtport.inference.covariates.fit import slopes_of
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.fit import Fit, index_of, model_of
from evtport.likelihood.covariates.columns import in_words
from evtport.samples.loaded import Loaded

_MOST_UNUSED = 10  # columns that are named


def output_about(data: Loaded, call: Call, is_whole: bool = False) -> Output:
    """An output that describes the data. `is_whole` says that they are those of several groups."""
    sample = data.sample
    lowest = None
    if call.is_conditional:
        lowest = call.request.start if sample.entry is None else float(sample.entry.min())
    output = Output(
        {
            "n": sample.n,
            "n_censored": sample.n_censored,
            "n_bounded": sample.n_bounded,
            "n_dropped": sample.n_dropped,
            "columns": data.columns,
            "unused_columns": data.unused,
            "confidence_level": call.questions.confidence_level,
            "per_year": call.timing.per_year,
            "conditional_on": lowest,
        }
    )
    output.rows += describe(data, call.source_name)
    if call.choices.window is not None:
        window = str(call.choices.window)
        output.add("values", f"the {window}, dated by its end", window=window)
    if lowest is not None:
        condition = number(lowest, 10)
        if is_whole and sample.entry is not None:
            condition = "each group's own smallest entry"
        output.add("probabilities", f"of one value are conditional on exceeding {condition}")
    return output


def describe(data: Loaded, source: str) -> list[tuple[str, str]]:
    sample = data.sample
    counts = f"{sample.n:,} values, {sample.n_censored:,} censored"
    if sample.n_bounded:
        counts += f", {sample.n_bounded:,} within bounds"
    if sample.n_dropped:
        counts += f", {sample.n_dropped:,} rows left out"
    roles = ", ".join(f"{role} = {column}" for role, column in data.columns.items())
    if data.unused:
        roles += f"; not used: {listed(data.unused, _MOST_UNUSED)}"
    name = "standard input" if source == "-" else source
    return [("data", f"{name}: {counts}"), ("columns", roles)]


def add_time(output: Output, modelled: Modelled) -> None:
    """Say what the yearly results rest on."""
    rate = modelled.rate
    record = modelled.subject.record
    output.fields |= {"years": rate.years, "rate": rate.per_year}
    if not rate.years or record is None:
        return
    months = None if record.timing.months is None else record.timing.months.tolist()
    counted = rate._replace(fitted=None).yearly(1)
    text = f"{number(rate.years)} years, with {number(counted)} "
    text += f"{plural(rate.observation, counted)} a year"
    if rate.business is not None:
        first, last = rate.business.years[[0, -1]]
        text += f" listed, at today's exposure; the whole years {first} to {last}"
        output.add("time observed", text, per_year=rate.per_year, months=months)
        return
    if rate.weights is not None:
        text += " (each season by its own time)"
    if months:
        text += f" in the months {', '.join(map(str, months))}"
    elif record.kind == "events" and not record.timing.is_given and rate.observation != "block":
        text += "; from the first date to the last, unless you pass --years"
    if rate.fitted and number(rate.fitted, 3) != number(counted, 3):
        text += f"; these results have a fitted rate of {number(rate.fitted, 3)}"
    per_year = record.timing.per_year or record.rate(record.values.size).per_year or rate.per_year
    output.add("time observed", text, per_year=per_year, months=months)


def add_covariates(output: Output, modelled: Modelled, questions: Questions) -> list[Answer]:
    """Report on the covariates, if there are any, and return their slopes."""
    fit = modelled.regression
    if fit is None:
        return []
    confidence = questions.confidence_level
    rows = slopes_of(fit, confidence, questions.method)
    slopes = []
    for name, row in rows.items():
        slope = Answer(f"slope of {name}", row.estimate, row.interval)
        text = slope.estimate
        if slope.ends:
            error = number(row.standard_error, 2)
            text += f"  (standard error {error}, {100 * confidence:g} % interval {slope.ends})"
        output.add(slope.label, text)
        slopes.append(slope)
    test = f"p-value {number(fit.pvalue, 3)}  (likelihood ratio {number(fit.likelihood_ratio)})"
    output.add("no covariates", test, pvalue=fit.pvalue, likelihood_ratio=fit.likelihood_ratio)
    output.add("log likelihood", number(fit.log_likelihood), log_likelihood=fit.log_likelihood)
    if modelled.place:
        output.lead.append(("results at", _place_in_words(modelled)))
    if modelled.baseline is not None:
        against = modelled.baseline.place
        output.lead.append(("against", in_words(against)))
        output.fields["against"] = against
    seasonal = model_of(fit, RegressionModel).seasonal
    if seasonal and not modelled.place.keys() & seasonal:
        output.add("seasons", "the results sum over them; the parameters are the heaviest one's")
    output.fields |= {
        "coefficients": {name: row.estimate for name, row in rows.items()},
        "coefficient_errors": {name: row.standard_error for name, row in rows.items()},
        "coefficient_intervals": {name: row.interval._asdict() for name, row in rows.items()},
        "at": modelled.place,
    }
    return slopes


def _place_in_words(modelled: Modelled) -> str:
    text = in_words(modelled.place)
    if len(modelled.from_last_row) == len(modelled.place):
        text += "  (from the last row; see --at)"
    elif modelled.from_last_row:
        text += f"  ({', '.join(modelled.from_last_row)} from the last row; see --at)"
    return text


def answer_fields(answers: Sequence[Answer]) -> dict[str, Any]:
    keys = dict.fromkeys(["quantiles", "probabilities", *(x.key for x in answers if x.key)])
    return {key: [answer.fields for answer in answers if answer.key == key] for key in keys}


def add_methods(output: Output, shown: Sequence[Answer]) -> None:
    """Say how the intervals that are shown were formed."""
    labels = by_method(shown)
    output.fields["interval_methods"] = labels
    if labels:
        output.add("intervals", in_a_line(labels))


def answer_row(answer: Answer, confidence: float) -> tuple[str, str]:
    estimate, ends = answer.rounded
    if ends:
        estimate += f"  ({100 * confidence:g} % interval {ends})"
    return answer.label, estimate


def index_answer(fit: Fit, questions: Questions) -> Answer:
    """The fit's γ, θ or α with its interval."""
    interval = fit.confidence_interval(questions.confidence_level, method=questions.method)
    return Answer(model_of(fit).index_name, index_of(fit), interval)


def index_fields(fit: Fit, index: Answer) -> dict[str, Any]:
    names = (index.label, "standard_error", f"{index.label}_corrected")
    fields = {name: getattr(fit, name) for name in names if hasattr(fit, name)}
    return fields | {"interval": index.interval._asdict()}
