"""Where a draw turns from accepted to rejected, to the last bit of the deciding uniform number.

A constant that is wrong in its seventh digit changes one draw in millions, but moves every border.
"""

import numpy as np
import pytest

from evtport import rcompat

WORDS = 60


def untempered(word):
    """The word of the Mersenne Twister's state that gives this output."""
    word ^= word >> 18
    word ^= (word << 15) & 0xEFC60000
    known = word
    for _ in range(4):
        known = word ^ ((known << 7) & 0x9D2C5680)
    return known ^ (known >> 11) ^ (known >> 22)


def state_for(words):
    key = np.ones(624, dtype=np.uint32)
    key[1 : len(words) + 1] = [untempered(word) for word in words]
    return np.r_[10403, 1, key.view(np.int32)]


def outcome(words, law, parameters):
    rng = rcompat.RRandom.from_state(state_for(words))
    return getattr(rng, law)(1, *parameters)[0], rng.state[1]


def border(words, place, law, parameters):
    """Two lists of words that differ by 1 at `place`, and for which the draw's length differs."""

    def changed(word):
        return [*words[:place], word, *words[place + 1 :]]

    low, high = words[place], 1 if words[place] % 2 else 2**32 - 1
    length = outcome(words, law, parameters)[1]
    if outcome(changed(high), law, parameters)[1] == length:
        return []
    while abs(high - low) > 1:
        middle = (low + high) // 2
        is_alike = outcome(changed(middle), law, parameters)[1] == length
        low, high = (middle, high) if is_alike else (low, middle)
    return [changed(low), changed(high)]


@pytest.mark.parametrize(
    ("law", "parameters"),
    [("rgamma", (shape,)) for shape in (0.4, 1, 2.5, 8, 40)]
    + [("rpois", (mean,)) for mean in (10, 17.3, 200)]
    + [("rbeta", shapes) for shapes in ((0.4, 0.7), (3, 0.5), (1.5, 6))]
    + [("rbinom", pair) for pair in ((70, 0.45), (2000, 0.3), (10**5, 0.123))],
    ids=str,
)
def test_borders_lie_where_rs_do(r, law, parameters):
    random, found = np.random.default_rng(5), []
    while len(found) < 120:
        words = random.integers(2**32, size=WORDS).tolist()
        used = outcome(words, law, parameters)[1] - 1
        if used > 3 or random.random() < 0.01:  # the rare, long paths have the most constants
            found += border(
                words, int(used - random.integers(1, min(used, 4) + 1)), law, parameters
            )
    code = f"""
        .Random.seed <- suppressWarnings(as.integer(state))
        c({law}(1, {", ".join(map(str, parameters))}), .Random.seed[2])"""
    for words in found:
        assert tuple(r(code, state=state_for(words))) == outcome(words, law, parameters)


def test_a_binomial_draw_beyond_the_rounded_masses_is_drawn_again(r):
    state, sizes = state_for([2**31, 2**32 - 1, 2**30, 2**29, 2**28]), [100, 2e9, 9]
    for prob in np.linspace(1e-9, 1e-8, 10):
        rng = rcompat.RRandom.from_state(state)
        ours = [*rng.rbinom(3, sizes, [0.1, prob, 0.5]), rng.state[1]]
        code = ".Random.seed <- as.integer(state); c(rbinom(3, n, c(.1, p, .5)), .Random.seed[2])"
        assert r(code, state=state, n=sizes, p=prob).tolist() == ours
        if ours[-1] == 5:
            return
    pytest.fail("no draw was repeated")
