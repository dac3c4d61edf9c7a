"""NetCDF files by the CF conventions, against what the netCDF4 library itself reads."""

import os
import signal
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import evtport as evt
from evtport.cli import main
from evtport.io.netcdf.opening import opened_variable
from evtport.io.netcdf.reading import slabs
from evtport.io.netcdf.writing import write_netcdf

FAULTS = Path(__file__).parents[1] / "data" / "faults"
MAXIMA = np.random.default_rng(0).gumbel(50, 9, (40, 2))


def written(path, raw, attributes=(), clock=(), form="NETCDF4", unlimited=False):
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("time", None if unlimited else len(raw))
        file.createDimension("site", raw.shape[1])
        time = file.createVariable("time", "f8", "time")
        time.setncatts({"units": "days since 2000-01-01"} | dict(clock))
        time[:] = np.arange(len(raw))
        attributes = dict(attributes)
        fill = attributes.pop("_FillValue", None)
        variable = file.createVariable("x", raw.dtype, ("time", "site"), fill_value=fill)
        variable.set_auto_maskandscale(False)
        variable[:] = raw
        variable.setncatts(attributes)
    return str(path)


def values_of(path, missing=()):
    with opened_variable(path, "x", None) as (variable, time):
        return np.vstack([values for _, values in slabs(variable, time, list(missing))])


def dates_of(path):
    with opened_variable(path, "x", None) as (variable, time):
        return [str(date)[:10] for date in variable[time].values]


SHORTS = np.array([[-32767, -200], [-1, 0], [100, 101], [9999, 30_000]], "i2")
BYTES = np.array([[0, 5], [100, -56], [-6, -1]], "i1")
UNSIGNED_RANGE = {"valid_range": np.array([1, -6], "i1"), "scale_factor": 2.0}
FLOATS = np.array([[-0.2, 0], [50, 100.3], [9.969209968386869e36, -99]], "f4")


@pytest.mark.parametrize(
    ("raw", "attributes"),
    [
        (SHORTS, {}),
        (SHORTS, {"scale_factor": 0.1, "valid_range": np.array([0, 100], "i4")}),
        (SHORTS, {"scale_factor": -0.5, "add_offset": 3.0, "valid_max": np.int16(100)}),
        (SHORTS, {"_FillValue": 9999, "missing_value": np.array([-1, -200], "i2")}),
        (BYTES, {"_Unsigned": "true", "_FillValue": 7} | UNSIGNED_RANGE),
        (BYTES, {"_Unsigned": "true", "_FillValue": -1}),
        (FLOATS, {"scale_factor": 1.0, "valid_range": np.array([0, 100], "f4")}),
        (FLOATS, {"missing_value": np.float32(-99), "valid_min": np.float32(-0.2)}),
    ],
)
def test_masks_are_the_librarys(tmp_path, raw, attributes):
    path = written(tmp_path / "a.nc", raw, attributes)
    with netCDF4.Dataset(path) as file:
        expected = file["x"][:].astype(float).filled(np.nan)
    assert np.isnan(expected).any()
    np.testing.assert_allclose(values_of(path), expected, rtol=1e-6)


def test_an_unsigned_range_holds_without_a_fill_value(tmp_path):
    """Older versions of the library fail on this file. Its bytes are 0, 5, 100, 200, 250, 255."""
    path = written(tmp_path / "a.nc", BYTES, {"_Unsigned": "true"} | UNSIGNED_RANGE)
    np.testing.assert_array_equal(values_of(path), [[np.nan, 10], [200, 400], [500, np.nan]])


def test_codes_ranges_and_factors_in_the_values_own_unit(tmp_path):
    path = written(tmp_path / "a.nc", SHORTS[2:], {"scale_factor": "0.1"})
    np.testing.assert_allclose(values_of(path, [999.9]), [[10, 10.1], [np.nan, 3000]])
    path = written(path, SHORTS[2:], {"scale_factor": 0.1, "valid_range": [10.1, 1000.0]})
    np.testing.assert_allclose(values_of(path), [[np.nan, 10.1], [999.9, np.nan]])
    path = written(path, FLOATS[:2], {"valid_min": "0"})
    assert np.isnan(values_of(path)).sum() == 1
    path = written(path, SHORTS[2:], {"scale_factor": 0.1, "valid_range": "0 100"})
    with pytest.warns(evt.EvtportWarning, match="ignored the valid_range"):
        assert not np.isnan(values_of(path)).any()
    with pytest.raises(evt.InputError, match="scale_factor must be one number"):
        values_of(written(path, SHORTS, {"scale_factor": "tenths"}))


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("unlimited", [False, True])
def test_a_file_that_lacks_one_byte_is_refused(tmp_path, form, unlimited):
    path = written(tmp_path / "a.nc", MAXIMA, {"units": "mm"}, form=form, unlimited=unlimited)
    assert values_of(path).tolist() == MAXIMA.tolist()
    for size in (os.path.getsize(path) - 1, 40):
        os.truncate(path, size)
        with pytest.raises(evt.InputError, match="cut short"):
            values_of(path)


