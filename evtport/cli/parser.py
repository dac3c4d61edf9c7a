"""The commands and their options. The library checks the values, so that each rule stands once."""

import argparse
from typing import Any, NoReturn

from evtport import __version__

Parser = argparse.ArgumentParser


class _OneLineErrors(Parser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"evtport: error: {message} (see {self.prog} --help)\n")


def _k_or_rule(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdecimal() else text.replace("-", "_")


def build_parser() -> Parser:
    parser = _OneLineErrors(
        prog="evtport",
        description="Statistics of extremes for complete, censored and truncated data.",
    )
    parser.add_argument("--version", action="version", version=f"evtport {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    _add_report_command(commands)
    _add_tail_commands(commands)
    _add_model_commands(commands)
    _add_memoire_commands(commands)
    _add_verify_command(commands)
    return parser


def _command(commands: Any, name: str, handler: str, purpose: str) -> Parser:
    command = commands.add_parser(
        name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}."
    )
    command.set_defaults(handler=handler)
    command.add_argument("--json", action="store_true", help="print JSON instead of a summary")
    return command


def _add_reading_options(command: Parser) -> Any:
    add = command.add_argument_group("reading a file (needed where it leaves doubt)").add_argument
    add("--value", metavar="COL", help="column of values, by name or number; or all")
    add("--event", metavar="COL", help="column that is 1 or yes for a value observed in full")
    add("--censored", metavar="COL", help="column that is 1 or yes for a censored value")
    add("--event-value", metavar="CODE", help="the code of an event in the --event column")
    add("--complete", action="store_true", help="ignore any column of flags")
    add("--sheet", metavar="NAME", help="sheet of a workbook, object in an .RData, file in a zip")
    add("--separator", metavar="SEP", help='one of "," ";" "|" tab space none')
    add("--decimal", metavar="MARK", help='"." or ","')
    add("--header", action=argparse.BooleanOptionalAction, help="whether the top row holds names")
    add("--keep-totals", action="store_true", help="keep rows that look like totals")
    return add


def _fraction(text: str) -> float:
    top, slash, bottom = text.partition("/")
    try:
        return float(top) / float(bottom) if slash else float(text)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f"{text!r} is no number or fraction such as 1/200"
        ) from None


def _whole_or_text(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdecimal() else text


def _file_command(commands: Any, name: str, handler: str, purpose: str) -> tuple[Any, Any]:
    """Returns the functions that add its options for the model and for the results."""
    command = _command(commands, name, handler, purpose)
    own = command.add_argument_group("the model")
    add = command.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="text, a workbook, an R file and more; - is standard input",
    )
    add(
        "--example",
        metavar="NAME",
        help="instead of FILE: liability_losses, aids_survival, port_pirie, rain, secura, venice",
    )
    results = add = command.add_argument_group("results").add_argument
    many: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    add(
        "--exceedance",
        type=_fraction,
        metavar="P",
        help="give the value exceeded with probability P, such as 1/200",
        **many,
    )
    add(
        "--above",
        type=float,
        metavar="X",
        help="give the probability and return period of exceeding X",
        **many,
    )
    add(
        "--per-year",
        type=float,
        metavar="N",
        help="values in a year; probabilities, periods and prices are then yearly",
    )
    add("--confidence", type=float, default=0.95, metavar="LEVEL", help="of the intervals (0.95)")
    add = _add_reading_options(command)
    add("--entry", metavar="COL", help="column of deductibles or entry times; or none")
    add("--counts", metavar="COL", help="column that says how many values each row stands for")
    add("--start", type=float, metavar="X", help="keep the values above X, and condition on that")
    return own.add_argument, results


def _fit_command(commands: Any, name: str, handler: str, purpose: str) -> Any:
    """A command that fits a file. Returns the function that adds its own options."""
    own, add = _file_command(commands, name, handler, purpose)
    add("--resamples", type=int, metavar="B", help="bootstrap resamples (1000); 0 for none")
    add("--seed", type=int, default=0, help="for the bootstrap (0)")
    add("--plot", metavar="FILE", help="draw the diagnostic sheet: .png, .pdf or .svg")
    return own


def _add_layer_options(add: Any) -> None:
    add("--retention", type=float, metavar="R", help="price the layer above R")
    add(
        "--limit", type=float, dest="layer_limit", metavar="L", help="the layer's width (unlimited)"
    )


def _add_periods(add: Any, default: list[float]) -> None:
    shown = " ".join(map(str, default)) or "none"
    add(
        "--period",
        type=float,
        nargs="+",
        default=default,
        metavar="T",
        help=f"return periods ({shown})",
    )


def _add_series_options(add: Any) -> None:
    add("--date", metavar="COL", help="column of dates")
    add(
        "--run",
        type=_whole_or_text,
        help="values, or a span such as 3D, after which a cluster ends; 0 keeps all",
    )


