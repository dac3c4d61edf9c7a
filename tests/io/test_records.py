"""Dates, codes and the headers of agencies' files."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from tests.reference import DATA, ignore_warnings, notices

DAYS = pd.date_range("2018-01-01", periods=40)
VALUES = np.random.default_rng(0).gamma(2, 10, DAYS.size).round(1)


def record(form="%Y-%m-%d", top="date,rain\n", values=VALUES):
    return io.StringIO(
        top + "".join(f"{d:{form}},{x}\n" for d, x in zip(DAYS, values, strict=True))
    )


def assert_is_the_record(series):
    assert (series.index.tolist(), series.tolist()) == (DAYS.tolist(), VALUES.tolist())


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y%m%d",
        "%d.%m.%Y",
        "%m/%d/%Y",
        "%d %b %Y",
        "%d-%b-%Y",
        '"%B %d, %Y"',
        "%Y-%m-%dT00:00:00Z",
    ],
)
def test_dates_in_many_forms(form):
    assert_is_the_record(evt.read_series(record(form)))


@ignore_warnings
@pytest.mark.parametrize(
    ("form", "top", "date"),
    [
        ("%Y,%m,%d", "year,month,day,rain\n", None),
        ("%d,%b,%Y", "a,b,c,rain\n", ["c", "b", "a"]),
        ("%Y-%m-%d,00:00", "date,time,rain\n", None),
        ("%Y-%m-%d", "# A gauge\n# of rain\n#date,rain\n", None),
        ("%Y-%m-%d", "station,Oban\nheight,12\n\ndate,rain\n", None),
        ("%Y-%m-%d", "date,rain\nday,mm\n", None),
        ("%Y-%m-%d", "date,rain\n10d,14n\n", None),
    ],
)
def test_headers_and_dates_in_parts(form, top, date):
    assert_is_the_record(evt.read_series(record(form, top), value="rain", date=date))


def test_serial_dates_of_a_spreadsheet():
    text = "date,rain\n" + "".join(f"{43101 + day},{x}\n" for day, x in enumerate(VALUES))
    with pytest.warns(evt.EvtportWarning, match="serial dates, which start on 2018-01-01"):
        assert_is_the_record(evt.read_series(io.StringIO(text), date="date"))


def test_years_and_dates_written_as_floats():
    def dates(*cells):
        text = "when,flow\n" + "".join(f"{cell},{x}.5\n" for x, cell in enumerate(cells))
        return evt.read_series(io.StringIO(text), value="flow", date="when").index

    assert dates("1969.0", "1970.0", "1971.00").year.tolist() == [1969, 1970, 1971]
    assert dates("20240130.0", "20240131.0").day.tolist() == [30, 31]
    with pytest.raises(evt.InputError, match=r'"1969\.5", which is not a date'):
        dates("1969.0", "1969.5", "1970.0")


def test_dates_before_1677():
    series = evt.read_series(DATA / "layouts" / "dates_1659.csv")
    assert (series.size, series.index[0].year) == (400, 1659)


@pytest.mark.parametrize("code", [-999, -9999.0, 999.9, 9999, -99])
def test_an_undeclared_code_is_named_and_kept(code):
    values = np.r_[code, code, VALUES[2:]]
    with pytest.warns(evt.EvtportWarning, match=f"--missing {code:g}"):
        assert evt.read_series(record(values=values)).size == 40
    with pytest.warns(evt.EvtportWarning, match="left out 2 of 40"):
        assert evt.read_series(record(values=values), missing=code).size == 38


@ignore_warnings
@pytest.mark.parametrize("line", ["# missing values are -999", "# -999 = no data"])
def test_a_declared_code_is_honoured(line):
    series = evt.read_series(record(top=f"{line}\ndate,rain\n", values=np.r_[-999, VALUES[1:]]))
    assert series.tolist() == VALUES[1:].tolist()


@pytest.mark.parametrize("extreme", [99, 100, -10])
def test_a_round_value_near_the_rest_is_no_code(extreme):
    values = np.r_[extreme, np.linspace(-8, 96, 39).round(1)]
    assert notices(evt.read_series, record(values=values)) == ""


@pytest.mark.parametrize(
    ("name", "options"),
    [("r_NA.rds", {}), ("r_workspace_glm.RData", {"sheet": "d", "value": "loss"})],
)
def test_r_files_with_a_missing_value(name, options):
    with pytest.warns(evt.EvtportWarning):
        assert evt.read_sample(DATA / "layouts" / name, **options).n == 399


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"B\n\x03\x00\x00\x00\x02\x02\x04\x00", "xdr = FALSE"),
        (b"RDB3\nB\n\x03\x00\x00\x00", "xdr = FALSE"),
        (b"A\n3\n262658\n197888\n5\nUTF-8\n14\n2\n0x1.8p+0\n0x1p+1\n", "ASCII"),
    ],
)
def test_an_r_file_that_cannot_be_read_names_its_cause(content, cause):
    with pytest.raises(evt.InputError, match=f"{cause}.*saveRDS"):
        evt.read_sample(io.BytesIO(gzip.compress(content)))
