import base64
import html
import re
import shutil
import subprocess
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from evtport._text import rounded, with_ends
from evtport.report.tables import tables_of
from tests.reference import censored_pareto, ignore_warnings

pytestmark = ignore_warnings
SCRIPT = "<script>document.title = 'run'</script> $x^$ & co"


def page_of(folder, sample, **options):
    evt.write_report(sample, folder / "report.html", **options)
    return (folder / "report.html").read_text(encoding="utf-8")


def words(page):
    return html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page))


def test_the_page_gives_the_adaptive_fits_numbers_in_order(tmp_path):
    losses = evt.datasets.load("liability_losses")
    page, fit = (
        page_of(tmp_path, losses, exceedance=0.002, retention=5e5, limit=5e5),
        evt.fit_tail(losses, "adaptive"),
    )
    hill = evt.fit_tail(losses)
    parts = [
        "exceeded by 1 value in 500",
        *rounded(fit.isf(0.002), fit.isf_interval(0.002)),
        f"{round(evt.risk.layer(fit, 5e5, 5e5), -2):,.0f} a value",
        "The largest value is 2,173,595",
        "The tail is heavy",
        "The fitted tail",
        "Hill",
        with_ends(hill.isf(0.002), hill.isf_interval(0.002)),
        "SHA-256",
    ]
    assert re.search("(?s)" + ".*".join(map(re.escape, parts)), words(page))
    assert not re.search(r"(src|href)=\"(?!data:|#)|url\(|<script|<link", page)


def test_each_warning_has_its_next_step(tmp_path):
    with pytest.warns(evt.EvtportWarning, match="stop short"):
        text = words(page_of(tmp_path, evt.datasets.load("aids_survival"), exceedance=0.001))
    assert re.search(r"Kaplan-Meier ends at 0.054.*Next step\.\s+Report that bound", text)
    assert "just a lower bound" in text


def test_a_bounded_tail_and_estimators_that_disagree(tmp_path):
    text = words(page_of(tmp_path, np.random.default_rng(0).random(3000)))
    assert "The tail is bounded" in text
    assert re.search(r"Hill[^A-Z]*(Disagrees|Differs)", text)


def test_a_tail_whose_end_has_no_upper_bound_is_not_called_bounded(tmp_path):
    text = words(page_of(tmp_path, (np.arange(100) + 0.5) / 100))
    assert re.search(r"looks bounded, but it may go on.*would end at [^)]* to infinity\)", text)


@pytest.mark.slow
def test_a_dated_series_is_declustered(tmp_path):
    rain = evt.datasets.load("rain").values
    series = pd.Series(rain, pd.date_range("1914-01-01", periods=rain.size), name="rain")
    text = words(page_of(tmp_path, series, period=100))
    assert f"is about {evt.fit_peaks(series).return_level(100):.0f}." in text
    assert "The extremes of rain" in text


@pytest.mark.slow
def test_names_stay_text_and_a_small_group_stops_no_other(tmp_path):
    page = page_of(
        tmp_path,
        {SCRIPT: censored_pareto(300), "b": censored_pareto(200, seed=1), "c": [1, 2]},
        label=SCRIPT,
    )
    pictures = [base64.b64decode(x).decode() for x in re.findall(r'base64,([^"]*)', page)]
    assert not any("<script" in text for text in (page, *pictures))
    assert SCRIPT in words(page)
    assert SCRIPT in html.unescape(pictures[0])
    assert "No fit" in page


@pytest.mark.slow
def test_a_large_sample_gives_a_small_page(tmp_path):
    assert len(page_of(tmp_path, censored_pareto(10**6))) < 1_000_000


MEASURE = """<iframe src="report.html" style="width: {}px; border: 0" onload="
  const page = this.contentDocument;
  const drawn = [...page.images].filter(image => image.naturalWidth > 0).length;
  const boxes = [page.documentElement, ...page.querySelectorAll('.wide')];
  const spare = Math.min(...boxes.map(box => box.clientWidth - box.scrollWidth));
  const broken = page.images.length - drawn;
  document.body.textContent = `${{broken}} broken, ${{spare}} spare, ${{page.title}}`
"></iframe>"""


def in_a_browser(tmp_path, width):
    browser = shutil.which("chromium")
    assert browser, "this test needs Chromium"
    (tmp_path / "frame.html").write_text(MEASURE.format(width))
    options = ["--headless", "--no-sandbox", "--allow-file-access-from-files", "--dump-dom"]
    options += ["--disable-background-networking", f"--user-data-dir={tmp_path / 'profile'}"]
    done = subprocess.run(
        [browser, *options, (tmp_path / "frame.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("width", [360, 1280])
def test_in_a_browser_all_pictures_load_and_nothing_overflows(tmp_path, width):
    page_of(tmp_path, evt.datasets.load("liability_losses"), label=SCRIPT + "x" * 60, above=1e6)
    assert "0 broken, 0 spare, The extremes of &lt;script" in in_a_browser(tmp_path, width)


@pytest.mark.slow
def test_many_answers_of_groups_stay_within_the_window(tmp_path):
    losses = evt.datasets.load("danish").values * 1e5
    groups = {"Commercial property": losses[::2], "Motor": losses[1::2]}
    layers = {"retention": [1e6, 3e6], "limit": 2e6}
    page = page_of(tmp_path, groups, years=11, period=[10, 100, 200], above=5e6, **layers)
    assert page.count("<th>Burning cost</th>") == 2
    assert "0 broken, 0 spare" in in_a_browser(tmp_path, 1000)


def test_a_group_that_lacks_an_answer_leaves_its_cell_empty():
    def section(*labels):
        answers = [(SimpleNamespace(label=x, cell=x.strip()[0]), None) for x in labels]
        facts = dict.fromkeys(["size", "years", "place", "gamma", "pvalue"], "")
        return facts | {"answers": answers, "leading": [], "warnings": []}

    (table,) = tables_of([section("a", "b", "  cost"), section("a", "  cost", "b", "  cost")])
    assert [(x.heading, x.cells) for x in table[1:5]] == [
        ("A", ["a", "a"]),
        ("Cost", ["", "c"]),
        ("B", ["b", "b"]),
        ("Cost", ["c", "c"]),
    ]