@pytest.mark.parametrize(
    ("clock", "dates"),
    [
        ({"units": "months since 1960-11-15"}, ["1960-11-15", "1960-12-15", "1961-01-15"]),
        ({"units": "years since 1850"}, ["1850-01-01", "1851-01-01", "1852-01-01"]),
        ({"units": "days since 1600-02-28"}, ["1600-02-28", "1600-02-29", "1600-03-01"]),
        ({"units": "days since 0850-01-01"}, ["0850-01-01", "0850-01-02", "0850-01-03"]),
        (
            {"units": "days since 2001-02-29", "calendar": "360_day"},
            ["2001-02-29", "2001-02-30", "2001-03-01"],
        ),
    ],
)
def test_times(tmp_path, clock, dates):
    assert dates_of(written(tmp_path / "a.nc", MAXIMA[:3], clock=clock)) == dates


def test_a_step_is_dated_by_the_middle_of_its_bounds(tmp_path):
    output = tmp_path / "levels.nc"
    options = f"--value rain --block year --months 7 --period 100 --output {output}"
    assert main(["gev", str(FAULTS / "stamped_at_end.nc"), *options.split()]) == 0
    levels = xr.load_dataset(output).return_level.values.ravel()
    np.testing.assert_allclose(levels, [25.35, 23.80], atol=0.006)


def test_stations_with_names_and_an_auxiliary_time_give_a_valid_file(tmp_path):
    days = ("obs", 365.25 * np.arange(40) + 180, {"units": "days since 1640-01-01"})
    x = ("site", [1.0, 2], {"bounds": "absent"})
    stations = xr.Dataset(
        {"rain": (("obs", "site"), MAXIMA, {"grid_mapping": "crs: x"}), "crs": 0},
        {"time": days, "site": np.array([b"a", b"bb"]), "x": x},
    )
    stations.to_netcdf(tmp_path / "a.nc", format="NETCDF3_CLASSIC")
    output = tmp_path / "levels.nc"
    options = f"--period 100 10 --loc year --output {output}"
    assert main(["gev", str(tmp_path / "a.nc"), *options.split()]) == 0
    with netCDF4.Dataset(output) as file:
        assert file["site"][:].tolist() == ["a", "bb"]
        assert file["period"][:].tolist() == [10, 100]
        assert file["return_level"].grid_mapping == "crs: x"
        assert "bounds" not in file["x"].ncattrs()
        assert file.at == "year = 1679"


def test_an_interrupt_while_writing_stops_and_leaves_nothing(tmp_path, monkeypatch):
    def interrupted(self, path, **_):
        signal.raise_signal(signal.SIGINT)
        steps.append("finished")

    steps = []
    monkeypatch.setattr(xr.Dataset, "to_netcdf", interrupted)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        write_netcdf(xr.Dataset(coords={"period": [10]}), str(tmp_path / "a.nc"))
    signal.signal(signal.SIGINT, usual)
    assert steps == ["finished"]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("cells", [slice(None), slice(1)], ids=["axis", "cell"])
def test_a_cells_record_in_a_thin_year_is_kept(tmp_path, capsys, cells):
    values = np.random.default_rng(1).gumbel(size=(7305, 2))
    values[7000, 0] = 12.5
    values[7050:, cells] = np.nan
    path = written(tmp_path / "a.nc", values if cells.stop else values[:7050])
    main(["gev", path, "--block", "year"])
    assert "--min-coverage" not in capsys.readouterr().err
    main(["gev", path, "--block", "year", "--min-coverage", "0.9"])
    assert "such as 12.5" in capsys.readouterr().err.splitlines()[0]
