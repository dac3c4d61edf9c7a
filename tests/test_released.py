"""Whatever a release offered is still there. Each data/surface-*.json records one release."""

import contextlib
import dataclasses
import functools
import inspect
import io
import json
import re

import pytest

import evtport as evt
from evtport.cli import main
from tests.reference import DATA, close, ignore_warnings

SURFACES = [json.loads(file.read_text("utf-8")) for file in sorted(DATA.glob("surface-*.json"))]
PATHS = {"tail_path": evt.tail_path, "weibull_tail_path": evt.weibull_tail_path}


def recorded(part):
    entries = [entry for surface in SURFACES for entry in surface[part].items()]
    assert entries
    return entries


def printed(line):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.suppress(SystemExit):
        main([word.format(reference=DATA) for word in line.split()])
    return output.getvalue()


def test_names_and_their_parameters():
    for path, parameters in recorded("names"):
        *owners, name = path.split(".")[1:]
        owner = functools.reduce(getattr, owners, evt)
        if inspect.ismodule(owner):
            assert name in owner.__all__, path
        if dataclasses.is_dataclass(owner) and name in owner.__dataclass_fields__:
            continue
        assert hasattr(owner, name), path
        if parameters:
            check_parameters(path, parameters, inspect.signature(getattr(owner, name)).parameters)


def check_parameters(path, released, today):
    positional = [name for name, kind, _ in released if kind != "KEYWORD_ONLY"]
    leading = [name for name, each in today.items() if each.kind != each.KEYWORD_ONLY]
    assert leading[: len(positional)] == positional, path
    assert {name for name, _, _ in released} <= today.keys(), path
    required = {name for name, each in today.items() if each.default is each.empty}
    was_required = {name for name, _, needed in released if needed}
    assert {name for name in required if name[0] != "_"} <= was_required, path


def test_flags():
    for command, flags in recorded("flags"):
        assert set(flags) <= set(re.findall(r"--[\w-]+", printed(f"{command} --help"))), command


@ignore_warnings
@pytest.mark.parametrize(
    ("call", "values"), recorded("results"), ids=[call for call, _ in recorded("results")]
)
def test_keys_and_settled_results(call, values):
    if call in PATHS:
        table = PATHS[call](evt.datasets.load("liability_losses").values).reset_index()
        assert values.keys() <= set(table.columns)
        return
    report = json.loads(printed(f"{call} --json"))
    for path, value in values.items():
        steps = [int(step) if step.isdigit() else step for step in re.findall(r"\w+", path)]
        found = functools.reduce(lambda part, step: part[step], steps, report)
        assert value is None or found == close(value, 1e-6), path
