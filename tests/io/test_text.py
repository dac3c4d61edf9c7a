import bz2
import gzip
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import evtport as evt
from evtport._errors import collected_warnings
from evtport.io import limits
from evtport.io.formats import bulk

VALUES, EVENT = [1234.5, 87.25, 100000, 3.5], [True, False, True, True]
CLEAN = "time,event\n1234.5,1\n87.25,0\n100000,1\n3.5,1\n"


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    with collected_warnings() as notices:
        sample = evt.read_sample(io.BytesIO(data), **options)
    return sample.values.tolist(), sample.event.tolist(), " | ".join(notices)


@pytest.fixture(params=["line by line", "in bulk"], autouse=True)
def both_readers(request, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr(bulk, "LARGE_BYTES", 0)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *[CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")],
        *[CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n")],
        *[CLEAN.replace(",", gap) for gap in ("\t", " ", "   ", ";", "|", " , ")],
        gzip.compress(CLEAN.encode(), mtime=0),  # the bytes name the test
        bz2.compress(CLEAN.encode()),
        CLEAN.upper(),
        "sep=,\n" + CLEAN,
        "# exported 2024\n" + CLEAN,
        "Durée;Censuré\n1\xa0234,5;non\n87,25;OUI\n100 000;non\n3,5;Non\n".encode("cp1252"),
        "montant;event\n1.234,50 €;VRAI\n87,25 €;FAUX\n100.000,00 €;VRAI\n3,50 €;VRAI\n",
        'loss,censored\n"$1,234.50",F\n$87.25,T\n"$100,000",F\n$3.50,F\n',
        "z delta\n1234,5 1\n87,25 0\n1e+05 1\n3,5 1\n",
        "time\tevent\n1\u202f234.5\tyes\n87.25\tno\n100’000\tyes\n3.5\tyes\n",
        "time\n1234.5\n87.25+\n1e5\n3.5\n",
        "1234.5\n87.25+\n1e5\n3.5",
        "temps\n1 234,5\n87,25+\n100000\n3,5\n",
        'id,note,paid,event\n1,"a, b",1234.5,1\n2,"2\nlines",87.25,0\n3,5" pin,1e5,1\n4,,3.5,1\n',
        "note,time,event\n"
        + "".join(f'"3 m, 50 kg 7\0" ,{row}\n' for row in CLEAN.split()[1:]).replace("\0", " ", 3),
        *(
            "time;censored\n1234,5;{0}\n87,25;{1}\n100000;{0}\n3,5;{0}\n".format(*codes)
            for codes in ("NO", "FV", "nj", ["", "x"], ["", "✓"], ["dead", "alive"])
        ),
        "loss;event\n1234,5 AOA;1\n87,25 AOA;0\n100000 AOA;1\n3,5 AOA;1\n",
        "time\n1234.5\n> 87.25\n1e5\n3.5\n",
        "Montant\n1 234,5 FCFA\n87,25 FCFA+\n100 000 FCFA\n3,5 FCFA\n",
        ",0\n0,1234.5\n1,87.25+\n2,1e5\n3,3.5\n",
    ],
)
def test_ordinary_files_give_the_clean_result_without_a_notice(content):
    assert read(content) == (VALUES, EVENT, "")


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("Claims, 2016\n\n" + CLEAN, "skipped line 1"),
        ("Values,\n" + CLEAN, "skipped line 1"),
        ("Report\nYear,2016\n" + CLEAN, "skipped line 1 to 2"),
        ("Claims of 2016\npaid\n1234.5\n87.25+\n1e5\n3.5\n", "skipped line 1"),
        (CLEAN + "NA,1\n7,\n", "2 of 6 rows for a missing value (line 6, 7)"),
        (CLEAN + "101325.25,3\n", "line 6 as a total"),
        (CLEAN + "101325,\n", "line 6 as a total"),
        (CLEAN + "\nTotal,101325.25\n", "line 7 as a total"),
        (CLEAN + "\nSource: the insurer\n", "line 7 as a note"),
        (CLEAN.replace(",1", ",2").replace(",0", ",1"), "2 is the event"),
        ("time,censored\n1234.5,\n87.25,1\n1e5,\n3.5,\n", "read as not censored"),
        ("time,event,age\n1234.5,1,7\n87.25,0,5\n1e5,1,9\n3.5,1,3\n", "left out age"),
        (CLEAN.replace("event", "status"), "read as an event flag"),
        (
            "id;time;event\na;1234.5;1\nb;87.25;0\nc;1e5;1\nd;3.5;1\nMoyenne;25331;\n",
            "line 6 as a total",
        ),
        (
            "id,time,event\na,1234.5,1\nb,87.25,0\nTotal,1321.75,1\nc,1e5,1\nd,3.5,1\n"
            "Total,100003.5,2\nGrand total,101325.25,3\n",
            "line 4 as a total",
        ),
    ],
)
def test_what_is_left_out_or_assumed_is_reported(content, notice):
    values, event, notices = read(content)
    assert (values, event) == (VALUES, EVENT)
    assert notice in notices


