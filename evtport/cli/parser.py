"""The commands and their options. The library checks the values, so that each rule stands once."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn

from evtport import __version__

Parser = argparse.ArgumentParser
Add = Callable[..., None]
_EXAMPLES = "liability_losses, aids_survival, danish, fort_collins, port_pirie, rain, venice"
_EXAMPLE_LINES = {
    "report": "report --example liability_losses --retention 500000 --limit 500000",
    "estimate": "estimate --example liability_losses --method adaptive --exceedance 1/1000",
    "gpd": "gpd --example danish --threshold 10 --exceedance 0.001",
    "risk": "risk --example danish --method gpd --threshold 10 --level 0.995",
    "peaks": "peaks --example rain --per-year 365 --period 10 100",
    "gev": "gev --example port_pirie --per-year 1 --period 10 100",
    "ar": "ar --example port_pirie --level 0.5 0.95",
    "weibull": "weibull --example rain --exceedance 0.0001",
    "truncated": "truncated lifetimes.csv --value hours --limit limit --exceedance 0.01",
    "run": "memoire run --seed 2016 --n 200",
    "sweep": "memoire sweep --n-first 90 --n 95",
    "table": "memoire table --seed 2016",
    "verify": "verify laidi --runs 20",
    "port": "port analysis.R",
}
_REPEATED: dict[str, Any] = {"action": "append", "default": []}

# What a command that reads a file takes for each shared option that it lacks.
_WITHOUT_ITS_FLAG: dict[str, Any] = {
    **dict.fromkeys(["by", "years", "months", "resamples", "interval", "plot", "path"]),
    **dict.fromkeys(["method", "k", "threshold", "rho", "run", "block", "min_coverage"]),
    **dict.fromkeys(["loc", "scale", "gamma", "mean_over", "sum_over"]),
    **dict.fromkeys(["historic", "covariate", "at", "against", "retention", "layer_limit"], ()),
    **dict.fromkeys(["reported_above", "exposure_now", "aggregate_deductible", "reinstatements"]),
    "total": False,
    "minima": False,
    "seed": 0,
}


class _OneLineErrors(Parser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"evtport: error: {message} (see {self.prog} --help)\n")


class _ExtendOrReplaceDefault(argparse.Action):
    """Gathers the values of a repeated option. argparse's own "extend" keeps the default too."""

    def __call__(self, _: Parser, namespace: Any, values: Any, flag: str | None = None) -> None:
        earlier = getattr(namespace, self.dest)
        if earlier is self.default:
            earlier = []
        setattr(namespace, self.dest, [*earlier, *values])


_MANY: dict[str, Any] = {"nargs": "+", "action": _ExtendOrReplaceDefault}


