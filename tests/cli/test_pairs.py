"""Every pair of a command's options is refused with its reason, or keeps the invariants."""

import itertools
import re
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.reference import close, slow_unless

YEARS, LEVEL, UNIT = 12, 22, 1024  # a power of 2, by which numbers scale exactly
DAYS = pd.date_range("1997", periods=4383)
TIME = ["--years 12", "--per-year 365.25", "--months 4,5,6,7,8,9", "--by season"]
SAMPLE = ["--start {5}", "--entry floor", "--censored over", "--counts one"]
ASKED = ["--exceedance 1/20", "--confidence 0.8", "--missing {-3}", "--zero T", "--period 5"]
LAYER = "--retention {25} --limit {5}"
NORMAL = "--interval normal"
TOTAL = f"{LAYER} --aggregate-deductible {{2}} --reinstatements 9"
LAST_STEPS = [TOTAL, "--exposure size", "--reported-above lowest"]
WINDOWS = ["--mean-over 1D", "--sum-over 1"]  # of one day, which must change nothing
COMMANDS = {
    "estimate --method gpd --threshold {15}": [*TIME, *SAMPLE, *ASKED, LAYER, "--path p.csv"],
    "gpd --threshold {15}": [*TIME, *SAMPLE, *ASKED, LAYER, NORMAL, "--order 3", "--gamma 0"],
    "risk --method gpd --threshold {15}": [*TIME[:3], *SAMPLE, *ASKED, LAYER, "--level 0.999"],
    "peaks --threshold {15}": [*TIME, *SAMPLE, *ASKED, LAYER, NORMAL, "--run 0"],
    "peaks --threshold {15} --loc cycle": [*TIME, *SAMPLE[2:], *ASKED[:2], "--run 0", "--gamma 0"],
    "gev --block month": [
        *TIME,
        *SAMPLE,
        *ASKED,
        "--min-coverage 0.9",
        "--minima",
        NORMAL,
        "--method pwm",
        "--covariate year",
        "--gamma 0",
    ],
    "weibull --k 150": [*TIME[:3], *SAMPLE, *ASKED, "--method zipf"],
    "report": [*TIME, *SAMPLE, *ASKED, LAYER, "--run 0"],
    "ar": ["--per-year 365.25", *SAMPLE, *ASKED, "--backtest 9"],
    "truncated --limit cap --k 150": ["--per-year 365.25", *SAMPLE, *ASKED, "--alpha 0.05"],
}
WITHOUT_TIME = ("ar", "truncated")
PAIRS = [
    (x, *pair) for x, options in COMMANDS.items() for pair in itertools.combinations(options, 2)
]
# Each of these is tried beside every option of time and of the sample.
PAIRS += [
    (command, option, other)
    for command, options in {
        "gpd --threshold {15}": [*LAST_STEPS, "--total"],
        "estimate": ["--method adaptive_heavy"],
        "peaks --threshold {15} --run 0": [*WINDOWS, TOTAL, "--minima"],
        "peaks --threshold {15} --loc year": ["--against year=2000"],
        "gev --block month": [*WINDOWS, "--method gml"],
    }.items()
    for option in options
    for other in [*TIME, *SAMPLE, *options[options.index(option) + 1 :]]
]
QUICK = set(np.random.default_rng(0).choice(len(PAIRS), 4).tolist())


def table(unit=1, later=0):
    rng = np.random.default_rng(20)
    value, floor = 2 + 4 * rng.exponential(size=DAYS.size), rng.choice([1, 2], DAYS.size)
    columns = {"value": unit * value, "floor": unit * floor, "over": rng.random(DAYS.size) < 0.002}
    columns |= {"date": DAYS + pd.DateOffset(years=later), "one": 1, "size": 3, "all": "a"}
    columns |= {"lowest": unit * (1 + DAYS.year % 2)}
    columns |= {"cap": unit * value / rng.random(DAYS.size) ** 3}
    return pd.DataFrame(columns | {"season": np.where(DAYS.quarter % 2, "odd", "even")})


@cache
def text(unit=1, later=0, has_other_lows=False):
    rows = table(unit, later)
    if has_other_lows:
        rows["value"] = rows.value.mask(rows.value.between(6, 14), 6 + (rows.value - 6) / 2)
    return rows.to_csv(index=False)


def answers(result, unit=1):
    """Free of the unit."""
    return [
        each["value"] / (1 if key == "probabilities" else unit)
        for part in result.get("groups", [result])
        for key in ("quantiles", "probabilities", "return_levels", "layers", "totals")
        for each in part.get(key, [])
    ]


def numbers_in(result):
    if isinstance(result, dict | list):
        return [
            x
            for each in (result.values() if isinstance(result, dict) else result)
            for x in numbers_in(each)
        ]
    return [result] if isinstance(result, int | float) else []


