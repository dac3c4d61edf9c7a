from dataclasses import replace

import pytest

from evtport import rcompat as r


@pytest.mark.parametrize("method", ["Nelder-Mead", "BFGS"])
def test_a_whole_optim(r_golden, method):
    found = r.optim([1, 1], lambda p: r.sum((p - [2, 3]) ** 2), method=method)
    golden = r_golden("searches.R", "descend", method)
    golden.check(found)
    with pytest.raises(AssertionError, match=r"counts\[1\]"):
        golden.check(replace(found, gradient_counts=99))


def test_a_whole_uniroot(r_golden):
    r_golden("searches.R", "solve_cubic").check(r.uniroot(lambda x: x * x * x - 2 * x - 5, (2, 3)))
