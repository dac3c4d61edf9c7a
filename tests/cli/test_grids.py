"""`gev` on NetCDF files and on many stations."""

import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import evtport as evt
from evtport.io.netcdf import reading
from tests.reference import close

pytestmark = pytest.mark.filterwarnings(
    "ignore::evtport.EvtportWarning", "ignore:numpy.ndarray size"
)


def daily(calendar="standard", step="D", years=30):
    time = xr.date_range("1991", str(1991 + years), freq=step, calendar=calendar, inclusive="left")
    values = np.random.default_rng(3).gamma(2, 5, (time.size, 2, 3)).round(2)
    coordinates = {"time": time, "lat": [40.0, 41.0], "lon": [5.0, 6.0, 7.0]}
    return xr.DataArray(values, coordinates, ("time", "lat", "lon"), "pr", {"units": "mm"})


@pytest.fixture
def levels(run, tmp_path):
    def through_files(data, options="", encoding=None, **writing):
        data.to_netcdf(tmp_path / "in.nc", encoding={"pr": encoding or {}}, **writing)
        asked = f"--block year --period 50 --output {tmp_path / 'out.nc'} {options}"
        result = run("gev", tmp_path / "in.nc", asked)
        assert result.status == 0, result.err
        return xr.load_dataset(tmp_path / "out.nc"), result

    return through_files


def assert_levels(found, maxima, **options):
    expected = evt.fit_gev_each(maxima, period=50, **options)
    for name in ("n", "return_level", "high"):
        assert_allclose(found[name], expected[name].transpose(*found[name].dims), rtol=1e-5)


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day", "all_leap"])
def test_each_calendar_gives_its_own_years_and_months(levels, calendar):
    data = daily(calendar)
    found, result = levels(data, "--min-coverage 1")
    assert_levels(found, data.groupby("time.year").max())
    assert (result.err, found.period.units, found.high.units) == ("", "year", "mm")
    winter = data.sel(time=data.time.dt.month.isin([1, 2]))
    found, _ = levels(data, "--months 1,2 --minima --gamma 0 --loc year --min-coverage 1")
    assert_levels(found, winter.groupby("time.year").min(), minima=True, gamma=0, loc="year")


def test_packing_fill_values_hours_and_any_cut_into_pieces(levels, monkeypatch):
    data = daily(step="6h", years=20).transpose("lon", "time", "lat")
    data[0, :, 0], data[1, 100:1200, 1], data[2, 7, 0] = np.nan, np.nan, 300
    data.attrs["valid_max"] = np.int16(20_000)
    packing = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -9, "chunksizes": (2, 500, 1)}
    maxima = data.where(data < 200).groupby("time.year").max()
    found, result = levels(data, "", packing)
    assert_levels(found, maxima)
    assert "1 blocks of cells have few values" in result.err
    assert "1 empty" in result.err
    monkeypatch.setattr(reading, "_VALUES_AT_ONCE", 1100)
    maxima[1, 0, 1] = np.nan
    assert_levels(levels(data, "--min-coverage 0.9", packing)[0], maxima)


def test_unwritten_cells_codes_and_a_stub_year_in_a_classic_file(levels, tmp_path):
    data = daily()[:-300].astype("float32")
    maxima = data[:-66].groupby("time.year").max()
    data[5, 0, 0], data[9, 1, 1] = 9.969209968386869e36, 9999
    asked = f"--missing 9999 --min-coverage 0.9 --plot {tmp_path / 'map.png'}"
    found, result = levels(data, asked, {"_FillValue": None}, format="NETCDF3_CLASSIC")
    assert_levels(found, maxima)
    assert "such as 2020" in result.err
    assert (tmp_path / "map.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda x: x, "--value rain", 'no variable "rain"; name one with --value, among: pr'),
        (lambda x: x.to_dataset().assign(tas=x), "", "among: pr, tas"),
        (lambda x: x.isel(time=0, drop=True), "", "name it with --date"),
        (lambda x: x.drop_vars("time"), "", "need dates"),
        (lambda x: x, "--by lat", "--by does not apply"),
        (lambda x: x, "--exceedance 0.1", "--exceedance does not apply"),
        (lambda x: x, "--loc wind", '"wind"'),
        (lambda x: x * 0, "", "6 constant"),
        (lambda x: x.convert_calendar("noleap"), "--block 30D", "calendar noleap"),
    ],
)
def test_refusals_leave_no_file(run, tmp_path, change, options, cause):
    change(daily(years=8)).to_netcdf(tmp_path / "in.nc")
    result = run(
        "gev", tmp_path / "in.nc", f"--block year --output {tmp_path / 'out.nc'} {options}"
    )
    assert (result.status > 0, cause in result.err) == (True, True), result.err
    assert [each.name for each in tmp_path.iterdir()] == ["in.nc"]


