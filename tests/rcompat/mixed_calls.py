"""Calls of every kind and of many sizes, to be made one after another on one stream."""

import numpy as np

SIZES = (0, 1, 1, 2, 4, 5, 11, 12, 47, 48, 95, 96, 300, 512, 513, 2049, 9000, 2**15, 40_000)
LAWS = {
    "runif": [(), (-1, 4), (2, 2), ([0, 1], [1, 1, 3])],
    "rnorm": [(), (3, 0), ([1, 2], [0, 1, 2])],
    "rlnorm": [(1, 0.5)],
    "rexp": [(), ([1, 3],)],
    "rweibull": [(0.5, 2), ([1, 2, 3], [1, 0])],
    "rcauchy": [(1, 2)],
    "rlogis": [(1, 2)],
    "rgamma": [(0,), (0.02,), (0.5,), (0.99, 3), (1,), (2, 0.5), (5,), (40,), ([0.5, 3],)],
    "rchisq": [(1,), (6,)],
    "rt": [(0.5,), (1,), (2,), (3,), (25,), (np.inf,)],
    "rbeta": [(0.4, 0.2), (1, 3), (3, 1), (2, 5), (7, 1.1), (0, 0), (1e-3, 5), ([1, 4], 2)],
    "rbinom": [
        *[(1, 0.5), (0, 0.3), (9, 1), (20, 0.8), (59, 0.5), (60, 0.5), (100, 0.4), (2e9, 1e-8)],
        *[(1000, 0.3), (1e6, 0.9), (1, [0.2, 0.9]), ([0, 8, 500], 0.4)],
    ],
    "rpois": [(0,), (0.3,), (9.9,), (10,), (20,), (3000,), ([1, 5],), ([0, 2, 70],)],
    "rgeom": [(1,), (0.7,), (0.1,), (0.002,), ([0.5, 0.01],)],
    "rgev": [(1, 2, 0.2)],
    "rgpd": [(0, 2, 0), (0, 2, -0.3)],
}
POPULATIONS = (1, 2, 3, 200, 256, 257, 2**15, 2**15 + 1, 70_000, 2**31 + 5, 2**40 + 1)
EACH_LAW = [(name, parameters) for name, each in LAWS.items() for parameters in each]


def mixed_calls(seed, count):
    """Triples of a call in R, the method of `RRandom`, and its arguments."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        size = int(random.choice(SIZES))
        if random.random() < 0.75:
            name, parameters = EACH_LAW[random.integers(len(EACH_LAW))]
            arguments = (size, *parameters)
            yield f"{name}({', '.join(map(_in_r, arguments))})", name, arguments
            continue
        n = int(random.choice(POPULATIONS))
        replace = size > n or random.random() < 0.5
        code = f"sample.int({n}, {size}, {str(replace).upper()}"
        if replace and 1 < n <= 70_000 and random.random() < 0.4:
            yield f"{code}, 1:{n})", "sample_int", (n, size, True, np.arange(1, n + 1))
        else:
            yield f"{code})", "sample_int", (n, size, replace)


def _in_r(value):
    """In hexadecimal, which R reads to the bit."""
    numbers = (float(each).hex().replace("inf", "Inf") for each in np.ravel(value))
    return f"c({', '.join(numbers)})"
