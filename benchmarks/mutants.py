"""Plant random faults in the arithmetic with Cosmic Ray, and count those that the tests catch.

Each fault is tried in a scratch copy. Those that survive are printed, to be judged one by one.
"""

import argparse
import difflib
import os
import queue
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

from benchmarks.measure import ROOT

FOLDERS = ("samples", "records", "likelihood", "inference", "tail", "peaks", "maxima", "weibull")
FOLDERS += ("truncation", "risk", "answers", "rpackages", "io", "report", "cli")
# Faults that a person could make and that still give a number. A `|` for a `+` would just crash.
PLAUSIBLE = re.compile(
    r"core/(NumberReplacer|ReplaceUnaryOperator_Delete_USub"
    r"|ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Pow_Mul)"
    r"|ReplaceComparisonOperator_(Lt_GtE|LtE_Gt|Gt_LtE|GtE_Lt|Eq_NotEq))"
)
WORKERS = 2
LONGEST_RUN = 300  # seconds; a fault that makes a loop endless counts as caught


class Mutant(NamedTuple):
    file: Path
    operator: str
    occurrence: int


def all_mutants(root: Path, folders: list[str]) -> list[Mutant]:
    operators = {
        name: get_operator(name)() for name in operator_names() if PLAUSIBLE.fullmatch(name)
    }
    mutants = []
    for file in sorted(f for folder in folders for f in root.glob(f"evtport/{folder}/**/*.py")):
        nodes = list(ast_nodes(get_ast(file.read_text(encoding="utf-8"))))
        for name, operator in sorted(operators.items()):
            count = sum(len(list(operator.mutation_positions(node))) for node in nodes)
            mutants += [Mutant(file.relative_to(root), name, place) for place in range(count)]
    return mutants


def tests_pass(copy: Path, file: Path) -> bool:
    """The file's own tests go first, since they are the likeliest to fail."""
    folder = Path("tests", file.parts[1])
    nearest = [*copy.glob(f"{folder}/**/test_{file.name}"), *copy.glob(f"{folder}/**/test_*.py")]
    others = [test for name in FOLDERS for test in sorted(copy.glob(f"tests/{name}/**/test_*.py"))]
    command = [sys.executable, "-m", "pytest", "-xq", "-n0", *dict.fromkeys(nearest + others)]
    try:
        done = subprocess.run(
            command,
            cwd=copy,
            capture_output=True,
            timeout=LONGEST_RUN,
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        )
    except subprocess.TimeoutExpired:
        return False
    return done.returncode == 0


def survives(mutant: Mutant, copies: queue.Queue[Path]) -> bool:
    copy = copies.get()
    target = copy / mutant.file
    original = target.read_text(encoding="utf-8")
    changed = mutate_code(original, get_operator(mutant.operator)(), mutant.occurrence)
    target.write_text(changed, encoding="utf-8")
    survived = tests_pass(copy, mutant.file)
    target.write_text(original, encoding="utf-8")
    copies.put(copy)
    if survived:
        lines = difflib.unified_diff(original.splitlines(), changed.splitlines(), n=0, lineterm="")
        print(mutant.file, *list(lines)[2:], sep="\n", flush=True)
    return survived


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mutants")
    parser.add_argument("--count", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("folders", nargs="*")
    options = parser.parse_args()
    copies: queue.Queue[Path] = queue.Queue()
    with tempfile.TemporaryDirectory() as scratch:
        for worker in range(WORKERS):
            copy = Path(scratch, str(worker))
            shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__"))
            copies.put(copy)
        mutants = all_mutants(copy, options.folders or list(FOLDERS))
        if not tests_pass(copy, mutants[0].file):
            sys.exit("the tests fail without any fault")
        chosen = random.Random(options.seed).sample(mutants, options.count)
        with ThreadPoolExecutor(WORKERS) as pool:
            outcomes = Counter(pool.map(lambda mutant: survives(mutant, copies), chosen))
    print(f"caught {outcomes[False]} of {options.count} faults, drawn from {len(mutants)}")


if __name__ == "__main__":
    main()
