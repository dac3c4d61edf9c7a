"""Each cell against its own `fit_gev`, which other tests pin to R."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import evtport as evt

YEARS = np.arange(1961, 2021)
pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")


def cube(shape=(3, 4), seed=1):
    rng = np.random.default_rng(seed)
    gamma, unit = rng.uniform(-0.4, 0.6, shape), 10 ** rng.uniform(-5, 5, shape)
    noise = stats.genextreme.rvs(-gamma, size=(YEARS.size, *shape), random_state=rng)
    values = unit * (20 + noise + 0.02 * (YEARS - 1990)[:, None, None])
    values[rng.random(values.shape) < rng.choice([0, 0.1, 0.6], shape)] = np.nan
    coordinates = {
        "year": YEARS,
        "lat": ("lat", np.arange(shape[0]) + 40.5, {"units": "degrees_north"}),
    }
    return xr.DataArray(values, coordinates, ("year", "lat", "lon"), "pr", {"units": "mm"})


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"minima": True},
        {"gamma": 0},
        {"method": "pwm"},
        {"method": "pwm", "minima": True},
        {"loc": "year", "scale": "year", "gamma": 0.1},
        {"loc": "year + I((year - 1990) ** 2)", "minima": True, "gamma": 0},
        {"loc": "year"},
    ],
    ids=str,
)
def test_each_cell_equals_its_own_fit(options):
    maxima = cube((1, 2) if "method" in options else (3, 4))
    levels = evt.fit_gev_each(maxima, "year", [50], confidence_level=0.9, **options)
    assert (levels.status == 0).mean() > 0.6
    for place in np.ndindex(levels.status.shape):
        cell, series = (
            levels.isel(lat=place[0], lon=place[1]),
            maxima[:, *place].to_series().dropna(),
        )
        try:
            law = fit = evt.fit_gev(series, **options)
        except evt.FitError:
            assert cell.status == 6
            continue
        if "loc" in options:
            law = fit.at(year=2020)
            assert_allclose(
                cell.coefficient.sel(term=fit.coefficients.index), fit.coefficients, 1e-4
            )
        ours = [cell[x].item() for x in ("n", "loc", "scale", "return_level", "low", "high")]
        ends = law.return_level_interval(50, 0.9)
        assert_allclose(ours, [law.n, law.loc, law.scale, law.return_level(50), *ends], rtol=1e-4)
        assert cell.gamma == pytest.approx(law.gamma, abs=1e-5)


def test_cells_without_a_fit_have_their_reason_and_one_warning():
    table = pd.DataFrame({"good": np.random.default_rng(1).gumbel(9, 1, 40), "empty": np.nan})
    table = table.assign(
        few=table.good[:4], constant=3, infinite=table.good.mask(table.index == 2, np.inf)
    )
    table = table.assign(dry=np.maximum(table.good - 9, 0), abrupt=np.linspace(0, 1, 40) ** 9 + 1)
    with pytest.warns(evt.EvtportWarning, match="6 of 7 series have no fit") as said:
        levels = evt.fit_gev_each(table, minima=True, gamma=None)
    meanings = np.array(levels.status.flag_meanings.split())[levels.status]
    assert (len(said), *meanings[1:4], meanings[-1]) == (
        1,
        "empty",
        "too_few_values",
        "constant",
        "no_maximum",
    )
    assert levels.status.values.tolist() == list(range(7))
    for name in ("loc", "gamma", "return_level", "low", "high"):
        assert (levels[name].isnull() == (levels.status > 0)).all()
    assert levels.n.sel(series="few") == 4


def test_a_code_for_missing_values_is_pointed_out():
    table = pd.DataFrame(np.random.default_rng(1).gumbel(50, 9, (60, 30)))
    table.iloc[5, 17] = -999
    with pytest.warns(evt.EvtportWarning) as said:
        evt.fit_gev_each(table, confidence_level=None)
    assert "-999" in str(said[0].message)


def test_coordinates_and_units_are_kept():
    maxima = cube().assign_coords(height=2.0, area=(("lat", "lon"), np.ones((3, 4))))
    levels = evt.fit_gev_each(maxima.transpose("lon", "year", "lat"), confidence_level=None)
    assert levels.return_level.dims == ("period", "lon", "lat")
    assert set(levels.coords) == {"period", "lat", "height", "area"}
    assert (levels.lat.units, levels.scale.units, levels.gamma.units) == (
        "degrees_north",
        "mm",
        "1",
    )
    assert "low" not in levels
    assert evt.fit_gev_each(maxima[:, 0, 0]).high.shape == (2,)


@pytest.mark.parametrize("options", [{}, {"method": "pwm"}, {"loc": "year"}], ids=str)
def test_dask_stays_lazy_and_any_chunks_give_the_same_bits(options):
    def refuse(*_, **__):
        raise AssertionError("computed")

    maxima = cube()
    whole = evt.fit_gev_each(maxima, period=50, **options)
    with dask.config.set(scheduler=refuse):
        lazy = evt.fit_gev_each(maxima.chunk(year=7, lat=2, lon=3), period=50, **options)
    xr.testing.assert_identical(lazy.compute(), whole)


def test_covariates_come_from_dates_columns_and_at():
    maxima = cube((1, 2))
    expected = evt.fit_gev_each(maxima, loc="year", at={"year": 2000}).high
    dated = maxima.rename(year="time").assign_coords(
        time=pd.date_range("1961", periods=60, freq="YE")
    )
    assert_allclose(evt.fit_gev_each(dated, loc="year", at={"year": 2000}).high, expected)
    by_column = evt.fit_gev_each(maxima, covariates={"t": YEARS / 100}, at={"t": 20})
    assert_allclose(by_column.high, expected, rtol=1e-5)
    assert by_column.attrs["at"] == "t = 20"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dim": "day"}, "among year, lat, lon"),
        ({"period": [1]}, "above 1"),
        ({"period": [5, 5]}, "just once"),
        ({"loc": 3}, "every cell"),
        ({"loc": "wind"}, '"wind"'),
        ({"loc": "year", "at": {"wind": 1}}, "in no formula"),
        ({"loc": "x", "covariates": {"x": cube()}}, "along year alone"),
        ({"loc": "x", "covariates": {"x": cube().year[::-1]}}, "along year alone"),
        ({"method": "pwm", "gamma": 1}, "method ml"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.fit_gev_each(cube(), **options)


@pytest.mark.parametrize("minima", [True, False])
def test_the_wrong_tail_of_a_cubes_blocks_gets_a_warning(recwarn, tmp_path, minima):
    days = pd.date_range("1991", "2020-12-31")
    values = np.random.default_rng(0).normal(size=(days.size, 2))
    cube = xr.DataArray(values, {"time": days}, ["time", "x"], "rain")
    extremes = evt.block_maxima(cube, "year", minima=minima)
    evt.fit_gev_each(extremes, minima=minima, confidence_level=None)
    evt.fit_gev_each(-extremes, minima=not minima, confidence_level=None)
    assert not [each for each in recwarn if "wrong tail" in str(each.message)]
    with pytest.warns(evt.EvtportWarning, match=f"wrong tail; pass minima={minima} to the fit"):
        evt.fit_gev_each(extremes.isel(x=[0]), minima=not minima, confidence_level=None)
    extremes.to_netcdf(tmp_path / "extremes.nc")
    assert_allclose(xr.load_dataarray(tmp_path / "extremes.nc"), extremes)
