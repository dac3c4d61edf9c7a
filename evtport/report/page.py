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
from evtport.inference.display import described
from evtport.inference.groups import fit_each
from evtport.io.writing import whole_file
from evtport.records.record import Timing
from evtport.report import figures, words
from evtport.report.analysis import Analysis, examine, rivals, with_ends
from evtport.report.questions import Questions
from evtport.report.subjects import Group, groups_of, loaded_from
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


class Page(NamedTuple):
    analyses: list[Analysis]
    failures: dict[str, str]
    statistic: float  # of the test of equal γ
    pvalue: float


def write_report(
    sample: Sample | ArrayLike | Mapping[Any, Sample | ArrayLike],
    path: str | os.PathLike[str],
    *,
    exceedance: ArrayLike = (),
    period: ArrayLike = (),
    above: ArrayLike = (),
    retention: ArrayLike | None = None,
    limit: ArrayLike | None = None,
    per_year: float | None = None,
    years: float | None = None,
    months: ArrayLike | None = None,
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
    retention, limit : float or array_like, optional
        Price these layers. One limit may serve them all.
    per_year : float, optional
        The number of values in a year, which makes probabilities, periods and prices yearly.
        Groups have their shares of it.
    years, months, run
        As in `fit_peaks`.
    confidence_level : float
    label : str, optional
        The name of the values.
    """
    asked = {"exceedance": exceedance, "period": period, "above": above}
    asked |= {
        "retention": () if retention is None else retention,
        "limit": () if limit is None else limit,
    }
    options: dict[str, Any] = {
        name: as_points(x, name).ravel().tolist() for name, x in asked.items()
    }
    questions, timing = (
        Questions(**options, confidence_level=confidence_level),
        Timing(per_year, years, months),
    )
    parts = sample if isinstance(sample, Mapping) else {"": sample}
    if not parts:
        raise InputError("there are no groups")
    digest, facts = hashlib.sha256(), []
    for name, part in zip(parts, map(as_sample, parts.values()), strict=True):
        for column in (part.values, part.event, part.entry):
            digest.update(b"" if column is None else column.tobytes())
        dropped = f"; {part.n_dropped:,} rows left out" * bool(part.n_dropped)
        facts.append((str(name) or "data", described(part) + dropped))
    options |= {
        "per_year": per_year,
        "years": years,
        "months": (timing.months is not None and timing.months.tolist()) or None,
    }
    options |= {"run": run, "confidence_level": confidence_level, "label": label}
    given = "".join(
        f", {name}={value!r}" for name, value in options.items() if value not in (None, [])
    )
    command = f"evtport.write_report(sample, {os.path.basename(path)!r}{given})"
    label = str(label or getattr(sample, "name", None) or "value")
    origin = Origin(
        "", label, facts, [], command, ("values, flags and entries", digest.hexdigest())
    )
    data = loaded_from(parts, is_grouped=len(parts) > 1)
    groups = groups_of(data, timing)
    in_order = {str(name): groups[str(name)] for name in parts} if len(parts) > 1 else groups
    write_page(path, in_order, questions, run, origin)


def write_page(
    path: str | os.PathLike[str],
    groups: dict[str, Group],
    questions: Questions,
    run: Any,
    origin: Origin,
) -> Page:
    import jinja2

    is_grouped, confidence = len(groups) > 1, questions.confidence_level
    analyses, failures = _examine_all(groups, questions, run)
    sections = [
        _section(each, origin.label, is_grouped, len(analyses) <= _MOST_DRAWN) for each in analyses
    ]
    fits: dict[Hashable, Any] = {each.name: each.fit for each in analyses}
    statistic = pvalue = math.nan
    if is_grouped:
        statistic, pvalue = equal_shapes(fits, refit=True)
        comparison = TailComparison(pd.DataFrame(), statistic, pvalue, fits)
        caption = "The probability of exceeding each level, in each group."
        main = figures.picture(
            partial(plots.groups, comparison, label=origin.label, confidence_level=confidence),
            caption,
            figures.LARGE,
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
    return Page(analyses, failures, statistic, pvalue)


def _examine_all(
    groups: dict[str, Group], questions: Questions, run: Any
) -> tuple[list[Analysis], dict[str, str]]:
    """All groups get the questions of the largest, so that their answers can be compared."""

    def analyse(name: str) -> Analysis:
        nonlocal questions
        found = examine(name, groups[name], questions, run)
        asked = found.questions
        questions = replace(questions, exceedance=asked.exceedance, period=asked.period)
        return found

    if len(groups) == 1:
        return [analyse(*groups)], {}
    by_size = sorted(groups, key=lambda name: -groups[name].size)
    analyses, reasons = fit_each([(name, name) for name in by_size], analyse)
    return [analyses[name] for name in groups if name in analyses], reasons


def _section(analysis: Analysis, label: str, is_grouped: bool, is_drawn: bool) -> dict[str, Any]:
    pictures = [figures.tail_picture(analysis, label)] if is_grouped and is_drawn else []
    return {
        "name": analysis.name if is_grouped else "",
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
