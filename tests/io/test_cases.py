"""Made-up files as people keep them. Most hold the 20 values of clean.csv."""

import re
import shlex
from pathlib import Path

import pytest

from evtport._errors import InputError, collected_warnings
from evtport.cli.calls import request_from
from evtport.cli.parser import build_parser
from evtport.io.roles.loading import load
from tests.reference import DATA

CASES = Path(__file__).parent / "data" / "cases"
CLEAN = [
    1200,
    87,
    45,
    300,
    9000,
    150,
    2300,
    64,
    510,
    720,
    4100,
    95,
    33,
    260,
    15800,
    410,
    58,
    1750,
    129,
    880,
]


def read(file, options=""):
    """With the options as a user would type them."""
    parsed = build_parser().parse_args(["estimate", "-", *shlex.split(options)])
    with collected_warnings() as notices:
        return load(CASES / file, request_from(parsed)).sample, " | ".join(notices)


def written(tmp_path, header, rows):
    (tmp_path / "a.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return tmp_path / "a.csv"


@pytest.mark.parametrize(
    ("file", "censored", "notice"),
    [
        ("censored_x.csv", 5, "^$"),
        ("claims.csv.zip", 0, "^$"),
        ("date_inf.rds", 5, "^$"),
        ("dput.txt", 0, "^$"),
        ("integer64.rds", 0, "^$"),
        ("list.rds", 5, "^$"),
        ("semicolon_in_text.csv", 0, "^$"),
        ("unknown_currency.csv", 0, "^$"),
        ("foot_mean_sd.csv", 0, "line 23 as a total.*line 22"),
        ("subtotals_by_year.csv", 0, "line 26.*line 25.*line 7.*line 13.*line 19"),
        ("total_on_top.csv", 0, "line 2 as a total"),
        ("parameters_above.xlsx", 0, "Retention 500"),
        ("spss_user_missing.rds", 0, "99999"),
        ("surv_column_flag_swap.rds", 5, 'column "status".*left out pfs'),
        ("surv_counting.csv", 5, '"start" as each row\'s entry'),
        ("with_function.RData", 5, 'object "d"'),
    ],
)
def test_a_file_gives_the_clean_values(file, censored, notice):
    sample, notices = read(file)
    assert (sample.values.tolist(), sample.n_censored) == (CLEAN, censored)
    assert re.search(notice, notices)


def test_files_with_values_of_their_own():
    assert read("accounting_zero.csv")[0].values.tolist() == [*CLEAN, 0, 40]
    assert read("total_loss_last.csv")[0].values.tolist() == CLEAN[:5]
    assert read("claims.ods")[0].values[:3].tolist() == [12.5, 1e5, 3.25]
    above = read("gt_first.csv")[0]
    assert (above.values.tolist(), above.event[:2].tolist()) == ([5e5, *CLEAN], [False, True])


@pytest.mark.parametrize(
    ("file", "advice", "values"),
    [
        ("german_month.csv", '--decimal ","', CLEAN),
        ("euro_comma.csv", '--decimal ","', CLEAN),
        ("int_thousands_nohdr.csv", '--decimal "."', [1234, 2870, 3100, 4400]),
        ("int_thousands_nohdr.csv", '--decimal ","', [1.234, 2.87, 3.1, 4.4]),
        ("int_thousands_nohdr.csv", '--separator ","', [234, 870, 100, 400]),
        ("r_write.txt", "--value all", CLEAN),
        ("time_flow.csv", "--value with one of flow", CLEAN),
        ("matrix_rownames.rds", "--value with one of V1", CLEAN),
        (
            "duplicate_names.rds",
            "--value with one of 1",
            [12.5, 1e5, 3.25, 47, 1234.567, 8, 250.75, 19],
        ),
        ("year_header.xlsx", "--header", CLEAN),
        ("year_header.xlsx", "--no-header", [2023, *CLEAN]),
    ],
)
def test_the_advice_works_when_followed(file, advice, values):
    with pytest.raises(InputError, match=re.escape(advice)):
        read(file)
    found = read(file, advice.replace("with one of ", ""))[0].values.tolist()
    assert found == values


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("altrep_1e8.rds", "limit of 50,000,000 rows"),
        ("period.rds", '"Period"'),
        ("formulas_uncomputed.xlsx", "never computed"),
    ],
)
def test_a_refusal_names_its_cause(file, cause):
    with pytest.raises(InputError, match=cause):
        read(file)


