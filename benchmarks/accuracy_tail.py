"""Error and coverage of the automatic fits of the tail index."""

from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from scipy import stats

import evtport as evt
from benchmarks.measure import Rows, pool
from evtport import studies
from evtport.studies import burr, frechet, pareto

RUNS = 500
SEED = 2026


class Setting(NamedTuple):
    gamma: float
    law: Any
    censoring: Any = None
    step: float = 0  # values are rounded to multiples of it


SETTINGS = {
    **{f"Pareto 0.35 / {g}": Setting(0.35, pareto(0.35), pareto(g)) for g in (2.5, 1, 0.5)},
    **{
        f"Burr 0.5 / 1.5, ρ = {r}": Setting(0.5, burr(0.5, r), burr(1.5, r)) for r in (-2, -1, -0.5)
    },
    "Burr 0.5 / 0.5, ρ = -1": Setting(0.5, burr(0.5, -1), burr(0.5, -1)),
    "Burr 0.5, ρ = -1, complete": Setting(0.5, burr(0.5, -1)),
    "Fréchet 0.5 / 1.5": Setting(0.5, frechet(0.5), frechet(1.5)),
    "Fréchet 1 / 2": Setting(1, frechet(1), frechet(2)),
    "Burr 0.5 / 1.5, ρ = -1, rounded to 0.1": Setting(0.5, burr(0.5, -1), burr(1.5, -1), 0.1),
}
HARDER = {
    "Student, 3 degrees": Setting(1 / 3, stats.t(3)),
    "Log-gamma 0.5, shape 2 (ρ = 0)": Setting(0.5, studies.log_gamma(0.5, 2)),
    "Burr 0.5, ρ = -0.25": Setting(0.5, burr(0.5, -0.25)),
    "Burr 0.5 / 1.5, ρ = -1, rounded to 1": Setting(0.5, burr(0.5, -1), burr(1.5, -1), 1),
}


def _fit(sample: evt.Sample, step: float, want: str, **options: Any) -> Any:
    if step:
        sample = evt.Sample((sample.values / step).round() * step, event=sample.event)
    if want == "path":
        return evt.tail_path(sample, **options).gamma
    fit = evt.fit_tail(sample, **options)
    return fit if want == "index" else (fit.isf(1 / fit.n), *fit.isf_interval(1 / fit.n))


def _study(
    setting: Setting, n: int, runs: int, executor: Any, **wanted: dict[str, Any]
) -> pd.DataFrame:
    estimators = {name: partial(_fit, step=setting.step, **each) for name, each in wanted.items()}
    truth = {
        name: setting.law.isf(1 / n) if each["want"] == "quantile" else setting.gamma
        for name, each in wanted.items()
    }
    design = {"sizes": [n], "runs": runs, "censoring": setting.censoring}
    table = studies.run_study(
        setting.law, estimators, truth=truth, **design, rng=SEED, executor=executor
    )
    return table.set_index("estimator")


def automatic_k(settings: dict[str, Setting]) -> Rows:
    wanted = {
        "path": {"want": "path"},
        "default": {"want": "index"},
        "quantile": {"want": "quantile"},
        "double": {"want": "index", "k": "double_bootstrap"},
    }
    with pool() as executor:
        for name, setting in settings.items():
            for n in (1000, 5000):
                table = _study(setting, n, RUNS, executor, **wanted)
                best = table[table.n_failed == 0].rmse["path"].min()
                default, double = table.loc["default"], table.loc["double"]
                yield {
                    "Law / censoring": name,
                    "n": n,
                    "RMSE / best": f"{default.rmse / best:.2f}",
                    "Coverage": f"{default.coverage:.1%}",
                    "Half-width / (1.96 best)": f"{default.median_half_width / 1.96 / best:.2f}",
                    "Coverage, 1/n quantile": f"{table.coverage['quantile']:.1%}",
                    "Double bootstrap: RMSE / best": f"{double.rmse / best:.2f}",
                    "Failed fits": table.n_failed.drop("path").sum(),
                }


def other_methods() -> Rows:
    names = ("Pareto 0.35 / 1", "Burr 0.5 / 1.5, ρ = -1", "Burr 0.5 / 1.5, ρ = -0.5")
    settings = {name: SETTINGS[name] for name in names} | {
        "Exponential, a quarter censored": Setting(0, stats.expon(), stats.expon(scale=3)),
        "GPD -0.2, complete": Setting(-0.2, stats.genpareto(-0.2)),
    }
    heavy = ("km", "leurgans", "epd", "zipf")
    with pool() as executor:
        for method in (*heavy, "moment", "uh", "gpd", "one_step", "pickands"):
            row = {"Method": f"`{method}`"}
            for name, setting in settings.items():
                row[name] = ""
                if setting.gamma > 0 or method not in heavy:
                    wanted = {
                        want: {"want": want, "method": method} for want in ("index", "quantile")
                    }
                    table = _study(setting, 1000, 200, executor, **wanted)
                    row[name] = "{:.2f}, {:.0%}, {:.0%}".format(
                        table.rmse["index"], *table.coverage
                    )
            yield row


BENCHMARKS = {
    "automatic": partial(automatic_k, SETTINGS),
    "harder": partial(automatic_k, HARDER),
    "methods": other_methods,
}
