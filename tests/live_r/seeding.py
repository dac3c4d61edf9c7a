import numpy as np
from hypothesis import strategies as st

SEEDS = st.integers(-(2**31) + 1, 2**31 - 1)
KINDS = st.sampled_from(["Rejection", "Rounding"])
SET_SEED = "suppressWarnings(set.seed(seed, sample.kind = kind));"


def state_in(r):
    return np.nan_to_num(r(".Random.seed"), nan=-(2**31))
