"""A fitted law in SciPy's form."""

import math
from copy import copy
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from evtport._checks import Floats
from evtport.inference.laws import Law


class _Fitted(stats.rv_continuous):  # type: ignore[misc]
    def __init__(self, law: Law, **options: Any) -> None:
        super().__init__(**options)
        self.law = law

    def _updated_ctor_param(self) -> dict[str, Any]:
        return super()._updated_ctor_param() | {"law": self.law}

    def _sf(self, x: Floats) -> Floats:
        return self.law.sf(np.asarray(x))

    def _cdf(self, x: Floats) -> Floats:
        return 1 - self._sf(x)

    def _isf(self, p: Floats) -> Floats:
        return self.law.isf(np.asarray(p))

    def _ppf(self, q: Floats) -> Floats:
        return self._isf(1 - np.asarray(q))

    def _pdf(self, x: Floats) -> Floats:
        tail = self.law.tail
        assert tail is not None
        survival = np.maximum(tail.sf(np.maximum(x, tail.start)), 1e-300)
        with np.errstate(all="ignore"):
            slope = (tail.isf(survival * (1 - 1e-6)) - tail.isf(survival)) / 1e-6
            return np.where(x >= tail.start, survival / slope, np.nan)

    def _munp(self, order: int) -> float:
        tail = self.law.tail
        assert tail is not None
        if tail.negated is not None and order * tail.negated.gamma >= 1:
            return (-math.inf) ** order
        return math.inf if order * tail.gamma >= 1 else super()._munp(order)


def frozen(law: Law) -> Any:
    assert law.tail is not None
    steps = None if law.body is None else law.body()
    start = (
        -math.inf if steps is None else np.nextafter(min(steps.values[0], law.tail.start), -np.inf)
    )
    whole = Law(None if steps is None else partial(copy, steps), law.tail)  # which can be pickled
    return _Fitted(whole, a=start, b=law.tail.endpoint, name="evtport")()
