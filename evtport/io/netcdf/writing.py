"""Write the levels of a grid as a file that keeps to the CF conventions."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from evtport._errors import InputError
from evtport.io.writing import whole_file


def write_netcdf(dataset: Any, path: str) -> None:
    dataset = dataset.sortby("period")  # a coordinate must be monotonic
    for name, coordinate in dataset.coords.items():
        for holder in (coordinate.attrs, coordinate.encoding):
            holder.pop("bounds", None)  # the variable that it names is not carried over
        if name in dataset.dims:  # a coordinate has no missing values
            coordinate.encoding["_FillValue"] = None
            coordinate.encoding.pop("missing_value", None)
    dataset.attrs["history"] = "written by evtport gev"
    with whole_file(path) as scratch, _interrupted_afterwards():
        try:
            dataset.to_netcdf(scratch, engine="netcdf4")
        except RuntimeError as error:
            raise InputError(f"cannot write {path}: {error}") from None


@contextmanager
def _interrupted_afterwards() -> Iterator[None]:
    """Ctrl-C inside xarray can leave its lock held, on which closing the file then waits."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught = []
    usual = signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if caught:
            signal.raise_signal(signal.SIGINT)
