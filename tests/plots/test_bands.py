"""Bands follow the confidence level, legends hide nothing, and minima show their own tail."""

import re

import numpy as np
import pytest

import evtport as evt
from tests.reference import close, ignore_warnings

pytestmark = ignore_warnings
VENICE = evt.datasets.table("venice")


def trend():
    return evt.fit_gev(VENICE.level, covariates=VENICE, loc="year")


@pytest.mark.parametrize(
    "fit", [trend, lambda: evt.fit_gumbel_ar(evt.simulate_gumbel_ar(80, alpha=0.5, rng=0))]
)
def test_every_band_of_a_sheet_has_its_level(fit):
    legends = filter(
        None, (ax.get_legend() for ax in evt.plots.sheet(fit(), confidence_level=0.6).axes)
    )
    labels = " ".join(text.get_text() for legend in legends for text in legend.get_texts())
    assert re.findall(r"(\d+) %", labels) == ["60", "60"]


def test_the_trend_figure_has_the_levels_interval_and_its_legend_outside():
    ax = evt.plots.sheet(fit := trend(), confidence_level=0.6).axes[0]
    corners = ax.collections[0].get_paths()[0].vertices
    ends = np.unique(corners[corners[:, 0] == 1981, 1])
    assert ends == close(list(fit.at(year=1981).return_level_interval(100, 0.6)))
    ax.figure.draw_without_rendering()
    assert ax.get_legend().get_window_extent().y0 >= 0
    assert ax.get_legend().get_window_extent().y1 < ax.xaxis.label.get_window_extent().y0


def test_the_sheet_of_minima_shows_the_lower_tail():
    fit = evt.fit_gev(300 - VENICE.level, minima=True)
    ax = evt.plots.sheet(fit, exceedance=0.99).axes[2]
    data, curve, mark = (line.get_xydata() for line in ax.lines)
    assert ax.get_ylabel() == "probability of falling below"
    assert data[data[:, 0].argmin()] == close([300 - VENICE.level.max(), 0.5 / 51])
    mirror = evt.fit_gev(VENICE.level)
    assert 300 - curve[:, 0] == close(mirror.isf(curve[:, 1]), 1e-5)
    assert mark[0] == close([300 - mirror.return_level(100), 0.01], 1e-5)
