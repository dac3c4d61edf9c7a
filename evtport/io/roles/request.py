"""What the user asks of a file, and which columns that comes to."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

from evtport._checks import one_of, whole_number
from evtport._errors import InputError, warn
from evtport.io.roles import columns, flag_columns
from evtport.io.tables import dates, names
from evtport.io.tables.codes import Codes, as_codes
from evtport.io.tables.table import Format, Table
from evtport.samples.loaded import TERM

Column = str | int | None
_ROLES = (
    "value",
    "event",
    "censored",
    "entry",
    "counts",
    "limit",
    "date",
    "by",
    "low",
    "high",
    "exposure",
)


@dataclass(frozen=True)
class Request:
    """See `read_sample`. An empty `limit` or `date` asks to find that column."""

    value: Column = None
    event: Column = None
    censored: Column = None
    event_value: Any = None
    complete: bool = False
    entry: Column = None
    counts: Column = None
    exposure: Column = None
    lists_years: bool = False  # a row without a value stands for a year without claims
    sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    header: bool | None = None
    skip: int | None = None
    keep_totals: bool = False
    limit: Column = None
    date: Column | Sequence[str | int] = None
    by: Column = None
    covariate: Sequence[str] = ()
    low: Column = None
    high: Column = None
    terms: Callable[[Collection[str]], Sequence[str]] | None = None  # picks among column names
    categories: Sequence[str] = ()  # among those, the ones whose numbers are just labels
    takes_bounds: bool = False
    start: float | None = None
    missing: Any = None
    zero: Any = None
    surv_coding: bool = True  # whether an event column may hold 1 and 2
    keep_gaps: bool = False  # for a series, in which an empty line is a missing value

    def __post_init__(self) -> None:
        if (self.event is not None) + (self.censored is not None) + self.complete > 1:
            raise InputError("give just one of --event, --censored and --complete")
        if self.event_value is not None and (self.censored is not None or self.complete):
            raise InputError("--event-value goes with --event")
        if (self.low is None) != (self.high is None):
            raise InputError("--low and --high go together; an empty cell is an open end")
        flags = (self.value, self.event, self.censored, self.event_value, self.complete or None)
        if self.low is not None and any(each is not None for each in flags):
            raise InputError("--low and --high say all about a value; leave out --value and flags")
        if self.skip is not None:
            whole_number("skip", self.skip, 0)
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))

    @property
    def codes(self) -> Codes:
        codes = Codes(as_codes(self.missing), as_codes(self.zero))
        if both := set(codes.missing) & set(codes.zero):
            raise InputError(f"{both.pop()} cannot be both --missing and --zero")
        return codes

    @property
    def named(self) -> dict[str, str | int]:
        return {role: name for role in _ROLES if (name := getattr(self, role)) not in (None, "")}

    @property
    def form(self) -> Format:
        wanted = tuple(map(str, self.named.values()))
        labels = tuple(map(str, [*self.categories, *([self.by] if self.by else [])]))
        return Format(
            self.sheet,
            self.separator,
            self.decimal,
            self.header,
            wanted,
            skip=self.skip,
            labels=labels,
        )


def means_all(table: Table, request: Request) -> bool:
    return request.value == names.ALL and names.ALL not in map(names.key, table.names)


def choose_columns(table: Table, request: Request) -> dict[str, int]:
    """All but unasked flags, which are looked for once totals are out of the way."""
    named = request.named
    without_entry = request.entry == names.NONE and names.NONE not in table.names
    if without_entry:
        del named["entry"]
    chosen = {role: table.find(name) for role, name in named.items() if role != "date"}
    if "high" in chosen:
        chosen = {"value": chosen.pop("high")} | chosen
    terms = request.terms(table.names) if request.terms else ()
    chosen |= {f"{TERM}{name}": table.find(name) for name in terms}
    # Without a column of its name, the year comes from the dates.
    covariates = [x for x in request.covariate if x != "year" or x in map(names.key, table.names)]
    chosen |= {f"covariate {place}": table.find(x) for place, x in enumerate(covariates, 1)}
    if request.limit == "":
        chosen["limit"] = columns.limit_column(table)
    taken = [column for role, column in chosen.items() if not role.startswith(TERM)]
    dated = _date_columns(table, request.date, taken)
    chosen |= {f"date {place}" if place > 1 else "date": x for place, x in enumerate(dated, 1)}
    if "value" not in chosen:
        chosen = {"value": columns.value_column(table, chosen.values())} | chosen
    own = dict(table.survs.get(chosen["value"], {}))
    for role, column in own.items():
        given = chosen.get(role, chosen.get("censored") if role == "event" else None)
        if given not in (None, column):
            raise InputError(f"{table.label(chosen['value'])} is a Surv, and has its own {role}")
    start = columns.start_column(table, chosen["value"])
    if start is not None and request.entry is None and start not in chosen.values():
        own["entry"] = start
        warn(
            "column",
            f"read {table.label(start)} as each row's entry",
            "pass --entry none to ignore it",
        )
    chosen |= {
        role: column
        for role, column in own.items()
        if not (request.complete if role == "event" else without_entry)
    }
    distinct = [x for role, x in chosen.items() if not role.startswith(("date", TERM))]
    shared = [x for role, x in chosen.items() if role.startswith(("date", TERM))]
    if len(set(distinct)) < len(distinct) or chosen["value"] in shared:
        raise InputError(f"one column cannot serve twice, among {' and '.join(chosen)}")
    return chosen


def _date_columns(table: Table, date: Any, taken: Collection[int]) -> list[int]:
    if date is None:
        return []
    if not isinstance(date, str | int):
        return [table.find(name) for name in date]
    is_a_name = names.key(date) in map(names.key, table.names)
    if date == "":
        return dates.date_columns(table, taken)
    if date == "date" and not is_a_name and (found := dates.date_columns(table, taken)):
        return found
    return [table.find(x) for x in ([date] if is_a_name else map(str.strip, str(date).split(",")))]


def unasked_flags(table: Table, chosen: dict[str, int], request: Request) -> dict[str, int]:
    if {"event", "censored", "low"} & chosen.keys() or request.complete:
        return {}
    found = flag_columns.flag_column(table, chosen["value"], chosen.values())
    if request.event_value is not None and (found is None or found[0] != "event"):
        raise InputError(f"--event-value needs --event, with one of {table.listing()}")
    if found is None:
        return {}
    role, column = found
    if table.key(column) in names.STATUS and request.event_value is None:
        warn(
            "flags",
            f"{table.label(column)} is read as an event flag",
            f"pass --censored {table.spelling(column)} if it is the opposite",
        )
    return {role: column}
