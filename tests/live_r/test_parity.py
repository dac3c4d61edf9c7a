import shutil
import subprocess
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from evtport import EvtportWarning, memoire, rcompat
from tests import golden
from tests.live_r.seeding import KINDS, SEEDS, SET_SEED


def golden_script(folder, scratch, *cases):
    script = golden.FOLDER.parent / "reference_r" / "golden.R"
    command = ["Rscript", script, folder, scratch, *cases]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", golden.SMALL)
def test_the_r_reference_regenerates_the_golden_file(name, tmp_path):
    result = golden_script(golden.FOLDER, tmp_path, name)
    assert (result.returncode, result.stdout.split()[:2]) == (0, [name, "identical"]), result.stderr


def test_the_golden_check_fails_on_a_changed_digit(tmp_path):
    copy = shutil.copytree(golden.FOLDER, tmp_path / "copy")
    file = copy / "zero_index.json"
    file.write_text(file.read_text().replace("0.27068901778715243", "0.27068901778715249"))
    result = golden_script(copy, tmp_path, "zero_index")
    assert (result.returncode, result.stdout.split()[1]) == (1, "DIFFERENT")


@given(
    seed=SEEDS,
    kind=KINDS,
    n=st.integers(1, 51).flatmap(lambda bits: st.integers(2 ** (bits - 1), 2**bits)),
    size=st.integers(0, 300),
    replace=st.booleans(),
)
def test_sample_int(r, seed, kind, n, size, replace):
    size = size if replace else min(size, n)
    code = SET_SEED + "c(sample.int(n, size, replace == 1), runif(3, -2, 5))"
    rng = rcompat.RRandom(seed, kind)
    ours = np.r_[rng.sample_int(n, size, replace), rng.runif(3, -2, 5)]
    assert_array_equal(ours, r(code, seed=seed, kind=kind, n=n, size=size, replace=replace))


@pytest.mark.parametrize("kind", ["Rejection", "Rounding"])
def test_a_large_draw_without_replacement_redraws_repeats(r, kind):
    theirs = r(SET_SEED + "c(sample.int(1e7 + 1, 2e4), runif(1))", seed=4, kind=kind)
    rng = rcompat.RRandom(4, kind)
    assert_array_equal(np.r_[rng.sample_int(10**7 + 1, 20_000), rng.runif(1)], theirs)


@given(st.lists(st.floats(-1e150, 1e150) | st.sampled_from([1.0, np.nan, np.inf]), min_size=1))
def test_vector_functions(r, x):
    ours = [rcompat.sum(x), rcompat.mean(x), rcompat.sd(x), rcompat.which_min(x) or []]
    ours += [rcompat.rank(x), rcompat.sort(x), rcompat.log(x), rcompat.log10(x)]
    code = "c(sum(x), mean(x), sd(x), which.min(x), rank(x), sort(x), log(x), log10(x))"
    assert_array_equal(np.hstack(ours), r(f"suppressWarnings({code})", x=x))


@given(
    seed=SEEDS,
    kind=KINDS,
    n=st.integers(12, 140),
    log=st.sampled_from(["printed", "natural"]),
    gamma2=st.floats(0.2, 3),
    alpha=st.floats(0.01, 0.5),
    tied=st.booleans(),
    engine=st.sampled_from(["fast", "literal"]),
)
def test_a_whole_run(r, seed, kind, n, log, gamma2, alpha, tied, engine):
    rng = np.random.default_rng(abs(seed))
    z, delta = np.round(3 + 6 * rng.pareto(2, n)), rng.random(n) < 0.8
    settings = {"n": n, "gamma1": 0.4, "gamma2": gamma2, "R": 4, "R1": 57, "alpha": alpha}
    code = f"""{SET_SEED}
        settings <- c(mget(c({", ".join(map(repr, settings))})), log = logarithm)
        c(reference_run(settings, if (tied) list(value = z, event = delta)), next_runif = runif(1))
    """
    theirs = r(code, seed=seed, kind=kind, logarithm=log, tied=tied, z=z, delta=delta, **settings)
    data = (z, delta) if tied else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EvtportWarning)
        ours = memoire.run(seed, log=log, sample_kind=kind, data=data, engine=engine, **settings)
    assert len(theirs) == 18
    for name, expected in theirs.items():
        value = getattr(ours, name)
        assert_array_equal([] if value is None else np.ravel(value), expected, err_msg=name)
