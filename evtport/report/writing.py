"""The report on data in memory."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from evtport._errors import InputError
from evtport.answers.choices import Choices
from evtport.answers.questions import Questions
from evtport.answers.subjects import groups_of, loaded_from, with_terms
from evtport.inference.display import described
from evtport.likelihood.covariates.specification import Setting, Settings
from evtport.records.counts.business import business_of
from evtport.records.record import Timing
from evtport.records.windows import Length, window_of
from evtport.report.page import Origin, write_page
from evtport.samples.sample import Sample, as_sample
from evtport.samples.survival import as_points


def write_report(
    sample: Sample | ArrayLike | Mapping[Any, Sample | ArrayLike],
    path: str | os.PathLike[str],
    *,
    method: str | None = None,
    exceedance: ArrayLike = (),
    period: ArrayLike = (),
    above: ArrayLike = (),
    retention: ArrayLike | None = None,
    limit: ArrayLike | None = None,
    total: bool = False,
    aggregate_deductible: float | None = None,
    reinstatements: int | None = None,
    per_year: float | None = None,
    years: float | None = None,
    months: ArrayLike | None = None,
    run: int | str | None = None,
    block: int | str | None = None,
    min_coverage: float | None = None,
    minima: bool = False,
    mean_over: Length = None,
    sum_over: Length = None,
    exposure: Any = None,
    exposure_now: float | None = None,
    reported_above: Any = None,
    covariates: Any = None,
    loc: Setting = None,
    scale: Setting = None,
    gamma: Setting = None,
    at: Mapping[str, Any] | None = None,
    against: Mapping[str, Any] | None = None,
    confidence_level: float = 0.95,
    label: str | None = None,
) -> None:
    """Write an HTML page with a fit's answers, their evidence and their warnings.

    The page needs no network and prints well. Its warnings are issued in Python too.

    Parameters
    ----------
    sample : Sample, array_like, or a mapping of group name to either
        Values get the adaptive fit. A Series with regular dates as its index is declustered, as in
        `fit_peaks`, and one with a value a year gets the GEV.
    path : path
    method : {"adaptive", "adaptive_heavy", "ml", "gml"}, optional
        The fit, if not the one that suits the data.
    exceedance, period : float or array_like
        The quantiles wanted, by probability or by return period. By default, sensible ones.
    above : float or array_like
        Give the probability and return period of exceeding these values.
    retention, limit : float or array_like, optional
        Price these layers. One limit may serve them all.
    total, aggregate_deductible, reinstatements
        Give a year's total too, of the losses or of each layer, as in `Yearly.total`.
    per_year : float, optional
        The number of values in a year, which makes probabilities, periods and prices yearly.
        Groups have their shares of it.
    years, months, run, minima, mean_over, sum_over
        As in `fit_peaks`.
    exposure, exposure_now, reported_above
        As in `yearly`, for one sample.
    block, min_coverage
        Fit the GEV to the maxima of yearly blocks, as `block_maxima` takes them.
    covariates, loc, scale, gamma
        As in `fit_gev` for yearly maxima, and as in `fit_peaks` for other records.
    at : mapping, optional
        The covariates' values for the answers, such as ``{"year": 2020}``; by default their last.
    against : mapping, optional
        Other values of the covariates, from which to give the change in each answer.
    confidence_level : float
    label : str, optional
        The name of the values.
    """
    asked = {"exceedance": exceedance, "period": period, "above": above}
    asked |= {
        "retention": () if retention is None else retention,
        "limit": () if limit is None else limit,
    }
    options: dict[str, Any] = {
        name: as_points(x, name).ravel().tolist() for name, x in asked.items()
    }
    options |= {
        "total": total,
        "aggregate_deductible": aggregate_deductible,
        "reinstatements": reinstatements,
    }
    questions = Questions(**options, confidence_level=confidence_level)
    timing = Timing(per_year, years, months, isinstance(block, str))
    parts = sample if isinstance(sample, Mapping) else {"": sample}
    if not parts:
        raise InputError("there are no groups")
    digest = hashlib.sha256()
    facts = []
    for name, part in zip(parts, map(as_sample, parts.values()), strict=True):
        for column in (part.values, part.event, part.entry):
            digest.update(b"" if column is None else column.tobytes())
        description = described(part)
        if part.n_dropped:
            description += f"; {part.n_dropped:,} rows left out"
        facts.append((str(name) or "data", description))
    options |= {
        "per_year": per_year,
        "years": years,
        "months": (timing.months is not None and timing.months.tolist()) or None,
    }
    settings = Settings(loc, scale, gamma)
    options |= {"method": method, "run": run, "block": block, "min_coverage": min_coverage}
    options |= {"minima": minima, "mean_over": mean_over, "sum_over": sum_over}
    options |= {"exposure_now": exposure_now, "against": against} | settings._asdict()
    options |= {"at": at, "confidence_level": confidence_level, "label": label}
    business = None
    if not (exposure is None and exposure_now is None and reported_above is None):
        if len(parts) > 1:
            raise InputError("exposures and reporting limits need one sample, not groups")
        business = business_of(exposure, exposure_now, reported_above)
    choices = Choices(
        minima=minima,
        window=window_of(mean_over, sum_over),
        against=against or (),
        business=business,
        method=method,
        run=run,
        block=block,
        min_coverage=min_coverage,
        settings=settings,
        at=at or (),
    )
    if covariates is not None and (len(parts) > 1 or not settings.formulas):
        raise InputError('covariates need one sample, and a formula such as loc="soi"')
    given = "".join(
        f", {name}={value!r}"
        for name, value in options.items()
        if value not in (None, []) and value is not False
    )
    tables = {"exposure": exposure, "reported_above": reported_above, "covariates": covariates}
    given += "".join(f", {name}={name}" for name, table in tables.items() if table is not None)
    command = f"evtport.write_report(sample, {os.path.basename(path)!r}{given})"
    label = str(label or getattr(sample, "name", None) or "value")
    origin = Origin(
        "", label, facts, [], command, ("values, flags and entries", digest.hexdigest())
    )
    data = loaded_from(parts, is_grouped=len(parts) > 1)
    if covariates is not None:
        data = with_terms(data, next(iter(parts.values())), covariates, settings)
    groups = groups_of(data, timing, choices.is_of_series, choices.window)
    in_order = {str(name): groups[str(name)] for name in parts} if len(parts) > 1 else groups
    write_page(path, in_order, questions, choices, origin)
