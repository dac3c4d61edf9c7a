"""Fixed points that stand for random draws, so that a fit is a function of its data alone."""

import itertools
import math
from functools import lru_cache

import numpy as np
from scipy import special

from evtport._checks import Floats, Integers

BLOCK = 32  # draws
DEGREES = 10  # of freedom, of Student's divisor
_LATTICE_BLOCKS = 256


def lattice_blocks(blocks: Integers, dimensions: int) -> Floats:
    """An array (blocks, draws, dimensions) of standard normal numbers, but for its column 0."""
    return _normal_lattice(dimensions).take(blocks, axis=0, mode="wrap")


@lru_cache(maxsize=8)
def _normal_lattice(dimensions: int) -> Floats:
    """Each block is a Latin hypercube, made normal. Column 0 is Student's divisor.

    Squares times the primes' roots shuffle the strata. Plain multiples would not: over a few
    hundred points some of their columns move together.
    """
    primes = (p for p in itertools.count(2) if all(p % q for q in range(2, math.isqrt(p) + 1)))
    steps = np.sqrt(list(itertools.islice(primes, dimensions)))
    points = np.arange(1.0, _LATTICE_BLOCKS * BLOCK + 1).reshape(-1, BLOCK, 1)
    strata = (points**2 * steps % 1).argsort(axis=1)
    uniform = (strata + points * steps % 1) / BLOCK
    lattice = special.ndtri(uniform)
    lattice[..., 0] = np.sqrt(special.chdtri(DEGREES, uniform[..., 0]) / DEGREES)
    return lattice
