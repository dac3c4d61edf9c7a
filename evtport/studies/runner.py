"""Repeat random experiments, with the same results on any executor."""

from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Executor, as_completed
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from evtport._checks import Progress, Seed, generator
from evtport._errors import collected_warnings

Key = TypeVar("Key")
Experiment = Callable[[np.random.Generator], Any]

_BATCHES_PER_EXPERIMENT = 16
_LARGEST_BATCH = 200


@dataclass(frozen=True)
class Runner:
    rng: Seed = 0
    executor: Executor | None = None
    progress: Progress | None = None

    def repeat(self, plan: Mapping[Key, tuple[Experiment, int]]) -> dict[Key, list[Any]]:
        """Run each experiment its number of times.

        A run's random stream depends on the seed, the experiment's place and the run's number
        alone, so a batch can be moved or done again without changing a result.
        """
        entropy = generator(self.rng).integers(2**63, size=2).tolist()
        batches = []
        for place, (key, (experiment, runs)) in enumerate(plan.items()):
            size = min(max(runs // _BATCHES_PER_EXPERIMENT, 1), _LARGEST_BATCH)
            for start in range(0, runs, size):
                numbers = range(start, min(start + size, runs))
                batches.append((key, (experiment, entropy, place, numbers)))
        results: dict[Key, list[Any]] = {key: [] for key in plan}
        for (key, _), outcome in zip(batches, self._map([job for _, job in batches]), strict=True):
            results[key] += outcome
        return results

    def _map(self, jobs: list[Any]) -> list[list[Any]]:
        report = self.progress or (lambda share: None)
        if self.executor is None:
            outcomes = []
            for job in jobs:
                outcomes.append(_run_batch(*job))
                report(len(outcomes) / len(jobs))
            return outcomes
        futures = [self.executor.submit(_run_batch, *job) for job in jobs]
        try:
            for done, future in enumerate(as_completed(futures), start=1):
                future.result()
                report(done / len(jobs))
        except BrokenExecutor:
            raise  # it fails the rest itself, and in Python 3.11 hangs on one that was cancelled
        except BaseException:
            for future in futures:
                future.cancel()
            raise
        return [future.result() for future in futures]


def _run_batch(experiment: Experiment, entropy: list[int], place: int, runs: range) -> list[Any]:
    seeds = (np.random.SeedSequence(entropy, spawn_key=(place, run)) for run in runs)
    with collected_warnings():  # warnings about single samples are expected in a simulation
        return [experiment(np.random.default_rng(seed)) for seed in seeds]
