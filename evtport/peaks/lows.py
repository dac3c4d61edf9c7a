"""The troughs of a series, as the peaks of its negated values."""

from dataclasses import dataclass, fields
from typing import Any

from evtport._text import number
from evtport.inference.lows import LowsFit, MirroredModel
from evtport.peaks.result import POINT_PROCESS, PeaksFit


class _TroughsModel(MirroredModel):
    @property
    def title(self) -> str:
        fit: Any = self.negated
        if fit.method == POINT_PROCESS:
            return super().title
        law = "generalised Pareto" if fit.method == "gpd" else "adaptive"
        below = f"{number(fit.years, 3)} years below {number(0 - fit.threshold, 6)}"
        return f"troughs of {below}, by the {law} fit"


@dataclass(frozen=True, eq=False)
class TroughsFit(LowsFit, PeaksFit):
    """A `PeaksFit` whose return levels, periods and end point are those of the low values."""


def troughs_of(negated: PeaksFit) -> TroughsFit:
    numbers: dict[str, Any] = {x.name: getattr(negated, x.name) for x in fields(PeaksFit)[1:]}
    numbers["threshold"] = 0 - negated.threshold
    return TroughsFit(_TroughsModel(negated, troughs_of), **numbers)
