"""The table of R's names says what the package has, and the manual shows that table."""

import functools
import inspect
from pathlib import Path

import evtport as evt
from evtport import rcompat, rpackages
from evtport.rpackages.names import AGREEMENTS, as_markdown, name_rows

OTHERS = ("NumPy", "pandas", "Python", "a loop", "import", "matplotlib", "scipy")


def uses():
    return {row.use_of(name) for row in name_rows() for name in row.names}


def test_all_that_the_table_offers_exists():
    for use in uses():
        if use and not use.startswith(OTHERS):
            assert callable(functools.reduce(getattr, use.split("."), evt)), use


def test_all_that_is_exported_is_in_the_table():
    modules = {"rcompat": rcompat}
    modules |= {f"rpackages.{x}": getattr(rpackages, x) for x in rpackages.__all__ if x.islower()}
    exported = {
        f"{prefix}.{name}"
        for prefix, module in modules.items()
        for name in module.__all__
        if not inspect.isclass(getattr(module, name))
    }
    draws = [name for name in dir(rcompat.RRandom) if name.startswith(("r", "sample", "next"))]
    exported |= {f"rcompat.RRandom.{name}" for name in draws}
    assert exported - uses() == set()


def test_each_name_has_one_agreement():
    keys = [(row.package, name) for row in name_rows() for name in row.names]
    assert len(keys) == len(set(keys))
    assert {row.agreement for row in name_rows()} == set(AGREEMENTS)
    assert [row.names for row in name_rows() if row.agreement == "close" and not row.note] == []


def test_the_manual_has_the_table():
    page = Path(__file__).parents[2] / "docs" / "coming-from-r.md"
    assert as_markdown() in page.read_text(encoding="utf-8")
