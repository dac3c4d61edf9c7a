"""What was checked for one analysis, and what could not be, in words."""

import numpy as np

from evtport._text import number
from evtport.inference.checking.law import FEWEST_EVENTS, law_test
from evtport.inference.checking.verdict import can_tell_strays
from evtport.inference.fit import model_of
from evtport.records.exposure import YEAR
from evtport.records.trends import FEWEST_YEARS
from evtport.report.analysis import Analysis


def checks_made(analysis: Analysis) -> str:
    residuals = model_of(analysis.fit).residuals
    assert residuals is not None
    made = ["whether codes for missing values, or a limit, stand among the values"]
    lacking: list[str] = []
    strays = "whether an outermost value lies far beyond what the others allow"
    (made if can_tell_strays(residuals) else lacking).append(strays)
    record = "whether the fitted levels contradict the record"
    law = "whether the values follow the fitted law"
    if residuals.event.sum() >= FEWEST_EVENTS:
        made += [record, f"{law} (p-value {number(law_test(residuals).pvalue, 2)})"]
    else:
        lacking += [record, law]
    times = None if analysis.subject.record is None else analysis.subject.record.times
    if "year" not in analysis.place:
        is_long = times is not None and np.ptp(times) >= (FEWEST_YEARS - 1) * YEAR
        (made if is_long else lacking).append("whether the extremes change over the years")
    if times is not None:
        made.append("whether the dates repeat or have gaps")
    text = f"The checks asked {_joined(made)}."
    if lacking:
        text += f" The data are too few, or lack the dates, to tell {_joined(lacking)}."
    return text


def _joined(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{'; '.join(parts[:-1])}; and {parts[-1]}"
