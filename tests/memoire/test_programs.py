import math
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from evtport import EvtportWarning, FitError, InputError, memoire
from evtport.memoire import fast
from tests import golden

VECTORS = ("EQM", "hill1s", "next_runif")


@given(
    rows=st.lists(st.tuples(st.integers(2, 9), st.booleans()), min_size=4, max_size=40),
    seed=st.integers(-(2**31) + 1, 2**31 - 1),
    kind=st.sampled_from(["Rejection", "Rounding"]),
    block=st.sampled_from([1, 100, 10**6]),
)
def test_engines_agree_on_tied_data_for_any_block_size(rows, seed, kind, block, monkeypatch):
    monkeypatch.setattr(fast, "_BLOCK_VALUES", block)
    data = tuple(zip((11.5, True), *rows, strict=True))
    results = []
    for engine in ("fast", "literal"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", EvtportWarning)
            try:
                run = memoire.run(seed, data=data, R=5, R1=41, sample_kind=kind, engine=engine)
                results.append(np.hstack([getattr(run, name) for name in VECTORS]))
            except FitError as error:
                results.append(str(error))
    assert_array_equal(*results)


def test_corrected_estimate_is_equation_3_8():
    stored = golden.stored("small_natural")
    assert golden.compute("small_natural").corrected == pytest.approx(
        stored["hill1"] - stored["biais"], rel=1e-12
    )


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"n": 4}, "n must"),
        ({"R": 0}, "R must"),
        ({"R1": 10**9}, "R1 must"),
        ({"alpha": 1}, "alpha"),
        ({"alpha": math.nan}, "alpha"),
        ({"seed": 2**31}, "seed"),
        ({"gamma1": 0}, "gamma1"),
        ({"log": "log10"}, "log must"),
        ({"engine": "quick"}, "engine"),
        ({"data": ([1, 2, 0, 4, 5], [1] * 5)}, r"z\[3\] is 0"),
        ({"data": ([1, 2, 3, 4, 5], [1, 2, 1, 1, 1])}, r"delta\[2\] is 2"),
        ({"data": ([1, 2, 3, 4, 5], [1])}, "one length"),
        ({"data": ([1, 2, 3, 4, 5], [1] * 5), "n": 9}, "5 rows"),
    ],
)
def test_impossible_settings(settings, cause):
    with pytest.raises(InputError, match=cause):
        memoire.run(**settings)


def test_what_r_gives_as_empty_or_infinite_warns():
    with pytest.warns(EvtportWarning, match="icinf is empty"):
        assert memoire.run(3, n=50, R=10, R1=20, log="natural").icinf is None
    with pytest.warns(EvtportWarning, match="NaN or Inf in hillboot, Sd"):
        memoire.run(11, n=40, gamma2=0.06, R=20, R1=200, log="natural", sample_kind="Rounding")


def test_where_r_stops_we_stop():
    with pytest.raises(FitError, match="kopt does not exist"):
        memoire.run(data=([1] * 10, [0] * 10), R=2, R1=40)
    with pytest.raises(InputError, match="stops R's sweep"):
        memoire.sweep(R1=20)


def test_progress_rises_to_one():
    shares = []
    memoire.sweep(n_first=20, n=22, R=3, R1=40, gamma2=50, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_an_interrupted_sweep_keeps_the_finished_sizes():
    def interrupt(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.warns(EvtportWarning, match="sizes 125 to 128 finished"):
        result = memoire.sweep(n_first=125, n=132, R=20, R1=200, progress=interrupt)
    stored = golden.stored("sweep_rejection")
    del stored["next_runif"]
    assert golden.mismatches(result, {key: value[:128] for key, value in stored.items()}) == []
    assert (result.n_last, result.next_runif) == (128, None)
