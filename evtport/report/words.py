"""An analysis in plain words."""

import math

import numpy as np

from evtport._errors import Notice
from evtport._text import number, rounded, with_ends
from evtport.answers.questions import Answer, by_method, in_a_line
from evtport.inference.display import described
from evtport.inference.fit import model_of
from evtport.inference.lows import negated
from evtport.likelihood.covariates.columns import in_words
from evtport.maxima.gev import GevFit
from evtport.peaks.result import PeaksFit
from evtport.records.dates import day_of, precision
from evtport.records.rates import Rate
from evtport.report.analysis import Analysis
from evtport.samples.sample import descending
from evtport.samples.survival import LEVEL_SLACK


def headline(analysis: Analysis) -> str:
    answer = analysis.farthest
    value, ends = rounded(answer.value, answer.interval)
    rarity = _rarity(analysis.rate.probability(answer.period), analysis.rate, 4)
    level = f"{where(analysis)}, the level" if analysis.place else "The level"
    passed = "is exceeded" if analysis.sign > 0 else "the values fall below"
    text = f"{level} that {passed} {rarity} is about {value}."
    if analysis.questions.asks_for_totals:
        text = f"The single loss that is exceeded {rarity} is about {value}."
    if ends:
        text += f" It could be from {ends}."
    totals = [
        x for x in analysis.answers if x.key == "totals" and x.about["period"] == answer.period
    ]
    if totals:
        text += f" The {totals[0].label} is {totals[0].cell}."
    if analysis.baseline is not None:
        text += f" The changes are from {in_words(analysis.baseline.place)}."
    return text


def where(analysis: Analysis) -> str:
    """As in "In 1989, with soi = 0.5"."""
    years = [name for name in analysis.place if name.casefold() == "year"]
    rest = in_words({name: x for name, x in analysis.place.items() if name not in years})
    if not years:
        return f"With {rest}"
    text = f"In {analysis.place[years[0]]:g}"
    if rest:
        text += f", with {rest}"
    return text


def time_observed(analysis: Analysis) -> str:
    rate = analysis.rate
    record = analysis.subject.record
    if rate.business is not None:
        years = "The years {} to {}".format(*rate.business.years[[0, -1]])
        listed = number(rate.yearly(1), 3)
        text = f"{years} list {rate.n:,} losses, or {listed} a year at today's exposure."
        if rate.business.limits is not None:
            text += " Those below a year's reporting limit count by the fitted law."
        return text
    if not rate.years or record is None:
        return ""
    span = ""
    if record.times is not None:
        is_coarse = record.kind == "yearly" or precision(record.times) == "Y"
        first, last = (day_of(time)[: 4 if is_coarse else 10] for time in record.times[[0, -1]])
        span = f", from {first} to {last}"
    if record.timing.months is not None:
        span += f", in the months {', '.join(map(str, record.timing.months))}"
    years = f"{number(rate.years, 3)} years were observed{span}"
    if analysis.choices.window is not None:
        years += f", and each value is the {analysis.choices.window}"
    if isinstance(analysis.fit, GevFit):
        extreme = "maximum" if analysis.sign > 0 else "minimum"
        if analysis.blocks is None:
            return f"{years}. Each value is read as the {extreme} of its year."
        return f"{years}. Each gives one {extreme}; a year that is left out does not count."
    if record.kind == "events" and not record.timing.is_given:
        years += ", if no time was lost between those dates"
    each = number(rate.n / rate.years, 3)
    return f"{years}. They had {rate.n:,} {rate.observation}s, or {each} a year."


def count_of(analysis: Analysis, answer: Answer) -> str:
    """How often the data passed the level of a yearly answer."""
    years = analysis.rate.years
    if not years or not ("count" in answer.about or (answer.exceedance and not analysis.place)):
        return ""
    is_past = analysis.sign * analysis.observed.values > analysis.sign * answer.value
    count = answer.about.get("count", np.count_nonzero(is_past))
    return f"{count:,} in {number(years, 3)} years"


def covariate_test(analysis: Analysis) -> str:
    if (fit := analysis.regression) is None:
        return ""
    said = f"The model is the {model_of(fit).title.split(';')[0]}."
    if math.isnan(fit.pvalue):
        return f"{said} There is no fit without these terms to test it against."
    if fit.pvalue < 0.01:
        verdict = "clear"
    elif fit.pvalue < 0.05:
        verdict = "some"
    else:
        verdict = "no clear"
    return (
        f"{said} There is {verdict} evidence for these terms: against the fit without them, the "
        f"likelihood ratio is {number(fit.likelihood_ratio, 3)} (p-value {number(fit.pvalue, 2)})."
    )


def _rarity(p: float, rate: Rate, digits: int) -> str:
    if rate.per_year is None:
        return f"by 1 {rate.observation} in {number(1 / p, digits)}"
    return f"once in {number(rate.period(p), digits)} years"


