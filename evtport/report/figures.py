"""The report's figures, as SVG inside the page."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from evtport import plots
from evtport._errors import FitError, InputError, collected_warnings
from evtport.answers.dispatch import counting_of
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.fit import model_of
from evtport.inference.lows import upper_fit
from evtport.likelihood.covariates.columns import in_words
from evtport.plots.canvas import (
    DATA,
    MODEL,
    Pen,
    axes,
    is_wide,
    keep_above_0,
    legend,
    percent,
    single,
    valid_svg,
    value_axis,
)
from evtport.plots.covariates import levels_along
from evtport.plots.paths import shape_along_tail
from evtport.plots.points import extreme_points, tail_probability
from evtport.plots.records import over_time
from evtport.plots.tails import draw_levels
from evtport.report import words
from evtport.report.analysis import Analysis
from evtport.risk.intervals import IntervalOptions
from evtport.samples.at_risk import risk_table
from evtport.samples.sample import Sample
from evtport.tail.result import TailFit

_SVG = {
    "svg.fonttype": "none",
    "svg.hashsalt": "evtport",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
}
SMALL = (4.4, 3.3)
LARGE = (6.0, 3.9)
_WIDE = (7.2, 3.2)
_KNOTS = 12
_MOST_COVARIATES = 4
_MOST_NAMED = 40


class Picture(NamedTuple):
    source: str
    caption: str


def picture(
    draw: Callable[[Axes], object], caption: str, size: tuple[float, float] = SMALL
) -> Picture:
    svg = io.BytesIO()
    with matplotlib.rc_context(_SVG), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has its own fonts
        figure, ax = single(*size)
        draw(ax)
        figure.savefig(
            svg, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Type", "Format"])
        )
    return Picture(
        f"data:image/svg+xml;base64,{base64.b64encode(valid_svg(svg.getvalue())).decode()}", caption
    )


def main_picture(analysis: Analysis, label: str, size: tuple[float, float]) -> Picture:
    if not analysis.rate.years:
        return _tail_picture(analysis, label, size)
    caption = "The level that is exceeded once in so many years. Diamonds mark the answers."
    if analysis.sign < 0:
        caption = caption.replace("is exceeded", "the values fall below")
    if analysis.place:
        caption += f" {words.where(analysis)}, with the data moved there by the fit."
    return picture(partial(_return_levels, analysis, label), caption, size)


def _return_levels(analysis: Analysis, label: str, ax: Axes) -> None:
    """As in the answers, the band has the error of the rate."""
    fit = analysis.fit
    rate = analysis.rate
    confidence = analysis.questions.confidence_level
    counting = counting_of(fit, rate, IntervalOptions(confidence, n_resamples=0))
    marks = analysis.quantiles
    shortest = min(
        max(1.1 * rate.period(tail_probability(upper_fit(fit))), 0.1), *(x.period for x in marks)
    )
    longest = max(1.3 * analysis.farthest.period, 2.5 * (rate.years or 0), 10 * shortest)
    least = 0.9 * rate.period(1)  # the curve bends most near the period of one observation
    periods = least + np.geomspace(shortest - least, longest, _KNOTS)
    found = np.full((_KNOTS, 3), np.nan)
    for row, period in enumerate(periods):
        with suppress(FitError, InputError), collected_warnings():
            found[row] = counting.return_level(period), *counting.return_level_interval(period)
    values, survival = extreme_points(fit)
    seen = 1 / counting.in_data(survival)
    curve, low, high = found.T
    data = (seen[seen >= shortest], values[seen >= shortest])
    pen = Pen.next_on(ax, "fit")
    axes(ax, "Return levels", "return period (years)", label)
    draw_levels(ax, pen, (periods, curve), (periods, low, high), data, confidence)
    bottom = np.nanmin(np.r_[curve, data[1]])
    top = np.nanmax(np.r_[curve, data[1]])
    if analysis.sign < 0:
        keep_above_0(ax, "y", values)
    elif is_wide(bottom, top) and top < np.inf:  # a heavy tail would flatten the data
        ax.set_ylim(bottom / 1.5, 3 * top)
        value_axis(ax, "y", is_log=True)
    heights = [mark.value for mark in marks]
    ax.plot(
        [mark.period for mark in marks], heights, "D", color=pen.colour, markeredgecolor="white"
    )
    legend(ax)


def time_pictures(analysis: Analysis, label: str) -> Iterator[Picture]:
    record = analysis.subject.record
    blocks = analysis.blocks
    fit = analysis.regression
    if record is not None and record.times is not None:
        unused = [] if blocks is None else blocks.left_out
        spans = np.array([record.times[blocks.labels == x][[0, -1]] for x in unused if blocks])
        threshold = getattr(analysis.fit, "threshold", None)
        is_open = analysis.subject.data.parts["event"] == 0
        marks: dict[str, Any] = {"threshold": threshold, "left_out": spans, "is_open": is_open}
        yield picture(
            partial(over_time, record, label=label, sign=analysis.sign, **marks),
            "The values over time. Look for a trend, a break, or a year that stands apart.",
            _WIDE,
        )
    if fit is not None:
        confidence = analysis.questions.confidence_level
        place = analysis.place
        for name in list(model_of(fit, RegressionModel).covariates)[:_MOST_COVARIATES]:
            caption = f"How the levels move with {name}"
            if others := in_words({key: x for key, x in place.items() if key != name}):
                caption += f", at {others}"
            yield picture(
                partial(
                    levels_along,
                    fit,
                    name,
                    label=label,
                    confidence=confidence,
                    is_yearly=True,
                    place=place,
                ),
                f"{caption}.",
                LARGE,
            )


def overview(analyses: Sequence[Analysis], label: str) -> Picture:
    """Each group's rarest level, from the lowest to the highest."""
    ranked = sorted(analyses, key=lambda analysis: analysis.farthest.value)
    value, low, high = np.array([(x.farthest.value, *x.farthest.interval) for x in ranked]).T
    question = ranked[0].farthest.label
    rows = np.arange(len(ranked))

    def draw(ax: Axes) -> None:
        axes(ax, question.capitalize(), label, "")
        top = value[np.isfinite(value)].max(initial=np.nanmax(low, initial=value[0]))
        interval = f"{percent(ranked[0].questions.confidence_level)} interval"
        ends = np.minimum(high, top + 2 * (top - np.fmin(low, value).min()))
        ax.hlines(rows, low, ends, color=MODEL, alpha=0.4, label=interval)
        ax.plot(ends[ends < high], rows[ends < high], ">", color=MODEL, alpha=0.6, markersize=4)
        ax.plot(value, rows, ".", color=DATA, label="estimate")
        if rows.size <= _MOST_NAMED:
            ax.set_yticks(rows, [x.name[:30] for x in ranked], parse_math=False, size="small")
        else:
            ax.set_ylabel("groups, in order")
        ax.set_ylim(-0.7, rows.size - 0.3)
        value_axis(ax, "x", is_wide(low.min(), ends.max()))
        legend(ax, is_below=True)

    height = 1.6 + 0.2 * rows.size if rows.size <= _MOST_NAMED else 4.5
    caption = "Each group's answer with its interval. One with an arrow goes on; see the table."
    return picture(draw, caption, (LARGE[0], height))


