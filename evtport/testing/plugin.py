"""The pytest plugin behind ``r_golden``. Every run loads it, so it imports nothing heavy."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from evtport.testing.locations import golden_path, orphans

if TYPE_CHECKING:
    from evtport.testing.golden import Golden, Recorder

_NAME = "evtport-r-golden"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("evtport", "regression tests against R")
    group.addoption("--r-update", action="store_true", help="run R, and write the golden files")
    group.addoption(
        "--r-timeout",
        type=float,
        default=300,
        metavar="SECONDS",
        help="the longest that R may take for one case (300)",
    )


def pytest_configure(config: pytest.Config) -> None:
    if not 0 < config.getoption("r_timeout") < 1e6:
        raise pytest.UsageError("--r-timeout takes a number of seconds above 0, below a million")
    config.pluginmanager.register(GoldenFiles(config), _NAME)


class GoldenFiles:
    """Keeps count of the files that the tests use, and lists the others at the end."""

    def __init__(self, config: pytest.Config) -> None:
        self.calls: dict[str, int] = defaultdict(int)  # by test
        self._config = config
        self._items: list[pytest.Item] = []
        self._passed: set[str] = set()
        self._orphans: set[str] = set()

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self._items.append(item)

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self.calls.pop(nodeid, None)  # a test can be run again

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call" and report.passed:
            self._passed.add(report.nodeid)

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        tests = defaultdict(list)
        calls = {}
        for item in self._items:
            tests[item.path].append(_name_of(item))
            if item.nodeid in self._passed:
                calls[item.path, _name_of(item)] = self.calls.get(item.nodeid, 0)
        config = self._config
        is_partial = any("::" in each for each in config.args) or config.getoption("lf", False)
        self._orphans |= set(map(str, orphans(tests, calls, is_complete=not is_partial)))
        if hasattr(config, "workeroutput"):
            config.workeroutput[_NAME] = sorted(self._orphans)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        """Under xdist, each worker reports what it has seen."""
        self._orphans.update(getattr(node, "workeroutput", {}).get(_NAME, ()))

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self._orphans:
            terminalreporter.section("orphaned golden files, which no test uses; delete them")
            for path in sorted(self._orphans):
                terminalreporter.write_line(os.path.relpath(path, self._config.rootpath))


def _name_of(item: pytest.Item) -> str:
    """Its classes and its own name. xdist can add to a test's id, so that will not do."""
    classes = [node.name for node in item.listchain() if isinstance(node, pytest.Class)]
    return ".".join([*classes, item.name])


@pytest.fixture(scope="session")
def _r_recorder(pytestconfig: pytest.Config) -> "Iterator[Recorder]":
    from evtport.testing.golden import Recorder

    recorder = Recorder(pytestconfig.getoption("r_update"), pytestconfig.getoption("r_timeout"))
    yield recorder
    recorder.close()


@pytest.fixture
def r_golden(request: pytest.FixtureRequest, _r_recorder: "Recorder") -> "Callable[..., Golden]":
    """``r_golden(script, function, *arguments, seed=None, **named)`` is what R's function gives.

    The script's path is relative to the test's file. `pytest --r-update` runs R and keeps the
    result beside the test, and plain `pytest` reads that. Compare with its `check`.
    """
    item = request.node
    files: Any = request.config.pluginmanager.get_plugin(_NAME)

    def golden(
        script: str | Path, function: str, /, *arguments: Any, seed: Any = None, **named: Any
    ) -> "Golden":
        __tracebackhide__ = True
        from evtport._errors import InputError
        from evtport.testing.golden import RCall

        files.calls[item.nodeid] += 1
        path = golden_path(item.path, _name_of(item), files.calls[item.nodeid])
        try:
            call = RCall.of(item.path.parent / script, function, arguments, named, seed)
            return _r_recorder.golden(call, path)
        except InputError as error:
            cause = str(error)
        pytest.fail(cause, pytrace=False)

    return golden
