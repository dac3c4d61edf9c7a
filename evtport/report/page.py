"""One self-contained page with the answer, its evidence and its doubts."""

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
from evtport._errors import FitError, InputError
from evtport._text import number
from evtport.inference.display import described
from evtport.inference.doubts import announce
from evtport.io.writing import whole_file
from evtport.report import figures, words
from evtport.report.findings import Finding, Subject, examine, rivals, with_ends
from evtport.report.questions import Questions
from evtport.samples.sample import Sample, as_sample
from evtport.samples.series import dates_of
from evtport.samples.survival import as_points
from evtport.tail.groups import TailComparison, equal_shapes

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
    """Write an HTML page with the adaptive fit's answers, their evidence and their doubts.

    The page needs no network and prints well. Its doubts are issued as warnings too.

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
    options: dict[str, Any] = lists | {"retention": retention, "limit": limit, "per_year": per_year}
    questions = Questions(**options, confidence_level=confidence_level)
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
    options |= {"run": run, "confidence_level": confidence_level, "label": label}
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
) -> list[Finding]:
    import jinja2

    findings, failures = _examine_all(subjects, questions, run)
    is_grouped = len(subjects) > 1
    sections = [
        _section(each, origin.label, is_grouped, len(findings) <= _MOST_DRAWN) for each in findings
    ]
    fits: dict[Hashable, Any] = {each.subject.name: each.fit for each in findings}
    pvalue = math.nan
    if is_grouped:
        statistic, pvalue = equal_shapes(fits, refit=True)
        comparison = TailComparison(pd.DataFrame(), statistic, pvalue, fits)
        caption = "The probability of exceeding each level, in each group."
        main = figures.picture(
            partial(plots.groups, comparison, label=origin.label), caption, figures.LARGE
        )
    else:
        main = figures.tail_picture(findings[0], origin.label, figures.LARGE)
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
    for each in findings:
        prefix = f'group "{each.subject.name}": ' * is_grouped
        announce(prefix + doubt for doubt in each.doubts)
    announce(f'group "{name}": no fit: {reason}' for name, reason in failures.items())
    return findings


def _examine_all(
    subjects: list[Subject], questions: Questions, run: Any
) -> tuple[list[Finding], dict[str, str]]:
    """All groups get the questions of the largest, so that their answers can be compared."""
    findings: dict[str, Finding] = {}
    errors: dict[str, ValueError] = {}
    for subject in sorted(subjects, key=lambda each: -each.sample.n):
        try:
            found = findings[subject.name] = examine(subject, questions, run)
        except (FitError, InputError) as error:
            errors[subject.name] = error
        else:
            questions = replace(
                questions, exceedance=found.questions.exceedance, period=found.questions.period
            )
    if not findings:
        raise next(iter(errors.values()))
    in_order = [findings[each.name] for each in subjects if each.name in findings]
    return in_order, {name: str(error) for name, error in errors.items()}


def _section(finding: Finding, label: str, is_grouped: bool, is_drawn: bool) -> dict[str, Any]:
    pictures = [figures.tail_picture(finding, label)] if is_grouped and is_drawn else []
    return {
        "name": finding.subject.name if is_grouped else "",
        "answers": finding.answers,
        "farthest": finding.farthest,
        "ours": with_ends(finding.farthest.value, finding.farthest.interval),
        "headline": words.headline(finding),
        "reach": words.reach_of_the_data(finding),
        "kind": words.kind_of_tail(finding),
        "basis": words.basis(finding),
        "doubts": [words.doubt_and_step(doubt) for doubt in finding.doubts],
        "rivals": list(rivals(finding)),
        "pictures": pictures + list(figures.evidence_pictures(finding, label) if is_drawn else []),
    }
