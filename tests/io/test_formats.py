import datetime
import io
import os
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import evtport as evt
from evtport.io import limits
from evtport.io.roles.loading import load
from evtport.io.roles.request import Request
from evtport.io.writing import whole_file
from tests import reference
from tests.reference import close, ignore_warnings

pytestmark = ignore_warnings
DATA = Path(__file__).parent / "data"  # written by make_fixtures.R
TIME, EVENT = [1.5, 1e5, 0.1 + 0.2, 1234.5, 7], [True, False, True, True, False]


@pytest.mark.parametrize(
    "name",
    [
        "write_csv.csv",
        "write_csv2.csv",
        "surv_text.csv",
        *[f"write_table{x}.txt" for x in ("", "_comma", "_tab")],
    ],
)
def test_text_that_r_writes(name):
    sample = evt.read_sample(DATA / name)
    assert sample.values == close(TIME, 1e-15)
    assert sample.event.tolist() == EVENT


@pytest.mark.parametrize(
    ("name", "options", "dropped"),
    [
        ("frame.rds", {}, 1),
        ("logical.rds", {}, 1),
        ("surv.rds", {}, 0),
        ("surv_column.rds", {}, 0),
        ("matrix.rds", {}, 0),
        ("one.RData", {}, 1),
        ("workspace.RData", {}, 1),
        ("odd_columns.rds", {}, 0),
        ("two_endpoints.rds", {"value": "pfs"}, 0),
        ("surv_counting.rds", {}, 0),
        ("dput_frame.txt", {}, 1),
        ("dput_surv.txt", {}, 0),
        ("two.RData", {"sheet": "frame"}, 1),
    ],
)
def test_objects_that_r_saves(name, options, dropped):
    sample = evt.read_sample(DATA / name, **options)
    assert sample.values == close(TIME, 1e-15)
    assert (sample.event.tolist(), sample.n_dropped) == (EVENT, dropped)


def test_r_vectors_factors_and_integers():
    assert evt.read_sample(DATA / "vector.rds").values.tolist() == TIME
    factors = evt.read_sample(DATA / "factors.rds", event_value="D")
    assert (factors.values.tolist(), factors.event.tolist()) == ([1.5, 1e5, 0.3, 1234.5, 7], EVENT)
    dated = load(DATA / "integers.rds", Request(date="day"))
    assert (dated.sample.values.tolist(), str(dated.dates[2].date())) == ([4, 6], "2020-01-03")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("surv_left.rds", '"left"'),
        ("list.rds", "holds no data frame"),
        ("two.RData", "--sheet with one of frame, time"),
        ("absent.csv", "cannot read"),
    ],
)
def test_r_objects_that_are_refused(name, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.read_sample(DATA / name)


def test_an_r_column_is_read_for_what_it_is():
    assert evt.read_sample(DATA / "surv_counting.rds").entry.tolist() == [x / 2 for x in TIME]
    assert evt.read_sample(DATA / "two_endpoints.rds", value="time").n_censored == 0
    with pytest.raises(evt.InputError, match="one of time, pfs"):
        evt.read_sample(DATA / "two_endpoints.rds")
    with pytest.raises(evt.InputError, match="has its own event"):
        evt.read_sample(DATA / "cases" / "surv_column_flag_swap.rds", value="pfs", event="status")
    with pytest.raises(evt.InputError, match='class "money"'):
        evt.read_sample(DATA / "odd_columns.rds", value="cents")
    days = load(reference.DATA / "fits" / "paris_days.rds", Request(date="date")).dates
    assert str(days[0]) == "2010-01-01 00:00:00+01:00"


FRAME = pd.DataFrame({"name": list("abcde"), "time": TIME, "event": np.array(EVENT, float)})


@pytest.mark.parametrize(
    "write",
    [
        lambda path: FRAME.to_stata(path),
        lambda path: FRAME.to_stata(path, version=118),
        lambda path: FRAME.assign(event=EVENT).to_parquet(path),
        lambda path: pyreadstat.write_sav(FRAME, str(path)),
        lambda path: pyreadstat.write_xport(FRAME, str(path)),
        lambda path: FRAME.to_csv(path, compression="zip"),
    ],
    ids=["old Stata", "Stata", "Parquet", "SPSS", "SAS", "zip"],
)
def test_other_formats_are_known_by_their_content(write, tmp_path):
    write(tmp_path / "data")
    sample = evt.read_sample(tmp_path / "data")
    assert (sample.values, sample.event.tolist()) == (close(TIME, 1e-14), EVENT)


def test_an_old_workbook():
    sample = evt.read_sample(DATA / "old_excel.xls")  # written by xlwt
    assert (sample.values.tolist(), sample.event.tolist()) == (TIME, EVENT)


def test_a_missing_extra_gives_its_command(tmp_path, monkeypatch):
    pyreadstat.write_sav(FRAME, str(tmp_path / "a.sav"))
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(evt.InputError, match=r'pip install "\.\[formats\]"'):
        evt.read_sample(tmp_path / "a.sav")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.4\n1 0 obj\n", "a PDF"),
        (b'[{"loss": 5}, {"loss": 6}]', "JSON"),
        (b"[1, 2, 3]", "JSON"),
        (b"<html><table><tr><td>5", "HTML"),
        (b"\x89HDF\r\n", "HDF5"),
    ],
)
def test_any_other_format_is_named(content, name):
    with pytest.raises(evt.InputError, match=name):
        evt.read_sample(io.BytesIO(content))