def test_a_notices_advice_works_too():
    for file, advice, n in (
        ("deductibles", "--entry deductible", 1000),
        ("frequencies", "--counts count", 20_000),
    ):
        assert advice in read(DATA / "fits" / f"{file}.csv")[1]
        sample, notices = read(DATA / "fits" / f"{file}.csv", advice)
        assert (sample.n, sample.entry is not None, notices) == (n, "entry" in advice, "")
    assert read("surv_counting.csv", "--entry none")[0].entry is None
    assert read("surv_counting.csv", "--censored status")[0].n_censored == 15
    assert read("total_on_top.csv", "--keep-totals")[0].values.tolist() == [37891, *CLEAN]


def test_rs_write_with_a_short_last_line(tmp_path):
    file = written(
        tmp_path, "1.5 87 45 300 9000", ["150 2300 64 510 720", "4100 95 33 260 7", "58 1750"]
    )
    with pytest.raises(InputError, match="--value all"):
        read(file)
    sample, notices = read(file, "--value all")
    assert (sample.n, sample.values[-1], notices) == (17, 1750, "")


def test_one_endpoint_does_not_take_anothers_flags(tmp_path):
    rows = [f"{x},{i % 2},{x / 2},{int(i % 5 > 0)}" for i, x in enumerate(CLEAN)]
    file = written(tmp_path, "time,event,pfs_time,pfs_event", rows)
    with pytest.raises(InputError, match="--event pfs_event"):
        read(file, "--value pfs_time")
    assert read(file, "--value pfs_time --event pfs_event")[0].n_censored == 4


def test_a_total_that_does_not_add_up_stops_the_reading(tmp_path):
    rows = [f"c{i},{x}" for i, x in enumerate(CLEAN)]
    file = written(tmp_path, "claim,loss", [*rows[:9], "Subtotal A,14000", *rows[9:]])
    with pytest.raises(InputError, match="line 11 looks like a total.*--keep-totals"):
        read(file)
    assert read(file, "--keep-totals")[0].n == 21


ROWS = [f"c{i},{x}" for i, x in enumerate(CLEAN)]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("id,loss", [*(row[1:] for row in ROWS), ",37891"]),
        ("claim,loss", [*ROWS[:7], "Insgesamt,37891", *ROWS[7:]]),
        ("claim,loss", ["Durchschnitt,1895", *ROWS]),
        ("claim,loss", [*ROWS, "", "N,20", "Mean,1894.55"]),
        ("loss", [*map(str, CLEAN[:5]), "10632", "", *map(str, CLEAN[5:])]),
        ("loss", [*map(str, CLEAN), "1894.55"]),
    ],
)
def test_a_total_is_known_by_its_arithmetic(tmp_path, header, rows):
    sample, notices = read(written(tmp_path, header, rows))
    assert (sample.values.tolist(), "as a total" in notices) == (CLEAN, True)


def test_a_row_amid_the_data_that_lacks_a_field_may_equal_their_rounded_mean(tmp_path):
    ages = [74, 68, 56, 57, 60, 74, 62, 53, 71, 61, 57, 55, 58]
    assert round((sum(ages) - 62) / 12) == 62
    rows = [f"{age},{'' if age == 62 else 70.5 + i}" for i, age in enumerate(ages)]
    sample, notices = read(written(tmp_path, "age,mass", rows), "--value age")
    assert (sample.values.tolist(), "total" in notices) == (ages, False)


def test_a_foot_that_goes_on_after_its_totals_stops_the_reading(tmp_path):
    foot = ["Insgesamt,37891", "Durchschnitt,1895", "Höchstwert,15800", "Fälle,20"]
    with pytest.raises(InputError, match="line 25 looks like a total"):
        read(written(tmp_path, "claim,loss", [*ROWS, *foot]))


def test_a_vector_as_r_prints_it(tmp_path):
    file = written(
        tmp_path,
        " [1] 1200 87 45",
        [" [4] 300 9000 150", " [7] 2300 64 510", "[10] 720 4100 95", "[13] 33"],
    )
    assert read(file, "--value all")[0].values.tolist() == CLEAN[:13]
