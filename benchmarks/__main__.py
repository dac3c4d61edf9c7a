"""python -m benchmarks {speed,accuracy} [NAME ...]: print each benchmark as a Markdown table."""

import argparse
import os
import platform
import warnings

import numpy as np
import scipy

from benchmarks import (
    accuracy_adaptive,
    accuracy_answers,
    accuracy_censored,
    accuracy_checks,
    accuracy_covariates,
    accuracy_jobs,
    accuracy_models,
    accuracy_packages,
    accuracy_records,
    accuracy_scoreboard,
    accuracy_tail,
    speed_answers,
    speed_checks,
    speed_covariates,
    speed_fits,
    speed_grids,
    speed_packages,
    speed_ports,
    speed_scale,
)
from evtport import EvtportWarning

GROUPS = {
    "speed": speed_fits.BENCHMARKS
    | speed_scale.BENCHMARKS
    | speed_covariates.BENCHMARKS
    | speed_grids.BENCHMARKS
    | speed_packages.BENCHMARKS
    | speed_answers.BENCHMARKS
    | speed_ports.BENCHMARKS
    | speed_checks.BENCHMARKS,
    "accuracy": accuracy_scoreboard.BENCHMARKS
    | accuracy_adaptive.BENCHMARKS
    | accuracy_censored.BENCHMARKS
    | accuracy_tail.BENCHMARKS
    | accuracy_models.BENCHMARKS
    | accuracy_jobs.BENCHMARKS
    | accuracy_answers.BENCHMARKS
    | accuracy_records.BENCHMARKS
    | accuracy_covariates.BENCHMARKS
    | accuracy_packages.BENCHMARKS
    | accuracy_checks.BENCHMARKS,
}
ON_REQUEST = {"sweep"}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("group", choices=GROUPS)
    parser.add_argument("names", nargs="*")
    options = parser.parse_args()
    group = GROUPS[options.group]
    if unknown := set(options.names) - group.keys():
        parser.error(f"unknown: {', '.join(unknown)}; there are {', '.join(group)}")
    warnings.simplefilter("ignore", EvtportWarning)
    versions = f"NumPy {np.__version__}, SciPy {scipy.__version__}"
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(versions)
    for name in options.names or [name for name in group if name not in ON_REQUEST]:
        print(f"\n## {name}\n")
        for place, row in enumerate(group[name]()):
            if not place:
                print(f"| {' | '.join(row)} |\n|{'---|' * len(row)}")
            print(f"| {' | '.join(map(str, row.values()))} |", flush=True)


if __name__ == "__main__":
    main()