def _add_report_command(commands: Any) -> None:
    purpose = "write one page with the answer, its evidence and its doubts"
    own, add = _file_command(commands, "report", "report:report", purpose)
    add("--output", default="report.html", metavar="FILE", help="the page to write (report.html)")
    _add_periods(add, [])
    _add_layer_options(add)
    _add_series_options(own)
    own("--by", metavar="COL", help="column of groups to compare")


def _add_tail_options(add: Any, method: str, methods: str, path: bool = True) -> None:
    add("--method", default=method, help=f"{methods} ({method})")
    add("--k", type=_k_or_rule, help="number of largest values, auto (default) or double_bootstrap")
    add("--threshold", type=float, help="use the values above it, instead of --k")
    _add_layer_options(add)
    if path:
        add("--by", metavar="COL", help="column of groups to compare")
        add("--path", metavar="FILE", help="write the estimate at every k as CSV")


def _add_tail_commands(commands: Any) -> None:
    add = _fit_command(
        commands, "estimate", "tails:estimate", "estimate the tail index and extreme quantiles"
    )
    _add_tail_options(
        add,
        "hill",
        "adaptive (any tail), hill, moment, uh, km, leurgans, epd, gpd, one_step, pickands, zipf",
    )

    add = _fit_command(
        commands, "gpd", "tails:gpd", "fit and test the generalised Pareto law above a threshold"
    )
    _add_tail_options(add, "gpd", "gpd, one_step, gpd_moments, gpd_pwm, gpd_percentile")
    add(
        "--threshold-by-test", action="store_true", help="raise the threshold until the test passes"
    )
    add(
        "--order",
        type=int,
        default=2,
        metavar="J",
        help="directions of the goodness-of-fit test (2)",
    )

    add = _fit_command(commands, "risk", "tails:risk", "compute risk measures from a fitted tail")
    _add_tail_options(add, "hill", "as for estimate, or hall for the bias-reduced fit", path=False)
    add(
        "--level",
        type=float,
        default=0.99,
        dest="risk_level",
        metavar="LEVEL",
        help="level of the measures (0.99)",
    )
    add(
        "--distortion",
        nargs=2,
        metavar=("NAME", "ALPHA"),
        help="add ph, dual_power, gini or exponential",
    )


def _add_model_commands(commands: Any) -> None:
    add = _fit_command(
        commands, "peaks", "tails:peaks", "decluster a series, and give return levels in years"
    )
    add(
        "--threshold", type=float, help="fit the generalised Pareto law above it (the adaptive fit)"
    )
    _add_series_options(add)
    _add_periods(add, [10, 100])
    _add_layer_options(add)

    add = _fit_command(commands, "gev", "gev:gev", "fit the extreme-value law to block maxima")
    add("--method", default="ml", help="ml or pwm (ml)")
    add(
        "--block",
        type=_whole_or_text,
        help="take maxima of this many rows, or by year, month, 30D, 6M, Y-SEP and the like",
    )
    add("--date", metavar="COL", help="column of dates, for calendar blocks")
    add(
        "--minima", action="store_true", help="fit minima, and give the levels that they fall below"
    )
    many: dict[str, Any] = {"action": "append", "default": []}
    add(
        "--covariate",
        metavar="COL",
        help="make the location linear in it; with --date, year needs no column",
        **many,
    )
    add("--at", metavar="COL=X", help="give levels at this value of a covariate (its last)", **many)
    _add_periods(add, [10, 100])

    add = _fit_command(
        commands, "ar", "models:ar", "fit the autoregressive model to a series of maxima"
    )
    add("--margin", default="gumbel", help="gumbel or gev (gumbel)")
    add(
        "--date", metavar="COL", help="column of dates or years, so that skipped ones count as gaps"
    )
    add(
        "--level",
        type=float,
        nargs="+",
        default=[0.05, 0.5, 0.95],
        help="forecast quantiles (0.05 0.5 0.95)",
    )

    add(
        "--backtest", type=int, metavar="N", help="forecast the last N steps from a fit to the rest"
    )

    add = _fit_command(commands, "weibull", "models:weibull", "fit a light, Weibull-type tail")
    add(
        "--method",
        default="beirlant",
        help="beirlant, beirlant_t2, beirlant_t3, zipf, mean_excess, spacings, debiased, tau",
    )
    add("--k", type=int, help="the threshold is the k-th largest value (chosen by AMSE)")
    add("--k-max", type=int, help="cap on the chosen k (n / 2)")
    add("--tau", type=float, help="for --method tau, from 0 to 1")
    add("--path", metavar="FILE", help="write the estimate at every k as CSV")

    add = _fit_command(
        commands, "truncated", "models:truncated", "fit a heavy tail under right truncation"
    )
    add("--limit", metavar="COL", default="", help="column of truncation limits")
    add("--k", type=int, help="number of largest values (the paper's choice)")
    add("--k-limits", type=int, help="number of largest limits (k)")
    add("--alpha", type=float, help="exceedance probability to extrapolate from (k / n)")


def _add_memoire_commands(commands: Any) -> None:
    purpose = "run the mémoire's R programs, with R's digits"
    programs = commands.add_parser("memoire", help=purpose).add_subparsers(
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
