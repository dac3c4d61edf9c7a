"""Moving means and sums, and the low values of a series."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import evtport as evt
from evtport.records.blocks import extremes
from tests.reference import close, ignore_warnings

DAYS = pd.date_range("1991", "2020-12-31")
FLOWS = pd.Series(np.random.default_rng(0).gamma(4, 5, DAYS.size), DAYS)


@pytest.mark.parametrize("length", ["7D", "1 week", 7, pd.Timedelta(days=7)])
def test_yearly_lows_of_a_moving_mean(length):
    expected = FLOWS.rolling(7).mean().groupby(DAYS.year).min()
    shuffled = FLOWS.sample(frac=1, random_state=0)
    assert evt.block_maxima(shuffled, minima=True, mean_over=length).values == close(expected)


@pytest.mark.parametrize("is_skipped", [False, True])
def test_a_window_that_lacks_a_value_is_no_value(is_skipped):
    rain = FLOWS.copy()
    rain["2000-06-01":"2000-06-03"] = [900, np.nan, 900]
    expected = rain.rolling(3).sum().groupby(DAYS.year).max()
    with pytest.warns(evt.EvtportWarning, match="left out 3 of 10,95. windows|left out 2 of"):
        found = evt.block_maxima(
            rain.dropna() if is_skipped else rain, sum_over="3D", nan_policy="omit"
        )
    assert found.values == close(expected)
    assert found.max() < 1800


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        (FLOWS, {"mean_over": "36h"}, "no whole number"),
        (FLOWS, {"mean_over": 2, "sum_over": 2}, "not both"),
        (FLOWS, {"mean_over": 0}, "window of a mean"),
        (FLOWS.values, {"block": 365, "sum_over": "3D"}, "needs dates"),
        (FLOWS.sample(900, random_state=0), {"sum_over": "3D"}, "regular step"),
        (FLOWS.mask(DAYS == "2000-01-01"), {"sum_over": "3D"}, "nan_policy"),
    ],
)
def test_a_window_that_cannot_be_taken_is_refused(series, options, message):
    with pytest.raises(evt.InputError, match=message):
        evt.block_maxima(series, **options)


@pytest.mark.parametrize("is_lazy", [False, True])
@pytest.mark.parametrize("options", [{}, {"minima": True, "mean_over": "7D"}, {"months": [6, 7]}])
def test_each_cell_of_a_cube_has_the_extremes_of_its_series(options, is_lazy, monkeypatch):
    monkeypatch.setattr(extremes, "_VALUES_AT_ONCE", 3000)
    cells = [FLOWS, 2 * FLOWS[::-1].values, np.nan * FLOWS]
    cube = xr.DataArray(cells, {"x": [1, 2, 3], "time": DAYS}, attrs={"units": "mm"})
    found = evt.block_maxima(cube.chunk(time=4000) if is_lazy else cube, **options)
    assert found.sel(x=2).values == close(evt.block_maxima(pd.Series(cells[1], DAYS), **options))
    assert found.sel(x=3).isnull().all()
    assert found.time.dt.year.values.tolist() == list(range(1991, 2021))
    assert found.units == "mm"


@ignore_warnings
@pytest.mark.parametrize(
    "options", [{}, {"threshold": 6}, {"threshold": 6, "loc": "year"}, {"threshold": 6, "gamma": 0}]
)
def test_troughs_are_the_peaks_of_the_negated_series(options):
    turned = options | ({"threshold": -6} if options else {})
    lows, highs = evt.fit_peaks(FLOWS, minima=True, **options), evt.fit_peaks(-FLOWS, **turned)
    if "loc" in options:
        assert lows.coefficients.values == close(-highs.coefficients.values)
        lows, highs = lows.at(year=2000), highs.at(year=2000)
    assert lows.threshold == -highs.threshold
    assert lows.return_level([2, 50]) == close(-highs.return_level([2, 50]))
    assert lows.return_level_interval(50).low == close(-highs.return_level_interval(50).high)
    assert lows.return_period(3) == close(highs.return_period(-3))
    assert lows.sf(3) == close(1 - highs.sf(-3))
    assert evt.yearly(lows).return_level(50) == close(lows.return_level(50))
    assert "below" in str(lows)


@ignore_warnings
def test_a_low_below_0_warns_and_stays_out_of_the_figure():
    fit = evt.fit_gev(evt.block_maxima(FLOWS, minima=True), minima=True, gamma=0.3)
    with pytest.warns(evt.EvtportWarning, match="lies below 0"):
        evt.yearly(fit).return_level(1000)
    levels, _, lower_tail = evt.plots.sheet(fit).axes
    assert levels.get_ylim()[0] == lower_tail.get_xlim()[0] == 0
    assert levels.get_xlabel() == "return period (years)"


def test_a_trend_in_the_lows_is_told_in_their_own_terms():
    rising = FLOWS + (DAYS.year - 1991)
    with pytest.warns(evt.EvtportWarning) as caught:
        evt.fit_peaks(rising, minima=True)
    (said,) = (str(x.message) for x in caught if x.message.kind == "trend")
    slope = re.fullmatch(r"there is a clear trend in the yearly minimum, of (\S+) a year.*", said)
    assert float(slope[1]) == pytest.approx(1, abs=0.1)