def _tail_picture(analysis: Analysis, label: str, size: tuple[float, float] = SMALL) -> Picture:
    marks = [x.exceedance for x in analysis.quantiles if x.exceedance and x.exceedance < 1]
    caption = (
        f"The probability that one {analysis.rate.observation} exceeds each level. "
        "Diamonds mark the quantiles above."
    )
    return picture(
        partial(
            plots.fitted_tail,
            analysis.fit,
            label=label,
            exceedance=marks,
            confidence_level=analysis.questions.confidence_level,
        ),
        caption,
        size,
    )


def evidence_pictures(analysis: Analysis, label: str) -> Iterator[Picture]:
    fit = analysis.fit
    sample = analysis.observed
    confidence = analysis.questions.confidence_level
    if analysis.adaptive is None:
        caption = "Each value's place in its own fitted law. A good fit stays mostly in the band."
        yield picture(partial(plots.residuals, fit, confidence_level=confidence), caption)
    else:
        if analysis.rate.years and analysis.sign > 0:
            yield _tail_picture(analysis, label)
        caption = "The shape along the tail. A level part is one generalised Pareto law."
        if analysis.adaptive.is_heavy:
            caption = "The local index along the tail, and its limit. A level part is a Pareto law."
        along = partial(shape_along_tail, analysis.adaptive, confidence=confidence)
        yield picture(partial(along, is_of_lows=analysis.sign < 0), caption)
    caption = (
        "The data against the fit. Points near the line speak for it; the largest scatter most."
    )
    if analysis.sign < 0:
        caption = "The data against the fit. Points near the line speak for it."
    yield picture(partial(plots.quantiles, fit, label=label), caption)
    if isinstance(fit, TailFit) and fit.event_share < 1:
        caption = (
            "The share of the largest values that were observed in full. Below a half, the fit "
            "leans on its model."
        )
        yield picture(partial(plots.event_share, fit), caption)
    if sample.entry is not None:
        caption = (
            "The rows under observation at each level. Where they are few, the probabilities are "
            "rough."
        )
        yield picture(partial(_at_risk, sample, label), caption)


def _at_risk(sample: Sample, label: str, ax: Axes) -> None:
    table = risk_table(sample)
    rows = np.linspace(0, table.points.size - 1, 1000).astype(int)
    axes(ax, "Number at risk", label, "rows").step(
        table.points[rows], table.at_risk[rows], color=DATA
    )
    value_axis(ax, "x", is_wide(table.points[0], table.points[-1]))
