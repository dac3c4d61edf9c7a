import numpy as np
import pytest

import evtport as evt
from evtport import risk, studies
from tests.reference import close, columns, ignore_doubts, values_of

pytestmark = ignore_doubts
PAPERS = values_of("gardes_laidi")


@pytest.mark.parametrize("k", [50, 100])
def test_cte_for_infinite_variance(k):
    values, expected = columns("frechet"), PAPERS["cte"]["by_k"][str(k)]
    hill, hall = evt.fit_tail(values, k=k), evt.risk.fit_hall(values, k)
    assert hill.isf(1e-3) == close(expected["q_eq5_5_s_0.001"])
    keys = [
        "alpha_cml_eq5_11",
        "beta_cml_eq5_11",
        "c_eq5_15",
        "d_eq5_15_corrected",
        "q_eq5_14_s_0.001",
    ]
    ours = [hall.alpha, hall.beta, hall.c, hall.d, hall.isf(1e-3)]
    assert ours == close([expected[key] for key in keys], 1e-6)
    for level in (0.8, 0.9) if k == 50 else (0.8,):  # the printed formulas need level ≤ 1 - k/n
        assert evt.risk.cte(hill, level) == close(expected[f"cte_old_eq5_8_t_{level}"])
        assert evt.risk.cte(hall, level) == close(expected[f"cte_new_eq5_16_t_{level}"], 1e-6)


def test_hall_roots_solve_equation_5_11_or_the_fit_raises():
    raised = 0
    for seed in range(30):
        x = np.sort(studies.frechet(2 / 3).rvs(1000, random_state=seed))[::-1]
        try:
            fit = risk.fit_hall(x, 100)
        except evt.FitError:
            raised += 1
            continue
        a, b, y = fit.alpha, fit.beta, x[:100] / x[100]
        term = a * b / (a - b) * (1 / a - np.log(y).mean())
        g = a / b * (1 + term) * y ** (b - a) - term
        assert [np.mean(1 / g), np.mean(np.log(y) / g)] == close([1, 1 / b], 1e-6)
        assert abs(b * np.log(y).mean() - 1) > 1e-6
    assert 0 < raised < 10