def range_of_the_data(analysis: Analysis) -> str:
    sample = analysis.observed
    rate = analysis.rate
    top = descending(sample if analysis.sign > 0 else negated(sample))
    smallest_p = model_of(analysis.fit).smallest_p
    is_entered = sample.entry is not None and rate.years
    if not analysis.adaptive:
        smallest_p = rate.probability(rate.years)
    rarity = _rarity(1 / sample.n if is_entered and top.event[0] else smallest_p, rate, 2)
    if is_entered and not top.event[0]:
        rarity = f"by 1 value in {number(1 / smallest_p, 2)}"
    largest = f"The largest value is {number(top.values[0], 6)}"
    if analysis.sign < 0:
        largest = f"The smallest value is {number(0 - top.values[0], 6)}"
    if not top.event[0]:
        largest += f", and it is just {'a lower' if analysis.sign > 0 else 'an upper'} bound"
        if analysis.adaptive:
            largest += f", so Kaplan-Meier stops at {smallest_p:.2g}"
    if (entry := sample.entry) is not None:
        lowest = number(float(entry.min()), 10)
        said = f"All probabilities are conditional on exceeding {lowest}."
        if is_entered and (rate.business is None or rate.business.limits is None):
            said += " Yearly numbers count each row above its own entry."
        largest = f"{said} {largest}"
    beyond = [x.label for x in analysis.quantiles if (x.exceedance or 1) < smallest_p / LEVEL_SLACK]
    rest = "All the quantiles above lie within that."
    if beyond:
        rest = f"Beyond that the answer rests on the model: {'; '.join(beyond)}."
    passed = "is exceeded" if analysis.sign > 0 else "is reached"
    return f"{largest}. The data themselves show what {passed} {rarity}. {rest}"


def kind_of_tail(analysis: Analysis) -> str:
    fit = analysis.fit
    level = analysis.questions.confidence_level
    low, high = interval = fit.confidence_interval(level)
    if isinstance(analysis.choices.settings.gamma, int | float):
        return f"Its shape γ is fixed at {fit.gamma:g}, and the intervals take that for certain."
    if analysis.adaptive and analysis.adaptive.is_heavy:
        index = f"Its limiting index γ is {with_ends(fit.gamma, interval)}."
        return f"The tail is taken to be heavy. {index} {_growth(fit.gamma, high)}"
    top = (
        f" at the {'top' if analysis.sign > 0 else 'bottom'} of the data"
        if analysis.adaptive
        else ""
    )
    shape = f"Its shape γ{top} is {with_ends(fit.gamma, interval)}."
    if high < 0:
        ends = fit.endpoint_interval(level)
        end = with_ends(fit.endpoint, ends)
        if math.isinf(ends.high) or math.isinf(ends.low):
            return f"The tail looks bounded, but it may go on. {shape} It would end at {end}."
        return f"The tail is bounded. {shape} It ends at {end}."
    if not low > 0:
        if fit.gamma > 0.15:
            lean = "heavy"
        elif fit.gamma < -0.15:
            lean = "bounded"
        else:
            lean = "light, like an exponential one"
        return (
            f"The tail looks {lean}, but the data do not settle its kind. {shape} Above 0 is "
            "heavy, and below 0 is bounded."
        )
    return f"The tail is heavy. {shape} {_growth(fit.gamma, high)}"


def _growth(gamma: float, high: float) -> str:
    """What a heavy tail means, for its γ and the upper end of that one's interval."""
    text = (
        f"Each tenfold step in rarity adds about {number(10**gamma, 2)} times as much as the "
        "one before."
    )
    if high >= 1:
        text += " The mean may be infinite."
    elif high >= 0.5:
        text += " The variance may be infinite."
    return text


def basis(analysis: Analysis) -> str:
    fit = analysis.fit
    if isinstance(fit, GevFit):
        kind = "maxima" if analysis.sign > 0 else "minima"
        prior = ", with Martins and Stedinger's prior on γ" if fit.method == "gml" else ""
        return (
            f"The generalised extreme-value law (GEV) is fitted to {fit.n:,} yearly {kind} by "
            f"maximum likelihood{prior}. It takes the years to be independent."
        )
    adaptive = "adaptive fit"
    if analysis.adaptive and analysis.adaptive.is_heavy:
        adaptive = "adaptive fit of a heavy tail"
    if isinstance(fit, PeaksFit):
        side = "above" if analysis.sign > 0 else "below"
        kind = f"{adaptive} is" if analysis.adaptive else "point process is fitted"
        return (
            f"The {kind} to the peaks of {fit.n_clusters:,} clusters {side} "
            f"{number(fit.threshold, 6)}. The extremal index is {fit.extremal_index:.2f}, and a "
            f"cluster ends after a run of {fit.run}."
        )
    return (
        f"The {adaptive} is to {described(analysis.subject.sample)}. It uses the {fit.k:,} above "
        f"{number(fit.threshold, 6)}, and takes the values to be independent and from one "
        "law."
    )


def interval_methods(analysis: Analysis) -> str:
    methods = by_method(analysis.answers)
    if not methods:
        return ""
    return f"The answers' intervals are of this kind: {in_a_line(methods)}."


def problem_and_step(warning: Notice) -> tuple[str, str]:
    """The two parts of a warning as sentences. The second can be empty."""
    return _sentence(warning.problem), _sentence(warning.step) if warning.step else ""


def _sentence(text: str) -> str:
    return f"{capitalised(text)}."


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
