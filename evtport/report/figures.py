"""The report's figures, as SVG inside the page."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from evtport import plots
from evtport.peaks.result import PeaksFit
from evtport.plots.canvas import DATA, axes, single, value_axis
from evtport.plots.paths import shape_along_tail
from evtport.report.analysis import Analysis
from evtport.samples.at_risk import risk_table
from evtport.samples.sample import Sample

_SVG = {
    "svg.fonttype": "none",
    "svg.hashsalt": "evtport",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
}
_SMALL, LARGE = (4.4, 3.3), (6.0, 3.9)


class Picture(NamedTuple):
    source: str
    caption: str


def picture(
    draw: Callable[[Axes], object], caption: str, size: tuple[float, float] = _SMALL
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
        f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}", caption
    )


def tail_picture(analysis: Analysis, label: str, size: tuple[float, float] = _SMALL) -> Picture:
    marks = [x.exceedance for x in analysis.quantiles if x.exceedance and x.exceedance < 1]
    caption = (
        f"The probability that one {analysis.questions.rate.observation} exceeds each level. "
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
    fit, sample = analysis.fit, analysis.adaptive.sample
    confidence = analysis.questions.confidence_level
    caption = "The shape along the tail. A level part is one generalised Pareto law."
    yield picture(partial(shape_along_tail, analysis.adaptive, confidence=confidence), caption)
    caption = (
        "The data against the fit. Points near the line speak for it; the largest scatter most."
    )
    yield picture(partial(plots.quantiles, fit, label=label), caption)
    if isinstance(fit, PeaksFit):
        yield picture(
            partial(plots.return_levels, fit, label=label, confidence_level=confidence),
            "Return levels in years, with the peaks.",
        )
    elif fit.event_share < 1:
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
    value_axis(ax, "x", 0 < 30 * table.points[0] < table.points[-1])
