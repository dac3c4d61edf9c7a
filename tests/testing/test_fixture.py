"""The fixture without R, on the tutorial's files. `tests/live_r` has what needs R."""

import json
import re
import shutil
from pathlib import Path

import pytest

import evtport.testing.golden  # noqa: F401
from evtport import rcompat
from evtport.testing.locations import stem_of

ROOT = Path(__file__).parents[2]
PORTS = ROOT / "tests" / "ports"

# pytester unloads what a run imports, and later tests would then meet two copies of a class.
for name in rcompat.__all__:
    getattr(rcompat, name)


@pytest.fixture
def suite(pytester, monkeypatch):
    monkeypatch.setenv("PATH", "")
    for name in ("lifetimes.R", "test_lifetimes.py"):
        shutil.copy(PORTS / name, pytester.path)
    shutil.copytree(PORTS / "r_golden/test_lifetimes", pytester.path / "r_golden/test_lifetimes")
    return pytester


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


def run(suite, *flags):
    """In this process, in which NumPy must stay loaded."""
    return suite.runpytest_inprocess("-p", "no:cacheprovider", *flags)


@pytest.mark.slow
def test_the_suite_passes_without_r_and_with_other_ends_of_lines(suite):
    script = suite.path / "lifetimes.R"
    script.write_bytes(script.read_bytes().replace(b"\n", b"\r\n"))
    result = run(suite)
    result.assert_outcomes(passed=2)
    assert "orphaned" not in result.stdout.str()


def test_the_tutorials_slip_fails_as_it_shows(suite):
    edit(suite.path / "test_lifetimes.py", "r.sd(b.t)", "np.std(b.t)")
    result = run(suite)
    result.assert_outcomes(failed=2)
    page = (ROOT / "docs" / "tutorial-r.md").read_text(encoding="utf-8")
    assert re.search("(?m)^AssertionError: .*", page)[0] in result.stdout.str()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("lifetimes.R", "999", "99", "stale: lifetimes.R changed"),
        ("test_lifetimes.py", "seed=2024", "seed=2025", "stale: the arguments or the seed"),
        ("test_lifetimes.py", "n, seed", "float(n), seed", "stale: the arguments or the seed"),
        ("test_lifetimes.py", '"bootstrap_life"', '"mean_life"', "stale: the function's name"),
        ("test_lifetimes.py", "test_bootstrap", "test_other", "is missing"),
    ],
)
def test_a_stale_or_missing_file_fails_and_names_the_flag(suite, file, old, new, cause):
    edit(suite.path / file, old, new)
    result = run(suite)
    result.assert_outcomes(failed=2)
    result.stdout.fnmatch_lines([f"*{cause}*run pytest --r-update"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("new", "cause"), [('"version": 2', "needs a later evtport"), ("<<<<<<<", "it is damaged")]
)
def test_a_file_that_cannot_be_read_says_why(suite, new, cause):
    edit(suite.path / "r_golden/test_lifetimes/test_bootstrap=20.json", '"version": 1', new)
    result = run(suite)
    result.assert_outcomes(passed=1, failed=1)
    assert cause in result.stdout.str()


@pytest.mark.slow
def test_orphans_are_listed_but_not_those_of_tests_left_out(suite):
    assert "orphaned" not in run(suite, "-k", "20").stdout.str()
    assert "orphaned" not in run(suite, "test_lifetimes.py::test_bootstrap[20]").stdout.str()
    edit(suite.path / "test_lifetimes.py", "[20, 80]", "[20]")
    run(suite).stdout.fnmatch_lines(["*orphaned*", "*test_bootstrap=80.json", "*1 passed*"])


@pytest.mark.slow
def test_an_update_without_r_says_so_and_keeps_the_files(suite):
    assert "no Rscript on the PATH" in run(suite, "--r-update").stdout.str()
    run(suite).assert_outcomes(passed=2)


def test_a_run_that_does_not_use_it_loads_no_numpy(pytester):
    pytester.makepyfile(
        """
        import sys

        def test_modules():
            assert "evtport.testing.plugin" in sys.modules
            assert "numpy" not in sys.modules
        """
    )
    pytester.runpytest_subprocess("-p", "no:hypothesispytest").assert_outcomes(passed=1)


def test_names_differ_on_any_file_system():
    names = ["t[a]", "t[A]", "t[a/b]", "t[a b]", "t[a_b]", "t[../../x]", "t[é]", "t[" + "x" * 300]
    stems = [stem_of(name) for name in names]
    assert len({stem.lower() for stem in stems}) == len(names)
    assert [stem for stem in stems if not re.fullmatch(r"[\w.=~-]{1,90}", stem, re.ASCII)] == []


def test_the_fields_of_version_1():
    file = PORTS / "r_golden/test_lifetimes/test_bootstrap=20.json"
    fields = "format version function scripts arguments r packages error warnings state value"
    assert list(json.loads(file.read_bytes())) == fields.split()
