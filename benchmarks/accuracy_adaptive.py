"""The adaptive fit on a published benchmark, and on small, rounded and cured samples."""

import warnings
import zlib
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special, stats

import evtport as evt
from benchmarks import laws
from benchmarks.measure import Rows, pool
from evtport.rcompat import RRandom


def _pareto(rng: RRandom, n: int, gamma: float, start: float) -> np.ndarray:
    return start + 0.5 * np.expm1(-gamma * np.log1p(-rng.runif(n))) / gamma


def _over_a_uniform_body(n: int, gamma: float, rng: RRandom) -> np.ndarray:
    return np.r_[rng.runif(n // 6, 0.5, 1), _pareto(rng, n - n // 6, gamma, 1)]


def _with_small_values_missed(rng: RRandom) -> np.ndarray:
    values = _pareto(rng, 4000, 0.1, 0)
    is_seen = values > rng.rbeta(4000, 1, 2)
    top = rng.sample(values[values > 1], 279)
    return np.r_[rng.sample(values[is_seen & (values <= 1)], 721), top]


def _tail(gamma: float, share: float, scale: float = 0.5) -> laws.Isf:
    return lambda p: stats.genpareto.isf(p / share, gamma, 1, scale)


# Murphy, Tawn and Varty (Technometrics, 2025): each case's sampler and quantiles, and the RMSE of
# their method EQD at 1/n, 1/(10 n) and 1/(100 n), from their Tables 3 and 5.
PUBLISHED: dict[str, tuple[Callable[[RRandom], np.ndarray], laws.Isf, list[float]]] = {
    "1": (partial(_over_a_uniform_body, 1200, 0.1), _tail(0.1, 5 / 6), [0.5628, 1.258, 2.4474]),
    "2": (partial(_over_a_uniform_body, 480, 0.1), _tail(0.1, 5 / 6), [0.5994, 1.4876, 3.119]),
    "3": (
        partial(_over_a_uniform_body, 2400, -0.05),
        _tail(-0.05, 5 / 6),
        [0.1897, 0.3235, 0.4826],
    ),
    "4": (_with_small_values_missed, _tail(0.1, 0.2793382, 0.6), [0.6767, 1.5633, 3.043]),
    "Gaussian": (lambda rng: rng.rnorm(2000), lambda p: -special.ndtri(p), [0.2143, 0.43, 0.7027]),
}


def _answers(values: np.ndarray, exceedances: np.ndarray) -> np.ndarray:
    """Rows of low, estimate and high, with a column for each probability."""
    warnings.simplefilter("ignore", evt.EvtportWarning)
    fit = evt.fit_tail(values, "adaptive")
    return np.insert([fit.isf_interval(p) for p in exceedances], 1, fit.isf(exceedances), 1).T


def published() -> Rows:
    ratios = []
    for name, (draw, isf, theirs) in PUBLISHED.items():
        samples = [draw(RRandom(seed)) for seed in range(1, 501)]
        p = np.array([1, 0.1, 0.01]) / samples[0].size
        with pool() as executor:
            low, middle, high = np.stack(
                list(executor.map(partial(_answers, exceedances=p), samples, chunksize=25)), 1
            )
        ratios.append(np.sqrt(np.mean((middle - isf(p)) ** 2, axis=0)) / theirs)
        covered = np.mean((low <= isf(p)) & (isf(p) <= high), axis=0)
        yield {
            "Case": name,
            "n": samples[0].size,
            "RMSE over EQD's": ", ".join(f"{ratio:.2f}" for ratio in ratios[-1]),
            "Coverage": ", ".join(f"{share:.0%}" for share in covered),
        }
    mean = f"{stats.gmean(ratios, axis=None):.2f}"
    yield {"Case": "Geometric mean", "n": "", "RMSE over EQD's": mean, "Coverage": ""}


def _one_low_value(values: np.ndarray) -> np.ndarray:
    return np.r_[values[1:], values.min() - 10 * np.subtract(*np.quantile(values, [0.75, 0.25]))]


def _one_digit(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.1g}") for value in values])


def _spoiled(n: int, spoil: Callable[[np.ndarray], np.ndarray], name: str) -> tuple[float, float]:
    """The coverage and the median absolute log error of the 1/n quantile."""
    isf, p = laws.LAWS[name][1], np.array([1 / n])
    rng = np.random.default_rng(zlib.crc32(f"{name} {n}".encode()))
    found = [_answers(spoil(isf(1 - rng.random(n))), p)[:, 0] for _ in range(200)]
    low, middle, high = np.transpose(found) / isf(p)
    return np.mean((low <= 1) & (high >= 1)), np.median(np.abs(np.log(middle.clip(1e-3))))


def small_samples() -> Rows:
    for n in (20, 30, 50):
        row: dict[str, object] = {"n": n}
        for title, spoil in {"As drawn": np.asarray, "With one low value": _one_low_value}.items():
            with pool() as executor:
                covered, _ = np.transpose(
                    [*executor.map(partial(_spoiled, n, spoil), laws.HELD_OUT)]
                )
            row[title] = f"{np.median(covered):.0%} ({covered.min():.0%})"
        yield row


def rounding() -> Rows:
    names = ["pareto 0.9", "gpd 0.3", "F 5, 3", "lognormal 1.5", "weibull 0.7", "half-normal"]
    with pool() as executor:
        exact, rounded = (
            list(executor.map(partial(_spoiled, 1000, spoil), names))
            for spoil in (np.asarray, _one_digit)
        )
    for name, (_, before), (covered, after) in zip(names, exact, rounded, strict=True):
        yield {"Law": name, "Error over exact values'": f"{after / before:.2f}"} | {
            "Coverage": f"{covered:.0%}"
        }


def _plateaus(cured: float, scheme: str, n: int, name: str) -> float:
    """The share of samples that warn. Without a scheme, rows are watched up to far in the tail."""
    warnings.simplefilter("ignore", evt.EvtportWarning)
    isf, rng = laws.LAWS[name][1], np.random.default_rng(zlib.crc32(f"{name} {n}".encode()))
    limits, warned = laws.censoring(isf, scheme) if scheme else None, []
    for _ in range(50):
        times = np.where(rng.random(n) < cured, np.inf, isf(1 - rng.random(n)))
        ends = limits(rng, n) if limits else 3 * isf(np.array(0.01)) * rng.random(n)
        fit = evt.fit_tail(evt.Sample(np.minimum(times, ends), event=times <= ends), "adaptive")
        warned.append("levels off" in " ".join(fit.warnings))
    return float(np.mean(warned))


def plateaus() -> Rows:
    designs = [(0.3, "", 200), (0.3, "", 1000), (0, "", 1000)]
    designs += [(0, *design) for design in laws.DESIGNS if design[0] != "complete"]
    for cured, scheme, n in designs:
        with pool() as executor:
            warned = list(executor.map(partial(_plateaus, cured, scheme, n), laws.HELD_OUT))
        yield {"Cured": f"{cured:.0%}", "Censoring": scheme or "long follow-up", "n": n} | {
            "Warned": f"{np.mean(warned):.1%}",
            "Lowest and highest law": f"{min(warned):.0%}, {max(warned):.0%}",
        }


BENCHMARKS = {
    "published": published,
    "small-samples": small_samples,
    "rounding": rounding,
    "plateaus": plateaus,
}
