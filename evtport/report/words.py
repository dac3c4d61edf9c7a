"""An analysis in plain words."""

from evtport._text import number
from evtport.inference.display import described
from evtport.peaks.result import PeaksFit
from evtport.report.analysis import Analysis, with_ends
from evtport.report.questions import Questions
from evtport.samples.sample import descending
from evtport.samples.survival import LEVEL_SLACK


def headline(analysis: Analysis) -> str:
    answer, questions = analysis.farthest, analysis.questions
    value, low, high = (number(float(f"{x:.3g}")) for x in (answer.value, *answer.interval))
    if low == high:  # rounding would hide the interval
        value, low, high = (number(x, 8) for x in (answer.value, *answer.interval))
    rarity = _rarity(questions.rate.probability(answer.period), questions, 4)
    return (
        f"The level that is exceeded {rarity} is about {value}. It could be from {low} to {high}."
    )


def _rarity(p: float, questions: Questions, digits: int) -> str:
    if questions.rate.per_year is None:
        return f"by 1 {questions.rate.observation} in {number(1 / p, digits)}"
    return f"once in {number(questions.rate.period(p), digits)} years"


def range_of_the_data(analysis: Analysis) -> str:
    model, questions = analysis.adaptive, analysis.questions
    top, smallest_p = descending(model.sample), model.smallest_p
    is_entered = model.sample.entry is not None and questions.rate.years
    rarity = _rarity(
        1 / model.sample.n if is_entered and top.event[0] else smallest_p, questions, 2
    )
    if is_entered and not top.event[0]:
        rarity = f"by 1 value in {number(1 / smallest_p, 2)}"
    largest = f"The largest value is {number(top.values[0], 6)}"
    if not top.event[0]:
        largest += f", and it is just a lower bound, so Kaplan-Meier stops at {smallest_p:.2g}"
    if (entry := model.sample.entry) is not None:
        lowest = number(float(entry.min()), 10)
        said = f"All probabilities are conditional on exceeding {lowest}."
        yearly = " Yearly numbers count each row above its own entry." * bool(is_entered)
        largest = f"{said}{yearly} {largest}"
    beyond = [x.label for x in analysis.quantiles if (x.exceedance or 1) < smallest_p / LEVEL_SLACK]
    rest = "All the quantiles above lie within that."
    if beyond:
        rest = f"Beyond that the answer rests on the model: {'; '.join(beyond)}."
    return f"{largest}. The data themselves show what is exceeded {rarity}. {rest}"


def kind_of_tail(analysis: Analysis) -> str:
    fit, level = analysis.fit, analysis.questions.confidence_level
    low, high = interval = fit.confidence_interval(level)
    shape = f"Its shape γ at the top of the data is {with_ends(fit.gamma, interval, 2)}."
    if high < 0:
        end = with_ends(fit.endpoint, fit.endpoint_interval(level))
        return f"The tail is bounded. {shape} It ends at {end}."
    if low <= 0:
        lean = (
            "heavy"
            if fit.gamma > 0.15
            else "bounded"
            if fit.gamma < -0.15
            else "light, like an exponential one"
        )
        return (
            f"The tail looks {lean}, but the data do not settle its kind. {shape} Above 0 is "
            "heavy, and below 0 is bounded."
        )
    growth = (
        f"Each tenfold step in rarity adds about {number(10**fit.gamma, 2)} times as much as the "
        "one before."
    )
    moment = "mean" if high >= 1 else "variance" if high >= 0.5 else ""
    return f"The tail is heavy. {shape} {growth}" + f" The {moment} may be infinite." * bool(moment)


def basis(analysis: Analysis) -> str:
    fit, rate = analysis.fit, analysis.questions.rate
    if isinstance(fit, PeaksFit):
        return (
            f"The fit is to the peaks of {fit.n_clusters:,} clusters above "
            f"{number(fit.threshold, 6)}, "
            f"in {number(fit.years, 3)} years observed. The extremal index is "
            f"{fit.extremal_index:.2f}, "
            f"and a cluster ends after a run of {fit.run}."
        )
    yearly = f" They came in {number(rate.years)} years." if rate.years else ""
    return (
        f"The fit is to {described(analysis.subject.sample)}. It uses the {fit.k:,} above "
        f"{number(fit.threshold, 6)}, and takes the values to be independent and from one "
        f"law.{yearly}"
    )


def problem_and_step(warning: str) -> tuple[str, str]:
    problem, _, step = warning.rpartition("; ")
    return (_sentence(problem), _sentence(step)) if problem else (_sentence(warning), "")


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