@pytest.mark.parametrize(
    "parts",
    [
        pytest.param(
            x, id=" ".join(x), marks=[pytest.mark.slow] * (place not in QUICK or x[0] == "report")
        )
        for place, x in enumerate(PAIRS)
    ],
)
def test_a_pair_of_options(run, parts):
    name, given = parts[0].split()[0], " ".join(parts)
    given += " --value value" + " --complete" * ("--censored" not in given)
    given += " --date date" * (name not in WITHOUT_TIME and "--counts" not in given)
    given += f" --above {{{LEVEL}}}" * ("--minima" not in given) + " --resamples 0" * (
        name != "report"
    )

    def call(rows, more="--json", unit=1):
        Path("a.csv").write_text(rows)
        return run(re.sub(r"\{(.*?)\}", lambda x: str(unit * int(x[1])), given), "a.csv", more)

    first, rows = call(text()), table()
    if first.status:
        assert (first.status, first.out, first.err.count("\n")) == (2, "", 1)
        assert re.search(
            r"--\w+|censor|entry|dates|covariates|boundary|interval's method", first.err
        ), first.err
        return
    result = first.json
    if "--months" in given:
        rows = rows[rows.date.dt.month.between(4, 9)]
    groups = result.get("groups", [result])
    if groups[0]["years"] and groups[0]["probabilities"] and name not in WITHOUT_TIME:
        rates, count = [x["probabilities"][0] for x in groups], (rows.value > LEVEL).sum()
        assert [x["years"] for x in groups] == close([YEARS] * len(groups), 1e-3)
        assert abs(sum(x["value"] for x in rates) * YEARS - count) < 2.5 * np.sqrt(count)
        if name not in ("gev", "peaks", "report") or "--run" in given:
            assert sum(x["counted"] for x in rates) == close(count / YEARS, 1e-3)
    if name == "report":  # each page takes a second
        return
    for line in call(text(), "").out.split("\n\n")[0].splitlines():
        for shown in re.findall(r"(?<![\w.=])(?<!= )-?\d+\.\d+(?:e-\d+)?", line):
            half_step = 0.5001 * 10.0 ** Decimal(shown).as_tuple().exponent
            assert any(abs(x - float(shown)) <= half_step for x in numbers_in(result)), shown
    assert answers(call(text(UNIT, later=28), unit=UNIT).json, UNIT) == close(answers(result), 1e-4)
    is_whole_total = "--total" in given and "--retention" not in given
    asks_of_the_body = (
        is_whole_total or "--level" in given or ("--period" in given and not groups[0]["years"])
    )
    if "--threshold" in given and not asks_of_the_body:
        assert answers(call(text(has_other_lows=True)).json) == close(answers(result), 1e-6)
    if (
        "--by season" in COMMANDS.get(parts[0], TIME)
        and "--by" not in given
        and "--path" not in given
    ):
        assert answers(call(text(), "--json --by all").json) == close(answers(result))


FORMULAS = [
    "--loc year",
    "--loc cycle",
    "--loc season",
    "--loc all",
    "--loc C(floor)*year",
    "--scale month",
    "--scale cycle(2)",
    "--scale bs(year,df=4)",
    "--scale log(cap)",
    "--gamma season",
    "--gamma I(year>2002)",
    "--gamma 0",
    "--scale 4",
    "--scale year --at year=2000",
    "--scale C(month) --at month=7",
]
MODELLED = ["gpd --threshold {15}", "estimate --threshold {15}", "peaks --threshold {15}", "peaks"]
MODELLED += [
    "gev --block month",
    "gev --block year",
    "risk --method gpd --threshold {15}",
    "report",
]


@pytest.mark.parametrize("seed", slow_unless(range(8), range(320)))
def test_three_options_with_a_formula_give_a_result_or_a_message(run, seed):
    rng = np.random.default_rng([seed, 32])
    others = [*TIME, *SAMPLE, *ASKED, *FORMULAS, LAYER, NORMAL, "--minima", "--resamples 5"]
    others += [*LAST_STEPS, "--mean-over 3D", "--against year=1998", "--method gml"]
    parts = [rng.choice(MODELLED), rng.choice(FORMULAS), *rng.choice(others, 2, replace=False)]
    given = re.sub(r"[{}]", "", " ".join(parts))
    if not re.search("report|--resamples", given):
        given += " --resamples 0"
    Path("a.csv").write_text(text())
    result = run(given, "a.csv --value value --date date --json")
    if result.status:
        assert (result.status, result.out) == (2, "")
        assert "error: " in result.err
    else:
        assert result.json["n"] > 0
