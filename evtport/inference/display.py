"""A table of estimates with its warnings, for a terminal or a notebook."""

import html
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from evtport._text import aligned, number
from evtport.samples.sample import Sample


class Display(NamedTuple):
    heading: Sequence[str]
    table: pd.DataFrame
    warnings: Sequence[str]

    def _rows(self) -> list[list[str]]:
        rows = [["", "estimate", "95 % interval"]]
        for name, estimate, low, high in self.table.itertuples():
            interval = "none" if pd.isna(low) else f"{number(low)} to {number(high)}"
            rows.append([str(name), number(estimate), interval])
        return rows

    def text(self) -> str:
        warnings = [
            textwrap.fill(f"warning: {x}", 88, subsequent_indent="  ") for x in self.warnings
        ]
        return "\n".join([*self.heading, aligned(self._rows()), *warnings])

    def html(self) -> str:
        head, *body = self._rows()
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
