"""One self-contained page with the answer, its evidence and its warnings."""

import hashlib
import math
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import resources
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from evtport import __version__, plots
from evtport._errors import InputError
from evtport._text import number
from evtport.inference.diagnostics import announce
from evtport.inference.display import described
from evtport.inference.groups import fit_each
from evtport.io.writing import whole_file
from evtport.records.calendar import dates_of
from evtport.records.rates import Rate
from evtport.report import figures, words
from evtport.report.analysis import Analysis, Subject, examine, rivals, with_ends
from evtport.report.questions import Questions
from evtport.samples.sample import Sample, as_sample
from evtport.samples.survival import as_points
from evtport.tail.comparison import TailComparison, equal_shapes

_MOST_DRAWN = 6  # groups that get figures of their own


class Origin(NamedTuple):
    name: str
    label: str
    facts: Sequence[tuple[str, str]]
    notices: Sequence[str]
    command: str
    checksum: tuple[str, str]  # of what, and its SHA-256


def write_report(
    sample: Sample | ArrayLike | Mapping[Any, Sample | ArrayLike],
    path: str | os.PathLike[str],
    *,
    exceedance: ArrayLike = (),
    period: ArrayLike = (),
    above: ArrayLike = (),
    retention: float | None = None,
    limit: float | None = None,
    per_year: float | None = None,
    run: int | str | None = None,
    confidence_level: float = 0.95,
    label: str | None = None,
) -> None:
    """Write an HTML page with the adaptive fit's answers, their evidence and their warnings.

    The page needs no network and prints well. Its warnings are issued in Python too.

    Parameters
    ----------
    sample : Sample, array_like, or a mapping of group name to either
        A Series with regular dates as its index is declustered, as in `fit_peaks`.
    path : path
    exceedance, period : float or array_like
        The quantiles wanted, by probability or by return period. By default, sensible ones.
    above : float or array_like
        Give the probability and return period of exceeding these values.
    retention, limit : float, optional
        Price this layer.
    per_year : float, optional
        The number of values in a year, which makes probabilities, periods and prices yearly.
        Groups have their shares of it.
    run : int or str, optional
        As in `fit_peaks`.
    confidence_level : float
    label : str, optional
        The name of the values.
    """
    asked = {"exceedance": exceedance, "period": period, "above": above}
    lists = {name: as_points(x, name).ravel().tolist() for name, x in asked.items()}
    options: dict[str, Any] = lists | {"retention": retention, "limit": limit}
    questions = Questions(**options, rate=Rate(per_year), confidence_level=confidence_level)
    parts = sample if isinstance(sample, Mapping) else {"": sample}
    subjects = [Subject(str(name), as_sample(x), dates_of(x)) for name, x in parts.items()]
    if not subjects:
        raise InputError("there are no groups")
    total = sum(each.sample.n for each in subjects)
    subjects = [each._replace(share=each.sample.n / total) for each in subjects]
    digest, facts = hashlib.sha256(), []
    for each in subjects:
        for column in (each.sample.values, each.sample.event, each.sample.entry):
            digest.update(b"" if column is None else column.tobytes())
        dropped = f"; {each.sample.n_dropped:,} rows left out" * bool(each.sample.n_dropped)
        facts.append((each.name or "data", described(each.sample) + dropped))
    options |= {
        "per_year": per_year,
        "run": run,
        "confidence_level": confidence_level,
        "label": label,
    }
    given = "".join(
        f", {name}={value!r}" for name, value in options.items() if value not in (None, [])
    )
    command = f"evtport.write_report(sample, {os.path.basename(path)!r}{given})"
    label = str(label or getattr(sample, "name", None) or "value")
    origin = Origin(
        "", label, facts, [], command, ("values, flags and entries", digest.hexdigest())
    )
    write_page(path, subjects, questions, run, origin)


def write_page(
    path: str | os.PathLike[str],
    subjects: list[Subject],
    questions: Questions,
    run: Any,
    origin: Origin,
) -> list[Analysis]:
    import jinja2

    is_grouped = len(subjects) > 1
    analyses, failures = _examine_all(subjects, questions, run)
    sections = [
        _section(each, origin.label, is_grouped, len(analyses) <= _MOST_DRAWN) for each in analyses
    ]
    fits: dict[Hashable, Any] = {each.subject.name: each.fit for each in analyses}
    pvalue = math.nan
    if is_grouped:
        statistic, pvalue = equal_shapes(fits, refit=True)
        comparison = TailComparison(pd.DataFrame(), statistic, pvalue, fits)
        caption = "The probability of exceeding each level, in each group."
        main = figures.picture(
            partial(plots.groups, comparison, label=origin.label), caption, figures.LARGE
        )
    else:
        main = figures.tail_picture(analyses[0], origin.label, figures.LARGE)
    template = (resources.files("evtport.report") / "page.html").read_text(encoding="utf-8")
    engine = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    engine.filters["number"] = number
    page = engine.from_string(template).render(
        origin=origin,
        sections=sections,
        failures=failures,
        pvalue=None if math.isnan(pvalue) else pvalue,
        main=main,
        percent=f"{100 * questions.confidence_level:g} %",
        version=__version__,
    )
    with whole_file(path) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="replace")
    return analyses


def _examine_all(
    subjects: list[Subject], questions: Questions, run: Any
) -> tuple[list[Analysis], dict[str, str]]:
    """All groups get the questions of the largest, so that their answers can be compared."""

    def analyse(subject: Subject) -> Analysis:
        nonlocal questions
        found = examine(subject, questions, run)
        asked = found.questions
        questions = replace(questions, exceedance=asked.exceedance, period=asked.period)
        announce(found.warnings)
        return found

    if len(subjects) == 1:
        return [analyse(subjects[0])], {}
    by_size = sorted(subjects, key=lambda each: -each.sample.n)
    analyses, reasons = fit_each({each.name: each for each in by_size}, analyse)
    return [analyses[each.name] for each in subjects if each.name in analyses], reasons


def _section(analysis: Analysis, label: str, is_grouped: bool, is_drawn: bool) -> dict[str, Any]:
    pictures = [figures.tail_picture(analysis, label)] if is_grouped and is_drawn else []
    return {
        "name": analysis.subject.name if is_grouped else "",
        "answers": analysis.answers,
        "farthest": analysis.farthest,
        "ours": with_ends(analysis.farthest.value, analysis.farthest.interval),
        "headline": words.headline(analysis),
        "range": words.range_of_the_data(analysis),
        "kind": words.kind_of_tail(analysis),
        "basis": words.basis(analysis),
        "warnings": [words.problem_and_step(warning) for warning in analysis.warnings],
        "rivals": list(rivals(analysis)),
        "pictures": pictures + list(figures.evidence_pictures(analysis, label) if is_drawn else []),
    }
