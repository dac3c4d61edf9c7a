"""Values and covariates pair by label where both have labels."""

import numpy as np
import pandas as pd
import pytest

import evtport as evt

RNG = np.random.default_rng(0)
YEARS = np.arange(1950, 2011)
INDEX = pd.Series(RNG.normal(size=YEARS.size), YEARS, name="x")
MAXIMA = (2 * INDEX + RNG.gumbel(size=YEARS.size))[1:]
PERIODS = MAXIMA.set_axis(pd.period_range("1951", "2010", freq="Y"))


def slope(values, covariates):
    return evt.fit_gev(values, covariates=covariates, loc="x").coefficients.item()


RIGHT = slope(MAXIMA.to_numpy(), {"x": INDEX.to_numpy()[1:]})


@pytest.mark.parametrize(
    ("values", "covariates"),
    [
        (MAXIMA, INDEX),
        (MAXIMA, INDEX[::-1].to_frame()),
        (evt.Sample(MAXIMA.sort_values()), INDEX[1:]),
        (evt.Sample(MAXIMA.sort_values(), counts=np.ones(60)), INDEX),
        (PERIODS, INDEX[::-1]),
        (PERIODS, INDEX[1:][::-1].rename_axis("year").reset_index()),
        (PERIODS, INDEX.set_axis(pd.date_range("1950", periods=61, freq="YE"))),
        (MAXIMA, INDEX[1:].reset_index(drop=True)),
        (MAXIMA.to_numpy(), INDEX[1:]),
    ],
)
def test_rows_find_their_covariates(values, covariates):
    assert slope(values, covariates) == pytest.approx(RIGHT, rel=1e-6)


def test_omitted_rows_keep_their_labels():
    with pytest.warns(evt.EvtportWarning, match="left out 1"):
        sample = evt.Sample(MAXIMA.reindex(YEARS[::-1]), nan_policy="omit")
    assert slope(sample, INDEX) == pytest.approx(RIGHT, rel=1e-6)
    assert slope(sample, INDEX[1:]) == pytest.approx(RIGHT, rel=1e-6)


def test_labels_that_cannot_be_paired_are_asked_about():
    with pytest.warns(evt.EvtportWarning, match="by position, since it lacks the label 2010"):
        slope(MAXIMA, INDEX[:-1])
    with pytest.raises(evt.InputError, match="lacks the label 2009.*position"):
        slope(MAXIMA, INDEX[:-2])
    shuffled = MAXIMA.reset_index(drop=True).sort_values()
    with pytest.raises(evt.InputError, match="different orders.*position"):
        slope(evt.Sample(shuffled), INDEX[1:].reset_index(drop=True))
    with pytest.warns(evt.EvtportWarning, match="event is paired with the values by position"):
        evt.Sample(MAXIMA, event=INDEX[:-1] > 0)


def test_many_equal_rows_give_the_fit_of_their_classes():
    """The shares of a table are those of a known law, which is then the fit at any size."""
    borders = np.array([0, 5, 10, 20, 40, np.inf])
    shares = -np.diff((1 + 0.25 * borders / 8) ** -4)
    sample = evt.Sample.between(borders[:-1], borders[1:], counts=(1e6 * shares).round())
    fit = evt.fit_tail(sample, "gpd", threshold=0)
    assert (fit.gamma, fit.scale) == pytest.approx((0.25, 8), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(1e6 * shares @ np.log(shares), rel=1e-5)
