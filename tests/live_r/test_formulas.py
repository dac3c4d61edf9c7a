"""The columns that `fevd` makes of a formula are those of R's model.matrix."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from evtport.rpackages.extremes.formulas import formula_in

FORMULAS = [
    "g",
    "b",
    "factor(k) * g",
    "g * h * t",
    "t:g",
    "g / t",
    "t:b",
    "b * g",
    "t:I(s > 0.5)",
    "I(t > 0) * s",
    "I((t > 0) + (s > 0.5))",
    "I((t > 0) * t)",
    "I(k != 2)",
    "I(g == 'a')",
    "(t + s + g)^2",
    "I(-t^2) + I(2^-t)",
    "I(k^-1) + I(k^30)",
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_columns_are_rs(r, formula):
    rng = np.random.default_rng(0)
    t, s = rng.normal(size=(2, 40))
    g, h, k = rng.integers(3, size=(3, 40))
    b = rng.random(40) < 0.5
    frame = pd.DataFrame({"t": t, "s": s, "b": b, "k": np.array([1, 2, 10])[k]})
    frame = frame.assign(g=np.array(list("bac"))[g], h=np.array(list("uvw"))[h])
    code = f"""d <- data.frame(t, s, b = b > 0, k = c(1, 2, 10)[k + 1],
        g = c('b', 'a', 'c')[g + 1], h = c('u', 'v', 'w')[h + 1])
    model.matrix(~ {formula}, d)[, -1]"""
    theirs = r(code, t=t, s=s, g=g, h=h, k=k, b=b * 1.0)
    assert_allclose(formula_in("location_fun", f"~ {formula}", frame, 40).columns.ravel(), theirs)
