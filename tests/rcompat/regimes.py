"""Parameters that recycle through every regime of each generator."""

import math

REGIMES = {
    "rgamma": ([0, 0.2, 1, 3, 8, 50], [1, 2.5]),
    "rchisq": ([0, 1, 5],),
    "rt": ([0.5, 4, math.inf],),
    "rbeta": ([0.3, 1, 4, 0, 9], [0.5, 2, 0]),
    "rbinom": ([0, 1, 20, 70, 3000], [0.45, 0.9, 0.5, 1]),
    "rpois": ([0, 0.4, 9.9, 10, 250],),
    "rgeom": ([1, 0.5, 0.01],),
    "rgev": ([1, 2], 3, 0.2),
    "rgpd": (1, [2, 3], -0.3),
    "rgumbel": (1, 2),
}
