"""What the user says of the model, and the model that comes of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from evtport._errors import InputError, announce
from evtport.answers.subjects import Subject
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.fit import model_of
from evtport.likelihood.covariates.columns import is_category
from evtport.likelihood.covariates.specification import Settings
from evtport.peaks.result import rate_of
from evtport.records.blocks.cutting import Blocks
from evtport.records.counts.business import Business
from evtport.records.rates import Rate
from evtport.records.seasons import cycle_warnings
from evtport.records.windows import Window

Place = Sequence[str] | Mapping[str, Any]
"""Values of covariates: as texts such as "year=2020", or by name."""


@dataclass(frozen=True, kw_only=True)
class Choices:
    """Each field has the name of its flag. What is None is chosen from the data."""

    method: Any = None
    k: Any = None
    threshold: float | None = None
    rho: float | None = None
    run: Any = None
    block: int | str | None = None
    min_coverage: float | None = None
    minima: bool = False
    window: Window | None = None  # of --mean-over or --sum-over
    is_reported: bool = False  # the entries are the limits of --reported-above
    exposure_now: float | None = None
    business: Business | None = None  # in place of these and of the columns
    historic: Sequence[Sequence[float]] = ()
    covariate: Sequence[str] = ()
    settings: Settings = field(default_factory=Settings)
    at: Place = ()
    against: Place = ()
    seed: int = 0

    def __post_init__(self) -> None:
        if self.block is None and self.min_coverage is not None:
            raise InputError("--min-coverage leaves out thin blocks, and so needs --block")
        if self.block is not None and self.run is not None:
            raise InputError("--block fits maxima, and --run fits peaks; give one of them")
        if self.covariate and self.settings.formulas:
            raise InputError("--covariate is short for --loc; put its columns in that formula")
        if self.at and not (self.settings.formulas or self.covariate):
            raise InputError("--at gives values of covariates, and so needs a formula")
        if self.against and not (self.settings.formulas or self.covariate):
            raise InputError("--against gives values of covariates, and so needs a formula")

    @property
    def is_of_series(self) -> bool:
        return not (self.run is None and self.block is None and self.window is None)

    def without_formulas(self) -> "Choices":
        fixed = (None if isinstance(setting, str) else setting for setting in self.settings)
        return replace(self, settings=Settings(*fixed), at=(), against=())


@dataclass(frozen=True, eq=False, kw_only=True)
class Modelled:
    """A subject with the fit that answers for it, and the rate that turns answers into years."""

    subject: Subject
    fit: Any  # at `place`, if there are covariates
    rate: Rate
    regression: CovariateFit | None = None
    place: dict[str, Any] = field(default_factory=dict)
    from_last_row: Sequence[str] = ()  # the covariates of `place` that the user has left open
    baseline: "Modelled | None" = None  # the same model at the covariates of --against
    blocks: Blocks | None = None
    n_historic: int = 0

    @property
    def whole(self) -> Any:
        """The fit with its covariates, if it has any."""
        return self.fit if self.regression is None else self.regression


def modelled_at(subject: Subject, whole: Any, choices: Choices, rate: Rate | None) -> Modelled:
    """The model at the covariates asked for, or else at their last values.

    A baseline has the same covariates, except for those that it names. Peaks bring their own rate.
    """
    if not isinstance(whole, CovariateFit):
        if choices.at or choices.against:
            flag = "--at" if choices.at else "--against"
            raise InputError(f"{flag} gives values of covariates, and the formulas name none")
        return Modelled(subject=subject, fit=whole, rate=rate or rate_of(whole))
    covariates = model_of(whole, RegressionModel).covariates
    at = _values_of(choices.at, covariates)
    modelled = _placed(subject, whole, at, rate)
    if not choices.against:
        return modelled
    against = at | _values_of(choices.against, covariates)
    return replace(modelled, baseline=_placed(subject, whole, against, rate))


def _values_of(place: Place, covariates: pd.DataFrame) -> dict[str, Any]:
    if isinstance(place, Mapping):
        return dict(place)
    return once_each([_name_and_value(text, covariates) for text in place])


def _placed(
    subject: Subject, whole: CovariateFit, asked: dict[str, Any], rate: Rate | None
) -> Modelled:
    model = model_of(whole, RegressionModel)
    # An answer in years sums over the seasons, unless the user names one.
    is_whole_year = bool(rate and rate.years) and not asked.keys() & {*model.seasonal}
    names = [name for name in model.needed if not (is_whole_year and name in model.seasonal)]
    place = {name: model.last_row[name].tolist()[0] for name in names} | asked
    from_last_row = [name for name in names if name not in asked]
    fit = whole.at(**place)
    rate = rate.in_season(model_of(fit).season_share) if rate else rate_of(fit)
    if subject.record is not None and (rate.observation == "cluster" or (rate.per_year or 0) > 1.5):
        columns = {x: column for x, column in subject.data.terms.items() if x in from_last_row}
        announce(cycle_warnings(subject.record, columns))
    return Modelled(
        subject=subject,
        fit=fit,
        rate=rate,
        regression=whole,
        place=place,
        from_last_row=from_last_row,
    )


def once_each(pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    """The covariates and values of --at."""
    names = [name for name, _ in pairs]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"--at gives {repeated[0]} more than once; run the command for each value")
    return dict(pairs)


def _name_and_value(text: str, covariates: pd.DataFrame) -> tuple[str, Any]:
    for name in sorted(covariates, key=len, reverse=True):
        if text.casefold().startswith(f"{name.casefold()}="):
            value = text[len(name) + 1 :]
            try:
                return name, value if is_category(covariates[name]) else float(value)
            except ValueError:
                break
    raise InputError(
        f"--at takes NAME=NUMBER or NAME=CATEGORY for one of {', '.join(covariates)}; not {text!r}"
    )