@pytest.mark.parametrize(
    ("content", "cause", "remedy", "expected"),
    [
        ('x\n"1,234"\n"567"\n', "could be 1234 or 1.234.*--decimal", {"decimal": "."}, [1234, 567]),
        ("x\n1,234\n5,678\n", "--decimal", {"decimal": ","}, [1.234, 5.678]),
        ("x;event\n1.234;1\n5.678;1\n", "--decimal", {"decimal": ","}, [1234, 5678]),
        ("x\n1.234\n567\n", "--decimal", {"decimal": "."}, [1.234, 567]),
        ("12,5\n7,25\n", "one number or two", {"separator": "none"}, [12.5, 7.25]),
        ("Total amount\n12 345\n67 890\n", "--separator", {"separator": "none"}, [12345, 67890]),
        ("a,b\n5,6.5\n7,8.5\n", "--value with one of a, b", {"value": "B"}, [6.5, 8.5]),
        ("12,1\n15,0\n", "--event 2 .* --censored 2", {"censored": 2}, [12, 15]),
        ("time,cens\n12,1\n15,0\n", "--event .* --censored", {"complete": True}, [12, 15]),
        ("time,status\n12,D\n15,A\n", "D, A.*--event-value", {"event_value": "d"}, [12, 15]),
        ("time,event\n12,0\n15,1\n9,2\n", "2 at line 4", {"event_value": 2}, [12, 15, 9]),
        ("x,event,censored\n12,1,0\n15,0,1\n", "both look", {"event": "event"}, [12, 15]),
        ("x,x\n5,6.5\n7,8.5\n", "--value", {"value": 2}, [6.5, 8.5]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(content, cause, remedy, expected):
    with pytest.raises(evt.InputError, match=cause):
        read(content)
    assert read(content, **remedy)[0] == expected


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (CLEAN + "abc,1\n7,1\n", {}, 'line 6: column "time" holds "abc"'),
        ("paid\nunknown\n5\n6\n7\n", {}, 'line 2: .* "unknown"'),
        ("<5+\n6\n7\n9\n", {"header": False}, 'line 1: .* "<5\\+"'),
        (CLEAN + "Inf,1\n", {}, "line 6"),
        (CLEAN + "1e999,1\n", {}, "line 6: .* infinite"),
        (CLEAN + "5%,1\n", {}, "line 6"),
        (CLEAN + "1,234.5,1\n", {}, "line 6 has 3 fields"),
        ("time,event\n12,5,1\n7,25,0\n9,75,1\n", {}, "line 2 has 3 fields"),
        ("id time event\n1 5 1\n2 6 0\n3 1\n4 8 1\n", {}, "line 4 has 2 fields"),
        (CLEAN + '"5,1\n6,1\n', {}, "line 6: a quotation mark"),
        ("x;y\n1.5;a\n2.25;b\n3,5;c\n", {}, "line 4: .* decimal mark"),
        ("x;y\n5 MIO;a\n600;b\n", {}, "line 3: .* other cells end in MIO"),
        ("x\n$5\n€6\n", {}, "mixes currencies"),
        ("time,event\n5+,1\n6,1\n", {}, "line 2: a . or > marks"),
        (CLEAN, {"value": "loss"}, "the columns are time, event"),
        (CLEAN, {"value": "event", "event": "event"}, "twice"),
        (CLEAN, {"event": "event", "event_value": "D"}, "never holds"),
        (CLEAN, {"sheet": "a"}, "text file"),
        ("", {}, "empty"),
        ("time,event\n", {}, "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xd8\xd8", {}, "a picture"),
        (b"\xd0\xcf\x11\xe0....", {}, "save the table as .xlsx"),
    ],
)
def test_errors_show_the_cause(content, options, cause):
    with pytest.raises(evt.InputError, match=cause):
        read(content, **options)


def test_an_unused_column_that_could_be_a_flag_is_mentioned():
    assert '"x1" looks like a censoring flag' in read("time,x1\n5,0\n6,1\n")[2]
    assert '"outcome" looks like' in read("time,outcome\n" + "5,dead\n7,alive\n" * 3)[2]


def test_a_flag_that_is_ticked_or_left_empty_is_pointed_out():
    assert "--event-value 1 if empty" in read("time,event\n5,1\n6,\n8,1\n")[2]
    ticked = "time,event\n5,yes\n6,\n8,yes\n7,\n"
    with pytest.raises(evt.InputError, match="--event event --event-value yes"):
        read(ticked)
    assert read(ticked, event="event", event_value="yes")[1] == [True, False, True, False]


def test_a_category_named_total_and_a_kept_total_are_data():
    assert read("kind,loss\nTotal,5\nPartial,2\nTotal,9\n")[0] == [5, 2, 9]
    assert read("x\n1\n2\n4\n3\n10\n", keep_totals=True)[0][-1] == 10


def test_no_other_column_settles_the_decimal_mark():
    with pytest.raises(evt.InputError, match="--decimal"):
        read("time;rate\n1.234;0.5\n567;0.25\n")
    assert "if points group thousands" in read("time,event\n1.234,1\n15.800,0\n")[2]


def test_a_form_that_first_shows_far_down_a_file():
    head = "x;event\n" + "5;1\n7;0\n" * 200
    assert read(head + "2,5;1\n")[0][-1] == 2.5
    assert read(head + "2,5;1\n1.000;1\n")[0][-1] == 1000
    with pytest.raises(evt.InputError, match="line 402.*--decimal"):
        read(head + "1.000;1\n")


@given(
    st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=30),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), (" ", ",")]),
)
def test_seventeen_digits_give_back_the_same_double(numbers, form):
    separator, mark = form
    lines = [f"{x:.17g}{separator}1".replace(".", mark) for x in [0.5, *numbers]]
    content = "\n".join([f"z{separator}delta", *lines])
    assert read(content, keep_totals=True)[0] == [0.5, *numbers]


