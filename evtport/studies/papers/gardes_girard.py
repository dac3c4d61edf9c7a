"""Gardes and Girard (2013): the comparisons behind Figures 2 and 3."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from evtport._checks import Floats
from evtport.studies.runner import Runner
from evtport.studies.verdicts import Check, Figure, Report, claim
from evtport.weibull.fit import weibull_tail_path

DEFAULT_RUNS = 200
_N = 500
_KS = pd.RangeIndex(10, 151, name="k")  # the text does not give the figures' range
_NORMALISATIONS = {"T1": "beirlant", "T2": "beirlant_t2", "T3": "beirlant_t3"}
_DEBIASING = ("beirlant", "debiased")


def _errors(law: Any, theta: float, methods: tuple[str, ...], rng: np.random.Generator) -> Floats:
    values = law.rvs(size=_N, random_state=rng)
    return np.array([weibull_tail_path(values, method).theta[_KS] - theta for method in methods])


def _asymptotic_mse(law: Any) -> Floats:
    """(15) for θ = 1, with the law's exact bias function. It uses none of our estimators."""
    k = _KS.to_numpy()
    quantile = law.isf(k / _N)
    bias = np.log(_N / k) * (k / _N) / (law.pdf(quantile) * quantile) - 1
    cumhaz = np.log(_N / k)
    log_cumhazards = np.log(np.log(_N / np.arange(1, k[-1]))).cumsum()[k - 2]
    normalisers = np.array(
        [log_cumhazards - (k - 1) * np.log(cumhaz), _N * special.exp1(cumhaz), k / cumhaz]
    )
    return (normalisers[1] / normalisers - 1 + bias) ** 2 + 1 / k


def _mse_ratio(errors: Floats, over: int, under: int) -> float:
    return float(np.mean(errors[:, over] ** 2) / np.mean(errors[:, under] ** 2))


def verify(paper: dict[str, Any], runner: Runner, runs: int) -> Report:
    gamma = stats.gamma(0.5)
    results = runner.repeat(
        {
            2: (partial(_errors, gamma, 1, tuple(_NORMALISATIONS.values())), runs),
            3: (partial(_errors, stats.norm(), 0.5, _DEBIASING), runs),
        }
    )
    second = np.array(results[2])
    third = np.array(results[3])
    asymptotic = _asymptotic_mse(gamma)

    def over_asymptotic(errors: Floats, place: int) -> float:
        return float(np.mean(errors[:, place] ** 2) / asymptotic[place].mean())

    def bias_ratio(errors: Floats) -> float:
        plain, debiased = np.abs(errors.mean(axis=0)).mean(axis=1)
        return float(debiased / plain)

    comparisons: list[tuple[int, str, str, Any]] = [
        (2, "MSE of T3 / T2", "ranking", partial(_mse_ratio, over=2, under=1)),
        (2, "MSE of T2 / T1", "ranking", partial(_mse_ratio, over=1, under=0)),
        *[
            (2, f"MSE / AMSE of {name}", "similar", partial(over_asymptotic, place=place))
            for place, name in enumerate(_NORMALISATIONS)
        ],
        (3, "bias of debiased / plain", "less bias", bias_ratio),
        (3, "MSE of debiased / plain", "less error", partial(_mse_ratio, over=1, under=0)),
    ]
    checks = [
        Check(
            f"Figure {figure}",
            quantity,
            {"law": "gamma(0.5)" if figure == 2 else "normal", "n": _N, "k": [_KS[0], _KS[-1]]},
            claim(paper["claims"][key], second if figure == 2 else third, statistic),
        )
        for figure, quantity, key, statistic in comparisons
    ]
    return Report(checks, lambda: _figures(second, third, asymptotic))


def _figures(second: Floats, third: Floats, asymptotic: Floats) -> dict[str, Figure]:
    return {
        "figure_2": {
            "Empirical MSE": pd.DataFrame((second**2).mean(axis=0).T, _KS, [*_NORMALISATIONS]),
            "Asymptotic MSE": pd.DataFrame(asymptotic.T, _KS, [*_NORMALISATIONS]),
        },
        "figure_3": {
            "Mean estimate": pd.DataFrame(0.5 + third.mean(axis=0).T, _KS, _DEBIASING).assign(
                truth=0.5
            ),
            "Empirical MSE": pd.DataFrame((third**2).mean(axis=0).T, _KS, _DEBIASING),
        },
    }
