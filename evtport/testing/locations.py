"""Where each test's golden files lie, and which files no test uses."""

import hashlib
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

FOLDER = "r_golden"
_LONGEST_NAME = 80


def stem_of(test: str) -> str:
    """A file name for the part of a test's id that follows its module.

    Any file system must tell two apart, so a name that had to change ends with a hash.
    """
    plain = re.sub(r"\[([\w.-]*)\]$", r"=\1", test, flags=re.ASCII)
    safe = re.sub(r"[^a-z0-9_.=-]+", "_", plain.lower())[:_LONGEST_NAME]
    if safe == plain:
        return safe
    return f"{safe}~{hashlib.sha256(test.encode(errors='replace')).hexdigest()[:8]}"


def golden_path(module: Path, test: str, call: int) -> Path:
    """The file of a test's first, second or later call of the fixture."""
    suffix = "" if call == 1 else f"+{call}"
    return module.parent / FOLDER / module.stem / f"{stem_of(test)}{suffix}.json"


def orphans(
    tests: Mapping[Path, Collection[str]],
    calls: Mapping[tuple[Path, str], int],
    *,
    is_complete: bool,
) -> Iterator[Path]:
    """The files of modules and tests that are gone, and those that a passing test has not used.

    `tests` are those collected from each module, and `is_complete` says that they are all its
    tests. `calls` counts the fixture's calls in each test that has passed.
    """
    for folder in {module.parent for module in tests}:
        for own in folder.glob(f"{FOLDER}/*/"):
            if not (folder / f"{own.name}.py").exists():
                yield from own.glob("[!.]*.json")
    for module, names in tests.items():
        files = list((module.parent / FOLDER / module.stem).glob("[!.]*.json"))
        owners = {stem_of(name): name for name in names} if files else {}
        for file in files:
            stem, _, number = file.stem.partition("+")
            if stem not in owners:
                if is_complete:
                    yield file
            elif number.isdecimal() or not number:
                used = calls.get((module, owners[stem]))
                if used is not None and int(number or 1) > used:
                    yield file
