import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import evtport

PACKAGE = Path(evtport.__file__).parent
BELOW = {
    "rcompat": set(),
    "memoire": {"rcompat"},
    "tail": set(),
    "models": {"tail"},
    "datasets": {"tail"},
    "risk": {"models"},
    "io": {"tail"},
    "plots": {"memoire", "models", "tail"},
    "studies": {"memoire", "models", "tail"},
    "cli": {"datasets", "io", "plots", "studies", "memoire", "models", "tail"},
}
NUMERICAL = ("rcompat", "memoire", "tail", "models")
FOR_ALL = {"_checks", "_errors", "__version__"}


def nodes(layer):
    files = [*PACKAGE.glob(f"{layer}/**/*.py"), *PACKAGE.glob(f"{layer}.py")]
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
    unwanted = {"matplotlib", "openpyxl", "rdata", *absent.split()}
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
