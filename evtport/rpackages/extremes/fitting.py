"""extRemes's `fevd`."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats, one_of
from evtport._errors import FitError, InputError
from evtport.likelihood.covariates.specification import Settings
from evtport.rcompat.conversion import vector
from evtport.rcompat.libm import c_exp, c_log
from evtport.rcompat.searches.control import BFGS
from evtport.rpackages.arguments import above, data_vector, refuse_options, threshold_of
from evtport.rpackages.counterparts import LINEAR_SCALE, Counterpart
from evtport.rpackages.extremes import starts
from evtport.rpackages.extremes.formulas import RFormula, formula_in
from evtport.rpackages.extremes.likelihoods import FevdLoss
from evtport.rpackages.extremes.results import Fevd, FevdResults
from evtport.rpackages.printing import call_of
from evtport.rpackages.searching import Predictor, Predictors, searched

_KINDS: dict[str, Any] = {"GEV": "maxima", "Gumbel": "maxima", "GP": "excesses", "PP": "process"}
_DAYS = 365.25
_IN_A_YEAR = {"year": 1, "month": 12, "day": _DAYS, "hour": 24 * _DAYS}
_IN_A_YEAR |= {"minute": 1440 * _DAYS, "second": 86_400 * _DAYS}
_UNMATCHED = {"threshold_fun": "~1", "weights": 1, "period_basis": "year", "verbose": False}


def fevd(
    x: Any,
    data: Any = None,
    threshold: float | None = None,
    *,
    location_fun: str = "~1",
    scale_fun: str = "~1",
    shape_fun: str = "~1",
    use_phi: bool = False,
    type: str = "GEV",
    method: str = "MLE",
    initial: Mapping[str, Any] | None = None,
    units: str | None = None,
    time_units: str = "days",
    optim_args: Mapping[str, Any] | None = None,
    **options: Any,
) -> Fevd:
    """extRemes's ``fevd``.

    Parameters
    ----------
    x : array_like or str
        The values, or the name of their column in `data`.
    data : pandas.DataFrame or mapping of name to column, optional
    threshold : float, optional
        For "GP" and "PP".
    location_fun, scale_fun, shape_fun : str
        R's formulas as text, such as ``"~ t + I(t^2)"``.
    use_phi : bool
        Whether the scale's formula is that of its logarithm.
    type : {"GEV", "Gumbel", "GP", "PP"}
    method : {"MLE", "Lmoments"}
    initial : mapping, optional
        The start of each of ``location``, ``scale`` and ``shape`` that the law has.
    units : str, optional
        A label, which changes nothing.
    time_units : str
        The step between two values, such as "days" or "50/year".
    optim_args : mapping, optional
        The ``method``, and perhaps the ``control``, of `rcompat.optim`.
    **options
        R's other options, such as ``span`` and ``weights``, are refused.

    Returns
    -------
    Fevd

    Examples
    --------
    >>> import evtport as evt
    >>> from evtport.rpackages import extremes
    >>> venice = evt.datasets.table("venice")
    >>> venice["t"] = venice.year - 1930
    >>> extremes.fevd("level", venice, location_fun="~t").results.par.round(2).to_dict()
    {'mu0': 96.96, 'mu1': 0.56, 'scale': 14.58, 'shape': -0.03}
    """
    refuse_options("fevd", options, **_UNMATCHED)
    one_of("type", type, _KINDS)
    one_of("method", method, ("MLE", "Lmoments"))
    frame = None if data is None else pd.DataFrame(data).reset_index(drop=True).rename(columns=str)
    values = data_vector("x", _column(frame, x) if isinstance(x, str) else x)
    if frame is not None and len(frame) != values.size:
        raise InputError(f"data has {len(frame)} rows, and x has {values.size} values")
    texts = {"location_fun": location_fun, "scale_fun": scale_fun, "shape_fun": shape_fun}
    formulas = [formula_in(name, text, frame, values.size) for name, text in texts.items()]
    predictors = _predictors(type, formulas, use_phi)
    if _KINDS[type] == "maxima" and threshold is not None:
        raise InputError(f'type="{type}" takes no threshold; pass type="GP" or type="PP"')
    level = None if _KINDS[type] == "maxima" else threshold_of(threshold)
    per_year = _values_a_year(time_units)
    loss, guesses = _loss_and_guesses(type, predictors, values, level, per_year)
    if method == "Lmoments":
        is_plain = not (use_phi or initial or optim_args or any(x.text for x in formulas))
        fields = _by_l_moments(type, guesses["Lmoments"], is_plain)
    else:
        fields = _by_likelihood(loss, guesses, initial, dict(optim_args or {}))
    loc, scale, gamma = (each.text for each in formulas)
    counterpart = Counterpart(
        kind=_KINDS[type],
        values=values,
        settings=Settings(loc, scale, 0 if type == "Gumbel" else gamma),
        covariates=frame,
        threshold=level,
        per_year=per_year,
        by_moments=method == "Lmoments",
        obstacle=LINEAR_SCALE if scale and not use_phi else "",
    )
    arguments = {"x": x, "data": frame, "threshold": level, **texts, "use_phi": use_phi}
    arguments |= {"type": type, "method": method, "initial": initial, "units": units}
    arguments |= {"time_units": time_units, "optim_args": optim_args}
    return Fevd(
        **fields,
        _counterpart=counterpart,
        _predictors=predictors,
        call=_call(arguments),
        x=values,
        n=values.size,
        type=type,
        method=method,
        threshold=level,
        rate=None if level is None else loss.values.size / values.size,
        npy=None if level is None else per_year,
    )


def _call(arguments: dict[str, Any]) -> str:
    """Without the arguments that are at their defaults."""
    shown = {}
    for name, value in arguments.items():
        if not (isinstance(value, str | bool) and value in ("~1", False, "GEV", "MLE", "days")):
            shown[name.replace("_", ".")] = value
    return call_of("fevd", shown)


def _column(frame: pd.DataFrame | None, name: str) -> Any:
    if frame is None or name not in frame:
        raise InputError(f'x names the column "{name}", which data lacks')
    return frame[name]


def _values_a_year(time_units: str) -> float:
    parts = re.fullmatch(rf"(?:(\d+\.?\d*)/)?({'|'.join(_IN_A_YEAR)})(s?)", str(time_units))
    if parts is None or bool(parts[1]) == bool(parts[3]) or not float(parts[1] or 1):
        raise InputError(f'time_units must be such as "days" or "50/year", not {time_units!r}')
    return float(parts[1] or 1) * _IN_A_YEAR[parts[2]]


def _predictors(type: str, formulas: list[RFormula], use_phi: bool) -> Predictors:
    loc, scale, shape = formulas
    if type == "GP" and loc.text:
        raise InputError('type="GP" has no location; leave location_fun out')
    if type == "Gumbel" and shape.text:
        raise InputError('type="Gumbel" has no shape; leave shape_fun out')
    return Predictors(
        None if type == "GP" else Predictor(loc.columns),
        Predictor(scale.columns, c_exp if use_phi else None),
        None if type == "Gumbel" else Predictor(shape.columns),
    )


def _loss_and_guesses(
    type: str, predictors: Predictors, values: Floats, level: float | None, per_year: float
) -> tuple[FevdLoss, dict[str, starts.Guess]]:
    if level is None:
        return FevdLoss(predictors, values), starts.of_maxima(values)
    exceedances = above(values, level)
    parts: Any = [x and x._replace(columns=x.columns[:, values > level]) for x in predictors]
    excesses = exceedances - level
    if type == "GP":
        return FevdLoss(Predictors(*parts), excesses), starts.of_excesses(excesses)
    loss = FevdLoss(Predictors(*parts), exceedances, predictors, level, per_year)
    rate = per_year * (exceedances.size / values.size)
    return loss, starts.of_a_process(excesses, level, rate)


def _by_l_moments(type: str, guess: starts.Guess, is_plain: bool) -> dict[str, Any]:
    if type not in ("GEV", "GP") or not is_plain:
        raise InputError('as in R, L-moments fit just "GEV" and "GP", without formulas or a search')
    if not np.isfinite(guess).all():
        raise FitError("the values are too few or too alike to have L-moments")
    estimates = pd.Series(guess._asdict())
    results = estimates if type == "GEV" else estimates.drop("location")
    return {"_search": None, "results": results, "initial_results": {}}


def _by_likelihood(
    loss: FevdLoss,
    guesses: dict[str, starts.Guess],
    initial: Mapping[str, Any] | None,
    optim_args: dict[str, Any],
) -> dict[str, Any]:
    if optim_args and "method" not in optim_args:
        raise InputError('as in R, optim_args must name its method, such as "BFGS"')
    method = optim_args.pop("method", BFGS)
    control = optim_args.pop("control", None)
    refuse_options("fevd", optim_args)
    predictors = loss.at_values
    with np.errstate(all="ignore"):
        losses = {x: loss.unbounded(_point(predictors, guesses[x])[None]).item() for x in guesses}
    best = min(losses, key=losses.__getitem__)
    if initial is not None:
        start = _given_start(predictors, initial)
    elif math.isfinite(losses[best]):
        start = _point(predictors, guesses[best])
    else:
        start = _point(predictors, starts.LAST_RESORT)
    search = searched(loss, start, method, control, loss.gradient if method == BFGS else None)
    found = search.found
    results = FevdResults(
        par=pd.Series(found.par, _names(predictors), copy=True),
        value=found.value,
        counts={"function": found.counts, "gradient": found.gradient_counts},
        convergence=found.convergence,
        hessian=found.hessian,
    )
    tried = {name: {"pars": guesses[name]._asdict(), "likelihood": losses[name]} for name in losses}
    return {"_search": search, "results": results, "initial_results": tried}


def _point(predictors: Predictors, guess: starts.Guess) -> Floats:
    scale = guess.scale if predictors.scale.link is None else c_log(guess.scale)
    return predictors.start(guess.location, scale, guess.shape)


def _given_start(predictors: Predictors, initial: Mapping[str, Any]) -> Floats:
    present = {x: each for x, each in zip(starts.Guess._fields, predictors, strict=True) if each}
    if set(initial) != set(present) or predictors.scale.link is not None:
        raise InputError(
            f"fevd gives R's digits for an initial with all of {', '.join(present)}, and without "
            "use_phi"
        )
    parts = []
    for name, predictor in present.items():
        given = vector(name, initial[name])
        if given.size not in (1, predictor.size):
            raise InputError(f"initial needs 1 or {predictor.size} numbers for the {name}")
        parts.append(predictor.start(given[0]) if given.size == 1 else given)
    return np.concatenate(parts)


def _names(predictors: Predictors) -> list[str]:
    """A parameter with terms numbers its coefficients from 0."""
    of_scale = ("scale", "sigma") if predictors.scale.link is None else ("log.scale", "phi")
    labels = (("location", "mu"), of_scale, ("shape", "xi"))
    names = []
    for predictor, (whole, stem) in zip(predictors, labels, strict=True):
        if predictor is not None and predictor.size > 1:
            names += [f"{stem}{position}" for position in range(predictor.size)]
        elif predictor is not None:
            names.append(whole)
    return names
