"""The results for all cells as a Dataset that follows the CF conventions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from evtport._checks import Floats
from evtport._errors import Notice
from evtport.maxima.grids.cells import Status, Task
from evtport.maxima.grids.doubts import Doubt

_STEPS = {
    Doubt.runaway_shape: 'for a runaway shape, quote the interval, or use the method "gml"',
    Doubt.stray_value: "for a stray value, fit that series alone, which names it",
    Doubt.misfit: "for a misfit, take longer blocks",
    Doubt.maxima_pile_up_at_zero: "for zeros, fit that series alone, or pass --missing 0",
    Doubt.against_the_prior: 'where the maxima speak against the prior, use the method "ml"',
}
RESULT = "evtport_result"  # the dimension along a cell's row of numbers
NAMES = {"period", "term", "status", "n", "log_likelihood", "loc", "scale", "gamma"}
NAMES |= {"coefficient", "return_level", "low", "high", "doubt"}


def dataset_of(
    rows: xr.DataArray, task: Task, periods: Floats, terms: list[str], source: xr.DataArray
) -> xr.Dataset:
    what = source.attrs.get("long_name") or source.name or "the values"
    kind = "minima" if task.minima else "maxima"
    percent = f"{100 * (task.confidence or 0):g} %"
    titles = {
        "status": "outcome of the fit",
        "doubt": "reasons to doubt the fit",
        "n": f"number of {kind}",
        "log_likelihood": "log-likelihood",
        "loc": f"location of the extreme-value law of {what}",
        "scale": f"scale of the extreme-value law of {what}",
        "gamma": "shape of the extreme-value law, above 0 for a heavy tail",
        "coefficient": "slope of each term",
        "return_level": f"return level of the {kind} of {what}",
        "return_period": "return period in blocks",
        "low": f"lower end of the level's {percent} interval",
        "high": f"upper end of the level's {percent} interval",
    }
    dataset = xr.Dataset()
    for name, place in task.layout.items():
        if (name == "coefficient" and not terms) or (
            name == "log_likelihood" and task.method == "pwm"
        ):
            continue
        part = rows.isel({RESULT: place})
        attributes = {"long_name": titles[name]}
        if isinstance(place, slice):
            along = {"coefficient": "term", "return_period": "above"}.get(name, "period")
            part = part.rename({RESULT: along}).transpose(along, ...)
        if name in ("n", "log_likelihood", "gamma", "return_period"):
            attributes["units"] = "1"
        elif name not in ("status", "doubt", "coefficient") and "units" in source.attrs:
            attributes["units"] = source.attrs["units"]
        whole = {"status": np.int8, "doubt": np.int8, "n": np.int32}.get(name)
        dataset[name] = (part.astype(whole) if whole else part).assign_attrs(attributes)
    dataset.status.attrs["flag_values"] = np.array(list(Status), dtype=np.int8)
    dataset.status.attrs["flag_meanings"] = " ".join(each.name for each in Status)
    dataset.doubt.attrs["flag_masks"] = np.array(list(Doubt), dtype=np.int8)
    dataset.doubt.attrs["flag_meanings"] = " ".join(str(each.name) for each in Doubt)
    beside = [name for name in ("low", "high", "status", "n", "doubt") if name in dataset]
    dataset.return_level.attrs["ancillary_variables"] = " ".join(beside)
    _keep_mapping(dataset, source)
    dataset.coords["period"] = (
        "period",
        periods,
        {"long_name": "return period in blocks", "units": "1"},
    )
    if task.above.size:
        units = {name: source.attrs[name] for name in source.attrs.keys() & {"units"}}
        dataset.coords["above"] = ("above", task.above, {"long_name": f"level of {what}"} | units)
    if terms:
        dataset.coords["term"] = terms
    about: dict[str, Any] = {"Conventions": "CF-1.11", "source": "evtport", "method": task.method}
    about["title"] = f"Return levels of the {kind} of {what}"
    return dataset.assign_attrs(
        about | ({"confidence_level": task.confidence} if task.confidence else {})
    )


def in_years(dataset: xr.Dataset) -> None:
    """Label the return periods as years."""
    for name in dataset.variables.keys() & {"period", "return_period"}:
        dataset[name].attrs |= {"long_name": "return period in years", "units": "year"}


def _keep_mapping(dataset: xr.Dataset, source: xr.DataArray) -> None:
    mapping = source.encoding.get("grid_mapping") or source.attrs.get("grid_mapping")
    # The extended form, as in "crs: x y", names coordinates too.
    if mapping and set(str(mapping).replace(":", " ").split()) <= dataset.coords.keys():
        for variable in dataset.data_vars.values():
            variable.encoding["grid_mapping"] = mapping


def failure_warnings(status: Any) -> Iterator[Notice]:
    """One warning that counts the series without a fit, by their reason."""
    counts = np.bincount(np.ravel(status), minlength=len(Status))
    failed = counts.sum() - counts[Status.fitted]
    if not failed:
        return
    reasons = [f"{counts[x]:,} {x.name.replace('_', ' ')}" for x in Status if x and counts[x]]
    problem = (
        f"{failed:,} of {counts.sum():,} series have no fit, and are NaN: "
        f"{', '.join(reasons)}. The variable status tells which"
    )
    step = ""
    if counts[Status.no_maximum]:
        step = 'where the likelihood has no maximum, try the method "gml" or "pwm"'
    yield Notice("no_fit", problem, step)


def doubt_counts(doubt: Any) -> dict[Doubt, int]:
    return {each: int(np.count_nonzero(np.ravel(doubt) & int(each))) for each in Doubt}


def doubt_warnings(doubt: Any, status: Any) -> Iterator[Notice]:
    """One warning that counts the doubtful fits, by their reason."""
    counts = {each: count for each, count in doubt_counts(doubt).items() if count}
    if not counts:
        return
    reasons = [f"{count:,} {str(each.name).replace('_', ' ')}" for each, count in counts.items()]
    problem = (
        f"{np.count_nonzero(doubt):,} of {np.count_nonzero(status == Status.fitted):,} fits are "
        f"doubtful: {', '.join(reasons)}. The variable doubt tells which"
    )
    yield Notice("misfit", problem, "; ".join(_STEPS[each] for each in counts))
