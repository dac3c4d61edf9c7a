"""Drawing ahead, and drawing in arrays, change no number and no state."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from evtport import rcompat
from tests.rcompat.mixed_calls import EACH_LAW, mixed_calls

SINGLE_LAWS = [(name, each) for name, each in EACH_LAW if not any(map(np.ndim, each))]
KINDS = ["Mersenne-Twister", "L'Ecuyer-CMRG"]


@pytest.mark.parametrize(("law", "parameters"), SINGLE_LAWS)
def test_many_draws_equal_as_many_single_ones(law, parameters):
    together = rcompat.RRandom(5)
    singly = rcompat.RRandom(5)
    expected = [getattr(singly, law)(1, *parameters)[0] for _ in range(4000)]
    assert_array_equal(getattr(together, law)(4000, *parameters), expected)
    assert_array_equal(together.state, singly.state)


@pytest.mark.parametrize("n", [1, 3, 200, 2**15 + 1, 2**40 + 1])
@pytest.mark.parametrize("sample_kind", ["Rejection", "Rounding"])
def test_indices_do_not_depend_on_the_sizes_of_the_calls(n, sample_kind):
    together = rcompat.RRandom(5, sample_kind)
    in_parts = rcompat.RRandom(5, sample_kind)
    sizes = [1, 4, 5, 300, 1, 20_000, 2, 20_000]
    expected = np.concatenate([in_parts.sample_int(n, size, True) for size in sizes])
    assert_array_equal(together.sample_int(n, sum(sizes), True), expected)
    assert_array_equal(together.state, in_parts.state)


@pytest.mark.parametrize("kind", KINDS)
def test_the_state_after_any_call_leads_to_the_same_draws(kind):
    rng = rcompat.RRandom(9, kind=kind)
    for _, name, arguments in mixed_calls(1, 60):
        resumed = rcompat.RRandom.from_state(rng.state)
        assert_array_equal(getattr(rng, name)(*arguments), getattr(resumed, name)(*arguments))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_goes_on_from_the_same_place(kind, duplicate):
    rng = rcompat.RRandom(9, kind=kind)
    rng.rnorm(3)
    other = duplicate(rng)
    assert_array_equal(other.rexp(5000), rng.rexp(5000))
    assert_array_equal(other.state, rng.state)


def test_changing_a_result_or_asking_for_one_changes_nothing_else():
    rng = rcompat.RRandom(2)
    expected = rcompat.RRandom(2).runif(12)[6:]
    means = np.array([1.0, 2.0])
    rng.runif(2)[:] = 0
    rng.rnorm(2, means)[:] = 0
    assert_array_equal(rng.runif(6), expected)
    assert_array_equal(means, [1, 2])
