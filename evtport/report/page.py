"""One self-contained page with the answer, its evidence and its warnings."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from evtport import __version__
from evtport._errors import Notice, announce, collected_warnings
from evtport._text import number, rounded, with_ends
from evtport.answers.choices import Choices
from evtport.answers.questions import Questions
from evtport.answers.subjects import Group
from evtport.inference.covariates.fit import slopes_of
from evtport.inference.groups import fit_each
from evtport.inference.lows import upper_fit
from evtport.io.writing import whole_file
from evtport.plots.canvas import percent
from evtport.report import figures, words
from evtport.report.analysis import Analysis, examine, is_trend
from evtport.report.checks import checks_made
from evtport.report.rivals import rivals
from evtport.report.tables import tables_of
from evtport.tail.comparison import equal_shapes

_MOST_IN_FULL = 6  # groups that get all their figures
_MOST_DRAWN = 24  # groups that get one figure


class Origin(NamedTuple):
    name: str
    label: str
    facts: Sequence[tuple[str, str]]
    notices: Sequence[str]
    command: str
    checksum: tuple[str, str]  # of what, and its SHA-256


class Page(NamedTuple):
    analyses: list[Analysis]
    failures: dict[str, str]
    statistic: float  # of the test of equal γ
    pvalue: float


def write_page(
    path: str | os.PathLike[str],
    groups: dict[str, Group],
    questions: Questions,
    choices: Choices,
    origin: Origin,
) -> Page:
    import jinja2

    analyses, failures = _examine_all(groups, questions, choices)
    statistic = pvalue = math.nan
    of_test: list[Notice] = []
    if len(groups) == 1:
        name = "single.html"
        content = {"section": _section(analyses[0], origin.label, figures.LARGE)}
    else:
        if all(each.adaptive for each in analyses):
            fits: dict[Any, Any] = {each.name: upper_fit(each.fit) for each in analyses}
            with collected_warnings() as of_test:
                statistic, pvalue = equal_shapes(fits, refit=True)
            announce(of_test)
        name = "groups.html"
        content = _of_groups(analyses, origin.label)
    engine = jinja2.Environment(
        loader=jinja2.PackageLoader("evtport.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    engine.filters |= {"number": number, "sentence": words.capitalised}
    page = engine.get_template(name).render(
        content,
        origin=origin,
        failures=failures,
        of_test=list(map(words.problem_and_step, of_test)),
        pvalue=None if math.isnan(pvalue) else pvalue,
        percent=percent(questions.confidence_level),
        version=__version__,
    )
    with whole_file(path) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="replace")
    return Page(analyses, failures, statistic, pvalue)


def _examine_all(
    groups: dict[str, Group], questions: Questions, choices: Choices
) -> tuple[list[Analysis], dict[str, str]]:
    """All groups get the questions of the largest, so that their answers can be compared."""

    def analyse(name: str) -> Analysis:
        nonlocal questions
        found = examine(name, groups[name], questions, choices)
        asked = found.questions
        questions = replace(questions, exceedance=asked.exceedance, period=asked.period)
        return found

    if len(groups) == 1:
        return [analyse(*groups)], {}
    by_size = sorted(groups, key=lambda name: -groups[name].size)
    analyses, reasons = fit_each([(name, name) for name in by_size], analyse)
    return [analyses[name] for name in groups if name in analyses], reasons


def _of_groups(analyses: list[Analysis], label: str) -> dict[str, Any]:
    if len(analyses) <= _MOST_IN_FULL:
        sections = [_section(each, label, figures.SMALL) for each in analyses]
    else:
        highest = sorted(analyses, key=lambda each: -each.sign * each.farthest.value)[:_MOST_DRAWN]
        sections = [_summary(each) for each in analyses]
        for analysis, section in zip(analyses, sections, strict=True):
            if analysis in highest:
                section["main"] = figures.main_picture(analysis, label, figures.SMALL)
    return {
        "sections": sections,
        "tables": tables_of(sections),
        "is_full": len(analyses) <= _MOST_IN_FULL,
        "most_drawn": _MOST_DRAWN,
        "overview": figures.overview(analyses, label),
    }


def _summary(analysis: Analysis) -> dict[str, Any]:
    fit = analysis.fit
    years = analysis.rate.years
    leading = [x for x in analysis.warnings if is_trend(x) or x.kind == "lost_extreme"]
    return {
        "leading": list(map(words.problem_and_step, leading)),
        "warnings": [words.problem_and_step(x) for x in analysis.warnings if x not in leading],
        "is_of_lows": analysis.sign < 0,
        "has_trend": any(map(is_trend, leading)),
        "name": analysis.name,
        "size": f"{analysis.subject.sample.n:,}",
        "years": number(years, 3) if years else "",
        "place": words.where(analysis) if analysis.place else "",
        "gamma": with_ends(fit.gamma, fit.confidence_interval(analysis.questions.confidence_level)),
        "answers": [(answer, words.count_of(analysis, answer)) for answer in analysis.answers],
        "pvalue": None if analysis.regression is None else number(analysis.regression.pvalue, 2),
        "main": None,
    }


def _section(analysis: Analysis, label: str, size: tuple[float, float]) -> dict[str, Any]:
    slopes = []
    fit = analysis.regression
    if fit is not None:
        rows = slopes_of(fit, analysis.questions.confidence_level)
        slopes = [(name, *rounded(row.estimate, row.interval)) for name, row in rows.items()]
    return _summary(analysis) | {
        "farthest": analysis.farthest,
        "headline": words.headline(analysis),
        "time": words.time_observed(analysis),
        "unused_dates": not analysis.rate.years
        and analysis.subject.data.unasked_dates() is not None,
        "test": words.covariate_test(analysis),
        "slopes": slopes,
        "range": words.range_of_the_data(analysis),
        "checked": checks_made(analysis),
        "kind": words.kind_of_tail(analysis),
        "basis": f"{words.basis(analysis)} {words.interval_methods(analysis)}",
        "rivals": list(rivals(analysis)),
        "main": figures.main_picture(analysis, label, size),
        "over_time": list(figures.time_pictures(analysis, label)),
        "pictures": list(figures.evidence_pictures(analysis, label)),
    }
