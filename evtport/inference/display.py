"""A table of estimates with its warnings, for a terminal or a notebook."""

import html
import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from evtport._text import aligned, number
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample


class ParameterRow(NamedTuple):
    """One parameter of a summary."""

    estimate: float
    interval: Interval
    standard_error: float


def table_of(rows: Mapping[str, ParameterRow]) -> pd.DataFrame:
    numbers = [(row.estimate, *row.interval, row.standard_error) for row in rows.values()]
    index = pd.Index(list(rows), name="parameter")
    return pd.DataFrame(numbers, index, ["estimate", "low", "high", "standard_error"])


class Display(NamedTuple):
    heading: Sequence[str]
    rows: Mapping[str, ParameterRow]
    warnings: Sequence[str]

    def _cells(self) -> list[list[str]]:
        cells = [["", "estimate", "standard error", "95 % interval"]]
        for name, (estimate, interval, error) in self.rows.items():
            ends = f"{number(interval.low)} to {number(interval.high)} ({interval.method})"
            if math.isnan(interval.low):
                ends = "none"
            cells.append([str(name), number(estimate), number(error), ends])
        return cells

    def text(self) -> str:
        warnings = [
            textwrap.fill(f"warning: {x}", 88, subsequent_indent="  ") for x in self.warnings
        ]
        return "\n".join([*self.heading, aligned(self._cells()), *warnings])

    def html(self) -> str:
        head, *body = self._cells()
        table = pd.DataFrame(body, columns=head).to_html(index=False, border=0)
        heading = "<br>".join(map(html.escape, self.heading))
        warnings = "".join(
            f"<p><b>Warning:</b> {html.escape(warning)}</p>" for warning in self.warnings
        )
        return f"<div><p>{heading}</p>{table}{warnings}</div>"


def described(sample: Sample) -> str:
    text = f"{sample.n:,} values, {sample.n_censored:,} censored"
    if sample.n_bounded:
        text += f", {sample.n_bounded:,} within bounds"
    if sample.entry is None:
        return text
    lowest = number(float(sample.entry.min()), 10)
    return f"{text}; probabilities are conditional on exceeding the smallest entry, {lowest}"
