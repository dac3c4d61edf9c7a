"""Every example in the README and the manual runs, and prints what the page shows."""

import dataclasses
import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path
from typing import get_args

import pytest
from matplotlib import pyplot

import evtport as evt
from evtport._errors import WarningKind
from evtport.cli import main
from evtport.cli.parser import build_parser
from tests.reference import slow_unless

ROOT = Path(__file__).parents[1]
PORTS = ROOT / "tests" / "ports"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SLOW = {
    ROOT / "docs" / f"{name}.md"
    for name in (
        "memoire",
        "gpd-and-maxima",
        "tutorial-record",
        "tutorial-claims",
        "grids",
        "covariates",
        "report",
        "peaks",
        "weibull-and-truncation",
    )
}
OPTIONS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "page", slow_unless({*PAGES} - SLOW, filter(blocks, PAGES)), ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "golden" / "scripts", tmp_path, dirs_exist_ok=True)
    shutil.copy(PORTS / "lifetimes.R", tmp_path)
    names, complaints = {}, []
    for kind, text in blocks(page):
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, page.name, 0)
            doctest.DocTestRunner(optionflags=OPTIONS).run(
                test, out=complaints.append, clear_globs=False
            )
            names = test.globs
            continue
        for example in text.split("$ evtport ")[1:]:
            command, _, shown = example.partition("\n")
            status = main(shlex.split(command))
            printed = "".join(capsys.readouterr())
            if status or not doctest.OutputChecker().check_output(shown, printed, OPTIONS):
                complaints.append(f"evtport {command}\n{printed}")
    pyplot.close("all")
    assert not complaints, "\n".join(complaints)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.is_file(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", file.read_text(encoding="utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], anchor


@pytest.mark.parametrize(
    "name", ["lifetimes", "gpd_bootstrap", "channing", "streams", "claims_fit"]
)
def test_the_manual_shows_the_ports_that_the_tests_run(name):
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for language, file in (("r", f"{name}.R"), ("python", f"test_{name}.py")):
        assert f"```{language}\n{(PORTS / file).read_text(encoding='utf-8')}```" in manual


def test_the_readme_shows_a_test_that_runs():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (shown,) = re.findall(r"(?ms)^```python\n(.*?)^```", readme)
    assert shown in (PORTS / "test_lifetimes.py").read_text(encoding="utf-8")


def test_the_tutorial_on_the_memoire_shows_the_script_that_the_tests_run():
    page = (ROOT / "docs" / "tutorial-memoire.md").read_text(encoding="utf-8")
    *steps, _ = (PORTS / "memoire_steps.R").read_text(encoding="utf-8").split("\n\n")
    assert re.findall(r"(?ms)^```r\n(.*?)\n```", page) == steps


def test_the_manual_shows_the_r_script_that_wrote_its_saved_results():
    script = (ROOT / "reference_r" / "weibull_censboot.R").read_text(encoding="utf-8")
    assert any(f"```r\n{script}```" in page.read_text(encoding="utf-8") for page in PAGES)


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert set(re.findall(r"::: evtport\.(\w+)", page)) == set(evt.__all__)


def public_callables(owner):
    for name in getattr(owner, "__all__", None) or [x for x in dir(owner) if x[0] != "_"]:
        member = getattr(owner, name)
        if inspect.ismodule(member) or (inspect.isclass(member) and inspect.ismodule(owner)):
            yield from public_callables(member)
        if getattr(member, "__module__", "").startswith("evtport") and (
            inspect.isroutine(member) or dataclasses.is_dataclass(member)
        ):
            yield member


def test_signatures_read_as_they_were_written():
    signatures = {x.__qualname__: str(inspect.signature(x)) for x in public_callables(evt)}
    assert "'Sample | ArrayLike'" in signatures["fit_tail"]
    assert [name for name, text in signatures.items() if "numpy." in text] == []


COMMANDS = ["", "report", "estimate", "gpd", "risk", "peaks", "gev", "ar", "weibull", "truncated"]
COMMANDS += ["verify", "port", "memoire", "memoire run", "memoire sweep", "memoire table"]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.slow
def test_each_help_ends_with_an_example(command, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    example = capsys.readouterr().out.splitlines()[-1].split()
    assert example[: 1 + len(command.split())] == ["evtport", *command.split()]
    build_parser().parse_args(example[1:])
    if command and "--example" in example:
        assert main(example[1:]) == 0


def test_each_entry_of_the_warnings_page_quotes_the_code():
    files = (ROOT / "evtport").rglob("*.py")
    source = re.sub(r'"\s+f?["\']', "", " ".join(x.read_text(encoding="utf-8") for x in files))
    rows = re.findall(
        r"(?m)^\| (`.*?) \|", (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
    )
    quotes = re.findall("`(.*?)`", " ".join(rows))
    assert len(quotes) > 90
    assert [quote for quote in quotes if quote not in source] == []


def test_the_warnings_page_has_every_kind():
    page = (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
    cells = re.findall(r"(?m)^\| `.*\| (`.*`) \|$", page)
    assert set(re.findall(r"\w+", " ".join(cells))) == set(get_args(WarningKind))