def test_a_cut_file_and_a_missing_extra_are_named(run, tmp_path, monkeypatch):
    file = tmp_path / "in.nc"
    daily(years=8).to_netcdf(file, format="NETCDF3_CLASSIC")
    file.write_bytes(file.read_bytes()[:-3000])
    assert "cut short" in run("gev", file, "--block year").err
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    assert 'pip install ".[netcdf]"' in run("gev", file, "--block year").err


@pytest.mark.parametrize("options", ["", "--minima", "--gamma 0"])
def test_stations_together_equal_each_on_its_own(run, tmp_path, options):
    rng, years = np.random.default_rng(6), np.arange(1961, 2021)
    table = pd.concat(
        pd.DataFrame(
            {"id": name, "year": years, "x": rng.gumbel(50, 9, 60) + slope * (years - 1961)}
        )[first:]
        for name, first, slope in (("=a", 0, 0), ("b", 35, 0), ("c", 0, 0.6), ("d", 57, 0))
    )
    table.to_csv(tmp_path / "all.csv", index=False)
    asked = f"--value x --date year --resamples 0 --json {options}"
    result = run(
        "gev", tmp_path / "all.csv", f"{asked} --by id --output {tmp_path / 'out.csv'}"
    ).json
    written = pd.read_csv(tmp_path / "out.csv")
    assert written.id.tolist() == ["'=a", "b", "c", "d"]
    assert "at least 5" in written.reason[3]
    assert [x[:9] for x in result["warnings"] if "clear trend" in x] == ['group "c"']
    for row, group in enumerate(result["groups"][:3]):
        table[table.id == group["group"]].to_csv(tmp_path / "one.csv", index=False)
        alone = run("gev", tmp_path / "one.csv", asked).json
        for end in ("value", "low", "high"):
            assert group["return_levels"][1][end] == close(alone["return_levels"][1][end], 1e-4)
        ours, theirs = (list(map(float, (x["endpoint"] or {}).values())) for x in (group, alone))
        assert ours == close(theirs, 1e-3)
        assert written.level_100[row] == close(group["return_levels"][1]["value"])


def test_several_files_of_one_run_are_read_as_one_with_windows_across_them(run, monkeypatch):
    monkeypatch.setattr(reading, "_VALUES_AT_ONCE", 9000)
    data = daily("noleap")
    data.loc["2005-06-30":"2005-07-01"] = 400
    data.sel(time=slice(None, "2005-06")).to_netcdf("early.nc")
    data.sel(time=slice("2005-07", None)).to_netcdf("late.nc")
    asked = "--block year --period 50 --sum-over 3D --output out.nc"
    assert run("gev late.nc early.nc", asked).status == 0
    expected = data.rolling(time=3).sum().groupby("time.year").max()
    assert_levels(xr.load_dataset("out.nc"), expected)
    assert "overlap in time" in run("gev early.nc early.nc", asked).err
    data.sel(time=slice("2005-07", None)).assign_coords(lat=[0.0, 1.0]).to_netcdf("late.nc")
    assert "their grids differ" in run("gev late.nc early.nc", asked).err
    assert "input file" in run("gev early.nc late.nc --output late.nc").err


@pytest.mark.slow
def test_a_yearly_file_maps_return_periods_in_years(run):
    maxima = daily().groupby("time.year").max(keep_attrs=True)
    maxima.to_netcdf("in.nc")
    result = run("gev in.nc --above 45 60 --output out.nc --plot map.png")
    found = xr.load_dataset("out.nc")
    expected = evt.fit_gev(maxima[:, 1, 2].values).return_period([45, 60])
    assert found.return_period[:, 1, 2].values == close(expected, rel=1e-5)
    assert (found.period.units, found.return_period.units, found.above.units) == (
        "year",
        "year",
        "mm",
    )
    assert "100-year level" in result.out
    assert " mm over the cells" in result.out


def test_a_grid_warns_of_a_trend_in_many_cells_until_it_is_fitted(run):
    rng = np.random.default_rng(1)
    steady = xr.DataArray(
        rng.gumbel(size=(50, 60)), {"year": range(1971, 2021)}, ["year", "x"], "tx"
    )
    steady.to_netcdf("steady.nc")
    (steady + 0.03 * steady.year).rename("tx").to_netcdf("warming.nc")
    assert "clear trend" not in run("gev steady.nc").err
    assert "clear trend, mostly upward" in run("gev warming.nc").err
    assert "clear trend" not in run("gev warming.nc --loc year").err