FRAGMENTS = [
    '"',
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n",
    "1",
    "0",
    "25",
    ".",
    "+",
    "e",
    "NA",
    "time",
    "event",
    "€",
    "Total",
]
FILES = [file.read_bytes() for file in sorted((Path(__file__).parent / "data").glob("*.[rR][dD]*"))]


@st.composite
def damaged(draw):
    data = bytearray(draw(st.sampled_from([gzip.decompress(f) for f in FILES if f[0] == 0x1F])))
    data[draw(st.integers(0, len(data) - 1))] = draw(st.integers(0, 3))
    return bytes(data[: draw(st.integers(len(data) // 2, 2 * len(data)))])


@settings(max_examples=400)
@example(b"PK\x03\x04")
@example(b"\x1f\x8b")
@given(st.binary() | st.lists(st.sampled_from(FRAGMENTS), max_size=40).map("".join) | damaged())
def test_arbitrary_bytes_give_a_sample_or_our_error(content):
    try:
        values, event, _ = read(content)
    except evt.InputError as error:
        assert str(error)
    else:
        assert len(values) == len(event) > 0
        assert np.isfinite(values).all()


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_file_on_disk_reads_like_its_bytes(tmp_path, end):
    content = ('A "title\'s" line\n\n' + CLEAN + "\nNA,1\n").replace("\n", end).encode()
    (tmp_path / "a.gz").write_bytes(content)
    with pytest.warns(evt.EvtportWarning) as notices:
        assert evt.read_sample(tmp_path / "a.gz").values.tolist() == VALUES
    assert "(line 9)" in str(notices[1].message)


def test_a_file_longer_than_its_surveyed_head(tmp_path):
    rows = "".join(f"{row}.5;{row % 2}\r\n" for row in range(1, 150_000))
    (tmp_path / "a.csv").write_bytes(f"Durée;Censuré\r\n{rows}Total;1".encode("utf-8-sig"))
    with pytest.warns(evt.EvtportWarning, match="line 150001 as a total"):
        sample = evt.read_sample(tmp_path / "a.csv")
    assert (sample.n, sample.n_censored, sample.values[-1]) == (149_999, 75_000, 149_999.5)


def test_size_limits_refuse_files_and_what_they_unpack_to(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    (tmp_path / "big.csv").write_text("1\n" * 501)
    with pytest.raises(evt.InputError, match="larger than the limit"):
        evt.read_sample(tmp_path / "big.csv")
    with pytest.raises(evt.InputError, match="once unpacked"):
        read(gzip.compress(b"1\n" * 501))
    monkeypatch.setattr(limits, "MAX_ROWS", 50)
    with pytest.raises(evt.InputError, match="limit of 50 rows"):
        read("1\n" * 60)
