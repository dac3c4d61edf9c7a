import csv
import hashlib

import numpy as np
import pytest

from evtport import rcompat
from evtport.memoire import literal
from evtport.rcompat import arithmetic
from tests import golden
from tests.reference import slow_unless

SWEEPS = {"sweep_rejection", "sweep_rounding"}


@pytest.mark.parametrize("name", slow_unless({*golden.SMALL, "c25_natural"}, golden.CASES))
def test_fast_engine(name):
    assert golden.mismatches(golden.compute(name), golden.stored(name)) == []


@pytest.mark.parametrize("name", slow_unless({*golden.SMALL} - SWEEPS, golden.SMALL))
def test_literal_engine(name):
    assert golden.mismatches(golden.compute(name, engine="literal"), golden.stored(name)) == []


def test_manifest_describes_the_stored_files():
    with (golden.FOLDER / "cases.csv").open() as file:
        rows = {row.pop("case"): row for row in csv.DictReader(file)}
    assert rows.keys() == golden.CASES.keys()
    for name, case in golden.CASES.items():
        settings = dict(case)
        digest = hashlib.sha256((golden.FOLDER / f"{name}.json").read_bytes()).hexdigest()
        assert settings.pop("sha256") == digest
        assert settings == {key: type(case[key])(text) for key, text in rows[name].items() if text}


@pytest.mark.parametrize("name", slow_unless(golden.SMALL, [*golden.SMALL, "liability_losses"]))
def test_another_platform_agrees_to_the_fallback_tolerance(name, monkeypatch):
    def off_in_the_last_bit(function):
        return lambda x: np.nextafter(function(x), np.inf)

    monkeypatch.setattr(arithmetic, "ACCUMULATOR", np.float64)
    monkeypatch.setattr(rcompat, "log", off_in_the_last_bit(rcompat.log))
    monkeypatch.setattr(rcompat, "log10", off_in_the_last_bit(rcompat.log10))
    result = golden.compute(name)
    assert golden.mismatches(result, golden.stored(name), exact=True) != []
    assert golden.mismatches(result, golden.stored(name), exact=False) == []


def test_another_c_library_is_noticed_and_announced(monkeypatch):
    monkeypatch.setattr(golden.math, "log10", lambda x: golden.math.log(x) / golden.math.log(10))
    differences = golden.platform_differences.__wrapped__()
    assert "C library" in differences
    assert "compared to 1e-12" in golden.header(differences)


class TestSlipsAreCaught:
    """Each slip shows even at the fallback tolerance."""

    @staticmethod
    def caught(name, **changes):
        return golden.mismatches(golden.compute(name, **changes), golden.stored(name), exact=False)

    def test_log_for_log10(self):
        assert {"EQM", "hill1s", "hillboot"} <= set(self.caught("small_printed", log="natural"))

    def test_the_other_sample_kind(self):
        assert {"EQM", "next_runif"} <= set(self.caught("small_natural", sample_kind="Rejection"))

    def test_the_other_tie_order(self, monkeypatch):
        def events_first(z, delta):
            order = np.lexsort((-delta, z))
            return z[order], delta[order]

        monkeypatch.setattr(literal, "reorder", events_first)
        assert {"Delta", "hills", "hill1s"} <= set(self.caught("mixed_ties", engine="literal"))

    @pytest.mark.parametrize("shift", [-1, 1])
    def test_an_interval_index_off_by_one(self, shift, monkeypatch):
        index = rcompat.index
        monkeypatch.setattr(rcompat, "index", lambda x, position: index(x, position + shift))
        assert {"icinf", "icsup"} <= set(self.caught("fractional_index"))
