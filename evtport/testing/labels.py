"""Names, row names and the labels of tables, where both R and pandas have them."""

from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from evtport.testing.values import Labels


def label_differences(
    name: str, ours: Any, shape: tuple[int, ...], labels: list[Labels]
) -> Iterator[list[str]]:
    """A vector stands for a matrix of one row or column, so axes of length 1 may be lacking."""
    axes = ours.axes if isinstance(ours, pd.Series | pd.DataFrame) else []
    if axes and ours.shape != shape:
        axes = [axis for axis in axes if len(axis) != 1]
        labels = [each for each, size in zip(labels, shape, strict=True) if size != 1]
    for axis, theirs in zip(axes, labels, strict=False):
        yield from _axis_differences(name, axis, theirs)


def row_name_differences(name: str, ours: Any, theirs: list[Any] | None) -> Iterator[list[str]]:
    """Row numbers that a selection left may count from 0 in Python."""
    if not theirs or not isinstance(ours, pd.DataFrame):
        return
    if isinstance(theirs[0], int):
        is_automatic = theirs == list(range(1, len(theirs) + 1))
        if is_automatic or np.array_equal(ours.index, np.subtract(theirs, 1)):
            return
    yield from _axis_differences(name, ours.index, list(map(str, theirs)))


def _axis_differences(name: str, ours: pd.Index, theirs: Labels) -> Iterator[list[str]]:
    is_unlabelled = isinstance(ours, pd.RangeIndex) and (ours.start, ours.step) == (0, 1)
    if theirs is None or is_unlabelled or len(ours) != len(theirs):
        return
    for place, (label, text) in enumerate(zip(ours, theirs, strict=True)):
        if not is_written_as(label, text):
            yield [f"{name}:", f"label {place + 1} is {label!r} in Python and {text!r} in R"]
            return


def is_written_as(label: Any, text: str) -> bool:
    if isinstance(label, bool | np.bool_):
        return str(label).upper() == text
    if pd.isna(label) is True:
        return text == ""
    if isinstance(label, Real):
        return bool(
            np.isclose(pd.to_numeric(text, errors="coerce"), float(label), rtol=1e-14, atol=0)
        )
    if isinstance(label, np.datetime64):
        label = pd.Timestamp(label)
    if isinstance(label, pd.Interval):
        return str(label).replace(" ", "").replace(".0,", ",").replace(".0]", "]") == text
    return text in (str(label), str(label).removesuffix(" 00:00:00"))