def _k_or_rule(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdecimal() else text.replace("-", "_")


def build_parser() -> Parser:
    parser = _OneLineErrors(
        prog="evtport",
        description="Statistics of extremes for complete, censored and truncated data.",
        **_ending_with("report"),
    )
    parser.add_argument("--version", action="version", version=f"evtport {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    _add_report_command(commands)
    _add_tail_commands(commands)
    _add_model_commands(commands)
    _add_memoire_commands(commands)
    _add_verify_command(commands)
    purpose = "tell what an R script needs here, without running it"
    port = _command(commands, "port", "port:port", purpose)
    port.add_argument("script", metavar="SCRIPT", help="an .R or .Rmd file; - is standard input")
    return parser


def _ending_with(example: str) -> dict[str, Any]:
    epilog = f"example:\n  evtport {_EXAMPLE_LINES[example]}"
    return {"epilog": epilog, "formatter_class": argparse.RawDescriptionHelpFormatter}


def _command(commands: Any, name: str, handler: str, purpose: str) -> Parser:
    description = f"{purpose[0].upper()}{purpose[1:]}."
    command = commands.add_parser(name, help=purpose, description=description, **_ending_with(name))
    command.set_defaults(handler=handler)
    command.add_argument("--json", action="store_true", help="print JSON instead of a summary")
    return command


def _group(command: Parser, title: str) -> Add:
    """Options are written as in the help, such as "--k K". One without a value is a switch."""
    group = command.add_argument_group(title)

    def add(usage: str, purpose: str, parse: Any = str, **more: Any) -> None:
        flag, _, value = usage.partition(" ")
        kind: Any = {"metavar": value, "type": parse} if value else {"action": "store_true"}
        group.add_argument(flag, help=purpose, **(kind | more))

    return add


def _add_reading_options(command: Parser) -> Add:
    add = _group(command, "reading a file (needed where it leaves doubt)")
    add("--value COL", "column of values, by name or number; or all")
    add("--event COL", "column that is 1 or yes for a value observed in full")
    add("--censored COL", "column that is 1 or yes for a censored value")
    add("--event-value CODE", "the code of an event in the --event column")
    add("--complete", "ignore any column of flags")
    add("--sheet NAME", "sheet of a workbook, object in an .RData, file in a zip")
    add("--separator SEP", 'one of "," ";" "|" tab space none')
    add("--decimal MARK", '"." or ","')
    add("--header", "whether the top row holds names", action=argparse.BooleanOptionalAction)
    add("--skip N", "pass over the first N lines", type=int)
    add("--keep-totals", "keep rows that look like totals")
    add("--missing CODE", "a number or text that means no value; may be repeated", **_REPEATED)
    add("--zero CODE", "a text that is read as 0, such as T for a trace", **_REPEATED)
    return add


def _fraction(text: str) -> float:
    top, slash, bottom = text.partition("/")
    try:
        return float(top) / float(bottom) if slash else float(text)
    except (ValueError, ZeroDivisionError):
        message = f"{text!r} is no number or fraction such as 1/200"
        raise argparse.ArgumentTypeError(message) from None


def _months(text: str) -> list[int]:
    if not all(part.strip().isdecimal() for part in text.split(",")):
        raise argparse.ArgumentTypeError(f"{text!r} is no list of months such as 12,1,2")
    return [int(part) for part in text.split(",")]


def _whole_or_text(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdecimal() else text


def _number_or_formula(text: str) -> float | str:
    try:
        return float(text) if any(map(str.isdigit, text)) else text
    except ValueError:
        return text


def _add_formulas(add: Add, *names: str) -> None:
    for name in names:
        purpose = f'terms that {name} follows, such as "year + line"; or a number that fixes it'
        add(f"--{name} FORMULA", purpose, _number_or_formula)
    add("--at COL=X", "give results at this value of a covariate (its last)", **_REPEATED)
    add("--against COL=X", "give the change in each result from this value", **_REPEATED)
    add("--low COL", "column of lower bounds, instead of --value; empty if open")
    add("--high COL", "column of upper bounds; equal bounds are an exact value")


def _file_command(
    commands: Any, name: str, handler: str, purpose: str, periods: Sequence[float] = ()
) -> tuple[Add, Add]:
    """Add a command, and return the functions that add its options for the model and the results.

    `periods` are the return periods that it gives unasked.
    """
    command = _command(commands, name, handler, purpose)
    command.set_defaults(**_WITHOUT_ITS_FLAG)
    formats = "text, a workbook, an R file and more; - is standard input"
    command.add_argument("file", nargs="?", metavar="FILE", help=formats)
    if name == "gev":
        more = "more NetCDF files of the same run"
        command.add_argument("more_files", nargs="*", metavar="FILE", help=more)
    command.add_argument("--example", metavar="NAME", help=f"instead of FILE: {_EXAMPLES}")
    own = _group(command, "the model")
    results = _group(command, "results")
    exceeded = "the value exceeded with chance P, such as 1/200"
    results("--exceedance P", exceeded, _fraction, default=[], **_MANY)
    shown = " ".join(map(str, periods)) or "none"
    results("--period T", f"return periods ({shown})", float, default=periods, **_MANY)
    results(
        "--above X", "the probability and return period of exceeding X", float, default=[], **_MANY
    )
    results("--per-year N", "values in a year; results are then yearly", float)
    results("--confidence LEVEL", "of the intervals (0.95)", float, default=0.95)
    add = _add_reading_options(command)
    add("--entry COL", "column of deductibles or entry times; or none")
    add("--counts COL", "column that says how many values each row stands for")
    add("--start X", "keep the values above X, and condition on that", float)
    if name not in ("ar", "truncated"):
        add = _group(command, "time")
        add("--date COL", "column of dates, or several as in YEAR,MONTH,DAY")
        add("--years N", "the time observed, where the dates cannot tell", float)
        add("--months M,M", "use this season alone, such as 6,7,8", _months)
    return own, results


def _fit_command(
    commands: Any, name: str, handler: str, purpose: str, periods: Sequence[float] = ()
) -> Add:
    """Add a command that fits a file, and return the function that adds its own options."""
    own, add = _file_command(commands, name, handler, purpose, periods)
    methods = "profile or normal, for a fit by likelihood (what suits each result)"
    add("--interval METHOD", methods, choices=["profile", "normal"])
    add("--resamples B", "bootstrap resamples (1000); 0 for none", int)
    add("--seed SEED", "for the bootstrap (0)", int, default=0)
    add("--plot FILE", "draw the diagnostic sheet: .png, .pdf or .svg")
    return own


def _add_layer_options(add: Add) -> None:
    add("--retention R", "price the layer above R; may be repeated", float, **_REPEATED)
    widths = "the width of all layers, or of each in turn (unlimited)"
    add("--limit L", widths, float, dest="layer_limit", **_REPEATED)
    add("--total", "give a year's total of the losses, or of each layer; once in 200 years")
    add("--aggregate-deductible D", "the first part of that total, which is not paid", float)
    add("--reinstatements N", "a year pays a layer's limit at most N + 1 times", int)


def _add_business_options(add: Add) -> None:
    add("--exposure COL", "column of the business that each row's year had")
    add("--exposure-now X", "give results for this much business (the last year's)", float)
    add("--reported-above COL", "column of limits below which losses happened but are not listed")


def _add_lows_and_windows(add: Add) -> None:
    add("--minima", "fit minima, and give the levels that they fall below")
    add("--mean-over SPAN", "fit the moving mean over 7D, 24h, or so many values", _whole_or_text)
    add("--sum-over SPAN", "fit the moving sum instead", _whole_or_text)


def _add_series_options(add: Add) -> None:
    _add_lows_and_windows(add)
    add("--by COL", "column of groups, such as stations or seasons")
    add(
        "--run RUN", "values, or a span such as 3D, that end a cluster; 0 keeps all", _whole_or_text
    )


def _add_report_command(commands: Any) -> None:
    purpose = "write one page with the answer, its evidence and its warnings"
    own, add = _file_command(commands, "report", "report:report", purpose)
    add("--output FILE", "the page to write (report.html)", default="report.html")
    _add_layer_options(add)
    own("--method METHOD", "adaptive, adaptive_heavy, or for yearly maxima ml or gml (what suits)")
    _add_series_options(own)
    _add_business_options(own)
    own("--block BLOCK", "fit the maxima of each year, or Y-SEP, ...", _whole_or_text)
    _add_coverage(own)
    _add_formulas(own, "loc", "scale", "gamma")


def _add_coverage(add: Add) -> None:
    add("--min-coverage SHARE", "leave out blocks with less of their values, such as 0.9", float)


def _add_tail_options(add: Add, method: str, methods: str, path: bool = True) -> None:
    add("--method METHOD", f"{methods} ({method})", default=method)
    add("--k K", "number of largest values, auto (default) or double_bootstrap", _k_or_rule)
    add("--threshold U", "use the values above it, instead of --k", float)
    _add_formulas(add, "scale", "gamma")
    _add_layer_options(add)
    _add_business_options(add)
    if path:
        add("--by COL", "column of groups to compare")
        add("--path FILE", "write the estimate at every k as CSV")


def _add_rho(add: Add) -> None:
    add("--rho RHO", "second-order parameter of epd and km_reduced (-1)", float)


def _add_tail_commands(commands: Any) -> None:
    command = partial(_fit_command, commands)
    add = command("estimate", "tails:estimate", "estimate the tail index and extreme quantiles")
    methods = "hill, moment, uh, km, leurgans, km_reduced, epd, gpd, one_step, pickands, zipf"
    _add_tail_options(add, "hill", f"adaptive (any tail), adaptive_heavy, {methods}")
    _add_rho(add)

    add = command("gpd", "tails:gpd", "fit and test the generalised Pareto law above a threshold")
    _add_tail_options(add, "gpd", "gpd, one_step, gpd_moments, gpd_pwm, gpd_percentile")
    add("--threshold-by-test", "raise the threshold until the test passes")
    add("--order J", "directions of the goodness-of-fit test (2)", int, default=2)

    add = command("risk", "tails:risk", "compute risk measures from a fitted tail")
    _add_tail_options(add, "hill", "as for estimate, or hall for the bias-reduced fit", path=False)
    _add_rho(add)
    add("--level LEVEL", "level of the measures (0.99)", float, default=0.99, dest="risk_level")
    names = "add ph, dual_power, gini or exponential"
    add("--distortion NAME", names, nargs=2, metavar=("NAME", "ALPHA"))


def _add_model_commands(commands: Any) -> None:
    command = partial(_fit_command, commands)
    purpose = "decluster a series, and give return levels in years"
    add = command("peaks", "peaks:peaks", purpose, periods=[10, 100])
    add("--threshold U", "fit the generalised Pareto law above it (the adaptive fit)", float)
    _add_formulas(add, "loc", "scale", "gamma")
    _add_series_options(add)
    _add_layer_options(add)

    purpose = "fit the extreme-value law to block maxima, or to a grid"
    add = command("gev", "maxima.gev:gev", purpose, periods=[10, 100])
    add(
        "--method METHOD",
        "ml; gml, for short records; or pwm, which is lmoments (ml)",
        default="ml",
    )
    add(
        "--block BLOCK",
        "take maxima of this many rows, or by year, 30D, Y-SEP, ...",
        _whole_or_text,
    )
    _add_coverage(add)
    add("--by COL", "column of groups, such as stations or seasons")
    add("--output FILE", "write the levels as .csv, or those of a NetCDF file as .nc")
    _add_lows_and_windows(add)
    add("--covariate COL", "make loc linear in it, as --loc does", **_REPEATED)
    _add_formulas(add, "loc", "scale", "gamma")
    old = "years of this period that have no row stayed below the mark"
    add("--historic YEARS", old, float, nargs=3, metavar=("FIRST", "LAST", "MARK"), **_REPEATED)

    add = command("ar", "models:ar", "fit the autoregressive model to a series of maxima")
    add("--margin MARGIN", "gumbel or gev (gumbel)", default="gumbel")
    add("--date COL", "column of dates or years, so that skipped ones count as gaps")
    add("--level P", "of forecasts (0.05 0.5 0.95)", float, default=[0.05, 0.5, 0.95], **_MANY)
    add("--backtest N", "forecast the last N steps from a fit to the rest", int)

    add = command("weibull", "models:weibull", "fit a light, Weibull-type tail")
    methods = "beirlant, beirlant_t2, beirlant_t3, zipf, mean_excess, spacings, debiased, tau"
    add("--method METHOD", methods, default="beirlant")
    add("--k K", "the threshold is the k-th largest value (chosen by AMSE)", int)
    add("--k-max K", "cap on the chosen k (n / 2)", int)
    add("--tau TAU", "for --method tau, from 0 to 1", float)
    add("--path FILE", "write the estimate at every k as CSV")

    add = command("truncated", "models:truncated", "fit a heavy tail under right truncation")
    add("--limit COL", "column of truncation limits", default="")
    add("--k K", "number of largest values (the paper's choice)", int)
    add("--k-limits K", "number of largest limits (k)", int)
    add("--alpha ALPHA", "exceedance probability to extrapolate from (k / n)", float)
    add("--path FILE", "write the estimate at every k as CSV")


def _add_memoire_commands(commands: Any) -> None:
    purpose = "run the mémoire's R programs, with R's digits"
    programs = commands.add_parser("memoire", help=purpose, **_ending_with("run")).add_subparsers(
        required=True, metavar="PROGRAM"
    )
    run = _command(programs, "run", "memoire:run", "one sample, its choice of k and its bootstrap")
    sweep = _command(programs, "sweep", "memoire:sweep", "the same for every sample size")
    run.add_argument(
        "--data", metavar="FILE", help="columns z and delta, instead of a simulated sample"
    )
    sweep.add_argument("--n-first", type=int, help="smallest sample size (90)")
    for add in (run.add_argument, sweep.add_argument):
        add("--seed", type=int, default=2016, help="as in set.seed (2016)")
        add("--n", type=int, help="sample size; the largest in a sweep (1000)")
        add("--gamma1", type=float, help="true tail index (0.35)")
        add("--gamma2", type=float, help="tail index of the censoring (1)")
        add("--R", type=int, help="resamples for each k (300)")
        add("--R1", type=int, help="resamples at the chosen k (1000)")
        add("--alpha", type=float, help="the interval has level 1 - alpha (0.05)")
        add("--log", help="printed keeps the listing's log10; or natural (printed)")
        add("--sample-kind", help="Rejection, or Rounding for R before 3.6 (Rejection)")
        add("--engine", help="fast or literal, with the same result (fast)")
        add("--figures", metavar="DIR", help="draw the mémoire's figures")
    _add_reading_options(run)
    add = _command(
        programs, "table", "memoire:table", "Table 3.1, published and computed"
    ).add_argument
    add("--seed", type=int, default=2016, help="as in set.seed, for each column (2016)")
    add("--log", default="natural", help="natural, which the table fits; or printed (natural)")
    add("--sample-kind", default="Rounding", help="Rounding, as in 2016; or Rejection (Rounding)")
    add("--figures", metavar="DIR", help="draw Figures 3.1 to 3.12")


def _add_verify_command(commands: Any) -> None:
    add = _command(
        commands, "verify", "verify:verify", "check the papers' published results"
    ).add_argument
    add(
        "paper",
        nargs="?",
        metavar="PAPER",
        help="djouhri, gardes-girard, gardes-stupfler, laidi or toulemonde; all by default",
    )
    add("--runs", type=int, metavar="N", help="simulated samples for each setting")
    add("--seed", type=int, default=0, help="for the simulations (0)")
    add("--jobs", type=int, metavar="N", help="worker processes (2)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")
    add("--figures", metavar="DIR", help="draw the papers' simulation figures")