def test_a_zip_of_several_tables_needs_a_choice(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("README.txt", "x\n1\n")
        archive.writestr("old.csv", "x\n7\n5\n")
        archive.writestr("new.csv", "x\n8\n3\n")
    with pytest.raises(evt.InputError, match="--sheet with one of old.csv, new.csv"):
        evt.read_sample(tmp_path / "a.zip")
    assert evt.read_sample(tmp_path / "a.zip", sheet="new.csv").values.tolist() == [8, 3]


ROWS = [
    ["Time", "Event"],
    *[[time, event] for time, event in zip([1.5, 1e5, "0,3", 1234.5, 7], EVENT, strict=True)],
]


def save_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_a_title_a_margin_notes_and_a_total(tmp_path):
    rows = [["Claims", datetime.date(2024, 1, 1)], [], *ROWS, [], [101243.3, 3]]
    path = save_book(tmp_path / "a.xlsx", notes=[["Read me"]], data=[[None, *row] for row in rows])
    sample = evt.read_sample(path)
    assert sample.values == close(TIME, 1e-15)
    assert sample.event.tolist() == EVENT


def test_a_sum_beside_the_table_is_no_column(tmp_path):
    rows = [["claim", "paid"], ["a", 5, None, 70], *[[f"c{x}", x] for x in (9, 2, 30, 4, 8, 12)]]
    assert evt.read_sample(save_book(tmp_path / "a.xlsx", data=rows)).values.sum() == 70


def test_a_stray_cell_is_named_before_memory_is_taken_for_it(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A3000"], book.active["XFD2"] = "loss", 5, "x"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(evt.InputError, match="XFD2"):
        evt.read_sample(tmp_path / "a.xlsx")


def test_the_choice_of_sheet(tmp_path):
    path = save_book(tmp_path / "a.xlsx", Old=[["x"], [1], [5], [3]], New=ROWS)
    with pytest.raises(evt.InputError, match="--sheet with one of Old, New"):
        evt.read_sample(path)
    with pytest.raises(evt.InputError, match="has Old, New"):
        evt.read_sample(path, sheet="Other")
    assert [evt.read_sample(path, sheet=sheet).n for sheet in ("new", 1)] == [5, 3]


@pytest.mark.parametrize("cell", [datetime.datetime(2024, 1, 5), "#DIV/0!", True])
def test_a_cell_that_is_no_number_shows_its_row(tmp_path, cell):
    with pytest.raises(evt.InputError, match="row 7"):
        evt.read_sample(save_book(tmp_path / "a.xlsx", data=[*ROWS, [cell, True], [1, True]]))


def test_formulas_without_a_result_are_reported(tmp_path):
    with pytest.warns(evt.EvtportWarning, match="no saved result"):
        evt.read_sample(save_book(tmp_path / "a.xlsx", data=[*ROWS, ["=A2*2"]]))


def test_the_limit_on_a_workbooks_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(evt.InputError, match="once unpacked"):
        evt.read_sample(save_book(tmp_path / "a.xlsx", data=ROWS))


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        (["02/01/2024", "13/01/2024"], "2024-01-02"),
        (["02/01/2024", "02/13/2024"], "2024-02-01"),
        (["2024-01-02T23:00:00-05:00", "2024-07-02T23:00:00-04:00"], "2024-01-02"),
        (["1923", "1924"], "1923-01-01"),
    ],
)
def test_dates(tmp_path, dates, expected):
    (tmp_path / "a.csv").write_text("day,x\n" + "".join(f"{date},5.5\n" for date in dates))
    assert str(load(tmp_path / "a.csv", Request(date="day")).dates[0].date()) == expected


def test_dates_whose_order_is_in_warning(tmp_path):
    (tmp_path / "a.csv").write_text("day,x\n02/01/2024,5.5\n03/01/2024,6.5\n")
    with pytest.raises(evt.InputError, match="day or the month"):
        load(tmp_path / "a.csv", Request(date="day"))


def test_a_written_table_keeps_digits_and_text(tmp_path):
    table = pd.DataFrame(
        {"=SUM(A1)": [0.1 + 0.2, np.nan], "note": ["@x", "-"]}, pd.Index([1, 2], name="k")
    )
    evt.write_csv(table, tmp_path / "a.csv")
    assert (
        tmp_path / "a.csv"
    ).read_text() == "k,'=SUM(A1),note\n1,0.30000000000000004,'@x\n2,NA,'-\n"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "a.csv") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert (os.listdir(tmp_path), (tmp_path / "a.csv").read_text()) == (["a.csv"], "old")
