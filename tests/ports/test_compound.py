import math

import pytest

from evtport.risk.compound import Payments

LEVELS = [0.5, 0.1, 0.005]


@pytest.mark.parametrize(
    ("count", "gamma", "cap", "step", "halvings", "is_layer"),
    [
        pytest.param(10, 0.5, 100, 0.02, 0, False, id="few"),
        pytest.param(20, 0.97, 4000, 0.125, 0, False, id="gamma near 1"),
        pytest.param(3000, 0.6, 5000, 0.5, 3, False, id="thousands"),
        pytest.param(2, 0.8, 5, 0.002, 0, True, id="layer"),
    ],
)
def test_the_total_is_that_of_actuar(r_golden, count, gamma, cap, step, halvings, is_layer):
    """R needs a cap. Unless it is a layer's limit, it lies too high to move these quantiles."""
    payments = Payments(lambda y: count * (1 + y) ** (-1 / gamma), cap if is_layer else math.inf, 1)
    ours = [payments.quantile(p) for p in LEVELS]
    r_golden("compound.R", "total", count, gamma, cap, step, halvings, LEVELS).check(
        ours, rtol=0.005
    )
