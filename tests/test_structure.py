import ast
import graphlib
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import evtport

PACKAGE = Path(evtport.__file__).parent
MODELS = {"tail", "peaks", "maxima", "weibull", "truncation", "risk"}
SHARED = {"inference", "likelihood", "records", "samples"}
BELOW = {
    "rcompat": {"samples"},
    "memoire": {"rcompat"},
    "samples": set(),
    "records": {"samples"},
    "likelihood": {"samples"},
    "inference": {"likelihood", "records", "samples", "rcompat"},
    "peaks": SHARED | {"tail"},
    "tail": SHARED,
    "maxima": SHARED,
    "weibull": SHARED,
    "truncation": SHARED | {"tail"},
    "risk": SHARED | {"tail"},
    "datasets": {"samples"},
    "io": {"samples"},
    "testing": {"io", "rcompat"},
    "plots": MODELS | SHARED | {"memoire"},
    "studies": MODELS | SHARED | {"memoire"},
    "answers": MODELS | SHARED,
    "rpackages": MODELS | SHARED | {"rcompat"},
    "report": MODELS | SHARED | {"answers", "io", "plots"},
    "cli": MODELS
    | SHARED
    | {"answers", "report", "rpackages", "datasets", "io", "plots", "studies", "memoire"},
}
NUMERICAL = sorted(MODELS | SHARED | {"answers", "rcompat", "memoire"})
# Of named tuples, and of SciPy's CensoredData.
OTHERS_PRIVATE = {"_asdict", "_replace", "_fields", "_left", "_right", "_interval", "_uncensored"}
OTHERS_PRIVATE |= {"_exit"}  # of os
OTHERS_PRIVATE |= {"_argcheck", "_get_support"}  # SciPy documents them for the authors of laws
FOR_ALL = {"_checks", "_errors", "_text", "__version__"}


@cache
def nodes(layer):
    files = PACKAGE.glob(f"{layer}/**/*.py")
    return [
        node for file in files for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
    ]


def imports(layer):
    for node in nodes(layer):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "relative imports would escape this test"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_layer_is_listed():
    assert {
        p.stem for p in PACKAGE.iterdir() if p.suffix in ("", ".py") and p.name[0] != "_"
    } == BELOW.keys()


@pytest.mark.parametrize("layer", BELOW)
def test_imports_point_one_way(layer):
    used = {name.split(".")[1] for name in imports(layer) if name.startswith("evtport.")}
    assert used - FOR_ALL - {layer} <= BELOW[layer]


def test_no_two_modules_import_each_other_even_by_way_of_others():
    names = {
        ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file
        for file in PACKAGE.rglob("*.py")
    }
    graph = {
        name: {
            target
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom)
            for target in (node.module, *(f"{node.module}.{each.name}" for each in node.names))
            if target in names
        }
        for name, file in names.items()
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(names)


def test_a_folder_has_at_most_fifteen_modules():
    assert max(Counter(file.parent for file in PACKAGE.rglob("[a-z]*.py")).values()) <= 15


def test_no_two_classes_share_a_name():
    names = [n.name for layer in BELOW for n in nodes(layer) if isinstance(n, ast.ClassDef)]
    assert [name for name, count in Counter(names).items() if count > 1] == []


def test_the_map_for_contributors_lists_every_folder():
    page = (PACKAGE.parent / "docs" / "contributing.md").read_text(encoding="utf-8")
    folders = {file.parent.relative_to(PACKAGE).as_posix() for file in PACKAGE.glob("*/**/*.py")}
    rows = "".join(re.findall(r"(?m)^\| (`.*?) \|", page.split("## Map")[1].split("## ")[0]))
    assert set(re.findall(r"`([\w/]+)`", rows)) == folders


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def defined_names(layer):
    for node in nodes(layer):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.id if isinstance(node, ast.Name) else node.attr


@pytest.mark.parametrize("layer", BELOW)
def test_private_names_stay_in_their_folder(layer):
    members = {n.attr for n in nodes(layer) if isinstance(n, ast.Attribute)}
    members |= {n.arg for n in nodes(layer) if isinstance(n, ast.keyword) and n.arg}
    assert set(filter(is_private, members)) - OTHERS_PRIVATE <= set(defined_names(layer))
    foreign = [name.split(".") for name in imports(layer) if name.startswith("evtport.")]
    assert not [x for x in foreign if x[1] != layer and any(map(is_private, x[2:]))]


@pytest.mark.parametrize("layer", BELOW)
def test_no_class_overrides_a_private_member_of_another_folder(layer):
    for found in pkgutil.walk_packages([str(PACKAGE / layer)], f"evtport.{layer}."):
        for _, cls in inspect.getmembers(importlib.import_module(found.name), inspect.isclass):
            if cls.__module__ != found.name:
                continue
            own = {*vars(cls), *inspect.get_annotations(cls)} - {"_abc_impl"}
            for base in cls.__mro__:
                package, _, folder = base.__module__.partition(".")
                if package == "evtport" and folder.split(".")[0] != layer:
                    shared = own & {*vars(base), *inspect.get_annotations(base)}
                    assert not list(filter(is_private, shared)), cls


def test_the_tests_mirror_the_package():
    folders = {file.parent.name for file in Path(__file__).parent.glob("*/test_*.py")}
    assert folders - {"live_r", "ports"} == BELOW.keys()


@pytest.mark.parametrize("layer", NUMERICAL)
def test_numerical_code_never_prints_reads_or_draws(layer):
    assert not {node.id for node in nodes(layer) if isinstance(node, ast.Name)} & {"print", "open"}
    assert not {name.split(".")[0] for name in imports(layer)} & {"matplotlib", "tqdm", "pathlib"}


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import evtport", "numpy evtport.io"),
        (
            "from evtport.cli import main\ntry: main(['--help'])\nexcept SystemExit: pass",
            "numpy evtport.io",
        ),
        ("import evtport; evtport.fit_tail", "evtport.io"),
    ],
)
def test_heavy_modules_load_when_needed(code, absent):
    script = f"{code}\nimport sys; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    unwanted = {"matplotlib", "python_calamine", "rdata", *absent.split()}
    assert not unwanted & set(loaded.stdout.splitlines()[-1].split())


def public_objects(owner):
    for name in getattr(owner, "__all__", None) or (x for x in dir(owner) if x[0] != "_"):
        item = getattr(owner, name)
        is_ours = getattr(item, "__module__", name).startswith("evtport")
        if inspect.ismodule(item):
            yield from public_objects(item)
        elif is_ours and (inspect.isfunction(item) or inspect.isclass(item)):
            yield item
            if inspect.isclass(item):
                yield from public_objects(item)


def test_every_public_name_documents_its_parameters():
    objects = set(public_objects(evtport))
    assert len(objects) > 80
    for item in objects:
        assert item.__doc__, item
        if inspect.isfunction(item):
            section = re.split(r"\n\s*Parameters\n\s*-+\n", item.__doc__)[-1]
            listed = {
                word
                for line in section.splitlines()
                for word in re.findall(r"\w+", line.split(" : ")[0])
            }
            assert inspect.signature(item).parameters.keys() - {"self"} <= listed, item
