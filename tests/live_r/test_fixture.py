"""What `pytest --r-update` does with a live R."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

TESTS = Path(__file__).parents[1]


def update(pytester, script, tests, *flags):
    (pytester.path / "s.R").write_text(script, encoding="utf-8")
    pytester.makepyfile(test_s=tests)
    return pytester.runpytest_subprocess("--r-update", *flags)


def files(pytester):
    return sorted(x.name for x in pytester.path.glob("r_golden/*/*"))


def test_our_own_ports_pass_against_this_r_on_two_workers(pytester):
    shutil.copytree(TESTS / "ports", pytester.path / "ports")
    shutil.rmtree(pytester.path / "ports" / "r_golden")
    flags = ["--r-update", "-n", "2", "-o", f"pythonpath={TESTS.parent}"]
    assert pytester.runpytest_subprocess(*flags).ret == 0
    ours, new = (sorted(x.glob("ports/r_golden/*/*")) for x in (TESTS, pytester.path))
    assert [file.name for file in ours] == [file.name for file in new]


def test_arguments_arrive_as_rs_own_values(pytester):
    script = """
        same <- function(a, b, d, f, day, l, na.rm) c(
          identical(a, c(0.1 + 0.2, NA, NaN)), identical(b, matrix(1:4, 2)),
          identical(d, data.frame(x = c(1.5, 2), s = c("é", NA))),
          identical(f, factor(c("a", NA), c("b", "a"))), identical(day, as.Date("2001-05-01")),
          identical(l, list(u = NULL, v = list(w = "`"))), identical(na.rm, TRUE))
    """
    tests = """
        import datetime, numpy as np, pandas as pd

        def test_it(r_golden):
            r_golden(
                "s.R", "same", [0.1 + 0.2, None, np.nan], np.array([[1, 3], [2, 4]]),
                pd.DataFrame({"x": [1.5, 2], "s": ["é", None]}),
                pd.Categorical(["a", None], ["b", "a"]), datetime.date(2001, 5, 1),
                {"u": None, "v": {"w": "`"}}, na_rm=True,
            ).check([True] * 7)
    """
    update(pytester, script, tests).assert_outcomes(passed=1)


def test_one_process_serves_all_and_no_case_sees_another(pytester):
    script = (
        "count <- 0; f <- function() { count <<- count + 1; list(n = count, id = Sys.getpid()) }"
    )
    tests = """
        def test_it(r_golden):
            one = r_golden("s.R", "f").value
            assert one["n"] == 1
            r_golden("s.R", "f").check(one)
    """
    update(pytester, script, tests).assert_outcomes(passed=1)
    assert files(pytester) == ["test_it+2.json", "test_it.json"]


def test_one_scripts_packages_mask_nothing_in_another(pytester):
    (pytester.path / "t.R").write_text('f <- function() exists("rgev")')
    tests = """
        def test_it(r_golden):
            r_golden("s.R", "f").check(True)
            r_golden("t.R", "f").check(False)
    """
    update(pytester, 'library(evd); f <- function() exists("rgev")', tests).assert_outcomes(
        passed=1
    )
    stored = json.loads((pytester.path / "r_golden/test_s/test_it.json").read_bytes())
    assert stored["packages"]["evd"].startswith("2.")


def test_a_sourced_file_counts_for_staleness(pytester):
    helper = pytester.path / "helper.R"
    helper.write_text("f <- function() 1")
    tests = "def test_it(r_golden): r_golden('s.R', 'f').check(1)"
    update(pytester, 'source("helper.R")', tests).assert_outcomes(passed=1)
    helper.write_text("f <- function() 2")
    pytester.runpytest_subprocess().stdout.fnmatch_lines(["*stale: helper.R changed*"])


def test_the_stream_is_pinned_and_a_seed_is_needed(pytester):
    tests = """
        from evtport.rcompat import RRandom

        def test_ahead(r_golden):
            rng = RRandom(7)
            r_golden("s.R", "runif", 2, seed=7).check(rng.runif(5)[:2], rng=rng)

        def test_unseeded(r_golden):
            r_golden("s.R", "runif", 2)
    """
    result = update(pytester, "", tests)
    result.assert_outcomes(failed=2)
    result.stdout.fnmatch_lines(
        ["*Python is 3 uniform draws ahead of R", "*pass seed= to r_golden"]
    )


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("quit()", "R ended before it answered"),
        ("tools::pskill(Sys.getpid(), 9)", "R ended before it answered"),
        ("Sys.sleep(60)", "longer than 4 seconds; raise --r-timeout"),
    ],
)
def test_a_lost_r_costs_one_case_and_leaves_no_file(pytester, body, cause):
    tests = """
        def test_lost(r_golden): r_golden("s.R", "f")
        def test_next(r_golden): r_golden("s.R", "sqrt", 4).check(2)
    """
    result = update(pytester, f"f <- function() {body}", tests, "--r-timeout", "4")
    result.assert_outcomes(passed=1, failed=1)
    assert cause in result.stdout.str()
    assert files(pytester) == ["test_next.json"]


@pytest.mark.parametrize("script", ["f <- function( {", "g <- 1", "library(no_such_package)"])
def test_a_broken_script_is_not_pinned_as_the_functions_error(pytester, script):
    result = update(pytester, script, "def test_it(r_golden): r_golden('s.R', 'f').check_error()")
    result.stdout.fnmatch_lines(["R cannot call f of s.R: *"])
    assert files(pytester) == []


def test_an_interrupt_ends_r_and_leaves_no_file(pytester):
    script = (
        'f <- function() { cat(Sys.getpid(), file = "a"); file.rename("a", "id"); Sys.sleep(60) }'
    )
    (pytester.path / "s.R").write_text(script)
    pytester.makepyfile("def test_it(r_golden): r_golden('s.R', 'f')")
    start = "import signal, pytest; signal.signal(2, signal.default_int_handler); pytest.main()"
    with subprocess.Popen([sys.executable, "-c", start, "--r-update"]) as run:
        while run.poll() is None and not (pytester.path / "id").exists():
            time.sleep(0.05)
        run.send_signal(signal.SIGINT)
    assert not psutil.pid_exists(int((pytester.path / "id").read_text()))
    assert files(pytester) == []


def test_workers_report_orphans(pytester):
    stray = pytester.path / "r_golden/test_s/test_gone.json"
    stray.parent.mkdir(parents=True)
    stray.write_text("{}")
    result = update(pytester, "", "def test_it(r_golden): r_golden('s.R', 'c')", "-n", "2")
    result.stdout.fnmatch_lines(["*orphaned*", "*test_gone.json", "*1 passed*"], consecutive=True)
